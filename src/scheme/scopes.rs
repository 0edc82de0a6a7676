//! The bindings of lambdas, lets and bodies.
//!
//! A scope lasts as long as the expander, so an environment is a value that can be kept. The
//! latest chain of scopes is also indexed by name, so a lookup costs the same at any depth.

use rustc_hash::FxHashMap;

use super::bindings::Binding;
use super::env::Env;
use super::ids::{ModuleId, ScopeId};
use super::syntax::{Context, Id};

#[derive(Clone, Copy)]
pub struct Local {
    pub id: Id,
    pub binding: Binding,
    pub scope: ScopeId,
    pub phase: ModuleId,
    /// The binding before it in its scope.
    earlier: Option<u32>,
}

#[derive(Clone, Copy)]
struct Scope {
    parent: ScopeId,
    /// The scope in which its variables can be reached: its own, unless it is spliced into a body.
    extent: ScopeId,
    depth: u32,
    latest: Option<u32>,
}

pub struct Scopes {
    scopes: Vec<Scope>,
    locals: Vec<Local>,
    /// The scopes that are indexed, outermost first.
    chain: Vec<ScopeId>,
    /// For each name, its bindings in those scopes, outermost first.
    index: FxHashMap<Id, Vec<u32>>,
    /// The scopes that `import-only` has closed: names of that context see nothing outside them.
    closed: FxHashMap<Context, Vec<ScopeId>>,
}

impl Scopes {
    pub fn new() -> Self {
        Scopes {
            scopes: vec![Scope {
                parent: ScopeId::TOP,
                extent: ScopeId::TOP,
                depth: 0,
                latest: None,
            }],
            locals: Vec::new(),
            chain: vec![ScopeId::TOP],
            index: FxHashMap::default(),
            closed: FxHashMap::default(),
        }
    }

    /// An environment with one more scope, which is empty.
    pub fn extend(&mut self, env: Env) -> Env {
        let (scope, depth) = (ScopeId(self.scopes.len() as u32), self.scope(env.scope).depth + 1);
        self.scopes.push(Scope { parent: env.scope, extent: scope, depth, latest: None });
        self.focus(scope);
        Env { scope, ..env }
    }

    /// The same, for forms that are spliced into the body around them.
    pub fn extend_spliced(&mut self, env: Env) -> Env {
        let inner = self.extend(env);
        self.scopes[inner.scope.0 as usize].extent = self.scope(env.scope).extent;
        inner
    }

    /// A transformer can keep a name, and put it where its binding can no longer be reached.
    pub fn find_live(&self, id: Id, home: ScopeId, used: ScopeId) -> Option<&Local> {
        self.find(id, home)
            .filter(|it| home == used || self.encloses(self.scope(it.scope).extent, used))
    }

    pub fn close(&mut self, context: Context, scope: ScopeId) {
        self.closed.entry(context).or_default().push(scope);
    }

    /// The innermost scope around another that is closed to names of a context.
    #[inline]
    pub fn barrier(&self, context: Context, scope: ScopeId) -> Option<ScopeId> {
        let around =
            self.closed.get(&context)?.iter().copied().filter(|&it| self.encloses(it, scope));
        around.max_by_key(|&it| self.scope(it).depth)
    }

    /// Binds a name in the innermost scope. If that has it already, returns that binding.
    pub fn bind(&mut self, id: Id, binding: Binding, env: Env) -> Option<Binding> {
        let Env { scope, phase, .. } = env;
        self.focus(scope);
        let (number, stack) = (self.locals.len() as u32, self.index.entry(id).or_default());
        let rival = stack.last().map(|&it| self.locals[it as usize]).filter(|it| it.scope == scope);
        stack.push(number);
        let earlier = self.scopes[scope.0 as usize].latest.replace(number);
        self.locals.push(Local { id, binding, scope, phase, earlier });
        rival.map(|it| it.binding)
    }

    pub fn find(&self, id: Id, mut scope: ScopeId) -> Option<&Local> {
        while !self.is_indexed(scope) {
            if let Some(number) = self.numbers_in(scope).find(|&it| self.local(it).id == id) {
                return Some(self.local(number));
            }
            scope = self.scope(scope).parent;
        }
        let stack = self.index.get(&id).filter(|_| scope != ScopeId::TOP)?;
        let depth = self.scope(scope).depth;
        let visible = stack.partition_point(|&it| self.scope(self.local(it).scope).depth <= depth);
        stack[..visible].last().map(|&it| self.local(it))
    }

    pub fn encloses(&self, outer: ScopeId, mut inner: ScopeId) -> bool {
        while inner != outer && !self.is_indexed(inner) {
            inner = self.scope(inner).parent;
        }
        inner == outer
            || self.is_indexed(outer) && self.scope(outer).depth <= self.scope(inner).depth
    }

    /// Every local binding of an environment, innermost first.
    pub fn visible(&self, env: Env) -> impl Iterator<Item = &Local> {
        let outward = |&it: &ScopeId| (it != ScopeId::TOP).then(|| self.scope(it).parent);
        let scopes = std::iter::successors(Some(env.scope), outward);
        scopes.flat_map(|it| self.numbers_in(it)).map(|it| self.local(it))
    }

    fn scope(&self, id: ScopeId) -> Scope {
        self.scopes[id.0 as usize]
    }

    fn local(&self, number: u32) -> &Local {
        &self.locals[number as usize]
    }

    /// Latest first.
    fn numbers_in(&self, scope: ScopeId) -> impl Iterator<Item = u32> {
        std::iter::successors(self.scope(scope).latest, |&it| self.local(it).earlier)
    }

    fn is_indexed(&self, scope: ScopeId) -> bool {
        self.chain.get(self.scope(scope).depth as usize) == Some(&scope)
    }

    /// Makes a scope the innermost that is indexed.
    fn focus(&mut self, scope: ScopeId) {
        let Scope { parent, depth, .. } = self.scope(scope);
        if self.is_indexed(scope) {
            return self.leave_to(depth);
        }
        crate::base::deeper(|| self.focus(parent));
        self.chain.push(scope);
        for number in Vec::from_iter(self.numbers_in(scope)).into_iter().rev() {
            self.index.entry(self.locals[number as usize].id).or_default().push(number);
        }
    }

    fn leave_to(&mut self, depth: u32) {
        for scope in self.chain.drain(depth as usize + 1..) {
            let mut next = self.scopes[scope.0 as usize].latest;
            while let Some(Local { id, earlier, .. }) = next.map(|it| self.locals[it as usize]) {
                let stack = self.index.entry(id).or_default();
                stack.pop();
                // A source name is likely to be bound again; one that a macro introduced is not.
                if stack.is_empty() && !id.is_plain() {
                    self.index.remove(&id);
                }
                next = earlier;
            }
        }
    }
}
