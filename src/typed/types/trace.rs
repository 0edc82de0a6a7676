//! The record of what the checker, the matcher and the unifier do, kept only if it is asked for.

use rustc_hash::FxHashMap;

use super::print::{Writer, dotted, variable_name};
use super::{Node, Signature, SignaturePrinter, Type, Types};
use crate::facts::{INTERFACE, Step, Verdict};
use crate::source::Span;
use crate::typed::Syntax;

/// Steps that lie deeper, or come later, are left out.
const MAX_DEPTH: usize = 100;
const MAX_STEPS: usize = 200_000;
/// A type can be exponentially larger than its program.
pub(super) const MAX_PARTS: usize = 2000;

pub struct Trace {
    pub syntax: Syntax,
    done: Vec<Step>,
    /// The steps that have begun, outermost first.
    open: Vec<Step>,
    /// How many more have begun, and are left out.
    unrecorded: usize,
    count: usize,
    /// Whether a premise of the outermost step has failed.
    has_stopped: bool,
    /// Each unknown type is `t1`, `t2` and so on, throughout.
    unknowns: FxHashMap<Type, usize>,
}

impl Trace {
    pub fn new() -> Self {
        Trace {
            syntax: Syntax::Prefix,
            done: Vec::new(),
            open: Vec::new(),
            unrecorded: 0,
            count: 0,
            has_stopped: false,
            unknowns: FxHashMap::default(),
        }
    }

    pub fn name_of(&self, unknown: Type) -> Option<String> {
        self.unknowns.get(&unknown).map(|it| format!("t{it}"))
    }

    pub fn is_inside_step(&self) -> bool {
        !self.open.is_empty()
    }

    pub fn begin(&mut self, rule: &'static str, span: Span) {
        let is_full = self.open.len() == MAX_DEPTH || self.count >= MAX_STEPS;
        if !(self.has_stopped || is_full || self.unrecorded > 0) {
            self.count += 1;
            return self.open.push(Step::new(rule, String::new(), span));
        }
        if let Some(outer) = self.open.last_mut().filter(|_| !self.has_stopped)
            && outer.premises.last().is_none_or(|it| it.rule != "OMITTED")
        {
            let words = "more steps, too deep or too many to show".to_owned();
            outer.premises.push(Step::new("OMITTED", words, span));
        }
        self.unrecorded += 1;
    }

    /// Whether the innermost step is recorded, so that its judgement is worth writing.
    pub fn is_recording(&self) -> bool {
        self.unrecorded == 0
    }

    /// Whether the innermost step has been proved so far.
    pub fn holds(&self) -> bool {
        !self.has_stopped
    }

    pub fn end(&mut self, judgement: String) {
        if self.unrecorded > 0 {
            self.unrecorded -= 1;
            return;
        }
        let Some(mut step) = self.open.pop() else { return };
        step.judgement = judgement;
        if self.has_stopped && step.verdict == Verdict::Holds {
            step.verdict = Verdict::Unproved;
        }
        self.has_stopped &= self.is_inside_step();
        self.open.last_mut().map_or(&mut self.done, |outer| &mut outer.premises).push(step);
    }

    /// Marks the innermost step. Nothing more is recorded until the outermost one ends.
    pub fn fail(&mut self) {
        if let Some(step) = self.open.last_mut().filter(|_| !self.has_stopped) {
            step.verdict = Verdict::Fails(String::new());
            self.has_stopped = true;
        }
    }

    /// Takes back the latest premise, and its failure, for another way is to be tried.
    pub fn retract(&mut self) {
        if let Some(outer) = self.open.last_mut().filter(|_| self.unrecorded == 0)
            && outer.premises.pop_if(|it| it.verdict != Verdict::Holds).is_some()
        {
            self.has_stopped = false;
        }
    }

    /// Gives an error's words to the premise that has failed, or else fails the innermost step.
    pub fn explain_failure(&mut self, message: &str) {
        self.fail();
        let mut step = self.open.last_mut();
        while let Some(it) = step {
            if let Verdict::Fails(why) = &mut it.verdict {
                return why.extend(why.is_empty().then_some(message));
            }
            step = it.premises.last_mut();
        }
    }

    pub fn into_steps(self) -> Vec<Step> {
        self.done
    }
}

impl Types {
    pub fn is_traced(&self) -> bool {
        self.trace.is_some()
    }

    pub fn begin_step(&mut self, rule: &'static str, span: Span) {
        if let Some(trace) = &mut self.trace {
            trace.begin(rule, span);
        }
    }

    pub fn end_step(&mut self, judgement: impl FnOnce(&mut Self) -> String) {
        let Some(trace) = &self.trace else { return };
        let judgement = if trace.is_recording() { judgement(self) } else { String::new() };
        self.trace.iter_mut().for_each(|trace| trace.end(judgement.clone()));
    }

    /// A step with no premises.
    pub fn axiom(
        &mut self,
        rule: &'static str,
        span: Span,
        says: impl FnOnce(&mut Self) -> String,
    ) {
        self.begin_step(rule, span);
        self.end_step(says);
    }

    pub fn fail_step(&mut self) {
        self.trace.iter_mut().for_each(|trace| trace.fail());
    }

    pub fn traced_signature(&mut self, signature: &Signature) -> String {
        let syntax = self.trace.as_ref().map_or(Syntax::Prefix, |it| it.syntax);
        format!(
            "{INTERFACE}{}{INTERFACE}",
            SignaturePrinter::for_derivation(self, syntax).show(signature)
        )
    }

    /// Each replacement is `new/old`.
    pub fn note_substitution(
        &mut self,
        rule: &'static str,
        span: Span,
        sides: [&Signature; 2],
        replacements: &[String],
    ) {
        self.axiom(rule, span, |types| {
            let [before, after] = sides.map(|it| types.traced_signature(it));
            format!("{before}[{}] = {after}", replacements.join(", "))
        });
    }

    /// The type, with `∀` before it for the unknowns that it is general in.
    pub fn traced_scheme(&mut self, ty: Type) -> String {
        let text = self.traced(ty);
        let (mut waiting, mut seen, mut names) = (vec![ty], Vec::new(), Vec::new());
        while let Some(part) =
            waiting.pop().map(|it| self.find(it)).filter(|_| seen.len() < MAX_PARTS)
        {
            match self.node(part) {
                _ if !self.is_generic(part) || seen.contains(&part) => continue,
                Node::Compound(_, first, second) => waiting.extend([second, first]),
                _ => names.push(self.traced(part)),
            }
            seen.push(part);
        }
        if names.is_empty() { text } else { format!("∀{}. {text}", names.join(" ")) }
    }

    /// The type, as far as it is known by now.
    pub fn traced(&mut self, ty: Type) -> String {
        let Some(mut trace) = self.trace.take() else { return String::new() };
        let Trace { syntax, unknowns, .. } = &mut *trace;
        let mut name = |ty| match self.node(ty) {
            Node::Opaque(_) => Some(dotted(&self.as_opaque(ty)?.owner.path)),
            Node::Rigid(written) => Some(written.to_string()),
            Node::Parameter(position) => Some(variable_name(position as usize)),
            Node::Variable => {
                let next = unknowns.len() + 1;
                Some(format!("t{}", unknowns.entry(ty).or_insert(next)))
            }
            _ => None,
        };
        let text = [usize::MAX, 2, 0].into_iter().find_map(|depth| {
            let (text, name) = (String::new(), &mut name);
            let mut writer = Writer { types: self, syntax: *syntax, text, room: MAX_PARTS, name };
            writer.write(ty, depth).map(|()| writer.text)
        });
        self.trace = Some(trace);
        text.unwrap_or_default()
    }
}
