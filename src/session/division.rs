//! A program in three parts, of which the middle one is not trusted: a specification, an
//! implementation, and a client. The implementation gives the others only what they ask for.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::Session;
use crate::base::Symbol;
use crate::source::{Span, tidy_path};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Specification,
    /// It loses its final expressions, and cannot see the client.
    Implementation,
    Client,
}

#[derive(Clone, Debug, Default)]
pub struct Division {
    /// Which of the given files are the implementation.
    pub implementation: Range<usize>,
    /// The files of the other two sides, whether they are given or only there to be found.
    pub trusted_files: Vec<PathBuf>,
    /// The names that mean the implementation's definitions, even if they are standard.
    pub provides: Vec<String>,
    /// Each definition of the implementation that holds one of these places becomes a stub.
    pub excused: Vec<Span>,
    /// What starts each line by which the running program says whose code runs.
    pub secret: String,
}

/// What the front ends learn of the implementation.
#[derive(Default)]
pub struct Supply {
    /// How many of its inputs no front end has looked at.
    pub unexamined: usize,
    pub defined: FxHashSet<Symbol>,
    /// The modules that the other sides declare and do not implement.
    pub declared: Vec<Symbol>,
    /// Whether those sides say what they want. If so, a standard name keeps its meaning for the client.
    pub is_specified: bool,
    /// The standard names for which the client got the implementation's own.
    pub replaced: BTreeSet<String>,
}

impl Division {
    pub fn side_of_file(&self, index: usize) -> Side {
        if index < self.implementation.start {
            Side::Specification
        } else if index < self.implementation.end {
            Side::Implementation
        } else {
            Side::Client
        }
    }

    pub fn provides(&self, name: Symbol) -> bool {
        self.provides.iter().any(|it| it == name.as_str())
    }

    pub fn trusts(&self, file: &Path) -> bool {
        self.trusted_files.contains(&tidy_path(file))
    }

    pub fn excuses(&self, definition: Span) -> bool {
        self.excused.iter().any(|&place| definition.contains(place))
    }
}

impl Session {
    pub fn division(&self) -> Option<&Division> {
        self.settings.division.as_ref()
    }

    /// `None` if the program is not divided.
    pub fn side(&self, position: usize) -> Option<Side> {
        self.sides.get(position).copied()
    }

    /// Whether a place is in a file of the implementation, be it given, included or found.
    pub fn is_in_implementation(&self, span: Span) -> bool {
        let Some((division, file)) = self.division().zip(self.sources.file_of(span)) else {
            return false;
        };
        !self.sources.is_built_in(span) && !division.trusts(Path::new(&self.sources.get(file).name))
    }
}
