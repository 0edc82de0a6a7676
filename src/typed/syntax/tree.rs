//! The syntax tree that both syntaxes share. The checker fills in its cells for erasure to read.

use std::cell::Cell;
use std::fmt;

use super::Primitive;
use crate::base::Symbol;
use crate::core::Var;
use crate::sexp::Number;
use crate::source::Span;
use crate::typed::Syntax;

pub struct File {
    pub syntax: Syntax,
    pub items: Vec<Item>,
    /// What the final expression imports.
    pub imports: Vec<Name>,
    pub result: Option<Expr>,
    /// The first `import` or `implementation`, which puts the program in the lecture's scoping.
    pub by_import: Option<Span>,
    /// Whether a syntax error may have swallowed an item.
    pub has_gaps: bool,
    /// How many tokens it has. Limits on the size of types and interfaces grow with this.
    pub size: usize,
}

pub enum Item {
    Module(Module),
    Interface(Name, Interface),
}

#[derive(Clone, Copy)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

/// `x`, `m.x`, or `from a take b take x`.
pub struct Path {
    pub modules: Box<[Name]>,
    pub last: Name,
}

/// A name where it is bound to a value.
pub struct Binder {
    pub name: Name,
    pub var: Cell<Option<Var>>,
}

pub struct Module {
    pub name: Name,
    pub interface: Interface,
    pub imports: Vec<Name>,
    /// A declared module has none.
    pub body: Option<Body>,
    pub span: Span,
}

pub struct Interface {
    pub kind: InterfaceKind,
    pub span: Span,
}

pub enum InterfaceKind {
    Members(Vec<Declaration>),
    Procedure(Vec<(Name, Interface)>, Box<Interface>),
    Named(Name),
    Error,
}

pub struct Declaration {
    pub name: Name,
    pub kind: DeclarationKind,
    pub span: Span,
}

pub enum DeclarationKind {
    /// Also a sub-module, if the type is a name that only an interface has.
    Value(Type),
    Opaque,
    Transparent(Type),
    Module(Interface),
}

pub struct Body {
    pub kind: BodyKind,
    pub span: Span,
}

pub enum BodyKind {
    Definitions(Vec<Definition>),
    Procedure(Vec<(Name, Interface)>, Box<Body>),
    Path(Path),
    Apply(Box<Body>, Vec<Body>),
    /// In a fragment, where it has been checked already.
    Compiled,
    Error,
}

pub enum Definition {
    Value(Binding),
    Type(Name, Type),
    Recursive(Vec<Recursive>),
    Module(Box<Module>),
    /// Text that could not be read, and that might have defined anything.
    Error,
}

pub struct Binding {
    pub binder: Binder,
    pub value: Expr,
}

/// One procedure of a `letrec`.
pub struct Recursive {
    pub binder: Binder,
    pub result: Option<Type>,
    pub procedure: Procedure,
    pub span: Span,
}

/// A parameter, with its type unless that is to be inferred.
pub type Parameter = (Binder, Option<Type>);

pub struct Procedure {
    pub parameters: Box<[Parameter]>,
    pub body: Expr,
}

pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

pub enum TypeKind {
    Int,
    Bool,
    Void,
    Named(Box<Path>),
    Pair(Box<[Type; 2]>),
    List(Box<Type>),
    Ref(Box<Type>),
    /// The parameters, and last the result.
    Procedure(Box<[Type]>),
}

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

pub enum ExprKind {
    Number(Number),
    Unit,
    Variable(Name, Cell<Option<Var>>),
    Member(Box<Path>, Cell<Option<Var>>),
    Primitive(Primitive, Box<[Expr]>),
    /// `emptylist(T)`.
    EmptyListOf(Box<Type>),
    /// The operator, and then the operands.
    Call(Box<[Expr]>),
    If(Box<[Expr; 3]>),
    /// A chain of `let`s, each with its parallel bindings.
    Let(Box<[Box<[Binding]>]>, Box<Expr>),
    Letrec(Box<[Recursive]>, Box<Expr>),
    Unpair(Box<Unpair>),
    Procedure(Box<Procedure>),
    Begin(Box<[Expr]>),
    Open(Box<Path>, Box<Expr>),
    Error,
}

pub struct Unpair {
    pub parts: [Binder; 2],
    pub pair: Expr,
    pub body: Expr,
}

impl File {
    pub fn empty(syntax: Syntax) -> Self {
        File {
            syntax,
            items: Vec::new(),
            imports: Vec::new(),
            result: None,
            by_import: None,
            has_gaps: false,
            size: 0,
        }
    }
}

impl Item {
    pub fn name(&self) -> Name {
        match self {
            Item::Module(Module { name, .. }) | Item::Interface(name, _) => *name,
        }
    }

    pub fn interface(&self) -> &Interface {
        match self {
            Item::Module(Module { interface, .. }) | Item::Interface(_, interface) => interface,
        }
    }
}

impl Path {
    pub fn names(&self) -> impl Iterator<Item = Name> {
        self.modules.iter().copied().chain([self.last])
    }
}

impl Binder {
    pub fn new(name: Name) -> Self {
        Binder { name, var: Cell::new(None) }
    }
}

impl Binding {
    pub fn span(&self) -> Span {
        self.binder.name.span.to(self.value.span)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.symbol.fmt(f)
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.modules.iter().try_for_each(|module| write!(f, "{module}."))?;
        self.last.fmt(f)
    }
}

/// A body in outline, short enough to name it by.
impl fmt::Display for Body {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.outline(f, 3)
    }
}

impl Body {
    fn outline(&self, f: &mut fmt::Formatter<'_>, depth: usize) -> fmt::Result {
        match &self.kind {
            BodyKind::Path(path) => write!(f, "{path}"),
            BodyKind::Apply(operator, operands) if depth > 0 => {
                f.write_str("(")?;
                operator.outline(f, depth - 1)?;
                for operand in operands {
                    f.write_str(" ")?;
                    operand.outline(f, depth - 1)?;
                }
                f.write_str(")")
            }
            BodyKind::Apply(..) => f.write_str("(...)"),
            BodyKind::Procedure(..) => f.write_str("module-proc ..."),
            _ => f.write_str("[...]"),
        }
    }
}
