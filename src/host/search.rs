//! Lets a host find its own libraries in the folders where letstar seeks the program's.

use std::path::{PathBuf, absolute};
use std::process::Command;

use super::Installed;
use crate::core::{Expr, ExprKind, Program, Statement};
use crate::sexp::Datum;

impl Installed {
    pub fn searching<'p>(self, folders: impl Iterator<Item = &'p PathBuf>) -> Self {
        let search = folders.filter_map(|it| absolute(PathBuf::from(".").join(it)).ok()).collect();
        Installed { search, ..self }
    }

    /// The folders come after the host's own, so that no file there can replace a part of it.
    pub(super) fn searching_command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.args(self.host.flags).envs(self.host.environment.iter().copied());
        let [variable, own] = self.host.library_path;
        let given = std::env::var_os(variable).unwrap_or_default();
        let given = std::env::split_paths(&given)
            .map(|it| if it.as_os_str().is_empty() { own.into() } else { it });
        let all = given.chain(self.search.iter().cloned());
        if let Ok(all) = std::env::join_paths(all.filter(|it| std::env::join_paths([it]).is_ok())) {
            command.env(variable, all);
        }
        command
    }
}

/// Racket would seek `"util.rkt"` beside the file that it runs, which is a temporary one.
pub(super) fn locate_racket_files(program: &mut Program, search: &[PathBuf]) {
    Statement::walk_all_mut(&mut program.statements, &mut |expr| locate(expr, search));
}

fn locate(expr: &mut Expr, search: &[PathBuf]) {
    let ExprKind::Host(value) = &mut expr.kind else { return };
    let library = &mut value.library;
    let file = match library.as_tagged() {
        Some(("file", [file])) => file,
        _ => &*library,
    };
    if let Datum::String(file) = file
        && let Some(path) = search.iter().map(|it| it.join(&**file)).find(|it| it.is_file())
    {
        *library = Datum::tagged("file", [Datum::String(path.to_string_lossy().into())]);
    }
}
