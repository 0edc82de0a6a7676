//! The files that one case of one submission may read while it is compiled.

use std::ffi::OsString;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::suite::CaseFile;
use crate::cli::files::read_bytes;
use crate::source::{Loader, tidy_path};

/// Paths are kept as `OsString`s, which can be sent to a worker even if they are not UTF-8.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Bounds {
    /// What relative paths start from.
    pub base: OsString,
    /// With all links resolved, as the next are.
    pub folders: Vec<OsString>,
    /// The suites and the submissions. The one at hand has been read already.
    pub secrets: Vec<OsString>,
}

pub struct Confined {
    pub case_files: Vec<CaseFile>,
    pub bounds: std::rc::Rc<Bounds>,
    /// The submission's own folder, and its own files there.
    pub home: Option<(PathBuf, PathBuf)>,
}

impl Confined {
    fn case_file(&self, path: &Path) -> Option<&CaseFile> {
        self.case_files.iter().find(|it| tidy_path(Path::new(&it.name)) == tidy_path(path))
    }

    fn permitted(&self, path: &Path) -> io::Result<PathBuf> {
        let real = fs::canonicalize(Path::new(&self.bounds.base).join(path))?;
        let is_under = |folders: &[OsString]| folders.iter().any(|it| real.starts_with(it));
        let (is_at_home, is_own) = self.home.as_ref().map_or((false, false), |(folder, own)| {
            (real.starts_with(folder), real.starts_with(own))
        });
        let is_secret = real.extension().is_some_and(|it| it == "cases")
            || (is_under(&self.bounds.secrets) && !is_own);
        // Whether a file outside exists is not told either.
        match (is_at_home || is_under(&self.bounds.folders)) && !is_secret && real.is_file() {
            true => Ok(real),
            false => Err(io::ErrorKind::NotFound.into()),
        }
    }
}

impl Loader for Confined {
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        match self.case_file(path) {
            Some(file) => Ok(file.text.clone().into_bytes()),
            None => read_bytes(
                &self.permitted(path).map_err(|_| io::Error::other("no such file or directory"))?,
            ),
        }
    }

    fn is_file(&self, path: &Path) -> bool {
        self.case_file(path).is_some() || self.permitted(path).is_ok()
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        let inside = self.case_files.iter().filter_map(|file| {
            let path = tidy_path(Path::new(&file.name));
            Some(path.strip_prefix(tidy_path(folder)).ok()?.iter().next()?.to_str()?.to_owned())
        });
        inside.collect()
    }

    fn is_same(&self, one: &Path, other: &Path) -> bool {
        tidy_path(one) == tidy_path(other)
    }
}
