//! The expressions of a definition of several variables, and the descriptors of R6RS's record types.

use super::Expander;
use crate::core::records::{self, Clauses, Parent, Record};
use crate::core::{Binding, Expr, ExprKind, Formals, Var};
use crate::scheme::compilation::flaws::Flaw;
use crate::scheme::compilation::special::Special;
use crate::scheme::env::Env;
use crate::scheme::forms::r6rs_record::{R6rsRecord, WrittenParent, is_condition_type};
use crate::scheme::forms::values::Source;
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::syntax::{Id, Syntax};
use crate::source::Span;

impl Expander<'_> {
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

    pub(super) fn expand_clauses(&mut self, record: &R6rsRecord, span: Span, env: Env) -> Record {
        let symbol = |name: &Syntax| name.as_id().expect("names have been checked").name;
        let parent = match &record.parent {
            Some(WrittenParent::Name(name)) => self.type_named(name, Keyword::Parent, span, env),
            Some(WrittenParent::Descriptors(both)) => {
                Some(Parent::Defined(both.each_ref().map(|it| self.expression(it, env))))
            }
            None => None,
        };
        let protocol = record.protocol.as_ref().map(|it| self.expression(it, env));
        let field = |it: &crate::scheme::forms::r6rs_record::Field| records::Field {
            name: symbol(&it.name),
            has_accessor: true,
            has_modifier: it.mutator.is_some(),
        };
        Record {
            name: symbol(&record.name),
            fields: record.fields.iter().map(field).collect(),
            constructor: Some((0..record.fields.len()).collect()),
            has_predicate: true,
            r6rs: Some(Clauses { parent, protocol, ..record.plain.clone() }),
        }
    }

    /// `record-type-descriptor` and `record-constructor-descriptor`.
    pub(super) fn descriptor(&mut self, name: &Syntax, form: Special) -> Option<Expr> {
        let Special { keyword, span, env, .. } = form;
        let [record_type, maker] = match self.type_named(name, keyword, span, env)? {
            Parent::Defined(descriptors) => descriptors,
            Parent::Standard(global) => records::standard_descriptors(global, span),
        };
        Some(if keyword == Keyword::RecordDescriptor { record_type } else { maker })
    }

    fn type_named(
        &mut self,
        name: &Syntax,
        keyword: Keyword,
        span: Span,
        env: Env,
    ) -> Option<Parent> {
        match self.cx.reference(name, env).map(|it| self.resolve(it, false).meaning) {
            Some(Meaning::Macro(used)) if self.cx.macros[used].is_record_type() => {
                let [_, record_type, maker] = self.cx.macros[used].text.children() else {
                    return None;
                };
                Some(Parent::Defined([record_type.as_id()?, maker.as_id()?].map(|id| {
                    let context =
                        self.cx.hygiene.wrap(id.context, self.cx.macros[used].env.home(), span);
                    self.expression(&Syntax::name(Id { context, ..id }, span), env)
                })))
            }
            Some(Meaning::Procedure(global)) if is_condition_type(global) => {
                Some(Parent::Standard(global))
            }
            Some(Meaning::Unknown) => None,
            _ => self.cx.malformed(keyword, name.span, Flaw::NoRecordType(name.abridged(30)), env),
        }
    }
}
