//! Writes the code of a procedural transformer as R6RS, for a host's own expander to run.
//!
//! Its matches become `syntax-case` again. The procedures of libraries that it calls are defined inside it, since
//! a library's own definitions are not there while a client is compiled.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Text;
use crate::base::{Symbol, deeper};
use crate::core::desugar::desugar;
use crate::core::syntax::STANDARD_PREFIX;
use crate::core::{Binding, Expr, ExprKind, Formals, LetKind, Statement, Usage, Var, primitives};
use crate::scheme::catalogue::built_in::r6rs_meaning;
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::syntax::Id;
use crate::sexp::chez::has_held;
use crate::sexp::{Datum, plain_name};
use crate::source::Span;

struct Code<'t, 'a, 's> {
    text: &'t mut Text<'a, 's>,
    names: FxHashMap<Var, Datum>,
    taken: FxHashSet<String>,
    /// For the matches of each pattern, a template for each of its variables.
    templates: FxHashMap<Var, FxHashMap<usize, Datum>>,
    /// Whether the names of the template at hand will be quoted.
    is_quoted: bool,
}

impl Text<'_, '_> {
    /// `None` if it is not of R6RS's kind, or needs what R6RS lacks or a variable that changes.
    pub(super) fn transformer_definition(&mut self, name: Var, procedure: Var) -> Option<Datum> {
        let mut statements = self.with_dependencies(procedure)?;
        desugar(&mut statements, &mut self.expander.cx.session.vars, |_| false);
        let (last, helpers) = statements.split_last()?;
        let value = last.expr().filter(
            |it| !matches!(&it.kind, ExprKind::Lambda(formals, _) if formals.required.len() > 1),
        )?;
        let (names, taken, templates) = Default::default();
        let mut code = Code { text: self, names, taken, templates, is_quoted: false };
        let transformer =
            if helpers.is_empty() { code.expr(value)? } else { code.body(helpers, value)? };
        let name = code.text.hole(Expr::var(name, Span::NONE));
        Some(code.form("define-syntax", [name, transformer]))
    }

    /// The definition of a variable, after all that it needs.
    fn with_dependencies(&self, own: Var) -> Option<Vec<Statement>> {
        let (mut found, mut waiting) = (Vec::<Rc<Statement>>::new(), vec![own]);
        while let Some(var) = waiting.pop() {
            if let Some(definition) = self
                .exporter
                .compile_time
                .get(&var)
                .filter(|it| !found.iter().any(|old| Rc::ptr_eq(old, it)))
            {
                definition.walk(&mut |it| waiting.extend(it.mentioned_var()));
                found.push(definition.clone());
            }
        }
        found.get_mut(1..)?.sort_by_key(|it| it.defined().next());
        found.rotate_left(1);
        Some(found.iter().map(|it| Statement::clone(it)).collect())
    }
}

impl Code<'_, '_, '_> {
    fn standard(&mut self, name: &str) -> Datum {
        self.text.hole(Expr::global(&format!("{STANDARD_PREFIX}{name}"), Span::NONE))
    }

    fn form(&mut self, keyword: &str, parts: impl IntoIterator<Item = Datum>) -> Datum {
        Datum::list([self.standard(keyword)].into_iter().chain(parts))
    }

    /// The ending keeps it apart from the names in templates.
    fn fresh_name(&mut self, stem: &str) -> Datum {
        let stem = plain_name(stem);
        let mut names = (1..)
            .map(|count| if count == 1 { format!("{stem}%") } else { format!("{stem}%{count}") });
        Datum::symbol(&names.find(|it| self.taken.insert(it.clone())).unwrap_or_default())
    }

    fn bind(&mut self, var: Var) -> Datum {
        if !self.names.contains_key(&var) {
            let name = self.fresh_name(self.text.expander.cx.session.vars[var].name.as_str());
            self.names.insert(var, name);
        }
        self.names[&var].clone()
    }

    fn formals(&mut self, formals: &Formals) -> Datum {
        let mut names = Vec::from_iter(formals.vars().map(|it| self.bind(it)));
        match (formals.rest, names.len()) {
            (None, _) => Datum::list(names),
            (_, 1) => names.remove(0),
            _ => Datum::Dotted(names.into()),
        }
    }

    fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Option<Vec<Datum>> {
        exprs.into_iter().map(|it| self.expr(it)).collect()
    }

    fn compound<'e>(
        &mut self,
        keyword: &str,
        parts: impl IntoIterator<Item = &'e Expr>,
    ) -> Option<Datum> {
        self.exprs(parts).map(|it| self.form(keyword, it))
    }

    fn expr(&mut self, expr: &Expr) -> Option<Datum> {
        deeper(|| match &expr.kind {
            ExprKind::Const(
                datum @ (Datum::Bool(_) | Datum::Number(_) | Datum::Char(_) | Datum::String(_)),
            ) => Some(datum.clone()),
            ExprKind::Const(datum) => {
                (!has_held(datum)).then(|| self.form("quote", [datum.clone()]))
            }
            ExprKind::Unspecified => Some(self.form("if", [false, false].map(Datum::Bool))),
            ExprKind::Var(var) => self.names.get(var).cloned(),
            ExprKind::Global(global) => self.global(*global, None),
            ExprKind::Host(value) => (value.usage == Usage::Value
                && value.as_chez_procedure().is_some())
            .then(|| self.text.hole(expr.clone())),
            ExprKind::Set(var, value) => {
                let parts = [self.names.get(var)?.clone(), self.expr(value)?];
                Some(self.form("set!", parts))
            }
            ExprKind::Lambda(..) => self.procedure(expr).map(|it| self.form("lambda", it)),
            ExprKind::Call(operator, operands) => self.call(operator, operands),
            ExprKind::If(test, then, otherwise) => {
                self.compound("if", [test, then].into_iter().chain(otherwise).map(|it| &**it))
            }
            ExprKind::Begin(parts) => self.compound("begin", parts),
            ExprKind::And(parts) => self.compound("and", parts),
            ExprKind::Or(parts) => self.compound("or", parts),
            ExprKind::Let(kind, bindings, body) => match as_match(expr) {
                Some(_) => self.syntax_case(expr),
                None => self.binder(*kind, None, bindings, body),
            },
            ExprKind::Loop(name, bindings, body) => {
                self.binder(LetKind::Parallel, Some(*name), bindings, body)
            }
            ExprKind::Body(statements, result) => self.body(statements, result),
            ExprKind::Cond(clauses, otherwise) => {
                let clauses = clauses
                    .iter()
                    .map(|(test, result)| self.exprs([test, result]).map(Datum::list))
                    .collect::<Option<_>>()?;
                self.with_else("cond", clauses, otherwise.as_deref())
            }
            ExprKind::Case(case) => {
                let mut parts = vec![self.expr(&case.key)?];
                for (data, result) in &case.clauses {
                    parts.push(Datum::list([Datum::list(data.clone()), self.expr(result)?]));
                }
                self.with_else("case", parts, case.otherwise.as_ref())
            }
            _ => None,
        })
    }

    fn with_else(
        &mut self,
        keyword: &str,
        mut parts: Vec<Datum>,
        otherwise: Option<&Expr>,
    ) -> Option<Datum> {
        if let Some(otherwise) = otherwise {
            parts.push(self.compound("else", [otherwise])?);
        }
        Some(self.form(keyword, parts))
    }

    fn procedure(&mut self, lambda: &Expr) -> Option<[Datum; 2]> {
        let ExprKind::Lambda(formals, body) = &lambda.kind else { return None };
        Some([self.formals(formals), self.expr(body)?])
    }

    /// R7RS's procedure serves as R6RS's of its name only in a call that both could take.
    fn global(&mut self, global: Symbol, count: Option<usize>) -> Option<Datum> {
        let name = if global.as_str() == "r6rs:map-syntax" {
            "map".into()
        } else {
            primitives::source_name(global)
        };
        let Meaning::Procedure(standard) = r6rs_meaning(name)? else { return None };
        let fits = count
            .zip(primitives::find(standard))
            .is_none_or(|(count, it)| it.arity.contains(&count));
        (fits && (name.as_str() != "error" || standard == global))
            .then(|| self.standard(name.as_str()))
    }

    fn call(&mut self, operator: &Expr, operands: &[Expr]) -> Option<Datum> {
        let ExprKind::Global(global) = operator.kind else {
            return self.exprs([operator].into_iter().chain(operands)).map(Datum::list);
        };
        match (global.as_str(), operands) {
            ("r6rs:identifier", _) => {
                self.name_in_template(operands).map(|it| self.form("syntax", [it]))
            }
            ("vector-ref", [Expr { kind: ExprKind::Var(matches), .. }, index])
                if self.templates.contains_key(matches) =>
            {
                let template =
                    self.templates[matches].get(&index.as_constant()?.as_index()?)?.clone();
                Some(self.form("syntax", [template]))
            }
            // On the host, the library's variables have other names.
            ("r6rs:datum->syntax", [neighbour, _]) if identifier_operands(neighbour).is_some() => {
                None
            }
            ("case-lambda", _) => {
                let clauses: Vec<_> = operands
                    .iter()
                    .map(|it| self.procedure(it).map(Datum::list))
                    .collect::<Option<_>>()?;
                Some(self.form("case-lambda", clauses))
            }
            ("void", []) => self.expr(&Expr::new(ExprKind::Unspecified, Span::NONE)),
            ("error" | "r7rs:error", _) => self
                .exprs(operands)
                .map(|it| self.form("error", [vec![Datum::Bool(false)], it].concat())),
            (_, [first, rest @ ..]) => {
                let head = identifier_operands(first).and_then(|it| self.meaning_in_template(it));
                let start = [self.global(global, Some(operands.len()))?, self.expr(first)?];
                let was_quoted = self.is_quoted;
                self.is_quoted = match head {
                    Some((_, Meaning::Keyword(Keyword::Quote | Keyword::Quasiquote))) => true,
                    Some((_, Meaning::Keyword(Keyword::Unquote | Keyword::UnquoteSplicing))) => {
                        false
                    }
                    _ => was_quoted,
                };
                let rest = self.exprs(rest);
                self.is_quoted = was_quoted;
                Some(Datum::list(start.into_iter().chain(rest?)))
            }
            (_, []) => Some(Datum::list([self.global(global, Some(0))?])),
        }
    }

    fn meaning_in_template(&self, operands: &[Expr]) -> Option<(Id, Meaning)> {
        let [name, origin, ..] = operands else { return None };
        let (cx, env) = (&*self.text.expander.cx, self.text.env);
        let origin = cx.hygiene.origins.get(origin.as_constant()?.as_index()?);
        let id = Id { name: name.as_constant()?.as_symbol()?, context: origin.context };
        Some((id, cx.lookup(id, origin.home.map_or(env, |it| env.seeing(it))).meaning))
    }

    fn name_in_template(&mut self, operands: &[Expr]) -> Option<Datum> {
        match self.meaning_in_template(operands)? {
            (id, _) if id.is("...") => Some(Datum::list([id.name; 2].map(Datum::Symbol))),
            (id, meaning)
                if self.is_quoted
                    && !matches!(
                        meaning,
                        Meaning::Keyword(Keyword::Unquote | Keyword::UnquoteSplicing)
                    ) =>
            {
                Some(Datum::Symbol(id.name))
            }
            (id, meaning) => self.text.meaning(meaning, id),
        }
    }

    /// Racket gives a variable transformer R6RS's `set!`, and not its own.
    fn literal(&mut self, operands: &[Expr]) -> Option<Datum> {
        match self.meaning_in_template(operands)?.1 {
            Meaning::Keyword(Keyword::Set) => Some(self.standard("set!")),
            _ => self.name_in_template(operands),
        }
    }

    fn binder(
        &mut self,
        kind: LetKind,
        name: Option<Var>,
        bindings: &[Binding],
        body: &Expr,
    ) -> Option<Datum> {
        let has_values = bindings.iter().any(|it| it.formals.as_single().is_none());
        let targets = Vec::from_iter(bindings.iter().map(|it| match it.formals.as_single() {
            Some(var) if !has_values => self.bind(var),
            _ => self.formals(&it.formals),
        }));
        let (name, values) =
            (name.map(|it| self.bind(it)), self.exprs(bindings.iter().map(|it| &it.value))?);
        let clauses = Datum::list(
            targets.into_iter().zip(values).map(|(target, value)| Datum::list([target, value])),
        );
        // Every variable has a name of its own, so none can be captured by binding in turn.
        let keyword = match kind {
            _ if has_values => "let*-values",
            LetKind::Parallel => "let",
            LetKind::Sequential => "let*",
            LetKind::Recursive => "letrec*",
        };
        let body = self.expr(body)?;
        Some(self.form(keyword, name.into_iter().chain([clauses, body])))
    }

    fn body(&mut self, statements: &[Statement], result: &Expr) -> Option<Datum> {
        let bindings = statements.iter().map(|statement| match statement {
            Statement::Define(binding) => binding.formals.as_single().map(|_| binding.clone()),
            other => Some(Binding::single(
                self.text.expander.cx.temporary("effect"),
                other.expr()?.clone(),
                Span::NONE,
            )),
        });
        let bindings: Vec<_> = bindings.collect::<Option<_>>()?;
        self.binder(LetKind::Recursive, None, &bindings, result)
    }

    fn syntax_case(&mut self, expr: &Expr) -> Option<Datum> {
        let Match { matches, operands, fender, result, next } = as_match(expr)?;
        let [subject, description, _, literals @ ..] = operands else { return None };
        let literals: Vec<_> = literals
            .iter()
            .map(|it| self.literal(identifier_operands(it)?))
            .collect::<Option<_>>()?;
        self.templates.entry(matches).or_default();
        let pattern = self.pattern(description.as_constant()?, matches, &literals, 0)?;
        let clause = Datum::list(
            [pattern].into_iter().chain(self.exprs(fender.into_iter().chain([result]))?),
        );
        let mut parts = vec![self.expr(subject)?, Datum::list(literals), clause];
        if !matches!(&next.kind, ExprKind::Call(operator, _) if operator.is_global("r6rs:no-pattern-matches"))
        {
            // The later clauses join this one, unless their literals differ.
            let rest = deeper(|| self.syntax_case(next))?;
            match rest.as_list()? {
                [_, _, literals, clauses @ ..] if *literals == Datum::list([]) => {
                    parts.extend_from_slice(clauses)
                }
                _ => parts.push(Datum::list([Datum::symbol("_"), rest])),
            }
        }
        Some(self.form("syntax-case", parts))
    }

    /// Undoes `describe`, of `syntax_case.rs`.
    fn pattern(
        &mut self,
        description: &Datum,
        matches: Var,
        literals: &[Datum],
        depth: usize,
    ) -> Option<Datum> {
        let mut part = |it: &Datum, depth| deeper(|| self.pattern(it, matches, literals, depth));
        Some(match description {
            Datum::Bool(_) => Datum::symbol("_"),
            Datum::List(items) => {
                Datum::list(items.iter().map(|it| part(it, depth)).collect::<Option<Vec<_>>>()?)
            }
            Datum::Dotted(items) => {
                let mut items: Vec<_> =
                    items.iter().map(|it| part(it, depth)).collect::<Option<_>>()?;
                let tail = items.pop()?;
                Datum::with_tail(items, tail)
            }
            Datum::Vector(parts) => match (parts.first()?.as_symbol()?.as_str(), &parts[1..]) {
                ("each", [item, rest, ..]) => Datum::with_tail(
                    vec![part(item, depth + 1)?, Datum::symbol("...")],
                    part(rest, depth)?,
                ),
                ("literal", [index]) => literals.get(index.as_index()?)?.clone(),
                ("vector", [items]) => Datum::Vector(part(items, depth)?.as_list()?.into()),
                (_, atom) => atom.first()?.clone(),
            },
            index => {
                let name = self.fresh_name("part");
                let template = (0..depth)
                    .fold(name.clone(), |inner, _| Datum::list([inner, Datum::symbol("...")]));
                self.templates.get_mut(&matches)?.insert(index.as_index()?, template);
                name
            }
        })
    }
}

fn identifier_operands(expr: &Expr) -> Option<&[Expr]> {
    let ExprKind::Call(operator, operands) = &expr.kind else { return None };
    operator.is_global("r6rs:identifier").then_some(operands)
}

/// One clause of a `syntax-case`, as the expander has compiled it.
struct Match<'e> {
    matches: Var,
    operands: &'e [Expr],
    fender: Option<&'e Expr>,
    result: &'e Expr,
    next: &'e Expr,
}

fn as_match(expr: &Expr) -> Option<Match<'_>> {
    let ExprKind::Let(_, bindings, body) = &expr.kind else { return None };
    let (binding, ExprKind::If(test, result, Some(next))) = (bindings.first()?, &body.kind) else {
        return None;
    };
    let ExprKind::Call(operator, operands) = &binding.value.kind else { return None };
    let fender = if let ExprKind::And(both) = &test.kind { both.last() } else { None };
    operator.is_global("r6rs:match-syntax").then_some(Match {
        matches: binding.formals.as_single()?,
        operands,
        fender,
        result,
        next,
    })
}
