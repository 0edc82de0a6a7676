//! `letstar explain`.

use std::io;

use super::arguments::Explain;
use super::commands::open;
use super::files;
use super::messages::Messenger;
use crate::core::Program;
use crate::driver::{self, File, Purpose, Refusal};
use crate::emit::{Layout, Style};
use crate::explain::proofs::{self, Selection};
use crate::explain::{self, Explanation, derivation};
use crate::fragment::is_fragment;
use crate::session::Session;

pub fn explain(
    explain: &Explain,
    messenger: Messenger,
    session: &mut Session,
) -> Result<(), Refusal> {
    if let Some(page) = &explain.html {
        files::refuse_to_replace_source(page)?;
    }
    let inputs = open(&explain.program, session)?;
    if inputs.iter().all(|file| is_fragment(&file.name, &file.bytes)) {
        let message = "a fragment holds no source to show; `letstar emit` shows its Scheme";
        return Err(Refusal::Usage(message.to_owned()));
    }
    if explain.derivation {
        return derive(explain, &inputs, messenger, session);
    }
    let built = driver::build(&inputs, Purpose::Show, false, session)?;
    messenger.report(session);
    // In the flat layout each module is a form of its own, which can stand beside its source.
    let style = Style { layout: Layout::Flat, record_origins: true, ..Style::default() };
    let emitted = crate::emit::emit(Program { preface: None, ..built.program }, &style);
    let facts = session.facts.take().unwrap_or_default();
    let (result_type, only) = (built.result_type.as_deref(), explain.module.as_deref());
    let folded = &session.from_search_path;
    let explanation =
        Explanation::new(&session.sources, &facts, &emitted, result_type, only, folded)
            .map_err(Refusal::Usage)?;
    match &explain.html {
        Some(page) => files::write(&[(page, explain::to_html(&explanation))], &session.files_read),
        None => {
            let colour = messenger.colours(&io::stdout());
            files::print(&explain::to_terminal(&explanation, width(explain), colour))
        }
    }
}

fn width(explain: &Explain) -> usize {
    explain.width.or_else(screen_width).unwrap_or(120).max(20).into()
}

fn screen_width() -> Option<u16> {
    let stated = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
    stated.or_else(|| terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| width.0))
}

/// A rejected program has a derivation too, as far as the premise that fails.
fn derive(
    explain: &Explain,
    inputs: &[File],
    messenger: Messenger,
    session: &mut Session,
) -> Result<(), Refusal> {
    let verdict = driver::check(inputs, session).map(drop);
    let (facts, sources) = (session.facts.take().unwrap_or_default(), &session.sources);
    let steps = match (&explain.module, &explain.line) {
        (Some(name), _) => derivation::of_module(&facts, name),
        (_, Some(line)) => derivation::of_line(&facts, sources, line),
        _ => Ok(derivation::whole(&facts)),
    };
    let steps = match steps {
        Err(_) if verdict.is_err() => return verdict,
        steps => steps.map_err(Refusal::Usage)?,
    };
    let steps = proofs::trees(
        &steps,
        &facts,
        sources,
        Selection { depth: explain.depth, only_modules: explain.only_modules },
    );
    match &explain.html {
        Some(page) => {
            files::write(&[(page, explain::derivation_page(&steps, sources))], &session.files_read)?
        }
        None if explain.latex => files::print(&explain::to_latex(&steps))?,
        None => files::print(&derivation::to_text(
            &steps,
            sources,
            width(explain),
            messenger.colours(&io::stdout()),
        ))?,
    }
    if steps.is_empty() && verdict.is_ok() {
        messenger.remark("there is nothing to derive: only typed code and the headers of Scheme modules have rules");
    }
    verdict
}
