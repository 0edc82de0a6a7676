//! The file of `emit --support`, and the line that loads it.

use lexpr::Value;

use super::form::{comment, list};
use super::layout::Page;
use super::target::Dialect;
use crate::sexp::print::to_value;
use crate::sexp::{Datum, read_data};

const HEADING: &str = "Written by letstar: the support code of one program, which loads it.";

#[derive(Clone, Debug)]
pub struct SupportFile {
    pub absolute: String,
    /// From the program's folder, if the program goes to a file.
    pub relative: Option<String>,
}

impl SupportFile {
    /// A relative path lets the two files move together, but not every host can follow one.
    pub(super) fn loader(&self, dialect: &Dialect) -> Value {
        let is_nearby = self.relative.as_ref().is_some_and(|it| !it.starts_with('.'));
        let text = dialect.nearby_loader.filter(|_| is_nearby).unwrap_or(dialect.loader);
        self.filled(&read_data(text).expect("the table's forms are well formed")[0])
    }

    fn filled(&self, form: &Datum) -> Value {
        match (form.as_list(), form.as_symbol().map(|it| it.as_str())) {
            (Some(items), _) => list(items.iter().map(|it| self.filled(it))),
            (_, Some("ABSOLUTE")) => Value::string(&*self.absolute),
            (_, Some("NEAREST")) => {
                Value::string(&**self.relative.as_ref().unwrap_or(&self.absolute))
            }
            _ => to_value(form),
        }
    }
}

pub(super) fn page(dialect: &Dialect) -> Page {
    let mut page = Page::new(dialect.notation);
    dialect.first_line.into_iter().for_each(|line| page.begin(line, 0));
    page.heading(&comment(HEADING), 0);
    page.blank_line();
    page
}

/// Whether a text starts as such a file does.
pub fn is_support_code(text: &str) -> bool {
    text.lines().take(2).any(|line| line.trim_start_matches([';', ' ']) == HEADING)
}
