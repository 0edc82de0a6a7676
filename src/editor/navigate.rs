//! From a name to its binding, its implementations and its other uses.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Analysis;
use crate::source::Span;

impl Analysis {
    /// The name that a point is in or just after, with each thing that it has been found to mean.
    pub(super) fn uses_at(&self, point: Span) -> &[(Span, Span)] {
        let before = &self.uses[..self.uses.partition_point(|it| it.0.start <= point.start)];
        match before.last() {
            Some(&(name, _)) if point.start <= name.end => {
                &before[before.partition_point(|it| it.0 < name)..]
            }
            _ => &[],
        }
    }

    pub fn name_at(&self, point: Span) -> Option<Span> {
        Some(self.uses_at(point).first()?.0)
    }

    /// From a use, its binding; and from a declaration, what implements it.
    pub fn definitions(&self, point: Span) -> Vec<Span> {
        match self.uses_at(point) {
            [(name, binding)] if name == binding => self.implementations(point),
            uses => uses.iter().filter(|it| it.0 != it.1).map(|it| it.1).collect(),
        }
    }

    pub fn implementations(&self, point: Span) -> Vec<Span> {
        let (mut pending, mut seen, mut found) = (
            Vec::from_iter(self.uses_at(point).iter().map(|it| it.1)),
            BTreeSet::new(),
            Vec::new(),
        );
        while let Some(declared) = pending.pop() {
            let from = &self.links[self.links.partition_point(|it| it.0 < declared)..];
            let next = Vec::from_iter(from.iter().take_while(|it| it.0 == declared).map(|it| it.1));
            found.extend(next.is_empty().then_some(declared));
            pending.extend(next.into_iter().filter(|&it| seen.insert(it)));
        }
        found.sort();
        found
    }

    /// Every name that is tied to one of these, by a use or an implementation.
    pub fn family(&self, names: impl IntoIterator<Item = Span>) -> BTreeSet<Span> {
        let mut ties: FxHashMap<Span, Vec<Span>> = FxHashMap::default();
        for &(one, other) in self.uses.iter().chain(&self.links) {
            ties.entry(one).or_default().push(other);
            ties.entry(other).or_default().push(one);
        }
        let (mut pending, mut family) = (Vec::from_iter(names), BTreeSet::new());
        while let Some(name) = pending.pop() {
            if let Some(others) = ties.remove(&name) {
                family.insert(name);
                pending.extend(others);
            }
        }
        family
    }

    pub fn is_binding(&self, name: Span) -> bool {
        self.uses.binary_search(&(name, name)).is_ok()
    }
}
