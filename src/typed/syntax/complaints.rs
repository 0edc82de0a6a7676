//! Syntax errors, with guesses at the habit behind each.

use super::Primitive;
use super::lexer::{Kind, keyword};
use super::parser::{Parsed, Parser};
use crate::base::closest;
use crate::diagnostic::{self, Diagnostic};
use crate::source::{Span, pasted};
use crate::typed::{Syntax, codes};

impl Parser<'_> {
    fn found(&self) -> String {
        match self.peek() {
            Kind::End => "the end of the file".to_owned(),
            _ => format!("`{}`", self.text(self.span())),
        }
    }

    /// Where something is missing: after the last token, if the next is on a later line.
    fn gap(&self) -> Span {
        let end = self.previous().span.end;
        if self.at > 0 && self.starts_line() { Span { start: end, end } } else { self.span() }
    }

    /// Fails with the error, or with a better one if the token here is no token at all.
    fn complain<T>(&mut self, mut error: Diagnostic) -> Parsed<T> {
        if let Some(habit) = self.habit() {
            error.help = vec![habit];
        }
        let error = self.bad_token().unwrap_or(error);
        self.fail(error)
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        let message = format!("expected {wanted}, but found {}", self.found());
        Diagnostic::error(codes::UNEXPECTED_TOKEN, message).at(self.span(), "")
    }

    pub fn unexpected<T>(&mut self, wanted: &str) -> Parsed<T> {
        self.complain(self.expected(wanted))
    }

    pub fn not_a_name<T>(&mut self, wanted: &str) -> Parsed<T> {
        let word = self.text(self.span());
        let is_used_as_name = match self.peek() {
            Kind::Int | Kind::Bool => matches!(self.ahead(1), Kind::Equals | Kind::Colon),
            Kind::Interface => self.ahead(1) == Kind::Interface || self.ahead(1) == Kind::Equals,
            _ => keyword(word.as_bytes()).is_some(),
        };
        if !is_used_as_name {
            return self.unexpected(wanted);
        }
        let message = format!("`{word}` is a keyword, so it cannot be a name");
        let error = Diagnostic::error(codes::RESERVED_WORD, message)
            .at(self.span(), format!("expected {wanted}"))
            .help(format!("choose another name, such as `my_{word}`"));
        self.fail(error)
    }

    pub fn not_an_expression<T>(&mut self) -> Parsed<T> {
        let error = self.expected("an expression");
        self.complain(match self.peek() {
            Kind::OpenBracket => error.help("square brackets make modules, not values"),
            Kind::Minus if self.ahead(1) != Kind::OpenParen => {
                error.help("a negation needs parentheses of its own: `(-x)`")
            }
            Kind::Minus | Kind::Plus | Kind::Star | Kind::Slash => {
                let operator = self.text(self.span());
                error.help(format!("in the infix syntax, write `a {operator} b`"))
            }
            _ => error,
        })
    }

    pub fn keyword(&mut self, kind: Kind, word: &str, opener: Span, form: &str) -> Parsed<()> {
        if self.eat(kind) { Ok(()) } else { self.missing_keyword(word, opener, form) }
    }

    pub fn missing_keyword<T>(&mut self, word: &str, opener: Span, form: &str) -> Parsed<T> {
        let opener = self.tokens[self.position_of(opener)].span;
        let message = format!("this `{}` has no `{word}`", self.text(opener));
        let found = self.text(self.span());
        let is_slip = closest(found, [word, "implementation"]).is_some();
        let place = if is_slip { self.span() } else { self.gap() };
        let help = match closest(found, [word, "implementation"]) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("the form is `{form}`"),
        };
        self.complain(
            Diagnostic::error(codes::MISSING_KEYWORD, message)
                .at(place, format!("expected `{word}`, but found {}", self.found()))
                .also(opener, "it starts here")
                .help(help),
        )
    }

    pub fn unclosed<T>(&mut self, open: Span) -> Parsed<T> {
        let opener = self.text(open);
        let closer = match opener {
            "[" => "]",
            "{" => "}",
            _ => ")",
        };
        let label = format!("expected `{closer}`, but found {}", self.found());
        self.complain(if self.is_closed(open) {
            Diagnostic::error(codes::UNEXPECTED_TOKEN, label)
                .at(self.span(), "")
                .also(open, format!("to close this `{opener}`"))
        } else {
            Diagnostic::error(codes::UNCLOSED, format!("this `{opener}` is never closed"))
                .at(self.gap(), label)
                .also(open, "it opens here")
                .help(format!("add a `{closer}`"))
        })
    }

    pub fn not_a_declaration<T>(&mut self, open: Span) -> Parsed<T> {
        let name = self.text(self.span());
        let help = match (self.peek(), self.ahead(1)) {
            (Kind::Type, _) => {
                "an interface says `opaque t` or `transparent t = int`; `type` belongs in the body"
                    .to_owned()
            }
            (Kind::Equals, _) => "write `transparent t = ...` to show what a type is".to_owned(),
            (Kind::Comma | Kind::Semicolon, _) => "put only space between declarations".to_owned(),
            (Kind::Name(_), Kind::Equals) => {
                format!("an interface gives a type, as in `{name} : int`; the body gives the value")
            }
            _ if !self.is_closed(open) => return self.unclosed(open),
            (Kind::Module, _) => "declare a sub-module as `inner : [x : int]`".to_owned(),
            (Kind::Name(_), _) => match closest(name, ["opaque", "transparent", "abstract-type"]) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => format!("to declare a value, write `{name} : int`, or another type"),
            },
            _ => "a declaration is `x : int`, `opaque t` or `transparent t = int`".to_owned(),
        };
        self.complain(self.expected("a declaration").help(help))
    }

    pub fn not_a_definition<T>(&mut self, open: Span) -> Parsed<T> {
        let name = self.text(self.span());
        let help = match (self.peek(), self.ahead(1)) {
            (Kind::Opaque | Kind::Transparent, _) => {
                format!("a body says `type t = int`; `{name}` belongs in the interface")
            }
            (Kind::Comma | Kind::Semicolon, _) => "put only space between definitions".to_owned(),
            (Kind::Name(_), Kind::Colon) => {
                format!("a body gives a value, as in `{name} = 1`; the interface gives the type")
            }
            _ if !self.is_closed(open) => return self.unclosed(open),
            (Kind::Let, _) => "a definition needs no `let`: write `x = 1`".to_owned(),
            (Kind::In, _) => "a definition has no `in`: the ones after it can use it".to_owned(),
            (Kind::CloseParen, _) => "this `)` closes nothing: remove it".to_owned(),
            (Kind::Name(_), Kind::OpenParen) => {
                format!("define a procedure as `{name} = proc (...) ...`, or with `letrec`")
            }
            (Kind::Name(_), _) if name == "import" => "put each `import` before the `[`".to_owned(),
            _ => "a definition is `x = 1` or `type t = int`".to_owned(),
        };
        self.complain(self.expected("a definition").help(help))
    }

    pub fn after_the_end<T>(&mut self) -> Parsed<T> {
        let help = match self.peek() {
            Kind::Module | Kind::Interface => "move the final expression below the last module",
            Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace => "remove this bracket",
            Kind::Equals => "outside a module, bind a name with `let x = 1 in ...`",
            _ => "a program ends with one expression; `begin a; b end` joins several",
        };
        let mut error = self.expected("the end of the program").help(help);
        let before = self.text(self.previous().span);
        if let Some(meant) = closest(before, ["module", "import", "interface", "letrec", "let"]) {
            error.help = vec![format!("by `{before}`, did you mean `{meant}`?")];
        }
        self.complain(error)
    }

    pub fn import_before_item<T>(&mut self) -> Parsed<T> {
        let help = "the final expression's imports go below the last module, and a module's own \
                    go after its `implementation`";
        self.fail(self.expected("the final expression").help(help))
    }

    pub fn semicolon_before_end<T>(&mut self) -> Parsed<T> {
        self.fail(self.expected("an expression").help("remove the `;` before `end`"))
    }

    pub fn unfinished_sequence<T>(&mut self, start: Span) -> Parsed<T> {
        let has_more = self.starts_expression() && self.ahead(1) != Kind::Equals;
        if !has_more {
            return self.missing_keyword("end", start, "begin a; b end");
        }
        self.complain(self.expected("`;` or `end`").help("put a `;` between the steps"))
    }

    fn bad_token(&self) -> Option<Diagnostic> {
        let span = self.span();
        if self.peek() == Kind::UnclosedComment {
            let error = Diagnostic::error(codes::UNCLOSED, "this comment is never closed");
            return Some(error.at(span, "it opens here").help("end it with `*)`"));
        }
        let c = self.text(span).chars().next().filter(|_| self.peek() == Kind::Stray)?;
        if pasted::is_curly_quote(c) {
            let message = format!("`{c}` is a curly quote, which typeset text puts around code");
            let error = Diagnostic::error(diagnostic::codes::CURLY_QUOTE, message).at(span, "");
            return Some(error.help("remove it: typed programs have no strings or quotation"));
        }
        if self.source.guessed.binary_search(&self.source.range(span).start).is_ok() {
            let error = Diagnostic::error(diagnostic::codes::NOT_UTF8, "this is not UTF-8 text");
            let label = format!("it would be `{}` in Windows-1252", c.escape_debug());
            return Some(error.at(span, label).help("save the file as UTF-8"));
        }
        let prefix = self.syntax == Syntax::Prefix;
        let help = match c {
            '"' => "typed programs have no strings; if the quotes enclose the program, remove them",
            '\'' => "a type variable cannot be written: leave a parameter's type out to infer it",
            '#' => "the booleans are `true` and `false`",
            '<' | '>' if prefix => "compare with `less?(a, b)` or `greater?(a, b)`",
            '<' | '>' => "the only test on numbers is `zero?`",
            _ => "remove it, or put it in a comment",
        };
        let shown = if c.is_ascii_graphic() { c.to_string() } else { c.escape_debug().to_string() };
        let message = format!("the character `{shown}` means nothing in a typed program");
        Some(Diagnostic::error(codes::STRAY_CHARACTER, message).at(span, "").help(help))
    }

    /// What the writer may have carried over from another language, judging by the tokens here.
    fn habit(&self) -> Option<String> {
        let previous = self.previous();
        let (before, here) = (self.text(previous.span), self.text(self.span()));
        let touches = previous.span.end == self.span().start;
        let earlier = self.tokens[self.at.saturating_sub(2)];
        let prefix = self.syntax == Syntax::Prefix;
        let is_operator =
            |kind| matches!(kind, Kind::Plus | Kind::Minus | Kind::Star | Kind::Slash);
        let is_term = |kind| matches!(kind, Kind::Name(_) | Kind::Number | Kind::CloseParen);
        let comment =
            if prefix { "`%` starts a comment" } else { "a comment is `(* like this *)`" };
        Some(match (previous.kind, self.peek()) {
            (Kind::Name(_), Kind::OpenParen) if touches => self.call_habit(before),
            (Kind::Number, Kind::Dot) => "numbers are integers, with no fractional part".to_owned(),
            (Kind::Slash, Kind::Slash) | (Kind::Minus, Kind::Minus) => comment.to_owned(),
            (_, Kind::Slash) if self.ahead(1) == Kind::Slash => comment.to_owned(),
            (Kind::Star, _) if earlier.kind == Kind::OpenParen && !touches && prefix => {
                "multiply with `*(a, b)`; `%` starts a comment".to_owned()
            }
            (_, Kind::OpenBrace) if prefix => "the prefix syntax has no braces".to_owned(),
            (_, Kind::Arrow) if prefix && self.ahead(1) != Kind::OpenBracket => {
                "each `->` needs parentheses of its own: `(int -> (int -> int))`".to_owned()
            }
            (_, Kind::DoubleArrow) => "a procedure's type has `->`; `=>` is for modules".to_owned(),
            (Kind::Minus | Kind::Plus | Kind::Star | Kind::Slash, _)
                if prefix && !self.in_type() =>
            {
                format!("in the prefix syntax, write `{before}(a, b)`")
            }
            (term, operator) if prefix && is_term(term) && is_operator(operator) => {
                if self.ahead(1) == Kind::OpenParen || self.starts_line() {
                    return None;
                }
                format!("in the prefix syntax, write `{here}(a, b)`")
            }
            (Kind::Name(_), Kind::Name(_)) if before == "open" && prefix => {
                "only the infix syntax has `open`: write `m.x` for each member".to_owned()
            }
            _ => return None,
        })
    }

    /// Whether the last token is the `*` of a type, as far as the one before it tells.
    fn in_type(&self) -> bool {
        matches!(self.tokens[self.at.saturating_sub(2)].kind, Kind::Int | Kind::Bool)
    }

    fn call_habit(&self, name: &str) -> String {
        let other = self.syntax.other();
        let words = Primitive::words(self.syntax).map(|(_, word)| word).chain(["zero?", "proc"]);
        if Primitive::named(name, self.syntax).is_some() {
            format!("`{name}` names a value of the program's own here: call it as `({name} x)`")
        } else if let Some(foreign) = Primitive::named(name, other) {
            match foreign.word(self.syntax) {
                Some(word) => format!("the {} syntax calls this `{word}`", self.syntax),
                None => format!("only the {other} syntax has `{name}`"),
            }
        } else if let Some(meant) = closest(name, words) {
            format!("did you mean `{meant}`? A call of your own procedure is `({name} x)`")
        } else {
            format!("a call has its procedure inside the parentheses: `({name} x)`")
        }
    }
}
