//! Files as they were when each turn of the REPL first read them.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::source::Loader;

#[derive(Clone)]
pub struct Snapshot {
    turn: usize,
    shared: Rc<RefCell<Shared>>,
}

struct Shared {
    loader: Box<dyn Loader>,
    contents: FxHashMap<(usize, PathBuf), Vec<u8>>,
    presence: FxHashMap<(usize, PathBuf), bool>,
}

impl Snapshot {
    pub fn new(loader: Box<dyn Loader>) -> Self {
        let shared =
            Shared { loader, contents: FxHashMap::default(), presence: FxHashMap::default() };
        Snapshot { turn: 0, shared: Rc::new(shared.into()) }
    }

    pub fn changed(&self) -> Vec<PathBuf> {
        let Shared { loader, contents, .. } = &mut *self.shared.borrow_mut();
        let mut read = Vec::from_iter(contents.iter());
        read.sort_by_key(|((turn, path), _)| (path, Reverse(turn)));
        read.dedup_by_key(|((_, path), _)| path);
        read.retain(|((_, path), bytes)| loader.read(path).is_ok_and(|now| now != **bytes));
        read.into_iter().map(|((_, path), _)| path.clone()).collect()
    }

    pub fn forget(&self, turn: usize) {
        let mut shared = self.shared.borrow_mut();
        shared.contents.retain(|key, _| key.0 != turn);
        shared.presence.retain(|key, _| key.0 != turn);
    }
}

impl Loader for Snapshot {
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        let (shared, key) = (&mut *self.shared.borrow_mut(), (self.turn, path.to_owned()));
        if !shared.contents.contains_key(&key) {
            shared.contents.insert(key.clone(), shared.loader.read(path)?);
        }
        Ok(shared.contents[&key].clone())
    }

    fn is_file(&self, path: &Path) -> bool {
        let Shared { loader, presence, .. } = &mut *self.shared.borrow_mut();
        *presence.entry((self.turn, path.to_owned())).or_insert_with(|| loader.is_file(path))
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        self.shared.borrow().loader.list(folder)
    }

    fn start_turn(&mut self, turn: usize) {
        self.turn = turn;
    }

    fn is_same(&self, one: &Path, other: &Path) -> bool {
        self.shared.borrow().loader.is_same(one, other)
    }
}
