//! The types of the built-in operations.

use std::cell::Cell;

use rustc_hash::FxHashSet;

use super::clashes::Reason;
use super::scope::{Handle, Meaning};
use super::top_level::Sort;
use super::{Checker, counted, dotted};
use crate::base::Symbol;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::codes;
use crate::typed::erase::plan::Shown;
use crate::typed::primitives::{Primitive, Typing};
use crate::typed::syntax::tree::{Expr, Name};
use crate::typed::types::{Constructor, Namespace, Type};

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
        self.apply_typing(primitive.typing(), operands, Reason::Operand(word), span)
    }

    /// The operands are as many as the rule takes.
    fn apply_typing(
        &mut self,
        typing: Typing,
        operands: &'a [Expr],
        reason: Reason,
        span: Span,
    ) -> Type {
        match typing {
            Typing::Fixed(wanted, result) => {
                operands
                    .iter()
                    .zip(wanted)
                    .for_each(|(operand, &ty)| _ = self.expect(operand, ty, reason));
                result
            }
            Typing::Pair => {
                let parts = [self.infer(&operands[0]), self.infer(&operands[1])];
                self.types.pair(parts[0], parts[1])
            }
            Typing::Part(index) => self.take_apart(&operands[0], Constructor::Pair, reason)[index],
            Typing::List | Typing::EmptyList => {
                let element = match operands {
                    [] => self.types.variable(),
                    [first, rest @ ..] => {
                        let ty = self.infer(first);
                        rest.iter().fold(ty, |ty, it| {
                            self.expect_like(it, ty, Reason::Element(first.span))
                        })
                    }
                };
                self.types.list(element)
            }
            Typing::Cons => {
                let element = self.infer(&operands[0]);
                let list = self.types.list(element);
                self.expect_like(&operands[1], list, Reason::Rest(operands[0].span, element))
            }
            Typing::Head => self.take_apart(&operands[0], Constructor::List, reason)[0],
            Typing::Tail => {
                let [element, _] = self.take_apart(&operands[0], Constructor::List, reason);
                self.types.list(element)
            }
            Typing::IsEmpty => {
                self.take_apart(&operands[0], Constructor::List, reason);
                Type::BOOL
            }
            Typing::NewRef => {
                let content = self.infer(&operands[0]);
                self.types.reference(content)
            }
            Typing::Deref => self.take_apart(&operands[0], Constructor::Ref, reason)[0],
            Typing::SetRef => {
                let [content, _] = self.take_apart(&operands[0], Constructor::Ref, reason);
                self.expect(&operands[1], content, Reason::Content(operands[0].span));
                Type::VOID
            }
            Typing::Print => {
                let ty = self.infer(&operands[0]);
                self.notes.printed.insert(span, ty);
                Type::VOID
            }
            Typing::Debug => {
                self.infer(&operands[0]);
                if self.erases() {
                    let listing = self.listing(span);
                    self.notes.listings.insert(span, listing);
                }
                Type::VOID
            }
        }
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
        let modules = self.top_level.names(Sort::Module, self.place);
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
        let entry = self.top_level.find(Sort::Module, name.symbol, self.place)?;
        let is_ready = if self.top_level.by_import.is_some() {
            self.dependencies.is_available(self.top_level.entries[entry].identity)
        } else {
            let implementation = self.top_level.identity(entry).implementation;
            self.enclosing.module.is_empty()
                || implementation.is_none_or(|it| it < self.place.entry)
        };
        is_ready.then(|| {
            self.find_top_level(Sort::Module, name);
            self.need(entry, name);
            self.top_level.entries[entry].handle.clone()
        })?
    }
}

fn distinct(names: impl Iterator<Item = Symbol>) -> Vec<Symbol> {
    let mut seen = FxHashSet::default();
    names.filter(|&name| seen.insert(name)).collect()
}
