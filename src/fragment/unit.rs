//! One source file, compiled.
//!
//! A unit's code is core Scheme. The variables that it shares with the rest of the program, whether
//! it defines or only uses them, are numbered *slots*. Its *outline* is what its front end must
//! know when the unit joins a program: interfaces, module headers, macros, and what each slot is.

use std::fmt;

use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};

use super::places::Places;
use crate::base::Symbol;
use crate::core::text::write_meaning;
use crate::core::{Statement, Var, Vars};
use crate::diagnostic::{Diagnostic, codes};
use crate::sexp::Datum;
use crate::source::{Sources, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Typed,
    Scheme,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fingerprint(pub u128);

impl Fingerprint {
    /// Of a description that holds all that matters about a thing, and no layout or position.
    pub fn of(description: &Datum) -> Self {
        Fingerprint::of_text(&description.to_string())
    }

    pub fn of_text(text: &str) -> Self {
        let digest = Sha256::digest(text);
        Fingerprint(digest.iter().take(16).fold(0, |sum, &byte| sum << 8 | u128::from(byte)))
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}

/// A record of one thing outside the unit that its compilation relied on.
#[derive(Clone, Debug, PartialEq)]
pub struct Pledge {
    /// A word for messages and for the front end: `interface`, `module`, `syntax`.
    pub kind: Symbol,
    pub name: String,
    pub fingerprint: Fingerprint,
}

/// A pledge about the definition of a variable, which `-O` copied into a unit.
#[derive(Clone, Debug)]
pub struct Assumption {
    pub pledge: Pledge,
    /// The complaint to make if the definition differs.
    pub if_broken: Diagnostic,
}

/// What a front end makes of one source file when the goal is to compile it.
#[derive(Debug, Default)]
pub struct Draft {
    pub outline: Vec<Datum>,
    pub pledges: Vec<Pledge>,
    /// Every variable that `chunks` use and do not bind, and every one of theirs that other
    /// units may reach. The outline refers to them by position.
    pub slots: Vec<Var>,
    /// Segments of code, which the outline refers to by position.
    pub chunks: Vec<Vec<Statement>>,
}

#[derive(Clone, Debug)]
pub struct Unit {
    pub language: Language,
    /// The name of the source file, without its folder.
    pub origin: String,
    /// The name of the fragment that it was compiled into, without its folder. That fragment does
    /// not store its own name: it is filled in on loading, and kept from then on by `link`.
    pub fragment: String,
    pub outline: Vec<Datum>,
    pub pledges: Vec<Pledge>,
    pub(super) integrated: Vec<(usize, Pledge)>,
    /// The unit's own table, in which the slots come first.
    pub(super) vars: Vars,
    pub(super) places: Places,
    pub(super) slot_count: usize,
    pub(super) chunks: Vec<Vec<Statement>>,
}

impl Unit {
    /// Gives the draft's variables numbers of the unit's own. `integrated` are among its slots.
    pub fn new(
        language: Language,
        origin: &str,
        draft: Draft,
        integrated: Vec<(Var, Pledge)>,
        program_vars: &Vars,
        sources: &Sources,
    ) -> Unit {
        let Draft { outline, pledges, slots, mut chunks } = draft;
        let mut vars = Vars::default();
        let mut own: FxHashMap<Var, Var> = FxHashMap::default();
        for &slot in &slots {
            let number = vars.fresh(program_vars[slot].name, Span::NONE);
            own.entry(slot).or_insert(number);
        }
        let mut renumber = |var: Var| {
            *own.entry(var).or_insert_with(|| vars.fresh(program_vars[var].name, Span::NONE))
        };
        chunks.iter_mut().flatten().for_each(|statement| statement.map_vars(&mut renumber));
        let integrated =
            integrated.into_iter().map(|(var, pledge)| (renumber(var).index(), pledge)).collect();
        Unit {
            language,
            origin: origin.to_owned(),
            fragment: String::new(),
            outline,
            pledges,
            integrated,
            vars,
            places: Places::take_from(&mut chunks, sources),
            slot_count: slots.len(),
            chunks,
        }
    }

    /// Of all that it defines and does.
    pub fn fingerprint(&self) -> Fingerprint {
        let code = self.chunks.iter().flatten().filter(|it| it.expr().is_some()).map(write_meaning);
        Fingerprint::of(&Datum::list(self.outline.iter().cloned().chain(code)))
    }

    /// Whether `-O` copied definitions from other units into this one.
    pub fn has_integrated(&self) -> bool {
        !self.integrated.is_empty()
    }

    pub fn slot_count(&self) -> usize {
        self.slot_count
    }

    /// The unit's chunks, with the program's variables in their slots and fresh ones elsewhere.
    /// Nothing, if the outline did not account for exactly the unit's slots.
    pub fn instantiate(
        &self,
        slots: &[Var],
        vars: &mut Vars,
        sources: &mut Sources,
        assumptions: &mut Vec<(Var, Assumption)>,
    ) -> Option<Vec<Vec<Statement>>> {
        if slots.len() != self.slot_count {
            return None;
        }
        for (slot, pledge) in &self.integrated {
            let assumption = Assumption { pledge: pledge.clone(), if_broken: self.broken(pledge) };
            assumptions.push((slots[*slot], assumption));
        }
        let mut private: FxHashMap<Var, Var> = FxHashMap::default();
        let mut replace = |var: Var| match slots.get(var.index()) {
            Some(&shared) => shared,
            None => {
                *private.entry(var).or_insert_with(|| vars.fresh(self.vars[var].name, Span::NONE))
            }
        };
        let mut chunks = self.chunks.clone();
        chunks.iter_mut().flatten().for_each(|statement| statement.map_vars(&mut replace));
        self.places.give_to(&mut chunks, sources);
        Some(chunks)
    }

    /// Names the unit in a message, where there is no source to point at.
    pub fn describe(&self) -> String {
        format!("{} (compiled from {})", self.fragment, self.origin)
    }

    /// The complaint when the program has a pledged thing, but it has changed.
    pub fn broken(&self, pledge: &Pledge) -> Diagnostic {
        let Pledge { kind, name, .. } = pledge;
        let message = format!("{kind} `{name}` has changed since {} was compiled", self.fragment);
        Diagnostic::error(codes::BROKEN_PLEDGE, message)
            .note(format!("{} holds a pledge that it is as it was exposed", self.describe()))
            .help(format!("recompile {} from {}", self.fragment, self.origin))
    }

    /// The complaint when a whole program lacks a pledged thing.
    pub fn missing(&self, pledge: &Pledge) -> Diagnostic {
        let Pledge { kind, name, .. } = pledge;
        let message =
            format!("{} needs {kind} `{name}`, which is not in scope for it", self.fragment);
        Diagnostic::error(codes::MISSING_PLEDGED, message)
            .note(format!("{} includes nothing that was only exposed to it", self.describe()))
            .help(format!("put the file or fragment that has `{name}` before {}", self.fragment))
    }

    /// The complaint when the outline makes no sense.
    pub fn damaged(&self) -> Diagnostic {
        Diagnostic::error(codes::DAMAGED_FRAGMENT, format!("{} is damaged", self.fragment))
            .help(format!("recompile it from {}", self.origin))
    }
}
