//! A program as a whole: what is checked in which order, and which modules run.

mod answers;
mod boundary;
mod code;
mod declarations;
mod division;
mod schedule;

pub use schedule::cycle_error;

use super::check::top_level::{Part, TopLevel};
use super::check::{Checker, Findings};
use super::stored::{self, Outline};
use super::syntax::{self, Context, tree};
use super::types::{Printer, Type};
use super::{Content, Input, Output, codes, from_scheme, prelude};
use crate::base::Symbol;
use crate::diagnostic::{Diagnostic, Severity};
use crate::session::{Goal, Session, TurnKind};
use crate::source::Span;
use crate::source::lexeme::Comments;

/// The final expression.
pub struct Finale<'a> {
    pub part: usize,
    /// Nothing, if it was compiled earlier.
    pub checked: Option<(&'a tree::Expr, Type)>,
    pub printed_type: String,
    pub needs: Vec<(usize, Span)>,
}

/// The typed inputs so far, checked.
#[derive(Default)]
pub struct Program {
    top_level: TopLevel,
    findings: Findings,
    context: Context,
    comments: Comments,
    scheme_types: Vec<(Symbol, Symbol)>,
    linkage: code::Linkage,
}

impl Program {
    pub fn is_empty(&self) -> bool {
        self.top_level.parts.is_empty()
    }

    /// Checks the inputs as one program and erases its modules. `shared` says that Scheme code or a
    /// library's clients may use the modules: they are then all evaluated, and all in the boundary.
    pub fn elaborate(
        inputs: &[Input],
        goal: Goal,
        shared: bool,
        session: &mut Session,
    ) -> (Self, Output) {
        let may_defer = matches!(goal, Goal::Check | Goal::Program)
            && session.facts.is_none()
            && !session.is_interactive()
            && session.division().is_none()
            && session.settings().without.is_empty();
        let attempt = |defers_bodies| {
            let mut program = Program::default();
            program.context.defers_bodies = defers_bodies;
            let output = program.extend(inputs, goal, shared, session)?;
            Some((program, output))
        };
        [may_defer, false]
            .into_iter()
            .find_map(attempt)
            .expect("an empty program can take anything")
    }

    /// Adds inputs. Nothing, if they must be taken afresh with all the others: the program is then spoilt.
    pub fn extend(
        &mut self,
        inputs: &[Input],
        goal: Goal,
        shared: bool,
        session: &mut Session,
    ) -> Option<Output> {
        let mut remarks = Vec::new();
        let outlines: Option<Vec<_>> = inputs
            .iter()
            .map(|it| self.read(it, inputs.len() > 1, &mut remarks, session))
            .collect();
        let Some(mut outlines) = outlines else {
            remarks.into_iter().for_each(|it| session.diagnostics.push(it));
            return Some(Output::default());
        };
        division::restrict(inputs, &mut outlines, &mut remarks, session);
        for (input, outline) in inputs.iter().zip(&outlines) {
            let without = session.without(input.position);
            if !without.is_empty() && matches!(input.content, Content::Source(..)) {
                remarks.extend(syntax::refusals(&outline.file, without));
            }
        }
        if goal != Goal::Check && !can_erase_early(inputs, &outlines, &remarks) {
            for outline in &mut outlines {
                outline.file.read_all_bodies(&mut self.comments)?;
            }
        }
        let mentions = mentions(inputs, &outlines, session);
        self.top_level.start_turn();
        if self.is_empty() {
            let defers = self.context.defers_bodies && goal == Goal::Check;
            for (file, position) in
                prelude::read(mentions, defers, &mut session.sources, &mut self.comments)
            {
                self.top_level.add_prelude(file, position);
            }
        } else if inputs.iter().zip(&outlines).any(|(input, it)| bears_on_earlier(input, &it.file))
            || !mentions.iter().all(|it| self.top_level.runs_prelude(it.0))
        {
            return None;
        }
        for (input, outline) in inputs.iter().zip(outlines) {
            self.top_level.add(outline, input, session);
        }
        self.check(remarks, goal, shared, session)
    }

    /// `remarks` are what reading had to say.
    fn check(
        &mut self,
        remarks: Vec<Diagnostic>,
        goal: Goal,
        shared: bool,
        session: &mut Session,
    ) -> Option<Output> {
        let is_interactive = session.is_interactive();
        let mut checker = Checker::new(&self.top_level, &mut self.findings, goal, session);
        declarations::check_unique(&mut checker);
        checker.read_interfaces();
        let slots = stored::check_pledges(&mut checker);
        let mut plans = Vec::new();
        for entry in self.top_level.new_entries() {
            let plan = checker.check_entry(entry, &mut self.comments).ok()?;
            plans.extend(checker.erases().then_some(plan));
        }
        let finale = check_finale(&mut checker);
        let adapters = declarations::check_declarations(&mut checker, finale.is_some());
        let order =
            schedule::order(&mut checker, finale.as_ref().filter(|_| !shared && !is_interactive));
        let pledges = stored::make_pledges(&mut checker);
        boundary::check_shared(&mut checker);
        remarks.into_iter().for_each(|it| checker.session.diagnostics.push(it));
        checker.finish();
        if checker.session.diagnostics.has_errors() {
            let boundary =
                checker.session.settings().goes_on.then(|| boundary::of(&mut checker, shared));
            return Some(Output { boundary: boundary.unwrap_or_default(), ..Output::default() });
        }

        let result_type = finale.as_ref().map(|finale| finale.printed_type.clone());
        let mut output = Output {
            result_type,
            boundary: boundary::of(&mut checker, shared),
            ..Output::default()
        };
        output.answers = answers::of_latest_turn(&mut checker);
        if checker.erases() {
            let comments = std::mem::take(&mut self.comments);
            let parts = code::Parts { plans, finale, adapters, slots, pledges, comments };
            code::generate(&mut checker, parts, &order, shared, &mut self.linkage, &mut output);
        }
        Some(output)
    }

    fn read(
        &mut self,
        input: &Input,
        has_company: bool,
        remarks: &mut Vec<Diagnostic>,
        session: &mut Session,
    ) -> Option<Outline> {
        let turn = session.turns.get(input.position).copied();
        self.context.may_define = turn.is_some_and(|it| it.kind == TurnKind::Entry);
        let mut outline = match &input.content {
            Content::Source(id, given) => {
                let source = session.sources.get(*id);
                let (file, said) = syntax::parse(source, *given, &mut self.comments, &self.context);

                if let Some(facts) = &mut session.facts {
                    facts.lexemes.insert(*id, syntax::lexemes(source, file.syntax));
                }
                remarks.extend(said);
                Outline::of(file)
            }
            Content::Interfaces(all) => {
                Outline::of(from_scheme::declarations(all, &mut self.scheme_types))
            }
            Content::Compiled(unit) => stored::read_outline(&unit.outline).or_else(|| {
                remarks.push(unit.damaged());
                None
            })?,
        };
        if turn.is_some_and(|it| it.manner.skips_program) {
            outline.file.result = None;
        }
        turn.iter().for_each(|_| outline.file.make_result_an_item());
        if turn.map_or(has_company, |it| !it.is_withdrawn) {
            self.context.learn_from(&outline.file);
        }
        Some(outline)
    }
}

/// Whether a module's code can be made as soon as it is checked. It cannot, if a later module may
/// decide one of its types or provide one of its variables, or if an error may go unreported.
fn can_erase_early(inputs: &[Input], outlines: &[Outline], remarks: &[Diagnostic]) -> bool {
    let is_settled = |item: &tree::Item| match item {
        tree::Item::Module(it) => it.body.is_some() && !it.interface.needs_body(),
        _ => true,
    };
    inputs.iter().all(|it| !it.exposed && matches!(it.content, Content::Source(..)))
        && outlines.iter().flat_map(|it| &it.file.items).all(is_settled)
        && remarks.iter().all(|it| it.severity != Severity::Error)
}

/// A declaration may change what provides a module, and a fragment has pledges on what came before.
fn bears_on_earlier(input: &Input, file: &tree::File) -> bool {
    let is_declaration =
        |it: &tree::Item| matches!(it, tree::Item::Module(it) if it.body.is_none());
    !matches!(input.content, Content::Source(..)) || file.items.iter().any(is_declaration)
}

/// The prelude's names that the inputs have, each with the position of code that can define it.
fn mentions(inputs: &[Input], outlines: &[Outline], session: &Session) -> Vec<(Symbol, usize)> {
    let runs = |it: &&Input| {
        !it.exposed && session.turns.get(it.position).is_none_or(|it| !it.is_withdrawn)
    };
    let mut all = Vec::new();
    for (at, (input, outline)) in inputs.iter().zip(outlines).enumerate() {
        let mut names = outline.file.from_prelude.clone();
        if let Content::Compiled(unit) = &input.content {
            unit.outline.iter().for_each(|it| prelude::add_mentions(it, &mut names));
            names.extend(unit.pledges.iter().filter_map(stored::prelude_name));
        }
        // Imports may run a later file's code first, but at the REPL only within its turn.
        let turn = session.turns.get(input.position);
        let first =
            || inputs[..at].iter().filter(|it| session.turns.get(it.position) == turn).find(runs);
        let position = if names.is_empty() { None } else { first().or(Some(input).filter(runs)) };
        all.extend(names.into_iter().map(|it| (it, position.map_or(usize::MAX, |it| it.position))));
    }
    all
}

fn check_finale<'a>(checker: &mut Checker<'a>) -> Option<Finale<'a>> {
    let mut first: Option<Finale> = None;
    for part in checker.top_level.new_parts() {
        let outline @ &Part { exposed, position, is_prelude, .. } = &checker.top_level.parts[part];
        if exposed || is_prelude || !checker.session.is_latest_turn(position) {
            continue;
        }
        let finale = if let Some(expr) = &outline.file.result {
            let (ty, needs) = checker.result(part, expr);
            let printed_type = Printer::for_result(checker.types).show(ty);
            Finale { part, checked: Some((expr, ty)), printed_type, needs }
        } else {
            let needs = checker.bare_imports(part);
            let Some(printed_type) = outline.result_type.clone() else { continue };
            Finale { part, checked: None, printed_type, needs }
        };
        match &first {
            Some(first) => {
                checker.messages.report_aloud(two_results(checker.top_level, first, &finale))
            }
            None => first = Some(finale),
        }
    }
    first
}

fn two_results(top_level: &TopLevel, first: &Finale, second: &Finale) -> Diagnostic {
    let span = |finale: &Finale| finale.checked.map_or(Span::NONE, |(expr, _)| expr.span);
    let mut error = Diagnostic::error(codes::TWO_RESULTS, "the program has two final expressions")
        .at(span(second), "this is the second")
        .also(span(first), "this is the first")
        .help("the files make one program: keep a final expression in just one of them");
    let units =
        [first, second].into_iter().filter_map(|finale| top_level.parts[finale.part].unit.as_ref());
    error.notes.extend(units.map(|unit| format!("{} has one", unit.describe())));
    error
}
