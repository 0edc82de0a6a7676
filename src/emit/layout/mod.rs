//! Lays forms out in 80 columns, or more where they nest deeply, indented as a Scheme programmer would.
//!
//! Each form is first tried on one [`line`]. The attempt stops at the margin, and indentation stops
//! growing at `MAX_INDENT`, so time and output are linear in the size of the form.

mod line;
mod page;
mod shape;

use lexpr::{Cons, Value};

pub use page::Page;
use shape::{Role, Shape};

use super::form::{View, bare, is_comment, items, view};
use crate::base::deeper;
use crate::sexp::Notation;
use crate::sexp::print::bytes_opener;

/// Operands that need several lines stay beside their operator only up to this column.
const MAX_HANG: usize = 32;

/// Past this column, not even a short operator has its operands beside it.
const MAX_BESIDE: usize = 56;

impl Page {
    /// Adds a form that starts a line. Blank lines set apart comments and forms of several lines.
    pub fn statement(&mut self, form: &Value, indent: usize) {
        let follows_comment = self.ends_in_comment();
        let comment = is_comment(form);
        let apart = comment || (self.last_was_tall && !follows_comment);
        self.start_line(indent, apart);
        self.last_was_tall = !self.try_flat(form, Role::Code, 0);
        if self.last_was_tall {
            self.start_line(indent, !apart && !follows_comment);
            self.form(form, Role::Code, 0);
        }
    }

    /// Adds a form that starts a line, with no blank line around it.
    pub fn heading(&mut self, form: &Value, indent: usize) {
        self.start_line(indent, false);
        self.form(form, Role::Code, 0);
    }

    /// Adds a short form that stays on one line, even past the margin.
    pub fn one_line(&mut self, form: &Value, indent: usize) {
        self.start_line(indent, false);
        self.print(form);
    }

    /// `closers` counts the brackets that will follow on the form's last line.
    fn form(&mut self, form: &Value, role: Role, closers: usize) {
        match view(form) {
            View::Atom => self.print(form),
            View::Comment(text) => self.comment(text),
            View::Located(span, inner) => {
                let origin = self.open_origin(span);
                self.form(inner, role, closers);
                self.close_origin(origin);
            }
            _ if self.try_flat(form, role, closers) => {}
            View::Quoted(mark, operand) => {
                self.write(mark);
                deeper(|| self.form(operand, Role::after(mark), closers));
            }
            View::Vector(all) => deeper(|| self.data("#(", &Vec::from_iter(all), closers)),
            View::Bytes(_) if self.notation == Notation::Racket => self.print(form),
            View::Bytes(bytes) => {
                let numbers: Vec<Value> = bytes.iter().map(|&byte| byte.into()).collect();
                self.data(bytes_opener(self.notation), &Vec::from_iter(&numbers), closers);
            }
            View::List(list) => deeper(|| self.broken(list, role, closers)),
        }
    }

    fn broken(&mut self, list: &Cons, role: Role, closers: usize) {
        let all: Vec<&Value> = items(list).collect();
        let shape = Shape::of(list, role);
        if shape == Shape::Data {
            return self.data("(", &all, closers);
        }
        let start = self.open("(");
        let closers = closers + 1;
        match shape {
            Shape::Block { header, body, .. } => {
                let (first_line, rest) = all.split_at(all.len().min(1 + header.len()));
                self.form(first_line[0], Role::Code, 0);
                for (item, &role) in first_line[1..].iter().zip(header) {
                    self.write(" ");
                    self.form(item, role, 0);
                }
                // The test of a `do` stands below its variables.
                let ending = usize::from(bare(all[0]).as_symbol() == Some("do")).min(rest.len());
                self.lines_below(&rest[..ending], Role::CondClause, start + 4, closers);
                self.lines_below(&rest[ending..], body, start + 2, closers);
            }
            Shape::Struct => {
                let is_option = |item: &&Value| bare(item).is_keyword();
                for (index, line) in all.chunk_by(|_, next| !is_option(next)).enumerate() {
                    if index > 0 {
                        self.newline(start + 2);
                    }
                    self.fill(line, closers);
                }
            }
            Shape::Guard => {
                self.form(all[0], Role::Code, 0);
                self.lines_below(&all[1..], Role::CondClause, start + 2, closers);
            }
            Shape::Bindings { .. } => self.column_of(&all, Role::Binding, closers),
            Shape::Clause(first) => {
                self.form(all[0], first, if all.len() == 1 { closers } else { 0 });
                self.lines_below(&all[1..], Role::Code, start + 1, closers);
            }
            _ => self.call(&all, role, shape, start, closers),
        }
        self.close(start);
    }

    /// A call, or a form that is laid out like one.
    fn call(&mut self, all: &[&Value], role: Role, shape: Shape, start: usize, closers: usize) {
        let (operator, operands) = (all[0], &all[1..]);
        self.form(operator, Role::Code, 0);
        let beside = !operands.is_empty()
            && (self.column < MAX_BESIDE || self.all_fit_beside(operands, closers))
            && (self.column < MAX_HANG
                || self.column <= start + 4
                || self.all_fit_beside(operands, closers));
        if beside {
            self.write(" ");
        } else if !operands.is_empty() {
            self.newline(start + if role == Role::Binding { 1 } else { 2 });
        }
        if shape == Shape::Call && operands.iter().all(|operand| is_word(operand)) {
            self.fill(operands, closers);
        } else {
            self.column_of(operands, Role::Code, closers);
        }
    }

    fn all_fit_beside(&mut self, operands: &[&Value], closers: usize) -> bool {
        let mark = self.mark();
        self.write(" ");
        let fit = with_closers(operands, closers)
            .all(|(operand, closers)| self.would_fit(operand, Role::Code, closers));
        self.undo(mark);
        fit
    }

    /// One item on each line, from here down.
    fn column_of(&mut self, all: &[&Value], role: Role, closers: usize) {
        let indent = self.column;
        for (index, (item, closers)) in with_closers(all, closers).enumerate() {
            if index > 0 {
                self.start_line(indent, is_comment(item) && !self.ends_in_comment());
            }
            self.form(item, role, closers);
        }
    }

    fn lines_below(&mut self, all: &[&Value], role: Role, indent: usize, closers: usize) {
        if !all.is_empty() {
            self.newline(indent);
            self.column_of(all, role, closers);
        }
    }

    fn data(&mut self, opener: &str, all: &[&Value], closers: usize) {
        let start = self.open(opener);
        let is_table = all.iter().all(|item| !is_word(item));
        if is_table {
            self.column_of(all, Role::Data, closers + 1);
        } else {
            self.fill(all, closers + 1);
        }
        self.close(start);
    }

    /// As many items on each line as fit.
    fn fill(&mut self, all: &[&Value], closers: usize) {
        let indent = self.column;
        let mut line_has_room = false;
        for (index, (item, closers)) in with_closers(all, closers).enumerate() {
            if line_has_room {
                let mark = self.mark();
                self.write(" ");
                if self.try_flat(item, Role::Data, closers) {
                    continue;
                }
                self.undo(mark);
            }
            if index > 0 {
                self.newline(indent);
            }
            line_has_room = self.try_flat(item, Role::Data, closers);
            if !line_has_room {
                self.form(item, Role::Data, closers);
            }
        }
    }
}

/// Only the last item of a list has closing brackets after it.
fn with_closers<'v>(all: &[&'v Value], closers: usize) -> impl Iterator<Item = (&'v Value, usize)> {
    let count = all.len();
    (1..).zip(all).map(move |(place, &item)| (item, if place == count { closers } else { 0 }))
}

fn is_word(form: &Value) -> bool {
    match view(bare(form)) {
        View::Quoted(_, operand) => matches!(view(bare(operand)), View::Atom),
        other => matches!(other, View::Atom),
    }
}
