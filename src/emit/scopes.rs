//! Gives each Scheme module a scope of its own, nested as in the source.
//!
//! A module becomes a body that returns the variables which are wanted outside it. Those that a
//! copy would not serve are bound outside the module instead, which then assigns them.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::{Symbol, deeper};
use crate::core::{Binding, Expr, ExprKind, Module, Program, Statement, Var, Vars};
use crate::sexp::Datum;
use crate::source::Span;

pub fn nest(program: &mut Program) {
    if !program.statements.iter().any(|it| matches!(it, Statement::Enter(_))) {
        return;
    }
    let uses = Uses::of(program);
    let mut planner =
        Planner { uses, vars: &mut program.vars, bound_outside: FxHashSet::default() };
    let nodes = planner.tree(std::mem::take(&mut program.statements));
    let Planner { vars, bound_outside, .. } = planner;
    let mut builder = Builder { vars, bound_outside, current: FxHashMap::default() };
    program.statements = builder.statements(nodes, &[]);
    program.exports.iter_mut().for_each(|export| export.var = builder.name_for(export.var));
}

/// Where things happen, by the indices of statements.
struct Uses {
    /// Of each variable: its first and its last mention.
    mentions: FxHashMap<Var, (usize, usize)>,
    definitions: FxHashMap<Var, usize>,
    assigned: FxHashSet<Var>,
    /// The statements that may run code of others.
    calling: Vec<usize>,
    /// No continuation is captured before this one.
    first_capture: usize,
}

impl Uses {
    fn of(program: &Program) -> Self {
        let all = &program.statements;
        let defined =
            all.iter().enumerate().flat_map(|(at, it)| it.defined().map(move |var| (var, at)));
        let definitions: FxHashMap<Var, usize> = defined.collect();
        let mut mentions = FxHashMap::default();
        let mut mention = |var: Var, at: usize| {
            if definitions.contains_key(&var) {
                mentions.entry(var).or_insert((at, at)).1 = at;
            }
        };
        for (at, statement) in all.iter().enumerate() {
            statement.walk(&mut |expr| {
                expr.mentioned_var().into_iter().for_each(|var| mention(var, at))
            });
        }
        program.exports.iter().for_each(|export| mention(export.var, usize::MAX));
        Uses {
            mentions,
            definitions,
            assigned: Statement::assigned_in(all),
            calling: (0..all.len())
                .filter(|&at| all[at].expr().is_some_and(Expr::may_call))
                .collect(),
            first_capture: all
                .iter()
                .position(Statement::captures_continuations)
                .unwrap_or(usize::MAX),
        }
    }

    fn calls_between(&self, start: usize, end: usize) -> bool {
        self.calling.get(self.calling.partition_point(|&at| at < start)).is_some_and(|&at| at < end)
    }
}

enum Node {
    Statement(Statement),
    Scope(Scope),
}

struct Scope {
    module: Module,
    nodes: Vec<Node>,
    /// The variables, of its own or of modules inside it, that are wanted outside.
    escaping: Vec<Var>,
}

struct Planner<'p> {
    uses: Uses,
    vars: &'p mut Vars,
    bound_outside: FxHashSet<Var>,
}

impl Planner<'_> {
    fn tree(&mut self, statements: Vec<Statement>) -> Vec<Node> {
        // Each open module, with its start and what came before it.
        let mut open: Vec<(Module, usize, Vec<Node>)> = Vec::new();
        let (mut nodes, mut needs_heading) = (Vec::new(), false);
        let closers = std::iter::repeat_n(Statement::Leave, statements.len());
        let count = statements.len();
        for (at, statement) in statements.into_iter().chain(closers).enumerate() {
            if std::mem::take(&mut needs_heading)
                && statement.expr().is_some()
                && !statement.starts_section()
            {
                let title = open.last().map(|(module, ..)| {
                    module.heading.lines().last().unwrap_or_default().to_owned()
                });
                nodes.push(Node::Statement(Statement::Heading(
                    Statement::resumption(title.as_ref()),
                    Span::NONE,
                )));
            }
            match statement {
                Statement::Enter(module) => open.push((*module, at, std::mem::take(&mut nodes))),
                Statement::Leave => match open.pop() {
                    Some((module, start, before)) => {
                        let inside = std::mem::replace(&mut nodes, before);
                        needs_heading = !self.close(module, start..at, inside, &mut nodes);
                    }
                    None if at >= count => break,
                    None => {}
                },
                other => nodes.push(Node::Statement(other)),
            }
        }
        nodes
    }

    /// Adds a module to the nodes `around` it. Says whether it got a scope.
    fn close(
        &mut self,
        module: Module,
        range: std::ops::Range<usize>,
        nodes: Vec<Node>,
        around: &mut Vec<Node>,
    ) -> bool {
        let (mut escaping, mut own, mut binds) = (Vec::new(), Vec::new(), false);
        let escapes = |var: &Var| {
            self.uses
                .mentions
                .get(var)
                .is_some_and(|&(first, last)| first < range.start || last >= range.end)
        };
        for node in &nodes {
            match node {
                Node::Statement(statement) => {
                    own.extend(statement.defined());
                    escaping.extend(
                        statement
                            .defined()
                            .filter(|var| escapes(var) || self.vars[*var].exported_as.is_some()),
                    );
                }
                Node::Scope(inner) => {
                    binds = true;
                    escaping.extend(inner.escaping.iter().copied().filter(escapes));
                }
            }
        }
        // A continuation ends with its top-level form, so one that may be captured stays in its own.
        let ends_in_effect = escaping.is_empty()
            && matches!(nodes.last(), Some(Node::Statement(Statement::Eval(_))));
        let end = range.end - usize::from(ends_in_effect);
        let has_scope = (binds || !own.is_empty())
            && !self.uses.calls_between(range.start.max(self.uses.first_capture), end);
        let named_outside = if has_scope { &escaping } else { &own };
        named_outside.iter().for_each(|&var| self.qualify(var, module.name));
        if !has_scope {
            own.into_iter().for_each(|var| use_outer_name(self.vars, var));
            around.push(Node::Statement(Statement::Heading(module.heading, module.span)));
            around.extend(nodes);
            return false;
        }
        for &var in &escaping {
            // Earlier code that mentions it may be called before the module has returned it.
            let is_early =
                self.uses.mentions.get(&var).is_some_and(|&(first, _)| first < range.start)
                    && self.uses.calls_between(self.uses.definitions[&var] + 1, range.end);
            self.bound_outside
                .extend((is_early || self.uses.assigned.contains(&var)).then_some(var));
        }
        around.push(Node::Scope(Scope { module, nodes, escaping }));
        true
    }

    fn qualify(&mut self, var: Var, module: Option<Symbol>) {
        let name = self.vars[var].name;
        if let Some(module) = module.filter(|_| !name.as_str().contains('.')) {
            self.vars.export_as(var, Symbol::new(&format!("{module}.{name}")));
        }
    }
}

fn use_outer_name(vars: &mut Vars, var: Var) {
    vars.rename(var, vars[var].exported_as.unwrap_or(vars[var].name));
}

struct Builder<'p> {
    vars: &'p mut Vars,
    bound_outside: FxHashSet<Var>,
    /// What stands for an inner module's variable in the scope at hand.
    current: FxHashMap<Var, Var>,
}

impl Builder<'_> {
    fn name_for(&self, var: Var) -> Var {
        self.current.get(&var).copied().unwrap_or(var)
    }

    /// The statements of a scope, from which some variables are `escaping`.
    fn statements(&mut self, nodes: Vec<Node>, escaping: &[Var]) -> Vec<Statement> {
        let escaping: FxHashSet<Var> = escaping.iter().copied().collect();
        // Modules may import each other, so all have their outer names before any is built.
        for node in &nodes {
            let Node::Scope(inner) = node else { continue };
            for &var in inner.escaping.iter().filter(|var| !self.bound_outside.contains(var)) {
                let alias = self.vars.fresh(
                    self.vars[var].exported_as.unwrap_or(self.vars[var].name),
                    self.vars[var].span,
                );
                self.current.insert(var, alias);
            }
        }
        let mut statements = Vec::with_capacity(nodes.len());
        for node in nodes {
            match node {
                Node::Statement(statement) => self.statement(statement, &escaping, &mut statements),
                Node::Scope(inner) => deeper(|| self.scope(inner, &escaping, &mut statements)),
            }
        }
        statements
    }

    fn statement(
        &mut self,
        mut statement: Statement,
        escaping: &FxHashSet<Var>,
        out: &mut Vec<Statement>,
    ) {
        statement.map_vars(&mut |var| self.name_for(var));
        let is_outside = |var: Var| escaping.contains(&var) && self.bound_outside.contains(&var);
        match statement {
            Statement::Define(mut binding) if binding.formals.vars().any(is_outside) => {
                out.extend(
                    binding
                        .comment
                        .take()
                        .map(|text| Statement::Heading(text.into(), binding.span)),
                );
                out.extend(binding.assigning(is_outside, self.vars));
            }
            other => out.push(other),
        }
    }

    fn scope(
        &mut self,
        Scope { module, mut nodes, escaping }: Scope,
        around: &FxHashSet<Var>,
        out: &mut Vec<Statement>,
    ) {
        let (outside, returned): (Vec<Var>, Vec<Var>) =
            escaping.iter().partition(|var| self.bound_outside.contains(var));
        let outside = Vec::from_iter(outside.into_iter().filter(|var| !around.contains(var)));
        let mut heading = Some(module.heading);
        if returned.is_empty() || !outside.is_empty() {
            out.extend(heading.take().map(|text| Statement::Heading(text, module.span)));
        }
        for var in outside {
            use_outer_name(self.vars, var);
            let is_constant = |node: &mut Node| {
                matches!(node, Node::Statement(Statement::Define(it))
if it.formals.as_single() == Some(var) && matches!(it.value.kind, ExprKind::Const(_)))
            };
            out.push(match nodes.extract_if(.., is_constant).next() {
                Some(Node::Statement(definition)) => definition,
                _ => Statement::Define(Binding::single(
                    var,
                    Expr::constant(Datum::Bool(false), Span::NONE),
                    Span::NONE,
                )),
            });
        }
        let aliases = Vec::from_iter(returned.iter().filter_map(|var| self.current.remove(var)));
        let mut body = self.statements(nodes, &escaping);
        let values =
            Vec::from_iter(returned.iter().map(|&var| Expr::var(self.name_for(var), Span::NONE)));
        self.current.extend(returned.into_iter().zip(aliases.iter().copied()));
        if body.is_empty() && aliases.is_empty() {
            return;
        } else if aliases.is_empty() {
            let last = body.pop_if(|it| matches!(it, Statement::Eval(_)));
            let result = last.and_then(|mut it| it.expr_mut().map(Expr::take));
            let result = result.unwrap_or(Expr::new(ExprKind::Unspecified, Span::NONE));
            return out.push(Statement::Eval(Expr::new(
                ExprKind::Body(body, result.into()),
                module.span,
            )));
        }
        let result = Expr::call_global("values", values, Span::NONE);
        let value = Expr::new(ExprKind::Body(body, result.into()), Span::NONE);
        let comment = heading.map(Into::into);
        out.push(Statement::Define(Binding {
            comment,
            is_module: true,
            ..Binding::new(aliases, value, module.span)
        }));
    }
}
