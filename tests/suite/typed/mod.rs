//! The typed languages: what they accept, what they refuse, and what programs print.

mod checking;
mod programs;
mod running;
