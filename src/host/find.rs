//! Looks for a host's program.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::{Host, Installed};

struct Description {
    title: &'static str,
    variable: &'static str,
    programs: &'static [&'static str],
    debian_package: &'static str,
    homebrew_package: &'static str,
}

fn describe(host: Host) -> Description {
    match host {
        Host::Chez => Description {
            title: "Chez Scheme",
            variable: "LETSTAR_CHEZ",
            programs: &["chezscheme", "chez", "scheme"],
            debian_package: "chezscheme",
            homebrew_package: "chezscheme",
        },
        Host::Racket => Description {
            title: "Racket",
            variable: "LETSTAR_RACKET",
            programs: &["racket"],
            debian_package: "racket",
            homebrew_package: "minimal-racket",
        },
        Host::Guile => Description {
            title: "Guile",
            variable: "LETSTAR_GUILE",
            programs: &["guile-3.0", "guile3", "guile"],
            debian_package: "guile-3.0",
            homebrew_package: "guile",
        },
    }
}

/// The error says how to install it.
pub fn find(host: Host) -> Result<Installed, String> {
    look_for(host)?.ok_or_else(|| {
        let Description { title, variable, debian_package, homebrew_package, .. } = describe(host);
        format!(
            "{title} is not installed\n\
             Install it with `sudo apt install {debian_package}` or `brew install \
             {homebrew_package}`,\n\
             or set {variable} to its program. `--scheme builtin` needs nothing installed."
        )
    })
}

/// The first host that is installed. The error is for a `LETSTAR_*` variable that names nothing.
pub fn find_any() -> Result<Option<Installed>, String> {
    let hosts = [Host::Chez, Host::Racket, Host::Guile];
    hosts.into_iter().find_map(|host| look_for(host).transpose()).transpose()
}

fn look_for(host: Host) -> Result<Option<Installed>, String> {
    let Description { title, variable, programs, debian_package, .. } = describe(host);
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
        return Ok(Some(Installed { host, program }));
    }
    let found = programs.iter().find_map(|&name| {
        candidates(Path::new(name)).find(|program| name != "scheme" || is_chez(program))
    });
    Ok(found.map(|program| Installed { host, program }))
}

/// The programs that a shell could mean by a name, best first.
fn candidates(name: &Path) -> impl Iterator<Item = PathBuf> {
    which::which_all(name.to_owned()).into_iter().flatten()
}

/// `scheme` may be MIT's. Only Chez answers `--version` with a bare number.
fn is_chez(program: &Path) -> bool {
    Command::new(program).arg("--version").stdin(Stdio::null()).output().is_ok_and(|output| {
        let answer = [output.stdout, output.stderr].concat();
        output.status.success() && answer.first().is_some_and(u8::is_ascii_digit)
    })
}
