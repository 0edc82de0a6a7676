//! Expands the expressions of a program, and lays the code of its modules end to end.

use super::{EntryKind, Role};
use crate::core::{Binding, Statement};
use crate::scheme::expander::{Expander, PartId, ProgramId};
use crate::source::Span;

/// How many bytes of a header a heading shows.
const HEADING_WIDTH: usize = 300;

/// Stretches of code, each with the input that it comes from.
#[derive(Default)]
pub struct Code {
    pub stretches: Vec<(PartId, Vec<Statement>)>,
    /// The program whose statements the latest heading announces.
    under: Option<ProgramId>,
}

impl Code {
    fn of(&mut self, part: PartId) -> &mut Vec<Statement> {
        if self.stretches.last().is_none_or(|(last, _)| *last != part) {
            self.stretches.push((part, Vec::new()));
        }
        let last = self.stretches.len() - 1;
        &mut self.stretches[last].1
    }
}

impl Expander<'_> {
    /// Takes the outermost program, or that of a meta-module, through all the passes.
    pub fn whole_program(&mut self, world: ProgramId) -> Code {
        self.declare(world);
        self.scan(world);
        self.check(world);
        let mut code = Code::default();
        self.generate(world, &mut code);
        code
    }

    fn generate(&mut self, program: ProgramId, code: &mut Code) {
        self.within(program, |this| {
            let mut entries = std::mem::take(&mut this.programs[program].entries);
            for entry in &mut entries {
                this.turn_to(entry);
                let statement = match &mut entry.kind {
                    EntryKind::Expression(form) => Statement::Eval(this.expression(form)),
                    EntryKind::Variable(_, var, value) => {
                        let Some(value) = value.take() else { continue };
                        Statement::Define(Binding::single(
                            *var,
                            this.expression(&value),
                            entry.site.span,
                        ))
                    }
                    other => {
                        this.generate_other(other, code);
                        continue;
                    }
                };
                if code.under.is_some_and(|under| under != program) {
                    this.announce(program, ", continued", code);
                }
                code.of(entry.site.part).push(statement);
            }
            this.programs[program].entries = entries;
        });
    }

    fn generate_other(&mut self, kind: &EntryKind, code: &mut Code) {
        let part = &self.parts[self.here.part];
        let is_source = part.description.is_none();
        let is_own = is_source && !part.exposed;
        match *kind {
            EntryKind::Macro(_, defined) if is_own => self.check_macro(defined),
            EntryKind::Module(module) => match self.programs[module].role {
                Role::MetaHeader(meta) if is_own => _ = self.load_meta_program(meta),
                Role::Module if is_source => {
                    self.announce(module, "", code);
                    self.generate(module, code);
                }
                Role::Module => self.generate(module, code),
                _ => {}
            },
            EntryKind::Unit => {
                let statements = self.unit_code();
                code.of(self.here.part).extend(statements);
            }
            _ => {}
        }
    }

    fn announce(&mut self, program: ProgramId, resumption: &str, code: &mut Code) {
        let module = &self.programs[program];
        let heading = match &module.header.text {
            Some((_, clauses)) => format!("module {}{resumption}", clauses.abridged(HEADING_WIDTH)),
            None => "the outermost program".to_owned(),
        };
        let span = if resumption.is_empty() { module.site.span } else { Span::NONE };
        code.under = Some(program);
        code.of(self.here.part).push(Statement::Comment(heading, span));
    }
}
