//! The comment that a file opens with.

use super::form::comment;
use super::layout::Page;
use super::{Emitted, Style, Target, library};
use crate::core::Program;

/// The program is to start within so many lines, or the heading says where it does.
pub const FIRST_SCREEN: usize = 15;

pub fn heading(program: &Program, style: &Style, page: &mut Page) {
    let target = style.target;
    let file = |default: &str| style.file_name.as_deref().unwrap_or(default).replace('\n', " ");
    let usage = match (&style.library, target) {
        (Some(name), Target::Racket) => {
            format!("Use it with\n  (require {:?})", file(&library::usual_file(name, target)))
        }
        (Some(name), _) => {
            let (file, name) = (library::usual_file(name, target), library::spelt_name(name));
            let host = if target == Target::R7rs { "guile -L" } else { "scheme --libdirs" };
            format!("Keep it as DIR/{file}, run `{host} DIR`, and\n  (import {name})")
        }
        (None, Target::Racket) => format!("Run it with\n  racket {}", file("FILE")),
        (None, Target::R6rs) => format!("Run it with\n  scheme --program {}", file("FILE")),
        (None, Target::Chez) => {
            format!(
                "Run it with Chez, which may be called chez or chezscheme:\n  scheme --script {}",
                file("FILE")
            )
        }
        (None, Target::Guile) => format!("Run it with\n  guile {}", file("FILE")),
        (None, Target::R7rs) => {
            format!("Run it with any R7RS system, as in\n  guile --r7rs {}", file("FILE"))
        }
        (None, Target::Scheme) => {
            let file = file("FILE");
            let racket = format!("\n  racket -f {file}");
            let racket = if program.has_scheme || style.support.is_some() { "" } else { &racket };
            format!(
                "Run it with one of these; Chez may be chez or chezscheme.\n  scheme --script {file}\n  guile {file}{racket}"
            )
        }
    };
    if target == Target::Racket {
        page.begin("#lang racket/base", 0);
    }
    page.heading(&comment(&format!("Written by letstar. {usage}")), 0);
    page.blank_line();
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
