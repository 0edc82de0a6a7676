//! Writes the files of one run into its scratch folder, and tells the host where they are.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::Installed;
use super::cache::{Cache, Entry};
use crate::core::{ExprKind, Program};
use crate::emit::{Layout, Style, SupportFile, Target, emit};

/// The host gives this extension to its compiled code, once that is whole.
const COMPILED: &str = "compiled";

/// Support code that the host may compile as it runs.
pub struct Compiling<'c> {
    entry: Entry<'c>,
    restored: Option<PathBuf>,
}

impl Installed {
    /// With a cache, the support code and others' libraries are a file apart, which is compiled once.
    pub(super) fn write_files<'c>(
        &self,
        program: Program,
        layout: Layout,
        cache: Option<&'c Cache>,
        folder: &Path,
        command: &mut Command,
    ) -> io::Result<Option<Compiling<'c>>> {
        let [file, support] =
            ["program", "support"].map(|it| folder.join(it).with_extension(self.host.extension));
        let caching = cache
            .zip(self.host.support_loader)
            .zip(support.to_str())
            .filter(|_| may_be_split(&program));
        let style = Style {
            target: Target::of_host(self.host.system),
            layout,
            reports_faults: true,
            support: caching
                .map(|(_, path)| SupportFile { absolute: path.to_owned(), relative: None }),
            ..Style::default()
        };
        let emitted = emit(program, &style);
        let (mut launcher, mut support_text) =
            (self.host.launcher.concat(), emitted.support.unwrap_or_default());
        let loader_text = caching.map_or("", |((_, text), _)| text);
        command.env("LETSTAR_PROGRAM", &file);
        if self.host.runs_script {
            if caching.is_some() {
                support_text
                    .insert_str(0, &std::mem::replace(&mut launcher, loader_text.to_owned()));
            }
            fs::write(&file, [&launcher, &emitted.text, "(launcher:finish)"].concat())?;
            command.arg(&file);
        } else {
            fs::write(&file, emitted.text)?;
            command.arg([loader_text, &launcher].concat());
        }
        let Some(((cache, _), _)) = caching else { return Ok(None) };
        fs::write(&support, &support_text)?;
        command.env("LETSTAR_SUPPORT", &support);
        let entry = cache.entry(&self.program, &[loader_text, &support_text].concat());
        Ok(Some(Compiling { restored: entry.restore(folder), entry }))
    }
}

impl Compiling<'_> {
    /// Caches whatever the host has compiled.
    pub fn finish(self, folder: &Path) {
        let mut files = fs::read_dir(folder).into_iter().flatten().flatten().map(|it| it.path());
        let is_new = |file: &PathBuf| {
            file.extension().is_some_and(|it| it == COMPILED)
                && self.restored.as_ref() != Some(file)
        };
        if let Some(file) = files.find(is_new) {
            // The cache is never needed.
            let _ = self.entry.keep(&file);
        }
    }
}

/// `-O` wants the host to see everything at once, and a host's own library may change between runs.
fn may_be_split(program: &Program) -> bool {
    let mut uses_host = false;
    for statement in &program.statements {
        statement.walk(&mut |expr| uses_host |= matches!(expr.kind, ExprKind::Host(_)));
    }
    !program.is_optimised && !uses_host
}
