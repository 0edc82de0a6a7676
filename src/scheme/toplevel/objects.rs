//! Makes again, when the program runs, the records and record types that transformers have quoted in it.

use rustc_hash::FxHashMap;

use super::Elaborator;
use crate::base::deeper;
use crate::core::{Binding, Expr, Statement, Var};
use crate::fragment::Fingerprint;
use crate::scheme::compilation::Compilation;
use crate::scheme::env::Env;
use crate::scheme::ids::{ModuleId, PartId};
use crate::sexp::Datum;
use crate::sexp::chez::{as_held, has_held};
use crate::source::Span;

#[derive(Default)]
pub(super) struct Objects {
    /// What each module calls each held object. `None` while that is being made.
    vars: FxHashMap<(usize, ModuleId, PartId), Option<Var>>,
    /// What makes a generative record type the same in all modules.
    uids: FxHashMap<usize, Datum>,
    /// Those that are yet to be put before the form that needs them.
    pub definitions: Vec<(ModuleId, Statement)>,
}

impl Elaborator {
    /// `None` if the datum holds an object that cannot be made, or that holds itself.
    pub(super) fn remade(
        &mut self,
        cx: &mut Compilation,
        datum: &Datum,
        span: Span,
        env: Env,
    ) -> Option<Expr> {
        let (maker, items) = match (as_held(datum), datum) {
            (Some(number), _) => {
                return Some(Expr::var(self.object(cx, number, datum, span, env)?, span));
            }
            (_, Datum::List(items)) if has_held(datum) => ("list", items),
            (_, Datum::Dotted(items)) if has_held(datum) => ("r6rs:cons*", items),
            (_, Datum::Vector(items)) if has_held(datum) => ("vector", items),
            _ => return Some(cx.constant(datum.clone(), span)),
        };
        let items = items.iter().map(|it| deeper(|| self.remade(cx, it, span, env)));
        Some(Expr::call_global(maker, items.collect::<Option<_>>()?, span))
    }

    fn object(
        &mut self,
        cx: &mut Compilation,
        number: usize,
        held: &Datum,
        span: Span,
        env: Env,
    ) -> Option<Var> {
        let key = (number, env.module, env.part);
        if let Some(&known) = self.objects.vars.get(&key) {
            return known;
        }
        self.objects.vars.insert(key, None);
        let recipe = self.transformers.recipe(held)?;
        let (maker, mut parts) = recipe.as_tagged().map(|it| (it.0, it.1.to_vec()))?;
        let mut name = "object".to_owned();
        if let ("r6rs:make-record-type-descriptor", [own, _, uid, ..]) = (maker, &mut parts[..]) {
            name = format!("{own}-type");
            if *uid == Datum::Bool(false) {
                let text = Fingerprint::of(&Datum::string(cx.session.sources.text(span))).0;
                *uid = self
                    .objects
                    .uids
                    .entry(number)
                    .or_insert_with(|| Datum::symbol(&format!("{own}-{number}-{text:x}")))
                    .clone();
            }
        }
        let mut operands: Vec<_> =
            parts.iter().map(|it| self.remade(cx, it, span, env)).collect::<Option<_>>()?;
        // A `nongenerative` clause has its gensym as a plain symbol, and this must be the same.
        if let ("r6rs:make-record-type-descriptor", Some(uid)) = (maker, parts.get(2)) {
            operands[2] = Expr::constant(uid.clone(), span);
        }
        let value = match maker {
            "r6rs:record-constructor" => {
                Expr::call(Expr::call_global(maker, vec![operands.remove(0)], span), operands, span)
            }
            _ => Expr::call_global(maker, operands, span),
        };
        let var = cx.temporary(&name);
        self.objects
            .definitions
            .push((env.module, Statement::Define(Binding::single(var, value, Span::NONE))));
        self.objects.vars.insert(key, Some(var));
        Some(var)
    }
}
