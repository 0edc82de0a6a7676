//! A file without its bodies and expressions, as data.

use crate::base::deeper;
use crate::sexp::Datum;
use crate::source::Span;
use crate::typed::Syntax;
use crate::typed::check::top_level::TopLevel;
use crate::typed::program::Finale;
use crate::typed::syntax::tree::{
    Body, BodyKind, Declaration, DeclarationKind, File, Interface, InterfaceKind, Item, Module,
    Name, Path, Type, TypeKind,
};

pub struct Outline {
    pub file: File,
    /// The type of a compiled final expression.
    pub result_type: Option<String>,
    /// For each item of a compiled file, its [`TopLevel::relative_generation`].
    pub generations: Vec<usize>,
}

pub fn write_outline(top_level: &TopLevel, part: usize, finale: Option<&Finale>) -> Vec<Datum> {
    let names = |needs: &[(usize, Span)]| {
        Datum::list(
            needs.iter().map(|&(entry, _)| write_name(top_level.entries[entry].item.name())),
        )
    };
    let mut outline = Vec::from_iter(top_level.by_import.map(|_| Datum::tagged("by-import", [])));
    for index in top_level.parts[part].entries.clone() {
        let entry = &top_level.entries[index];
        let generation = Datum::index(top_level.relative_generation(index));
        let mut fields = vec![
            write_name(entry.item.name()),
            generation,
            write_interface(entry.item.interface()),
        ];
        let tag = match entry.item {
            Item::Interface(..) => "interface",
            Item::Module(Module { body: None, .. }) => "declared",
            Item::Module(_) => {
                fields.push(names(&entry.needs));
                "module"
            }
        };
        outline.push(Datum::tagged(tag, fields));
    }
    outline
        .extend(finale.map(|it| {
            Datum::tagged("result", [Datum::string(&it.printed_type), names(&it.needs)])
        }));
    outline
}

fn write_name(name: Name) -> Datum {
    Datum::Symbol(name.symbol)
}

fn write_interface(interface: &Interface) -> Datum {
    deeper(|| match &interface.kind {
        InterfaceKind::Members(all) => Datum::tagged("members", all.iter().map(write_declaration)),
        InterfaceKind::Procedure(parameters, result) => {
            let parameter = |(name, it): &(Name, Interface)| {
                Datum::list([write_name(*name), write_interface(it)])
            };
            Datum::tagged(
                "=>",
                [Datum::list(parameters.iter().map(parameter)), write_interface(result)],
            )
        }
        InterfaceKind::Named(name) => write_name(*name),
        InterfaceKind::Error => Datum::Bool(false),
    })
}

fn write_declaration(declaration: &Declaration) -> Datum {
    let (tag, meaning) = match &declaration.kind {
        DeclarationKind::Value(ty) => ("value", Some(write_type(ty))),
        DeclarationKind::Opaque => ("opaque", None),
        DeclarationKind::Transparent(ty) => ("transparent", Some(write_type(ty))),
        DeclarationKind::Module(inner) => ("module", Some(write_interface(inner))),
    };
    Datum::tagged(tag, [write_name(declaration.name)].into_iter().chain(meaning))
}

fn write_type(ty: &Type) -> Datum {
    deeper(|| match &ty.kind {
        TypeKind::Int => Datum::symbol("int"),
        TypeKind::Bool => Datum::symbol("bool"),
        TypeKind::Void => Datum::symbol("void"),
        TypeKind::Named(path) => Datum::tagged("named", path.names().map(write_name)),
        TypeKind::Pair(parts) => Datum::tagged("pair", parts.iter().map(write_type)),
        TypeKind::List(element) => Datum::tagged("list", [write_type(element)]),
        TypeKind::Ref(content) => Datum::tagged("ref", [write_type(content)]),
        TypeKind::Procedure(parts) => Datum::tagged("->", parts.iter().map(write_type)),
    })
}

/// Nothing, if the data are not an outline.
pub fn read_outline(data: &[Datum]) -> Option<Outline> {
    let mut outline =
        Outline { file: File::empty(Syntax::Prefix), result_type: None, generations: Vec::new() };
    let file = &mut outline.file;
    for datum in data {
        file.size += size(datum);
        match datum.as_tagged()? {
            ("by-import", []) => file.by_import = Some(Span::NONE),
            ("result", [ty, needs]) => {
                outline.result_type = Some(ty.as_str()?.to_owned());
                file.imports = read_names(needs.as_list()?)?;
            }
            (tag, [name, generation, interface, rest @ ..]) => {
                outline.generations.push(generation.as_index()?);
                file.items.push(read_item(
                    tag,
                    read_name(name)?,
                    read_interface(interface)?,
                    rest,
                )?);
            }
            _ => return None,
        }
    }
    Some(outline)
}

/// At least as many as the tokens that it was written with.
fn size(datum: &Datum) -> usize {
    3 + deeper(|| datum.as_list().unwrap_or_default().iter().map(size).sum::<usize>())
}

fn read_item(tag: &str, name: Name, interface: Interface, rest: &[Datum]) -> Option<Item> {
    let span = Span::NONE;
    let (imports, body) = match (tag, rest) {
        ("interface", []) => return Some(Item::Interface(name, interface)),
        ("declared", []) => (Vec::new(), None),
        ("module", [needs]) => {
            (read_names(needs.as_list()?)?, Some(Body { kind: BodyKind::Compiled, span }))
        }
        _ => return None,
    };
    Some(Item::Module(Module { name, interface, imports, body, span }))
}

fn read_name(datum: &Datum) -> Option<Name> {
    Some(Name { symbol: datum.as_symbol()?, span: Span::NONE })
}

fn read_names(data: &[Datum]) -> Option<Vec<Name>> {
    data.iter().map(read_name).collect()
}

fn read_interface(datum: &Datum) -> Option<Interface> {
    let parameter = |datum: &Datum| match datum.as_list()? {
        [name, interface] => Some((read_name(name)?, read_interface(interface)?)),
        _ => None,
    };
    let kind = deeper(|| match datum.as_tagged() {
        Some(("members", all)) => {
            all.iter().map(read_declaration).collect::<Option<_>>().map(InterfaceKind::Members)
        }
        Some(("=>", [parameters, result])) => {
            let parameters = parameters.as_list()?.iter().map(parameter).collect::<Option<_>>()?;
            Some(InterfaceKind::Procedure(parameters, Box::new(read_interface(result)?)))
        }
        _ => read_name(datum).map(InterfaceKind::Named),
    })?;
    Some(Interface { kind, span: Span::NONE })
}

fn read_declaration(datum: &Datum) -> Option<Declaration> {
    let (name, kind) = match datum.as_tagged()? {
        ("value", [name, ty]) => (name, DeclarationKind::Value(read_type(ty)?)),
        ("opaque", [name]) => (name, DeclarationKind::Opaque),
        ("transparent", [name, ty]) => (name, DeclarationKind::Transparent(read_type(ty)?)),
        ("module", [name, inner]) => (name, DeclarationKind::Module(read_interface(inner)?)),
        _ => return None,
    };
    Some(Declaration { name: read_name(name)?, kind, span: Span::NONE })
}

fn read_type(datum: &Datum) -> Option<Type> {
    let kind = deeper(|| {
        Some(match datum.as_tagged().or_else(|| Some((datum.as_symbol()?.as_str(), &[])))? {
            ("int", []) => TypeKind::Int,
            ("bool", []) => TypeKind::Bool,
            ("void", []) => TypeKind::Void,
            ("named", [modules @ .., last]) => TypeKind::Named(Box::new(Path {
                modules: read_names(modules)?.into(),
                last: read_name(last)?,
            })),
            ("pair", [first, second]) => {
                TypeKind::Pair(Box::new([read_type(first)?, read_type(second)?]))
            }
            ("list", [element]) => TypeKind::List(Box::new(read_type(element)?)),
            ("ref", [content]) => TypeKind::Ref(Box::new(read_type(content)?)),
            ("->", parts @ [_, ..]) => {
                TypeKind::Procedure(parts.iter().map(read_type).collect::<Option<_>>()?)
            }
            _ => return None,
        })
    })?;
    Some(Type { kind, span: Span::NONE })
}
