//! The forms of R7RS's top level: `define-library`, `import`, and a `cond-expand` around them.
//!
//! None of these words is reserved. Each is taken for R7RS's only where it would be unbound.

use super::Elaborator;
use crate::base::deeper;
use crate::scheme::bodies::{EntryKind, Written};
use crate::scheme::catalogue::name::is_r6rs_library;
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::lookup::Found;
use crate::scheme::env::Env;
use crate::scheme::forms::cond_expand::authors_message;
use crate::scheme::forms::problems::FormProblem;
use crate::scheme::ids::{OUTERMOST, PartId};
use crate::scheme::libraries::Provenance;
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::syntax::{Context, Syntax};
use crate::scheme::tables::inputs::Opening;
use crate::session::Side;
use crate::sexp::Datum;
use crate::source::Span;

const WORDS: [&str; 4] = ["import", "define-library", "cond-expand", "library"];

#[derive(Default)]
pub(super) struct Words {
    /// How the outermost program opens, once that is known.
    pub opening: Option<Opening>,
    /// Those that an input may have taken for names of its own.
    taken: Vec<(&'static str, PartId)>,
}

impl Words {
    /// Notes the words that a form may define, by itself or as the use of a macro.
    fn note_taken(&mut self, form: &Syntax, part: PartId) {
        let [_, operands @ ..] = form.children() else { return };
        if form.word() == "begin" {
            deeper(|| operands.iter().for_each(|it| self.note_taken(it, part)));
        } else if !WORDS.contains(&form.word()) {
            for id in operands
                .iter()
                .chain(operands.first().and_then(Syntax::head))
                .filter_map(Syntax::as_id)
            {
                self.taken.extend(WORDS.into_iter().filter(|it| id.is(it)).map(|it| (it, part)));
            }
        }
    }

    /// The inputs that may define a word, for a form of the input `part`.
    fn takers(&self, cx: &Compilation, word: &str, part: PartId) -> Vec<PartId> {
        let is_implementation = |part: PartId| cx.inputs[part].side == Some(Side::Implementation);
        let takers = self.taken.iter().filter(|it| it.0 == word).map(|it| it.1);
        takers.filter(|&it| is_implementation(it) == is_implementation(part)).collect()
    }

    fn is_library(&self, cx: &Compilation, form: &Syntax, part: PartId) -> bool {
        (form.word() == "define-library" || is_r6rs_library(form))
            && self.takers(cx, form.word(), part).is_empty()
    }

    /// Whether a form is one of the `import`s that open its file. The file itself cannot change what
    /// those mean, by a definition or an import.
    fn is_in_header(&self, cx: &Compilation, form: &Syntax, found: Found, part: PartId) -> bool {
        let is_set = |set: &Syntax| set.head().is_some() && set.word() != "quote";
        let may_go_on = cx.inputs[part].opening.is_some() && !cx.modules[OUTERMOST].is_r6rs;
        form.word() == "import"
            && !cx.inputs[part].is_past_header
            && form.children()[1..].iter().all(is_set)
            && (found.meaning == Meaning::Unknown || found.is_import() && may_go_on)
            && self.takers(cx, "import", part).iter().all(|it| it.0 >= part.0)
    }

    pub fn open_with(&mut self, cx: &mut Compilation, opening: Opening, env: Env) {
        if env.module != OUTERMOST {
            return;
        }
        cx.inputs[env.part].is_past_header |= opening == Opening::Other;
        cx.inputs[env.part].opening.get_or_insert(opening);
        // In a divided program, the outermost scope is the implementation's.
        if self.opening.is_none() && cx.source_context(env.part) == Context::SOURCE {
            self.opening = Some(opening);
            if opening == Opening::Import && !cx.session.is_interactive() {
                cx.modules[OUTERMOST].hide_scheme();
            }
        }
    }
}

impl Elaborator {
    /// Registers the libraries among the inputs, so that their order is free.
    pub(super) fn register_given(
        &mut self,
        cx: &mut Compilation,
        written: &mut [(PartId, Written)],
    ) {
        for (part, form) in written.iter() {
            if let Written::Form(form) = form {
                self.words.note_taken(form, *part);
            }
        }
        for (part, written) in written {
            let env = Env { part: *part, ..Env::OUTERMOST };
            match written {
                Written::Form(form) if self.words.is_library(cx, form, *part) => {
                    *written = Written::Library(self.libraries.register_form(
                        cx,
                        form,
                        Provenance::Given,
                        env,
                    ))
                }
                Written::Node(node) => {
                    if let Some(library) = self.register_node(cx, node, env) {
                        *written = Written::Library(Some(library));
                    }
                }
                Written::Wrapper(_, inside) => deeper(|| self.register_given(cx, inside)),
                _ => {}
            }
        }
    }

    /// Takes a form of the outermost program, if it is one of these. Gives the forms it stands for.
    pub(super) fn standard_top_level_form(
        &mut self,
        cx: &mut Compilation,
        form: &Syntax,
        env: Env,
    ) -> Option<Vec<Syntax>> {
        let (word, part) = (form.word(), env.part);
        let is_entered = cx.inputs.entered == Some(env.module) && word == "import";
        (WORDS.contains(&word) && (env.module == OUTERMOST || is_entered)).then_some(())?;
        let found = cx.lookup(form.head()?.as_id()?, env);
        // A trusted side takes none of these words from the implementation.
        let is_foreign = cx.source_context(part) != Context::SOURCE && found.id.is_plain();
        let is_taken = (found.meaning != Meaning::Unknown && !is_foreign)
            || !self.words.takers(cx, word, part).is_empty();
        if is_taken {
            self.words.is_in_header(cx, form, found, part).then_some(())?;
            // An older program may open with a use of its own `import`, which then names no library.
            form.children()[1..]
                .iter()
                .any(|set| self.libraries.can_import_set(cx, set, env))
                .then_some(())?;
        }
        let has_declarations = form
            .children()
            .iter()
            .flat_map(|it| it.children().iter().skip(1))
            .any(|it| WORDS.contains(&it.word()));
        match word {
            "cond-expand" if cx.inputs[part].opening.is_none() || has_declarations => {
                let forms = self.libraries.chosen_clause(cx, form, env).unwrap_or_default();
                match forms
                    .first()
                    .filter(|_| has_declarations)
                    .and_then(|it| Some((it.span, authors_message(it)?)))
                {
                    Some((span, message)) => {
                        _ = cx.stop::<()>(FormProblem::Refusal(span, message), env)
                    }
                    None => return Some(forms),
                }
            }
            "import" => {
                let sets = cx.special(Keyword::Import, form, env).map_or(&[][..], |it| it.operands);
                self.add_import(cx, sets.to_vec(), form.span, env);
            }
            _ if self.words.is_library(cx, form, part) => {
                let library = self.libraries.register_form(cx, form, Provenance::Given, env);
                library
                    .into_iter()
                    .for_each(|it| self.bodies.add_entry(EntryKind::Library(it), form.span, env));
            }
            _ => return None,
        }
        Some(Vec::new())
    }

    /// Gives a program that does not open with an `import` the one that the settings have.
    pub(super) fn add_given_import(
        &mut self,
        cx: &mut Compilation,
        written: &mut Vec<(PartId, Written)>,
    ) {
        let sets = &cx.session.settings().imports;
        let first = written.iter().position(|it| matches!(it.1, Written::Form(_)));
        if let Some(at) = first.filter(|_| !sets.is_empty() && !cx.chez.is_script)
            && let (part, Written::Form(form)) = &written[at]
            && (form.word() != "import" || cx.session.is_interactive())
        {
            let import = Syntax::from_datum(&Datum::tagged("import", sets.clone()));
            written.insert(at, (*part, Written::Form(import)));
            cx.chez.is_script = true;
        }
    }

    pub(super) fn add_import(
        &mut self,
        cx: &mut Compilation,
        sets: Vec<Syntax>,
        span: Span,
        env: Env,
    ) {
        self.words.open_with(cx, Opening::Import, env);
        let before = cx.modules[env.module].needs.len();
        let context =
            if env.module == OUTERMOST { cx.source_context(env.part) } else { Context::SOURCE };
        sets.iter().for_each(|set| self.import(cx, set, env.module, context, env));
        let needs = cx.modules[env.module].needs.split_off(before);
        self.bodies.add_entry(EntryKind::Import(sets, needs), span, env);
    }
}
