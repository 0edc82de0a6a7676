//! The forms of each module, as the passes turn them from text into entries.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::env::Env;
use super::forms::values::Source;
use super::ids::{InterfaceId, MacroId, ModuleId, PartId};
use super::syntax::{Id, Syntax};
use crate::base::Symbol;
use crate::core::Var;
use crate::sexp::Datum;
use crate::source::Span;

#[derive(Default)]
pub struct Bodies {
    list: Vec<Body>,
    empty: Body,
}

#[derive(Default)]
pub struct Body {
    pub stage: Stage,
    pub written: Vec<(PartId, Written)>,
    /// How many forms have been bound.
    pub forms: u32,
    /// Whether one of those is a declaration of Chez's.
    pub has_declarations: bool,
    pub entries: Vec<Entry>,
    /// The aliases that name no interface yet, each with its target.
    pub aliases: FxHashMap<Id, (Syntax, Env)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stage {
    #[default]
    Written,
    Bound,
    Declared,
    Scanning,
    Scanned,
}

/// What a module is made of, before any pass.
pub enum Written {
    Form(Syntax),
    /// A node of a unit's outline.
    Node(Datum),
    /// The start of a unit, which stands for all of its code.
    Unit,
    /// A header such as `(module ((exports I)))`, and what is inside it.
    Wrapper(Syntax, Vec<(PartId, Written)>),
    Typed(Rc<TypedModule>),
    /// A library that has been registered, or that could not be.
    Library(Option<ModuleId>),
}

pub struct TypedModule {
    pub name: Symbol,
    pub span: Span,
    pub members: Vec<(Symbol, Span)>,
    /// `None` if it is only declared.
    pub vars: Option<Vec<Var>>,
}

pub struct Entry {
    pub kind: EntryKind,
    pub span: Span,
    pub env: Env,
}

pub enum EntryKind {
    /// What only `scan` can make sense of.
    Waiting(Written),
    Expression(Syntax),
    /// It has no expression if it is a unit's, or if the `Values` after it give it its value.
    Variable(Id, Var, Option<Syntax>),
    Values(Vec<Var>, Source),
    Macro(Id, MacroId),
    Interface(Id, InterfaceId),
    Alias(Id, Syntax),
    Module(ModuleId),
    Library(ModuleId),
    /// Its sets, and the libraries that they name.
    Import(Vec<Syntax>, Vec<ModuleId>),
    /// One of Chez's forms that binds names. A fragment stores it, to be declared again.
    Declaration(Syntax),
    /// The start of one of Chez's modules, with its name.
    Enter(Option<Symbol>),
    Leave,
    Unit,
}

impl Bodies {
    pub fn add_entry(&mut self, kind: EntryKind, span: Span, env: Env) {
        self[env.module].entries.push(Entry { kind, span, env });
    }
}

impl Body {
    pub fn modules(&self) -> Vec<ModuleId> {
        let module =
            |entry: &Entry| if let EntryKind::Module(it) = entry.kind { Some(it) } else { None };
        self.entries.iter().filter_map(module).collect()
    }
}

impl std::ops::Index<ModuleId> for Bodies {
    type Output = Body;

    fn index(&self, id: ModuleId) -> &Body {
        self.list.get(id.0 as usize).unwrap_or(&self.empty)
    }
}

impl std::ops::IndexMut<ModuleId> for Bodies {
    fn index_mut(&mut self, id: ModuleId) -> &mut Body {
        self.list.resize_with(self.list.len().max(id.0 as usize + 1), Body::default);
        &mut self.list[id.0 as usize]
    }
}
