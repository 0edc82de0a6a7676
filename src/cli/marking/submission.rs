//! Reads what a student handed in: a file, a folder of any depth, or a zip of one.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::cli::files;
use crate::driver::{File, syntax_by_extension};

/// Of a folder or a zip. They bound what a hostile one can cost.
const MOST_ENTRIES: usize = 10_000;
const MOST_BYTES: u64 = 64 << 20;

#[derive(Default)]
pub struct Submission {
    /// The source files that lie least deep, in the order of their names.
    pub files: Vec<File>,
    /// The deeper ones, which count only if the others need them.
    pub spares: Vec<File>,
    /// All that came out of a zip, by its path under the zip's own.
    pub unpacked: Vec<(PathBuf, Vec<u8>)>,
    /// The folder whose files it may include, and what is its own there. Links are resolved.
    pub home: Option<(PathBuf, PathBuf)>,
}

/// What operating systems and editors add to a folder.
fn is_litter(path: &Path) -> bool {
    path.iter().any(|it| it == "__MACOSX" || it.as_encoded_bytes().starts_with(b"."))
}

fn is_zip(path: &Path) -> bool {
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case("zip"))
}

fn is_source(path: &Path) -> bool {
    syntax_by_extension(&path.to_string_lossy()).is_some()
}

fn too_large() -> io::Error {
    io::Error::other("it is too large")
}

/// The folder that holds all the paths.
pub fn common_folder(paths: &[PathBuf]) -> PathBuf {
    let holds_all = |folder: &&Path| {
        paths.iter().all(|it| it.parent().is_some_and(|it| it.starts_with(folder)))
    };
    paths.first().and_then(|it| it.ancestors().find(holds_all)).unwrap_or(Path::new("")).to_owned()
}

impl Submission {
    /// `path` is relative to `base`. The teacher made the folder `common`, and the student the rest.
    pub fn read(path: &Path, base: &Path, common: &Path) -> io::Result<Self> {
        let path = PathBuf::from_iter(path.components());
        for part in path.ancestors().take_while(|&it| it != common && it.file_name().is_some()) {
            if fs::symlink_metadata(base.join(part))?.is_symlink() {
                return Err(io::Error::other("it is a link, which could lead to the answers"));
            }
        }
        let own = fs::canonicalize(base.join(&path))?;
        let mut this = Submission::default();
        let mut sources = Vec::new();
        if own.is_dir() {
            let inside = files_under(&own)?;
            let has_source = inside.iter().any(|it| is_source(it));
            let mut room = MOST_BYTES;
            for name in inside {
                if is_source(&name) {
                    let bytes = read_within(fs::File::open(own.join(&name))?, &mut room)?;
                    sources.push((path.join(name), bytes));
                } else if is_zip(&name) && !has_source {
                    this.unpack(&own.join(&name), &path.join(&name), &mut room)?;
                }
            }
            this.home = Some((own.clone(), own));
        } else if !own.is_file() {
            // A pipe might never end.
            return Err(io::Error::other("it is not an ordinary file"));
        } else if is_zip(&path) {
            this.unpack(&own, &path, &mut { MOST_BYTES })?;
        } else {
            sources.push((path, files::read_bytes(&own)?));
            this.home = Some((own.parent().unwrap_or(&own).to_owned(), own));
        }
        sources.extend(this.unpacked.iter().filter(|it| is_source(&it.0)).cloned());
        let depth = |path: &Path| path.components().count();
        sources.sort_by(|(a, _), (b, _)| (depth(a), a).cmp(&(depth(b), b)));
        let least = sources.first().map(|it| depth(&it.0));
        for (name, bytes) in sources {
            let list = if Some(depth(&name)) == least { &mut this.files } else { &mut this.spares };
            list.push(File {
                name: name.to_string_lossy().into_owned(),
                bytes,
                syntax: None,
                exposed: false,
            });
        }
        Ok(this)
    }

    fn unpack(&mut self, file: &Path, name: &Path, room: &mut u64) -> io::Result<()> {
        let mut archive = zip::ZipArchive::new(io::BufReader::new(fs::File::open(file)?))?;
        if archive.len() > MOST_ENTRIES {
            return Err(too_large());
        }
        for index in 0..archive.len() {
            let entry = archive.by_index(index)?;
            let inner = entry.enclosed_name().map(|it| crate::source::tidy_path(&it));
            if let Some(inner) = inner.filter(|it| entry.is_file() && !is_litter(it)) {
                self.unpacked.push((name.join(inner), read_within(entry, room)?));
            }
        }
        Ok(())
    }
}

fn read_within(source: impl Read, room: &mut u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(*room + 1).read_to_end(&mut bytes)?;
    *room = room.checked_sub(bytes.len() as u64).ok_or_else(too_large)?;
    Ok(bytes)
}

/// The ordinary files, relative to the folder. No link is followed.
fn files_under(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let (mut found, mut pending, mut count) = (Vec::new(), vec![PathBuf::new()], 0);
    while let Some(inner) = pending.pop() {
        for entry in fs::read_dir(folder.join(&inner))? {
            let entry = entry?;
            let (path, kind) = (inner.join(entry.file_name()), entry.file_type()?);
            count += 1;
            if count > MOST_ENTRIES {
                return Err(too_large());
            } else if is_litter(&path) {
                continue;
            } else if kind.is_dir() {
                pending.push(path);
            } else if kind.is_file() {
                found.push(path);
            }
        }
    }
    found.sort();
    Ok(found)
}
