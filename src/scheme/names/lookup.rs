//! Follows an identifier to its binding.

use crate::base::{Symbol, deeper};
use crate::core::primitives;
use crate::scheme::expander::{Expander, InterfaceId, OUTERMOST, ProgramId, SCHEME, Site};
use crate::scheme::libraries::standard_meaning;
use crate::scheme::meaning::{Item, Meaning, is_transformer_procedure};
use crate::scheme::modules::{Definition, Position};
use crate::scheme::syntax::{Context, Id};

/// A syntactic environment: a program, and as many of the open local scopes as `depth` says.
#[derive(Clone, Copy, Debug)]
pub struct Env {
    pub program: ProgramId,
    pub depth: u32,
}

/// Where a lookup ended.
#[derive(Clone, Copy)]
pub struct Found {
    pub meaning: Meaning,
    /// The identifier, without the contexts that it shed on the way.
    pub id: Id,
    pub program: ProgramId,
    /// Whether no fragment could change the outcome: the binding is local, or the name is
    /// built in whatever is in scope.
    pub is_fixed: bool,
    pub is_import: bool,
    pub definition: Option<(Site, Position)>,
}

impl Expander<'_> {
    pub fn lookup(&mut self, mut id: Id, mut env: Env) -> Found {
        let phase = self.programs[env.program].phase;
        let floor = self.programs[phase].floor;
        loop {
            let program = env.program;
            let found = |meaning| Found {
                meaning,
                id,
                program,
                is_fixed: false,
                is_import: false,
                definition: None,
            };
            if id.context == Context::BUILT_IN {
                let meaning = self.names.built_ins.get(&id.name).copied();
                return Found {
                    is_fixed: true,
                    ..found(meaning.unwrap_or(Meaning::Procedure(id.name)))
                };
            }
            if let Some(local) = self.names.locals.find(id, env.depth).filter(|it| it.depth > floor)
            {
                let definition = Some((self.site(local.span), Position::END));
                return Found { is_fixed: true, definition, ..found(local.meaning) };
            }
            let imported = self.programs[program].imports.get(&id);
            if let Some(&Definition { meaning, site, position }) = self.definition(id, program)
                && !(imported.is_some() && matches!(meaning, Meaning::Interface(_)))
            {
                return Found { definition: Some((site, position)), ..found(meaning) };
            }
            if let Some(imported) = imported {
                return Found { is_import: true, ..found(imported.meaning) };
            }
            if let Some(meaning) = self.provided(id, program) {
                return found(meaning);
            }
            let Some(layer) = self.hygiene.layer(id.context) else {
                return found(Meaning::Unknown);
            };
            let home = self.hygiene[layer.expansion].env;
            // A transformer is in the initial environment, even if a macro of the program wrote it.
            (id, env) = match self.programs[home.program].phase == phase {
                true => (Id { context: layer.inner, ..id }, home),
                false => (Id::plain(id.name), Env { program: phase, depth: 0 }),
            };
        }
    }

    /// The program's own definition of a name that is in force at the form at hand.
    fn definition(&self, id: Id, program: ProgramId) -> Option<&Definition> {
        let definitions = self.programs[program].names.get(&id)?;
        let cursor = self.programs[program].cursor;
        let (earlier, later) =
            definitions.split_at(definitions.partition_point(|it| it.position <= cursor));
        if let [only] = earlier
            && self.names.defining.is_some_and(|var| only.meaning == Meaning::Variable(var))
            && !self.here.in_procedure
            && self.programs[program].imports.contains_key(&id)
        {
            // An import lasts until the value that replaces it has been made.
            return None;
        }
        earlier.last().or_else(|| {
            let in_procedure = self.here.in_procedure;
            let next = later.iter().find(|it| in_procedure || !it.position.is_macro_written())?;
            let is_interface = matches!(next.meaning, Meaning::Interface(_));
            (is_interface || !self.stays_built_in(id, program)).then_some(next)
        })
    }

    /// Whether a name of the outermost program starts as it is in the `Scheme` interface.
    pub fn sees_built_in(&self, id: Id) -> bool {
        let outermost = &self.programs[OUTERMOST];
        id.is_plain() && !outermost.header.hides_scheme && !outermost.imports.contains_key(&id)
    }

    /// As in any Scheme, the outermost program has a built-in until it defines the name again. An
    /// import lasts until then too, but not into procedures.
    fn stays_built_in(&self, id: Id, program: ProgramId) -> bool {
        if self.programs[program].imports.contains_key(&id) {
            return !self.here.in_procedure;
        }
        match self
            .names
            .built_ins
            .get(&id.name)
            .filter(|_| program == OUTERMOST && self.sees_built_in(id))
        {
            Some(Meaning::Keyword(keyword)) => {
                !(keyword.is_beyond_r5rs() && self.here.in_procedure)
            }
            other => other.is_some(),
        }
    }

    /// What a name means in a program that does not define it.
    fn provided(&mut self, id: Id, program: ProgramId) -> Option<Meaning> {
        if let Some((item, _)) = self.opened(id, program) {
            return Some(Meaning::Item(program, item));
        }
        let header = &self.programs[program].header;
        if let Some(&(name, _)) = header.from_scheme.get(&id) {
            return self.names.built_ins.get(&name).copied();
        }
        if id.is_plain() && !header.hides_scheme {
            if let Some(&meaning) = self.names.built_ins.get(&id.name) {
                return Some(meaning);
            }
            let is_meta = self.programs[program].phase != OUTERMOST;
            if is_meta && is_transformer_procedure(id.name) {
                return Some(Meaning::Procedure(id.name));
            }
        }
        let has_scheme = id.is_plain() && !header.hides_scheme;
        self.outer_interface(id, program)
            .map(Meaning::Interface)
            .or_else(|| self.last_resort(id.name, program).filter(|_| has_scheme))
    }

    /// The names that clash with nothing: R3RS's, and R7RS's in one of SRFI 211's transformers.
    fn last_resort(&self, name: Symbol, program: ProgramId) -> Option<Meaning> {
        let is_standard =
            self.meta.programs.get(&self.programs[program].phase).is_some_and(|it| it.is_standard);
        let standard =
            is_standard.then(|| match primitives::find(name).filter(|it| it.is_in("closures")) {
                Some(helper) => Some(Meaning::Procedure(helper.global)),
                None => standard_meaning(name),
            });
        standard.flatten().or_else(|| self.names.from_r3rs.get(&name).copied())
    }

    /// The item that a module's header opens under a name, and where it does so.
    pub fn opened(&self, id: Id, program: ProgramId) -> Option<(Item, Site)> {
        let module = &self.programs[program];
        let (item, span) = module.header.opened.get(&id).copied().or_else(|| {
            let widest = module.header.widest.as_ref()?;
            let item = Item { interface: widest.interface, name: id.name };
            let is_opened =
                widest.contexts.contains(&id.context) && self.interfaces.spec(item).is_some();
            is_opened.then_some((item, widest.span))
        })?;
        Some((item, Site { span, ..module.site }))
    }

    /// The interface that a name reaches into a program from outside.
    pub fn outer_interface(&mut self, id: Id, program: ProgramId) -> Option<InterfaceId> {
        if !self.interfaces.is_name(id) {
            return (id == Id::plain(self.interfaces[SCHEME].name)).then_some(SCHEME);
        }
        if let Some(&known) = self.programs[program].outer_interfaces.get(&id) {
            return Some(known);
        }
        let Some(parent) = self.programs[program].parent else {
            return (id == Id::plain(self.interfaces[SCHEME].name)).then_some(SCHEME);
        };
        let interface = match self.programs[parent].first_meaning(id) {
            Some(Meaning::Interface(interface)) => interface,
            Some(_) => return None,
            None => deeper(|| self.outer_interface(id, parent))?,
        };
        self.programs[program].outer_interfaces.insert(id, interface);
        Some(interface)
    }

    /// Looks a name up where an interface is wanted. There a built-in does not hide one.
    pub fn lookup_interface(&mut self, id: Id) -> Found {
        let mut found = self.lookup(id, self.env());
        if found.meaning.is_built_in()
            && let Some(interface) = self.outer_interface(found.id, found.program)
        {
            found.meaning = Meaning::Interface(interface);
        }
        found
    }

    /// Whether two lookups found the same thing, or nothing under the same name.
    pub fn agree(&mut self, one: Found, other: Found) -> bool {
        match (one.meaning, other.meaning) {
            (Meaning::Unknown, Meaning::Unknown) => one.id.name == other.id.name,
            (Meaning::Unknown, _) | (_, Meaning::Unknown) => false,
            (one, other) => one == other || self.identity(one) == self.identity(other),
        }
    }

    /// The same for all names of one thing, whichever module they are in.
    pub fn identity(&mut self, meaning: Meaning) -> Meaning {
        match meaning {
            Meaning::Item(program, item) => match self.implementation_for(program, item) {
                Ok(Meaning::Unknown) => meaning,
                Ok(implementation) => implementation,
                Err(lacking) => Meaning::Item(lacking, item),
            },
            other => other,
        }
    }
}
