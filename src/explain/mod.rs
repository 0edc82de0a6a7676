//! `letstar explain`: each module's source beside its Scheme.

pub mod derivation;
mod diagram;
mod html;
mod latex;
mod links;
mod listing;
pub mod proofs;
mod sections;
mod source_map;
mod terminal;

pub use html::{derivation_page, escaped, to_html};
pub use latex::to_latex;
#[cfg(feature = "web")]
pub use links::links;
pub use sections::Explanation;
pub use source_map::source_map;
pub use terminal::to_terminal;
