//! The definitions that bind several variables at once: `define-values`, and record types.

use std::rc::Rc;

use super::r6rs_record::{R6rsRecord, condition_type, r6rs_record_type};
use super::record::record_type;
use crate::core::records::Record;
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::flaws::Flaw;
use crate::scheme::compilation::special::Special;
use crate::scheme::env::Env;
use crate::scheme::meaning::{Keyword, Meaning};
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

pub fn values_definition(
    cx: &mut Compilation,
    keyword: Keyword,
    form: &Syntax,
    env: Env,
) -> Option<Values> {
    let values = cx.special(keyword, form, env).and_then(|special| match keyword {
        Keyword::DefineRecordType => record_type(cx, special),
        Keyword::DefineR6rsRecord => r6rs_record_type(cx, special),
        Keyword::DefineConditionType => condition_type(cx, special),
        _ => define_values(cx, special),
    });
    let values = values.filter(|it| cx.spend(it.names.len(), form.span, env).is_some());
    if values.is_none() {
        cx.note_maybe_defined(form);
    }
    values
}

fn define_values(cx: &mut Compilation, form: Special) -> Option<Values> {
    let [formals, value] = form.operands else {
        return cx.malformed(form.keyword, form.span, Flaw::DefineValues, form.env);
    };
    let names = match formals.kind {
        Kind::List(_) | Kind::Dotted(_) => formals.children(),
        _ => std::slice::from_ref(formals),
    };
    let names = cx.expect_names(form.keyword, names, form.env)?;
    // Even where a name may be defined again, formals may not repeat one.
    let scope = cx.scopes.extend(form.env);
    names.iter().for_each(|&(id, span)| cx.bind(id, Meaning::Unknown, span, scope));
    let source = Source::Expression(value.clone(), formals.as_list().is_none());
    Some(Values { names, type_name: None, source })
}
