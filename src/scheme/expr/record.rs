//! R7RS's `define-record-type`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Special;
use super::values::{Source, Values};
use crate::base::Symbol;
use crate::core::records::{Field, Record};
use crate::scheme::expander::Expander;
use crate::scheme::meaning::Keyword;
use crate::scheme::syntax::{Id, Kind, Syntax};
use crate::sexp::Datum;

const KEYWORD: Keyword = Keyword::DefineRecordType;

/// The fields in order, and the index of each by its identifier.
#[derive(Default)]
struct Fields {
    list: Vec<Field>,
    by_id: FxHashMap<Id, usize>,
}

impl Expander<'_> {
    pub(super) fn record_type(&mut self, form: Special) -> Option<Values> {
        let [name, constructor, predicate, specs @ ..] = form.operands else {
            let problem = "a record type needs a name, a constructor and a predicate";
            return self.malformed(KEYWORD, form.span, problem);
        };
        let id = self.expect_name(KEYWORD, name)?;
        let fields = self.fields(specs)?;
        let maker = constructor.head().unwrap_or(constructor);
        let given = match constructor.as_list() {
            _ if is_left_out(constructor) => None,
            Some([_, given @ ..]) => Some(self.given_fields(given, &fields)?),
            _ => Some((0..specs.len()).collect()),
        };
        let has_predicate = !is_left_out(predicate);
        let own = [(name, true), (maker, given.is_some()), (predicate, has_predicate)];
        let own = own.into_iter().filter(|it| it.1).map(|it| it.0);
        let of_fields = specs.iter().flat_map(|it| &it.children()[1..]);
        let mut names = self.expect_names(KEYWORD, own.chain(of_fields))?;
        // The constructor may have the name of the type, which then needs another.
        if maker.as_id() == Some(id) {
            names[0].0 = self.hygiene.hide(id, form.env, form.span);
        }
        let record = Record {
            name: id.name,
            fields: fields.list,
            constructor: given,
            has_predicate,
            r6rs: None,
        };
        Some(Values { names, type_name: None, source: Source::Record(record.into()) })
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
            let count = spec.children().len();
            fields.list.push(Field {
                name: label,
                has_accessor: count > 1,
                has_modifier: count > 2,
            });
        }
        Some(fields)
    }

    /// The indices of the fields that the constructor fills.
    fn given_fields(&mut self, names: &[Syntax], fields: &Fields) -> Option<Vec<usize>> {
        let mut given = FxHashSet::default();
        let index = |name: &Syntax| {
            let id = self.expect_name(KEYWORD, name)?;
            match fields.by_id.get(&id) {
                Some(&index) if given.insert(index) => Some(index),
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
        names.iter().map(index).collect()
    }
}

fn is_left_out(part: &Syntax) -> bool {
    matches!(part.kind, Kind::Atom(Datum::Bool(false)))
}
