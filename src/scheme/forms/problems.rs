//! What can be wrong with an expression or a definition besides its shape, in words.

use std::sync::Arc;

use crate::core::HostValue;
use crate::diagnostic::Diagnostic;
use crate::scheme::codes;
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::lookup::Reference;
use crate::scheme::compilation::problems::error;
use crate::scheme::compilation::report::{Problem, listed};
use crate::scheme::meaning::Meaning;
use crate::scheme::syntax::Id;
use crate::sexp::Datum;
use crate::source::Span;

pub enum FormProblem {
    NoClauseHolds {
        span: Span,
        features: Vec<String>,
        needs_value: bool,
    },
    /// A `syntax-error` or the like, with its own message.
    Refusal(Span, String),
    EmptyClause(Span),
    CircularCode(Span),
    EmptyCall(Span),
    DottedCall(Span),
    HostSyntax(Span, HostValue),
    ConditionType(Reference),
    NotAModule(Reference, Meaning),
    /// A name that one of Chez's modules lists, and does not define.
    MissingExport(Id, Span),
    StrayExport(Span),
    CompileTimeObject(Span),
    /// With the members of the enumeration, a line each.
    NotAmong(Span, Datum, Arc<str>),
}

impl Problem for FormProblem {
    fn word(self, _: &Compilation) -> Diagnostic {
        match self {
            Self::NoClauseHolds { span, features, needs_value } => {
                let message = "no clause of this `cond-expand` holds";
                let complaint = match needs_value {
                    true => Diagnostic::error(codes::NO_CLAUSE, message),
                    false => Diagnostic::warning(codes::NO_CLAUSE_TAKEN, message),
                };
                let own = features.iter().filter(|it| !it.starts_with("srfi-")).map(String::as_str);
                complaint
                    .at(span, "")
                    .note(format!(
                        "the features are {}, and `srfi-N`",
                        Vec::from_iter(own).join(", ")
                    ))
                    .help("add an `(else ...)` clause, or turn a feature on with `-D NAME`")
            }
            Self::Refusal(span, message) => error(codes::SYNTAX_ERROR, span, message),
            Self::EmptyClause(span) => {
                Diagnostic::warning(codes::EMPTY_CLAUSE, "this clause has no result")
                    .at(span, "")
                    .help("give it one, such as `#f`")
            }
            Self::CircularCode(span) => {
                error(codes::MALFORMED, span, "only a literal may contain itself").help("quote it")
            }
            Self::EmptyCall(span) => {
                error(codes::MALFORMED, span, "`()` is a call with no procedure")
                    .help("the empty list is written `'()`")
            }
            Self::DottedCall(span) => {
                error(codes::MALFORMED, span, "a call cannot have a dot in it")
                    .help("to pass a list of arguments use `apply`; to write a pair, quote it")
            }
            Self::HostSyntax(span, value) => error(
                codes::HOST_SYNTAX,
                span,
                format!("`{}` is a macro of {}", value.name, value.hosts()[0].title()),
            )
            .note("letstar expands every macro itself, so it can take only a host's values")
            .help("define it with `syntax-rules` or `syntax-case`, or import a library that does"),
            Self::NotAModule(name, meaning) => error(
                codes::NO_LIBRARY,
                name.span,
                format!("`{name}` is {}, not a module", meaning.describe()),
            )
            .help(format!("a library's name is a list, such as `({name})`")),
            Self::MissingExport(id, span) => error(
                codes::BAD_EXPORT,
                span,
                format!("this module exports `{id}`, but does not define it"),
            )
            .help("define or import it in the module, or take it out of this list"),
            Self::CompileTimeObject(span) => {
                error(codes::WRONG_PHASE, span, "a transformer has put an object here that exists only while compiling")
                    .note("a program can be given data, records and record types, but no procedure, table or port")
                    .help("have the transformer write the expression that makes it")
            }
            Self::StrayExport(span) => error(
                codes::MISPLACED,
                span,
                "`export` may stand only among the definitions of a module or a library",
            ),
            Self::ConditionType(name) => error(
                codes::NOT_A_VALUE,
                name.span,
                format!("`{name}` is a condition type, not a value"),
            )
            .help(format!("write `(record-type-descriptor {name})`")),
            Self::NotAmong(span, symbol, members) => {
                let members = Vec::from_iter(members.lines().map(String::from));
                error(
                    codes::MALFORMED,
                    span,
                    format!("`{symbol}` is not among {}", listed(&members)),
                )
            }
        }
    }
}
