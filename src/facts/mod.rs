//! What the front ends learn about a program that its Scheme no longer shows.

mod derivation;
mod names;
mod suspects;

use rustc_hash::FxHashMap;

pub use derivation::{INTERFACE, PHRASE, Step, Verdict};
pub use names::{Candidate, Declared, Kind, NameFacts, PROBE, Use};
pub use suspects::{ImportSet, PrivateBinding, Region, Suspects};

use crate::source::lexeme::Lexeme;
use crate::source::{FileId, Sources, Span};

#[derive(Debug, Default)]
pub struct Facts {
    /// In the order of the text, each module before those inside it.
    pub modules: Vec<ModuleFacts>,
    /// The type of each expression and of each name where it is bound, as printed.
    pub types: Vec<(Span, String)>,
    /// Each macro use in the source, in the order of the text.
    pub expansions: Vec<Expansion>,
    /// Each source file, as its own lexer cuts it.
    pub lexemes: FxHashMap<FileId, Vec<Lexeme>>,
    pub names: NameFacts,
    pub suspects: Suspects,
    /// If the settings ask for it: a tree for each module, and one for the final expression.
    pub derivation: Vec<Step>,
    /// The program's names for interfaces, each with the text that the derivation has for it.
    pub interface_names: Vec<(String, String)>,
}

impl Facts {
    /// Each typed module's inferred interface, as it would stand in the module's heading.
    pub fn interfaces(&self) -> String {
        let heading = |module: &ModuleFacts| {
            let interface = module.inferred_interface.as_ref()?.replace('\n', "\n    ");
            Some(format!("module {}\n  interface\n    {interface}\n\n", module.name))
        };
        self.modules.iter().filter_map(heading).collect()
    }
}

#[derive(Debug, Default)]
pub struct ModuleFacts {
    /// A path such as `outer.inner`. A Scheme module is named for the interfaces that it exports.
    pub name: String,
    pub span: Span,
    /// The spans of the modules that it uses.
    pub uses: Vec<Span>,
    /// The interface that a typed body has before anything is hidden, in the syntax of its file.
    pub inferred_interface: Option<String>,
    pub facts: Vec<Fact>,
}

impl ModuleFacts {
    /// The names by which a user may ask for it.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.name.split([',', ' ', '(', ')']).filter(|name| !name.is_empty())
    }

    /// What there is to say about it, as labels with their texts.
    pub fn lines(&self) -> Vec<(String, String)> {
        let inferred = self.inferred_interface.iter().map(|it| ("inferred interface", it));
        let lines = inferred.chain(self.facts.iter().map(|fact| (fact.topic, &fact.text)));
        lines.map(|(topic, text)| (topic.to_owned(), text.clone())).collect()
    }
}

/// One line for the reader, such as `hides` with `helper, scratch`.
#[derive(Debug)]
pub struct Fact {
    pub topic: &'static str,
    pub text: String,
}

#[derive(Debug)]
pub struct Expansion {
    pub span: Span,
    /// The name of each macro that ran, with the form that it returned.
    pub steps: Vec<(String, String)>,
}

impl Expansion {
    /// How much of a form is shown. Uses nest, and each would repeat all that is inside it.
    pub const WIDTH: usize = 600;

    /// The form as it was written and after each step, as labels with their texts.
    pub fn lines(&self, sources: &Sources) -> Vec<(String, String)> {
        let text = sources.text(self.span);
        let end = text.char_indices().nth(Self::WIDTH).map_or(text.len(), |(at, _)| at);
        let lines = text[..end].lines().map(str::trim).chain((end < text.len()).then_some("..."));
        let written = Vec::from_iter(lines).join(" ");
        let steps = self.steps.iter().zip(1..);
        let steps =
            steps.map(|((name, form), number)| (format!("{number}. {name} gives"), form.clone()));
        std::iter::once(("written".to_owned(), written)).chain(steps).collect()
    }
}
