//! The short cuts of `-O`, of the helpers and of the engine give what the long way does.

use super::optimiser::{assert_prints_either_way, optimised};
use crate::support::{ALL_HOSTS, Folder, REAL_HOSTS, assert_prints, letstar};

const IMPORTS: &str = "(import (scheme base) (scheme case-lambda) (scheme cxr) (scheme inexact)
                               (scheme file) (scheme read) (scheme write))";

#[track_caller]
fn assert_standard(text: &str, expected: &str) {
    assert_prints_either_way(&ALL_HOSTS, "main.scm", &format!("{IMPORTS}{text}"), expected);
}

fn tuned(text: &str) -> String {
    letstar("emit -O --target chez", "main.scm", &format!("{IMPORTS}{text}")).succeeds()
}

#[test]
fn arithmetic_in_line_takes_every_kind_of_number() {
    let text = "
        (define (mixed a b) (list (+ a b 0.5) (- a b) (* a b) (/ a b) (< a b) (abs a)))
        (define (whole a b)
          (list (quotient a b) (remainder a b) (modulo a b) (max a b) (odd? a) (eqv? a b) (+ a 1) (- a 2)))
        (for-each (lambda (a b) (write (mixed a b))) '(-1.5 3 1/2) '(0.5 2 2.0))
        (for-each (lambda (a b) (write (whole a b)))
                  '(-7 7 7.0 9223372036854775807) '(2 -2 2 9223372036854775807))";
    assert!(tuned(text).contains("(float:* a b)") && tuned(text).contains("(quick:modulo a b)"));
    assert_standard(
        text,
        "(-0.5 -2.0 -0.75 -3.0 #t 1.5)(5.5 1 6 3/2 #f 3)(3.0 -1.5 1.0 0.25 #t 1/2)\
         (-3 -1 1 2 #t #f -6 -9)(-3 1 -1 7 #t #f 8 5)(3.0 1.0 1.0 7.0 #t #f 8.0 5.0)\
         (1 0 0 9223372036854775807 #t #t 9223372036854775808 9223372036854775805)",
    );
}

#[test]
fn a_fault_in_a_short_cut_is_still_a_fault() {
    let faults = [
        "(* (hide 1.5) (hide 'a))",
        "(+ (hide 'a) 1)",
        "(modulo (hide 1) (hide 0))",
        "(caddr (hide '(1 2)))",
        "(unbox (hide 5))",
        "(apply box (hide '()))",
        "(either 1 2 3)",
    ];
    for fault in faults {
        let text = format!(
            "{IMPORTS} (define-record-type cell (box it) box? (it unbox))
             (define either (case-lambda ((a) a) ((a b) b)))
             (define (hide x) (vector-ref (make-vector 1 x) 0))
             (display 1) {fault} (display 2)"
        );
        for host in ["chez", "racket", "builtin"] {
            let outcome = letstar(&format!("run -O --scheme {host}"), "main.scm", &text);
            assert_eq!(outcome.stdout, "1", "{fault} on {host}");
            outcome.fails(3);
        }
    }
}

#[test]
fn operands_whose_order_could_show_are_left_to_the_host() {
    let noisy = "(define (say x) (display x) x) (say (+ (say 1.5) (say 2.5))) (say (quotient (say 7) (say 2)))";
    assert!(!tuned(noisy).contains("float:") && !tuned(noisy).contains("quick:"));
    assert!(tuned(&noisy.replace("(say 2)", "2")).contains("quick:quotient"));
}

#[test]
fn records_become_the_hosts_own() {
    let text = "
        (define-record-type point (make-point y) point? (x x set-x!) (y y))
        (define-record-type other (make-other a b) other? (a a) (b b))
        (define p (make-point 2))
        (set-x! p 1)
        (set! b (let ((old b)) (lambda (it) (list (old it)))))
        (write (list (x p) (y p) (point? p) (other? p) (vector? p) (map a (list (make-other 3 4)))
                     (b (make-other 5 6))))
        (define (fresh) (define-record-type own (make) own?) (cons (make) own?))
        (let ((one (fresh)) (two (fresh))) (write (list ((cdr one) (car one)) ((cdr one) (car two)))))";
    assert!(tuned(text).contains("(define-record-type (point "));
    assert_standard(text, "(1 2 #t #f #f (3) (6))(#t #f)");
}

#[test]
fn optional_arguments_are_settled_where_the_call_is() {
    let text = "
        (define (pad text . more)
          (display text)
          (if (null? more) 0 (if (pair? (cdr more)) (cadr more) (car more))))
        (define area (case-lambda ((side) (area side side)) ((a b) (display a) (* a b)) (all all)))
        (write (list (pad \"\") (pad \"\" 1) (pad \"\" 1 2)))
        (write (area 3))
        (write (area 1 2 3))";
    assert!(!tuned(text).contains("text . more)"), "{}", tuned(text));
    assert_standard(text, "(0 1 2)39(1 2 3)");
    let escaping = format!("{text} (write (apply pad '(\"\" 7))) (write (map area '(2)))");
    assert_standard(&escaping, "(0 1 2)39(1 2 3)72(4)");
}

#[test]
fn a_top_level_continuation_ends_with_its_form_in_one_scope_too() {
    let text = "
        (define again #f)
        (define count 0)
        (define x (call/cc (lambda (k) (set! again k) 'first)))
        (display x)
        (set! count (+ count 1))
        (if (< count 3) (again 'second))
        (display (list x count))";
    assert!(tuned(text).contains("\n(let ()"));
    assert_standard(text, "first(second 1)");
}

#[test]
fn of_many_libraries_only_what_is_used_is_carried() {
    let libraries: String = (0..20)
        .map(|i| {
            format!(
                "(define-library (part{i}) (export used{i} idle{i}) (import (scheme base))
                   (begin (define-record-type idle-type (make-idle x) idle? (x idle-x))
                          (define idle-table (list 1 (vector 2)))
                          (define (idle{i} x) (idle-x (make-idle (cons x idle-table))))
                          (define (used{i} x) (if (pair? x) (used{i} (cdr x)) {i}))))\n"
            )
        })
        .collect();
    let uses: String = (0..20).map(|i| format!("(import (part{i})) ")).collect();
    let calls: String = (0..20).map(|i| format!(" (used{i} '(a))")).collect();
    let text = format!(
        "{libraries}(import (scheme base) (scheme write) (srfi 1) (srfi 69)) {uses}
         (write (last (list{calls})))"
    );
    let emitted = optimised("main.scm", &text);
    assert!(emitted.contains("used7"));
    for unused in ["idle", "hash-table", "record-maker", "fold"] {
        assert!(!emitted.contains(unused), "{unused} is in:\n{emitted}");
    }
    assert_prints(&["chez"], "main.scm", &text, "19");
}

#[test]
fn lines_and_words_may_cross_the_end_of_a_buffer() {
    let text = format!(
        "{IMPORTS}
         (define (all take)
           (call-with-input-file \"data.txt\"
             (lambda (port)
               (let next ((found '()))
                 (let ((item (take port))) (if (eof-object? item) found (next (cons item found))))))))
         (define (tally items usual)
           (list (length items) (let count ((rest items))
                                  (cond ((member usual rest) => (lambda (at) (+ 1 (count (cdr at)))))
                                        (else 0)))))
         (write (list (tally (all read-line) \"alpha\") (tally (all read) 'alpha)))"
    );
    let data = "alpha\r\nalpha\ralpha\n".repeat(2000) + "alpha";
    let folder = Folder::with(&[("main.scm", &text), ("data.txt", &data)]);
    for host in REAL_HOSTS {
        let printed = folder.letstar(&format!("run --scheme {host} main.scm")).succeeds();
        assert_eq!(printed, "((6001 6001) (6001 6001))", "on {host}");
    }
}

#[test]
fn vector_map_may_return_twice() {
    let text = "
        (let ((again #f) (results '()))
          (let ((result (vector-map (lambda (x) (call/cc (lambda (k) (if (= x 2) (set! again k)) x)))
                                    #(1 2 3))))
            (set! results (cons result results))
            (if (null? (cdr results)) (again 20) (write results))))";
    assert_standard(text, "(#(1 20 3) #(1 2 3))");
}
