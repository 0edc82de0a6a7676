//! Typed interfaces. Each item crosses two of the boundary's contracts: in from its exporter, and out
//! to its importers.

use rustc_hash::FxHashMap;

use super::EntryKind;
use crate::base::{Symbol, deeper};
use crate::core::Var;
use crate::core::boundary::{Boundary, BoundaryModule, Member, Shape, ShapeId};
use crate::diagnostic::Diagnostic;
use crate::scheme::codes;
use crate::scheme::expander::{Expander, Here};
use crate::scheme::ids::{InterfaceId, OUTERMOST, ProgramId};
use crate::scheme::meaning::{Item, Meaning};
use crate::scheme::reader::read_source;
use crate::scheme::scopes::Env;
use crate::scheme::syntax::Syntax;
use crate::sexp::Datum;
use crate::source::{SourceFile, Span};

const TYPES: &str = "a type is int, bool, string, void, any, 'a, an opaque type, (listof T), (pairof T U) or (-> T ... RESULT)";

/// What a typed interface has besides its items.
pub(super) struct Typing {
    pub opaques: Vec<(Symbol, Span)>,
    /// As they are written, by item.
    pub types: Vec<(Symbol, Syntax)>,
    env: Env,
}

/// Each item that has been exported, as a module with that one member; and what importers call it.
#[derive(Default)]
pub struct TypedItems {
    pub boundary: Boundary,
    pub checked_vars: Vec<Var>,
}

#[derive(Default)]
pub(super) struct Contracts {
    pub items: TypedItems,
    checked: FxHashMap<(Var, Item), Var>,
    shapes: FxHashMap<Shape, ShapeId>,
}

/// One type that is being read.
struct Reading<'r> {
    interface: InterfaceId,
    /// Those whose opaque types are not sealed, since the value's own module exports them.
    own: &'r [InterfaceId],
    variables: Vec<Symbol>,
}

impl Typing {
    pub fn new(env: Env) -> Self {
        Typing { opaques: Vec::new(), types: Vec::new(), env }
    }
}

/// Those at the top level of a file, each as `(NAME SPECIFICATION ...)`.
pub fn typed_interfaces_in(file: &SourceFile, fold_case: bool) -> Vec<Datum> {
    let forms =
        file.text.contains("typed").then(|| read_source(file, fold_case, &mut Default::default()));
    let forms = forms.and_then(Result::ok).unwrap_or_default();
    let interfaces = forms.iter().filter(|it| it.head().is_some_and(|it| it.is_named("interface")));
    typed_interfaces_among(&Vec::from_iter(interfaces.map(Syntax::to_datum)))
}

pub fn typed_interfaces_among(forms: &[Datum]) -> Vec<Datum> {
    let typed = forms.iter().filter_map(|form| match form.as_tagged()? {
        ("interface", [name, word, specs @ ..])
            if *word == Datum::symbol("typed") && !specs.is_empty() =>
        {
            Some(Datum::list([name].into_iter().chain(specs).cloned()))
        }
        _ => None,
    });
    typed.collect()
}

impl Expander<'_> {
    /// Takes what a specification says of types. Says whether that is all of it.
    pub(super) fn read_typing(&mut self, spec: &Syntax, typing: &mut Typing) -> bool {
        let Some([word, name, attributes @ ..]) = spec.as_list() else { return false };
        let Some(id) = name.as_id() else { return false };
        if word.is_named("opaque") && attributes.is_empty() {
            if let Some(&(_, first)) = typing.opaques.iter().find(|it| it.0 == id.name) {
                let error = Diagnostic::error(
                    codes::DEFINED_TWICE,
                    format!("the type `{id}` is declared twice"),
                );
                self.report(error.at(spec.span, "the second time").also(first, "the first time"));
            }
            typing.opaques.push((id.name, spec.span));
            return true;
        }
        let written =
            attributes.iter().filter(|it| it.head().is_some_and(|it| it.is_named("type")));
        for (index, attribute) in written.enumerate() {
            match attribute.as_list() {
                Some([_, ty]) if index == 0 && word.is_named("value") => {
                    typing.types.push((id.name, ty.clone()))
                }
                _ => {
                    let error = Diagnostic::error(
                        codes::BAD_TYPE,
                        "only a value has a type, and it has just one",
                    );
                    self.report(
                        error
                            .at(attribute.span, "")
                            .help("write it as in `(value half (type (-> int int)))`"),
                    );
                }
            }
        }
        false
    }

    /// Reports the types that mean nothing, whether or not their items are exported.
    pub(super) fn check_typings(&mut self, program: ProgramId) {
        let entries = self.programs[program].entries.iter();
        let interfaces = entries.filter_map(|it| {
            if let EntryKind::Interface(_, it) = it.kind { Some(it) } else { None }
        });
        for interface in Vec::from_iter(interfaces) {
            let types = self.interfaces[interface].typing.iter().flat_map(|it| it.types.clone());
            for (_, ty) in Vec::from_iter(types) {
                if let Err(error) = self.shape_of(&ty, interface, &[]) {
                    self.report(*error);
                }
            }
        }
    }

    /// What others get of a module's definition of an item.
    pub(super) fn under_contract(
        &mut self,
        meaning: Meaning,
        module: ProgramId,
        item: Item,
    ) -> Meaning {
        let (Meaning::Variable(var), Some(typing)) =
            (meaning, &self.interfaces[item.interface].typing)
        else {
            return meaning;
        };
        let written = typing.types.iter().find(|it| it.0 == item.name).map(|it| it.1.clone());
        let (Some(ty), OUTERMOST) = (written, self.programs[module].phase) else { return meaning };
        if let Some(&checked) = self.interfaces.contracts.checked.get(&(var, item)) {
            return Meaning::Variable(checked);
        }
        let own =
            Vec::from_iter(self.programs[module].header.exports.iter().map(|it| it.item.interface));
        let (Ok(supplied), Ok(shape)) =
            (self.shape_of(&ty, item.interface, &own), self.shape_of(&ty, item.interface, &[]))
        else {
            return meaning;
        };
        let name = self.interfaces[item.interface].name;
        let span = self.interfaces.spec(item).map_or(Span::NONE, |it| it.span);
        let checked =
            self.session.vars.fresh(Symbol::new(&format!("{name}.{}/checked", item.name)), span);
        let members = vec![Member {
            supplied_as: Some(supplied),
            ..Member::new(item.name, span, var, shape)
        }];
        let contracts = &mut self.interfaces.contracts;
        contracts.checked.insert((var, item), checked);
        contracts.items.checked_vars.push(checked);
        contracts.items.boundary.modules.push(BoundaryModule {
            name,
            span,
            position: 0,
            declared: false,
            is_schemes: true,
            members,
        });
        Meaning::Variable(checked)
    }

    pub fn typed_items(&mut self) -> TypedItems {
        std::mem::take(&mut self.interfaces.contracts).items
    }

    fn shape_of(
        &mut self,
        ty: &Syntax,
        interface: InterfaceId,
        own: &[InterfaceId],
    ) -> Result<ShapeId, Box<Diagnostic>> {
        let there = Here { part: self.interfaces[interface].site.part, ..self.here };
        self.visit(there, |this| {
            this.shape(ty, &mut Reading { interface, own, variables: Vec::new() })
        })
    }

    fn shape(&mut self, ty: &Syntax, reading: &mut Reading) -> Result<ShapeId, Box<Diagnostic>> {
        let unknown = |what: &str| {
            Box::new(
                Diagnostic::error(codes::BAD_TYPE, format!("`{}` is {what}", ty.abridged(40)))
                    .at(ty.span, "")
                    .note(TYPES),
            )
        };
        let word = ty.head().unwrap_or(ty).as_id().map_or("", |it| it.name.as_str());
        let own = ty.as_id().and_then(|it| self.opaque_shape(reading.interface, it.name, reading));
        let shape = match (own, word, ty.as_list().and_then(|it| it.get(1..))) {
            (Some(opaque), ..) => opaque,
            (_, "int", None) => Shape::Int,
            (_, "bool", None) => Shape::Bool,
            (_, "string", None) => Shape::String,
            (_, "void", None) => Shape::Void,
            (_, "any", None) => Shape::Foreign,
            (_, "quote", Some([name])) => {
                let name = name.as_id().ok_or_else(|| unknown("not a type"))?.name;
                let number = reading.variables.iter().position(|&it| it == name);
                reading.variables.extend(number.is_none().then_some(name));
                Shape::Variable(number.unwrap_or(reading.variables.len() - 1))
            }
            (_, "access", Some([interface, name])) => {
                let env = self.interfaces[reading.interface]
                    .typing
                    .as_ref()
                    .map_or(self.top(), |it| it.env);
                let other =
                    interface.as_id().and_then(|id| self.find_interface(id, interface.span, env));
                match other.zip(name.as_id()) {
                    Some((other, _)) if self.interfaces[other].is_absent => Shape::Foreign,
                    found => (found
                        .and_then(|(other, name)| self.opaque_shape(other, name.name, reading)))
                    .ok_or_else(|| unknown("not an opaque type of a typed interface"))?,
                }
            }
            (_, "listof" | "pairof" | "->", Some(parts)) => {
                let parts = parts
                    .iter()
                    .map(|it| deeper(|| self.shape(it, reading)))
                    .collect::<Result<Vec<_>, _>>()?;
                match (word, &parts[..]) {
                    ("listof", &[element]) => Shape::List(element),
                    ("pairof", &[first, second]) => Shape::Pair(first, second),
                    ("->", &[ref parameters @ .., result]) => {
                        Shape::Procedure(parameters.to_vec(), result)
                    }
                    _ => return Err(unknown("a type with the wrong number of parts")),
                }
            }
            _ => return Err(unknown("not a type")),
        };
        let Contracts { items, shapes, .. } = &mut self.interfaces.contracts;
        Ok(*shapes.entry(shape).or_insert_with_key(|shape| {
            items.boundary.shapes.push(shape.clone());
            items.boundary.shapes.len() - 1
        }))
    }

    fn opaque_shape(
        &self,
        interface: InterfaceId,
        name: Symbol,
        reading: &Reading,
    ) -> Option<Shape> {
        let owner = &self.interfaces[interface];
        let &(_, span) = owner.typing.as_ref()?.opaques.iter().find(|it| it.0 == name)?;
        let (spelling, origin) =
            (format!("{}#{name}", owner.name), (Some(interface.0 as usize), span));
        Some(match reading.own.contains(&interface) {
            true => Shape::Foreign,
            false => Shape::Abstract { spelling, is_foreign: false, origin },
        })
    }
}
