//! The requirement `(library NAME)`.
//!
//! Another system's folder holds many libraries that need that system. A program that tests for one
//! wants to know whether it can be imported, so those that it imports are sought too.

use super::{LibraryName, State};
use crate::base::deeper;
use crate::scheme::expander::Expander;
use crate::scheme::meaning::Keyword;
use crate::scheme::syntax::Syntax;
use crate::source::Span;

impl Expander<'_> {
    pub(super) fn can_import(&mut self, name: &LibraryName) -> bool {
        if let Some(&known) = self.libraries.available.get(&name.text) {
            return known;
        }
        // What is wrong with a cycle is for the import to say.
        self.libraries.available.insert(name.text, true);
        let reports = std::mem::take(&mut self.reports);
        let is_available = self.has_library(name) && deeper(|| self.try_imports(name)).is_some();
        self.reports = reports;
        self.libraries.available.insert(name.text, is_available);
        is_available
    }

    fn try_imports(&mut self, name: &LibraryName) -> Option<()> {
        if self.built_in_library(name, Span::NONE).is_some() {
            return Some(());
        }
        let id = self.find_library(name, Span::NONE)?;
        if self.libraries[id].state != State::Registered {
            return Some(());
        }
        let mut waiting = self.libraries[id].declarations.clone();
        while let Some(form) = waiting.pop() {
            match form.head().and_then(Syntax::as_id).map_or("", |id| id.name.as_str()) {
                "cond-expand" => waiting.extend(self.chosen_clause(&form, false, self.top())?),
                "include-library-declarations" => {
                    waiting.extend(self.included(Keyword::Include, &form, self.top())?)
                }
                "import" | "alias-for" => {
                    if let Some(set) =
                        form.children()[1..].iter().find(|set| !self.can_import_set(set))
                    {
                        let note = format!(
                            "`(library {name})` does not hold, since it cannot import `{}`",
                            set.abridged(60)
                        );
                        self.libraries.unmet.push(note);
                        return None;
                    }
                }
                "include-shared" => return None,
                _ => {}
            }
        }
        Some(())
    }

    fn can_import_set(&mut self, mut set: &Syntax) -> bool {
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
        is_no_file || LibraryName::parse(set).is_some_and(|name| self.can_import(&name))
    }
}
