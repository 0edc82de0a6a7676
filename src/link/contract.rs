//! Builds the expression that makes the contract for a type. `runtime/contracts.scm` runs it.

use rustc_hash::FxHashMap;

use crate::base::{Symbol, deeper};
use crate::core::boundary::{Boundary, Shape, ShapeId};
use crate::core::{Binding, Expr, ExprKind, Statement, Var, Vars};
use crate::sexp::Datum;
use crate::source::Span;

/// A contract with more parts than this gets a name, so that types which share parts stay small.
const LARGEST_INLINE: usize = 12;

/// The contract of each abstract type that has one, by the type's spelling and origin.
pub type Seals = FxHashMap<(String, (Option<usize>, Span)), Var>;

pub struct Contracts<'a> {
    boundary: &'a Boundary,
    /// At the REPL, those that earlier entries made are here from the start.
    seals: Option<&'a mut Seals>,
    named: FxHashMap<ShapeId, Var>,
    /// The named contracts. They must run before any expression that was built here.
    pub definitions: Vec<Statement>,
}

impl<'a> Contracts<'a> {
    pub fn new(boundary: &'a Boundary, seals: Option<&'a mut Seals>) -> Self {
        Contracts { boundary, seals, named: FxHashMap::default(), definitions: Vec::new() }
    }

    pub fn contract(&mut self, id: ShapeId, vars: &mut Vars) -> Expr {
        let key = match &self.boundary.shapes[id] {
            Shape::Abstract { spelling, origin, .. } => Some((spelling.clone(), *origin)),
            _ => None,
        };
        if let Some(&var) = self.named.get(&id).or_else(|| self.seals.as_ref()?.get(key.as_ref()?))
        {
            return Expr::var(var, Span::NONE);
        }
        let contract = deeper(|| self.build(id, vars));
        let mut calls = 0;
        contract.walk(&mut |part| calls += usize::from(matches!(part.kind, ExprKind::Call(..))));
        // A seal must be made once, for its values to be recognised wherever they come back.
        let name = match &self.boundary.shapes[id] {
            Shape::Abstract { spelling, .. } => format!("{}-contract", dotted(spelling)),
            _ if calls > LARGEST_INLINE => format!("contract-{}", self.named.len() + 1),
            _ => return contract,
        };
        let var = vars.fresh(Symbol::new(&name), Span::NONE);
        self.named.insert(id, var);
        self.seals.iter_mut().for_each(|seals| seals.extend(key.clone().map(|key| (key, var))));
        self.definitions.push(Statement::Define(Binding::single(var, contract, Span::NONE)));
        // The parts of a variant may mention it.
        if let Some(cases) = self.boundary.variants.get(&id) {
            let mut operands = vec![Expr::var(var, Span::NONE)];
            for (name, parts) in cases {
                let parts = self.all(parts, vars);
                operands.push(call("list", [symbol(*name)].into_iter().chain(parts).collect()));
            }
            self.definitions.push(Statement::Eval(call("set-constructors!", operands)));
        }
        Expr::var(var, Span::NONE)
    }

    fn all(&mut self, ids: &[ShapeId], vars: &mut Vars) -> Vec<Expr> {
        ids.iter().map(|&it| self.contract(it, vars)).collect()
    }

    fn build(&mut self, id: ShapeId, vars: &mut Vars) -> Expr {
        let constant = |datum| Expr::constant(datum, Span::NONE);
        match &self.boundary.shapes[id] {
            Shape::Int => Expr::global("int-contract", Span::NONE),
            Shape::Bool => Expr::global("bool-contract", Span::NONE),
            Shape::Void => Expr::global("void-contract", Span::NONE),
            Shape::String => Expr::global("string-contract", Span::NONE),
            Shape::Exception => Expr::global("exception-contract", Span::NONE),
            Shape::Foreign => Expr::global("any-contract", Span::NONE),
            Shape::Variable(number) => {
                call("variable-contract", vec![constant(Datum::index(*number))])
            }
            Shape::Abstract { spelling, is_foreign, .. } => {
                let kind = if self.boundary.variants.contains_key(&id) {
                    "variant"
                } else {
                    "opaque type"
                };
                let expected =
                    constant(Datum::string(&format!("a value of the {kind} {spelling}")));
                call(
                    if *is_foreign { "foreign-contract" } else { "sealed-contract" },
                    vec![expected],
                )
            }
            Shape::Applied(head, arguments) => {
                call("applied-contract", self.all(&[&[*head], &arguments[..]].concat(), vars))
            }
            Shape::Ref(content) => call("ref-contract", self.all(&[*content], vars)),
            Shape::List(element) => call("list-contract", self.all(&[*element], vars)),
            Shape::Pair(first, second) => call("pair-contract", self.all(&[*first, *second], vars)),
            Shape::Tuple(parts) => call("tuple-contract", self.all(parts, vars)),
            Shape::Record(fields) => {
                let (names, parts): (Vec<Symbol>, Vec<ShapeId>) = fields.iter().copied().unzip();
                let names = constant(Datum::list(names.into_iter().map(Datum::Symbol)));
                call("record-contract", [names].into_iter().chain(self.all(&parts, vars)).collect())
            }
            Shape::Procedure(parameters, result) => {
                let parameters = call("list", self.all(parameters, vars));
                call("procedure-contract", vec![parameters, self.contract(*result, vars)])
            }
        }
    }
}

fn call(name: &str, operands: Vec<Expr>) -> Expr {
    Expr::call_global(name, operands, Span::NONE)
}

fn symbol(name: Symbol) -> Expr {
    Expr::constant(Datum::Symbol(name), Span::NONE)
}

/// `from m take t` as `m.t`.
fn dotted(spelling: &str) -> String {
    let words = spelling.split_whitespace().filter(|&word| word != "from" && word != "take");
    words.take(8).collect::<Vec<_>>().join(".")
}
