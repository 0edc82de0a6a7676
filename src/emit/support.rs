//! Chooses the runtime helpers for a program on a target.

use rustc_hash::FxHashSet;

use super::lower::KEYWORDS;
use super::survey::Survey;
use super::{Style, Target};
use crate::base::Symbol;
use crate::runtime::{self, File, Helper, Runtime};

/// What the frame of a program or library is written with.
#[rustfmt::skip]
const FRAME_NAMES: &[&str] = &[
    "current-print", "define-syntax", "export", "import", "module", "provide", "rename-out", "require",
    "syntax-id-rules",
];

/// A Racket module of this many expressions, with its helpers, is still within the default of
/// `PLT_CS_COMPILE_LIMIT`.
const MAX_COMPILED_SIZE: usize = 1000;

pub struct Support {
    runtime: Runtime,
    /// The helpers that are needed although the program does not name them.
    implied: Vec<&'static str>,
    /// Calls to make before the program starts.
    pub set_up: Option<&'static str>,
    /// Whether the pairs in use are not those of the library's clients.
    pub converts_exports: bool,
    pub may_be_interpreted: bool,
}

impl Support {
    pub fn new(survey: &Survey, has_scheme: bool, style: &Style) -> Self {
        let mut implied = Vec::new();
        let mut set_up = None;
        let is_library = style.library.is_some();
        let mut files = match style.dialect() {
            Target::Scheme if has_scheme => {
                if survey.has_non_ascii_text || survey.uses_any(&["integer->char"]) {
                    implied.push("use-utf-8");
                    set_up = Some("(use-utf-8)");
                }
                vec![runtime::SCRIPT_R5RS, runtime::SCRIPT]
            }
            Target::Scheme => vec![runtime::SCRIPT],
            Target::R6rs => vec![runtime::R6RS],
            Target::R7rs => vec![runtime::R7RS],
            Target::Racket => {
                if !is_library {
                    set_up = Some(";; Only the program prints.\n(current-print void)");
                }
                racket_files(survey, is_library, &mut implied)
            }
        };
        files.push(runtime::COMMON);
        files.extend(runtime::PORTABLE);
        let converts_exports = implied.contains(&"to-racket");
        let may_be_interpreted =
            style.dialect() == Target::Racket && survey.size > MAX_COMPILED_SIZE;
        Support {
            runtime: Runtime::new(&files),
            implied,
            set_up,
            converts_exports,
            may_be_interpreted,
        }
    }

    pub fn helpers(&self, survey: &Survey, keywords: &[&'static str]) -> Vec<&Helper> {
        let globals = survey.globals.iter().map(|name| name.as_str());
        self.runtime.select(globals.chain(keywords.iter().chain(&self.implied).copied()))
    }

    /// The names that the output needs for itself at top level.
    pub fn reserved(&self, survey: &Survey) -> FxHashSet<Symbol> {
        let helpers =
            self.helpers(survey, self.may_be_interpreted.then_some("compiled").as_slice());
        // A helper's other names are those of its own local variables.
        let is_free = |name: &&str| name.contains(':') || runtime::is_host_name(name);
        let mentioned = helpers.iter().flat_map(|helper| helper.mentions()).filter(is_free);
        let names = helpers.iter().map(|helper| helper.name).chain(mentioned);
        let names = names.chain(KEYWORDS.iter().chain(FRAME_NAMES).copied());
        names.map(Symbol::new).chain(survey.globals.iter().copied()).collect()
    }
}

/// Racket's own pairs and literals serve, unless the program may change them.
fn racket_files(survey: &Survey, is_library: bool, implied: &mut Vec<&'static str>) -> Vec<File> {
    let changes = survey.mutations();
    let mut files = Vec::new();
    if changes.pairs {
        files.push(runtime::RACKET_PAIRS);
        implied.extend(["lambda", "define"]);
        implied.extend(is_library.then_some("to-racket"));
    }
    let has_constant_vectors = survey.has_vector_constant || survey.uses_any(&["read"]);
    if changes.pairs || changes.strings || (changes.vectors && has_constant_vectors) {
        files.push(runtime::RACKET_LITERALS);
        implied.push("quote");
        implied.extend(changes.strings.then_some("#%datum"));
    }
    files.extend(is_library.then_some(runtime::RACKET_LIBRARY));
    files.push(runtime::RACKET);
    files
}
