//! Follows an identifier to its binding.
//!
//! Hygiene is by renaming. Each expansion puts the names that it introduces in a context of its
//! own. A binding captures only names in its own context; a name that nothing captures sheds its
//! latest context, and is looked up where the template that has it was written.

use std::fmt;

use super::Compilation;
use crate::base::Symbol;
use crate::scheme::bindings::{Binding, Origin};
use crate::scheme::env::{Env, Position, Site};
use crate::scheme::ids::{InterfaceId, ModuleId, OUTERMOST, SCHEME, ScopeId};
use crate::scheme::meaning::{Item, Keyword, Meaning};
use crate::scheme::syntax::{Context, Id, Kind, Syntax};
use crate::scheme::tables::modules::Role;
use crate::source::Span;

/// Where a lookup ended.
#[derive(Clone, Copy)]
pub struct Found {
    pub meaning: Meaning,
    pub origin: Origin,
    /// The identifier, without the contexts that it shed on the way.
    pub id: Id,
    pub module: ModuleId,
    /// That of the code which has the binding.
    pub phase: ModuleId,
    /// Whether no fragment could change the outcome: the binding is local, or the name is
    /// built in whatever is in scope.
    pub is_fixed: bool,
}

/// The name `id`, or the qualified name `id#item`.
#[derive(Clone, Copy)]
pub struct Reference {
    pub id: Id,
    pub item: Option<Symbol>,
    pub span: Span,
    pub env: Env,
}

impl Found {
    pub fn with(self, Binding { meaning, origin }: Binding) -> Found {
        Found { meaning, origin, ..self }
    }

    pub fn binding(&self) -> Binding {
        Binding { meaning: self.meaning, origin: self.origin }
    }

    pub fn definition(&self) -> Option<Site> {
        if let Origin::Definition(site) = self.origin { Some(site) } else { None }
    }

    pub fn is_import(&self) -> bool {
        matches!(self.origin, Origin::Import(..) | Origin::Lent { is_import: true })
    }
}

impl Reference {
    pub fn to(id: Id, span: Span, env: Env) -> Self {
        Reference { id, item: None, span, env }
    }
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.item {
            Some(item) => write!(f, "{}#{item}", self.id),
            None => self.id.fmt(f),
        }
    }
}

impl Compilation {
    /// What code that runs while compiling cannot use, it seeks again in the initial environment.
    pub fn lookup(&self, id: Id, env: Env) -> Found {
        let found = self.lookup_in_any_phase(id, env);
        if found.phase == env.phase || self.serves_while_compiling(found, env) {
            return found;
        }
        self.lookup_in_any_phase(Id::plain(found.id.name), self.modules.top(env.phase))
    }

    /// The walk outward: through the local scopes to the module's table, and then again from where the
    /// name was written.
    pub fn lookup_in_any_phase(&self, mut id: Id, used: Env) -> Found {
        let (mut home, own) = (used.home(), &self.modules[used.module]);
        loop {
            let (key, module) = (self.hygiene.binder(id), &self.modules[home.module]);
            let (meaning, origin) = (Meaning::Unknown, Origin::Unbound);
            let found = Found {
                meaning,
                origin,
                id: key,
                module: home.module,
                phase: module.phase,
                is_fixed: false,
            };
            let barrier = self.scopes.barrier(key.context, home.scope);
            if id.context == Context::BUILT_IN {
                let keyword = self.base.keywords.get(&id.name).copied();
                let meaning = keyword.map_or(Meaning::Procedure(id.name), Meaning::Keyword);
                return Found {
                    meaning,
                    origin: Origin::BuiltIn,
                    is_fixed: true,
                    phase: used.phase,
                    ..found
                };
            } else if let Some(local) = self.scopes.find_live(key, home.scope, used.scope)
                && barrier.is_none_or(|it| self.scopes.encloses(it, local.scope))
            {
                return Found { is_fixed: true, phase: local.phase, ..found.with(local.binding) };
            } else if barrier.is_some_and(|it| it != ScopeId::TOP) {
                return Found { is_fixed: true, ..found };
            } else if home.module == OUTERMOST && self.hygiene.is_trusted_source(id.context) {
                return self.lookup_across_sides(found, used);
            }
            let position = match home.module {
                it if it == used.module => used.position,
                it if Some(it) == own.parent => own.outer.position,
                _ => Position::END,
            };
            if let Some(binding) = module.bindings.get(key, position, used.in_procedure) {
                return found.with(binding);
            } else if let Some(interface) = self.outer_interface(key, home.module) {
                return Found {
                    meaning: Meaning::Interface(interface),
                    origin: Origin::Fallback,
                    ..found
                };
            }
            let Some(layer) = self.hygiene.layer(id.context).filter(|_| barrier.is_none()) else {
                return found;
            };
            let writer = &self.modules[layer.home.module];
            (id, home) = if self.hygiene.is_trusted_source(id.context) {
                (Id::plain(id.name), self.modules.top(home.module).home())
            } else if writer.phase == own.phase || writer.role == Role::Library {
                (Id { context: layer.inner, ..id }, layer.home)
            } else {
                // A meta-program is in the initial environment, even if a macro of the program wrote it.
                (Id::plain(id.name), self.modules.top(own.phase).home())
            };
        }
    }

    fn serves_while_compiling(&self, found: Found, env: Env) -> bool {
        let module = &self.modules[found.module];
        let is_librarys = found.is_import()
            || module.role == Role::Library && found.module != env.module && !found.is_fixed;
        // Code that sees the `Scheme` interface has it unchanged in its transformers.
        let hides_built_in = !module.hides_scheme && self.base.scheme.contains_key(&found.id.name);
        match found.meaning {
            Meaning::Keyword(Keyword::ForTransformers) => false,
            Meaning::Variable(_) => is_librarys,
            Meaning::Procedure(_) | Meaning::Host(..) | Meaning::Keyword(_) | Meaning::Meta(_) => {
                true
            }
            Meaning::Macro(_) => is_librarys || !hides_built_in,
            Meaning::Item(_, item) => {
                !hides_built_in && self.interfaces.spec(item).is_some_and(|it| it.is_syntax)
            }
            Meaning::Pattern(_)
            | Meaning::Ellipsis(_)
            | Meaning::Interface(_)
            | Meaning::Unknown => false,
        }
    }

    /// The interface that a name reaches into a module from outside. Nothing else does.
    fn outer_interface(&self, id: Id, mut module: ModuleId) -> Option<InterfaceId> {
        while self.interfaces.is_name(id) {
            if let Some(&known) = self.modules[module].outer_interfaces.get(&id) {
                return Some(known);
            }
            let Some(parent) = self.modules[module].parent else { break };
            match self.modules[parent].bindings.first_meaning(id) {
                Some(Meaning::Interface(interface)) => return Some(interface),
                Some(_) => return None,
                None => module = parent,
            }
        }
        (id == Id::plain(self.interfaces[SCHEME].name)).then_some(SCHEME)
    }

    /// Looks a name up where an interface is wanted. There a built-in does not hide one.
    pub fn lookup_interface(&self, id: Id, env: Env) -> Found {
        let found = self.lookup(id, env);
        let outer =
            self.outer_interface(found.id, found.module).filter(|_| found.meaning.is_built_in());
        Found { meaning: outer.map_or(found.meaning, Meaning::Interface), ..found }
    }

    pub fn is_interface(&self, id: Id, env: Env) -> bool {
        matches!(self.lookup_interface(id, env).meaning, Meaning::Interface(_))
    }

    /// The interface that a name means, with no complaint if there is none.
    pub fn find_interface(&mut self, id: Id, span: Span, env: Env) -> Option<InterfaceId> {
        let found = self.lookup_interface(id, env);
        let Meaning::Interface(interface) = found.meaning else {
            // Until a program is whole, its fragments may name an interface that they only had exposed.
            return self
                .interfaces
                .stand_in(id.name)
                .filter(|_| self.inputs[env.part].description.is_some());
        };
        self.rely(Reference::to(id, span, env), found, found.meaning, false);
        Some(interface)
    }

    /// What `interface#name` is bound to.
    fn find_item(&mut self, id: Id, name: Symbol, env: Env) -> Found {
        let found = Found {
            meaning: Meaning::Unknown,
            origin: Origin::Unbound,
            ..self.lookup_interface(id, env)
        };
        let item =
            self.find_interface(id, Span::NONE, env).map(|interface| Item { interface, name });
        let Some(item) = item.filter(|&item| self.is_specified(item)) else { return found };
        // The item is that of the place where its name was written: the home of a macro, unless
        // the macro wrote this whole module, or only this module has the item.
        let here = Found { id, module: self.user_of_items(env), ..found };
        let is_written_here = self.modules[here.module].header.contexts.contains(&id.context);
        let candidates = if is_written_here { [here, found] } else { [found, here] };
        let user = candidates
            .into_iter()
            .find(|it| self.modules[it.module].may_use(item))
            .unwrap_or(found);
        let module = &self.modules[user.module];
        let meaning = match item.interface {
            SCHEME if module.header.is_read && !module.may_use(item) => Meaning::Unknown,
            SCHEME => self.base.scheme[&name],
            _ => Meaning::Item(user.module, item),
        };
        Found { meaning, ..user }
    }

    /// A transformer may use none of the items of the module that it is in.
    pub fn user_of_items(&self, env: Env) -> ModuleId {
        if self.modules[env.module].phase == env.phase { env.module } else { env.phase }
    }

    /// `None` if the form is neither a name nor a qualified name.
    #[inline]
    pub fn reference(&mut self, form: &Syntax, env: Env) -> Option<Reference> {
        match &form.kind {
            Kind::Name(id) => Some(Reference::to(*id, form.span, env)),
            Kind::List(parts) => {
                let [head, interface, item] = &parts[..] else { return None };
                let reference = Reference {
                    id: interface.as_id()?,
                    item: Some(item.as_id()?.name),
                    span: form.span,
                    env,
                };
                self.is_keyword(head, Keyword::Access, env).then_some(reference)
            }
            _ => None,
        }
    }

    /// What a reference is bound to, with no complaint if that is nothing.
    pub fn find(&mut self, reference: Reference) -> Found {
        match reference.item {
            None => self.lookup(reference.id, reference.env),
            Some(item) => self.find_item(reference.id, item, reference.env),
        }
    }

    pub fn is_keyword(&mut self, form: &Syntax, keyword: Keyword, env: Env) -> bool {
        let Some(reference) = self.reference(form, env) else { return false };
        let found = self.find(reference);
        let is_keyword = found.meaning == Meaning::Keyword(keyword);
        if is_keyword {
            self.rely(reference, found, found.meaning, false);
        }
        is_keyword
    }

    /// Whether two lookups found the same thing, or nothing under the same name.
    pub fn agree(&self, one: Found, other: Found) -> bool {
        match (one.meaning, other.meaning) {
            (Meaning::Unknown, Meaning::Unknown) => one.id.name == other.id.name,
            (one, other) => {
                one == other || self.modules.identity(one) == self.modules.identity(other)
            }
        }
    }
}
