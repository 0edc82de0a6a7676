//! Chooses the runtime helpers for a program on a target.

use std::collections::BTreeSet;

use lexpr::Value;
use rustc_hash::FxHashSet;

use super::form::{cons, list, token};
use super::host_values::HostImports;
use super::lower::KEYWORDS;
use super::records::Records;
use super::summary::Summary;
use super::{Style, Target, printing};
use crate::base::Symbol;
use crate::core::primitives::{self, Primitive, Spelling};
use crate::core::records;
use crate::runtime::{self, File, Helper, Runtime};
use crate::sexp::print::to_value;
use crate::sexp::read_data;

/// What the frame of a program or library is written with.
#[rustfmt::skip]
const FRAME_NAMES: &[&str] = &[
    "current-print", "define-syntax", "export", "import", "include", "module", "provide", "rename-out", "require",
    "syntax-id-rules",
];

/// A Racket module of this many expressions, with its helpers, is still within the default of
/// `PLT_CS_COMPILE_LIMIT`.
const MAX_COMPILED_SIZE: usize = 1000;

/// What every R6RS library imports besides `(rnrs)`, and what it imports for a helper or a primitive of a prefix.
const R6RS_IMPORTS: &str = "(rnrs r5rs) (rnrs mutable-pairs) (rnrs mutable-strings)";
const R6RS_REPLACED: [&str; 4] =
    ["error", "open-output-file", "call-with-output-file", "with-output-to-file"];
const R6RS_PREFIXES: [(&str, &str); 3] = [
    ("rnrs/eval:", "(prefix (rnrs eval) rnrs/eval:) (prefix (rnrs r5rs) rnrs/eval:)"),
    ("rnrs:", "(prefix (rnrs) rnrs:)"),
    ("chez:", "(prefix (chezscheme) chez:)"),
];

pub struct Support {
    runtime: Runtime,
    target: Target,
    /// The helpers that are needed although the program does not name them.
    implied: Vec<&'static str>,
    /// Calls to make before the program starts.
    pub set_up: Vec<&'static str>,
    /// Whether the pairs in use are not those of other Racket code.
    pub converts_values: bool,
    pub may_be_interpreted: bool,
    /// Whether Chez is to include the support code in a library or an R6RS program.
    includes: bool,
}

impl Support {
    /// `recurs` says that the program has Scheme modules, and may spend its time in a loop.
    pub fn new(
        summary: &Summary,
        has_scheme: bool,
        recurs: bool,
        from_host: &HostImports,
        style: &Style,
    ) -> Self {
        let (mut implied, mut set_up) = (Vec::new(), Vec::new());
        let (target, is_library) = (style.target, style.library.is_some());
        let may_meet_unicode = summary.has_non_ascii_text
            || summary.uses_any(&["integer->char", "next-line"])
            || summary.has_standard_procedures();
        if matches!(target, Target::Scheme | Target::Guile) && may_meet_unicode {
            implied.push("use-utf-8");
            set_up.push("(use-utf-8)");
        } else if target == Target::Racket && !is_library {
            set_up.push(";; Only the program prints.\n(current-print void)");
            let names_things =
                |it: &Symbol| it.as_str().contains("file") || it.as_str().contains("env");
            let has_names = summary.globals.iter().any(names_things);
            set_up.extend(
                has_names
                    .then_some(";; Files and variables are named in UTF-8.\n(current-locale #f)"),
            );
        }

        let mut files =
            if summary.has_r6rs { runtime::r6rs(target.spelling()).to_vec() } else { Vec::new() };
        if target == Target::Racket {
            files.extend(racket_data(summary, is_library || !from_host.is_empty(), &mut implied));
        }
        files.extend(style.reports_faults.then(|| runtime::reporting(target.spelling())));
        files.extend(
            (recurs && matches!(target, Target::Scheme | Target::Chez | Target::Racket))
                .then_some(runtime::MODULES),
        );
        let has_floats = style.is_for_repl
            || summary.has_inexact_constant
            || summary.has_r6rs
            || summary.uses_any(&[
                "exact->inexact",
                "sqrt",
                "exp",
                "log",
                "r7rs:read",
                "string->number",
            ]);
        files.extend((target == Target::Guile && has_floats).then_some(runtime::GUILE_FLOATS));
        let prints_records = has_scheme && summary.has_hosts_printing;
        files.extend(
            (prints_records && matches!(target, Target::Scheme | Target::Chez))
                .then_some(runtime::CHEZ_RECORDS),
        );
        match target {
            Target::Scheme if has_scheme => files.extend([runtime::SCRIPT_R5RS, runtime::SCRIPT]),
            Target::Scheme => files.push(runtime::SCRIPT),
            Target::Chez => files.extend([runtime::CHEZ, runtime::CHEZ_STANDARD]),
            Target::Guile => files.extend([runtime::GUILE, runtime::GUILE_STANDARD]),
            Target::R6rs => files.extend([runtime::R6RS, runtime::CHEZ_STANDARD]),
            Target::R7rs => files.push(runtime::R7RS),
            Target::Racket => {
                files.extend(is_library.then_some(runtime::RACKET_LIBRARY));
                files.extend([
                    runtime::RACKET_CONVERSION,
                    runtime::RACKET,
                    runtime::RACKET_STANDARD,
                ]);
            }
        }
        files.extend((target != Target::R7rs).then_some(runtime::ERROR));
        files.push(runtime::COMMON);
        files.extend(matches!(target, Target::Guile | Target::Racket).then_some(runtime::HANDLERS));
        files.extend(is_library.then_some(runtime::MACROS));
        if shares_exceptions(summary, has_scheme, style) {
            files.push(runtime::SHARED_EXCEPTIONS);
        } else if !summary.has_try {
            files.push(runtime::UNCAUGHT);
        }
        files.extend(printing::simpler_helpers(summary, style));
        files.extend(runtime::PORTABLE);
        files.extend(
            [runtime::R6RS_HOSTS, runtime::R6RS_SYNTAX].iter().filter(|_| summary.has_r6rs),
        );
        files.extend(runtime::tuning(target.spelling()));
        files.extend(style.is_for_repl.then_some(runtime::ANSWERS));
        Support {
            runtime: Runtime::new(&files, target.spelling()),
            target,
            converts_values: implied.contains(&"to-racket"),
            implied,
            set_up,
            may_be_interpreted: target == Target::Racket && summary.size > MAX_COMPILED_SIZE,
            includes: target == Target::R6rs && style.support.is_some(),
        }
    }

    /// Whether lowering may write a form in place of a call of it. If it does not, it says so.
    pub fn may_be_absorbed(global: &str) -> bool {
        records::HELPERS.contains(&global)
            || matches!(global, "r7rs:call-with-guard" | "r7rs:call-with-parameters")
    }

    pub fn helpers(&self, summary: &Summary, keywords: &[&'static str]) -> Vec<&Helper> {
        let globals = summary.globals.iter().map(|name| name.as_str());
        let globals = globals.filter(|it| !Self::may_be_absorbed(it));
        let helpers =
            self.runtime.select(globals.chain(keywords.iter().chain(&self.implied).copied()));
        if self.is_chez_script() { self.runtime.in_order_of_use(helpers) } else { helpers }
    }

    /// Those for any way in which the program may be written.
    fn possible_helpers(&self, summary: &Summary, keywords: &[&'static str]) -> Vec<&Helper> {
        let globals = summary.globals.iter().map(|name| name.as_str());
        self.helpers(summary, &Vec::from_iter(globals.chain(keywords.iter().copied())))
    }

    fn is_chez_script(&self) -> bool {
        matches!(self.target, Target::Scheme | Target::Chez)
    }

    /// Chez binds a name at top level as soon as it meets it, and a later Chez may have any name for
    /// itself. So each helper or variable that is used before its definition is declared first.
    pub fn declarations<'n>(
        &self,
        helpers: &[&Helper],
        variables: impl Iterator<Item = &'n str>,
    ) -> Vec<&'n str> {
        match self.is_chez_script() {
            true => self.runtime.used_early(helpers).into_iter().chain(variables).collect(),
            false => Vec::new(),
        }
    }

    pub fn text(&self, helper: &Helper) -> String {
        self.runtime.text(helper)
    }

    /// The `import` of a library or a program, with just what the code needs.
    pub fn imports(
        &self,
        summary: &Summary,
        helpers: &[&Helper],
        keywords: &[&'static str],
        from_host: &HostImports,
    ) -> Option<Value> {
        let own = from_host.sets(self.target, self.converts_values);
        if !matches!(self.target, Target::R6rs | Target::R7rs) {
            return (!own.is_empty()).then(|| from_host.form(self.target, self.converts_values));
        }
        let mentioned = helpers.iter().flat_map(|helper| self.runtime.mentions(helper));
        let mut names: FxHashSet<&str> = mentioned.chain(keywords.iter().copied()).collect();
        names.extend(summary.globals.iter().map(|name| name.as_str()));
        names.extend(self.includes.then_some("chez:include"));
        let prefixed =
            R6RS_PREFIXES.iter().filter(|it| names.iter().any(|name| name.starts_with(it.0)));
        let prefixed = String::from_iter(prefixed.map(|it| it.1));
        let text = if self.target == Target::R6rs {
            // A library may not define what it imports.
            let replaced =
                helpers.iter().map(|it| it.name).filter(|name| R6RS_REPLACED.contains(name));
            let replaced = Vec::from_iter(replaced).join(" ");
            let rnrs = if replaced.is_empty() {
                "(rnrs)".to_owned()
            } else {
                format!("(except (rnrs) {replaced})")
            };
            let evaluates = names.contains("eval") || names.contains("environment");
            rnrs + R6RS_IMPORTS
                + if evaluates && summary.has_r6rs { "(rnrs eval)" } else { "" }
                + &prefixed
        } else {
            let used = primitives::all().iter().filter(|it| names.contains(it.name()));
            let mut libraries: BTreeSet<&str> =
                used.filter_map(|it| it.standard_library()).collect();
            libraries.extend(
                [("case-lambda", "case-lambda"), ("delay", "lazy"), ("delay-force", "lazy")]
                    .iter()
                    .filter(|it| names.contains(it.0))
                    .map(|it| it.1),
            );
            libraries.insert("base");
            libraries.iter().map(|name| format!("(scheme {name})")).chain([prefixed]).collect()
        };
        let sets = read_data(&text).expect("the imports are well formed");
        Some(cons(token("import"), list(sets.iter().map(to_value).chain(own))))
    }

    /// The names that the output needs for itself at top level.
    pub fn reserved(&self, summary: &Summary, records: &Records) -> FxHashSet<Symbol> {
        let mut keywords = Vec::from_iter(self.may_be_interpreted.then_some("compiled"));
        keywords.extend(records.keywords());
        let helpers = self.possible_helpers(summary, &keywords);
        // A helper's other names are those of its own local variables.
        let is_free = |name: &&str| name.contains(':') || runtime::is_host_name(name);
        let mentioned =
            helpers.iter().flat_map(|helper| self.runtime.mentions(helper)).filter(is_free);
        let names = helpers.iter().map(|helper| helper.name).chain(mentioned);
        let names = names.chain(KEYWORDS.iter().chain(FRAME_NAMES).chain(&keywords).copied());
        names.map(Symbol::new).chain(summary.globals.iter().copied()).collect()
    }
}

/// Whether typed code's exceptions may meet the handlers or the continuations of Scheme.
pub fn shares_exceptions(summary: &Summary, has_scheme: bool, style: &Style) -> bool {
    style.library.is_some()
        || style.is_for_repl
        || summary.has_handlers
        || (has_scheme && summary.has_try)
}

/// Racket's own pairs and literals serve, unless the program may change them.
fn racket_data(
    summary: &Summary,
    meets_racket: bool,
    implied: &mut Vec<&'static str>,
) -> Vec<File> {
    let mut changes = summary.mutations();
    // Racket's R6RS has only mutable pairs.
    changes.pairs |= summary.has_r6rs;
    let mut files = Vec::new();
    if changes.pairs {
        files.push(runtime::RACKET_PAIRS);
        implied.extend(["lambda", "define"]);
        implied.extend(meets_racket.then_some("to-racket"));
    }
    let has_constant_vectors = summary.has_vector_constant || summary.uses_any(&["read"]);
    if changes.pairs || changes.strings || (changes.vectors && has_constant_vectors) {
        files.push(runtime::RACKET_LITERALS);
        implied.push("quote");
        implied.extend(changes.strings.then_some("#%datum"));
    }
    files
}

/// Whether the program needs a standard procedure that Chez and Guile do not spell alike.
pub fn differs_on_guile(summary: &Summary) -> bool {
    let needed = |files: &[File], spelling| {
        let runtime = Runtime::new(&[files, &runtime::PORTABLE].concat(), spelling);
        let rows = primitives::all().iter().filter(|it| summary.globals.contains(&it.global));
        let shapes = |it: &Primitive| {
            [None, Some(*it.arity.start())].map(|count| it.spelt(spelling, count).as_str())
        };
        let names = Vec::from_iter(rows.flat_map(shapes));
        let helpers = runtime.select(names.iter().copied());
        (Vec::from_iter(helpers.into_iter().map(|it| runtime.text(it))), names)
    };
    summary.has_r6rs
        || summary.uses_any(&["exception-contract", "is-exception?"])
        || summary.has_standard_procedures() && {
            let on_chez = needed(&[runtime::CHEZ_STANDARD], Spelling::Chez);
            on_chez.0.iter().any(|text| text.contains("chez:"))
                || on_chez != needed(&[runtime::GUILE_STANDARD, runtime::HANDLERS], Spelling::Guile)
        }
}
