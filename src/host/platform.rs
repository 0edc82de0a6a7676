//! What operating systems do differently. These are plain functions, so any system can test them.

use std::ffi::OsString;
use std::io;
use std::path::PathBuf;

use crate::core::System;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Platform {
    Windows,
    MacOs,
    OtherUnix,
}

impl Platform {
    pub const THIS: Platform = match (cfg!(windows), cfg!(target_os = "macos")) {
        (true, _) => Platform::Windows,
        (_, true) => Platform::MacOs,
        _ => Platform::OtherUnix,
    };

    /// `variable` reads the environment.
    pub fn cache_folder(self, variable: impl Fn(&str) -> Option<OsString>) -> Option<PathBuf> {
        let folder = |name| variable(name).map(PathBuf::from).filter(|it| it.is_absolute());
        let base = folder("XDG_CACHE_HOME").or_else(|| match self {
            Platform::Windows => folder("LOCALAPPDATA"),
            Platform::MacOs => Some(folder("HOME")?.join("Library/Caches")),
            Platform::OtherUnix => Some(folder("HOME")?.join(".cache")),
        });
        Some(base?.join("letstar").join("compiled"))
    }

    /// The folders that hold applications, whose installers do not put them on the path.
    pub fn application_folders(self, variable: impl Fn(&str) -> Option<OsString>) -> Vec<PathBuf> {
        match self {
            Platform::Windows => Vec::from_iter(
                ["ProgramFiles", "ProgramFiles(x86)"]
                    .into_iter()
                    .filter_map(variable)
                    .map(PathBuf::from),
            ),
            Platform::MacOs => vec!["/Applications".into()],
            Platform::OtherUnix => Vec::new(),
        }
    }

    /// Where a host's program may be among `applications`, the newest version first.
    pub fn installed_programs(self, host: System, applications: &[PathBuf]) -> Vec<PathBuf> {
        let (prefix, programs): (&str, &[&str]) = match (self, host) {
            (Platform::Windows, System::Chez) => (
                "Chez Scheme",
                &[
                    "bin/ta6nt/scheme.exe",
                    "bin/tarm64nt/scheme.exe",
                    "bin/a6nt/scheme.exe",
                    "bin/ti3nt/scheme.exe",
                ],
            ),
            (Platform::Windows, System::Racket) => ("Racket", &["Racket.exe"]),
            (Platform::MacOs, System::Racket) => ("Racket", &["bin/racket"]),
            _ => return Vec::new(),
        };
        let entries = applications.iter().flat_map(std::fs::read_dir).flatten().flatten();
        let mut folders = Vec::from_iter(entries.filter_map(|entry| {
            let version = entry.file_name().to_str()?.strip_prefix(prefix)?.to_owned();
            let numbers = version
                .split(|c: char| !c.is_ascii_digit())
                .filter_map(|it| it.parse::<u32>().ok());
            Some((Vec::from_iter(numbers), entry.path()))
        }));
        folders.sort();
        let all =
            folders.iter().rev().flat_map(|(_, folder)| programs.iter().map(|it| folder.join(it)));
        all.filter(|it| it.is_file()).collect()
    }

    /// Whether letstar can ask a child to stop. On Windows only the console can, so a child is killed at once.
    pub fn can_interrupt(self) -> bool {
        self != Platform::Windows
    }

    /// Whether a file could not be replaced because another program has it open.
    pub fn is_held_open(self, error: &io::Error) -> bool {
        const ACCESS_DENIED: i32 = 5;
        const SHARING_VIOLATION: i32 = 32;
        self == Platform::Windows
            && matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION))
    }

    /// A canonical path as hosts and people write it. On Windows it starts with `\\?\`.
    pub fn plain_path(self, path: PathBuf) -> PathBuf {
        match path.to_str().and_then(|it| it.strip_prefix(r"\\?\")) {
            Some(rest) if self == Platform::Windows => rest
                .strip_prefix(r"UNC\")
                .map_or_else(|| rest.into(), |share| format!(r"\\{share}").into()),
            _ => path,
        }
    }

    /// With what to install a host that is missing.
    pub fn how_to_install(self, debian_package: &str, homebrew_package: &str) -> String {
        match self {
            Platform::Windows => "its own installer".to_owned(),
            _ => {
                format!("`sudo apt install {debian_package}` or `brew install {homebrew_package}`")
            }
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn each_system_has_its_own_cache_folder() {
        let variable = |name: &str| match name {
            "HOME" => Some("/home".into()),
            "LOCALAPPDATA" => Some("/local".into()),
            _ => Some("not/absolute".into()),
        };
        for (platform, folder) in [
            (Platform::Windows, "/local"),
            (Platform::MacOs, "/home/Library/Caches"),
            (Platform::OtherUnix, "/home/.cache"),
        ] {
            assert_eq!(
                platform.cache_folder(variable),
                Some(format!("{folder}/letstar/compiled").into())
            );
            assert_eq!(platform.cache_folder(|_| None), None);
        }
    }

    #[test]
    fn only_windows_has_verbatim_paths_and_files_that_are_held_open() {
        for (canonical, plain) in
            [(r"\\?\C:\a", r"C:\a"), (r"\\?\UNC\host\a", r"\\host\a"), (r"C:\a", r"C:\a")]
        {
            assert_eq!(Platform::Windows.plain_path(canonical.into()), PathBuf::from(plain));
            assert_eq!(Platform::MacOs.plain_path(canonical.into()), PathBuf::from(canonical));
        }
        let error = io::Error::from_raw_os_error(32);
        assert!(
            Platform::Windows.is_held_open(&error) && !Platform::OtherUnix.is_held_open(&error)
        );
    }

    #[test]
    fn hosts_are_found_where_their_installers_put_them() {
        let root = tempfile::tempdir().unwrap();
        let [old, new, windows, mac] = [
            "Chez Scheme 9.5.8/bin/ta6nt/scheme.exe",
            "Chez Scheme 10.1.0/bin/a6nt/scheme.exe",
            "Racket/Racket.exe",
            "Racket v8.15/bin/racket",
        ]
        .map(|it| root.path().join(it));
        for file in [&old, &new, &windows, &mac] {
            std::fs::create_dir_all(file.parent().unwrap()).unwrap();
            std::fs::write(file, "").unwrap();
        }
        let folders = Platform::Windows
            .application_folders(|name| (name == "ProgramFiles").then(|| root.path().into()));
        assert_eq!(Platform::Windows.installed_programs(System::Chez, &folders), [new, old]);
        assert_eq!(Platform::Windows.installed_programs(System::Racket, &folders), [windows]);
        assert_eq!(Platform::MacOs.installed_programs(System::Racket, &folders), [mac]);
        assert!(Platform::OtherUnix.installed_programs(System::Racket, &folders).is_empty());
    }
}
