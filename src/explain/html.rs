//! An explanation as one web page that needs nothing else.

use serde_json::json;

use super::derivation;
use super::diagram::{MOST_MODULES, diagram};
use super::links::links;
use super::listing::Listing;
use super::proofs::Tree;
use super::sections::{Explanation, Section};
use crate::diagnostic::render::inert;
use crate::facts::ModuleFacts;
use crate::source::lexeme::Class;
use crate::source::without_folder;
use crate::source::{Sources, Span};

const STYLE: &str = concat!(include_str!("colours.css"), include_str!("page.css"));
const SCRIPT: &str = concat!(include_str!("counterparts.js"), include_str!("page.js"));

pub fn to_html(explanation: &Explanation) -> String {
    let sources = explanation.sources;
    let names: Vec<&str> = sources.ids().map(|id| without_folder(&sources.get(id).name)).collect();
    let title = escaped(&names.join(", "));
    let result_type = explanation.result_type.map_or_else(String::new, |it| {
        format!("The program has the type <code>{}</code>. ", escaped(it))
    });
    let overview = overview(explanation);
    let sections: String = explanation.sections.iter().map(|it| section(it, explanation)).collect();
    let whole_file = whole_file(explanation);
    let place = |span: Span| Some([span.start as usize, span.end as usize]);
    let links = links(explanation.emitted, &explanation.facts.types, place, |at| at);
    // No text in it can then close the element that holds it.
    let links = links.to_string().replace('<', "\\u003c");
    let script = SCRIPT.replace("\nexport ", "\n");
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}: modules beside their Scheme</title>
<style>
{STYLE}</style>
</head>
<body>
<header>
<h1>{title}</h1>
<p>{result_type}Point at the source or the Scheme to mark its counterpart. By keyboard, <kbd>Tab</kbd>
moves between listings and the arrow keys move within one.</p>
</header>
<main>
{overview}{sections}{whole_file}</main>
<div id="tip" role="status" hidden></div>
<script id="links" type="application/json">{links}</script>
<script>
"use strict";
{script}</script>
</body>
</html>
"#
    )
}

pub fn derivation_page(steps: &[Tree], sources: &Sources) -> String {
    let place = |span: Span| (!span.is_none()).then_some([span.start as usize, span.end as usize]);
    let files = sources.ids().map(|id| sources.get(id)).map(|file| {
        json!({ "name": without_folder(&file.name), "start": file.span(0, 0).start, "text": &*file.text })
    });
    let data =
        json!({ "steps": derivation::to_json(steps, &place), "files": Vec::from_iter(files) });
    let script = concat!(include_str!("derivation.js"), include_str!("derivation-page.js"));
    let script = Vec::from_iter(script.lines().filter(|it| !it.starts_with("import "))).join("\n");
    include_str!("derivation.html")
        .replace("@STYLE@", concat!(include_str!("colours.css"), include_str!("derivation.css")))
        .replace("@SCRIPT@", &script)
        .replace("@DATA@", &data.to_string().replace('<', "\\u003c"))
}

pub fn escaped(text: &str) -> String {
    let text = inert(text).replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// An id that is made of no name, and so needs no escaping.
pub fn anchor(module: &ModuleFacts) -> String {
    format!("module-{}", module.span.start)
}

fn overview(explanation: &Explanation) -> String {
    let modules: Vec<&ModuleFacts> =
        explanation.sections.iter().flat_map(|it| it.modules).collect();
    match modules.len() {
        0 => String::new(),
        count if count > MOST_MODULES => {
            format!("<p>There are {count} modules: too many to draw.</p>\n")
        }
        _ => format!(
            "<figure>{}<figcaption>An arrow leads from a module to one that it uses, \
             and a dashed arrow to one that it holds.</figcaption></figure>\n",
            diagram(&modules)
        ),
    }
}

fn section(section: &Section, explanation: &Explanation) -> String {
    let (title, place) =
        (escaped(&section.title()), escaped(&explanation.sources.place(section.span)));
    let id =
        section.modules.first().map_or_else(String::new, |it| format!(" id=\"{}\"", anchor(it)));
    let base = section.file.span(0, 0).start as usize;
    let source =
        listing(&Listing::of_source(section), base, "source", &format!("Source of {title}"));
    let scheme = match Listing::of_scheme(section, &explanation.emitted.text) {
        scheme if scheme.lines.is_empty() => {
            format!("<p class=\"absent\">{}</p>", section.why_no_scheme())
        }
        scheme => listing(&scheme, 0, "scheme", &format!("Scheme of {title}")),
    };
    let mut html = format!(
        "<section{id}>\n<h2>{title} <small>{place}</small></h2>\n<div class=\"sides\">{source}{scheme}</div>\n"
    );
    for (index, module) in section.modules.iter().enumerate() {
        if index > 0 {
            html +=
                &format!("<h3 id=\"{}\">module {}</h3>\n", anchor(module), escaped(&module.name));
        }
        html += &table(module.lines());
    }
    for expansion in &section.expansions {
        let name = escaped(expansion.steps.first().map_or("", |(name, _)| name));
        let place = escaped(&explanation.sources.place(expansion.span));
        let steps = table(expansion.lines(explanation.sources));
        html += &format!(
            "<details><summary>How <code>{name}</code> expands <small>{place}</small></summary>{steps}</details>\n"
        );
    }
    html + "</section>\n"
}

/// Each token carries its offset, by which the page's script finds its counterpart.
fn listing(listing: &Listing, base: usize, side: &str, label: &str) -> String {
    let mut html = format!("<pre class=\"{side}\" role=\"group\" aria-label=\"{label}\">");
    let mut is_first = true;
    for line in &listing.lines {
        html += "<span class=\"line\">";
        for token in line {
            let class = token.class.name();
            let is_entry = token.class != Class::Space && std::mem::take(&mut is_first);
            let entry = if is_entry { " tabindex=\"0\"" } else { "" };
            let (at, text) =
                (base + token.range.start, escaped(&listing.text[token.range.clone()]));
            html += &format!("<span class=\"{class}\" data-at=\"{at}\"{entry}>{text}</span>");
        }
        html += "\n</span>";
    }
    html + "</pre>"
}

fn table(lines: Vec<(String, String)>) -> String {
    let row = |(label, text): &(String, String)| {
        format!("<dt>{}</dt><dd>{}</dd>", escaped(label), escaped(text))
    };
    let rows: String = lines.iter().map(row).collect();
    if rows.is_empty() { rows } else { format!("<dl>{rows}</dl>\n") }
}

fn whole_file(explanation: &Explanation) -> String {
    let whole = escaped(&explanation.emitted.text);
    format!(
        "<details class=\"whole\"><summary>The whole Scheme file</summary><pre>{whole}</pre></details>\n"
    )
}
