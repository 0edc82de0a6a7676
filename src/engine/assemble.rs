//! Writes marwood's instructions. Its own compiler takes time quadratic in the size of a form.
//!
//! The machine has a stack, and an accumulator in which each expression leaves its value.

use super::state::with_state;
use std::rc::Rc;

use marwood::cell::Cell;
use marwood::vm::Vm;
use marwood::vm::environment::EnvironmentMap;
use marwood::vm::lambda::Lambda;
use marwood::vm::opcode::OpCode;
use marwood::vm::vcell::VCell;
use rustc_hash::{FxHashMap, FxHashSet};

use super::data::fresh_cell;
use crate::base::Symbol;
use crate::core::Var;

/// The slots that a call takes above its arguments.
const FRAME: usize = 4;

/// The place of a jump whose target is not yet known.
#[must_use]
pub struct Jump(usize);

#[derive(Default)]
struct Procedure {
    parent: usize,
    name: Option<Symbol>,
    /// The heap cell that will hold it.
    cell: usize,
    parameters: Vec<Var>,
    variadic: bool,
    locals: Vec<Var>,
    captured: Vec<Var>,
    /// How many variables lie on the stack above its frame, at the place being written.
    stacked: usize,
    /// Whether a variable of its own is assigned, or is captured by a procedure inside it.
    shares_variables: bool,
    /// The operands in `code` that are to be the places of variables.
    uses: Vec<(usize, Var)>,
    code: Vec<VCell>,
}

/// Writes one request. Procedure 0 is the request itself, and its variables are global.
pub struct Assembler<'a> {
    pub vm: &'a mut Vm,
    procedures: Vec<Procedure>,
    current: usize,
    owners: FxHashMap<Var, usize>,
    captures: FxHashSet<(usize, Var)>,
    /// The variables that lie on the stack, each with its distance from its frame's base.
    offsets: FxHashMap<Var, usize>,
    /// Runs first, and fills the cells that hold procedures and constants.
    preamble: Vec<VCell>,
    mentioned: FxHashSet<Symbol>,
    /// The names in `mentioned`, in order of first use.
    globals: Vec<Symbol>,
    /// Where the last instruction starts, if it only loads the accumulator and no jump passes it.
    latest_load: Option<usize>,
}

impl<'a> Assembler<'a> {
    pub fn new(vm: &'a mut Vm) -> Self {
        Assembler {
            vm,
            procedures: vec![Procedure::default()],
            current: 0,
            owners: FxHashMap::default(),
            captures: FxHashSet::default(),
            offsets: FxHashMap::default(),
            preamble: Vec::new(),
            mentioned: FxHashSet::default(),
            globals: Vec::new(),
            latest_load: None,
        }
    }

    fn code(&mut self) -> &mut Vec<VCell> {
        &mut self.procedures[self.current].code
    }

    fn emit<const N: usize>(&mut self, operation: OpCode, operands: [VCell; N]) {
        self.latest_load = matches!(operands.get(1), Some(VCell::Acc)).then_some(self.code().len());
        self.code().push(operation.into());
        self.code().extend(operands);
    }

    pub fn constant(&mut self, value: VCell) {
        self.emit(OpCode::MovImmediate, [value, VCell::Acc]);
    }

    /// Loads a constant that `build` makes once, before anything else runs. It must not jump.
    pub fn built_once(&mut self, build: impl FnOnce(&mut Self)) {
        let cell = VCell::Ptr(fresh_cell(self.vm));
        let start = self.code().len();
        build(self);
        self.emit(OpCode::Mov, [VCell::Acc, cell.clone()]);
        self.preamble.extend(self.procedures[self.current].code.drain(start..));
        self.emit(OpCode::Mov, [cell, VCell::Acc]);
    }

    /// Puts a value in a cell of the heap, and loads that cell.
    pub fn fill(&mut self, cell: usize, value: VCell) {
        self.emit(OpCode::MovImmediate, [value, VCell::Ptr(cell)]);
        self.constant(VCell::Ptr(cell));
    }

    /// Pushes the accumulator, which may hold anything afterwards.
    pub fn push(&mut self) {
        let Some(start) = self.latest_load.take() else { return self.emit(OpCode::PushAcc, []) };
        let code = self.code();
        let is_immediate = matches!(code[start], VCell::OpCode(OpCode::MovImmediate));
        code[start] = if is_immediate { OpCode::PushImmediate } else { OpCode::Push }.into();
        code.pop();
    }

    pub fn push_constant(&mut self, value: VCell) {
        self.emit(OpCode::PushImmediate, [value]);
    }

    /// Makes a pair of the top of the stack and the accumulator.
    pub fn cons(&mut self) {
        self.push();
        self.emit(OpCode::Cons, []);
    }

    /// Ends the arguments of a call. The procedure is loaded next.
    pub fn push_count(&mut self, count: usize) {
        self.push_constant(VCell::ArgumentCount(count));
    }

    pub fn call(&mut self, is_tail: bool) {
        self.emit(if is_tail { OpCode::TCallAcc } else { OpCode::CallAcc }, []);
    }

    pub fn call_global(&mut self, name: &str, count: usize) {
        self.push_count(count);
        self.load_global(Symbol::new(name));
        self.call(false);
    }

    /// Calls a procedure of [`direct`](super::builtins::direct), whose arguments have no count.
    pub fn call_direct(&mut self, name: &str) {
        self.load_global(Symbol::new(name));
        self.call(false);
    }

    pub fn leave(&mut self) {
        self.emit(OpCode::Ret, []);
    }

    /// Repeats some code until the machine is stopped.
    pub fn forever(&mut self, body: impl FnOnce(&mut Self)) {
        let start = self.code().len();
        self.latest_load = None;
        body(self);
        self.emit(OpCode::Jmp, [VCell::Ptr(start)]);
    }

    pub fn jump(&mut self) -> Jump {
        self.emit(OpCode::Jmp, [VCell::Undefined]);
        Jump(self.code().len() - 1)
    }

    pub fn jump_if_false(&mut self) -> Jump {
        self.emit(OpCode::Jnt, [VCell::Undefined]);
        Jump(self.code().len() - 1)
    }

    pub fn land(&mut self, jump: Jump) {
        self.latest_load = None;
        let code = self.code();
        code[jump.0] = VCell::Ptr(code.len());
    }

    fn global_slot(&mut self, name: Symbol) -> VCell {
        if self.mentioned.insert(name) {
            self.globals.push(name);
        }
        with_state(|state| {
            let slot = state.slots.entry(name).or_insert_with(|| {
                let mut scratch = Lambda::new(Vec::new());
                self.vm
                    .compile_symbol_expression(&mut scratch, &Cell::new_symbol(name.as_str()))
                    .expect("no global is named as a special form");
                scratch.bc.swap_remove(1)
            });
            slot.clone()
        })
    }

    pub fn load_global(&mut self, name: Symbol) {
        let slot = self.global_slot(name);
        self.emit(OpCode::Mov, [slot, VCell::Acc]);
    }

    pub fn store_global(&mut self, name: impl Into<Symbol>) {
        let slot = self.global_slot(name.into());
        self.emit(OpCode::Mov, [VCell::Acc, slot]);
    }

    pub fn set_global(&mut self, name: &str, value: VCell) {
        let slot = self.global_slot(Symbol::new(name));
        self.emit(OpCode::MovImmediate, [value, slot]);
    }

    /// Gives a variable a place in each activation of the current procedure.
    pub fn declare(&mut self, var: Var) {
        if self.current != 0 {
            self.owners.insert(var, self.current);
            self.procedures[self.current].locals.push(var);
        }
    }

    /// Pushes the accumulator as a variable, in tail position, where no operand lies on the stack.
    /// It goes when the procedure returns or makes its tail call.
    pub fn push_variable(&mut self, var: Var) {
        self.push();
        let procedure = &mut self.procedures[self.current];
        procedure.stacked += 1;
        self.offsets.insert(var, FRAME + procedure.stacked);
    }

    /// Ends the scope of the latest of those, which other branches do not push.
    pub fn end_variables(&mut self, count: usize) {
        self.procedures[self.current].stacked -= count;
    }

    pub fn is_local(&self, var: Var) -> bool {
        self.owners.contains_key(&var) || self.offsets.contains_key(&var)
    }

    pub fn load_local(&mut self, var: Var) {
        if let Some(&offset) = self.offsets.get(&var) {
            return self.emit(OpCode::Mov, [VCell::BasePointerOffset(offset as i64), VCell::Acc]);
        }
        let start = self.code().len();
        self.emit(OpCode::Mov, []);
        self.local_operand(var);
        self.code().push(VCell::Acc);
        self.latest_load = Some(start);
    }

    pub fn store_local(&mut self, var: Var) {
        self.emit(OpCode::Mov, [VCell::Acc]);
        self.local_operand(var);
        self.procedures[self.current].shares_variables = true;
    }

    fn local_operand(&mut self, var: Var) {
        let procedure = &mut self.procedures[self.current];
        procedure.uses.push((procedure.code.len(), var));
        procedure.code.push(VCell::Undefined);
        let mut user = self.current;
        while user != self.owners[&var] && self.captures.insert((user, var)) {
            self.procedures[user].captured.push(var);
            user = self.procedures[user].parent;
            self.procedures[user].shares_variables = true;
        }
    }

    /// Starts a procedure inside the current one. If it is variadic, its last parameter is a list.
    pub fn open(&mut self, name: Option<Symbol>, parameters: Vec<Var>, variadic: bool) {
        let (parent, cell) = (self.current, fresh_cell(self.vm));
        self.current = self.procedures.len();
        self.owners.extend(parameters.iter().map(|&var| (var, self.current)));
        let blank = Procedure::default();
        self.procedures.push(Procedure { parent, name, cell, parameters, variadic, ..blank });
        if variadic {
            self.emit(OpCode::VarArg, []);
        }
        self.emit(OpCode::Enter, []);
    }

    /// Ends the current procedure, and loads it.
    pub fn close(&mut self) {
        self.leave();
        let procedure = &self.procedures[self.current];
        let (cell, needs_environment) = (procedure.cell, procedure.needs_environment());
        self.current = procedure.parent;
        self.constant(VCell::Ptr(cell));
        if needs_environment {
            self.emit(OpCode::ClosureAcc, []);
        }
    }

    /// A procedure of no arguments that runs all the code, and the globals that it mentions.
    pub fn finish(self) -> (VCell, Vec<Symbol>) {
        let mut entry = Lambda::new(Vec::new());
        entry.emit(OpCode::Enter);
        let mut linked: Vec<Rc<Lambda>> = Vec::new();
        for procedure in self.procedures {
            let cell = VCell::Ptr(procedure.cell);
            let parent = linked.get(procedure.parent).map(Rc::as_ref);
            let is_request = parent.is_none();
            let mut lambda = procedure.link(parent.unwrap_or(&entry));
            if is_request {
                lambda.emit(OpCode::Ret);
            }
            let lambda = Rc::new(lambda);
            if !is_request {
                entry.bc.extend([OpCode::MovImmediate.into(), VCell::Lambda(lambda.clone()), cell]);
            }
            linked.push(lambda);
        }
        entry.bc.extend(self.preamble);
        let start = entry.bc.len();
        let mut after_jump = false;
        entry.bc.extend(linked[0].bc.iter().map(|word| {
            let is_jump = matches!(word, VCell::OpCode(OpCode::Jmp | OpCode::Jnt));
            match (std::mem::replace(&mut after_jump, is_jump), word) {
                (true, VCell::Ptr(target)) => VCell::Ptr(start + target),
                _ => word.clone(),
            }
        }));
        (entry.into(), self.globals)
    }
}

impl Procedure {
    /// Without one, it finds its arguments on the stack, and a call allocates nothing.
    fn needs_environment(&self) -> bool {
        self.shares_variables || !self.locals.is_empty() || !self.captured.is_empty()
    }

    fn link(mut self, parent: &Lambda) -> Lambda {
        let vars = self.parameters.iter().chain(&self.locals).chain(&self.captured);
        let slots: FxHashMap<Var, usize> = vars.copied().zip(0..).collect();
        let needs_environment = self.needs_environment();
        for (at, var) in &self.uses {
            self.code[*at] = match slots[var] {
                slot if needs_environment => VCell::LexicalEnvSlot(slot),
                slot => VCell::BasePointerOffset(slot as i64 + 1 - self.parameters.len() as i64),
            };
        }
        // marwood only compares the names of variables, so any distinct values will do.
        let names = |vars: &[Var]| -> Vec<VCell> {
            vars.iter().map(|var| VCell::LexicalEnvSlot(var.index())).collect()
        };
        let args = names(&self.parameters);
        let (locals, captured) = (names(&self.locals), names(&self.captured));
        Lambda {
            top_level: false,
            is_vararg: self.variadic,
            envmap: EnvironmentMap::new_from_iof(&args, &locals, parent, &captured),
            args,
            bc: self.code,
            desc_args: self.name.map(|name| Cell::new_symbol(name.as_str())),
        }
    }
}
