//! Declares what a unit's outline says that it defines.

use std::rc::Rc;

use super::replay::Replay;
use crate::base::{Symbol, deeper};
use crate::core::{Statement, Var};
use crate::fragment::Unit;
use crate::scheme::expander::Expander;
use crate::scheme::expr::built_in_form;
use crate::scheme::hygiene;
use crate::scheme::ids::{LibraryId, OUTERMOST, PartId, ProgramId};
use crate::scheme::libraries::{LibraryName, Opening, Origin};
use crate::scheme::meaning::Keyword;
use crate::scheme::modules::{EntryKind, Position, Role, Written};
use crate::scheme::syntax::{Context, Id, Syntax};
use crate::sexp::Datum;
use crate::source::Span;

pub struct Loaded {
    pub unit: Rc<Unit>,
    /// Where it starts, in the first of its `programs`. The rest are its modules and libraries.
    pub(super) start: Position,
    pub programs: Vec<ProgramId>,
    /// Its code, once its slots are filled, and which chunk of its top level is next.
    pub(super) chunks: Option<Vec<Vec<Statement>>>,
    pub(super) next_chunk: usize,
    opening: Option<Opening>,
    contexts: Vec<(Datum, Option<Context>)>,
    pub(super) uses: Vec<(Datum, Replay)>,
    pub(super) slots: Vec<Option<Var>>,
    /// The names of the libraries that its transformers used.
    serving_transformers: Vec<Datum>,
    origins: Vec<Datum>,
}

impl Loaded {
    /// The unit, and what it adds to its program. Nothing, if its outline is not one.
    pub fn new(unit: &Rc<Unit>, part: PartId) -> Option<(Loaded, Vec<(PartId, Written)>)> {
        let [modules, contexts, uses, nodes @ ..] = unit.outline.as_slice() else { return None };
        let (("modules", [count]), ("contexts", contexts), ("uses", uses)) =
            (modules.as_tagged()?, contexts.as_tagged()?, uses.as_tagged()?)
        else {
            return None;
        };
        let (serving_transformers, origins, nodes) = match nodes.first().and_then(Datum::as_tagged)
        {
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
            programs: vec![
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
        let written = [Written::Unit].into_iter().chain(nodes.iter().cloned().map(Written::Node));
        Some((loaded, written.map(|written| (part, written)).collect()))
    }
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

impl Expander<'_> {
    /// The unit that the form at hand is in.
    pub(super) fn loaded(&mut self) -> Option<&mut Loaded> {
        self.inputs[self.here.part].loaded.as_deref_mut()
    }

    pub(super) fn report_damage(&mut self) {
        if let Some(error) = self.loaded().map(|loaded| loaded.unit.damaged()) {
            self.reports.push_broken_pledge(error);
        }
    }

    pub fn start_unit(&mut self) {
        let (host, start) = (self.here.program, self.programs[self.here.program].cursor);
        if let Some(loaded) = self.loaded() {
            (loaded.start, loaded.programs[0]) = (start, host);
            let serving = Vec::from_iter(
                loaded.serving_transformers.iter().filter_map(Datum::as_str).map(Symbol::new),
            );
            loaded.opening.into_iter().for_each(|opening| self.open_with(opening));
            self.libraries.serving_transformers.extend(serving);
        }
        self.add_entry(EntryKind::Unit, Span::NONE);
    }

    /// Registers the library that a node stands for, if it is a library's and is sound.
    pub fn register_node(&mut self, node: &Datum) -> Option<LibraryId> {
        let ("library", [place, name, chunk, exports, imports, inside @ ..]) = node.as_tagged()?
        else {
            return None;
        };
        let program = *self.loaded()?.programs.get(place.as_index().filter(|&it| it > 0)?)?;
        let (name, chunk) = (LibraryName::parse(&Syntax::from_datum(name))?, chunk.as_index()?);
        let declarations = [exports, imports].map(Syntax::from_datum).into();
        let inside =
            inside.iter().map(|node| (self.here.part, Written::Node(node.clone()))).collect();
        (self.programs[program].role != Role::Library).then_some(())?;
        let id =
            self.register_library(name, Origin::Given, program, Span::NONE, declarations, inside);
        self.libraries[id].chunk = Some(chunk);
        Some(id)
    }

    pub fn bind_node(&mut self, node: Datum) {
        match node.as_tagged() {
            Some(("written", [inner])) => {
                self.add_entry(EntryKind::Waiting(Written::Node(inner.clone())), Span::NONE)
            }
            _ => self.declare_node(&node).unwrap_or_else(|| self.report_damage()),
        }
    }

    /// Binds what a macro wrote when the unit was compiled.
    pub fn bind_written_node(&mut self, node: &Datum) {
        self.programs[self.here.program].cursor.written += 1;
        self.declare_node(node).unwrap_or_else(|| self.report_damage());
    }

    fn declare_node(&mut self, node: &Datum) -> Option<()> {
        match node.as_tagged()? {
            ("variable", [id, slot]) => {
                let id = self.read_id(id)?;
                let var = self.define_variable(id, Span::NONE);
                *self.loaded()?.slots.get_mut(slot.as_index()?)? = Some(var);
                self.add_entry(EntryKind::Variable(id, var, None), Span::NONE);
            }
            ("import", sets) => {
                self.open_with(Opening::Import);
                self.add_import(sets.iter().map(Syntax::from_datum).collect(), Span::NONE);
            }
            (word @ ("define-syntax" | "interface"), operands) => {
                let keyword =
                    if word == "interface" { Keyword::Interface } else { Keyword::DefineSyntax };
                let form = built_in_form(word, self.read_forms(operands)?, Span::NONE);
                self.top_level_form(form, Some(keyword), self.top());
            }
            (word @ ("module" | "meta-module"), [place, head, clauses, inside @ ..]) => {
                let module =
                    *self.loaded()?.programs.get(place.as_index().filter(|&it| it > 0)?)?;
                let (part, header) =
                    (self.here.part, (self.read_id(head)?, self.read_form(clauses)?));
                let reserved = &self.programs[module];
                (reserved.parent.is_none() && reserved.role == Role::Module).then_some(())?;
                if word == "module" {
                    let inside =
                        inside.iter().map(|node| (part, Written::Node(node.clone()))).collect();
                    self.create_module(module, Keyword::Module, header, inside, Span::NONE);
                } else {
                    let body = self.read_forms(inside)?;
                    let inside =
                        body.iter().map(|form| (part, Written::Form(form.clone()))).collect();
                    self.create_module(module, Keyword::MetaModule, header, inside, Span::NONE);
                    self.set_meta_text(module, &body);
                }
                self.add_entry(EntryKind::Module(module), Span::NONE);
            }
            _ => return None,
        }
        Some(())
    }

    pub(super) fn read_id(&mut self, datum: &Datum) -> Option<Id> {
        self.read_form(datum)?.as_id()
    }

    fn read_forms(&mut self, data: &[Datum]) -> Option<Vec<Syntax>> {
        deeper(|| data.iter().map(|datum| self.read_form(datum)).collect())
    }

    fn read_form(&mut self, datum: &Datum) -> Option<Syntax> {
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
        let (home, inner) = match entry.as_tagged()? {
            ("layer", [place, inner]) => {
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
        let program = home.unwrap_or(self.loaded()?.programs[0]);
        let context = self.hygiene.wrap(inner, self.top_env(program), Span::NONE);
        Some(*self.loaded()?.contexts[index].1.get_or_insert(context))
    }

    /// The numbers that the origins of its templates' names have in this compilation.
    pub(super) fn read_origins(&mut self) -> Vec<usize> {
        let origins = self.loaded().map(|it| it.origins.clone()).unwrap_or_default();
        let mut number = |origin: &Datum| {
            let [place, context] = origin.as_list()? else { return None };
            let home = self.read_place(place).map(|it| self.top_env(it));
            let context = self.read_context(context.as_index()?)?;
            Some(self.hygiene.number_origin(hygiene::Origin { context, home }))
        };
        origins.iter().map(|it| number(it).unwrap_or_default()).collect()
    }

    pub(super) fn read_place(&mut self, place: &Datum) -> Option<ProgramId> {
        match place.as_list() {
            Some([word, name]) if *word == Datum::symbol("library") => {
                let id =
                    self.find_library(&LibraryName::parse(&Syntax::from_datum(name))?, Span::NONE)?;
                self.load_library(id, Span::NONE)?;
                Some(self.libraries[id].program)
            }
            Some([made, number]) => {
                self.replay_for_reach(made.as_index()?)?.programs.get(number.as_index()?).copied()
            }
            _ => self.loaded()?.programs.get(place.as_index()?).copied(),
        }
    }
}
