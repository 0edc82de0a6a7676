//! Expands expressions into the core tree.
//!
//! A function that returns `None` has reported why.

mod binding;
pub mod body;
mod chez;
mod control;
pub mod declarations;
pub mod export;
mod macros;
mod quotation;
mod records;
pub mod resolve;
mod standard;
mod syntax_case;
mod syntax_forms;

use self::body::Defined;
use self::resolve::Resolved;
use crate::base::deeper;
use crate::core::{Expr, ExprKind, HostValue, LetKind};
use crate::scheme::catalogue::name::LibraryName;
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::budget::cost;
use crate::scheme::compilation::flaws::Flaw;
use crate::scheme::compilation::lookup::Reference;
use crate::scheme::compilation::special::Special;
use crate::scheme::env::Env;
use crate::scheme::forms::problems::FormProblem;
use crate::scheme::forms::r6rs_record::is_condition_type;
use crate::scheme::ids::{MacroId, ModuleId, OUTERMOST};
use crate::scheme::libraries::sets::ImportSet;
use crate::scheme::macros::procedure::Call;
use crate::scheme::meaning::{Item, Keyword, Meaning};
use crate::scheme::reader::is_circle_mark;
use crate::scheme::syntax::{Kind, Syntax};
use crate::scheme::tables::macros::Convention;
use crate::sexp::{Datum, is_racket_keyword};
use crate::source::Span;

pub struct Expander<'a> {
    pub cx: &'a mut Compilation,
    pub top: &'a mut dyn TopLevel,
}

/// All that an expression can ask of the top level. An answer may take the expansion of other modules.
pub trait TopLevel {
    /// What a module exports as an item, or `Meaning::Unknown`.
    fn exported_by(&mut self, cx: &mut Compilation, module: ModuleId, item: Item) -> Meaning;
    fn load_library(
        &mut self,
        cx: &mut Compilation,
        name: &LibraryName,
        env: Env,
    ) -> Option<ModuleId>;
    fn can_import(&mut self, cx: &mut Compilation, name: &LibraryName, env: Env) -> bool;
    /// The names of a library, which is then to run before the top-level form at `env`.
    fn import_library(
        &mut self,
        cx: &mut Compilation,
        name: &Syntax,
        env: Env,
    ) -> Option<ImportSet>;
    /// Runs a definition or an expression while compiling: a procedure's when it is needed, any other at once.
    fn define_meta(&mut self, cx: &mut Compilation, defined: Defined, span: Span, env: Env);
    /// The code for a constant that holds objects of a transformer's.
    fn remake(&mut self, cx: &mut Compilation, datum: &Datum, span: Span, env: Env)
    -> Option<Expr>;
    /// Reports the faults of a procedural transformer.
    fn check_transformer(&mut self, cx: &mut Compilation, checked: MacroId);
    fn convention(&mut self, cx: &mut Compilation, used: MacroId) -> Option<Convention>;
    /// Calls a procedural transformer.
    fn transform(&mut self, cx: &mut Compilation, call: Call) -> Option<Syntax>;
}

impl Expander<'_> {
    pub fn expression(&mut self, form: &Syntax, env: Env) -> Expr {
        self.cx.budget.nesting += 1;
        let expanded = match self.cx.spend(cost::EXPRESSION, form.span, env) {
            Some(()) if form.children().is_empty() => self.try_expression(form, env),
            Some(()) => deeper(|| self.try_expression(form, env)),
            None => None,
        };
        self.cx.budget.nesting -= 1;
        // A variable that nothing defines keeps `-O` from trusting code with a hole in it.
        expanded.unwrap_or_else(|| Expr::var(self.cx.temporary("unknown"), form.span))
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

    fn try_expression(&mut self, form: &Syntax, mut env: Env) -> Option<Expr> {
        let mut expanded;
        let mut form = form;
        loop {
            self.cx.spend(cost::of_atom(form), form.span, env)?;
            let Some(reference) = self.cx.reference(form.head().unwrap_or(form), env) else {
                let Some(head) = form.head() else { return self.leaf(form, env) };
                let operator = self.expression(head, env);
                return self.call(operator, form, env);
            };
            let resolved = self.resolve(reference, false);
            match resolved.meaning {
                Meaning::Macro(used) if self.takes_use(used, form)? => {
                    (expanded, env) = self.expand(used, form, env)?;
                    form = &expanded;
                }
                _ if form.head().is_none() => return self.value(reference, resolved),
                Meaning::Keyword(keyword) => {
                    let special = self.cx.special(keyword, form, env)?;
                    return self.special_expression(special, form);
                }
                Meaning::Unknown => {
                    self.cx.note_maybe_defined(form);
                    return None;
                }
                _ => {
                    let Some(mut operator) = self.value(reference, resolved) else {
                        self.cx.note_maybe_defined(form);
                        return None;
                    };
                    if self.cx.session.settings().locates_faults {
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
                self.cx.fail(FormProblem::CircularCode(form.span), env)
            }
            Kind::Vector(_) => self.quoted(form, form.span, env),
            Kind::List(_) | Kind::Dotted(_) => self.cx.fail(FormProblem::EmptyCall(form.span), env),
        }
    }

    fn variable(&mut self, reference: Reference) -> Option<Expr> {
        let resolved = self.resolve(reference, false);
        self.value(reference, resolved)
    }

    fn value(&mut self, reference: Reference, resolved: Resolved) -> Option<Expr> {
        let span = self.cx.visible_span(reference.id, reference.span);
        match resolved.meaning {
            Meaning::Variable(var) => Some(Expr::var(var, span)),
            Meaning::Meta(var) if reference.env.phase != OUTERMOST => Some(Expr::var(var, span)),
            Meaning::Procedure(_) | Meaning::Host(..) => {
                self.refuse_syntax_of_host(resolved.meaning, reference)?;
                self.cx.built_in_value(resolved.meaning, span)
            }
            _ => self.report_not_a_value(reference, resolved),
        }
    }

    pub fn refuse_use_of_hosts_macro(&mut self, form: &Syntax, env: Env) -> Option<()> {
        let Some(head) = form.head().and_then(|it| self.cx.reference(it, env)) else {
            return Some(());
        };
        let meaning = self.cx.find(head).meaning;
        self.refuse_syntax_of_host(meaning, head).or_else(|| {
            self.cx.note_maybe_defined(form);
            None
        })
    }

    fn refuse_syntax_of_host(&mut self, meaning: Meaning, reference: Reference) -> Option<()> {
        let env = reference.env;
        match meaning {
            Meaning::Host(library, name) => match self.cx.hosts.value(library, name) {
                value if value.is_syntax() => {
                    self.cx.fail(FormProblem::HostSyntax(reference.span, value), env)
                }
                _ => Some(()),
            },
            Meaning::Procedure(global) if is_condition_type(global) => {
                self.cx.fail(FormProblem::ConditionType(reference), env)
            }
            _ => Some(()),
        }
    }

    fn call(&mut self, mut operator: Expr, form: &Syntax, env: Env) -> Option<Expr> {
        let Some([_, operands @ ..]) = form.as_list() else {
            return self.cx.fail(FormProblem::DottedCall(form.span), env);
        };
        chez::narrow_call(&mut operator, operands.len());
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
            _ => self.cx.malformed(Keyword::Access, span, Flaw::Access, env),
        }
    }

    fn assignment(
        &mut self,
        target: &Syntax,
        value: &Syntax,
        whole: &Syntax,
        env: Env,
    ) -> Option<Expr> {
        let Some(reference) = self.cx.reference(target, env) else {
            return self.cx.malformed(Keyword::Set, target.span, Flaw::NotAssignable, env);
        };
        if let Some(Meaning::Macro(used)) = self.resolve_syntax(reference)
            && self.top.convention(self.cx, used)? == Convention::Variable
        {
            let (expanded, env) = self.expand(used, whole, env)?;
            return Some(self.expression(&expanded, env));
        }
        let (var, value) = (self.assignable(reference), self.expression(value, env));
        Some(Expr::new(ExprKind::Set(var?, Box::new(value)), whole.span))
    }
}
