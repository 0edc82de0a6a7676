//! What the forms of `(chezscheme)` have declared.

use rustc_hash::FxHashMap;

use crate::base::Symbol;
use crate::core::Var;
use crate::scheme::env::Env;
use crate::scheme::ids::ModuleId;
use crate::scheme::meaning::Meaning;
use crate::scheme::syntax::Syntax;
use crate::source::Span;

#[derive(Default)]
pub struct Chez {
    /// Whether any part of the program imports that library.
    pub is_imported: bool,
    /// Whether the program was given its import, as a script is.
    pub is_script: bool,
    /// The modules whose forms are being scanned, outermost first.
    pub open: Vec<OpenModule>,
    /// If facts are kept, those of a top level that have been scanned.
    pub closed: Vec<ClosedModule>,
    /// The meta-program that defines each `meta` variable.
    pub definers: FxHashMap<Var, ModuleId>,
    /// By the meanings of a name and of a key: where each was defined, and the `meta` variable that holds it.
    pub properties: FxHashMap<[Meaning; 2], Vec<(Env, Var)>>,
}

pub struct OpenModule {
    /// That of the body or top level in which it defines its names.
    pub scope: Env,
    pub exports: Vec<ModuleExport>,
}

pub struct ClosedModule {
    pub name: Option<(Symbol, Span)>,
    pub span: Span,
    /// The program, library or module of the paper's that it is in.
    pub around: ModuleId,
    pub exports: Vec<(Symbol, Meaning)>,
}

pub struct ModuleExport {
    pub outer: Syntax,
    pub inner: Syntax,
    /// Whether the module's heading names it, and so the module itself must bind it.
    pub is_listed: bool,
}
