//! Each folder of `src` uses only lower rows of `docs/architecture.md`, or its own with no circle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use crate::support::{files_under, project_path};

type Uses = BTreeMap<String, BTreeSet<String>>;

/// The rows of one of the page's diagrams, highest first.
fn rows(diagram: usize) -> Vec<Vec<String>> {
    let page = fs::read_to_string(project_path("docs/architecture.md")).unwrap();
    let diagram = page.split("```text\n").nth(diagram).unwrap().split("```").next().unwrap();
    diagram.lines().map(|row| row.split_whitespace().map(String::from).collect()).collect()
}

fn folders_named_in(code: &str) -> BTreeSet<String> {
    let first_word = |path: &str| {
        path.trim().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap().to_owned()
    };
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    let paths = lines.flat_map(|line| line.split("crate::").skip(1));
    let each = paths.flat_map(|path| match path.strip_prefix('{') {
        Some(group) => group.split(',').map(first_word).collect(),
        None => vec![first_word(path)],
    });
    each.filter(|name| !name.is_empty()).collect()
}

fn faults(uses: &Uses, rows: &[Vec<String>]) -> Vec<String> {
    let row = |name: &String| {
        rows.iter()
            .position(|row| row.contains(name))
            .unwrap_or_else(|| panic!("`{name}` is in no row"))
    };
    let mut faults = Vec::new();
    for (user, used) in uses {
        faults.extend(
            used.iter().filter(|it| row(it) < row(user)).map(|it| format!("{user} uses {it}")),
        );
        let (mut reached, mut pending) = (BTreeSet::new(), Vec::from_iter(used));
        while let Some(next) = pending.pop() {
            pending.extend(uses.get(next).into_iter().flatten().filter(|it| reached.insert(*it)));
        }
        faults.extend(reached.contains(user).then(|| format!("{user} is in a circle")));
    }
    faults
}

#[test]
fn data_moves_one_way() {
    let (source, mut uses) = (project_path("src"), Uses::new());
    for path in files_under(&source).iter().filter(|it| it.extension().unwrap() == "rs") {
        let top = path.strip_prefix(&source).unwrap().iter().next().unwrap();
        let folder = top.to_str().unwrap().trim_end_matches(".rs");
        if !["lib", "main"].contains(&folder) {
            let used = folders_named_in(&fs::read_to_string(path).unwrap());
            uses.entry(folder.to_owned())
                .or_default()
                .extend(used.into_iter().filter(|it| it != folder));
        }
    }
    assert_eq!(faults(&uses, &rows(1)), [""; 0]);
}

#[test]
fn the_parts_of_the_scheme_front_end_stand_in_rows() {
    let (parts, mut uses) = (rows(3), Uses::new());
    for part in parts.concat() {
        let folder = project_path("src/scheme").join(&part);
        for path in files_under(&if folder.is_dir() { folder } else { folder.with_extension("rs") })
        {
            let is_top = path.ends_with("mod.rs") || path.parent().unwrap().ends_with("scheme");
            let code = fs::read_to_string(path).unwrap().replace("crate::scheme::", "inside::");
            let code = if is_top { code.replace("super::", "inside::") } else { code };
            let used =
                folders_named_in(&code.replace("crate::", "").replace("inside::", "crate::"));
            uses.entry(part.clone()).or_default().extend(used.into_iter().filter(|it| *it != part));
        }
    }
    assert!(uses["toplevel"].contains("expr"));
    assert_eq!(faults(&uses, &parts), [""; 0]);
}

#[test]
fn a_use_of_a_higher_row_and_a_circle_are_seen() {
    let uses = |pairs: [(&str, &str); 2]| {
        pairs.map(|(user, code)| (user.to_owned(), folders_named_in(code))).into()
    };
    assert_eq!(
        faults(&uses([("core", "use crate::{base, typed};"), ("typed", "")]), &rows(1)),
        ["core uses typed"]
    );
    assert_eq!(
        faults(&uses([("emit", "crate::host::run()"), ("host", "use crate::emit;")]), &rows(1))
            .len(),
        2
    );
}
