//! Hands each input to its front end, and puts their code together in the order of the inputs.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::{Symbol, deeper};
use crate::core::boundary::{BoundaryModule, Member};
use crate::core::{Statement, Var};
use crate::diagnostic::{Diagnostic, codes};
use crate::fragment::{Draft, Language, Unit};
use crate::link::glue::{self, SharedValue};
use crate::link::{Offer, Seals};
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
    pub drafts: Vec<(usize, Draft)>,
    pub chosen: Vec<String>,
    pub private: Vec<scheme::Private>,
    pub redefined: Vec<Var>,
    pub answers: Vec<typed::Answer>,
    prelude: Vec<Statement>,
    pub code: Vec<(usize, Vec<Statement>)>,
    /// The outermost comes first.
    typed_programs: Vec<TypedProgram>,
    exports: Vec<scheme::Exported>,
}

/// The typed inputs that stand directly in the outermost program, or directly in one wrapper.
struct TypedProgram {
    wrapper: Option<usize>,
    output: typed::Output,
    /// For each module of the boundary, the variables that Scheme code knows its members by.
    scheme_vars: Vec<Vec<Var>>,
}

pub fn join(inputs: &[Input], goal: Goal, session: &mut Session) -> Joined {
    let has_scheme = inputs.iter().any(|input| typed_input(input).is_none());
    let mut typed_programs = Vec::new();
    elaborate_typed(inputs, None, goal, has_scheme, &mut typed_programs, session);
    // With typed modules in doubt, Scheme's messages about them would be echoes.
    let scheme::Output { mut code, exports, mut drafts, chosen, prelude, private, redefined } =
        if has_scheme && (!session.diagnostics.has_errors() || session.settings().goes_on) {
            let mut own = scheme_inputs(inputs, None, &typed_programs);
            own.retain(|input| session.turns.get(input.position).is_none_or(|it| !it.is_withdrawn));
            scheme::elaborate(&own, goal, session)
        } else {
            scheme::Output::default()
        };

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
        drafts,
        chosen,
        private,
        redefined,
        answers: std::mem::take(&mut typed_programs[0].output.answers),
        prelude,
        code,
        typed_programs,
        exports,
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

fn elaborate_typed(
    inputs: &[Input],
    wrapper: Option<usize>,
    goal: Goal,
    has_scheme: bool,
    programs: &mut Vec<TypedProgram>,
    session: &mut Session,
) {
    let shared = has_scheme || !matches!(goal, Goal::Check | Goal::Program);
    let own: Vec<typed::Input> = inputs.iter().filter_map(typed_input).collect();
    // Nothing can join the inside of a wrapper later, so it must be whole already.
    let is_closed = wrapper.is_some() && matches!(goal, Goal::Compile | Goal::Link);
    let own_goal = if is_closed { Goal::Program } else { goal };
    let output = if own.is_empty() {
        typed::Output::default()
    } else {
        typed::elaborate(&own, own_goal, shared, session)
    };

    let mut vars_for = |module: &BoundaryModule| {
        let members = module.members.iter().filter(|_| !module.declared);
        let name = |member: Symbol| Symbol::new(&format!("{}.{member}/checked", module.name));
        members.map(|member| session.vars.fresh(name(member.name), member.span)).collect()
    };
    let scheme_vars = output.boundary.modules.iter().map(&mut vars_for).collect();
    programs.push(TypedProgram { wrapper, output, scheme_vars });
    for input in inputs {
        if let Content::Wrapped(_, inner) = &input.content {
            deeper(|| elaborate_typed(inner, Some(input.position), goal, true, programs, session));
        }
    }
}

fn scheme_inputs<'a>(
    inputs: &[Input],
    wrapper: Option<usize>,
    programs: &'a [TypedProgram],
) -> Vec<scheme::Input<'a>> {
    let program = &programs[programs.partition_point(|program| program.wrapper < wrapper)];
    let mut modules: FxHashMap<usize, Vec<_>> = FxHashMap::default();
    for (module, vars) in program.output.boundary.modules.iter().zip(&program.scheme_vars) {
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

impl Joined {
    /// Reports each declared module that is not wholly implemented. Those of the outermost
    /// program are passed over if more is to join it.
    pub fn check_implemented(&self, is_whole: bool, session: &mut Session) {
        let implemented = self.implementations();
        let programs = self.typed_programs.iter().filter(|it| is_whole || it.wrapper.is_some());
        for module in programs.flat_map(|it| &it.output.boundary.modules).filter(|it| it.declared) {
            let is_missing =
                |item| !implemented.contains_key(&(module.position, module.name, item));
            let missing: Vec<_> = module.members.iter().filter(|it| is_missing(it.name)).collect();
            let (name, Some(first)) = (module.name, missing.first()) else { continue };
            let diagnostic = if missing.len() == module.members.len() {
                let message = format!("module `{name}` is declared, but nothing implements it");
                Diagnostic::error(codes::NOT_IMPLEMENTED, message)
                    .at(module.span, "declared here, with no body")
                    .help(format!(
                        "give it a body, or add the file that implements it: a typed `module {name}`, \
                         or a Scheme `(module ((exports {name})) ...)`"
                    ))
            } else {
                let message = format!("no Scheme module exports `{name}#{}`", first.name);
                Diagnostic::error(codes::NOT_IMPLEMENTED, message)
                    .at(first.span, "declared here")
                    .help(format!("export every value that module `{name}` declares"))
            };
            session.diagnostics.push(diagnostic);
        }
    }

    /// Scheme's variable for each member of a declared module, by the module's position and name.
    fn implementations(&self) -> FxHashMap<(usize, Symbol, Symbol), Var> {
        let entry =
            |it: &scheme::Exported| Some(((it.declared_at?, it.interface, it.item), it.var?));
        self.exports.iter().filter_map(entry).collect()
    }

    /// What a library could export.
    pub fn offers(&self) -> Vec<Offer> {
        let outermost = &self.typed_programs[0];
        let mut offers = Vec::new();
        for (module, vars) in outermost.output.boundary.modules.iter().zip(&outermost.scheme_vars) {
            offers.extend(module.members.iter().zip(vars).map(|(member, &var)| Offer {
                module: module.name,
                item: member.name,
                span: member.span,
                position: module.position,
                var: Some(var),
            }));
        }
        let is_outermost = |position: usize| {
            outermost.output.boundary.modules.iter().any(|module| module.position == position)
        };
        let exports = self.exports.iter().filter(|it| it.declared_at.is_none_or(is_outermost));
        offers.extend(exports.map(|it| Offer {
            module: it.interface,
            item: it.item,
            span: it.span,
            position: it.position,
            var: it.var,
        }));
        offers
    }

    /// Drops the code of some inputs. Gives the variables by which typed code knows their members.
    pub fn leave_out(&mut self, is_left_out: impl Fn(usize) -> bool) -> Vec<Offer> {
        self.code.retain(|(position, _)| !is_left_out(*position));
        let modules = self.typed_programs[0]
            .output
            .boundary
            .modules
            .iter()
            .filter(|it| is_left_out(it.position));
        let offer = |it: &BoundaryModule, member: &Member| Offer {
            module: it.name,
            item: member.name,
            span: member.span,
            position: it.position,
            var: Some(member.var),
        };
        modules
            .flat_map(|module| module.members.iter().map(move |member| offer(module, member)))
            .collect()
    }

    /// All the code, with glue for what it uses of the other language and for what is `wanted`.
    pub fn into_code(mut self, wanted: &FxHashSet<Var>, session: &mut Session) -> Vec<Statement> {
        let mut code = self.take_unglued_code();
        self.glue(&mut code, wanted, None, session);
        code
    }

    pub fn glue(
        &self,
        code: &mut Vec<Statement>,
        wanted: &FxHashSet<Var>,
        mut seals: Option<&mut Seals>,
        session: &mut Session,
    ) {
        let implemented = self.implementations();
        for TypedProgram { output, scheme_vars, .. } in &self.typed_programs {
            let mut shared_values = Vec::new();
            for (module, vars) in output.boundary.modules.iter().zip(scheme_vars) {
                shared_values.extend(module.members.iter().enumerate().filter_map(
                    |(index, member)| {
                        let implementation =
                            implemented.get(&(module.position, module.name, member.name));
                        let &scheme_var = vars.get(index).or(implementation)?;
                        Some(SharedValue { module, member, scheme_var })
                    },
                ));
            }
            if !shared_values.is_empty() {
                glue::insert(
                    code,
                    &output.boundary,
                    &shared_values,
                    wanted,
                    seals.as_deref_mut(),
                    session,
                );
            }
        }
    }

    pub fn take_unglued_code(&mut self) -> Vec<Statement> {
        self.prelude
            .drain(..)
            .chain(self.code.drain(..).flat_map(|(_, statements)| statements))
            .collect()
    }
}
