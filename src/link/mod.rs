//! Joins what the front ends made into one program.

mod boundary;
mod contract;
mod exports;
mod glue;
mod join;

pub use boundary::{Boundary, BoundaryModule, Member, Shape, ShapeId};
pub use exports::{Offer, choose_exports};
pub use join::{Content, Input, Joined, join};
