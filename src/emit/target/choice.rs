//! Picks the target for a host, and the one that serves for the target that was asked for.

use rustc_hash::FxHashSet;

use super::Target;
use crate::base::Symbol;
use crate::core::primitives::{self, Primitive};
use crate::core::{Needs, System};
use crate::runtime::{self, File, Runtime};

impl Target {
    /// The target of the programs that a host runs.
    pub fn of_host(host: System) -> Target {
        match host {
            System::Chez | System::Engine => Target::Chez,
            System::Racket => Target::Racket,
            System::Guile => Target::Guile,
            System::Standard => Target::R7rs,
        }
    }
}

pub fn serving(wanted: Target, needs: Needs, globals: &FxHashSet<Symbol>) -> Target {
    if needs.contains(Needs::LIBRARY) {
        wanted.dialect().library.target
    } else if wanted == Target::Scheme && differs_on_guile(needs, globals) {
        Target::Chez
    } else {
        wanted
    }
}

/// Whether no one text would run on both Chez and Guile.
fn differs_on_guile(needs: Needs, globals: &FxHashSet<Symbol>) -> bool {
    let supplied = |files: &[File], system| {
        let runtime = Runtime::new(&[files, &runtime::PORTABLE].concat(), system);
        let rows = primitives::all().iter().filter(|it| globals.contains(&it.global));
        let shapes = |it: &Primitive| {
            [None, Some(*it.arity.start())].map(|count| it.spelt(system, count).as_str())
        };
        let names = Vec::from_iter(rows.flat_map(shapes));
        let helpers = runtime.select(names.iter().copied());
        (Vec::from_iter(helpers.into_iter().map(|it| runtime.text(it))), names)
    };
    let of_one_host = Needs::HOST_VALUES
        | Needs::R6RS
        | Needs::HANDLERS
        | Needs::PARAMETERS
        | Needs::TYPED_EXCEPTIONS;
    needs.intersects(of_one_host)
        || needs.contains(Needs::SCHEME | Needs::TRY)
        || needs.contains(Needs::STANDARD)
            && supplied(&[runtime::CHEZ_STANDARD], System::Chez)
                != supplied(&[runtime::GUILE_STANDARD, runtime::HANDLERS], System::Guile)
}
