//! Transformers that would never end, or would take all the memory there is.

use crate::support::{letstar, rejection};

fn with_transformer(body: &str) -> String {
    format!("(define-syntax m (lambda (form env) {body}))\n(display (m))")
}

/// Each transformer must be refused with a message that has one of the words.
macro_rules! is_stopped {
    ($($name:ident: $body:literal => $($word:literal)|+,)*) => {$(
        #[test]
        fn $name() {
            let message = rejection("main.scm", &with_transformer($body));
            let first_line = message.lines().next().unwrap();
            assert!([$($word),+].iter().any(|word| first_line.contains(word)), "{message}");
        }
    )*};
}

is_stopped! {
    a_loop: "(let loop () (loop))" => "steps",
    a_recursion: "(let down () (+ 1 (down)))" => "memory",
    a_growing_tree: "(let grow ((x 1)) (grow (cons x x)))" => "memory",
    a_huge_vector: "(make-vector 100000000000 0)" => "memory",
    a_huge_string: "(make-string 100000000000)" => "memory",
    a_huge_power: "(expt 7 100000000000)" => "memory",
    a_doubling_string: "(let double ((s \"a\")) (double (string-append s s)))" => "memory",
    a_squaring_number: "(let square ((n 3)) (square (* n n)))" => "steps",
    a_loop_of_slow_steps: "(let ((s (make-string 9999999))) (do () (#f) (string=? s s)))" => "steps",
    a_hoard_of_continuations: "(let down () (list (call/cc (lambda (k) (down)))))" => "memory",
    a_circular_result: "(let ((x (list 1))) (set-cdr! x x) x)" => "circular",
    a_result_that_holds_itself: "(let ((x (list 1))) (set-car! x x) x)" => "circular",
    a_result_that_is_vast_by_sharing:
        "(do ((n 0 (+ n 1)) (x 1 (cons x x))) ((= n 60) x))" => "steps" | "memory",
    a_circular_irritant: "(let ((x (list 1))) (set-cdr! x x) (error \"odd\" x))" => "odd #0=(1 . #0#)",
    a_procedure_as_result: "car" => "a procedure",
    an_exit: "(exit 0)" => "exit",
    a_file: "(open-output-file \"leak\")" => "open-output-file",
}

#[test]
fn a_larger_budget_lets_honest_work_finish() {
    let text = with_transformer(
        "(do ((s (make-string 3200000)) (n 0 (+ n 1))) ((= n 400) n) (string-copy s))",
    );
    assert!(rejection("main.scm", &text).contains("steps"));
    let printed = letstar("run --scheme builtin --macro-budget 3", "main.scm", &text).succeeds();
    assert_eq!(printed, "400");
}

#[test]
fn a_transformer_has_no_input_and_displays_on_standard_error() {
    let text = with_transformer("(display 'expanding) (eof-object? (read))");
    let outcome = letstar("run --scheme builtin", "main.scm", &text);
    assert_eq!(outcome.stderr.trim_end(), "expanding");
    assert_eq!(outcome.succeeds(), "#t");
}
