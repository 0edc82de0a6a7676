//! Reads the files that a program names: those that it includes, and its libraries.

use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::diagnostic::Diagnostic;
use crate::scheme::codes;
use crate::scheme::expander::Expander;
use crate::scheme::ids::OUTERMOST;
use crate::scheme::meaning::Keyword;
use crate::scheme::reader::{read_source, read_what_can_be};
use crate::scheme::scopes::Env;
use crate::scheme::syntax::{Id, Kind, Syntax};
use crate::session::Session;
use crate::sexp::{Datum, lexemes, names};
use crate::source::{FileId, Sources, Span, reason};

/// Links can hide a cycle, and a few files that each include the next twice are vast.
const MAX_DEPTH: usize = 100;
const MAX_INCLUDES: usize = 10_000;

/// For each included file, the place of the name that asked for it.
#[derive(Default)]
pub struct Includes(FxHashMap<FileId, Span>);

impl Expander<'_> {
    pub fn read_file(&mut self, file: FileId, fold_case: bool) -> Option<Vec<Syntax>> {
        let source = self.session.sources.get(file);
        if let Some(facts) = &mut self.session.facts {
            facts.lexemes.insert(file, lexemes(&source.text));
        }
        self.budget.allow_for_source(source.text.len());
        match read_source(source, fold_case, &mut self.inputs.comments) {
            Ok(forms) => Some(forms),
            Err(_) if self.session.settings().goes_on => Some(self.salvage(file, fold_case)),
            Err(error) => self.fail(*error),
        }
    }

    fn salvage(&mut self, file: FileId, fold_case: bool) -> Vec<Syntax> {
        let salvage =
            read_what_can_be(self.session.sources.get(file), fold_case, &mut self.inputs.comments);
        salvage.faults.into_iter().for_each(|fault| self.report(fault));
        for &span in &salvage.guessed {
            self.reports
                .maybe_defined
                .extend(names(self.session.sources.text(span)).map(|it| it.0));
        }
        self.reports.guessed.extend(salvage.guessed);
        salvage.forms
    }

    fn open_file(&mut self, path: &Path, span: Span) -> Option<FileId> {
        let unreadable = |why: &str| {
            let message = format!("cannot read {}: {why}", path.display());
            Diagnostic::error(codes::UNREADABLE_FILE, message).at(span, "")
        };
        // A pipe or a device may never end.
        if !self.session.loader.is_file(path) {
            let error = unreadable("there is no ordinary file of that name");
            return self.fail(error.help("a name is relative to the file that has it"));
        }
        match self.session.read(path) {
            Err(error) => self.fail(unreadable(&reason(&error))),
            Ok(bytes) if bytes.len() + self.session.sources.size() > Sources::MAX_BYTES => {
                let limit = Sources::MAX_BYTES >> 20;
                self.stop(unreadable(&format!("the limit on input is {limit} MiB in all")))
            }
            Ok(bytes) => Some(self.session.sources.add(&path.to_string_lossy(), bytes)),
        }
    }

    pub(super) fn read_library_file(
        &mut self,
        path: &Path,
        span: Span,
        is_own: bool,
    ) -> Option<Vec<Syntax>> {
        let file = self.open_file(path, span)?;
        self.session.from_search_path.extend((!is_own).then_some(file));
        self.read_file(file, self.session.settings().fold_case)
    }

    /// The forms of the files that an `include` or its like names.
    pub fn included(&mut self, keyword: Keyword, form: &Syntax, env: Env) -> Option<Vec<Syntax>> {
        let special = self.special(keyword, form, env)?;
        if special.operands.is_empty() {
            return self.misused(special);
        } else if env.phase != OUTERMOST {
            let error =
                Diagnostic::error(codes::WRONG_PHASE, "a transformer cannot include a file");
            return self.fail(error.at(form.span, "this code runs while compiling"));
        }
        let mut forms = Vec::new();
        let is_sought = keyword == Keyword::IncludeFound;
        for name in &special.operands[usize::from(is_sought)..] {
            let folders = special.operands[0].children().iter().filter(|_| is_sought);
            let mut relative = PathBuf::new();
            for part in folders.chain([name]) {
                let Kind::Atom(Datum::String(text)) = &part.kind else {
                    return self.malformed(keyword, part.span, "a file is named by a string");
                };
                relative.push(&**text);
            }
            let Session { sources, loader, folders, .. } = &*self.session;
            let holder = sources.file_of(name.span).map_or("", |it| &sources.get(it).name);
            let roots = folders.iter().chain(&self.session.settings().search_path);
            let sought = roots.filter(|_| is_sought).find(|it| loader.is_file(&it.join(&relative)));
            let folder = sought.map(PathBuf::as_path).or(Path::new(holder).parent());
            let path = tidied(&folder.unwrap_or(Path::new("")).join(relative));
            self.refuse_endless_include(&path, name.span)?;
            let file = self.open_file(&path, name.span)?;
            self.libraries.includes.0.insert(file, name.span);
            self.session.suspects().into_iter().for_each(|it| it.includes.push((form.span, file)));
            if self.session.is_from_search_path(name.span) {
                self.session.from_search_path.insert(file);
            }
            let folds = keyword == Keyword::IncludeCi || self.session.settings().fold_case;
            // The file's names are those of whoever wrote the keyword, as R6RS's `include`s have it.
            let writer = form.head().and_then(Syntax::as_id).filter(|_| is_sought);
            let read = self.read_file(file, folds)?.into_iter();
            forms.extend(read.map(|it| match writer.filter(|it| !it.is_plain()) {
                Some(writer) => it.map_ids(&|id| {
                    if id.is_plain() { Id { name: id.name, ..writer } } else { id }
                }),
                None => it,
            }));
        }
        Some(forms)
    }

    fn refuse_endless_include(&mut self, path: &Path, span: Span) -> Option<()> {
        let (sources, includes) = (&self.session.sources, &self.libraries.includes.0);
        let outward = std::iter::successors(sources.file_of(span), |file| {
            sources.file_of(*includes.get(file)?)
        });
        let chain = Vec::from_iter(outward.map(|file| sources.get(file).name.as_str()));
        let loader = &self.session.loader;
        let message = match chain.iter().position(|it| loader.is_same(Path::new(it), path)) {
            Some(start) => {
                let cycle = Vec::from_iter(chain[..=start].iter().rev().copied()).join(" -> ");
                format!("these files include each other in a cycle: {cycle} -> {}", chain[start])
            }
            None if chain.len() > MAX_DEPTH => format!("includes nest more than {MAX_DEPTH} deep"),
            None if includes.len() >= MAX_INCLUDES => {
                format!("more than {MAX_INCLUDES} files are included")
            }
            None => return Some(()),
        };
        let error = Diagnostic::error(codes::LIBRARY_CYCLE, message).at(span, "");
        self.stop(error.help("include each file once, or make what is shared a library"))
    }
}

/// Without the steps that go nowhere. A bare `-` would mean standard input.
fn tidied(path: &Path) -> PathBuf {
    let path: PathBuf = path.components().filter(|it| *it != Component::CurDir).collect();
    if path == Path::new("-") { Path::new(".").join(path) } else { path }
}
