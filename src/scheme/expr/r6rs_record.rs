//! Rewrites R6RS's record types and condition types as calls of its procedural layer.
//!
//! The name of a type is bound as syntax, which knows the variables that hold its descriptors.

use super::{Special, built_in_form};
use crate::base::Symbol;
use crate::core::{Expr, ExprKind};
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

struct RecordType {
    name: Syntax,
    constructor: Syntax,
    predicate: Syntax,
    fields: Vec<Field>,
    /// The descriptors of the parent and of its constructor.
    parent: Option<[Syntax; 2]>,
    protocol: Option<Syntax>,
    uid: Option<Syntax>,
    sealed: Option<Syntax>,
    opaque: Option<Syntax>,
    /// Whether its procedures take compound conditions too.
    is_condition: bool,
}

struct Field {
    name: Syntax,
    accessor: Syntax,
    mutator: Option<Syntax>,
}

impl RecordType {
    fn new(name: &Syntax, constructor: Syntax, predicate: Syntax) -> Self {
        let (fields, parent, protocol, uid, sealed, opaque) = Default::default();
        let name = name.clone();
        RecordType {
            name,
            constructor,
            predicate,
            fields,
            parent,
            protocol,
            uid,
            sealed,
            opaque,
            is_condition: false,
        }
    }
}

fn descriptors_of(name: &Syntax) -> [Syntax; 2] {
    [Keyword::RecordDescriptor, Keyword::ConstructorDescriptor]
        .map(|it| built_in_form(it.name(), [name.clone()], name.span))
}

impl Expander<'_> {
    /// A name made from that of a record type, as if it were written beside it.
    fn derived_name(&self, text: &str, record: Id, span: Span) -> Syntax {
        Syntax::name(self.hygiene.beside(record.context, Symbol::new(text)), span)
    }

    pub(super) fn r6rs_record_definitions(
        &mut self,
        form: &Syntax,
        env: Env,
    ) -> Option<Vec<Syntax>> {
        let special = self.special(KEYWORD, form, env)?;
        let Some((names, clauses)) = special.operands.split_first() else {
            return self.misused(special);
        };
        let name = names.head().unwrap_or(names);
        let id = self.expect_name(KEYWORD, name)?;
        let mut record = match names.as_list() {
            Some([_, constructor, predicate]) => {
                RecordType::new(name, constructor.clone(), predicate.clone())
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
                RecordType::new(name, constructor, predicate)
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
        self.definitions_of(record, form.span, env)
    }

    fn read_record_clause(
        &mut self,
        word: Keyword,
        clause: &Syntax,
        record: &mut RecordType,
        env: Env,
    ) -> Option<()> {
        let is_boolean = |it: &Syntax| matches!(it.kind, Kind::Atom(Datum::Bool(_)));
        let id = record.name.as_id()?;
        match (word, &clause.children()[1..]) {
            (Keyword::Fields, specs) => {
                record.fields =
                    specs.iter().map(|it| self.read_field(it, id, env)).collect::<Option<_>>()?
            }
            (Keyword::Parent, [name]) => record.parent = Some(descriptors_of(name)),
            (Keyword::ParentRtd, [kind, maker]) => {
                record.parent = Some([kind.clone(), maker.clone()])
            }
            (Keyword::Protocol, [protocol]) => record.protocol = Some(protocol.clone()),
            (Keyword::Sealed, [flag]) if is_boolean(flag) => record.sealed = Some(flag.clone()),
            (Keyword::Opaque, [flag]) if is_boolean(flag) => record.opaque = Some(flag.clone()),
            (Keyword::Nongenerative, [uid]) if uid.as_id().is_some() => {
                record.uid = Some(uid.clone())
            }
            (Keyword::Nongenerative, []) => {
                let place = self.visible_span(id, record.name.span);
                let file =
                    self.session.sources.file_of(place).map(|it| self.session.sources.get(it));
                let place =
                    file.map(|it| (Fingerprint::of_text(&it.text).0, it.range(place).start));
                let uid = Fingerprint::of_text(&format!("{place:?} {}", id.context.0));
                record.uid = Some(self.derived_name(&format!("{id}-{uid}"), id, clause.span));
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

    pub(super) fn condition_definitions(&mut self, form: &Syntax, env: Env) -> Option<Vec<Syntax>> {
        let special = self.special(Keyword::DefineConditionType, form, env)?;
        let [name, parent, constructor, predicate, specs @ ..] = special.operands else {
            return self.misused(special);
        };
        let field = |spec: &Syntax| match spec.as_list() {
            Some([name, accessor]) => {
                Some(Field { name: name.clone(), accessor: accessor.clone(), mutator: None })
            }
            _ => self.malformed(special.keyword, spec.span, "a field has a name and an accessor"),
        };
        let record = RecordType {
            fields: specs.iter().map(field).collect::<Option<_>>()?,
            parent: Some(descriptors_of(parent)),
            is_condition: true,
            ..RecordType::new(name, constructor.clone(), predicate.clone())
        };
        self.definitions_of(record, form.span, env)
    }

    fn definitions_of(&mut self, record: RecordType, span: Span, env: Env) -> Option<Vec<Syntax>> {
        let id = self.expect_name(KEYWORD, &record.name)?;
        let call = |name: &str, operands: &[&Syntax]| {
            built_in_form(&format!("r6rs:{name}"), operands.iter().map(|&it| it.clone()), span)
        };
        let define = |name: &Syntax, value| built_in_form("define", [name.clone(), value], span);
        let quoted = |datum: Syntax| built_in_form("quote", [datum], span);
        let no = Syntax::atom(Datum::Bool(false), span);
        let [kind, maker] =
            ["type", "maker"].map(|it| self.hidden_name(&format!("{id}-{it}"), span, env));
        let [parent, parent_maker] = record.parent.unwrap_or([no.clone(), no.clone()]);
        let [uid, sealed, opaque, protocol] =
            [record.uid.map(quoted), record.sealed, record.opaque, record.protocol]
                .map(|it| it.unwrap_or(no.clone()));
        let specs = record.fields.iter().map(|it| {
            built_in_form(
                if it.mutator.is_some() { "mutable" } else { "immutable" },
                [it.name.clone()],
                span,
            )
        });
        let (name, specs) = (quoted(record.name.clone()), quoted(Syntax::vector(specs, span)));
        let tester = if record.is_condition { "condition-predicate" } else { "record-predicate" };
        let descriptors =
            built_in_form(Keyword::RecordType.name(), [kind.clone(), maker.clone()], span);
        let mut definitions = vec![
            built_in_form("define-syntax", [record.name, descriptors], span),
            define(
                &kind,
                call(
                    "make-record-type-descriptor",
                    &[&name, &parent, &uid, &sealed, &opaque, &specs],
                ),
            ),
            define(
                &maker,
                call("make-record-constructor-descriptor", &[&kind, &parent_maker, &protocol]),
            ),
            define(&record.constructor, call("record-constructor", &[&maker])),
            define(&record.predicate, call(tester, &[&kind])),
        ];
        for (index, field) in record.fields.iter().enumerate() {
            let index = Syntax::atom(Datum::index(index), span);
            let mut accessor = call("record-accessor", &[&kind, &index]);
            if record.is_condition {
                accessor = call("condition-accessor", &[&kind, &accessor]);
            }
            definitions.push(define(&field.accessor, accessor));
            definitions.extend(
                field.mutator.iter().map(|it| define(it, call("record-mutator", &[&kind, &index]))),
            );
        }
        Some(definitions)
    }

    /// `record-type-descriptor` and `record-constructor-descriptor`.
    pub(super) fn descriptor(&mut self, name: &Syntax, form: Special) -> Option<Expr> {
        let Special { keyword, span, env, .. } = form;
        let wants_type = keyword == Keyword::RecordDescriptor;
        match self.reference(name, env).map(|it| self.resolve(it, false).meaning) {
            Some(Meaning::Macro(used)) if self.macros[used].is_record_type() => {
                let id = self.macros[used]
                    .text
                    .children()
                    .get(if wants_type { 1 } else { 2 })?
                    .as_id()?;
                let context = self.hygiene.wrap(id.context, self.macros[used].env, span);
                Some(self.expression(&Syntax::name(Id { context, ..id }, span), env))
            }
            Some(Meaning::Procedure(global)) if is_condition_type(global) => {
                let name = Expr::new(ExprKind::Global(global), span);
                let kind = Expr::call_global("r6rs:standard-condition-type", vec![name], span);
                let no = Expr::constant(Datum::Bool(false), span);
                Some(match wants_type {
                    true => kind,
                    false => Expr::call_global(
                        "r6rs:make-record-constructor-descriptor",
                        vec![kind, no.clone(), no],
                        span,
                    ),
                })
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
