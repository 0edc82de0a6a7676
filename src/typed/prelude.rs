//! The prelude: typed source in `runtime/prelude`, of which a program gets the files that it names.

use super::Syntax;
use super::syntax::tree::File;
use super::syntax::{self, Context};
use crate::base::Symbol;
use crate::facts::PROBE;
use crate::sexp::Datum;
use crate::source::Sources;
use crate::source::lexeme::Comments;

/// The name of each file, the names that it defines, and its text. A file uses only those before it.
const FILES: [(&str, &str, &str); 8] = [
    ("option", "option None Some", include_str!("../../runtime/prelude/option-type.eopl")),
    ("Option", "Option", include_str!("../../runtime/prelude/option.eopl")),
    ("Int", "Int", include_str!("../../runtime/prelude/int.eopl")),
    ("List", "List", include_str!("../../runtime/prelude/list.eopl")),
    ("String", "String", include_str!("../../runtime/prelude/string.eopl")),
    ("Map", "Map", include_str!("../../runtime/prelude/map.eopl")),
    ("Set", "Set", include_str!("../../runtime/prelude/set.eopl")),
    ("Io", "Io", include_str!("../../runtime/prelude/io.eopl")),
];

/// Those that it defines, and the one by which an editor asks for all of them.
pub fn names() -> impl Iterator<Item = Symbol> {
    FILES.iter().flat_map(|it| it.1.split(' ')).chain([PROBE]).map(Symbol::new)
}

pub fn modules() -> impl Iterator<Item = Symbol> {
    FILES[1..].iter().map(|it| it.0.into())
}

/// A file without its module's body.
fn interface(text: &str) -> &str {
    text.split("\nbody").next().unwrap_or(text).trim_end()
}

/// What `help` says of one name of the prelude, or of all of it.
pub fn describe(topic: &str) -> Option<String> {
    let files =
        FILES.iter().filter(|it| topic == "prelude" || it.1.split(' ').any(|it| it == topic));
    let texts = Vec::from_iter(files.map(|it| interface(it.2)));
    (!texts.is_empty()).then(|| texts.join("\n\n") + "\n")
}

/// The module that most programs would mean, of those that have a value.
pub fn offering(value: &str) -> Option<&'static str> {
    let declares = |text| {
        interface(text)
            .lines()
            .any(|it| it.trim_start().split_once(" :").is_some_and(|it| it.0 == value))
    };
    [3, 4, 1, 7].into_iter().map(|at| FILES[at]).find(|it| declares(it.2)).map(|it| it.0)
}

/// Adds the prelude's names that stored data mention.
pub fn add_mentions(datum: &Datum, mentioned: &mut Vec<Symbol>) {
    mentioned.extend(datum.as_symbol().filter(|name| names().any(|it| it == *name)));
    let parts = datum.as_list().unwrap_or_default();
    crate::base::deeper(|| parts.iter().for_each(|it| add_mentions(it, mentioned)));
}

/// Reads the files that are mentioned and those that they need, in their order. Each mention comes with
/// the position of an input, and each file with the least position that needs it.
pub fn read(
    mut mentions: Vec<(Symbol, usize)>,
    defers_bodies: bool,
    sources: &mut Sources,
    comments: &mut Comments,
) -> Vec<(File, usize)> {
    let (mut files, context) =
        (Vec::new(), Context { is_prelude: true, defers_bodies, ..Context::default() });
    for (name, defined, text) in FILES.into_iter().rev() {
        let is_wanted = |it: &str| it == PROBE || defined.split(' ').any(|name| name == it);
        let positions = mentions.iter().filter(|it| is_wanted(it.0.as_str())).map(|it| it.1);
        let Some(position) = positions.min() else { continue };
        let id = sources.add_built_in(&format!("prelude/{name}.eopl"), text);
        let (file, _) = syntax::parse(sources.get(id), Some(Syntax::Prefix), comments, &context);
        mentions.extend(file.from_prelude.iter().map(|&it| (it, position)));
        files.push((file, position));
    }
    files.reverse();
    files
}
