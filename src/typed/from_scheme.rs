//! Scheme's typed interfaces, as declared modules.

use super::Syntax;
use super::syntax::tree::{
    Declaration, DeclarationKind, File, Interface, InterfaceKind, Item, Module, Name, Path, Type,
    TypeDefinition, TypeKind, TypeMeaning, Types,
};
use crate::base::{Symbol, deeper};
use crate::sexp::Datum;
use crate::source::Span;

const NOWHERE: Span = Span::NONE;

/// Each datum is `(NAME SPECIFICATION ...)`. One with an `any` is left out, and so is one that is
/// wrong: Scheme's front end says why. `known` has the opaque types of those that are modules so far.
pub fn declarations(interfaces: &[Datum], known: &mut Vec<(Symbol, Symbol)>) -> File {
    let (mut file, mut waiting) = (File::empty(Syntax::Prefix), Vec::from_iter(interfaces));
    // An interface may mention a later one's types.
    while let Some((at, module)) =
        waiting.iter().enumerate().find_map(|(at, it)| Some((at, module(it, known)?)))
    {
        file.size += waiting.remove(at).to_string().len();
        file.items.push(Item::Module(module));
    }
    file
}

fn name(datum: &Datum) -> Option<Name> {
    Some(Name { symbol: datum.as_symbol()?, span: NOWHERE })
}

fn module(interface: &Datum, known: &mut Vec<(Symbol, Symbol)>) -> Option<Module> {
    let (own, specs) = interface.as_list()?.split_first()?;
    let (own, mut kinds, mut types) = (name(own)?, Vec::new(), known.clone());
    for spec in specs {
        if let ("opaque", [opaque]) = spec.as_tagged()? {
            let first = TypeDefinition {
                name: name(opaque)?,
                parameters: Vec::new(),
                meaning: TypeMeaning::Opaque,
            };
            types.push((own.symbol, first.name.symbol));
            kinds.push(DeclarationKind::Types(Box::new(Types {
                first,
                rest: Vec::new(),
                span: NOWHERE,
            })));
        }
    }
    for spec in specs {
        if let ("value", [value, attributes @ ..]) = spec.as_tagged()? {
            let (_, [written]) =
                attributes.iter().filter_map(Datum::as_tagged).find(|it| it.0 == "type")?
            else {
                return None;
            };
            kinds.push(DeclarationKind::Value(name(value)?, ty(written, own.symbol, &types)?));
        }
    }
    *known = types;
    let kind = InterfaceKind::Members(
        kinds.into_iter().map(|kind| Declaration { kind, span: NOWHERE }).collect(),
    );
    Some(Module {
        name: own,
        interface: Interface { kind, span: NOWHERE },
        imports: Vec::new(),
        body: None,
        span: NOWHERE,
    })
}

fn ty(datum: &Datum, own: Symbol, known: &[(Symbol, Symbol)]) -> Option<Type> {
    let part = |it: &Datum| deeper(|| ty(it, own, known));
    let named = |modules: Option<Name>, last| {
        TypeKind::Named(
            Box::new(Path { modules: modules.into_iter().collect(), last }),
            Box::new([]),
        )
    };
    let kind = match (name(datum), datum.as_tagged()) {
        (Some(last), _) if known.contains(&(own, last.symbol)) => named(None, last),
        (Some(word), _) => match word.symbol.as_str() {
            "int" => TypeKind::Int,
            "bool" => TypeKind::Bool,
            "void" => TypeKind::Void,
            "string" => TypeKind::String,
            _ => return None,
        },
        (_, Some(("quote", [variable]))) => {
            TypeKind::Variable(Symbol::new(&format!("'{}", variable.as_symbol()?)))
        }
        (_, Some(("access", [interface, opaque]))) => {
            let (interface, last) = (name(interface)?, name(opaque)?);
            let module = Some(interface).filter(|it| it.symbol != own);
            known.contains(&(interface.symbol, last.symbol)).then(|| named(module, last))?
        }
        (_, Some(("listof", [element]))) => TypeKind::List(Box::new(part(element)?)),
        (_, Some(("pairof", [first, second]))) => {
            TypeKind::Pair(Box::new([part(first)?, part(second)?]))
        }
        (_, Some(("->", parts @ [_, ..]))) => {
            TypeKind::Procedure(parts.iter().map(part).collect::<Option<_>>()?)
        }
        _ => return None,
    };
    Some(Type { kind, span: NOWHERE })
}
