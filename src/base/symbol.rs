//! Interned names.

use std::cell::RefCell;
use std::fmt;
use std::mem::ManuallyDrop;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap};

/// A name that is cheap to copy, compare and hash. It means the same on every thread.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Symbol(u32);

struct Table {
    symbols: FxHashMap<&'static str, Symbol>,
    texts: Vec<&'static str>,
}

/// The part of [`SHARED`] that one thread has used, which it reads without a lock.
struct Local {
    table: Table,
    /// The length of the texts in `table.symbols`.
    bytes: usize,
}

static SHARED: Mutex<Table> = Mutex::new(Table::new());

thread_local! {
    /// With nothing to set up or to drop, each use of it is a plain load.
    static LOCAL: ManuallyDrop<RefCell<Local>> =
        const { ManuallyDrop::new(RefCell::new(Local { table: Table::new(), bytes: 0 })) };
}

impl Table {
    const fn new() -> Self {
        Table { symbols: FxHashMap::with_hasher(FxBuildHasher), texts: Vec::new() }
    }

    fn shared() -> MutexGuard<'static, Table> {
        SHARED.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn intern(&mut self, text: &str) -> Symbol {
        if let Some(&symbol) = self.symbols.get(text) {
            return symbol;
        }
        let symbol = Symbol(self.texts.len() as u32);
        // Each distinct name is kept for good, so that `as_str` needs no lifetime.
        let text: &'static str = Box::leak(text.into());
        self.texts.push(text);
        self.symbols.insert(text, symbol);
        symbol
    }

    fn catch_up(&mut self, shared: &Table) {
        self.texts.extend(&shared.texts[self.texts.len()..]);
    }
}

/// Frees this thread's copy of the table, which nothing drops when the thread ends.
pub(super) fn release_local_table() {
    LOCAL.with(|local| local.borrow_mut().table = Table::new());
}

impl Symbol {
    pub fn new(text: &str) -> Self {
        LOCAL.with(|local| {
            let Local { table, bytes } = &mut *local.borrow_mut();
            if let Some(&symbol) = table.symbols.get(text) {
                return symbol;
            }
            let mut shared = Table::shared();
            let symbol = shared.intern(text);
            table.catch_up(&shared);
            table.symbols.insert(table.texts[symbol.index()], symbol);
            *bytes += text.len();
            symbol
        })
    }

    #[inline]
    pub fn as_str(self) -> &'static str {
        let known = LOCAL.with(|local| local.borrow().table.texts.get(self.index()).copied());
        known.unwrap_or_else(|| self.text_from_another_thread())
    }

    #[cold]
    fn text_from_another_thread(self) -> &'static str {
        LOCAL.with(|local| {
            let table = &mut local.borrow_mut().table;
            table.catch_up(&Table::shared());
            table.texts[self.index()]
        })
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

    /// The length of the texts of those that this thread has asked for.
    pub fn bytes() -> usize {
        LOCAL.with(|local| local.borrow().bytes)
    }

    /// How many this thread has asked for.
    pub fn count() -> usize {
        LOCAL.with(|local| local.borrow().table.symbols.len())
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

#[cfg(test)]
mod tests {
    use super::Symbol;

    #[test]
    fn a_symbol_means_the_same_on_every_thread() {
        let ours = Symbol::new("made here");
        let other = std::thread::spawn(move || (ours.as_str(), Symbol::new("made there")));
        let (text, theirs) = other.join().unwrap();
        assert_eq!((text, theirs.as_str()), ("made here", "made there"));
        assert_eq!(theirs, Symbol::new("made there"));
    }
}
