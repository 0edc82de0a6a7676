//! Interned names.

use std::cell::RefCell;
use std::fmt;
use std::marker::PhantomData;

use rustc_hash::FxHashMap;

/// A name that is cheap to copy, compare and hash. It belongs to the thread that made it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Symbol(u32, PhantomData<*const ()>);

#[derive(Default)]
struct Interner {
    symbols: FxHashMap<&'static str, Symbol>,
    texts: Vec<&'static str>,
}

thread_local! {
    static INTERNER: RefCell<Interner> = RefCell::default();
}

impl Symbol {
    pub fn new(text: &str) -> Self {
        INTERNER.with_borrow_mut(|interner| {
            if let Some(&symbol) = interner.symbols.get(text) {
                return symbol;
            }
            let symbol = Symbol(interner.texts.len() as u32, PhantomData);
            // Each distinct name is kept for good, so that `as_str` needs no lifetime.
            let text: &'static str = Box::leak(text.into());
            interner.texts.push(text);
            interner.symbols.insert(text, symbol);
            symbol
        })
    }

    pub fn as_str(self) -> &'static str {
        INTERNER.with_borrow(|interner| interner.texts[self.index()])
    }

    /// A small number, for tables indexed by name. It depends on what was read earlier, so it
    /// must never decide the order of any output.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The inverse of [`Symbol::index`].
    pub fn from_index(index: usize) -> Self {
        Symbol(index as u32, PhantomData)
    }

    /// How many there are.
    pub fn count() -> usize {
        INTERNER.with_borrow(|interner| interner.texts.len())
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
