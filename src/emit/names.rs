//! Chooses the name of each variable: its source name, unless that would capture another.
//!
//! Lowering reports each scope and each use as it goes. A use that finds other variables of the
//! same name in its way gives those a suffix, and the form is then lowered once more.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::Symbol;
use crate::core::{Var, Vars};
use crate::sexp::{is_plain_symbol, plain_name};

#[derive(Clone)]
pub struct Names<'p> {
    vars: &'p Vars,
    states: Vec<State>,
    /// What stands for each source name that hosts could not read.
    respelt: FxHashMap<Symbol, Symbol>,
    /// The names that a made-up one must avoid.
    taken: FxHashSet<Symbol>,
    top_level: FxHashSet<Symbol>,
    /// The last suffix given to each name: at top level, and within the form being lowered.
    suffixes: [FxHashMap<Symbol, u32>; 2],
    /// The local variables in scope, innermost last, and the innermost one of each name.
    scope: Vec<Var>,
    innermost: FxHashMap<Symbol, Var>,
    clashed: bool,
}

#[derive(Clone, Copy, Default)]
struct State {
    name: Option<Symbol>,
    /// The variable of the same name that it hides.
    hides: Option<Var>,
    /// Its index in `scope`.
    depth: u32,
}

/// How many local variables were in scope at some point.
#[derive(Clone, Copy)]
pub struct Scope(usize);

const TOP_LEVEL: usize = 0;
const LOCAL: usize = 1;

impl<'p> Names<'p> {
    /// No top-level variable will get a name that is `reserved`.
    pub fn new(vars: &'p Vars, in_use: &FxHashSet<Symbol>, reserved: FxHashSet<Symbol>) -> Self {
        let odd = in_use.iter().filter(|name| !is_plain_symbol(name.as_str()));
        let respelt: FxHashMap<_, _> =
            odd.map(|&name| (name, Symbol::new(&plain_name(name.as_str())))).collect();
        Names {
            vars,
            states: vec![State::default(); vars.count()],
            taken: in_use.iter().chain(respelt.values()).chain(&reserved).copied().collect(),
            respelt,
            top_level: reserved,
            suffixes: Default::default(),
            scope: Vec::new(),
            innermost: FxHashMap::default(),
            clashed: false,
        }
    }

    pub fn of(&self, var: Var) -> Symbol {
        self.states[var.index()].name.unwrap_or_else(|| {
            let name = self.vars[var].name;
            self.respelt.get(&name).copied().unwrap_or(name)
        })
    }

    /// Names a top-level variable. It keeps its source name if that is free and not `unsafe_name`.
    pub fn define(&mut self, var: Var, unsafe_name: impl Fn(&str) -> bool) {
        let name = self.of(var);
        let is_free = !unsafe_name(name.as_str()) && self.top_level.insert(name);
        self.states[var.index()].name = Some(if is_free { name } else { self.invent(name) });
    }

    /// Gives a top-level variable a name that is known to be free.
    pub fn impose(&mut self, var: Var, name: Symbol) {
        self.taken.insert(name);
        self.states[var.index()].name = Some(name);
    }

    /// Makes a variable another name for a top-level one.
    pub fn merge(&mut self, var: Var, top_level: Var) {
        self.states[var.index()].name = Some(self.of(top_level));
    }

    /// The name itself if nothing has it, or else one like it.
    pub fn spare(&mut self, name: Symbol) -> Symbol {
        if self.taken.insert(name) { name } else { self.invent(name) }
    }

    /// A top-level name that no variable has.
    pub fn invent(&mut self, stem: Symbol) -> Symbol {
        self.with_suffix(stem, TOP_LEVEL)
    }

    fn with_suffix(&mut self, stem: Symbol, level: usize) -> Symbol {
        let first = self.suffixes[TOP_LEVEL].get(&stem).copied().unwrap_or(1);
        let suffix = self.suffixes[level].entry(stem).or_insert(first);
        loop {
            *suffix += 1;
            let name = Symbol::new(&plain_name(&format!("{stem}_{suffix}")));
            if !self.taken.contains(&name) {
                return name;
            }
        }
    }

    /// The first name of the form `_1`, from a number on, that nothing else has.
    pub fn placeholder(&self, counter: &mut usize) -> String {
        loop {
            *counter += 1;
            let name = format!("_{counter}");
            if !self.taken.contains(&Symbol::new(&name)) {
                return name;
            }
        }
    }

    pub fn scope(&self) -> Scope {
        Scope(self.scope.len())
    }

    /// Brings variables into scope that one form binds together, and so must all differ.
    pub fn bind(&mut self, vars: impl IntoIterator<Item = Var>) {
        let first = self.scope.len() as u32;
        for var in vars {
            let rival = self.innermost.get(&self.of(var));
            if rival.is_some_and(|rival| self.states[rival.index()].depth >= first) {
                self.rename(var);
            }
            let hides = self.innermost.insert(self.of(var), var);
            let state = &mut self.states[var.index()];
            (state.hides, state.depth) = (hides, self.scope.len() as u32);
            self.scope.push(var);
        }
    }

    pub fn leave(&mut self, outer: Scope) {
        while self.scope.len() > outer.0
            && let Some(var) = self.scope.pop()
        {
            let name = self.of(var);
            if self.innermost.get(&name) == Some(&var) {
                self.unhide(name, var);
            }
        }
    }

    fn unhide(&mut self, name: Symbol, var: Var) {
        match self.states[var.index()].hides {
            Some(hidden) => self.innermost.insert(name, hidden),
            None => self.innermost.remove(&name),
        };
    }

    pub fn mention(&mut self, var: Var) -> Symbol {
        let name = self.of(var);
        self.clear_the_way(name, Some(var));
        name
    }

    /// Notes a use of a keyword, a helper or one of the host's procedures.
    pub fn mention_global(&mut self, name: Symbol) {
        self.clear_the_way(name, None);
    }

    fn clear_the_way(&mut self, name: Symbol, meant: Option<Var>) {
        while let Some(&nearest) = self.innermost.get(&name)
            && Some(nearest) != meant
        {
            self.unhide(name, nearest);
            self.rename(nearest);
        }
    }

    fn rename(&mut self, var: Var) {
        self.states[var.index()].name = Some(self.with_suffix(self.of(var), LOCAL));
        self.clashed = true;
    }

    /// Ends a top-level form. True if names changed, so that what was made of it is out of date.
    pub fn finish_form(&mut self) -> bool {
        if self.clashed {
            self.suffixes[LOCAL] = FxHashMap::default();
        }
        std::mem::take(&mut self.clashed)
    }
}
