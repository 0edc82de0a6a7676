//! An explanation for a terminal: two columns where they fit, and stacked where they do not.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::listing::Listing;
use super::sections::{Explanation, Section};
use crate::diagnostic::render::inert;
use crate::source::lexeme::{Class, Lexeme};

/// From this width on, long lines are folded to keep two columns.
const WIDE: usize = 100;
const GUTTER: &str = " │ ";
const BOLD: &str = "1";
const DIM: &str = "2";

pub fn to_terminal(explanation: &Explanation, width: usize, colour: bool) -> String {
    let mut screen = Screen { text: String::new(), width, colour };
    for section in &explanation.sections {
        screen.heading(&section.title(), &explanation.sources.place(section.span));
        let scheme = Listing::of_scheme(section, &explanation.emitted.text);
        screen.code(section, &Listing::of_source(section), &scheme);
        for (index, module) in section.modules.iter().enumerate() {
            if index > 0 {
                screen.subheading(&format!("module {}", module.name));
            }
            screen.table(module.lines());
        }
        for expansion in &section.expansions {
            let place = explanation.sources.place(expansion.span);
            screen.subheading(&format!("macro use at {place}"));
            screen.table(expansion.lines(explanation.sources));
        }
    }
    if let Some(result_type) = explanation.result_type {
        screen.table(vec![("type of the program".to_owned(), result_type.to_owned())]);
    }
    screen.text.truncate(screen.text.trim_end().len());
    screen.text + "\n"
}

struct Screen {
    text: String,
    width: usize,
    colour: bool,
}

/// Text that may hold colours, and the columns that it fills.
#[derive(Clone, Default)]
struct Row {
    text: String,
    width: usize,
}

impl Screen {
    fn paint(&self, style: &str, text: &str) -> String {
        match self.colour && !style.is_empty() && !text.is_empty() {
            true => format!("\x1b[{style}m{}\x1b[0m", inert(text)),
            false => inert(text),
        }
    }

    fn line(&mut self, text: &str) {
        self.text.push_str(text.trim_end());
        self.text.push('\n');
    }

    fn heading(&mut self, title: &str, place: &str) {
        let rule = "─".repeat(self.width.saturating_sub(title.width() + place.width() + 5).max(2));
        let (start, end) = (self.paint(DIM, "──"), self.paint(DIM, &format!("{rule} {place}")));
        self.line(&format!("{start} {} {end}\n", self.paint(BOLD, title)));
    }

    fn subheading(&mut self, title: &str) {
        self.line(&self.paint(BOLD, title));
    }

    fn code(&mut self, section: &Section, source: &Listing, scheme: &Listing) {
        let widest = |rows: &[Row]| rows.iter().map(|row| row.width).max().unwrap_or(0);
        let (left, right) = (self.rows(source, self.width), self.rows(scheme, self.width));
        let room = self.width - GUTTER.width();
        if right.is_empty() {
            left.iter().for_each(|row| self.line(&row.text));
            self.line("");
            self.line(&self.paint(DIM, section.why_no_scheme()));
        } else if widest(&left) + widest(&right) <= room || self.width >= WIDE {
            let left_width = widest(&left).min((room / 2).max(room.saturating_sub(widest(&right))));
            self.columns(
                self.rows(source, left_width),
                left_width,
                self.rows(scheme, room - left_width),
            );
        } else {
            left.iter().for_each(|row| self.line(&row.text));
            self.line("");
            self.line(&self.paint(DIM, "becomes"));
            self.line("");
            right.iter().for_each(|row| self.line(&row.text));
        }
        self.line("");
    }

    fn columns(&mut self, mut left: Vec<Row>, left_width: usize, mut right: Vec<Row>) {
        let height = left.len().max(right.len());
        left.resize(height, Row::default());
        right.resize(height, Row::default());
        let gutter = self.paint(DIM, GUTTER);
        for (left, right) in left.iter().zip(&right) {
            let padding = " ".repeat(left_width.saturating_sub(left.width));
            self.line(&format!("{}{padding}{gutter}{}", left.text, right.text));
        }
    }

    /// The lines of a listing, folded at spaces to `width` columns.
    fn rows(&self, listing: &Listing, width: usize) -> Vec<Row> {
        let mut rows = Vec::new();
        for line in &listing.lines {
            let (mut row, mut hang) = (Row::default(), 2);
            if let Some(first) = line.first().filter(|it| it.class == Class::Space) {
                hang = (listing.text[first.range.clone()].replace('\t', "    ").width() + 2)
                    .min(width / 2);
            }
            for word in words(listing.text, line) {
                let needed: usize = word.iter().map(|(_, piece)| piece.width()).sum();
                if row.width + needed > width && row.width > hang {
                    let indent = hang.min(width.saturating_sub(needed));
                    rows.push(std::mem::replace(
                        &mut row,
                        Row { text: " ".repeat(indent), width: indent },
                    ));
                    if word.iter().all(|(_, piece)| piece.trim().is_empty()) {
                        continue;
                    }
                }
                for (class, text) in &word {
                    for piece in pieces(text, width.max(2)) {
                        if row.width + piece.width() > width && row.width > 0 {
                            rows.push(std::mem::take(&mut row));
                        }
                        row.text += &self.paint(style(*class), piece);
                        row.width += piece.width();
                    }
                }
            }
            rows.push(row);
        }
        rows
    }

    fn table(&mut self, lines: Vec<(String, String)>) {
        let Some(label_width) = lines.iter().map(|(label, _)| label.width()).max() else { return };
        let room = self.width.saturating_sub(label_width + 4).max(20);
        for (label, text) in &lines {
            let mut label = label.as_str();
            for line in text.lines().flat_map(|line| folded(line, room)) {
                let padding = " ".repeat(label_width - label.width());
                self.line(&format!("  {}{padding}  {}", self.paint("36", label), inert(&line)));
                label = "";
            }
        }
        self.line("");
    }
}

fn style(class: Class) -> &'static str {
    match class {
        Class::Comment => DIM,
        Class::Keyword => "35",
        Class::Literal => "32",
        Class::Space | Class::Name | Class::Punctuation => "",
    }
}

/// Each run of spaces, and each run of all else, which is never folded: `(a.b` is one.
fn words(text: &str, line: &[Lexeme]) -> Vec<Vec<(Class, String)>> {
    let mut all = Vec::new();
    for lexeme in line {
        let text = text[lexeme.range.clone()].replace('\t', "    ");
        all.extend(pieces(&text, usize::MAX).into_iter().map(|it| (lexeme.class, it.to_owned())));
    }
    all.chunk_by(|a, b| a.1.starts_with(' ') == b.1.starts_with(' ')).map(<[_]>::to_vec).collect()
}

/// Cuts text between words and spaces, and wherever a word outgrows `width`.
fn pieces(text: &str, width: usize) -> Vec<&str> {
    let mut pieces = Vec::new();
    let (mut start, mut filled, mut previous) = (0, 0, None);
    for (at, c) in text.char_indices() {
        let columns = c.width().unwrap_or(1);
        if previous.is_some_and(|it| (it == ' ') != (c == ' ')) || filled + columns > width {
            pieces.push(&text[start..at]);
            (start, filled) = (at, 0);
        }
        (filled, previous) = (filled + columns, Some(c));
    }
    pieces.push(&text[start..]);
    pieces
}

/// Two spaces part the declarations of an interface, and a line is broken there if it can be.
fn folded(text: &str, width: usize) -> Vec<String> {
    let (mut lines, mut line) = (Vec::new(), String::new());
    for declaration in text.split_inclusive("  ") {
        if !line.trim().is_empty() && line.width() + declaration.trim_end().width() > width {
            lines.push(std::mem::replace(&mut line, " ".to_owned()));
        }
        for piece in pieces(declaration, width) {
            if line.width() + piece.width() > width && !piece.trim().is_empty() {
                lines.push(std::mem::take(&mut line));
            }
            line.push_str(piece);
        }
    }
    lines.push(line);
    lines
}
