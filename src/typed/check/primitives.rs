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
use crate::typed::types::{Constructor, Namespace, Node, Printer, Type};

/// Each `debug` lists all in scope, so past this many lines in a program they list only a few.
const MAX_LISTED: usize = 10_000;
const BRIEFLY_LISTED: usize = 10;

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
        let word = primitive.spelling();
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
                let found = self.infer(&operands[0]);
                if let Node::Compound(Constructor::Tree, ..) = self.types.node(found) {
                    self.notes.operands.insert(span, found);
                } else {
                    self.parts_of(found, operands[0].span, Constructor::List, reason);
                }
                Type::BOOL
            }
            Typing::Many(ty) => {
                operands.iter().for_each(|operand| _ = self.expect(operand, ty, reason));
                ty
            }
            Typing::Equality => self.equality(&operands[0], &operands[1], reason, span),
            Typing::Input => self.types.list(Type::STRING),
            Typing::Fail(wanted) => {
                self.expect(&operands[0], wanted, reason);
                self.types.variable()
            }
            Typing::EmptyTree => {
                let element = self.types.variable();
                self.types.tree(element)
            }
            Typing::Node => {
                let element = self.infer(&operands[0]);
                let tree = self.types.tree(element);
                operands[1..].iter().fold(tree, |tree, it| self.expect_like(it, tree, reason))
            }
            Typing::IsEmptyTree => {
                self.take_apart(&operands[0], Constructor::Tree, reason);
                Type::BOOL
            }
            Typing::NodePart(index) => {
                let [element, _] = self.take_apart(&operands[0], Constructor::Tree, reason);
                if index == 0 { element } else { self.types.tree(element) }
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
                self.notes.operands.insert(span, ty);
                Type::VOID
            }
            Typing::Debug => {
                self.infer(&operands[0]);
                if self.erases() {
                    let is_brief = self.notes.listed > MAX_LISTED;
                    let listing = if is_brief { self.brief_listing() } else { self.listing(span) };
                    self.notes.listed += listing.len() + self.scope.depth();
                    self.notes.listings.insert(span, listing);
                }
                Type::VOID
            }
        }
    }

    fn equality(&mut self, left: &'a Expr, right: &'a Expr, reason: Reason, span: Span) -> Type {
        let ty = self.infer(left);
        let ty = self.expect_like(right, ty, reason);
        // The code depends on the type, so all uses must agree on it.
        if self.types.pin(ty, self.enclosing.outside_expressions.unwrap_or(self.enclosing.level)) {
            let defined = self.enclosing.defining.last().or(self.enclosing.recursive.last());
            self.comparisons.push((left.span, defined.map(|it| it.span)));
        }
        self.notes.operands.insert(span, ty);
        self.enclosing.equalities.push((left.span, ty));
        Type::BOOL
    }

    /// Ends an item. What nothing has decided is a comparison of integers.
    pub(super) fn settle_equalities(&mut self) {
        for (span, ty) in std::mem::take(&mut self.enclosing.equalities) {
            let Some(part) = self.types.incomparable_part(ty, span) else { continue };
            let mut printer = Printer::new(self.types);
            let (has, culprit) = (printer.show(ty), printer.show(part));
            let error = Diagnostic::error(
                codes::TYPE_MISMATCH,
                format!("values of type `{culprit}` cannot be compared"),
            )
            .at(span, format!("this has type `{has}`"))
            .note("only integers, booleans and strings can, and the data that are built of them");
            self.report(match (self.types.as_opaque(part), self.types.node(part)) {
                (Some(opaque), _) => error
                    .also(opaque.declared_at, format!("`{culprit}` is made opaque here"))
                    .help("have its module offer a procedure that compares"),
                (_, Node::Rigid(_)) => {
                    error.help("take a procedure that compares them, as a parameter")
                }
                _ => error,
            });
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
        let meaning = self.scope.get(Namespace::Value, primitive.word()?.into())?;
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
            listing.extend(self.shown_value(symbol));
        }
        listing
    }

    fn brief_listing(&mut self) -> Vec<Shown> {
        let mut listing = vec![("(only the latest variables)".to_owned(), None)];
        let latest = distinct(self.scope.latest_names(BRIEFLY_LISTED));
        listing.extend(latest.into_iter().filter_map(|symbol| self.shown_value(symbol)));
        listing
    }

    fn shown_value(&mut self, symbol: Symbol) -> Option<Shown> {
        let Meaning::Value(value) = self.scope.get(Namespace::Value, symbol)? else { return None };
        self.notes.used.extend(value.var);
        Some((symbol.to_string(), value.var))
    }

    fn evaluated_module(&mut self, name: Name) -> Option<std::rc::Rc<Handle>> {
        let entry = self.top_level.find(Sort::Module, name.symbol, self.place)?;
        let is_ready = if self.top_level.import_in(self.place.part).is_some() {
            self.dependencies.is_available(self.top_level.entries[entry].identity)
        } else {
            let implementation = self.top_level.identity(entry).implementation;
            self.enclosing.module.is_empty()
                || implementation.is_none_or(|it| it < self.place.entry)
        };
        is_ready.then(|| {
            self.find_top_level(Sort::Module, name);
            self.need(entry, name);
            self.handle_of(entry)
        })?
    }
}

fn distinct(names: impl Iterator<Item = Symbol>) -> Vec<Symbol> {
    let mut seen = FxHashSet::default();
    names.filter(|&name| seen.insert(name)).collect()
}
