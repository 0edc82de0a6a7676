//! Every example prints what its `.out` file says: on each host, in each shape, and in fragments.

use std::fs;
use std::path::Path;

use crate::support::{Folder, files_under, in_parallel, project_path};

const GROUPS: [&str; 5] = ["tutorial", "typed", "scheme", "standard", "mixed"];

struct Example {
    /// Relative to `examples/`, in the order that they run.
    files: Vec<String>,
    prints: String,
}

/// Each file or folder in a folder of `examples/` is a program.
fn examples() -> Vec<Example> {
    let root = project_path("examples");
    let relative = |path: &Path| path.strip_prefix(&root).unwrap().to_str().unwrap().to_owned();
    let mut examples = Vec::new();
    for group in GROUPS {
        for path in fs::read_dir(root.join(group)).unwrap().map(|entry| entry.unwrap().path()) {
            if path.extension().is_none_or(|extension| extension != "out") {
                let mut files: Vec<_> =
                    files_under(&path).iter().map(|file| relative(file)).collect();
                files.sort_by_key(|file| !file.ends_with(".sld"));
                let prints = fs::read_to_string(path.with_extension("out")).unwrap();
                examples.push(Example { files, prints });
            }
        }
    }
    examples
}

fn for_each_example(test: impl Fn(&Example, &Folder) + Sync) {
    in_parallel(&examples(), |example| {
        let folder = Folder::with(&[]);
        folder.copy_in(&project_path("examples"), ".");
        test(example, &folder);
    });
}

impl Example {
    #[track_caller]
    fn assert_runs(&self, folder: &Folder, arguments: &str) {
        let outcome = folder.letstar(&format!("run {arguments}"));
        let seen = (outcome.status, outcome.stdout.as_str(), outcome.stderr.as_str());
        assert_eq!(seen, (0, self.prints.as_str(), ""), "{:?}: run {arguments}", self.files);
    }
}

#[test]
fn the_index_lists_each() {
    let index = fs::read_to_string(project_path("examples/README.md")).unwrap();
    for example in examples() {
        let path = Vec::from_iter(example.files[0].split('/').take(2)).join("/");
        assert!(index.contains(&format!("]({path}): ")), "{path} is not listed");
    }
}

/// Chez and Racket run the emitted files themselves, below.
#[test]
fn run_on_guile_and_the_engine() {
    for_each_example(|example, folder| {
        for host in ["guile", "builtin"] {
            example.assert_runs(folder, &format!("--scheme {host} {}", example.files.join(" ")));
        }
    });
}

#[test]
fn run_alike_in_each_layout_and_optimised() {
    for_each_example(|example, folder| {
        for flags in ["--layout flat", "--layout flat -O", "--layout nested -O"] {
            example
                .assert_runs(folder, &format!("--scheme chez {flags} {}", example.files.join(" ")));
        }
    });
}

#[test]
fn run_alike_as_r6rs_programs() {
    for_each_example(|example, folder| {
        let script = format!(
            "letstar emit {} --target r6rs -o all.sps && chezscheme --program all.sps",
            example.files.join(" ")
        );
        assert_eq!(folder.shell(&script).succeeds(), example.prints, "{:?}", example.files);
    });
}

#[test]
fn run_alike_in_fragments_without_their_sources() {
    for_each_example(|example, folder| {
        let whole_type = folder.letstar(&format!("check {}", example.files.join(" "))).succeeds();
        let mut linked = Vec::new();
        for (variant, flags) in [("plain", ""), ("optimised", "-O")] {
            let mut fragments: Vec<String> = Vec::new();
            for (index, file) in example.files.iter().enumerate() {
                // Scheme code needs to see the declared modules that it implements.
                let is_declaration =
                    |later: &&String| file.ends_with(".scm") && later.ends_with(".eopl");
                let declarations = example.files[index..].iter().filter(is_declaration);
                let exposed: String = fragments
                    .iter()
                    .chain(declarations)
                    .map(|it| format!("--expose {it} "))
                    .collect();
                fragments.push(format!("{variant}-{index}.lso"));
                folder
                    .letstar(&format!("compile {flags} {file} {exposed} -o {}", fragments[index]))
                    .succeeds();
            }
            folder.letstar(&format!("link {} -o {variant}.lso", fragments.join(" "))).succeeds();
            linked.push(format!("{variant}.lso"));
        }
        let (last, earlier) = example.files.split_last().unwrap();
        earlier.iter().for_each(|file| fs::remove_file(folder.path().join(file)).unwrap());
        let compiled: String =
            (0..earlier.len()).map(|index| format!("plain-{index}.lso ")).collect();
        example.assert_runs(folder, &format!("--scheme builtin {compiled} {last}"));
        fs::remove_file(folder.path().join(last)).unwrap();
        for (fragment, host) in linked.iter().zip(["chez", "builtin"]) {
            assert_eq!(folder.letstar(&format!("check {fragment}")).succeeds(), whole_type);
            example.assert_runs(folder, &format!("--scheme {host} {fragment}"));
        }
    });
}

/// The snapshots end where the support code starts, since that is runtime/'s text.
#[test]
fn are_emitted_with_the_program_first() {
    for_each_example(|example, folder| {
        for (target, host) in [("chez", "chezscheme --script"), ("racket", "racket")] {
            let files = example.files.join(" ");
            let script = format!("letstar emit {files} --target {target} -o all && {host} all");
            assert_eq!(folder.shell(&script).succeeds(), example.prints, "{files} on {target}");
            let text = folder.read("all");
            assert!(!text.contains("The program starts at line"), "{files} on {target}");
            let name = Vec::from_iter(example.files[0].split(['/', '.']).take(2)).join("-");
            let program = text.split(";;; Support code").next().unwrap();
            insta::assert_snapshot!(format!("{name}-{target}"), program);
        }
    });
}

#[test]
fn the_whole_tool_is_emitted_with_its_libraries_first() {
    let folder = Folder::with(&[]);
    folder.copy_in(&project_path("examples/expenses"), ".");
    for target in ["chez", "racket"] {
        let text = folder.letstar(&format!("emit --target {target}")).succeeds();
        let program = text.split(";;; Support code").next().unwrap();
        insta::assert_snapshot!(format!("expenses-{target}"), program);
    }
}
