//! Exceptions, the richer patterns, and the comparison of data.

use super::assert_prints_in_every_way;
use super::checking::assert_verdict;
use crate::support::{ALL_HOSTS, Folder, assert_prints, letstar};

verdicts! {
    only_an_exception_is_raised: "raise(1)" => "E0203",
    a_handler_gives_what_its_body_does: "try 1 catch { _ -> true }" => "E0203",
    an_exceptions_type_variable_must_be_bound: "module m = [exception E('b)] 1" => "E0202",
    an_exception_keeps_its_parts: "module m interface [exception E(int)] body [exception E(bool)]" => "E0307",
    a_constructor_is_no_exception: "module m interface [exception E()] body [type t = | E()]" => "E0307",
    an_exception_needs_an_import: "module m interface [exception E()] implementation [exception E()]  m.E()" => "E0303",
    scheme_cannot_supply_an_exception: "module m interface [exception E()]  1" => "E0315",
    exceptions_are_never_all_covered: "proc (e : exn) case e of { Empty() -> 1, Failure(_) -> 2 }" => "E0213",
    a_try_is_no_value: "module m interface [r : listof 'a] body [r = try emptylist catch { _ -> emptylist }]" => "E0211",
    alternatives_bind_the_same_names: "proc (p) case p of { <x, 0> | <0, y> -> 1, _ -> 2 }" => "E0216",
    alternatives_bind_the_same_types: "proc (p : <int, bool>) case p of { <x, true> | <0, x> -> 1, _ -> 2 }" => "E0203",
    alternatives_cover_together: "proc (b) case b of { true | false -> 1 }" => "(bool -> int)",
    a_record_pattern_decides_a_type: "proc (r) case r of { {x = 0; y = b} -> not(b), _ -> true }" => "({x : int; y : bool} -> bool)",
    a_record_pattern_must_cover: "proc (r : {x : bool; y : int}) case r of { {x = true} -> 1 }" => "E0213",
    an_update_keeps_the_type: "{{x = 1} with x = true}" => "E0203",
    an_update_adds_no_field: "{{x = 1} with y = 1}" => "E0214",
    procedures_are_not_compared: "type t = | F((int -> int))  proc (a : listof t) equal?(a, a)" => "E0203",
    references_are_not_compared: "equal?(Some(newref(1)), None())" => "E0203",
    any_type_is_not_compared: "let f = proc (a : listof 'a) equal?(a, a) in 1" => "E0203",
    a_comparison_is_never_general:
        "module m = [f = proc (a) let module l = [same = equal?(list(a), list(a))] in l.same]  <(m.f 1), (m.f add1)>" => "E0203",
    a_sealed_variant_is_not_compared:
        "module m interface [opaque t  a : t] body [type t = | A()  a = A()]  equal?(<m.a>, <m.a>)" => "E0203",
    operations_are_procedures: "<car, zero?, Some, Failure>" => "<(listof 'a -> 'a), (int -> bool), ('b -> option('b)), (string -> exn)>",
}

#[test]
fn exceptions_are_raised_caught_and_passed_on() {
    let library = "exception Stop(int, string)
        module a = [exception E(int)  go = proc (n) raise(E(n))]
        module b = a
        module fresh = [each = proc (f : (exn -> int)) let module m = [exception L()] in try (f m.L()) catch { m.L() -> 1 }]";
    let main = r#"let why = proc (f : (-> int)) try (f) catch {
          b.E(1) -> 10, a.E(n) when greater?(n, 5) -> 20, Stop(n, _) | b.E(n) -> n, OutOfRange() -> 30, Empty() as e -> begin print(e); 40 end }
        in begin
          print(list((why proc () (a.go 1)), (why proc () (a.go 9)), (why proc () (b.go 2)), (why proc () raise(Stop(7, "s")))));
          print(<(why proc () length(substring("a", 2, 3))), (why proc () getData(emptytree)), (why proc () 5)>);
          print(try (why proc () modulo(1, 0)) catch { DivisionByZero() -> 50 });
          print(try (why proc () cond false ==> 1 end) catch { Failure(_) -> 60 });
          print((fresh.each proc (outer) add1((fresh.each proc (inner) raise(outer)))));
          try try raise(Stop(1, "a")) catch { Stop(n, s) -> raise(Stop(add1(n), s)) } catch { e -> e }
        end"#;
    assert_prints_in_every_way(
        library,
        main,
        "(10 20 2 7)\nEmpty()\n<30, 40, 5>\n50\n60\n1\nStop(2, \"a\")\n",
    );
}

#[test]
fn what_nothing_catches_names_the_place_of_its_raise() {
    let program = "exception Lost(string)\nlet f = proc () raise(Lost(\"key\"))\nin try (f) catch { Empty() -> 0 }";
    for host in ALL_HOSTS {
        let message = letstar(&format!("run --scheme {host}"), "main.eopl", program).fails(3);
        assert!(
            message.starts_with("main.eopl:2: nothing caught Lost(\"key\")\n"),
            "{host}: {message}"
        );
    }
}

#[test]
fn an_arm_calls_in_tail_position_and_code_without_try_has_no_catcher() {
    let program = "letrec int down(n : int) = try if zero?(n) then 0 else fail(\"again\") catch { Failure(_) -> (down sub1(n)) } in (down 300000)";
    let folder = Folder::with(&[("main.eopl", program), ("plain.eopl", "car(list(1))")]);
    assert_prints(&ALL_HOSTS, "main.eopl", program, "0\n");
    // Chez can count its frames.
    let scheme = folder.letstar("emit --target chez main.eopl").succeeds();
    let depth = "(and (zero? n) (begin (write ((call/cc inspect/object) 'depth)) (exit)))";
    folder.write("depth.ss", scheme.replace("(zero? n)", depth).replace("300000", "3000"));
    let frames: usize =
        folder.shell("chezscheme --script depth.ss").succeeds().trim().parse().unwrap();
    assert!(frames < 100 && folder.read("depth.ss").contains("inspect/object"), "{frames}");
    assert!(!folder.letstar("emit plain.eopl").succeeds().contains("catcher"));
}

#[test]
fn patterns_guards_and_updates() {
    let library = "module m = [
        type t = | A(int) | B(int, int) | C()
        pick = proc (v, l) case <v, l> of {
          <A(n) | B(_, n), list(k) | list(_, k)> when greater?(n, k) -> n,
          <C(), cons(_, _) as all> -> (List.length all),
          _ -> 0 }]";
    let main = "let r = {a = 1; b = m.C(); c = \"s\"}  x = m.A(1) in
        <(m.pick m.B(0, 5) list(9, 1)), (m.pick m.A(5) list(7)), (m.pick m.C() list(1, 2, 3)),
         case x of { m.A(_) when begin set x = m.C(); false end -> 0, m.A(n) -> n, _ -> -1 },
         {r with c = begin print(1); \"t\" end; a = begin print(2); 5 end}, case r of { {c = s} -> s },
         equal?(r, {r with a = 1}), equal?(list(m.A(1)), list(m.A(2))), (List.fold + 0 (List.map add1 (List.range 0 3)))>";
    assert_prints_in_every_way(
        library,
        main,
        "1\n2\n<5, 0, 3, 1, {a = 5; b = C(); c = \"t\"}, \"s\", #t, #f, 6>\n",
    );
}

#[test]
fn infix_has_it_all() {
    let program = "exception Big(int)  interface n = [v : int]
        let f : int -> int = proc (x) { if x >> 2 then raise(Big(x)) else x } in
        let module m = unpack(pack([v = 4] : n)) in
        <try (f m.v) catch { Big(k) when k = 4 -> k * 2 }, (List.map hd (List.map mk (cons(1, emptylist(int)) : list int))), (Io.line ())>";
    let program = program.replace("mk ", "proc (x) { mklist(x) } ");
    assert_prints(&["builtin"], "main.sm", &program, "<8, (1), None()>\n");
}

const BANK: &str = "module bank interface [exception Short(int)  draw : (int -> int)  keep : (exn -> exn)  safely : ((-> int) -> int)]
    body [exception Short(int)  draw = proc (n) raise(Short(n))  keep = proc (e : exn) e
          safely = proc (f) try (f) catch { Short(n) -> minus(n), _ -> 0 }]";

#[test]
fn to_scheme_an_exception_is_an_error_object() {
    let run = |imports: &str, body: &str, host: &str| {
        let client = format!("(import {imports} (interface bank)) {body}");
        Folder::with(&[("bank.eopl", BANK), ("c.scm", &client)])
            .letstar(&format!("run --scheme {host} bank.eopl c.scm"))
    };
    let base = "(scheme base) (scheme write)";
    for host in ALL_HOSTS {
        let body = "(define caught (guard (e (#t e)) (draw 3)))
            (write (list (error-object? caught) (error-object-message caught) (Short? caught) (Short? 'x) (Short.1 (keep caught))
                         (safely (lambda () (raise caught))) (safely (lambda () (raise (Short 4))))
                         (guard (e ((symbol? e) e)) (safely (lambda () (raise 'own))))))";
        assert_eq!(
            run(base, body, host).succeeds(),
            "(#t \"bank.eopl:2: nothing caught Short(3)\" #t #f 3 -3 -4 own)",
            "{host}"
        );
        let body = "(write (list (guard (e (#t (Short.1 e))) (draw 3)) (safely (lambda () (draw 5))) (fx+ 1 1)))";
        assert_eq!(run("(rnrs)", body, host).succeeds(), "(3 -5 2)", "{host}");
        assert!(
            run(base, "(safely (lambda () 'no))", host).fails(3).contains("broke the contract"),
            "{host}"
        );
        assert!(run(base, "(keep 7)", host).fails(3).contains("expected an exception"), "{host}");
        assert!(
            run(base, "(draw 1)", host).fails(3).starts_with("bank.eopl:2: nothing caught"),
            "{host}"
        );
    }
}

#[test]
fn a_library_raises_what_its_host_catches() {
    let folder = Folder::with(&[
        ("bank.eopl", BANK),
        (
            "use.sps",
            "(import (rnrs) (bank)) (write (safely (lambda () (guard (e ((error? e) (raise e))) (draw 2)))))",
        ),
        (
            "use.rkt",
            "#lang racket/base\n(require \"bank.rkt\") (write (safely (lambda () (with-handlers ([exn:fail? raise]) (draw 2)))))",
        ),
        (
            "use.scm",
            "(import (scheme base) (scheme write) (bank)) (write (safely (lambda () (guard (e ((error-object? e) (raise e))) (draw 2)))))",
        ),
    ]);
    for (file, target, command) in [
        ("bank.sls", "r6rs", "chezscheme --program use.sps"),
        ("bank.rkt", "racket", "racket use.rkt"),
        ("bank.sld", "r7rs", "guile --r7rs --no-auto-compile -L . use.scm"),
    ] {
        folder
            .letstar(&format!(
                "emit bank.eopl --library bank --export bank --target {target} -o {file}"
            ))
            .succeeds();
        assert_eq!(folder.shell(command).succeeds(), "-2", "{target}");
    }
}
