//! Expands expressions into the core tree.
//!
//! A function that returns nothing has reported why.

mod binding;
mod body;
mod control;
mod definition;
mod quotation;
mod record;
mod standard;

pub use definition::built_in_form;

use super::codes;
use super::expander::Expander;
use super::macros::cost;
use super::meaning::{Keyword, Meaning};
use super::names::{Reference, Resolved};
use super::reader::is_circle_mark;
use super::syntax::{Id, Kind, Syntax};
use crate::base::{Symbol, deeper};
use crate::core::{Expr, ExprKind, HostValue, LetKind, Var};
use crate::diagnostic::Diagnostic;
use crate::sexp::{Datum, is_racket_keyword};
use crate::source::Span;

/// A use of a built-in keyword.
#[derive(Clone, Copy)]
pub struct Special<'a> {
    pub keyword: Keyword,
    pub operands: &'a [Syntax],
    pub span: Span,
}

impl Expander<'_> {
    pub fn expression(&mut self, form: &Syntax) -> Expr {
        let expansion = self.here.expansion;
        self.budget.nesting += 1;
        let expanded = match self.spend(cost::EXPRESSION + cost::of_atom(form), form.span) {
            Some(()) if form.children().is_empty() => self.try_expression(form),
            Some(()) => deeper(|| self.try_expression(form)),
            None => None,
        };
        self.budget.nesting -= 1;
        self.here.expansion = expansion;
        // A variable that nothing defines keeps `-O` from trusting code with a hole in it.
        expanded.unwrap_or_else(|| Expr::var(self.temporary("unknown"), form.span))
    }

    pub fn expressions(&mut self, forms: &[Syntax]) -> Vec<Expr> {
        forms.iter().map(|form| self.expression(form)).collect()
    }

    /// One or more expressions, run in order.
    pub fn sequence(&mut self, forms: &[Syntax], span: Span) -> Expr {
        match forms {
            [only] => self.expression(only),
            _ => Expr::new(ExprKind::Begin(self.expressions(forms)), span),
        }
    }

    pub fn temporary(&mut self, name: &str) -> Var {
        self.session.vars.fresh(Symbol::new(name), Span::NONE)
    }

    fn try_expression(&mut self, form: &Syntax) -> Option<Expr> {
        let mut expanded;
        let mut form = form;
        loop {
            let Some(head) = form.head() else { return self.leaf(form) };
            let Some(reference) = self.reference(head) else {
                let operator = self.expression(head);
                return self.call(operator, form);
            };
            let resolved = self.resolve(reference, false);
            match resolved.meaning {
                Meaning::Macro(used) => {
                    expanded = self.expand(used, form)?;
                    form = &expanded;
                }
                Meaning::Keyword(keyword) => {
                    let special = self.special(keyword, form)?;
                    return self.special_expression(special, form);
                }
                Meaning::Unknown => {
                    self.doubt(form);
                    return None;
                }
                _ => {
                    let mut operator = self.value(reference, resolved)?;
                    if self.session.settings().locates_faults {
                        operator.span = reference.span;
                    }
                    return self.call(operator, form);
                }
            }
        }
    }

    fn leaf(&mut self, form: &Syntax) -> Option<Expr> {
        match &form.kind {
            Kind::Name(id) => self.variable(Reference { id: *id, item: None, span: form.span }),
            Kind::Atom(datum) => Some(Expr::constant(datum.clone(), form.span)),
            Kind::Vector(parts)
                if is_circle_mark(form)
                    && parts.last().is_some_and(|it| !matches!(it.kind, Kind::Vector(_))) =>
            {
                self.fail(
                    Diagnostic::error(codes::MALFORMED, "only a literal may contain itself")
                        .at(form.span, "")
                        .help("quote it"),
                )
            }
            Kind::Vector(_) => self.quoted(form, form.span),
            Kind::List(_) | Kind::Dotted(_) => self.fail(
                Diagnostic::error(codes::MALFORMED, "`()` is a call with no procedure")
                    .at(form.span, "")
                    .help("the empty list is written `'()`"),
            ),
        }
    }

    fn variable(&mut self, reference: Reference) -> Option<Expr> {
        let resolved = self.resolve(reference, false);
        self.value(reference, resolved)
    }

    fn value(&mut self, reference: Reference, resolved: Resolved) -> Option<Expr> {
        let span = self.visible_span(reference.id, reference.span);
        match resolved.meaning {
            Meaning::Variable(var) => Some(Expr::var(var, span)),
            Meaning::Procedure(name) => Some(self.procedure(name, span)),
            _ => self.report_not_a_value(reference, resolved),
        }
    }

    fn call(&mut self, operator: Expr, form: &Syntax) -> Option<Expr> {
        let Some([_, operands @ ..]) = form.as_list() else {
            return self.fail(
                Diagnostic::error(codes::MALFORMED, "a call cannot have a dot in it")
                    .at(form.span, "")
                    .help("to pass a list of arguments use `apply`; to write a pair, quote it"),
            );
        };
        let is_hosts =
            matches!(operator.kind, ExprKind::Global(name) if HostValue::of(name).is_some());
        let operands =
            if is_hosts { self.keyed_operands(operands) } else { self.expressions(operands) };
        Some(Expr::call(operator, operands, form.span))
    }

    /// In a call of the host's own procedure, Racket's `#:key` may stand before an operand.
    fn keyed_operands(&mut self, operands: &[Syntax]) -> Vec<Expr> {
        let mut awaits_value = false;
        let operand = |(at, form): (usize, &Syntax)| {
            let may_be_key = !awaits_value && at + 1 < operands.len();
            let key = form.as_id().filter(|id| may_be_key && is_racket_keyword(id.name.as_str()));
            awaits_value = key.is_some();
            match key {
                Some(id) => {
                    Expr::new(ExprKind::Global(HostValue::keyword(id.name).global()), form.span)
                }
                None => self.expression(form),
            }
        };
        operands.iter().enumerate().map(operand).collect()
    }

    pub fn special<'a>(&mut self, keyword: Keyword, form: &'a Syntax) -> Option<Special<'a>> {
        match form.as_list() {
            Some([_, operands @ ..]) => Some(Special { keyword, operands, span: form.span }),
            _ => self.malformed(keyword, form.span, "this form cannot have a dot in it"),
        }
    }

    fn special_expression(&mut self, form: Special, whole: &Syntax) -> Option<Expr> {
        let Special { keyword, operands, span } = form;
        let kind = match (keyword, operands) {
            (Keyword::Quote, [datum]) => return self.quoted(datum, span),
            (Keyword::Quasiquote, [template]) => return self.quasiquoted(template),
            (Keyword::Access, [interface, item]) => return self.access(interface, item, span),
            (Keyword::Lambda, _) => self.lambda(form)?,
            (Keyword::If, _) => self.conditional(form)?,
            (Keyword::Set, [target, value]) => self.assignment(target, value)?,
            (Keyword::Begin, [_, ..]) => return Some(self.sequence(operands, span)),
            (Keyword::Let, [name, ..]) if name.as_id().is_some() => self.named_let(form)?,
            (Keyword::Let | Keyword::LetValues, _) => self.binder(LetKind::Parallel, form)?,
            (Keyword::LetStar | Keyword::LetStarValues, _) => {
                self.binder(LetKind::Sequential, form)?
            }
            (Keyword::Letrec | Keyword::LetrecStar, _) => self.binder(LetKind::Recursive, form)?,
            (Keyword::LetSyntax | Keyword::LetrecSyntax, _) => return self.syntax_binder(form),
            (Keyword::Do, _) => self.do_loop(form)?,
            (Keyword::Cond, [_, ..]) => return self.cond(form),
            (Keyword::Case, [key, clauses @ ..]) if !clauses.is_empty() => {
                self.case(key, clauses, span)?
            }
            (Keyword::And | Keyword::Or, []) => {
                ExprKind::Const(Datum::Bool(keyword == Keyword::And))
            }
            (Keyword::And, _) => ExprKind::And(self.expressions(operands)),
            (Keyword::Or, _) => ExprKind::Or(self.expressions(operands)),
            (Keyword::When | Keyword::Unless, [test, body @ ..]) if !body.is_empty() => {
                self.one_armed(keyword, test, body, span)
            }
            (Keyword::Delay, [delayed]) => return Some(self.delay(delayed, span)),
            _ => return self.standard_expression(form, whole),
        };
        Some(Expr::new(kind, span))
    }

    fn access(&mut self, interface: &Syntax, item: &Syntax, span: Span) -> Option<Expr> {
        match (interface.as_id(), item.as_id()) {
            (Some(id), Some(item)) => self.variable(Reference { id, item: Some(item.name), span }),
            _ => self.malformed(Keyword::Access, span, "`access` takes two names"),
        }
    }

    fn assignment(&mut self, target: &Syntax, value: &Syntax) -> Option<ExprKind> {
        let Some(reference) = self.reference(target) else {
            return self.malformed(Keyword::Set, target.span, "only a variable can be assigned");
        };
        let (var, value) = (self.assignable(reference), self.expression(value));
        Some(ExprKind::Set(var?, Box::new(value)))
    }

    /// Reports a keyword that has no place in an expression, or has the wrong number of operands.
    pub fn misused<T>(&mut self, Special { keyword, operands, span }: Special) -> Option<T> {
        let name = keyword.name();
        let misplaced = |message: String| Diagnostic::error(codes::MISPLACED, message).at(span, "");
        let defined = operands.first().and_then(|first| first.head().unwrap_or(first).as_id());
        self.reports
            .doubted
            .extend(defined.filter(|_| keyword.is_definition()).map(|id: Id| id.name));
        self.fail(match keyword {
            Keyword::Interface | Keyword::Module | Keyword::MetaModule => {
                misplaced(format!("`{name}` may stand only at the top level of a program or a module"))
                    .help("move it out, or look for a bracket that is missing before it")
            }
            _ if keyword.is_definition() => misplaced("a definition stands where an expression is needed".into())
                .note("definitions belong at the top level, or in the body of a `lambda`, `let` or `define`")
                .help("use `let` for a local name, or `set!` to change one"),
            Keyword::Unquote | Keyword::UnquoteSplicing => misplaced("this comma is outside any quasiquotation".into())
                .help("start the template with a backquote, `` ` ``, not with `'`; operands are separated by spaces alone"),
            Keyword::Else | Keyword::Arrow | Keyword::SyntaxRules | Keyword::Ellipsis | Keyword::Underscore
            | Keyword::ExplicitRenaming | Keyword::SyntacticClosures | Keyword::ReverseClosures
            | Keyword::ForTransformers => {
                misplaced(format!("`{name}` is out of place")).note(format!("it is written {}", keyword.shape()))
            }
            _ => {
                let count = operands.len();
                let plural = if count == 1 { "" } else { "s" };
                let problem = format!("`{name}` cannot take {count} operand{plural}");
                super::report::malformed(keyword, span, &problem)
            }
        })
    }
}
