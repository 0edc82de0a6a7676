//! Second entries to the commonest procedures, for calls whose number of operands is known.
//!
//! They are passed no count, and try small integers before anything else. Where the second operand
//! is 1 or 2, an entry has it built in, and is passed only the first.

use std::cmp::Ordering;

use marwood::error::Error;
use marwood::number::Number::Fixnum;
use marwood::vm::Vm;
use marwood::vm::vcell::VCell;

use super::{Call, Outcome, halt, numbers, objects};
use crate::core::{Expr, ExprKind};

macro_rules! arithmetic {
    ($($name:literal => $small:expr, $general:expr;)*) => {
        fn install_arithmetic(vm: &mut Vm) {
            $(
                vm.load_builtin(concat!("%", $name), |vm| {
                    let second = vm.pop()?;
                    binary($name, [vm.pop()?, second], $small, $general)
                });
                vm.load_builtin(concat!("%", $name, "1"), |vm| {
                    binary($name, [vm.pop()?, VCell::Number(Fixnum(1))], $small, $general)
                });
                vm.load_builtin(concat!("%", $name, "2"), |vm| {
                    binary($name, [vm.pop()?, VCell::Number(Fixnum(2))], $small, $general)
                });
            )*
        }

        fn find_arithmetic(name: &str, second: Option<usize>) -> Option<(Steps, usize)> {
            match (name, second) {
                $(
                    ($name, Some(1)) => Some((&[concat!("%", $name, "1")], 1)),
                    ($name, Some(2)) => Some((&[concat!("%", $name, "2")], 1)),
                    ($name, _) => Some((&[concat!("%", $name)], 2)),
                )*
                _ => None,
            }
        }
    };
}

arithmetic! {
    "+" => |a, b| a.checked_add(b).map(VCell::from), numbers::sum;
    "-" => |a, b| a.checked_sub(b).map(VCell::from), numbers::difference;
    "*" => |a, b| a.checked_mul(b).map(VCell::from), numbers::product_of_all;
    "=" => |a, b| Some((a == b).into()), |call| numbers::in_order(call, Ordering::is_eq);
    "<" => |a, b| Some((a < b).into()), |call| numbers::in_order(call, Ordering::is_lt);
    ">" => |a, b| Some((a > b).into()), |call| numbers::in_order(call, Ordering::is_gt);
    "<=" => |a, b| Some((a <= b).into()), |call| numbers::in_order(call, Ordering::is_le);
    ">=" => |a, b| Some((a >= b).into()), |call| numbers::in_order(call, Ordering::is_ge);
}

/// Entries to call in turn, each with what the one before gave.
type Steps = &'static [&'static str];

pub fn install(vm: &mut Vm) {
    install_arithmetic(vm);
    vm.load_builtin("%zero?", |vm| {
        let equal = |call: &Call| numbers::in_order(call, Ordering::is_eq);
        binary("zero?", [vm.pop()?, VCell::Number(Fixnum(0))], |a, b| Some((a == b).into()), equal)
    });
    vm.load_builtin("%car", |vm| general("car", &[vm.pop()?], objects::car));
    vm.load_builtin("%cdr", |vm| general("cdr", &[vm.pop()?], objects::cdr));
    vm.load_builtin("%null?", |vm| Ok(vm.pop()?.is_nil().into()));
    vm.load_builtin("%pair?", |vm| Ok(vm.pop()?.is_pair().into()));
    vm.load_builtin("%not", |vm| Ok(matches!(vm.pop()?, VCell::Bool(false)).into()));
}

/// The entries for a call, and how many of its operands they are passed.
pub fn find(name: &str, operands: &[Expr]) -> Option<(Steps, usize)> {
    let steps: Steps = match (name, operands) {
        ("zero?", [_]) => &["%zero?"],
        ("car", [_]) => &["%car"],
        ("cdr", [_]) => &["%cdr"],
        ("cadr", [_]) => &["%cdr", "%car"],
        ("cddr", [_]) => &["%cdr", "%cdr"],
        ("caddr", [_]) => &["%cdr", "%cdr", "%car"],
        ("null?", [_]) => &["%null?"],
        ("pair?", [_]) => &["%pair?"],
        ("not", [_]) => &["%not"],
        (_, [_, Expr { kind: ExprKind::Const(second), .. }]) => {
            return find_arithmetic(name, second.as_index());
        }
        (_, [_, _]) => return find_arithmetic(name, None),
        _ => return None,
    };
    Some((steps, 1))
}

#[inline(always)]
fn binary(
    name: &'static str,
    arguments: [VCell; 2],
    small: fn(i64, i64) -> Option<VCell>,
    body: fn(&Call) -> Outcome,
) -> Result<VCell, Error> {
    if let [VCell::Number(Fixnum(a)), VCell::Number(Fixnum(b))] = arguments
        && let Some(result) = small(a, b)
    {
        // They own nothing, and dropping a cell is a call.
        std::mem::forget(arguments);
        return Ok(result);
    }
    general(name, &arguments, body)
}

fn general(
    name: &'static str,
    arguments: &[VCell],
    body: fn(&Call) -> Outcome,
) -> Result<VCell, Error> {
    body(&Call { name, arguments }).map_err(halt)
}
