//! Writes types as a program would.

use rustc_hash::FxHashMap;

use super::package::HOLE;
use super::{Constant, Constructor, Node, Type, Types};
use crate::base::{Symbol, deeper};
use crate::typed::Syntax;

/// `from a take b take t`.
pub fn qualified(path: &[Symbol]) -> String {
    let names: Vec<&str> = path.iter().map(|name| name.as_str()).collect();
    format!("{}{}", if path.len() > 1 { "from " } else { "" }, names.join(" take "))
}

/// `a.b.t`.
pub fn dotted(path: &[Symbol]) -> String {
    let mut text = String::new();
    for name in path {
        text.extend([if text.is_empty() { "" } else { "." }, name.as_str()]);
    }
    text
}

/// One type being written, with a bound on its length.
pub(super) struct Writer<'a> {
    pub types: &'a Types,
    pub syntax: Syntax,
    pub text: String,
    /// How many more parts may be written.
    pub room: usize,
    /// Gives each opaque type and variable its name, and may name any other type. If it has no
    /// name for one of the first two, the type cannot be written.
    pub name: &'a mut dyn FnMut(Type) -> Option<String>,
}

impl Writer<'_> {
    /// Parts below `depth` are written as `...`.
    pub fn write(&mut self, ty: Type, depth: usize) -> Option<()> {
        self.room = self.room.checked_sub(1)?;
        let ty = self.types.find(ty);
        match self.types.node(ty) {
            Node::Constant(constant) => self.text.push_str(match constant {
                Constant::Int => "int",
                Constant::Bool => "bool",
                Constant::Void if self.syntax == Syntax::Infix => "unit",
                Constant::Void => "void",
                Constant::String => "string",
                Constant::Exception => "exn",
                Constant::Error | Constant::Nothing => "?",
            }),
            Node::Compound(constructor, first, second) => match (self.name)(ty) {
                Some(name) => self.text.push_str(&name),
                None if depth == 0 => self.text.push_str("..."),
                None => deeper(|| self.compound(constructor, first, second, depth - 1))?,
            },
            Node::Opaque(_)
            | Node::Variable
            | Node::Rigid(_)
            | Node::Parameter(_)
            | Node::Link(_) => self.text.push_str(&(self.name)(ty)?),
        }
        Some(())
    }

    fn compound(
        &mut self,
        constructor: Constructor,
        first: Type,
        second: Type,
        depth: usize,
    ) -> Option<()> {
        let (before, between, after) = match (constructor, self.syntax) {
            (Constructor::Pair, Syntax::Prefix) => ("pairof ", Some(" * "), ""),
            (Constructor::Pair, Syntax::Infix) => ("(", Some(" * "), ")"),
            (Constructor::List, Syntax::Prefix) => ("listof ", None, ""),
            (Constructor::List, Syntax::Infix) => ("list ", None, ""),
            (Constructor::Ref, Syntax::Prefix) => ("refto ", None, ""),
            (Constructor::Ref, Syntax::Infix) => ("ref ", None, ""),
            (Constructor::Tree, _) => ("tree ", None, ""),
            (Constructor::Procedure, _) => return self.procedure(first, second, depth),
            (Constructor::Tuple, _) => return self.list(["<", ">"], first, depth),
            (Constructor::Function, _) => return self.write(second, depth.saturating_add(1)),
            (Constructor::Apply, _) => {
                self.write(first, depth)?;
                return self.list(["(", ")"], second, depth);
            }
            (Constructor::Package(number), _) => {
                self.text.push_str("module(");
                self.interface(number, first, depth)?;
                self.text.push(')');
                return Some(());
            }
            (Constructor::Record, _) => return self.record(first, depth),
            (Constructor::Variant, _) => return self.cases(second, depth),
            (Constructor::Parameters | Constructor::Field(_), _) => ("", None, ", ..."),
        };
        self.text.push_str(before);
        self.write(first, depth)?;
        if let Some(between) = between {
            self.text.push_str(between);
            self.write(second, depth)?;
        }
        self.text.push_str(after);
        Some(())
    }

    pub fn interface(&mut self, template: u32, arguments: Type, depth: usize) -> Option<()> {
        let text = &self.types.template(template).texts[self.syntax as usize];
        let arguments = Vec::from_iter(self.types.parameters(arguments));
        for (index, piece) in text.split(HOLE).enumerate() {
            match piece.parse::<usize>().ok().filter(|_| index % 2 == 1) {
                Some(hole) => self.write(*arguments.get(hole)?, depth)?,
                None => self.text.push_str(piece),
            }
        }
        Some(())
    }

    fn list(&mut self, [open, close]: [&str; 2], list: Type, depth: usize) -> Option<()> {
        self.text.push_str(open);
        for (index, part) in self.types.parameters(list).enumerate() {
            self.text.push_str(if index > 0 { ", " } else { "" });
            self.write(part, depth)?;
        }
        self.text.push_str(close);
        Some(())
    }

    fn record(&mut self, fields: Type, depth: usize) -> Option<()> {
        for (index, (name, ty)) in self.types.fields(fields).enumerate() {
            self.text.extend([if index > 0 { "; " } else { "{" }, name.as_str(), " : "]);
            self.write(ty, depth)?;
        }
        self.text.push('}');
        Some(())
    }

    fn cases(&mut self, cases: Type, depth: usize) -> Option<()> {
        for (index, (name, parts)) in self.types.fields(cases).enumerate() {
            self.text.extend([if index > 0 { " | " } else { "| " }, name.as_str()]);
            self.list(["(", ")"], parts, depth)?;
        }
        Some(())
    }

    fn procedure(&mut self, parameters: Type, result: Type, depth: usize) -> Option<()> {
        let count = self.types.parameters(parameters).take(2).count();
        let (open, between, close) = match (self.syntax, count) {
            (Syntax::Prefix, 0) => ("(", "", "-> "),
            (Syntax::Prefix, _) | (Syntax::Infix, 1) => ("(", " * ", " -> "),
            (Syntax::Infix, _) => ("((", ", ", ") -> "),
        };
        self.text.push_str(open);
        for (index, parameter) in self.types.parameters(parameters).enumerate() {
            self.text.push_str(if index > 0 { between } else { "" });
            self.write(parameter, depth)?;
        }
        self.text.push_str(close);
        self.write(result, depth)?;
        self.text.push(')');
        Some(())
    }
}

/// Prints the types of one message, so that each has the same name throughout it.
pub struct Printer<'a> {
    types: &'a Types,
    room: usize,
    tells_apart: bool,
    names: Names,
}

#[derive(Clone, Default)]
struct Names {
    given: FxHashMap<Type, String>,
    variables: usize,
    marks_undecided: bool,
    spellings: FxHashMap<String, usize>,
    /// What the variables that the members of packages bind are called, by their spellings.
    bound: FxHashMap<String, String>,
}

impl<'a> Printer<'a> {
    /// For messages: brief, and a second type of the same spelling is marked `/2`.
    pub fn new(types: &'a Types) -> Self {
        Printer { types, room: 100, tells_apart: true, names: Names::default() }
    }

    /// For the answer of `check`: whole, unless it is far larger than the program.
    pub fn for_result(types: &'a Types) -> Self {
        Printer { room: types.limit, tells_apart: false, ..Printer::new(types) }
    }

    /// For a name that later entries may use.
    pub fn for_definition(types: &'a Types) -> Self {
        Printer {
            names: Names { marks_undecided: true, ..Names::default() },
            ..Printer::for_result(types)
        }
    }

    pub fn show(&mut self, ty: Type) -> String {
        let attempt = |depth| {
            let mut names = self.names.clone();
            let mut writer = Writer {
                types: self.types,
                syntax: Syntax::Prefix,
                text: String::new(),
                room: if depth == usize::MAX { self.room } else { 100 },
                name: &mut |ty| names.name(ty, self.types, self.tells_apart),
            };
            writer.write(ty, depth)?;
            Some((writer.text, names))
        };
        let (text, names) = [usize::MAX, 3, 1, 0].into_iter().find_map(attempt).unwrap_or_default();
        self.names = names;
        text
    }

    /// The types in a list of parameters, as a constructor's parts are written.
    pub fn show_parts(&mut self, parts: Type) -> String {
        format!(
            "({})",
            Vec::from_iter(self.types.parameters(parts).map(|it| self.show(it))).join(", ")
        )
    }

    /// A spelling that two type variables have had.
    pub fn namesake_variable(&self) -> Option<&str> {
        let shared = self.names.spellings.iter().filter(|it| *it.1 > 1 && it.0.starts_with('\''));
        shared.map(|it| it.0.as_str()).min()
    }

    pub fn has_namesakes(&self) -> bool {
        self.names
            .spellings
            .iter()
            .any(|(spelling, &count)| count > 1 && !spelling.starts_with('\''))
    }
}

/// `'a` for 0, and so on.
pub fn variable_name(number: usize) -> String {
    let letter = char::from(b'a' + (number % 26) as u8);
    if number < 26 { format!("'{letter}") } else { format!("'{letter}{}", number / 26) }
}

/// `'_a` for `'a`, as OCaml marks one type that a later use will decide.
pub fn undecided(variable: &str) -> String {
    variable.replacen('\'', "'_", 1)
}

impl Names {
    fn distinct(&mut self, spelling: String, tells_apart: bool) -> String {
        let count = self.spellings.entry(spelling.clone()).or_default();
        *count += 1;
        if *count > 1 && tells_apart { format!("{spelling}/{count}") } else { spelling }
    }

    /// `None` if its members bind no variables, which could be taken for those around it.
    fn package_with_variables(
        &mut self,
        template: u32,
        arguments: Type,
        types: &Types,
    ) -> Option<String> {
        let text = Some(&types.template(template).texts[Syntax::Prefix as usize])
            .filter(|it| it.contains('\''))?;
        let (arguments, mut shown) = (Vec::from_iter(types.parameters(arguments)), String::new());
        for (index, piece) in text.split(HOLE).enumerate() {
            if index % 2 == 1 {
                let name = &mut |ty| self.name(ty, types, true);
                let mut writer =
                    Writer { types, syntax: Syntax::Prefix, text: shown, room: 100, name };
                writer.write(*arguments.get(piece.parse::<usize>().ok()?)?, 3)?;
                shown = writer.text;
                continue;
            }
            let mut rest = piece;
            while let Some(start) = rest.find('\'') {
                let end = rest[start + 1..]
                    .find(|c: char| !c.is_alphanumeric())
                    .map_or(rest.len(), |at| start + 1 + at);
                let spelling = &rest[start..end];
                if !self.bound.contains_key(spelling) {
                    let name = self.distinct(spelling.to_owned(), true);
                    self.bound.insert(spelling.to_owned(), name);
                }
                shown.extend([&rest[..start], &self.bound[spelling]]);
                rest = &rest[end..];
            }
            shown += rest;
        }
        Some(format!("module({shown})"))
    }

    fn name(&mut self, ty: Type, types: &Types, tells_apart: bool) -> Option<String> {
        if let Some(name) = self.given.get(&ty) {
            return Some(name.clone());
        }
        let name = match types.node(ty) {
            Node::Compound(Constructor::Package(number), arguments, _) if tells_apart => {
                return self.package_with_variables(number, arguments, types);
            }
            Node::Variable if types.trace.as_ref().is_some_and(|it| it.name_of(ty).is_some()) => {
                types.trace.as_ref()?.name_of(ty)?
            }
            Node::Opaque(_) => {
                self.distinct(qualified(&types.as_opaque(ty)?.owner.path), tells_apart)
            }
            Node::Rigid(written) if tells_apart => self.distinct(written.to_string(), true),
            Node::Variable | Node::Rigid(_) | Node::Parameter(_) => loop {
                let name = variable_name(self.variables);
                self.variables += 1;
                if !self.spellings.contains_key(&name) {
                    let is_undecided = self.marks_undecided
                        && types.node(ty) == Node::Variable
                        && !types.is_generic(ty);
                    break self.distinct(if is_undecided { undecided(&name) } else { name }, false);
                }
            },
            _ => return None,
        };
        self.given.insert(ty, name.clone());
        Some(name)
    }
}
