//! Reads a suite of cases. docs/marking.md has the format.

use std::path::{Component, Path};

use serde::{Deserialize, Serialize};

use crate::source::decode;

pub struct Case {
    pub name: String,
    pub program: Program,
    pub expected: Expected,
}

/// All of a case that the code under test may learn of.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Program {
    pub files: Vec<CaseFile>,
    pub flags: Vec<String>,
    pub input: String,
    pub is_run: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct CaseFile {
    pub name: String,
    pub text: String,
    /// Whether it is only there to be found, and is not on the command line.
    pub is_beside: bool,
}

#[derive(Default)]
pub struct Expected {
    pub result_type: Option<String>,
    pub output: Vec<String>,
    /// Each of these three holds phrases that the messages must have.
    pub errors: Vec<String>,
    pub warnings: Vec<String>,
    pub faults: Vec<String>,
}

/// With no extension, the language is told from the text.
const DEFAULT_FILE: &str = "main";

/// An error starts with the number of its line.
pub fn read(bytes: &[u8]) -> Result<Vec<Case>, String> {
    let (text, mut cases) = (decode(bytes).0, Vec::<(usize, Case)>::new());
    let (mut default_file, mut file) = (DEFAULT_FILE, (DEFAULT_FILE, false));
    for (number, line) in (1..).zip(text.lines()) {
        let fact = fact(line);
        if let Some(("file" | "beside", name)) = fact
            && !stays_inside(Path::new(name))
        {
            return Err(format!("{number}: `{name}` must be a relative path, with no `..` in it"));
        }
        if let Some(name) = line.strip_prefix("#### ") {
            let (program, expected) = Default::default();
            cases.push((number, Case { name: name.trim().to_owned(), program, expected }));
            file = (default_file, false);
            continue;
        }
        match (cases.last_mut(), fact) {
            (None, Some(("file", name))) => default_file = name,
            (None, _) => {}
            (_, Some((key @ ("file" | "beside"), name))) => file = (name, key == "beside"),
            (Some((_, case)), Some((key, value))) => case.state(key, value),
            (Some((_, case)), None) => case.program.add_line(file, line),
        }
    }
    if cases.is_empty() {
        return Err("1: it has no cases; each starts with a line such as `#### name`".to_owned());
    }
    let checked = |(number, case): (usize, Case)| {
        let Expected { result_type, errors, warnings, .. } = &case.expected;
        match case.program.is_run || result_type.is_some() || errors.len() + warnings.len() > 0 {
            true => Ok(case),
            false => Err(format!(
                "{number}: the case `{}` expects nothing; add a line such as `# output: 5`",
                case.name
            )),
        }
    };
    cases.into_iter().map(checked).collect()
}

fn fact(line: &str) -> Option<(&str, &str)> {
    const KEYS: [&str; 10] = [
        "type",
        "output",
        "error",
        "warning",
        "runtime-error",
        "file",
        "beside",
        "flags",
        "input",
        "note",
    ];
    let (key, value) = line.strip_prefix("# ")?.split_once(':')?;
    KEYS.contains(&key).then(|| (key, value.strip_prefix(' ').unwrap_or(value)))
}

fn stays_inside(path: &Path) -> bool {
    path.file_name().is_some()
        && path.components().all(|it| matches!(it, Component::Normal(_) | Component::CurDir))
}

impl Case {
    fn state(&mut self, key: &str, value: &str) {
        let Case { program, expected, .. } = self;
        program.is_run |= matches!(key, "output" | "runtime-error");
        match key {
            "type" => expected.result_type = Some(value.trim().to_owned()),
            "output" => expected.output.push(value.to_owned()),
            "error" => expected.errors.push(value.to_owned()),
            "warning" => expected.warnings.push(value.to_owned()),
            "runtime-error" => expected.faults.push(value.to_owned()),
            "flags" => program.flags.extend(value.split_whitespace().map(String::from)),
            "input" => program.input.extend([value, "\n"]),
            _ => {}
        }
    }
}

impl Program {
    fn add_line(&mut self, (name, is_beside): (&str, bool), line: &str) {
        let at = self.files.iter().position(|it| it.name == name).unwrap_or_else(|| {
            self.files.push(CaseFile { name: name.to_owned(), text: String::new(), is_beside });
            self.files.len() - 1
        });
        self.files[at].text.extend([line, "\n"]);
    }
}
