//! Compiled fragments: what is in them, and the `.lso` text that stores them.

mod unit;

pub use unit::{Assumption, Draft, Fingerprint, Language, Pledge, Unit};
