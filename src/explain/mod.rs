//! `letstar explain`: each module's source beside its Scheme.

mod diagram;
mod html;
mod links;
mod listing;
mod sections;
mod source_map;
mod terminal;

pub use html::to_html;
#[cfg(feature = "web")]
pub use links::links;
pub use sections::Explanation;
pub use source_map::source_map;
pub use terminal::to_terminal;
