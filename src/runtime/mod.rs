//! The Scheme support code in `runtime/`, and the choice of the parts that a program needs.

mod free_names;
mod index;

use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

pub use free_names::free_names;
pub use index::Helper;

use crate::base::Symbol;
use crate::core::System;
use crate::core::primitives;
use crate::sexp::names;

/// The text of a file in `runtime/`.
pub type File = &'static str;

pub const SCRIPT: File = include_str!("../../runtime/hosts/script.scm");
pub const SCRIPT_R5RS: File = include_str!("../../runtime/hosts/script-r5rs.scm");
pub const MODULES: File = include_str!("../../runtime/hosts/modules.scm");
pub const CHEZ: File = include_str!("../../runtime/hosts/chez.scm");
pub const CHEZ_LIBRARY: File = include_str!("../../runtime/hosts/chez-library.scm");
pub const GUILE_CHARACTERS: File = include_str!("../../runtime/hosts/guile-characters.scm");
pub const CHEZ_RECORDS: File = include_str!("../../runtime/hosts/chez-records.scm");
pub const GUILE: File = include_str!("../../runtime/hosts/guile.scm");
pub const GUILE_FLOATS: File = include_str!("../../runtime/hosts/guile-floats.scm");
pub const CHEZ_STANDARD: File = include_str!("../../runtime/standard/chez.scm");
pub const GUILE_STANDARD: File = include_str!("../../runtime/standard/guile.scm");
pub const RACKET_STANDARD: File = include_str!("../../runtime/standard/racket.rkt");
pub const HANDLERS: File = include_str!("../../runtime/standard/handlers.scm");
pub const R6RS: File = include_str!("../../runtime/hosts/r6rs.scm");
pub const R6RS_SYNTAX: File = include_str!("../../runtime/r6rs/syntax.scm");
pub const R6RS_HOSTS: File = include_str!("../../runtime/r6rs/hosts.scm");
pub const R6RS_EXCEPTIONS: File = include_str!("../../runtime/r6rs/exceptions.scm");
pub const R7RS: File = include_str!("../../runtime/hosts/r7rs.scm");
pub const R7RS_LIBRARY: File = include_str!("../../runtime/hosts/r7rs-library.scm");
pub const RACKET: File = include_str!("../../runtime/hosts/racket.rkt");
pub const RACKET_PAIRS: File = include_str!("../../runtime/hosts/racket-pairs.rkt");
pub const RACKET_LITERALS: File = include_str!("../../runtime/hosts/racket-literals.rkt");
pub const RACKET_LIBRARY: File = include_str!("../../runtime/hosts/racket-library.rkt");
pub const RACKET_CONVERSION: File = include_str!("../../runtime/hosts/racket-conversion.rkt");
pub const MACROS: File = include_str!("../../runtime/hosts/macros.scm");
pub const ERROR: File = include_str!("../../runtime/hosts/error.scm");
pub const UNCAUGHT: File = include_str!("../../runtime/hosts/uncaught.scm");
pub const SHARED_EXCEPTIONS: File = include_str!("../../runtime/hosts/shared-exceptions.scm");
pub const WRITE_TREES: File = include_str!("../../runtime/standard/write-trees.scm");
pub const WRITE_NAMES: File = include_str!("../../runtime/standard/write-names.scm");
pub const ANSWERS: File = include_str!("../../runtime/answers.scm");
pub const COMMON: File = include_str!("../../runtime/hosts/common.scm");
pub const RACKET_R6RS: File = include_str!("../../runtime/r6rs/racket.rkt");
pub const GUILE_R6RS: File = include_str!("../../runtime/r6rs/guile.scm");
pub const R7RS_WITH_R6RS: File = include_str!("../../runtime/r6rs/r7rs.scm");
pub const REPORT: File = include_str!("../../runtime/launch/report.scm");
pub const RACKET_REPORT: File = include_str!("../../runtime/launch/report.rkt");
pub const CHEZ_FAULTS: File = include_str!("../../runtime/launch/chez-faults.scm");
pub const CHEZ_LAUNCHER: File = include_str!("../../runtime/launch/chez.scm");
pub const GUILE_LAUNCHER: File = include_str!("../../runtime/launch/guile.scm");

/// The files that run unchanged on every host, the built-in engine included.
pub const PORTABLE: [File; 7] = [
    include_str!("../../runtime/typed.scm"),
    include_str!("../../runtime/contracts.scm"),
    include_str!("../../runtime/standard/data.scm"),
    include_str!("../../runtime/standard/tables.scm"),
    include_str!("../../runtime/standard/control.scm"),
    include_str!("../../runtime/standard/write.scm"),
    include_str!("../../runtime/standard/read.scm"),
];

/// The forms that `-O` writes in place of some calls.
pub fn tuning(system: System) -> &'static [File] {
    const NUMBERS: File = include_str!("../../runtime/tuning/numbers.scm");
    match system {
        System::Chez => &[include_str!("../../runtime/tuning/chez.scm"), NUMBERS],
        System::Racket => &[include_str!("../../runtime/tuning/racket.rkt"), NUMBERS],
        System::Guile | System::Engine | System::Standard => &[],
    }
}

/// The name of each of those, and how many operands it takes.
pub fn inline_forms(system: System) -> impl Iterator<Item = (&'static str, usize)> {
    tuning(system).iter().flat_map(|file| file.lines()).filter_map(|line| {
        let (header, _) = line.strip_prefix(index::INLINE)?.strip_prefix('(')?.split_once(')')?;
        let mut words = header.split(' ');
        Some((words.next()?, words.count()))
    })
}

/// The helpers of some files. Where two files define a name, the earlier one counts.
pub struct Runtime {
    helpers: Vec<Helper>,
    by_name: FxHashMap<&'static str, usize>,
    system: System,
}

impl Runtime {
    pub fn new(files: &[File], system: System) -> Self {
        let helpers: Vec<Helper> = files.iter().flat_map(|file| index::helpers(file)).collect();
        let by_name = helpers.iter().enumerate().rev().map(|(at, helper)| (helper.name, at));
        Runtime { by_name: by_name.collect(), helpers, system }
    }

    #[cfg(test)]
    pub fn all(&self) -> &[Helper] {
        &self.helpers
    }

    /// A helper, and its position among all of them.
    pub fn find(&self, name: &str) -> Option<(usize, &Helper)> {
        self.by_name.get(name).map(|&at| (at, &self.helpers[at]))
    }

    /// Helpers call standard procedures by their names in the table of primitives.
    fn spelt(&self, name: Symbol) -> Symbol {
        let standard = primitives::find(name).filter(|_| primitives::is_standard(name));
        standard.map_or(name, |primitive| primitive.spelt(self.system, None))
    }

    /// Every name in a helper's code, including those of its local variables.
    pub fn mentions(&self, helper: &Helper) -> impl Iterator<Item = &'static str> {
        names(helper.code()).map(|(name, _)| self.spelt(name).as_str())
    }

    /// Those of them that it takes from the top level.
    pub fn free_names(&self, helper: &Helper) -> impl Iterator<Item = Symbol> {
        free_names(helper.text, false).into_iter().map(|name| self.spelt(name))
    }

    pub fn text(&self, helper: &Helper) -> String {
        let (mut text, mut done) = (String::new(), 0);
        for (name, range) in names(helper.code()).filter(|&(name, _)| self.spelt(name) != name) {
            text.extend([&helper.text[done..range.start], self.spelt(name).as_str()]);
            done = range.end;
        }
        text + &helper.text[done..]
    }

    /// The helpers with these names and all that they use, in the order of the files but with the
    /// imports first. Names that no helper has are the host's own.
    pub fn select<'n>(&self, names: impl IntoIterator<Item = &'n str>) -> Vec<&Helper> {
        let mut chosen = vec![false; self.helpers.len()];
        let mut pending: Vec<&str> = names.into_iter().collect();
        while let Some(name) = pending.pop() {
            let prefix = || self.by_name.get(name.split_inclusive(':').next()?);
            if let Some(&at) = self.by_name.get(name).or_else(prefix)
                && !std::mem::replace(&mut chosen[at], true)
            {
                self.mentions(&self.helpers[at]).for_each(|mention| pending.push(mention));
            }
        }
        let helpers = self.helpers.iter().zip(chosen);
        let mut helpers =
            Vec::from_iter(helpers.filter_map(|(helper, chosen)| chosen.then_some(helper)));
        helpers.sort_by_key(|helper| !helper.name.ends_with(':'));
        helpers
    }

    /// Each helper after those that it uses, as far as that can be, and the imports still first.
    pub fn in_order_of_use<'r>(&'r self, helpers: Vec<&'r Helper>) -> Vec<&'r Helper> {
        let (mut ordered, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = Vec::from_iter(helpers.into_iter().rev().map(|it| (it, false)));
        while let Some((helper, is_ready)) = pending.pop() {
            if is_ready {
                ordered.push(helper);
            } else if seen.insert(helper.name) {
                let used = Vec::from_iter(self.mentions(helper).filter_map(|it| self.find(it)));
                pending.push((helper, true));
                pending.extend(used.into_iter().rev().map(|it| (it.1, false)));
            }
        }
        ordered
    }

    /// The helpers that an earlier one mentions. No host has a name with a colon.
    pub fn used_early(&self, helpers: &[&Helper]) -> Vec<&'static str> {
        let mut mentioned = FxHashSet::default();
        let is_early = |helper: &&&Helper| {
            let is_early = mentioned.contains(helper.name) && !helper.name.contains(':');
            mentioned.extend(self.mentions(helper));
            is_early
        };
        helpers.iter().filter(is_early).map(|it| it.name).collect()
    }
}

/// Whether Chez, Guile, `racket/base` or a standard library has its own meaning for a name.
pub fn is_host_name(name: &str) -> bool {
    static NAMES: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
        let lines = include_str!("../../runtime/hosts/names.txt").lines();
        lines.filter(|line| !line.starts_with(';')).flat_map(str::split_ascii_whitespace).collect()
    });
    NAMES.contains(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    const FIRST: File =
        ";;; A heading.\n\n;; Says two.\n(define (two)\n  (+ (one) 1))\n\n(define (one) 1)\n";
    const SECOND: File = "(define (one) 'other)\n(define three \"two\") ; not two\n(define q 'two)";

    fn selected(name: &str) -> Vec<&'static str> {
        Runtime::new(&[FIRST, SECOND], System::Chez)
            .select([name])
            .iter()
            .map(|helper| helper.text)
            .collect()
    }

    #[test]
    fn a_helper_comes_with_its_comment_and_what_it_uses() {
        assert_eq!(
            selected("two"),
            [";; Says two.\n(define (two)\n  (+ (one) 1))", "(define (one) 1)"]
        );
    }

    #[test]
    fn strings_comments_and_quoted_symbols_are_not_uses() {
        assert_eq!(selected("three").len(), 1);
        assert_eq!(selected("q").len(), 1);
    }

    /// Chez would bind an earlier use to its own procedure of that name.
    #[test]
    fn no_portable_helper_has_the_name_of_a_hosts_procedure() {
        for helper in Runtime::new(&PORTABLE, System::Chez).helpers {
            assert!(!is_host_name(helper.name), "{}", helper.name);
        }
    }

    #[test]
    fn a_scripts_helper_replaces_a_hosts_procedure_before_any_other_uses_it() {
        let runtime = Runtime::new(&[SCRIPT_R5RS, SCRIPT, COMMON], System::Chez);
        for (at, helper) in runtime.helpers.iter().enumerate() {
            for name in runtime.mentions(helper).filter(|name| is_host_name(name)) {
                let is_later = runtime.by_name.get(name).is_some_and(|&defined| defined > at);
                assert!(!is_later, "`{}` would use the host's `{name}`", helper.name);
            }
        }
    }
}
