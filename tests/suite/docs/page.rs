//! Finds the manual's pages and the fenced blocks in them.

use std::fs;
use std::path::PathBuf;

use crate::support::{files_under, project_path};

pub struct Page {
    pub path: PathBuf,
    pub text: String,
}

pub struct Block {
    /// The last heading above it.
    pub heading: String,
    pub language: String,
    /// The word after the language, such as `wrong` or `file=main.eopl`.
    pub role: String,
    pub text: String,
}

/// Every page, or those whose path holds the value of `LETSTAR_PAGE`.
pub fn pages() -> Vec<Page> {
    let only = std::env::var("LETSTAR_PAGE").unwrap_or_default();
    let mut paths = files_under(&project_path("docs"));
    paths.push(project_path("README.md"));
    paths
        .retain(|path| path.extension().unwrap() == "md" && path.to_str().unwrap().contains(&only));
    assert!(!paths.is_empty(), "no page matches {only}");
    paths.into_iter().map(|path| Page { text: fs::read_to_string(&path).unwrap(), path }).collect()
}

impl Page {
    pub fn blocks(&self) -> Vec<Block> {
        let (mut blocks, mut heading) = (Vec::new(), "");
        let mut lines = self.text.lines();
        while let Some(line) = lines.next() {
            if line.starts_with('#') {
                heading = line.trim_start_matches(['#', ' ']);
            } else if let Some(info) = line.strip_prefix("```") {
                let (language, role) = info.split_once(' ').unwrap_or((info, ""));
                let body = lines.by_ref().take_while(|line| *line != "```");
                blocks.push(Block {
                    heading: heading.to_owned(),
                    language: language.to_owned(),
                    role: role.to_owned(),
                    text: body.map(|line| format!("{line}\n")).collect(),
                });
            }
        }
        blocks
    }
}
