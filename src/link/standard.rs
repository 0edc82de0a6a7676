//! Lets code of the `Scheme` interface work with R7RS's, where the two meet in one program.

use crate::core::{Needs, Statement};

/// Where a program has the need, the first global gives way to the second.
const UPGRADES: [(Needs, &str, &str); 3] = [
    (Needs::HANDLERS, "error", "r7rs:error*"),
    (Needs::PROMISES, "make-delayed", "r7rs:make-lazy"),
    (Needs::PROMISES, "force", "r7rs:force"),
];

/// There is then one kind of error object and one kind of promise.
pub fn unify(code: &mut [Statement], needs: Needs) {
    for (_, old, new) in UPGRADES.into_iter().filter(|it| needs.contains(it.0)) {
        Statement::replace_global(code, old, new);
    }
}
