//! Builds the expression that makes the contract for a type. `runtime/contracts.scm` runs it.

use rustc_hash::FxHashMap;

use crate::base::{Symbol, deeper};
use crate::core::boundary::{Shape, ShapeId};
use crate::core::{Binding, Expr, ExprKind, Statement, Var, Vars};
use crate::sexp::Datum;
use crate::source::Span;

/// A contract with more parts than this gets a name, so that types which share parts stay small.
const LARGEST_INLINE: usize = 12;

pub struct Contracts<'a> {
    shapes: &'a [Shape],
    named: FxHashMap<ShapeId, Var>,
    /// The named contracts. They must run before any expression that was built here.
    pub definitions: Vec<Statement>,
}

impl<'a> Contracts<'a> {
    pub fn new(shapes: &'a [Shape]) -> Self {
        Contracts { shapes, named: FxHashMap::default(), definitions: Vec::new() }
    }

    pub fn contract(&mut self, id: ShapeId, vars: &mut Vars) -> Expr {
        if let Some(&var) = self.named.get(&id) {
            return Expr::var(var, Span::NONE);
        }
        let contract = deeper(|| self.build(id, vars));
        let mut calls = 0;
        contract.walk(&mut |part| calls += usize::from(matches!(part.kind, ExprKind::Call(..))));
        // A seal must be made once, for its values to be recognised wherever they come back.
        let name = match &self.shapes[id] {
            Shape::Sealed(spelling) => format!("{}-contract", dotted(spelling)),
            Shape::Ref(_) => "ref-contract".to_owned(),
            _ if calls > LARGEST_INLINE => format!("contract-{}", self.named.len() + 1),
            _ => return contract,
        };
        let var = vars.fresh(Symbol::new(&name), Span::NONE);
        self.named.insert(id, var);
        self.definitions.push(Statement::Define(Binding::single(var, contract, Span::NONE)));
        Expr::var(var, Span::NONE)
    }

    fn build(&mut self, id: ShapeId, vars: &mut Vars) -> Expr {
        let call = |name: &str, operands: Vec<Expr>| Expr::call_global(name, operands, Span::NONE);
        let sealed = |name: &str| {
            call("sealed-contract", vec![Expr::constant(Datum::string(name), Span::NONE)])
        };
        match &self.shapes[id] {
            Shape::Int => Expr::global("int-contract", Span::NONE),
            Shape::Bool => Expr::global("bool-contract", Span::NONE),
            Shape::Void => Expr::global("void-contract", Span::NONE),
            Shape::Foreign => Expr::global("any-contract", Span::NONE),
            Shape::Sealed(spelling) => sealed(&format!("a value of the opaque type {spelling}")),
            Shape::Ref(_) => sealed("a reference that typed code made for this type"),
            Shape::List(element) => call("list-contract", vec![self.contract(*element, vars)]),
            Shape::Pair(first, second) => call(
                "pair-contract",
                vec![self.contract(*first, vars), self.contract(*second, vars)],
            ),
            Shape::Procedure(parameters, result) => {
                let parameters = parameters.iter().map(|&it| self.contract(it, vars)).collect();
                call(
                    "procedure-contract",
                    vec![call("list", parameters), self.contract(*result, vars)],
                )
            }
        }
    }
}

/// `from m take t` as `m.t`.
fn dotted(spelling: &str) -> String {
    let words = spelling.split_whitespace().filter(|&word| word != "from" && word != "take");
    words.take(8).collect::<Vec<_>>().join(".")
}
