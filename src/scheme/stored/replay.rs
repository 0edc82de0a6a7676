//! Repeats a unit's uses in the program that it has joined, and hands over its code.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Linker;
use super::pledge::{interface_fingerprint, reach};
use crate::base::{Symbol, deeper};
use crate::core::{Statement, Var};
use crate::fragment::{Fingerprint, Pledge};
use crate::scheme::compilation::lookup::Reference;
use crate::scheme::compilation::outermost::use_built_ins;
use crate::scheme::env::{Env, Position};
use crate::scheme::meaning::Meaning;
use crate::scheme::tables::inputs::{Reach, Replay};
use crate::session::Session;
use crate::sexp::Datum;
use crate::source::Span;

impl Linker<'_> {
    /// The chunk of a library, or else the next one of the unit's top level.
    pub fn chunk(&mut self, index: Option<usize>) -> Vec<Statement> {
        if self.loaded().is_some_and(|it| it.chunks.is_none()) {
            let chunks = self.unit_code();
            if let Some(loaded) = self.loaded() {
                loaded.chunks = Some(chunks);
            }
        }
        let Some(loaded) = self.loaded() else { return Vec::new() };
        let next = loaded.next_chunk;
        loaded.next_chunk += usize::from(index.is_none());
        let chunk = loaded.chunks.as_mut().and_then(|all| all.get_mut(index.unwrap_or(next)));
        chunk.map(std::mem::take).unwrap_or_default()
    }

    fn unit_code(&mut self) -> Vec<Vec<Statement>> {
        let Some((unit, count)) = self.loaded().map(|it| (it.unit.clone(), it.uses.len())) else {
            return Vec::new();
        };
        let mut built_in = FxHashMap::default();
        for index in 0..count {
            if let Replay::BuiltIn(var, meaning) = self.replay(index) {
                built_in.extend(
                    self.expander.cx.built_in_value(meaning, Span::NONE).map(|it| (var, it.kind)),
                );
            }
        }
        let slots = self.loaded().map(|loaded| loaded.slots.clone()).unwrap_or_default();
        if slots.contains(&None)
            && !self.expander.cx.is_partial()
            && !self.expander.cx.reports.any()
        {
            self.report_damage();
        }
        let slots: Vec<Var> = slots
            .into_iter()
            .map(|slot| slot.unwrap_or_else(|| self.expander.cx.temporary("awaited")))
            .collect();
        let Session { vars, sources, assumptions, .. } = &mut self.expander.cx.session;
        let mut code = unit.instantiate(&slots, vars, sources, assumptions).unwrap_or_default();
        code.iter_mut()
            .flatten()
            .filter_map(Statement::expr_mut)
            .for_each(|expr| use_built_ins(expr, &built_in));
        let origins = self.read_origins();
        if !origins.is_empty() {
            super::renumber_origins(&mut code, |it| origins.get(it).copied().unwrap_or_default());
        }
        code
    }

    pub(super) fn replay_for_reach(&mut self, index: usize) -> Option<Rc<Reach>> {
        if let Replay::Macro(reach) = deeper(|| self.replay(index)) { Some(reach) } else { None }
    }

    fn replay(&mut self, index: usize) -> Replay {
        let Some((made, state)) = self.loaded().and_then(|it| it.uses.get_mut(index)) else {
            return Replay::Done;
        };
        if !matches!(state, Replay::NotYet) {
            return state.clone();
        }
        *state = Replay::Done;
        let made = made.clone();
        let outcome = self.look_up_again(&made).unwrap_or(Replay::Done);
        self.loaded().into_iter().for_each(|loaded| loaded.uses[index].1 = outcome.clone());
        outcome
    }

    fn look_up_again(&mut self, made: &Datum) -> Option<Replay> {
        let Some((tag, [place, id, item, in_procedure, outcome])) = made.as_tagged() else {
            self.report_damage();
            return None;
        };
        let module = self.read_place(place)?;
        let (host, start) = self.loaded().map(|it| (it.modules[0], it.start))?;
        let in_procedure =
            *in_procedure == Datum::Bool(true) || !matches!(tag, "syntax" | "built-in");
        let position = if module == host { start } else { Position::END };
        let env = Env {
            in_procedure,
            position,
            part: self.part,
            expansion: None,
            ..self.expander.cx.modules.top(module)
        };
        let reference =
            Reference { id: self.read_id(id)?, item: item.as_symbol(), span: Span::NONE, env };
        match tag {
            "variable" | "assigned" => {
                self.refill_slot(reference, tag == "assigned", outcome.as_index()?)
            }
            "built-in"
                if self.is_still(reference, outcome.as_symbol()) || self.is_awaited(reference) =>
            {
                None
            }
            "built-in" => self.report_changed(reference),
            _ => self.check_pledge(reference, outcome.as_index()?),
        }
    }

    fn is_still(&mut self, reference: Reference, built_in: Option<Symbol>) -> bool {
        let meaning = self.expander.cx.find(reference).meaning;
        super::built_in_name(self.expander.cx, meaning) == built_in
    }

    /// Whether a reference means nothing yet, in a program that another fragment may add to.
    fn is_awaited(&mut self, reference: Reference) -> bool {
        let found = self.expander.cx.find(reference);
        match found.meaning {
            Meaning::Unknown => self.expander.cx.is_open_ended(found.module),
            Meaning::Item(module, item) => self
                .expander
                .cx
                .modules
                .provider(module, item)
                .is_err_and(|it| self.expander.cx.is_open_ended(it)),
            _ => false,
        }
    }

    fn refill_slot(&mut self, reference: Reference, assigned: bool, slot: usize) -> Option<Replay> {
        if self.is_awaited(reference) {
            return None;
        }
        let (var, replay) = match self.expander.resolve(reference, false).meaning {
            Meaning::Unknown => return None,
            Meaning::Variable(_) | Meaning::Procedure(_) | Meaning::Host(..) if assigned => {
                (self.expander.assignable(reference)?, Replay::Done)
            }
            Meaning::Variable(var) => (var, Replay::Done),
            meaning @ (Meaning::Procedure(name) | Meaning::Host(_, name)) => {
                let var = self
                    .loaded()?
                    .slots
                    .get(slot)
                    .copied()?
                    .unwrap_or_else(|| self.expander.cx.temporary(name.as_str()));
                (var, Replay::BuiltIn(var, meaning))
            }
            _ => return self.report_changed(reference),
        };
        *self.loaded()?.slots.get_mut(slot)? = Some(var);
        Some(replay)
    }

    fn report_changed(&mut self, reference: Reference) -> Option<Replay> {
        let pledge = Pledge {
            kind: "the meaning of".into(),
            name: reference.to_string(),
            fingerprint: Fingerprint(0),
        };
        let error = self.loaded()?.unit.broken(&pledge);
        self.expander.cx.reports.push_broken_pledge(error);
        None
    }

    fn check_pledge(&mut self, reference: Reference, index: usize) -> Option<Replay> {
        let unit = self.loaded()?.unit.clone();
        let pledge = unit.pledges.get(index)?;
        let found = if pledge.kind.as_str() == "interface" {
            match self
                .expander
                .cx
                .find_interface(reference.id, Span::NONE, reference.env.top())
                .map(|it| &self.expander.cx.interfaces[it])
            {
                Some(interface) if interface.is_absent => return None,
                other => other.map(|interface| (interface_fingerprint(interface), Replay::Done)),
            }
        } else if let Some(Meaning::Macro(used)) = self.expander.resolve_syntax(reference) {
            let reach = reach(self.expander.cx, used);
            Some((reach.fingerprint, Replay::Macro(Rc::new(reach))))
        } else if self.is_awaited(reference) {
            return None;
        } else {
            None
        };
        let error = match found {
            Some((fingerprint, replay)) if fingerprint == pledge.fingerprint => {
                return Some(replay);
            }
            Some(_) => unit.broken(pledge),
            None => unit.missing(pledge),
        };
        self.expander.cx.reports.push_broken_pledge(error);
        None
    }
}
