//! Values that cross between Scheme and typed modules.

use crate::support::{ALL_HOSTS, Folder, Outcome};

const TYPED: &str = "
module bag
  interface [opaque t  none : t  add : (int * t -> t)  items : (t -> listof int)
             of : (listof int -> t)  each : (t * (int -> int) -> listof int)
             split : (pairof int * bool -> int)  cell : refto int  peek : (refto int -> int)
             adder : (int -> (int -> int))  inner : [one : int]]
  body [type t = listof int  none = emptylist  add = proc (n : int, b : t) cons(n, b)
        items = proc (b : t) b  of = proc (l : listof int) l
        letrec listof int each(b : t, f : (int -> int)) =
          if null?(b) then emptylist else cons((f car(b)), (each cdr(b) f))
        split = proc (p : pairof int * bool) unpair n b = p in n
        cell = newref(5)  peek = proc (r : refto int) deref(r)
        adder = proc (a : int) proc (b : int) +(a, b)
        module inner interface [one : int] body [one = 1]]
module other interface [opaque t  none : t] body [type t = listof int  none = emptylist]
";

fn scheme_client(host: &str, body: &str) -> Outcome {
    let client = format!("(module ((imports bag other) (open bag)) {body})");
    Folder::with(&[("bag.eopl", TYPED), ("main.scm", &client)])
        .letstar(&format!("run --scheme {host} bag.eopl main.scm"))
}

fn typed_client(host: &str, interface: &str, definitions: &str, expr: &str) -> Outcome {
    let folder = Folder::with(&[
        ("lib.scm", &format!("(module ((exports lib)) {definitions})")),
        ("main.eopl", &format!("module lib interface [{interface}]\n{expr}")),
    ]);
    folder.letstar(&format!("run --scheme {host} lib.scm main.eopl"))
}

#[test]
fn scheme_uses_a_typed_module_and_cannot_see_or_change_its_insides() {
    let body = "
      (define mine (list 1 2))
      (define b (add 3 (of mine)))
      (set-car! mine 'spoilt)
      (set-car! (items b) 'spoilt)
      (write (list (each b (adder 10)) (split (cons 4 #t)) (peek cell) inner.one))
      (write (map (lambda (is?) (or (is? b) (is? none) (is? cell))) (list pair? null? vector? procedure?)))
      (write (equal? (of '(1)) (of '(1))))";
    for host in ALL_HOSTS {
        assert_eq!(
            scheme_client(host, body).succeeds(),
            "((13 11 12) 4 5 1)(#f #f #f #f)#f",
            "{host}"
        );
        assert!(
            !scheme_client(host, "(write (of '(31337)))").succeeds().contains("31337"),
            "{host}"
        );
    }
}

#[test]
fn a_scheme_caller_that_breaks_a_contract_is_blamed() {
    let breaches = [
        (
            "(items '(1))",
            "bag.items",
            "expected a value of the opaque type from bag take t, got a list",
        ),
        ("(items other#none)", "bag.items", "expected a value of the opaque type"),
        ("(add 1.0 none)", "bag.add", "expected int, got 1.0"),
        ("(add 1)", "bag.add", "expected 2 arguments, got 1"),
        ("(of '(1 two))", "bag.of", "expected int, got 'two"),
        ("(let ((l (list 1))) (set-cdr! l l) (of l))", "bag.of", "expected a list, got a pair"),
        ("(split (cons 1 0))", "bag.split", "expected bool, got 0"),
        ("(peek (vector 1))", "bag.peek", "expected a reference"),
        ("((adder 1) \"2\")", "bag.adder", "expected int, got the string \"2\""),
        ("(each (of '(1)) odd?)", "bag.each", "expected int, got #t"),
        ("(each (of '(1)) (lambda () 1))", "bag.each", "expected a procedure of 1 argument"),
        (
            "(each (of '(1)) (lambda (n) (values n n)))",
            "bag.each",
            "expected one result, got 2 results",
        ),
    ];
    for (index, (call, member, complaint)) in breaches.into_iter().enumerate() {
        for host in ["chez", ALL_HOSTS[1 + index % 3]] {
            let stderr = scheme_client(host, call).fails(3);
            let expected = format!("{member}: the Scheme caller broke the contract: {complaint}");
            assert!(
                stderr.starts_with("bag.eopl:") && stderr.contains(&expected),
                "{host} {call}: {stderr}"
            );
        }
    }
}

#[test]
fn scheme_implements_a_declared_module() {
    let interface = "opaque t  name : t  size : (t -> int)  count : int  bump : (-> void)  apply : ((int -> int) -> int)";
    let definitions = "(define name \"four\") (define size string-length) (define count 0)
      (define (bump) (set! count (+ count 1))) (define (apply f) (f 20))";
    let expr = "begin (lib.bump); (lib.bump); list((lib.size lib.name), lib.count, (lib.apply proc (n : int) add1(n))) end";
    for host in ALL_HOSTS {
        assert_eq!(
            typed_client(host, interface, definitions, expr).succeeds(),
            "(4 2 21)\n",
            "{host}"
        );
    }
}

#[test]
fn a_scheme_implementation_that_breaks_a_contract_is_blamed() {
    let breaches = [
        ("x : int", "(define x 'one)", "lib.x"),
        ("x : (int -> int)", "(define x 1)", "lib.x"),
        ("x : (int -> int)", "(define (x a b) a)", "(lib.x 1)"),
        ("x : ((int -> int) -> int)", "(define (x f) (f #f))", "(lib.x proc (n : int) n)"),
        (
            "spoil : (-> void) x : int",
            "(define x 1) (define (spoil) (set! x \"\"))",
            "begin (lib.spoil); add1(lib.x) end",
        ),
    ];
    for (interface, definitions, expr) in breaches {
        for host in ["chez", "builtin"] {
            let stderr = typed_client(host, interface, definitions, expr).fails(3);
            assert!(
                stderr.starts_with("main.eopl:1: lib.x: the Scheme implementation broke"),
                "{host}: {stderr}"
            );
        }
    }
}

#[test]
fn every_declared_value_needs_an_implementation() {
    let folder = Folder::with(&[
        ("lib.eopl", "module lib interface [a : int  b : int]"),
        ("half.scm", "(module ((exports (lib a))) (define a 1))"),
        ("main.eopl", "lib.a"),
    ]);
    assert_eq!(folder.letstar("check lib.eopl").succeeds(), "");
    assert!(folder.letstar("check lib.eopl main.eopl").fails(1).contains("nothing implements it"));
    assert!(folder.letstar("check lib.eopl half.scm main.eopl").fails(1).contains("`lib#b`"));
}

#[test]
fn files_run_in_the_order_given() {
    let folder = Folder::with(&[
        ("1.scm", "(display 1) (newline)"),
        ("2.eopl", "module m interface [n : int] body [n = begin print(2); 4 end]"),
        ("3.scm", "(display 3) (newline)"),
        ("4.sm", "from m take n"),
        ("5.scm", "(display 5)"),
        ("early.scm", "(display m#n)"),
    ]);
    assert_eq!(folder.letstar("run 1.scm 2.eopl 3.scm 4.sm 5.scm").succeeds(), "1\n2\n3\n4\n5");
    assert!(folder.letstar("run early.scm 2.eopl").fails(3).contains("m.n"));
}

#[test]
fn only_what_crosses_gets_glue() {
    let folder = Folder::with(&[
        ("bag.eopl", TYPED),
        ("none.scm", "(display 1)"),
        ("one.scm", "(display (bag#adder 1))"),
    ]);
    assert!(!folder.letstar("emit bag.eopl none.scm").succeeds().contains("contract"));
    let emitted = folder.letstar("emit bag.eopl one.scm").succeeds();
    assert!(emitted.contains("int-contract") && !emitted.contains("sealed-contract"), "{emitted}");
}

#[test]
fn glue_for_a_type_that_doubles_stays_small() {
    let doubling = |word: &str| {
        (1..=60).map(|n| format!("{word} t{n} = (t{0} -> t{0}) ", n - 1)).collect::<String>()
    };
    let typed = format!(
        "module m interface [transparent t0 = int {} same : t60] body [type t0 = int {} same = proc (x : t59) x]",
        doubling("transparent"),
        doubling("type")
    );
    let folder = Folder::with(&[
        ("m.eopl", &typed),
        ("main.scm", "(display (procedure? (m#same (lambda (x) x))))"),
    ]);
    assert_eq!(folder.letstar("run m.eopl main.scm").succeeds(), "#t");
}
