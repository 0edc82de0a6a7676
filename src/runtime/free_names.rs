//! Finds the names that Scheme text takes from the scope around it.
//!
//! It knows the usual binding forms of all the hosts. In any other form every name counts as free,
//! so it may give too many names, and never too few.

use crate::base::Symbol;
use crate::sexp::{Token, tokens};

enum Form {
    Name(Symbol),
    List(Vec<Form>),
}

/// Those that it defines at its top level are among them. Quoted names count only on request.
pub fn free_names(text: &str, counts_quoted: bool) -> Vec<Symbol> {
    let mut finder = Finder { bound: Vec::new(), free: Vec::new() };
    finder.all(&parse(text, counts_quoted));
    finder.free
}

/// A constant is an empty list, and other marks than `'` are passed over.
fn parse(text: &str, counts_quoted: bool) -> Vec<Form> {
    // Each list that is open, with whether it is quoted.
    let (mut open, mut forms, mut is_quoted) = (Vec::new(), Vec::new(), false);
    for (token, range) in tokens(text) {
        let form = match token {
            Some(Token::Prefix(mark)) => {
                is_quoted |= mark == "quote" && !counts_quoted;
                continue;
            }
            Some(Token::Open(_)) => {
                open.push((std::mem::take(&mut forms), std::mem::take(&mut is_quoted)));
                continue;
            }
            Some(Token::Close(_)) => {
                let outer;
                (outer, is_quoted) = open.pop().unwrap_or_default();
                Form::List(std::mem::replace(&mut forms, outer))
            }
            Some(Token::Name(name)) => Form::Name(name),
            None => Form::Name(Symbol::new(&text[range])),
            Some(Token::Atom(_)) => Form::List(Vec::new()),
            Some(_) => continue,
        };
        forms.push(if std::mem::take(&mut is_quoted) { Form::List(Vec::new()) } else { form });
    }
    forms
}

impl Form {
    fn items(&self) -> &[Form] {
        if let Form::List(items) = self { items } else { &[] }
    }

    fn tagged(&self) -> (&'static str, &[Form]) {
        match self.items() {
            [Form::Name(head), rest @ ..] => (head.as_str(), rest),
            _ => ("", &[]),
        }
    }
}

struct Finder {
    bound: Vec<Symbol>,
    free: Vec<Symbol>,
}

impl Finder {
    fn all(&mut self, forms: &[Form]) {
        forms.iter().for_each(|it| self.form(it));
    }

    fn form(&mut self, form: &Form) {
        let items = match form {
            Form::Name(name) if self.bound.contains(name) => return,
            Form::Name(name) => return self.free.push(*name),
            Form::List(items) => items,
        };
        let outer = self.bound.len();
        self.all(items.get(..1).unwrap_or_default());
        match form.tagged() {
            (
                "define" | "define-syntax" | "define-syntax-rule" | "define-inline",
                [Form::List(header), body @ ..],
            ) => {
                self.all(header.get(..1).unwrap_or_default());
                header.iter().skip(1).for_each(|it| self.bind_parameter(it));
                self.body(body);
            }
            ("lambda" | "let/ec", [formals, body @ ..]) => {
                self.bind(formals);
                self.body(body);
            }
            ("case-lambda", clauses) => self.clauses(clauses, &[]),
            ("syntax-rules", [literals, rules @ ..]) => self.clauses(rules, literals.items()),
            ("let", [name @ Form::Name(_), bindings, body @ ..]) => {
                self.bindings(bindings, false);
                self.bind(name);
                self.body(body);
            }
            (word @ ("let" | "let*" | "let-values" | "let*-values"), [bindings, body @ ..]) => {
                self.bindings(bindings, word.starts_with("let*"));
                self.body(body);
            }
            ("do" | "for" | "for/list" | "for/first" | "for/last", [bindings, rest @ ..]) => {
                self.bindings(bindings, false);
                bindings
                    .items()
                    .iter()
                    .for_each(|it| self.all(it.items().get(2..).unwrap_or_default()));
                self.all(rest);
            }
            ("for/fold", [results, bindings, body @ ..]) => {
                self.bindings(results, false);
                self.bindings(bindings, false);
                self.all(body);
            }
            ("module", [exports, body @ ..]) => {
                self.form(exports);
                self.body(body);
            }
            _ => self.all(items.get(1..).unwrap_or_default()),
        }
        self.bound.truncate(outer);
    }

    fn body(&mut self, forms: &[Form]) {
        for form in forms {
            if let ("define" | "define-syntax", [target, ..]) = form.tagged() {
                self.bind(target.items().first().unwrap_or(target));
            }
        }
        self.all(forms);
    }

    /// Each starts with formals or with a pattern.
    fn clauses(&mut self, clauses: &[Form], literals: &[Form]) {
        self.all(literals);
        for clause in clauses {
            let outer = self.bound.len();
            if let [pattern, body @ ..] = clause.items() {
                self.bind(pattern);
                self.body(body);
            }
            self.bound.truncate(outer);
        }
    }

    fn bindings(&mut self, bindings: &Form, is_sequential: bool) {
        let pairs = || bindings.items().iter().filter_map(|it| it.items().get(..2));
        for pair in pairs() {
            self.form(&pair[1]);
            if is_sequential {
                self.bind(&pair[0]);
            }
        }
        pairs().for_each(|pair| self.bind(&pair[0]));
    }

    /// A list among the parameters may hold a default value, so it binds nothing for sure.
    fn bind_parameter(&mut self, parameter: &Form) {
        match parameter {
            Form::Name(_) => self.bind(parameter),
            Form::List(_) => self.form(parameter),
        }
    }

    fn bind(&mut self, pattern: &Form) {
        match pattern {
            Form::Name(name) => self.bound.push(*name),
            Form::List(items) => items.iter().for_each(|it| self.bind(it)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn free(text: &str) -> String {
        let names = std::collections::BTreeSet::from_iter(
            free_names(text, false).into_iter().map(Symbol::as_str),
        );
        Vec::from_iter(names).join(" ")
    }

    #[test]
    fn a_name_is_bound_only_within_its_scope() {
        assert_eq!(free("(define (f a . b) (g a b '(c)))"), "define f g");
        assert_eq!(free("(let ((a a) (b 1)) (define (c d) d) (c b))"), "a define let");
        assert_eq!(free("(let* ((a 1) (b a)) b) b"), "b let*");
        assert_eq!(free("(syntax-rules (else) ((_ else x) (if x y)))"), "else if syntax-rules y");
    }

    #[test]
    fn an_unknown_form_binds_nothing() {
        assert_eq!(free("(receive (a) b a)"), "a b receive");
    }
}
