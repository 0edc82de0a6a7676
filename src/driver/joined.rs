//! The work of both front ends: what it lacks, what it offers, and the glue between its languages.

use rustc_hash::{FxHashMap, FxHashSet};

use super::join::{Joined, TypedProgram};
use crate::base::Symbol;
use crate::core::boundary::{BoundaryModule, Member};
use crate::core::{Statement, Var};
use crate::diagnostic::{Diagnostic, codes};
use crate::link::glue::{self, SharedValue};
use crate::link::{Offer, Seals};
use crate::scheme;
use crate::session::Session;

impl Joined {
    /// Reports each declared module that is not wholly implemented. Those of the outermost
    /// program are passed over if more is to join it.
    pub fn check_implemented(&self, is_whole: bool, session: &mut Session) {
        let implemented = self.implementations();
        let mut modules = self.typed_programs.iter().flat_map(|it| &it.output.boundary.modules);
        let has_interfaces = modules.any(|it| it.is_schemes);
        let mentioned = Statement::mentioned_in(
            self.code.iter().filter(|_| has_interfaces).flat_map(|it| &it.1),
        );
        let programs = self.typed_programs.iter().filter(|it| is_whole || it.wrapper.is_some());
        for module in programs.flat_map(|it| &it.output.boundary.modules).filter(|it| it.declared) {
            // An interface of Scheme's needs no exporter until typed code uses it.
            let is_missing = |it: &&Member| {
                !implemented.contains_key(&(module.position, module.name, it.name))
                    && (!module.is_schemes || mentioned.contains(&it.var))
            };
            let missing: Vec<_> = module.members.iter().filter(is_missing).collect();
            let (name, Some(first)) = (module.name, missing.first()) else { continue };
            let diagnostic = if missing.len() == module.members.len() {
                let message = format!("module `{name}` is declared, but nothing implements it");
                Diagnostic::error(codes::NOT_IMPLEMENTED, message)
                    .at(module.span, "declared here, with no body")
                    .help(format!(
                        "give it a body, or add the file that implements it: a typed `module {name}`, \
                         or a Scheme `(module ((exports {name})) ...)`"
                    ))
            } else {
                let message = format!("no Scheme module exports `{name}#{}`", first.name);
                Diagnostic::error(codes::NOT_IMPLEMENTED, message)
                    .at(first.span, "declared here")
                    .help(format!("export every value that module `{name}` declares"))
            };
            session.diagnostics.push(diagnostic);
        }
    }

    /// Scheme's variable for each member of a declared module, by the module's position and name.
    fn implementations(&self) -> FxHashMap<(usize, Symbol, Symbol), Var> {
        let entry =
            |it: &scheme::Exported| Some(((it.declared_at?, it.interface, it.item), it.var?));
        let mut all: FxHashMap<_, _> = self.exports.iter().filter_map(entry).collect();
        for module in
            self.typed_programs[0].output.boundary.modules.iter().filter(|it| it.is_schemes)
        {
            let exports = self.exports.iter().filter(|it| it.interface == module.name);
            all.extend(
                exports.filter_map(|it| Some(((module.position, module.name, it.item), it.var?))),
            );
        }
        all
    }

    /// What a library could export.
    pub fn offers(&self) -> Vec<Offer> {
        let outermost = &self.typed_programs[0];
        let mut offers = Vec::new();
        for (module, vars) in outermost.output.boundary.modules.iter().zip(&outermost.scheme_vars) {
            offers.extend(module.members.iter().zip(vars).map(|(member, &var)| Offer {
                module: module.name,
                item: member.name,
                span: member.span,
                position: module.position,
                var: Some(var),
            }));
        }
        let is_outermost = |position: usize| {
            outermost.output.boundary.modules.iter().any(|module| module.position == position)
        };
        let exports = self.exports.iter().filter(|it| it.declared_at.is_none_or(is_outermost));
        offers.extend(exports.map(|it| Offer {
            module: it.interface,
            item: it.item,
            span: it.span,
            position: it.position,
            var: it.var,
        }));
        offers
    }

    /// Drops the code of some inputs. Gives the variables by which typed code knows their members.
    pub fn leave_out(&mut self, is_left_out: impl Fn(usize) -> bool) -> Vec<Offer> {
        self.code.retain(|(position, _)| !is_left_out(*position));
        let modules = self.typed_programs[0].output.boundary.modules.iter();
        let modules = modules.filter(|it| is_left_out(it.position) && !it.is_schemes);
        let offer = |it: &BoundaryModule, member: &Member| Offer {
            module: it.name,
            item: member.name,
            span: member.span,
            position: it.position,
            var: Some(member.var),
        };
        modules
            .flat_map(|module| module.members.iter().map(move |member| offer(module, member)))
            .collect()
    }

    /// All the code, with glue for what it uses of the other language and for what is `wanted`.
    pub fn into_code(mut self, wanted: &FxHashSet<Var>, session: &mut Session) -> Vec<Statement> {
        let mut code = self.take_unglued_code();
        self.glue(&mut code, wanted, None, session);
        code
    }

    pub fn glue(
        &self,
        code: &mut Vec<Statement>,
        wanted: &FxHashSet<Var>,
        mut seals: Option<&mut Seals>,
        session: &mut Session,
    ) {
        let implemented = self.implementations();
        let scheme::TypedItems { boundary, checked_vars } = &self.typed_items;
        let items = Vec::from_iter(boundary.modules.iter().zip(checked_vars).map(
            |(module, &scheme_var)| SharedValue { module, member: &module.members[0], scheme_var },
        ));
        let origins = items.iter().map(|it| (it.scheme_var, it.member.var)).collect();
        for TypedProgram { output, scheme_vars, .. } in &self.typed_programs {
            let mut shared_values = Vec::new();
            for (module, vars) in output.boundary.modules.iter().zip(scheme_vars) {
                shared_values.extend(module.members.iter().enumerate().filter_map(
                    |(index, member)| {
                        let implementation =
                            implemented.get(&(module.position, module.name, member.name));
                        let &scheme_var = vars.get(index).or(implementation)?;
                        Some(SharedValue { module, member, scheme_var })
                    },
                ));
            }
            if !shared_values.is_empty() {
                glue::insert(
                    code,
                    &output.boundary,
                    &shared_values,
                    wanted,
                    &origins,
                    seals.as_deref_mut(),
                    session,
                );
            }
        }
        if !items.is_empty() {
            glue::insert(code, boundary, &items, wanted, &origins, seals, session);
        }
    }

    pub fn take_unglued_code(&mut self) -> Vec<Statement> {
        self.prelude
            .drain(..)
            .chain(self.code.drain(..).flat_map(|(_, statements)| statements))
            .collect()
    }
}
