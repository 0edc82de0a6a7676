//! Binds the names that a program defines.

use super::header::Export;
use super::{Definition, Entry, EntryKind, Position, Program, Role, Stage, TypedModule, Written};
use crate::base::deeper;
use crate::core::Var;
use crate::diagnostic::Diagnostic;
use crate::scheme::codes;
use crate::scheme::expander::{Expander, Here};
use crate::scheme::ids::{InterfaceId, OUTERMOST, PartId, ProgramId};
use crate::scheme::libraries::Opening;
use crate::scheme::meaning::{Item, Keyword, Meaning};
use crate::scheme::report::malformed;
use crate::scheme::scopes::{Env, ScopeId};
use crate::scheme::syntax::{Id, Syntax};
use crate::source::Span;

impl Expander<'_> {
    /// Does some work at the top level of a program, and leaves its cursor where it was.
    pub fn within<T>(&mut self, program: ProgramId, work: impl FnOnce(&mut Self) -> T) -> T {
        let cursor = self.programs[program].cursor;
        let result = deeper(|| self.visit(self.top_of(program), work));
        self.programs[program].cursor = cursor;
        result
    }

    /// Makes an entry of the program at hand the form at hand.
    pub(super) fn turn_to(&mut self, entry: &Entry) {
        self.here = Here { part: entry.site.part, expansion: entry.expansion, ..self.here };
        let program = &mut self.programs[self.here.program];
        program.cursor = entry.position;
        // All that a macro writes, modules included, comes out of the budget of its use.
        if program.phase == OUTERMOST && program.expansion.is_none() && entry.position.written <= 1
        {
            self.budget.refill();
        }
    }

    /// Binds what is written out in a program and in its modules, and reads their headers.
    pub fn declare(&mut self, program: ProgramId) {
        self.bind_written(program);
        if self.programs[program].stage != Stage::Bound {
            return;
        }
        self.programs[program].stage = Stage::Declared;
        self.within(program, |this| {
            this.settle_aliases();
            let entries = std::mem::take(&mut this.programs[program].entries);
            for entry in &entries {
                if let EntryKind::Module(module) = entry.kind {
                    this.turn_to(entry);
                    this.declare_module(module, false);
                }
            }
            this.programs[program].entries = entries;
        });
    }

    pub(super) fn settle_aliases(&mut self) {
        let alias =
            |entry: &Entry| if let EntryKind::Alias(id, _) = entry.kind { Some(id) } else { None };
        for id in Vec::from_iter(self.programs[self.here.program].entries.iter().filter_map(alias))
        {
            self.settle_alias(id, false);
        }
    }

    /// Reads the headers that can be read, for an import that cannot wait for them.
    pub fn declare_modules_so_far(&mut self, program: ProgramId) {
        for module in self.programs[program].modules() {
            let part = self.programs[module].site.part;
            self.within(program, |this| {
                this.visit(Here { part, ..this.here }, |this| this.declare_module(module, false))
            });
        }
    }

    pub(super) fn declare_module(&mut self, module: ProgramId, last_chance: bool) {
        self.read_header(module, last_chance);
        match self.programs[module].role {
            _ if !self.programs[module].header.is_read => {}
            Role::MetaHeader(meta) => self.share_with_meta_program(module, meta),
            _ => self.declare(module),
        }
    }

    /// A meta-program sees the interfaces that its module exports, and the libraries that it imports.
    fn share_with_meta_program(&mut self, module: ProgramId, meta: ProgramId) {
        let header = &self.programs[module].header;
        let exported: Vec<InterfaceId> =
            header.exports.iter().map(|it| it.item.interface).collect();
        let named: Vec<_> =
            header.interfaces.iter().copied().filter(|(_, it)| exported.contains(it)).collect();
        for (id, interface) in named {
            self.interfaces.note_name(Id::plain(id.name));
            self.programs[meta].outer_interfaces.insert(Id::plain(id.name), interface);
            self.meta.programs.entry(meta).and_modify(|meta| meta.exported.push(interface));
        }
        self.programs[meta].imports = self.programs[module].imports.clone();
        self.programs[meta].imports.retain(|it| !matches!(it, Meaning::Item(..)));
    }

    pub(super) fn bind_written(&mut self, program: ProgramId) {
        if self.programs[program].stage != Stage::Written {
            return;
        }
        self.programs[program].stage = Stage::Bound;
        self.within(program, |this| {
            let mut waiting = std::mem::take(&mut this.programs[program].written);
            waiting.reverse();
            let (mut wrappers, mut form) = (Vec::new(), this.programs[program].forms);
            while let Some((part, written)) = waiting.pop() {
                this.here.part = part;
                this.programs[program].cursor = Position { form, written: 0 };
                form += 1;
                if this.programs[program].expansion.is_none() && this.phase() == OUTERMOST {
                    this.budget.refill();
                }
                match written {
                    Written::Form(form) => {
                        let Some(form) = this.stand_in(form) else { continue };
                        let spliced = this.bind_form(form).into_iter().rev();
                        waiting.extend(spliced.map(|form| (part, Written::Form(form))));
                    }
                    Written::Node(node) => this.bind_node(node),
                    Written::Unit => this.start_unit(),
                    Written::Wrapper(header, inside) => {
                        this.open_with(Opening::Other);
                        wrappers.extend(this.bind_wrapper(&header, inside))
                    }
                    Written::Typed(module) => this.bind_typed(&module),
                    Written::Library(id) => id
                        .into_iter()
                        .for_each(|id| this.add_entry(EntryKind::Library(id), Span::NONE)),
                }
            }
            this.programs[program].forms = form;
            wrappers.into_iter().for_each(|wrapper| this.hoist_interfaces(wrapper));
        });
    }

    /// Binds what a form is seen to define with no macro's help. Returns the forms that it stands for.
    fn bind_form(&mut self, form: Syntax) -> Vec<Syntax> {
        if let Some(forms) = self.standard_top_level_form(&form) {
            return forms;
        }
        self.open_with(Opening::Other);
        let head = form.head().and_then(|head| self.reference(head, self.top()));
        if let Some((head, found)) = head.map(|head| (head, self.find(head)))
            && let Meaning::Keyword(keyword) = found.meaning
            && (keyword.is_definition() || keyword.is_splice())
        {
            self.refuse_clash(head, found);
            self.rely(head, found, found.meaning, false);
            return self.top_level_form(form, Some(keyword), self.top());
        }
        let span = form.span;
        self.add_entry(EntryKind::Waiting(Written::Form(form)), span);
        Vec::new()
    }

    /// Adds a form that is no macro use, or returns the forms that it stands for.
    pub fn top_level_form(
        &mut self,
        form: Syntax,
        keyword: Option<Keyword>,
        env: Env,
    ) -> Vec<Syntax> {
        if let Some(spliced) = keyword.and_then(|keyword| self.splice(keyword, &form, env)) {
            return spliced;
        }
        let span = form.span;
        let kind = match keyword {
            Some(Keyword::Define) => {
                self.variable_definition(&form, env).and_then(|(name, value)| {
                    let id = name.as_id()?;
                    Some(EntryKind::Variable(id, self.define_variable(id, name.span), Some(value)))
                })
            }
            Some(Keyword::DefineSyntax) => {
                self.syntax_definition(&form, env).map(|(id, name, text)| {
                    let defined = self.define_top_level_macro(id, name, text, env);
                    EntryKind::Macro(id, defined)
                })
            }
            Some(keyword) if keyword.defines_values() => {
                self.values_definition(keyword, &form, env).map(|values| {
                    if let Some(type_name) = values.type_name {
                        self.top_level_form(type_name, Some(Keyword::DefineSyntax), env);
                    }
                    let vars = values.names.into_iter().map(|(id, name)| {
                        let var = self.define_variable(id, name);
                        self.add_entry(EntryKind::Variable(id, var, None), span);
                        var
                    });
                    EntryKind::Values(vars.collect(), values.source)
                })
            }
            Some(Keyword::Interface) => self.define_interface(&form),
            Some(keyword @ (Keyword::Module | Keyword::MetaModule)) => {
                self.module_form(keyword, &form).map(EntryKind::Module)
            }
            _ => Some(EntryKind::Expression(form)),
        };
        kind.into_iter().for_each(|kind| self.add_entry_in(env.scope, kind, span));
        Vec::new()
    }

    pub fn add_entry(&mut self, kind: EntryKind, span: Span) {
        self.add_entry_in(ScopeId::TOP, kind, span);
    }

    fn add_entry_in(&mut self, scope: ScopeId, kind: EntryKind, span: Span) {
        let (site, expansion) = (self.site(span), self.here.expansion);
        let program = &mut self.programs[self.here.program];
        program.entries.push(Entry { kind, position: program.cursor, site, expansion, scope });
    }

    pub fn define_variable(&mut self, id: Id, span: Span) -> Var {
        let var = if self.here.program == OUTERMOST {
            self.outermost_var(id, span)
        } else if let Some(Meaning::Variable(earlier)) =
            self.programs[self.here.program].first_meaning(id)
        {
            earlier
        } else {
            self.fresh(id, span)
        };
        if self.session.facts.is_some() {
            self.names.places.entry(var).or_insert((span, id.name));
        }
        self.define(id, Meaning::Variable(var), span);
        var
    }

    pub fn define(&mut self, id: Id, meaning: Meaning, span: Span) {
        let first =
            self.programs[self.here.program].names.get(&id).and_then(|all| all.first()).copied();
        self.record_definition(id, span, first.map(|it| it.site.span));
        if first.is_some_and(|it| {
            self.is_replaceable(self.here.program, it.site)
                && [it.meaning, meaning].into_iter().any(is_interface)
        }) {
            self.programs[OUTERMOST].names.remove(&id);
        }
        let (site, program) = (self.site(span), &mut self.programs[self.here.program]);
        let (role, position, all) =
            (program.role, program.cursor, program.names.entry(id).or_default());
        let is_entered = self.inputs.entered == Some(self.here.program);
        let may_repeat = |first: &Definition| {
            (is_entered || matches!(role, Role::Outermost | Role::Library))
                && !is_interface(meaning)
                && !is_interface(first.meaning)
        };
        let Some(first) = all.first().copied().filter(|first| !may_repeat(first)) else {
            // Nearly every name is defined once, and a vector would start with room for four.
            all.reserve_exact(usize::from(all.is_empty()));
            return all.insert(
                all.partition_point(|it| it.position <= position),
                Definition { meaning, site, position },
            );
        };
        let rule = if is_interface(meaning) || is_interface(first.meaning) {
            "interfaces, typed modules, variables and macros share one space of names"
        } else {
            "a module may not define a name again"
        };
        let error = Diagnostic::error(codes::DEFINED_TWICE, format!("`{id}` is defined twice"))
            .at(span, "")
            .note(rule)
            .help(if matches!(meaning, Meaning::Variable(_)) {
                "rename one; to give a variable a new value, use `set!`"
            } else {
                "rename one"
            });
        self.report(self.mention(error, first.site, "it is also defined here"));
    }

    /// Changes what an interface's name stands for.
    pub(super) fn rebind(&mut self, id: Id, meaning: Meaning) {
        let all = self.programs[self.here.program].names.get_mut(&id);
        all.into_iter().flatten().take(1).for_each(|definition| definition.meaning = meaning);
    }

    fn define_interface(&mut self, form: &Syntax) -> Option<EntryKind> {
        let special = self.special(Keyword::Interface, form, self.top())?;
        let Some((name, specs)) = special.operands.split_first() else {
            return self.misused(special);
        };
        let mut id = self.expect_name(special.keyword, name)?;
        // The implementation's modules are to export the interfaces of the other sides.
        if self.hygiene.is_trusted_source(id.context) {
            id = Id::plain(id.name);
        }
        self.interfaces.note_name(id);
        if let [target] = specs
            && target.as_id().is_some()
        {
            let program = &mut self.programs[self.here.program];
            if !program.names.contains_key(&id) || self.session.is_interactive() {
                program.aliases.insert(id, (target.clone(), program.cursor, self.here.part));
            }
            self.define(id, Meaning::Unknown, name.span);
            return Some(EntryKind::Alias(id, target.clone()));
        }
        let interface = self.new_interface(name, id, specs);
        self.define(id, Meaning::Interface(interface), name.span);
        Some(EntryKind::Interface(id, interface))
    }

    pub fn module_form(&mut self, keyword: Keyword, form: &Syntax) -> Option<ProgramId> {
        let special = self.special(keyword, form, self.top())?;
        let (clauses, body) = match special.operands {
            [clauses, body @ ..]
                if clauses.as_list().is_some()
                    && !clauses.head().is_some_and(|it| it.is_named("define")) =>
            {
                (clauses, body)
            }
            other => {
                self.programs[self.here.program].incomplete = true;
                let span = other.first().map_or(form.span, |it| it.span);
                let error =
                    malformed(keyword, span, "a module starts with its header, which may be `()`");
                return self.fail(
                    error.help(
                        "a module has no name: it is known by the interfaces that it exports",
                    ),
                );
            }
        };
        let head = form
            .head()
            .and_then(|head| head.as_id().or_else(|| head.children().last()?.as_id()))?;
        let inside =
            body.iter().map(|form| (self.here.part, Written::Form(form.clone()))).collect();
        let module = self.reserve_program();
        self.create_module(module, keyword, (head, clauses.clone()), inside, form.span);
        self.set_meta_text(module, body);
        Some(module)
    }

    pub fn reserve_program(&mut self) -> ProgramId {
        let program = Program::new(Role::Module, None, self.phase(), self.site(Span::NONE));
        self.programs.add(program)
    }

    pub fn create_module(
        &mut self,
        module: ProgramId,
        keyword: Keyword,
        header: (Id, Syntax),
        inside: Vec<(PartId, Written)>,
        span: Span,
    ) {
        let role = match keyword {
            Keyword::MetaModule => Role::MetaHeader(self.new_meta_program(self.top(), span, None)),
            _ => Role::Module,
        };
        let mut program =
            Program::new(role, Some(self.here.program), self.phase(), self.site(span));
        program.expansion = self.here.expansion;
        program.header.text = Some(header);
        let holder = program.inside(module);
        self.programs[module] = program;
        self.programs[holder].written = inside;
    }

    /// Keeps the program of a meta-module, which is what a fragment stores and pledges.
    pub fn set_meta_text(&mut self, module: ProgramId, body: &[Syntax]) {
        let Program { role: Role::MetaHeader(meta), site, .. } = self.programs[module] else {
            return;
        };
        self.meta
            .programs
            .entry(meta)
            .and_modify(|meta| meta.text = Syntax::list(body.iter().cloned(), site.span));
    }

    fn bind_typed(&mut self, typed: &TypedModule) {
        let (id, interface) = (Id::plain(typed.name), self.typed_interface(typed));
        self.interfaces.note_name(id);
        self.define(id, Meaning::Interface(interface), typed.span);
        let Some(vars) = &typed.vars else { return };
        let mut program =
            Program::new(Role::Typed, Some(self.here.program), self.phase(), self.site(typed.span));
        program.stage = Stage::Scanned;
        let module = self.programs.add(program);
        for (&(name, span), &var) in typed.members.iter().zip(vars) {
            let local = Id::plain(name);
            self.within(module, |this| this.define(local, Meaning::Variable(var), span));
            self.export(Export { item: Item { interface, name }, local, span: typed.span }, module);
        }
    }
}

/// An alias has no meaning until it is settled.
fn is_interface(meaning: Meaning) -> bool {
    matches!(meaning, Meaning::Interface(_) | Meaning::Unknown)
}
