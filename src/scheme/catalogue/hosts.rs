//! The libraries of hosts that a program takes values from.

use crate::base::Symbol;
use crate::core::HostValue;
use crate::scheme::ids::HostLibraryId;
use crate::sexp::Datum;

/// Their names, as the hosts spell them.
pub struct HostLibraries(Vec<Datum>);

impl Default for HostLibraries {
    fn default() -> Self {
        HostLibraries(vec![Datum::list([Datum::symbol("chezscheme")])])
    }
}

impl HostLibraries {
    pub fn id_of(&mut self, name: Datum) -> HostLibraryId {
        let index = self.0.iter().position(|it| *it == name).unwrap_or_else(|| {
            self.0.push(name);
            self.0.len() - 1
        });
        HostLibraryId(index as u32)
    }

    pub fn value(&self, library: HostLibraryId, name: Symbol) -> HostValue {
        HostValue::new(self.0[library.0 as usize].clone(), name)
    }
}
