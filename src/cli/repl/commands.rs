//! The entries that start with a colon.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::{Flow, Repl};
use crate::base::Symbol;
use crate::core::System;
use crate::driver::{File, Syntax};
use crate::editor::Analysis;
use crate::emit::{Target, excerpt};
use crate::session::TurnKind;

/// Each may be shortened. The first that fits is meant.
pub const COMMANDS: [(&str, &str, &str); 10] = [
    ("load", "FILE", "load source or a fragment; (load \"FILE\") does the same"),
    ("reload", "", "load the files again, and the libraries that they import"),
    ("type", "EXPRESSION", "show a type, and run nothing"),
    ("time", "ENTRY", "run an entry, and say how long it took to check and to run"),
    ("doc", "NAME", "show how a name is defined, and the comment above it"),
    ("interface", "NAME", "show a module's interface, an interface, or a library's exports"),
    ("emit", "[ENTRY]", "show the Scheme for the latest entry, or for this one, which is not run"),
    (
        "enter",
        "[NAME]",
        "work inside a library, or the module that exports an interface; or come out",
    ),
    ("help", "", "show this list"),
    ("quit", "", "leave; Ctrl-D does the same"),
];

impl Repl {
    pub(super) fn command(&mut self, text: &str) -> Flow {
        let (word, operand) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        let command = COMMANDS.iter().find(|it| !word.is_empty() && it.0.starts_with(word));
        let complaint = match (command.map_or("", |it| it.0), operand.trim()) {
            ("quit", _) => return Err(Ok(0)),
            ("help", _) => {
                return COMMANDS.iter().try_for_each(|(name, operand, what)| {
                    self.say(&format!("{:18} {what}", format!(":{name} {operand}")))
                });
            }
            ("reload", _) if self.loads.is_empty() && self.imports.is_empty() => {
                "no file has been loaded".to_owned()
            }
            ("reload", _) => return self.reload(),
            ("enter", name) => return self.move_inside(name),
            ("emit", entry) => return self.emit(entry),
            ("", _) => format!("there is no command `:{word}`; `:help` lists them"),
            (name, "") => format!("write `:{name} {}`", command.map_or("", |it| it.1)),
            ("load", name) => {
                let is_one = name.starts_with('"') || PathBuf::from(name).exists();
                let names = if is_one {
                    vec![name.trim_matches('"')]
                } else {
                    name.split_whitespace().collect()
                };
                return self.load_whole(&Vec::from_iter(names.into_iter().map(PathBuf::from)));
            }
            ("time", entry) => return self.time(entry),
            ("doc", name) => match self.documentation(name) {
                Some(text) => return self.say(&text),
                None => format!("nothing is known of `{name}` here"),
            },
            ("type", expression) => match self.type_of(expression) {
                Ok(ty) => return ty.map_or(Ok(()), |it| self.say(&it)),
                Err(complaint) => complaint.to_owned(),
            },
            (_, name) => match Analysis::from(self.known.borrow().program.analyse(Vec::new()))
                .interface_of(name)
            {
                Some(interface) => return self.say(interface),
                None => format!("there is no module, interface or library named `{name}`"),
            },
        };
        self.messenger.complain(&complaint);
        Ok(())
    }

    fn time(&mut self, entry: &str) -> Flow {
        let start = Instant::now();
        self.running_time = Duration::ZERO;
        self.take(entry)?;
        let [checking, running] =
            [start.elapsed() - self.running_time, self.running_time].map(|it| it.as_secs_f64());
        self.messenger
            .remark(&format!("it took {checking:.3} s to check, and {running:.3} s to run"));
        Ok(())
    }

    /// What an editor shows for the name.
    fn documentation(&mut self, name: &str) -> Option<String> {
        let syntax = self.known.borrow_mut().choose(name);
        let file = File {
            name: "<doc>".to_owned(),
            bytes: name.into(),
            syntax: Some(syntax),
            exposed: false,
        };
        let analysis = Analysis::from(self.known.borrow().program.analyse(vec![file]));
        let source = analysis.sources().get(analysis.file(|it| it == "<doc>")?);
        let last = name.char_indices().last()?.0;
        let Some(hover) = analysis.hover(source.span(last, last)) else {
            return analysis.interface_of(name).map(String::from);
        };
        let lines = hover.code.into_iter().take(1).map(|it| it.1).chain(hover.comment);
        Some(Vec::from_iter(lines).join("\n"))
    }

    fn reload(&mut self) -> Flow {
        let mut kinds = [TurnKind::Reload].into_iter();
        let mut kind = || kinds.next().unwrap_or(TurnKind::Load);
        self.loads.clone().iter().try_for_each(|paths| self.load(paths, kind()))?;
        self.imports
            .clone()
            .iter()
            .try_for_each(|text| self.evaluate_entry(text, Syntax::Scheme, kind()).map(drop))
    }

    fn move_inside(&mut self, name: &str) -> Flow {
        let inside = (!name.is_empty()).then(|| Symbol::new(name));
        let before = std::mem::replace(&mut self.known.borrow_mut().program.manner.inside, inside);
        // An entry that does nothing finds out whether there is such a place, and runs the library.
        let is_possible = inside.is_none() || {
            let file = self.entry_file("0", Syntax::Scheme);
            match self.prepare(vec![file], TurnKind::Entry) {
                Some(mut step) => {
                    step.show = None;
                    self.perform(step).map(|()| true)?
                }
                None => false,
            }
        };
        if !is_possible {
            self.known.borrow_mut().program.manner.inside = before;
        }
        Ok(())
    }

    /// Nothing, if the expression has been refused.
    fn type_of(&mut self, expression: &str) -> Result<Option<String>, &'static str> {
        let syntax = self.known.borrow_mut().choose(expression);
        if syntax == Syntax::Scheme {
            return Err("Scheme has no types to show; `:interface` shows what a module offers");
        }
        let file = self.entry_file(expression, syntax);
        let step = self.prepare(vec![file], TurnKind::Expression);
        step.map(|step| step.result_type.ok_or("only an expression has a type")).transpose()
    }

    fn emit(&mut self, entry: &str) -> Flow {
        let program = if entry.is_empty() {
            self.latest.clone().or_else(|| {
                self.messenger.complain("there has been no entry yet");
                None
            })
        } else {
            let syntax = self.known.borrow_mut().choose(entry);
            let file = self.entry_file(entry, syntax);
            self.prepare(vec![file], TurnKind::Entry).map(|step| step.readable)
        };
        let target = Target::of_host(self.settings.host.unwrap_or(System::Engine));
        program.map_or(Ok(()), |it| self.say(excerpt(it, target).trim_end()))
    }
}
