//! Makes modules, and binds names in their tables and in local scopes.

use super::Compilation;
use super::problems::NameProblem;
use crate::core::Var;
use crate::scheme::bindings::{Binding, Origin};
use crate::scheme::env::Env;
use crate::scheme::ids::{ModuleId, OUTERMOST, ScopeId};
use crate::scheme::meaning::Meaning;
use crate::scheme::syntax::{Context, Id, Syntax};
use crate::scheme::tables::modules::{Meta, Module, Role};
use crate::source::Span;

impl Compilation {
    /// An empty module, which is written in `outer`.
    pub fn add_module(&mut self, role: Role, span: Span, outer: Env) -> ModuleId {
        let id = self.modules.next_id();
        self.modules.add(self.new_module(id, role, span, outer))
    }

    /// The same, for a number that has been set aside.
    pub fn new_module(&self, id: ModuleId, role: Role, span: Span, outer: Env) -> Module {
        let phase = match role {
            Role::Meta => id,
            Role::Outermost | Role::Library => OUTERMOST,
            Role::Module | Role::Typed | Role::MetaHeader(_) => outer.phase,
        };
        Module::new(role, phase, self.base.bindings(id, phase, false), span, outer)
    }

    /// An empty program in the initial environment. `var` is to hold the transformer that `text` gives.
    pub fn add_meta_program(
        &mut self,
        text: Syntax,
        var: Option<Var>,
        span: Span,
        outer: Env,
    ) -> ModuleId {
        let id = self.add_module(Role::Meta, span, outer);
        // One of SRFI 211's transformers has R7RS's names too.
        if var.is_some()
            && text.head().and_then(Syntax::as_id).is_some_and(|it| it.context == Context::BUILT_IN)
        {
            self.modules[id].bindings = self.base.bindings(id, id, true);
        }
        let (exported, quoted) = Default::default();
        let first_expansion = self.hygiene.next_expansion();
        self.modules[id].meta = Some(Meta { text, var, exported, quoted, first_expansion }.into());
        id
    }

    /// Binds a name in the innermost local scope.
    pub fn bind(&mut self, id: Id, meaning: Meaning, span: Span, env: Env) {
        self.record_definition(id, span, None);
        let binding = Binding { meaning, origin: Origin::Definition(env.site(span)) };
        if let Some(earlier) = self.scopes.bind(self.hygiene.binder(id), binding, env) {
            self.report(NameProblem::BoundTwice(id, span, earlier.origin), env);
        }
    }

    /// The same for a name that the programmer did not write there, and that may hide another.
    pub fn bind_quietly(&mut self, id: Id, meaning: Meaning, span: Span, env: Env) {
        let binding = Binding { meaning, origin: Origin::Definition(env.site(span)) };
        self.scopes.bind(self.hygiene.binder(id), binding, env);
    }

    pub fn bind_variable(&mut self, id: Id, span: Span, env: Env) -> Var {
        let var = self.fresh(id, span);
        self.bind(id, Meaning::Variable(var), span, env);
        var
    }

    /// Defines a variable at the top level. A name that is defined again keeps its variable.
    pub fn define_variable(&mut self, id: Id, span: Span, env: Env) -> Var {
        let id = self.hygiene.binder(id);
        let var = match self.modules[env.module].bindings.first_meaning(id) {
            _ if env.module == OUTERMOST => self.outermost_var(id, span),
            Some(Meaning::Variable(earlier)) => earlier,
            _ => self.fresh(id, span),
        };
        if self.session.facts.is_some() {
            self.places.entry(var).or_insert((span, id.name));
        }
        self.define(id, Meaning::Variable(var), span, env);
        var
    }

    /// Binds a name at the top level of a module.
    pub fn define(&mut self, id: Id, meaning: Meaning, span: Span, env: Env) {
        let id = self.hygiene.binder(id);
        let first = self.modules[env.module]
            .bindings
            .definitions(id)
            .iter()
            .find(|it| it.alias_of.is_none())
            .copied();
        self.record_definition(id, span, first.map(|it| it.site.span));
        let module = &mut self.modules[env.module];
        if let Some(first) = first {
            // An alias has no meaning until it is settled.
            let is_interface = [first.meaning, meaning]
                .iter()
                .any(|it| matches!(it, Meaning::Interface(_) | Meaning::Unknown));
            let may_repeat = self.inputs.entered == Some(env.module)
                || matches!(module.role, Role::Outermost | Role::Library);
            if is_interface && self.inputs.is_replaceable(env.module, first.site) {
                module.bindings.forget_definitions(id);
            } else if is_interface || !may_repeat {
                return self.report(
                    NameProblem::DefinedTwice {
                        id,
                        meaning,
                        span,
                        first: first.site,
                        is_interface,
                    },
                    env,
                );
            }
        }
        module.bindings.define(id, meaning, env.site(span), env.position);
        if env.module == OUTERMOST {
            self.lend(id, meaning, false);
        }
    }

    /// Gives a name another's binding, in the innermost scope or at the top level.
    pub fn bind_alias(&mut self, id: Id, binding: Binding, span: Span, env: Env) {
        let id = self.hygiene.binder(id);
        if env.scope == ScopeId::TOP {
            self.modules[env.module].bindings.alias(id, binding, env.site(span), env.position);
        } else {
            self.scopes.bind(id, binding, env);
        }
    }

    /// There is no knowing which of a library's exports a form that failed would have defined.
    pub fn excuse_missing_exports(&mut self, env: Env) {
        let module = &mut self.modules[env.module];
        module.incomplete |= module.role == Role::Library;
    }
}
