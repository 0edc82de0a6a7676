//! Random programs print on the built-in engine what they print on Chez.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::Folder;

const PRELUDE: &str = "
    (import (scheme base) (scheme write) (scheme case-lambda) (srfi 69))
    (define-record-type cell (make-cell right left) cell? (left left set-left!) (right right))
    (define a 1) (define b -2) (define c 1/3)
    (define p (make-parameter 0))
    (define table (make-hash-table eqv?))
    (define (tame n) (if (< -1e30 n 1e30) (if (and (exact? n) (> (denominator n) 9999)) (round n) n) 7))
    (define (say n) (write (if (exact? n) n (list (exact n)))) (display \" \") n)";

/// Each `_` stands for an expression whose value is a real number, and which has no effect.
const PURE: [&str; 24] = [
    "(tame (+ _ _ _))",
    "(tame (- _ _))",
    "(tame (* _ _))",
    "(- _ 1)",
    "(/ _ 4)",
    "(modulo (exact (floor _)) 140737488355329)",
    "(if (< _ _) _ _)",
    "(if (and (not (zero? _)) (or (>= _ 2) (= _ _))) _ _)",
    "(or (and (> _ 0) _) _)",
    "(case _ ((0 1) _) ((-2 1/3) _) (else _))",
    "(let ((a _) (b _)) _)",
    "(let* ((c _) (a _)) _)",
    "((lambda (b . more) (tame (+ _ (length more)))) _ _ 'x)",
    "(let ((f (lambda (a) _))) (let ((b _)) (f (f b))))",
    "(let loop ((n 2) (a _) (b a)) (if (= n 0) _ (loop (- n 1) b _)))",
    "(let down ((n 2) (c _)) (if (= n 0) _ (- (down (- n 1) _))))",
    "(do ((n 0 (+ n 1)) (all '() (cons (lambda () (+ n _)) all))) ((= n 3) ((cadr all))))",
    "(letrec ((odd (lambda (n) (if (= n 0) _ (even (- n 1))))) (even (lambda (n) (odd n)))) (even 2))",
    "(let () (define (f) (max k _)) (define k 5) (f))",
    "(let-values (((a . more) (values _ _)) ((b) _)) (min (car more) _))",
    "(call/cc (lambda (k) (+ 1 (if (< _ 0) (k _) 2))))",
    "(left (make-cell (string-append \"x\" (number->string 1)) (vector-ref (vector _ _) 1)))",
    "(apply (case-lambda ((a) _) ((a b) _)) (map (lambda (c) _) (list a b)))",
    "(parameterize ((p _)) (+ (p) 1))",
];

/// Here a `_` may have effects, so their order is fixed.
const EFFECTS: [&str; 10] = [
    "(say _)",
    "(begin (set! a _) _)",
    "(let* ((b _) (get (lambda () b))) (set! b _) (say (get)) _)",
    "(let ((c _)) (do ((n 0 (+ n 1))) ((= n 2) c) (set! c _)))",
    "(dynamic-wind (lambda () (say 10)) (lambda () _) (lambda () (say 20)))",
    "(guard (e ((number? e) (say e)) (else _)) (let ((a _)) (if (< a 1) (raise a) (car a))))",
    "(with-exception-handler (lambda (e) (say e)) (lambda () (+ 1 (raise-continuable 3))))",
    "(let ((again #f) (n 0))
       (let ((b (+ 1 (dynamic-wind list (lambda () (call/cc (lambda (k) (set! again k) _))) (lambda () (say n))))))
         (set! n (+ n 1))
         (if (< n 3) (again n) _)))",
    "(let ((key (list a))) (hash-table-set! table key _) _ (hash-table-ref table key))",
    "(let ((it (make-cell 0 0))) (set-left! it _) _ (left it))",
];

fn filled(
    templates: &'static [&str],
    part: BoxedStrategy<String>,
) -> impl Strategy<Value = String> {
    (prop::sample::select(templates), prop::collection::vec(part, 6)).prop_map(
        |(template, parts)| {
            parts.iter().fold(template.to_owned(), |text, part| text.replacen('_', part, 1))
        },
    )
}

fn expression() -> impl Strategy<Value = String> {
    let atoms =
        ["a", "b", "c", "a", "b", "0", "1", "-7", "2.5", "281474976710655", "-9223372036854775807"];
    let atom = prop::sample::select(atoms.to_vec()).prop_map(String::from);
    let pure = atom.prop_recursive(3, 40, 2, |part| filled(&PURE, part));
    pure.prop_recursive(2, 20, 2, |part| filled(&EFFECTS, part))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 12,
        max_shrink_iters: 40,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn they_agree_however_often_the_collector_runs(all in prop::collection::vec(expression(), 25)) {
        let lines = all.iter().map(|it| format!("\n(say ((lambda (c) {it}) b)) (newline)"));
        let folder = Folder::with(&[("main.scm", &(PRELUDE.to_owned() + &String::from_iter(lines)))]);
        let expected = folder.letstar("run --scheme chez main.scm").succeeds();
        for setting in ["", "LETSTAR_COLLECT_ALWAYS=1"] {
            let printed = folder.shell(&format!("{setting} letstar run --scheme builtin main.scm")).succeeds();
            prop_assert_eq!(&printed, &expected, "{}", setting);
        }
    }
}
