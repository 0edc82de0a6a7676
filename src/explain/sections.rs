//! Cuts the source into sections, and finds the lines of Scheme that each one became.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::base::closest;
use crate::emit::Emitted;
use crate::facts::{Expansion, Facts, ModuleFacts};
use crate::source::lexeme::{Class, Lexeme, within};
use crate::source::{FileId, SourceFile, Sources, Span};

pub struct Explanation<'a> {
    pub sources: &'a Sources,
    pub facts: &'a Facts,
    pub emitted: &'a Emitted,
    pub result_type: Option<&'a str>,
    pub sections: Vec<Section<'a>>,
}

/// An outermost module with the comments above it, or the text between two such.
pub struct Section<'a> {
    pub file: &'a SourceFile,
    /// Of the whole file.
    pub lexemes: &'a [Lexeme],
    pub span: Span,
    /// The module, and then those inside it. Empty between modules.
    pub modules: &'a [ModuleFacts],
    pub expansions: Vec<&'a Expansion>,
    /// Segments of whole lines of the emitted text.
    pub scheme: Vec<Range<usize>>,
}

impl Section<'_> {
    pub fn title(&self) -> String {
        match self.modules.first() {
            Some(library) if library.name.starts_with('(') => format!("library {}", library.name),
            Some(module) => format!("module {}", module.name),
            None if self.scheme.is_empty() => "declarations".to_owned(),
            None => "program".to_owned(),
        }
    }

    pub fn why_no_scheme(&self) -> &'static str {
        match self.modules {
            [] => "No Scheme: this is used only while compiling.",
            _ => "No Scheme: nothing of this module is evaluated at run time.",
        }
    }
}

impl<'a> Explanation<'a> {
    /// Of all files but the `folded`, or of the modules called `only`. The error is one of usage.
    pub fn new(
        sources: &'a Sources,
        facts: &'a Facts,
        emitted: &'a Emitted,
        result_type: Option<&'a str>,
        only: Option<&str>,
        folded: &FxHashSet<FileId>,
    ) -> Result<Self, String> {
        let result_type = result_type.filter(|_| only.is_none());
        let mut explanation =
            Explanation { sources, facts, emitted, result_type, sections: Vec::new() };
        match only {
            None => explanation.add_all(folded),
            Some(name) => explanation.add_named(name)?,
        }
        explanation.share_out_scheme(only.is_none());
        for expansion in &facts.expansions {
            if let Some(index) = explanation.section_of(expansion.span) {
                explanation.sections[index].expansions.push(expansion);
            }
        }
        Ok(explanation)
    }

    /// The outermost of the modules that are wanted, each with those inside it.
    fn module_trees(&self, is_wanted: impl Fn(&ModuleFacts) -> bool) -> Vec<&'a [ModuleFacts]> {
        let mut module_trees = Vec::new();
        let mut rest = self.facts.modules.as_slice();
        while let Some(first) = rest.first() {
            let mut size = 1;
            if is_wanted(first) && !first.span.is_none() {
                size = rest.iter().take_while(|it| first.span.contains(it.span)).count();
                module_trees.push(&rest[..size]);
            }
            rest = &rest[size..];
        }
        module_trees.sort_by_key(|tree| tree[0].span);
        module_trees
    }

    fn add_named(&mut self, name: &str) -> Result<(), String> {
        let is_named =
            |module: &ModuleFacts| module.name == name || module.names().any(|it| it == name);
        for tree in self.module_trees(is_named) {
            self.add(tree[0].span, tree);
        }
        if self.sections.is_empty() {
            let names = self.facts.modules.iter().flat_map(ModuleFacts::names);
            let hint = closest(name, names).map(|it| format!("; did you mean `{it}`?"));
            return Err(format!("the program has no module `{name}`{}", hint.unwrap_or_default()));
        }
        Ok(())
    }

    fn add_all(&mut self, folded: &FxHashSet<FileId>) {
        let shown = Vec::from_iter(self.sources.ids().filter(|it| !folded.contains(it)));
        let ids = FxHashSet::from_iter(&shown);
        let is_shown = |module: &ModuleFacts| {
            self.sources.file_of(module.span).is_some_and(|it| ids.contains(&it))
        };
        let mut module_trees = self.module_trees(is_shown).into_iter().peekable();
        for &id in &shown {
            let (file, lexemes) = (self.sources.get(id), self.lexemes_of(id));
            let mut done = 0;
            while let Some(tree) =
                module_trees.next_if(|it| self.sources.file_of(it[0].span) == Some(id))
            {
                let module = file.range(tree[0].span);
                if module.start < done {
                    continue;
                }
                let start = comments_above(&file.text, lexemes, done..module.start);
                self.add(file.span(done, start), &[]);
                done = comment_after(&file.text, lexemes, module.end);
                self.add(file.span(start, done), tree);
            }
            self.add(file.span(done, file.text.len()), &[]);
        }
    }

    fn add(&mut self, span: Span, modules: &'a [ModuleFacts]) {
        let Some(id) = self.sources.file_of(span) else { return };
        let file = self.sources.get(id);
        let Range { start, end } = file.range(span);
        let text = &file.text[start..end];
        if text.trim().is_empty() {
            return;
        }
        let span = file.span(end - text.trim_start().len(), start + text.trim_end().len());
        let lexemes = self.lexemes_of(id);
        let (expansions, scheme) = (Vec::new(), Vec::new());
        self.sections.push(Section { file, lexemes, span, modules, expansions, scheme });
    }

    fn lexemes_of(&self, file: FileId) -> &'a [Lexeme] {
        self.facts.lexemes.get(&file).map_or(&[], Vec::as_slice)
    }

    fn section_of(&self, span: Span) -> Option<usize> {
        let index =
            self.sections.partition_point(|it| it.span.start <= span.start).checked_sub(1)?;
        self.sections[index].span.contains(span).then_some(index)
    }

    /// Gives each line to the section that its outermost form came from. With `all`, a line that
    /// came from nowhere goes with the form after it, or at the end with the one before.
    fn share_out_scheme(&mut self, all: bool) {
        let Emitted { text, origins, body, .. } = self.emitted;
        let mut given = if all { body.start } else { 0 };
        let mut last = None;
        let end_of_line = |at: usize| text[at..].find('\n').map_or(text.len(), |it| at + it + 1);
        for (range, span) in origins {
            let Some(index) = self.section_of(*span).filter(|_| range.end > given) else {
                continue;
            };
            let line_start = text[..range.start].rfind('\n').map_or(0, |at| at + 1);
            let start = if all { given } else { line_start.max(given) };
            given = end_of_line(range.end);
            self.sections[index].take_lines(start..given);
            last = Some(index);
        }
        if let Some(index) = last.filter(|_| all && given < body.end) {
            self.sections[index].take_lines(given..body.end);
        }
    }
}

impl Section<'_> {
    fn take_lines(&mut self, lines: Range<usize>) {
        match self.scheme.last_mut() {
            Some(last) if last.end == lines.start => last.end = lines.end,
            _ => self.scheme.push(lines),
        }
    }
}

fn is_code(lexeme: &Lexeme) -> bool {
    !matches!(lexeme.class, Class::Space | Class::Comment)
}

/// Where, in the text `before` a module, the comments that lead up to it start.
fn comments_above(text: &str, lexemes: &[Lexeme], before: Range<usize>) -> usize {
    let last_code = within(lexemes, &before).iter().rfind(|it| is_code(it));
    last_code.map_or(before.start, |it| comment_after(text, lexemes, it.range.end).min(before.end))
}

/// The end of the comment that follows `start` on its line, or else `start`.
fn comment_after(text: &str, lexemes: &[Lexeme], start: usize) -> usize {
    let mut rest = within(lexemes, &(start..text.len())).iter();
    let next = rest.find(|it| it.class != Class::Space || text[it.range.clone()].contains('\n'));
    next.filter(|it| it.class == Class::Comment).map_or(start, |it| it.range.end)
}
