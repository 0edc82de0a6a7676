//! `letstar run`.

use std::time::Duration;

use super::arguments::Run;
use super::commands::open;
use super::files;
use super::messages::Messenger;
use crate::core::System;
use crate::driver::{self, Purpose, Refusal};
use crate::guard::callers::Callers;
use crate::host::{Cache, Launch};
use crate::session::{Session, Settings};

pub fn run(run: &Run, messenger: Messenger, session: &mut Session) -> Result<u8, Refusal> {
    let files = open(&run.program, session)?;
    let mut built = driver::build(&files, Purpose::Run, run.shaping.optimise, session)?;
    let needed = match run.scheme {
        Some(_) => None,
        None => driver::needed_host(&built.program, session.settings().host),
    };
    let installed = super::settings::installed(needed.or(run.scheme)).map_err(Refusal::Usage)?;
    if needed.is_some() {
        // That host has other features, so the program is read again.
        let settings = Settings { host: needed, ..session.settings().clone() };
        let first = std::mem::replace(session, Session::new(settings, Box::new(files::Disk)));
        session.folders = first.folders;
        built = driver::build(&files, Purpose::Run, run.shaping.optimise, session)?;
    }
    built.check_host(session.settings().host.unwrap_or(System::Engine), session)?;
    messenger.report(session);
    if let Some(why) =
        (installed.is_none() && run.scheme.is_none()).then(crate::host::passed_over).flatten()
    {
        messenger.remark(&format!("{why}, so the built-in engine runs this"));
    }
    let vars = built.program.vars.clone();
    // The engine has the places of its calls on its stack.
    let callers =
        if installed.is_some() { Callers::of(&built.program) } else { Callers::default() };
    let arguments = Vec::from_iter(
        files.last().map(|file| file.name.clone()).into_iter().chain(run.arguments.clone()),
    );
    let ending = match installed {
        Some(host) => host
            .clone()
            .searching(session.folders.iter().chain(&session.settings().search_path))
            .run(
                built.program,
                Launch {
                    layout: run.shaping.layout.into(),
                    arguments,
                    time_limit: run.time_limit,
                    streams: None,
                    cache: if run.no_cache { None } else { Cache::of_user(host.host) },
                },
            )
            .map_err(|error| Refusal::Usage(format!("cannot run the program: {error}")))?,
        None => super::builtin::run(&built.program, arguments, run.time_limit)
            .map_err(|error| Refusal::Usage(format!("cannot run the program: {error}")))?,
    };
    if let Some(fault) = ending.fault {
        let quote = |index: usize| Some(built.places.get(index)?.quote(&session.sources));
        let problem = fault.describe(quote, &vars.names().collect(), &session.sources);
        messenger.fault(
            &(problem + &fault.describe_stack(&built.places, &callers, &vars, &session.sources)),
        );
    }
    Ok(ending.status)
}

/// The program is stopped if it reaches this.
pub fn time_limit(seconds: &str) -> Result<Duration, String> {
    let limit = seconds.parse().ok().and_then(|it| Duration::try_from_secs_f64(it).ok());
    limit.filter(|it| !it.is_zero()).ok_or("it must be a number of seconds above 0".to_owned())
}
