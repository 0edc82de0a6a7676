//! An inferred interface, as data. It may mention types that no interface could name, so it is kept
//! as the checker has it: a list of nodes, each of which refers to earlier ones by number.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::base::{Symbol, deeper};
use crate::sexp::{Datum, Number};
use crate::source::Span;
use crate::typed::check::Checker;
use crate::typed::check::top_level::{Sort, TopLevel};
use crate::typed::types::{
    Constant, Constructor, MemberKind, Members, Node, Owner, Signature, Substitution, Type, Types,
};

const CONSTANTS: [(Constant, Type, &str); 6] = [
    (Constant::Exception, Type::EXCEPTION, "exn"),
    (Constant::Int, Type::INT, "int"),
    (Constant::Bool, Type::BOOL, "bool"),
    (Constant::Void, Type::VOID, "void"),
    (Constant::Nothing, Type::NOTHING, "end"),
    (Constant::String, Type::STRING, "string"),
];

pub fn constant_word(constant: Constant) -> Option<&'static str> {
    CONSTANTS.iter().find(|(it, ..)| *it == constant).map(|(.., word)| *word)
}

struct Writer<'w> {
    types: &'w Types,
    top_level: &'w TopLevel,
    entry: usize,
    nodes: Vec<Datum>,
    by_type: FxHashMap<Type, usize>,
    by_address: FxHashMap<usize, usize>,
}

/// Nothing, if a type in it is not known, or is private to another module.
pub fn write_signature<'w>(
    types: &'w Types,
    top_level: &'w TopLevel,
    entry: usize,
) -> Option<Datum> {
    let mut writer = Writer {
        types,
        top_level,
        entry,
        nodes: Vec::new(),
        by_type: <_>::default(),
        by_address: <_>::default(),
    };
    // Only a later use, deciding what was unknown, can have brought in a type with no home.
    if types.free_opaques(top_level.signature(entry)).any(|it| it.owner.identity.is_none()) {
        return None;
    }
    writer.signature(top_level.signature(entry))?;
    Some(Datum::tagged("inferred", writer.nodes))
}

impl Writer<'_> {
    fn add(&mut self, node: Datum) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn signature(&mut self, signature: &Signature) -> Option<Datum> {
        if let Some(&number) = self.by_address.get(&signature.address()) {
            return Some(Datum::index(number));
        }
        let node = deeper(|| self.signature_node(signature))?;
        let number = self.add(node);
        self.by_address.insert(signature.address(), number);
        Some(Datum::index(number))
    }

    fn signature_node(&mut self, signature: &Signature) -> Option<Datum> {
        let mut parts = Vec::new();
        if let Signature::Procedure(functor) = signature {
            parts.push(self.signature(&functor.result)?);
            parts.push(self.all(functor.binder.iter().map(|it| it.ty))?);
            for (name, parameter) in &functor.parameters {
                parts.push(Datum::list([Datum::Symbol(*name), self.signature(parameter)?]));
            }
            return Some(Datum::tagged("=>", parts));
        }
        for member in signature.as_members()?.iter() {
            let number = match &member.kind {
                MemberKind::Module(inner) => self.signature(inner)?,
                kind => self.ty(kind.ty())?,
            };
            parts.push(Datum::tagged(member.kind.word(), [Datum::Symbol(member.name), number]));
        }
        Some(Datum::tagged("members", parts))
    }

    fn all(&mut self, types: impl Iterator<Item = Type>) -> Option<Datum> {
        types.map(|it| self.ty(it)).collect::<Option<Vec<_>>>().map(Datum::list)
    }

    fn ty(&mut self, ty: Type) -> Option<Datum> {
        let ty = self.types.find(ty);
        if let Some(&number) = self.by_type.get(&ty) {
            return Some(Datum::index(number));
        }
        let node = match self.types.node(ty) {
            Node::Constant(constant) => Datum::tagged(constant_word(constant)?, []),
            Node::Parameter(position) => {
                Datum::tagged("parameter", [Datum::index(position as usize)])
            }
            Node::Compound(Constructor::Package(template), arguments, _) => {
                let template = self.types.template(template);
                let interface = deeper(|| self.signature(&template.interface))?;
                let holes = self.all(template.holes.iter().copied())?;
                Datum::tagged("package", [interface, holes, deeper(|| self.ty(arguments))?])
            }
            Node::Compound(constructor, first, second) => Datum::tagged(
                &constructor.word(),
                deeper(|| Some([self.ty(first)?, self.ty(second)?]))?,
            ),
            Node::Opaque(_) => self.opaque(&self.types.as_opaque(ty)?.owner)?,
            Node::Variable | Node::Rigid(_) | Node::Link(_) => {
                self.types.is_generic(ty).then(|| Datum::tagged("any", []))?
            }
        };
        let number = self.add(node);
        self.by_type.insert(ty, number);
        Some(Datum::index(number))
    }

    fn opaque(&self, owner: &Owner) -> Option<Datum> {
        let (top_level, path) =
            (self.top_level, owner.path.iter().map(|&name| Datum::Symbol(name)));
        let Some(identity) = owner.identity else {
            return Some(Datum::tagged("bound", path));
        };
        let item = top_level.item(top_level.identities[identity].entries[0]);
        let distance = top_level.distance(identity, top_level.entries[self.entry].part);
        let home = [
            Datum::symbol(Sort::of(item).word()),
            Datum::Symbol(item.name().symbol),
            Datum::integer(distance as i64),
        ];
        Some(Datum::tagged("named", home.into_iter().chain(path)))
    }
}

enum Read {
    Type(Type),
    Signature(Signature),
}

/// Nothing, if it is damaged or mentions a module that the program lacks.
pub fn read_signature(checker: &mut Checker, data: &Datum, entry: usize) -> Option<Signature> {
    let mut done = Vec::new();
    for node in data.as_tagged()?.1 {
        let read = match node.as_tagged()? {
            ("members", all) => Read::Signature(read_members(all, &done, checker.types)?),
            ("=>", [result, bound, parameters @ ..]) => {
                Read::Signature(read_procedure(result, bound, parameters, &done, checker.types)?)
            }
            (tag, parts) => Read::Type(read_type(checker, tag, parts, &done, entry)?),
        };
        done.push(read);
    }
    signature_at(&Datum::index(done.len().checked_sub(1)?), &done)
        .filter(|it| it.size() <= checker.types.limit)
}

fn type_at(number: &Datum, done: &[Read]) -> Option<Type> {
    if let Read::Type(ty) = done.get(number.as_index()?)? { Some(*ty) } else { None }
}

fn signature_at(number: &Datum, done: &[Read]) -> Option<Signature> {
    if let Read::Signature(it) = done.get(number.as_index()?)? { Some(it.clone()) } else { None }
}

fn read_members(all: &[Datum], done: &[Read], types: &Types) -> Option<Signature> {
    let mut members = Members::new(Span::NONE, all.len());
    for member in all {
        let (tag, [name, number]) = member.as_tagged()? else { return None };
        let kind = match tag {
            "module" => MemberKind::Module(signature_at(number, done)?),
            _ => MemberKind::named(tag, type_at(number, done)?)?,
        };
        members.add(name.as_symbol()?, Span::NONE, kind, types).ok()?;
    }
    Some(Signature::Members(Rc::new(members)))
}

fn read_procedure(
    result: &Datum,
    bound: &Datum,
    parameters: &[Datum],
    done: &[Read],
    types: &Types,
) -> Option<Signature> {
    let parameter = |datum: &Datum| match datum.as_list()? {
        [name, number] => Some((name.as_symbol()?, signature_at(number, done)?)),
        _ => None,
    };
    let result = signature_at(result, done)?;
    // Version 2 has `#f` where the result's opaque members are just what it binds.
    let binder = match bound.as_list() {
        Some(all) => types
            .binder_for(&result, all.iter().map(|it| type_at(it, done)).collect::<Option<_>>()?),
        None => types.binder_of(&result),
    };
    let parameters = parameters.iter().map(parameter).collect::<Option<_>>()?;
    Some(Signature::procedure(parameters, binder, result, Span::NONE))
}

fn read_type(
    checker: &mut Checker,
    tag: &str,
    parts: &[Datum],
    done: &[Read],
    entry: usize,
) -> Option<Type> {
    let Checker { types, top_level, .. } = checker;
    let mut opaque = |path: &[Datum], identity| {
        let mut path = path.iter().map(Datum::as_symbol).collect::<Option<Vec<Symbol>>>()?;
        let name = path.pop()?;
        Some(types.opaque(&Owner { path, identity, ..Owner::default() }, name, Span::NONE))
    };
    match (tag, parts) {
        ("bound", path) => opaque(path, None),
        ("named", [sort, name, Datum::Number(Number::Small(distance)), path @ ..]) => {
            let (sort, part) =
                (Sort::named(sort.as_symbol()?.as_str())?, top_level.entries[entry].part);
            opaque(
                path,
                Some(top_level.at_distance(sort, name.as_symbol()?, *distance as isize, part)?),
            )
        }
        ("any", []) => Some(types.any("'a".into())),
        ("parameter", [position]) => {
            position.as_index().filter(|&it| it < types.limit).map(|it| types.parameter(it))
        }
        (_, []) => CONSTANTS.iter().find(|(.., word)| *word == tag).map(|(_, ty, _)| *ty),
        ("package", [interface, holes, arguments]) => {
            let (package, mut filled) =
                (types.package(&signature_at(interface, done)?)?, Substitution::new());
            for (hole, argument) in
                holes.as_list()?.iter().zip(types.parameters(type_at(arguments, done)?))
            {
                filled.replace(type_at(hole, done)?, argument);
            }
            Some(types.substitute(package, &mut filled))
        }
        (_, [first, second]) => Some(types.compound(
            Constructor::named(tag)?,
            type_at(first, done)?,
            type_at(second, done)?,
        )),
        _ => None,
    }
}
