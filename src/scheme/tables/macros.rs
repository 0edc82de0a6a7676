//! The macros that have been defined.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::base::Symbol;
use crate::core::Var;
use crate::scheme::env::{Env, Site};
use crate::scheme::ids::{MacroId, ModuleId, table};
use crate::scheme::patterns::rules::Rules;
use crate::scheme::syntax::{Id, Syntax};

#[derive(Default)]
pub struct Macros {
    list: Vec<Macro>,
    /// What the keywords of a `let-syntax` at the top level are called there.
    pub hidden_names: FxHashMap<MacroId, Id>,
    /// How each procedure that has been loaded is called.
    pub conventions: FxHashMap<Var, Convention>,
    /// The other names under which `...` and `_` have been imported.
    pub renamed_notation: Vec<Symbol>,
}

table!(Macros.list[MacroId] = Macro);

pub struct Macro {
    pub name: Symbol,
    pub site: Site,
    /// Where the names that it introduces have their meanings.
    pub env: Env,
    pub text: Syntax,
    pub transformer: Transformer,
}

#[derive(Clone)]
pub enum Transformer {
    Rules(Rc<Rules>),
    /// A meta-program, and its variable that holds the procedure.
    Procedure(ModuleId, Var),
    /// The name of an R6RS record type. Its text names the descriptors of the type and its constructor.
    RecordType,
    /// The name of one of Chez's modules. Its text has that name, and then each export's outer and inner names.
    Module,
    Faulty,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Convention {
    /// Curtis and Rauen's: it takes a form with symbols, and an environment to close its parts in.
    Closures,
    /// R6RS's: it takes a form with identifiers. Its name alone is a use of it too.
    Syntax,
    /// The same, and so is a `set!` of its name.
    Variable,
}

impl Macros {
    /// Whether it is a procedure that is not known to be of R6RS's kind.
    pub fn may_take_symbols(&self, id: MacroId) -> bool {
        matches!(self[id].transformer, Transformer::Procedure(_, var)
            if self.conventions.get(&var).is_none_or(|&it| it == Convention::Closures))
    }

    pub fn swap(&mut self, one: MacroId, other: MacroId) {
        self.list.swap(one.0 as usize, other.0 as usize);
    }
}

impl Macro {
    pub fn is_module(&self) -> bool {
        matches!(self.transformer, Transformer::Module)
    }

    pub fn is_record_type(&self) -> bool {
        matches!(self.transformer, Transformer::RecordType)
    }
}
