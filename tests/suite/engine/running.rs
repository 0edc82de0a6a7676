//! Programs on the built-in engine.

use crate::support::{Folder, LETSTAR, Outcome, finish, letstar};

fn run(text: &str) -> Outcome {
    letstar("run --scheme builtin", "main.scm", text)
}

/// Each program must print what Chez prints for its text, with and without `-O`.
macro_rules! agrees_with_chez {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            let text = include_str!(concat!("programs/", stringify!($name), ".scm"));
            let expected = letstar("run --scheme chez", "main.scm", text).succeeds();
            assert!(expected.lines().count() > 3);
            assert_eq!(run(text).succeeds(), expected);
            assert_eq!(letstar("run --scheme chez -O", "main.scm", text).succeeds(), expected);
        }
    )*};
}

agrees_with_chez!(control, data, interpreter, numbers, scale);

#[test]
fn typed_integers_are_exact_past_a_machine_word() {
    let text = "list(/(-9223372036854775808, -1), *(4294967296, 4294967296), \
                     -(-9223372036854775808, 1))";
    assert_eq!(
        letstar("run --scheme builtin", "main.eopl", text).succeeds(),
        "(9223372036854775808 18446744073709551616 -9223372036854775809)\n"
    );
}

#[test]
fn ten_thousand_nested_lets_run() {
    let lets: String = (1..=10_000).map(|i| format!("(let ((x{i} (+ x{} 1))) ", i - 1)).collect();
    let chain = format!("{lets} x10000 {}", ")".repeat(10_000));
    for call in ["(f 0)", "(call/cc (lambda (k) (f 0)))"] {
        assert_eq!(run(&format!("(define (f x0) {chain}) (display {call})")).succeeds(), "10000");
    }
}

#[test]
fn ten_thousand_definitions_run() {
    let definitions: String =
        (1..=10_000).map(|i| format!("(define (f{i}) (+ (f{}) 1))\n", i - 1)).collect();
    let text = format!("(define (f0) 0)\n{definitions}(display (f10000))");
    assert_eq!(run(&text).succeeds(), "10000");
}

#[test]
fn a_misuse_is_named_after_the_output_so_far() {
    let cases = [
        ("(car '())", "car: expected a pair, but got ()"),
        ("(+ 1 \"2\")", "+: expected a number, but got \"2\""),
        ("(modulo 1 0)", "modulo: division by zero"),
        ("(vector-set! (vector) 0 1)", "vector-set!: index 0 is out of range for a length of 0"),
        ("(vector-ref (delay 1) 0)", "vector-ref: expected a vector, but got #<promise>"),
        ("(string-ref \"\" 0)", "string-ref: index 0 is out of range for a length of 0"),
        ("(length '(1 . 2))", "length: expected a list, but got a pair"),
        ("(let ((f (lambda (x) x))) (f))", "`f` was called with the wrong number of arguments"),
        ("('name 1)", "name is called, but it is not a procedure"),
        ("(let-values (((a b) 1)) a)", "expected 2 values, but got 1"),
        ("(error \"no such key:\" 'k \"text\" '(1))", "no such key: k \"text\" (1)"),
        ("(error 'lookup \"missing\" 1)", "lookup: missing 1"),
        ("(< (sqrt -1) 1)", "<: expected a real number, but got +i"),
        (
            "(open-input-file \"none\")",
            "open-input-file: cannot use \"none\": No such file or directory",
        ),
        ("(let ((x (list 1))) (set-cdr! x x) (memq 2 x))", "memq: expected a list, but got a pair"),
    ];
    for (misuse, message) in cases {
        let outcome = run(&format!("(display 'before) {misuse} (display 'after)"));
        assert_eq!(outcome.stdout, "before", "{misuse}");
        assert_eq!(
            outcome.fails(3).lines().find(|it| it.starts_with("main.scm")),
            Some(&*format!("main.scm:1: {message}"))
        );
    }
}

#[test]
fn exit_sets_the_status() {
    for (argument, status) in [("", 0), ("#t", 0), ("#f", 1), ("42", 42)] {
        let outcome = run(&format!("(display 1) (exit {argument}) (display 2)"));
        assert_eq!((outcome.status, outcome.stdout.as_str()), (status, "1"));
    }
}

#[test]
fn endless_recursion_is_a_fault() {
    let message = run("(define (down n) (+ 1 (down n))) (down 0)").fails(3);
    assert!(message.contains("recursion is too deep"), "{message}");
}

#[test]
fn an_impossible_allocation_is_a_fault() {
    for huge in ["(make-vector 1000000000000)", "(expt 3 100000000000000)"] {
        assert!(run(huge).fails(3).contains("too large"), "{huge}");
    }
}

#[test]
fn data_that_grows_without_end_is_a_fault_within_the_stated_memory() {
    let folder = Folder::with(&[]);
    for item in ["(make-vector 1000000)", "(make-string 1000000)"] {
        folder.write("main.scm", format!("(let grow ((all '())) (grow (cons {item} all)))"));
        // The cap is on address space, of which the allocator and the stack take some unused.
        let message =
            folder.shell("ulimit -v 4500000; letstar run --scheme builtin main.scm").fails(3);
        assert!(message.starts_with("main.scm:1: the program's data is too large"), "{message}");
    }
}

#[test]
fn deep_data_is_collected_compared_and_printed() {
    let text = "(define (nest n) (do ((n n (- n 1)) (x '() (vector (list x)))) ((= n 0) x)))
                (define (chain n k) (if (= n 0) (k 0) (chain (- n 1) (lambda (sum) (k (+ sum 1))))))
                (display (list (equal? (nest 100000) (nest 100000)) (chain 1000000 values)))
                (write (nest 50000))";
    let expected = format!("(#t 1000000){}(){}", "#((".repeat(50_000), "))".repeat(50_000));
    assert!(run(text).succeeds() == expected);
}

#[test]
fn the_console_can_be_read() {
    let echo = "(write (peek-char)) (write (read-char))
                (do ((datum (read) (read))) ((eof-object? datum)) (write datum) (newline))";
    let input = "λ(a . (b)) ; note\n #(1/2 \"x\\\" )\") #|a #|b|# |# #;(c) 'q #\\( [1 . 2]last";
    let folder = Folder::with(&[("echo.scm", echo)]);
    let run_with = |input: &str| {
        let arguments = ["run", "--scheme", "builtin", "echo.scm"];
        finish(folder.command(LETSTAR).args(arguments).write_stdin(input))
    };
    assert_eq!(
        run_with(input).succeeds(),
        "#\\λ#\\λ(a b)\n#(1/2 \"x\\\" )\")\n(quote q)\n#\\(\n(1 . 2)\nlast\n"
    );
    let fault = run_with(" (1 2").fails(3);
    assert!(fault.starts_with("echo.scm:2: read: the input ends inside a datum\n"), "{fault}");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::with(&[("yes.scm", "(let loop () (display \"y\n\") (loop))")]);
    let outcome = folder.shell("letstar run --scheme builtin yes.scm | head -n 1");
    assert_eq!((outcome.stdout.as_str(), outcome.stderr.as_str()), ("y\n", ""));
}

#[test]
fn variables_on_the_stack_keep_their_values() {
    let text = "
        (define (branches n)
          (let ((a (* n 2)))
            (cond ((zero? n) (let ((b 1) (c 2)) (list a b c)))
                  ((= n 1) (let* ((d (let ((e 5)) (+ e a))) (f (+ d 1))) (list a d f)))
                  (else (let ((g (branches (- n 1)))) (cons a g))))))
        (define (mixed n)
          (let* ((kept (+ n 1)) (changed 0) (plain (* n 10)) (get (lambda () kept)))
            (set! changed plain)
            (list (get) changed plain)))
        (define (down n sum) (let ((less (- n 1))) (if (zero? n) sum (across less sum n))))
        (define (across n sum . more) (let ((sum (+ sum (car more)))) (down n sum)))
        (write (list (branches 0) (branches 3) (mixed 4) (down 100000 0) (zero? 0.0) (zero? 1/2)))";
    super::optimiser::assert_prints_either_way(
        &["builtin", "chez"],
        "main.scm",
        text,
        "((0 1 2) (6 4 2 7 8) (5 40 40) 5000050000 #t #f)",
    );
}

#[test]
fn r6rs_on_the_engine_is_as_on_chez() {
    let folder = Folder::with(&[("main.sps", include_str!("programs/r6rs.sps"))]);
    let [engine, chez] = ["builtin", "chez"]
        .map(|it| folder.letstar(&format!("run --scheme {it} main.sps")).succeeds());
    assert!(chez.lines().count() > 150 && chez.contains("refused"), "{chez}");
    assert_eq!(engine, chez);
}
