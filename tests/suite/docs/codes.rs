//! Every message code has a page, with a wrong example that draws it and a right one that does not.

use std::collections::BTreeSet;
use std::fs;

use super::page::{Block, pages};
use crate::support::{Folder, Outcome, files_under, project_path};

fn codes_in_source() -> BTreeSet<String> {
    let mut codes = BTreeSet::new();
    for path in files_under(&project_path("src")).iter().filter(|path| path.ends_with("codes.rs")) {
        for rest in fs::read_to_string(path).unwrap().split("Code(\"").skip(1) {
            let code = rest.split('"').next().unwrap();
            assert!(codes.insert(code.to_owned()), "{code} names two kinds of message");
        }
    }
    codes
}

#[test]
fn help_lists_and_explains_every_code() {
    let folder = Folder::with(&[]);
    let index = folder.letstar("help codes").succeeds();
    let listed: BTreeSet<String> = index.lines().map(|line| line[..5].to_owned()).collect();
    assert_eq!(listed, codes_in_source());
    for code in listed {
        let help = folder.letstar(&format!("help {}", code.to_lowercase())).succeeds();
        assert!(help.starts_with(&code) && !help.contains("```"), "{help}");
        // A session shows the code where the example is wrong, and is checked with its page.
        let has_examples = help.contains("Wrong:") && help.contains("Right:");
        assert!(has_examples || help.contains(&format!("[{code}]")), "{code} has no examples");
    }
}

#[test]
fn wrong_examples_draw_their_code_and_right_ones_nothing() {
    for page in pages() {
        for section in page.blocks().chunk_by(|one, next| one.heading == next.heading) {
            let code = section[0].heading.split(':').next().unwrap();
            if let Some(wrong) = check(section, "wrong") {
                assert!(wrong.stderr.contains(&format!("[{code}]")), "{code}: {wrong:?}");
                assert_eq!(wrong.status, i32::from(code.starts_with('E')), "{code}: {wrong:?}");
            }
            if let Some(right) = check(section, "right") {
                assert!(right.status == 0 && right.stderr.is_empty(), "{code}: {right:?}");
            }
        }
    }
}

fn check(section: &[Block], role: &str) -> Option<Outcome> {
    let folder = Folder::with(&[]);
    let lint = if section[0].heading.starts_with("W09") { "--lint" } else { "" };
    let mut names = Vec::new();
    for (index, block) in section.iter().filter(|block| block.role == role).enumerate() {
        names.push(format!("{index}.{}", block.language.replace("scheme", "scm")));
        folder.write(&names[index], &block.text);
    }
    (!names.is_empty()).then(|| folder.letstar(&format!("check {lint} {}", names.join(" "))))
}
