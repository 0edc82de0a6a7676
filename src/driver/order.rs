//! Puts files that came with no order into one that works, by the names that they define and mention.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::inputs::{File, Syntax, opens_as_scheme, syntax_by_extension};
use crate::base::Symbol;
use crate::sexp::{Token, tokens};
use crate::source::{Sources, tidy_path};
use crate::typed;

#[derive(Default)]
struct Words {
    defined: FxHashSet<Symbol>,
    mentioned: FxHashSet<Symbol>,
    /// Those that are mentioned outside any procedure, and so are needed as the file loads.
    needed_at_once: FxHashSet<Symbol>,
    included: Vec<String>,
}

/// All the `files` that no other includes, and those `spares` that define something which they or
/// the `clients` lack. A file comes after those that it uses; otherwise the order is kept.
pub fn arrange(files: &[File], spares: &[File], clients: &[File]) -> Vec<File> {
    if files.len() + spares.len() < 2 {
        return files.to_vec();
    }
    let [mut chosen, mut spares, clients] =
        [files, spares, clients].map(|all| Vec::from_iter(all.iter().map(|it| (it, words(it)))));
    let mut included = Vec::new();
    for (file, words) in chosen.iter().chain(&spares) {
        let folder = Path::new(&file.name).parent().unwrap_or(Path::new(""));
        included.extend(words.included.iter().map(|it| tidy_path(&folder.join(it))));
    }
    for all in [&mut chosen, &mut spares] {
        all.retain(|it| !included.contains(&tidy_path(Path::new(&it.0.name))));
    }
    loop {
        let is_lacking = |word| {
            chosen.iter().chain(&clients).any(|it| it.1.mentioned.contains(word))
                && !chosen.iter().any(|it| it.1.defined.contains(word))
        };
        match spares.iter().position(|it| it.1.defined.iter().any(is_lacking)) {
            Some(at) => chosen.push(spares.remove(at)),
            None => break,
        }
    }
    let mut ordered = Vec::new();
    while !chosen.is_empty() {
        let first_ready = |needs: fn(&Words) -> &FxHashSet<Symbol>| {
            chosen.iter().position(|(_, own)| {
                let mut offered = chosen.iter().flat_map(|it| &it.1.defined);
                !offered.any(|it| needs(own).contains(it) && !own.defined.contains(it))
            })
        };
        let next = first_ready(|it| &it.mentioned).or_else(|| first_ready(|it| &it.needed_at_once));
        ordered.push(chosen.remove(next.unwrap_or(0)).0.clone());
    }
    ordered
}

fn words(file: &File) -> Words {
    let mut sources = Sources::new(false);
    let id = sources.add(&file.name, file.bytes.clone());
    let source = sources.get(id);
    let syntax = match file.syntax.or_else(|| syntax_by_extension(&file.name)) {
        Some(Syntax::Scheme) => return scheme_words(&source.text),
        None if opens_as_scheme(&source.text) => return scheme_words(&source.text),
        Some(Syntax::Prefix) => Some(typed::Syntax::Prefix),
        Some(Syntax::Infix) => Some(typed::Syntax::Infix),
        None => None,
    };
    let (defined, mentioned) = typed::defined_and_mentioned(source, syntax);
    Words { defined, needed_at_once: mentioned.clone(), mentioned, included: Vec::new() }
}

fn scheme_words(text: &str) -> Words {
    let (mut words, mut form, mut depth) = (Words::default(), Vec::new(), 0usize);
    let mut is_including = false;
    for token in tokens(text).filter_map(|it| it.0) {
        match token {
            Token::Open(_) => depth += 1,
            Token::Close(_) => (depth, is_including) = (depth.saturating_sub(1), false),
            Token::Name(name) | Token::Qualified(name, _) => {
                is_including |= matches!(
                    name.as_str(),
                    "include" | "include-ci" | "include-library-declarations"
                );
                form.push((name, depth));
            }
            Token::Atom(datum) if is_including => {
                words.included.extend(datum.as_str().map(String::from))
            }
            _ => {}
        }
        if depth == 0 {
            words.add_form(&std::mem::take(&mut form));
        }
    }
    words
}

impl Words {
    /// Takes the names of a top-level form, each with the depth of its brackets.
    fn add_form(&mut self, form: &[(Symbol, usize)]) {
        let names = || form.iter().map(|it| it.0);
        self.mentioned.extend(names());
        let [(head, _), (first, depth), rest @ ..] = form else {
            return self.needed_at_once.extend(names());
        };
        let is_procedure = *depth > 1 || rest.first().is_some_and(|it| it.0.as_str() == "lambda");
        if head.as_str() != "define" || !is_procedure {
            self.needed_at_once.extend(names());
        }
        match head.as_str() {
            "define" | "define-syntax" | "interface" => _ = self.defined.insert(*first),
            "define-record-type" => self.defined.extend(names().skip(1)),
            "define-values" => {
                self.defined.extend(form[1..].iter().take_while(|it| it.1 == 2).map(|it| it.0))
            }
            // A library is known by the last part of its name, and a module by what it exports.
            "define-library" | "library" => {
                let is_clause = |it: &Symbol| matches!(it.as_str(), "export" | "import" | "begin");
                self.defined.extend(names().take_while(|it| !is_clause(it)).last());
            }
            "module" => {
                self.defined.extend(names().skip_while(|it| it.as_str() != "exports").nth(1))
            }
            _ => {}
        }
    }
}
