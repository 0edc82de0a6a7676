//! Reads a suite of cases. docs/marking.md has the format.

use std::path::{Component, Path};

use serde::{Deserialize, Serialize};

use crate::source::decode;

#[derive(Clone, Default)]
pub struct Case {
    pub name: String,
    /// The number of its first line; and before that its file, once that is known.
    pub place: String,
    pub program: Program,
    pub expected: Expected,
    /// `None` if the suite does not say.
    pub points: Option<f64>,
    /// Whether a student is to see only its name and its result.
    pub is_hidden: bool,
}

/// All of a case that the code under test may learn of.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Program {
    pub files: Vec<CaseFile>,
    pub flags: Vec<String>,
    pub input: String,
    pub is_run: bool,
    /// The names that it takes from a submission, even if they are standard.
    pub provides: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct CaseFile {
    pub name: String,
    pub text: String,
    /// Whether it is only there to be found, and is not on the command line.
    pub is_beside: bool,
}

#[derive(Clone, Default)]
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
    // What the lines before the first case say of all.
    let mut pattern = Case::default();
    for (number, line) in (1..).zip(text.lines()) {
        let fact = fact(line);
        let is_program = !cases.is_empty() && !file.1;
        if let Some(problem) = slip(line, is_program).filter(|_| fact.is_none()) {
            return Err(format!("{number}: {problem}"));
        }
        if let Some(("file" | "beside", name)) = fact
            && !stays_inside(Path::new(name))
        {
            return Err(format!("{number}: `{name}` must be a relative path, with no `..` in it"));
        }
        if let Some(name) = line.strip_prefix("#### ") {
            cases.push((
                number,
                Case { name: name.trim().to_owned(), place: number.to_string(), ..pattern.clone() },
            ));
            file = (default_file, false);
            continue;
        }
        let at_line = |problem| format!("{number}: {problem}");
        match (cases.last_mut(), fact) {
            (None, Some(("file", name))) => default_file = name.trim(),
            (None, Some((key @ ("provides" | "points" | "hidden"), value))) => {
                pattern.state(key, value).map_err(at_line)?
            }
            (Some(_), Some(("provides", _))) => {
                return Err(format!("{number}: `# provides:` belongs before the first case"));
            }
            (None, _) => {}
            (_, Some((key @ ("file" | "beside"), name))) => file = (name.trim(), key == "beside"),
            (Some((_, case)), Some((key, value))) => case.state(key, value).map_err(at_line)?,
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

const KEYS: [&str; 13] = [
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
    "points",
    "hidden",
    "provides",
];

fn fact(line: &str) -> Option<(&str, &str)> {
    let (key, value) = line.strip_prefix("# ")?.split_once(':')?;
    KEYS.contains(&key).then(|| (key, value.strip_prefix(' ').unwrap_or(value)))
}

/// What is wrong with a line that is no directive, if it was meant for one. No program has a line
/// such as `# word:`, but free text and data may.
fn slip(line: &str, is_program: bool) -> Option<String> {
    let rest = line.trim_start().strip_prefix('#')?;
    let word =
        rest.trim_start().split(|c: char| !c.is_alphanumeric() && !"-_".contains(c)).next()?;
    let has_colon = rest.trim_start()[word.len()..].trim_start().starts_with(':');
    let lower = word.to_lowercase();
    let distance = |key: &&str| strsim::damerau_levenshtein(key, &lower);
    let near = KEYS.into_iter().min_by_key(distance).filter(|it| distance(it) <= it.len() / 4);
    match near {
        Some(key) if has_colon || (is_program && key == lower) => Some(format!(
            "`{}` is not a directive; write `# {key}:`",
            line.split(':').next()?.trim_end()
        )),
        None if is_program && has_colon && !word.is_empty() && rest.starts_with(' ') => {
            Some(format!("`# {word}:` is not a directive; they are {}", KEYS.join(", ")))
        }
        _ => None,
    }
}

fn stays_inside(path: &Path) -> bool {
    path.file_name().is_some()
        && path.components().all(|it| matches!(it, Component::Normal(_) | Component::CurDir))
}

impl Case {
    /// A case is worth one point, unless it says otherwise.
    pub fn worth(&self) -> f64 {
        self.points.unwrap_or(1.0)
    }

    fn state(&mut self, key: &str, value: &str) -> Result<(), String> {
        let Case { program, expected, .. } = self;
        program.is_run |= matches!(key, "output" | "runtime-error");
        match key {
            "type" => expected.result_type = Some(value.trim().to_owned()),
            "output" => expected.output.push(value.to_owned()),
            "error" => expected.errors.push(value.trim_end().to_owned()),
            "warning" => expected.warnings.push(value.trim_end().to_owned()),
            "runtime-error" => expected.faults.push(value.trim_end().to_owned()),
            "flags" => program.flags.extend(value.split_whitespace().map(String::from)),
            "input" => program.input.extend([value, "\n"]),
            "provides" => program.provides.extend(value.split_whitespace().map(String::from)),
            "hidden" => self.is_hidden = true,
            "points" => {
                let points = value.trim().parse().ok().filter(|it| (0.0..1e9).contains(it));
                self.points = Some(points.ok_or("`# points:` takes a number, such as 2 or 0.5")?);
            }
            _ => {}
        }
        Ok(())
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
