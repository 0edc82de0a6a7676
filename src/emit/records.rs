//! Prepares each record type to be written in the host's own form.
//!
//! Those forms bind more than R7RS's must, and Racket's chooses the names itself. So each type gets
//! a variable for everything that the form will bind, and naming then treats them like any other.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Target;
use super::lower::{R6RS_RECORD_KEYWORDS, RECORD_KEYWORDS};
use super::r6rs_records::R6rsRecords;
use super::summary::Summary;
use crate::base::Symbol;
use crate::core::records::{Procedure, as_procedure, as_type};
use crate::core::{Binding, Expr, Formals, Program, Statement, Var, Vars};
use crate::sexp::{Datum, is_plain_symbol};
use crate::source::Span;

pub struct Record {
    pub name: Symbol,
    pub constructor: Var,
    pub predicate: Var,
    pub fields: Vec<Field>,
    /// The host's form serves only if these variables get these names.
    pub fixed_names: Vec<(Var, Symbol)>,
}

pub struct Field {
    pub name: Symbol,
    pub accessor: Var,
    pub modifier: Option<Var>,
}

#[derive(Default)]
pub struct Records {
    /// By the variable of the type.
    pub types: FxHashMap<Var, Record>,
    /// The type whose form binds each procedure.
    pub owners: FxHashMap<Var, Var>,
    pub of_r6rs: R6rsRecords,
}

impl Records {
    /// What their forms are written with.
    pub fn keywords(&self) -> impl Iterator<Item = &'static str> {
        let has_r6rs = !self.of_r6rs.is_empty();
        let shared = RECORD_KEYWORDS.iter().filter(move |_| has_r6rs || !self.types.is_empty());
        shared.chain(R6RS_RECORD_KEYWORDS.iter().filter(move |_| has_r6rs)).copied()
    }
}

pub fn prepare(program: &mut Program, summary: &Summary, target: Target) -> Records {
    // When an accessor is misused, Guile's own form does not say which type it wanted.
    if target == Target::Guile || !summary.uses_any(&["record-kind"]) {
        return Records::default();
    }
    let mut procedure_counts = FxHashMap::default();
    for statement in &program.statements {
        statement.walk(&mut |expr| {
            if let Some((record_type, _)) = as_procedure(expr) {
                record_type.walk(&mut |it| {
                    it.mentioned_var()
                        .into_iter()
                        .for_each(|var| *procedure_counts.entry(var).or_default() += 1)
                });
            }
        });
    }
    let mut preparer = Preparer {
        assigned: Statement::assigned_in(&program.statements),
        vars: &mut program.vars,
        summary,
        target,
        procedure_counts,
        records: Records::default(),
    };
    Statement::for_each_body(&mut program.statements, &mut |body| preparer.body(body));
    preparer.records
}

struct Preparer<'p> {
    vars: &'p mut Vars,
    summary: &'p Summary,
    target: Target,
    assigned: FxHashSet<Var>,
    /// How many procedures the whole program makes for each type.
    procedure_counts: FxHashMap<Var, usize>,
    records: Records,
}

/// A definition of one of a type's procedures.
struct Defined {
    at: usize,
    var: Var,
    procedure: Procedure,
}

impl Preparer<'_> {
    fn body(&mut self, statements: &mut Vec<Statement>) {
        let mut types = Vec::new();
        let mut procedures: FxHashMap<Var, Vec<Defined>> = FxHashMap::default();
        for (at, statement) in statements.iter().enumerate() {
            let Some((var, value)) = statement.as_single_definition() else { continue };
            types.extend(as_type(value).map(|it| (at, var, it)));
            if let Some((record_type, procedure)) = as_procedure(value)
                && let Some(owner) = record_type.mentioned_var()
            {
                procedures.entry(owner).or_default().push(Defined { at, var, procedure });
            }
        }
        let mut additions = FxHashMap::default();
        for (at, var, (name, fields)) in types {
            let defined = procedures.remove(&var).unwrap_or_default();
            if self.can_be_native(var, name, &fields, &defined) {
                additions.insert(at, self.complete(var, name, &fields, &defined, statements));
            }
        }
        if !additions.is_empty() {
            for (at, statement) in std::mem::take(statements).into_iter().enumerate() {
                statements.push(statement);
                statements.extend(additions.remove(&at).unwrap_or_default());
            }
        }
    }

    fn can_be_native(&self, var: Var, name: Symbol, fields: &[Symbol], all: &[Defined]) -> bool {
        // What a host binds as syntax cannot be used before its definition.
        let is_early = |var: &Var| self.summary.mentioned_early.contains(var);
        let procedures_are_syntax = self.target == Target::R7rs;
        let is_used_early =
            is_early(&var) || (procedures_are_syntax && all.iter().any(|it| is_early(&it.var)));
        self.procedure_counts.get(&var).copied().unwrap_or(0) == all.len()
            && !self.assigned.contains(&var)
            && !is_used_early
            && fields.iter().chain([&name]).all(|it| is_plain_symbol(it.as_str()))
    }

    /// Gives the definitions that the type lacked. One that the host's form cannot bind as it is
    /// comes to use a new one.
    fn complete(
        &mut self,
        record_type: Var,
        name: Symbol,
        fields: &[Symbol],
        defined: &[Defined],
        statements: &mut [Statement],
    ) -> Vec<Statement> {
        let is_racket = self.target == Target::Racket;
        let stem = stem(name);
        let type_name = if is_racket { format!("struct:{stem}").as_str().into() } else { name };
        self.vars.rename(record_type, type_name);
        let (mut added, mut fixed_names) = (Vec::new(), vec![(record_type, type_name)]);
        let mut bound = |procedure: Procedure, usual: String| {
            let usual = Symbol::new(&usual);
            let is_fixed = is_racket && !matches!(procedure, Procedure::Constructor(_));
            let own = defined.iter().find(|it| {
                it.procedure == procedure
                    && !self.assigned.contains(&it.var)
                    && (!is_fixed || self.vars[it.var].name == usual)
            });
            let var = own.map(|it| it.var).unwrap_or_else(|| {
                let var = self.vars.fresh(usual, Span::NONE);
                let value = procedure.of(record_type);
                added.push(Statement::Define(Binding::single(var, value, Span::NONE)));
                var
            });
            fixed_names.extend(is_fixed.then_some((var, usual)));
            self.records.owners.insert(var, record_type);
            var
        };
        let constructor = bound(Procedure::Constructor(fields.to_vec()), format!("new-{stem}"));
        let predicate = bound(Procedure::Predicate, format!("{stem}?"));
        let field = |&name: &Symbol| Field {
            name,
            accessor: bound(Procedure::Accessor(name), format!("{stem}-{name}")),
            modifier: (defined.iter().any(|it| it.procedure == Procedure::Modifier(name)))
                .then(|| bound(Procedure::Modifier(name), format!("set-{stem}-{name}!"))),
        };
        let fields = fields.iter().map(field).collect();
        let record = Record { name, constructor, predicate, fields, fixed_names };
        for other in defined.iter().filter(|it| !self.records.owners.contains_key(&it.var)) {
            if let Some(value) = statements[other.at].expr_mut() {
                *value = record.stand_in(&other.procedure, self.vars);
            }
        }
        if self.summary.has_hosts_printing && matches!(self.target, Target::Scheme | Target::Chez) {
            let operands = vec![Expr::var(record_type, Span::NONE)];
            added.push(Statement::Eval(Expr::call_global("show-fields!", operands, Span::NONE)));
        }
        self.records.types.insert(record_type, record);
        added
    }
}

impl Record {
    /// A procedure in terms of those that the host's form binds.
    fn stand_in(&self, procedure: &Procedure, vars: &mut Vars) -> Expr {
        let used = |var| Expr::var(var, Span::NONE);
        let field = |name| self.fields.iter().find(|it| it.name == name);
        let given = match *procedure {
            Procedure::Predicate => return used(self.predicate),
            Procedure::Accessor(name) => {
                return used(field(name).expect("an accessor has a field").accessor);
            }
            Procedure::Modifier(name) => {
                return used(field(name).and_then(|it| it.modifier).expect("it has been bound"));
            }
            Procedure::Constructor(ref given) => given,
        };
        let parameters = Vec::from_iter(given.iter().map(|&name| vars.fresh(name, Span::NONE)));
        let value = |field: &Field| match given.iter().position(|&it| it == field.name) {
            Some(at) => used(parameters[at]),
            None => Expr::constant(Datum::Bool(false), Span::NONE),
        };
        let operands = self.fields.iter().map(value).collect();
        let body = Expr::call(used(self.constructor), operands, Span::NONE);
        Expr::lambda(Formals::fixed(parameters), body, Span::NONE)
    }
}

/// `point`, of the customary `<point>`.
pub fn stem(name: Symbol) -> &'static str {
    let inner = name.as_str().strip_prefix('<').and_then(|it| it.strip_suffix('>'));
    inner.filter(|it| is_plain_symbol(it)).unwrap_or(name.as_str())
}
