//! Decides whether a form goes on the rest of the line. If so, lexpr prints it.

use lexpr::Value;

use super::page::{Page, WIDTH};
use super::shape::{Role, Shape};
use crate::emit::form::{View, items, unmarked, view};

/// An `if` that is wider than this is easier to read on three lines.
const MAX_FLAT_IF: usize = 56;

/// Where the text would end.
struct Extent {
    column: usize,
    offset: usize,
}

impl Extent {
    fn add(&mut self, ascii: usize) {
        self.column += ascii;
        self.offset += ascii;
    }
}

impl Page {
    /// `closers` counts the brackets that will follow it.
    pub(super) fn try_flat(&mut self, form: &Value, role: Role, closers: usize) -> bool {
        let mark = self.mark();
        let origins = self.origins.len();
        let fits = self.fits(form, role, closers);
        match fits {
            true if self.origins.len() > origins => self.print(&unmarked(form)),
            true => self.print(form),
            false => self.undo(mark),
        }
        fits
    }

    pub(super) fn would_fit(&mut self, form: &Value, role: Role, closers: usize) -> bool {
        let mark = self.mark();
        let fits = self.fits(form, role, closers);
        self.undo(mark);
        fits
    }

    /// Records the origins that the form's parts would have.
    fn fits(&mut self, form: &Value, role: Role, closers: usize) -> bool {
        // A long run of closing brackets is no reason to break up what stands before it.
        let margin = self.margin() - closers.min(16);
        self.measure(
            form,
            role,
            margin,
            &mut Extent { column: self.column, offset: self.text.len() },
        )
    }

    fn measure(&mut self, form: &Value, role: Role, margin: usize, end: &mut Extent) -> bool {
        if end.column >= margin {
            return false;
        }
        match view(form) {
            View::Comment(_) => false,
            View::Bytes(bytes) if bytes.len() > WIDTH => false,
            View::Atom if form.as_name().is_some_and(|text| text.len() > 4 * WIDTH) => false,
            View::Atom | View::Bytes(_) => {
                let (columns, bytes) = self.size_of(form);
                (end.column, end.offset) = (end.column + columns, end.offset + bytes);
                end.column <= margin
            }
            View::Located(span, inner) => {
                let origin = self.origins.len();
                self.origins.push((end.offset..end.offset, span));
                let fits = self.measure(inner, role, margin, end);
                self.origins[origin].0.end = end.offset;
                fits
            }
            View::Quoted(mark, operand) => {
                end.add(mark.len());
                self.measure(operand, Role::after(mark), margin, end)
            }
            View::Vector(all) => {
                end.add("#".len());
                self.measure_items(all.iter(), Role::Data, margin, end)
            }
            View::List(list) => {
                let inner = if role == Role::Data { role } else { Role::Code };
                match Shape::of(list, role) {
                    Shape::Block { tall: true, .. } | Shape::Bindings { tall: true } => false,
                    Shape::If => self.measure_items(
                        items(list),
                        inner,
                        margin.min(end.column + MAX_FLAT_IF),
                        end,
                    ),
                    _ => self.measure_items(items(list), inner, margin, end),
                }
            }
        }
    }

    fn measure_items<'v>(
        &mut self,
        all: impl Iterator<Item = &'v Value>,
        role: Role,
        margin: usize,
        end: &mut Extent,
    ) -> bool {
        end.add("(".len());
        for (index, item) in all.enumerate() {
            end.add(usize::from(index > 0));
            if !self.measure(item, role, margin, end) {
                return false;
            }
        }
        end.add(")".len());
        end.column <= margin
    }
}
