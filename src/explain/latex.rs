//! A derivation as a LaTeX document of proof trees. It needs only amsmath and geometry.

use std::collections::VecDeque;

use crate::facts::{Step, Verdict};

/// In characters. Premises that would make a tree wider get names, and trees of their own.
const WIDTH: usize = 130;
/// In rules.
const HEIGHT: usize = 7;

const PREAMBLE: &str = r"% Written by letstar. For slides, copy these two commands and any display.
\documentclass{article}
\usepackage{amsmath}
\usepackage[landscape,margin=1cm]{geometry}
\newcommand{\infrule}[3]{\dfrac{#2}{#3}\;\text{\scriptsize #1}}
\newcommand{\fails}[1]{\boxed{#1}\;\textbf{fails}}
\begin{document}
\footnotesize
";

pub fn to_latex(steps: &[&Step]) -> String {
    let mut writer = Writer { pending: VecDeque::new(), named: 0 };
    let mut text = PREAMBLE.to_owned();
    for &step in steps {
        text += &format!("\\[\n{}\n\\]\n", writer.tree(step, WIDTH, HEIGHT));
        while let Some((number, step)) = writer.pending.pop_front() {
            text +=
                &format!("\\[\n{} =\n{}\n\\]\n", name(number), writer.tree(step, WIDTH, HEIGHT));
        }
    }
    text + "\\end{document}\n"
}

struct Writer<'s> {
    pending: VecDeque<(usize, &'s Step)>,
    named: usize,
}

impl<'s> Writer<'s> {
    fn tree(&mut self, step: &'s Step, room: usize, height: usize) -> String {
        const NAME_WIDTH: usize = 8;
        let mut spare = room.saturating_sub(step.rule.len() + NAME_WIDTH * step.premises.len());
        let premises = step.premises.iter().map(|premise| match width(premise, height - 1) {
            Some(width) if width <= spare + NAME_WIDTH => {
                spare = (spare + NAME_WIDTH).saturating_sub(width + 4);
                self.tree(premise, usize::MAX / 2, height - 1)
            }
            _ => {
                self.named += 1;
                self.pending.push_back((self.named, premise));
                name(self.named)
            }
        });
        let premises = Vec::from_iter(premises);
        let rows =
            Vec::from_iter(premises.chunks(WIDTH / NAME_WIDTH).map(|it| it.join("\n\\quad ")));
        let premises = match &rows[..] {
            [] | [_] => rows.concat(),
            _ => format!("\\begin{{gathered}}{}\\end{{gathered}}", rows.join("\\\\\n")),
        };
        let judgement = match step.verdict {
            Verdict::Fails(_) => format!("\\fails{{{}}}", math(&step.judgement)),
            _ => math(&step.judgement),
        };
        format!("\\infrule{{{}}}{{{premises}}}\n{{{judgement}}}", step.rule)
    }
}

/// Nothing, if the tree is higher than that.
fn width(step: &Step, height: usize) -> Option<usize> {
    let below = height.checked_sub(1)?;
    let premises: Option<usize> = step.premises.iter().map(|it| Some(width(it, below)? + 4)).sum();
    Some(premises?.max(step.judgement.chars().count()) + step.rule.len())
}

fn name(number: usize) -> String {
    format!("\\mathcal{{D}}_{{{number}}}")
}

/// A program's text stays text: each character that TeX would act on is given by its code.
fn math(judgement: &str) -> String {
    let character = |c: char| match c {
        'Γ' => r"$\Gamma$".to_owned(),
        '⊢' => r"$\vdash$".to_owned(),
        '≡' => r"$\equiv$".to_owned(),
        '⇒' => r"$\Rightarrow$".to_owned(),
        'λ' => r"$\lambda$".to_owned(),
        '\'' => r"\symbol{13}".to_owned(),
        '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '`' => {
            format!("\\symbol{{{}}}", c as u32)
        }
        ' '..='~' => c.to_string(),
        _ => format!("<U+{:04X}>", c as u32),
    };
    let shown = judgement.chars().take(WIDTH).map(character);
    let more = judgement.chars().nth(WIDTH).map(|_| "...".to_owned());
    format!("\\texttt{{{}}}", String::from_iter(shown.chain(more)))
}
