//! Reads the interfaces and headers of Curtis and Rauen's modules, and checks that they meet.

pub mod check;
pub mod header;
pub mod interface;
pub mod problems;
mod rewrites;
pub mod typed;
