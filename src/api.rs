//! The library's public functions.

use crate::base::with_large_stack;
use crate::diagnostic::render;
use crate::driver::{self, File, Purpose, Refusal};
use crate::emit::Style;
use crate::session::{Session, Settings};
use crate::source::NoFiles;

/// What became of a program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// What the command of the same name prints on standard output. Nothing if it is refused.
    pub output: Option<String>,
    /// The errors and warnings, as a person would read them.
    pub messages: String,
}

/// Checks files, each given as its name and its bytes, as one program.
///
/// ```
/// let outcome = letstar::check(&[("main.eopl", b"proc (n : int) zero?(n)")]);
/// assert_eq!(outcome.output.as_deref(), Some("(int -> bool)\n"));
/// ```
pub fn check(files: &[(&str, &[u8])]) -> Outcome {
    perform(files, |files, session| {
        Ok(driver::check(files, session)?.map_or_else(String::new, |it| it + "\n"))
    })
}

/// Checks files as one program, and writes it as Scheme for Chez and Guile.
///
/// ```
/// let outcome = letstar::emit(&[("main.eopl", b"-(50, 8)")]);
/// assert!(outcome.output.is_some_and(|scheme| scheme.contains("(- 50 8)")));
/// ```
pub fn emit(files: &[(&str, &[u8])]) -> Outcome {
    perform(files, |files, session| {
        let built = driver::build(files, Purpose::Show, false, session)?;
        Ok(crate::emit::emit(built.program, &Style::default()).text)
    })
}

fn perform(
    files: &[(&str, &[u8])],
    job: impl FnOnce(&[File], &mut Session) -> Result<String, Refusal>,
) -> Outcome {
    let file = |&(name, bytes): &(&str, &[u8])| File {
        name: name.to_owned(),
        bytes: bytes.to_vec(),
        syntax: None,
        exposed: false,
    };
    with_large_stack(|| {
        let mut session = Session::new(Settings::default(), Box::new(NoFiles));
        let result = job(&files.iter().map(file).collect::<Vec<_>>(), &mut session);
        let diagnostics = session.diagnostics.iter();
        let mut messages: String =
            diagnostics.map(|it| render::to_text(it, &session.sources, false)).collect();
        if let Err(Refusal::Usage(why)) = &result {
            messages.push_str(&format!("error: {why}\n"));
        }
        Outcome { output: result.ok(), messages }
    })
}
