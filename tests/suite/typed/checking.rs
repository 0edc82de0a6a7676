//! Types, abstraction and subtyping.

use crate::support::{Folder, letstar, rejection};

#[track_caller]
pub fn assert_verdict(program: &str, verdict: &str) {
    if verdict.starts_with("E0") {
        let messages = rejection("main.eopl", program);
        assert!(messages.starts_with(&format!("error[{verdict}]")), "{messages}");
    } else {
        assert_eq!(letstar("check", "main.eopl", program).succeeds().trim_end(), verdict);
    }
}

verdicts! {
    variables_are_named_in_order: "proc (f, g) proc (x) (f (g x))" => "(('a -> 'b) * ('c -> 'a) -> ('c -> 'b))",
    let_is_monomorphic: "let same = proc (x) x in newpair((same 1), (same true))" => "E0203",
    a_definition_is_general:
        "module m interface [p : pairof int * bool] body [same = proc (x) x  p = newpair((same 1), (same true))] m.p"
        => "pairof int * bool",
    a_reference_is_not_general:
        "module m interface [] body [r = newref(emptylist)  a = setref(r, list(1))  b = setref(r, list(true))]" => "E0203",
    a_closure_over_a_reference_is_not_general:
        "module m interface [] body [f = let r = newref(emptylist) in proc (x) setref(r, list(x))  a = (f 1)  b = (f true)]"
        => "E0203",
    a_general_definition_does_not_free_a_weak_one:
        "module m interface [] body [r = newref(emptylist)  f = proc (x) setref(r, list(x))  a = (f 1)  b = (f true)]"
        => "E0203",
    two_applications_make_two_types:
        "interface box = [opaque t  it : t  use : (t -> int)]
         module make interface ((m : []) => box) body module-proc (m : []) [type t = int  it = 1  use = proc (x : t) x]
         module a interface box body (make [])  module b interface box body (make [])
         (a.use b.it)" => "E0204",
    two_unnamed_applications_make_two_types:
        "module make interface ((m : []) => [opaque t]) body module-proc (m : []) [type t = int]
         module alike interface ((a : [opaque t], b : [transparent t = a.t]) => [])
           body module-proc (a : [opaque t], b : [transparent t = a.t]) []
         module both interface [] body (alike (make []) (make []))" => "E0309",
    a_parameter_cannot_leak_its_type_through_a_reference:
        "module m interface [] body
           [r = newref(emptylist)
            module f interface ((p : [opaque t  z : t]) => [])
              body module-proc (p : [opaque t  z : t]) [kept = setref(r, list(p.z))]]" => "E0209",
    a_result_may_reveal_its_argument:
        "module same interface ((m : [opaque t]) => [transparent t = m.t]) body module-proc (m : [opaque t]) m
         module r interface [transparent t = bool] body (same [type t = bool])
         proc (x : r.t) x" => "(bool -> bool)",
    a_sub_module_keeps_its_type_opaque:
        "module m interface [i : [opaque t  z : t]] body [module i interface [transparent t = int  z : t] body [type t = int  z = 1]]
         add1(m.i.z)" => "E0204",
    a_sub_module_may_be_narrowed:
        "module m interface [i : [b : bool]] body [module i interface [a : int  b : bool] body [a = 1  b = true]] m.i.b" => "bool",
    a_declaration_binds_its_implementation: "module m interface [x : int]  module m interface [x : bool] body [x = true]" => "E0307",
    a_declaration_cannot_see_through:
        "module m interface [transparent t = int]  module m interface [opaque t] body [type t = int]" => "E0309",
    declarations_cannot_make_a_cycle:
        "module b interface [x : int]  module a interface [x : int] body [x = b.x]  module b interface [x : int] body [x = a.x]  a.x"
        => "E0313",
    an_unreached_cycle_is_refused: "module a interface [] implementation import a []  0" => "E0313",
    types_need_no_import:
        "module a interface [f : (b.t -> b.t)] implementation [f = proc (x) x]
         module b interface [abstract-type t] implementation [type t = int]
         import a a.f" => "(from b take t -> from b take t)",
    new_words_are_names: "let list = proc (begin) begin  print = 2  true = 3 in (list -(print, true))" => "int",
}

#[test]
fn an_abbreviation_that_doubles_costs_nothing() {
    let chain = |word: &str| -> String {
        let steps = (1..=60).map(|n| format!("{word} t{n} = (t{0} -> t{0})\n", n - 1));
        format!("{word} t0 = int\n") + &steps.collect::<String>()
    };
    let module = format!(
        "module m interface [{} f : (t60 -> t60)] body [{} f = proc (x) x]\n",
        chain("transparent"),
        chain("type")
    );
    let folder =
        Folder::with(&[("m.eopl", &module), ("main.eopl", "m.f"), ("wrong.eopl", "(m.f 1)")]);
    let printed = folder.letstar("check m.eopl main.eopl").succeeds();
    assert!(printed.contains("...") && printed.len() < 2000, "{printed}");
    assert!(folder.letstar("check m.eopl wrong.eopl").fails(1).len() < 4000);
    folder.letstar("compile main.eopl --expose m.eopl -o main.lso").succeeds();
    assert_eq!(folder.letstar("run m.eopl main.lso").succeeds(), "#<procedure>\n");
}

#[test]
fn inferred_interfaces_can_be_pasted_back() {
    let body = "body [type t = listof int  same = proc (x) x  module i interface [opaque u  z : u] body [type u = int  z = 0]
                      keep = proc (x : i.u, y : t) newpair(x, y)]";
    let heading =
        letstar("check --interfaces", "main.eopl", &format!("module m interface [] {body}"))
            .succeeds();
    let outer = heading.split("\n\n").next().unwrap();
    assert_verdict(
        &format!("{outer}\n{body} (m.keep m.i.z list(1))"),
        "pairof from m take i take u * listof int",
    );
}
