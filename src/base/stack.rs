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
    if pieces::is_nearly_used() { with_large_stack(step) } else { step() }
}

/// Runs a whole compilation, on a new piece of stack.
#[cold]
pub fn with_large_stack<T>(work: impl FnOnce() -> T) -> T {
    let (mut work, mut result) = (Some(work), None);
    pieces::on_new(&mut || result = work.take().map(|work| work()));
    result.expect("the work is run once")
}

#[cfg(not(target_family = "wasm"))]
mod pieces {
    #[inline]
    pub fn is_nearly_used() -> bool {
        stacker::remaining_stack().is_none_or(|left| left < 16 * super::MEBIBYTE)
    }

    /// `dyn`, so that `stacker` is compiled once and not for each walk.
    pub fn on_new(work: &mut dyn FnMut()) {
        stacker::grow(super::LARGE_STACK, work);
    }
}

/// A browser's stack cannot grow.
#[cfg(target_family = "wasm")]
mod pieces {
    pub fn is_nearly_used() -> bool {
        false
    }

    pub fn on_new(work: &mut dyn FnMut()) {
        work();
    }
}
