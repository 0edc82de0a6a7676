//! The definitions that bind several variables at once: `define-values`, and record types.

use std::rc::Rc;

use super::r6rs_record::R6rsRecord;
use crate::core::records::Record;
use crate::core::{Binding, Expr, ExprKind, Formals, Var};
use crate::scheme::expander::Expander;
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::scopes::Env;
use crate::scheme::syntax::{Id, Kind, Syntax};
use crate::source::Span;

/// Such a definition, taken apart.
pub struct Values {
    pub names: Vec<(Id, Span)>,
    /// The `define-syntax` that binds the name of an R6RS record type.
    pub type_name: Option<Syntax>,
    pub source: Source,
}

/// Where the values come from. It is expanded once all the definitions around it are known.
#[derive(Clone)]
pub enum Source {
    /// Whether the last variable takes the rest of the values.
    Expression(Syntax, bool),
    Record(Rc<Record>),
    R6rsRecord(Rc<R6rsRecord>),
}

impl Keyword {
    pub fn defines_values(self) -> bool {
        use Keyword::*;
        matches!(self, DefineValues | DefineRecordType | DefineR6rsRecord | DefineConditionType)
    }
}

impl Expander<'_> {
    pub fn values_definition(
        &mut self,
        keyword: Keyword,
        form: &Syntax,
        env: Env,
    ) -> Option<Values> {
        let values = self.special(keyword, form, env).and_then(|special| match keyword {
            Keyword::DefineRecordType => self.record_type(special),
            Keyword::DefineR6rsRecord => self.r6rs_record_type(special),
            Keyword::DefineConditionType => self.condition_type(special),
            _ => self.define_values(special),
        });
        let values = values.filter(|it| self.spend(it.names.len(), form.span).is_some());
        if values.is_none() {
            self.note_maybe_defined(form);
        }
        values
    }

    fn define_values(&mut self, form: super::Special) -> Option<Values> {
        let [formals, value] = form.operands else {
            let problem = "`define-values` takes names and one expression";
            return self.malformed(form.keyword, form.span, problem);
        };
        let names = match formals.kind {
            Kind::List(_) | Kind::Dotted(_) => formals.children(),
            _ => std::slice::from_ref(formals),
        };
        let names = self.expect_names(form.keyword, names)?;
        // Even where a name may be defined again, formals may not repeat one.
        let scope = self.scopes.extend(form.env);
        names.iter().for_each(|&(id, span)| self.bind(id, Meaning::Unknown, span, scope));
        let source = Source::Expression(value.clone(), formals.as_list().is_none());
        Some(Values { names, type_name: None, source })
    }

    pub(super) fn expect_names<'a>(
        &mut self,
        keyword: Keyword,
        forms: impl IntoIterator<Item = &'a Syntax>,
    ) -> Option<Vec<(Id, Span)>> {
        forms.into_iter().map(|it| Some((self.expect_name(keyword, it)?, it.span))).collect()
    }

    pub fn values_binding(
        &mut self,
        mut vars: Vec<Var>,
        source: &Source,
        span: Span,
        env: Env,
    ) -> Binding {
        let record = |it: Record| Expr::new(ExprKind::Record(it.into()), span);
        let (value, rest) = match source {
            Source::Expression(form, has_rest) => {
                (self.expression(form, env), vars.pop_if(|_| *has_rest))
            }
            Source::Record(it) => (record(Record::clone(it)), None),
            Source::R6rsRecord(it) => (record(self.expand_clauses(it, span, env)), None),
        };
        Binding::of(Formals { required: vars, rest }, value, span)
    }
}
