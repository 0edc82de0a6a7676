//! Runs, while compiling, the libraries that transformers use. Each runs once, when first needed.

use crate::base::deeper;
use crate::core::Statement;
use crate::scheme::expander::Expander;
use crate::scheme::ids::LibraryId;
use crate::scheme::libraries::Audience;

impl Expander<'_> {
    pub(super) fn note_needs_of_transformer(&mut self, code: &[Statement]) {
        for id in self.libraries_mentioned_in(code) {
            let name = self.libraries[id].name.text;
            self.libraries.serving_transformers.insert(name);
        }
    }

    /// Gives the sandbox every library's variable that the code mentions.
    pub(super) fn supply_libraries(&mut self, code: &[Statement]) -> Option<()> {
        for id in self.libraries_mentioned_in(code) {
            deeper(|| self.instantiate_library(id))?;
        }
        let built_in = self.built_in_code(code.iter(), Vec::new(), Audience::Transformers);
        let outcome = self.in_sandbox(|sandbox, vars| sandbox.load_library(&built_in, vars));
        let Err(failure) = outcome else { return Some(()) };
        self.give_up(&failure, self.describe_failure(&failure, "a built-in library"))
    }

    fn instantiate_library(&mut self, id: LibraryId) -> Option<()> {
        if let Some(is_sound) = self.libraries[id].is_sound_in_sandbox {
            return is_sound.then_some(());
        }
        // Its own code mentions it.
        self.libraries[id].is_sound_in_sandbox = Some(true);
        let outcome = self.run_in_sandbox(id);
        self.libraries[id].is_sound_in_sandbox = Some(outcome.is_some());
        outcome
    }

    fn run_in_sandbox(&mut self, id: LibraryId) -> Option<()> {
        self.generate_library(id);
        let code = self.libraries[id].code.clone().filter(|_| !self.libraries[id].is_faulty)?;
        self.supply_libraries(&code)?;
        let outcome = self.in_sandbox(|sandbox, vars| sandbox.load_library(&code, vars));
        let Err(failure) = outcome else { return Some(()) };
        let name = &self.libraries[id].name;
        let error = self
            .describe_failure(&failure, &format!("the library `{name}`"))
            .at(name.span, "a transformer uses this, so it runs while compiling");
        self.give_up(&failure, error)
    }
}
