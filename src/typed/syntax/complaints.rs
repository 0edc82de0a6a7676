//! Syntax errors, with guesses at the habit behind each.

use super::Primitive;
use super::foreign::{missing_feature, missing_form};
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
            (error.help, error.mends) = (vec![habit], Vec::new());
        }
        let error = self
            .form_of_ml()
            .or_else(|| self.bad_token())
            .or_else(|| self.true_cause())
            .unwrap_or(error);
        self.fail(error)
    }

    /// A literal or a type that ML has.
    fn form_of_ml(&self) -> Option<Diagnostic> {
        let mut rest = self.source.text[self.source.range(self.span()).start..].chars();
        let is_character = rest.next() == Some('\'') && rest.take(3).skip(1).any(|it| it == '\'');
        let form = match (self.previous().kind, self.peek(), self.ahead(1)) {
            (Kind::Number, Kind::Dot, _) if self.touches(0) => "floats",
            (_, Kind::Stray | Kind::TypeVariable(_), _) if is_character => "characters",
            (_, Kind::Stray, Kind::Text) if self.text(self.span()) == "#" => "characters",
            (_, Kind::OpenBracket, Kind::Bar) | (Kind::Dot, Kind::OpenParen, _) => "arrays",
            _ => return None,
        };
        Some(missing_feature(form, self.span()))
    }

    /// A form of some other language, which the error here is only a sign of.
    fn true_cause(&self) -> Option<Diagnostic> {
        let is_bound = |kind| {
            self.tokens.kinds_from(0).any(|(at, it)| {
                it == kind && matches!(self.tokens.kind(at + 1), Kind::Equals | Kind::Colon)
            })
        };
        let recent = (self.at.saturating_sub(2)..=self.at).map(|at| self.tokens.at(at));
        let mut words = recent.filter(|token| matches!(token.kind, Kind::Name(_)));
        let foreign = words.find_map(|token| {
            missing_form(self.text(token.span), token.span)
                .filter(|_| self.starts_form(token.span) && !is_bound(token.kind))
        });
        let follows_term = matches!(
            self.previous().kind,
            Kind::Name(_) | Kind::Number | Kind::Text | Kind::CloseParen
        );
        let (message, help) = match (self.peek(), self.syntax) {
            _ if foreign.is_some() || !follows_term => return foreign,
            (Kind::OpenAngle, Syntax::Infix) if self.ahead(1) == Kind::Equals => {
                let error = Diagnostic::error(
                    codes::MISSING_FORM,
                    "`<=` belongs to mutable fields, which letstar does not have",
                );
                return Some(
                    error
                        .at(self.span(), "")
                        .help("keep a reference in the field; to compare, write `not(a >> b)`"),
                );
            }
            (Kind::Equals, Syntax::Prefix) if self.is_in_test() => {
                ("the prefix syntax has no `=` between expressions", "compare with `equal?(a, b)`")
            }
            (Kind::OpenAngle | Kind::CloseAngle, Syntax::Prefix) if self.is_in_test() => (
                "the prefix syntax has no operator for comparing",
                "compare with `less?(a, b)` or `greater?(a, b)`",
            ),
            (Kind::OpenAngle | Kind::CloseAngle, Syntax::Infix) if self.is_in_test() => {
                ("a single `<` or `>` is a tuple's bracket", "compare with `a << b` or `a >> b`")
            }
            _ => return None,
        };
        Some(Diagnostic::error(codes::UNEXPECTED_TOKEN, message).at(self.span(), "").help(help))
    }

    /// Whether a bracket or a name follows the word there.
    fn starts_form(&self, word: Span) -> bool {
        let next = self.tokens.at(self.tokens.position_of(word) + 1);
        (next.kind == Kind::OpenParen && next.span.start == word.end)
            || matches!(next.kind, Kind::Name(_) | Kind::Int | Kind::Bool)
    }

    fn is_in_test(&self) -> bool {
        let mut earlier = self.tokens.kinds(0..self.at).rev().take(40);
        earlier.find(|kind| matches!(kind, Kind::If | Kind::Then | Kind::Equals)) == Some(Kind::If)
    }

    pub fn not_a_record<T>(&mut self) -> Parsed<T> {
        if self.ahead(2) == Kind::OpenAngle && self.ahead(3) == Kind::Equals {
            self.at += 2;
        }
        let help = match self.syntax {
            Syntax::Prefix => "in the prefix syntax only a record has braces: `{a = 1; b = 2}`",
            Syntax::Infix => "only a record and a `proc`'s body have braces: `{a = 1; b = 2}`",
        };
        self.complain(self.expected("an expression").help(help))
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
        let opener = self.tokens.at(self.tokens.position_of(opener)).span;
        let message = format!("this `{}` has no `{word}`", self.text(opener));
        let found = self.text(self.span());
        let is_slip = closest(found, [word, "implementation"]).is_some();
        let place = if is_slip { self.span() } else { self.gap() };
        let error = Diagnostic::error(codes::MISSING_KEYWORD, message)
            .at(place, format!("expected `{word}`, but found {}", self.found()))
            .also(opener, "it starts here");
        self.complain(match closest(found, [word, "implementation"]) {
            Some(meant) => error.meant(meant),
            None if found == ";" => {
                error.help(format!("the form is `{form}`")).mend(self.span(), format!(" {word}"))
            }
            None => error
                .help(format!("the form is `{form}`"))
                .mend(self.previous().span.after(), format!(" {word}")),
        })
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
                .mend(self.previous().span.after(), closer)
        })
    }

    pub fn not_a_declaration<T>(&mut self, open: Span) -> Parsed<T> {
        let name = self.text(self.span());
        let help = match (self.peek(), self.ahead(1)) {
            (Kind::Type, _) => {
                "an interface says `opaque t` or `transparent t = int`; there `type` is only for variants"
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
        if self.peek() == Kind::UnclosedText {
            let error = Diagnostic::error(codes::UNCLOSED, "this string is not closed on its line");
            return Some(
                error
                    .at(span, "")
                    .help("end it with `\"`; if the quotes enclose the program, remove them"),
            );
        }
        let c = self.text(span).chars().next().filter(|_| self.peek() == Kind::Stray)?;
        if pasted::is_curly_quote(c) {
            let message = format!("`{c}` is a curly quote, which typeset text puts around code");
            let error = Diagnostic::error(diagnostic::codes::CURLY_QUOTE, message).at(span, "");
            return Some(
                error.help("remove it, or write `\"` for a string and `'` for a type variable"),
            );
        }
        if self.source.guessed.binary_search(&self.source.range(span).start).is_ok() {
            let error = Diagnostic::error(diagnostic::codes::NOT_UTF8, "this is not UTF-8 text");
            let label = format!("it would be `{}` in Windows-1252", c.escape_debug());
            return Some(error.at(span, label).help("save the file as UTF-8"));
        }
        let help = match c {
            '\'' => "a type variable is a quote and a name, as in `'a`; a string has double quotes",
            '#' => "the booleans are `true` and `false`",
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
        let earlier = self.tokens.at(self.at.saturating_sub(2));
        let prefix = self.syntax == Syntax::Prefix;
        let is_operator =
            |kind| matches!(kind, Kind::Plus | Kind::Minus | Kind::Star | Kind::Slash);
        let is_term = |kind| matches!(kind, Kind::Name(_) | Kind::Number | Kind::CloseParen);
        let comment =
            if prefix { "`%` starts a comment" } else { "a comment is `(* like this *)`" };
        Some(match (previous.kind, self.peek()) {
            (Kind::Name(_), Kind::OpenParen) if touches => self.call_habit(before),
            (Kind::Slash, Kind::Slash) | (Kind::Minus, Kind::Minus) => comment.to_owned(),
            (_, Kind::Slash) if self.ahead(1) == Kind::Slash => comment.to_owned(),
            (Kind::Star, _) if earlier.kind == Kind::OpenParen && !touches && prefix => {
                "multiply with `*(a, b)`; `%` starts a comment".to_owned()
            }
            (_, Kind::Bar) => {
                "a variant has a `|` before each constructor, the first too; in a `case`, `|` only joins two patterns"
                    .to_owned()
            }
            (_, Kind::Arrow)
                if prefix && self.ahead(1) != Kind::OpenBracket && !self.words.has_cases && !self.words.has_tries =>
            {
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
            _ => return None,
        })
    }

    /// Whether the last token is the `*` of a type, as far as the one before it tells.
    fn in_type(&self) -> bool {
        matches!(self.tokens.kind(self.at.saturating_sub(2)), Kind::Int | Kind::Bool)
    }

    fn call_habit(&self, name: &str) -> String {
        let words = Primitive::words().map(|(_, word)| word).chain(["zero?", "proc"]);
        if Primitive::named(name).is_some() {
            format!("`{name}` names a value of the program's own here: call it as `({name} x)`")
        } else if let Some(meant) = closest(name, words) {
            format!("did you mean `{meant}`? A call of your own procedure is `({name} x)`")
        } else {
            format!("a call has its procedure inside the parentheses: `({name} x)`")
        }
    }
}
