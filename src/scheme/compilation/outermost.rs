//! The variables of the outermost program. As in any Scheme, it may define a name again, and
//! define or assign the name of a built-in procedure; so each name has one variable throughout.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Compilation;
use crate::base::Symbol;
use crate::core::{Binding, Expr, ExprKind, Statement, Var, Vars};
use crate::scheme::bindings::Origin;
use crate::scheme::ids::OUTERMOST;
use crate::scheme::meaning::Meaning;
use crate::scheme::syntax::Id;
use crate::sexp::Datum;
use crate::source::Span;

#[derive(Default)]
pub struct Outermost {
    vars: FxHashMap<Id, Var>,
    /// The variables that start as built-in procedures.
    built_in: FxHashMap<Var, Symbol>,
    defined: FxHashSet<Var>,
    /// At the REPL, those that this turn's procedures mention before anything defines them.
    awaited: Vec<Var>,
}

impl Outermost {
    pub fn has_defined(&self, name: Symbol) -> bool {
        self.vars.get(&Id::plain(name)).is_some_and(|var| self.defined.contains(var))
    }

    /// Has each use of an awaited variable fail while it holds a mark. Gives the code that marks them.
    pub fn await_definitions<'c>(
        &mut self,
        code: impl Iterator<Item = &'c mut Statement>,
        vars: &Vars,
    ) -> Vec<Statement> {
        let awaited = std::mem::take(&mut self.awaited);
        let exprs = code.filter_map(Statement::expr_mut).take_while(|_| !awaited.is_empty());
        exprs.for_each(|it| check_awaited(it, &awaited, vars));
        let new = awaited.into_iter().filter(|&it| self.defined.insert(it));
        new.map(|var| Statement::Define(Binding::single(var, undefined_mark(), Span::NONE)))
            .collect()
    }

    pub fn redefined_by<'c>(&self, code: impl Iterator<Item = &'c Statement>) -> Vec<Var> {
        code.flat_map(Statement::defined).filter(|var| self.defined.contains(var)).collect()
    }
}

/// What becomes of a variable that starts as a built-in procedure.
#[derive(Clone, Copy, PartialEq)]
enum Fate {
    /// Only procedures have mentioned it, and none of them can have run.
    Mentioned,
    MayBeRead,
    /// Defined before it could be read.
    Replaced,
    Changed,
}

impl Compilation {
    pub fn outermost_var(&mut self, id: Id, span: Span) -> Var {
        if let Some(&var) = self.outermost.vars.get(&id) {
            return var;
        }
        let var = self.fresh(id, span);
        self.outermost.vars.insert(id, var);
        let inherited = self.modules[OUTERMOST].bindings.inherited(id);
        if inherited.is_some_and(|it| {
            it.origin == Origin::BuiltIn && matches!(it.meaning, Meaning::Procedure(_))
        }) {
            self.outermost.built_in.insert(var, id.name);
        }
        var
    }

    /// Says too whether this is the turn's first mention of it.
    pub fn await_variable(&mut self, id: Id, span: Span) -> (Var, bool) {
        let var = self.outermost_var(id, span);
        let awaited = &mut self.outermost.awaited;
        let is_new = !awaited.contains(&var);
        awaited.extend(is_new.then_some(var));
        (var, is_new)
    }

    /// Refers directly to each built-in procedure that stays as it is, and makes each second
    /// definition an assignment. Returns the definitions that must come first.
    pub fn settle_outermost(&mut self, mut code: Vec<&mut Vec<Statement>>) -> Vec<Statement> {
        let is_whole = !self.is_partial();
        let Outermost { built_in, defined, .. } = &mut self.outermost;
        let (mut first, mut unchanged) = (Vec::new(), FxHashMap::default());
        let Fates { fates, uses, .. } =
            Fates::of(code.iter_mut().flat_map(|it| it.iter_mut()), built_in);
        let mut fates = Vec::from_iter(fates.into_iter().filter(|_| is_whole));
        fates.sort_by_key(|&(var, _)| var);
        for (var, fate) in fates {
            match fate {
                Fate::Mentioned | Fate::MayBeRead => {
                    _ = unchanged.insert(var, ExprKind::Global(built_in[&var]))
                }
                Fate::Replaced => {}
                Fate::Changed => {
                    let value = Expr::new(ExprKind::Global(built_in[&var]), Span::NONE);
                    first.push(Statement::Define(Binding::single(var, value, Span::NONE)));
                    defined.insert(var);
                }
            }
        }
        uses.into_iter().for_each(|it| use_built_ins(it, &unchanged));
        code.into_iter().for_each(|it| assign_again(it, defined, &mut self.session.vars));
        built_in.retain(|var, _| !defined.contains(var));
        first
    }
}

fn undefined_mark() -> Expr {
    Expr::constant(Datum::symbol("letstar:not-yet-defined"), Span::NONE)
}

fn check_awaited(expr: &mut Expr, awaited: &[Var], vars: &Vars) {
    match expr.kind {
        ExprKind::Var(var) if awaited.contains(&var) => {
            let (span, message) = (expr.span, format!("`{}` is not defined yet", vars[var].name));
            let test = Expr::call_global("eq?", vec![expr.clone(), undefined_mark()], Span::NONE);
            let fault = Expr::call_global(
                "error",
                vec![Expr::constant(Datum::string(&message), span)],
                span,
            );
            *expr =
                Expr::new(ExprKind::If(test.into(), fault.into(), Some(expr.take().into())), span);
        }
        _ => expr.for_each_child_mut(|child| check_awaited(child, awaited, vars)),
    }
}

/// Makes each definition of a variable that has been `defined` an assignment.
pub fn assign_again(code: &mut Vec<Statement>, defined: &mut FxHashSet<Var>, vars: &mut Vars) {
    for statement in std::mem::replace(code, Vec::with_capacity(code.len())) {
        let repeats = Vec::from_iter(statement.defined().map(|var| !defined.insert(var)));
        match statement {
            Statement::Define(binding) if repeats.contains(&true) => {
                let mut repeats = repeats.into_iter();
                code.extend(binding.assigning(|_| repeats.next() == Some(true), vars));
            }
            other => code.push(other),
        }
    }
}

#[derive(Default)]
struct Fates<'c> {
    fates: FxHashMap<Var, Fate>,
    /// Where those variables are read.
    uses: Vec<&'c mut Expr>,
    /// Those that were first mentioned since any code could have run.
    mentioned: Vec<Var>,
}

impl<'c> Fates<'c> {
    fn of(
        code: impl Iterator<Item = &'c mut Statement>,
        built_in: &FxHashMap<Var, Symbol>,
    ) -> Self {
        let mut this = Fates::default();
        for statement in code.take_while(|_| !built_in.is_empty()) {
            let defined =
                Vec::from_iter(statement.defined().filter(|it| built_in.contains_key(it)));
            let Some(expr) = statement.expr_mut() else { continue };
            let runs = !matches!(expr.kind, ExprKind::Lambda(..) | ExprKind::Const(_));
            this.expr(expr, built_in);
            for var in this.mentioned.extract_if(.., |_| runs) {
                let fate = this.fates.get_mut(&var).filter(|it| **it == Fate::Mentioned);
                fate.into_iter().for_each(|it| *it = Fate::MayBeRead);
            }
            for var in defined {
                let fate = this.fates.entry(var).or_insert(Fate::Replaced);
                let is_unread = matches!(fate, Fate::Mentioned | Fate::Replaced);
                *fate = if is_unread { Fate::Replaced } else { Fate::Changed };
            }
        }
        this
    }

    fn expr(&mut self, expr: &'c mut Expr, built_in: &FxHashMap<Var, Symbol>) {
        match expr.kind {
            ExprKind::Var(var) if built_in.contains_key(&var) => {
                self.fates.entry(var).or_insert_with(|| {
                    self.mentioned.push(var);
                    Fate::Mentioned
                });
                return self.uses.push(expr);
            }
            ExprKind::Set(var, _)
                if built_in.contains_key(&var) && self.fates.get(&var) != Some(&Fate::Replaced) =>
            {
                self.fates.insert(var, Fate::Changed);
            }
            _ => {}
        }
        expr.for_each_child_mut(|child| self.expr(child, built_in));
    }
}

pub fn use_built_ins(expr: &mut Expr, built_in: &FxHashMap<Var, ExprKind>) {
    match expr.kind {
        ExprKind::Var(var) => built_in.get(&var).into_iter().for_each(|it| expr.kind = it.clone()),
        _ => expr.for_each_child_mut(|child| use_built_ins(child, built_in)),
    }
}
