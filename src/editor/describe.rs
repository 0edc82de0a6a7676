//! Tells what is at a place: its type, interface, comment, expansion or Scheme; and outlines a file.

use rustc_hash::FxHashMap;

use super::Analysis;
use super::signature::standard_help;
use crate::driver::{self, File, Purpose};
use crate::emit::{Layout, Style, emit};
use crate::facts::{Declared, Kind};
use crate::session::Session;
use crate::source::lexeme::{Class, comment_text};
use crate::source::{FileId, Span};

/// Of a Scheme definition's first line, no more is shown.
const LONGEST_HEADING: usize = 120;

#[derive(Default)]
pub struct Hover {
    pub span: Span,
    /// Each piece of code, after the words that introduce it.
    pub code: Vec<(String, String)>,
    pub comment: Option<String>,
}

pub struct Symbol<'a> {
    pub declared: &'a Declared,
    pub name_span: Span,
    pub detail: &'a str,
    pub children: Vec<Symbol<'a>>,
}

impl Analysis {
    fn type_of(&self, span: Span) -> Option<&str> {
        self.facts.types.iter().find(|it| it.0 == span).map(|it| it.1.as_str())
    }

    fn declared(&self, binding: Span) -> Option<&Declared> {
        self.facts.names.outline.iter().find(|it| it.name_span.contains(binding))
    }

    /// The latest module, interface or library of that name.
    pub fn interface_of(&self, name: &str) -> Option<&str> {
        let has_interface = |it: &&Declared| {
            it.name == name
                && matches!(it.kind, Kind::Module | Kind::Interface)
                && !it.detail.is_empty()
        };
        let all = Vec::from_iter(self.facts.names.outline.iter().filter(has_interface));
        let is_inner = |it: &Declared| {
            self.facts
                .names
                .outline
                .iter()
                .any(|outer| outer.span != it.span && outer.span.contains(it.span))
        };
        all.iter().rfind(|it| !is_inner(it)).or(all.last()).map(|it| it.detail.as_str())
    }

    pub fn hover(&self, point: Span) -> Option<Hover> {
        let holding = self
            .facts
            .types
            .iter()
            .filter(|it| it.0.start <= point.start && point.start < it.0.end);
        let innermost = holding.min_by_key(|it| it.0.end - it.0.start);
        let Some(&(span, binding)) = self.uses_at(point).first() else {
            let typed = innermost.map(|(span, ty)| Hover {
                span: *span,
                code: vec![(String::new(), ty.clone())],
                comment: None,
            });
            return typed.or_else(|| self.standard_hover(point));
        };
        let (name, declared) = (self.sources().text(span), self.declared(binding));
        let heading = match (declared, self.type_of(binding)) {
            (Some(it), _)
                if matches!(it.kind, Kind::Module | Kind::Interface)
                    && it.detail.starts_with('(')
                    && !it.detail.starts_with("((") =>
            {
                format!(
                    "({} {} {})",
                    if it.kind == Kind::Module { "define-library" } else { "interface" },
                    it.name,
                    it.detail
                )
            }
            (Some(it), _) if it.kind == Kind::Module => format!("module {name} : {}", it.detail),
            (Some(it), _) if it.kind == Kind::Interface => {
                format!("interface {name} = {}", it.detail)
            }
            (None | Some(Declared { kind: Kind::Value, .. }), Some(ty)) => format!("{name} : {ty}"),
            _ => self.line_of(declared.map_or(binding, |it| it.span)),
        };
        let mut code = vec![(String::new(), heading)];
        let module =
            declared.and_then(|it| self.facts.modules.iter().find(|module| module.span == it.span));
        code.extend(
            module
                .and_then(|it| it.inferred_interface.clone())
                .map(|it| ("Its body has".to_owned(), it)),
        );
        let instance = innermost.filter(|it| {
            it.0.end == span.end && self.type_of(binding).is_some_and(|own| own != it.1)
        });
        code.extend(instance.map(|it| ("Here it is".to_owned(), it.1.clone())));
        let is_head = |whole: Span| {
            whole.contains(span)
                && !self.sources().text(Span { end: span.start, ..whole }).contains([' ', '\n'])
        };
        let expansion = self
            .facts
            .expansions
            .iter()
            .find(|it| is_head(it.span))
            .and_then(|it| it.steps.first());
        code.extend(expansion.map(|(_, form)| ("This use expands to".to_owned(), form.clone())));
        let mut homes = [binding].into_iter().chain(self.implementations(point));
        let comment =
            homes.find_map(|it| self.comment_before(self.declared(it).map_or(it, |it| it.span)));
        Some(Hover { span, code, comment: comment.or_else(|| self.built_in_title(binding)) })
    }

    fn standard_hover(&self, point: Span) -> Option<Hover> {
        let is_here =
            |span: Span| span.contains(point) && !self.sources().text(span).contains(['(', ' ']);
        let &(span, name, shape) = self.facts.names.standard.iter().find(|it| is_here(it.0))?;
        let (call, help) = standard_help(name).unzip();
        let code = call.flatten().or(Some(shape).filter(|it| !it.is_empty())).unwrap_or(name);
        Some(Hover {
            span,
            code: vec![(String::new(), code.to_owned())],
            comment: help.map(String::from),
        })
    }

    /// The first line of a built-in library says what it is.
    fn built_in_title(&self, span: Span) -> Option<String> {
        let file = self.sources().get(self.sources().file_of(span)?);
        let title = file.text.lines().next()?.strip_prefix(";;; ").filter(|_| file.is_built_in)?;
        title.split_inclusive(". ").next().map(|it| it.trim().to_owned())
    }

    fn line_of(&self, span: Span) -> String {
        let Some(file) = self.sources().file_of(span).map(|id| self.sources().get(id)) else {
            return String::new();
        };
        let text = self.sources().text(span);
        let line = if text.contains(' ') {
            text.lines().next().unwrap_or(text)
        } else {
            &file.text[file.line_range(file.line_index(file.range(span).start))]
        };
        line.trim().chars().take(LONGEST_HEADING).collect()
    }

    /// The comment that ends on the line above, if the thing is the first on its own.
    fn comment_before(&self, span: Span) -> Option<String> {
        let file = self.sources().get(self.sources().file_of(span)?);
        let start = file.range(span).start;
        let line = file.line_index(start);
        ["", "[", "letrec", "[letrec"]
            .contains(&file.text[file.line_starts()[line]..start].trim())
            .then_some(())?;
        let is_comment = |&index: &usize| {
            let range = file.line_range(index);
            let mut classes = self
                .lexemes(file.span(range.start, range.end))
                .iter()
                .map(|it| it.class)
                .filter(|&it| it != Class::Space)
                .peekable();
            classes.peek().is_some() && classes.all(|it| it == Class::Comment)
        };
        let first = (0..line).rev().take_while(is_comment).last()?;
        let text = file.text[file.line_starts()[first]..file.line_starts()[line]].trim();
        let is_scheme = text.starts_with([';', '#']);
        comment_text(
            text,
            false,
            if is_scheme { ';' } else { '%' },
            if is_scheme { ["#|", "|#"] } else { ["(*", "*)"] },
        )
        .map(Into::into)
    }

    /// Each variable of a file whose type is not written, with that type.
    pub fn hints(&self, file: FileId) -> Vec<(Span, &str)> {
        let types: FxHashMap<Span, &str> =
            self.facts.types.iter().map(|it| (it.0, it.1.as_str())).collect();
        let own = self
            .facts
            .names
            .unannotated
            .iter()
            .filter(|&&it| self.sources().file_of(it) == Some(file));
        own.filter_map(|it| Some((*it, *types.get(it).filter(|ty| **ty != "?")?))).collect()
    }

    pub fn outline(&self, file: FileId) -> Vec<Symbol<'_>> {
        let types: FxHashMap<Span, &str> =
            self.facts.types.iter().map(|it| (it.0, it.1.as_str())).collect();
        let is_own = |it: &&Declared| {
            self.sources().file_of(it.span) == Some(file) && it.span.contains(it.name_span)
        };
        let mut all = Vec::from_iter(self.facts.names.outline.iter().filter(is_own));
        all.sort_by_key(|it| (it.span.start, u32::MAX - it.span.end));
        // From the end, each takes as its children those after it that it holds.
        let mut roots: Vec<Symbol> = Vec::new();
        for declared in all.into_iter().rev() {
            let is_child = |it: &mut Symbol| {
                declared.span != it.declared.span && declared.span.contains(it.declared.span)
            };
            let children = std::iter::from_fn(|| roots.pop_if(is_child)).collect();
            let name_span =
                self.narrowed(declared.name_span, &declared.name).unwrap_or(declared.name_span);
            let detail = types
                .get(&name_span)
                .copied()
                .filter(|_| declared.kind == Kind::Value)
                .unwrap_or_default();
            roots.push(Symbol { declared, name_span, detail, children });
        }
        roots.reverse();
        roots
    }
}

/// The Scheme for the innermost definition at an offset of a file. The session must keep facts.
pub fn scheme_at(
    files: &[File],
    mut session: Session,
    name: &str,
    offset: usize,
) -> Result<String, String> {
    let built = driver::build(files, Purpose::Inspect, false, &mut session)
        .map_err(|_| "the program has errors, so it has no Scheme yet")?;
    let emitted = emit(
        built.program,
        &Style { layout: Layout::Flat, record_origins: true, ..Style::default() },
    );
    let analysis = Analysis::from(session);
    let point = analysis
        .file(|it| it == name)
        .map(|id| analysis.sources().get(id).span(offset, offset))
        .unwrap_or_default();
    let around =
        analysis.facts.names.outline.iter().map(|it| it.span).filter(|it| it.contains(point));
    let mut spans = Vec::from_iter(around);
    spans.sort_by_key(|it| it.end - it.start);
    spans.extend(
        emitted
            .origins
            .iter()
            .map(|it| it.1)
            .filter(|it| it.contains(point))
            .max_by_key(|it| it.end - it.start),
    );
    let extent = |span: &Span| {
        let own = emitted.origins.iter().filter(|it| {
            span.contains(it.1)
                && it.1
                    != analysis
                        .name_at(it.1)
                        .filter(|&name| analysis.is_binding(name))
                        .unwrap_or_default()
        });
        own.map(|it| it.0.clone())
            .reduce(|one, other| one.start.min(other.start)..one.end.max(other.end))
    };
    let range = spans.iter().find_map(extent).ok_or("nothing here exists at run time")?;
    let column = emitted.text[..range.start].chars().rev().take_while(|&c| c != '\n').count();
    let lines = emitted.text[range]
        .lines()
        .map(|line| &line[column.min(line.len() - line.trim_start_matches(' ').len())..]);
    Ok(Vec::from_iter(lines).join("\n"))
}
