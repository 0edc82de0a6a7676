//! Polymorphism, variants, records and the courses' further spellings: verdicts and values.

use super::checking::assert_verdict;
use crate::support::{ALL_HOSTS, Folder, assert_prints, letstar};

verdicts! {
    a_body_must_be_as_general_as_its_declaration:
        "module m interface [f : ('a -> 'a)] body [f = proc (n) add1(n)]" => "E0307",
    two_variables_are_two_types:
        "module m interface [f : ('a -> 'b)] body [f = proc (n) n]" => "E0307",
    a_reference_is_never_general:
        "module m interface [r : refto listof 'a] body [r = newref(emptylist)]" => "E0211",
    an_assigned_variable_is_never_general:
        "let f = proc (x : 'a) x in begin set f = proc (n) n; (f 1) end" => "E0211",
    a_closure_over_an_assigned_variable_is_not_a_value:
        "module m interface [f : ('a -> listof 'a)]
           body [f = let seen = emptylist in proc (x) begin set seen = cons(x, seen); seen end]" => "E0211",
    a_written_variable_makes_a_let_general:
        "let same = proc (x : 'a) x in <(same 1), (same \"a\")>" => "<int, string>",
    a_variant_cannot_escape_through_an_outer_reference:
        "module f = let kept = newref(emptylist) in
           module-proc (m : []) [type t = | A()  u = setref(kept, list(A()))]" => "E0209",
    constructors_of_two_applications_do_not_mix:
        "module f = module-proc (m : []) [type t = | A()]  module x = (f [])  module y = (f [])
         case x.A() of { y.A() -> 1 }" => "E0203",
    an_interface_shows_every_constructor_or_none:
        "module m interface [type t = | A()] body [type t = | A() | B()]" => "E0307",
    an_opaque_variant_has_no_constructors:
        "module m interface [opaque t] body [type t = | A()] m.A()" => "E0305",
    a_case_covers_nested_values:
        "proc (p) case p of { <true, _> -> 1, <_, cons(_, _)> -> 2 }" => "E0213",
    fields_are_in_any_order:
        "(proc (r : {x : int; y : bool}) r  {y = true; x = 1})" => "{x : int; y : bool}",
    a_field_needs_a_known_record: "proc (r) r.x" => "E0214",
    with_type_reveals_a_type:
        "interface i = [opaque t  v : t]  module m interface i with type t = int body [type t = int  v = 1]  add1(m.v)" => "int",
    with_type_cannot_change_a_known_type:
        "interface i = [transparent t = bool]  interface j = i with type t = int" => "E0316",
    include_brings_members_with_their_types:
        "module a interface [opaque t  v : t] body [type t = int  v = 1]
         module b = [include a  w = list(v)]  cons(a.v, b.w)" => "listof from a take t",
    equality_needs_data: "equal?(list(add1), list(add1))" => "E0203",
    a_definition_cannot_be_assigned: "module m = [n = 1  f = proc () set n = 2]" => "E0212",
    a_missing_form_is_named: "setleft(newpair(1, 2), 3)" => "E0108",
    new_words_stay_free_as_names:
        "let case = 1 set = 2 cond = 3 open = 4 include = 5 of = 6 and = 7 string = 8 in list(case, set, cond, open, include, of, and, string)"
        => "listof int",
    a_value_may_still_have_a_capital: "let F = proc (x) x  X = 1 in (F X)" => "int",
}

#[test]
fn data_prints_alike_on_every_host() {
    let program = r#"type shape = | Dot() | Line(int, string)
        begin print("λ\t\"x\""); <Dot(), Line(-1, "a\n\\"), {z = list(true); a = newref(1)}> end"#;
    let printed = "λ\t\"x\"\n<Dot(), Line(-1, \"a\\n\\\\\"), {a = #<ref>; z = (#t)}>\n";
    assert_prints(&ALL_HOSTS, "main.eopl", program, printed);
}

#[test]
fn the_infix_course_has_its_spellings() {
    let program = "let t = node(2, node(1, emptytree(int), emptytree(int)), emptytree int) in
        let n = 0 in
        begin n := min(abs((-7)), 9) + getData(getLST(t));
              (n >> 7, caseT t of { emptytree -> 0, node(v, l, r) -> v * n }) end";
    assert_prints(&ALL_HOSTS, "main.sm", program, "(#t . 16)\n");
}

#[test]
fn a_case_tests_each_tag_once() {
    let program = "type t = | A() | B() | C(t)
        proc (x, y) case <x, y> of { <A(), A()> -> 1, <A(), _> -> 2, <C(A()), _> -> 3, <_, _> -> 4 }";
    let scheme = letstar("emit", "main.eopl", program).succeeds();
    assert_eq!(scheme.matches("(vector-ref x 0)").count(), 1, "{scheme}");
    assert!(!scheme.contains("(vector '<>"), "{scheme}");
}

const STACK: &str = "module stack
    interface [opaque t('a)  none : t('a)  push : ('a * t('a) -> t('a))  items : (t('a) -> listof 'a)
               type mark = | Flat() | Tall(int, string)  height : (mark -> {n : int; both : <int, bool>})]
    body [type t('a) = listof 'a  none = emptylist  push = proc (x, s) cons(x, s)  items = proc (s) s
          type mark = | Flat() | Tall(int, string)
          height = proc (m) case m of { Flat() -> {n = 0; both = <0, false>}, Tall(n, _) -> {n = n; both = <n, true>} }]";

#[test]
fn scheme_uses_all_of_it_and_forges_none() {
    let client = |body: &str, host: &str| {
        let text = format!("(module ((imports stack) (open stack)) {body})");
        Folder::with(&[("stack.eopl", STACK), ("main.scm", &text)])
            .letstar(&format!("run --scheme {host} stack.eopl main.scm"))
    };
    for host in ALL_HOSTS {
        let lawful = "(write (list (items (push 'a (push car none))) (height (Tall 2 \"s\")) (Tall? (Flat)) (Tall.2 (Tall 1 \"s\"))))";
        let printed = client(&lawful.replace("car", "1.5"), host).succeeds();
        assert_eq!(printed, "((a 1.5) ((both 2 #t) (n . 2)) #f \"s\")", "{host}");
        for forgery in
            ["(height '#(Tall #t #t))", "(height '(Flat))", "(Tall \"s\" 1)", "(items '(1))"]
        {
            assert!(client(forgery, host).fails(3).contains("stack."), "{host}: {forgery}");
        }
        assert!(
            client("(Tall.1 (Flat))", host).fails(3).contains("a part of Tall was asked of Flat")
        );
    }
}

#[test]
fn scheme_cannot_cheat_a_type_variable() {
    let typed = "module lib interface [pick : ('a * 'a -> 'a)] begin print((lib.pick 1 2)); (lib.pick \"a\" \"b\") end";
    let run = |definition: &str, host: &str| {
        let text = format!("(module ((exports lib)) (define kept #f) {definition})");
        Folder::with(&[("lib.scm", &text), ("main.eopl", typed)])
            .letstar(&format!("run --scheme {host} lib.scm main.eopl"))
    };
    for host in ALL_HOSTS {
        assert_eq!(run("(define (pick a b) b)", host).succeeds(), "2\n\"b\"\n");
        for cheat in
            ["(define (pick a b) 7)", "(define (pick a b) (if (not kept) (set! kept a)) kept)"]
        {
            assert!(
                run(cheat, host).fails(3).contains("the Scheme implementation broke the contract"),
                "{host}"
            );
        }
    }
}
