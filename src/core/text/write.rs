//! Writes the core tree as data. A variable is written as its number.

use rustc_hash::FxHashMap;

use crate::base::{Symbol, deeper};
use crate::core::Usage;
use crate::core::derived::{Clause, Element, Outcome};
use crate::core::records::{Field, Parent, Record};
use crate::core::{Binding, Expr, ExprKind, Formals, LetKind, Statement, Var, Vars};
use crate::sexp::Datum;
use crate::source::Span;

/// The number of a file, and a line in it.
pub type Place = (usize, usize);

/// With a way to find places, and the place of the enclosing expression. With none, it writes only
/// what the code means, for a fingerprint: no place and no comment.
struct Writer<'a>(Option<&'a dyn Fn(Span) -> Option<Place>>, Option<Place>);

pub fn write_statement(statement: &Statement, place_of: &dyn Fn(Span) -> Option<Place>) -> Datum {
    Writer(Some(place_of), None).statement(statement)
}

pub fn write_meaning(statement: &Statement) -> Datum {
    Writer(None, None).statement(statement)
}

/// Writes an expression that has no free variable, alike whatever its variables are called.
pub fn write_closed(value: &Expr) -> Datum {
    let (mut vars, mut numbers) = (Vars::default(), FxHashMap::default());
    let mut value = value.clone();
    value.map_vars(&mut |old| {
        *numbers.entry(old).or_insert_with(|| vars.fresh(Symbol::new(""), Span::NONE))
    });
    Writer(None, None).expr(&value)
}

impl Writer<'_> {
    pub fn statement(&self, statement: &Statement) -> Datum {
        match statement {
            Statement::Define(binding) => Datum::tagged(
                if binding.is_module && self.0.is_some() { "module" } else { "define" },
                self.binding_parts(binding),
            ),
            Statement::Eval(value) => Datum::tagged("eval", [self.expr(value)]),
            Statement::Heading(text, _) => Datum::tagged("comment", [Datum::string(text)]),
            Statement::Enter(module) => Datum::tagged(
                "enter",
                [Datum::string(&module.heading)].into_iter().chain(module.name.map(Datum::Symbol)),
            ),
            Statement::Leave => Datum::tagged("leave", []),
        }
    }

    /// A line is written only where it is not that of the expression around.
    fn expr(&self, value: &Expr) -> Datum {
        let place =
            self.0.and_then(|place_of| place_of(value.span)).filter(|&it| Some(it) != self.1);
        let written = Writer(self.0, place.or(self.1)).form(value);
        match place {
            Some((file, line)) => {
                Datum::tagged("at", [Datum::index(file), Datum::index(line), written])
            }
            None => written,
        }
    }

    fn form(&self, value: &Expr) -> Datum {
        let (expr, bindings) = (|it: &Expr| self.expr(it), |it: &[Binding]| self.bindings(it));
        deeper(|| match &value.kind {
            ExprKind::Const(datum) => Datum::tagged("quote", [datum.clone()]),
            ExprKind::Unspecified => Datum::tagged("unspecified", []),
            ExprKind::Var(it) => var(*it),
            ExprKind::Global(name) => Datum::Symbol(*name),
            ExprKind::Host(it) => {
                let usage = match &it.usage {
                    Usage::Value => Vec::new(),
                    Usage::Literal(datum) => vec![datum.clone()],
                    Usage::Form(form) => {
                        vec![form.template.clone(), Datum::list(form.definitions.clone())]
                    }
                };
                Datum::tagged(
                    "host",
                    [it.library.clone(), Datum::Symbol(it.name)].into_iter().chain(usage),
                )
            }
            ExprKind::Set(target, value) => Datum::tagged("set!", [var(*target), expr(value)]),
            ExprKind::Lambda(list, body) => Datum::tagged("lambda", [formals(list), expr(body)]),
            ExprKind::Call(operator, operands) => {
                Datum::tagged("call", std::iter::once(&**operator).chain(operands).map(expr))
            }
            ExprKind::If(test, then, otherwise) => {
                Datum::tagged("if", [test, then].into_iter().chain(otherwise).map(|it| expr(it)))
            }
            ExprKind::Begin(parts) => Datum::tagged("begin", parts.iter().map(expr)),
            ExprKind::And(parts) => Datum::tagged("and", parts.iter().map(expr)),
            ExprKind::Or(parts) => Datum::tagged("or", parts.iter().map(expr)),
            ExprKind::Let(kind, list, body) => {
                let keyword = match kind {
                    LetKind::Parallel => "let",
                    LetKind::Sequential => "let*",
                    LetKind::Recursive => "letrec*",
                };
                Datum::tagged(keyword, [bindings(list), expr(body)])
            }
            ExprKind::Loop(name, list, body) => {
                Datum::tagged("loop", [var(*name), bindings(list), expr(body)])
            }
            ExprKind::Body(statements, result) => {
                let statements = Datum::list(statements.iter().map(|it| self.statement(it)));
                Datum::tagged("body", [statements, expr(result)])
            }
            ExprKind::Cond(clauses, otherwise) => {
                let clauses =
                    clauses.iter().map(|(test, then)| Datum::list([expr(test), expr(then)]));
                let otherwise = otherwise.as_deref().map(expr);
                Datum::tagged("cond", [Datum::list(clauses)].into_iter().chain(otherwise))
            }
            ExprKind::Case(case) => {
                let clauses = case.clauses.iter().map(|(data, then)| {
                    Datum::list([Datum::list(data.iter().cloned()), expr(then)])
                });
                let parts = [expr(&case.key), Datum::list(clauses)];
                Datum::tagged("case", parts.into_iter().chain(case.otherwise.as_ref().map(expr)))
            }
            ExprKind::Do(it) => {
                let steps = Datum::list(it.steps.iter().map(|step| self.optional(step)));
                let head =
                    [bindings(&it.bindings), steps, expr(&it.test), self.optional(&it.result)];
                Datum::tagged("do", head.into_iter().chain(it.commands.iter().map(expr)))
            }
            ExprKind::Guard(it) => {
                let clauses = Datum::list(it.clauses.iter().map(|it| self.clause(it)));
                Datum::tagged(
                    "guard",
                    [var(it.var), clauses, self.optional(&it.otherwise), expr(&it.body)],
                )
            }
            ExprKind::Parameterize(it) => {
                let settings = it.settings.iter().map(|pair| Datum::list(pair.iter().map(expr)));
                Datum::tagged("parameterize", [Datum::list(settings), expr(&it.body)])
            }
            ExprKind::Quasiquote(it) => {
                let element = |it: &Element| {
                    Datum::tagged(if it.is_spliced { "splice" } else { "item" }, [expr(&it.value)])
                };
                let word = if it.is_vector { "quasivector" } else { "quasilist" };
                Datum::tagged(
                    word,
                    [Datum::list(it.elements.iter().map(element)), self.optional(&it.tail)],
                )
            }
            ExprKind::Record(record) => self.record(record),
            ExprKind::Macro(_) => unreachable!("only a whole library has exported macros"),
        })
    }

    /// A list of the expression, or an empty one.
    fn optional(&self, value: &Option<Expr>) -> Datum {
        Datum::list(value.iter().map(|it| self.expr(it)))
    }

    fn clause(&self, Clause { test, outcome }: &Clause) -> Datum {
        match outcome {
            Outcome::Result(result) => {
                Datum::tagged("then", [test, result].map(|it| self.expr(it)))
            }
            Outcome::Receiver(to) => Datum::tagged("=>", [test, to].map(|it| self.expr(it))),
            Outcome::Test => Datum::tagged("test", [self.expr(test)]),
        }
    }

    fn record(&self, record: &Record) -> Datum {
        let field = |it: &Field| {
            Datum::list([
                Datum::Symbol(it.name),
                Datum::Bool(it.has_accessor),
                Datum::Bool(it.has_modifier),
            ])
        };
        let mut parts =
            vec![Datum::Symbol(record.name), Datum::list(record.fields.iter().map(field))];
        let Some(clauses) = &record.r6rs else {
            let given = record.constructor.as_ref().map(|it| it.iter().copied().map(Datum::index));
            parts.extend([
                given.map_or(Datum::Bool(false), Datum::list),
                Datum::Bool(record.has_predicate),
            ]);
            return Datum::tagged("record", parts);
        };
        parts.push(match &clauses.parent {
            Some(Parent::Defined(descriptors)) => {
                Datum::list(descriptors.iter().map(|it| self.expr(it)))
            }
            Some(Parent::Standard(global)) => Datum::Symbol(*global),
            None => Datum::Bool(false),
        });
        parts.push(self.optional(&clauses.protocol));
        parts.push(clauses.uid.map_or(Datum::Bool(false), Datum::Symbol));
        parts.extend([clauses.is_sealed, clauses.is_opaque, clauses.is_condition].map(Datum::Bool));
        Datum::tagged("r6rs-record", parts)
    }

    fn bindings(&self, list: &[Binding]) -> Datum {
        Datum::list(list.iter().map(|binding| Datum::list(self.binding_parts(binding))))
    }

    fn binding_parts(&self, binding: &Binding) -> impl Iterator<Item = Datum> {
        let comment = binding.comment.as_deref().filter(|_| self.0.is_some()).map(Datum::string);
        [formals(&binding.formals), self.expr(&binding.value)].into_iter().chain(comment)
    }
}

fn var(it: Var) -> Datum {
    Datum::index(it.index())
}

fn formals(list: &Formals) -> Datum {
    let rest = list.rest.map(|rest| Datum::tagged("rest", [var(rest)]));
    Datum::list(list.required.iter().copied().map(var).chain(rest))
}
