//! Follows an identifier to its binding.

use crate::base::{Symbol, deeper};
use crate::core::primitives;
use crate::scheme::expander::{Expander, Site};
use crate::scheme::ids::{InterfaceId, OUTERMOST, ProgramId, SCHEME};
use crate::scheme::libraries::standard_meaning;
use crate::scheme::meaning::{Item, Keyword, Meaning, is_transformer_procedure};
use crate::scheme::modules::{Definition, Position, Role, Stage};
use crate::scheme::scopes::Env;
use crate::scheme::syntax::{Context, Id};

/// Where a lookup ended.
#[derive(Clone, Copy)]
pub struct Found {
    pub meaning: Meaning,
    /// The identifier, without the contexts that it shed on the way.
    pub id: Id,
    pub program: ProgramId,
    /// That of the code which has the binding.
    pub(super) phase: ProgramId,
    /// Whether no fragment could change the outcome: the binding is local, or the name is
    /// built in whatever is in scope.
    pub is_fixed: bool,
    pub is_import: bool,
    /// Whether it is a specification's, which an implementation may use and may not assign.
    pub is_lent: bool,
    pub definition: Option<(Site, Position)>,
}

impl Found {
    pub fn with(self, meaning: Meaning) -> Found {
        Found { meaning, ..self }
    }

    /// As if it had been sought by another name, or in another program.
    pub fn as_seen(self, id: Id, program: ProgramId) -> Found {
        Found { id, program, definition: None, ..self }
    }
}

impl Expander<'_> {
    /// What code that runs while compiling cannot use, it seeks again in the initial environment.
    pub fn lookup(&mut self, id: Id, env: Env) -> Found {
        let found = self.lookup_in_any_phase(id, env);
        if found.phase == env.phase || self.serves_while_compiling(found, env) {
            return found;
        }
        self.lookup_in_any_phase(Id::plain(found.id.name), self.top_env(env.phase))
    }

    fn serves_while_compiling(&self, found: Found, env: Env) -> bool {
        let program = &self.programs[found.program];
        let is_librarys = found.is_import
            || program.role == Role::Library && found.program != env.program && !found.is_fixed;
        // Code that sees the `Scheme` interface has it unchanged in its transformers.
        let hides_built_in =
            !program.header.hides_scheme && self.names.built_ins.contains_key(&found.id.name);
        match found.meaning {
            Meaning::Keyword(Keyword::ForTransformers) => false,
            Meaning::Variable(_) => is_librarys,
            Meaning::Procedure(_) | Meaning::Host(..) | Meaning::Keyword(_) => true,
            Meaning::Macro(_) => is_librarys || !hides_built_in,
            Meaning::Item(_, item) => {
                !hides_built_in && self.interfaces.spec(item).is_some_and(|it| it.is_syntax)
            }
            Meaning::Pattern(_) | Meaning::Ellipsis(_) => false,
            Meaning::Interface(_) | Meaning::Unknown => false,
        }
    }

    pub(super) fn lookup_in_any_phase(&mut self, mut id: Id, used: Env) -> Found {
        let (mut env, own_phase) = (used, self.programs[used.program].phase);
        loop {
            let program = env.program;
            let found = Found {
                meaning: Meaning::Unknown,
                id,
                program,
                phase: self.programs[program].phase,
                is_fixed: false,
                is_import: false,
                is_lent: false,
                definition: None,
            };
            if id.context == Context::BUILT_IN {
                let keyword = self.names.keywords.get(&id.name).copied();
                let meaning = keyword.map_or(Meaning::Procedure(id.name), Meaning::Keyword);
                return Found { is_fixed: true, phase: used.phase, ..found.with(meaning) };
            }
            // A transformer can keep a name, and put it where its binding is out of scope.
            if let Some(local) = self.scopes.find(id, env.scope)
                && (env == used || self.scopes.encloses(local.scope, used.scope))
            {
                let (definition, phase) =
                    (Some((self.site(local.span), Position::END)), local.phase);
                return Found { is_fixed: true, definition, phase, ..found.with(local.meaning) };
            }
            let is_trusted = self.hygiene.is_trusted_source(id.context);
            if let Some(sides) = self.hygiene.sides.filter(|_| is_trusted && program == OUTERMOST) {
                return self.lookup_trusted(found, sides, used);
            }
            let imported = self.programs[program].imports.get(id);
            if let Some(&Definition { meaning, site, position }) =
                self.definition(id, program, used.in_procedure)
                && !(imported.is_some() && matches!(meaning, Meaning::Interface(_)))
            {
                return Found { definition: Some((site, position)), ..found.with(meaning) };
            }
            if let Some(imported) = imported {
                return Found { is_import: true, ..found.with(imported.meaning) };
            }
            if let Some(lent) = self.lent(found, used).filter(|_| program == OUTERMOST) {
                return lent;
            }
            if let Some(meaning) = self.provided(id, program) {
                return found.with(meaning);
            }
            if is_trusted {
                (id, env) = (Id::plain(id.name), self.top_env(program));
                continue;
            }
            let Some(layer) = self.hygiene.layer(id.context) else { return found };
            let home = &self.programs[layer.home.program];
            // A meta-program is in the initial environment, even if a macro of the program wrote it.
            (id, env) = match home.phase == own_phase || home.role == Role::Library {
                true => (Id { context: layer.inner, ..id }, layer.home),
                false => (Id::plain(id.name), self.top_env(own_phase)),
            };
        }
    }

    /// The program's own definition of a name that is in force at the form at hand.
    pub(super) fn definition(
        &self,
        id: Id,
        program: ProgramId,
        in_procedure: bool,
    ) -> Option<&Definition> {
        let own = &self.programs[program];
        let definitions = own.names.get(&id)?;
        let (earlier, later) =
            definitions.split_at(definitions.partition_point(|it| it.position <= own.cursor));
        if let [only] = earlier
            && self.names.defining.is_some_and(|var| only.meaning == Meaning::Variable(var))
            && !in_procedure
            && own.imports.has(id)
        {
            // An import lasts until the value that replaces it has been made.
            return None;
        }
        earlier.last().or_else(|| {
            let sees_all = in_procedure || own.is_r6rs && own.stage == Stage::Scanned;
            let next = later.iter().find(|it| sees_all || !it.position.is_macro_written())?;
            let is_interface = matches!(next.meaning, Meaning::Interface(_));
            (is_interface || !self.stays_built_in(id, program, in_procedure)).then_some(next)
        })
    }

    /// Whether a name of the outermost program starts as it is in the `Scheme` interface.
    pub fn sees_built_in(&self, id: Id) -> bool {
        let outermost = &self.programs[OUTERMOST];
        id.is_plain() && !outermost.header.hides_scheme && !outermost.imports.has(id)
    }

    /// As in any Scheme, the outermost program has a built-in until it defines the name again. An
    /// import lasts until then too, but not into procedures.
    fn stays_built_in(&self, id: Id, program: ProgramId, in_procedure: bool) -> bool {
        if self.programs[program].imports.has(id) {
            return !in_procedure;
        }
        match self
            .names
            .built_ins
            .get(&id.name)
            .filter(|_| program == OUTERMOST && self.sees_built_in(id))
        {
            Some(Meaning::Keyword(keyword)) => !(keyword.is_beyond_r5rs() && in_procedure),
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
    pub(super) fn last_resort(&self, name: Symbol, program: ProgramId) -> Option<Meaning> {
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
    pub fn lookup_interface(&mut self, id: Id, env: Env) -> Found {
        let mut found = self.lookup(id, env);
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
            (one, other) => {
                one == other || self.identity(one).common() == self.identity(other).common()
            }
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
