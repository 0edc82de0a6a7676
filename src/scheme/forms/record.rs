//! R7RS's `define-record-type`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::values::{Source, Values};
use crate::base::Symbol;
use crate::core::records::{Field, Record};
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::flaws::Flaw;
use crate::scheme::compilation::special::Special;
use crate::scheme::env::Env;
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

pub fn record_type(cx: &mut Compilation, form: Special) -> Option<Values> {
    let [name, constructor, predicate, specs @ ..] = form.operands else {
        return cx.malformed(KEYWORD, form.span, Flaw::RecordHeading, form.env);
    };
    let id = cx.expect_name(KEYWORD, name, form.env)?;
    let fields = fields(cx, specs, form.env)?;
    let maker = constructor.head().unwrap_or(constructor);
    let given = match constructor.as_list() {
        _ if is_left_out(constructor) => None,
        Some([_, given @ ..]) => Some(given_fields(cx, given, &fields, form.env)?),
        _ => Some((0..specs.len()).collect()),
    };
    let has_predicate = !is_left_out(predicate);
    let own = [(name, true), (maker, given.is_some()), (predicate, has_predicate)];
    let own = own.into_iter().filter(|it| it.1).map(|it| it.0);
    let of_fields = specs.iter().flat_map(|it| &it.children()[1..]);
    let mut names = cx.expect_names(KEYWORD, own.chain(of_fields), form.env)?;
    // The constructor may have the name of the type, which then needs another.
    if maker.as_id() == Some(id) {
        names[0].0 = cx.hygiene.hide(id, form.env.home(), form.span);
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

fn fields(cx: &mut Compilation, specs: &[Syntax], env: Env) -> Option<Fields> {
    let (mut fields, mut taken) = (Fields::default(), FxHashSet::default());
    for (index, spec) in specs.iter().enumerate() {
        let name = match spec.as_list() {
            Some([name] | [name, _] | [name, _, _]) => name,
            _ => {
                return cx.malformed(KEYWORD, spec.span, Flaw::Field, env);
            }
        };
        let id = cx.expect_name(KEYWORD, name, env)?;
        if fields.by_id.insert(id, index).is_some() {
            return cx.malformed(KEYWORD, name.span, Flaw::FieldTwice(id), env);
        }
        // Two expansions of a macro may each have introduced a field of one spelling.
        let mut label = id.name;
        while !taken.insert(label) {
            label = Symbol::new(&format!("{label}.{index}"));
        }
        let count = spec.children().len();
        fields.list.push(Field { name: label, has_accessor: count > 1, has_modifier: count > 2 });
    }
    Some(fields)
}

/// The indices of the fields that the constructor fills.
fn given_fields(
    cx: &mut Compilation,
    names: &[Syntax],
    fields: &Fields,
    env: Env,
) -> Option<Vec<usize>> {
    let mut given = FxHashSet::default();
    let index = |name: &Syntax| {
        let id = cx.expect_name(KEYWORD, name, env)?;
        match fields.by_id.get(&id) {
            Some(&index) if given.insert(index) => Some(index),
            Some(_) => cx.malformed(KEYWORD, name.span, Flaw::GivenTwice(id), env),
            None => cx.malformed(KEYWORD, name.span, Flaw::NoSuchField(id), env),
        }
    };
    names.iter().map(index).collect()
}

fn is_left_out(part: &Syntax) -> bool {
    matches!(part.kind, Kind::Atom(Datum::Bool(false)))
}
