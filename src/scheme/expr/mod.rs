//! Expands expressions into the core tree.
//!
//! A function that returns nothing has reported why.

mod binding;
mod body;
mod control;
mod definition;
mod enumeration;
mod quotation;
mod r6rs_record;
mod record;
mod standard;
mod syntax_case;
mod syntax_forms;
mod values;

pub use definition::built_in_form;
pub use values::Source;

use self::r6rs_record::is_condition_type;
use super::codes;
use super::expander::Expander;
use super::macros::cost;
use super::meaning::{Keyword, Meaning};
use super::names::{Reference, Resolved};
use super::reader::is_circle_mark;
use super::scopes::Env;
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
    pub env: Env,
}

impl Expander<'_> {
    pub fn expression(&mut self, form: &Syntax, env: Env) -> Expr {
        let expansion = self.here.expansion;
        self.budget.nesting += 1;
        let expanded = match self.spend(cost::EXPRESSION, form.span) {
            Some(()) if form.children().is_empty() => self.try_expression(form, env),
            Some(()) => deeper(|| self.try_expression(form, env)),
            None => None,
        };
        self.budget.nesting -= 1;
        self.here.expansion = expansion;
        // A variable that nothing defines keeps `-O` from trusting code with a hole in it.
        expanded.unwrap_or_else(|| Expr::var(self.temporary("unknown"), form.span))
    }

    pub fn expressions(&mut self, forms: &[Syntax], env: Env) -> Vec<Expr> {
        forms.iter().map(|form| self.expression(form, env)).collect()
    }

    /// One or more expressions, run in order.
    pub fn sequence(&mut self, forms: &[Syntax], span: Span, env: Env) -> Expr {
        match forms {
            [only] => self.expression(only, env),
            _ => Expr::new(ExprKind::Begin(self.expressions(forms, env)), span),
        }
    }

    pub fn temporary(&mut self, name: &str) -> Var {
        self.session.vars.fresh(Symbol::new(name), Span::NONE)
    }

    fn try_expression(&mut self, form: &Syntax, env: Env) -> Option<Expr> {
        let mut expanded;
        let mut form = form;
        loop {
            self.spend(cost::of_atom(form), form.span)?;
            let Some(reference) = self.reference(form.head().unwrap_or(form), env) else {
                let Some(head) = form.head() else { return self.leaf(form, env) };
                let operator = self.expression(head, env);
                return self.call(operator, form, env);
            };
            let resolved = self.resolve(reference, false);
            match resolved.meaning {
                Meaning::Macro(used) if self.takes_use(used, form)? => {
                    expanded = self.expand(used, form, env)?;
                    form = &expanded;
                }
                _ if form.head().is_none() => return self.value(reference, resolved),
                Meaning::Keyword(keyword) => {
                    let special = self.special(keyword, form, env)?;
                    return self.special_expression(special, form);
                }
                Meaning::Unknown => {
                    self.note_maybe_defined(form);
                    return None;
                }
                _ => {
                    let Some(mut operator) = self.value(reference, resolved) else {
                        self.note_maybe_defined(form);
                        return None;
                    };
                    if self.session.settings().locates_faults {
                        operator.span = reference.span;
                    }
                    return self.call(operator, form, env);
                }
            }
        }
    }

    fn leaf(&mut self, form: &Syntax, env: Env) -> Option<Expr> {
        match &form.kind {
            Kind::Name(id) => self.variable(Reference::to(*id, form.span, env)),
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
            Kind::Vector(_) => self.quoted(form, form.span, env),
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
            Meaning::Procedure(_) | Meaning::Host(..) => {
                self.refuse_syntax_of_host(resolved.meaning, reference)?;
                self.built_in_value(resolved.meaning, span)
            }
            _ => self.report_not_a_value(reference, resolved),
        }
    }

    pub fn refuse_use_of_hosts_macro(&mut self, form: &Syntax, env: Env) -> Option<()> {
        let Some(head) = form.head().and_then(|it| self.reference(it, env)) else {
            return Some(());
        };
        let meaning = self.find(head).meaning;
        self.refuse_syntax_of_host(meaning, head).or_else(|| {
            self.note_maybe_defined(form);
            None
        })
    }

    /// `None` if it is neither a built-in procedure nor a host's value.
    pub fn built_in_value(&mut self, meaning: Meaning, span: Span) -> Option<Expr> {
        match meaning {
            Meaning::Procedure(global) => Some(self.procedure(global, span)),
            Meaning::Host(library, name) => Some(Expr::new(
                ExprKind::Host(self.libraries.of_hosts.value(library, name).into()),
                span,
            )),
            _ => None,
        }
    }

    fn refuse_syntax_of_host(&mut self, meaning: Meaning, reference: Reference) -> Option<()> {
        let error = match meaning {
            Meaning::Host(library, name) => {
                let value = self.libraries.of_hosts.value(library, name);
                if !value.is_syntax() {
                    return Some(());
                }
                let message =
                    format!("`{}` is a macro of {}", value.name, value.hosts()[0].title());
                Diagnostic::error(codes::HOST_SYNTAX, message)
                    .note("letstar expands every macro itself, so it can take only a host's values")
                    .help("define it with `syntax-rules` or `syntax-case`, or import a library that does")
            }
            Meaning::Procedure(global) if is_condition_type(global) => {
                let message = format!("`{reference}` is a condition type, not a value");
                Diagnostic::error(codes::NOT_A_VALUE, message)
                    .help(format!("write `(record-type-descriptor {reference})`"))
            }
            _ => return Some(()),
        };
        self.fail(error.at(reference.span, ""))
    }

    fn call(&mut self, operator: Expr, form: &Syntax, env: Env) -> Option<Expr> {
        let Some([_, operands @ ..]) = form.as_list() else {
            return self.fail(
                Diagnostic::error(codes::MALFORMED, "a call cannot have a dot in it")
                    .at(form.span, "")
                    .help("to pass a list of arguments use `apply`; to write a pair, quote it"),
            );
        };
        let operands = if matches!(operator.kind, ExprKind::Host(_)) {
            self.keyed_operands(operands, env)
        } else {
            self.expressions(operands, env)
        };
        Some(Expr::call(operator, operands, form.span))
    }

    /// In a call of the host's own procedure, Racket's `#:key` may stand before an operand.
    fn keyed_operands(&mut self, operands: &[Syntax], env: Env) -> Vec<Expr> {
        let mut awaits_value = false;
        let operand = |(at, form): (usize, &Syntax)| {
            let may_be_key = !awaits_value && at + 1 < operands.len();
            let key = form.as_id().filter(|id| may_be_key && is_racket_keyword(id.name.as_str()));
            awaits_value = key.is_some();
            match key {
                Some(id) => {
                    Expr::new(ExprKind::Host(HostValue::keyword(id.name).into()), form.span)
                }
                None => self.expression(form, env),
            }
        };
        operands.iter().enumerate().map(operand).collect()
    }

    pub fn special<'a>(
        &mut self,
        keyword: Keyword,
        form: &'a Syntax,
        env: Env,
    ) -> Option<Special<'a>> {
        match form.as_list() {
            Some([_, operands @ ..]) => Some(Special { keyword, operands, span: form.span, env }),
            _ => self.malformed(keyword, form.span, "this form cannot have a dot in it"),
        }
    }

    fn special_expression(&mut self, form: Special, whole: &Syntax) -> Option<Expr> {
        let Special { keyword, operands, span, env } = form;
        let kind = match (keyword, operands) {
            (Keyword::Quote, [datum]) => return self.quoted(datum, span, env),
            (Keyword::Quasiquote, [template]) => return self.quasiquoted(template, env),
            (Keyword::Access, [interface, item]) => return self.access(interface, item, span, env),
            (Keyword::Lambda, _) => self.lambda(form)?,
            (Keyword::If, _) => self.conditional(form)?,
            (Keyword::Set, [target, value]) => return self.assignment(target, value, whole, env),
            (Keyword::Begin, [_, ..]) => return Some(self.sequence(operands, span, env)),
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
                self.case(key, clauses, span, env)?
            }
            (Keyword::And | Keyword::Or, []) => {
                ExprKind::Const(Datum::Bool(keyword == Keyword::And))
            }
            (Keyword::And, _) => ExprKind::And(self.expressions(operands, env)),
            (Keyword::Or, _) => ExprKind::Or(self.expressions(operands, env)),
            (Keyword::When | Keyword::Unless, [test, body @ ..]) if !body.is_empty() => {
                self.one_armed(keyword, test, body, span, env)
            }
            (Keyword::Delay, [delayed]) => return Some(self.delay(delayed, span, env)),
            _ => return self.standard_expression(form, whole),
        };
        Some(Expr::new(kind, span))
    }

    fn access(&mut self, interface: &Syntax, item: &Syntax, span: Span, env: Env) -> Option<Expr> {
        match (interface.as_id(), item.as_id()) {
            (Some(id), Some(item)) => {
                self.variable(Reference { id, item: Some(item.name), span, env })
            }
            _ => self.malformed(Keyword::Access, span, "`access` takes two names"),
        }
    }

    fn assignment(
        &mut self,
        target: &Syntax,
        value: &Syntax,
        whole: &Syntax,
        env: Env,
    ) -> Option<Expr> {
        let Some(reference) = self.reference(target, env) else {
            return self.malformed(Keyword::Set, target.span, "only a variable can be assigned");
        };
        if let Some(Meaning::Macro(used)) = self.resolve_syntax(reference)
            && self.takes_assignment(used)?
        {
            let expanded = self.expand(used, whole, env)?;
            return Some(self.expression(&expanded, env));
        }
        let (var, value) = (self.assignable(reference), self.expression(value, env));
        Some(Expr::new(ExprKind::Set(var?, Box::new(value)), whole.span))
    }

    /// Reports a keyword that has no place in an expression, or has the wrong number of operands.
    pub fn misused<T>(&mut self, Special { keyword, operands, span, .. }: Special) -> Option<T> {
        let name = keyword.name();
        let misplaced = |message: String| Diagnostic::error(codes::MISPLACED, message).at(span, "");
        let defined = operands.first().and_then(|first| first.head().unwrap_or(first).as_id());
        self.reports
            .maybe_defined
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
            _ if keyword.is_auxiliary()
                || keyword.transformer_maker().is_some()
                || matches!(keyword, Keyword::SyntaxRules | Keyword::ForTransformers) =>
            {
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
