//! The living Scheme: a host's process, or the built-in engine.

use super::console::Console;
use crate::core::Program;
use crate::driver::Refusal;
use crate::guard::fault::Outcome;
use crate::{engine, host};

pub enum Evaluator {
    Host(Box<host::Living>),
    Engine(Box<engine::Living>),
}

impl Evaluator {
    pub fn start(host: Option<&host::Installed>, console: &Console) -> Result<Self, Refusal> {
        let (streams, interrupt) = (console.streams(), console.interrupt());
        let Some(host) = host else {
            return Ok(Evaluator::Engine(engine::Living::new(streams, interrupt).into()));
        };
        let living = host
            .start(streams, interrupt)
            .map_err(|error| Refusal::Usage(format!("cannot start the host: {error}")))?;
        Ok(Evaluator::Host(living.into()))
    }

    pub fn run(&mut self, program: Program) -> Outcome {
        match self {
            Evaluator::Host(host) => host.run(program),
            Evaluator::Engine(engine) => engine.run(program),
        }
    }
}
