//! Seeded randomness for the generators. A program is a function of a list of choices, so proptest
//! shrinks a failing program by shrinking that list.

use proptest::collection::vec;
use proptest::prelude::any;
use proptest::test_runner::{Config, RngSeed, TestRunner};

pub struct Choices(std::vec::IntoIter<u8>);

impl Choices {
    /// Once the list runs out this is 0, so a generator must make 0 its simplest case.
    pub fn below(&mut self, limit: usize) -> usize {
        usize::from(self.0.next().unwrap_or(0)) % limit
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == odds - 1
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        (!items.is_empty()).then(|| items[self.below(items.len())].clone())
    }
}

/// Tests `cases` times `LETSTAR_EFFORT` lists of choices, drawn from `LETSTAR_SEED`.
pub fn for_all(cases: u32, property: impl Fn(&mut Choices)) {
    let setting = |name| std::env::var(name).ok().map(|value| value.parse::<u32>().unwrap());
    let mut runner = TestRunner::new(Config {
        cases: cases * setting("LETSTAR_EFFORT").unwrap_or(1),
        rng_seed: RngSeed::Fixed(setting("LETSTAR_SEED").unwrap_or(1).into()),
        max_shrink_iters: setting("LETSTAR_SHRINK").unwrap_or(0),
        failure_persistence: None,
        ..Config::default()
    });
    let outcome = runner.run(&vec(any::<u8>(), 0..6000), |list| {
        property(&mut Choices(list.into_iter()));
        Ok(())
    });
    assert!(outcome.is_ok(), "the property failed; the last program above is the smallest found");
}
