super::programs! {
    aliases_are_one_interface:
        "(interface B A) (interface C B) (interface A (value x (note 1)))
         ;;;
         (interface D C) (module ((exports (D (x y)))) (define y 5))
         ;;;
         (module ((imports A) (open (B (x z)))) (display (list z C#x)))" => "(5 5)",
    an_export_passes_through_two_modules:
        "(interface I (value x) (value bump!))
         ;;;
         (module ((exports I)) (module ((exports I)) (module ((exports I)) (define x 0) (define (bump!) (set! x 1)))))
         ;;;
         (module ((imports I)) (module ((imports I)) (I#bump!) (display I#x)))" => "1",
    a_module_may_import_what_it_exports:
        "(interface I (value a) (value b))
         (module ((exports (I a)) (imports I)) (define (a) (if (procedure? I#a) I#b 0)))
         (module ((exports (I b))) (define b 2))
         (display (I#a))" => "2",
    an_inner_interface_shadows_an_outer:
        "(interface I (value x)) (module ((exports I)) (define x 1))
         ;;;
         (module ((imports I) (open I))
           (interface I (value x))
           (module ((exports I)) (define x 2))
           (display (list x I#x)))" => "(1 2)",
    the_outermost_program_defines_again:
        "(define x 1) (define (show) (display x)) (show)
         ;;;
         (define x 2) (show) (set! x 3) (show)" => "123",
    a_later_file_defines_what_an_earlier_one_calls:
        "(define (first) (second))
         ;;;
         (define (second) 2) (display (first))" => "2",
    only_the_outermost_program_sees_its_own_car:
        "(define (first p) (car p)) (display (first '(1 2)))
         ;;;
         (define car cdr) (display (first '(1 2))) (module () (display (car '(1 2))))
         ;;;
         (set! car length) (display (first '(1 2)))" => "1(2)12",
    a_built_in_may_be_wrapped:
        "(define old-length length) (define (length x) (+ 1 (old-length x))) (display (length '(a)))" => "2",
    a_program_may_use_the_module_words_as_names:
        "(define (use) (list (module 1) (access 2) (when 3)))
         (define (module x) x) (define (access x) x) (define (when x) x)
         (display (use)) (display (module 4))" => "(1 2 3)4",
    without_scheme_may_open_it_all:
        "(module (without-scheme (imports Scheme) (open Scheme)) (display 1))
         (module (without-scheme (imports (Scheme display define))) (Scheme#define x 2) (Scheme#display x))" => "12",
    an_opened_item_shadows_a_built_in:
        "(interface I (value list) (syntax if))
         (module ((exports (I list (if mine)))) (define (list) 'mine) (define-syntax mine (syntax-rules () ((_ a) (if #t 'a)))))
         ;;;
         (module ((imports I) (open I)) (display (cons (list) (if x))))" => "(mine . x)",
}
