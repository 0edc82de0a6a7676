//! What is true of each target. The passes read a [`Dialect`]; only this folder names the targets.

mod choice;
mod supply;
mod table;

pub use choice::serving;
pub use supply::{Provision, Supply};

use crate::core::{Needs, System};
use crate::sexp::Notation;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Target {
    /// A script for Chez and Guile
    #[default]
    Scheme,
    /// A script for Chez alone
    Chez,
    /// A script for Guile alone
    Guile,
    /// A #lang file
    Racket,
    /// An R6RS program or library, for Chez
    R6rs,
    /// A program or a library for any R7RS system
    R7rs,
}

/// A row of the table.
pub struct Dialect {
    /// Whose names the procedures get.
    pub system: System,
    /// Whether no other system is to run the file.
    pub is_for_one_system: bool,
    pub notation: Notation,
    /// Whether every constant can be written as it is.
    pub spells_every_constant: bool,
    pub provisions: &'static [Provision],

    // How a file is framed.
    pub first_line: Option<&'static str>,
    /// How to run the program, which is called `FILE`.
    pub usage: &'static str,
    /// What is added to that for a typed program in one file.
    pub typed_usage: &'static str,
    pub top_level: TopLevel,
    /// What the host itself evaluates in the file's scope, when the file has run.
    pub hosts_epilogue: &'static str,
    pub imports: Imports,
    /// The form that loads the file of `--support`, by its `ABSOLUTE` or its `NEAREST` path.
    pub loader: &'static str,
    /// What takes the place of that form for a file in or under the program's folder.
    pub nearby_loader: Option<&'static str>,
    pub library: &'static LibraryForm,
    /// Whether the program may stand before the helpers, as a procedure.
    pub program_may_lead: bool,

    // Which forms are native.
    pub records: Option<RecordSyntax>,
    pub guard: Native,
    pub parameterize: Native,
    pub quasiquote: Native,
    /// Whether a template may end by splicing what is no list.
    pub splices_any_tail: bool,
    /// The keyword that binds as `letrec*` does.
    pub letrec_star: &'static str,
    /// Whether the formals of `let-values` and `define-values` may have a rest variable.
    pub binds_rest_of_values: bool,
    /// Whether a body may have expressions among its definitions.
    pub mixes_definitions: bool,

    // What the host does that the output must make up for.
    /// After an error it unwinds, and an `after` thunk could then escape.
    pub unwinds_after_errors: bool,
    /// It compiles a whole file only up to about so many expressions.
    pub compile_limit: Option<usize>,
    /// Whether `-O` gains by putting the likely cases of arithmetic in line.
    pub gains_by_open_coding: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TopLevel {
    /// Each form is expanded and run in its turn. A name is bound as soon as it is met.
    Script,
    /// Each form runs in its turn, and may mention later ones.
    Forms,
    /// The same, but a definition cannot run twice, and an expression's values are printed.
    Module,
    /// All the forms are one body, so a continuation holds the later ones.
    Body,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Imports {
    /// The host's own names are there already. Others come by `import`.
    Implicit,
    /// The same, by `require`.
    Required,
    /// The file imports `(rnrs)` and its kin, and may not define their names.
    Rnrs,
    /// The same for `(scheme base)` and its kin.
    SchemeBase,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RecordSyntax {
    /// `define-record-type` with clauses such as `fields`. The name of the type is syntax.
    Clauses,
    /// `define-record-type` with a specification for each field. Its procedures may be syntax.
    Specifications,
    /// `struct`, which chooses the names of most procedures.
    Struct,
}

/// Whether the host's form of a name means what the source's does.
#[derive(Clone, Copy)]
pub enum Native {
    Always,
    Unless(Needs),
    Never,
}

pub struct LibraryForm {
    /// The target that is written when a library is asked for.
    target: Target,
    /// `None` if the file itself is the library.
    pub keyword: Option<&'static str>,
    /// What the definitions stand inside, if anything.
    pub body_keyword: Option<&'static str>,
    pub indent: usize,
    pub extension: &'static str,
    /// How to use the library `NAME`, which is in the quoted `FILE` and should be in `USUAL`.
    pub usage: &'static str,
    pub export_keyword: &'static str,
    pub renaming: Renaming,
    /// A feature, and the only renaming that a system with it reads.
    pub other_renaming: Option<(&'static str, Renaming)>,
    /// Whether clients can spell only plain names.
    pub needs_plain_names: bool,
    pub exports_assigned_variables: bool,
    /// Whether its macros can assign its variables from inside a client.
    pub macros_assign_variables: bool,
}

#[derive(Clone, Copy)]
pub struct Renaming {
    pub keyword: &'static str,
    /// Whether the two names stand in a list of their own.
    pub is_grouped: bool,
}

impl Native {
    pub fn serves(self, needs: Needs) -> bool {
        match self {
            Native::Always => true,
            Native::Unless(obstacles) => !needs.intersects(obstacles),
            Native::Never => false,
        }
    }
}

impl Imports {
    pub fn are_standard(self) -> bool {
        matches!(self, Imports::Rnrs | Imports::SchemeBase)
    }
}

impl Dialect {
    /// The system that the program may count on while it is compiled.
    pub fn host(&self) -> Option<System> {
        self.is_for_one_system.then_some(self.system)
    }
}
