//! Room for recursion over deeply nested programs.

/// How deeply source text may nest. Parsers refuse anything deeper.
pub const MAX_NESTING: usize = 100_000;

const MEBIBYTE: usize = 1 << 20;
/// The room is for recursion that cannot call [`deeper`]: dropping a tree, and code in other
/// crates. Pages that are never touched cost nothing.
pub(super) const LARGE_STACK: usize = 128 * MEBIBYTE;

/// Runs one level of a recursive walk, on a new piece of stack if this one is nearly used up.
#[inline]
pub fn deeper<T>(step: impl FnOnce() -> T) -> T {
    with_room(16 * MEBIBYTE, LARGE_STACK, step)
}

/// Runs a whole compilation.
pub fn with_large_stack<T>(work: impl FnOnce() -> T) -> T {
    with_room(usize::MAX, LARGE_STACK, work)
}

/// Moves to a new piece of stack if less than `needed` is left. A browser's stack cannot grow.
#[inline]
fn with_room<T>(needed: usize, piece: usize, work: impl FnOnce() -> T) -> T {
    #[cfg(not(target_family = "wasm"))]
    return stacker::maybe_grow(needed, piece, work);
    #[cfg(target_family = "wasm")]
    {
        let _ = (needed, piece);
        work()
    }
}
