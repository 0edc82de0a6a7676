//! A derivation, narrowed to what is asked for, as an indented tree or as data for a page.

use serde_json::{Value, json};

use super::proofs::{Proof, Tree, lines};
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
pub fn to_text(trees: &[Tree], sources: &Sources, width: usize, colour: bool) -> String {
    let tree = |Tree { root, legend }: &Tree| {
        let mut page = Page { text: inert(&sources.place(root.span)) + "\n", width, colour };
        page.add_proof(root, ["", ""]);
        for (index, (name, meaning)) in legend.iter().enumerate() {
            page.text += if index == 0 { "where " } else { "      " };
            page.add_lines(&format!("{name} = {meaning}"), &" ".repeat(6));
            page.text.push('\n');
        }
        page.text
    };
    Vec::from_iter(trees.iter().map(tree)).join("\n")
}

struct Page {
    text: String,
    width: usize,
    colour: bool,
}

impl Page {
    fn paint(&mut self, style: &str, words: &str) {
        self.text +=
            &if self.colour { format!("\x1b[{style}m{words}\x1b[0m") } else { words.to_owned() };
    }

    /// Goes on from a place as far in as the margin is long.
    fn add_lines(&mut self, judgement: &str, margin: &str) {
        let room = self.width.saturating_sub(margin.chars().count() + 2).max(30);
        self.text += &lines(&inert(judgement), room).join(&format!("\n{margin}  "));
    }

    /// The margins are for the step's own line, and for those below it.
    fn add_proof(&mut self, proof: &Proof, [own, below]: [&str; 2]) {
        self.text += own;
        self.paint("36", proof.rule);
        self.text += "  ";
        let margin = format!(
            "{below}{}{}",
            if proof.premises.is_empty() { ' ' } else { '│' },
            " ".repeat(proof.rule.len() + 1)
        );
        self.add_lines(
            &[proof.judgement.as_str(), if proof.is_cut { "  ⋮" } else { "" }].concat(),
            &margin,
        );
        if let Verdict::Fails(why) = &proof.verdict {
            self.text += "  ";
            self.paint("1;31", format!("✗ fails: {}", inert(why)).trim_end_matches([':', ' ']));
        }
        self.text.push('\n');
        for (index, premise) in proof.premises.iter().enumerate() {
            let is_last = index + 1 == proof.premises.len();
            let margins = if is_last { ["└─ ", "   "] } else { ["├─ ", "│  "] }
                .map(|it| [below, it].concat());
            self.add_proof(premise, [&margins[0], &margins[1]]);
        }
    }
}

/// What `derivation.js` draws. `place` gives the offsets that the page knows a span by.
pub fn to_json(trees: &[Tree], place: &dyn Fn(Span) -> Option<[usize; 2]>) -> Value {
    Value::from_iter(trees.iter().map(|tree| {
        let mut root = proof_to_json(&tree.root, place);
        root["legend"] = json!(tree.legend);
        root
    }))
}

fn proof_to_json(proof: &Proof, place: &dyn Fn(Span) -> Option<[usize; 2]>) -> Value {
    json!({
        "rule": proof.rule,
        "judgement": proof.judgement,
        "range": place(proof.span),
        "holds": proof.verdict == Verdict::Holds,
        "failure": if let Verdict::Fails(why) = &proof.verdict { Some(why) } else { None },
        "premises": Vec::from_iter(proof.premises.iter().map(|it| proof_to_json(it, place))),
    })
}
