super::programs! {
    a_macro_of_a_later_module_writes_definitions:
        "(interface I (syntax define-two))
         (module ((imports I) (open I)) (define-two a b) (display (+ a b)))
         (module ((exports I))
           (define-syntax maker (syntax-rules () ((_ name) (define-syntax name (syntax-rules () ((_ x v) (define x v)))))))
           (maker one)
           (define-syntax define-two (syntax-rules () ((_ x y) (begin (one x 1) (one y 2))))))" => "3",
    hidden_variables_cross_three_files:
        "(interface Maker (syntax define-counter))
         (module ((exports Maker))
           (define step 10)
           (define-syntax define-counter
             (syntax-rules ()
               ((_ name) (begin (define count 0)
                                (define-syntax name (syntax-rules () ((_) (begin (set! count (+ count step)) count)))))))))
         ;;;
         (interface Counters (syntax a) (syntax b))
         (module ((exports Counters) (imports Maker)) (define count 'mine) (Maker#define-counter a) (Maker#define-counter b))
         ;;;
         (module ((imports Counters) (open Counters)) (define step 0) (a) (display (a)) (display (b)))" => "2010",
    a_macro_uses_what_only_its_module_imports:
        "(interface Base (value n) (syntax inner)) (interface Top (syntax outer))
         (module ((exports Base)) (define n 4) (define-syntax inner (syntax-rules () ((_ e) (* n e)))))
         ;;;
         (module ((exports Top) (imports Base)) (define-syntax outer (lambda (form env) '(Base#inner Base#n))))
         ;;;
         (module ((imports Top)) (display (Top#outer)))" => "16",
    a_macro_writes_an_interface_and_its_module:
        "(define-syntax package
           (syntax-rules () ((_ name (item expression) ...)
             (begin (interface name (value item) ...) (module ((exports name)) (define item expression) ...)))))
         ;;;
         (package P (a 1) (b (+ a 1)))
         ;;;
         (module ((imports P)) (display P#b))" => "2",
    a_macro_writes_a_private_subsystem:
        "(define-syntax show-through
           (syntax-rules () ((_ e) (begin (interface I (value v))
                                          (module ((exports I)) (define v e))
                                          (module ((imports I) (open I)) (display (list v I#v)))))))
         ;;;
         (interface I (value other)) (show-through 1) (show-through 2)" => "(1 1)(2 2)",
    a_transformer_that_a_macro_wrote:
        "(module () (define-syntax define-constant
                      (syntax-rules () ((_ name e) (define-syntax name (lambda (form env) `(list ,e hidden))))))
                    (define hidden 'h)
                    (define-constant six (* 2 3))
                    (let ((hidden 0)) (display (six))))" => "(6 h)",
    identifiers_from_an_earlier_expansion:
        "(define-syntax kind
           (lambda (form env) (let ((x (cadr form))) `'(,(symbol? x) ,(identifier? x) ,(identifier=? x 'else) ,(strip-syntax x)))))
         (define-syntax ask (syntax-rules () ((_) (kind else))))
         ;;;
         (display (ask)) (display (kind other))" => "(#f #t #t else)(#t #t #f other)",
    a_meta_module_holds_macros_and_meta_modules:
        "(interface I (syntax size))
         ;;;
         (meta-module ((exports I))
           (interface Inner (syntax operands))
           (meta-module ((exports Inner)) (define (operands form env) `(cdr ,(close (cadr form) env))))
           (module ((exports I) (imports Inner)) (define (size form env) (length (Inner#operands form)))))
         ;;;
         (display (I#size a b c))" => "3",
    ellipses_nest:
        "(define-syntax flip (syntax-rules () ((_ #((a b ... . c) ...) last) '((c b ... a) ... last))))
         ;;;
         (display (flip #((1 2 3 . 4) (5)) 6))" => "((4 2 3 1) (() 5) 6)",
    a_shadowed_literal_does_not_match:
        "(define-syntax arrow? (syntax-rules (=>) ((_ =>) #t) ((_ other) #f)))
         ;;;
         (display (list (arrow? =>) (let ((=> 1)) (arrow? =>))))" => "(#t #f)",
    a_macro_may_be_defined_again:
        "(define-syntax m (syntax-rules () ((_) 1))) (display (m))
         ;;;
         (display (m)) (define-syntax m (syntax-rules () ((_) 2))) (display (m))
         ;;;
         (display (m))" => "1122",
}

#[test]
fn a_meta_program_runs_once() {
    let program = "(interface I (syntax a) (syntax b))
                   (meta-module ((exports I)) (display \"loaded\") (define (a form env) 1) (define b a))
                   (display (+ (I#a) (I#b) (I#a)))";
    let outcome = crate::support::letstar("run", "main.scm", program);
    assert_eq!((outcome.stdout.as_str(), outcome.stderr.trim_end()), ("3", "loaded"));
}
