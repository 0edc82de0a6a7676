//! The commands that take a program.

use std::io::{self, BufReader, BufWriter};
use std::path::{Path, PathBuf};

use super::arguments::{Check, Compile, Emit, Explain, Link, Program, Run, Runner, Target};
use super::files;
use super::messages::Messenger;
use crate::diagnostic::{Diagnostic, codes};
use crate::driver::{self, File, Purpose, Refusal};
use crate::emit::{Layout, Style, check_library_name};
use crate::explain::{self, Explanation};
use crate::facts::Facts;
use crate::fragment::is_fragment;
use crate::host::{self, Host};
use crate::session::Session;
use crate::{core, engine};

pub fn check(check: &Check, messenger: Messenger, session: &mut Session) -> Result<(), Refusal> {
    let result_type = driver::check(&open(&check.program, session)?, session)?;
    messenger.report(session);
    let mut text = session.facts.as_ref().map_or_else(String::new, Facts::interfaces);
    text.extend(result_type.map(|it| it + "\n"));
    files::print(&text)
}

pub fn emit(emit: &Emit, messenger: Messenger, session: &mut Session) -> Result<(), Refusal> {
    let output = emit.output.as_deref().unwrap_or(Path::new("-"));
    files::refuse_to_overwrite(output, &emit.program.files)?;
    if let Some(map) = &emit.source_map {
        files::refuse_to_overwrite(map, &emit.program.files)?;
        if map == output || files::is_same_file(map, output) {
            return Err(Refusal::Usage("the source map needs a file of its own".to_owned()));
        }
    }
    let style = style(emit, output)?;
    let purpose =
        if emit.library.is_some() { Purpose::Library(&emit.export) } else { Purpose::Show };
    let built =
        driver::build(&open(&emit.program, session)?, purpose, emit.shaping.optimise, session)?;
    messenger.report(session);
    let emitted = crate::emit::emit(built.program, &style);
    let map = emit.source_map.as_deref().map(|path| {
        (path, explain::source_map(&emitted, &session.sources, style.file_name.as_deref()))
    });
    let mut outputs = vec![(output, emitted.text.as_str())];
    outputs.extend(map.as_ref().map(|(path, text)| (*path, text.as_str())));
    files::write(&outputs)
}

fn style(emit: &Emit, output: &Path) -> Result<Style, Refusal> {
    let is_racket = output.extension().is_some_and(|it| it.eq_ignore_ascii_case("rkt"));
    let target = emit.target.unwrap_or(if is_racket { Target::Racket } else { Target::Scheme });
    if emit.library.is_none() && target == Target::R6rs {
        let message = "the target r6rs is for libraries: add --library NAME";
        return Err(Refusal::Usage(message.to_owned()));
    }
    emit.library.as_deref().map_or(Ok(()), check_library_name).map_err(Refusal::Usage)?;
    let file_name = output.file_name().filter(|_| !files::is_standard_stream(output));
    Ok(Style {
        target: target.into(),
        layout: emit.shaping.layout.into(),
        library: emit.library.clone(),
        file_name: file_name.map(|name| name.to_string_lossy().into_owned()),
        record_origins: emit.source_map.is_some(),
        is_last_use: true,
        reports_faults: false,
    })
}

pub fn run(run: &Run, messenger: Messenger, session: &mut Session) -> Result<u8, Refusal> {
    let files = open(&run.program, session)?;
    let built = driver::build(&files, Purpose::Run, run.shaping.optimise, session)?;
    messenger.report(session);
    let installed = match run.scheme {
        Some(Runner::Chez) => host::find(Host::Chez).map(Some),
        Some(Runner::Racket) => host::find(Host::Racket).map(Some),
        Some(Runner::Guile) => host::find(Host::Guile).map(Some),
        Some(Runner::Builtin) => Ok(None),
        None => host::find_any(),
    };
    match installed.map_err(Refusal::Usage)? {
        Some(host) => host
            .run(built.program, run.shaping.layout.into())
            .map_err(|error| Refusal::Usage(format!("cannot run the program: {error}"))),
        None => run_built_in(&built.program, session),
    }
}

fn run_built_in(program: &core::Program, session: &mut Session) -> Result<u8, Refusal> {
    let unsupported = engine::unsupported(program);
    for &(name, span) in &unsupported {
        session.diagnostics.push(
            Diagnostic::error(codes::NEEDS_HOST, format!("`{name}` needs a real Scheme host"))
                .at(span, "the built-in engine cannot run this"),
        );
    }
    if !unsupported.is_empty() {
        return Err(Refusal::Usage(
            "install Chez, Racket or Guile (on Debian: apt install chezscheme) and run it on that"
                .to_owned(),
        ));
    }
    let streams = engine::Streams {
        input: Box::new(BufReader::new(io::stdin())),
        output: Box::new(BufWriter::new(io::stdout())),
        errors: Box::new(io::stderr()),
    };
    Ok(engine::run(program, streams))
}

pub fn explain(
    explain: &Explain,
    messenger: Messenger,
    session: &mut Session,
) -> Result<(), Refusal> {
    if let Some(page) = &explain.html {
        files::refuse_to_overwrite(page, &explain.program.files)?;
    }
    let inputs = open(&explain.program, session)?;
    if inputs.iter().all(|file| is_fragment(&file.name, &file.bytes)) {
        let message = "a fragment holds no source to show; `letstar emit` shows its Scheme";
        return Err(Refusal::Usage(message.to_owned()));
    }
    let built = driver::build(&inputs, Purpose::Show, false, session)?;
    messenger.report(session);
    // In the flat layout each module is a form of its own, which can stand beside its source.
    let style = Style { layout: Layout::Flat, record_origins: true, ..Style::default() };
    let emitted = crate::emit::emit(built.program, &style);
    let facts = session.facts.take().unwrap_or_default();
    let (result_type, only) = (built.result_type.as_deref(), explain.module.as_deref());
    let explanation = Explanation::new(&session.sources, &facts, &emitted, result_type, only)
        .map_err(Refusal::Usage)?;
    match &explain.html {
        Some(page) => files::write(&[(page, &explain::to_html(&explanation))]),
        None => {
            let width = explain.width.or_else(screen_width).unwrap_or(120).max(20);
            let colour = messenger.colours(&io::stdout());
            files::print(&explain::to_terminal(&explanation, width.into(), colour))
        }
    }
}

fn screen_width() -> Option<u16> {
    let stated = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
    stated.or_else(|| terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| width.0))
}

pub fn compile(compile: &Compile, session: &mut Session) -> Result<(), Refusal> {
    let own = &compile.program.files;
    files::refuse_to_overwrite(&compile.output, own)?;
    files::refuse_to_overwrite(&compile.output, &compile.expose)?;
    // A Makefile may expose the same list to every file, and so a file to itself.
    let mut exposed: Vec<PathBuf> = Vec::new();
    for path in &compile.expose {
        if !own.iter().chain(&exposed).any(|other| files::is_same_file(path, other)) {
            exposed.push(path.clone());
        }
    }
    let mut all = driver::open(&exposed, compile.program.syntax.map(Into::into), true, session)?;
    all.extend(open(&compile.program, session)?);
    let fragment = driver::compile(&all, compile.optimise, session)?;
    files::write(&[(&compile.output, &fragment)])
}

pub fn link(link: &Link, session: &mut Session) -> Result<(), Refusal> {
    let fragments = driver::open(&link.files, None, false, session)?;
    let fragment = driver::link(&fragments, link.wrap.as_deref(), session)?;
    files::write(&[(&link.output, &fragment)])
}

fn open(program: &Program, session: &mut Session) -> Result<Vec<File>, Refusal> {
    driver::open(&program.files, program.syntax.map(Into::into), false, session)
}
