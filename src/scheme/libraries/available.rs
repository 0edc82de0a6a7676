//! The requirement `(library NAME)`.
//!
//! Another system's folder holds many libraries that need that system. A program that tests for one
//! wants to know whether it can be imported, so those that it imports are sought too.

use super::{Libraries, Progress};
use crate::base::deeper;
use crate::scheme::catalogue::name::LibraryName;
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::report::Cause;
use crate::scheme::env::Env;
use crate::scheme::meaning::Keyword;
use crate::scheme::syntax::Syntax;
use crate::source::Span;

impl Libraries {
    pub fn can_import(&mut self, cx: &mut Compilation, name: &LibraryName, env: Env) -> bool {
        if let Some(&known) = self.available.get(&name.text) {
            return known;
        }
        // What is wrong with a cycle is for the import to say.
        self.available.insert(name.text, true);
        let reports = std::mem::take(&mut cx.reports);
        let is_available =
            self.has(cx, name) && deeper(|| self.try_imports(cx, name, env)).is_some();
        let causes = std::mem::replace(&mut cx.reports, reports).causes;
        cx.reports.causes.extend(causes);
        self.available.insert(name.text, is_available);
        is_available
    }

    fn try_imports(&mut self, cx: &mut Compilation, name: &LibraryName, env: Env) -> Option<()> {
        if self.built_in_library(cx, name, Span::NONE).is_some() {
            return Some(());
        }
        let id = self.find(cx, name, env)?;
        if self[id].state != Progress::Registered {
            return Some(());
        }
        let mut waiting = self[id].declarations.clone();
        while let Some(form) = waiting.pop() {
            match form.word() {
                "cond-expand" => waiting.extend(self.chosen_clause(cx, &form, env)?),
                "include-library-declarations" => {
                    waiting.extend(cx.included(Keyword::Include, &form, env)?)
                }
                "import" | "alias-for" => {
                    if let Some(set) =
                        form.children()[1..].iter().find(|set| !self.can_import_set(cx, set, env))
                    {
                        cx.reports.causes.push(Cause::Unavailable(name.text, set.clone()));
                        return None;
                    }
                }
                "include-shared" => return None,
                _ => {}
            }
        }
        Some(())
    }

    pub fn can_import_set(&mut self, cx: &mut Compilation, mut set: &Syntax, env: Env) -> bool {
        while let [word, inner, ..] = set.children()
            && inner.as_list().is_some()
            && ["only", "except", "prefix", "rename", "for", "library"]
                .iter()
                .any(|it| word.is_named(it))
        {
            set = inner;
        }
        let is_no_file =
            set.head().is_some_and(|it| it.is_named("host") || it.is_named("interface"));
        is_no_file || LibraryName::parse(set).is_some_and(|name| self.can_import(cx, &name, env))
    }
}
