//! What a target supplies to a program, and for which needs.

use crate::core::Needs;
use crate::runtime::File;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Supply {
    /// Helpers to choose from. Where two files define a name, the earlier one counts.
    File(File),
    Files(&'static [File]),
    /// A helper that is wanted although the program does not name it.
    Helper(&'static str),
    /// Code to run before the program starts.
    SetUp(&'static str),
    /// Code that `letstar run` puts in the program's scope.
    Launcher(File),
}

#[derive(Clone, Copy)]
pub struct Provision {
    pub supply: Supply,
    /// Each that is not empty must meet the program's needs.
    reasons: [Needs; 2],
    obstacles: Needs,
}

impl Supply {
    pub const fn always(self) -> Provision {
        self.when(&[])
    }

    /// For a program with any of these needs.
    pub const fn when(self, any: &[Needs]) -> Provision {
        let reasons = [Needs::any_of(any), Needs::empty()];
        Provision { supply: self, reasons, obstacles: Needs::empty() }
    }

    pub const fn unless(self, any: &[Needs]) -> Provision {
        self.always().unless(any)
    }
}

impl Provision {
    /// It must have one of these too.
    pub const fn and(self, any: &[Needs]) -> Self {
        Provision { reasons: [self.reasons[0], Needs::any_of(any)], ..self }
    }

    pub const fn unless(self, any: &[Needs]) -> Self {
        Provision { obstacles: Needs::any_of(any), ..self }
    }

    pub fn applies_to(&self, needs: Needs) -> bool {
        self.reasons.iter().all(|&any| any.is_empty() || needs.intersects(any))
            && !needs.intersects(self.obstacles)
    }
}
