//! Makes the checker's steps fit to show: chooses among them, shortens their phrases, and names their interfaces.
//!
//! Nothing is lost. A part of a phrase is left out only where a premise shows it, and each name is in a legend.

use rustc_hash::FxHashMap;

use crate::facts::{Facts, INTERFACE, PHRASE, Step, Verdict};
use crate::source::{Sources, Span};

/// In characters: a longer phrase is shortened, and a longer interface named if it is shown twice.
const LONG_PHRASE: usize = 44;
const LONG_INTERFACE: usize = 32;

const MODULE_RULES: [&str; 10] = [
    "MODULE",
    "DEFNS",
    "SEAL",
    "UNPACK",
    "PACK",
    "MODULE-VAR",
    "MODULE-PROC",
    "MODULE-APP",
    "MODULE-LET",
    "OMITTED",
];

#[derive(Clone, Copy, Default)]
pub struct Selection {
    /// How many levels of premises to show.
    pub depth: Option<usize>,
    pub only_modules: bool,
}

pub struct Tree {
    pub root: Proof,
    /// Each name that it has for an interface, with that interface.
    pub legend: Vec<(String, String)>,
}

pub struct Proof {
    pub rule: &'static str,
    pub judgement: String,
    pub span: Span,
    pub verdict: Verdict,
    pub premises: Vec<Proof>,
    /// Whether it has premises that are not shown.
    pub is_cut: bool,
}

pub fn trees(steps: &[&Step], facts: &Facts, sources: &Sources, selection: Selection) -> Vec<Tree> {
    let mut own =
        Vec::from_iter(facts.interface_names.iter().filter(|it| it.1.len() > it.0.len()).cloned());
    own.sort_by_key(|it| std::cmp::Reverse(it.1.len()));
    let mut namer = Namer { own, invented: FxHashMap::default(), legend: Vec::new() };
    let tree = |step: &&Step| {
        let mut root = chosen(step, selection, sources);
        let mut counts = FxHashMap::default();
        root.for_each(&mut |it| {
            it.split(INTERFACE)
                .skip(1)
                .step_by(2)
                .for_each(|it| *counts.entry(it.to_owned()).or_insert(0) += 1)
        });
        root.for_each(&mut |judgement| {
            let pieces = judgement.split(INTERFACE).enumerate();
            *judgement = pieces
                .map(
                    |(at, it)| {
                        if at % 2 == 1 { namer.named(it, counts[it] > 1) } else { it.to_owned() }
                    },
                )
                .collect();
        });
        Tree { root, legend: std::mem::take(&mut namer.legend) }
    };
    steps.iter().filter(|it| !selection.only_modules || is_about_modules(it)).map(tree).collect()
}

impl Proof {
    fn for_each(&mut self, visit: &mut impl FnMut(&mut String)) {
        visit(&mut self.judgement);
        self.premises.iter_mut().for_each(|it| it.for_each(visit));
    }
}

fn is_about_expression(step: &Step) -> bool {
    step.judgement.contains(PHRASE) && !MODULE_RULES.contains(&step.rule)
}

/// The way to a premise that fails is always shown.
fn is_about_modules(step: &Step) -> bool {
    step.verdict != Verdict::Holds
        || !is_about_expression(step)
        || step.premises.iter().any(has_module)
}

fn has_module(step: &Step) -> bool {
    MODULE_RULES.contains(&step.rule) || step.premises.iter().any(has_module)
}

fn chosen(step: &Step, selection: Selection, sources: &Sources) -> Proof {
    let is_shown = |it: &&Step| {
        it.verdict != Verdict::Holds
            || selection.depth != Some(0) && (!selection.only_modules || is_about_modules(it))
    };
    let shown = Vec::from_iter(step.premises.iter().filter(is_shown));
    let below = Selection { depth: selection.depth.map(|it| it.saturating_sub(1)), ..selection };
    let judgement = match step.judgement.split_once(PHRASE) {
        Some((before, after)) => [before, &phrase(step.span, &shown, sources), after].concat(),
        None => step.judgement.clone(),
    };
    Proof {
        rule: step.rule,
        judgement,
        span: step.span,
        verdict: step.verdict.clone(),
        is_cut: shown.len() < step.premises.len(),
        premises: shown.into_iter().map(|it| chosen(it, below, sources)).collect(),
    }
}

/// The text at a span, with `…` for as few of its premises' phrases as will make it short.
fn phrase(whole: Span, premises: &[&Step], sources: &Sources) -> String {
    let shows = |it: &&&Step| {
        (it.judgement.contains(PHRASE) || matches!(it.rule, "MODULE" | "OMITTED"))
            && whole.contains(it.span)
    };
    let mut parts = Vec::from_iter(
        premises.iter().filter(shows).map(|it| it.span).filter(|it| it.end - it.start > 3),
    );
    parts.sort_by_key(|it| std::cmp::Reverse(it.end - it.start));
    // The length in the source counts indentation, so it can only say that the phrase is surely long.
    let mut left = (whole.end - whole.start) as usize;
    let needed = parts
        .iter()
        .take_while(|it| {
            let is_long = left > 20 * LONG_PHRASE;
            left = left.saturating_sub((it.end - it.start) as usize);
            is_long
        })
        .count();
    let without = |count: usize| {
        let (mut gaps, mut text, mut start) = (parts[..count].to_vec(), String::new(), whole.start);
        gaps.sort();
        for gap in gaps.into_iter() {
            if gap.start >= start {
                text.extend([sources.text(Span { start, end: gap.start }), "…"]);
                start = gap.end;
            }
        }
        on_one_line(&(text + sources.text(Span { start, end: whole.end })))
    };
    let short =
        (needed..parts.len()).take(50).map(without).find(|it| it.chars().count() <= LONG_PHRASE);
    short.unwrap_or_else(|| without(parts.len()))
}

/// Without its `%` comments. Two spaces still part the members of a body, but not what only went on to a new line.
fn on_one_line(text: &str) -> String {
    let (mut line, mut chars, mut in_string, mut brackets) =
        (String::new(), text.chars().peekable(), false, Vec::new());
    while let Some(c) = chars.next() {
        match c {
            '\\' if in_string => line.extend([c].into_iter().chain(chars.next())),
            '"' => {
                in_string = !in_string;
                line.push(c);
            }
            _ if in_string => line.push(c),
            '%' | ' ' | '\t' | '\r' | '\n' => {
                let (mut in_comment, mut is_wide) = (c == '%', c != ' ');
                while let Some(c) =
                    chars.next_if(|&it| in_comment || it == '%' || it.is_whitespace())
                {
                    (in_comment, is_wide) = (c == '%' || in_comment && c != '\n', true);
                }
                line += if is_wide && brackets.last() == Some(&'[') && !line.ends_with('=') {
                    "  "
                } else {
                    " "
                };
            }
            _ => {
                match c {
                    '(' | '[' | '{' => brackets.push(c),
                    ')' | ']' | '}' => _ = brackets.pop(),
                    _ => {}
                }
                line.push(c);
            }
        }
    }
    line
}

struct Namer {
    /// The program's own names, longest text first.
    own: Vec<(String, String)>,
    /// By its text. One interface has one name in all the trees.
    invented: FxHashMap<String, String>,
    legend: Vec<(String, String)>,
}

impl Namer {
    fn named(&mut self, interface: &str, is_repeated: bool) -> String {
        let text = self.with_own_names(interface, 0);
        if text.chars().count() <= LONG_INTERFACE || !is_repeated {
            return text;
        }
        let subscript = |digit: u8| char::from_u32(0x2080 + u32::from(digit - b'0'));
        let next =
            String::from_iter((self.invented.len() + 1).to_string().bytes().filter_map(subscript));
        let name = self.invented.entry(text.clone()).or_insert(format!("I{next}")).clone();
        self.explain(&name, text);
        name
    }

    fn with_own_names(&mut self, interface: &str, first: usize) -> String {
        let mut text = interface.to_owned();
        for at in first..self.own.len() {
            if text.contains(&self.own[at].1) {
                let (name, meaning) = self.own[at].clone();
                text = text.replace(&meaning, &name);
                let meaning = self.with_own_names(&meaning, at + 1);
                self.explain(&name, meaning);
            }
        }
        text
    }

    fn explain(&mut self, name: &str, meaning: String) {
        if self.legend.iter().all(|it| it.0 != name) {
            self.legend.push((name.to_owned(), meaning));
        }
    }
}

/// Breaks a judgement into lines, each time at the outermost joint that is not too near the start.
pub fn lines(judgement: &str, width: usize) -> Vec<String> {
    let (chars, mut lines, mut start, mut depth) =
        (Vec::from_iter(judgement.chars()), Vec::new(), 0, 0);
    let depths = Vec::from_iter(chars.iter().map(|c| {
        depth += i32::from("([{".contains(*c)) - i32::from(")]}".contains(*c));
        depth
    }));
    while chars.len() - start > width {
        let cost = |&at: &usize| {
            let is_joint = chars[at - 1] == ' '
                || [" : ", " <: ", " = ", " => ", " -> "]
                    .iter()
                    .any(|it| it.chars().eq(chars[at..].iter().copied().take(it.len())));
            (!is_joint, depths[at], std::cmp::Reverse(at))
        };
        let is_space =
            |&at: &usize| chars[at] == ' ' && chars.get(at + 1).is_some_and(|&it| it != ' ');
        let within = (start + width / 3 + 1..=start + width).filter(is_space).min_by_key(cost);
        let Some(end) = within.or_else(|| (start + width..chars.len()).find(is_space)) else {
            break;
        };
        lines.push(String::from_iter(&chars[start..end]).trim_end().to_owned());
        start = end + 1;
    }
    lines.push(String::from_iter(&chars[start..]));
    lines
}
