//! The variables of the outermost program. As in any Scheme, it may define a name again, and
//! define or assign the name of a built-in procedure; so each name has one variable throughout.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::Symbol;
use crate::core::{Binding, Expr, ExprKind, Statement, Var};
use crate::scheme::expander::Expander;
use crate::scheme::meaning::Meaning;
use crate::scheme::syntax::Id;
use crate::source::Span;

#[derive(Default)]
pub struct Outermost {
    vars: FxHashMap<Id, Var>,
    /// The variables that start as built-in procedures.
    built_in: FxHashMap<Var, Symbol>,
    defined: FxHashSet<Var>,
}

impl Outermost {
    pub fn has_defined(&self, name: Symbol) -> bool {
        self.vars.get(&Id::plain(name)).is_some_and(|var| self.defined.contains(var))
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

impl Expander<'_> {
    pub fn outermost_var(&mut self, id: Id, span: Span) -> Var {
        if let Some(&var) = self.names.outermost.vars.get(&id) {
            return var;
        }
        let var = self.fresh(id, span);
        self.names.outermost.vars.insert(id, var);
        if self.sees_built_in(id)
            && matches!(self.names.built_ins.get(&id.name), Some(Meaning::Procedure(_)))
        {
            self.names.outermost.built_in.insert(var, id.name);
        }
        var
    }

    /// Refers directly to each built-in procedure that stays as it is, and makes each second
    /// definition an assignment. Returns the definitions that must come first.
    pub fn settle_outermost(&mut self, mut code: Vec<&mut Statement>) -> Vec<Statement> {
        let is_whole = !self.is_partial();
        let Outermost { built_in, defined, .. } = &mut self.names.outermost;
        let (mut first, mut unchanged) = (Vec::new(), FxHashMap::default());
        for (var, fate) in fates(&code, built_in).into_iter().filter(|_| is_whole) {
            match fate {
                Fate::Mentioned | Fate::MayBeRead => _ = unchanged.insert(var, built_in[&var]),
                Fate::Replaced => {}
                Fate::Changed => {
                    let value = Expr::new(ExprKind::Global(built_in[&var]), Span::NONE);
                    first.push(Statement::Define(Binding::single(var, value, Span::NONE)));
                    defined.insert(var);
                }
            }
        }
        for statement in &mut code {
            assign_again(std::slice::from_mut(*statement), defined);
            if let Some(expr) = statement.expr_mut().filter(|_| !unchanged.is_empty()) {
                use_built_ins(expr, &unchanged);
            }
        }
        built_in.retain(|var, _| !defined.contains(var));
        first
    }
}

/// Makes each definition of a variable that has been `defined` an assignment.
pub fn assign_again(code: &mut [Statement], defined: &mut FxHashSet<Var>) {
    for statement in code {
        if let Statement::Define(binding) = statement
            && let Some(var) = binding.formals.as_single().filter(|&var| !defined.insert(var))
        {
            let assignment = ExprKind::Set(var, Box::new(binding.value.take()));
            *statement = Statement::Eval(Expr::new(assignment, binding.span));
        }
    }
}

fn fates(code: &[&mut Statement], built_in: &FxHashMap<Var, Symbol>) -> Vec<(Var, Fate)> {
    let mut fates: FxHashMap<Var, Fate> = FxHashMap::default();
    let mut mentioned = Vec::new();
    for statement in code.iter().take_while(|_| !built_in.is_empty()) {
        let Some(expr) = statement.expr() else { continue };
        expr.walk(&mut |expr| match expr.kind {
            ExprKind::Var(var) if built_in.contains_key(&var) => {
                fates.entry(var).or_insert_with(|| {
                    mentioned.push(var);
                    Fate::Mentioned
                });
            }
            ExprKind::Set(var, _)
                if built_in.contains_key(&var) && fates.get(&var) != Some(&Fate::Replaced) =>
            {
                fates.insert(var, Fate::Changed);
            }
            _ => {}
        });
        if !matches!(expr.kind, ExprKind::Lambda(..) | ExprKind::Const(_)) {
            for var in mentioned.drain(..) {
                fates.entry(var).and_modify(|fate| {
                    if *fate == Fate::Mentioned {
                        *fate = Fate::MayBeRead
                    }
                });
            }
        }
        for var in statement.defined().filter(|var| built_in.contains_key(var)) {
            let fate = fates.entry(var).or_insert(Fate::Replaced);
            *fate = if matches!(fate, Fate::Mentioned | Fate::Replaced) {
                Fate::Replaced
            } else {
                Fate::Changed
            };
        }
    }
    let mut fates: Vec<_> = fates.into_iter().collect();
    fates.sort_by_key(|&(var, _)| var);
    fates
}

pub fn use_built_ins(expr: &mut Expr, built_in: &FxHashMap<Var, Symbol>) {
    match expr.kind {
        ExprKind::Var(var) => {
            built_in.get(&var).into_iter().for_each(|&name| expr.kind = ExprKind::Global(name))
        }
        _ => expr.for_each_child_mut(|child| use_built_ins(child, built_in)),
    }
}
