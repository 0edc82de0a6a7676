//! Makes one turn's code into programs for the Scheme that the REPL has running.
//!
//! Variables are numbered afresh whenever all the turns are checked again. So an earlier variable is
//! known by the input that defines it and its place among that input's definitions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::inputs::Syntax;
use super::join::{Content, Input, Joined};
use super::{Finish, Purpose, Refusal, accepted, check_host, integration};
use crate::base::Symbol;
use crate::core::System;
use crate::core::{Binding, Export, Expr, ExprKind, Formals, Needs, Program, Statement, Var};
use crate::diagnostic::{Diagnostic, codes};
use crate::fragment::Language;
use crate::guard::fault::Quotation;
use crate::link::Seals;
use crate::session::{Session, TurnKind};
use crate::sexp::{Datum, plain_name};
use crate::source::Span;
use crate::typed::{self, Answer};

/// An input's position, and a count of its definitions.
type Key = (usize, usize);
type SealKey = (String, (Option<usize>, Span));

/// A turn that has been checked, and not yet run. The `exports` of each program are the variables
/// that it shares with others.
#[derive(Default)]
pub struct Step {
    pub code: Program,
    /// The code as its author would have it.
    pub readable: Program,
    /// For when it has run: what to say, and what prints its value.
    pub lines: Vec<String>,
    pub show: Option<Program>,
    /// For when it has failed: gives back their values to the variables that it defined again.
    pub undo: Option<Program>,
    pub result_type: Option<String>,
    /// Those that its last input may be written in.
    pub syntaxes: Vec<Syntax>,
    pub(super) has_typed: bool,
}

/// What the running Scheme calls each variable. No name is given twice.
#[derive(Default)]
pub struct Linker {
    by_key: FxHashMap<Key, Symbol>,
    /// For the variables of the present session.
    by_var: FxHashMap<Var, Symbol>,
    seals: FxHashMap<SealKey, Symbol>,
    names_given: usize,
    places: Vec<Quotation>,
}

/// The names that a step defines if it runs to its end.
pub struct Definitions {
    names: Vec<(Key, Var, Symbol)>,
    seals: FxHashMap<SealKey, Symbol>,
}

impl Linker {
    pub fn forget_variables(&mut self) {
        self.by_var.clear();
    }

    pub fn keep(&mut self, definitions: Definitions) {
        for (key, var, name) in definitions.names {
            self.by_key.insert(key, name);
            self.by_var.insert(var, name);
        }
        self.seals = definitions.seals;
    }

    pub fn place(&self, index: usize) -> Option<Quotation> {
        self.places.get(index).cloned()
    }

    /// `own` are the inputs of the latest turn.
    pub fn link(
        &mut self,
        mut joined: Joined,
        own: &[&Input],
        kind: TurnKind,
        session: &mut Session,
    ) -> Result<(Step, Definitions), Refusal> {
        if !session.assumptions.is_empty() {
            integration::verify(
                &Vec::from_iter(joined.code.iter().flat_map(|it| it.1.clone())),
                session,
            );
        }
        let (mut code, keys) = self.latest_code(&mut joined, session);
        let mut seals = Seals::default();
        for (key, &name) in &self.seals {
            let var = session.vars.fresh(name, Span::NONE);
            seals.insert(key.clone(), var);
            self.by_var.insert(var, name);
        }
        joined.glue(&mut code, &FxHashSet::default(), Some(&mut seals), session);
        refuse_unimplemented(&code, &self.by_var, session)?;

        // A step has only the variables that it mentions, or each would cost more than the last.
        let answers = joined
            .answers
            .iter()
            .filter_map(|it| if let Answer::Value(var, _) = it { *var } else { None });
        let mut used =
            Vec::from_iter(answers.chain(seals.values().copied()).chain(joined.redefined.clone()));
        code.iter_mut().for_each(|it| {
            it.map_vars(&mut |var| {
                used.push(var);
                var
            })
        });
        used.sort_unstable();
        used.dedup();
        let vars = session.vars.select(&used);
        let renumbered: FxHashMap<Var, Var> = used.iter().copied().zip(vars.all()).collect();
        code.iter_mut().for_each(|it| it.map_vars(&mut |var| renumbered[&var]));
        let known = renumbered.iter().filter_map(|(old, &new)| Some((new, *self.by_var.get(old)?)));
        let mut names: FxHashMap<Var, Symbol> = known.collect();

        let mut program =
            Program { vars, statements: code, has_scheme: joined.has_scheme, ..Program::default() };
        let host = session.settings().host.unwrap_or(System::Engine);
        let mut step = Step::of(own, program.clone());
        let mut show = step.take_answers(joined.answers, |var| renumbered[&var]);
        let finish = Finish {
            needs: Needs::OF_ANY_ENTRY,
            purpose: Purpose::Run,
            optimises: false,
            is_one_body: false,
            earlier_places: self.places.len(),
        };
        super::hosts::narrow_for_host(&mut program, Purpose::Run, session.settings());
        let places = finish.apply(&mut program, session);
        check_host(&program, host, session)?;
        self.places.extend(places.into_iter().map(|it| it.quote(&session.sources)));
        let is_scheme_entry = step.syntaxes == [Syntax::Scheme] && kind == TurnKind::Entry;
        if let Some(Statement::Eval(last)) =
            program.statements.last_mut().filter(|_| is_scheme_entry)
        {
            let thunk = Expr::lambda(Formals::default(), last.take(), Span::NONE);
            *last = Expr::call_global("keep-answers", vec![thunk], Span::NONE);
            show = Some(call("print-answers", Vec::new()));
        }
        let undo = save(joined.redefined.iter().map(|it| renumbered[it]), &mut program);

        for var in program.statements.iter().flat_map(Statement::defined) {
            self.names_given += 1;
            let name = format!("{}_{}", program.vars[var].name, self.names_given);
            names.insert(var, Symbol::new(&plain_name(&name)));
        }
        step.code = sharing(std::mem::take(&mut program.statements), &program, &names);
        step.show = show.map(|it| sharing(vec![it], &program, &names));
        step.undo = (!undo.is_empty()).then(|| sharing(undo, &program, &names));
        let name_of = |var: Var| names.get(renumbered.get(&var)?).copied();
        let definitions = Definitions {
            names: keys
                .into_iter()
                .filter_map(|(var, key)| Some((key, var, name_of(var)?)))
                .collect(),
            seals: seals.into_iter().filter_map(|(key, var)| Some((key, name_of(var)?))).collect(),
        };
        Ok((step, definitions))
    }

    /// With the variables that have no name yet. Learns those of any earlier code on the way.
    fn latest_code(
        &mut self,
        joined: &mut Joined,
        session: &Session,
    ) -> (Vec<Statement>, Vec<(Var, Key)>) {
        let (mut code, mut keys) = (Vec::new(), Vec::new());
        let mut counts: FxHashMap<usize, usize> = FxHashMap::default();
        for (position, statements) in std::mem::take(&mut joined.code) {
            let count = counts.entry(position).or_default();
            for var in statements.iter().flat_map(Statement::defined) {
                match self.by_key.get(&(position, *count)) {
                    Some(&name) => _ = self.by_var.insert(var, name),
                    None => keys.push((var, (position, *count))),
                }
                *count += 1;
            }
            if session.is_latest_turn(position) {
                code.extend(statements);
            }
        }
        (code, keys)
    }
}

impl Step {
    fn of(own: &[&Input], readable: Program) -> Self {
        let is_typed = |it: &&Input| {
            syntaxes_of(it) != [Syntax::Scheme] || matches!(it.content, Content::Wrapped(..))
        };
        Step {
            readable,
            syntaxes: own.last().map_or_else(Vec::new, |it| syntaxes_of(it)),
            has_typed: own.iter().any(is_typed),
            ..Step::default()
        }
    }

    /// Gives the code that prints a typed expression's value.
    fn take_answers(
        &mut self,
        answers: Vec<Answer>,
        renumber: impl Fn(Var) -> Var,
    ) -> Option<Statement> {
        let mut show = None;
        for answer in answers {
            match answer {
                Answer::Line(line) => self.lines.push(line),
                Answer::Value(var, ty) => {
                    let ty_text = Expr::constant(Datum::string(&ty), Span::NONE);
                    show = var.map(|var| {
                        call(
                            "print-typed-answer",
                            vec![Expr::var(renumber(var), Span::NONE), ty_text],
                        )
                    });
                    self.result_type = Some(ty);
                }
            }
        }
        let statements = &mut self.readable.statements;
        let is_answer =
            |it: &mut Statement| self.result_type.is_some() && matches!(it, Statement::Define(_));
        if let Some(Statement::Define(answer)) = statements.pop_if(is_answer) {
            statements.push(Statement::Eval(answer.value));
        }
        show
    }
}

/// A program of some statements, which shares each of its variables that has one of the `names`.
fn sharing(statements: Vec<Statement>, whole: &Program, names: &FxHashMap<Var, Symbol>) -> Program {
    let mut shared = Vec::from_iter(statements.iter().flat_map(Statement::defined));
    statements.iter().for_each(|it| it.walk(&mut |expr| shared.extend(expr.mentioned_var())));
    let exports = shared
        .into_iter()
        .filter_map(|var| Some(Export { name: *names.get(&var)?, var }))
        .collect();
    Program {
        vars: whole.vars.clone(),
        statements,
        has_scheme: whole.has_scheme,
        exports,
        ..Program::default()
    }
}

fn call(name: &str, operands: Vec<Expr>) -> Statement {
    Statement::Eval(Expr::call_global(name, operands, Span::NONE))
}

fn syntaxes_of(input: &Input) -> Vec<Syntax> {
    match &input.content {
        Content::Typed(_, Some(typed::Syntax::Prefix)) => vec![Syntax::Prefix],
        Content::Typed(_, Some(typed::Syntax::Infix)) => vec![Syntax::Infix],
        Content::Typed(_, None) => vec![Syntax::Prefix, Syntax::Infix],
        Content::Compiled(unit) if unit.language == Language::Typed => {
            vec![Syntax::Prefix, Syntax::Infix]
        }
        Content::Scheme(_) | Content::Compiled(_) | Content::Wrapped(..) => vec![Syntax::Scheme],
    }
}

/// Has the program copy the variables first. Gives the code that puts the copies back.
fn save(variables: impl Iterator<Item = Var>, program: &mut Program) -> Vec<Statement> {
    let restore = |var: Var| {
        let copy = program.vars.fresh("saved".into(), Span::NONE);
        program.statements.insert(
            0,
            Statement::Define(Binding::single(copy, Expr::var(var, Span::NONE), Span::NONE)),
        );
        Statement::Eval(Expr::new(
            ExprKind::Set(var, Expr::var(copy, Span::NONE).into()),
            Span::NONE,
        ))
    };
    variables.map(restore).collect()
}

/// A module may be declared before it is implemented, but not used.
fn refuse_unimplemented(
    code: &[Statement],
    known: &FxHashMap<Var, Symbol>,
    session: &mut Session,
) -> Result<(), Refusal> {
    let mut bound: FxHashSet<Var> = code.iter().flat_map(Statement::defined).collect();
    for statement in code {
        statement.walk(&mut |expr| {
            expr.for_each_binder(|var| _ = bound.insert(var));
            let Some(var) =
                expr.mentioned_var().filter(|&var| !known.contains_key(&var) && bound.insert(var))
            else {
                return;
            };
            let message =
                format!("`{}` is declared, but nothing implements it yet", session.vars[var].name);
            let error = Diagnostic::error(codes::NOT_IMPLEMENTED, message)
                .at(expr.span, "")
                .also(session.vars[var].span, "declared here");
            session.diagnostics.push(
                error.help("enter the module with a body, or `:load` the file that implements it"),
            );
        });
    }
    accepted(session)
}
