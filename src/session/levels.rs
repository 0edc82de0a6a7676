//! The features that a course can leave out of the language, with `--without`.

use crate::diagnostic::{Diagnostic, codes};
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum, serde::Serialize))]
#[cfg_attr(any(feature = "cli", feature = "web"), derive(serde::Deserialize))]
#[cfg_attr(any(feature = "cli", feature = "web"), serde(rename_all = "kebab-case"))]
pub enum Feature {
    Inference,
    OpaqueTypes,
    ModuleProcedures,
    Polymorphism,
    Variants,
    Exceptions,
    Packages,
    Effects,
    Prelude,
    Scheme,
}

impl Feature {
    /// Its name after `--without`, and what to do instead.
    fn name_and_help(self) -> (&'static str, &'static str) {
        match self {
            Feature::Inference => ("inference", "write the type or the interface out"),
            Feature::OpaqueTypes => ("opaque-types", "use the built-in types, such as `int`"),
            Feature::ModuleProcedures => {
                ("module-procedures", "give the module a body of definitions, in `[` and `]`")
            }
            Feature::Polymorphism => ("polymorphism", "write it for one type, such as `int`"),
            Feature::Variants => ("variants", "represent the data in another way, and use `if`"),
            Feature::Exceptions => ("exceptions", "return a value that says what went wrong"),
            Feature::Packages => ("packages", "use the module by its name"),
            Feature::Effects => ("effects", "pass the state as an argument, and return the result"),
            Feature::Prelude => ("prelude", "define what you need of it yourself"),
            Feature::Scheme => ("scheme", "write the program in the typed language, as source"),
        }
    }

    /// The error for `what`, at a place.
    pub fn refusal(self, what: &str, span: Span) -> Diagnostic {
        let (name, help) = self.name_and_help();
        let message = format!("{what} needs `{name}`, which is left out of this language");
        Diagnostic::error(codes::LEFT_OUT, message).at(span, "").help(help)
    }
}
