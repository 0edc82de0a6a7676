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
    typed_items: scheme::TypedItems,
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
    let scheme::Output {
        mut code,
        exports,
        mut drafts,
        chosen,
        prelude,
        private,
        redefined,
        typed_items,
    } = if has_scheme && (!session.diagnostics.has_errors() || session.settings().goes_on) {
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
) {
    let shared = has_scheme || !matches!(goal, Goal::Check | Goal::Program);
    let mut own: Vec<typed::Input> = inputs.iter().filter_map(typed_input).collect();
    if has_scheme && !own.is_empty() {
        own.extend(inputs.iter().filter_map(|it| typed_interfaces(it, session)));
        own.sort_by_key(|it| it.position);
    }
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

impl Joined {
    /// Reports each declared module that is not wholly implemented. Those of the outermost
    /// program are passed over if more is to join it.
    pub fn check_implemented(&self, is_whole: bool, session: &mut Session) {
        let implemented = self.implementations();
        let mut modules = self.typed_programs.iter().flat_map(|it| &it.output.boundary.modules);
        let has_interfaces = modules.any(|it| it.is_schemes);
        let mentioned = Statement::mentioned_in(
            self.code.iter().filter(|_| has_interfaces).flat_map(|it| &it.1),
        );
        let programs = self.typed_programs.iter().filter(|it| is_whole || it.wrapper.is_some());
        for module in programs.flat_map(|it| &it.output.boundary.modules).filter(|it| it.declared) {
            // An interface of Scheme's needs no exporter until typed code uses it.
            let is_missing = |it: &&Member| {
                !implemented.contains_key(&(module.position, module.name, it.name))
                    && (!module.is_schemes || mentioned.contains(&it.var))
            };
            let missing: Vec<_> = module.members.iter().filter(is_missing).collect();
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
        let mut all: FxHashMap<_, _> = self.exports.iter().filter_map(entry).collect();
        for module in
            self.typed_programs[0].output.boundary.modules.iter().filter(|it| it.is_schemes)
        {
            let exports = self.exports.iter().filter(|it| it.interface == module.name);
            all.extend(
                exports.filter_map(|it| Some(((module.position, module.name, it.item), it.var?))),
            );
        }
        all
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
        let modules = self.typed_programs[0].output.boundary.modules.iter();
        let modules = modules.filter(|it| is_left_out(it.position) && !it.is_schemes);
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
        let scheme::TypedItems { boundary, checked_vars } = &self.typed_items;
        let items = Vec::from_iter(boundary.modules.iter().zip(checked_vars).map(
            |(module, &scheme_var)| SharedValue { module, member: &module.members[0], scheme_var },
        ));
        let origins = items.iter().map(|it| (it.scheme_var, it.member.var)).collect();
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
                    &origins,
                    seals.as_deref_mut(),
                    session,
                );
            }
        }
        if !items.is_empty() {
            glue::insert(code, boundary, &items, wanted, &origins, seals, session);
        }
    }

    pub fn take_unglued_code(&mut self) -> Vec<Statement> {
        self.prelude
            .drain(..)
            .chain(self.code.drain(..).flat_map(|(_, statements)| statements))
            .collect()
    }
}
