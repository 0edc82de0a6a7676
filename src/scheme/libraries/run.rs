//! Gives each library its code, and puts that code before the first form that imports it.

use rustc_hash::FxHashMap;

use super::built_in::standard_names;
use super::{LibraryId, Origin};
use crate::base::{Symbol, deeper};
use crate::core::{Binding, Expr, ExprKind, Module, Statement, Var};
use crate::scheme::expander::Expander;
use crate::scheme::meaning::Meaning;
use crate::scheme::modules::{Code, EntryKind, assign_again};
use crate::session::Goal;
use crate::sexp::Datum;
use crate::source::Span;

impl Expander<'_> {
    /// Expands every library of the user's, whether or not anything imports it.
    pub fn generate_libraries(&mut self) {
        let done = std::mem::replace(&mut self.libraries.generated, self.libraries.loaded.len());
        for id in Vec::from(&self.libraries.loaded[done..]) {
            let (program, chunk) = (self.libraries[id].program, self.libraries[id].chunk);
            if self.libraries[id].origin == Origin::BuiltIn {
                continue;
            }
            self.name_library_exports(id);
            self.libraries[id].code = Some(match chunk {
                Some(chunk) => self.within(program, |this| this.unit_chunk(Some(chunk))),
                None => {
                    let mut code = Code::default();
                    self.generate(program, &mut code);
                    let mut body = Vec::from_iter(code.stretches.into_iter().flat_map(|it| it.1));
                    assign_again(&mut body, &mut Default::default());
                    self.enclosed(id, body)
                }
            });
        }
    }

    fn name_library_exports(&mut self, id: LibraryId) {
        let library = &self.libraries[id];
        for export in &library.exports {
            if let Meaning::Variable(var) = export.meaning {
                let name = format!("{}.{}", library.name.qualifier(), export.name);
                self.session.vars.export_as(var, Symbol::new(&name));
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
            let Some(own) = self.libraries[id].code.take() else { continue };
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
                if let EntryKind::Variable(_, var, Some(_)) = entry.kind {
                    waiting.insert(var, (order, at));
                }
            }
        }
        while let Some(var) = wanted.pop() {
            let Some((order, at)) = waiting.remove(&var) else { continue };
            let definition = self.built_in_definition(libraries[order], at);
            definition
                .iter()
                .for_each(|it| it.walk(&mut |expr| wanted.extend(expr.mentioned_var())));
            made.extend(definition.map(|it| ((order, at), it)));
        }
        made.sort_by_key(|(place, _)| *place);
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

    fn built_in_definition(&mut self, id: LibraryId, at: usize) -> Option<Statement> {
        let program = self.libraries[id].program;
        let entry = &mut self.programs[program].entries[at];
        let EntryKind::Variable(_, var, value) = &mut entry.kind else { return None };
        let (var, value, span) = (*var, value.take()?, entry.site.span);
        self.budget.refill();
        let value = self.within(program, |this| this.expression(&value));
        let comment = self.inputs.comments.take(span);
        Some(Statement::Define(Binding { comment, ..Binding::single(var, value, span) }))
    }

    /// For `eval`: a list of each standard name, its procedure or `#f`, and its libraries.
    pub fn library_bindings(&mut self) -> Expr {
        let mut rows: Vec<(Symbol, Meaning, Vec<Datum>)> = Vec::new();
        for (library, name, meaning) in standard_names() {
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
