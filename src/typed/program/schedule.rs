//! The order in which modules are evaluated.

use super::Finale;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::check::Checker;
use crate::typed::check::top_level::TopLevel;
use crate::typed::codes;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Waiting,
    Started,
    Done,
}

struct Walk<'r> {
    top_level: &'r TopLevel,
    /// Of the new entries. The earlier ones have run.
    states: Vec<State>,
    order: Vec<usize>,
    cycles: Vec<Diagnostic>,
}

/// Each module that runs, after those that it needs. With imports and a `finale`, those are the
/// ones that it reaches; otherwise they are all. A cycle is reported even if it is not reached.
pub fn order(checker: &mut Checker, finale: Option<&Finale>) -> Vec<usize> {
    let top_level = checker.top_level;
    let states = vec![State::Waiting; top_level.new_entries().len()];
    let mut walk = Walk { top_level, states, order: Vec::new(), cycles: Vec::new() };
    // Its code is pruned to what is used, and so need not be reached.
    top_level
        .new_entries()
        .take_while(|&it| top_level.is_prelude(it))
        .for_each(|it| walk.visit(it));
    let reached = finale.filter(|_| top_level.by_import.is_some()).map(|finale| {
        finale.needs.iter().for_each(|&(entry, _)| walk.visit(top_level.provider(entry)));
        walk.order.len()
    });
    top_level
        .new_entries()
        .filter(|&it| top_level.provider(it) == it)
        .for_each(|it| walk.visit(it));
    let Walk { mut order, cycles, .. } = walk;
    cycles.into_iter().for_each(|error| checker.messages.report_aloud(error));
    order.truncate(reached.unwrap_or(usize::MAX));
    order
}

impl Walk<'_> {
    fn visit(&mut self, root: usize) {
        let first = self.top_level.new_entries().start;
        if self.states[root - first] != State::Waiting {
            return;
        }
        self.states[root - first] = State::Started;
        // Each entry on the way down, with how many of its needs have been looked at.
        let mut way = vec![(root, 0)];
        while let Some((entry, seen)) = way.last_mut() {
            let Some(&(need, _)) = self.top_level.needs(*entry).get(*seen) else {
                self.states[*entry - first] = State::Done;
                self.order.push(*entry);
                way.pop();
                continue;
            };
            *seen += 1;
            let need = self.top_level.provider(need);
            match need.checked_sub(first).map_or(State::Done, |it| self.states[it]) {
                State::Waiting => {
                    self.states[need - first] = State::Started;
                    way.push((need, 0));
                }
                State::Started if self.cycles.is_empty() => {
                    self.cycles.push(self.cycle(&way, need))
                }
                State::Started | State::Done => {}
            }
        }
    }

    fn cycle(&self, way: &[(usize, usize)], start: usize) -> Diagnostic {
        let steps = way.iter().skip_while(|&&(entry, _)| entry != start).map(|&(entry, seen)| {
            (self.top_level.item(entry).name().to_string(), self.top_level.needs(entry)[seen - 1].1)
        });
        let verb = if self.top_level.by_import.is_some() { "imports" } else { "uses" };
        cycle_error(
            "these modules form a cycle, so none can be evaluated first",
            verb,
            &Vec::from_iter(steps),
        )
        .help("move what they share into a module of its own")
    }
}

/// Each step is a name, and the place where it leads on to the next.
pub fn cycle_error(message: &str, verb: &str, steps: &[(String, Span)]) -> Diagnostic {
    const SHOWN: usize = 12;
    let mut error = Diagnostic::error(codes::CYCLE, message);
    let mut names = Vec::new();
    for (index, (name, span)) in steps.iter().enumerate().take(SHOWN) {
        let label = format!("`{name}` {verb} `{}`", steps[(index + 1) % steps.len()].0);
        error = if index == 0 { error.at(*span, label) } else { error.also(*span, label) };
        names.push(name.as_str());
    }
    names.extend((steps.len() > SHOWN).then_some("..."));
    names.extend(names.first().copied());
    error.note(format!("the cycle: {}", names.join(" -> ")))
}
