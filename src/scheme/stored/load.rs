//! Reads the forms, contexts and places of a unit's outline.

use std::rc::Rc;

use super::Linker;
use crate::base::deeper;
use crate::fragment::Unit;
use crate::scheme::catalogue::name::LibraryName;
use crate::scheme::env::{Env, Position};
use crate::scheme::hygiene::TemplateOrigin;
use crate::scheme::ids::{ModuleId, OUTERMOST};
use crate::scheme::syntax::{Context, Id, Syntax};
use crate::scheme::tables::inputs::{Loaded, Opening, Replay};
use crate::sexp::Datum;
use crate::source::Span;

/// A unit, and the nodes of its outline. `None` if that is not one.
pub fn open_unit(unit: &Rc<Unit>) -> Option<(Loaded, &[Datum])> {
    let [modules, contexts, uses, nodes @ ..] = unit.outline.as_slice() else { return None };
    let (("modules", [count]), ("contexts", contexts), ("uses", uses)) =
        (modules.as_tagged()?, contexts.as_tagged()?, uses.as_tagged()?)
    else {
        return None;
    };
    let (serving_transformers, origins, nodes) = match nodes.first().and_then(Datum::as_tagged) {
        Some(("phases", [names, origins])) => {
            (names.as_list()?.to_vec(), origins.as_list()?.to_vec(), &nodes[1..])
        }
        _ => (Vec::new(), Vec::new(), nodes),
    };
    // With the mark, it opens with its first `import`, if it has one.
    let (opening, nodes) = match nodes.split_first() {
        Some((mark, rest)) if *mark == Datum::tagged("standard", []) => (None, rest),
        _ => (Some(Opening::Other), nodes),
    };
    let loaded = Loaded {
        unit: unit.clone(),
        start: Position::END,
        modules: vec![
            OUTERMOST;
            1 + count.as_index().filter(|&count| count == count_modules(nodes))?
        ],
        chunks: None,
        next_chunk: 0,
        opening,
        contexts: contexts.iter().map(|it| (it.clone(), None)).collect(),
        uses: uses.iter().map(|it| (it.clone(), Replay::NotYet)).collect(),
        slots: vec![None; unit.slot_count()],
        serving_transformers,
        origins,
    };
    Some((loaded, nodes))
}

fn count_modules(nodes: &[Datum]) -> usize {
    let count = |node: &Datum| match node.as_tagged() {
        Some(("written", inner)) => count_modules(inner),
        Some(("module", [_, _, _, inside @ ..])) => 1 + count_modules(inside),
        Some(("meta-module" | "library", _)) => 1,
        _ => 0,
    };
    deeper(|| nodes.iter().map(count).sum())
}

impl Linker<'_> {
    pub fn loaded(&mut self) -> Option<&mut Loaded> {
        self.expander.cx.inputs[self.part].loaded.as_deref_mut()
    }

    pub fn report_damage(&mut self) {
        if let Some(error) = self.loaded().map(|loaded| loaded.unit.damaged()) {
            self.expander.cx.reports.push_broken_pledge(error);
        }
    }

    pub fn read_id(&mut self, datum: &Datum) -> Option<Id> {
        self.read_form(datum)?.as_id()
    }

    pub fn read_forms(&mut self, data: &[Datum]) -> Option<Vec<Syntax>> {
        deeper(|| data.iter().map(|datum| self.read_form(datum)).collect())
    }

    pub fn read_form(&mut self, datum: &Datum) -> Option<Syntax> {
        Some(match datum {
            Datum::List(items) => Syntax::list(self.read_forms(items)?, Span::NONE),
            Datum::Dotted(items) => {
                let mut items = self.read_forms(items)?;
                let tail = items.pop()?;
                Syntax::with_tail(items, tail, Span::NONE)
            }
            Datum::Vector(parts) => match &parts[..] {
                [Datum::List(items)] => Syntax::vector(self.read_forms(items)?, Span::NONE),
                [Datum::Symbol(name), context] => Syntax::name(
                    Id { name: *name, context: self.read_context(context.as_index()?)? },
                    Span::NONE,
                ),
                _ => return None,
            },
            other => Syntax::from_datum(other),
        })
    }

    fn read_context(&mut self, number: usize) -> Option<Context> {
        let Some(index) = number.checked_sub(2) else { return Some(Context(number as u32)) };
        let (entry, known) = self.loaded()?.contexts.get(index)?.clone();
        if known.is_some() {
            return known;
        }
        let mut same_mark_as = None;
        let (home, inner) = match entry.as_tagged()? {
            ("layer", [place, inner, same @ ..]) => {
                let same = same.first().and_then(Datum::as_index).filter(|&it| it < number);
                same_mark_as = same.and_then(|it| deeper(|| self.read_context(it)));
                let inner = inner.as_index().filter(|&inner| inner < number)?;
                (self.read_place(place), deeper(|| self.read_context(inner))?)
            }
            ("borrowed", [made, number]) => {
                let reach = self.replay_for_reach(made.as_index()?);
                match reach.and_then(|reach| reach.contexts.get(number.as_index()?).copied()) {
                    Some(context) => return Some(context),
                    None => (None, Context::SOURCE),
                }
            }
            _ => return None,
        };
        // If the macro is not there, that has been reported, or the program is not whole yet.
        let module = home.unwrap_or(self.loaded()?.modules[0]);
        let context = self.expander.cx.hygiene.wrap(
            inner,
            self.expander.cx.modules.top(module).home(),
            Span::NONE,
        );
        same_mark_as.into_iter().for_each(|it| self.expander.cx.hygiene.give_mark_of(context, it));
        Some(*self.loaded()?.contexts[index].1.get_or_insert(context))
    }

    /// The numbers that the origins of its templates' names have in this compilation.
    pub fn read_origins(&mut self) -> Vec<usize> {
        let origins = self.loaded().map(|it| it.origins.clone()).unwrap_or_default();
        let mut number = |origin: &Datum| {
            let [place, context] = origin.as_list()? else { return None };
            let home = self.read_place(place).map(|it| self.expander.cx.modules.top(it).home());
            let context = self.read_context(context.as_index()?)?;
            Some(self.expander.cx.hygiene.origins.number(TemplateOrigin { context, home }))
        };
        origins.iter().map(|it| number(it).unwrap_or_default()).collect()
    }

    pub fn read_place(&mut self, place: &Datum) -> Option<ModuleId> {
        match place.as_list() {
            Some([word, name]) if *word == Datum::symbol("library") => {
                let env = Env { part: self.part, ..Env::OUTERMOST };
                self.expander.top.load_library(
                    self.expander.cx,
                    &LibraryName::parse(&Syntax::from_datum(name))?,
                    env,
                )
            }
            Some([made, number]) => {
                self.replay_for_reach(made.as_index()?)?.modules.get(number.as_index()?).copied()
            }
            _ => self.loaded()?.modules.get(place.as_index()?).copied(),
        }
    }
}
