//! Finds a library by its name: among those given, then built in, then in a file.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::problems::LibraryProblem;
use super::{Libraries, Progress, Provenance};
use crate::base::Symbol;
use crate::core::System;
use crate::scheme::catalogue::built_in::{
    Borrowed, BuiltIn, built_in, gives_way_to_file, is_always_built_in,
};
use crate::scheme::catalogue::name::LibraryName;
use crate::scheme::catalogue::srfi;
use crate::scheme::compilation::Compilation;
use crate::scheme::env::Env;
use crate::scheme::ids::ModuleId;
use crate::scheme::meaning::Meaning;
use crate::scheme::syntax::{Id, Syntax};
use crate::scheme::tables::inputs::Part;
use crate::scheme::tables::modules::{Export, Role};
use crate::session::Goal;
use crate::sexp::{Lexer, Token};
use crate::source::{Span, decode};

impl Libraries {
    /// If there is none, that has been reported, or another fragment may yet bring it.
    pub fn find(&mut self, cx: &mut Compilation, name: &LibraryName, env: Env) -> Option<ModuleId> {
        let span = name.span;
        if let Some(&known) = self.by_name.get(&name.text) {
            return Some(known);
        }
        // A built-in library relies on the built-in versions of the others.
        if !cx.session.sources.is_built_in(span)
            && let Some(other) = self.other_name_of_srfi(cx, name)
        {
            return self.find(cx, &other, env);
        }
        match self.built_in_library(cx, name, span) {
            Some(BuiltIn::Alias(number)) => self.find(cx, &LibraryName::srfi(number, span), env),
            Some(BuiltIn::Chez) => {
                self.find(cx, &LibraryName::of_parts(vec!["chezscheme".into()], span), env)
            }
            Some(BuiltIn::Listed(names, borrowed)) => {
                Some(self.register_listed(cx, name, names, borrowed))
            }
            Some(BuiltIn::Source(text)) => self.read_built_in(cx, name, text),
            None if cx.goal == Goal::Link => None,
            None => {
                let Some(path) = self.library_file(cx, name) else {
                    cx.report_absence(
                        LibraryProblem::NotFound(
                            name,
                            span,
                            self.places_for(cx, name.path().as_slice()),
                        ),
                        env,
                    );
                    return None;
                };
                let (file, names) =
                    (cx.open_file(&path, span, env)?, [name.paths(), name.other_paths()].concat());
                let is_in = |folder: &PathBuf| names.iter().any(|it| folder.join(it) == path);
                if !cx.session.folders.iter().chain(&cx.session.settings().own_folders).any(is_in) {
                    cx.session.from_search_path.insert(file);
                }
                let forms = cx.read_file(file, cx.session.settings().fold_case, env)?;
                let others = self.register_file(cx, forms, Provenance::Found);
                self.by_name
                    .get(&name.text)
                    .copied()
                    .or_else(|| cx.fail(LibraryProblem::NotInFile(name, span, &path, &others), env))
            }
        }
    }

    /// One of those under `letstar`.
    pub fn find_internal(&mut self, cx: &mut Compilation, last: &str) -> Option<ModuleId> {
        let name = LibraryName::of_parts(vec!["letstar".to_owned(), last.to_owned()], Span::NONE);
        let BuiltIn::Source(text) = built_in(&name.parts, true)? else { return None };
        self.by_name.get(&name.text).copied().or_else(|| self.read_built_in(cx, &name, text))
    }

    fn read_built_in(
        &mut self,
        cx: &mut Compilation,
        name: &LibraryName,
        text: &str,
    ) -> Option<ModuleId> {
        let file = cx.session.sources.add_built_in(&name.path()?.to_string_lossy(), text);
        let forms = cx.read_file(file, false, Env::OUTERMOST)?;
        self.register_file(cx, forms, Provenance::BuiltIn).pop()
    }

    fn register_listed(
        &mut self,
        cx: &mut Compilation,
        name: &LibraryName,
        names: Vec<(Symbol, Meaning)>,
        borrowed: Option<Borrowed>,
    ) -> ModuleId {
        let id = cx.add_module(Role::Library, Span::NONE, Env::OUTERMOST);
        self.register(
            cx,
            id,
            LibraryName { version: None, ..name.clone() },
            Provenance::BuiltIn,
            Vec::new(),
        );
        self[id].borrowed = borrowed;
        cx.modules[id].exports = names
            .into_iter()
            .map(|(name, meaning)| Export {
                name,
                inner: Id::plain(name),
                meaning,
                span: Span::NONE,
            })
            .collect();
        cx.modules[id].is_r6rs = matches!(&*name.parts[0], "rnrs" | "chezscheme");
        id
    }

    /// Registers the libraries in a file that was opened for one of them.
    fn register_file(
        &mut self,
        cx: &mut Compilation,
        mut waiting: Vec<Syntax>,
        provenance: Provenance,
    ) -> Vec<ModuleId> {
        let part = cx.inputs.add(Part { position: cx.inputs.start_of_turn, ..Part::default() });
        let (env, mut registered) = (Env { part, ..Env::OUTERMOST }, Vec::new());
        waiting.reverse();
        while let Some(form) = waiting.pop() {
            if form.word() == "cond-expand" {
                waiting.extend(self.chosen_clause(cx, &form, env).into_iter().flatten().rev());
            } else {
                registered.extend(self.register_form(cx, &form, provenance, env));
            }
        }
        registered
    }

    pub fn has(&mut self, cx: &mut Compilation, name: &LibraryName) -> bool {
        self.by_name.contains_key(&name.text)
            || built_in(&name.parts, false).is_some()
            || self.library_file(cx, name).is_some()
            || self.other_name_of_srfi(cx, name).is_some()
    }

    /// The name under which the program has a SRFI, if it has no file for this one.
    fn other_name_of_srfi(
        &mut self,
        cx: &mut Compilation,
        name: &LibraryName,
    ) -> Option<LibraryName> {
        let number = srfi::number(&name.parts).filter(|&it| !is_always_built_in(it))?;
        if self.serving_file(cx, name).is_some() {
            return None;
        }
        srfi::other_names(name, &self.titles_of_srfi(cx, number)).into_iter().find(|other| {
            match self.by_name.get(&other.text).map(|&id| &self[id]) {
                // A library that is being loaded may import the built-in one under another name.
                Some(known) => {
                    known.provenance != Provenance::BuiltIn && known.state != Progress::Loading
                }
                None => cx.goal != Goal::Link && self.serving_file(cx, other).is_some(),
            }
        })
    }

    /// The words that follow `srfi :N` in the names of known libraries and of files.
    fn titles_of_srfi(&self, cx: &Compilation, number: u32) -> Vec<String> {
        let colon = format!(":{number}");
        let known = self.all.values().filter_map(|it| match &it.name.parts[..] {
            [first, second, title] if first == "srfi" && *second == colon => Some(title.clone()),
            _ => None,
        });
        let folders = [format!("srfi/{colon}").into(), format!("srfi/%3a{number}").into()];
        let files =
            self.places_for(cx, &folders).into_iter().flat_map(|it| cx.session.loader.list(&it));
        let stems = files
            .filter(|it| it.ends_with(".sls"))
            .filter_map(|it| Some(it.split_once('.')?.0.to_owned()));
        Vec::from_iter(BTreeSet::from_iter(known.chain(stems)))
    }

    /// A file for Chez alone does not take the place of a built-in library on another host.
    fn serving_file(&mut self, cx: &mut Compilation, name: &LibraryName) -> Option<PathBuf> {
        let may_be_chez = cx.session.settings().host.is_none_or(|it| it == System::Chez);
        let is_needed = may_be_chez || built_in(&name.parts, false).is_none();
        self.library_file(cx, name)
            .filter(|it| is_needed || !it.to_string_lossy().ends_with(".chezscheme.sls"))
    }

    pub fn built_in_library(
        &mut self,
        cx: &mut Compilation,
        name: &LibraryName,
        span: Span,
    ) -> Option<BuiltIn> {
        // While linking, the file may be in a fragment that comes later.
        let is_linking = cx.goal == Goal::Link;
        let gives_way = gives_way_to_file(&name.parts, |extension| {
            is_linking
                || self
                    .serving_file(cx, name)
                    .is_some_and(|it| it.to_string_lossy().ends_with(extension))
        });
        built_in(&name.parts, cx.session.sources.is_built_in(span)).filter(|_| !gives_way)
    }

    fn places_for(&self, cx: &Compilation, files: &[PathBuf]) -> Vec<PathBuf> {
        let mut places: Vec<PathBuf> = Vec::new();
        for folder in cx.session.folders.iter().chain(&cx.session.settings().search_path) {
            for place in files.iter().map(|it| folder.join(it)) {
                places.extend((!places.contains(&place)).then_some(place));
            }
        }
        places
    }

    /// Whether a form defines a library that is built in, or that a trusted file has.
    pub fn defines_trusted_library(&mut self, cx: &mut Compilation, form: &Syntax) -> bool {
        let [head, name, ..] = form.children() else { return false };
        let is_library = head.is_named("define-library") || head.is_named("library");
        LibraryName::parse(name).filter(|_| is_library).is_some_and(|name| {
            built_in(&name.parts, true).is_some() || self.trusted_library_file(cx, &name).is_some()
        })
    }

    fn trusted_library_file(&self, cx: &Compilation, name: &LibraryName) -> Option<PathBuf> {
        let division = cx.session.division()?;
        let places = self.places_for(cx, &[name.paths(), name.other_paths()].concat());
        places.into_iter().find(|it| division.trusts(it) && cx.session.loader.is_file(it))
    }

    fn library_file(&mut self, cx: &mut Compilation, name: &LibraryName) -> Option<PathBuf> {
        // An implementation's files cannot stand in for the libraries of the other sides.
        if cx.session.division().is_some() {
            let trusted = self.trusted_library_file(cx, name);
            if trusted.is_some() || built_in(&name.parts, true).is_some() {
                return trusted;
            }
        }
        let mut usual = self.places_for(cx, &name.paths()).into_iter();
        let found = usual.find(|place| cx.session.loader.is_file(place));
        found.map(|it| for_chez_instead(cx, &it).unwrap_or(it)).or_else(|| {
            self.places_for(cx, &name.other_paths()).into_iter().find(|place| {
                let loader = &mut cx.session.loader;
                loader.is_file(place) && loader.read(place).is_ok_and(|it| opens_with_library(&it))
            })
        })
    }
}

fn opens_with_library(bytes: &[u8]) -> bool {
    let text = decode(bytes).0;
    let mut lexer = Lexer::new(&text, false);
    matches!(lexer.token(), Ok(Token::Open(_)))
        && matches!(lexer.token(), Ok(Token::Name(word)) if matches!(word.as_str(), "library" | "define-library"))
}

/// The file for Chez alone beside an `.sls`, if the program is Chez's or the `.sls` is only a part of a library.
fn for_chez_instead(cx: &mut Compilation, path: &Path) -> Option<PathBuf> {
    let (other, loader) = (path.with_extension("chezscheme.sls"), &mut cx.session.loader);
    let has_other = path.extension()? == "sls" && loader.is_file(&other);
    (has_other
        && (cx.chez.is_imported || loader.read(path).is_ok_and(|it| !opens_with_library(&it))))
    .then_some(other)
}
