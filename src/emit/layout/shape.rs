//! Which convention each form is indented by.

use lexpr::{Cons, Value};

use crate::core::syntax::STANDARD_PREFIX;
use crate::emit::form::{bare, items};

/// What a list is, given where it stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Code,
    /// Quoted data, or a list of names.
    Data,
    Bindings,
    Binding,
    CondClause,
    CaseClause,
    /// The variable and the clauses of a `guard`.
    Handler,
}

impl Role {
    /// Of what follows the mark of an abbreviation.
    pub fn after(mark: &str) -> Role {
        if mark.starts_with(',') { Role::Code } else { Role::Data }
    }
}

/// A `tall` form takes several lines even where one would do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// The keyword and the header on one line, and the body indented below.
    Block {
        header: &'static [Role],
        body: Role,
        tall: bool,
    },
    Bindings {
        tall: bool,
    },
    /// The first item, and the others right below it.
    Clause(Role),
    /// A name, and clauses below it.
    Guard,
    /// Each option on a line of its own.
    Struct,
    If,
    Call,
    Data,
}

impl Shape {
    pub fn of(list: &Cons, role: Role) -> Shape {
        let head = bare(list.car()).as_symbol();
        match (role, head) {
            (Role::Data, _) => Shape::Data,
            (Role::Bindings, _) => Shape::Bindings { tall: !list.cdr().is_null() },
            (Role::Handler, _) => Shape::Guard,
            (Role::Binding, Some(_)) => Shape::Call,
            (Role::Binding, None) | (Role::CaseClause, _) => Shape::Clause(Role::Data),
            (Role::CondClause, _) | (Role::Code, None) => Shape::Clause(Role::Code),
            (Role::Code, Some(head)) => Shape::of_code(head, list),
        }
    }

    fn of_code(head: &str, list: &Cons) -> Shape {
        let block = |header, tall| Shape::Block { header, body: Role::Code, tall };
        let has_long_body = || items(list).nth(3).is_some();
        let is_named = || items(list).nth(1).is_some_and(|second| bare(second).is_symbol());
        match head.strip_prefix(STANDARD_PREFIX).unwrap_or(head) {
            "if" => Shape::If,
            "define" | "define-values" | "define-syntax" | "lambda" | "set!" => {
                block(&[Role::Data], has_long_body())
            }
            "let" if is_named() => block(&[Role::Data, Role::Bindings], true),
            "let" | "let*" | "let*-values" | "letrec" | "letrec*" => block(&[Role::Bindings], true),
            "do" | "parameterize" | "r7rs:parameterize" => block(&[Role::Bindings], true),
            "guard" | "r7rs:guard" => block(&[Role::Handler], true),
            "define-record-type" => block(&[Role::Data], true),
            "define-condition-type" => block(&[Role::Data; 4], items(list).nth(6).is_some()),
            "struct" if items(list).any(|it| it.is_keyword()) => Shape::Struct,
            "when" | "unless" => block(&[Role::Code], true),
            "begin" => block(&[], true),
            "syntax-rules" => {
                Shape::Block { header: &[Role::Data], body: Role::CondClause, tall: true }
            }
            "syntax-case" => Shape::Block {
                header: &[Role::Code, Role::Data],
                body: Role::CaseClause,
                tall: true,
            },
            "case-lambda" => Shape::Block { header: &[], body: Role::CaseClause, tall: true },
            "cond" => Shape::Block { header: &[], body: Role::CondClause, tall: true },
            "case" => Shape::Block { header: &[Role::Code], body: Role::CaseClause, tall: true },
            _ if takes_a_body(head, list) => block(&[Role::Code], false),
            _ => Shape::Call,
        }
    }
}

/// Whether it is a call such as `(call-with-input-file name (lambda (port) ...))`.
fn takes_a_body(head: &str, list: &Cons) -> bool {
    let name = head.strip_prefix("r7rs:").unwrap_or(head);
    let is_lambda = |it: &Value| {
        bare(it).as_cons().is_some_and(|it| bare(it.car()).as_symbol() == Some("lambda"))
    };
    (name.starts_with("call-with-") || name.starts_with("with-"))
        && matches!(Vec::from_iter(items(list).take(4))[..], [_, first, last] if !is_lambda(first) && is_lambda(last))
}
