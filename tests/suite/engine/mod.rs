//! The built-in engine, the guards against use before definition, and `-O`.

mod budgets;
mod generated;
mod guards;
mod optimiser;
mod running;
mod tuning;
