//! Lowers `do`, `guard` and `parameterize`.

use lexpr::Value;

use super::Lowerer;
use crate::core::derived::{Clause, Do, Guard, Outcome, Parameterize};
use crate::emit::form::{cons, dotted, list};

impl Lowerer<'_> {
    pub(super) fn do_loop(&mut self, form: &Do) -> Value {
        let outer = self.names.scope();
        let starts = Vec::from_iter(form.bindings.iter().map(|it| self.expr(&it.value)));
        let vars = Vec::from_iter(form.bindings.iter().flat_map(|it| it.formals.vars()));
        self.names.bind(vars.iter().copied());
        let mut clauses = Vec::new();
        for ((var, start), step) in vars.into_iter().zip(starts).zip(&form.steps) {
            let step = step.as_ref().map(|it| self.expr(it));
            clauses.push(list([self.binder(var), start].into_iter().chain(step)));
        }
        let results = form.result.as_ref().map(|it| self.sequence(it)).unwrap_or_default();
        let ending = cons(self.expr(&form.test), list(results));
        let commands = list(self.exprs(&form.commands));
        self.names.leave(outer);
        dotted([self.keyword("do"), list(clauses), ending], commands)
    }

    pub(super) fn guard(&mut self, form: &Guard) -> Value {
        let outer = self.names.scope();
        self.names.bind([form.var]);
        let mut clauses = Vec::from_iter(form.clauses.iter().map(|it| self.clause(it)));
        if let Some(otherwise) = &form.otherwise {
            let steps = self.sequence(otherwise);
            clauses.push(self.keyword_form("else", steps));
        } else if clauses.is_empty() {
            // Hosts want a clause, and this is never chosen.
            clauses.push(list([false.into(), false.into()]));
        }
        let head = cons(self.binder(form.var), list(clauses));
        self.names.leave(outer);
        let is_native = self.dialect.guard.serves(self.needs);
        let keyword = self.keyword(if is_native { "guard" } else { "r7rs:guard" });
        dotted([keyword, head], list(self.body(&form.body)))
    }

    fn clause(&mut self, Clause { test, outcome }: &Clause) -> Value {
        let test = self.expr(test);
        match outcome {
            Outcome::Result(result) => cons(test, list(self.sequence(result))),
            Outcome::Receiver(receiver) => list([test, self.keyword("=>"), self.expr(receiver)]),
            Outcome::Test => list([test]),
        }
    }

    pub(super) fn parameterize(&mut self, form: &Parameterize) -> Value {
        let settings = Vec::from_iter(form.settings.iter().map(|it| list(self.exprs(it))));
        let is_native = self.dialect.parameterize.serves(self.needs);
        let keyword = self.keyword(if is_native { "parameterize" } else { "r7rs:parameterize" });
        dotted([keyword, list(settings)], list(self.body(&form.body)))
    }
}
