//! Writes a fragment as `.lso` text.

use super::places::Places;
use super::{Language, OPENING, Part, Pledge, Unit, VERSION, checksum_line};
use crate::base::deeper;
use crate::core::text::write_statement;
use crate::sexp::Datum;

pub fn store(parts: &[Part]) -> String {
    let mut text = format!("{OPENING}{VERSION})");
    parts.iter().for_each(|part| write_part(&mut text, part));
    text.push('\n');
    let checksum = checksum_line(&text);
    text + &checksum
}

fn write_part(text: &mut String, part: &Part) {
    match part {
        Part::Unit(unit) => write_unit(text, unit),
        Part::Wrapped(header, parts) => {
            text.push_str(&format!("\n(wrapped {header}"));
            parts.iter().for_each(|part| deeper(|| write_part(text, part)));
            text.push(')');
        }
    }
}

fn write_unit(text: &mut String, unit: &Unit) {
    let language = match unit.language {
        Language::Typed => "typed",
        Language::Scheme => "scheme",
    };
    let (origin, fragment) = (Datum::string(&unit.origin), Datum::string(&unit.fragment));
    text.push_str(&format!("\n(unit {language} {origin} {fragment}"));
    write_section(text, "pledges", unit.pledges.iter().map(pledge));
    let integrated = unit.integrated.iter();
    let integrated = integrated.map(|(slot, it)| Datum::list([Datum::index(*slot), pledge(it)]));
    write_section(text, "integrated", integrated);
    write_section(text, "outline", unit.outline.iter().cloned());
    let mut names = unit.vars.names().map(Datum::Symbol);
    let slots = Datum::tagged("slots", names.by_ref().take(unit.slot_count));
    text.push_str(&format!("\n  {slots}\n  {}", Datum::tagged("locals", names)));
    write_section(text, "files", unit.places.0.iter().map(|name| Datum::string(name)));
    for chunk in &unit.chunks {
        write_section(text, "chunk", chunk.iter().map(|it| write_statement(it, &Places::place)));
    }
    text.push(')');
}

fn write_section(text: &mut String, name: &str, items: impl Iterator<Item = Datum>) {
    text.push_str(&format!("\n  ({name}"));
    items.for_each(|item| text.push_str(&format!("\n    {item}")));
    text.push(')');
}

fn pledge(Pledge { kind, name, fingerprint }: &Pledge) -> Datum {
    let fingerprint = Datum::string(&fingerprint.to_string());
    Datum::list([Datum::Symbol(*kind), Datum::string(name), fingerprint])
}
