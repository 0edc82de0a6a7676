//! The procedures that are written in Scheme. Each is read and compiled when it is first mentioned.
//!
//! They use only the forms that [`Reader`] knows, so that running a program needs no expander.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::budget::Outcome;
use super::builtins;
use super::code::Slot;
use super::machine::Machine;
use super::machine::Unset;
use super::value::{Value, tag};
use crate::base::Symbol;
use crate::core::System;
use crate::core::primitives;
use crate::core::{Binding, Case, Expr, ExprKind, Formals, LetKind, Statement, Var, Vars};
use crate::runtime::{ANSWERS, File, HANDLERS, PORTABLE, R6RS_SYNTAX, Runtime, SHARED_EXCEPTIONS};
use crate::sexp::{Datum, read_data};
use crate::source::Span;

/// A definition that is not a procedure may use only those before it.
const FILES: &[File] = &[
    include_str!("../../runtime/builtin/lists.scm"),
    include_str!("../../runtime/builtin/control.scm"),
    include_str!("../../runtime/builtin/syntax.scm"),
    HANDLERS,
    SHARED_EXCEPTIONS,
    ANSWERS,
];

/// The part of R6RS that transformers need. Only a program that uses it has it indexed.
static R6RS: LazyLock<Runtime> = LazyLock::new(|| {
    let files = [
        include_str!("../../runtime/builtin/r6rs-records.scm"),
        include_str!("../../runtime/builtin/r6rs-conditions.scm"),
        include_str!("../../runtime/builtin/r6rs-data.scm"),
        include_str!("../../runtime/builtin/r6rs-numbers.scm"),
        include_str!("../../runtime/builtin/r6rs-bytes.scm"),
        include_str!("../../runtime/builtin/r6rs-write.scm"),
        include_str!("../../runtime/builtin/r6rs-syntax.scm"),
        R6RS_SYNTAX,
    ];
    Runtime::new(&files, System::Engine)
});

pub fn has_global(global: Symbol) -> bool {
    !primitives::is_r6rs(global)
        || R6RS.find(global.as_str()).is_some()
        || primitives::common(global) != global
}

pub struct Library {
    runtime: Runtime,
    slots: FxHashMap<Symbol, Slot>,
    /// The names that have slots, and are not yet defined.
    pending: Vec<Symbol>,
}

impl Library {
    pub fn new() -> Self {
        let runtime = Runtime::new(&[FILES, &PORTABLE].concat(), System::Engine);
        Library { runtime, slots: FxHashMap::default(), pending: Vec::new() }
    }

    pub fn slot_if_loaded(&self, name: &str) -> Option<Slot> {
        self.slots.get(&name.into()).copied()
    }

    /// The text that defines a name, and its position.
    fn definition(&self, name: &str) -> Option<(usize, String)> {
        match path_of_cxr(name) {
            // The compiler knows what such a call does.
            Some(_) => Some((0, format!("(define ({name} pair) ({name} pair))"))),
            None => {
                let later = || R6RS.find(name).map(|(at, helper)| (at + usize::MAX / 2, helper));
                self.runtime.find(name).or_else(later).map(|(at, it)| (at, it.text.to_owned()))
            }
        }
    }
}

/// The letters in the middle of `car`, `cadr` and their kin.
pub fn path_of_cxr(name: &str) -> Option<&str> {
    let path = name.strip_prefix('c')?.strip_suffix('r')?;
    (!path.is_empty() && path.bytes().all(|it| b"ad".contains(&it))).then_some(path)
}

impl Machine {
    pub(super) fn library_slot(&mut self, name: Symbol) -> Slot {
        if let Some(&slot) = self.library.slots.get(&name) {
            return slot;
        }
        let common = primitives::common(name);
        if common != name && R6RS.find(name.as_str()).is_none() {
            return self.library_slot(common);
        }
        let slot = match has_global(name) {
            true => self.new_global(name),
            false => self.unset_slot(Unset::Unavailable(primitives::source_name(name))),
        };
        self.library.slots.insert(name, slot);
        match builtins::find(name.as_str()) {
            Some(id) => self.globals[slot as usize] = Value::tagged(tag::BUILTIN, id.into()),
            None => self.library.pending.push(name),
        }
        if name.as_str() == "r7rs:with-exception-handler" {
            self.library_slot("%raise-host-error".into());
        }
        slot
    }

    /// Defines what the code so far has mentioned.
    pub(super) fn load_library(&mut self) -> Outcome<()> {
        let mut definitions = Vec::new();
        while let Some(name) = self.library.pending.pop() {
            let Some((position, text)) = self.library.definition(name.as_str()) else { continue };
            let mut reader = Reader::default();
            let data = read_data(&text).unwrap_or_default();
            let value = data.first().and_then(|it| reader.definition(it));
            let value = value.unwrap_or_else(|| unreachable!("the engine can read `{name}`"));
            let is_procedure = matches!(value.kind, ExprKind::Lambda(..));
            let entry = self.compile(&Statement::Eval(value), &reader.vars, false);
            if is_procedure {
                let first = self.code.procedures.partition_point(|it| Some(it.entry) < entry);
                self.code.procedures[first].name = Some(
                    name.as_str().trim_start_matches("r7rs:").trim_start_matches("r6rs:").into(),
                );
            }
            definitions.extend(
                entry.map(|entry| (!is_procedure, position, entry, self.library.slots[&name])),
            );
        }
        definitions.sort_unstable();
        for (_, _, entry, slot) in definitions {
            self.globals[slot as usize] = self.run(entry, &mut super::no_oracle)?;
        }
        Ok(())
    }
}

#[derive(Default)]
struct Reader {
    vars: Vars,
    scope: Vec<(Symbol, Var)>,
}

fn expr(kind: ExprKind) -> Expr {
    Expr::new(kind, Span::NONE)
}

/// The items of a list, proper or not, and what stands after its dot.
fn pairs(datum: &Datum) -> (&[Datum], Option<&Datum>) {
    match datum {
        Datum::List(items) => (items, None),
        Datum::Dotted(items) => (&items[..items.len() - 1], items.last()),
        rest => (&[], Some(rest)),
    }
}

impl Reader {
    fn declare(&mut self, name: &Datum) -> Option<Var> {
        let name = name.as_symbol()?;
        let var = self.vars.fresh(name, Span::NONE);
        self.scope.push((name, var));
        Some(var)
    }

    fn definition(&mut self, form: &Datum) -> Option<Expr> {
        match form.as_tagged()? {
            ("define", [Datum::Symbol(_), value]) => self.expr(value),
            ("define", [header, body @ ..]) => {
                let (names, rest) = pairs(header);
                self.lambda((&names[1..], rest), body)
            }
            _ => None,
        }
    }

    fn lambda(
        &mut self,
        (required, rest): (&[Datum], Option<&Datum>),
        body: &[Datum],
    ) -> Option<Expr> {
        let depth = self.scope.len();
        let required = required.iter().map(|it| self.declare(it)).collect::<Option<_>>()?;
        let formals = Formals { required, rest: rest.and_then(|it| self.declare(it)) };
        Some(Expr::lambda(formals, self.body(body, depth)?, Span::NONE))
    }

    /// Ends the scope of the variables from `depth` on.
    fn body(&mut self, forms: &[Datum], depth: usize) -> Option<Expr> {
        let mut defined = Vec::new();
        while let Some(("define", [header, ..])) = forms.get(defined.len())?.as_tagged() {
            defined.push(self.declare(pairs(header).0.first().unwrap_or(header))?);
        }
        let result = self.sequence(&forms[defined.len()..])?;
        let mut bind = |(var, form)| Some(Binding::single(var, self.definition(form)?, Span::NONE));
        let bindings = defined.into_iter().zip(forms).map(&mut bind).collect::<Option<_>>()?;
        self.scope.truncate(depth);
        Some(expr(ExprKind::Let(LetKind::Recursive, bindings, result.into())))
    }

    fn all(&mut self, forms: &[Datum]) -> Option<Vec<Expr>> {
        forms.iter().map(|it| self.expr(it)).collect()
    }

    fn sequence(&mut self, forms: &[Datum]) -> Option<Expr> {
        self.all(forms).map(|all| expr(ExprKind::Begin(all)))
    }

    fn expr(&mut self, form: &Datum) -> Option<Expr> {
        let (keyword, parts) = form.as_tagged().unwrap_or_default();
        Some(expr(match (keyword, parts) {
            ("quote", [datum]) => ExprKind::Const(datum.clone()),
            ("lambda", [formals, body @ ..]) => return self.lambda(pairs(formals), body),
            ("begin", _) => return self.sequence(parts),
            ("and", _) => ExprKind::And(self.all(parts)?),
            ("or", _) => ExprKind::Or(self.all(parts)?),
            ("if", [test, then, otherwise @ ..]) => ExprKind::If(
                self.expr(test)?.into(),
                self.expr(then)?.into(),
                self.all(otherwise)?.pop().map(Box::new),
            ),
            ("when", [test, body @ ..]) => {
                ExprKind::If(self.expr(test)?.into(), self.sequence(body)?.into(), None)
            }
            ("unless", [test, body @ ..]) => {
                let test = Expr::call_global("not", vec![self.expr(test)?], Span::NONE);
                ExprKind::If(test.into(), self.sequence(body)?.into(), None)
            }
            ("cond", _) => return self.cond(parts),
            ("case", [key, clauses @ ..]) => {
                let mut case = Case { key: self.expr(key)?, clauses: Vec::new(), otherwise: None };
                for clause in clauses {
                    match clause.as_list()?.split_first()? {
                        (Datum::List(data), body) => {
                            case.clauses.push((data.to_vec(), self.sequence(body)?))
                        }
                        (_, body) => case.otherwise = Some(self.sequence(body)?),
                    }
                }
                ExprKind::Case(case.into())
            }
            ("set!", [name, value]) => match self.expr(name)?.kind {
                ExprKind::Var(var) => ExprKind::Set(var, self.expr(value)?.into()),
                _ => return Some(Expr::call_global("%set!", self.all(parts)?, Span::NONE)),
            },
            ("let", [name @ Datum::Symbol(_), bindings, body @ ..]) => {
                self.binder(Some(name), false, bindings, body)?
            }
            ("let" | "let*", [bindings, body @ ..]) => {
                self.binder(None, keyword == "let*", bindings, body)?
            }
            _ => match form {
                Datum::Symbol(name) => match self.scope.iter().rfind(|it| it.0 == *name) {
                    Some(&(_, var)) => ExprKind::Var(var),
                    None => ExprKind::Global(*name),
                },
                Datum::List(items) => {
                    ExprKind::Call(self.expr(items.first()?)?.into(), self.all(&items[1..])?)
                }
                constant => ExprKind::Const(constant.clone()),
            },
        }))
    }

    fn cond(&mut self, clauses: &[Datum]) -> Option<Expr> {
        let Some((clause, others)) = clauses.split_first() else {
            return Some(expr(ExprKind::Unspecified));
        };
        Some(expr(match clause.as_list()?.split_first()? {
            (test, body) if test.as_symbol() == Some("else".into()) => return self.sequence(body),
            (test, [arrow, receiver]) if arrow.as_symbol() == Some("=>".into()) => {
                let found = self.vars.fresh("found".into(), Span::NONE);
                let (binding, found) = (
                    Binding::single(found, self.expr(test)?, Span::NONE),
                    Expr::var(found, Span::NONE),
                );
                let call = Expr::call(self.expr(receiver)?, vec![found.clone()], Span::NONE);
                let choice =
                    ExprKind::If(found.into(), call.into(), Some(self.cond(others)?.into()));
                ExprKind::Let(LetKind::Sequential, vec![binding], expr(choice).into())
            }
            (test, []) => ExprKind::Or(vec![self.expr(test)?, self.cond(others)?]),
            (test, body) => ExprKind::If(
                self.expr(test)?.into(),
                self.sequence(body)?.into(),
                Some(self.cond(others)?.into()),
            ),
        }))
    }

    fn binder(
        &mut self,
        name: Option<&Datum>,
        is_sequential: bool,
        pairs: &Datum,
        body: &[Datum],
    ) -> Option<ExprKind> {
        let (depth, mut bindings, mut hidden) = (self.scope.len(), Vec::new(), Vec::new());
        for pair in pairs.as_list()? {
            let [name, value] = pair.as_list()? else { return None };
            let value = self.expr(value)?;
            bindings.push(Binding::single(self.declare(name)?, value, Span::NONE));
            hidden.extend(self.scope.pop_if(|_| !is_sequential));
        }
        let name = name.and_then(|it| self.declare(it));
        self.scope.extend(hidden);
        let body = self.body(body, depth)?.into();
        Some(match name {
            Some(name) => ExprKind::Loop(name, bindings, body),
            None => ExprKind::Let(LetKind::Sequential, bindings, body),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::{PROGRAM_LIMITS, ports::Ports};

    #[test]
    fn every_primitive_and_all_that_it_uses_is_defined() {
        let mut machine = Machine::new(|heap| Ports::new(heap, None), PROGRAM_LIMITS);
        let is_keyword =
            |it: &&primitives::Primitive| it.is_in("") && it.global.as_str().starts_with("r7rs:");
        let procedures = primitives::all().iter().filter(|it| !is_keyword(it));
        // The expander lists the features, and the compiler takes the marks of places.
        let procedures = procedures.filter(|it| {
            !it.global.as_str().starts_with("plain:")
                && !matches!(
                    it.name(),
                    "features" | "note-place" | "current-place" | "show-fields!"
                )
        });
        let r6rs = primitives::all_of_r6rs().iter().filter(|it| has_global(it.global));
        procedures.chain(r6rs).for_each(|it| _ = machine.library_slot(it.global));
        machine.load_library().unwrap();
        let undefined = machine
            .library
            .slots
            .iter()
            .filter(|it| machine.globals[*it.1 as usize].is(Value::UNDEFINED));
        assert_eq!(Vec::from_iter(undefined.map(|it| it.0.as_str())), [""; 0]);
    }

    /// Helpers are chosen by the names in their text, so a local name must not be another helper's.
    #[test]
    fn a_portable_helper_brings_only_the_helpers_that_it_uses() {
        let runtime = Runtime::new(&PORTABLE, System::Engine);
        for helper in runtime.all() {
            let mut reader = Reader::default();
            reader.definition(&read_data(helper.text).unwrap()[0]).unwrap();
            let locals = reader.vars.names().map(Symbol::as_str);
            let clashes = Vec::from_iter(locals.filter(|it| runtime.find(it).is_some()));
            assert_eq!(clashes, [""; 0], "in `{}`", helper.name);
        }
    }
}
