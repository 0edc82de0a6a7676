//! A derivation, narrowed to what is asked for, as an indented tree or as data for a page.

use serde_json::{Value, json};

use crate::base::closest;
use crate::diagnostic::render::inert;
use crate::facts::{Facts, ModuleFacts, Step, Verdict};
use crate::source::{Sources, Span, without_folder};

/// The steps of the whole program, in the order of the text.
pub fn whole(facts: &Facts) -> Vec<&Step> {
    let mut steps = Vec::from_iter(&facts.derivation);
    steps.sort_by_key(|it| it.span.start);
    steps
}

/// The error is one of usage.
pub fn of_module<'f>(facts: &'f Facts, name: &str) -> Result<Vec<&'f Step>, String> {
    let is_named = |it: &&ModuleFacts| it.name == name || it.names().any(|it| it == name);
    let places = Vec::from_iter(facts.modules.iter().filter(is_named).map(|it| it.span));
    if places.is_empty() {
        let hint = closest(name, facts.modules.iter().flat_map(ModuleFacts::names));
        let hint = hint.map(|it| format!("; did you mean `{it}`?")).unwrap_or_default();
        return Err(format!("the program has no module `{name}`{hint}"));
    }
    Ok(outermost(facts, &|span| places.iter().any(|it| it.contains(span))))
}

/// The steps for what starts on a line, which is given as `12` or as `FILE:12`.
pub fn of_line<'f>(
    facts: &'f Facts,
    sources: &Sources,
    line: &str,
) -> Result<Vec<&'f Step>, String> {
    let is_there = |span| {
        let place = sources.place(span);
        let number = place.rsplit(':').next().unwrap_or_default();
        [&*place, without_folder(&place), number].contains(&line)
    };
    let steps = outermost(facts, &is_there);
    if steps.is_empty() {
        Err(format!("no step of the derivation starts on line {line}"))
    } else {
        Ok(steps)
    }
}

fn outermost<'f>(facts: &'f Facts, is_wanted: &dyn Fn(Span) -> bool) -> Vec<&'f Step> {
    let (mut found, mut pending) = (Vec::new(), whole(facts));
    pending.reverse();
    while let Some(step) = pending.pop() {
        if !step.span.is_none() && is_wanted(step.span) {
            found.push(step);
        } else {
            pending.extend(step.premises.iter().rev());
        }
    }
    found
}

/// Each conclusion stands above its premises.
pub fn to_text(steps: &[&Step], sources: &Sources, colour: bool) -> String {
    let tree = |step: &&Step| {
        let mut text = inert(&sources.place(step.span)) + "\n";
        add_lines(step, ["", ""], colour, &mut text);
        text
    };
    Vec::from_iter(steps.iter().map(tree)).join("\n")
}

/// The margins are for the step's own line, and for those below it.
fn add_lines(step: &Step, [own, below]: [&str; 2], colour: bool, text: &mut String) {
    let paint = |style: &str, words: &str| match colour {
        true => format!("\x1b[{style}m{words}\x1b[0m"),
        false => words.to_owned(),
    };
    *text += &format!("{own}{}  {}", paint("36", step.rule), inert(&step.judgement));
    if let Verdict::Fails(why) = &step.verdict {
        *text += &format!(
            "  {}",
            paint("1;31", format!("✗ fails: {}", inert(why)).trim_end_matches([':', ' ']))
        );
    }
    text.push('\n');
    for (index, premise) in step.premises.iter().enumerate() {
        let is_last = index + 1 == step.premises.len();
        let margins =
            if is_last { ["└─ ", "   "] } else { ["├─ ", "│  "] }.map(|it| [below, it].concat());
        add_lines(premise, [&margins[0], &margins[1]], colour, text);
    }
}

/// What `derivation.js` draws. `place` gives the offsets that the page knows a span by.
pub fn to_json(steps: &[&Step], place: &dyn Fn(Span) -> Option<[usize; 2]>) -> Value {
    Value::from_iter(steps.iter().map(|step| {
        json!({
            "rule": step.rule,
            "judgement": step.judgement,
            "range": place(step.span),
            "holds": step.verdict == Verdict::Holds,
            "failure": if let Verdict::Fails(why) = &step.verdict { Some(why) } else { None },
            "premises": to_json(&Vec::from_iter(&step.premises), place),
        })
    }))
}
