//! Hands a form to a procedural transformer, and takes its result back as a form.
//!
//! A list crosses as a handle, and becomes pairs only if the transformer looks inside it. So a part
//! that is only passed on costs nothing, and comes back as itself. A name crosses with the number of
//! its occurrence, by which it gets its place again.
//!
//! What `close` makes is a syntactic closure: a form that means what it does where the macro is used.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Renamer;
use crate::base::{MAX_NESTING, Symbol, deeper};
use crate::engine::{Attempt, Foreign, Heap, Kind as Object, Stop, Value, describe};
use crate::scheme::expander::{Expander, ProgramId};
use crate::scheme::meaning::Meaning;
use crate::scheme::names::Env;
use crate::scheme::syntax::{Context, Id, Kind, Syntax};
use crate::sexp::Datum;
use crate::source::Span;

/// The parts of one use that the transformer has seen.
#[derive(Clone, Default)]
pub struct Seen(Rc<RefCell<Parts>>);

#[derive(Default)]
struct Parts {
    occurrences: Vec<(Symbol, Span)>,
    plain_names: FxHashSet<Symbol>,
    /// The place of each list, by that of its first item and its length, for a copy to have too.
    lists: FxHashMap<(Span, usize), Span>,
    /// The places of the numbers, strings and such, by how they are written.
    atoms: FxHashMap<String, Span>,
}

struct Handle {
    form: Syntax,
    /// Whether its names are to come out in closures.
    is_closed: bool,
    seen: Seen,
}

impl Foreign for Handle {
    fn open(&self, heap: &mut Heap) -> Attempt {
        let children = self.form.children();
        self.seen.0.borrow_mut().lists.insert((children[0].span, children.len()), self.form.span);
        let mut items = self.seen.values(heap, children, self.is_closed)?;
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
    pub fn value(&self, heap: &mut Heap, form: &Syntax, is_closed: bool) -> Attempt {
        heap.steps.spend(1)?;
        Ok(match &form.kind {
            Kind::Atom(datum) => {
                self.0.borrow_mut().atoms.entry(datum.to_string()).or_insert(form.span);
                heap.datum(datum)
            }
            Kind::Name(id) => {
                let mut parts = self.0.borrow_mut();
                let name = match id.is_plain() {
                    true => Value::symbol(id.name),
                    false => heap.identifier(id.name, id.context.0)?,
                };
                let name = name.with_origin(parts.occurrences.len());
                parts.occurrences.push((id.name, form.span));
                parts.plain_names.extend(id.is_plain().then_some(id.name));
                if is_closed { opaque(heap, "closure", name) } else { name }
            }
            Kind::Vector(items) => {
                let items = deeper(|| self.values(heap, items, is_closed))?;
                heap.reserve(items.len(), size_of::<Value>())?;
                heap.object(Object::Vector, &items)
            }
            _ if form.children().is_empty() => Value::NIL,
            _ => {
                heap.foreign(Rc::new(Handle { form: form.clone(), is_closed, seen: self.clone() }))
            }
        })
    }

    fn values(&self, heap: &mut Heap, forms: &[Syntax], is_closed: bool) -> Attempt<Vec<Value>> {
        forms.iter().map(|form| self.value(heap, form, is_closed)).collect()
    }

    /// A transformer may have kept the name from an earlier use, whose numbers are not these.
    fn place_of(&self, name: Symbol, value: Value) -> Option<Span> {
        self.0.borrow().occurrences.get(value.origin()?).filter(|it| it.0 == name).map(|it| it.1)
    }
}

/// Answers what `runtime/builtin/syntax.scm` asks during one call.
pub struct Oracle<'a, 's> {
    pub expander: &'a mut Expander<'s>,
    pub seen: &'a Seen,
    pub macro_env: Env,
    pub meanings: FxHashMap<Meaning, usize>,
}

impl Oracle<'_, '_> {
    pub fn answer(&mut self, heap: &mut Heap, question: Symbol, subject: Value) -> Attempt {
        Ok(match (question.as_str(), heap.as_identifier(subject), subject.as_symbol()) {
            ("key", Some((name, context)), _) => {
                heap.datum(&self.comparison_key(Id { name, context: Context(context) }))
            }
            ("shadowed?", _, Some(name)) => self.is_shadowed(name).into(),
            ("closed", ..) if heap.is_unopened(subject) => {
                let handle = handle_of(heap, subject);
                return handle.map_or(Ok(Value::FALSE), |it| it.seen.value(heap, &it.form, true));
            }
            _ => Value::FALSE,
        })
    }

    fn is_from_use(&self, name: Symbol) -> bool {
        self.seen.0.borrow().plain_names.contains(&name)
    }

    /// Whether a symbol of the use means something else where the macro is defined.
    fn is_shadowed(&mut self, name: Symbol) -> bool {
        let envs = [self.expander.env(), self.macro_env];
        let [here, there] = envs.map(|env| self.expander.lookup(Id::plain(name), env));
        self.is_from_use(name) && !self.expander.agree(here, there)
    }

    /// What `identifier=?` compares: the name, if the bare symbol means the same, and otherwise a
    /// number for the meaning. A symbol that is not from the use can only be the transformer's own.
    fn comparison_key(&mut self, id: Id) -> Datum {
        let envs =
            [Some(self.expander.env()), (!self.is_from_use(id.name)).then_some(self.macro_env)];
        let expander = &mut *self.expander;
        let found = expander.lookup(id, expander.env());
        for env in envs.into_iter().flatten() {
            let bare = expander.lookup(Id::plain(id.name), env);
            if expander.agree(found, bare) {
                return Datum::Symbol(id.name);
            }
        }
        let meaning = match found.meaning {
            Meaning::Unknown => return Datum::string(id.name.as_str()),
            meaning => expander.identity(meaning),
        };
        let next = self.meanings.len();
        Datum::index(*self.meanings.entry(meaning).or_insert(next))
    }
}

/// Turns a result into a form.
pub struct Inward<'a, 's> {
    pub expander: &'a mut Expander<'s>,
    pub heap: &'a mut Heap,
    pub seen: &'a Seen,
    /// Of the use.
    pub span: Span,
    pub phase: ProgramId,
    pub renamer: &'a mut Renamer,
    pub parts: usize,
}

impl Inward<'_, '_> {
    pub fn form(&mut self, value: Value, is_closed: bool, depth: usize) -> Attempt<Syntax> {
        self.pay(depth)?;
        if let Some((name, context)) = self.heap.as_identifier(value) {
            let span = self.seen.place_of(name, value).unwrap_or(self.span);
            return Ok(Syntax::name(Id { name, context: Context(context) }, span));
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
        if let Some(handle) =
            handle.as_ref().filter(|it| (is_closed || it.is_closed) && self.heap.is_unopened(list))
        {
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

    fn bare_symbol(&mut self, name: Symbol, span: Span) -> Syntax {
        let quoted = self.expander.meta.programs[&self.phase].quoted.get(&name).copied();
        let id = Id { name, context: quoted.unwrap_or(Context::SOURCE) };
        Syntax::name(self.expander.hygiene.rename(id, self.renamer), span)
    }
}
