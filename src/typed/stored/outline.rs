//! A file without its bodies and expressions, as data.

use super::signature::write_signature;
use crate::base::deeper;
use crate::sexp::Datum;
use crate::source::Span;
use crate::typed::check::top_level::TopLevel;
use crate::typed::program::Finale;
use crate::typed::syntax::tree::{
    Body, BodyKind, Constraint, Declaration, DeclarationKind, Exception, File, Interface,
    InterfaceKind, Item, Module, Name, Path, Type, TypeDefinition, TypeKind, TypeMeaning, Types,
};
use crate::typed::{Syntax, types};

pub struct Outline {
    pub file: File,
    /// The type of a compiled final expression.
    pub result_type: Option<String>,
    /// For each item of a compiled file, its [`TopLevel::relative_generation`].
    pub generations: Vec<usize>,
}

impl Outline {
    pub fn of(file: File) -> Self {
        Outline { file, result_type: None, generations: Vec::new() }
    }
}

pub fn write_outline<'w>(
    top_level: &'w TopLevel,
    types: &'w types::Types,
    part: usize,
    finale: Option<&Finale>,
) -> Vec<Datum> {
    let names = |needs: &[(usize, Span)]| {
        Datum::list(needs.iter().map(|&(entry, _)| write_name(top_level.item(entry).name())))
    };
    let mut outline = Vec::from_iter(top_level.by_import.map(|_| Datum::tagged("by-import", [])));
    for index in top_level.parts[part].entries.clone() {
        let item = top_level.item(index);
        let generation = Datum::index(top_level.relative_generation(index));
        let meaning = match item {
            Item::Module(it) if it.interface.needs_body() => {
                write_signature(types, top_level, index).unwrap_or(Datum::Bool(false))
            }
            Item::Module(Module { interface, .. })
            | Item::Values(Module { interface, .. })
            | Item::Exception(Module { interface, .. })
            | Item::Interface(_, interface) => write_interface(interface),
            Item::Types(types) => write_types(types),
            Item::Open(path) => write_path(path),
        };
        let mut fields = vec![write_name(item.name()), generation, meaning];
        let tag = match item {
            Item::Interface(..) => "interface",
            Item::Types(_) => "type",
            Item::Exception(_) => "exception",
            Item::Open(_) => "open",
            Item::Module(Module { body: None, .. }) => "declared",
            Item::Module(_) | Item::Values(_) => {
                fields.push(names(top_level.needs(index)));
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
        InterfaceKind::Named(path) if path.modules.is_empty() => write_name(path.last),
        InterfaceKind::Named(path) => write_path(path),
        InterfaceKind::Of(path) => Datum::tagged("of", [write_path(path)]),
        InterfaceKind::With(inner, constraint) => match &**constraint {
            Constraint::Type { modules, definition, removes } => Datum::tagged(
                if *removes { "without" } else { "with" },
                [write_interface(inner), write_names(modules), write_definition(definition)],
            ),
            Constraint::Module { member, equal } => Datum::tagged(
                "with-module",
                [write_interface(inner), write_path(member), write_path(equal)],
            ),
        },
        InterfaceKind::Stored(data) => data.clone(),
        InterfaceKind::Inferred | InterfaceKind::Error => Datum::Bool(false),
    })
}

fn write_path(path: &Path) -> Datum {
    Datum::tagged("named", path.names().map(write_name))
}

fn write_names(names: &[Name]) -> Datum {
    Datum::list(names.iter().copied().map(write_name))
}

fn write_declaration(declaration: &Declaration) -> Datum {
    match &declaration.kind {
        DeclarationKind::Value(name, ty) => {
            Datum::tagged("value", [write_name(*name), write_type(ty)])
        }
        DeclarationKind::Types(types) => write_types(types),
        DeclarationKind::Module(name, inner) => {
            Datum::tagged("module", [write_name(*name), write_interface(inner)])
        }
        DeclarationKind::Include(inner) => Datum::tagged("include", [write_interface(inner)]),
        DeclarationKind::Exception(it) => Datum::tagged(
            "exception",
            [write_name(it.name)].into_iter().chain(it.parts.iter().map(write_type)),
        ),
        DeclarationKind::Interface(name, inner) => {
            Datum::tagged("interface", [write_name(*name), write_interface(inner)])
        }
        DeclarationKind::Unknown(_) => Datum::Bool(false),
    }
}

fn write_types(types: &Types) -> Datum {
    if types.rest.is_empty() {
        write_definition(&types.first)
    } else {
        Datum::tagged("and", types.iter().map(write_definition))
    }
}

fn write_definition(definition: &TypeDefinition) -> Datum {
    let constructor = |(name, parts): &(Name, Vec<Type>)| {
        Datum::tagged(name.symbol.as_str(), parts.iter().map(write_type))
    };
    let (tag, meaning) = match &definition.meaning {
        TypeMeaning::Opaque => ("opaque", None),
        TypeMeaning::Abbreviation(ty) => ("transparent", Some(write_type(ty))),
        TypeMeaning::Variant(all) => ("variant", Some(Datum::list(all.iter().map(constructor)))),
    };
    let parameters = definition.parameters.iter().copied().map(write_name);
    Datum::tagged(tag, [write_name(definition.name)].into_iter().chain(meaning).chain(parameters))
}

fn write_type(ty: &Type) -> Datum {
    deeper(|| match &ty.kind {
        TypeKind::Int => Datum::symbol("int"),
        TypeKind::Bool => Datum::symbol("bool"),
        TypeKind::Void => Datum::symbol("void"),
        TypeKind::String => Datum::symbol("string"),
        TypeKind::Module(interface) => Datum::tagged("module", [write_interface(interface)]),
        TypeKind::Named(path, arguments) => {
            let named = write_path(path);
            if arguments.is_empty() {
                named
            } else {
                Datum::tagged("apply", [named].into_iter().chain(arguments.iter().map(write_type)))
            }
        }
        TypeKind::Variable(name) => Datum::tagged("variable", [Datum::Symbol(*name)]),
        TypeKind::Tuple(parts) => Datum::tagged("tuple", parts.iter().map(write_type)),
        TypeKind::Record(fields) => Datum::tagged(
            "record",
            fields.iter().map(|(name, ty)| Datum::list([write_name(*name), write_type(ty)])),
        ),
        TypeKind::Pair(parts) => Datum::tagged("pair", parts.iter().map(write_type)),
        TypeKind::List(element) => Datum::tagged("list", [write_type(element)]),
        TypeKind::Ref(content) => Datum::tagged("ref", [write_type(content)]),
        TypeKind::Procedure(parts) => Datum::tagged("->", parts.iter().map(write_type)),
    })
}

/// Nothing, if the data are not an outline.
pub fn read_outline(data: &[Datum]) -> Option<Outline> {
    let mut outline = Outline::of(File::empty(Syntax::Prefix));
    let file = &mut outline.file;
    for datum in data {
        file.size += size(datum);
        match datum.as_tagged()? {
            ("by-import", []) => file.by_import = Some(Span::NONE),
            ("result", [ty, needs]) => {
                outline.result_type = Some(ty.as_str()?.to_owned());
                file.imports = read_names(needs.as_list()?)?;
            }
            ("type", [_, generation, types]) => {
                outline.generations.push(generation.as_index()?);
                file.items.push(Item::Types(read_types(types)?));
            }
            ("open", [_, generation, path]) => {
                outline.generations.push(generation.as_index()?);
                file.items.push(Item::Open(read_path(path)?));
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
        ("exception", []) => {
            let InterfaceKind::Members(mut only) = interface.kind else { return None };
            let DeclarationKind::Exception(exception) = only.pop()?.kind else { return None };
            return Some(Item::of_exception(*exception, BodyKind::Compiled));
        }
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

fn read_path(datum: &Datum) -> Option<Path> {
    let ("named", [modules @ .., last]) = datum.as_tagged()? else { return None };
    Some(Path { modules: read_names(modules)?.into(), last: read_name(last)? })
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
        Some((tag @ ("with" | "without" | "with-module"), [inner, first, second])) => {
            let constraint = match tag {
                "with-module" => {
                    Constraint::Module { member: read_path(first)?, equal: read_path(second)? }
                }
                _ => Constraint::Type {
                    modules: read_names(first.as_list()?)?.into(),
                    definition: read_definition(second)?,
                    removes: tag == "without",
                },
            };
            Some(InterfaceKind::With(Box::new(read_interface(inner)?), Box::new(constraint)))
        }
        Some(("of", [path])) => Some(InterfaceKind::Of(Box::new(read_path(path)?))),
        Some(("inferred", _)) => Some(InterfaceKind::Stored(datum.clone())),
        _ => Some(InterfaceKind::Named(Box::new(
            read_name(datum).map(Path::of).or_else(|| read_path(datum))?,
        ))),
    })?;
    Some(Interface { kind, span: Span::NONE })
}

fn read_declaration(datum: &Datum) -> Option<Declaration> {
    let kind = match datum.as_tagged()? {
        ("value", [name, ty]) => DeclarationKind::Value(read_name(name)?, read_type(ty)?),
        ("module", [name, inner]) => {
            DeclarationKind::Module(read_name(name)?, read_interface(inner)?)
        }
        ("exception", [name, parts @ ..]) => DeclarationKind::Exception(Box::new(Exception {
            name: read_name(name)?,
            parts: read_all(parts)?.into(),
            span: Span::NONE,
        })),
        ("interface", [name, inner]) => {
            DeclarationKind::Interface(read_name(name)?, read_interface(inner)?)
        }
        ("include", [inner]) => DeclarationKind::Include(read_interface(inner)?),
        _ => DeclarationKind::Types(Box::new(read_types(datum)?)),
    };
    Some(Declaration { kind, span: Span::NONE })
}

fn read_types(datum: &Datum) -> Option<Types> {
    let (first, rest) = match datum.as_tagged()? {
        ("and", [first, rest @ ..]) => (first, rest),
        _ => (datum, &[][..]),
    };
    Some(Types {
        first: read_definition(first)?,
        rest: rest.iter().map(read_definition).collect::<Option<_>>()?,
        span: Span::NONE,
    })
}

fn read_definition(datum: &Datum) -> Option<TypeDefinition> {
    let constructor = |datum: &Datum| {
        let (name, parts) = datum.as_list()?.split_first()?;
        Some((read_name(name)?, read_all(parts)?.into()))
    };
    let (name, meaning, parameters) = match datum.as_tagged()? {
        ("opaque", [name, rest @ ..]) => (name, TypeMeaning::Opaque, rest),
        ("transparent", [name, ty, rest @ ..]) => {
            (name, TypeMeaning::Abbreviation(read_type(ty)?), rest)
        }
        ("variant", [name, all, rest @ ..]) => (
            name,
            TypeMeaning::Variant(all.as_list()?.iter().map(constructor).collect::<Option<_>>()?),
            rest,
        ),
        _ => return None,
    };
    Some(TypeDefinition { name: read_name(name)?, parameters: read_names(parameters)?, meaning })
}

fn read_all(data: &[Datum]) -> Option<Box<[Type]>> {
    data.iter().map(read_type).collect()
}

fn read_type(datum: &Datum) -> Option<Type> {
    let kind = deeper(|| {
        Some(match datum.as_tagged().or_else(|| Some((datum.as_symbol()?.as_str(), &[])))? {
            ("int", []) => TypeKind::Int,
            ("bool", []) => TypeKind::Bool,
            ("void", []) => TypeKind::Void,
            ("string", []) => TypeKind::String,
            ("module", [interface]) => TypeKind::Module(Box::new(read_interface(interface)?)),
            ("named", _) => TypeKind::Named(Box::new(read_path(datum)?), Box::new([])),
            ("apply", [named, arguments @ ..]) => {
                let TypeKind::Named(path, _) = read_type(named)?.kind else { return None };
                TypeKind::Named(path, read_all(arguments)?)
            }
            ("variable", [name]) => TypeKind::Variable(name.as_symbol()?),
            ("tuple", parts) => TypeKind::Tuple(read_all(parts)?),
            ("record", fields) => {
                let field = |datum: &Datum| match datum.as_list()? {
                    [name, ty] => Some((read_name(name)?, read_type(ty)?)),
                    _ => None,
                };
                TypeKind::Record(fields.iter().map(field).collect::<Option<_>>()?)
            }
            ("pair", [first, second]) => {
                TypeKind::Pair(Box::new([read_type(first)?, read_type(second)?]))
            }
            ("list", [element]) => TypeKind::List(Box::new(read_type(element)?)),
            ("ref", [content]) => TypeKind::Ref(Box::new(read_type(content)?)),
            ("->", parts @ [_, ..]) => TypeKind::Procedure(read_all(parts)?),
            _ => return None,
        })
    })?;
    Some(Type { kind, span: Span::NONE })
}
