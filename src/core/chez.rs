//! The procedures of Chez's own library, as `runtime/r6rs/chezscheme.txt` lists them.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::primitives::{self, Primitive, parse_arity};
use super::{Expr, ExprKind, Statement};
use crate::base::Symbol;

const TABLE: &str = include_str!("../../runtime/r6rs/chezscheme.txt");

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    /// It is R6RS's in a call with as many arguments as R6RS allows.
    MoreArguments,
    MoreKinds,
    Own,
    SinceVersion10,
}

pub struct Procedure {
    pub name: &'static str,
    pub standing: Standing,
    /// In the version that allows the most.
    pub arity: RangeInclusive<usize>,
}

struct Table {
    rows: Vec<Procedure>,
    by_name: FxHashMap<&'static str, usize>,
}

static PROCEDURES: LazyLock<Table> = LazyLock::new(|| {
    let mut table = Table { rows: Vec::new(), by_name: FxHashMap::default() };
    for section in TABLE.split("\n[").skip(1) {
        let standing = match section.split_once(']').map(|it| it.0) {
            Some("more arguments than in R6RS") => Standing::MoreArguments,
            Some("more kinds of argument than in R6RS") => Standing::MoreKinds,
            Some("10") => Standing::SinceVersion10,
            _ => Standing::Own,
        };
        for (names, arity) in section.lines().filter_map(|it| it.split_once(" : ")) {
            for name in names.split(' ') {
                let at = *table.by_name.entry(name).or_insert(table.rows.len());
                match table.rows.get_mut(at) {
                    Some(earlier) => earlier.arity = parse_arity(arity),
                    None => {
                        table.rows.push(Procedure { name, standing, arity: parse_arity(arity) })
                    }
                }
            }
        }
    }
    table
});

pub fn procedures() -> &'static [Procedure] {
    &PROCEDURES.rows
}

pub fn procedure(name: &str) -> Option<&'static Procedure> {
    PROCEDURES.by_name.get(name).map(|&at| &PROCEDURES.rows[at])
}

impl Procedure {
    /// R6RS's procedure of the same name, if Chez widens that.
    pub fn narrower(&self) -> Option<&'static Primitive> {
        if !matches!(self.standing, Standing::MoreArguments | Standing::MoreKinds) {
            return None;
        }
        primitives::named_in_r6rs(self.name)
    }
}

/// Puts R6RS's procedure in the place of each that Chez widens, except where only Chez's would do.
pub fn narrow(statements: &mut [Statement]) {
    let narrower = |expr: &Expr| match &expr.kind {
        ExprKind::Host(value) => value.as_chez_procedure()?.narrower(),
        _ => None,
    };
    let mut kept = FxHashSet::<*const Expr>::default();
    for statement in statements.iter() {
        statement.walk(&mut |expr| match &expr.kind {
            ExprKind::Call(operator, operands)
                if narrower(operator).is_some_and(|it| !it.arity.contains(&operands.len())) =>
            {
                kept.insert(&**operator);
            }
            ExprKind::Parameterize(form) => {
                kept.extend(form.settings.iter().map(|it| &it[0] as *const Expr))
            }
            _ => {}
        });
    }
    Statement::walk_all_mut(statements, &mut |expr| {
        if let Some(primitive) = narrower(expr).filter(|_| !kept.contains(&(expr as *const Expr))) {
            expr.kind = ExprKind::Global(primitive.global);
        }
    });
}

/// The first name in some code that Chez 9 lacks.
pub fn first_of_version_10(statements: &[Statement]) -> Option<Symbol> {
    let mut first = None;
    for statement in statements {
        statement.walk(&mut |expr| match &expr.kind {
            ExprKind::Host(value) if first.is_none() && value.needs_chez_10() => {
                first = Some(value.name)
            }
            _ => {}
        });
    }
    first
}
