//! Declares what a compiled unit's outline says that it defines.

use super::Elaborator;
use super::declarations::is_stored;
use crate::base::Symbol;
use crate::scheme::bodies::{EntryKind, Written};
use crate::scheme::catalogue::name::LibraryName;
use crate::scheme::compilation::Compilation;
use crate::scheme::env::Env;
use crate::scheme::ids::{ModuleId, PartId};
use crate::scheme::libraries::Provenance;
use crate::scheme::meaning::Keyword;
use crate::scheme::stored::Linker;
use crate::scheme::syntax::{Syntax, built_in_form};
use crate::scheme::tables::modules::Role;
use crate::sexp::Datum;
use crate::source::Span;

impl Elaborator {
    pub(super) fn linker<'a>(&'a mut self, cx: &'a mut Compilation, part: PartId) -> Linker<'a> {
        Linker { expander: self.expander(cx), part }
    }

    pub(super) fn start_unit(&mut self, cx: &mut Compilation, env: Env) {
        if let Some(loaded) = &mut cx.inputs[env.part].loaded {
            (loaded.start, loaded.modules[0]) = (env.position, env.module);
            let serving = loaded.serving_transformers.iter().filter_map(Datum::as_str);
            self.instances.serving_transformers.extend(serving.map(Symbol::new));
            loaded.opening.into_iter().for_each(|opening| self.words.open_with(cx, opening, env));
        }
        self.bodies.add_entry(EntryKind::Unit, Span::NONE, env);
    }

    /// Registers the library that a node stands for, if it is a library's and is sound.
    pub(super) fn register_node(
        &mut self,
        cx: &mut Compilation,
        node: &Datum,
        env: Env,
    ) -> Option<ModuleId> {
        let ("library", [place, name, chunk, exports, imports, inside @ ..]) = node.as_tagged()?
        else {
            return None;
        };
        let (name, chunk) = (LibraryName::parse(&Syntax::from_datum(name))?, chunk.as_index()?);
        let id = claim(cx, place, Role::Library, env)?;
        self.libraries.register(
            cx,
            id,
            name,
            Provenance::Given,
            [exports, imports].map(Syntax::from_datum).into(),
        );
        self.libraries[id].chunk = Some(chunk);
        self.bodies[id].written =
            inside.iter().map(|node| (env.part, Written::Node(node.clone()))).collect();
        Some(id)
    }

    /// What a macro wrote when the unit was compiled is bound when it would have been.
    pub(super) fn bind_node(&mut self, cx: &mut Compilation, node: Datum, env: Env) {
        match node.as_tagged() {
            Some(("written", [inner])) => self.bodies.add_entry(
                EntryKind::Waiting(Written::Node(inner.clone())),
                Span::NONE,
                env,
            ),
            _ => self.declare_node(cx, &node, env),
        }
    }

    pub(super) fn declare_node(&mut self, cx: &mut Compilation, node: &Datum, env: Env) {
        if self.try_node(cx, node, env).is_none() {
            self.linker(cx, env.part).report_damage();
        }
    }

    fn try_node(&mut self, cx: &mut Compilation, node: &Datum, env: Env) -> Option<()> {
        let mut linker = self.linker(cx, env.part);
        match node.as_tagged()? {
            ("variable", [id, slot]) => {
                let id = linker.read_id(id)?;
                let var = linker.expander.cx.define_variable(id, Span::NONE, env);
                *linker.loaded()?.slots.get_mut(slot.as_index()?)? = Some(var);
                self.bodies.add_entry(EntryKind::Variable(id, var, None), Span::NONE, env);
            }
            ("import", sets) => {
                self.add_import(cx, sets.iter().map(Syntax::from_datum).collect(), Span::NONE, env)
            }
            ("declaration", [form]) => {
                let form = linker.read_form(form)?;
                let keyword = cx
                    .base
                    .keywords
                    .get(&form.head()?.as_id()?.name)
                    .copied()
                    .filter(|it| is_stored(*it))?;
                self.declaration(cx, keyword, &form, env);
            }
            (word @ ("define-syntax" | "interface"), operands) => {
                let keyword =
                    if word == "interface" { Keyword::Interface } else { Keyword::DefineSyntax };
                let form = built_in_form(word, linker.read_forms(operands)?, Span::NONE);
                self.top_level_form(cx, form, Some(keyword), env);
            }
            (word @ ("module" | "meta-module"), [place, head, clauses, inside @ ..]) => {
                let header = (linker.read_id(head)?, linker.read_form(clauses)?);
                let text = if word == "module" { None } else { Some(linker.read_forms(inside)?) };
                let inside = match &text {
                    Some(forms) => {
                        forms.iter().map(|form| (env.part, Written::Form(form.clone()))).collect()
                    }
                    None => {
                        inside.iter().map(|node| (env.part, Written::Node(node.clone()))).collect()
                    }
                };
                let module = claim(cx, place, Role::Module, env)?;
                self.fill_module(cx, module, header, inside, text);
                self.bodies.add_entry(EntryKind::Module(module), Span::NONE, env);
            }
            _ => return None,
        }
        Some(())
    }
}

/// Makes a module under a number that a unit has set aside. `None` if a damaged unit has used it already.
fn claim(cx: &mut Compilation, place: &Datum, role: Role, env: Env) -> Option<ModuleId> {
    let id = *cx.inputs[env.part]
        .loaded
        .as_ref()?
        .modules
        .get(place.as_index().filter(|&it| it > 0)?)?;
    (cx.modules[id].role == Role::Outermost).then_some(())?;
    cx.modules[id] = cx.new_module(id, role, Span::NONE, env);
    Some(id)
}
