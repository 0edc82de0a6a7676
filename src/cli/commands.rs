//! The commands that check a program, or write it to a file.

use std::path::{Path, PathBuf};

use super::arguments::{Check, Compile, Emit, Link, Program};
use super::files;
use super::messages::Messenger;
use crate::driver::{self, File, Purpose, Refusal};
use crate::emit::{Style, SupportFile, check_library_name};
use crate::explain;
use crate::facts::Facts;
use crate::session::Session;

pub fn check(check: &Check, messenger: Messenger, session: &mut Session) -> Result<(), Refusal> {
    let result_type = driver::check(open(&check.program, session)?, session)?;
    messenger.report(session);
    let mut text = session.facts.as_ref().map_or_else(String::new, Facts::interfaces);
    text.extend(result_type.map(|it| it + "\n"));
    files::print(&text)
}

pub fn emit(emit: &Emit, messenger: Messenger, session: &mut Session) -> Result<(), Refusal> {
    let output = emit.output.as_deref().unwrap_or(Path::new("-"));
    let style = style(emit, output)?;
    let shared = Vec::from_iter(emit.shared().filter_map(|(_, file)| file.map(PathBuf::from)));
    let mut inputs = driver::open(&shared, emit.program.syntax.map(Into::into), true, session)?;
    inputs.extend(open(&emit.program, session)?);
    let built = driver::build(inputs, Purpose::Show, emit.shaping.optimise, session)?;
    built.check_host(style.target.dialect().system, session)?;
    messenger.report(session);
    let emitted = crate::emit::emit(built.program, &style);
    let map = emit.source_map.as_deref().map(|path| {
        let url = |file: &Path| files::relative_url(file, path);
        let generated = (!files::is_standard_stream(output)).then(|| url(output));
        (path, explain::source_map(&emitted, &session.sources, generated.as_deref(), &url))
    });
    let others = Vec::from_iter(map.into_iter().chain(depfile(
        emit.depfile.as_deref(),
        output,
        &emit.program,
        session,
    )?));
    others.iter().try_for_each(|(path, _)| files::refuse_to_replace_source(path))?;
    emit.support.as_deref().map_or(Ok(()), files::refuse_to_replace_with_support)?;
    let support = emit.support.as_deref().zip(emitted.support);
    let all = Vec::from_iter([(output, emitted.text)].into_iter().chain(support).chain(others));
    files::write(&all, &session.files_read)
}

fn depfile<'p>(
    path: Option<&'p Path>,
    output: &Path,
    program: &Program,
    session: &Session,
) -> Result<Option<(&'p Path, String)>, Refusal> {
    let Some(path) = path else { return Ok(None) };
    let mut read: Vec<String> = Vec::new();
    for file in session
        .files_read
        .iter()
        .chain(&program.project)
        .filter(|it| !files::is_standard_stream(it))
    {
        let file = for_make(file)?;
        read.extend((!read.contains(&file)).then_some(file));
    }
    // With a rule for each, make goes on when one has been deleted.
    let rules: String = read.iter().map(|file| format!("{file}:\n")).collect();
    Ok(Some((path, format!("{}: {}\n{rules}", for_make(output)?, read.join(" ")))))
}

fn for_make(path: &Path) -> Result<String, Refusal> {
    let name = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let is_beyond_make =
        |c: char| c.is_control() || "=;|%\\(".contains(c) || c == char::REPLACEMENT_CHARACTER;
    if let Some(c) = name.chars().find(|&c| is_beyond_make(c) && (c != '(' || name.ends_with(')')))
    {
        return Err(Refusal::Usage(format!(
            "a depfile cannot name {name:?}, since make misreads {c:?}: rename the file"
        )));
    }
    let escaped = |c: char| match c {
        '$' => "$$".to_owned(),
        ' ' | '#' | ':' | '*' | '?' | '[' => format!("\\{c}"),
        _ => c.to_string(),
    };
    Ok(name.chars().map(escaped).collect())
}

fn style(emit: &Emit, output: &Path) -> Result<Style, Refusal> {
    let target = emit.target();
    emit.library.as_deref().map_or(Ok(()), check_library_name).map_err(Refusal::Usage)?;
    let file_name = output.file_name().filter(|_| !files::is_standard_stream(output));
    Ok(Style {
        target,
        layout: emit.shaping.layout.into(),
        library: emit.library.clone(),
        file_name: file_name.map(|name| name.to_string_lossy().into_owned()),
        support: emit.support.as_deref().map(|it| support_file(it, output)).transpose()?,
        record_origins: emit.source_map.is_some(),
        is_last_use: true,
        reports_faults: false,
    })
}

fn support_file(path: &Path, output: &Path) -> Result<SupportFile, Refusal> {
    let absolute = files::resolved(path).to_str().map(str::to_owned);
    let Some(absolute) = absolute.filter(|_| !files::is_standard_stream(path)) else {
        let message = "a program must be able to load its support: give `--support` a file with a name in UTF-8";
        return Err(Refusal::Usage(message.to_owned()));
    };
    let relative = (!files::is_standard_stream(output)).then(|| {
        let parts = files::relative_path(path, output);
        Vec::from_iter(parts.iter().map(|it| it.to_string_lossy())).join("/")
    });
    Ok(SupportFile { absolute, relative })
}

pub fn compile(compile: &Compile, session: &mut Session) -> Result<(), Refusal> {
    let own = &compile.program.files;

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
    let outputs = [(compile.output.as_path(), fragment)].into_iter();
    let outputs = Vec::from_iter(outputs.chain(depfile(
        compile.depfile.as_deref(),
        &compile.output,
        &compile.program,
        session,
    )?));
    outputs.iter().try_for_each(|(path, _)| files::refuse_to_replace_source(path))?;
    outputs.iter().try_for_each(|(path, _)| files::make_folder_for(path))?;
    files::write(&outputs, &session.files_read)
}

pub fn link(link: &Link, session: &mut Session) -> Result<(), Refusal> {
    let fragments = driver::open(&link.files, None, false, session)?;
    let fragment = driver::link(&fragments, link.wrap.as_deref(), session)?;
    files::refuse_to_replace_source(&link.output)?;
    files::make_folder_for(&link.output)?;
    files::write(&[(&link.output, fragment)], &session.files_read)
}

pub fn open(program: &Program, session: &mut Session) -> Result<Vec<File>, Refusal> {
    driver::open(&program.files, program.syntax.map(Into::into), false, session)
}
