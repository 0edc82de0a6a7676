//! A program as the page sends it, and its compilation.

use std::io;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::core::System;
use crate::diagnostic::Severity;
use crate::driver::{self, Built, File, Purpose, Refusal, Syntax};
use crate::emit::{Layout, Style, Target};
use crate::session::{Feature, Session, Settings};
use crate::source::{Loader, tidy_path};

/// Every browser's stack has room for expansions that nest so deeply.
const SHALLOW_NESTING: usize = 100;

#[derive(Clone, Deserialize)]
pub struct Tab {
    pub name: String,
    pub text: String,
    #[serde(default)]
    syntax: String,
}

/// The choices are spelt as on the command line. Any other word asks for the default.
#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Request {
    pub files: Vec<Tab>,
    target: String,
    layout: String,
    optimise: bool,
    any_order: bool,
    polymorphic_let: bool,
    fold_case: bool,
    #[serde(default)]
    without: Vec<Feature>,
    pub derivation: bool,
    /// The name under which the Scheme is to be saved.
    output: Option<String>,
    /// Whether an earlier try filled the browser's stack.
    #[serde(default)]
    shallow: bool,
}

impl Request {
    pub fn style(&self) -> Style {
        let target = match self.target.as_str() {
            "chez" => Target::Chez,
            "guile" => Target::Guile,
            "racket" => Target::Racket,
            "r7rs" => Target::R7rs,
            _ => Target::Scheme,
        };
        let layout = match self.layout.as_str() {
            "nested" => Layout::Nested,
            "flat" => Layout::Flat,
            _ => Layout::Auto,
        };
        let file_name = self.output.clone();
        Style { target, layout, file_name, record_origins: true, ..Style::default() }
    }

    /// A tab with errors that would do better as Scheme, by its place among the tabs.
    pub fn scheme_in_disguise(&self, session: &Session) -> Option<usize> {
        let error = session.diagnostics.iter().find(|it| it.severity == Severity::Error)?;
        let name = &session.sources.get(session.sources.file_of(error.place())?).name;
        let index = self.files.iter().position(|it| it.name == *name)?;
        let tab = &self.files[index];
        let is_scheme = tab.syntax().or(driver::syntax_by_extension(name)) == Some(Syntax::Scheme);
        let is_accepted = || {
            let mut other = self.clone();
            other.files[index].syntax = "scheme".to_owned();
            other.build(Purpose::Show).0.is_ok()
        };
        let is_likely = driver::opens_as_scheme(&tab.text)
            || (tab.text.trim_start().starts_with('(') && is_accepted());
        (!is_scheme && is_likely).then_some(index)
    }

    pub fn build(&self, purpose: Purpose) -> (Result<Built, Refusal>, Session) {
        let (built, session) = self.build_without(&[], purpose);
        // A tab that another includes is not also a part of the program by itself.
        match self.files.iter().any(|tab| session.files_read.iter().any(|it| tab.is_at(it))) {
            true => self.build_without(&session.files_read, purpose),
            false => (built, session),
        }
    }

    fn build_without(
        &self,
        included: &[PathBuf],
        purpose: Purpose,
    ) -> (Result<Built, Refusal>, Session) {
        let runs = matches!(purpose, Purpose::Run);
        let dialect = self.style().target.dialect();
        let host = if runs { System::Engine } else { dialect.system };
        let settings = Settings {
            keeps_facts: !runs,
            derives: self.derivation && !runs,
            any_order: self.any_order,
            polymorphic_let: self.polymorphic_let,
            fold_case: self.fold_case,
            without: self.without.clone(),
            goes_on: !runs,
            locates_faults: runs,
            macro_nesting: self.shallow.then_some(SHALLOW_NESTING),
            host: if runs { Some(host) } else { dialect.host() },
            is_portable: dialect.system == System::Standard,
            ..Settings::default()
        };
        let mut session = Session::new(settings, Box::new(Tabs(self.files.clone())));
        session.folders.push(PathBuf::new());
        let is_own = |tab: &&Tab| !included.iter().any(|it| tab.is_at(it));
        let mut own = Vec::from_iter(self.files.iter().filter(is_own));
        // Tabs that all include each other get the message about a cycle.
        own.extend(self.files.first().filter(|_| own.is_empty()));
        let files = Vec::from_iter(own.into_iter().map(|tab| File {
            name: tab.name.clone(),
            bytes: tab.text.clone().into_bytes(),
            syntax: tab.syntax(),
            exposed: false,
        }));
        let built = driver::build(&files, purpose, self.optimise, &mut session)
            .and_then(|built| built.check_host(host, &mut session).map(|()| built));
        (built, session)
    }
}

impl Tab {
    fn syntax(&self) -> Option<Syntax> {
        match self.syntax.as_str() {
            "prefix" => Some(Syntax::Prefix),
            "infix" => Some(Syntax::Infix),
            "scheme" => Some(Syntax::Scheme),
            _ => None,
        }
    }

    pub fn is_at(&self, path: &Path) -> bool {
        tidy_path(path) == tidy_path(Path::new(&self.name))
    }
}

struct Tabs(Vec<Tab>);

impl Loader for Tabs {
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        let tab = self.0.iter().find(|tab| tab.is_at(path)).ok_or(io::ErrorKind::NotFound)?;
        Ok(tab.text.clone().into_bytes())
    }

    fn is_file(&self, path: &Path) -> bool {
        self.0.iter().any(|tab| tab.is_at(path))
    }

    fn is_same(&self, one: &Path, other: &Path) -> bool {
        tidy_path(one) == tidy_path(other)
    }
}
