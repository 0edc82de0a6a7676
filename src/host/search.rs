//! Lets a host find its own libraries in the folders where letstar seeks the program's.

use std::path::{PathBuf, absolute};
use std::process::Command;

use super::{Host, Installed};
use crate::core::{Expr, ExprKind, HostValue, Program, Statement};
use crate::sexp::Datum;

impl Installed {
    pub fn searching<'p>(self, folders: impl Iterator<Item = &'p PathBuf>) -> Self {
        let search = folders.filter_map(|it| absolute(PathBuf::from(".").join(it)).ok()).collect();
        Installed { search, ..self }
    }

    /// The folders come after the host's own, so that no file there can replace a part of it.
    pub(super) fn searching_command(&self) -> Command {
        let mut command = Command::new(&self.program);
        let (variable, own) = match self.host {
            Host::Chez => ("CHEZSCHEMELIBDIRS", "."),
            Host::Racket => ("PLTCOLLECTS", ""),
            Host::Guile => ("GUILE_LOAD_PATH", "..."),
        };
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
    program.statements.iter_mut().filter_map(Statement::expr_mut).for_each(|it| locate(it, search));
}

fn locate(expr: &mut Expr, search: &[PathBuf]) {
    let ExprKind::Global(global) = &mut expr.kind else {
        return expr.for_each_child_mut(|child| locate(child, search));
    };
    let Some(HostValue { library, name }) = HostValue::of(*global) else { return };
    let file = match library.as_tagged() {
        Some(("file", [file])) => file,
        _ => &library,
    };
    if let Datum::String(file) = file
        && let Some(path) = search.iter().map(|it| it.join(&**file)).find(|it| it.is_file())
    {
        let library = Datum::tagged("file", [Datum::String(path.to_string_lossy().into())]);
        *global = HostValue { library, name }.global();
    }
}
