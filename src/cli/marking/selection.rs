//! Decides which suites and test programs `letstar test` is to run.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::cli::arguments::{Program, Test};
use crate::cli::{files, libraries, project};
use crate::driver::{Refusal, is_source, syntax_by_extension};
use crate::source::decode;

#[derive(Default)]
pub struct Selection {
    pub suites: Vec<PathBuf>,
    pub programs: Vec<TestProgram>,
    /// A test is run if its name has one of these, or if there are none.
    pub words: Vec<String>,
    /// Whether the suites were found, and so must be named in the report.
    pub is_found: bool,
    /// The folders of the project's libraries.
    pub folders: Vec<PathBuf>,
}

pub struct TestProgram {
    pub name: String,
    /// Where it runs.
    pub folder: PathBuf,
    /// What `letstar run` is given.
    pub arguments: Vec<OsString>,
}

impl Selection {
    pub fn of(test: &Test) -> Result<Self, Refusal> {
        let mut selection = Selection::default();
        if !test.each.is_empty() {
            return Ok(Selection { suites: test.tests.clone(), ..selection });
        }
        let is_word = |it: &PathBuf| {
            !it.exists() && it.extension().is_none() && !files::is_standard_stream(it)
        };
        let (words, paths): (Vec<_>, Vec<_>) = test.tests.iter().cloned().partition(is_word);
        selection.words = words.iter().map(|it| it.display().to_string()).collect();
        let project = match project::nearest(Path::new(""), &Program::default()) {
            Ok(project) => project,
            Err(problem) if paths.is_empty() => return Err(Refusal::Usage(problem)),
            // The files that are named may need nothing of it.
            Err(_) => vec![Program::default()],
        };
        let main = &project[0];
        let own = main.files.iter().chain(&main.project).filter_map(|it| it.parent());
        let folders = own.chain(main.project_search.iter().map(PathBuf::as_path));
        selection.folders =
            folders.filter_map(|it| Path::new(".").join(it).canonicalize().ok()).collect();
        if paths.is_empty() {
            selection.add_project(&project)?;
        }
        paths.iter().try_for_each(|it| selection.add(it, Path::new(""), main))?;
        Ok(selection)
    }

    pub fn picks(&self, name: &str) -> bool {
        self.words.is_empty() || self.words.iter().any(|it| name.contains(it))
    }

    /// An item of the `tests` key is a file, a folder, or the name of one of the project's programs.
    fn add_project(&mut self, project: &[Program]) -> Result<(), Refusal> {
        let main = &project[0];
        let root = main.project.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        if main.tests.is_empty() && !root.join("tests").is_dir() {
            let mut problem = format!(
                "there is no `tests` folder here, and no {} with a `tests` key",
                project::NAME
            );
            problem.extend(self.words.iter().map(|it| format!("; nor is there a file {it}")));
            return Err(Refusal::Usage(problem));
        }
        self.is_found = true;
        for item in main
            .tests
            .iter()
            .map(PathBuf::as_path)
            .chain(main.tests.is_empty().then_some("tests".as_ref()))
        {
            match project
                .iter()
                .find(|it| it.name.as_deref().is_some_and(|name| item.as_os_str() == name))
            {
                Some(program) if !root.join(item).exists() => self.add_named(program, root),
                _ => self.add(&root.join(item), root, main)?,
            }
        }
        // A file that is the last of a program is run with the others.
        for program in project.iter().filter(|it| it.files.len() > 1) {
            let names = Vec::from_iter(program.files.iter().map(|it| name_in(root, it)));
            if self.programs.iter().any(|it| Some(&it.name) == names.last()) {
                self.programs.retain(|it| !names.contains(&it.name));
                self.add_named(program, root);
            }
        }
        Ok(())
    }

    fn add_named(&mut self, program: &Program, root: &Path) {
        let name = project::name_of(program).unwrap_or_default();
        let arguments = vec![format!("--program={name}").into()];
        self.programs.push(TestProgram { name, folder: root.to_owned(), arguments });
    }

    fn add(&mut self, path: &Path, root: &Path, settings: &Program) -> Result<(), Refusal> {
        if path.is_dir() {
            self.is_found = true;
            let is_test = |it: &&PathBuf| {
                let is_source = syntax_by_extension(&it.to_string_lossy()).is_some();
                let extension = it.extension().unwrap_or_default();
                extension == "cases"
                    || is_source && extension != "sls" && !libraries::is_library(it)
            };
            return files::under(path)?
                .iter()
                .filter(is_test)
                .try_for_each(|it| self.add(it, root, settings));
        }
        if !is_program(path) {
            self.suites.push(path.to_owned());
            return Ok(());
        }
        let mut arguments =
            vec![Path::new(".").join(path.strip_prefix(root).unwrap_or(path)).into()];
        arguments.extend(self.folders.iter().flat_map(|it| ["-I".into(), it.into()]));
        arguments.extend(settings.features.iter().flat_map(|it| ["-D".into(), it.into()]));
        arguments.extend(
            settings.import.iter().flat_map(|it| ["--import".into(), it.to_string().into()]),
        );
        let flags = [
            (settings.any_order, "--any-order"),
            (settings.polymorphic_let, "--polymorphic-let"),
            (settings.fold_case, "--fold-case"),
        ];
        arguments.extend(flags.iter().filter(|it| it.0).map(|it| it.1.into()));
        self.programs.push(TestProgram {
            name: name_in(root, path),
            folder: root.to_owned(),
            arguments,
        });
        Ok(())
    }
}

fn name_in(root: &Path, path: &Path) -> String {
    path.strip_prefix(root).unwrap_or(path).display().to_string()
}

/// A file with a case in it is a suite, whatever its name.
fn is_program(path: &Path) -> bool {
    let has_case = |bytes: &[u8]| decode(bytes).0.lines().any(|it| it.starts_with("#### "));
    path.is_file()
        && path.extension().is_none_or(|it| it != "cases")
        && files::read_bytes(path)
            .is_ok_and(|it| is_source(&path.to_string_lossy(), &it) && !has_case(&it))
}
