//! The programs that are measured. Each prints one integer.

use std::ops::Range;

/// Makes a program of a given size.
pub type Generator = fn(usize) -> String;

const MEMBERS: Range<usize> = 0..5;

pub fn each(range: Range<usize>, piece: impl Fn(usize) -> String) -> String {
    range.map(piece).collect()
}

/// Modules of five procedures, each of which calls its namesake in the module before.
pub fn chain(size: usize) -> String {
    chain_modules(size) + &format!("(from m{} take f1 {})", size - 1, size + 6)
}

fn chain_modules(size: usize) -> String {
    let interface = each(MEMBERS, |j| format!(" f{j} : (int -> int)"));
    each(0..size, |i| {
        let body = each(MEMBERS, |j| {
            let call =
                if i == 0 { "x".into() } else { format!("(from m{} take f{j} -(x,1))", i - 1) };
            format!("    f{j} = proc (x : int) if zero?(x) then {j} else {call}\n")
        });
        format!("module m{i}\n  interface [{interface}]\n  body [\n{body}  ]\n")
    })
}

pub fn chain_in_ocaml(size: usize) -> String {
    let signature = each(MEMBERS, |j| format!(" val f{j} : int -> int"));
    let modules = each(0..size, |i| {
        let body = each(MEMBERS, |j| {
            let call = if i == 0 { "x".into() } else { format!("M{}.f{j} (x - 1)", i - 1) };
            format!("  let f{j} = fun (x : int) -> if x = 0 then {j} else {call}\n")
        });
        format!("module M{i} : sig{signature} end = struct\n{body}end\n")
    });
    modules + &format!("let () = print_int (M{}.f1 {})", size - 1, size + 6)
}

pub fn chain_in_scheme(size: usize) -> String {
    let procedures = each(0..size, |i| {
        each(MEMBERS, |j| {
            let call = if i == 0 { "x".into() } else { format!("(m{}.f{j} (- x 1))", i - 1) };
            format!("(define (m{i}.f{j} x) (if (zero? x) {j} {call}))\n")
        })
    });
    procedures + &format!("(display (m{}.f1 {}))", size - 1, size + 6)
}

/// One module, each of whose members uses the one before.
pub fn wide(size: usize) -> String {
    let interface = each(0..size, |i| format!("v{i} : int\n"));
    let body = each(1..size, |i| format!("v{i} = -(v{}, -1)\n", i - 1));
    format!("module m interface [{interface}] body [v0 = 0\n{body}]\nfrom m take v{}", size - 1)
}

pub fn wide_in_ocaml(size: usize) -> String {
    let signature = each(0..size, |i| format!("val v{i} : int\n"));
    let body = each(1..size, |i| format!("let v{i} = v{} + 1\n", i - 1));
    let main = format!("let () = print_int M.v{}", size - 1);
    format!("module M : sig {signature} end = struct let v0 = 0\n{body} end\n{main}")
}

pub fn nested_lets(size: usize) -> String {
    let lets = each(1..size, |i| format!("let x{i} = +(x{}, 1) in\n", i - 1));
    format!("let x0 = 0 in\n{lets}x{}", size - 1)
}

/// Each diamond's two sides import the foot of the one before, and its own foot imports both.
pub fn diamonds(size: usize) -> String {
    let module = |name: String, imports: &[&str], value: String| {
        let imports: String = imports.iter().map(|other| format!("import {other} ")).collect();
        format!("module {name} interface [v : int] implementation {imports}[v = {value}]\n")
    };
    let diamonds = each(1..size + 1, |i| {
        let [above, left, right] =
            [format!("foot{}", i - 1), format!("left{i}"), format!("right{i}")];
        let difference = format!("-(from {left} take v, from {right} take v)");
        module(format!("foot{i}"), &[&left, &right], difference)
            + &module(left, &[&above], format!("+(from {above} take v, 1)"))
            + &module(right, &[&above], format!("from {above} take v"))
    });
    let top = module("foot0".into(), &[], "0".into());
    format!("{top}{diamonds}import foot{size}\nfrom foot{size} take v")
}

/// A module procedure, applied to each of its own results.
pub fn applications(size: usize) -> String {
    let applications =
        each(1..size + 1, |i| format!("module c{i} interface counter body (wrap c{})\n", i - 1));
    format!(
        "interface counter = [opaque t  start : t  next : (t -> t)  count : (t -> int)]
         module c0 interface counter
           body [type t = int  start = 0  next = proc (n : t) +(n, 1)  count = proc (n : t) n]
         module wrap interface ((c : counter) => counter)
           body module-proc (c : counter)
             [type t = c.t  start = (c.next c.start)
              next = c.next  count = proc (n : t) -((c.count n), 1)]
         {applications}(c{size}.count c{size}.start)"
    )
}

fn macro_uses(definition: &str, size: usize) -> String {
    let uses = each(0..size, |i| format!("(define (use{i} x) (swap! x total) (+ x {i}))\n"));
    format!("{definition}\n(define total 0)\n{uses}(display (use0 1))")
}

pub fn pattern_macro_uses(size: usize) -> String {
    let definition = "
        (define-syntax swap!
          (syntax-rules () ((_ a b) (let ((old a)) (set! a b) (set! b old)))))";
    macro_uses(definition, size)
}

pub fn procedural_macro_uses(size: usize) -> String {
    let definition = "
        (define-syntax swap!
          (lambda (form env)
            (let ((a (close (cadr form) env)) (b (close (caddr form) env)))
              `(let ((old ,a)) (set! ,a ,b) (set! ,b old)))))";
    macro_uses(definition, size)
}

pub fn syntax_case_uses(size: usize) -> String {
    let definition = "
        (define-syntax swap!
          (lambda (form)
            (syntax-case form () ((_ a b) #'(let ((old a)) (set! a b) (set! b old))))))";
    macro_uses(definition, size)
}

/// Each imports the one before.
pub fn scheme_modules(size: usize) -> String {
    let last = size - 1;
    scheme_chain(size) + &format!("(module ((imports I{last})) (display (I{last}#f I{last}#base)))")
}

fn scheme_chain(size: usize) -> String {
    each(0..size, |i| {
        let (imports, call) = match i.checked_sub(1) {
            Some(before) => (format!(" (imports I{before})"), format!("(I{before}#f (- x 1))")),
            None => (String::new(), "x".into()),
        };
        format!(
            "(interface I{i} (value f) (value base))
             (module ((exports I{i}){imports})
               (define base {i})
               (define (f x) (if (zero? x) base {call})))\n"
        )
    })
}

/// Module-free Scheme that uses the derived forms.
pub fn varied_scheme(size: usize) -> String {
    let procedures = each(0..size, |i| {
        format!(
            "(define (tally{i} items limit)
               (let loop ((rest items) (sum {i}))
                 (cond ((or (null? rest) (> sum limit)) sum)
                       ((and (pair? (car rest)) (assq 'weight (car rest)))
                        (let* ((entry (assq 'weight (car rest))) (weight (cdr entry)))
                          (loop (cdr rest) (+ sum weight))))
                       (else (case (car rest)
                               ((skip) (loop (cdr rest) sum))
                               (else (display \"unknown item\") sum))))))\n"
        )
    });
    procedures + "(display (tally0 '(skip) 9))"
}

/// Fibonacci numbers, counted down through an opaque type that a module procedure is given.
/// It is applied to several representations; the first does the work and the rest add nothing.
pub fn fib_by_module_procedure(applications: usize, n: usize) -> String {
    let instances = each(0..applications, |i| {
        let step = i + 1;
        format!(
            "module nat{i} interface nat
               body [type t = int  zero = 0  succ = proc (x : t) +(x, {step})
                     pred = proc (x : t) -(x, {step})  is-zero = proc (x : t) zero?(x)]
             module fib{i} interface [fib : (int -> int)] body (make nat{i})\n"
        )
    });
    let calls = (1..applications)
        .fold(format!("(fib0.fib {n})"), |sum, i| format!("+({sum}, (fib{i}.fib 0))"));
    format!(
        "interface nat = [opaque t  zero : t  succ : (t -> t)  pred : (t -> t)
                          is-zero : (t -> bool)]
         module make interface ((n : nat) => [fib : (int -> int)])
           body module-proc (n : nat)
             [lift = letrec n.t lift(k : int) =
                       if zero?(k) then n.zero else (n.succ (lift -(k, 1)))
                     in lift
              go = letrec int go(x : n.t) =
                     if (n.is-zero x) then 0
                     else let y = (n.pred x)
                          in if (n.is-zero y) then 1 else +((go y), (go (n.pred y)))
                   in go
              fib = proc (k : int) (go (lift k))]
         {instances}{calls}"
    )
}

pub fn fib_in_scheme(n: usize) -> String {
    format!(
        "(let ()
           (define (go x)
             (if (zero? x) 0 (let ((y (- x 1))) (if (zero? y) 1 (+ (go y) (go (- y 1)))))))
           (display (go {n})))"
    )
}

/// The loop of [`fib_in_scheme`], as the last module of a large program.
pub fn fib_after_chain(modules: usize, n: usize) -> String {
    format!(
        "{}module hot interface [go : (int -> int)]
           body [go = letrec int go(x : int) =
                        if zero?(x) then 0
                        else let y = -(x, 1) in if zero?(y) then 1 else +((go y), (go -(y, 1)))
                      in go]
         +((hot.go {n}), (m{}.f0 0))",
        chain_modules(modules),
        modules - 1
    )
}

/// The loop of [`fib_in_scheme`], with its arithmetic imported, after some other modules.
pub fn fib_across_scheme_modules(others: usize, n: usize) -> String {
    format!(
        "{}(interface Nat (value pred) (value none?))
         (interface Fib (value go))
         (module ((exports Nat)) (define (pred x) (- x 1)) (define (none? x) (zero? x)))
         (module ((exports Fib) (imports Nat) (open Nat))
           (define (go x)
             (if (none? x) 0 (let ((y (pred x))) (if (none? y) 1 (+ (go y) (go (pred y))))))))
         (module ((imports Fib)) (display (Fib#go {n})))",
        scheme_chain(others)
    )
}

/// Small procedures on lists, with a call on nearly every line.
pub const SORTING: &str = "
    (define (merge a b less?)
      (cond ((null? a) b)
            ((null? b) a)
            ((less? (car b) (car a))
             (cons (car b)
                   (merge a (cdr b) less?)))
            (else (cons (car a)
                        (merge (cdr a) b less?)))))
    (define (front items n less?)
      (if (= n 1)
          (list (car items))
          (let ((half (quotient n 2)))
            (merge (front items half less?)
                   (front (list-tail items half) (- n half) less?)
                   less?))))
    (define numbers
      (do ((n 0 (+ n 1)) (all '() (cons (modulo (* n 7919) 10007) all))) ((= n 10000) all)))
    (do ((round 0 (+ round 1))) ((= round 1000))
      (front numbers 10000 (lambda (a b) (< a b))))
    (display (car (front numbers 10000 >)))";
