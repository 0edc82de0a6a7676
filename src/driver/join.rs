//! Hands each input to its front end, and puts their code together in the order of the inputs.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::base::{Symbol, deeper};
use crate::core::boundary::BoundaryModule;
use crate::core::{Statement, Var};
use crate::fragment::{Draft, Language, Unit};
use crate::session::{Goal, Session};
use crate::sexp::Datum;
use crate::source::FileId;
use crate::{scheme, typed};

pub struct Input {
    /// Its place in the program. A wrapper's comes before those of the inputs inside it.
    pub position: usize,
    /// Which of the files it came from.
    pub file: usize,
    pub exposed: bool,
    pub content: Content,
}

pub enum Content {
    Typed(FileId, Option<typed::Syntax>),
    Scheme(FileId),
    Compiled(Rc<Unit>),
    Wrapped(Datum, Vec<Input>),
}

/// The work of both front ends.
pub struct Joined {
    pub result_type: Option<String>,
    /// Whether there is a final expression or any Scheme code.
    pub is_runnable: bool,
    pub has_scheme: bool,
    pub is_one_body: bool,
    pub drafts: Vec<(usize, Draft)>,
    pub chosen: Vec<String>,
    pub private: Vec<scheme::Private>,
    pub redefined: Vec<Var>,
    pub answers: Vec<typed::Answer>,
    pub(super) prelude: Vec<Statement>,
    pub code: Vec<(usize, Vec<Statement>)>,
    /// The outermost comes first.
    pub(super) typed_programs: Vec<TypedProgram>,
    pub(super) exports: Vec<scheme::Exported>,
    pub(super) typed_items: scheme::TypedItems,
}

/// The typed inputs that stand directly in the outermost program, or directly in one wrapper.
pub(super) struct TypedProgram {
    pub(super) wrapper: Option<usize>,
    pub(super) output: typed::Output,
    /// For each module of the boundary, the variables that Scheme code knows its members by.
    pub(super) scheme_vars: Vec<Vec<Var>>,
}

/// What the front ends keep of the outermost program, so that the REPL can add to it.
#[derive(Default)]
pub struct FrontEnds {
    typed: typed::Program,
    scheme: scheme::FrontEnd,
    has_scheme: bool,
}

pub fn join(inputs: &[Input], goal: Goal, session: &mut Session) -> Joined {
    let (front_ends, joined) = FrontEnds::start(inputs, goal, session);
    if session.settings().only_checks {
        std::mem::forget(front_ends);
    }
    joined
}

impl FrontEnds {
    pub fn start(inputs: &[Input], goal: Goal, session: &mut Session) -> (Self, Joined) {
        let has_scheme = inputs.iter().any(|input| typed_input(input).is_none());
        let mut typed_programs = Vec::new();
        let typed = elaborate_typed(inputs, None, goal, has_scheme, &mut typed_programs, session);
        let mut this = FrontEnds { typed, scheme: scheme::FrontEnd::default(), has_scheme };
        let output = this.elaborate_scheme(inputs, goal, &typed_programs, session);
        (this, joined(typed_programs, output, has_scheme))
    }

    /// Takes a further turn of a program that keeps to one language. Nothing, if all its turns must be
    /// taken afresh.
    pub fn resume(&mut self, inputs: &[Input], session: &mut Session) -> Option<Joined> {
        let goal = Goal::Program;
        let output = if self.has_scheme {
            let is_source = |it: &Input| matches!(it.content, Content::Scheme(_));
            (self.scheme.can_grow() && self.typed.is_empty() && inputs.iter().all(is_source))
                .then(typed::Output::default)?
        } else {
            let own: Vec<_> = inputs.iter().map(typed_input).collect::<Option<_>>()?;
            self.typed.extend(&own, goal, false, session)?
        };
        let typed_programs = vec![TypedProgram::new(None, output, session)];
        let output = self.elaborate_scheme(inputs, goal, &typed_programs, session);
        Some(joined(typed_programs, output, self.has_scheme))
    }

    fn elaborate_scheme(
        &mut self,
        inputs: &[Input],
        goal: Goal,
        typed_programs: &[TypedProgram],
        session: &mut Session,
    ) -> scheme::Output {
        // If the typed modules have errors, Scheme's messages about them would be echoes.
        if !self.has_scheme || (session.diagnostics.has_errors() && !session.settings().goes_on) {
            return scheme::Output::default();
        }
        let mut own = scheme_inputs(inputs, None, typed_programs);
        own.retain(|input| session.turns.get(input.position).is_none_or(|it| !it.is_withdrawn));
        self.scheme.extend(&own, goal, session)
    }
}

fn joined(
    mut typed_programs: Vec<TypedProgram>,
    output: scheme::Output,
    has_scheme: bool,
) -> Joined {
    let scheme::Output {
        mut code,
        exports,
        mut drafts,
        chosen,
        prelude,
        private,
        redefined,
        typed_items,
        is_one_body,
    } = output;
    keep_order(&mut code);
    let result_type = typed_programs[0].output.result_type.take();
    for TypedProgram { output, .. } in &mut typed_programs {
        output.code.extend(output.finale.take());
        keep_order(&mut output.code);
        code.append(&mut output.code);
        drafts.append(&mut output.drafts);
    }
    code.sort_by_key(|(position, _)| *position);
    let is_runnable = has_scheme || result_type.is_some();
    Joined {
        result_type,
        is_runnable,
        has_scheme,
        is_one_body,
        drafts,
        chosen,
        private,
        redefined,
        answers: std::mem::take(&mut typed_programs[0].output.answers),
        prelude,
        code,
        typed_programs,
        exports,
        typed_items,
    }
}

/// Imports may run a later file's code early. Raising positions makes sorting keep that order.
fn keep_order(code: &mut [(usize, Vec<Statement>)]) {
    let mut latest = 0;
    for (position, _) in code {
        latest = latest.max(*position);
        *position = latest;
    }
}

fn typed_input(input: &Input) -> Option<typed::Input> {
    let content = match &input.content {
        Content::Typed(file, syntax) => typed::Content::Source(*file, *syntax),
        Content::Compiled(unit) if unit.language == Language::Typed => {
            typed::Content::Compiled(unit.clone())
        }
        _ => return None,
    };
    Some(typed::Input { position: input.position, exposed: input.exposed, content })
}

/// To typed code, they are declared modules.
fn typed_interfaces(input: &Input, session: &Session) -> Option<typed::Input> {
    let interfaces = match &input.content {
        Content::Scheme(file) => {
            scheme::typed_interfaces_in(session.sources.get(*file), session.settings().fold_case)
        }
        Content::Compiled(unit) if unit.language == Language::Scheme => {
            scheme::typed_interfaces_among(&unit.outline)
        }
        _ => Vec::new(),
    };
    let position = input.position;
    (!interfaces.is_empty()).then_some(typed::Input {
        position,
        exposed: true,
        content: typed::Content::Interfaces(interfaces),
    })
}

fn elaborate_typed(
    inputs: &[Input],
    wrapper: Option<usize>,
    goal: Goal,
    has_scheme: bool,
    programs: &mut Vec<TypedProgram>,
    session: &mut Session,
) -> typed::Program {
    let shared = has_scheme || !matches!(goal, Goal::Check | Goal::Program);
    let mut own: Vec<typed::Input> = inputs.iter().filter_map(typed_input).collect();
    if has_scheme && !own.is_empty() {
        own.extend(inputs.iter().filter_map(|it| typed_interfaces(it, session)));
        own.sort_by_key(|it| it.position);
    }
    // Nothing can join the inside of a wrapper later, so it must be whole already.
    let is_closed = wrapper.is_some() && matches!(goal, Goal::Compile | Goal::Link);
    let own_goal = if is_closed { Goal::Program } else { goal };
    let (program, output) = match own.is_empty() {
        true => Default::default(),
        false => typed::Program::elaborate(&own, own_goal, shared, session),
    };
    programs.push(TypedProgram::new(wrapper, output, session));
    for input in inputs {
        if let Content::Wrapped(_, inner) = &input.content {
            deeper(|| elaborate_typed(inner, Some(input.position), goal, true, programs, session));
        }
    }
    program
}

impl TypedProgram {
    fn new(wrapper: Option<usize>, output: typed::Output, session: &mut Session) -> Self {
        let vars_for = |module: &BoundaryModule| {
            let members = module.members.iter().filter(|_| !module.declared);
            let name = |member: Symbol| Symbol::new(&format!("{}.{member}/checked", module.name));
            members.map(|member| session.vars.fresh(name(member.name), member.span)).collect()
        };
        let scheme_vars = output.boundary.modules.iter().map(vars_for).collect();
        TypedProgram { wrapper, output, scheme_vars }
    }
}

fn scheme_inputs<'a>(
    inputs: &[Input],
    wrapper: Option<usize>,
    programs: &'a [TypedProgram],
) -> Vec<scheme::Input<'a>> {
    let program = &programs[programs.partition_point(|program| program.wrapper < wrapper)];
    let mut modules: FxHashMap<usize, Vec<_>> = FxHashMap::default();
    for (module, vars) in program
        .output
        .boundary
        .modules
        .iter()
        .zip(&program.scheme_vars)
        .filter(|it| !it.0.is_schemes)
    {
        modules
            .entry(module.position)
            .or_default()
            .push(scheme::Content::Typed(module, vars.clone()));
    }
    let mut converted = Vec::new();
    for &Input { position, exposed, ref content, .. } in inputs {
        let mut push = |content| converted.push(scheme::Input { position, exposed, content });
        match content {
            Content::Scheme(file) => push(scheme::Content::Source(*file)),
            Content::Compiled(unit) if unit.language == Language::Scheme => {
                push(scheme::Content::Compiled(unit.clone()));
            }
            Content::Wrapped(header, inner) => {
                let inner = deeper(|| scheme_inputs(inner, Some(position), programs));
                push(scheme::Content::Wrapped(header.clone(), inner));
            }
            Content::Typed(..) | Content::Compiled(_) => {
                modules.remove(&position).into_iter().flatten().for_each(push)
            }
        }
    }
    converted
}
