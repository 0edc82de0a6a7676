//! The file of `emit --support`, and the line that loads it.

use lexpr::Value;

use super::form::{comment, list, token};
use super::layout::Page;
use super::{Style, Target};

#[derive(Clone, Debug)]
pub struct SupportFile {
    pub absolute: String,
    /// From the program's folder, if the program goes to a file.
    pub relative: Option<String>,
}

impl SupportFile {
    /// A relative path lets the two files move together, but not every host can follow one.
    pub(super) fn loader(&self, target: Target) -> Value {
        let call = |operator: &str, operand| list([token(operator), operand]);
        let absolute = Value::string(&*self.absolute);
        let nearest = Value::string(&**self.relative.as_ref().unwrap_or(&self.absolute));
        match target {
            Target::Racket => call("require", call("file", nearest)),
            Target::Guile | Target::R7rs => call("include", nearest),
            Target::R6rs => call("chez:include", absolute),
            Target::Scheme => call("include", absolute),
            // Chez does not search for a path that starts with dots.
            Target::Chez if self.relative.as_ref().is_some_and(|it| !it.starts_with('.')) => {
                let folder = call("path-parent", call("car", list([token("command-line")])));
                let binding = call("source-directories", call("list", folder));
                list([token("parameterize"), list([binding]), call("load", nearest)])
            }
            Target::Chez => call("load", absolute),
        }
    }
}

pub(super) fn page(style: &Style) -> Page {
    let mut page = Page::new(style.target);
    if style.target == Target::Racket {
        page.begin("#lang racket/base", 0);
    }
    page.heading(
        &comment("Written by letstar: the support code of one program, which loads it."),
        0,
    );
    page.blank_line();
    page
}
