//! Completes the name of a library, for an editor.

use std::path::PathBuf;

use super::Libraries;
use crate::facts::{Kind, PROBE};
use crate::scheme::catalogue::built_in::{srfi_numbers, standard_libraries};
use crate::scheme::catalogue::name::LibraryName;
use crate::scheme::compilation::Compilation;
use crate::scheme::syntax::Syntax;

impl Libraries {
    /// If the set is the probe, offers whole names. If its last part is, offers the parts that fit there.
    pub fn offer(&mut self, cx: &mut Compilation, set: &Syntax) {
        if cx.session.facts.is_none() {
            return;
        }
        let parts = LibraryName::parse(set).map_or_else(Vec::new, |it| it.parts);
        let given =
            self.iter().map(|it| it.1.name.to_string()).filter(|it| !it.starts_with("(letstar "));
        let mut offered = Vec::from_iter(
            given
                .chain(standard_libraries())
                .chain(srfi_numbers().map(|it| format!("(srfi {it})"))),
        );
        if let Some(at) = parts.iter().position(|it| it == PROBE) {
            let next = |name: &String| {
                let mut own = name[1..name.len() - 1].split(' ');
                own.by_ref().take(at).eq(&parts[..at]).then(|| own.next().map(str::to_owned))?
            };
            offered = offered.iter().filter_map(next).collect();
            for root in cx.session.folders.iter().chain(&cx.session.settings().search_path) {
                let folder = root.join(PathBuf::from_iter(&parts[..at]));
                let has_libraries = |name: &String| {
                    cx.session
                        .loader
                        .list(&folder.join(name))
                        .iter()
                        .any(|it| it.ends_with(".sld") || it.ends_with(".sls"))
                };
                for name in cx.session.loader.list(&folder) {
                    offered.extend(
                        name.strip_suffix(".sld")
                            .or(name.strip_suffix(".sls"))
                            .map(str::to_owned)
                            .or(Some(name).filter(has_libraries)),
                    );
                }
            }
        } else if !set.is_named(PROBE) {
            return;
        }
        cx.session
            .names()
            .into_iter()
            .for_each(|names| offered.iter().for_each(|it| names.offer(it, Kind::Module, "")));
    }
}
