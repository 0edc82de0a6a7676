//! Reads the files that a program names: those that it includes, and its libraries.

use std::path::{Path, PathBuf};

use super::Compilation;
use super::flaws::Flaw;
use super::problems::{FileProblem, Unusable};
use crate::scheme::env::Env;
use crate::scheme::ids::OUTERMOST;
use crate::scheme::meaning::Keyword;
use crate::scheme::reader::read_source;
use crate::scheme::reader::read_what_can_be;
use crate::scheme::syntax::{Id, Kind, Syntax};
use crate::session::Session;
use crate::sexp::Datum;
use crate::source::{FileId, Sources, Span};

/// Links can hide a cycle, and a few files that each include the next twice are vast.
const MAX_DEPTH: usize = 100;
const MAX_INCLUDES: usize = 10_000;

impl Compilation {
    pub fn read_file(&mut self, file: FileId, fold_case: bool, env: Env) -> Option<Vec<Syntax>> {
        let source = self.session.sources.get(file);
        if let Some(facts) = &mut self.session.facts {
            facts.lexemes.insert(file, crate::sexp::lexemes(&source.text));
        }
        self.budget.allow_for_source(source.text.len());
        let salvage = match read_source(source, fold_case, &mut self.inputs.comments) {
            Ok(forms) => return Some(forms),
            Err(_) if self.session.settings().goes_on => {
                read_what_can_be(source, fold_case, &mut self.inputs.comments)
            }
            Err(error) => return self.fail(*error, env),
        };
        salvage.faults.into_iter().for_each(|fault| self.report(fault, env));
        for &span in &salvage.guessed {
            self.reports
                .maybe_defined
                .extend(crate::sexp::names(self.session.sources.text(span)).map(|it| it.0));
        }
        self.reports.guessed.extend(salvage.guessed);
        Some(salvage.forms)
    }

    /// As Chez's annotations have it: the name of the file, and how many characters precede each end.
    pub fn place_in_characters(&self, span: Span) -> Option<[Datum; 3]> {
        let file = self.session.sources.get(self.session.sources.file_of(span)?);
        let count = |end: usize| Some(Datum::index(file.text.get(..end)?.chars().count()));
        Some([
            Datum::string(&file.name),
            count(file.range(span).start)?,
            count(file.range(span).end)?,
        ])
    }

    /// Adds a file to the sources. `span` is the place that names it.
    pub fn open_file(&mut self, path: &Path, span: Span, env: Env) -> Option<FileId> {
        let problem = |why| FileProblem(path.to_owned(), span, why);
        // A pipe or a device may never end.
        if !self.session.loader.is_file(path) {
            return self.fail(problem(Unusable::NotOrdinary), env);
        }
        match self.session.read(path) {
            Err(error) => self.fail(problem(Unusable::Unreadable(error)), env),
            Ok(bytes) if bytes.len() + self.session.sources.size() > Sources::MAX_BYTES => {
                self.stop(problem(Unusable::TooLarge), env)
            }
            Ok(bytes) => Some(self.session.sources.add(&path.to_string_lossy(), bytes)),
        }
    }

    /// The forms of the files that an `include` or its like names.
    pub fn included(&mut self, keyword: Keyword, form: &Syntax, env: Env) -> Option<Vec<Syntax>> {
        let special = self.special(keyword, form, env)?;
        if special.operands.is_empty() {
            return self.misused(special);
        } else if env.phase != OUTERMOST && keyword != Keyword::ChezInclude {
            return self.fail(FileProblem(PathBuf::new(), form.span, Unusable::InTransformer), env);
        }
        let (mut forms, is_sought) = (Vec::new(), keyword == Keyword::IncludeFound);
        for name in &special.operands[usize::from(is_sought)..] {
            let mut relative = PathBuf::new();
            for part in special.operands[0].children().iter().filter(|_| is_sought).chain([name]) {
                let Kind::Atom(Datum::String(text)) = &part.kind else {
                    return self.malformed(keyword, part.span, Flaw::FileName, env);
                };
                relative.push(&**text);
            }
            let Session { sources, loader, folders, .. } = &self.session;
            let holder = sources.file_of(name.span).map_or("", |it| &sources.get(it).name);
            let roots = folders.iter().chain(&self.session.settings().search_path);
            let (roots, beside) = (roots.map(PathBuf::as_path), Path::new(holder).parent());
            let has_it = |folder: &&Path| loader.is_file(&folder.join(&relative));
            let sought = match keyword {
                Keyword::IncludeFound => roots.into_iter().find(has_it),
                // Chez looks in the folder that it runs in, which is as a rule the root of the project.
                Keyword::ChezInclude => {
                    beside.into_iter().chain(roots).chain([Path::new("")]).find(has_it)
                }
                _ => None,
            };
            let folder = sought.or(beside);
            let path = tidied(&folder.unwrap_or(Path::new("")).join(relative));
            self.refuse_endless_include(&path, name.span, env)?;
            let file = self.open_file(&path, name.span, env)?;
            self.inputs.includes.insert(file, name.span);
            self.session.suspects().into_iter().for_each(|it| it.includes.push((form.span, file)));
            if self.session.is_from_search_path(name.span) {
                self.session.from_search_path.insert(file);
            }
            let folds = keyword == Keyword::IncludeCi || self.session.settings().fold_case;
            // The file's names are those of whoever wrote the keyword, as R6RS's `include`s have it.
            let writer = form
                .head()
                .and_then(Syntax::as_id)
                .filter(|it| (is_sought || keyword == Keyword::ChezInclude) && !it.is_plain());
            forms.extend(self.read_file(file, folds, env)?.into_iter().map(|it| match writer {
                Some(writer) => it.map_ids(&|id| {
                    if id.is_plain() { Id { name: id.name, ..writer } } else { id }
                }),
                None => it,
            }));
        }
        Some(forms)
    }

    fn refuse_endless_include(&mut self, path: &Path, span: Span, env: Env) -> Option<()> {
        let (sources, includes) = (&self.session.sources, &self.inputs.includes);
        let outward = std::iter::successors(sources.file_of(span), |file| {
            sources.file_of(*includes.get(file)?)
        });
        let chain = Vec::from_iter(outward.map(|file| &sources.get(file).name));
        let why = match chain.iter().position(|it| self.session.loader.is_same(Path::new(it), path))
        {
            Some(start) => {
                Unusable::Cycle(chain[..=start].iter().rev().map(|&it| it.clone()).collect())
            }
            None if chain.len() > MAX_DEPTH => Unusable::TooDeep(MAX_DEPTH),
            None if includes.len() >= MAX_INCLUDES => Unusable::TooMany(MAX_INCLUDES),
            None => return Some(()),
        };
        self.stop(FileProblem(path.to_owned(), span, why), env)
    }
}

/// Without the steps that go nowhere. A bare `-` would mean standard input.
fn tidied(path: &Path) -> PathBuf {
    let path: PathBuf =
        path.components().filter(|it| *it != std::path::Component::CurDir).collect();
    if path == Path::new("-") { Path::new(".").join(path) } else { path }
}
