//! Interned names.

use std::cell::RefCell;
use std::fmt;
use std::mem::ManuallyDrop;

use rustc_hash::{FxBuildHasher, FxHashMap};

/// A name that is cheap to copy, compare and hash. It has a meaning only on the thread that made it,
/// and in the jobs that this thread then starts with [`super::in_parallel`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Symbol(u32);

#[derive(Clone, Default)]
pub(super) struct Interner {
    symbols: FxHashMap<&'static str, Symbol>,
    texts: Vec<&'static str>,
    bytes: usize,
}

thread_local! {
    /// With nothing to set up or to drop, each use of it is a plain load.
    static INTERNER: ManuallyDrop<RefCell<Interner>> = const {
        let symbols = FxHashMap::with_hasher(FxBuildHasher);
        ManuallyDrop::new(RefCell::new(Interner { symbols, texts: Vec::new(), bytes: 0 }))
    };
}

impl Interner {
    pub fn of_this_thread() -> Self {
        INTERNER.with(|it| it.borrow().clone())
    }

    pub fn give_to_this_thread(self) {
        INTERNER.with(|it| *it.borrow_mut() = self);
    }
}

impl Symbol {
    pub fn new(text: &str) -> Self {
        INTERNER.with(|interner| {
            let interner = &mut *interner.borrow_mut();
            if let Some(&symbol) = interner.symbols.get(text) {
                return symbol;
            }
            let symbol = Symbol(interner.texts.len() as u32);
            // Each distinct name is kept for good, so that `as_str` needs no lifetime.
            let text: &'static str = Box::leak(text.into());
            interner.texts.push(text);
            interner.bytes += text.len();
            interner.symbols.insert(text, symbol);
            symbol
        })
    }

    #[inline]
    pub fn as_str(self) -> &'static str {
        INTERNER.with(|interner| interner.borrow().texts[self.index()])
    }

    /// A small number, for tables indexed by name. It depends on what was read earlier, so it
    /// must never decide the order of any output.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The inverse of [`Symbol::index`].
    pub fn from_index(index: usize) -> Self {
        Symbol(index as u32)
    }

    /// The length of all their texts.
    pub fn bytes() -> usize {
        INTERNER.with(|interner| interner.borrow().bytes)
    }

    /// How many there are.
    pub fn count() -> usize {
        INTERNER.with(|interner| interner.borrow().texts.len())
    }
}

impl From<&str> for Symbol {
    fn from(text: &str) -> Self {
        Symbol::new(text)
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
