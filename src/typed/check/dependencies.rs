//! Which top-level items each item and each file depends on.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::source::Span;

#[derive(Default)]
pub struct Dependencies {
    /// For each part, the entries of other parts that it has looked into.
    relied_on: Vec<BTreeSet<usize>>,
    /// The identities of the modules that the present item has imported or used.
    available: FxHashSet<usize>,
    /// Their entries, which must be evaluated before it.
    needs: Vec<(usize, Span)>,
}

pub(super) struct Suspended(FxHashSet<usize>, Vec<(usize, Span)>);

impl Dependencies {
    pub(super) fn make_room(&mut self, parts: usize) {
        self.relied_on.resize(parts, BTreeSet::new());
    }

    pub(super) fn start_item(&mut self) {
        self.available = FxHashSet::default();
        self.needs.clear();
    }

    /// Sets the present item's aside, while another is checked.
    pub(super) fn suspend(&mut self) -> Suspended {
        Suspended(std::mem::take(&mut self.available), self.take_needs())
    }

    pub(super) fn resume(&mut self, Suspended(available, needs): Suspended) {
        (self.available, self.needs) = (available, needs);
    }

    pub(super) fn rely(&mut self, part: usize, entry: usize) {
        self.relied_on[part].insert(entry);
    }

    pub fn take_relied_on(&mut self, part: usize) -> BTreeSet<usize> {
        std::mem::take(&mut self.relied_on[part])
    }

    /// Says whether that is news.
    pub(super) fn need(&mut self, identity: usize, entry: usize, span: Span) -> bool {
        let is_new = self.available.insert(identity);
        self.needs.extend(is_new.then_some((entry, span)));
        is_new
    }

    pub(super) fn is_available(&self, identity: usize) -> bool {
        self.available.contains(&identity)
    }

    pub(super) fn needs(&self) -> &[(usize, Span)] {
        &self.needs
    }

    pub(super) fn take_needs(&mut self) -> Vec<(usize, Span)> {
        std::mem::take(&mut self.needs)
    }
}
