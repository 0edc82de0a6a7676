//! Cuts the implementation of a divided program down to what it may contribute.

use rustc_hash::FxHashSet;

use crate::base::deeper;
use crate::diagnostic::Diagnostic;
use crate::session::{Division, Session, Side};
use crate::source::Span;
use crate::typed::check::top_level::Sort;
use crate::typed::stored::Outline;
use crate::typed::syntax::tree::{
    Binding, Body, BodyKind, Definition, Expr, ExprKind, Item, Module, Private, Recursive,
};
use crate::typed::{Content, Input};

/// `remarks` lose the syntax errors that lie in stubs.
pub fn restrict(
    inputs: &[Input],
    outlines: &mut [Outline],
    remarks: &mut Vec<Diagnostic>,
    session: &mut Session,
) {
    let Some(division) = session.division().cloned() else { return };
    let is_declaration = |item: &Item| matches!(item, Item::Module(Module { body: None, .. }));
    let key = |item: &Item| (Sort::of(item), item.name().symbol);
    let (mut declared, mut taken) = (Vec::new(), FxHashSet::default());
    for (input, outline) in inputs.iter().zip(&*outlines) {
        let side = session.side(input.position);
        if side == Some(Side::Implementation) || matches!(input.content, Content::Interfaces(_)) {
            continue;
        }
        for item in &outline.file.items {
            if is_declaration(item) {
                declared.push(key(item));
            } else if side == Some(Side::Specification) || declared.contains(&key(item)) {
                taken.insert(key(item));
            }
        }
    }
    // An interface is known by its members, so a copy of one does no harm.
    taken.retain(|it| !matches!(it.0, Sort::Open | Sort::Interface));
    session.supply.is_specified |= !declared.is_empty();
    session.supply.declared.extend(declared.iter().filter(|it| !taken.contains(it)).map(|it| it.1));

    let mut stubs = Stubs { division: &division, made: Vec::new() };
    for (input, Outline { file, result_type, .. }) in inputs.iter().zip(outlines) {
        if session.side(input.position) != Some(Side::Implementation)
            || matches!(input.content, Content::Interfaces(_))
        {
            continue;
        }
        if matches!(input.content, Content::Source(..)) {
            (file.result, file.imports, *result_type) = (None, Vec::new(), None);
            file.items.retain(|item| is_declaration(item) || !taken.contains(&key(item)));
        }
        for item in file.items.iter_mut().filter(|it| !is_declaration(it)) {
            session.supply.defined.insert(item.name().symbol);
            if let Item::Module(module) = item {
                stubs.module(module);
            }
        }
        session.supply.unexamined -= 1;
    }
    remarks.retain(|it| !stubs.made.iter().any(|stub| stub.contains(it.place())));
}

struct Stubs<'d> {
    division: &'d Division,
    made: Vec<Span>,
}

impl Stubs<'_> {
    fn module(&mut self, module: &mut Module) {
        module.body.iter_mut().for_each(|it| self.body(it));
    }

    fn body(&mut self, body: &mut Body) {
        deeper(|| match &mut body.kind {
            BodyKind::Definitions(all) => {
                for mut definition in std::mem::take(all) {
                    self.definition(&mut definition, all);
                    if !matches!(&definition, Definition::Recursive(group) if group.is_empty()) {
                        all.push(definition);
                    }
                }
            }
            BodyKind::Procedure(_, result) => self.body(result),
            BodyKind::Sealed(parts) => self.body(&mut parts.0),
            BodyKind::Apply(_, operands) => operands.iter_mut().for_each(|it| self.body(it)),
            BodyKind::Private(private, rest) => {
                match &mut **private {
                    Private::Let(bindings) => bindings.iter_mut().for_each(|it| self.binding(it)),
                    Private::Letrec(group) => {
                        for member in group.iter_mut().filter(|it| self.division.excuses(it.span)) {
                            let stub = Expr { kind: ExprKind::Stub, span: member.span };
                            member.procedure.body.kind = ExprKind::Call(Box::new([stub]));
                            self.made.push(member.span);
                        }
                    }
                    Private::Module(module) => self.module(module),
                }
                self.body(rest);
            }
            _ => {}
        })
    }

    /// A stub has every type, which a member of a recursive group cannot. So it goes `before` it.
    fn definition(&mut self, definition: &mut Definition, before: &mut Vec<Definition>) {
        match definition {
            Definition::Value(binding) => self.binding(binding),
            Definition::Recursive(group) => {
                let excused = group.extract_if(.., |it| self.division.excuses(it.span));
                for Recursive { binder, span, .. } in excused {
                    let value = Expr { kind: ExprKind::Stub, span };
                    before.push(Definition::Value(Binding { binder, value, variables: None }));
                    self.made.push(span);
                }
            }
            Definition::Module(module) => self.module(module),
            Definition::Include(body) => self.body(body),
            Definition::Override(_, inner) if matches!(**inner, Definition::Value(_)) => {
                self.definition(inner, before);
            }
            _ => {}
        }
    }

    fn binding(&mut self, binding: &mut Binding) {
        if self.division.excuses(binding.span()) {
            self.made.push(binding.span());
            binding.value = Expr { kind: ExprKind::Stub, span: binding.span() };
        }
    }
}
