//! The explanation of each message code, taken from the manual's own pages.

const PAGES: &[&str] = &[
    include_str!("../../docs/messages/files.md"),
    include_str!("../../docs/messages/typed.md"),
    include_str!("../../docs/messages/scheme.md"),
    include_str!("../../docs/messages/libraries.md"),
    include_str!("../../docs/messages/lints.md"),
];

/// Each code, with its title and its text in Markdown.
fn entries() -> impl Iterator<Item = (&'static str, &'static str, &'static str)> {
    PAGES.iter().flat_map(|page| page.split("\n## ").skip(1)).filter_map(|section| {
        let (heading, text) = section.split_once('\n')?;
        let (code, title) = heading.split_once(": ")?;
        Some((code, title, text))
    })
}

pub fn index() -> String {
    entries().map(|(code, title, _)| format!("{code}  {title}\n")).collect()
}

/// The entry for a code, as plain text.
pub fn explain(wanted: &str) -> Option<String> {
    let (code, title, text) = entries().find(|(code, ..)| code.eq_ignore_ascii_case(wanted))?;
    let mut plain = format!("{code}: {title}\n");
    let mut in_block = false;
    for line in text.trim_end().lines() {
        match line.strip_prefix("```") {
            Some(info) => {
                in_block = !in_block;
                plain.push_str(&caption(info));
            }
            None if in_block && !line.is_empty() => plain.push_str(&format!("    {line}\n")),
            None => plain.push_str(&format!("{line}\n")),
        }
    }
    Some(plain)
}

fn caption(fence_info: &str) -> String {
    match fence_info.split_whitespace().nth(1) {
        Some("wrong") => "Wrong:\n\n".to_owned(),
        Some("right") => "Right:\n\n".to_owned(),
        Some(word) => {
            word.strip_prefix("file=").map_or_else(String::new, |it| format!("{it}:\n\n"))
        }
        None => String::new(),
    }
}
