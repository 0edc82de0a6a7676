//! Line editing in a terminal: history, entries of several lines, matching brackets and completion.

use std::borrow::Cow;
use std::cell::RefCell;
use std::env;
use std::path::PathBuf;
use std::rc::Rc;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter, MatchingBracketHighlighter};
use rustyline::history::DefaultHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{ColorMode, CompletionType, Config, Context, DefaultEditor, Editor, Result};

use super::Known;
use super::commands::COMMANDS;
use crate::driver::{File, Syntax};
use crate::editor::{candidates, word_before};
use crate::typed::Completeness;

pub struct Terminal {
    entries: Editor<Helper, DefaultHistory>,
    /// For what the running program reads.
    lines: DefaultEditor,
    history: Option<PathBuf>,
}

struct Helper {
    known: Rc<RefCell<Known>>,
    brackets: MatchingBracketHighlighter,
}

impl Terminal {
    pub fn new(known: Rc<RefCell<Known>>, has_colour: bool) -> Result<Self> {
        let colour = if has_colour { ColorMode::Enabled } else { ColorMode::Disabled };
        let config = Config::builder()
            .auto_add_history(true)
            .completion_type(CompletionType::List)
            .color_mode(colour);
        let mut entries = Editor::with_config(config.max_history_size(1000)?.build())?;
        entries.set_helper(Some(Helper { known, brackets: MatchingBracketHighlighter::new() }));
        let history = env::var_os("LETSTAR_HISTORY")
            .map(PathBuf::from)
            .or_else(|| Some(env::home_dir()?.join(".letstar_history")));
        // A history that cannot be read or written is no reason to stop.
        history.iter().for_each(|path| _ = entries.load_history(path));
        Ok(Terminal { entries, lines: DefaultEditor::new()?, history })
    }

    pub fn entry(&mut self) -> Option<String> {
        let inside = self.entries.helper().and_then(|it| it.known.borrow().program.manner.inside);
        let prompt = inside.map_or_else(|| "> ".to_owned(), |it| format!("{it}> "));
        loop {
            match self.entries.readline(&prompt) {
                Err(ReadlineError::Interrupted) => {}
                entry => {
                    self.history.iter().for_each(|path| _ = self.entries.append_history(path));
                    return entry.ok();
                }
            }
        }
    }

    pub fn line(&mut self, prompt: &str) -> Result<String> {
        self.lines.readline(prompt)
    }
}

impl rustyline::Helper for Helper {}

impl rustyline::hint::Hinter for Helper {
    type Hint = String;
}

impl Highlighter for Helper {
    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        self.brackets.highlight(line, cursor)
    }

    fn highlight_char(&self, line: &str, cursor: usize, kind: CmdKind) -> bool {
        self.brackets.highlight_char(line, cursor, kind)
    }
}

impl Validator for Helper {
    fn validate(&self, context: &mut ValidationContext) -> Result<ValidationResult> {
        Ok(match self.known.borrow().syntaxes.completeness(context.input()) {
            Completeness::Unfinished => ValidationResult::Incomplete,
            Completeness::Declaration if !context.input().ends_with('\n') => {
                ValidationResult::Incomplete
            }
            _ => ValidationResult::Valid(None),
        })
    }
}

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> Result<(usize, Vec<Pair>)> {
        let (start, names) = match line[..cursor].strip_prefix(':').map(|it| it.split_once(' ')) {
            Some(None) => (1, COMMANDS.iter().map(|it| it.0.to_owned()).collect()),
            Some(Some((word, _))) if "load".starts_with(word) => {
                return FilenameCompleter::new().complete_path(line, cursor);
            }
            Some(Some((word, _))) => self.names(line, word.len() + 2, cursor),
            None => self.names(line, 0, cursor),
        };
        let fitting = names.into_iter().filter(|it: &String| it.starts_with(&line[start..cursor]));
        Ok((start, fitting.map(|name| Pair { display: name.clone(), replacement: name }).collect()))
    }
}

impl Helper {
    /// For the entry that stands in the line from `first` on.
    fn names(&self, line: &str, first: usize, cursor: usize) -> (usize, Vec<String>) {
        let (known, text) = (self.known.borrow(), &line[first..cursor]);
        let syntax = known.syntaxes.likeliest(text);
        let start =
            word_before(text, text.len(), syntax == Syntax::Scheme, syntax == Syntax::Infix);
        let check = |text: String| {
            known.program.analyse(vec![File {
                name: "<entry>".to_owned(),
                bytes: text.into(),
                syntax: Some(syntax),
                exposed: false,
            }])
        };
        (
            first + start,
            candidates(text, start, text.len(), check).into_iter().map(|it| it.name).collect(),
        )
    }
}
