//! Lowers the forms that bind variables: procedures, `let` in all its kinds, and definitions.

use lexpr::Value;

use super::Lowerer;
use crate::base::deeper;
use crate::core::{Binding, Expr, ExprKind, Formals, LetKind, Needs, Var};
use crate::emit::form::{comment, cons, dotted, list, token};
use crate::emit::plan::{Item, MAX_LET_CHAIN, is_loop, let_chain};

type Lower<L> = fn(&mut L, &Expr) -> Value;

impl Lowerer<'_> {
    /// Statements as one expression.
    pub fn nested_program(&mut self, items: &[Item]) -> Value {
        let form = self.statements_as_expression(items);
        if self.may_be_interpreted { self.keyword_form("compiled", [form]) } else { form }
    }

    /// Statements as the definition of a procedure that runs them.
    pub fn procedure_of(&mut self, name: Value, items: &[Item]) -> Value {
        let body = match self.has_scheme {
            true => self.definitions(items, None),
            false => vec![self.statements_as_expression(items)],
        };
        dotted([self.keyword("define"), list([name])], list(body))
    }

    fn statements_as_expression(&mut self, items: &[Item]) -> Value {
        let outer = self.names.scope();
        let form = match items[..] {
            [Item::Eval(only)] => self.expr(only),
            _ if self.has_scheme || items.iter().all(|item| item.defined().next().is_none()) => {
                self.scope_of(items, None)
            }
            _ => {
                let last = items.iter().rposition(|item| matches!(item, Item::Bind(_)));
                let (bindings, rest) = items.split_at(last.map_or(0, |last| last + 1));
                let head = self.sequential(bindings);
                dotted(head, list(self.definitions(rest, None)))
            }
        };
        self.names.leave(outer);
        form
    }

    pub fn top_level_item(&mut self, item: Item) -> Value {
        self.item_with(item, Self::top_level_expr)
    }

    /// Racket always compiles a `lambda`, but in a large module it interprets what is around
    /// them, and calls between procedures that are bound there are slow.
    fn top_level_expr(&mut self, expr: &Expr) -> Value {
        let mut binds_procedures = false;
        if self.may_be_interpreted {
            expr.walk(&mut |inner| {
                binds_procedures |= is_loop(inner) || matches!(inner.kind, ExprKind::Lambda(..));
            });
        }
        let form = self.expr(expr);
        if binds_procedures { self.keyword_form("compiled", [form]) } else { form }
    }

    pub(super) fn item(&mut self, item: Item) -> Value {
        self.item_with(item, Self::expr)
    }

    /// A definition, comment or expression whose variables are in scope already.
    fn item_with(&mut self, item: Item, lower: Lower<Self>) -> Value {
        match item {
            Item::Comment(text, span) => self.at(span, comment(text)),
            Item::Eval(expr) => lower(self, expr),
            Item::Define(var, value) => self.define(var, value, lower),
            Item::Bind(binding) => {
                let form = match (binding.as_record(), binding.formals.as_single()) {
                    (Some(record), _) => self.record_definition(record, &binding.formals.required),
                    (_, Some(var)) => self.define(var, &binding.value, lower),
                    (_, None) if matches!(binding.value.kind, ExprKind::Macro(_)) => {
                        self.define(binding.formals.required[0], &binding.value, lower)
                    }
                    (_, None) => {
                        let (formals, value) = self.multiple_values(binding, lower);
                        let parts = [self.formals(&formals), value];
                        self.keyword_form("define-values", parts)
                    }
                };
                self.at(binding.span, form)
            }
        }
    }

    fn define(&mut self, var: Var, value: &Expr, lower: Lower<Self>) -> Value {
        if let ExprKind::Macro(exported) = &value.kind {
            return self.syntax_definition(var, exported);
        }
        let keyword = self.keyword("define");
        let name = self.binder(var);
        match &value.kind {
            ExprKind::Lambda(formals, body) => {
                let (formals, body) = self.procedure(formals, body);
                self.at(value.span, cons(keyword, cons(cons(name, formals), body)))
            }
            _ => list([keyword, name, lower(self, value)]),
        }
    }

    /// Expressions that are run for their effects, where only a definition may stand.
    pub fn effects_as_definition(&mut self, exprs: &[&Expr], placeholders: &mut usize) -> Value {
        let name = token(self.names.placeholder(placeholders));
        let value = match exprs {
            [only] if matches!(only.kind, ExprKind::Set(..)) => self.expr(only),
            _ => self.effects(exprs, "void"),
        };
        self.keyword_form("define", [name, value])
    }

    /// Expressions whose values, however many, give way to those of `(ending)`.
    fn effects(&mut self, exprs: &[&Expr], ending: &'static str) -> Value {
        let mut steps = Vec::from_iter(exprs.iter().flat_map(|expr| self.sequence(expr)));
        steps.push(self.keyword_form(ending, []));
        self.keyword_form("begin", steps)
    }

    /// An expression whose values Racket will not print.
    pub fn silent(&mut self, expr: &Expr) -> Value {
        let value = self.effects(&[expr], "values");
        self.keyword_form("define-values", [Value::Null, value])
    }

    /// The formals of a procedure, and the list of the forms of its body.
    pub(super) fn procedure(&mut self, formals: &Formals, body: &Expr) -> (Value, Value) {
        let outer = self.names.scope();
        self.names.bind(formals.vars());
        let parts = (self.formals(formals), list(self.body(body)));
        self.names.leave(outer);
        parts
    }

    fn formals(&mut self, formals: &Formals) -> Value {
        let required: Vec<_> = formals.required.iter().map(|&var| self.binder(var)).collect();
        dotted(required, formals.rest.map_or(Value::Null, |rest| self.binder(rest)))
    }

    pub(super) fn binder(&mut self, var: Var) -> Value {
        self.at(self.vars[var].span, token(self.names.of(var).as_str()))
    }

    /// The expression, for a place where definitions may stand.
    pub(super) fn body(&mut self, expr: &Expr) -> Vec<Value> {
        match &expr.kind {
            ExprKind::Body(statements, result) => {
                self.definitions(&Vec::from_iter(Item::of_statements(statements)), Some(result))
            }
            ExprKind::Let(..) if self.suits_definitions(expr) => {
                let (chain, result) = let_chain(expr);
                let items: Vec<_> = chain.into_iter().flat_map(Item::of_binding).collect();
                self.definitions(&items, Some(result))
            }
            _ => self.sequence(expr),
        }
    }

    fn suits_definitions(&self, expr: &Expr) -> bool {
        // Several typed procedures read better as definitions, and Racket has no `letrec*` for the rest.
        let is_group = !self.has_scheme
            && matches!(&expr.kind, ExprKind::Let(LetKind::Recursive, all, _) if all.len() > 1 || !are_procedures(all));
        is_group
            || (!self.needs.contains(Needs::CONTINUATIONS)
                && let_chain(expr).0.len() > MAX_LET_CHAIN)
    }

    pub(super) fn own_scope(&mut self, expr: &Expr) -> Value {
        match &expr.kind {
            ExprKind::Body(statements, result) => {
                self.scope_of(&Vec::from_iter(Item::of_statements(statements)), Some(result))
            }
            _ => cons(self.keyword("let"), cons(Value::Null, list(self.body(expr)))),
        }
    }

    fn scope_of(&mut self, items: &[Item], result: Option<&Expr>) -> Value {
        match self.order.first_chain(items).filter(|chain| chain.start == 0) {
            Some(chain) => self.chain(items, chain.end, result),
            None => {
                cons(self.keyword("let"), cons(Value::Null, list(self.definitions(items, result))))
            }
        }
    }

    /// Binds the first `count` items, which are modules, around the rest.
    fn chain(&mut self, items: &[Item], count: usize, result: Option<&Expr>) -> Value {
        let outer = self.names.scope();
        let head = self.sequential(&items[..count]);
        let rest = deeper(|| self.definitions(&items[count..], result));
        self.names.leave(outer);
        dotted(head, list(rest))
    }

    /// A body. It ends with an expression, even if the items do not and there is no result.
    fn definitions(&mut self, all: &[Item], result: Option<&Expr>) -> Vec<Value> {
        let chain = self.order.first_chain(all);
        let (items, chained) = all.split_at(chain.as_ref().map_or(all.len(), |chain| chain.start));
        let outer = self.names.scope();
        self.names.bind(items.iter().flat_map(|item| item.defined()));
        let last_definition = items.iter().rposition(|item| matches!(item, Item::Bind(_)));
        let (among_definitions, later) = items.split_at(last_definition.map_or(0, |it| it + 1));
        let mut placeholders = 0;
        let mut forms = Vec::with_capacity(items.len() + 1);
        for run in among_definitions.chunk_by(|a, b| a.as_effect().and(b.as_effect()).is_some()) {
            let effects = Vec::from_iter(run.iter().filter_map(|item| item.as_effect()));
            if !effects.is_empty() && !self.dialect.mixes_definitions {
                forms.push(self.effects_as_definition(&effects, &mut placeholders));
            } else {
                forms.extend(run.iter().map(|&item| self.item(item)));
            }
        }
        forms.extend(later.iter().map(|&item| self.item(item)));
        let last = items.iter().rfind(|item| !matches!(item, Item::Comment(..)));
        match (chain, result) {
            (Some(chain), _) => forms.push(self.chain(chained, chain.len(), result)),
            (None, Some(result)) => forms.extend(self.sequence(result)),
            (None, None) if matches!(last, Some(Item::Eval(_))) => {}
            (None, None) => forms.push(self.unspecified()),
        }
        self.names.leave(outer);
        forms
    }

    pub(super) fn let_form(&mut self, expr: &Expr) -> Value {
        let ExprKind::Let(kind, bindings, body) = &expr.kind else { return self.expr(expr) };
        if self.suits_definitions(expr) {
            return self.own_scope(expr);
        }
        if bindings.is_empty() {
            return self.expr(body);
        }
        let outer = self.names.scope();
        let (chain, body) = self.merged_lets(*kind, bindings, body);
        let are_single = chain.iter().all(|binding| binding.formals.as_single().is_some());
        let head = match kind {
            LetKind::Recursive => self.recursive(bindings),
            LetKind::Parallel if are_single && chain.len() == bindings.len() => {
                [self.keyword("let"), self.parallel(bindings, None)]
            }
            _ => self.sequential(&Vec::from_iter(chain.into_iter().flat_map(Item::of_binding))),
        };
        let body = list(self.body(body));
        self.names.leave(outer);
        dotted(head, body)
    }

    /// The typed language has only `let`, so a run of them is what Scheme writes as one `let*`.
    fn merged_lets<'e>(
        &self,
        kind: LetKind,
        bindings: &'e [Binding],
        mut body: &'e Expr,
    ) -> (Vec<&'e Binding>, &'e Expr) {
        let is_in_order = |kind, bindings: &[Binding]| {
            kind == LetKind::Sequential || (kind == LetKind::Parallel && bindings.len() == 1)
        };
        let mut chain = Vec::from_iter(bindings);
        if !self.has_scheme && is_in_order(kind, bindings) {
            while let ExprKind::Let(kind, bindings, inner) = &body.kind
                && is_in_order(*kind, bindings)
            {
                chain.extend(bindings);
                body = inner;
            }
            // A last variable that is only returned needs no name.
            if let [_, .., last] = chain[..]
                && last.comment.is_none()
                && !matches!(last.value.kind, ExprKind::Lambda(..))
                && matches!(body.kind, ExprKind::Var(var) if last.formals.as_single() == Some(var))
            {
                chain.pop();
                body = &last.value;
            }
        }
        (chain, body)
    }

    pub(super) fn named_let(&mut self, name: Var, bindings: &[Binding], body: &Expr) -> Value {
        let outer = self.names.scope();
        let keyword = self.keyword("let");
        let bindings = self.parallel(bindings, Some(name));
        let form = dotted([keyword, self.binder(name), bindings], list(self.body(body)));
        self.names.leave(outer);
        form
    }

    // The next three leave the variables in scope, for the body.

    fn parallel(&mut self, bindings: &[Binding], loop_name: Option<Var>) -> Value {
        let values: Vec<_> = bindings.iter().map(|binding| self.expr(&binding.value)).collect();
        // Guile refuses a loop that is named as one of its variables.
        self.names.bind(
            loop_name.into_iter().chain(bindings.iter().flat_map(|binding| binding.formals.vars())),
        );
        self.single_bindings(bindings, values)
    }

    fn recursive(&mut self, bindings: &[Binding]) -> [Value; 2] {
        let keyword = self.keyword(if are_procedures(bindings) {
            "letrec"
        } else {
            self.dialect.letrec_star
        });
        self.names.bind(bindings.iter().flat_map(|binding| binding.formals.vars()));
        let values = bindings.iter().map(|binding| self.expr(&binding.value)).collect();
        [keyword, self.single_bindings(bindings, values)]
    }

    fn sequential(&mut self, items: &[Item]) -> [Value; 2] {
        let are_single = items.iter().all(|item| match item {
            Item::Bind(binding) => {
                binding.formals.as_single().is_some() && !binding.is_scheme_module()
            }
            other => matches!(other, Item::Comment(..)),
        });
        let keyword = self.keyword(if are_single { "let*" } else { "let*-values" });
        let bindings = items.iter().map(|&item| match item {
            Item::Bind(binding) => {
                let (formals, value) = self.multiple_values(binding, Self::expr);
                self.names.bind(formals.vars());
                let names = match formals.as_single() {
                    Some(var) if are_single => self.binder(var),
                    _ => self.formals(&formals),
                };
                self.at(binding.span, list([names, value]))
            }
            Item::Eval(expr) => list([Value::Null, self.effects(&[expr], "values")]),
            _ => self.item(item),
        });
        [keyword, list(Vec::from_iter(bindings))]
    }

    fn single_bindings(&mut self, bindings: &[Binding], values: Vec<Value>) -> Value {
        let mut forms = Vec::with_capacity(bindings.len());
        for (binding, value) in bindings.iter().zip(values) {
            forms.extend(binding.comment.iter().map(|text| self.at(binding.span, comment(text))));
            let parts: Vec<_> = binding.formals.vars().map(|var| self.binder(var)).collect();
            forms.push(self.at(binding.span, dotted(parts, list([value]))));
        }
        list(forms)
    }

    /// A binding's formals and value. On some hosts only `lambda` can gather values into a list.
    fn multiple_values(&mut self, binding: &Binding, lower: Lower<Self>) -> (Formals, Value) {
        let (formals, value) = (&binding.formals, lower(self, &binding.value));
        if formals.rest.is_none() || self.dialect.binds_rest_of_values {
            return (formals.clone(), value);
        }
        // Nothing else is in the consumer's scope, so its variables need no care.
        let names: Vec<_> = (0..formals.required.len()).map(|n| token(format!("v{n}"))).collect();
        let all = names.iter().cloned().chain([token("rest")]);
        let result = self.keyword_form("values", Vec::from_iter(all));
        let consumer = self.keyword_form("lambda", [dotted(names, token("rest")), result]);
        let producer = self.keyword_form("lambda", [Value::Null, value]);
        let value = self.keyword_form("call-with-values", [producer, consumer]);
        (Formals::fixed(formals.vars().collect()), value)
    }
}

fn are_procedures(bindings: &[Binding]) -> bool {
    bindings.iter().all(|binding| matches!(binding.value.kind, ExprKind::Lambda(..)))
}
