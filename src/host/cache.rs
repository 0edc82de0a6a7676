//! Keeps what a host has compiled, so that the next run need not compile it again.
//!
//! An entry is one file: a checksum of the rest, the name that the host gave its work, a newline, and
//! that work. The name holds the host's version. Every failure here is just a miss.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use sha2::{Digest, Sha256};

use super::Host;
use super::platform::Platform;

const MOST_BYTES: u64 = 64 << 20;
const CHECKSUM_BYTES: usize = 32;

pub struct Cache {
    folder: PathBuf,
    most_bytes: u64,
}

/// The place in the cache of one text's compiled code.
pub struct Entry<'c> {
    cache: &'c Cache,
    file: PathBuf,
}

impl Cache {
    /// `None` if the host compiles nothing, or the user has no folder for it that is theirs alone.
    pub fn of_user(host: &Host) -> Option<Self> {
        host.support_loader?;
        Self::open(Platform::THIS.cache_folder(|name| std::env::var_os(name))?, MOST_BYTES)
    }

    fn open(folder: PathBuf, most_bytes: u64) -> Option<Self> {
        make_private(&folder).ok()?.then_some(Cache { folder, most_bytes })
    }

    /// `program` is the host's, so that two versions of it do not take turns to replace an entry.
    pub fn entry(&self, program: &Path, text: &str) -> Entry<'_> {
        let key = Sha256::new()
            .chain_update(program.as_os_str().as_encoded_bytes())
            .chain_update([0])
            .chain_update(text);
        let name = String::from_iter(key.finalize().iter().map(|byte| format!("{byte:02x}")));
        Entry { cache: self, file: self.folder.join(name) }
    }

    /// Removes the files that were used longest ago, with any that a killed run has left among them.
    fn trim(&self) -> io::Result<()> {
        let describe = |entry: fs::DirEntry| {
            let metadata = entry.metadata().ok()?;
            Some((metadata.modified().ok()?, metadata.len(), entry.path()))
        };
        let mut files = Vec::from_iter(fs::read_dir(&self.folder)?.flatten().filter_map(describe));
        files.sort();
        let mut total = 0;
        for (_, length, path) in files.into_iter().rev() {
            total += length;
            if total > self.most_bytes {
                // Another run may have removed it already.
                let _ = fs::remove_file(path);
            }
        }
        Ok(())
    }
}

impl Entry<'_> {
    /// Puts the compiled code into `folder`, and gives its file there.
    pub fn restore(&self, folder: &Path) -> Option<PathBuf> {
        let bytes = fs::read(&self.file).ok()?;
        let (checksum, rest) = bytes.split_at_checked(CHECKSUM_BYTES)?;
        if Sha256::digest(rest)[..] != *checksum {
            return None;
        }
        let end = rest.iter().position(|&byte| byte == b'\n')?;
        let file = folder.join(Path::new(str::from_utf8(&rest[..end]).ok()?).file_name()?);
        let mut copy = tempfile::NamedTempFile::new_in(folder).ok()?;
        copy.write_all(&rest[end + 1..]).ok()?;
        copy.persist(&file).ok()?;
        let _ = File::options()
            .append(true)
            .open(&self.file)
            .and_then(|it| it.set_modified(SystemTime::now()));
        Some(file)
    }

    /// The entry is replaced in one step, so no other run sees a part of it.
    pub fn keep(&self, compiled: &Path) -> io::Result<()> {
        let name = compiled.file_name().unwrap_or_default().as_encoded_bytes();
        let rest = [name, b"\n", &fs::read(compiled)?].concat();
        let mut file = tempfile::NamedTempFile::new_in(&self.cache.folder)?;
        file.write_all(&Sha256::digest(&rest))?;
        file.write_all(&rest)?;
        file.persist(&self.file)?;
        self.cache.trim()
    }
}

/// Makes the folder, and says whether only this user can get at it. What it holds will be run.
#[cfg(unix)]
fn make_private(folder: &Path) -> io::Result<bool> {
    use std::os::unix::fs::{DirBuilderExt, MetadataExt};
    fs::DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
    let metadata = fs::metadata(folder)?;
    Ok(metadata.uid() == rustix::process::geteuid().as_raw() && metadata.mode() & 0o077 == 0)
}

/// The folder inherits the access list of the user's profile.
#[cfg(not(unix))]
fn make_private(folder: &Path) -> io::Result<bool> {
    fs::create_dir_all(folder).map(|()| true)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn past_its_bound_it_drops_what_was_used_longest_ago() {
        let scratch = tempfile::tempdir().unwrap();
        let cache = Cache::open(scratch.path().join("cache"), 2500).unwrap();
        let compiled = scratch.path().join("1.compiled");
        fs::write(&compiled, [7; 1000]).unwrap();
        let [first, second, third] = ["a", "b", "c"].map(|it| cache.entry(Path::new("host"), it));
        for entry in [&first, &second] {
            entry.keep(&compiled).unwrap();
            File::options()
                .append(true)
                .open(&entry.file)
                .unwrap()
                .set_modified(SystemTime::UNIX_EPOCH)
                .unwrap();
        }
        first.restore(scratch.path()).unwrap();
        third.keep(&compiled).unwrap();
        assert_eq!(
            [first, second, third].map(|it| it.restore(scratch.path()).is_some()),
            [true, false, true]
        );
    }
}
