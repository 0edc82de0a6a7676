//! Generates a Scheme program with macros, whose names clash as often as its scopes allow.

use std::collections::{BTreeSet, HashMap};

use super::choices::Choices;

/// Macros of each kind, whose own names are those that the clashing program will use.
const PRELUDE: &str = "
(interface Tools (syntax either) (syntax twice) (syntax with-sum) (syntax swap!) (syntax scaled))
(module ((exports (Tools either twice with-sum swap!)))
  (define (helper n) (* n 2))
  (define-syntax either
    (syntax-rules ()
      ((_ a) a)
      ((_ a b ...) (let ((tmp a)) (if (odd? tmp) tmp (either b ...))))))
  (define-syntax twice
    (lambda (form env) `(let ((tmp ,(close (cadr form) env))) (helper (either tmp 1)))))
  (define-syntax with-sum
    (lambda (form env)
      (let ((part (lambda (n) (close (list-ref form n) env))))
        `(let ((x 7)) (define ,(part 1) (+ x 1)) (+ x ,(part 2))))))
  (define-syntax swap!
    (syntax-rules () ((_ a b) (let ((tmp a)) (set! a b) (set! b tmp))))))
(meta-module ((exports (Tools scaled)))
  (define (product a b) `(* ,a ,b))
  (define (scaled form env) `(let ((x 3)) ,(product 'x (close (cadr form) env)))))
";

/// The same macros, for Chez's own expander.
const NATIVE_PRELUDE: &str = "
(define (helper n) (* n 2))
(define-syntax either
  (syntax-rules ()
    ((_ a) a)
    ((_ a b ...) (let ((tmp a)) (if (odd? tmp) tmp (either b ...))))))
(define-syntax twice (syntax-rules () ((_ a) (let ((tmp a)) (helper (either tmp 1))))))
(define-syntax with-sum
  (syntax-rules () ((_ name body) (let ((x 7)) (define name (+ x 1)) (+ x body)))))
(define-syntax swap! (syntax-rules () ((_ a b) (let ((tmp a)) (set! a b) (set! b tmp)))))
(define-syntax scaled (syntax-rules () ((_ a) (let ((x 3)) (* x a)))))
";

/// The same macros by `syntax-case`, with templates from two libraries; and one that binds `it`.
const LIBRARIES: [(&str, &str); 2] = [
    ("parts.sls", "(library (parts) (export with-tmp) (import (rnrs))
       (define (with-tmp value body) #`(let ((tmp #,value)) #,body)))"),
    ("tools.sls", "(library (tools) (export either twice with-sum swap! scaled with-it) (import (rnrs) (parts))
       (define tmp 100)
       (define (helper n) (* n 2))
       (define-syntax either
         (lambda (form . rest)
           (syntax-case form ()
             ((_ a) #'a)
             ((_ a b ...) (with-tmp #'a #'(if (odd? tmp) tmp (either b ...)))))))
       (define-syntax twice (lambda (form) (syntax-case form () ((_ a) #'(helper (either a tmp))))))
       (define-syntax with-sum
         (lambda (form) (syntax-case form () ((_ name body) #'(let ((x 7)) (define name (+ x 1)) (+ x body))))))
       (define-syntax swap!
         (lambda (form) (syntax-case form () ((_ a b) (with-tmp #'a #'(begin (set! a b) (set! b tmp)))))))
       (define-syntax scaled (syntax-rules () ((_ a) (let ((x 3)) (* x a)))))
       (define-syntax with-it
         (lambda (form)
           (syntax-case form () ((k a body) #`(let ((#,(datum->syntax #'k 'it) a)) body))))))"),
];

const OPERAND: &str = ",(close (cadr form) env)";

const CLASHING: [&str; 14] = [
    "tmp", "x", "helper", "if", "let", "+", "*", "either", "odd?", "define", "set!", "lambda", "a",
    "Tools",
];

enum Form {
    /// A number, or a name that the program does not bind.
    Word(&'static str),
    Name(usize),
    List(Vec<Form>),
    /// A form that binds a name. Its scope is the items from the given index on.
    Binder(usize, usize, Vec<Form>),
    /// A procedural transformer that fills in this template.
    Procedural(Box<Form>),
}
use Form::{Binder, List, Name, Procedural, Word};

#[derive(Clone, Default)]
struct Scope {
    variables: Vec<usize>,
    macros: Vec<usize>,
    /// Inside a template: what stands for the macro's operand.
    operand: Option<Option<usize>>,
}

struct Generator<'a> {
    choices: &'a mut Choices,
    names: usize,
    is_r6rs: bool,
}

/// A program whose names clash, for letstar; and the same for Chez, with no module.
pub fn two_dialects(choices: &mut Choices) -> [String; 2] {
    let mut generator = Generator { choices, names: 0, is_r6rs: false };
    let forms: Vec<Form> = (0..6).map(|_| generator.expr(&Scope::default(), 6)).collect();
    let mut namer =
        Namer { choices, is_native: false, names: HashMap::new(), operands: Vec::new() };
    let [ours, native] = [false, true].map(|is_native| -> String {
        namer.is_native = is_native;
        forms.iter().map(|it| format!("(write {})(newline)\n", namer.text(it))).collect()
    });
    [
        format!("{PRELUDE}(module ((imports Tools) (open Tools))\n{ours})"),
        format!("{NATIVE_PRELUDE}{native}"),
    ]
}

/// The files of an R6RS program whose names clash, which Chez can run as they are. `main.sps` is the last.
pub fn with_libraries(choices: &mut Choices) -> Vec<(&'static str, String)> {
    let mut generator = Generator { choices, names: 0, is_r6rs: true };
    let forms: Vec<Form> = (0..6).map(|_| generator.expr(&Scope::default(), 6)).collect();
    let mut namer =
        Namer { choices, is_native: false, names: HashMap::new(), operands: Vec::new() };
    let forms =
        String::from_iter(forms.iter().map(|it| format!("(write {})(newline)\n", namer.text(it))));
    let main = ("main.sps", format!("(import (rnrs) (tools))\n(define it 9)\n{forms}"));
    LIBRARIES.iter().map(|it| (it.0, it.1.to_owned())).chain([main]).collect()
}

impl Generator<'_> {
    fn expr(&mut self, scope: &Scope, depth: usize) -> Form {
        let below = depth.saturating_sub(1);
        let variable = self.choices.pick(&scope.variables);
        match (self.choices.below(if depth == 0 { 4 } else { 18 }), variable, scope.operand) {
            (1, _, Some(Some(operand))) => Name(operand),
            (1, _, Some(None)) => Word(OPERAND),
            (1..=3, Some(variable), _) => Name(variable),
            (4..=7, ..) => self.binding(scope, below),
            (8, ..) => List(vec![Word("either"), self.expr(scope, below), self.expr(scope, below)]),
            (9, ..) => List(vec![
                Word(["twice", "scaled"][self.choices.below(2)]),
                self.expr(scope, below),
            ]),
            (10, Some(variable), _) => {
                let other = self.choices.pick(&scope.variables).unwrap();
                let swap = List(vec![Word("swap!"), Name(variable), Name(other)]);
                List(vec![Word("begin"), swap, self.expr(scope, below)])
            }
            (11 | 12, _, None) => self.local_macro(scope, below),
            (13..=15, ..) if !scope.macros.is_empty() => {
                List(vec![Name(self.choices.pick(&scope.macros).unwrap()), self.expr(scope, below)])
            }
            (0, ..) if self.is_r6rs => Word("it"),
            (16, ..) if self.is_r6rs => {
                List(vec![Word("with-it"), self.expr(scope, below), self.expr(scope, below)])
            }
            (10.., ..) => {
                // Bound in turn, since the order of operands is the host's to choose.
                let name = self.fresh();
                let first = List(vec![List(vec![Name(name), self.expr(scope, below)])]);
                let sum = List(vec![Word("-"), self.expr(scope, below), Name(name)]);
                Binder(name, 2, vec![Word("let"), first, sum])
            }
            _ => Word(["1", "2", "5", "14", "33"][self.choices.below(5)]),
        }
    }

    fn fresh(&mut self) -> usize {
        self.names += 1;
        self.names
    }

    fn binding(&mut self, scope: &Scope, depth: usize) -> Form {
        let (name, mut inner) = (self.fresh(), scope.clone());
        inner.variables.push(name);
        let (value, body) = (self.expr(scope, depth / 2), self.expr(&inner, depth));
        match self.choices.below(3) {
            0 => {
                Binder(name, 2, vec![Word("let"), List(vec![List(vec![Name(name), value])]), body])
            }
            1 => List(vec![
                Binder(name, 2, vec![Word("lambda"), List(vec![Name(name)]), body]),
                value,
            ]),
            _ => Binder(name, 2, vec![Word("with-sum"), Name(name), body]),
        }
    }

    fn local_macro(&mut self, scope: &Scope, depth: usize) -> Form {
        let (name, operand) =
            (self.fresh(), (self.is_r6rs || self.choices.one_in(2)).then(|| self.fresh()));
        let template = self.expr(&Scope { operand: Some(operand), ..scope.clone() }, depth.min(3));
        let transformer = match operand {
            Some(operand) if self.is_r6rs && self.choices.one_in(2) => {
                let rule = vec![
                    List(vec![Word("_"), Name(operand)]),
                    List(vec![Word("syntax"), template]),
                ];
                let choice = List(vec![
                    Word("syntax-case"),
                    Word("form"),
                    Word("()"),
                    Binder(operand, 1, rule),
                ]);
                List(vec![Word("lambda"), Word("(form)"), choice])
            }
            Some(operand) => {
                let rule = Binder(operand, 1, vec![List(vec![Word("_"), Name(operand)]), template]);
                List(vec![Word("syntax-rules"), Word("()"), rule])
            }
            None => Procedural(template.into()),
        };
        let mut inner = scope.clone();
        inner.macros.push(name);
        let definition = List(vec![List(vec![Name(name), transformer])]);
        if self.is_r6rs && self.choices.one_in(2) {
            // The keyword is spliced, and is used later through a macro that is defined inside its scope.
            let outer = ["u0", "u1", "u2", "u3", "u4", "u5", "u6"][depth];
            let rule = List(vec![Word("(_ e)"), List(vec![Name(name), Word("e")])]);
            let rules = List(vec![Word("syntax-rules"), Word("()"), rule]);
            let spliced = vec![
                Word("let-syntax"),
                definition,
                List(vec![Word("define-syntax"), Word(outer), rules]),
            ];
            let used = List(vec![Word(outer), self.expr(scope, depth)]);
            return List(vec![Word("let"), Word("()"), Binder(name, 2, spliced), used]);
        }
        Binder(name, 2, vec![Word("let-syntax"), definition, self.expr(&inner, depth)])
    }
}

struct Namer<'a> {
    choices: &'a mut Choices,
    is_native: bool,
    names: HashMap<usize, String>,
    /// The pattern variables in force. A template cannot bind a name of its own that is spelt so.
    operands: Vec<String>,
}

impl Namer<'_> {
    fn text(&mut self, form: &Form) -> String {
        match form {
            Word(OPERAND) if self.is_native => "operand".to_owned(),
            Word(word) => word.to_string(),
            Name(name) => self.names[name].clone(),
            Procedural(form) if self.is_native => {
                format!("(syntax-rules () ((_ operand) {}))", self.text(form))
            }
            Procedural(form) => format!("(lambda (form env) `{})", self.text(form)),
            Binder(_, _, items) if self.is_native => self.list(items),
            List(items) => self.list(items),
            Binder(name, scope_from, items) => {
                let mut written = BTreeSet::new();
                items[*scope_from..].iter().for_each(|item| self.written(item, &mut written));
                let mut free = CLASHING.to_vec();
                free.retain(|&it| {
                    !written.contains(it) && !self.operands.iter().any(|name| name == it)
                });
                let chosen = self.choices.pick(&free[..free.len().min(6)]);
                self.names.insert(*name, chosen.map_or(format!("v{name}"), String::from));
                let outer = self.operands.len();
                self.operands.extend((*scope_from == 1).then(|| self.names[name].clone()));
                let text = self.list(items);
                self.operands.truncate(outer);
                text
            }
        }
    }

    fn list(&mut self, items: &[Form]) -> String {
        format!("({})", items.iter().map(|item| self.text(item)).collect::<Vec<_>>().join(" "))
    }

    /// The outer names that a form spells out, which a binder around it must not take.
    fn written(&self, form: &Form, found: &mut BTreeSet<String>) {
        match form {
            Word(word) => found.extend([word.to_string()]),
            Name(name) => found.extend(self.names.get(name).cloned()),
            Procedural(form) => self.written(form, found),
            List(items) | Binder(_, _, items) => {
                items.iter().for_each(|item| self.written(item, found))
            }
        }
    }
}
