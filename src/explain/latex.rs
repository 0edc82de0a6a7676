//! A derivation as beamer slides, one for each tree if it fits.

use std::collections::VecDeque;

use super::proofs::{Proof, Tree, lines};
use crate::facts::Verdict;

/// What a slide holds, in characters and in lines.
const WIDTH: usize = 124;
const HEIGHT: usize = 36;
/// Between premises, in characters.
const GAP: usize = 3;

const PREAMBLE: &str = r"% Written by letstar. For slides of your own, copy these commands and any frame.
\documentclass[aspectratio=169]{beamer}
\usepackage[T1]{fontenc}
\usepackage{lmodern,textcomp}
\setbeamertemplate{navigation symbols}{}
\setbeamersize{text margin left=3mm,text margin right=3mm}
\newcommand{\rows}[1]{\begin{tabular}[b]{@{}c@{}}#1\end{tabular}}
\newcommand{\infrule}[3]{\rows{#2\hline\rule{0pt}{2.2ex}#3}\,{\tiny\sffamily\color{structure}\raisebox{2ex}{#1}}}
\newcommand{\fails}[1]{{\color{red}\fbox{#1}}}
\newsavebox{\tree}
\newcommand{\fitted}[1]{\centering\sbox{\tree}{\ttfamily\scriptsize\frenchspacing\rows{#1}}%
  \ifdim\wd\tree>\textwidth\sbox{\tree}{\resizebox{\textwidth}{!}{\usebox{\tree}}}\fi
  \ifdim\ht\tree>.86\textheight\sbox{\tree}{\resizebox{!}{.86\textheight}{\usebox{\tree}}}\fi
  \usebox{\tree}}
\begin{document}
";

pub fn to_latex(trees: &[Tree]) -> String {
    let (mut writer, mut text) = (Writer::default(), PREAMBLE.to_owned());
    for Tree { root, legend } in trees {
        let subject = root.judgement.strip_prefix("Γ ⊢ ").and_then(|it| it.split(" : ").next());
        let title = subject
            .filter(|_| root.rule == "MODULE")
            .map_or(root.rule.to_owned(), |it| format!("module {}", escaped(it)));
        writer.pending.push_back((String::new(), vec![root]));
        while let Some((name, proofs)) = writer.pending.pop_front() {
            let drawn = writer.side_by_side(&proofs, WIDTH, HEIGHT);
            let mut rows = vec![drawn.text];
            for (name, meaning) in with_names_in(&rows[0], legend) {
                rows.extend(
                    lines(&format!("where {name} = {meaning}"), WIDTH).iter().map(|it| escaped(it)),
                );
            }
            let body = rows.join("\\\\[1ex]\n{}");
            text +=
                &format!("\\begin{{frame}}{{{title}{name}}}\n\\fitted{{{body}}}\n\\end{{frame}}\n");
        }
    }
    text + "\\end{document}\n"
}

/// The entries that a slide needs, and those that they need.
fn with_names_in<'l>(slide: &str, legend: &'l [(String, String)]) -> Vec<&'l (String, String)> {
    let (mut text, mut needed) = (slide.to_owned(), Vec::new());
    // An entry comes after those that it mentions.
    for entry in legend.iter().rev() {
        if text.contains(&escaped(&entry.0)) {
            text += &escaped(&entry.1);
            needed.push(entry);
        }
    }
    needed
}

struct Drawn {
    text: String,
    width: usize,
    height: usize,
}

#[derive(Default)]
struct Writer<'p> {
    /// The premises that are to have slides of their own, with what is added to the titles of those.
    pending: VecDeque<(String, Vec<&'p Proof>)>,
    named: usize,
}

impl<'p> Writer<'p> {
    /// `room` counts the lines that are left.
    fn side_by_side(&mut self, proofs: &[&'p Proof], width: usize, room: usize) -> Drawn {
        let mut rows = Rows::new(width);
        for (index, &proof) in proofs.iter().enumerate() {
            let left = room.saturating_sub(rows.height());
            let whole = draw(proof, width);
            if rows.height_with(&whole) <= room {
                rows.add(whole);
            } else if index == 0 && (left > HEIGHT / 3 || proof.premises.is_empty())
                || whole.height > HEIGHT && left > HEIGHT / 2
            {
                let conclusion = conclusion(proof, width);
                let premises = self.side_by_side(
                    &Vec::from_iter(&proof.premises),
                    inside(proof, width),
                    left.saturating_sub(conclusion.height),
                );
                rows.add(rule(proof, premises, conclusion));
            } else {
                // The rest go together, so that no slide is spent on one axiom.
                self.named += 1;
                let name = format!("$\\mathcal{{D}}_{{{}}}$", self.named);
                self.pending.push_back((format!(": {name}"), proofs[index..].to_vec()));
                rows.add(Drawn { text: name, width: 3, height: 1 });
                break;
            }
        }
        rows.finish()
    }
}

/// Premises, with as many on each row as fit.
struct Rows {
    width: usize,
    rows: Vec<Drawn>,
}

impl Rows {
    fn new(width: usize) -> Self {
        Rows { width, rows: Vec::new() }
    }

    fn height(&self) -> usize {
        self.rows.iter().map(|it| it.height).sum()
    }

    fn last_has_room(&self, next: &Drawn) -> bool {
        self.rows.last().is_some_and(|it| it.width + GAP + next.width <= self.width)
    }

    fn height_with(&self, next: &Drawn) -> usize {
        let shared = self
            .rows
            .last()
            .filter(|_| self.last_has_room(next))
            .map_or(0, |it| it.height.min(next.height));
        self.height() + next.height - shared
    }

    fn add(&mut self, next: Drawn) {
        let has_room = self.last_has_room(&next);
        match self.rows.last_mut().filter(|_| has_room) {
            Some(row) => {
                row.text += &format!("\\quad\n{}", next.text);
                (row.width, row.height) =
                    (row.width + GAP + next.width, row.height.max(next.height));
            }
            None => self.rows.push(next),
        }
    }

    fn finish(self) -> Drawn {
        let (width, height) =
            (self.rows.iter().map(|it| it.width).max().unwrap_or(0), self.height());
        Drawn {
            text: Vec::from_iter(self.rows.into_iter().map(|it| it.text)).join("\\\\[.6ex]\n"),
            width,
            height,
        }
    }
}

/// The width that is left beside the name of its rule, which is in smaller letters.
fn inside(proof: &Proof, width: usize) -> usize {
    width.saturating_sub(label_width(proof)).max(WIDTH / 3)
}

fn label_width(proof: &Proof) -> usize {
    proof.rule.len() * 3 / 4 + 1
}

fn draw(proof: &Proof, width: usize) -> Drawn {
    let mut rows = Rows::new(inside(proof, width));
    proof.premises.iter().for_each(|it| rows.add(draw(it, inside(proof, width))));
    rule(proof, rows.finish(), conclusion(proof, width))
}

fn conclusion(proof: &Proof, width: usize) -> Drawn {
    let mut all = lines(&proof.judgement, inside(proof, width));
    if let Verdict::Fails(why) = &proof.verdict {
        all.extend(lines(&format!("fails: {why}"), inside(proof, width)));
    }
    // A bracket after `\\` would be taken for its length.
    let text = Vec::from_iter(all.iter().map(|it| escaped(it))).join("\\\\\n{}");
    Drawn {
        text: if let Verdict::Fails(_) = proof.verdict {
            format!("\\fails{{\\rows{{{text}}}}}")
        } else {
            text
        },
        width: all.iter().map(|it| it.chars().count()).max().unwrap_or(0),
        height: all.len(),
    }
}

fn rule(proof: &Proof, premises: Drawn, conclusion: Drawn) -> Drawn {
    // What the environment gains is a condition of the premises after it, and no rule of its own.
    if proof.rule == "EXTEND" {
        return Drawn { text: format!("\\rows{{{}}}", conclusion.text), ..conclusion };
    }
    let above = match (premises.text.is_empty(), proof.is_cut) {
        (true, false) => String::new(),
        (true, true) => "$\\vdots$\\\\".to_owned(),
        (false, false) => format!("{}\\\\", premises.text),
        (false, true) => format!("{}\\quad$\\cdots$\\\\", premises.text),
    };
    Drawn {
        text: format!("\\infrule{{{}}}{{{above}}}\n{{{}}}", proof.rule, conclusion.text),
        width: premises.width.max(conclusion.width) + label_width(proof),
        height: premises.height + conclusion.height,
    }
}

/// A program's text stays text: each character that TeX would act on is given by its code.
fn escaped(text: &str) -> String {
    let character = |c: char| match c {
        'Γ' => r"$\Gamma$".to_owned(),
        '⊢' => r"$\vdash$".to_owned(),
        '≡' => r"$\equiv$".to_owned(),
        '⇒' => r"$\Rightarrow$".to_owned(),
        'λ' => r"$\lambda$".to_owned(),
        '∀' => r"$\forall$".to_owned(),
        '…' => r"$\ldots$".to_owned(),
        '₀'..='₉' => format!("$_{}$", c as u32 - '₀' as u32),
        '\'' => r"\textquotesingle{}".to_owned(),
        '`' => r"\textasciigrave{}".to_owned(),
        '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' => {
            format!("\\symbol{{{}}}", c as u32)
        }
        // Two of these would be joined into one sign.
        '-' | '<' | '>' | ',' => format!("{c}{{}}"),
        ' '..='~' => c.to_string(),
        _ => format!("<U+{:04X}>", c as u32),
    };
    String::from_iter(text.chars().map(character)).replace("  ", r"\ \ \ ")
}
