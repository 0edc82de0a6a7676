//! Lets code of the `Scheme` interface work with R7RS's, where the two meet in one program.

use rustc_hash::FxHashSet;

use crate::base::Symbol;
use crate::core::Statement;

/// Where a program mentions any of the first, the globals of the second give way to the third.
const UPGRADES: [(&[&str], &str, &str); 3] = [
    (HANDLERS, "error", "r7rs:error*"),
    (PROMISES, "make-delayed", "r7rs:make-lazy"),
    (PROMISES, "force", "r7rs:force"),
];

pub const HANDLERS: &[&str] = &[
    "r7rs:with-exception-handler",
    "r7rs:call-with-guard",
    "r7rs:guard",
    "r6rs:with-exception-handler",
];

pub const PROMISES: &[&str] =
    &["r7rs:force", "r7rs:promise?", "r7rs:make-promise", "r7rs:make-lazy-chain", "r7rs:delay"];

/// There is then one kind of error object and one kind of promise.
pub fn unify(code: &mut [Statement], globals: &FxHashSet<Symbol>) {
    let is_due = |signs: &[&str]| signs.iter().any(|&it| globals.contains(&it.into()));
    for (_, old, new) in UPGRADES.into_iter().filter(|it| is_due(it.0) && is_due(&[it.1])) {
        Statement::replace_global(code, old, new);
    }
}

/// For code that any other may join later.
pub fn unify_regardless(code: &mut [Statement]) {
    UPGRADES.into_iter().for_each(|(_, old, new)| Statement::replace_global(code, old, new));
}
