//! Renames a thing wherever it is named, and checks that every name then means what it did.

use std::collections::{BTreeMap, BTreeSet};

use super::{Analysis, tidy};
use crate::diagnostic::Severity;
use crate::source::Span;

/// By the tidy name of each file: where the old name starts in its text.
#[derive(Default, PartialEq)]
pub struct Edits {
    pub old: String,
    pub starts: BTreeMap<String, BTreeSet<usize>>,
}

impl Edits {
    fn applied(&self, file: &str, text: &str, new: &str) -> String {
        let mut text = text.to_owned();
        for &start in self.starts.get(file).into_iter().flatten().rev() {
            text.replace_range(start..start + self.old.len(), new);
        }
        text
    }

    /// Where an offset is after the edits.
    fn moved(&self, file: &str, offset: usize, new: &str) -> usize {
        let before = self.starts.get(file).map_or(0, |all| all.range(..offset).count());
        offset + before * new.len() - before * self.old.len()
    }
}

/// `programs` are all that may mention the name, which is at `point` in the first. `analyse` gives
/// one of them again, with other texts for some files.
pub fn rename(
    programs: &[&Analysis],
    point: Span,
    new: &str,
    analyse: impl Fn(usize, &[(String, String)]) -> Analysis,
) -> Result<Edits, String> {
    let name = programs[0].name_at(point).ok_or("there is no name of the program's own here")?;
    let mut edits = Edits { old: programs[0].sources().text(name).to_owned(), ..Edits::default() };
    if edits.old.starts_with('(') {
        return Err("a library is found by its name, so its file must be moved too".to_owned());
    }
    let (file, start) = programs[0].locate(name);
    edits.starts.entry(file).or_default().insert(start);
    loop {
        let known = edits.starts.clone();
        programs.iter().try_for_each(|program| program.extend(&mut edits))?;
        if known == edits.starts {
            break;
        }
    }
    for (index, before) in programs.iter().enumerate() {
        let files = before
            .sources()
            .ids()
            .map(|id| before.sources().get(id))
            .filter(|it| edits.starts.contains_key(&tidy(&it.name)));
        let texts = Vec::from_iter(
            files.map(|it| (it.name.clone(), edits.applied(&tidy(&it.name), &it.text, new))),
        );
        if texts.is_empty() {
            continue;
        }
        let after = analyse(index, &texts);
        if let Some(error) = after.errors().get(before.errors().len()) {
            return Err(format!("renaming it to `{new}` would break the program: {error}"));
        } else if before.meanings(|file, at| edits.moved(file, at, new))
            != after.meanings(|_, at| at)
        {
            return Err(format!("`{new}` would hide another name, or be hidden by one"));
        }
    }
    Ok(edits)
}

impl Analysis {
    fn locate(&self, span: Span) -> (String, usize) {
        let file = self.sources().file_of(span).map(|id| self.sources().get(id));
        file.map_or((String::new(), 0), |file| (tidy(&file.name), file.range(span).start))
    }

    fn errors(&self) -> Vec<&str> {
        self.session
            .diagnostics
            .iter()
            .filter(|it| it.severity == Severity::Error)
            .map(|it| it.message.as_str())
            .collect()
    }

    fn meanings(&self, moved: impl Fn(&str, usize) -> usize) -> BTreeSet<[(String, usize); 2]> {
        let place = |span| {
            let (file, at) = self.locate(span);
            let at = moved(&file, at);
            (file, at)
        };
        self.uses.iter().map(|&(name, binding)| [place(name), place(binding)]).collect()
    }

    /// Adds the names that this program ties to those that are to be changed.
    fn extend(&self, edits: &mut Edits) -> Result<(), String> {
        let (sources, old) = (self.sources(), edits.old.as_str());
        let files = sources.ids().map(|id| sources.get(id));
        let seeds = files.flat_map(|file| {
            edits
                .starts
                .get(&tidy(&file.name))
                .into_iter()
                .flatten()
                .map(|&at| file.span(at, at + old.len()))
        });
        let family = self.family(seeds);
        let bindings = Vec::from_iter(
            family.iter().filter(|&&it| self.is_binding(it) && sources.text(it) == old),
        );
        if bindings.iter().any(|&&it| sources.is_built_in(it)) {
            return Err(format!("`{old}` belongs to a built-in library"));
        }
        // An import may put a prefix before the name. One that renames it writes the new name out.
        let is_written_out = |text: &str| {
            family.iter().any(|&it| {
                sources.text(it) == text && (self.is_binding(it) || self.follows_name(it, old))
            })
        };
        for &span in family.iter().filter(|&&it| !sources.is_built_in(it)) {
            let text = sources.text(span);
            if text == old || (text.ends_with(old) && !bindings.is_empty() && !is_written_out(text))
            {
                let (file, start) = self.locate(span);
                edits.starts.entry(file).or_default().insert(start + text.len() - old.len());
            }
        }
        Ok(())
    }

    /// Whether it is the `new` of `(old new)`.
    fn follows_name(&self, span: Span, old: &str) -> bool {
        let before = self.uses[..self.uses.partition_point(|it| it.0 < span)].last();
        before.is_some_and(|&(it, _)| {
            self.sources().text(it) == old
                && self.sources().text(Span { start: it.end, end: span.start }).trim().is_empty()
        })
    }
}
