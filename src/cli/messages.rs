//! Writes messages to standard error, in the form that the user chose.

use std::env;
use std::io::{self, IsTerminal, Write};

use clap::ColorChoice;

use super::choices::MessageFormat;
use crate::diagnostic::{Diagnostics, json, render};
use crate::session::Session;

#[derive(Clone, Copy)]
pub struct Messenger {
    pub format: MessageFormat,
    pub colour: ColorChoice,
}

impl Messenger {
    pub fn colours(&self, stream: &impl IsTerminal) -> bool {
        match self.colour {
            ColorChoice::Always => true,
            ColorChoice::Never => false,
            ColorChoice::Auto => {
                stream.is_terminal()
                    && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
                    && env::var_os("TERM").is_none_or(|term| term != "dumb")
            }
        }
    }

    /// Shows the messages that the session has gathered, and forgets them.
    pub fn report(&self, session: &mut Session) {
        let transcript = std::mem::take(&mut session.transcript);
        let diagnostics = std::mem::take(&mut session.diagnostics);
        let mut text = match self.format {
            _ if transcript.is_empty() => String::new(),
            MessageFormat::Json => json::plain_to_json("note", &transcript),
            MessageFormat::Human if transcript.ends_with('\n') => transcript,
            MessageFormat::Human => transcript + "\n",
        };
        for diagnostic in diagnostics.iter() {
            text += &match self.format {
                MessageFormat::Json => json::to_json(diagnostic, &session.sources),
                MessageFormat::Human => {
                    render::to_text(diagnostic, &session.sources, self.colours(&io::stderr()))
                }
            };
        }
        if self.format == MessageFormat::Human {
            text += &closing_words(&diagnostics);
        }
        say(&text);
    }

    /// Tells of a fault at run time, in lines that are ready to show.
    pub fn fault(&self, text: &str) {
        say(&match self.format {
            MessageFormat::Human => text.to_owned(),
            MessageFormat::Json => json::plain_to_json("error", text.trim_end()),
        });
    }

    pub fn remark(&self, message: &str) {
        self.labelled("note", message);
    }

    pub fn complain(&self, message: &str) {
        self.labelled("error", message);
    }

    fn labelled(&self, severity: &str, message: &str) {
        say(&match self.format {
            MessageFormat::Human => format!("{severity}: {}\n", render::inert(message)),
            MessageFormat::Json => json::plain_to_json(severity, message),
        });
    }
}

fn closing_words(diagnostics: &Diagnostics) -> String {
    match diagnostics.is_full() {
        true => format!("letstar stopped after {} errors.\n", Diagnostics::MAX_ERRORS),
        false => String::new(),
    }
}

fn say(text: &str) {
    // If standard error is closed, there is nowhere left to say so.
    let _ = io::stderr().write_all(text.as_bytes());
}
