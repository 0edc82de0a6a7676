//! Tells the user of a fault at run time: where it was, in the names of the source.

use rustc_hash::FxHashSet;

use super::callers::Callers;
use super::places::{Place, line_of};
use crate::base::Symbol;
use crate::core::Vars;
use crate::diagnostic::render::inert;
use crate::source::{Sources, Span};

pub const OUT_OF_TIME: &str = "error: the program was stopped at its time limit";

/// Of a longer line, only the start is quoted.
const LONGEST_QUOTE: usize = 160;

const MOST_CALLERS: usize = 8;

/// What `runtime/hosts/racket-pairs.rkt` and the table of primitives rename, as Racket reports it.
const HOST_NAMES: [(&str, &str); 9] = [
    ("mcar", "car"),
    ("mcdr", "cdr"),
    ("mpair?", "pair?"),
    ("set-mcar!", "set-car!"),
    ("set-mcdr!", "set-cdr!"),
    ("bytes-ref", "bytevector-u8-ref"),
    ("bytes-set!", "bytevector-u8-set!"),
    ("bytes-length", "bytevector-length"),
    ("bytes?", "bytevector?"),
];

/// How code ended in a Scheme that was to live on.
pub enum Outcome {
    Finished,
    Failed(Fault),
    Interrupted,
    Exited(u8),
    /// With the reason.
    Died(String),
}

/// How a run ended.
pub struct Ending {
    pub status: u8,
    pub fault: Option<Fault>,
}

impl Ending {
    pub fn out_of_time(limit: std::time::Duration) -> Self {
        let line = format!("{OUT_OF_TIME} of {} s", limit.as_secs_f64());
        Ending { status: 3, fault: Some(Fault::after_calls(std::iter::empty(), line)) }
    }
}

pub struct Fault {
    /// The number that the program stored last, or 0.
    pub place: usize,
    /// Those of the calls that led there, latest first, each with how often it came in a row.
    pub callers: Vec<(usize, usize)>,
    /// How many calls came before those.
    pub earlier_calls: usize,
    /// A host keeps no places of calls, but may name the procedures that were waiting, latest first.
    pub procedures: Vec<String>,
    /// Whether the words are the host's, and so may have names of the output in them.
    pub is_hosts: bool,
    /// It starts with `error: `, or with a place.
    pub line: String,
}

/// A place, in words that need no sources.
#[derive(Clone)]
pub struct Quotation {
    place: String,
    line: String,
    /// Of the macro that wrote the call, if one did.
    template: String,
}

impl Place {
    pub fn quote(self, sources: &Sources) -> Quotation {
        let template = self.template.map_or_else(String::new, |it| {
            format!(
                "{}: in the expansion of this macro\n{}",
                sources.place(it),
                quoted(it, sources)
            )
        });
        Quotation { place: sources.place(self.line), line: quoted(self.line, sources), template }
    }
}

impl Fault {
    /// `places` has that of the fault, and then those of the calls that led to it.
    pub fn after_calls(mut places: impl Iterator<Item = usize>, line: String) -> Self {
        let place = places.next().unwrap_or(0);
        let (mut callers, mut earlier_calls) = (Vec::<(usize, usize)>::new(), 0);
        for caller in places.skip_while(|&it| it == place) {
            let is_full = callers.len() == MOST_CALLERS;
            match callers.last_mut() {
                Some(last) if last.0 == caller && earlier_calls == 0 => last.1 += 1,
                _ if is_full => earlier_calls += 1,
                _ => callers.push((caller, 1)),
            }
        }
        Fault { place, callers, earlier_calls, procedures: Vec::new(), is_hosts: false, line }
    }

    /// `quote` is given an index into the places. `names` are those of the program's variables.
    pub fn describe(
        &self,
        quote: impl Fn(usize) -> Option<Quotation>,
        names: &FxHashSet<Symbol>,
        sources: &Sources,
    ) -> String {
        let quote = |number: usize| quote(number.checked_sub(1)?);
        let line =
            if self.is_hosts { in_source_names(&self.line, names) } else { self.line.clone() };
        let mut text = match (line.strip_prefix("error: "), quote(self.place)) {
            (Some(problem), Some(Quotation { place, line, template })) => {
                format!("{place}: {problem}\n{line}{template}")
            }
            _ => format!(
                "{line}\n{}",
                named_line(&line, sources).map_or_else(String::new, |it| quoted(it, sources))
            ),
        };
        for (caller, count) in self.callers.iter().filter_map(|it| Some((quote(it.0)?, it.1))) {
            let times = if count > 1 { format!(", {count} times") } else { String::new() };
            text += &format!("{}: called from here{times}\n{}", caller.place, caller.line);
        }
        if self.earlier_calls > 0 {
            text += &format!("... and {} more\n", self.earlier_calls);
        }
        inert(&text)
    }

    /// For a fault on a host: the calls that are sure to have led to its place, and then the names
    /// of the user's other procedures that were waiting.
    pub fn describe_stack(
        &self,
        places: &[Place],
        callers: &Callers,
        vars: &Vars,
        sources: &Sources,
    ) -> String {
        let place = self.place.checked_sub(1).and_then(|it| places.get(it));
        let place = place.filter(|_| self.line.starts_with("error: "));
        let sure = Vec::from_iter(
            place.into_iter().flat_map(|it| callers.leading_to(it.line)).take(MOST_CALLERS),
        );
        let lines = sure.iter().filter_map(|it| line_of(it.1, sources));
        let text: String = lines
            .map(|it| format!("{}: called from here\n{}", sources.place(it), quoted(it, sources)))
            .collect();
        let shown = Vec::from_iter(sure.iter().map(|it| vars[it.0].name));
        inert(&(text + &self.describe_procedures(&shown, vars, sources)))
    }

    fn describe_procedures(&self, shown: &[Symbol], vars: &Vars, sources: &Sources) -> String {
        let own = (0..vars.count()).filter_map(|it| vars.get(it)).map(|it| &vars[it]);
        let own = own.filter(|it| !it.span.is_none() && !sources.is_built_in(it.span));
        let names = own.map(|it| it.name).collect();
        let known = |name: &str| {
            Some(Symbol::new(source_name(name, &names))).filter(|it| names.contains(it))
        };
        let waiting = self
            .procedures
            .iter()
            .filter_map(|it| known(it).or_else(|| known(it.split_once('.')?.1)));
        let mut waiting = Vec::from_iter(waiting.skip_while(|it| shown.contains(it)));
        waiting.dedup();
        let shown = Vec::from_iter(waiting.iter().take(MOST_CALLERS).map(|it| format!("`{it}`")));
        match waiting.len() {
            0 => String::new(),
            1..=MOST_CALLERS => format!("in {}\n", shown.join(", called from ")),
            _ => format!("in {}, and more\n", shown.join(", called from ")),
        }
    }
}

/// The line whose place a message starts with.
fn named_line(message: &str, sources: &Sources) -> Option<Span> {
    sources.ids().map(|id| sources.get(id)).find_map(|file| {
        let (number, _) =
            message.strip_prefix(&file.shown_name())?.strip_prefix(':')?.split_once(':')?;
        let index = number
            .parse::<usize>()
            .ok()?
            .checked_sub(1)
            .filter(|&it| it < file.line_starts().len())?;
        Some(file.span(file.line_range(index).start, file.line_range(index).end))
    })
}

/// Nothing for a line of a fragment, which keeps no text.
fn quoted(line: Span, sources: &Sources) -> String {
    let (text, place) = (sources.text(line).trim_end(), sources.place(line));
    let number = place.rsplit(':').next().unwrap_or_default();
    let shown: String = text.chars().take(LONGEST_QUOTE).collect();
    let more = if shown.len() < text.len() { " ..." } else { "" };
    if text.is_empty() { String::new() } else { format!("{number:>4} │ {shown}{more}\n") }
}

fn in_source_names(message: &str, names: &FxHashSet<Symbol>) -> String {
    let ends_word = |c: char| c.is_whitespace() || "()[]\",;".contains(c);
    let pieces = message.split_inclusive(ends_word).map(|piece| {
        let rest = piece.trim_start_matches("#<procedure:");
        let word = rest.trim_end_matches(ends_word).trim_end_matches([':', '>']);
        [&piece[..piece.len() - rest.len()], source_name(word, names), &rest[word.len()..]].concat()
    });
    pieces.collect()
}

fn source_name<'w>(word: &'w str, names: &FxHashSet<Symbol>) -> &'w str {
    let stem =
        word.rsplit_once('_').filter(|(_, suffix)| suffix.parse::<u32>().is_ok()).map(|it| it.0);
    if names.contains(&word.into()) {
        word
    } else if word.contains("program.rkt") {
        // Racket names a procedure that has no name for its place in the file that it runs.
        "lambda"
    } else {
        let renamed = HOST_NAMES.iter().find(|it| it.0 == word).map(|it| it.1);
        renamed
            .or(stem.filter(|&it| names.contains(&it.into())))
            .or(word.strip_prefix("r7rs:"))
            .unwrap_or(word)
    }
}
