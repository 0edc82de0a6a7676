//! What the front ends learn about names, for an editor.

use crate::base::Symbol;
use crate::source::Span;

/// To complete a name, an editor writes this one in its place. Where a front end finds that it means
/// nothing, it lists what could have stood there.
pub const PROBE: &str = "letstarprobe";

/// A place that binds a name may be wider than the name, which is then the first so spelt in it.
#[derive(Debug, Default)]
pub struct NameFacts {
    /// A binding counts as a use of itself.
    pub uses: Vec<Use>,
    /// Names in macros' templates. They stand only where no expansion has shown better.
    pub guesses: Vec<Use>,
    /// Uses of what no source defines: each with its standard name, and its shape if it is a keyword.
    pub standard: Vec<(Span, &'static str, &'static str)>,
    pub links: Vec<Link>,
    pub outline: Vec<Declared>,
    /// The typed variables whose types are not written.
    pub unannotated: Vec<Span>,
    pub candidates: Vec<Candidate>,
}

#[derive(Clone, Copy, Debug)]
pub struct Use {
    pub span: Span,
    pub binding: Span,
    /// As it is spelt where it is bound.
    pub name: Symbol,
}

/// A declaration, and what implements it or defines it again.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub declared: (Span, Symbol),
    pub defined: (Span, Symbol),
}

#[derive(Clone, Debug)]
pub struct Declared {
    pub name: String,
    pub kind: Kind,
    pub name_span: Span,
    pub span: Span,
    /// Its interface, or how it is called.
    pub detail: String,
}

#[derive(Clone, Debug)]
pub struct Candidate {
    pub name: String,
    pub kind: Kind,
    pub detail: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Value,
    Field,
    Type,
    Constructor,
    Module,
    Interface,
    Macro,
    Keyword,
}

impl NameFacts {
    pub fn add_use(&mut self, span: Span, binding: Span, name: Symbol) {
        if !span.is_none() && !binding.is_none() {
            self.uses.push(Use { span, binding, name });
        }
    }

    pub fn add_link(&mut self, declared: (Span, Symbol), defined: (Span, Symbol)) {
        if !declared.0.is_none() && !defined.0.is_none() && declared.0 != defined.0 {
            self.links.push(Link { declared, defined });
        }
    }

    pub fn offer(&mut self, name: &str, kind: Kind, detail: &str) {
        self.candidates.push(Candidate { name: name.to_owned(), kind, detail: detail.to_owned() });
    }
}
