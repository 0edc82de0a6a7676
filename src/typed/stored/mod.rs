//! What a fragment keeps of a typed file. `docs/fragment-format.md` gives the format.
//!
//! Interfaces are kept as they were written, and are read again in each program that the unit
//! joins. Pledges make sure that they, and the code, still mean there what they meant.

mod fingerprint;
mod outline;
mod pledges;
mod signature;

pub use outline::{Outline, read_outline, write_outline};
pub use pledges::{Pledged, check_pledges, is_settled, make_pledges, prelude_name};
pub use signature::read_signature;
