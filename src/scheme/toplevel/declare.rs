//! Binds the names that a module's own text defines.

use super::Elaborator;
use super::division::stand_in;
use crate::base::deeper;
use crate::scheme::bodies::{EntryKind, Stage, Written};
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::flaws::Flaw;
use crate::scheme::env::{Env, Position, Site};
use crate::scheme::forms::definition::{syntax_definition, variable_definition};
use crate::scheme::forms::values::values_definition;
use crate::scheme::ids::{MacroId, ModuleId, PartId, ScopeId};
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::modules::header::read_header;
use crate::scheme::syntax::{Id, Syntax};
use crate::scheme::tables::inputs::Opening;
use crate::scheme::tables::modules::{Module, Role};
use crate::source::Span;

impl Elaborator {
    /// Binds what is written out in a module and in those inside it, and reads their headers.
    pub(super) fn declare(&mut self, cx: &mut Compilation, module: ModuleId) {
        self.bind_written(cx, module);
        if self.bodies[module].stage == Stage::Bound {
            self.bodies[module].stage = Stage::Declared;
            self.settle_aliases(cx, module);
            // An import in a header may ask for the modules so far, which are then none.
            let (inner, entries) =
                (self.bodies[module].modules(), std::mem::take(&mut self.bodies[module].entries));
            inner.into_iter().for_each(|it| self.declare_module(cx, it, false));
            self.bodies[module].entries = entries;
        }
    }

    pub(super) fn declare_module(
        &mut self,
        cx: &mut Compilation,
        module: ModuleId,
        last_chance: bool,
    ) {
        let env = cx.modules[module].outer.top();
        cx.start_form(env);
        if read_header(cx, module, last_chance) {
            for (set, context) in cx.modules[module].header.import_sets.clone() {
                self.import(cx, &set, module, context, env);
            }
        }
        match cx.modules[module].role {
            _ if !cx.modules[module].header.is_read => {}
            Role::MetaHeader(meta) => share_with_meta_program(cx, module, meta),
            _ => deeper(|| self.declare(cx, module)),
        }
    }

    pub(super) fn bind_written(&mut self, cx: &mut Compilation, module: ModuleId) {
        if self.bodies[module].stage != Stage::Written {
            return;
        }
        (self.bodies[module].stage, self.bodies[module].has_declarations) = (Stage::Bound, false);
        let (mut waiting, mut wrappers) =
            (std::mem::take(&mut self.bodies[module].written), Vec::new());
        waiting.reverse();
        while let Some((part, written)) = waiting.pop() {
            let env = Env {
                part,
                position: Position { form: self.bodies[module].forms, written: 0 },
                ..cx.modules.top(module)
            };
            self.bodies[module].forms += 1;
            cx.start_form(env);
            match written {
                Written::Form(form) => {
                    let spliced = stand_in(cx, form).map(|form| self.bind_form(cx, form, env));
                    waiting.extend(
                        spliced.into_iter().flatten().rev().map(|form| (part, Written::Form(form))),
                    );
                }
                Written::Node(node) => self.bind_node(cx, node, env),
                Written::Unit => self.start_unit(cx, env),
                Written::Wrapper(header, inside) => {
                    self.words.open_with(cx, Opening::Other, env);
                    wrappers.extend(self.bind_wrapper(cx, &header, inside, env))
                }
                Written::Typed(typed) => self.bind_typed(cx, &typed, env),
                Written::Library(id) => id
                    .into_iter()
                    .for_each(|id| self.bodies.add_entry(EntryKind::Library(id), Span::NONE, env)),
            }
        }
        wrappers.into_iter().for_each(|wrapper| deeper(|| self.hoist_interfaces(cx, wrapper)));
    }

    /// Binds what a form is seen to define with no macro's help. Returns the forms that it stands for.
    fn bind_form(&mut self, cx: &mut Compilation, form: Syntax, env: Env) -> Vec<Syntax> {
        // What a declaration binds is known only once it is scanned, and may change what any later form means.
        if self.bodies[env.module].has_declarations {
            self.bodies.add_entry(EntryKind::Waiting(Written::Form(form.clone())), form.span, env);
            return Vec::new();
        } else if let Some(forms) = self.standard_top_level_form(cx, &form, env) {
            return forms;
        }
        self.words.open_with(cx, Opening::Other, env);
        let head = form.head().and_then(|head| cx.reference(head, env));
        if let Some((head, found)) = head.map(|head| (head, cx.find(head)))
            && let Meaning::Keyword(keyword) = found.meaning
        {
            if keyword.is_definition() || keyword.is_splice() {
                cx.rely_on(head, found, found.meaning, false);
                return self.top_level_form(cx, form, Some(keyword), env);
            }
            self.bodies[env.module].has_declarations = keyword.is_declaration();
        }
        let span = form.span;
        self.bodies.add_entry(EntryKind::Waiting(Written::Form(form)), span, env);
        Vec::new()
    }

    /// Adds a form that is no macro use, or returns the forms that it stands for.
    pub(super) fn top_level_form(
        &mut self,
        cx: &mut Compilation,
        form: Syntax,
        keyword: Option<Keyword>,
        env: Env,
    ) -> Vec<Syntax> {
        if let Some(spliced) =
            keyword.and_then(|keyword| self.expander(cx).splice(keyword, &form, env))
        {
            return spliced;
        }
        let span = form.span;
        let kind = match keyword {
            Some(keyword) if keyword.is_declaration() => {
                return self.declaration(cx, keyword, &form, env);
            }
            Some(Keyword::Define) => {
                variable_definition(cx, &form, env).map(|(id, name, value)| {
                    EntryKind::Variable(
                        cx.hygiene.binder(id),
                        cx.define_variable(id, name, env),
                        Some(value),
                    )
                })
            }
            Some(Keyword::DefineSyntax) => {
                syntax_definition(cx, &form, env).map(|(id, name, text)| {
                    EntryKind::Macro(
                        cx.hygiene.binder(id),
                        self.define_macro(cx, id, name, &text, env),
                    )
                })
            }
            Some(keyword) if keyword.defines_values() => values_definition(cx, keyword, &form, env)
                .map(|values| {
                    if let Some(type_name) = values.type_name {
                        self.top_level_form(cx, type_name, Some(Keyword::DefineSyntax), env);
                    }
                    let vars = values.names.into_iter().map(|(id, name)| {
                        let var = cx.define_variable(id, name, env);
                        self.bodies.add_entry(
                            EntryKind::Variable(cx.hygiene.binder(id), var, None),
                            span,
                            env,
                        );
                        var
                    });
                    EntryKind::Values(vars.collect(), values.source)
                }),
            Some(Keyword::Interface) => self.define_interface(cx, &form, env.top()),
            Some(keyword @ (Keyword::Module | Keyword::MetaModule)) => {
                self.module_form(cx, keyword, &form, env.top()).map(EntryKind::Module)
            }
            _ => Some(EntryKind::Expression(form)),
        };
        kind.into_iter().for_each(|kind| self.bodies.add_entry(kind, span, env));
        Vec::new()
    }

    /// Its text has the hidden names of the keywords around it, and so needs no local scope.
    pub(super) fn define_macro(
        &mut self,
        cx: &mut Compilation,
        id: Id,
        span: Span,
        text: &Syntax,
        env: Env,
    ) -> MacroId {
        let has_keywords = env.scope != ScopeId::TOP && cx.weigh(text, env).is_some();
        let hidden = |id: Id| match cx
            .scopes
            .find(cx.hygiene.binder(id), env.scope)
            .map(|it| it.binding.meaning)
        {
            Some(Meaning::Macro(local)) => {
                cx.macros.hidden_names.get(&local).copied().unwrap_or(id)
            }
            _ => id,
        };
        let text = if has_keywords { text.map_ids(&hidden) } else { text.clone() };
        let defined = self.expander(cx).define_macro(id, span, &text, env.top());
        cx.define(id, Meaning::Macro(defined), span, env);
        defined
    }

    fn module_form(
        &mut self,
        cx: &mut Compilation,
        keyword: Keyword,
        form: &Syntax,
        env: Env,
    ) -> Option<ModuleId> {
        let operands = cx.special(keyword, form, env)?.operands;
        let Some((clauses, body)) =
            operands.split_first().filter(|it| it.0.as_list().is_some() && it.0.word() != "define")
        else {
            cx.modules[env.module].incomplete = true;
            return cx.malformed(
                keyword,
                operands.first().map_or(form.span, |it| it.span),
                Flaw::NoHeader,
                env,
            );
        };
        let head = form
            .head()
            .and_then(|head| head.as_id().or_else(|| head.children().last()?.as_id()))?;
        let inside = body.iter().map(|form| (env.part, Written::Form(form.clone()))).collect();
        let module = cx.add_module(Role::Module, form.span, env);
        let meta_text = (keyword == Keyword::MetaModule).then(|| body.to_vec());
        self.fill_module(cx, module, (head, clauses.clone()), inside, meta_text);
        Some(module)
    }

    /// Gives a new module its header and its forms. A meta-module has a text too, which a fragment stores and pledges.
    pub(super) fn fill_module(
        &mut self,
        cx: &mut Compilation,
        module: ModuleId,
        header: (Id, Syntax),
        inside: Vec<(PartId, Written)>,
        meta_text: Option<Vec<Syntax>>,
    ) {
        let Module { site: Site { span, .. }, outer, .. } = cx.modules[module];
        if let Some(text) = meta_text {
            cx.modules[module].role =
                Role::MetaHeader(cx.add_meta_program(Syntax::list(text, span), None, span, outer));
        }
        cx.modules[module].header.text = Some(header);
        self.bodies[cx.modules.inside(module)].written = inside;
    }
}

/// A meta-program sees the interfaces that its module exports, and the libraries that it imports.
fn share_with_meta_program(cx: &mut Compilation, module: ModuleId, meta: ModuleId) {
    let Module { header, bindings, .. } = &cx.modules[module];
    let is_exported = |interface| header.exports.iter().any(|it| it.item.interface == interface);
    let (named, bindings) = (
        Vec::from_iter(header.interfaces.iter().copied().filter(|it| is_exported(it.1))),
        bindings.clone(),
    );
    let inside = &mut cx.modules[meta];
    inside.bindings.import_like(&bindings);
    for (id, interface) in named {
        cx.interfaces.note_name(Id::plain(id.name));
        inside.outer_interfaces.insert(Id::plain(id.name), interface);
        inside.meta.iter_mut().for_each(|it| it.exported.push(interface));
    }
}
