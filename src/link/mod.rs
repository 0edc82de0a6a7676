//! What joins the code of the two languages: contracts, and the exports of a library.

mod contract;
mod exports;
pub mod glue;
pub mod share;
pub mod standard;

pub use contract::Seals;
pub use exports::{Offer, choose_exports};
