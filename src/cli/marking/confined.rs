//! The files that one case of one submission may read while it is compiled.

use std::ffi::OsString;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::submission::Submission;
use super::suite::CaseFile;
use crate::cli::files::read_bytes;
use crate::source::{Loader, tidy_path};
use std::rc::Rc;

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
    pub bounds: Rc<Bounds>,
    pub submission: Option<Rc<Submission>>,
}

impl Confined {
    /// The files that are on no disk.
    fn in_memory(&self) -> impl Iterator<Item = (PathBuf, &[u8])> {
        let own = self.case_files.iter().map(|it| (Path::new(&it.name), it.text.as_bytes()));
        let unpacked = self.submission.iter().flat_map(|it| &it.unpacked);
        own.chain(unpacked.map(|it| (&*it.0, &*it.1))).map(|(path, bytes)| (tidy_path(path), bytes))
    }

    fn find_in_memory(&self, path: &Path) -> Option<&[u8]> {
        let path = tidy_path(path);
        self.in_memory().find(|it| it.0 == path).map(|it| it.1)
    }

    fn permitted(&self, path: &Path) -> io::Result<PathBuf> {
        let real = fs::canonicalize(Path::new(&self.bounds.base).join(path))?;
        let is_under = |folders: &[OsString]| folders.iter().any(|it| real.starts_with(it));
        let home = self.submission.as_ref().and_then(|it| it.home.as_ref());
        let (is_at_home, is_own) = home.map_or((false, false), |(folder, own)| {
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
        match self.find_in_memory(path) {
            Some(bytes) => Ok(bytes.to_vec()),
            None => read_bytes(
                &self.permitted(path).map_err(|_| io::Error::other("no such file or directory"))?,
            ),
        }
    }

    fn is_file(&self, path: &Path) -> bool {
        self.find_in_memory(path).is_some() || self.permitted(path).is_ok()
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        let inside = self.in_memory().filter_map(|(path, _)| {
            Some(path.strip_prefix(tidy_path(folder)).ok()?.iter().next()?.to_str()?.to_owned())
        });
        inside.collect()
    }

    fn is_same(&self, one: &Path, other: &Path) -> bool {
        tidy_path(one) == tidy_path(other)
    }
}
