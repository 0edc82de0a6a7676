//! Records, for `explain`, what erasure will leave no trace of.

use rustc_hash::{FxHashMap, FxHashSet};

use super::top_level::Sort;
use super::{Checker, dotted};
use crate::base::{Symbol, deeper};
use crate::facts::{Fact, ModuleFacts};
use crate::source::Span;
use crate::typed::erase::layout;
use crate::typed::syntax::tree::{Body, Item, Module};
use crate::typed::types::{
    MemberKind, Namespace, Printer, Signature, SignaturePrinter, Type, Types,
};

#[derive(Default)]
pub(super) struct Recorder {
    modules: Vec<ModuleFacts>,
    /// The positions in `modules` of those that are being checked, outermost first.
    open: Vec<usize>,
    packs: Vec<ModuleFacts>,
    types: Vec<(Span, Type)>,
    /// The interface of each module, by the place of its name.
    pub(super) interfaces: FxHashMap<Span, Signature>,
}

/// How an offered signature differs from the narrower one that it is seen through.
#[derive(Default)]
struct Difference {
    kept: Vec<String>,
    lost: Vec<String>,
    /// Each type that becomes opaque, and what it is.
    concealed: Vec<(String, Type)>,
    seen: FxHashSet<(usize, usize)>,
}

impl Checker<'_> {
    pub(super) fn record_type(&mut self, span: Span, ty: Type) {
        if let Some(recorder) = self.recorder.as_mut().filter(|_| !span.is_none()) {
            recorder.types.push((span, ty));
        }
    }

    /// What a name means here, without counting as a use of it.
    pub(super) fn visible(&self, namespace: Namespace, name: Symbol) -> Option<MemberKind> {
        visible(self.scope, self.top_level, self.place, namespace, name)
    }

    pub(super) fn start_facts(&mut self, module: &Module) {
        if let Some(recorder) = &mut self.recorder {
            recorder.open.push(recorder.modules.len());
            let name = dotted(&self.enclosing.module);
            recorder.modules.push(ModuleFacts { name, span: module.span, ..<_>::default() });
        }
    }

    fn add_fact(&mut self, topic: &'static str, text: String) {
        if let Some(Recorder { modules, open, .. }) = &mut self.recorder
            && let Some(&current) = open.last()
            && !text.is_empty()
        {
            modules[current].facts.push(Fact { topic, text });
        }
    }

    pub(super) fn record_argument(
        &mut self,
        [operator, operand]: [&Body; 2],
        parameter: Symbol,
        found: &Signature,
        wanted: &Signature,
    ) {
        if self.recorder.is_none() {
            return;
        }
        let difference = Difference::between(found, wanted, self.types);
        let mut passed = difference.kept;
        let mut printer = Printer::new(self.types);
        passed.extend(
            difference
                .concealed
                .iter()
                .map(|(name, ty)| format!("type {name} = {}", printer.show(*ty))),
        );
        let passed = if passed.is_empty() { "nothing".to_owned() } else { listed(passed) };
        self.add_fact("passes", format!("{operand} to {operator} as {parameter}: {passed}"));
        if !difference.lost.is_empty() {
            self.add_fact("drops", format!("from {operand}: {}", listed(difference.lost)));
        }
    }

    pub(super) fn record_layout(&mut self, packed: &Signature, span: Span) {
        if let Some(recorder) = &mut self.recorder {
            let slots = layout(packed).into_iter().map(|(name, _)| name);
            let text = format!("#(module {})", Vec::from_iter(slots).join(" "));
            let facts = vec![Fact { topic: "layout", text }];
            let module = ModuleFacts { name: "pack".to_owned(), span, facts, ..<_>::default() };
            recorder.packs.push(module);
        }
    }

    pub(super) fn finish_facts(
        &mut self,
        found: &Signature,
        declared: &Signature,
        is_written: bool,
    ) {
        if self.recorder.is_none() {
            return;
        }
        let syntax = self.syntax();
        let outside =
            |namespace, name| visible(self.scope, self.top_level, self.place, namespace, name);
        let inferred = SignaturePrinter::for_pasting(self.types, syntax, &outside).show(found);
        if is_written {
            let interface = SignaturePrinter::brief(self.types, syntax).show(declared);
            self.add_fact("declared", interface);
        }
        let difference = Difference::between(found, declared, self.types);
        self.add_fact("hides", listed(difference.lost));
        for (name, ty) in difference.concealed.into_iter().take(LISTED) {
            self.add_fact("opaque", format!("{name} is {}", self.show(ty)));
        }
        let needs = if self.enclosing.module.len() == 1 { self.dependencies.needs() } else { &[] };
        let uses = self.spans_of(needs);
        if let Some(Recorder { modules, open, .. }) = &mut self.recorder
            && let Some(current) = open.pop()
        {
            modules[current].facts.sort_by_key(|fact| fact.topic != "declared");
            modules[current].inferred_interface = Some(inferred);
            modules[current].uses = uses;
        }
    }

    fn spans_of(&self, needs: &[(usize, Span)]) -> Vec<Span> {
        let providers = needs
            .iter()
            .filter(|it| matches!(self.top_level.item(it.0), Item::Module(_)))
            .map(|&(it, _)| self.top_level.identity(it).implementation.unwrap_or(it));
        let spans = providers.filter_map(|entry| Some(self.top_level.module(entry)?.span));
        spans.filter(|&span| !span.is_none() && !self.session.sources.is_built_in(span)).collect()
    }

    /// Adds the declared modules, and prints the types now that all is known of them.
    pub(super) fn publish_facts(&mut self) {
        self.record_outline();
        let Some(Recorder { mut modules, packs, types, .. }) = self.recorder.take() else { return };
        modules.extend(packs);
        for (index, entry) in self.top_level.entries.iter().enumerate() {
            if let (Some(module @ Module { body: None, .. }), Some(handle)) =
                (self.top_level.module(index), entry.handle.get())
                && !module.span.is_none()
            {
                let syntax = self.top_level.parts[entry.part].file.syntax;
                let text = SignaturePrinter::brief(self.types, syntax).show(&handle.signature);
                let (name, facts) =
                    (module.name.to_string(), vec![Fact { topic: "declared", text }]);
                modules.push(ModuleFacts { name, span: module.span, facts, ..<_>::default() });
            }
        }
        modules.retain(|module| !self.session.sources.is_built_in(module.span));
        modules.sort_by_key(|module| module.span.start);
        let types: Vec<_> = types.into_iter().map(|(span, ty)| (span, self.show(ty))).collect();
        if let Some(facts) = &mut self.session.facts {
            facts.modules.extend(modules);
            facts.types.extend(types);
        }
    }
}

fn visible(
    scope: &super::Scope,
    top_level: &super::TopLevel,
    place: super::Place,
    namespace: Namespace,
    name: Symbol,
) -> Option<MemberKind> {
    scope.get(namespace, name).map(|meaning| meaning.kind()).or_else(|| {
        let sort = Sort::holding(namespace);
        let signature = &top_level.handle(top_level.find(sort, name, place)?)?.signature;
        Some(if sort == Sort::Interface {
            MemberKind::Interface(Type::ERROR)
        } else if sort == Sort::Module {
            MemberKind::Module(signature.clone())
        } else {
            signature.member(namespace, name)?.kind.clone()
        })
    })
}

/// How many names one fact lists.
const LISTED: usize = 50;

fn listed(mut names: Vec<String>) -> String {
    if names.len() > LISTED {
        let more = names.drain(LISTED..).count();
        names.push(format!("and {more} more"));
    }
    names.join(", ")
}

impl Difference {
    fn between(found: &Signature, wanted: &Signature, types: &Types) -> Self {
        let mut difference = Difference::default();
        difference.add(found, wanted, "", types);
        difference
    }

    fn add(&mut self, found: &Signature, wanted: &Signature, prefix: &str, types: &Types) {
        if let (Signature::Procedure(found), Signature::Procedure(wanted)) = (found, wanted) {
            self.kept.push(format!("{prefix}(a module procedure)"));
            if self.seen.insert((found.result.address(), wanted.result.address())) {
                let kept = self.kept.len();
                deeper(|| self.add(&found.result, &wanted.result, prefix, types));
                self.kept.truncate(kept);
            }
            return;
        }
        for member in found.as_members().iter().flat_map(|members| members.iter()) {
            let name = format!("{prefix}{}", member.name);
            let namespace = member.kind.namespace();
            match wanted.member(namespace, member.name).map(|it| &it.kind) {
                None if namespace == Namespace::Value => self.lost.push(name),
                None => self.lost.push(format!("{namespace} {name}")),
                Some(MemberKind::Value(_) | MemberKind::Exception(_)) => self.kept.push(name),
                Some(
                    MemberKind::Transparent(_)
                    | MemberKind::Constructor(_)
                    | MemberKind::Interface(_),
                ) => {}
                Some(MemberKind::Opaque(ty))
                    if wanted
                        .as_members()
                        .is_some_and(|it| it.variant_of(*ty, types).is_some()) => {}
                Some(MemberKind::Opaque(_)) => self.concealed.push((name, member.kind.ty())),
                Some(MemberKind::Module(inner)) => {
                    deeper(|| self.add(member.kind.signature(), inner, &format!("{name}."), types));
                }
            }
        }
    }
}
