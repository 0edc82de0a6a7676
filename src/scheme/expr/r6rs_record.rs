//! R6RS's record types and condition types.
//!
//! The name of a type is bound as syntax, which knows the variables that hold its descriptors.

use super::values::{Source, Values};
use super::{Special, built_in_form};
use crate::base::Symbol;
use crate::core::Expr;
use crate::core::records::{self, Clauses, Parent, Record};
use crate::fragment::Fingerprint;
use crate::scheme::expander::Expander;
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::scopes::Env;
use crate::scheme::syntax::{Id, Kind, Syntax};
use crate::sexp::Datum;
use crate::source::Span;

const KEYWORD: Keyword = Keyword::DefineR6rsRecord;

/// Whether it is a built-in one, such as `&error`.
pub fn is_condition_type(global: Symbol) -> bool {
    global.as_str().starts_with("r6rs:&")
}

/// A definition as it is written.
pub struct R6rsRecord {
    name: Syntax,
    constructor: Syntax,
    predicate: Syntax,
    fields: Vec<Field>,
    parent: Option<WrittenParent>,
    protocol: Option<Syntax>,
    /// The clauses that hold no expression.
    plain: Clauses,
}

enum WrittenParent {
    Name(Syntax),
    /// Of the type and of its constructor.
    Descriptors([Syntax; 2]),
}

struct Field {
    name: Syntax,
    accessor: Syntax,
    mutator: Option<Syntax>,
}

impl R6rsRecord {
    fn new(name: &Syntax, constructor: Syntax, predicate: Syntax) -> Self {
        let (fields, parent, protocol, plain) = Default::default();
        R6rsRecord { name: name.clone(), constructor, predicate, fields, parent, protocol, plain }
    }
}

impl Expander<'_> {
    /// A name made from that of a record type, as if it were written beside it.
    fn derived_name(&self, text: &str, record: Id, span: Span) -> Syntax {
        Syntax::name(self.hygiene.beside(record.context, Symbol::new(text)), span)
    }

    pub(super) fn r6rs_record_type(&mut self, special: Special) -> Option<Values> {
        let env = special.env;
        let Some((names, clauses)) = special.operands.split_first() else {
            return self.misused(special);
        };
        let name = names.head().unwrap_or(names);
        let id = self.expect_name(KEYWORD, name)?;
        let mut record = match names.as_list() {
            Some([_, constructor, predicate]) => {
                R6rsRecord::new(name, constructor.clone(), predicate.clone())
            }
            Some(_) => {
                return self.malformed(
                    KEYWORD,
                    names.span,
                    "this is a name, or `(name constructor predicate)`",
                );
            }
            None => {
                let [constructor, predicate] = [format!("make-{id}"), format!("{id}?")]
                    .map(|it| self.derived_name(&it, id, name.span));
                R6rsRecord::new(name, constructor, predicate)
            }
        };
        let mut seen = Vec::new();
        for clause in clauses {
            let word = clause.as_list().and(clause.head()).and_then(Syntax::as_id);
            let word = word.map(|it| self.lookup(it, env).meaning);
            let Some(Meaning::Keyword(word)) = word else {
                let problem =
                    "this is no clause of R6RS's; R7RS's kind of record type is in `(srfi 9)`";
                return self.malformed(KEYWORD, clause.span, problem);
            };
            let kind = if word == Keyword::ParentRtd { Keyword::Parent } else { word };
            if seen.contains(&kind) {
                return self.malformed(
                    KEYWORD,
                    clause.span,
                    "a record type has one such clause at most",
                );
            }
            seen.push(kind);
            self.read_record_clause(word, clause, &mut record, env)?;
        }
        self.values_of(record, special)
    }

    fn read_record_clause(
        &mut self,
        word: Keyword,
        clause: &Syntax,
        record: &mut R6rsRecord,
        env: Env,
    ) -> Option<()> {
        let id = record.name.as_id()?;
        match (word, &clause.children()[1..]) {
            (Keyword::Fields, specs) => {
                record.fields =
                    specs.iter().map(|it| self.read_field(it, id, env)).collect::<Option<_>>()?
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
                let place = self.visible_span(id, record.name.span);
                let file =
                    self.session.sources.file_of(place).map(|it| self.session.sources.get(it));
                let place =
                    file.map(|it| (Fingerprint::of_text(&it.text).0, it.range(place).start));
                let uid = Fingerprint::of_text(&format!("{place:?} {}", id.context.0));
                record.plain.uid = Some(Symbol::new(&format!("{id}-{uid}")));
            }
            _ => {
                return self.malformed(
                    word,
                    clause.span,
                    "this clause of a record type has the wrong shape",
                );
            }
        }
        Some(())
    }

    fn read_field(&mut self, spec: &Syntax, record: Id, env: Env) -> Option<Field> {
        let (is_mutable, name, given) = match spec.as_list() {
            None => (false, spec, &[][..]),
            Some([word, name, given @ ..])
                if given.len() < 2 && self.is_keyword(word, Keyword::Immutable, env) =>
            {
                (false, name, given)
            }
            Some([word, name, given @ ..])
                if matches!(given.len(), 0 | 2) && self.is_keyword(word, Keyword::Mutable, env) =>
            {
                (true, name, given)
            }
            Some(_) => {
                let problem = "a field is a name, `(immutable name accessor)` or `(mutable name accessor mutator)`";
                return self.malformed(KEYWORD, spec.span, problem);
            }
        };
        let id = self.expect_name(KEYWORD, name)?;
        let procedure = |index: usize, ending: &str| {
            let usual = || self.derived_name(&format!("{record}-{id}{ending}"), record, name.span);
            given.get(index).cloned().unwrap_or_else(usual)
        };
        Some(Field {
            name: name.clone(),
            accessor: procedure(0, ""),
            mutator: is_mutable.then(|| procedure(1, "-set!")),
        })
    }

    pub(super) fn condition_type(&mut self, special: Special) -> Option<Values> {
        let [name, parent, constructor, predicate, specs @ ..] = special.operands else {
            return self.misused(special);
        };
        let field = |spec: &Syntax| match spec.as_list() {
            Some([name, accessor]) => {
                Some(Field { name: name.clone(), accessor: accessor.clone(), mutator: None })
            }
            _ => self.malformed(special.keyword, spec.span, "a field has a name and an accessor"),
        };
        let record = R6rsRecord {
            fields: specs.iter().map(field).collect::<Option<_>>()?,
            parent: Some(WrittenParent::Name(parent.clone())),
            plain: Clauses { is_condition: true, ..Clauses::default() },
            ..R6rsRecord::new(name, constructor.clone(), predicate.clone())
        };
        self.values_of(record, special)
    }

    fn values_of(&mut self, record: R6rsRecord, form: Special) -> Option<Values> {
        let Special { keyword, span, env, .. } = form;
        let id = self.expect_name(keyword, &record.name)?;
        self.expect_names(keyword, record.fields.iter().map(|it| &it.name))?;
        let descriptors =
            ["type", "maker"].map(|it| self.hidden_name(&format!("{id}-{it}"), span, env));
        let own = descriptors.iter().chain([&record.constructor, &record.predicate]);
        let of_fields =
            record.fields.iter().flat_map(|it| std::iter::once(&it.accessor).chain(&it.mutator));
        let names = self.expect_names(keyword, own.chain(of_fields))?;
        let transformer = built_in_form(Keyword::RecordType.name(), descriptors, span);
        let type_name = built_in_form("define-syntax", [record.name.clone(), transformer], span);
        Some(Values {
            names,
            type_name: Some(type_name),
            source: Source::R6rsRecord(record.into()),
        })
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
        let field = |it: &Field| records::Field {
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
        match self.reference(name, env).map(|it| self.resolve(it, false).meaning) {
            Some(Meaning::Macro(used)) if self.macros[used].is_record_type() => {
                let [_, record_type, maker] = self.macros[used].text.children() else {
                    return None;
                };
                Some(Parent::Defined([record_type.as_id()?, maker.as_id()?].map(|id| {
                    let context = self.hygiene.wrap(id.context, self.macros[used].env, span);
                    self.expression(&Syntax::name(Id { context, ..id }, span), env)
                })))
            }
            Some(Meaning::Procedure(global)) if is_condition_type(global) => {
                Some(Parent::Standard(global))
            }
            Some(Meaning::Unknown) => None,
            _ => {
                let problem = format!(
                    "`{}` is not the name of one of R6RS's record types",
                    name.abridged(30)
                );
                self.malformed(keyword, name.span, &problem)
            }
        }
    }
}
