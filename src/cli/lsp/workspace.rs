//! The open documents, and which files make a program with each.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::{fs, io};

use lsp_types::{DidChangeTextDocumentParams, Location, TextDocumentItem, Url};
use tempfile::TempDir;

use super::places::{self, name_of, tidy};
use crate::cli::arguments::Program;
use crate::cli::files::Disk;
use crate::cli::project;
use crate::driver::{self, File, Syntax, syntax_by_extension};
use crate::editor::Analysis;
use crate::session::{Session, Settings};
use crate::sexp::{Lexer, Token};
use crate::source::{Loader, Sources, Span, decode};

/// How many files and folders a search for the users of a name looks at.
const MOST_ENTRIES: usize = 5000;

pub struct Document {
    pub uri: Url,
    pub version: i32,
    pub text: Rc<str>,
    /// What the editor takes it for, if its name does not say.
    syntax: Option<Syntax>,
}

pub struct Workspace {
    roots: Vec<PathBuf>,
    pub documents: BTreeMap<String, Document>,
    /// Of the documents that have been asked about since anything changed.
    analyses: BTreeMap<String, Rc<Analysis>>,
    built_ins: OnceCell<Option<TempDir>>,
}

/// The disk, but for these texts.
#[derive(Clone)]
struct Overlay(BTreeMap<String, Rc<str>>);

impl Loader for Overlay {
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        match self.0.get(&tidy(&path.to_string_lossy())) {
            Some(text) => Ok(text.as_bytes().to_vec()),
            // Neither a device nor the editor's own stream may be read.
            None if path.is_file() && path.is_absolute() => Disk.read(path),
            None => Err(io::ErrorKind::NotFound.into()),
        }
    }

    fn is_file(&self, path: &Path) -> bool {
        self.0.contains_key(&tidy(&path.to_string_lossy())) || path.is_file()
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        Disk.list(folder)
    }

    fn is_same(&self, one: &Path, other: &Path) -> bool {
        Disk.is_same(one, other)
    }
}

impl Workspace {
    pub fn new(roots: Vec<PathBuf>) -> Self {
        Workspace {
            roots,
            documents: BTreeMap::new(),
            analyses: BTreeMap::new(),
            built_ins: OnceCell::new(),
        }
    }

    pub fn open(&mut self, TextDocumentItem { uri, language_id, version, text }: TextDocumentItem) {
        let by_language = match language_id.as_str() {
            "scheme" => Some(Syntax::Scheme),
            "eopl-infix" => Some(Syntax::Infix),
            _ => None,
        };
        let name = name_of(&uri);
        let syntax = syntax_by_extension(&name).or(by_language);
        self.documents.insert(name, Document { uri, version, text: text.into(), syntax });
        self.forget();
    }

    pub fn change(
        &mut self,
        DidChangeTextDocumentParams { text_document, content_changes }: DidChangeTextDocumentParams,
    ) {
        let Some(document) = self.documents.get_mut(&name_of(&text_document.uri)) else { return };
        let mut text = document.text.to_string();
        for change in content_changes {
            let ends = change.range.map_or([0, text.len()], |it| {
                [it.start, it.end].map(|it| places::offset(&text, it))
            });
            text.replace_range(ends[0].min(ends[1])..ends[1], &change.text);
        }
        (document.text, document.version) = (text.into(), text_document.version);
        self.forget();
    }

    pub fn close(&mut self, uri: &Url) {
        self.documents.remove(&name_of(uri));
        self.forget();
    }

    pub fn forget(&mut self) {
        self.analyses.clear();
    }

    /// As the compiler has it, with plain line endings.
    pub fn text(&self, name: &str) -> Option<String> {
        self.overlay(&[]).read(Path::new(name)).ok().map(|bytes| decode(&bytes).0.into())
    }

    pub fn syntax(&self, name: &str) -> Option<Syntax> {
        self.documents.get(name).map_or_else(|| syntax_by_extension(name), |it| it.syntax)
    }

    pub fn uri(&self, name: &str) -> Option<Url> {
        self.documents
            .get(&tidy(name))
            .map(|it| it.uri.clone())
            .or_else(|| Url::from_file_path(tidy(name)).ok())
    }

    /// Nothing for a built-in library, or for the source of a fragment.
    pub fn location(&self, sources: &Sources, span: Span) -> Option<Location> {
        let file = sources.get(sources.file_of(span)?);
        Some(Location::new(
            self.uri(&file.name).filter(|_| !file.is_built_in && !file.is_stand_in)?,
            places::range(sources, span),
        ))
    }

    /// A built-in library's source is copied to a file, for as long as the server runs.
    pub fn source_location(&self, sources: &Sources, span: Span) -> Option<Location> {
        let file = sources.get(sources.file_of(span)?);
        if !file.is_built_in {
            return self.location(sources, span);
        }
        let folder =
            self.built_ins.get_or_init(|| TempDir::with_prefix("letstar-").ok()).as_ref()?;
        let path = folder.path().join(file.name.split_once('/')?.1);
        fs::create_dir_all(path.parent()?).and_then(|()| fs::write(&path, &*file.text)).ok()?;
        Some(Location::new(Url::from_file_path(path).ok()?, places::range(sources, span)))
    }

    fn overlay(&self, texts: &[(String, String)]) -> Overlay {
        // A byte-order mark that an editor sends takes up a column.
        let spaced = |text: &Rc<str>| {
            text.strip_prefix('\u{feff}').map_or(text.clone(), |it| format!(" {it}").into())
        };
        let open = self.documents.iter().map(|(name, it)| (name.clone(), spaced(&it.text)));
        Overlay(
            open.chain(texts.iter().map(|(name, text)| (tidy(name), text.as_str().into())))
                .collect(),
        )
    }

    /// A program's files that can be read, with other texts for some; and a session to check them in.
    pub fn prepare(
        &self,
        program: &Program,
        texts: &[(String, String)],
        keeps_facts: bool,
    ) -> (Vec<File>, Session) {
        let settings =
            Settings { keeps_facts, lints: !keeps_facts, goes_on: true, ..program.settings() };
        let mut session = Session::new(settings, Box::new(self.overlay(texts)));
        let open = |path: &PathBuf| {
            let name = tidy(&path.to_string_lossy());
            driver::open(&[PathBuf::from(&name)], self.syntax(&name), false, &mut session)
                .ok()?
                .pop()
        };
        (program.files.iter().filter_map(open).collect(), session)
    }

    pub fn analyse(&self, program: &Program, texts: &[(String, String)]) -> Analysis {
        let (files, session) = self.prepare(program, texts, true);
        Analysis::of(&files, session)
    }

    pub fn analysis(&mut self, name: &str) -> Rc<Analysis> {
        if !self.analyses.contains_key(name) {
            self.analyses.insert(name.to_owned(), self.analyse(&self.program_of(name), &[]).into());
        }
        self.analyses[name].clone()
    }

    /// Those of the nearest `letstar.toml`. The first has the settings for files that it does not list.
    pub fn described(&self, name: &str) -> Result<Vec<Program>, String> {
        match Path::new(name).parent().filter(|it| it.is_absolute()) {
            Some(folder) => project::nearest(folder, &Program::default()),
            None => Ok(vec![Program::default()]),
        }
    }

    /// The first program that lists the file; or that of a file near it which includes it; or the file alone.
    pub fn program_of(&self, name: &str) -> Program {
        let mut described = self.described(name).unwrap_or_else(|_| vec![Program::default()]);
        if let Some(at) = described
            .iter()
            .position(|it| it.files.iter().any(|file| tidy(&file.to_string_lossy()) == name))
        {
            return described.swap_remove(at);
        }
        let alone = |name: &str| {
            let mut program = Program { files: vec![name.into()], ..described[0].clone() };
            program.search.extend(self.root_of_library(name));
            program
        };
        let reads_it = |program: &Program| {
            let (files, mut session) = self.prepare(program, &[], false);
            let _ = driver::check(&files, &mut session);
            session.files_read.iter().any(|it| tidy(&it.to_string_lossy()) == name)
        };
        self.includers(name)
            .iter()
            .map(|it| alone(it))
            .find(reads_it)
            .unwrap_or_else(|| alone(name))
    }

    /// The Scheme files in its folder and the one above that have its name in a string.
    fn includers(&self, name: &str) -> Vec<String> {
        let path = Path::new(name);
        let quoted = format!("{}\"", path.file_name().unwrap_or_default().to_string_lossy());
        let may_be_included = self.syntax(name) == Some(Syntax::Scheme)
            && !is_library_file(name)
            && path.is_absolute();
        let near = path.ancestors().skip(1).take(if may_be_included { 2 } else { 0 });
        let files = near.flat_map(|folder| {
            Disk.list(folder)
                .into_iter()
                .take(MOST_ENTRIES)
                .map(|it| folder.join(it).to_string_lossy().into_owned())
        });
        let mut found = Vec::from_iter(files.filter(|it| {
            it != name
                && syntax_by_extension(it) == Some(Syntax::Scheme)
                && self.text(it).is_some_and(|text| text.contains(&quoted))
        }));
        found.sort();
        found
    }

    /// `ROOT/a/b.sld` defines `(a b)`, and the libraries that it imports are under `ROOT` too.
    fn root_of_library(&self, name: &str) -> Option<PathBuf> {
        let text = self.text(name).filter(|_| is_library_file(name))?;
        let mut lexer = Lexer::new(&text, false);
        let parts = std::iter::from_fn(|| lexer.token().ok())
            .skip(3)
            .take_while(|it| matches!(it, Token::Name(_) | Token::Atom(_)))
            .count();
        Path::new(name).ancestors().nth(parts.max(1)).map(Path::to_owned)
    }

    /// The source files whose text passes a test; and whether every folder was searched.
    pub fn files_with(&self, test: impl Fn(&str) -> bool) -> (Vec<String>, bool) {
        let (mut folders, mut names, mut seen) =
            (self.roots.clone(), Vec::from_iter(self.documents.keys().cloned()), 0);
        while seen < MOST_ENTRIES
            && let Some(folder) = folders.pop()
        {
            for entry in Disk
                .list(&folder)
                .into_iter()
                .filter(|it| !it.starts_with('.') && it != "node_modules" && it != "target")
            {
                let path = folder.join(entry);
                seen += 1;
                if path.is_dir() {
                    folders.push(path)
                } else {
                    names.push(tidy(&path.to_string_lossy()))
                }
            }
        }
        names.sort();
        names.dedup();
        names.retain(|it| {
            self.syntax(it).is_some()
                && !self.is_copy(it)
                && self.text(it).is_some_and(|text| test(&text))
        });
        (names, folders.is_empty())
    }

    /// Whether it only shows something else: a built-in library, or a file's past.
    pub fn is_copy(&self, name: &str) -> bool {
        let is_other = |it: &Document| !matches!(it.uri.scheme(), "file" | "untitled");
        self.documents.get(name).is_some_and(is_other) || self.is_built_in(name)
    }

    pub fn is_built_in(&self, name: &str) -> bool {
        self.built_ins.get().into_iter().flatten().any(|it| Path::new(name).starts_with(it))
    }

    /// The file's own program, and then the others in the workspace that have a word in any of their files.
    pub fn programs_with(&self, name: &str, word: &str) -> (Vec<Program>, bool) {
        let (names, is_whole) = self.files_with(|text| text.contains(word));
        let listed =
            self.described(name).unwrap_or_default().into_iter().filter(|it| !it.files.is_empty());
        let mut programs = vec![self.program_of(name)];
        for program in listed.chain(names.iter().map(|it| self.program_of(it))) {
            programs.extend(programs.iter().all(|it| it.files != program.files).then_some(program));
        }
        (programs, is_whole)
    }
}

fn is_library_file(name: &str) -> bool {
    name.ends_with(".sld") || name.ends_with(".sls")
}
