//! The syntax tree that both syntaxes share. The checker fills in its cells for erasure to read.

use std::cell::Cell;

use super::Primitive;
use super::deferred::Deferred;
use crate::base::Symbol;
use crate::core::Var;
use crate::sexp::{Datum, Number};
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
    /// The type variables that the final expression writes, outside any binding.
    pub variables: TypeVariables,
    /// Each name that is assigned, in the order of the names and then of the text.
    pub assigned: Vec<Name>,
    /// The names in it that the prelude has.
    pub from_prelude: Vec<Symbol>,
    pub deferred: Option<Box<Deferred>>,
}

pub enum Item {
    Module(Module),
    Interface(Name, Interface),
    Types(Types),
    /// As a module with just that member, and a body that makes it.
    Exception(Module),
    Open(Path),
    /// At the REPL: a definition outside any module, as a module that later entries have open. A
    /// final expression defines [`ANSWER`].
    Values(Module),
}

/// No text can spell it.
pub const ANSWER: &str = "the answer";

/// One abbreviation, or variants and abbreviations that may mention each other.
pub struct Types {
    pub first: TypeDefinition,
    pub rest: Vec<TypeDefinition>,
    pub span: Span,
}

pub struct Exception {
    pub name: Name,
    pub parts: Vec<Type>,
    pub span: Span,
}

pub struct TypeDefinition {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub meaning: TypeMeaning,
}

impl TypeDefinition {
    pub fn is_variant(&self) -> bool {
        matches!(self.meaning, TypeMeaning::Variant(_))
    }
}

pub enum TypeMeaning {
    Opaque,
    Abbreviation(Type),
    /// Each constructor, with its parts.
    Variant(Vec<(Name, Vec<Type>)>),
}

/// The type variables that a binding writes outside the bindings within it. Nothing, if neither
/// it nor they write any.
pub type TypeVariables = Option<Box<[Name]>>;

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
    Named(Box<Path>),
    /// `interface of`.
    Of(Box<Path>),
    With(Box<Interface>, Box<Constraint>),
    /// That of `module m = body`.
    Inferred,
    /// An inferred one, as a fragment holds it.
    Stored(Datum),
    Error,
}

/// What follows `with`. The modules lead to the member that it is about.
pub enum Constraint {
    Type {
        modules: Box<[Name]>,
        definition: TypeDefinition,
        /// Whether it has `:=`.
        removes: bool,
    },
    Module {
        member: Path,
        equal: Path,
    },
}

pub struct Declaration {
    pub kind: DeclarationKind,
    pub span: Span,
}

pub enum DeclarationKind {
    /// Also a sub-module, if the type is a name that only an interface has.
    Value(Name, Type),
    /// `x : ?`.
    Unknown(Name),
    Types(Box<Types>),
    Module(Name, Interface),
    Include(Interface),
    Exception(Box<Exception>),
    Interface(Name, Interface),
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
    /// What only this body can see.
    Private(Box<Private>, Box<Body>),
    Unpack(Box<Expr>),
    /// `(body : interface)`.
    Sealed(Box<(Body, Interface)>),
    /// That of an [`Item::Exception`].
    Exception,
    /// In a fragment, where it has been checked already.
    Compiled,
    /// Definitions, which [`File::read_body`] gives. With its number among the file's unread bodies.
    Unread(usize),
    Error,
}

pub enum Private {
    Let(Box<[Binding]>),
    Letrec(Vec<Recursive>),
    Module(Box<Module>),
}

pub enum Definition {
    Value(Binding),
    Types(Box<Types>),
    Include(Box<Body>),
    Recursive(Vec<Recursive>),
    Module(Box<Module>),
    Exception(Box<Exception>),
    Interface(Name, Box<Interface>),
    Open(Box<Path>),
    /// With the place of that word.
    Override(Span, Box<Definition>),
    /// Text that could not be read, and that might have defined anything.
    Error,
}

pub struct Binding {
    pub binder: Binder,
    pub value: Expr,
    pub variables: TypeVariables,
}

/// One procedure of a `letrec`.
pub struct Recursive {
    pub binder: Binder,
    pub result: Option<Type>,
    pub procedure: Procedure,
    pub variables: TypeVariables,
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
    /// Whatever that name has been given to.
    String,
    /// With its arguments.
    Named(Box<Path>, Box<[Type]>),
    Variable(Symbol),
    Tuple(Box<[Type]>),
    Record(Box<[(Name, Type)]>),
    Pair(Box<[Type; 2]>),
    List(Box<Type>),
    Ref(Box<Type>),
    /// The parameters, and last the result.
    Procedure(Box<[Type]>),
    Module(Box<Interface>),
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
    /// `emptylist(T)` or `emptytree(T)`.
    EmptyOf(Primitive, Box<Type>),
    Text(Box<str>),
    Construct(Box<Path>, Box<[Expr]>),
    Tuple(Box<[Expr]>),
    Record(Box<[(Name, Expr)]>),
    /// Of something that is not a path. A [`Self::Member`] may end in fields too.
    Field(Box<(Expr, Name)>),
    /// `{record with field = value}`.
    Update(Box<Expr>, Box<[(Name, Expr)]>),
    Case(Box<Case>),
    /// Its subject is what it tries.
    Try(Box<Case>),
    Annotated(Box<(Expr, Type)>),
    /// An operation that is not called, and a procedure that calls it. An `open` may have made its
    /// word a variable.
    Operation(Box<(Name, Cell<Option<Var>>, Expr)>),
    Pack(Box<(Body, Interface)>),
    LetModule(Box<(Module, Expr)>),
    /// Tests and their results.
    Cond(Box<[[Expr; 2]]>),
    Assign(Box<(Binder, Expr)>),
    /// They are in scope from here on.
    Types(Box<Types>),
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
    /// The value, of every type, of a definition that was excused from checking.
    Stub,
    Error,
}

pub struct Unpair {
    pub parts: [Binder; 2],
    pub pair: Expr,
    pub body: Expr,
}

pub struct Case {
    pub subject: Expr,
    pub arms: Vec<Arm>,
}

pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub result: Expr,
}

pub struct Pattern {
    pub kind: PatternKind,
    pub parts: Vec<Pattern>,
    pub span: Span,
}

pub enum PatternKind {
    Any,
    Name(Binder),
    Number(Number),
    Text(Box<str>),
    Constructor(Path),
    Tuple,
    /// With the field of each part.
    Record(Box<[Name]>),
    /// Its parts are the alternatives.
    Or,
    /// It names the whole of its one part.
    As(Binder),
    /// What this operation makes.
    Made(Primitive),
}
