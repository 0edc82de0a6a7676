//! Seeded randomness for the generators. A program is a function of a list of choices, so proptest
//! shrinks a failing program by shrinking that list.

use std::cell::Cell;

use proptest::collection::vec;
use proptest::prelude::any;
use proptest::test_runner::{Config, RngSeed, TestRunner};

pub struct Choices {
    list: std::vec::IntoIter<u8>,
    is_discarded: bool,
}

impl Choices {
    /// Once the list runs out this is 0, so a generator must make 0 its simplest case.
    pub fn below(&mut self, limit: usize) -> usize {
        usize::from(self.list.next().unwrap_or(0)) % limit
    }

    /// Says that the property has nothing to test in what has been generated.
    pub fn discard(&mut self) {
        self.is_discarded = true;
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == odds - 1
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        (!items.is_empty()).then(|| items[self.below(items.len())].clone())
    }
}

/// Tests `cases` times `LETSTAR_EFFORT` lists of choices, drawn from `LETSTAR_SEED`. It fails too if
/// most of them are discarded.
pub fn for_all(cases: u32, property: impl Fn(&mut Choices)) {
    let setting = |name| std::env::var(name).ok().map(|value| value.parse::<u32>().unwrap());
    let mut runner = TestRunner::new(Config {
        cases: cases * setting("LETSTAR_EFFORT").unwrap_or(1),
        rng_seed: RngSeed::Fixed(setting("LETSTAR_SEED").unwrap_or(1).into()),
        max_shrink_iters: setting("LETSTAR_SHRINK").unwrap_or(0),
        failure_persistence: None,
        ..Config::default()
    });
    let discarded = Cell::new(0);
    let outcome = runner.run(&vec(any::<u8>(), 0..6000), |list| {
        let mut choices = Choices { list: list.into_iter(), is_discarded: false };
        property(&mut choices);
        discarded.update(|it| it + u32::from(choices.is_discarded));
        Ok(())
    });
    assert!(outcome.is_ok(), "the property failed; the last program above is the smallest found");
    let (discarded, all) = (discarded.get(), runner.config().cases);
    println!("discarded {discarded} of {all}");
    assert!(2 * discarded <= all, "most of the programs test nothing");
}

#[test]
#[should_panic(expected = "most of the programs test nothing")]
fn a_property_that_discards_most_programs_fails() {
    for_all(40, |choices| {
        if !choices.one_in(8) {
            choices.discard();
        }
    });
}
