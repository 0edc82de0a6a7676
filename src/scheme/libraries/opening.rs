//! The forms of R7RS's top level: `define-library`, `import`, and a `cond-expand` around them.
//!
//! None of these words is reserved. Each is taken for R7RS's only where it would be unbound.

use super::Origin;
use crate::base::deeper;
use crate::scheme::expander::{Expander, Here};
use crate::scheme::ids::{OUTERMOST, PartId};
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::modules::{EntryKind, Written};
use crate::scheme::names::Found;
use crate::scheme::syntax::{Context, Syntax};
use crate::session::Side;
use crate::source::Span;

const WORDS: [&str; 4] = ["import", "define-library", "cond-expand", "library"];

/// What a program or a file starts with, apart from libraries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opening {
    /// It sees only what it imports.
    Import,
    /// It sees the `Scheme` interface too.
    Other,
}

fn head_word(form: &Syntax) -> Option<&'static str> {
    let head = form.head()?.as_id()?;
    WORDS.into_iter().find(|word| head.is(word))
}

/// Notes the words that a form may define, by itself or as the use of a macro.
fn note_taken(form: &Syntax, take: &mut impl FnMut(&'static str)) {
    let [head, operands @ ..] = form.children() else { return };
    if head.is_named("begin") {
        return deeper(|| operands.iter().for_each(|it| note_taken(it, take)));
    }
    let procedure = operands.first().and_then(Syntax::head);
    for id in operands.iter().chain(procedure).filter_map(Syntax::as_id) {
        WORDS.into_iter().filter(|it| id.is(it) && head_word(form).is_none()).for_each(&mut *take);
    }
}

impl Expander<'_> {
    /// Registers the libraries among the inputs, so that their order is free.
    pub fn register_given(&mut self, written: &mut [(PartId, Written)]) {
        for (part, form) in written.iter() {
            if let Written::Form(form) = form {
                note_taken(form, &mut |word| self.libraries.taken_words.push((word, *part)));
            }
        }
        for (part, written) in written {
            let library = self.visit(Here { part: *part, ..self.here }, |this| match written {
                Written::Form(form) if this.is_library_form(form) => {
                    Some(this.register_form(form, Origin::Given))
                }
                Written::Node(node) => this.register_node(node).map(Some),
                Written::Wrapper(_, inside) => deeper(|| {
                    this.register_given(inside);
                    None
                }),
                _ => None,
            });
            library.into_iter().for_each(|library| *written = Written::Library(library));
        }
    }

    /// Whether the outermost program opens with an import of R6RS's libraries, and has none of R7RS's.
    pub fn is_r6rs_program(&self) -> bool {
        let outermost = &self.programs[OUTERMOST];
        self.libraries.opening == Some(Opening::Import)
            && outermost.is_r6rs
            && outermost.needs.iter().all(|&it| self.libraries[it].name.parts[0] != "scheme")
    }

    fn is_library_form(&self, form: &Syntax) -> bool {
        head_word(form).is_some_and(|word| {
            self.takers_of(word).next().is_none()
                && (word == "define-library" || super::r6rs::is_library_form(form))
        })
    }

    /// The inputs that may define one of the words.
    fn takers_of(&self, word: &str) -> impl Iterator<Item = PartId> {
        let is_implementation = |part| self.side(part) == Some(Side::Implementation);
        let takers =
            self.libraries.taken_words.iter().filter(move |it| it.0 == word).map(|it| it.1);
        takers.filter(move |&it| is_implementation(it) == is_implementation(self.here.part))
    }

    /// Whether a form is one of the `import`s that open its file. The file itself cannot change what
    /// those mean, by a definition or an import.
    fn is_in_header(&self, form: &Syntax, found: Found) -> bool {
        let part = &self.inputs[self.here.part];
        let is_set = |set: &Syntax| set.head().is_some_and(|it| !it.is_named("quote"));
        let may_go_on = part.opening.is_some() && !self.programs[OUTERMOST].is_r6rs;
        head_word(form) == Some("import")
            && !part.is_past_header
            && form.children()[1..].iter().all(is_set)
            && (found.meaning == Meaning::Unknown || found.is_import && may_go_on)
            && self.takers_of("import").all(|it| it.0 >= self.here.part.0)
    }

    pub fn open_with(&mut self, opening: Opening) {
        if self.here.program == OUTERMOST {
            self.inputs[self.here.part].is_past_header |= opening == Opening::Other;
            self.inputs[self.here.part].opening.get_or_insert(opening);
            // In a divided program, the outermost scope is the implementation's.
            if self.source_context(self.here.part) != Context::SOURCE {
                return;
            }
            let first = *self.libraries.opening.get_or_insert(opening);
            self.programs[OUTERMOST].header.hides_scheme =
                first == Opening::Import && !self.session.is_interactive();
        }
    }

    /// Takes a form of the outermost program, if it is one of these. Gives the forms it stands for.
    pub fn standard_top_level_form(&mut self, form: &Syntax) -> Option<Vec<Syntax>> {
        let is_entered = self.inputs.entered == Some(self.here.program);
        let word = head_word(form)
            .filter(|&it| self.here.program == OUTERMOST || is_entered && it == "import")?;
        let found = self.lookup(form.head()?.as_id()?, self.top());
        // A trusted side takes none of these words from the implementation.
        let is_foreign =
            self.source_context(self.here.part) != Context::SOURCE && found.id.is_plain();
        let is_taken = (found.meaning != Meaning::Unknown && !is_foreign)
            || self.takers_of(word).next().is_some();
        if is_taken && !self.is_in_header(form, found) {
            return None;
        }
        let has_declarations = || {
            let mut forms =
                form.children().iter().flat_map(|clause| clause.children().iter().skip(1));
            forms.any(|it| head_word(it).is_some())
        };
        match word {
            "cond-expand"
                if self.inputs[self.here.part].opening.is_none() || has_declarations() =>
            {
                return Some(self.chosen_clause(form, false, self.top()).unwrap_or_default());
            }
            "import" => {
                self.open_with(Opening::Import);
                let sets = self
                    .special(Keyword::Import, form, self.top())
                    .map_or(&[][..], |it| it.operands);
                self.add_import(sets.to_vec(), form.span);
            }
            _ if self.is_library_form(form) => {
                let library = self.register_form(form, Origin::Given);
                library
                    .into_iter()
                    .for_each(|it| self.add_entry(EntryKind::Library(it), form.span));
            }
            _ => return None,
        }
        Some(Vec::new())
    }

    pub fn add_import(&mut self, sets: Vec<Syntax>, span: Span) {
        let program = self.here.program;
        let before = self.programs[program].needs.len();
        let context = if program == OUTERMOST {
            self.source_context(self.here.part)
        } else {
            Context::SOURCE
        };
        sets.iter().for_each(|set| self.import(set, program, context));
        let needs = self.programs[program].needs.split_off(before);
        self.add_entry(EntryKind::Import(sets, needs), span);
    }
}
