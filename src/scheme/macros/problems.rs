//! What can be wrong with a macro or with its use, in words.

use crate::base::Symbol;
use crate::diagnostic::{Diagnostic, Severity};
use crate::engine::Failure;
use crate::scheme::codes;
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::problems::{budget_advice, error};
use crate::scheme::compilation::report::Problem;
use crate::scheme::env::Env;
use crate::scheme::ids::{MacroId, ModuleId};
use crate::scheme::patterns::BadRule;
use crate::scheme::patterns::rules::Rules;
use crate::scheme::syntax::Syntax;
use crate::scheme::tables::macros::Macro;
use crate::source::Span;

/// How many patterns a message shows.
const SHOWN_PATTERNS: usize = 6;

pub enum MacroProblem<'a> {
    NoRule(MacroId, &'a Rules, &'a Syntax, Env),
    RuleLeftOut(BadRule),
    NoProcedure(MacroId),
    WrongArity(MacroId),
    /// A `syntax-violation` in a use, with its message and the part that it names.
    Violation {
        used: MacroId,
        span: Span,
        message: String,
        part: Option<Span>,
    },
    Failed(Failure, Culprit),
}

/// The code that was running while compiling.
#[derive(Clone, Copy)]
pub enum Culprit {
    Transformer(MacroId, Span),
    MetaProgram(ModuleId),
    Library(Symbol, Span),
    BuiltInLibrary,
}

impl Problem for MacroProblem<'_> {
    fn word(self, cx: &Compilation) -> Diagnostic {
        let defined = |error, used: MacroId| {
            cx.mention(
                error,
                cx.macros[used].site,
                format!("`{}` is defined here", cx.macros[used].name),
            )
        };
        let unfit = |used: MacroId, problem: &str| {
            let Macro { name, text, .. } = &cx.macros[used];
            error(codes::TRANSFORMER_FAILED, text.span, format!("the transformer of `{name}` {problem}"))
                .note("a transformer is `(syntax-rules ...)`, `(lambda (form) (syntax-case ...))`, or `(lambda (form env) ...)` for the whole use and its environment")
        };
        match self {
            Self::NoRule(used, Rules(rules), form, env) => {
                let message = format!("no rule of `{}` matches this use", cx.macros[used].name);
                let mut error = defined(error(codes::NO_RULE, form.span, message), used);
                if env.expansion.is_some_and(|it| cx.hygiene[it].span == form.span) {
                    error = error.note(format!("the use is {}", form.abridged(200)));
                }
                let patterns = rules
                    .iter()
                    .take(SHOWN_PATTERNS)
                    .map(|it| format!("\n  {}", it.text.abridged(70)));
                let more = if rules.len() > SHOWN_PATTERNS { "\n  ..." } else { "" };
                if rules.is_empty() {
                    error
                } else {
                    error.note(format!("it takes:{}{more}", String::from_iter(patterns)))
                }
            }
            Self::RuleLeftOut(fault) => {
                let fault = fault.word(cx).note("the macro is defined without it");
                Diagnostic { severity: Severity::Warning, code: codes::RULE_LEFT_OUT, ..fault }
            }
            Self::NoProcedure(used) => unfit(used, "is not a procedure"),
            Self::WrongArity(used) => unfit(used, "must take one argument or two"),
            Self::Violation { used, span, message, part } => {
                let part = part.filter(|&it| it != span && !it.is_none());
                let whole = part.map_or(Span::NONE, |_| span);
                let error = error(codes::SYNTAX_ERROR, part.unwrap_or(span), message);
                defined(
                    error.also(whole, format!("in this use of `{}`", cx.macros[used].name)),
                    used,
                )
            }
            Self::Failed(failure, Culprit::Transformer(used, span)) => {
                let error =
                    failed(cx, failure, &format!("the transformer of `{}`", cx.macros[used].name));
                defined(error.at(span, "while expanding this"), used)
            }
            Self::Failed(failure, Culprit::MetaProgram(phase)) => cx.blame(
                failed(cx, failure, "code that runs while compiling"),
                cx.modules[phase].site,
                "it is defined here",
            ),
            Self::Failed(failure, Culprit::Library(name, span)) => {
                failed(cx, failure, &format!("the library `{name}`"))
                    .at(span, "a transformer uses this, so it runs while compiling")
            }
            Self::Failed(failure, Culprit::BuiltInLibrary) => {
                failed(cx, failure, "a built-in library")
            }
        }
    }
}

fn failed(cx: &Compilation, failure: Failure, subject: &str) -> Diagnostic {
    let over_budget = |problem| {
        Diagnostic::error(codes::OVER_BUDGET, format!("{subject} {problem}"))
            .help(budget_advice(cx))
    };
    let fault =
        |problem| Diagnostic::error(codes::TRANSFORMER_FAILED, format!("{subject} {problem}"));
    match failure {
        Failure::Raised(reason) => fault(format!("failed: {reason}")),
        Failure::Unavailable(name) => fault(format!("needs `{name}`"))
            .note("it runs on the built-in engine, which has few of a host's values and only part of R6RS"),
        Failure::NoFiles(reason) => fault(format!("failed: {reason}"))
            .note("so the output depends only on the source, and checking a program is safe")
            .help("put the data in a library, or `include` it there, and import that library"),
        Failure::OutOfSteps => over_budget("takes too many steps, and may never end"),
        Failure::OutOfMemory => over_budget("uses too much memory"),
    }
}
