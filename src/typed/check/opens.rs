//! `open`, in an expression, in a body and at the top level.

use std::rc::Rc;

use super::Checker;
use super::scope::{Handle, Shadowed};
use super::top_level::Sort;
use crate::source::Span;
use crate::typed::syntax::tree::{Name, Path};
use crate::typed::types::{Members, Namespace, Signature};

pub(super) struct TopLevelOpen {
    pub path: Span,
    module: Handle,
    shadowed: Shadowed,
    /// The top-level module that its path starts at, which all that follows must run after.
    root: Option<(usize, Name)>,
}

impl<'a> Checker<'a> {
    pub(super) fn opened_module(&mut self, path: &Path) -> Handle {
        let module = self.resolve_module(path);
        let module = module.map_or(Handle::without_values(Signature::Error), |it| (*it).clone());
        if let Signature::Procedure(_) = module.signature {
            let names: Vec<_> = path.names().collect();
            self.no_such_member(&module, &names, path.last, Namespace::Value);
        }
        module
    }

    /// It imports its module too. The entry itself has no members.
    pub(super) fn read_open(&mut self, entry: usize, path: &Path) -> Rc<Handle> {
        let name = path.modules.first().copied().unwrap_or(path.last);
        let is_item = self.scope.get(Namespace::Module, name.symbol).is_none();
        let root = self.top_level.find(Sort::Module, name.symbol, self.place).filter(|_| is_item);
        let module = match root {
            Some(later) if later > entry => {
                self.used_too_early("module", name, later);
                Handle::without_values(Signature::Error)
            }
            _ => {
                root.into_iter().for_each(|root| _ = self.need(root, name));
                self.opened_module(path)
            }
        };
        let members = module.signature.as_members().into_iter().flat_map(|it| it.iter());
        let shadowed = members.filter_map(|member| {
            let namespace = member.kind.namespace();
            let namesakes = self.top_level.namesakes(Sort::holding(namespace), member.name);
            Some(((namespace, member.name), *namesakes.iter().find(|&&it| it > entry)?))
        });
        let (shadowed, root) = (Rc::new(shadowed.collect()), root.map(|it| (it, name)));
        self.scope.note_open(path.span());
        self.opens.insert(entry, TopLevelOpen { path: path.span(), module, shadowed, root });
        Rc::new(Handle::without_values(Signature::Members(Rc::new(Members::new(path.span(), 0)))))
    }

    /// Starts the scope of a top-level item.
    pub(super) fn apply_opens(&mut self) {
        let mut opened = Vec::new();
        for entry in Vec::from_iter(self.top_level.opens_at(self.place)) {
            self.handle_of(entry);
            let Some(open) = self.opens.get(&entry) else { continue };
            opened.push((open.path, open.module.clone(), open.shadowed.clone()));
            open.root.into_iter().for_each(|(root, name)| _ = self.need(root, name));
        }
        self.scope.start_item(self.place.entry, opened);
    }
}
