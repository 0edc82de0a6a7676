//! `letstar.toml`: which files make a program, and how to read them.

use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Deserializer};

use super::arguments::Program;
use super::files::read_bytes;
use super::messages::Messenger;
use crate::session::Feature;
use crate::sexp::Datum;
use crate::source::{decode, reason};

pub const NAME: &str = "letstar.toml";

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct Description {
    name: Option<String>,
    files: Vec<PathBuf>,
    search: Vec<PathBuf>,
    features: Vec<String>,
    any_order: bool,
    polymorphic_let: bool,
    fold_case: bool,
    #[serde(deserialize_with = "import_sets")]
    import: Vec<Datum>,
    without: Vec<Feature>,
    tests: Vec<PathBuf>,
    /// Further programs, which have these settings too.
    program: Vec<Description>,
}

impl Description {
    fn add_to(&self, program: &mut Program, folder: &Path) {
        program.files = self.files.iter().map(|it| folder.join(it)).collect();
        program.name = self.name.clone();
        program.project_search.extend(self.search.iter().map(|it| folder.join(it)));
        let inside = self.search.iter().filter(|it| is_own(it));
        program.own_folders.extend(inside.map(|it| folder.join(it)));
        program.features.extend(self.features.clone());
        program.any_order |= self.any_order;
        program.polymorphic_let |= self.polymorphic_let;
        program.fold_case |= self.fold_case;
        program.import.extend(self.import.clone());
        program.without.extend(&self.without);
        program.tests.extend(self.tests.clone());
    }
}

/// One set, or a list of them.
fn import_sets<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Datum>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "an import set in quotes, or a list of them")]
    enum Sets {
        One(String),
        Many(Vec<String>),
    }
    let texts = match Sets::deserialize(from)? {
        Sets::One(text) => vec![text],
        Sets::Many(texts) => texts,
    };
    texts
        .iter()
        .map(|it| super::arguments::import_set(it).map_err(serde::de::Error::custom))
        .collect()
}

/// Other people's libraries lie outside a project, or in a hidden folder, as Akku's do.
fn is_own(folder: &Path) -> bool {
    folder.components().all(|part| match part {
        Component::Normal(name) => !name.as_encoded_bytes().starts_with(b"."),
        other => other == Component::CurDir,
    })
}

/// The programs that the file in a folder describes, on top of some options. The first may have no files.
fn read(folder: &Path, options: &Program) -> Result<Vec<Program>, String> {
    let path = folder.join(NAME);
    let bytes = read_bytes(&path)
        .map_err(|error| format!("cannot read {}: {}", path.display(), reason(&error)))?;
    let description: Description = toml::from_str(&decode(&bytes).0).map_err(|error| {
        format!("{} is wrong: {}", path.display(), error.to_string().trim_end())
    })?;
    let mut programs = vec![Program { project: Some(path), ..options.clone() }];
    description.add_to(&mut programs[0], folder);
    for further in &description.program {
        let mut program = programs[0].clone();
        further.add_to(&mut program, folder);
        programs.push(program);
    }
    programs.iter_mut().for_each(|it| it.project_search.extend(akku_libraries(folder)));
    Ok(programs)
}

fn akku_libraries(folder: &Path) -> Option<PathBuf> {
    Some(folder.join(".akku").join("lib")).filter(|it| it.is_dir())
}

/// The programs of the nearest project at or above a folder. Akku's folder makes one too.
pub fn nearest(start: &Path, options: &Program) -> Result<Vec<Program>, String> {
    let mut folder = start.to_owned();
    let whole = Path::new(".").join(start).canonicalize().unwrap_or_default();
    for _ in whole.ancestors() {
        if folder.join(NAME).is_file() {
            return read(&folder, options);
        } else if let Some(libraries) = akku_libraries(&folder) {
            return Ok(vec![Program {
                project_search: vec![libraries],
                name: None,
                ..options.clone()
            }]);
        } else if folder.file_name().is_none() || folder.is_symlink() || !folder.pop() {
            folder.push("..");
        }
    }
    Ok(vec![Program { name: None, ..options.clone() }])
}

/// A program that has no `name` goes by that of its last file.
pub fn name_of(program: &Program) -> Option<String> {
    program
        .name
        .clone()
        .or_else(|| Some(program.files.last()?.file_stem()?.to_string_lossy().into_owned()))
}

/// A command that names no file gets a program of the nearest `letstar.toml`. One that does gets
/// only that project's folders.
pub fn fill_in(
    program: &mut Program,
    may_have_none: bool,
    messenger: Messenger,
) -> Result<(), String> {
    if let Some(last) = program.files.last() {
        let folder = if last.is_dir() { last } else { last.parent().unwrap_or(Path::new("")) };
        match nearest(folder, program).map(|mut it| it.swap_remove(0)) {
            Ok(own) => {
                let Program { project_search, own_folders, project, .. } = own;
                (program.project_search, program.own_folders) = (project_search, own_folders);
                program.project = project;
            }
            // The files that are named may need nothing of it.
            Err(problem) => messenger.remark(&problem),
        }
        return Ok(());
    }
    let mut programs = nearest(Path::new(""), program)?;
    let chosen = match &program.name {
        Some(wanted) => programs
            .iter()
            .position(|it| name_of(it).as_ref() == Some(wanted))
            .ok_or_else(|| {
                let names = Vec::from_iter(programs.iter().filter_map(name_of));
                let others = if names.is_empty() {
                    String::new()
                } else {
                    format!(", only {}", names.join(", "))
                };
                format!("no {NAME} here or above has a program `{wanted}`{others}")
            })?,
        None => programs.iter().position(|it| !it.files.is_empty()).unwrap_or(0),
    };
    *program = Program { is_implied: true, ..programs.swap_remove(chosen) };
    match program.files.is_empty() && !may_have_none {
        true => Err(format!("no FILE is given, and no {NAME} here or above lists any")),
        false => Ok(()),
    }
}
