//! Chooses the runtime helpers for a program on a target.

use lexpr::Value;
use rustc_hash::FxHashSet;

use super::form::{cons, list, token};
use super::imports;
use super::lower;
use super::prepare::Prepared;
use super::target::{Dialect, Supply, TopLevel};
use crate::base::Symbol;
use crate::core::Needs;
use crate::runtime::{self, File, Helper, Runtime, free_names};

/// What the frame of a program or library is written with.
#[rustfmt::skip]
const FRAME_NAMES: &[&str] = &[
    "define-syntax", "export", "import", "module", "only-in", "prefix-in", "provide", "rename-out", "require",
    "syntax-id-rules",
];

pub struct Support {
    runtime: Runtime,
    dialect: &'static Dialect,
    /// The helpers that are needed although the program does not name them.
    implied: Vec<&'static str>,
    /// Calls to make before the program starts.
    pub set_up: Vec<&'static str>,
    launchers: Vec<File>,
}

impl Support {
    pub fn new(dialect: &'static Dialect, needs: Needs) -> Self {
        let (mut files, mut implied, mut set_up, mut launchers) =
            <(Vec<_>, Vec<_>, Vec<_>, Vec<_>)>::default();
        for supply in dialect.supplies(needs) {
            match supply {
                Supply::File(file) => files.push(file),
                Supply::Files(several) => files.extend(several),
                Supply::Helper(name) => implied.push(name),
                Supply::SetUp(text) => set_up.push(text),
                Supply::Launcher(file) => launchers.push(file),
            }
        }
        files.extend(runtime::tuning(dialect.system));
        implied.extend(set_up.iter().flat_map(|it| free_names(it, false)).map(Symbol::as_str));
        Support {
            runtime: Runtime::new(&files, dialect.system),
            dialect,
            implied,
            set_up,
            launchers,
        }
    }

    /// Whether the pairs in use are not those of other Racket code.
    pub fn converts_values(&self) -> bool {
        self.implied.contains(&"to-racket")
    }

    /// Those for code that has these globals, and was written with these keywords.
    pub fn helpers(&self, globals: &FxHashSet<Symbol>, keywords: &[&'static str]) -> Vec<&Helper> {
        let globals = globals.iter().map(|name| name.as_str());
        let helpers =
            self.runtime.select(globals.chain(keywords.iter().chain(&self.implied).copied()));
        if self.dialect.top_level == TopLevel::Script {
            self.runtime.in_order_of_use(helpers)
        } else {
            helpers
        }
    }

    /// Chez binds a name at top level as soon as it meets it, and a later Chez may have any name for
    /// itself. So each helper or variable that is used before its definition is declared first.
    pub fn declarations<'n>(
        &self,
        helpers: &[&Helper],
        variables: impl Iterator<Item = &'n str>,
    ) -> Vec<&'n str> {
        match self.dialect.top_level {
            TopLevel::Script => {
                self.runtime.used_early(helpers).into_iter().chain(variables).collect()
            }
            TopLevel::Forms | TopLevel::Module | TopLevel::Body => Vec::new(),
        }
    }

    pub fn text(&self, helper: &Helper) -> String {
        self.runtime.text(helper)
    }

    /// The text that defines a helper.
    pub fn source_of(&self, name: &str) -> Option<&'static str> {
        self.runtime.find(name).map(|it| it.1.text)
    }

    /// The `import` or `require` of a library or a program, if it needs one.
    pub fn imports(
        &self,
        prepared: &Prepared,
        helpers: &[&Helper],
        keywords: &[&'static str],
    ) -> Option<Value> {
        let Prepared { summary, from_host, .. } = prepared;
        let (syntax, converts) = (self.dialect.imports, self.converts_values());
        if !syntax.are_standard() {
            return (!from_host.is_empty()).then(|| from_host.form(syntax, converts));
        }
        let mentioned = helpers.iter().flat_map(|helper| self.runtime.mentions(helper));
        let globals = summary.globals.iter().map(|name| name.as_str());
        let names = mentioned.chain(keywords.iter().copied()).chain(globals).collect();
        let mut sets = imports::sets(syntax, &names, helpers, summary.needs);
        sets.extend(from_host.sets(syntax, converts));
        Some(cons(token("import"), list(sets)))
    }

    /// The names that the output needs for itself at top level, however the program is lowered.
    /// `other_code` is any more that shares the scope.
    pub fn reserved(&self, prepared: &Prepared, other_code: &[&str]) -> FxHashSet<Symbol> {
        let keywords = lower::possible_keywords(prepared);
        let globals = &prepared.summary.globals | &prepared.records.fallback_globals;
        let helpers = self.helpers(&globals, &keywords);
        let listed = helpers
            .iter()
            .map(|it| it.name)
            .chain(keywords)
            .chain(self.implied.iter().chain(FRAME_NAMES).copied());
        let mut names = globals;
        names.extend(listed.map(Symbol::new));
        names.extend(helpers.iter().flat_map(|helper| self.runtime.free_names(helper)));
        names.extend(other_code.iter().flat_map(|text| free_names(text, false)));
        // A launcher gives the program some names by way of `eval`.
        names.extend(self.launchers.iter().flat_map(|text| free_names(text, true)));
        names
    }

    /// Whether a name has the prefix of an import that the output may make.
    pub fn may_import(&self, name: &str) -> bool {
        name.find(':').map(|at| &name[..=at]).is_some_and(|prefix| {
            self.runtime.find(prefix).is_some() || imports::is_imported_prefix(prefix)
        })
    }
}
