//! Looks for a host's program.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::platform::Platform;
use super::{HOSTS, Host, Installed};
use crate::core::System;

/// The error says how to install it.
pub fn find(host: &'static Host) -> Result<Installed, String> {
    look_for(host)?.or_else(|| last_resort().filter(|_| host.system == System::Chez)).ok_or_else(
        || {
            let passed_over = passed_over()
                .filter(|_| host.system == System::Guile)
                .map_or_else(String::new, |it| format!(": {it}"));
            let Host { title, variable, debian_package, homebrew_package, .. } = *host;
            let means = Platform::THIS.how_to_install(debian_package, homebrew_package);
            format!(
                "{title} is not installed{passed_over}\n\
             Install it with {means},\n\
             or set {variable} to its program. `--scheme builtin` needs nothing installed."
            )
        },
    )
}

/// The first host that is installed. The error is for a `LETSTAR_*` variable that names nothing.
pub fn find_any() -> Result<Option<Installed>, String> {
    let found = HOSTS.iter().find_map(|host| look_for(host).transpose()).transpose()?;
    Ok(found.or_else(last_resort))
}

/// Chez without its compiler.
fn last_resort() -> Option<Installed> {
    candidates(Path::new("petite")).next().map(|program| Installed {
        host: &HOSTS[0],
        program,
        search: Vec::new(),
    })
}

/// Why a Guile that is installed is not used.
pub fn passed_over() -> Option<String> {
    let old = candidates(Path::new("guile")).next().filter(|it| is_old_guile(it))?;
    Some(format!("{} is older than Guile 3, which letstar needs", old.display()))
}

fn look_for(host: &'static Host) -> Result<Option<Installed>, String> {
    let Host { title, variable, programs, debian_package, .. } = *host;
    if let Some(named) = env::var_os(variable).filter(|named| !named.is_empty()) {
        let named = PathBuf::from(named);
        let program = candidates(&named).next().ok_or_else(|| {
            format!(
                "{variable} names `{}`, which is not a program\n\
                 Set it to the program of {title}, or unset it. To install {title}: `sudo apt \
                 install {debian_package}`.",
                named.display()
            )
        })?;
        return Ok(Some(Installed { host, program, search: Vec::new() }));
    }
    let found = programs.iter().find_map(|&name| {
        candidates(Path::new(name)).find(|program| match name {
            "scheme" => is_chez(program),
            "guile" => !is_old_guile(program),
            _ => true,
        })
    });
    let found = found.or_else(|| {
        let applications = Platform::THIS.application_folders(|name| env::var_os(name));
        Platform::THIS.installed_programs(host.system, &applications).into_iter().next()
    });
    Ok(found.map(|program| Installed { host, program, search: Vec::new() }))
}

/// The programs that a shell could mean by a name, best first.
fn candidates(name: &Path) -> impl Iterator<Item = PathBuf> {
    which::which_all(name.to_owned()).into_iter().flatten()
}

/// `scheme` may be MIT's. Only Chez answers `--version` with a bare number.
fn is_chez(program: &Path) -> bool {
    version(program).starts_with(|c: char| c.is_ascii_digit())
}

fn is_old_guile(program: &Path) -> bool {
    let version = version(program);
    version.lines().take(1).any(|line| line.contains(" 2.") || line.contains(" 1."))
}

pub(super) fn version(program: &Path) -> String {
    let output = Command::new(program).arg("--version").stdin(Stdio::null()).output().ok();
    let answer = output.filter(|it| it.status.success()).map(|it| [it.stdout, it.stderr].concat());
    String::from_utf8_lossy(&answer.unwrap_or_default()).into()
}
