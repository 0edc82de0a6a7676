//! Typed interfaces. Each item crosses two of the boundary's contracts: in from its exporter, and out
//! to its importers.

use rustc_hash::FxHashMap;

use super::problems::{ModuleProblem, NoType};
use crate::base::{Symbol, deeper};
use crate::core::Var;
use crate::core::boundary::{Boundary, BoundaryModule, Member, Shape, ShapeId};
use crate::scheme::compilation::Compilation;
use crate::scheme::env::Env;
use crate::scheme::ids::OUTERMOST;
use crate::scheme::ids::{InterfaceId, ModuleId};
use crate::scheme::meaning::{Item, Meaning};
use crate::scheme::reader::read_source;
use crate::scheme::syntax::Syntax;
use crate::scheme::tables::interfaces::Typing;
use crate::sexp::Datum;
use crate::source::{SourceFile, Span};

/// Each item that has been exported, as a module with that one member; and what importers call it.
#[derive(Default)]
pub struct TypedItems {
    pub boundary: Boundary,
    pub checked_vars: Vec<Var>,
}

#[derive(Default)]
pub struct Contracts {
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

/// Those at the top level of a file, each as `(NAME SPECIFICATION ...)`.
pub fn typed_interfaces_in(file: &SourceFile, fold_case: bool) -> Vec<Datum> {
    let forms =
        file.text.contains("typed").then(|| read_source(file, fold_case, &mut Default::default()));
    let forms = forms.and_then(Result::ok).unwrap_or_default();
    let interfaces = forms.iter().filter(|it| it.word() == "interface");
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

impl Contracts {
    /// Reports the types that mean nothing, whether or not their items are exported.
    pub fn check_types(&mut self, cx: &mut Compilation, interface: InterfaceId) {
        let Some(Typing { types, env, .. }) = &cx.interfaces[interface].typing else { return };
        let env = *env;
        for (_, ty) in types.clone() {
            if let Err(problem) = self.shape_of(cx, &ty, interface, &[]) {
                cx.report(problem, env);
            }
        }
    }

    fn shape_of(
        &mut self,
        cx: &mut Compilation,
        ty: &Syntax,
        interface: InterfaceId,
        own: &[InterfaceId],
    ) -> Result<ShapeId, ModuleProblem> {
        self.shape(cx, ty, &mut Reading { interface, own, variables: Vec::new() })
    }

    /// What others get of a module's definition of an item.
    pub fn under_contract(
        &mut self,
        cx: &mut Compilation,
        meaning: Meaning,
        module: ModuleId,
        item: Item,
    ) -> Meaning {
        let (Meaning::Variable(var), Some(typing)) =
            (meaning, &cx.interfaces[item.interface].typing)
        else {
            return meaning;
        };
        let written = typing.types.iter().find(|it| it.0 == item.name).map(|it| it.1.clone());
        let (Some(ty), OUTERMOST) = (written, cx.modules[module].phase) else { return meaning };
        if let Some(&checked) = self.checked.get(&(var, item)) {
            return Meaning::Variable(checked);
        }
        let own =
            Vec::from_iter(cx.modules[module].header.exports.iter().map(|it| it.item.interface));
        let (Ok(supplied), Ok(shape)) = (
            self.shape_of(cx, &ty, item.interface, &own),
            self.shape_of(cx, &ty, item.interface, &[]),
        ) else {
            return meaning;
        };
        let name = cx.interfaces[item.interface].name;
        let span = cx.interfaces.spec(item).map_or(Span::NONE, |it| it.span);
        let checked =
            cx.session.vars.fresh(Symbol::new(&format!("{name}.{}/checked", item.name)), span);
        let members = vec![Member {
            supplied_as: Some(supplied),
            ..Member::new(item.name, span, var, shape)
        }];
        let contracts = &mut *self;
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

    fn shape(
        &mut self,
        cx: &mut Compilation,
        ty: &Syntax,
        reading: &mut Reading,
    ) -> Result<ShapeId, ModuleProblem> {
        let unknown = |why| ModuleProblem::BadType(ty.clone(), why);
        let word = ty.head().unwrap_or(ty).as_id().map_or("", |it| it.name.as_str());
        let own =
            ty.as_id().and_then(|it| self.opaque_shape(cx, reading.interface, it.name, reading));
        let shape = match (own, word, ty.as_list().and_then(|it| it.get(1..))) {
            (Some(opaque), ..) => opaque,
            (_, "int", None) => Shape::Int,
            (_, "bool", None) => Shape::Bool,
            (_, "string", None) => Shape::String,
            (_, "void", None) => Shape::Void,
            (_, "any", None) => Shape::Foreign,
            (_, "quote", Some([name])) => {
                let name = name.as_id().ok_or_else(|| unknown(NoType::Unknown))?.name;
                let number = reading.variables.iter().position(|&it| it == name);
                reading.variables.extend(number.is_none().then_some(name));
                Shape::Variable(number.unwrap_or(reading.variables.len() - 1))
            }
            (_, "access", Some([interface, name])) => {
                let env = cx.interfaces[reading.interface]
                    .typing
                    .as_ref()
                    .map_or(Env::OUTERMOST, |it| it.env);
                let other =
                    interface.as_id().and_then(|id| cx.find_interface(id, interface.span, env));
                match other.zip(name.as_id()) {
                    Some((other, _)) if cx.interfaces[other].is_absent => Shape::Foreign,
                    found => (found.and_then(|(other, name)| {
                        self.opaque_shape(cx, other, name.name, reading)
                    }))
                    .ok_or_else(|| unknown(NoType::NotOpaque))?,
                }
            }
            (_, "listof" | "pairof" | "->", Some(parts)) => {
                let parts = parts
                    .iter()
                    .map(|it| deeper(|| self.shape(cx, it, reading)))
                    .collect::<Result<Vec<_>, _>>()?;
                match (word, &parts[..]) {
                    ("listof", &[element]) => Shape::List(element),
                    ("pairof", &[first, second]) => Shape::Pair(first, second),
                    ("->", &[ref parameters @ .., result]) => {
                        Shape::Procedure(parameters.to_vec(), result)
                    }
                    _ => return Err(unknown(NoType::WrongParts)),
                }
            }
            _ => return Err(unknown(NoType::Unknown)),
        };
        let Contracts { items, shapes, .. } = &mut *self;
        Ok(*shapes.entry(shape).or_insert_with_key(|shape| {
            items.boundary.shapes.push(shape.clone());
            items.boundary.shapes.len() - 1
        }))
    }

    fn opaque_shape(
        &self,
        cx: &Compilation,
        interface: InterfaceId,
        name: Symbol,
        reading: &Reading,
    ) -> Option<Shape> {
        let owner = &cx.interfaces[interface];
        let &(_, span) = owner.typing.as_ref()?.opaques.iter().find(|it| it.0 == name)?;
        let (spelling, origin) =
            (format!("{}#{name}", owner.name), (Some(interface.0 as usize), span));
        Some(match reading.own.contains(&interface) {
            true => Shape::Foreign,
            false => Shape::Abstract { spelling, is_foreign: false, origin },
        })
    }
}
