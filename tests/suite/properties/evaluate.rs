//! An interpreter for generated programs. It shares no code with letstar, and keeps modules at run
//! time as tables, which letstar never does.

use std::cell::RefCell;
use std::fmt::{self, Display};
use std::rc::Rc;

use num_bigint::BigInt;

use super::generate_modules::Program;
use super::tree::{Body, Definition, Expr, Module, Pattern};

#[derive(Debug, PartialEq)]
pub enum Stop {
    Fault,
    /// It may never end, or its numbers grow without bound.
    TooLong,
}

/// What the program prints, and why it stops early if it does.
pub fn evaluate(program: &Program) -> (String, Option<Stop>) {
    let mut machine =
        Machine { printed: String::new(), fuel: 100_000, depth: 0, raised: None, exceptions: 0 };
    let scope = program
        .modules
        .iter()
        .try_fold(Scope::default().with("true", Value::Bool(true)), |scope, it| {
            machine.module(it, &scope)
        });
    let result = scope.and_then(|scope| machine.expr(&program.main, &scope));
    let stop = result.map(|value| machine.printed += &format!("{value}\n")).err();
    (machine.printed, stop)
}

#[derive(Clone)]
enum Value {
    Int(BigInt),
    Bool(bool),
    Void,
    Text(String),
    /// A constructor's name, or nothing for a tuple; and the parts.
    Made(String, Vec<Value>),
    Record(Vec<(&'static str, Value)>),
    /// `wrap` or `unwrap`, and whether a box is a record.
    Boxing(&'static str, bool),
    Empty,
    Pair(Rc<(Value, Value)>),
    Ref(Rc<RefCell<Value>>),
    /// Its own name if it is recursive, its parameters, its body and its scope.
    Procedure(Option<String>, Vec<String>, Rc<Expr>, Scope),
    Module(Scope),
    ModuleProcedure(String, Rc<Body>, Scope),
}

#[derive(Clone, Default)]
struct Scope(Option<Rc<(String, RefCell<Value>, Scope)>>);

impl Scope {
    fn with(&self, name: &str, value: Value) -> Scope {
        Scope(Some(Rc::new((name.to_owned(), value.into(), self.clone()))))
    }

    fn get(&self, name: &str) -> Value {
        self.cell(name).borrow().clone()
    }

    fn cell(&self, name: &str) -> &RefCell<Value> {
        let (here, value, outer) = self.0.as_deref().expect(name);
        if here == name { value } else { outer.cell(name) }
    }

    /// A module's exception is known by the number that it got when its definition ran.
    fn tag(&self, constructor: &str) -> String {
        let Some(module) = constructor.strip_suffix(".Local") else {
            return constructor.rsplit('.').next().unwrap().to_owned();
        };
        let Value::Module(members) = self.get(&as_module(module)) else { panic!() };
        members.get("Local").to_string()
    }

    /// With the pattern's variables, if it matches.
    fn matching(&self, pattern: &Pattern, value: &Value) -> Option<Scope> {
        let (patterns, parts) = match (pattern, value) {
            (Pattern::Any, _) => return Some(self.clone()),
            (Pattern::Name(name), _) => return Some(self.with(name, value.clone())),
            (Pattern::Literal(literal), Value::Bool(value)) => {
                return (literal.to_string() == value.to_string()).then(|| self.clone());
            }
            (Pattern::Literal(literal), _) => {
                return (literal.to_string() == value.to_string()).then(|| self.clone());
            }
            (Pattern::Made(name, parts), Value::Empty) if name == "emptylist" => {
                (parts, Vec::new())
            }
            (Pattern::Made(name, parts), Value::Pair(pair)) if name != "emptylist" => {
                (parts, vec![pair.0.clone(), pair.1.clone()])
            }
            (Pattern::Or(sides), _) => return sides.iter().find_map(|it| self.matching(it, value)),
            (Pattern::Guarded(inner, _), _) => return self.matching(inner, value),
            (Pattern::Made(name, parts), Value::Made(tag, values)) if self.tag(name) == *tag => {
                (parts, values.clone())
            }
            _ => return None,
        };
        patterns
            .iter()
            .zip(parts)
            .try_fold(self.clone(), |scope, (it, part)| scope.matching(it, &part))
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
    /// What the latest fault is, to a `try`.
    raised: Option<Value>,
    /// How many have been made.
    exceptions: usize,
}

impl Machine {
    fn module(&mut self, module: &Module, scope: &Scope) -> Result<Scope, Stop> {
        Ok(scope.with(&as_module(&module.name), self.body(&module.body, scope)?))
    }

    fn body(&mut self, body: &Body, scope: &Scope) -> Result<Value, Stop> {
        match body {
            Body::Definitions(_, definitions) => {
                let define = |scope: Scope, definition: &Definition| match definition {
                    Definition::Exception => {
                        self.exceptions += 1;
                        Ok(scope.with("Local", Value::Int(self.exceptions.into())))
                    }
                    Definition::Value(name, value) | Definition::Override(name, value) => {
                        Ok(scope.with(name, self.expr(value, &scope)?))
                    }
                    Definition::Module(module) => self.module(module, &scope),
                    &Definition::Common(is_record) => Ok(scope
                        .with("wrap", Value::Boxing("wrap", is_record))
                        .with("unwrap", Value::Boxing("unwrap", is_record))
                        .with("one", Value::Int(1.into()))),
                };
                definitions.iter().try_fold(scope.clone(), define).map(Value::Module)
            }
            Body::Procedure(name, _, body) => {
                Ok(Value::ModuleProcedure(name.clone(), body.clone(), scope.clone()))
            }
            Body::Alias(name) => Ok(scope.get(&as_module(name))),
            Body::Inferred(body) | Body::Packed(body, _) => self.body(body, scope),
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
            Expr::Text(text) => Value::Text(text.to_string()),
            Expr::Construct(name, parts) => Value::Made(scope.tag(name), self.all(parts, scope)?),
            Expr::Tuple(parts) => Value::Made(String::new(), self.all(parts, scope)?),
            Expr::Record(fields) => Value::Record(
                ["b", "a"].into_iter().zip(self.all(&**fields, scope)?).rev().collect(),
            ),
            Expr::Field(record, name) => {
                let Value::Record(fields) = scope.get(record) else { panic!() };
                fields.into_iter().find(|(it, _)| it == name).unwrap().1
            }
            Expr::Case(subject, arms) => {
                let value = self.expr(subject, scope)?;
                self.arms(arms, &value, scope)?.unwrap()
            }
            Expr::Try(body, arms) => match self.expr(body, scope) {
                Err(Stop::Fault) => {
                    let raised = self.raised.clone().unwrap();
                    let handled = self.arms(arms, &raised, scope)?;
                    handled.ok_or_else(|| self.raise(raised))?
                }
                other => other?,
            },
            Expr::LetModule(name, module, body) => {
                let module = self.body(module, scope)?;
                self.expr(body, &scope.with(&as_module(name), module))?
            }
            Expr::Cond(clauses) => {
                for [test, result] in clauses {
                    if let Value::Bool(true) = self.expr(test, scope)? {
                        return self.expr(result, scope);
                    }
                }
                return Err(self.raise(Value::Made("Failure".into(), vec![Value::Void])));
            }
            Expr::Assign(name, value) => {
                scope.cell(name).replace(self.expr(value, scope)?);
                Value::Void
            }
            Expr::Open(module, body) => {
                let Value::Module(members) = scope.get(&as_module(module)) else { panic!() };
                self.expr(body, &members)?
            }
            Expr::Primitive(word @ ("and" | "or"), operands) => {
                match self.expr(&operands[0], scope)? {
                    Value::Bool(first) if first == (*word == "or") => Value::Bool(first),
                    _ => self.expr(&operands[1], scope)?,
                }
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

    fn raise(&mut self, exception: Value) -> Stop {
        self.raised = Some(exception);
        Stop::Fault
    }

    /// The result of the first arm that takes the value.
    fn arms(
        &mut self,
        arms: &[(Pattern, Expr)],
        value: &Value,
        scope: &Scope,
    ) -> Result<Option<Value>, Stop> {
        for (pattern, result) in arms {
            let Some(inside) = scope.matching(pattern, value) else { continue };
            if let Pattern::Guarded(_, test) = pattern
                && let Value::Bool(false) = self.expr(test, &inside)?
            {
                continue;
            }
            return self.expr(result, &inside).map(Some);
        }
        Ok(None)
    }

    fn call(&mut self, operator: &Value, operands: &[Value]) -> Result<Value, Stop> {
        match (operator, operands) {
            (Value::Boxing("wrap", true), [it]) => {
                return Ok(Value::Record(vec![("it", it.clone())]));
            }
            (Value::Boxing("wrap", false), _) => {
                return Ok(Value::Made("It".into(), operands.to_vec()));
            }
            (Value::Boxing(..), [Value::Record(fields)]) => return Ok(fields[0].1.clone()),
            (Value::Boxing(..), [Value::Made(_, parts)]) => return Ok(parts[0].clone()),
            _ => {}
        }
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
        use Value::{Bool, Empty, Int, Pair, Ref, Text, Void};
        let pair = |first: &Value, second: Value| Pair(Rc::new((first.clone(), second)));
        Ok(match (name, operands) {
            (_, [Int(large), ..]) if large.bits() > 2000 => return Err(Stop::TooLong),
            ("/", [_, Int(divisor)]) if *divisor == BigInt::ZERO => {
                return Err(self.raise(Value::Made("DivisionByZero".into(), Vec::new())));
            }
            ("raise", [exception]) => return Err(self.raise(exception.clone())),
            ("car", [Empty]) => return Err(self.raise(Value::Made("Empty".into(), Vec::new()))),
            (_, [Text(long), ..]) if long.len() > 2000 => return Err(Stop::TooLong),
            ("not", [Bool(a)]) => Bool(!a),
            ("show", [Int(a)]) => Text(a.to_string()),
            ("concat", [Text(a), Text(b)]) => Text(format!("{a}{b}")),
            ("compare", [Text(a), Text(b)]) => Int((a.cmp(b) as i8).into()),
            ("substring", [Text(a), Int(from), Int(to)]) => Text(
                a.chars().take(to.try_into().unwrap()).skip(from.try_into().unwrap()).collect(),
            ),
            ("print", [Text(text)]) => {
                self.printed += &format!("{text}\n");
                Void
            }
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
            Value::Procedure(..) | Value::Boxing(..) => write!(f, "#<procedure>"),
            Value::Text(text) => write!(f, "{text:?}"),
            Value::Made(name, parts) => {
                match Vec::from_iter(parts.iter().map(Value::to_string)).join(", ") {
                    parts if name.is_empty() => write!(f, "<{parts}>"),
                    parts => write!(f, "{name}({parts})"),
                }
            }
            Value::Record(fields) => {
                let fields =
                    Vec::from_iter(fields.iter().map(|(name, it)| format!("{name} = {it}")));
                write!(f, "{{{}}}", fields.join("; "))
            }
            Value::Void | Value::Module(_) | Value::ModuleProcedure(..) => panic!("never printed"),
        }
    }
}
