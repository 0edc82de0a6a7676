//! Rewrites `define-record-type` as plain definitions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::definition::built_in_form;
use crate::base::Symbol;
use crate::scheme::expander::Expander;
use crate::scheme::meaning::Keyword;
use crate::scheme::scopes::Env;
use crate::scheme::syntax::{Id, Kind, Syntax};
use crate::sexp::Datum;
use crate::source::Span;

const KEYWORD: Keyword = Keyword::DefineRecordType;

/// The label of each field in the record, in order, and by its identifier.
#[derive(Default)]
struct Fields {
    labels: Vec<Syntax>,
    by_id: FxHashMap<Id, usize>,
}

impl Expander<'_> {
    pub(super) fn record_definitions(&mut self, form: &Syntax, env: Env) -> Option<Vec<Syntax>> {
        let span = form.span;
        let [name, constructor, predicate, specs @ ..] = self.special(KEYWORD, form, env)?.operands
        else {
            return self.malformed(
                KEYWORD,
                span,
                "a record type needs a name, a constructor and a predicate",
            );
        };
        let id = self.expect_name(KEYWORD, name)?;
        let fields = self.fields(specs)?;
        let maker = constructor.head().unwrap_or(constructor);
        // The constructor may have the name of the type, which then needs another.
        let mut kind = name.clone();
        if maker.as_id() == Some(id) {
            kind.kind = Kind::Name(self.hygiene.hide(id, env, span));
        }
        let quoted = |datum: Syntax| built_in_form("quote", [datum], span);
        let define = |name: &Syntax, helper: &str, first: Syntax, second: Option<Syntax>| {
            let value =
                built_in_form(helper, std::iter::once(first).chain(second.map(quoted)), span);
            built_in_form("define", [name.clone(), value], span)
        };
        let all_labels = Syntax::list(fields.labels.iter().cloned(), span);
        let mut definitions =
            vec![define(&kind, "record-kind", quoted(name.clone()), Some(all_labels.clone()))];
        if !is_left_out(constructor) {
            let labels = match constructor.as_list() {
                Some([_, given @ ..]) => self.given_fields(given, &fields, span)?,
                _ => all_labels,
            };
            self.expect_name(KEYWORD, maker)?;
            definitions.push(define(maker, "record-maker", kind.clone(), Some(labels)));
        }
        if !is_left_out(predicate) {
            self.expect_name(KEYWORD, predicate)?;
            definitions.push(define(predicate, "record-tester", kind.clone(), None));
        }
        for (spec, label) in specs.iter().zip(&fields.labels) {
            for (name, helper) in
                spec.children().iter().skip(1).zip(["record-getter", "record-setter"])
            {
                self.expect_name(KEYWORD, name)?;
                definitions.push(define(name, helper, kind.clone(), Some(label.clone())));
            }
        }
        Some(definitions)
    }

    fn fields(&mut self, specs: &[Syntax]) -> Option<Fields> {
        let (mut fields, mut taken) = (Fields::default(), FxHashSet::default());
        for (index, spec) in specs.iter().enumerate() {
            let name = match spec.as_list() {
                Some([name] | [name, _] | [name, _, _]) => name,
                _ => {
                    return self.malformed(
                        KEYWORD,
                        spec.span,
                        "a field has a name, an accessor, and perhaps a modifier",
                    );
                }
            };
            let id = self.expect_name(KEYWORD, name)?;
            if fields.by_id.insert(id, index).is_some() {
                return self.malformed(
                    KEYWORD,
                    name.span,
                    &format!("there are two fields called `{id}`"),
                );
            }
            // Two expansions of a macro may each have introduced a field of one spelling.
            let mut label = id.name;
            while !taken.insert(label) {
                label = Symbol::new(&format!("{label}.{index}"));
            }
            fields.labels.push(Syntax::name(Id::plain(label), name.span));
        }
        Some(fields)
    }

    /// The labels of the fields that the constructor fills.
    fn given_fields(&mut self, names: &[Syntax], fields: &Fields, span: Span) -> Option<Syntax> {
        let mut given = FxHashSet::default();
        let mut label = |name: &Syntax| {
            let id = self.expect_name(KEYWORD, name)?;
            match fields.by_id.get(&id) {
                Some(&index) if given.insert(index) => Some(fields.labels[index].clone()),
                Some(_) => self.malformed(
                    KEYWORD,
                    name.span,
                    &format!("the constructor takes `{id}` twice"),
                ),
                None => self.malformed(
                    KEYWORD,
                    name.span,
                    &format!("`{id}` is not a field of this record type"),
                ),
            }
        };
        Some(Syntax::list(names.iter().map(&mut label).collect::<Option<Vec<_>>>()?, span))
    }
}

fn is_left_out(part: &Syntax) -> bool {
    matches!(part.kind, Kind::Atom(Datum::Bool(false)))
}
