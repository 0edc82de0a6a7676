//! Hands a form to a procedural transformer, and takes its result back as a form.
//!
//! A list crosses as a handle, and becomes pairs only if the transformer looks inside it. So a part
//! that is only passed on costs nothing, and comes back as itself. A name crosses with the number of
//! its occurrence, by which it gets its place again.
//!
//! What `close` makes is a syntactic closure: a form that means what it does where the macro is used.
//!
//! An identifier in the engine has a mark. Half of it is the number of an origin. An even one is that of a name
//! of a use, and an odd one that of a `syntax` template's name, which the result will introduce.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::{MAX_NESTING, Symbol, deeper};
use crate::engine::{Attempt, Foreign, Heap, Kind as Object, Stop, Value, describe};
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::lookup::Found;
use crate::scheme::env::{Env, Home};
use crate::scheme::hygiene::{Hygiene, Origins, Renamer, TemplateOrigin};
use crate::scheme::ids::{MacroId, ModuleId};
use crate::scheme::meaning::Meaning;
use crate::scheme::syntax::{Context, Id, Kind, Syntax};
use crate::sexp::{Datum, chez};
use crate::source::Span;

/// The parts of one use that the transformer has seen.
#[derive(Clone)]
pub struct Seen(Rc<RefCell<Parts>>);

struct Parts {
    /// The top level that the use is in. A transformer may keep a name, and put it into another.
    home: Home,
    origins: Origins,
    occurrences: Vec<(Symbol, Span)>,
    plain_names: FxHashSet<Symbol>,
    /// The place of each list, by that of its first item and its length, for a copy to have too.
    lists: FxHashMap<(Span, usize), Span>,
    /// The places of the numbers, strings and such, by how they are written.
    atoms: FxHashMap<String, Span>,
}

struct Handle {
    form: Syntax,
    names: Crossing,
    seen: Seen,
}

/// What the names of a form are to a transformer.
#[derive(Clone, Copy, PartialEq)]
pub enum Crossing {
    /// Identifiers only if a macro introduced them.
    Symbols,
    /// The same, in closures.
    Closures,
    Identifiers,
}

impl Foreign for Handle {
    fn open(&self, heap: &mut Heap) -> Attempt {
        let children = self.form.children();
        self.seen.0.borrow_mut().lists.insert((children[0].span, children.len()), self.form.span);
        let mut items = self.seen.values(heap, children, self.names)?;
        let tail = items.pop_if(|_| matches!(self.form.kind, Kind::Dotted(_)));
        heap.list(&items, tail.unwrap_or(Value::NIL))
    }
}

fn handle_of(heap: &Heap, list: Value) -> Option<Rc<Handle>> {
    (heap.handle(list)? as Rc<dyn Any>).downcast().ok()
}

pub fn opaque(heap: &mut Heap, kind: &str, contents: Value) -> Value {
    heap.object(Object::Opaque, &[Value::symbol(kind.into()), contents])
}

impl Seen {
    pub fn new(cx: &Compilation, env: Env) -> Self {
        let (occurrences, plain_names, lists, atoms) = Default::default();
        let (home, origins) = (cx.modules.top(env.module).home(), cx.hygiene.origins.clone());
        Seen(Rc::new(Parts { home, origins, occurrences, plain_names, lists, atoms }.into()))
    }

    pub fn value(&self, heap: &mut Heap, form: &Syntax, names: Crossing) -> Attempt {
        heap.steps.spend(1)?;
        Ok(match &form.kind {
            Kind::Atom(datum) => {
                self.0.borrow_mut().atoms.entry(datum.to_string()).or_insert(form.span);
                heap.datum(datum)
            }
            Kind::Name(id) => {
                let mut parts = self.0.borrow_mut();
                let name = match id.is_plain() && names != Crossing::Identifiers {
                    true => Value::symbol(id.name),
                    false => {
                        let origin = parts
                            .origins
                            .number(TemplateOrigin { context: id.context, home: Some(parts.home) });
                        heap.identifier(id.name, origin as u32 * 2)?
                    }
                };
                let name = name.with_origin(parts.occurrences.len());
                parts.occurrences.push((id.name, form.span));
                parts.plain_names.extend(id.is_plain().then_some(id.name));
                if names == Crossing::Closures { opaque(heap, "closure", name) } else { name }
            }
            Kind::Vector(items) if items.first().is_some_and(|it| it.is_named(chez::HELD)) => {
                heap.datum(&form.to_datum())
            }
            Kind::Vector(items) => {
                let items = deeper(|| self.values(heap, items, names))?;
                heap.reserve(items.len(), size_of::<Value>())?;
                heap.object(Object::Vector, &items)
            }
            _ if form.children().is_empty() => Value::NIL,
            _ => heap.foreign(Rc::new(Handle { form: form.clone(), names, seen: self.clone() })),
        })
    }

    fn values(&self, heap: &mut Heap, forms: &[Syntax], names: Crossing) -> Attempt<Vec<Value>> {
        forms.iter().map(|form| self.value(heap, form, names)).collect()
    }

    /// A transformer may have kept the name from an earlier use, whose numbers are not these.
    fn place_of(&self, name: Symbol, value: Value) -> Option<Span> {
        self.0.borrow().occurrences.get(value.origin()?).filter(|it| it.0 == name).map(|it| it.1)
    }

    /// Where a value stands in the use, if it is a part of it.
    fn locate(&self, heap: &mut Heap, value: Value) -> Option<Span> {
        if let Some(name) = heap.as_identifier(value).map(|it| it.0).or(value.as_symbol()) {
            return self.place_of(name, value);
        } else if let Some(datum) = heap.as_atom(value) {
            return self.0.borrow().atoms.get(&datum.to_string()).copied();
        } else if let Some(handle) = handle_of(heap, value) {
            return Some(handle.form.span);
        }
        // A template may have made a list again of the parts that a pattern took it into.
        let (items, _) = heap.items(value).ok()?;
        let first = deeper(|| self.locate(heap, *items.first()?))?;
        Some(self.0.borrow().lists.get(&(first, items.len())).copied().unwrap_or(first))
    }
}

#[derive(Clone, Copy)]
enum Writer {
    /// With the top level of that use.
    Use(Option<Home>),
    /// With the number of its origin.
    Template(usize),
}

fn identified(heap: &Heap, hygiene: &Hygiene, value: Value) -> Option<(Id, Writer)> {
    let (name, mark) = heap.as_identifier(value)?;
    let TemplateOrigin { context, home } = hygiene.origins.get(mark as usize / 2);
    Some(match mark % 2 {
        0 => (hygiene.beside(context, name), Writer::Use(home)),
        _ => (Id { name, context }, Writer::Template(mark as usize / 2)),
    })
}

/// Answers what `runtime/builtin/syntax.scm` asks during one call.
pub struct Oracle<'a> {
    pub cx: &'a mut Compilation,
    pub seen: &'a Seen,
    pub use_env: Env,
    pub macro_env: Env,
    pub meanings: FxHashMap<Meaning, usize>,
    /// The message of the latest `syntax-violation`, and the place of what it names.
    pub violation: Option<(String, Option<Span>)>,
}

impl Oracle<'_> {
    pub fn answer(&mut self, heap: &mut Heap, question: Symbol, subject: Value) -> Attempt {
        let id = identified(heap, &self.cx.hygiene, subject).map(|it| it.0);
        Ok(match (question.as_str(), id, subject.as_symbol()) {
            ("key", Some(id), _) => heap.datum(&self.comparison_key(id)),
            ("same?", ..) => {
                let (one, other) = heap.parts(subject)?.unwrap_or((subject, subject));
                let found = self.find(heap, one).zip(self.find(heap, other));
                found.is_some_and(|(one, other)| self.cx.agree(one, other)).into()
            }
            ("same-mark?", ..) => {
                let (one, other) = heap.parts(subject)?.unwrap_or((subject, subject));
                let hygiene = &self.cx.hygiene;
                // A name of a template is yet to get this expansion's mark, which one of the use lacks.
                let mark = |it| {
                    identified(heap, hygiene, it).map(|(id, origin)| {
                        (hygiene.mark_of_macros(id), matches!(origin, Writer::Template(_)))
                    })
                };
                (mark(one).is_some() && mark(one) == mark(other)).into()
            }
            ("violation", ..) => {
                let (parts, _) = heap.items(subject)?;
                let message =
                    parts.first().and_then(|&it| Some(heap.as_atom(it)?.as_str()?.to_owned()));
                let place = parts.iter().skip(1).find_map(|&it| self.seen.locate(heap, it));
                self.violation = message.map(|it| (it, place));
                Value::VOID
            }
            ("place", ..) => {
                let place =
                    self.seen.locate(heap, subject).and_then(|it| self.cx.place_in_characters(it));
                place.map_or(Value::FALSE, |it| heap.datum(&Datum::list(it)))
            }
            ("source", ..) => {
                let (name, sources) = (heap.as_atom(subject), &self.cx.session.sources);
                let file = sources
                    .ids()
                    .map(|it| sources.get(it))
                    .find(|it| name == Some(Datum::string(&it.name)));
                file.map_or(Value::FALSE, |it| heap.datum(&Datum::string(&it.text)))
            }
            ("shadowed?", _, Some(name)) => self.is_shadowed(name).into(),
            ("closed", ..) if heap.is_unopened(subject) => {
                let handle = handle_of(heap, subject);
                return handle.map_or(Ok(Value::FALSE), |it| {
                    it.seen.value(heap, &it.form, Crossing::Closures)
                });
            }
            _ => Value::FALSE,
        })
    }

    /// What a name would mean, were it free in the result.
    pub fn find(&mut self, heap: &Heap, name: Value) -> Option<Found> {
        let (id, env) = match identified(heap, &self.cx.hygiene, name) {
            Some((id, Writer::Use(Some(home)))) if home.module != self.use_env.module => {
                (id, self.use_env.seeing(home))
            }
            Some((id, Writer::Use(_))) => (id, self.use_env),
            Some((id, Writer::Template(origin))) => (
                id,
                self.cx
                    .hygiene
                    .origins
                    .get(origin)
                    .home
                    .map_or(self.macro_env, |it| self.use_env.seeing(it)),
            ),
            None => (Id::plain(name.as_symbol()?), self.macro_env),
        };
        Some(self.cx.lookup(id, Env { in_procedure: self.use_env.in_procedure, ..env }))
    }

    fn is_from_use(&self, name: Symbol) -> bool {
        self.seen.0.borrow().plain_names.contains(&name)
    }

    /// Whether a symbol of the use means something else where the macro is defined.
    fn is_shadowed(&mut self, name: Symbol) -> bool {
        let envs = [self.use_env, self.macro_env];
        let [here, there] = envs.map(|env| self.cx.lookup(Id::plain(name), env));
        self.is_from_use(name) && !self.cx.agree(here, there)
    }

    /// What `identifier=?` compares: the name, if the bare symbol means the same, and otherwise a
    /// number for the meaning. A symbol that is not from the use can only be the transformer's own.
    fn comparison_key(&mut self, id: Id) -> Datum {
        let envs = [Some(self.use_env), (!self.is_from_use(id.name)).then_some(self.macro_env)];
        let cx = &mut *self.cx;
        let found = cx.lookup(id, self.use_env);
        for env in envs.into_iter().flatten() {
            let bare = cx.lookup(Id::plain(id.name), env);
            if cx.agree(found, bare) {
                return Datum::Symbol(id.name);
            }
        }
        let meaning = match found.meaning {
            Meaning::Unknown => return Datum::string(id.name.as_str()),
            meaning => cx.modules.identity(meaning),
        };
        let next = self.meanings.len();
        Datum::index(*self.meanings.entry(meaning).or_insert(next))
    }
}

/// Turns a result into a form.
pub struct Inward<'a> {
    pub cx: &'a mut Compilation,
    pub heap: &'a mut Heap,
    pub seen: &'a Seen,
    /// Of the use.
    pub span: Span,
    pub env: Env,
    pub phase: ModuleId,
    pub renamer: &'a mut Renamer,
    pub used: MacroId,
    pub parts: usize,
    /// The names that templates have introduced so far, each with its home.
    pub introduced: FxHashMap<Id, (Home, Id)>,
}

impl Inward<'_> {
    pub fn form(&mut self, value: Value, is_closed: bool, depth: usize) -> Attempt<Syntax> {
        self.pay(depth)?;
        if let Some((id, origin)) = identified(self.heap, &self.cx.hygiene, value) {
            let span = self.seen.place_of(id.name, value).unwrap_or(self.span);
            return Ok(match origin {
                Writer::Template(origin) => self.introduce(id, origin),
                Writer::Use(Some(home)) if home.module != self.env.module => {
                    Syntax::name(self.kept_from(id, home), span)
                }
                Writer::Use(_) => Syntax::name(id, span),
            });
        } else if let Some(name) = value.as_symbol() {
            let span = self.seen.place_of(name, value).unwrap_or(self.span);
            return Ok(if is_closed {
                Syntax::name(Id::plain(name), span)
            } else {
                self.bare_symbol(name, span)
            });
        } else if let Some(datum) = self.heap.as_atom(value) {
            let text = datum.to_string();
            self.parts += text.len() / size_of::<Syntax>();
            return Ok(Syntax::atom(
                datum,
                self.seen.0.borrow().atoms.get(&text).copied().unwrap_or(self.span),
            ));
        } else if let Some(items) = self.heap.fields(value, Object::Vector) {
            return Ok(Syntax::vector(self.forms(items.to_vec(), is_closed, depth)?, self.span));
        } else if value.is_pair() || value == Value::NIL {
            return self.list(value, is_closed, depth);
        }
        let wrapper = self
            .heap
            .fields(value, Object::Opaque)
            .and_then(|it| Some((it[0].as_symbol()?.as_str(), it[1])));
        let is_name_or_nothing =
            matches!(wrapper, Some(("closure" | "renamed", _))) || value == Value::VOID;
        // Chez lets any object be a constant. A fragment could not store one.
        if self.cx.chez.is_imported
            && !is_name_or_nothing
            && self.cx.inputs[self.env.part].log.is_none()
        {
            let parts = Syntax::from_datum(&self.heap.hold(value))
                .map_ids(&|id| Id::built_in(id.name.as_str()));
            return Ok(Syntax { span: self.span, ..parts });
        }
        Err(Stop::Error(match wrapper {
            Some((kind @ ("closure" | "renamed"), inner)) => {
                return deeper(|| self.form(inner, kind == "closure", depth + 1));
            }
            Some((kind, _)) => format!("its result holds an {kind}, which is not a form"),
            None if value == Value::VOID => {
                "its result is or holds no value, as when an `if` or a `cond` has no `else`".into()
            }
            None => format!(
                "its result holds {}, which cannot be part of a form",
                describe(self.heap, value)
            ),
        }))
    }

    /// A result may be circular, or share its way to a vast size.
    fn pay(&mut self, depth: usize) -> Attempt<()> {
        if depth > MAX_NESTING {
            return Err(Stop::Error("its result is circular, or is nested too deeply".into()));
        }
        self.parts += 1;
        self.heap.check_room(self.parts.saturating_mul(size_of::<Syntax>()))
    }

    fn forms(&mut self, values: Vec<Value>, is_closed: bool, depth: usize) -> Attempt<Vec<Syntax>> {
        deeper(|| values.into_iter().map(|value| self.form(value, is_closed, depth + 1)).collect())
    }

    fn list(&mut self, list: Value, is_closed: bool, depth: usize) -> Attempt<Syntax> {
        let handle = handle_of(self.heap, list);
        if let Some(handle) = handle.as_ref().filter(|it| {
            (is_closed || it.names != Crossing::Symbols) && self.heap.is_unopened(list)
        }) {
            return Ok(handle.form.clone());
        }
        let (items, tail) = self.heap.items(list)?;
        if tail.is_pair() {
            return Err(Stop::Error("its result is circular".into()));
        }
        let items = self.forms(items, is_closed, depth)?;
        let form = match tail {
            Value::NIL => Syntax::list(items, self.span),
            _ => Syntax::with_tail(
                items,
                deeper(|| self.form(tail, is_closed, depth + 1))?,
                self.span,
            ),
        };
        let like = |first: &Syntax| {
            self.seen.0.borrow().lists.get(&(first.span, form.children().len())).copied()
        };
        let span = handle.map(|it| it.form.span).or_else(|| like(form.children().first()?));
        Ok(Syntax { span: span.unwrap_or(self.span), ..form })
    }

    /// A name from a use in another module keeps the meaning that it had there.
    fn kept_from(&mut self, id: Id, home: Home) -> Id {
        let [there, here] =
            [self.env.seeing(home), self.env].map(|it| self.cx.lookup(id, it.inside_procedure()));
        if self.cx.agree(there, here) {
            id
        } else {
            self.cx.hygiene.rename_from(id, home, self.renamer)
        }
    }

    /// Namesakes from two templates have one mark, and are the very same name unless they have different meanings.
    fn introduce(&mut self, written: Id, origin: usize) -> Syntax {
        let cx = &mut *self.cx;
        let (places, text) =
            (cx.hygiene.template_places(origin, written.name), cx.macros[self.used].text.span);
        let span = places.iter().find(|&&it| text.contains(it)).or(places.first());
        let span = span.copied().filter(|it| !it.is_none()).unwrap_or(self.span);
        if origin == Hygiene::TEMPORARY {
            let home = cx.modules.top(self.phase).home();
            return Syntax::name(cx.hygiene.rename_from(written, home, self.renamer), span);
        }
        let home = cx.hygiene.origins.get(origin).home.unwrap_or(self.renamer.home);
        if let Some(&(first_home, id)) = self.introduced.get(&written) {
            let find = |home| cx.lookup(written, self.env.seeing(home).inside_procedure());
            if first_home == home || cx.agree(find(first_home), find(home)) {
                return Syntax::name(id, span);
            }
        }
        let id = cx.hygiene.rename_from(written, home, self.renamer);
        self.introduced.entry(written).or_insert((home, id));
        Syntax::name(id, span)
    }

    fn bare_symbol(&mut self, name: Symbol, span: Span) -> Syntax {
        let quoted =
            self.cx.modules[self.phase].meta.as_ref().and_then(|it| it.quoted.get(&name).copied());
        let id = Id { name, context: quoted.unwrap_or(Context::SOURCE) };
        Syntax::name(self.cx.hygiene.rename(id, self.renamer), span)
    }
}
