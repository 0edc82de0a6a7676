//! The names that a module has with no import, and the features of `cond-expand`.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::built_in::{keywords_of, srfi_numbers, standard_names};
use crate::base::Symbol;
use crate::core::{System, primitives};
use crate::scheme::bindings::{Bindings, Origin, Shared, SharedTable};
use crate::scheme::ids::{ModuleId, OUTERMOST};
use crate::scheme::meaning::{Keyword, Meaning};
use crate::session::Settings;

/// Those of the report's appendix B that hold wherever the output runs.
const FEATURES: [&str; 7] =
    ["r7rs", "exact-closed", "exact-complex", "ieee-float", "full-unicode", "ratios", "letstar"];

pub struct Base {
    /// What the names mean that the expander writes itself.
    pub keywords: FxHashMap<Symbol, Keyword>,
    /// The items of the `Scheme` interface.
    pub scheme: SharedTable,
    pub r3rs: SharedTable,
    /// The procedures of `runtime/builtin/syntax.scm`.
    pub for_transformers: SharedTable,
    standard: OnceCell<SharedTable>,
}

fn procedures(library: &str) -> impl Iterator<Item = (Symbol, Meaning)> {
    primitives::offered_by(library).map(|it| (it.global, Meaning::Procedure(it.global)))
}

impl Base {
    pub fn new() -> Self {
        let r3rs = primitives::offered_by("r3rs")
            .map(|it| (it.name().into(), Meaning::Procedure(it.global)));
        Base {
            keywords: Keyword::ALL.iter().map(|&it| (it.global().into(), it)).collect(),
            scheme: Rc::new(keywords_of("Scheme").chain(procedures("Scheme")).collect()),
            r3rs: Rc::new(r3rs.collect()),
            for_transformers: Rc::new(procedures("transformer").collect()),
            standard: OnceCell::new(),
        }
    }

    /// R7RS's names, with the helpers of SRFI 211's transformers.
    pub fn standard(&self) -> &SharedTable {
        self.standard.get_or_init(|| {
            let standard =
                Vec::from_iter(standard_names().map(|(_, name, meaning)| (name, meaning)));
            Rc::new(standard.into_iter().rev().chain(procedures("closures")).collect())
        })
    }

    /// What a new module starts with.
    pub fn bindings(&self, module: ModuleId, phase: ModuleId, is_standard: bool) -> Bindings {
        let mut base = vec![Shared::plain(&self.scheme, Origin::BuiltIn)];
        base.extend(
            (phase != OUTERMOST).then(|| Shared::plain(&self.for_transformers, Origin::Fallback)),
        );
        base.extend(is_standard.then(|| Shared::plain(self.standard(), Origin::Fallback)));
        base.push(Shared::plain(&self.r3rs, Origin::Fallback));
        Bindings::new(module, base)
    }
}

pub fn features(settings: &Settings) -> Vec<String> {
    let host = match settings.host {
        Some(System::Chez) => Some("letstar-chez"),
        Some(System::Racket) => Some("letstar-racket"),
        Some(System::Guile) => Some("letstar-guile"),
        Some(System::Engine | System::Standard) | None => None,
    };
    // Guile's complex numbers are all inexact.
    let is_inexact = settings.host == Some(System::Guile);
    let always = FEATURES.into_iter().filter(|&it| !(is_inexact && it == "exact-complex"));
    let srfis = srfi_numbers().map(|number| format!("srfi-{number}"));
    always.chain(host).map(String::from).chain(srfis).chain(settings.features.clone()).collect()
}
