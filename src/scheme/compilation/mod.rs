//! What every pass shares: the tables, the bindings of names, the budget and the messages.
//!
//! Nothing here expands a form or loads a library, so none of it can start another pass.

pub mod budget;
mod define;
mod facts;
mod files;
pub mod flaws;
pub mod lookup;
pub mod outermost;
pub mod problems;
pub mod report;
mod sides;
pub mod special;
mod unbound;
mod uses;

use rustc_hash::FxHashMap;

use self::budget::Budget;
use self::outermost::Outermost;
use self::report::Reports;
use crate::base::Symbol;
use crate::core::{Expr, ExprKind, Formals, HostValue, Usage, Var};
use crate::scheme::catalogue::base::{Base, features};
use crate::scheme::catalogue::hosts::HostLibraries;
use crate::scheme::env::Env;
use crate::scheme::hygiene::Hygiene;
use crate::scheme::ids::SCHEME;
use crate::scheme::ids::{ModuleId, OUTERMOST, PartId};
use crate::scheme::meaning::{Item, Meaning};
use crate::scheme::scopes::Scopes;
use crate::scheme::syntax::{Id, Syntax};
use crate::scheme::tables::chez::Chez;
use crate::scheme::tables::inputs::Inputs;
use crate::scheme::tables::interfaces::Interfaces;
use crate::scheme::tables::macros::Macros;
use crate::scheme::tables::modules::{Modules, Role};
use crate::session::{Goal, Session, Settings, Turn};
use crate::sexp::Datum;
use crate::sexp::chez::{is_gensym, notation_in};
use crate::source::{NoFiles, Span};

pub struct Compilation {
    /// It is the driver's between the turns of the REPL.
    pub session: Session,
    pub goal: Goal,
    pub inputs: Inputs,
    pub scopes: Scopes,
    pub modules: Modules,
    pub interfaces: Interfaces,
    pub macros: Macros,
    pub hygiene: Hygiene,
    pub hosts: HostLibraries,
    pub base: Base,
    pub chez: Chez,
    pub outermost: Outermost,
    pub budget: Budget,
    pub reports: Reports,
    /// If facts are kept: where the name of each top-level variable is first written.
    places: FxHashMap<Var, (Span, Symbol)>,
    /// For `explain`: which of its expansions tells of the macro use at each place.
    explained: FxHashMap<Span, usize>,
}

impl Compilation {
    pub fn new(goal: Goal, settings: &Settings) -> Self {
        let mut cx = Compilation {
            session: Session::new(Settings::default(), Box::new(NoFiles)),
            goal,
            inputs: Inputs::new(),
            scopes: Scopes::new(),
            modules: Modules::new(),
            interfaces: Interfaces::new(Env::OUTERMOST.site(Span::NONE)),
            macros: Macros::default(),
            hygiene: Hygiene::new(),
            hosts: HostLibraries::default(),
            base: Base::new(),
            chez: Chez::default(),
            outermost: Outermost::default(),
            budget: Budget::new(settings.macro_budget),
            reports: Reports::default(),
            places: FxHashMap::default(),
            explained: FxHashMap::default(),
        };
        cx.add_module(Role::Outermost, Span::NONE, Env::OUTERMOST);
        cx
    }

    /// Whether more may join the outermost program later.
    pub fn is_partial(&self) -> bool {
        matches!(self.goal, Goal::Compile | Goal::Link)
    }

    /// Whether another fragment may yet export what a module lacks.
    pub fn is_open_ended(&self, module: ModuleId) -> bool {
        self.is_partial() && (module == OUTERMOST || self.modules[module].incomplete)
    }

    pub fn turn_of(&self, part: PartId) -> Option<Turn> {
        self.session.turns.get(self.inputs[part].position).copied()
    }

    /// A variable for a name that is bound at `span`.
    pub fn fresh(&mut self, id: Id, span: Span) -> Var {
        let span = self.visible_span(id, span);
        self.session.vars.fresh(id.name, span)
    }

    pub fn temporary(&mut self, name: &str) -> Var {
        self.session.vars.fresh(Symbol::new(name), Span::NONE)
    }

    /// A name that no other can capture, or be captured by.
    pub fn hidden_name(&mut self, name: &str, span: Span, env: Env) -> Syntax {
        Syntax::name(self.hygiene.hide(Id::plain(Symbol::new(name)), env.home(), span), span)
    }

    /// Where an identifier shows in the output's source: at the macro use, if one introduced it.
    pub fn visible_span(&self, id: Id, span: Span) -> Span {
        let context = self.hygiene.outside_modules(id.context);
        let layer =
            self.hygiene.layer(context).filter(|_| !self.hygiene.is_trusted_source(context));
        layer.map_or(span, |layer| self.hygiene[layer.expansion].span)
    }

    /// The code for a built-in procedure or a host's value. `None` for any other meaning.
    pub fn built_in_value(&self, meaning: Meaning, span: Span) -> Option<Expr> {
        let kind = match meaning {
            // The features are settled while compiling.
            Meaning::Procedure(global) if global.as_str() == "r7rs:features" => {
                let features =
                    features(self.session.settings()).into_iter().map(|it| Datum::symbol(&it));
                return Some(Expr::lambda(
                    Formals::default(),
                    Expr::constant(Datum::list(features), span),
                    span,
                ));
            }
            Meaning::Procedure(global) => ExprKind::Global(global),
            Meaning::Host(library, name) => ExprKind::Host(self.hosts.value(library, name).into()),
            _ => return None,
        };
        Some(Expr::new(kind, span))
    }

    pub fn constant(&self, datum: Datum, span: Span) -> Expr {
        match notation_in(&datum).filter(|it| self.chez.is_imported || !is_gensym(it)) {
            Some(mark) => Expr::new(
                ExprKind::Host(HostValue::of_chez(mark.into(), Usage::Literal(datum)).into()),
                span,
            ),
            None => Expr::constant(datum, span),
        }
    }

    pub fn is_specified(&self, item: Item) -> bool {
        match item.interface {
            SCHEME => self.base.scheme.contains_key(&item.name),
            other => self.interfaces[other].is_absent || self.interfaces.spec(item).is_some(),
        }
    }

    /// Inside a meta-module, the syntax that it exports counts as values.
    pub fn is_syntax_in(&self, item: Item, module: ModuleId) -> bool {
        let meta = self.modules[self.modules[module].phase].meta.as_ref();
        self.interfaces.spec(item).is_some_and(|spec| spec.is_syntax)
            && !meta.is_some_and(|meta| meta.exported.contains(&item.interface))
    }
}
