//! The comment that a file opens with.

use super::form::comment;
use super::layout::Page;
use super::prepare::Prepared;
use super::{Emitted, Style, library};
use crate::core::Program;

/// The program is to start within so many lines, or the heading says where it does.
pub const FIRST_SCREEN: usize = 15;

pub fn heading(program: &Program, prepared: &Prepared, style: &Style, page: &mut Page) {
    let dialect = prepared.dialect;
    let usage = match &style.library {
        Some(name) => {
            let usual = library::usual_file(name, dialect.library);
            let file = style.file_name.as_ref().unwrap_or(&usual);
            let (file, name) =
                (format!("{:?}", file.replace('\n', " ")), library::spelt_name(name));
            filled(dialect.library.usage, &[("FILE", &file), ("USUAL", &usual), ("NAME", &name)])
        }
        None => {
            let file = style.file_name.as_deref().unwrap_or("FILE").replace('\n', " ");
            let is_typed_and_whole = !program.has_scheme && style.support.is_none();
            let more = if is_typed_and_whole { dialect.typed_usage } else { "" };
            [dialect.usage, more].concat().replace("FILE", &file)
        }
    };
    dialect.first_line.into_iter().for_each(|line| page.begin(line, 0));
    let version =
        prepared.from_host.of_chez_10.map(|name| format!("\nIt needs Chez 10, for {name}."));
    page.heading(
        &comment(&format!("Written by letstar. {usage}{}", version.unwrap_or_default())),
        0,
    );
    page.blank_line();
}

/// The text with each of its words in capitals replaced. What replaces one is not looked into.
fn filled(text: &str, words: &[(&str, &str)]) -> String {
    let Some((&(word, value), others)) = words.split_first() else { return text.to_owned() };
    Vec::from_iter(text.split(word).map(|it| filled(it, others))).join(value)
}

/// Guile takes `coding:` near the top of a file for the name of its encoding. The first one wins.
pub fn declare_encoding(emitted: &mut Emitted) {
    const DECLARATION: &str = ";; coding: utf-8\n";
    let top = &emitted.text.as_bytes()[..emitted.text.len().min(1000)];
    if top.windows(7).any(|window| window == b"coding:" || window == b"coding=") {
        emitted.insert(0, DECLARATION);
    }
}

/// If the helpers fill the first screen, the heading says where they end.
pub fn point_to_program(emitted: &mut Emitted) {
    let line = emitted.text[..emitted.body.start].matches('\n').count() + 1;
    if let Some(end_of_heading) =
        emitted.text.find("\n\n").filter(|_| line > FIRST_SCREEN && !emitted.body.is_empty())
    {
        emitted.insert(
            end_of_heading,
            &format!("\n;; Support code comes first. The program starts at line {}.", line + 1),
        );
    }
}

impl Emitted {
    /// The place must be before the program.
    fn insert(&mut self, at: usize, text: &str) {
        self.text.insert_str(at, text);
        for range in self.origins.iter_mut().map(|(range, _)| range).chain([&mut self.body]) {
            *range = range.start + text.len()..range.end + text.len();
        }
    }
}
