//! R6RS's record types and condition types.
//!
//! The name of a type is bound as syntax, which knows the variables that hold its descriptors.

use super::values::{Source, Values};
use crate::base::Symbol;
use crate::core::records::Clauses;
use crate::fragment::Fingerprint;
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::flaws::Flaw;
use crate::scheme::compilation::special::Special;
use crate::scheme::env::Env;
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::syntax::{Id, Kind, Syntax, built_in_form};
use crate::sexp::Datum;
use crate::source::Span;

const KEYWORD: Keyword = Keyword::DefineR6rsRecord;

/// Whether it is a built-in one, such as `&error`.
pub fn is_condition_type(global: Symbol) -> bool {
    global.as_str().starts_with("r6rs:&")
}

/// A definition as it is written.
pub struct R6rsRecord {
    pub name: Syntax,
    pub constructor: Syntax,
    pub predicate: Syntax,
    pub fields: Vec<Field>,
    pub parent: Option<WrittenParent>,
    pub protocol: Option<Syntax>,
    /// The clauses that hold no expression.
    pub plain: Clauses,
}

pub enum WrittenParent {
    Name(Syntax),
    /// Of the type and of its constructor.
    Descriptors([Syntax; 2]),
}

pub struct Field {
    pub name: Syntax,
    pub accessor: Syntax,
    pub mutator: Option<Syntax>,
}

impl R6rsRecord {
    fn new(name: &Syntax, constructor: Syntax, predicate: Syntax) -> Self {
        let (fields, parent, protocol, plain) = Default::default();
        R6rsRecord { name: name.clone(), constructor, predicate, fields, parent, protocol, plain }
    }
}

/// A name made from that of a record type, as if it were written beside it.
fn derived_name(cx: &Compilation, text: &str, record: Id, span: Span) -> Syntax {
    Syntax::name(cx.hygiene.beside(record.context, Symbol::new(text)), span)
}

pub fn r6rs_record_type(cx: &mut Compilation, special: Special) -> Option<Values> {
    let env = special.env;
    let Some((names, clauses)) = special.operands.split_first() else {
        return cx.misused(special);
    };
    let name = names.head().unwrap_or(names);
    let id = cx.expect_name(KEYWORD, name, env)?;
    let mut record = match names.as_list() {
        Some([_, constructor, predicate]) => {
            R6rsRecord::new(name, constructor.clone(), predicate.clone())
        }
        Some(_) => {
            return cx.malformed(KEYWORD, names.span, Flaw::RecordNames, env);
        }
        None => {
            let [constructor, predicate] = [format!("make-{id}"), format!("{id}?")]
                .map(|it| derived_name(cx, &it, id, name.span));
            R6rsRecord::new(name, constructor, predicate)
        }
    };
    let mut seen = Vec::new();
    for clause in clauses {
        let word = clause.as_list().and(clause.head()).and_then(Syntax::as_id);
        let word = word.map(|it| cx.lookup(it, env).meaning);
        let Some(Meaning::Keyword(word)) = word else {
            return cx.malformed(KEYWORD, clause.span, Flaw::NoRecordClause, env);
        };
        let kind = if word == Keyword::ParentRtd { Keyword::Parent } else { word };
        if seen.contains(&kind) {
            return cx.malformed(KEYWORD, clause.span, Flaw::RecordClauseTwice, env);
        }
        seen.push(kind);
        read_record_clause(cx, word, clause, &mut record, env)?;
    }
    values_of(cx, record, special)
}

fn read_record_clause(
    cx: &mut Compilation,
    word: Keyword,
    clause: &Syntax,
    record: &mut R6rsRecord,
    env: Env,
) -> Option<()> {
    let id = record.name.as_id()?;
    match (word, &clause.children()[1..]) {
        (Keyword::Fields, specs) => {
            record.fields =
                specs.iter().map(|it| read_field(cx, it, id, env)).collect::<Option<_>>()?
        }
        (Keyword::Parent, [name]) => record.parent = Some(WrittenParent::Name(name.clone())),
        (Keyword::ParentRtd, [kind, maker]) => {
            record.parent = Some(WrittenParent::Descriptors([kind.clone(), maker.clone()]))
        }
        (Keyword::Protocol, [protocol]) => record.protocol = Some(protocol.clone()),
        (Keyword::Sealed, &[Syntax { kind: Kind::Atom(Datum::Bool(flag)), .. }]) => {
            record.plain.is_sealed = flag
        }
        (Keyword::Opaque, &[Syntax { kind: Kind::Atom(Datum::Bool(flag)), .. }]) => {
            record.plain.is_opaque = flag
        }
        (Keyword::Nongenerative, &[Syntax { kind: Kind::Name(uid), .. }]) => {
            record.plain.uid = Some(uid.name)
        }
        (Keyword::Nongenerative, []) => {
            let place = cx.visible_span(id, record.name.span);
            let file = cx.session.sources.file_of(place).map(|it| cx.session.sources.get(it));
            let place = file.map(|it| (Fingerprint::of_text(&it.text).0, it.range(place).start));
            let uid = Fingerprint::of_text(&format!("{place:?} {}", id.context.0));
            record.plain.uid = Some(Symbol::new(&format!("{id}-{uid}")));
        }
        _ => {
            return cx.malformed(word, clause.span, Flaw::RecordClause, env);
        }
    }
    Some(())
}

fn read_field(cx: &mut Compilation, spec: &Syntax, record: Id, env: Env) -> Option<Field> {
    let (is_mutable, name, given) = match spec.as_list() {
        None => (false, spec, &[][..]),
        Some([word, name, given @ ..])
            if given.len() < 2 && cx.is_keyword(word, Keyword::Immutable, env) =>
        {
            (false, name, given)
        }
        Some([word, name, given @ ..])
            if matches!(given.len(), 0 | 2) && cx.is_keyword(word, Keyword::Mutable, env) =>
        {
            (true, name, given)
        }
        Some(_) => {
            return cx.malformed(KEYWORD, spec.span, Flaw::R6rsField, env);
        }
    };
    let id = cx.expect_name(KEYWORD, name, env)?;
    let procedure = |index: usize, ending: &str| {
        let usual = || derived_name(cx, &format!("{record}-{id}{ending}"), record, name.span);
        given.get(index).cloned().unwrap_or_else(usual)
    };
    Some(Field {
        name: name.clone(),
        accessor: procedure(0, ""),
        mutator: is_mutable.then(|| procedure(1, "-set!")),
    })
}

pub fn condition_type(cx: &mut Compilation, special: Special) -> Option<Values> {
    let [name, parent, constructor, predicate, specs @ ..] = special.operands else {
        return cx.misused(special);
    };
    let field = |spec: &Syntax| match spec.as_list() {
        Some([name, accessor]) => {
            Some(Field { name: name.clone(), accessor: accessor.clone(), mutator: None })
        }
        _ => cx.malformed(special.keyword, spec.span, Flaw::ConditionField, special.env),
    };
    let record = R6rsRecord {
        fields: specs.iter().map(field).collect::<Option<_>>()?,
        parent: Some(WrittenParent::Name(parent.clone())),
        plain: Clauses { is_condition: true, ..Clauses::default() },
        ..R6rsRecord::new(name, constructor.clone(), predicate.clone())
    };
    values_of(cx, record, special)
}

fn values_of(cx: &mut Compilation, record: R6rsRecord, form: Special) -> Option<Values> {
    let Special { keyword, span, env, .. } = form;
    let id = cx.expect_name(keyword, &record.name, env)?;
    cx.expect_names(keyword, record.fields.iter().map(|it| &it.name), env)?;
    let descriptors = ["type", "maker"].map(|it| cx.hidden_name(&format!("{id}-{it}"), span, env));
    let own = descriptors.iter().chain([&record.constructor, &record.predicate]);
    let of_fields =
        record.fields.iter().flat_map(|it| std::iter::once(&it.accessor).chain(&it.mutator));
    let names = cx.expect_names(keyword, own.chain(of_fields), env)?;
    let transformer = built_in_form(Keyword::RecordType.name(), descriptors, span);
    let type_name = built_in_form("define-syntax", [record.name.clone(), transformer], span);
    Some(Values { names, type_name: Some(type_name), source: Source::R6rsRecord(record.into()) })
}
