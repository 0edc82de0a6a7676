//! Deep and large programs work, and past a limit comes a refusal, under caps on memory and time.

use crate::support::{ALL_HOSTS, Folder, Outcome};

/// With 2 GiB of address space, a stack of 1 MiB and two minutes of processor time. glibc is kept
/// from reserving 64 MiB for each thread, so that the cap is the same with any number of cores.
fn capped(folder: &Folder, arguments: &str) -> Outcome {
    let caps = "ulimit -v 2097152; ulimit -s 1024; ulimit -t 120";
    folder.shell(&format!("{caps}; MALLOC_ARENA_MAX=1 letstar {arguments}"))
}

fn nest(open: &str, middle: &str, close: &str, depth: usize) -> String {
    [open.repeat(depth), middle.to_owned(), close.repeat(depth)].concat()
}

/// Programs that nest `depth` deep, each of which prints that number.
fn counting_programs(depth: usize) -> [(&'static str, String); 6] {
    [
        ("lets.eopl", format!("let x = 0 in {}", nest("let x = add1(x) in ", "x", "", depth))),
        ("calls.eopl", nest("add1(", "0", ")", depth)),
        ("parentheses.sm", nest("(1+", "0", ")", depth)),
        ("sum.sm", nest("1+", "0", "", depth)),
        (
            "lets.scm",
            format!("(display (let ((x 0)) {}))", nest("(let ((x (+ x 1))) ", "x", ")", depth)),
        ),
        ("calls.scm", format!("(display {})", nest("(+ 1 ", "0", ")", depth))),
    ]
}

#[test]
fn ten_thousand_levels_work_from_source_to_run() {
    for (name, text) in counting_programs(10_000) {
        let folder = Folder::with(&[(name, &text)]);
        capped(&folder, &format!("explain {name} --html page.html")).succeeds();
        capped(&folder, &format!("compile {name} -o all.lso")).succeeds();
        assert_eq!(
            capped(&folder, "run -O --scheme builtin all.lso").succeeds().trim(),
            "10000",
            "{name}"
        );
        // The real hosts are slow to take nested `let`s, and get Scheme's in `emit::scale`.
        for host in ALL_HOSTS.into_iter().filter(|&it| name != "lets.scm" || it == "builtin") {
            assert_eq!(
                folder.letstar(&format!("run --scheme {host} {name}")).succeeds().trim(),
                "10000",
                "{name} on {host}"
            );
        }
    }
}

#[test]
fn past_the_nesting_limit_comes_a_short_refusal() {
    let depth = 300_000;
    let others = [
        ("open.eopl", "(".repeat(depth)),
        ("type.eopl", format!("proc (x : {}) x", nest("listof ", "int", "", depth))),
        ("modules.eopl", nest("module m interface [] body [", "", "]", depth)),
        ("quotes.scm", nest("'", "x", "", depth)),
    ];
    for (name, text) in counting_programs(depth).into_iter().skip(1).chain(others) {
        let stderr = capped(&Folder::with(&[(name, &text)]), &format!("emit {name}")).fails(1);
        assert!(stderr.contains("[E0001]") && stderr.len() < 2000, "{name}: {stderr:.2000}");
    }
}

#[test]
fn an_endless_input_is_refused() {
    assert!(capped(&Folder::with(&[]), "check - < /dev/zero").fails(2).contains("too large"));
}

#[test]
fn a_type_that_doubles_is_refused_by_every_command() {
    let doubling: String =
        (1..30).map(|n| format!("f{n} = proc (x) (f{0} (f{0} x))\n", n - 1)).collect();
    for (heading, commands) in [
        ("interface [] body", ["run", "explain"]),
        ("=", ["check --interfaces", "compile -o big.lso"]),
    ] {
        let text = format!("module m {heading} [f0 = proc (x) newpair(x, x)\n{doubling}] 1");
        let folder = Folder::with(&[("big.eopl", &text)]);
        for command in commands {
            assert!(
                capped(&folder, &format!("{command} big.eopl")).fails(1).contains("[E0210]"),
                "{command}"
            );
        }
    }
}

#[test]
fn text_that_grows_without_new_forms_is_refused_quickly() {
    let doubling = "(define-syntax twice (syntax-rules () ((_ () x) 'x) ((_ (step . more) x) (twice more (x x)))))";
    let cases = [
        format!("{doubling} (twice ({}) \"{}\")", "1 ".repeat(16), "x".repeat(200_000)),
        format!("(import {})", nest("(prefix ", "(scheme base)", " abcdefghij)", 5000)),
        format!("(define {0}a 1) {0}b", "n".repeat(50_000)),
    ];
    for text in cases {
        let stderr = capped(&Folder::with(&[("a.scm", &text)]), "emit a.scm").fails(1);
        assert!(stderr.starts_with("error[E0"), "{stderr:.500}");
    }
}

#[test]
fn a_case_over_many_constructors_takes_little_memory() {
    let each = |part: fn(usize) -> String| String::from_iter((0..20_000).map(part));
    let (constructors, arms) =
        (each(|n| format!("| C{n}() ")), each(|n| format!("C{n}() -> {n}, ")));
    let folder =
        Folder::with(&[("a.eopl", &format!("type t = {constructors} case C7() of {{ {arms} }}"))]);
    assert_eq!(capped(&folder, "check a.eopl").succeeds(), "int\n");
}

#[test]
fn a_chain_of_expansions_has_one_budget_for_steps_and_bytes() {
    let looping = "(import (rnrs))
      (define-syntax m (lambda (x) (do ((i 0 (+ i 1))) ((= i 9000000) #'(m))))) (m)";
    let double =
        |n| format!("(define-syntax m{n} (syntax-rules () ((_) (list (m{0}) (m{0})))))", n - 1);
    let doubling = format!(
        "(define-syntax m0 (syntax-rules () ((_) \"{}\"))) {} (m17)",
        "x".repeat(100_000),
        String::from_iter((1..=17).map(double))
    );
    for text in [looping, &doubling] {
        assert!(capped(&Folder::with(&[("a.scm", text)]), "emit a.scm").fails(1).contains("E0604"));
    }
}

#[test]
fn long_enumerations_records_and_numbers_take_linear_time() {
    let each = |part: fn(usize) -> String| String::from_iter((0..20_000).map(part));
    let (names, uses) = (each(|n| format!("s{n} ")), each(|n| format!("(colour s{n})\n")));
    let text = format!(
        "(import (rnrs)) (define-enumeration colour ({names}) colours) {uses}
         (define-record-type wide (fields {names})) (define big {})",
        "7".repeat(300_000)
    );
    capped(&Folder::with(&[("a.scm", &text)]), "emit a.scm -o a.rkt").succeeds();
}
