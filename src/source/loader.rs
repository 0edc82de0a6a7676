//! How the compiler gets the bytes of files. Whoever starts a compilation supplies this.

use std::io;
use std::path::{Component, Path, PathBuf};

pub trait Loader {
    /// The file's bytes. It need give no more than one past [`super::Sources::MAX_BYTES`].
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>>;

    /// Whether it is an ordinary file, and so one that ends.
    fn is_file(&self, _: &Path) -> bool {
        false
    }

    /// The names in a folder, for completing those of libraries.
    fn list(&self, _: &Path) -> Vec<String> {
        Vec::new()
    }

    /// At the REPL: what is read from here on is for this turn.
    fn start_turn(&mut self, _: usize) {}

    fn is_same(&self, one: &Path, other: &Path) -> bool {
        one == other
    }
}

/// For a program that has only the files that were handed over with it.
pub struct NoFiles;

impl Loader for NoFiles {
    fn read(&mut self, _: &Path) -> io::Result<Vec<u8>> {
        Err(io::ErrorKind::NotFound.into())
    }
}

/// Why a file could not be read or written, in a few words.
pub fn reason(error: &io::Error) -> String {
    error.to_string().split(" (os error").next().unwrap_or_default().to_lowercase()
}

/// Without `.` and `..`, for files that are not on a disk.
pub fn tidy_path(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut tidied, part| {
        match part {
            Component::ParentDir if tidied.file_name().is_some() => drop(tidied.pop()),
            Component::CurDir => {}
            _ => tidied.push(part),
        }
        tidied
    })
}
