//! The code that stands between typed modules and Scheme, for just the values that cross.

use rustc_hash::{FxHashMap, FxHashSet};

use super::contract::{Contracts, Seals};
use crate::core::boundary::{Boundary, BoundaryModule, Member};
use crate::core::{Binding, Expr, ExprKind, Statement, Var};
use crate::session::Session;
use crate::sexp::Datum;
use crate::source::Span;

/// One member of a typed module, and the variable that Scheme code knows it by.
pub struct SharedValue<'a> {
    pub module: &'a BoundaryModule,
    pub member: &'a Member,
    pub scheme_var: Var,
}

impl SharedValue<'_> {
    /// The variable that has the value, and the one that is to get it checked.
    fn ends(&self) -> (Var, Var) {
        match self.module.declared {
            true => (self.scheme_var, self.member.var),
            false => (self.member.var, self.scheme_var),
        }
    }

    fn checked_value(&self, contracts: &mut Contracts, session: &mut Session) -> Expr {
        let name = format!("{}.{}", self.module.name, self.member.name);
        let blamed = match session.sources.place(self.member.span) {
            place if place.is_empty() => name,
            place => format!("{place}: {name}"),
        };
        let helper = if self.module.declared { "from-scheme" } else { "to-scheme" };
        let supplied = self.member.supplied_as.map(|shape| ("from-scheme", shape));
        let value = self.member.value.clone().unwrap_or(Expr::var(self.ends().0, Span::NONE));
        supplied.into_iter().chain([(helper, self.member.shape)]).fold(
            value,
            |value, (helper, shape)| {
                let name = Expr::constant(Datum::string(&blamed), Span::NONE);
                let operands = vec![name, contracts.contract(shape, &mut session.vars), value];
                Expr::call_global(helper, operands, self.member.span)
            },
        )
    }
}

/// Adds glue for the shared values that `code` uses or that are in `wanted`. `origins` has
/// the definition behind each variable that later glue is to define. With `seals`, the code is
/// one turn of the REPL, and other turns may define and assign the values.
pub fn insert(
    code: &mut Vec<Statement>,
    boundary: &Boundary,
    shared_values: &[SharedValue],
    wanted: &FxHashSet<Var>,
    origins: &FxHashMap<Var, Var>,
    seals: Option<&mut Seals>,
    session: &mut Session,
) {
    let (used, assigned) = uses(code);
    let is_turn = seals.is_some();
    let defined: FxHashSet<Var> =
        code.iter().filter(|_| is_turn).flat_map(Statement::defined).collect();
    let mut contracts = Contracts::new(boundary, seals);
    let mut after_definition: FxHashMap<Var, Vec<Statement>> = FxHashMap::default();
    let mut at_each_use: FxHashMap<Var, Expr> = FxHashMap::default();
    let mut constructors = Vec::new();
    for shared in shared_values {
        let (source, checked) = shared.ends();
        let source = origins.get(&source).copied().unwrap_or(source);
        if !used.contains(&checked) && !wanted.contains(&checked) {
            continue;
        }
        let value = shared.checked_value(&mut contracts, session);
        let mut is_closed = shared.member.value.is_some();
        value.walk(&mut |it| is_closed &= it.mentioned_var() != Some(source));
        if is_closed || (is_turn && !shared.module.declared && !defined.contains(&source)) {
            constructors.push(Statement::Define(Binding::single(
                checked,
                value,
                shared.member.span,
            )));
        } else if assigned.contains(&source) || (is_turn && shared.module.declared) {
            // The binding is shared, so typed code must see what Scheme has assigned since.
            at_each_use.insert(checked, value);
        } else {
            let definition = Binding::single(checked, value, shared.member.span);
            after_definition.entry(source).or_default().push(Statement::Define(definition));
        }
    }
    if after_definition.is_empty() && at_each_use.is_empty() && constructors.is_empty() {
        return;
    }

    let mut glued = contracts.definitions;
    glued.append(&mut constructors);
    if !glued.is_empty() {
        let heading = "Contracts for the values that cross to or from Scheme";
        glued.insert(0, Statement::Heading(heading.to_owned(), Span::NONE));
    }
    // Taken from the end, so that the glue of a definition that is itself glue is found too.
    let mut waiting: Vec<Statement> = code.drain(..).rev().collect();
    while let Some(mut statement) = waiting.pop() {
        if let Some(expr) = statement.expr_mut() {
            substitute(expr, &at_each_use);
        }
        let glue: Vec<Statement> =
            statement.defined().filter_map(|var| after_definition.remove(&var)).flatten().collect();
        waiting.extend(glue.into_iter().rev());
        glued.push(statement);
    }
    *code = glued;
}

/// The variables that the code reads, and those that it assigns.
fn uses(code: &[Statement]) -> (FxHashSet<Var>, FxHashSet<Var>) {
    let (mut used, mut assigned) = (FxHashSet::default(), FxHashSet::default());
    for expr in code.iter().filter_map(Statement::expr) {
        expr.walk(&mut |inner| match inner.kind {
            ExprKind::Var(var) => drop(used.insert(var)),
            ExprKind::Set(var, _) => drop(assigned.insert(var)),
            _ => {}
        });
    }
    (used, assigned)
}

fn substitute(expr: &mut Expr, replacements: &FxHashMap<Var, Expr>) {
    match expr.kind {
        ExprKind::Var(var) if replacements.contains_key(&var) => *expr = replacements[&var].clone(),
        _ => expr.for_each_child_mut(|child| substitute(child, replacements)),
    }
}
