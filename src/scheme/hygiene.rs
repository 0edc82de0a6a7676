//! The record of expansions, by which each name that a macro introduces is told from all others.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::env::Home;
use super::ids::{ExpansionId, MacroId, table};
use super::syntax::{Context, Id};
use crate::base::Symbol;
use crate::source::Span;

pub struct Hygiene {
    expansions: Vec<Expansion>,
    /// What each `Context` is made of.
    layers: Vec<Option<Layer>>,
    pub origins: Origins,
    template_places: FxHashMap<(usize, Symbol), Vec<Span>>,
    /// Present if the program is divided.
    pub sides: Option<Contexts>,
}

table!(Hygiene.expansions[ExpansionId] = Expansion);

/// The contexts of the names that the trusted sides of a divided program are written with.
#[derive(Clone, Copy)]
pub struct Contexts {
    pub specification: Context,
    pub client: Context,
}

/// One step of expansion.
pub struct Expansion {
    /// `None` if the expander made the step itself, or a fragment recorded it.
    pub used: Option<MacroId>,
    /// Of the macro use in the source that it stems from.
    pub span: Span,
    /// The step that wrote this use.
    pub cause: Option<ExpansionId>,
    pub depth: usize,
    /// Whether it only marks the names inside one of Chez's modules, so that no name outside can be bound there.
    pub is_module: bool,
}

/// A context: the latest expansion that renamed a name, and the context that it had before.
#[derive(Clone, Copy)]
pub struct Layer {
    pub expansion: ExpansionId,
    /// Where the name was written, and so where it has its meaning if nothing captures it.
    pub home: Home,
    pub inner: Context,
    /// The one name that it is for, if the expander made it to hide that name.
    pub hides: Option<Symbol>,
    /// One expansion puts one mark on the names of all its templates, wherever those were written. This is
    /// the first context with that mark, under which they all are bound.
    pub same_mark_as: Option<Context>,
}

/// The scope that a name in a `syntax` template keeps until an expansion introduces it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TemplateOrigin {
    pub context: Context,
    /// `None` if it is to be that of the macro which introduces it.
    pub home: Option<Home>,
}

/// The numbers by which transformers know origins, from 1. The parts of a use share them, as those are opened lazily.
#[derive(Clone, Default)]
pub struct Origins(Rc<RefCell<NumberedOrigins>>);

type NumberedOrigins = (Vec<TemplateOrigin>, FxHashMap<TemplateOrigin, usize>);

impl Origins {
    pub fn number(&self, origin: TemplateOrigin) -> usize {
        let (list, numbers) = &mut *self.0.borrow_mut();
        *numbers.entry(origin).or_insert_with(|| {
            list.push(origin);
            list.len()
        })
    }

    pub fn get(&self, number: usize) -> TemplateOrigin {
        let known = number.checked_sub(1).and_then(|at| self.0.borrow().0.get(at).copied());
        known.unwrap_or(TemplateOrigin { context: Context::SOURCE, home: None })
    }
}

/// Gives the names that one expansion introduces their contexts.
pub struct Renamer {
    expansion: ExpansionId,
    /// Where the macro is defined.
    pub home: Home,
    from_source: Context,
    from_others: FxHashMap<(Context, Home), Context>,
    /// The first context that it has made over each mark.
    marked: FxHashMap<Context, Context>,
}

impl Hygiene {
    /// The origin of what `generate-temporaries` makes.
    pub const TEMPORARY: usize = 0;

    pub fn new() -> Self {
        Hygiene {
            expansions: Vec::new(),
            layers: vec![None, None],
            origins: Origins::default(),
            template_places: FxHashMap::default(),
            sides: None,
        }
    }

    pub fn next_expansion(&self) -> ExpansionId {
        ExpansionId(self.expansions.len() as u32)
    }

    pub fn renamer(&mut self, expansion: ExpansionId, home: Home) -> Renamer {
        let layer =
            Layer { expansion, home, inner: Context::SOURCE, hides: None, same_mark_as: None };
        let from_source = self.new_context(layer);
        Renamer {
            expansion,
            home,
            from_source,
            from_others: FxHashMap::default(),
            marked: FxHashMap::default(),
        }
    }

    /// Marks the names inside one of Chez's modules.
    pub fn module_renamer(&mut self, home: Home, span: Span) -> Renamer {
        let expansion =
            self.add(Expansion { used: None, span, cause: None, depth: 0, is_module: true });
        self.renamer(expansion, home)
    }

    /// The context that a name had before any modules marked it.
    pub fn outside_modules(&self, mut context: Context) -> Context {
        while let Some(layer) = self.layer(context).filter(|it| self[it.expansion].is_module) {
            context = layer.inner;
        }
        context
    }

    pub fn layer(&self, context: Context) -> Option<Layer> {
        self.layers[context.0 as usize]
    }

    /// Whether names of this context are as their author wrote them, on a trusted side.
    pub fn is_trusted_source(&self, context: Context) -> bool {
        self.sides.is_some_and(|it| context == it.specification || context == it.client)
    }

    fn new_context(&mut self, layer: Layer) -> Context {
        self.layers.push(Some(layer));
        Context(self.layers.len() as u32 - 1)
    }

    /// A context that no macro made.
    pub fn wrap(&mut self, inner: Context, home: Home, span: Span) -> Context {
        let expansion =
            self.add(Expansion { used: None, span, cause: None, depth: 0, is_module: false });
        self.new_context(Layer { expansion, home, inner, hides: None, same_mark_as: None })
    }

    /// A name that no other captures. Until it is bound, it means what `id` does in `home`.
    pub fn hide(&mut self, id: Id, home: Home, span: Span) -> Id {
        let context = self.wrap(id.context, home, span);
        self.layers.last_mut().into_iter().flatten().for_each(|it| it.hides = Some(id.name));
        Id { context, ..id }
    }

    /// Another name, as if it had been written beside one of this context.
    pub fn beside(&self, mut context: Context, name: Symbol) -> Id {
        while let Some(layer) =
            self.layer(context).filter(|it| it.hides.is_some_and(|it| it != name))
        {
            context = layer.inner;
        }
        Id { name, context }
    }

    pub fn rename(&mut self, id: Id, renamer: &mut Renamer) -> Id {
        self.rename_from(id, renamer.home, renamer)
    }

    pub fn rename_from(&mut self, id: Id, home: Home, renamer: &mut Renamer) -> Id {
        let (expansion, inner) = (renamer.expansion, id.context);
        let context = match inner {
            Context::SOURCE if home == renamer.home => renamer.from_source,
            Context::BUILT_IN => Context::BUILT_IN,
            _ => *renamer.from_others.entry((inner, home)).or_insert_with(|| {
                let new = Context(self.layers.len() as u32);
                let mark = if self[expansion].is_module {
                    self.binder(id).context
                } else {
                    self.mark_of_macros(id).context
                };
                let first = if mark == Context::SOURCE {
                    renamer.from_source
                } else {
                    *renamer.marked.entry(mark).or_insert(new)
                };
                self.new_context(Layer {
                    expansion,
                    home,
                    inner,
                    hides: None,
                    same_mark_as: (first != new).then_some(first),
                })
            }),
        };
        Id { context, ..id }
    }

    /// The identifier under which one is bound, and which captures it.
    #[inline]
    pub fn binder(&self, id: Id) -> Id {
        let same = self.layers[id.context.0 as usize].as_ref().and_then(|it| it.same_mark_as);
        Id { context: same.unwrap_or(id.context), ..id }
    }

    /// The same, were there no modules. Those keep no templates apart.
    pub fn mark_of_macros(&self, id: Id) -> Id {
        self.binder(Id { context: self.outside_modules(id.context), ..id })
    }

    pub fn give_mark_of(&mut self, context: Context, other: Context) {
        self.layers[context.0 as usize].iter_mut().for_each(|it| it.same_mark_as = Some(other));
    }

    pub fn note_template_place(&mut self, origin: usize, name: Symbol, span: Span) {
        self.template_places.entry((origin, name)).or_default().push(span);
    }

    pub fn template_places(&self, origin: usize, name: Symbol) -> &[Span] {
        self.template_places.get(&(origin, name)).map_or(&[], Vec::as_slice)
    }
}
