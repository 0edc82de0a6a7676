//! Calls, and the procedures that have instructions of their own.

use super::{Compiler, Destination, Jumps};
use crate::core::{Expr, ExprKind};
use crate::engine::builtins;
use crate::engine::code::ordering::{EQUAL, GREATER, LESS, UNORDERED};
use crate::engine::code::{BuiltinId, FIRST_ARGUMENT, Instruction, PROCEDURE, Rare, Register};
use crate::engine::library::path_of_cxr;
use crate::engine::value::Value;
use crate::sexp::{Datum, Number};

fn small_constant(expr: &Expr) -> Option<i32> {
    match expr.kind {
        ExprKind::Const(Datum::Number(Number::Small(value))) => value.try_into().ok(),
        _ => None,
    }
}

fn builtin_named(name: &str) -> BuiltinId {
    builtins::find(name).expect("an instruction stands for a built-in procedure")
}

impl Compiler<'_> {
    pub(super) fn call(
        &mut self,
        call: &Expr,
        operator: &Expr,
        operands: &[Expr],
        destination: Destination,
    ) {
        match operator.kind {
            ExprKind::Var(name) if self.loops.contains_key(&name) => {
                return self.jump_back(name, operands);
            }
            ExprKind::Global(name) => {
                if let Some(failures) = self.inline_test(call, false) {
                    self.constant(Value::TRUE, destination);
                    return self.or_false(failures, destination);
                } else if self.inline(name.as_str(), operands, destination).is_some() {
                    return;
                }
            }
            _ => {}
        }
        self.general_call(operator, operands.iter(), destination);
    }

    /// Operands run from left to right, and then the operator.
    pub(super) fn general_call<'e>(
        &mut self,
        operator: &Expr,
        operands: impl ExactSizeIterator<Item = &'e Expr>,
        destination: Destination,
    ) {
        let (frame, count, place) =
            (self.take(FIRST_ARGUMENT as usize), operands.len(), self.place);
        operands.for_each(|it| _ = self.push(it));
        let slot = match operator.kind {
            ExprKind::Global(name) => Some(self.machine.library_slot(name)),
            ExprKind::Var(var) if !self.locals.contains_key(&var) => Some(self.slot(var)),
            _ => None,
        };
        let global = slot.zip(u16::try_from(count).ok());
        if global.is_none() {
            self.expr(operator, Destination::Register(frame + PROCEDURE));
        }
        let is_tail = destination == Destination::Return;
        self.emit(match global {
            Some((slot, count)) if is_tail => {
                Instruction::TailCallGlobal { frame, count, slot, place }
            }
            Some((slot, count)) => Instruction::CallGlobal { frame, count, slot },
            None if is_tail => Instruction::TailCall { frame, count: count as u32, place },
            None => Instruction::Call { frame, count: count as u32 },
        });
        if !is_tail {
            self.deliver(frame, destination);
        }
    }

    fn operands<const N: usize>(&mut self, operands: [&Expr; N]) -> [Register; N] {
        operands.map(|it| self.operand(it))
    }

    /// Writes nothing and gives nothing if this needs a call.
    fn inline(&mut self, name: &str, operands: &[Expr], destination: Destination) -> Option<()> {
        match (name, operands) {
            ("+" | "-" | "*" | "/", [first, between @ .., last]) => {
                let (partial, mut a) = (self.scope.free, self.operand(first));
                for operand in between {
                    self.arithmetic(name, a, operand, Destination::Register(partial));
                    self.scope.free = partial;
                    a = self.take(1);
                }
                self.arithmetic(name, a, last, destination);
            }
            ("cons", [a, b]) => {
                let [a, b] = self.operands([a, b]);
                self.produce(destination, |to| Instruction::Cons { to, a, b });
            }
            ("vector-ref", [vector, index]) => {
                let ([vector, index], general) =
                    (self.operands([vector, index]), builtin_named(name));
                self.produce(destination, |to| Instruction::VectorRef {
                    general,
                    to,
                    vector,
                    index,
                });
            }
            ("vector-set!", [vector, index, item]) => {
                let [vector, index, from] = self.operands([vector, index, item]);
                self.emit(Instruction::VectorSet {
                    general: builtin_named(name),
                    vector,
                    index,
                    from,
                });
                self.constant(Value::VOID, destination);
            }
            (_, [pair]) if path_of_cxr(name).is_some() => {
                let mut pair = self.operand(pair);
                for (left, letter) in path_of_cxr(name)?.bytes().enumerate().rev() {
                    let (offset, general) = if letter == b'a' { (0, "car") } else { (1, "cdr") };
                    let (general, between) = (builtin_named(general), self.take(1));
                    let destination =
                        if left == 0 { destination } else { Destination::Register(between) };
                    self.produce(destination, |to| Instruction::Part { general, offset, to, pair });
                    pair = between;
                }
            }
            _ if name.starts_with('%') && builtins::find(name).is_none() => {
                self.intrinsic(name, operands, destination)?;
            }
            _ => self.builtin(builtins::find(name)?, operands, destination)?,
        }
        Some(())
    }

    fn arithmetic(&mut self, name: &str, a: Register, operand: &Expr, destination: Destination) {
        let general = builtin_named(name);
        if let (Some(b), "+" | "-") = (small_constant(operand), name) {
            let is_negated = name == "-";
            return self.produce(destination, |to| Instruction::AddSmall {
                general,
                is_negated,
                to,
                a,
                b,
            });
        }
        let b = self.operand(operand);
        self.produce(destination, |to| match name {
            "+" => Instruction::Add { general, to, a, b },
            "-" => Instruction::Subtract { general, to, a, b },
            "*" => Instruction::Multiply { general, to, a, b },
            _ => Instruction::Divide { general, to, a, b },
        });
    }

    fn builtin(
        &mut self,
        id: BuiltinId,
        operands: &[Expr],
        destination: Destination,
    ) -> Option<()> {
        let count = Some(operands.len()).filter(|&it| builtins::all()[id as usize].takes(it))?;
        if count <= 2 {
            let [a, b] = [0, 1].map(|at| operands.get(at).map_or(0, |it| self.operand(it)));
            self.produce(destination, |to| Instruction::Builtin {
                id,
                count: count as u8,
                to,
                a,
                b,
            });
        } else {
            let first = self.scope.free;
            operands.iter().for_each(|it| _ = self.push(it));
            self.produce(destination, |to| Instruction::BuiltinOfMany {
                id,
                to,
                first,
                count: count as u32,
            });
        }
        Some(())
    }

    /// What only `runtime/builtin` can name.
    fn intrinsic(&mut self, name: &str, operands: &[Expr], destination: Destination) -> Option<()> {
        match (name, operands) {
            ("%tail-apply", [procedure, list]) => {
                let [procedure, arguments] = self.operands([procedure, list]);
                self.emit(Instruction::Rare(Rare::Apply { procedure, arguments }));
            }
            ("%capture", []) => {
                let to = self.take(1);
                self.emit(Instruction::Rare(Rare::Capture { to }));
                self.deliver(to, destination);
            }
            ("%resume", [continuation, result]) => {
                let [continuation, result] = self.operands([continuation, result]);
                self.emit(Instruction::Rare(Rare::Resume { continuation, result }));
            }
            ("%ask", [question, subject]) => {
                let [question, subject] = self.operands([question, subject]);
                self.produce(destination, |to| {
                    Instruction::Rare(Rare::Ask { to, question, subject })
                });
            }
            ("%set!", [Expr { kind: ExprKind::Global(name), .. }, value]) => {
                let (from, slot) = (self.operand(value), self.machine.library_slot(*name));
                self.emit(Instruction::Store { from, slot });
                self.constant(Value::VOID, destination);
            }
            _ => return None,
        }
        Some(())
    }

    /// As [`Compiler::branch`], if the test is a call of a predicate that has a jump of its own.
    pub(super) fn inline_test(&mut self, test: &Expr, when: bool) -> Option<Jumps> {
        let ExprKind::Call(operator, operands) = &test.kind else { return None };
        let ExprKind::Global(name) = operator.kind else { return None };
        let mask = |holding: u8| {
            if when { holding } else { holding ^ (LESS | EQUAL | GREATER | UNORDERED) }
        };
        let instruction = match (name.as_str(), &operands[..]) {
            ("not", [test]) => return Some(self.branch(test, !when)),
            ("pair?", [test]) => {
                Instruction::JumpIfPair { when, test: self.operand(test), target: 0 }
            }
            ("null?", [test]) => {
                let test = self.operand(test);
                return Some(vec![self.jump_if_constant(test, Value::NIL, when)]);
            }
            ("eq?" | "eqv?", [a, Expr { kind: ExprKind::Const(b), .. }]) => {
                let (a, b) = (self.operand(a), self.machine.heap.datum(b));
                return Some(vec![self.jump_if_constant(a, b, when)]);
            }
            ("eq?" | "eqv?", [a, b]) => {
                let [a, b] = self.operands([a, b]);
                Instruction::JumpIfSame { when, a, b, target: 0 }
            }
            (name @ "zero?", [a]) => {
                // The general procedure takes no notice of the 0.
                let (general, a) = (builtin_named(name), self.operand(a));
                Instruction::CompareSmall { mask: mask(EQUAL), general, a, b: 0, target: 0 }
            }
            (name @ ("=" | "<" | ">" | "<=" | ">="), [a, b]) => {
                let signs = [('<', LESS), ('=', EQUAL), ('>', GREATER)];
                let mask = mask(signs.iter().filter(|it| name.contains(it.0)).map(|it| it.1).sum());
                let (general, a) = (builtin_named(name), self.operand(a));
                match small_constant(b) {
                    Some(b) => Instruction::CompareSmall { mask, general, a, b, target: 0 },
                    None => {
                        Instruction::Compare { mask, general, a, b: self.operand(b), target: 0 }
                    }
                }
            }
            _ => return None,
        };
        Some(vec![self.emit(instruction)])
    }
}
