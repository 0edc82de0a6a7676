//! Compiled fragments: what is in them, and the `.lso` text that stores them.

mod load;
mod migrate;
mod places;
mod store;
mod unit;

use std::rc::Rc;

pub use load::{is_fragment, load};
pub use store::store;
pub use unit::{Assumption, Draft, Fingerprint, Language, Pledge, Unit};

use crate::sexp::Datum;

/// The format that this release writes. It reads this one and every earlier one.
const VERSION: usize = 4;
const OPENING: &str = "(letstar-fragment ";
const CLOSING: &str = "(checksum ";

/// A fragment is a sequence of parts, in the order that they run.
#[derive(Clone, Debug)]
pub enum Part {
    Unit(Rc<Unit>),
    /// Parts inside a header such as `(module ((exports I)))`.
    Wrapped(Datum, Vec<Part>),
}

/// The last line of a fragment whose other lines are `text`.
fn checksum_line(text: &str) -> String {
    format!("{CLOSING}\"{}\")\n", Fingerprint::of_text(text))
}
