//! Fits each record type to the host's form.
//!
//! Those forms bind more than R7RS's must, and Racket's chooses the names itself. So each type gets
//! a variable for everything that the form will bind, and naming then treats them like any other.

use rustc_hash::{FxHashMap, FxHashSet};

use super::summary::Summary;
use super::target::{Dialect, RecordSyntax, Supply};
use crate::base::Symbol;
use crate::core::records::{Parent, Part, Record};
use crate::core::{Binding, Expr, ExprKind, Formals, Needs, Program, Statement, Var, Vars};
use crate::runtime;
use crate::sexp::{Datum, is_plain_symbol};
use crate::source::Span;

/// What lowering needs to know of a type, away from its definition.
pub struct RecordType {
    pub descriptor: Var,
    /// Only R6RS's kind has one.
    pub constructor_descriptor: Option<Var>,
    /// The host's form serves only if these variables get these names.
    pub fixed_names: Vec<(Var, Symbol)>,
    /// The form of a condition type serves only if it can name the parent, whose descriptors these are.
    pub required_parent: Option<[Var; 2]>,
}

#[derive(Default)]
pub struct RecordTypes {
    all: Vec<RecordType>,
    by_descriptor: FxHashMap<Var, usize>,
    /// What a type is written with, if its form does not serve after all.
    pub fallback_globals: FxHashSet<Symbol>,
}

impl RecordTypes {
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn has_r6rs(&self) -> bool {
        self.all.iter().any(|it| it.constructor_descriptor.is_some())
    }

    /// The type of which a variable holds either descriptor.
    pub fn described_by(&self, var: Var) -> Option<&RecordType> {
        self.by_descriptor.get(&var).map(|&at| &self.all[at])
    }
}

pub fn is_native(record: &Record, vars: &[Var], dialect: &Dialect, summary: &Summary) -> bool {
    let Some(syntax) = dialect.records else { return false };
    // Syntax cannot be used before its definition.
    let is_syntax = |part| {
        matches!(part, Part::Type | Part::ConstructorDescriptor)
            || syntax == RecordSyntax::Specifications
    };
    let can_bind =
        |(part, var): (Part, &Var)| !(is_syntax(part) && summary.mentioned_early.contains(var));
    let labels = FxHashSet::from_iter(record.fields.iter().map(|it| it.name));
    let uid = record.r6rs.as_ref().and_then(|it| it.uid);
    let has_parent = record.r6rs.as_ref().is_some_and(|it| it.parent.is_some());
    let fits_its_form = record.r6rs.as_ref().is_none_or(|clauses| {
        let names_parent = match &clauses.parent {
            Some(Parent::Defined(descriptors)) => variables_in(descriptors).is_some(),
            parent => parent.is_some(),
        };
        // A library's clients would get syntax where they expect a descriptor.
        syntax == RecordSyntax::Clauses
            && !summary.needs.contains(Needs::LIBRARY)
            && (names_parent || !clauses.is_condition)
    });
    fits_its_form
        && !summary.needs.contains(Needs::REPL)
        // Chez makes one object of all the records of a type that has no fields.
        && (has_parent || !labels.is_empty() || syntax != RecordSyntax::Clauses)
        && labels.len() == record.fields.len()
        && labels.iter().chain([&record.name]).chain(&uid).all(|it| is_plain_symbol(it.as_str()))
        && record.parts().zip(vars).all(can_bind)
}

/// What a host's form binds cannot be assigned. So each part that the program assigns is defined
/// after the type, as a copy. Says whether there was any.
pub fn copy_assigned_parts(program: &mut Program, summary: &Summary) -> bool {
    let count = program.vars.count();
    let has_assigned = |statement: &Statement| match statement {
        Statement::Define(binding) if binding.as_record().is_some() => {
            binding.formals.vars().any(|var| summary.assigned.contains(&var))
        }
        _ => false,
    };
    Statement::for_each_body(&mut program.statements, &mut |body| {
        while let Some(at) = body.iter().position(has_assigned)
            && let Statement::Define(binding) = &mut body[at]
        {
            let mut copies = Vec::new();
            for part in &mut binding.formals.required {
                if summary.assigned.contains(part) {
                    let fixed = program.vars.fresh(program.vars[*part].name, Span::NONE);
                    let copy = Binding::single(*part, Expr::var(fixed, Span::NONE), Span::NONE);
                    copies.push(Statement::Define(copy));
                    *part = fixed;
                }
            }
            body.splice(at + 1..at + 1, copies);
        }
    });
    program.vars.count() > count
}

pub fn variables_in(exprs: &[Expr; 2]) -> Option<[Var; 2]> {
    match exprs.each_ref().map(|it| &it.kind) {
        [&ExprKind::Var(first), &ExprKind::Var(second)] => Some([first, second]),
        _ => None,
    }
}

/// Every record type that is left in the program is native.
pub fn complete(program: &mut Program, dialect: &Dialect, summary: &Summary) -> RecordTypes {
    let mut types = RecordTypes::default();
    let Some(syntax) = dialect.records.filter(|_| summary.has_sugar) else { return types };
    let shows_fields =
        dialect.supplies(summary.needs).any(|it| it == Supply::File(runtime::CHEZ_RECORDS));
    let is_record =
        |it: &Statement| matches!(it, Statement::Define(it) if it.as_record().is_some());
    Statement::for_each_body(&mut program.statements, &mut |body| {
        if !body.iter().any(is_record) {
            return;
        }
        for mut statement in std::mem::take(body) {
            let mut following = Vec::new();
            if let Statement::Define(binding) = &mut statement
                && let ExprKind::Record(record) = &mut binding.value.kind
            {
                let (own, vars) = (&mut binding.formals.required, &mut program.vars);
                let fixed_names = match record.r6rs {
                    Some(_) => vec![(own[0], record.name)],
                    None => complete_r7rs(record, own, syntax, vars, &mut following),
                };
                vars.rename(own[0], fixed_names[0].1);
                if shows_fields && record.r6rs.is_none() {
                    let operands = vec![Expr::var(own[0], Span::NONE)];
                    following.push(Statement::Eval(Expr::call_global(
                        "show-fields!",
                        operands,
                        Span::NONE,
                    )));
                }
                types.add(record, own, fixed_names, dialect);
            }
            body.push(statement);
            body.append(&mut following);
        }
    });
    types
}

impl RecordTypes {
    fn add(
        &mut self,
        record: &Record,
        vars: &[Var],
        fixed_names: Vec<(Var, Symbol)>,
        dialect: &Dialect,
    ) {
        let constructor_descriptor = record.r6rs.as_ref().map(|_| vars[1]);
        let condition = record.r6rs.as_ref().filter(|it| it.is_condition);
        let required_parent = match condition.and_then(|it| it.parent.as_ref()) {
            Some(Parent::Defined(descriptors)) => variables_in(descriptors),
            _ => None,
        };
        let descriptors = std::iter::once(vars[0]).chain(constructor_descriptor);
        self.by_descriptor.extend(descriptors.map(|var| (var, self.all.len())));
        self.all.push(RecordType {
            descriptor: vars[0],
            constructor_descriptor,
            fixed_names,
            required_parent,
        });
        self.fallback_globals.extend(Statement::globals_in(&fallback(record, vars, dialect)));
    }
}

/// The type as plain definitions, with the host's names in them.
pub fn fallback(record: &Record, vars: &[Var], dialect: &Dialect) -> Vec<Statement> {
    let mut definitions = record.definitions(vars, Span::NONE);
    definitions.iter_mut().for_each(|it| it.value.spell(dialect.system));
    definitions.into_iter().map(Statement::Define).collect()
}

/// Gives the type every part that the host's form binds, and gives the names that the form fixes. A
/// variable that the form cannot bind is defined in the `following` statements.
fn complete_r7rs(
    record: &mut Record,
    own: &mut Vec<Var>,
    syntax: RecordSyntax,
    vars: &mut Vars,
    following: &mut Vec<Statement>,
) -> Vec<(Var, Symbol)> {
    let written: FxHashMap<Part, Var> = record.parts().zip(own.drain(..)).collect();
    let given = record.constructor.replace((0..record.fields.len()).collect());
    record.has_predicate = true;
    record.fields.iter_mut().for_each(|it| it.has_accessor = true);
    // Chez makes one object of all the records that one call makes of constants, if none can change.
    if syntax == RecordSyntax::Clauses && !record.fields.iter().any(|it| it.has_modifier) {
        record.fields[0].has_modifier = true;
    }
    let mut fixed_names = Vec::new();
    for part in record.parts() {
        let usual = usual_name(record, part, syntax);
        let is_fixed =
            part == Part::Type || syntax == RecordSyntax::Struct && part != Part::Constructor;
        let serves = |var: &Var| match part {
            Part::Type => true,
            Part::Constructor => given == record.constructor,
            _ => !is_fixed || vars[*var].name == usual,
        };
        let written = written.get(&part).copied();
        let var = written.filter(serves).unwrap_or_else(|| vars.fresh(usual, Span::NONE));
        if let Some(other) = written.filter(|&it| it != var) {
            let value = match given.as_ref().filter(|_| part == Part::Constructor) {
                Some(given) => partial_constructor(record, given, var, vars),
                None => Expr::var(var, Span::NONE),
            };
            following.push(Statement::Define(Binding::single(other, value, vars[other].span)));
        }
        fixed_names.extend(is_fixed.then_some((var, usual)));
        own.push(var);
    }
    fixed_names
}

fn usual_name(record: &Record, part: Part, syntax: RecordSyntax) -> Symbol {
    let stem = stem(record.name);
    Symbol::new(&match part {
        Part::Type if syntax == RecordSyntax::Struct => format!("struct:{stem}"),
        Part::Type | Part::ConstructorDescriptor => return record.name,
        Part::Constructor => format!("new-{stem}"),
        Part::Predicate => format!("{stem}?"),
        Part::Accessor(at) => format!("{stem}-{}", record.fields[at].name),
        Part::Modifier(at) => format!("set-{stem}-{}!", record.fields[at].name),
    })
}

/// A procedure of the `given` fields, which calls the constructor of all of them.
fn partial_constructor(record: &Record, given: &[usize], whole: Var, vars: &mut Vars) -> Expr {
    let mut operands = vec![Expr::constant(Datum::Bool(false), Span::NONE); record.fields.len()];
    let parameters = given.iter().map(|&at| {
        let parameter = vars.fresh(record.fields[at].name, Span::NONE);
        operands[at] = Expr::var(parameter, Span::NONE);
        parameter
    });
    let formals = Formals::fixed(parameters.collect());
    Expr::lambda(
        formals,
        Expr::call(Expr::var(whole, Span::NONE), operands, Span::NONE),
        Span::NONE,
    )
}

/// `point`, of the customary `<point>`.
pub fn stem(name: Symbol) -> &'static str {
    let inner = name.as_str().strip_prefix('<').and_then(|it| it.strip_suffix('>'));
    inner.filter(|it| is_plain_symbol(it)).unwrap_or(name.as_str())
}
