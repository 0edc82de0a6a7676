//! `letstar.toml`: which files make a program, and how to read them.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::arguments::Program;
use super::files::read_bytes;
use crate::source::reason;

pub const NAME: &str = "letstar.toml";

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct Description {
    files: Vec<PathBuf>,
    search: Vec<PathBuf>,
    features: Vec<String>,
    any_order: bool,
    polymorphic_let: bool,
    fold_case: bool,
    /// Further programs, which have these settings too.
    program: Vec<Description>,
}

impl Description {
    fn add_to(&self, program: &mut Program, folder: &Path) {
        program.files = self.files.iter().map(|it| folder.join(it)).collect();
        program.search.extend(self.search.iter().map(|it| folder.join(it)));
        program.features.extend(self.features.clone());
        program.any_order |= self.any_order;
        program.polymorphic_let |= self.polymorphic_let;
        program.fold_case |= self.fold_case;
    }
}

/// The programs that the file in a folder describes, on top of some options. The first may have no files.
pub fn read(folder: &Path, options: &Program) -> Result<Vec<Program>, String> {
    let path = folder.join(NAME);
    let bytes = read_bytes(&path)
        .map_err(|error| format!("cannot read {}: {}", path.display(), reason(&error)))?;
    let description: Description =
        toml::from_str(&String::from_utf8_lossy(&bytes)).map_err(|error| {
            format!("{} is wrong: {}", path.display(), error.to_string().trim_end())
        })?;
    let mut programs = vec![options.clone()];
    description.add_to(&mut programs[0], folder);
    for further in &description.program {
        let mut program = programs[0].clone();
        further.add_to(&mut program, folder);
        programs.push(program);
    }
    Ok(programs)
}

/// If a command names no file, gives it the first program of the nearest `letstar.toml`.
pub fn fill_in(program: &mut Program, may_have_none: bool) -> Result<(), String> {
    if !program.files.is_empty() {
        return Ok(());
    }
    let here = std::env::current_dir().unwrap_or_default();
    if let Some(height) = here.ancestors().position(|it| it.join(NAME).is_file()) {
        let mut programs = read(&PathBuf::from_iter(vec![".."; height]), program)?;
        *program =
            programs.swap_remove(programs.iter().position(|it| !it.files.is_empty()).unwrap_or(0));
    }
    match program.files.is_empty() && !may_have_none {
        true => Err(format!("no FILE is given, and no {NAME} here or above lists any")),
        false => Ok(()),
    }
}
