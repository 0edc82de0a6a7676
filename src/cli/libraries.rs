//! `letstar check DIR`: checks each library under a folder, and goes on past those that fail.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::arguments::Program;
use super::files;
use super::messages::Messenger;
use crate::driver::{self, Refusal};
use crate::session::{Session, Settings};
use crate::sexp::{Lexer, Token};
use crate::source::decode;

pub fn check(program: &Program, settings: &Settings, messenger: Messenger) -> Result<(), Refusal> {
    let (folders, others): (Vec<_>, Vec<_>) =
        program.files.iter().cloned().partition(|it| it.is_dir());
    let mut libraries = Vec::new();
    for folder in &folders {
        let own = Vec::from_iter(files::under(folder)?.into_iter().filter(|it| is_library(it)));
        if own.is_empty() {
            return Err(Refusal::Usage(format!("there is no library under {}", folder.display())));
        }
        libraries
            .extend(own.into_iter().map(|path| (root_of(&path).unwrap_or(folder.clone()), path)));
    }
    // A fault in a library is told once, and not again for each that imports it.
    let mut told = FxHashSet::default();
    let mut is_sound = |paths: &[PathBuf], roots: &[PathBuf]| {
        let mut settings = Settings { only_checks: false, ..settings.clone() };
        settings.search_path.splice(..0, roots.iter().cloned());
        settings.own_folders.extend_from_slice(roots);
        let mut session = Session::new(settings, Box::new(files::Disk));
        let opened = driver::open(paths, program.syntax.map(Into::into), false, &mut session);
        let outcome = opened.and_then(|it| driver::check(it, &mut session));
        let Session { diagnostics, sources, .. } = &mut session;
        diagnostics
            .retain(|it| told.insert((it.code, sources.place(it.place()), it.message.clone())));
        messenger.report(&mut session);
        if let Err(Refusal::Usage(problem)) = &outcome {
            messenger.complain(problem);
        }
        outcome.is_ok()
    };
    let mut failed = Vec::new();
    for (root, path) in &libraries {
        if !is_sound(std::slice::from_ref(path), &[std::slice::from_ref(root), &folders].concat()) {
            failed.push(format!("\n  {}", path.display()));
        }
    }
    let is_program_sound = others.is_empty() || is_sound(&others, &folders);
    let count =
        format!("{} of {} libraries passed", libraries.len() - failed.len(), libraries.len());
    messenger.remark(&if failed.is_empty() {
        count
    } else {
        format!("{count}; these did not:{}", failed.concat())
    });
    if failed.is_empty() && is_program_sound { Ok(()) } else { Err(Refusal::Rejected) }
}

/// A file such as `list.guile.sls` is for another system.
pub fn is_library(path: &Path) -> bool {
    let system = path.file_stem().and_then(|it| Path::new(it).extension());
    match path.extension().and_then(|it| it.to_str()) {
        Some("sls") if system.is_some_and(|it| it != "letstar" && it != "chezscheme") => false,
        Some("sld") => true,
        Some("sls" | "ss" | "scm") => parts_of_name(path).is_some(),
        _ => false,
    }
}

/// How many parts the name has of the library that a file opens with.
fn parts_of_name(path: &Path) -> Option<usize> {
    let bytes = files::read_bytes(path).ok()?;
    let text = decode(&bytes).0;
    let mut lexer = Lexer::new(&text, false);
    let mut tokens = std::iter::from_fn(|| lexer.token().ok());
    let (Token::Open(_), Token::Name(word), Token::Open(_)) =
        (tokens.next()?, tokens.next()?, tokens.next()?)
    else {
        return None;
    };
    let parts = tokens.take_while(|it| matches!(it, Token::Name(_) | Token::Atom(_)));
    matches!(word.as_str(), "library" | "define-library").then(|| parts.count())
}

/// The folder under which a library is found by its name, as those that it imports then are.
fn root_of(path: &Path) -> Option<PathBuf> {
    let mut root = path.to_owned();
    for _ in 0..parts_of_name(path)? {
        if root.file_name().is_none() || !root.pop() {
            root.push("..");
        }
    }
    Some(root)
}
