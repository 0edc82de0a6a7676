//! Joins what the front ends made into one program.

mod boundary;

pub use boundary::{Boundary, BoundaryModule, Member, Shape, ShapeId};
