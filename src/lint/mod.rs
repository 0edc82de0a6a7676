//! Finds what a program never uses. In doubt it says nothing, so that no report is false.
//!
//! A macro can use a name where no expansion has shown it: in a rule that only a client will use,
//! or in a `cond-expand` clause for another system. So in Scheme any word of the same spelling counts
//! as a use, unless it is known to mean something else.

pub mod arity;
pub mod calls;
pub mod misfits;
pub mod protocols;
mod text;

use rustc_hash::{FxHashMap, FxHashSet};

use self::text::Text;
use crate::base::Symbol;
use crate::diagnostic::{Diagnostic, codes};
use crate::facts::{ImportSet, PrivateBinding, Suspects, Use};
use crate::session::Session;
use crate::source::{Sources, Span};

struct Linter<'f> {
    sources: &'f Sources,
    suspects: &'f Suspects,
    text: Text<'f>,
    uses: FxHashMap<Symbol, Vec<Use>>,
    /// The places of the names whose bindings are known.
    resolved: FxHashSet<Span>,
    /// The places of all import sets, in order.
    import_sets: Vec<Span>,
}

/// Adds the lints of a program that has been checked to its messages, in the order of the text.
pub fn lint(session: &mut Session) {
    let Some(facts) = &session.facts else { return };
    let (sources, suspects) = (&session.sources, &facts.suspects);
    let mut uses = FxHashMap::<Symbol, Vec<Use>>::default();
    facts.names.uses.iter().for_each(|it| uses.entry(it.name).or_default().push(*it));
    uses.values_mut().for_each(|all| all.sort_by_key(|it| it.binding));
    let resolved = facts.names.uses.iter().map(|it| it.span).collect();
    let mut import_sets = Vec::from_iter(suspects.imports.iter().map(|it| it.span));
    import_sets.sort();
    let linter =
        Linter { sources, suspects, text: Text::new(sources, facts), uses, resolved, import_sets };

    let is_own = |span| {
        !sources.is_built_in(span)
            && (session.settings().all_warnings || !session.is_from_search_path(span))
    };
    let mut found = suspects.findings.clone();
    found.extend(
        suspects
            .bindings
            .iter()
            .filter(|it| is_own(it.definition))
            .filter_map(|it| linter.unused_binding(it)),
    );
    found.extend(
        suspects
            .imports
            .iter()
            .filter(|it| is_own(it.span))
            .flat_map(|it| linter.unused_imports(it)),
    );
    found.extend(
        suspects.idle_opens.iter().map(|&(path, is_import)| linter.unused_open(path, is_import)),
    );
    found.retain(|it| !it.place().is_none() && is_own(it.place()));
    found.sort_by_key(|it| (it.place(), it.code.0));
    found.dedup_by_key(|it| (it.place(), it.code));
    found.into_iter().for_each(|it| session.diagnostics.push(it));
}

impl Linter<'_> {
    fn unused_binding(&self, binding: &PrivateBinding) -> Option<Diagnostic> {
        let &PrivateBinding { name, definition, .. } = binding;
        let mut first_tokens = self.text.tokens(definition).take(4);
        let place = first_tokens.find(|&it| self.sources.text(it) == name.as_str())?;
        if name.as_str().starts_with('_') || self.is_used(binding, place) {
            return None;
        }
        let warning = if binding.is_local {
            Diagnostic::warning(
                codes::UNUSED_VARIABLE,
                format!("the variable `{name}` is never used"),
            )
        } else {
            Diagnostic::warning(
                codes::UNUSED_DEFINITION,
                format!("`{name}` is private, and is never used"),
            )
        };
        let mut warning = warning.at(place, "");
        if binding.is_removable {
            warning = warning.help("remove it").mend(self.text.with_spaces(definition), "");
        }
        Some(warning.help(format!("to keep it, call it `_{name}`")).mend(place.before(), "_"))
    }

    fn is_used(&self, binding: &PrivateBinding, place: Span) -> bool {
        let &PrivateBinding { name, definition, .. } = binding;
        let namesakes = self.uses.get(&name).map_or(&[][..], Vec::as_slice);
        let own = &namesakes[namesakes.partition_point(|it| it.binding.start < definition.start)..];
        let own = || own.iter().take_while(|it| it.binding.start <= place.start);
        if own().any(|it| !definition.contains(it.span)) {
            return true;
        }
        let Some(region) = &binding.region else { return false };
        // A macro that is given the whole definition may use the very word that it binds.
        if own().filter(|it| it.span == place).count() > 1 {
            return true;
        }
        let Some(region) = self.text.whole(region) else { return true };
        let may_be_use = |it: &Span| {
            region.contains(*it) && !definition.contains(*it) && !self.resolved.contains(it)
        };
        self.text.places_of(name.as_str()).iter().any(may_be_use)
    }

    fn is_in_import(&self, word: Span) -> bool {
        let later = self.import_sets.partition_point(|it| it.start <= word.start);
        self.import_sets[..later].last().is_some_and(|it| it.contains(word))
    }

    /// The whole set, or else those of its names that an `only` lists.
    fn unused_imports(&self, set: &ImportSet) -> Vec<Diagnostic> {
        let Some(region) = self.text.whole(&set.region) else { return Vec::new() };
        let is_unused = |&&(name, _): &&(Symbol, Span)| {
            let may_be_use = |it: &Span| region.contains(*it) && !self.is_in_import(*it);
            !self.suspects.used_imports.contains(&(set.span, name))
                && !self.text.places_of(name.as_str()).iter().any(may_be_use)
        };
        let warning = |message: String, span| {
            let warning = Diagnostic::warning(codes::UNUSED_IMPORT, message).at(span, "");
            warning.help("remove it").mend(self.text.with_spaces(span), "")
        };
        // A library with no exports is imported for what it does.
        if !set.names.is_empty() && set.names.iter().all(|it| is_unused(&it)) {
            return vec![warning(
                format!("nothing is used from this import of `{}`", set.library),
                set.span,
            )];
        }
        let listed = set.names.iter().filter(|it| !it.1.is_none()).filter(is_unused);
        listed
            .map(|&(name, span)| warning(format!("`{name}` is imported, but never used"), span))
            .collect()
    }

    fn unused_open(&self, path: Span, is_import: bool) -> Diagnostic {
        let message = format!("no name comes from this `open` of `{}`", self.sources.text(path));
        let warning = Diagnostic::warning(codes::UNUSED_OPEN, message).at(path, "");
        let Some(word) = self.text.token_before(path).filter(|_| !is_import) else {
            return warning.help("`import` is enough");
        };
        let last = self.text.token_after(path).filter(|&it| self.sources.text(it) == "in");
        warning.help("remove it").mend(self.text.with_spaces(word.to(last.unwrap_or(path))), "")
    }
}
