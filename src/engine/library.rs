//! The procedures that are written in Scheme. Each is loaded when it is first mentioned.

use marwood::error::Error;
use marwood::vm::Vm;
use rustc_hash::FxHashSet;

use crate::base::Symbol;
use crate::core::primitives::Spelling;
use crate::runtime::{ANSWERS, File, HANDLERS, PORTABLE, Runtime};

/// A definition that is not a procedure may use only those before it.
const FILES: &[File] = &[
    include_str!("../../runtime/builtin/lists.scm"),
    include_str!("../../runtime/builtin/objects.scm"),
    include_str!("../../runtime/builtin/control.scm"),
    include_str!("../../runtime/builtin/ports.scm"),
    include_str!("../../runtime/builtin/sandbox.scm"),
    include_str!("../../runtime/builtin/standard.scm"),
    include_str!("../../runtime/syntax.scm"),
    HANDLERS,
    ANSWERS,
];

/// marwood's `cond` wraps each clause in a `begin`, and its `begin` always makes a procedure.
const CHEAPER_BEGIN: &str = "
    (define-syntax begin
      (syntax-rules () ((begin only) only) ((begin part ...) ((lambda () part ...)))))";

pub struct Library {
    runtime: Runtime,
    /// The names that need nothing more loaded.
    provided: FxHashSet<&'static str>,
    asked_for: FxHashSet<Symbol>,
}

impl Library {
    pub fn new(vm: &mut Vm) -> Self {
        vm.eval_text(CHEAPER_BEGIN).expect("the macro is well formed");
        let runtime = Runtime::new(&[FILES, &PORTABLE].concat(), Spelling::Engine);
        Library { runtime, provided: FxHashSet::default(), asked_for: FxHashSet::default() }
    }

    pub fn has_provided(&self, name: &str) -> bool {
        self.provided.contains(name)
    }

    /// Defines those of the globals that the library has, and all that they use.
    pub fn provide(&mut self, globals: &[Symbol], vm: &mut Vm) -> Result<(), Error> {
        let new = Vec::from_iter(globals.iter().filter(|&&name| self.asked_for.insert(name)));
        if new.is_empty() {
            return Ok(());
        }
        let names = new.into_iter().map(|name| name.as_str());
        for helper in self.runtime.select(names.filter(|name| !self.provided.contains(name))) {
            if self.provided.insert(helper.name) {
                vm.eval_text(&self.runtime.text(helper))?;
            }
        }
        Ok(())
    }
}
