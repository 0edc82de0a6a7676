//! Import sets: `only`, `except`, `prefix` and `rename`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::problems::LibraryProblem;
use crate::base::{Symbol, deeper};
use crate::scheme::catalogue::name::LibraryName;
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::flaws::Flaw;
use crate::scheme::env::Env;
use crate::scheme::ids::{HostLibraryId, ModuleId};
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::syntax::{Id, Syntax};
use crate::scheme::tables::modules::Title;
use crate::source::Span;

const KEYWORD: Keyword = Keyword::Import;

pub struct ImportSet {
    pub names: Vec<(Symbol, Meaning)>,
    pub library: Title,
    /// The library, if these are just its exports.
    pub all_of: Option<ModuleId>,
    /// If not, a fault or an absent fragment hides some of its names.
    pub is_whole: bool,
    /// Present for a library of a host's, whose names cannot be listed.
    pub of_host: Option<HostLibraryId>,
}

/// What the innermost part of a set is read by.
pub struct Innermost<'a> {
    /// Whether it may be a name, as in Chez's `import`.
    pub may_be_module: bool,
    pub read: &'a mut dyn FnMut(&mut Compilation, &Syntax) -> Option<ImportSet>,
}

impl ImportSet {
    pub fn new(library: Title, names: Vec<(Symbol, Meaning)>) -> Self {
        ImportSet { names, library, all_of: None, is_whole: true, of_host: None }
    }

    pub fn meanings(&self) -> FxHashMap<Symbol, Meaning> {
        self.names.iter().rev().copied().collect()
    }

    pub fn read(
        cx: &mut Compilation,
        form: &Syntax,
        env: Env,
        innermost: &mut Innermost,
    ) -> Option<Self> {
        let set = Self::read_any(cx, form, env, innermost)?;
        match set.of_host {
            Some(_) => cx.fail(LibraryProblem::WholeHostLibrary(form.clone()), env),
            None => Some(set),
        }
    }

    fn read_any(
        cx: &mut Compilation,
        form: &Syntax,
        env: Env,
        innermost: &mut Innermost,
    ) -> Option<Self> {
        let (word, Some([_, inner, operands @ ..])) = (form.word(), form.as_list()) else {
            return (innermost.read)(cx, form);
        };
        let mut set = match word {
            _ if inner.as_list().is_none() && !innermost.may_be_module => {
                return (innermost.read)(cx, form);
            }
            "for" => return deeper(|| Self::read_any(cx, inner, env, innermost)),
            "library" if operands.is_empty() => return (innermost.read)(cx, inner),
            "only" => deeper(|| Self::read_any(cx, inner, env, innermost))?,
            "except" | "prefix" | "rename" | "add-prefix" | "drop-prefix" | "alias" => {
                deeper(|| Self::read(cx, inner, env, innermost))?
            }
            _ => return (innermost.read)(cx, form),
        };
        set.all_of = None;
        match (word, operands) {
            ("drop-prefix", [prefix]) => {
                let prefix = cx.expect_name(KEYWORD, prefix, env)?.name;
                for (name, _) in &mut set.names {
                    match name.as_str().strip_prefix(prefix.as_str()) {
                        Some(rest) => *name = Symbol::new(rest),
                        None => {
                            return cx.malformed(
                                KEYWORD,
                                form.span,
                                Flaw::LacksPrefix(*name, prefix),
                                env,
                            );
                        }
                    }
                }
            }
            ("prefix" | "add-prefix", [prefix]) => {
                let prefix = cx.expect_name(KEYWORD, prefix, env)?.name;
                cx.spend(
                    set.names.iter().map(|it| it.0.as_str().len() + prefix.as_str().len()).sum(),
                    form.span,
                    env,
                )?;
                set.names
                    .iter_mut()
                    .for_each(|it| it.0 = Symbol::new(&format!("{prefix}{}", it.0)));
            }
            ("prefix" | "add-prefix" | "drop-prefix", _) => {
                return cx.malformed(KEYWORD, form.span, Flaw::Prefix, env);
            }
            ("rename" | "alias", _) => set.rename(cx, operands, word == "alias", env)?,
            _ => {
                let named = cx.expect_names(KEYWORD, operands, env)?;
                if let Some(host) = set.of_host.take() {
                    set.names = named
                        .iter()
                        .map(|it| (it.0.name, Meaning::Host(host, it.0.name)))
                        .collect();
                }
                set.require(cx, &named, env);
                let named = FxHashSet::from_iter(named.iter().map(|it| it.0.name));
                set.names.retain(|it| named.contains(&it.0) == (word == "only"));
            }
        }
        Some(set)
    }

    fn rename(
        &mut self,
        cx: &mut Compilation,
        pairs: &[Syntax],
        keeps_old: bool,
        env: Env,
    ) -> Option<()> {
        let (mut old, mut new, meanings) =
            (Vec::new(), FxHashMap::<Symbol, Vec<Symbol>>::default(), self.meanings());
        for pair in pairs {
            let Some(both @ [_, _]) = pair.as_list() else {
                return cx.malformed(KEYWORD, pair.span, Flaw::Renaming, env);
            };
            let both = cx.expect_names(KEYWORD, both, env)?;
            meanings
                .get(&both[0].0.name)
                .into_iter()
                .for_each(|&it| cx.record_meaning(both[1].1, it));
            old.push(both[0]);
            let kept = || Vec::from_iter(keeps_old.then_some(both[0].0.name));
            new.entry(both[0].0.name).or_insert_with(kept).push(both[1].0.name);
        }
        self.require(cx, &old, env);
        for (name, meaning) in std::mem::take(&mut self.names) {
            let names = new.get(&name).map_or(std::slice::from_ref(&name), Vec::as_slice);
            self.names.extend(names.iter().map(|&name| (name, meaning)));
        }
        Some(())
    }

    fn require(&mut self, cx: &mut Compilation, named: &[(Id, Span)], env: Env) {
        let (meanings, was_whole) = (self.meanings(), self.is_whole);
        for &(Id { name, .. }, span) in named {
            cx.offer_meanings(name, |_| self.names.clone());
            if let Some(&meaning) = meanings.get(&name) {
                cx.record_meaning(span, meaning);
            } else if was_whole {
                self.is_whole = false;
                cx.report(LibraryProblem::NotInSet(name, span, self), env);
            }
        }
    }
}

pub fn library_name(cx: &mut Compilation, form: &Syntax, env: Env) -> Option<LibraryName> {
    LibraryName::parse(form).or_else(|| cx.fail(LibraryProblem::NotAName(form.span), env))
}
