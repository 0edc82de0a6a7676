//! Finds what a name means.
//!
//! Hygiene is by renaming. Each expansion puts the names that it introduces in a context of its
//! own. A binding captures only names in its own context; a name that nothing captures sheds its
//! latest context, and is looked up where the macro that introduced it was defined.

mod locals;
mod lookup;
mod resolve;
mod unbound;

pub use locals::Locals;
pub use lookup::{Env, Found};
pub use resolve::{Reference, Resolved};
