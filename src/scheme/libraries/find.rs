//! Finds a library by its name: among those given, then built in, then in a file.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::built_in::{
    BuiltIn, built_in, gives_way_to_file, is_always_built_in, lacking_srfi, standard_libraries,
};
use super::{Export, LibraryName, Origin, State, srfi};
use crate::base::{Symbol, closest};
use crate::core::System;
use crate::diagnostic::Diagnostic;
use crate::scheme::codes;
use crate::scheme::expander::{Expander, Here};
use crate::scheme::ids::LibraryId;
use crate::scheme::inputs::Part;
use crate::scheme::meaning::Meaning;
use crate::scheme::report::listed;
use crate::scheme::syntax::{Id, Syntax};
use crate::session::Goal;
use crate::sexp::{Lexer, Token};
use crate::source::{Span, decode};

const HOW_TO_SUPPLY_SRFI: &str = "the collection chez-srfi has most SRFIs: `akku install chez-srfi` puts it in \
    `.akku/lib`, which is searched; or install Debian's scheme-chez-srfi, and give `-I /usr/share/r6rs`";
const HOW_TO_SUPPLY_CHIBI: &str =
    "it comes with Chibi Scheme, or from Snow: name the folder that holds `chibi` with `-I DIR`";

impl Expander<'_> {
    pub(super) fn has_library(&mut self, name: &LibraryName) -> bool {
        self.libraries.by_name.contains_key(&name.text)
            || built_in(&name.parts, false).is_some()
            || self.library_file(name).is_some()
            || self.other_name_of_srfi(name).is_some()
    }

    /// The name under which the program has a SRFI, if it has no file for this one.
    fn other_name_of_srfi(&mut self, name: &LibraryName) -> Option<LibraryName> {
        let number = srfi::number(&name.parts).filter(|&it| !is_always_built_in(it))?;
        if self.serving_file(name).is_some() {
            return None;
        }
        srfi::other_names(name, &self.titles_of_srfi(number)).into_iter().find(|other| {
            match self.libraries.by_name.get(&other.text).map(|&id| &self.libraries[id]) {
                // A library that is being loaded may import the built-in one under another name.
                Some(known) => known.origin != Origin::BuiltIn && known.state != State::Loading,
                None => self.goal != Goal::Link && self.serving_file(other).is_some(),
            }
        })
    }

    /// The words that follow `srfi :N` in the names of known libraries and of files.
    fn titles_of_srfi(&self, number: u32) -> Vec<String> {
        let colon = format!(":{number}");
        let known = self.libraries.list.iter().filter_map(|it| match &it.name.parts[..] {
            [first, second, title] if first == "srfi" && *second == colon => Some(title.clone()),
            _ => None,
        });
        let folders = [format!("srfi/{colon}").into(), format!("srfi/%3a{number}").into()];
        let files =
            self.places_for(&folders).into_iter().flat_map(|it| self.session.loader.list(&it));
        let stems = files
            .filter(|it| it.ends_with(".sls"))
            .filter_map(|it| Some(it.split_once('.')?.0.to_owned()));
        Vec::from_iter(BTreeSet::from_iter(known.chain(stems)))
    }

    /// A file for Chez alone does not take the place of a built-in library on another host.
    fn serving_file(&mut self, name: &LibraryName) -> Option<PathBuf> {
        let may_be_chez = self.session.settings().host.is_none_or(|it| it == System::Chez);
        let is_needed = may_be_chez || built_in(&name.parts, false).is_none();
        self.library_file(name)
            .filter(|it| is_needed || !it.to_string_lossy().ends_with(".chezscheme.sls"))
    }

    /// If there is none, that has been reported, or another fragment may yet bring it.
    pub fn find_library(&mut self, name: &LibraryName, span: Span) -> Option<LibraryId> {
        if let Some(&known) = self.libraries.by_name.get(&name.text) {
            return Some(known);
        }
        // A built-in library relies on the built-in versions of the others.
        if !self.session.sources.is_built_in(span)
            && let Some(other) = self.other_name_of_srfi(name)
        {
            return self.find_library(&other, span);
        }
        match self.built_in_library(name, span) {
            Some(BuiltIn::Alias(number)) => {
                self.find_library(&LibraryName::srfi(number, span), span)
            }
            Some(BuiltIn::Listed(names, evaluated)) => self.list_library(name, names, evaluated),
            Some(BuiltIn::Source(text)) => self.read_built_in(name, text),
            None if self.goal == Goal::Link => None,
            None => match self.library_file(name) {
                Some(path) => {
                    let files = [name.paths(), name.other_paths()].concat();
                    let is_in = |folder: &PathBuf| files.iter().any(|it| folder.join(it) == path);
                    let own = &self.session.settings().own_folders;
                    let is_own = self.session.folders.iter().chain(own).any(is_in);
                    let forms = self.read_library_file(&path, span, is_own)?;
                    self.register_file(name, forms, Origin::Found, (&path, span))
                }
                None => self.report_not_found(name, span),
            },
        }
    }

    pub(super) fn built_in_library(&mut self, name: &LibraryName, span: Span) -> Option<BuiltIn> {
        // While linking, the file may be in a fragment that comes later.
        let is_linking = self.goal == Goal::Link;
        let gives_way = gives_way_to_file(&name.parts, |extension| {
            is_linking
                || self
                    .serving_file(name)
                    .is_some_and(|it| it.to_string_lossy().ends_with(extension))
        });
        built_in(&name.parts, self.session.sources.is_built_in(span)).filter(|_| !gives_way)
    }

    fn read_built_in(&mut self, name: &LibraryName, text: &str) -> Option<LibraryId> {
        let path = name.path()?;
        let file = self.session.sources.add_built_in(&path.to_string_lossy(), text);
        let forms = self.read_file(file, false)?;
        self.register_file(name, forms, Origin::BuiltIn, (&path, Span::NONE))
    }

    /// One of those under `letstar`, loaded.
    pub fn internal_library(&mut self, last: &str) -> Option<LibraryId> {
        let parts = ["letstar", last].map(|it| Syntax::name(Id::plain(it.into()), Span::NONE));
        let name = LibraryName::parse(&Syntax::list(parts, Span::NONE))?;
        let known = self.libraries.by_name.get(&name.text).copied();
        let library = known.or_else(|| match built_in(&name.parts, true)? {
            BuiltIn::Source(text) => self.read_built_in(&name, text),
            BuiltIn::Listed(..) | BuiltIn::Alias(_) => None,
        })?;
        self.load_library(library, Span::NONE).map(|()| library)
    }

    fn list_library(
        &mut self,
        name: &LibraryName,
        mut names: Vec<(Symbol, Meaning)>,
        evaluated: &str,
    ) -> Option<LibraryId> {
        if !evaluated.is_empty() {
            let library = self.internal_library("eval")?;
            let wanted = |it: &&Export| evaluated.split(' ').any(|name| name == it.name.as_str());
            names.extend(
                self.libraries[library]
                    .exports
                    .iter()
                    .filter(wanted)
                    .map(|it| (it.name, it.meaning)),
            );
        }
        let program = self.reserve_program();
        let id = self.register_library(
            LibraryName { version: None, ..name.clone() },
            Origin::BuiltIn,
            program,
            Span::NONE,
            vec![],
            vec![],
        );
        let export = |(name, meaning)| Export { name, meaning, span: Span::NONE };
        self.libraries[id].exports = names.into_iter().map(export).collect();
        self.libraries[id].state = State::Loaded;
        self.programs[program].is_r6rs = matches!(&*name.parts[0], "rnrs" | "chezscheme");
        Some(id)
    }

    fn places_for(&self, files: &[PathBuf]) -> Vec<PathBuf> {
        let mut places: Vec<PathBuf> = Vec::new();
        for folder in self.session.folders.iter().chain(&self.session.settings().search_path) {
            for place in files.iter().map(|it| folder.join(it)) {
                places.extend((!places.contains(&place)).then_some(place));
            }
        }
        places
    }

    /// Whether a form defines a library that is built in, or that a trusted file has.
    pub fn defines_trusted_library(&mut self, form: &Syntax) -> bool {
        let [head, name, ..] = form.children() else { return false };
        let is_library = head.is_named("define-library") || head.is_named("library");
        LibraryName::parse(name).filter(|_| is_library).is_some_and(|name| {
            built_in(&name.parts, true).is_some() || self.trusted_library_file(&name).is_some()
        })
    }

    fn trusted_library_file(&self, name: &LibraryName) -> Option<PathBuf> {
        let division = self.session.division()?;
        let places = self.places_for(&[name.paths(), name.other_paths()].concat());
        places.into_iter().find(|it| division.trusts(it) && self.session.loader.is_file(it))
    }

    fn library_file(&mut self, name: &LibraryName) -> Option<PathBuf> {
        // An implementation's files cannot stand in for the libraries of the other sides.
        if self.session.division().is_some() {
            let trusted = self.trusted_library_file(name);
            if trusted.is_some() || built_in(&name.parts, true).is_some() {
                return trusted;
            }
        }
        let mut usual = self.places_for(&name.paths()).into_iter();
        usual.find(|place| self.session.loader.is_file(place)).or_else(|| {
            self.places_for(&name.other_paths()).into_iter().find(|place| {
                let loader = &mut self.session.loader;
                loader.is_file(place) && loader.read(place).is_ok_and(|it| opens_with_library(&it))
            })
        })
    }

    /// Registers the libraries in a file that was opened for one of them.
    fn register_file(
        &mut self,
        name: &LibraryName,
        forms: Vec<Syntax>,
        origin: Origin,
        (path, import): (&Path, Span),
    ) -> Option<LibraryId> {
        let part = self.inputs.add(Part { position: self.inputs.start_of_turn, ..Part::default() });
        let before = self.libraries.list.len();
        let mut waiting = Vec::from_iter(forms.into_iter().rev());
        self.visit(Here { part, expansion: None, ..self.here }, |this| {
            while let Some(form) = waiting.pop() {
                if form.head().is_some_and(|it| it.is_named("cond-expand")) {
                    waiting.extend(
                        this.chosen_clause(&form, false, this.top()).into_iter().flatten().rev(),
                    );
                } else {
                    this.register_form(&form, origin);
                }
            }
        });
        if let Some(&found) = self.libraries.by_name.get(&name.text) {
            return Some(found);
        }
        let others = &self.libraries.list[before..];
        let names = Vec::from_iter(others.iter().map(|it| it.name.to_string()));
        let message = format!("{} defines {}, and not `{name}`", path.display(), listed(&names));
        let mut error = Diagnostic::error(codes::WRONG_LIBRARY, message)
            .at(import, "this import leads to that file")
            .note("a library that is found by its name must have the name that its path says")
            .help(format!("write `(define-library {name} ...)` there, or move the file"));
        if let Some(other) = others.first() {
            error = error.also(self.programs[other.program].site.span, "it has this name");
        }
        self.fail(error)
    }

    fn report_not_found(&mut self, name: &LibraryName, span: Span) -> Option<LibraryId> {
        let error = Diagnostic::error(codes::NO_LIBRARY, format!("there is no library `{name}`"));
        if self.reports.is_full() {
            return self.fail(error.at(span, ""));
        }
        let places = Vec::from_iter(
            self.places_for(name.path().as_slice())
                .iter()
                .map(|it| format!("\n  {}", it.display())),
        );
        let error = error.at(span, "").note(match name.path() {
            Some(_) => {
                format!("it is not among the files given, built in, or at{}\nnor in a file there that ends in `.sls`, `.ss` or `.scm`", places.concat())
            }
            None => "no file is sought for it, since its name could lead out of a folder".into(),
        });
        if let Some((number, purpose)) = lacking_srfi(&name.parts) {
            let purpose = purpose.map_or_else(String::new, |it| format!(", for {it}"));
            let error =
                error.note(format!("it is SRFI {number}{purpose}, which letstar does not have"));
            self.report_absence(error.help(HOW_TO_SUPPLY_SRFI));
            return None;
        }
        let given = self.libraries.list.iter().map(|it| it.name.to_string());
        let known = Vec::from_iter(given.chain(standard_libraries()));
        let slip = |near: &&str| {
            near.len().abs_diff(name.text.as_str().len()) < 2 && name.parts[0] != "srfi"
        };
        let help = match closest(name.text.as_str(), known.iter().map(String::as_str)).filter(slip)
        {
            Some(near) => {
                self.report_absence(error.meant(near));
                return None;
            }
            None if matches!(&*name.parts[0], "ice-9" | "guile" | "racket") => {
                "a host's own values are imported as `(only (host NAME) x ...)`".to_owned()
            }
            None if name.parts[0] == "chibi" => HOW_TO_SUPPLY_CHIBI.to_owned(),
            None => "give letstar its file too, or name its folder with `-I DIR`".to_owned(),
        };
        self.report_absence(error.help(help));
        None
    }
}

fn opens_with_library(bytes: &[u8]) -> bool {
    let text = decode(bytes).0;
    let mut lexer = Lexer::new(&text, false);
    matches!(lexer.token(), Ok(Token::Open(_)))
        && matches!(lexer.token(), Ok(Token::Name(word)) if matches!(word.as_str(), "library" | "define-library"))
}
