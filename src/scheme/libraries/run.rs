//! Gives each library its code, and puts that code before the first form that imports it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::built_in::{evaluable_r6rs_names, standard_names};
use super::{Origin, State};
use crate::base::{Symbol, deeper};
use crate::core::{Binding, Expr, ExprKind, Module, Statement, Var};
use crate::scheme::expander::Expander;
use crate::scheme::ids::LibraryId;
use crate::scheme::meaning::Meaning;
use crate::scheme::modules::{Code, EntryKind, assign_again};
use crate::session::Goal;
use crate::sexp::Datum;
use crate::source::Span;

/// Who the code of a library is for. Each has an instance of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Audience {
    Program,
    Transformers,
}

impl Expander<'_> {
    /// Expands every library of the user's, whether or not anything imports it.
    pub fn generate_libraries(&mut self) {
        let done = std::mem::replace(&mut self.libraries.generated, self.libraries.loaded.len());
        Vec::from(&self.libraries.loaded[done..])
            .into_iter()
            .for_each(|id| self.generate_library(id));
    }

    pub fn generate_library(&mut self, id: LibraryId) {
        let library = &mut self.libraries[id];
        if library.origin == Origin::BuiltIn || library.state != State::Loaded {
            return;
        }
        library.state = State::Generated;
        let (program, chunk, faults) = (library.program, library.chunk, self.reports.faults);
        self.name_library_exports(id);
        self.libraries[id].code = Some(match chunk {
            Some(chunk) => self.within(program, |this| this.unit_chunk(Some(chunk))),
            None => {
                let mut code = Code::default();
                self.generate(program, &mut code);
                let mut body = Vec::from_iter(code.segments.into_iter().flat_map(|it| it.1));
                assign_again(&mut body, &mut Default::default(), &mut self.session.vars);
                self.enclosed(id, body)
            }
        });
        self.libraries[id].is_faulty = faults != self.reports.faults;
    }

    /// The user's libraries whose variables some code mentions, each after those that it imports.
    pub fn libraries_mentioned_in(&mut self, code: &[Statement]) -> Vec<LibraryId> {
        let (owners, done) = &mut self.libraries.owners;
        for &id in &self.libraries.loaded[std::mem::replace(done, self.libraries.loaded.len())..] {
            let library = &self.libraries.list[id.0 as usize];
            let names = self.programs[library.program].names.values().flatten();
            for definition in names.filter(|_| library.origin != Origin::BuiltIn) {
                if let Meaning::Variable(var) = definition.meaning {
                    owners.insert(var, id);
                }
            }
        }
        let mut mentioned = FxHashSet::<LibraryId>::default();
        for statement in code {
            statement.walk(&mut |it| {
                mentioned.extend(it.mentioned_var().and_then(|it| owners.get(&it)))
            });
        }
        self.libraries.loaded.iter().copied().filter(|it| mentioned.contains(it)).collect()
    }

    /// Puts the libraries before the forms that import them, now that no transformer needs their code.
    pub fn run_imports(&mut self, code: &mut Code) {
        let is_whole = self.goal == Goal::Program
            && !self.session.is_interactive()
            && !code.imports.is_empty();
        if is_whole && !self.libraries.serving_transformers.is_empty() {
            self.drop_what_only_transformers_need(code);
        }
        for (segment, libraries) in std::mem::take(&mut code.imports) {
            let mut own = Vec::new();
            self.run_libraries(&libraries, &mut own);
            code.segments[segment].1.splice(..0, own);
        }
    }

    fn drop_what_only_transformers_need(&mut self, code: &Code) {
        let mut imported = FxHashSet::from_iter(code.imports.iter().flat_map(|it| it.1.clone()));
        let mut mentioned = FxHashSet::default();
        code.segments.iter().for_each(|it| mentioned.extend(self.libraries_mentioned_in(&it.1)));
        for id in self.libraries.loaded.clone().into_iter().rev() {
            let Some(mut own) = self.libraries[id].code.take() else { continue };
            let serves =
                self.libraries.serving_transformers.contains(&self.libraries[id].name.text);
            if mentioned.contains(&id) || imported.contains(&id) && !serves {
                imported.extend(&self.programs[self.libraries[id].program].needs);
                mentioned.extend(self.libraries_mentioned_in(&own));
            } else {
                own.clear();
            }
            self.libraries[id].code = Some(own);
        }
    }

    fn name_library_exports(&mut self, id: LibraryId) {
        let library = &self.libraries[id];
        // The user knows nothing of these, and has imported their names from some SRFI.
        let is_internal = library.name.parts[0] == "letstar";
        for export in &library.exports {
            if let Meaning::Variable(var) = export.meaning {
                let name = format!("{}.{}", library.name.qualifier(), export.name);
                let name = if is_internal { export.name } else { Symbol::new(&name) };
                self.session.vars.export_as(var, name);
            }
        }
    }

    fn enclosed(&mut self, id: LibraryId, body: Vec<Statement>) -> Vec<Statement> {
        if body.is_empty() {
            return body;
        }
        let library = &self.libraries[id];
        let span = self.programs[library.program].site.span;
        let title = format!("library {}", library.name);
        let comment = self.inputs.comments.take(span);
        let heading = comment.map_or(title.clone(), |comment| format!("{comment}\n{title}"));
        let module = Module { heading, name: Some(library.name.qualifier()), span };
        [Statement::Enter(module.into())]
            .into_iter()
            .chain(body)
            .chain([Statement::Leave])
            .collect()
    }

    /// Adds the code of those of the libraries that have not run, each after its imports'.
    pub fn run_libraries(&mut self, libraries: &[LibraryId], code: &mut Vec<Statement>) {
        for &id in libraries {
            let (library, is_kept) = (&mut self.libraries[id], self.session.is_interactive());
            if library.state != State::Generated {
                continue;
            }
            library.state = State::Run;
            let own = if is_kept { library.code.clone() } else { library.code.take() }
                .unwrap_or_default();
            if self.session.settings().is_shared(self.libraries[id].name.text.as_str()) {
                self.libraries.shared_code.push(own);
            } else {
                let needs = self.programs[self.libraries[id].program].needs.clone();
                deeper(|| self.run_libraries(&needs, code));
                code.extend(own);
            }
        }
    }

    /// An emitted library runs all that were given; and `-O` looks into those that are exposed.
    pub fn add_unimported_libraries(&mut self, code: &mut Vec<(usize, Vec<Statement>)>) {
        let wanted = |id: &LibraryId| match self.goal {
            Goal::Library => self.libraries[*id].origin == Origin::Given,
            Goal::Compile | Goal::Link => true,
            Goal::Check | Goal::Program => false,
        };
        for id in Vec::from_iter(self.libraries.ids().filter(wanted)) {
            let (part, mut own) = (self.programs[self.libraries[id].program].site.part, Vec::new());
            self.run_libraries(&[id], &mut own);
            code.push((self.inputs[part].position, own));
        }
    }

    /// Those definitions of the built-in libraries that the code needs. They have no effects.
    pub fn built_in_code<'c>(
        &mut self,
        code: impl Iterator<Item = &'c Statement>,
        roots: Vec<Var>,
        audience: Audience,
    ) -> Vec<Statement> {
        let (mut wanted, mut made) = (roots, Vec::new());
        let libraries = self.libraries.loaded.iter().copied();
        let libraries =
            Vec::from_iter(libraries.filter(|&it| self.libraries[it].origin == Origin::BuiltIn));
        if libraries.iter().all(|&it| self.programs[self.libraries[it].program].entries.is_empty())
        {
            return Vec::new();
        }
        code.for_each(|it| it.walk(&mut |expr| wanted.extend(expr.mentioned_var())));
        wanted.retain(|&var| self.session.sources.is_built_in(self.session.vars[var].span));
        if wanted.is_empty() {
            return Vec::new();
        }
        let mut waiting = FxHashMap::default();
        for (order, &id) in libraries.iter().enumerate() {
            for (at, entry) in self.programs[self.libraries[id].program].entries.iter().enumerate()
            {
                let vars = match &entry.kind {
                    EntryKind::Variable(_, var, Some(_)) => std::slice::from_ref(var),
                    EntryKind::Values(vars, _) => vars,
                    _ => &[],
                };
                waiting.extend(vars.iter().map(|&var| (var, (order, at, vars[0]))));
            }
        }
        while let Some(var) = wanted.pop() {
            let is_new = |&(_, _, first): &_| self.libraries.handed_out.insert((first, audience));
            let Some((order, at, _)) = waiting.remove(&var).filter(is_new) else { continue };
            let definition = self.built_in_definition(libraries[order], at, audience);
            definition
                .iter()
                .for_each(|it| it.walk(&mut |expr| wanted.extend(expr.mentioned_var())));
            made.extend(definition.map(|it| ((order, at), it)));
        }
        made.sort_by_key(|(place, _)| *place);
        if audience == Audience::Transformers {
            return made.into_iter().map(|it| it.1).collect();
        }
        let mut all = Vec::new();
        for (order, &id) in libraries.iter().enumerate() {
            let body = made.extract_if(.., |it| it.0.0 == order).map(|it| it.1).collect();
            self.name_library_exports(id);
            all.extend(self.enclosed(id, body));
        }
        all
    }

    /// Ends a program with the status of a fault, if SRFI 64's own runner has seen a test fail.
    pub fn verdict_of_tests(&self, built_in: &[Statement]) -> Option<Statement> {
        let mut defined = built_in.iter().flat_map(Statement::defined);
        let has_failed =
            defined.find(|&it| self.session.vars[it].name.as_str() == "some-test-has-failed")?;
        let status = Expr::constant(Datum::index(3), Span::NONE);
        let exit = Expr::call_global("r7rs:exit", vec![status], Span::NONE);
        let test = Expr::var(has_failed, Span::NONE);
        Some(Statement::Eval(Expr::new(ExprKind::If(test.into(), exit.into(), None), Span::NONE)))
    }

    fn built_in_definition(
        &mut self,
        id: LibraryId,
        at: usize,
        audience: Audience,
    ) -> Option<Statement> {
        let program = self.libraries[id].program;
        let entry = &self.programs[program].entries[at];
        let (span, env) = (entry.site.span, self.top_env(program));
        self.budget.refill();
        let binding = match &entry.kind {
            EntryKind::Variable(_, var, Some(value)) => {
                let (var, value) = (*var, value.clone());
                Binding::single(
                    var,
                    self.within(program, |this| this.expression(&value, env)),
                    span,
                )
            }
            EntryKind::Values(vars, source) => {
                let (vars, source) = (vars.clone(), source.clone());
                self.within(program, |this| this.values_binding(vars, &source, span, env))
            }
            _ => return None,
        };
        let comment =
            (audience == Audience::Program).then(|| self.inputs.comments.take(span)).flatten();
        Some(Statement::Define(Binding { comment, ..binding }))
    }

    /// For `eval`: a list of each standard name, its procedure or `#f`, and its libraries.
    pub fn library_bindings(&mut self, of_r6rs: bool) -> Expr {
        let mut rows: Vec<(Symbol, Meaning, Vec<Datum>)> = Vec::new();
        let names: Vec<_> =
            if of_r6rs { evaluable_r6rs_names().collect() } else { standard_names().collect() };
        for (library, name, meaning) in names {
            match rows.iter_mut().find(|row| row.0 == name) {
                Some(row) => row.2.push(Datum::symbol(library)),
                None => rows.push((name, meaning, vec![Datum::symbol(library)])),
            }
        }
        let constant = |datum| Expr::constant(datum, Span::NONE);
        let rows = rows.into_iter().map(|(name, meaning, libraries)| {
            let value = match meaning {
                Meaning::Procedure(global) => self.procedure(global, Span::NONE),
                _ => Expr::new(ExprKind::Const(Datum::Bool(false)), Span::NONE),
            };
            let parts = [constant(Datum::Symbol(name)), value]
                .into_iter()
                .chain(libraries.into_iter().map(constant));
            Expr::call_global("list", parts.collect(), Span::NONE)
        });
        Expr::call_global("list", rows.collect(), Span::NONE)
    }
}
