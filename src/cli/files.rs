//! Reads input files, and writes output files whole or not at all.

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};

use crate::driver::{Refusal, is_source};
use crate::emit::is_support_code;
use crate::host::Platform;
use crate::source::{Loader, Sources, reason};

pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// The file system, with `-` for standard input.
pub struct Disk;

impl Loader for Disk {
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        read_bytes(path)
    }

    fn is_file(&self, path: &Path) -> bool {
        path.is_file()
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        let entries = fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
        entries.filter_map(|it| it.file_name().into_string().ok()).collect()
    }

    fn is_same(&self, one: &Path, other: &Path) -> bool {
        is_same_file(one, other)
    }
}

pub fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    // One byte past the limit is enough to refuse an endless stream.
    let limit = Sources::MAX_BYTES as u64 + 1;
    let mut bytes = Vec::new();
    if is_standard_stream(path) {
        io::stdin().take(limit).read_to_end(&mut bytes)?;
    } else {
        let file = fs::File::open(path)?;
        bytes.reserve(file.metadata()?.len().min(limit) as usize + 1);
        file.take(limit).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

/// Neither need exist yet.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    let named = |path: &Path| {
        let last_link = || Some(resolved(&final_target(path).ok()??));
        fs::canonicalize(path).ok().or_else(last_link).unwrap_or_else(|| resolved(path))
    };
    !is_standard_stream(one) && !is_standard_stream(other) && named(one) == named(other)
}

fn is_standard_input(path: &Path) -> bool {
    let handles = same_file::Handle::stdin().ok().zip(same_file::Handle::from_path(path).ok());
    handles.is_some_and(|(input, file)| input == file)
}

/// For the file of `--support`, whose name may be a source's.
pub fn refuse_to_replace_with_support(output: &Path) -> Result<(), Refusal> {
    let is_ours = output.is_file()
        && read_bytes(output).is_ok_and(|it| is_support_code(&String::from_utf8_lossy(&it)));
    if is_ours { Ok(()) } else { refuse_to_replace_source(output) }
}

/// For an output that is not Scheme.
pub fn refuse_to_replace_source(output: &Path) -> Result<(), Refusal> {
    let is_replaced = !is_standard_stream(output)
        && output.is_file()
        && matches!(final_target(output), Ok(Some(_)));
    match is_replaced
        && read_bytes(output).is_ok_and(|bytes| is_source(&output.to_string_lossy(), &bytes))
    {
        true => Err(Refusal::Usage(format!(
            "writing {} would overwrite a source file; choose another name",
            output.display()
        ))),
        false => Ok(()),
    }
}

fn refuse_to_overwrite(outputs: &[(&Path, String)], inputs: &[PathBuf]) -> Result<(), Refusal> {
    for (index, (output, _)) in outputs.iter().enumerate() {
        let name = output.display();
        let is_replaced = |input: &&PathBuf| match is_standard_stream(input) {
            true => output.is_file() && is_standard_input(output),
            false => input.is_file() && is_same_file(output, input),
        };
        if let Some(input) = inputs.iter().find(is_replaced) {
            let input = input.display();
            return Err(Refusal::Usage(format!(
                "writing {name} would overwrite the input {input}; choose another name"
            )));
        } else if outputs[..index]
            .iter()
            .any(|(other, _)| other == output || is_same_file(output, other))
        {
            return Err(Refusal::Usage(format!(
                "each output needs a file of its own, and two are to go to {name}"
            )));
        }
    }
    Ok(())
}

/// Writes to standard output. A reader that has gone away, as `head` does, is no fault.
pub fn print(text: &str) -> Result<(), Refusal> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(failure("write", Path::new("standard output"), &error))
        }
        _ => Ok(()),
    }
}

/// Writes each text to its path. No file is replaced until every other output has been written: a
/// stream in full, and a file beside the one that it replaces.
pub fn write(outputs: &[(&Path, String)], inputs: &[PathBuf]) -> Result<(), Refusal> {
    refuse_to_overwrite(outputs, inputs)?;
    let (mut files, mut streams) = (Vec::new(), Vec::new());
    for (path, text) in outputs {
        match stage(path, text).map_err(|it| failure("write", path, &it))? {
            Some(staged) => files.push((path, staged)),
            None => streams.push((path, text)),
        }
    }
    for (path, text) in streams {
        if is_standard_stream(path) {
            print(text)?;
        } else {
            let stream = fs::OpenOptions::new().append(true).open(path);
            stream
                .and_then(|mut it| it.write_all(text.as_bytes()))
                .map_err(|it| failure("write", path, &it))?;
        }
    }
    for (path, (file, target)) in files {
        file.persist(target).map_err(|it| match Platform::THIS.is_held_open(&it.error) {
            true => Refusal::Usage(format!(
                "cannot replace {}: it is read-only, or another program has it open",
                path.display()
            )),
            false => failure("write", path, &it.error),
        })?;
    }
    Ok(())
}

/// A temporary file with the text, and the file that it is to replace. Nothing for a stream.
fn stage(path: &Path, text: &str) -> io::Result<Option<(NamedTempFile, PathBuf)>> {
    let existing = fs::metadata(path).ok();
    match &existing {
        _ if is_standard_stream(path) => return Ok(None),
        Some(metadata) if metadata.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        // Only the last step would find these out, and by then another output may have been replaced.
        None if path.as_os_str().to_string_lossy().ends_with(std::path::is_separator) => {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        None => {
            if let Err(error) = fs::symlink_metadata(path)
                && error.kind() != io::ErrorKind::NotFound
            {
                return Err(error);
            }
        }
        Some(metadata) if !metadata.is_file() => return Ok(None),
        _ => {}
    }
    let Some(target) = final_target(path)? else { return Ok(None) };
    let folder = target.parent().unwrap_or(Path::new("."));
    // Made in the ordinary way, so that it has the permissions of any new file.
    let mut file =
        Builder::new().prefix(".letstar").make_in(folder, |it| fs::File::create_new(it))?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.as_file_mut().write_all(text.as_bytes())?;
    Ok(Some((file, target)))
}

/// A symbolic link stays, and the file that it names is replaced or made. Nothing, if the path
/// leads through one of the names that systems have for a stream that is open already.
fn final_target(path: &Path) -> io::Result<Option<PathBuf>> {
    const MOST_LINKS: usize = 40;
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let folder = fs::canonicalize(path.parent().unwrap_or(&path))?;
        if cfg!(unix) && (folder == Path::new("/dev/fd") || folder.starts_with("/proc")) {
            return Ok(None);
        }
        match fs::read_link(&path) {
            Ok(named) => path = folder.join(named),
            Err(_) => return Ok(Some(path)),
        }
    }
    Err(io::Error::other("its links form a cycle"))
}

fn failure(verb: &str, path: &Path, error: &io::Error) -> Refusal {
    Refusal::Usage(format!("cannot {verb} {}: {}", path.display(), reason(error)))
}

/// The URL of a file, for a document that is itself the file `from`.
pub fn relative_url(file: &Path, from: &Path) -> String {
    const ESCAPED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_').remove(b'~');
    let parts = relative_path(file, from);
    let parts = parts.iter().map(|it| percent_encode(it.as_encoded_bytes(), ESCAPED).to_string());
    Vec::from_iter(parts).join("/")
}

/// The way to a file from the folder of another.
pub fn relative_path(file: &Path, from: &Path) -> PathBuf {
    let [file, from] = [file, from].map(resolved);
    let folder = from.parent().unwrap_or(&from);
    let shared = folder.iter().zip(&file).take_while(|(a, b)| a == b).count();
    folder.iter().skip(shared).map(|_| "..".as_ref()).chain(file.iter().skip(shared)).collect()
}

/// The whole path of a file that need not exist yet.
pub fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or(path.to_owned());
    let folder =
        path.parent().and_then(|it| it.canonicalize().ok()).map(|it| Platform::THIS.plain_path(it));
    folder.zip(path.file_name()).map_or(path.clone(), |(folder, name)| folder.join(name))
}

/// The files under a folder, in the order of their names, without hidden ones. Links to folders are
/// not followed, since they may form a cycle.
pub fn under(folder: &Path) -> Result<Vec<PathBuf>, Refusal> {
    let (mut found, mut pending) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(folder) = pending.pop() {
        let entries = fs::read_dir(&folder).map_err(|it| failure("read", &folder, &it))?.flatten();
        for entry in entries.filter(|it| !it.file_name().as_encoded_bytes().starts_with(b".")) {
            if entry.file_type().is_ok_and(|it| it.is_dir()) {
                pending.push(entry.path());
            } else if entry.path().is_file() {
                found.push(entry.path());
            }
        }
    }
    found.sort();
    Ok(found)
}

pub fn make_folder_for(output: &Path) -> Result<(), Refusal> {
    let folder = output.parent().unwrap_or(Path::new(""));
    fs::create_dir_all(folder).map_err(|it| failure("write", output, &it))
}
