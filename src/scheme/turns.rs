//! At the REPL the outermost program is expanded a turn at a time, so that no turn changes the
//! meaning of those before it.

use super::Output;
use super::expander::{Expander, OUTERMOST, PartId, ProgramId, Site};
use super::modules::{Stage, Written};
use crate::session::{Turn, TurnKind};

impl Expander<'_> {
    fn turn_of(&self, part: PartId) -> Option<Turn> {
        self.session.turns.get(self.inputs[part].position).copied()
    }

    /// Whether something of the outermost program gives way to what is defined in its place.
    pub fn is_replaceable(&self, program: ProgramId, site: Site) -> bool {
        program == OUTERMOST && self.inputs[site.part].position < self.inputs.start_of_turn
    }

    pub fn take_turns(&mut self, written: Vec<(PartId, Written)>) -> Output {
        let (mut output, mut waiting) = (Output::default(), written.into_iter().peekable());
        while let Some(&(part, _)) = waiting.peek() {
            let (turn, position) = (self.turn_of(part), self.inputs[part].position);
            let mut own = Vec::from_iter(std::iter::from_fn(|| {
                waiting.next_if(|it| self.turn_of(it.0) == turn)
            }));
            self.inputs.start_of_turn = position;
            turn.iter().for_each(|it| self.session.loader.start_turn(it.number));
            if turn.is_some_and(|it| it.kind == TurnKind::Reload) {
                self.libraries.forget_found();
            }
            self.register_given(&mut own);
            let outermost = &mut self.programs[OUTERMOST];
            (outermost.written, outermost.stage) = (own, Stage::Written);
            let earlier = std::mem::take(&mut outermost.entries);
            let stretches = self.whole_program(OUTERMOST).stretches;
            let own = std::mem::replace(&mut self.programs[OUTERMOST].entries, earlier);
            self.programs[OUTERMOST].entries.extend(own);
            if self.reports.any() && !self.session.settings().goes_on {
                return output;
            }
            let mut code = Vec::from_iter(
                stretches.into_iter().map(|(part, code)| (self.inputs[part].position, code)),
            );
            let statements = || code.iter().flat_map(|it| &it.1);
            let mut prelude = self.built_in_code(statements(), Vec::new());
            if self.session.is_latest_turn(position) {
                output.redefined = self.names.outermost.redefined_by(statements());
            }
            prelude
                .extend(self.settle_outermost(code.iter_mut().flat_map(|it| &mut it.1).collect()));
            output.code.push((position, prelude));
            output.code.append(&mut code);
        }
        let mut exports = Vec::new();
        self.gather_exports(OUTERMOST, &mut exports);
        output.exports = exports.into_iter().map(|it| it.0).collect();
        self.warn_of_arities(output.code.iter().map(|it| &it.1));
        output
    }
}
