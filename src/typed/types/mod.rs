//! Types and signatures as the checker knows them: shared, and with no names left to resolve.
//!
//! Each type is stored once, and refers to its parts by number. Every walk over one remembers
//! where it has been, so its cost follows the size of that graph and not of the printed type.

mod binder;
mod checkpoint;
mod comparable;
mod compounds;
mod declared;
mod generalise;
mod package;
mod print;
mod print_signature;
mod signature;
mod substitute;
mod subtype;
mod trace;
mod unify;

pub use binder::Bound;
pub use print::{Printer, dotted, qualified};
pub use print_signature::SignaturePrinter;
pub use signature::{Functor, Member, MemberKind, Members, Namespace, Signature};
pub use substitute::Substitution;
pub use subtype::{Coercion, Fault, Matcher, Mismatch, Pick, Wrapper};
pub use trace::Trace;
pub use unify::Clash;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::checkpoint::Checkpoint;
use self::compounds::Compounds;
use self::package::Template;
use crate::base::Symbol;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(u32);

impl Type {
    /// The type of something that has been reported. It agrees with every type.
    pub const ERROR: Type = Type(0);
    pub const INT: Type = Type(1);
    pub const BOOL: Type = Type(2);
    pub const VOID: Type = Type(3);
    /// Ends a list of parameters, and stands for the second part of a type that has only one.
    pub const NOTHING: Type = Type(4);
    pub const STRING: Type = Type(5);
    pub const EXCEPTION: Type = Type(6);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    Constant(Constant),
    /// A type with an identity: an index into the table of [`Opaque`]s.
    Opaque(u32),
    Variable,
    /// A variable that was written, and that must stay unknown: a skolem.
    Rigid(Symbol),
    /// A parameter of the [`Constructor::Function`] or the variant around it, by position.
    Parameter(u32),
    /// A type that has been found to be another.
    Link(Type),
    Compound(Constructor, Type, Type),
}

/// What each constant of [`Type`] is, in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constant {
    Error,
    Int,
    Bool,
    Void,
    Nothing,
    String,
    Exception,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constructor {
    Pair,
    List,
    Ref,
    /// The first parameter, and the rest.
    Parameters,
    /// The parameters, and the result.
    Procedure,
    Tree,
    /// Its parts, as parameters.
    Tuple,
    /// Its fields.
    Record,
    /// What has this name, and the fields after it. They are in the order of their names.
    Field(Symbol),
    /// A type that takes parameters: those, and what it stands for.
    Function,
    /// An opaque type that takes parameters, and its arguments.
    Apply,
    /// Describes a variant: its type, and a field for each constructor, which lists its parts.
    Variant,
    /// A module as a value: the number of its template, whose arguments are the first part.
    Package(u32),
}

impl Constructor {
    const WORDS: [(Constructor, &str); 11] = [
        (Constructor::Pair, "pair"),
        (Constructor::List, "list"),
        (Constructor::Ref, "ref"),
        (Constructor::Parameters, "*"),
        (Constructor::Procedure, "->"),
        (Constructor::Tree, "tree"),
        (Constructor::Tuple, "tuple"),
        (Constructor::Record, "record"),
        (Constructor::Function, "function"),
        (Constructor::Apply, "apply"),
        (Constructor::Variant, "variant"),
    ];

    /// As fragments and fingerprints have it. A package has its template in place of a word.
    pub fn word(self) -> String {
        match self {
            Constructor::Field(name) => format!("field:{name}"),
            _ => Self::WORDS.iter().filter(|it| it.0 == self).map(|it| it.1).collect(),
        }
    }

    pub fn named(word: &str) -> Option<Constructor> {
        match word.strip_prefix("field:") {
            Some(name) => Some(Constructor::Field(name.into())),
            None => Self::WORDS.iter().find(|it| it.1 == word).map(|it| it.0),
        }
    }
}

/// How many module procedures, local modules, and bindings that may be general, enclose a place.
pub type Level = u32;

/// The level of a variable that each use of a definition copies.
const GENERIC: Level = Level::MAX;

/// A node, with bounds on what can be reached from it that let most walks stop at once.
#[derive(Clone, Copy)]
struct Entry {
    node: Node,
    /// No unknown variable in it is younger than this; 0 if it has none.
    age: u32,
    /// No variable or opaque type in it has a higher level. A variable may only become a type of
    /// its own level or less, which keeps a module procedure's types inside it.
    level: Level,
    /// The number of the newest opaque type in it, or `u32::MAX` if it was made with a variable.
    newest: u32,
    last_walk: u32,
    /// Of a variable that has become a link: the expression that decided it.
    decided_at: Span,
}

/// The module whose opaque types are being made.
#[derive(Clone, Debug, Default)]
pub struct Owner {
    pub path: Vec<Symbol>,
    pub span: Span,
    pub level: Level,
    /// For a top-level module, the identity that its declarations share, and so its types.
    pub identity: Option<usize>,
}

#[derive(Debug)]
pub struct Opaque {
    /// Its path ends in the type's own name.
    pub owner: Owner,
    pub declared_at: Span,
}

pub struct Types {
    entries: Vec<Entry>,
    compounds: Compounds,
    opaques: Vec<Opaque>,
    of_identities: FxHashMap<(usize, Vec<Symbol>), Type>,
    /// What the present unification has overwritten, to be put back if it fails.
    trail: Vec<(Type, Entry)>,
    checkpoint: Option<Checkpoint>,
    /// How many entries have been taken back. They still count, since the room bounds time too.
    rolled_back: usize,
    pub trace: Option<Box<Trace>>,
    case_tables: FxHashMap<Type, declared::CaseTable>,
    walks: u32,
    /// How many parts one type or signature may be made to have.
    pub limit: usize,
    /// Whether the program has used up the room for types. Each new one is then an error.
    pub is_full: bool,
    /// That of new variables.
    pub level: Level,
    parameters: Vec<Type>,
    templates: Vec<Template>,
    template_numbers: FxHashMap<Rc<str>, u32>,
    /// The description of each variant, by its opaque type.
    variants: FxHashMap<Type, Type>,
}

impl Default for Types {
    fn default() -> Self {
        use Constant::*;
        let constant = |it| Entry {
            node: Node::Constant(it),
            age: 0,
            level: 0,
            newest: 0,
            last_walk: 0,
            decided_at: Span::NONE,
        };
        Types {
            compounds: Compounds::default(),
            entries: [Error, Int, Bool, Void, Nothing, String, Exception].map(constant).into(),
            opaques: Vec::new(),
            of_identities: FxHashMap::default(),
            trail: Vec::new(),
            checkpoint: None,
            rolled_back: 0,
            trace: None,
            case_tables: FxHashMap::default(),
            walks: 0,
            limit: 100_000,
            is_full: false,
            level: 0,
            parameters: Vec::new(),
            templates: Vec::new(),
            template_numbers: FxHashMap::default(),
            variants: FxHashMap::default(),
        }
    }
}

impl Types {
    /// All the types of a program together may have this many times the limit of one.
    pub const ROOM: usize = 20;

    /// The program has grown by so many tokens. What is written out in full is never too large.
    pub fn make_room(&mut self, tokens: usize) {
        self.limit += 2 * tokens;
        // Room that is never written to costs nothing, and growing would copy every entry.
        self.entries.reserve(tokens / 2);
        self.compounds.reserve(tokens / 2);
    }

    fn entry(&self, ty: Type) -> Entry {
        self.entries[ty.0 as usize]
    }

    fn next(&self) -> u32 {
        self.entries.len() as u32
    }

    fn add(&mut self, node: Node, age: u32, level: Level, newest: u32) -> Type {
        self.entries.push(Entry { node, age, level, newest, last_walk: 0, decided_at: Span::NONE });
        Type(self.next() - 1)
    }

    pub fn variable(&mut self) -> Type {
        self.add(Node::Variable, self.next(), self.level, u32::MAX)
    }

    /// A variable that an annotation writes.
    pub fn rigid(&mut self, name: Symbol) -> Type {
        self.add(Node::Rigid(name), 0, self.level, 0)
    }

    /// A variable that a declaration writes.
    pub fn any(&mut self, name: Symbol) -> Type {
        self.add(Node::Rigid(name), 0, GENERIC, 0)
    }

    /// Every type that is made from now on is newer than this.
    pub fn mark(&self) -> u32 {
        self.next()
    }

    /// Stands for a top-level module's type until its interface has been read.
    pub fn placeholder(&mut self) -> Type {
        self.add(Node::Variable, self.next(), 0, u32::MAX)
    }

    /// A type unlike any other, unless another declaration of the same module has made it already.
    pub fn opaque(&mut self, owner: &Owner, name: Symbol, declared_at: Span) -> Type {
        let owner = owner.inner(name);
        let fresh = Type(self.next());
        if let Some(identity) = owner.identity {
            let shared = *self.of_identities.entry((identity, owner.path.clone())).or_insert(fresh);
            if shared != fresh {
                return shared;
            }
        }
        let (node, level) = (Node::Opaque(self.opaques.len() as u32), owner.level);
        self.opaques.push(Opaque { owner, declared_at });
        self.add(node, 0, level, fresh.0)
    }

    pub fn compound(&mut self, constructor: Constructor, first: Type, second: Type) -> Type {
        let (first, second) = (self.resolve(first), self.resolve(second));
        if first == Type::ERROR || second == Type::ERROR {
            return Type::ERROR;
        }
        let (a, b) = (self.entry(first), self.entry(second));
        let key = (constructor, first, second);
        // One that was made before its variables became general would not be copied.
        if let Some(known) = self.compounds.get(key)
            && (a.level.max(b.level) != GENERIC || self.is_generic(known))
        {
            return known;
        } else if self.entries.len() + self.rolled_back > Self::ROOM * self.limit {
            self.is_full = true;
            return Type::ERROR;
        }
        let made = Type(self.next());
        let change = self.compounds.insert(key, made);
        self.checkpoint.iter_mut().for_each(|it| it.compounds.push(change));
        if constructor == Constructor::Variant {
            let head = self.head(first);
            if *self.variants.entry(head).or_insert(made) == made {
                self.checkpoint.iter_mut().for_each(|it| it.variants.push(head));
            }
        }
        let node = Node::Compound(constructor, first, second);
        self.add(node, a.age.max(b.age), a.level.max(b.level), a.newest.max(b.newest))
    }

    pub fn pair(&mut self, first: Type, second: Type) -> Type {
        self.compound(Constructor::Pair, first, second)
    }

    pub fn list(&mut self, element: Type) -> Type {
        self.compound(Constructor::List, element, Type::NOTHING)
    }

    pub fn reference(&mut self, content: Type) -> Type {
        self.compound(Constructor::Ref, content, Type::NOTHING)
    }

    pub fn tree(&mut self, element: Type) -> Type {
        self.compound(Constructor::Tree, element, Type::NOTHING)
    }

    pub fn sequence(&mut self, types: &[Type]) -> Type {
        types.iter().rfold(Type::NOTHING, |rest, &first| {
            self.compound(Constructor::Parameters, first, rest)
        })
    }

    pub fn procedure(&mut self, parameters: &[Type], result: Type) -> Type {
        let list = self.sequence(parameters);
        self.compound(Constructor::Procedure, list, result)
    }

    pub fn tuple(&mut self, parts: &[Type]) -> Type {
        let list = self.sequence(parts);
        self.compound(Constructor::Tuple, list, Type::NOTHING)
    }

    fn named_sequence(&mut self, mut fields: Vec<(Symbol, Type)>) -> Type {
        fields.sort_by_key(|(name, _)| name.as_str());
        fields.into_iter().rfold(Type::NOTHING, |rest, (name, ty)| {
            self.compound(Constructor::Field(name), ty, rest)
        })
    }

    pub fn record(&mut self, fields: Vec<(Symbol, Type)>) -> Type {
        let list = self.named_sequence(fields);
        self.compound(Constructor::Record, list, Type::NOTHING)
    }

    pub fn fields(&self, mut list: Type) -> impl Iterator<Item = (Symbol, Type)> {
        std::iter::from_fn(move || match self.node(list) {
            Node::Compound(Constructor::Field(name), first, rest) => {
                list = rest;
                Some((name, first))
            }
            _ => None,
        })
    }

    /// The type that `ty` is now known to be.
    pub fn find(&self, mut ty: Type) -> Type {
        while let Node::Link(next) = self.entry(ty).node {
            ty = next;
        }
        ty
    }

    /// Like [`Self::find`], and shortens the way for next time.
    #[inline]
    fn resolve(&mut self, ty: Type) -> Type {
        if matches!(self.entry(ty).node, Node::Link(_)) { self.shorten(ty) } else { ty }
    }

    fn shorten(&mut self, mut ty: Type) -> Type {
        let end = self.find(ty);
        while let Node::Link(next) = self.entry(ty).node
            && next != end
        {
            self.link(ty, end);
            ty = next;
        }
        end
    }

    fn link(&mut self, from: Type, to: Type) {
        self.overwrite(from, Entry { node: Node::Link(to), ..self.entry(from) });
    }

    fn overwrite(&mut self, ty: Type, entry: Entry) {
        let old = std::mem::replace(&mut self.entries[ty.0 as usize], entry);
        self.trail.push((ty, old));
        self.checkpoint.iter_mut().for_each(|it| it.note_overwritten(ty, old));
    }

    pub fn node(&self, ty: Type) -> Node {
        self.entry(self.find(ty)).node
    }

    /// The types in the first part of a procedure's type.
    pub fn parameters(&self, mut list: Type) -> impl Iterator<Item = Type> {
        std::iter::from_fn(move || match self.node(list) {
            Node::Compound(Constructor::Parameters, first, rest) => {
                list = rest;
                Some(first)
            }
            _ => None,
        })
    }

    /// The opaque type that it is, or that it gives arguments to.
    pub fn as_opaque(&self, ty: Type) -> Option<&Opaque> {
        match self.node(self.head(ty)) {
            Node::Opaque(index) => Some(&self.opaques[index as usize]),
            _ => None,
        }
    }

    /// Whether `ty` was unknown at first, and a use has decided it.
    pub fn was_inferred(&self, ty: Type) -> bool {
        matches!(self.entry(ty).node, Node::Link(_))
    }
}

impl Opaque {
    pub fn name(&self) -> Symbol {
        self.owner.path[self.owner.path.len() - 1]
    }
}

impl Owner {
    pub fn inner(&self, name: Symbol) -> Owner {
        Owner { path: self.path.iter().copied().chain([name]).collect(), ..*self }
    }
}
