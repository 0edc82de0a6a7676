//! Typed programs as the generator makes them, and their text in the prefix syntax.

use std::fmt::{self, Display};
use std::rc::Rc;

/// What every program starts with. Every simple interface includes `common`.
pub const PRELUDE: &str = "type option('a) = | None() | Some('a)
interface common = [opaque box('a)  wrap : ('a -> box('a))  unwrap : (box('a) -> 'a)
  type tag = | Low() | High(int)  opaque n  one : n]
exception Oops(int)
";

#[derive(Clone, PartialEq)]
pub enum Type {
    Int,
    Bool,
    Text,
    Tuple(Vec<Type>),
    /// Its fields are `b` and then `a`.
    Record(Rc<[Type; 2]>),
    /// The variant of [`PRELUDE`].
    Option(Rc<Type>),
    /// The `box` of the module that has this name.
    Box(String, Rc<Type>),
    Pair(Rc<Type>, Rc<Type>),
    List(Rc<Type>),
    Ref(Rc<Type>),
    Procedure(Vec<Type>, Rc<Type>),
    /// Only in the annotation of a polymorphic binding.
    Variable,
    /// In an interface, its own opaque type `t`.
    Own,
    /// The opaque type `t` of the module that has this name. No two modules have one name.
    Opaque(String),
}

#[derive(Clone)]
pub enum Interface {
    /// Always with `opaque t`, `zero : t` and `size : (t -> int)` among its members.
    Simple(Vec<(String, Type)>),
    Procedure(String, Rc<Interface>, Rc<Interface>),
}

pub struct Module {
    pub name: String,
    pub interface: Interface,
    pub body: Body,
}

pub enum Body {
    Definitions(Type, Vec<Definition>),
    Procedure(String, Interface, Rc<Body>),
    Alias(String),
    Apply(String, String),
    /// The same body, as a private module whose interface is inferred.
    Inferred(Box<Body>),
    /// The same body, packed at this interface and unpacked again.
    Packed(Box<Body>, Interface),
}

pub enum Definition {
    Value(String, Expr),
    Override(String, Expr),
    /// `Local(int)`.
    Exception,
    Module(Module),
    /// What `common` asks for. A box is a record, or else a variant.
    Common(bool),
}

pub enum Expr {
    Int(i64),
    Name(String),
    Member(String, String),
    Primitive(&'static str, Vec<Expr>),
    If(Box<[Expr; 3]>),
    Let(Vec<(String, Expr)>, Box<Expr>),
    Unpair(String, String, Box<[Expr; 2]>),
    Begin(Vec<Expr>),
    /// A parameter with no type is inferred.
    Lambda(Vec<(String, Option<Type>)>, Rc<Expr>),
    Call(Vec<Expr>),
    /// A procedure of one integer, its body, and the expression that uses it.
    Letrec(String, String, Rc<Expr>, Box<Expr>),
    Text(&'static str),
    /// After its module's name and a dot, if it has one.
    Construct(String, Vec<Expr>),
    Tuple(Vec<Expr>),
    Record(Box<[Expr; 2]>),
    Field(String, &'static str),
    Case(Box<Expr>, Vec<(Pattern, Expr)>),
    Cond(Vec<[Expr; 2]>),
    Assign(String, Box<Expr>),
    Open(String, Box<Expr>),
    Try(Box<Expr>, Vec<(Pattern, Expr)>),
    LetModule(String, Box<Body>, Box<Expr>),
}

pub enum Pattern {
    Any,
    Name(String),
    Literal(Expr),
    /// A constructor, `cons`, `pair`, `emptylist`, or nothing for a tuple.
    Made(String, Vec<Pattern>),
    /// Only as a whole arm.
    Guarded(Box<Pattern>, Expr),
    /// Neither side binds a name.
    Or(Box<[Pattern; 2]>),
}

impl Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Pattern::Any => write!(f, "_"),
            Pattern::Name(name) => write!(f, "{name}"),
            Pattern::Literal(value) => write!(f, "{value}"),
            Pattern::Guarded(pattern, test) => write!(f, "{pattern} when {test}"),
            Pattern::Or(sides) => write!(f, "({} | {})", sides[0], sides[1]),
            Pattern::Made(name, parts) => {
                match (name.as_str(), joined(parts, ", ", Pattern::to_string)) {
                    ("emptylist", _) => write!(f, "emptylist"),
                    ("", parts) => write!(f, "<{parts}>"),
                    (_, parts) => write!(f, "{name}({parts})"),
                }
            }
        }
    }
}

fn joined<T>(items: &[T], separator: &str, show: impl Fn(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(separator)
}

impl Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Type::Int => write!(f, "int"),
            Type::Bool => write!(f, "bool"),
            Type::Text => write!(f, "string"),
            Type::Variable => write!(f, "'a"),
            Type::Tuple(parts) => write!(f, "<{}>", joined(parts, ", ", Type::to_string)),
            Type::Record(fields) => write!(f, "{{b : {}; a : {}}}", fields[0], fields[1]),
            Type::Option(content) => write!(f, "option({content})"),
            Type::Box(module, content) => write!(f, "{module}.box({content})"),
            Type::Pair(first, second) => write!(f, "pairof {first} * {second}"),
            Type::List(element) => write!(f, "listof {element}"),
            Type::Ref(contents) => write!(f, "refto {contents}"),
            Type::Procedure(parameters, result) => {
                write!(f, "({} -> {result})", joined(parameters, " * ", Type::to_string))
            }
            Type::Own => write!(f, "t"),
            Type::Opaque(module) => write!(f, "from {module} take t"),
        }
    }
}

impl Display for Interface {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Interface::Simple(members) => {
                write!(
                    f,
                    "[opaque t  include common with type n = int  {}]",
                    joined(members, " ", |(name, it)| format!("{name} : {it}"))
                )
            }
            Interface::Procedure(name, parameter, result) => {
                write!(f, "(({name} : {parameter}) => {result})")
            }
        }
    }
}

impl Display for Module {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "module {}\ninterface {}\nbody {}", self.name, self.interface, self.body)
    }
}

impl Display for Body {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Body::Definitions(representation, definitions) => {
                let definitions = joined(definitions, "\n", |definition| match definition {
                    Definition::Value(name, value) => format!("{name} = {value}"),
                    Definition::Override(name, value) => format!("override {name} = {value}"),
                    Definition::Exception => "exception Local(int)".to_owned(),
                    Definition::Module(module) => module.to_string(),
                    Definition::Common(is_record) => format!(
                        "include [{}  type tag = | High(int) | Low()  type n = int  one = 1]",
                        match is_record {
                            true =>
                                "type box('a) = {it : 'a}  wrap = proc (x) {it = x}  unwrap = proc (b : box('a)) b.it",
                            false =>
                                "type box('a) = | It('a)  wrap = proc (x) It(x)  unwrap = proc (b) case b of { It(x) -> x }",
                        }
                    ),
                });
                write!(f, "[type t = {representation}\n{definitions}]")
            }
            Body::Procedure(name, parameter, body) => {
                write!(f, "module-proc ({name} : {parameter})\n{body}")
            }
            Body::Alias(name) => write!(f, "{name}"),
            Body::Inferred(body) => write!(f, "module itself = {body}\nitself"),
            Body::Packed(body, interface) => write!(f, "unpack(pack({body} : {interface}))"),
            Body::Apply(operator, operand) => write!(f, "({operator} {operand})"),
        }
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Expr::Int(value) => write!(f, "{value}"),
            Expr::Text(text) => write!(f, "{text:?}"),
            Expr::Construct(name, parts) => {
                write!(f, "{name}({})", joined(parts, ", ", Expr::to_string))
            }
            Expr::Tuple(parts) => write!(f, "<{}>", joined(parts, ", ", Expr::to_string)),
            Expr::Record(fields) => write!(f, "{{b = {}; a = {}}}", fields[0], fields[1]),
            Expr::Field(record, name) => write!(f, "{record}.{name}"),
            Expr::Case(subject, arms) => {
                let arms = joined(arms, ", ", |(pattern, result)| format!("{pattern} -> {result}"));
                write!(f, "case {subject} of {{ {arms} }}")
            }
            Expr::Try(body, arms) => {
                let arms = joined(arms, ", ", |(pattern, result)| format!("{pattern} -> {result}"));
                write!(f, "try {body} catch {{ {arms} }}")
            }
            Expr::LetModule(name, module, body) => {
                write!(f, "let module {name} = {module} in {body}")
            }
            Expr::Cond(clauses) => write!(
                f,
                "cond {} end",
                joined(clauses, " ", |[test, result]| format!("{test} ==> {result}"))
            ),
            Expr::Assign(name, value) => write!(f, "set {name} = {value}"),
            Expr::Open(module, body) => write!(f, "open {module} in {body}"),
            Expr::Name(name) => write!(f, "{name}"),
            Expr::Member(module, name) if name.len() % 2 == 0 => write!(f, "{module}.{name}"),
            Expr::Member(module, name) => write!(f, "from {module} take {name}"),
            Expr::Primitive("emptylist", _) => write!(f, "emptylist"),
            Expr::Primitive(name, operands) => {
                write!(f, "{name}({})", joined(operands, ", ", Expr::to_string))
            }
            Expr::If(parts) => write!(f, "if {} then {} else {}", parts[0], parts[1], parts[2]),
            Expr::Let(bindings, body) => {
                write!(
                    f,
                    "let {} in {body}",
                    joined(bindings, " ", |(name, it)| format!("{name} = {it}"))
                )
            }
            Expr::Unpair(first, second, parts) => {
                write!(f, "unpair {first} {second} = {} in {}", parts[0], parts[1])
            }
            Expr::Begin(steps) => write!(f, "begin {} end", joined(steps, "; ", Expr::to_string)),
            Expr::Lambda(parameters, body) => {
                let parameters = joined(parameters, ", ", |(name, annotation)| match annotation {
                    Some(it) => format!("{name} : {it}"),
                    None => format!("{name} : ?"),
                });
                write!(f, "proc ({parameters}) {body}")
            }
            Expr::Call(parts) => write!(f, "({})", joined(parts, " ", Expr::to_string)),
            Expr::Letrec(name, parameter, body, user) => {
                write!(f, "letrec ? {name} ({parameter} : int) = {body} in {user}")
            }
        }
    }
}

impl Type {
    pub fn replaced(&self, old: &Type, new: &Type) -> Type {
        let inner = |it: &Type| Rc::new(it.replaced(old, new));
        match self {
            _ if self == old => new.clone(),
            Type::Pair(first, second) => Type::Pair(inner(first), inner(second)),
            Type::List(element) => Type::List(inner(element)),
            Type::Ref(contents) => Type::Ref(inner(contents)),
            Type::Tuple(parts) => {
                Type::Tuple(parts.iter().map(|it| it.replaced(old, new)).collect())
            }
            Type::Record(fields) => {
                Type::Record(fields.each_ref().map(|it| it.replaced(old, new)).into())
            }
            Type::Option(content) => Type::Option(inner(content)),
            Type::Box(module, content) => match (old, new) {
                (Type::Opaque(old), Type::Opaque(new)) if old == module => {
                    Type::Box(new.clone(), inner(content))
                }
                _ => Type::Box(module.clone(), inner(content)),
            },
            Type::Procedure(parameters, result) => Type::Procedure(
                parameters.iter().map(|it| it.replaced(old, new)).collect(),
                inner(result),
            ),
            _ => self.clone(),
        }
    }
}

impl Interface {
    /// With the opaque type of module `old` replaced by that of `new`.
    pub fn renamed(&self, old: &str, new: &str) -> Interface {
        match self {
            Interface::Simple(members) => {
                let (old, new) = (Type::Opaque(old.into()), Type::Opaque(new.into()));
                Interface::Simple(
                    members
                        .iter()
                        .map(|(name, it)| (name.clone(), it.replaced(&old, &new)))
                        .collect(),
                )
            }
            Interface::Procedure(name, parameter, result) => {
                let result =
                    if name == old { result.clone() } else { result.renamed(old, new).into() };
                Interface::Procedure(name.clone(), parameter.renamed(old, new).into(), result)
            }
        }
    }

    pub fn fits(&self, wanted: &Interface) -> bool {
        match (self, wanted) {
            (Interface::Simple(members), Interface::Simple(wanted)) => {
                let mut members = members.iter();
                wanted.iter().all(|member| members.any(|it| it == member))
            }
            (
                Interface::Procedure(name, parameter, result),
                Interface::Procedure(other, given, wanted),
            ) => given.fits(parameter) && result.renamed(name, other).fits(wanted),
            _ => false,
        }
    }
}
