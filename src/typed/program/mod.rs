//! A program as a whole: what is checked in which order, and which modules run.

mod answers;
mod boundary;
mod code;
mod declarations;
mod schedule;

pub use schedule::cycle_error;

use super::check::Checker;
use super::check::top_level::{Part, TopLevel};
use super::erase::plan::ModulePlan;
use super::stored::{self, Outline};
use super::syntax::{self, Context, tree};
use super::types::{Printer, Type};
use super::{Content, Input, Output, codes, from_scheme, prelude};
use crate::base::Symbol;
use crate::diagnostic::Diagnostic;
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

/// Checks the inputs as one program and erases its modules. `shared` says that Scheme code or a
/// library's clients may use the modules: they are then all evaluated, and all in the boundary.
pub fn elaborate(inputs: &[Input], goal: Goal, shared: bool, session: &mut Session) -> Output {
    let (mut comments, mut context) = (Comments::default(), Context::default());
    let mut scheme_types = Vec::new();
    let read = |input: &Input| {
        let turn = session.turns.get(input.position).copied();
        context.may_define = turn.is_some_and(|it| it.kind == TurnKind::Entry);
        let mut outline = read(input, &mut comments, &context, &mut scheme_types, session)?;
        turn.iter().for_each(|_| outline.file.make_result_an_item());
        if inputs.len() > 1 && turn.is_none_or(|it| !it.is_withdrawn) {
            context.learn_from(&outline.file);
        }
        Some(outline)
    };
    let Some(mut outlines) = inputs.iter().map(read).collect::<Option<Vec<_>>>() else {
        return Output::default();
    };
    let prelude =
        prelude::read(mentions(inputs, &outlines, session), &mut session.sources, &mut comments);
    let (files, positions): (Vec<_>, Vec<_>) = prelude.into_iter().unzip();
    outlines.splice(..0, files.into_iter().map(Outline::of));
    let mut top_level = TopLevel::default();
    outlines
        .iter()
        .zip(&positions)
        .for_each(|(it, &position)| top_level.add_prelude(&it.file, position));
    for (input, outline) in inputs.iter().zip(&outlines[positions.len()..]) {
        let unit = match &input.content {
            Content::Compiled(unit) => Some(&**unit),
            Content::Source(..) | Content::Interfaces(_) => None,
        };
        top_level.add(&outline.file, unit, input, session.turns.get(input.position).copied());
    }
    let is_interactive = session.is_interactive();
    let mut checker = Checker::new(top_level, goal, session);
    declarations::check_unique(&mut checker);
    checker.read_interfaces();
    let slots = stored::check_pledges(&mut checker, &outlines);
    let plans: Vec<Option<ModulePlan>> =
        (0..checker.top_level.entries.len()).map(|entry| checker.check_entry(entry)).collect();
    let finale = check_finale(&mut checker, &outlines);
    let adapters = declarations::check_declarations(&mut checker, finale.is_some());
    let order =
        schedule::order(&mut checker, finale.as_ref().filter(|_| !shared && !is_interactive));
    let pledges = stored::make_pledges(&mut checker);
    boundary::check_shared(&mut checker);
    checker.finish();
    if checker.session.diagnostics.has_errors() {
        let boundary =
            checker.session.settings().goes_on.then(|| boundary::of(&mut checker, shared));
        return Output { boundary: boundary.unwrap_or_default(), ..Output::default() };
    }

    let result_type = finale.as_ref().map(|finale| finale.printed_type.clone());
    let mut output =
        Output { result_type, boundary: boundary::of(&mut checker, shared), ..Output::default() };
    output.answers = answers::of_latest_turn(&mut checker);
    if checker.erases() {
        let parts = code::Parts { plans, finale, adapters, slots, pledges, comments };
        code::generate(&mut checker, parts, &order, shared, &mut output);
    } else if checker.session.settings().only_checks {
        std::mem::forget((checker, plans, finale));
        std::mem::forget(outlines);
    }
    output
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

fn read(
    input: &Input,
    comments: &mut Comments,
    context: &Context,
    scheme_types: &mut Vec<(Symbol, Symbol)>,
    session: &mut Session,
) -> Option<Outline> {
    match &input.content {
        Content::Source(id, given) => {
            let (mut file, errors) =
                syntax::parse(session.sources.get(*id), *given, comments, context);
            if session.submitted.contains(id) {
                (file.result, file.imports, file.is_submitted) = (None, Vec::new(), true);
            }
            if let Some(facts) = &mut session.facts {
                facts.lexemes.insert(*id, syntax::lexemes(session.sources.get(*id), file.syntax));
            }
            errors.into_iter().for_each(|error| session.diagnostics.push(error));
            Some(Outline::of(file))
        }
        Content::Interfaces(all) => Some(Outline::of(from_scheme::declarations(all, scheme_types))),
        Content::Compiled(unit) => stored::read_outline(&unit.outline).or_else(|| {
            session.diagnostics.push(unit.damaged());
            None
        }),
    }
}

fn check_finale<'a>(checker: &mut Checker<'a>, outlines: &'a [Outline]) -> Option<Finale<'a>> {
    let mut first: Option<Finale> = None;
    for (part, outline) in outlines.iter().enumerate() {
        let Part { exposed, position, is_prelude, .. } = checker.top_level.parts[part];
        if exposed || is_prelude || !checker.session.is_latest_turn(position) {
            continue;
        }
        let finale = if let Some(expr) = &outline.file.result {
            let (ty, needs) = checker.result(part, expr);
            let printed_type = Printer::for_result(&checker.types).show(ty);
            Finale { part, checked: Some((expr, ty)), printed_type, needs }
        } else {
            let needs = checker.bare_imports(part);
            let Some(printed_type) = outline.result_type.clone() else { continue };
            Finale { part, checked: None, printed_type, needs }
        };
        match &first {
            Some(first) => {
                checker.messages.report_aloud(two_results(&checker.top_level, first, &finale))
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
    let units = [first, second].into_iter().filter_map(|finale| top_level.parts[finale.part].unit);
    error.notes.extend(units.map(|unit| format!("{} has one", unit.describe())));
    error
}
