//! Separate compilation, as the two languages share it.

mod format;
mod linking;
mod typed_pledges;
