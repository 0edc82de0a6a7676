//! The command line: reads files, calls the driver, and writes what comes of it.

mod arguments;
mod builtin;
mod choices;
mod commands;
mod explaining;
mod files;
mod help;
mod libraries;
mod lsp;
mod marking;
mod messages;
mod project;
mod repl;
mod running;
mod settings;

use std::process::ExitCode;

use clap::Parser;

use crate::base::with_large_stack;
use crate::driver::Refusal;
use crate::session::Session;
use arguments::{Arguments, Command};
use messages::Messenger;

const SUCCESS: u8 = 0;
const REJECTED: u8 = 1;
const WRONG_USAGE: u8 = 2;

/// Does what this process's arguments ask, as the `letstar` program does.
pub fn run_command_line() -> ExitCode {
    let Arguments { mut command, message_format, color } = Arguments::parse();
    let messenger = Messenger { format: message_format, colour: color };
    ExitCode::from(with_large_stack(|| {
        let may_have_none = matches!(command, Command::Repl(_));
        let filled =
            command.program().map_or(Ok(()), |it| project::fill_in(it, may_have_none, messenger));
        let mut session = Session::new(command.settings(), Box::new(files::Disk));
        let outcome = filled
            .map_err(Refusal::Usage)
            .and_then(|()| perform(&command, messenger, &mut session));
        messenger.report(&mut session);
        match outcome {
            Ok(status) => status,
            Err(Refusal::Rejected) => REJECTED,
            Err(Refusal::Usage(message)) => {
                messenger.complain(&message);
                WRONG_USAGE
            }
        }
    }))
}

fn perform(command: &Command, messenger: Messenger, session: &mut Session) -> Result<u8, Refusal> {
    match command {
        Command::Run(run) => return running::run(run, messenger, session),
        Command::Repl(repl) => return repl::run(repl, messenger, session.settings()),
        Command::Test(test) => return Ok(if marking::test(test)? { SUCCESS } else { REJECTED }),
        Command::TestWorker => marking::serve().map_err(|it| Refusal::Usage(it.to_string()))?,
        Command::Lsp { .. } => return lsp::serve(),
        Command::Check(check) if check.program.files.iter().any(|it| it.is_dir()) => {
            libraries::check(&check.program, session.settings(), messenger)?
        }
        Command::Check(check) => commands::check(check, messenger, session)?,
        Command::Emit(emit) => commands::emit(emit, messenger, session)?,
        Command::Explain(explain) => explaining::explain(explain, messenger, session)?,
        Command::Compile(compile) => commands::compile(compile, session)?,
        Command::Link(link) => commands::link(link, session)?,
        Command::Help { topic } => help::help(topic.as_deref())?,
        Command::Completions { shell } => help::completions(*shell)?,
        Command::Man => help::man()?,
    }
    Ok(SUCCESS)
}
