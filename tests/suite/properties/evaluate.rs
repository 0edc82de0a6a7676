//! An interpreter for generated programs. It shares no code with letstar, and keeps modules at run
//! time as tables, which letstar never does.

use std::cell::RefCell;
use std::fmt::{self, Display};
use std::rc::Rc;

use num_bigint::BigInt;

use super::generate_modules::Program;
use super::tree::{Body, Definition, Expr, Module};

#[derive(Debug, PartialEq)]
pub enum Stop {
    Fault,
    /// It may never end, or its numbers grow without bound.
    TooLong,
}

/// What the program prints, and why it stops early if it does.
pub fn evaluate(program: &Program) -> (String, Option<Stop>) {
    let mut machine = Machine { printed: String::new(), fuel: 100_000, depth: 0 };
    let scope =
        program.modules.iter().try_fold(Scope::default(), |scope, it| machine.module(it, &scope));
    let result = scope.and_then(|scope| machine.expr(&program.main, &scope));
    let stop = result.map(|value| machine.printed += &format!("{value}\n")).err();
    (machine.printed, stop)
}

#[derive(Clone)]
enum Value {
    Int(BigInt),
    Bool(bool),
    Void,
    Empty,
    Pair(Rc<(Value, Value)>),
    Ref(Rc<RefCell<Value>>),
    /// Its own name if it is recursive, its parameters, its body and its scope.
    Procedure(Option<String>, Vec<String>, Rc<Expr>, Scope),
    Module(Scope),
    ModuleProcedure(String, Rc<Body>, Scope),
}

#[derive(Clone, Default)]
struct Scope(Option<Rc<(String, Value, Scope)>>);

impl Scope {
    fn with(&self, name: &str, value: Value) -> Scope {
        Scope(Some(Rc::new((name.to_owned(), value, self.clone()))))
    }

    fn get(&self, name: &str) -> Value {
        let (here, value, outer) = self.0.as_deref().expect(name);
        if here == name { value.clone() } else { outer.get(name) }
    }
}

/// Modules have a space of names of their own.
fn as_module(name: &str) -> String {
    format!("module {name}")
}

struct Machine {
    printed: String,
    fuel: usize,
    depth: usize,
}

impl Machine {
    fn module(&mut self, module: &Module, scope: &Scope) -> Result<Scope, Stop> {
        Ok(scope.with(&as_module(&module.name), self.body(&module.body, scope)?))
    }

    fn body(&mut self, body: &Body, scope: &Scope) -> Result<Value, Stop> {
        match body {
            Body::Definitions(_, definitions) => {
                let define = |scope: Scope, definition: &Definition| match definition {
                    Definition::Value(name, value) => {
                        Ok(scope.with(name, self.expr(value, &scope)?))
                    }
                    Definition::Module(module) => self.module(module, &scope),
                };
                definitions.iter().try_fold(scope.clone(), define).map(Value::Module)
            }
            Body::Procedure(name, _, body) => {
                Ok(Value::ModuleProcedure(name.clone(), body.clone(), scope.clone()))
            }
            Body::Alias(name) => Ok(scope.get(&as_module(name))),
            Body::Apply(operator, operand) => {
                let Value::ModuleProcedure(name, body, closed) = scope.get(&as_module(operator))
                else {
                    panic!()
                };
                self.body(&body, &closed.with(&as_module(&name), scope.get(&as_module(operand))))
            }
        }
    }

    fn all<'a>(
        &mut self,
        exprs: impl IntoIterator<Item = &'a Expr>,
        scope: &Scope,
    ) -> Result<Vec<Value>, Stop> {
        exprs.into_iter().map(|expr| self.expr(expr, scope)).collect()
    }

    fn expr(&mut self, expr: &Expr, scope: &Scope) -> Result<Value, Stop> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Stop::TooLong)?;
        Ok(match expr {
            Expr::Int(value) => Value::Int((*value).into()),
            Expr::Name(name) => scope.get(name),
            Expr::Member(module, name) => {
                let Value::Module(members) = scope.get(&as_module(module)) else { panic!() };
                members.get(name)
            }
            Expr::Primitive(name, operands) => {
                let operands = self.all(operands, scope)?;
                self.primitive(name, &operands)?
            }
            Expr::If(parts) => {
                let Value::Bool(test) = self.expr(&parts[0], scope)? else { panic!() };
                self.expr(&parts[if test { 1 } else { 2 }], scope)?
            }
            Expr::Let(bindings, body) => {
                let values = self.all(bindings.iter().map(|(_, value)| value), scope)?;
                let bound = bindings.iter().zip(values);
                self.expr(
                    body,
                    &bound.fold(scope.clone(), |scope, ((name, _), value)| scope.with(name, value)),
                )?
            }
            Expr::Unpair(first, second, parts) => {
                let Value::Pair(pair) = self.expr(&parts[0], scope)? else { panic!() };
                self.expr(
                    &parts[1],
                    &scope.with(first, pair.0.clone()).with(second, pair.1.clone()),
                )?
            }
            Expr::Begin(steps) => self.all(steps, scope)?.pop().unwrap(),
            Expr::Lambda(parameters, body) => {
                let names = parameters.iter().map(|(name, _)| name.clone()).collect();
                Value::Procedure(None, names, body.clone(), scope.clone())
            }
            Expr::Call(parts) => {
                let parts = self.all(parts, scope)?;
                self.call(&parts[0], &parts[1..])?
            }
            Expr::Letrec(name, parameter, body, user) => {
                let procedure = Value::Procedure(
                    Some(name.clone()),
                    vec![parameter.clone()],
                    body.clone(),
                    scope.clone(),
                );
                self.expr(user, &scope.with(name, procedure))?
            }
        })
    }

    fn call(&mut self, operator: &Value, operands: &[Value]) -> Result<Value, Stop> {
        let Value::Procedure(own_name, parameters, body, scope) = operator else { panic!() };
        let bound = own_name.iter().zip([operator]).chain(parameters.iter().zip(operands));
        let scope =
            bound.fold(scope.clone(), |scope, (name, value)| scope.with(name, value.clone()));
        self.depth += 1;
        let result = if self.depth > 40 { Err(Stop::TooLong) } else { self.expr(body, &scope) };
        self.depth -= 1;
        result
    }

    fn primitive(&mut self, name: &str, operands: &[Value]) -> Result<Value, Stop> {
        use Value::{Bool, Empty, Int, Pair, Ref, Void};
        let pair = |first: &Value, second: Value| Pair(Rc::new((first.clone(), second)));
        Ok(match (name, operands) {
            (_, [Int(large), ..]) if large.bits() > 2000 => return Err(Stop::TooLong),
            ("/", [_, Int(divisor)]) if *divisor == BigInt::ZERO => return Err(Stop::Fault),
            ("car", [Empty]) => return Err(Stop::Fault),
            ("+", [Int(a), Int(b)]) => Int(a + b),
            ("-", [Int(a), Int(b)]) => Int(a - b),
            ("*", [Int(a), Int(b)]) => Int(a * b),
            ("/", [Int(a), Int(b)]) => Int(a / b),
            ("zero?", [Int(a)]) => Bool(*a == BigInt::ZERO),
            ("less?", [Int(a), Int(b)]) => Bool(a < b),
            ("equal?", [Int(a), Int(b)]) => Bool(a == b),
            ("greater?", [Int(a), Int(b)]) => Bool(a > b),
            ("newpair" | "cons", [first, second]) => pair(first, second.clone()),
            ("list" | "emptylist", items) => {
                items.iter().rfold(Empty, |rest, item| pair(item, rest))
            }
            ("car", [Pair(pair)]) => pair.0.clone(),
            ("newref", [value]) => Ref(Rc::new(RefCell::new(value.clone()))),
            ("deref", [Ref(cell)]) => cell.borrow().clone(),
            ("setref", [Ref(cell), value]) => {
                cell.replace(value.clone());
                Void
            }
            ("print", [value]) => {
                self.printed += &format!("{value}\n");
                Void
            }
            _ => panic!("the generator misused {name}"),
        })
    }
}

impl Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Int(value) => write!(f, "{value}"),
            Value::Bool(value) => write!(f, "{}", if *value { "#t" } else { "#f" }),
            Value::Empty => write!(f, "()"),
            Value::Pair(pair) => match (&pair.1, pair.1.to_string()) {
                (Value::Empty, _) => write!(f, "({})", pair.0),
                (Value::Pair(_), rest) => write!(f, "({} {}", pair.0, &rest[1..]),
                (_, rest) => write!(f, "({} . {rest})", pair.0),
            },
            Value::Ref(_) => write!(f, "#<ref>"),
            Value::Procedure(..) => write!(f, "#<procedure>"),
            Value::Void | Value::Module(_) | Value::ModuleProcedure(..) => panic!("never printed"),
        }
    }
}
