//! The types of the built-in operations.

use std::cell::Cell;

use rustc_hash::FxHashSet;

use super::clashes::Reason;
use super::roster::Sort;
use super::scope::{Handle, Meaning};
use super::{Checker, counted, dotted};
use crate::base::Symbol;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::codes;
use crate::typed::erase::plan::Shown;
use crate::typed::syntax::Primitive::{self, *};
use crate::typed::syntax::tree::{Expr, Name};
use crate::typed::types::{Former, Namespace, Type};

impl<'a> Checker<'a> {
    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        operands: &'a [Expr],
        span: Span,
    ) -> Type {
        if let Some(ty) = self.opened_namesake(primitive, operands, span) {
            return ty;
        }
        let word = primitive.spelling(self.syntax());
        if let Some(arity) = primitive.arity().filter(|&arity| arity != operands.len()) {
            let message = format!("`{word}` takes {}", counted(arity, "argument"));
            let label = format!("here it is given {}", counted(operands.len(), "argument"));
            self.report(Diagnostic::error(codes::ARGUMENT_COUNT, message).at(span, label));
            return Type::ERROR;
        }
        let reason = Reason::Operand(word);
        let on_integers = match primitive {
            Add | Subtract | Multiply | Divide | Negate | Increment | Decrement => Type::INT,
            IsZero | Equal | Less | Greater | True | False => Type::BOOL,
            List | EmptyList | Cons | Head | Tail | IsEmpty => {
                return self.on_lists(primitive, operands, reason);
            }
            _ => return self.on_others(primitive, operands, reason, span),
        };
        for operand in operands {
            self.expect(operand, Type::INT, reason);
        }
        on_integers
    }

    fn on_lists(&mut self, primitive: Primitive, operands: &'a [Expr], reason: Reason) -> Type {
        let element = match (primitive, operands) {
            (_, []) => self.types.variable(),
            (List, [first, rest @ ..]) => {
                let ty = self.infer(first);
                rest.iter().fold(ty, |ty, it| self.expect_like(it, ty, Reason::Element(first.span)))
            }
            (Cons, [first, rest]) => {
                let element = self.infer(first);
                let list = self.types.list(element);
                return self.expect_like(rest, list, Reason::Rest(first.span, element));
            }
            (_, [list, ..]) => self.take_apart(list, Former::List, reason)[0],
        };
        match primitive {
            Head => element,
            IsEmpty => Type::BOOL,
            _ => self.types.list(element),
        }
    }

    fn on_others(
        &mut self,
        primitive: Primitive,
        operands: &'a [Expr],
        reason: Reason,
        span: Span,
    ) -> Type {
        let first = &operands[0];
        match primitive {
            Pair => {
                let parts = [self.infer(first), self.infer(&operands[1])];
                return self.types.pair(parts[0], parts[1]);
            }
            First => return self.take_apart(first, Former::Pair, reason)[0],
            Second => return self.take_apart(first, Former::Pair, reason)[1],
            Deref => return self.take_apart(first, Former::Ref, reason)[0],
            NewRef => {
                let content = self.infer(first);
                return self.types.reference(content);
            }
            SetRef => {
                let [content, _] = self.take_apart(first, Former::Ref, reason);
                self.expect(&operands[1], content, Reason::Content(first.span));
            }
            Debug => {
                self.infer(first);
                if self.erases {
                    let listing = self.listing(span);
                    self.notes.listings.insert(span, listing);
                }
            }
            _ => {
                let ty = self.infer(first);
                self.notes.printed.insert(span, ty);
            }
        }
        Type::VOID
    }

    /// The parser cannot know which words an `open` binds, so it takes them all as built in.
    fn opened_namesake(
        &mut self,
        primitive: Primitive,
        operands: &'a [Expr],
        span: Span,
    ) -> Option<Type> {
        if !self.scope.has_opened() {
            return None;
        }
        let meaning = self.scope.get(Namespace::Value, primitive.word(self.syntax())?.into())?;
        let var = Cell::new(None);
        let ty = self.use_value(Some(meaning), &var, span);
        self.notes.opened.insert(span, var.get()?);
        Some(if primitive.arity() == Some(0) { ty } else { self.call(ty, span, operands, span) })
    }

    /// What `debug` shows: the modules in scope that have been evaluated, and then the variables.
    fn listing(&mut self, span: Span) -> Vec<Shown> {
        let mut listing = Vec::new();
        let modules = self.roster.names(Sort::Module, self.place);
        for symbol in distinct(modules.chain(self.scope.names(Namespace::Module))) {
            let module = match self.scope.get(Namespace::Module, symbol) {
                Some(Meaning::Module(local)) => Some(local),
                _ => self.evaluated_module(Name { symbol, span }),
            };
            let Some(module) = module else { continue };
            listing.push((format!("module {symbol}"), None));
            let mut vars = module.vars().iter().copied();
            module.signature.for_each_leaf(&mut vec![symbol], &mut |path, _| {
                listing.push((format!("  {}", dotted(path)), vars.next()));
            });
        }
        for symbol in distinct(self.scope.names(Namespace::Value)) {
            if let Some(Meaning::Value(value)) = self.scope.get(Namespace::Value, symbol) {
                listing.push((symbol.to_string(), value.var));
            }
        }
        listing
    }

    fn evaluated_module(&mut self, name: Name) -> Option<std::rc::Rc<Handle<'a>>> {
        let entry = self.roster.find(Sort::Module, name.symbol, self.place)?;
        let is_ready = if self.roster.by_import.is_some() {
            self.available.contains(&self.roster.entries[entry].family)
        } else {
            let implementation = self.roster.family(entry).implementation;
            self.owner.is_empty() || implementation.is_none_or(|it| it < self.place.entry)
        };
        is_ready.then(|| {
            self.top_level(Sort::Module, name);
            self.need(entry, name);
            self.roster.entries[entry].handle.clone()
        })?
    }
}

fn distinct(names: impl Iterator<Item = Symbol>) -> Vec<Symbol> {
    let mut seen = FxHashSet::default();
    names.filter(|&name| seen.insert(name)).collect()
}
