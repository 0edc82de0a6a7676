//! The running Scheme: a host's process, or the built-in engine.

use super::console::Console;
use crate::cli::builtin;
use crate::core::Program;
use crate::driver::Refusal;
use crate::guard::fault::Outcome;
use crate::{engine, host};

pub enum Evaluator {
    Host(Box<host::ReplHost>),
    Engine(Box<engine::Engine>),
}

impl Evaluator {
    pub fn start(host: Option<&host::Installed>, console: &Console) -> Result<Self, Refusal> {
        let (streams, interrupt) = (console.streams(), console.interrupt());
        let Some(host) = host else {
            let engine = builtin::start(streams, vec!["letstar".to_owned()], interrupt);
            return Ok(Evaluator::Engine(engine.into()));
        };
        let running = host
            .start(streams, interrupt)
            .map_err(|error| Refusal::Usage(format!("cannot start the host: {error}")))?;
        Ok(Evaluator::Host(running.into()))
    }

    pub fn run(&mut self, program: Program) -> Outcome {
        match self {
            Evaluator::Host(host) => host.run(program),
            Evaluator::Engine(engine) => engine.run_piece(&program),
        }
    }
}
