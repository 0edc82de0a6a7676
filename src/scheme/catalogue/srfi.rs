//! The names that one SRFI goes by: `(srfi 1)`, `(srfi :1)`, `(srfi :1 lists)` and `(scheme list)`.

use super::built_in::LARGE;
use super::name::LibraryName;

/// The SRFI that a library is, or is a part of.
pub fn number(parts: &[String]) -> Option<u32> {
    match parts {
        [first, number, ..] if first == "srfi" => number.trim_start_matches(':').parse().ok(),
        [first, last] if first == "scheme" => LARGE.iter().find(|it| it.0 == last).map(|it| it.1),
        _ => None,
    }
}

/// The other names of a library, likeliest first. `titles` are the words that libraries have after
/// the number, of which SRFI 97 gives each SRFI one: the `lists` of `(srfi :1 lists)`.
pub fn other_names(name: &LibraryName, titles: &[String]) -> Vec<LibraryName> {
    let Some(number) = number(&name.parts) else { return Vec::new() };
    let rest = &name.parts[2..];
    let mut names = Vec::new();
    let mut add = |first: &str, second: String, rest: &[String]| {
        names.push([&[first.to_owned(), second], rest].concat());
    };
    add("srfi", number.to_string(), rest);
    add("srfi", format!(":{number}"), rest);
    let is_titled = rest.len() == 1 && name.parts[1].starts_with(':');
    if rest.is_empty() || is_titled {
        add("srfi", number.to_string(), &[]);
        add("srfi", format!(":{number}"), &[]);
        if let Some(large) = LARGE.iter().find(|it| it.1 == number) {
            add("scheme", large.0.to_owned(), &[]);
        }
    }
    if rest.is_empty() && titles.len() == 1 {
        add("srfi", format!(":{number}"), titles);
    }
    let others = names.into_iter().filter(|it| *it != name.parts);
    others.map(|parts| LibraryName::of_parts(parts, name.span)).collect()
}
