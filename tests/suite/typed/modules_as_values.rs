//! Packed and local modules, `override`, `open`, and the interfaces that are made of others.

use super::assert_prints_in_every_way;
use super::checking::assert_verdict;
use crate::support::{Folder, letstar, rejection};

verdicts! {
    two_spellings_are_one_package_type:
        "interface a = [opaque t  type v = | X(t) | Y()  id : ('a -> 'a)]
         proc (p : module(a)) (p : module([opaque t  type v = | Y() | X(t)  id : ('z -> 'z)]))"
        => "(module([opaque t  type v = | X(t) | Y()  id : ('a -> 'a)]) -> module([opaque t  type v = | X(t) | Y()  id : ('a -> 'a)]))",
    a_wider_package_is_another_type: "(pack([x = 1  y = 2] : [x : int  y : int]) : module([x : int]))" => "E0203",
    an_opaque_member_is_not_a_transparent_one:
        "proc (p : module([opaque t  x : t])) (p : module([transparent t = int  x : t]))" => "E0203",
    two_variables_of_a_member_are_not_one:
        "proc (p : module([f : ('a * 'b -> 'a)])) (p : module([f : ('a * 'a -> 'a)]))" => "E0203",
    an_unknown_cannot_become_a_type_that_the_package_binds:
        "interface i = [opaque t  opaque u  x : u]
         let f = proc (p : module(i with type u = 'a)) 0
         in proc (q : module([opaque t  transparent u = t  x : u])) (f q)" => "E0203",
    a_package_may_mention_a_type_variable:
        "interface box = [opaque t  it : t]
         let take_out = proc (p : module(box with type t = 'a)) let module b = unpack(p) in b.it
             put = proc (x : 'a) pack([type t = 'a  it = x] : box with type t = 'a)
         in <(take_out (put 1)), (take_out (put true))>" => "<int, bool>",
    a_type_parameter_is_not_a_members_own:
        "interface i = [opaque c('b)  opaque t  x : c(t)]  type box('a) = module(i with type t = 'a)
         proc (p : box(int)) (p : module(i with type t = bool))" => "E0203",
    substitution_reaches_into_a_package:
        "module f = module-proc (m : [opaque t  x : t]) [p = pack([y = m.x] : [y : m.t])]
         module g = (f [type t = int  x = 1])  (g.p : module([y : int]))" => "module([y : int])",
    a_packed_body_must_fit: "pack([x = true] : [x : int])" => "E0307",
    unpack_needs_a_known_type: "proc (p) let module m = unpack(p) in 1" => "E0317",
    unpack_needs_a_package: "let module m = unpack(1) in 1" => "E0203",
    a_local_variant_does_not_escape: "let module m = [type t = | A()] in list(m.A())" => "E0209",
    a_local_type_does_not_escape_through_a_reference:
        "let r = newref(emptylist) in let module m = [type t = | A()] in setref(r, list(m.A()))" => "E0209",
    a_local_type_does_not_escape_through_a_parameter:
        "proc (f) let module m = [type t = | A()] in (f m.A())" => "E0209",
    a_packed_body_keeps_its_types:
        "let r = newref(emptylist) in pack([type t = | A()  u = setref(r, list(A()))] : [])" => "E0209",
    a_local_abbreviation_may_escape: "let module m = [type t = int  x = (1 : t)] in m.x" => "int",
    a_local_module_is_no_value:
        "module m = [r = let module l = [c = newref(emptylist)] in l.c]
         begin setref(m.r, list(1)); not(car(deref(m.r))) end" => "E0203",
    each_application_unpacks_anew:
        "module p = [it = pack([type t = int  x = 1] : [opaque t  x : t])]
         module f = module-proc (u : []) unpack(p.it)  module a = (f [])  module b = (f [])  list(a.x, b.x)" => "E0204",
    an_interface_may_be_a_member:
        "module lib interface [interface named = [opaque t  name : (t -> string)]  one : named]
           body [interface named = [opaque t  name : (t -> string)]  module one = [type t = int  name = proc (n) show(n)]]
         module two interface lib.named body [type t = bool  name = proc (b : bool) \"b\"]  two.name" => "(from two take t -> string)",
    interface_members_must_agree:
        "module lib interface [interface i = [x : int]] body [interface i = [x : bool]]" => "E0307",
    the_interface_of_a_module_keeps_its_generality:
        "module a = [id = proc (x) x]  module b interface interface of a body [id = proc (n) add1(n)]" => "E0307",
    the_interface_of_a_procedure_keeps_its_equations:
        "module same = module-proc (m : [opaque t  x : t]) m
         module other interface interface of same body module-proc (m : [opaque t  x : t]) [type t = int  x = 1]" => "E0307",
    the_interface_of_a_module_has_new_types:
        "module a interface [opaque t  x : t] body [type t = int  x = 1]
         module b interface interface of a body a  list(a.x, b.x)" => "E0204",
    a_removed_type_is_gone:
        "module m interface [opaque t  x : t] with type t := int body [x = 1]  proc (a : m.t) a" => "E0304",
    a_variant_cannot_be_removed: "interface i = [type t = | A()] with type t := int" => "E0316",
    with_module_needs_each_type: "module e = []  interface i = [k : [opaque t]] with module k = e" => "E0316",
    override_may_change_a_type: "module m = [x = 1  y = x  override x = true]  <m.x, m.y>" => "<bool, int>",
    an_overridden_type_is_another_type:
        "module m = [type t = | A()  a = A()  override type t = | A(int)]  list(m.a, m.A(1))" => "E0203",
    override_needs_an_earlier_definition: "module m = [override x = 1]" => "E0318",
    open_exports_nothing: "module a = [x = 1]  module b = [open a  y = x]  b.x" => "E0304",
    a_later_item_shadows_an_opened_name:
        "module a = [type t = int  x = 1]  type t = string  open a
         module b = [y = (x : t)]  type t = bool  <b.y, (true : t)>" => "<int, bool>",
    a_definition_that_names_a_module_is_a_sub_module:
        "module a interface [n : [v : int]] body module b = [v = 3] [n = b]  a.n.v" => "int",
    a_value_wins_over_a_module_of_its_name: "module b = [v = 3]  module a = [b = true  n = b]  a.n" => "bool",
    an_annotation_is_checked: "let x : bool = 1 in x" => "E0203",
    the_newest_words_stay_free_as_names:
        "module unpack = module-proc (m : []) [try = 1  exception = 2  override = 3  open = 4]  module u = (unpack ([]))
         let pack = 1 catch = 2 when = 3 as = 4 raise = proc (x) x exn = 6 in list(pack, catch, when, as, (raise (raise exn)), u.try)" => "listof int",
}

#[test]
fn a_module_is_chosen_while_running() {
    let library = "interface scale = [opaque t  exception Off(int)  up : (int -> t)  down : (t -> int)
                                      twice : ((m : [n : int]) => [n : int])]
        module by = module-proc (k : [n : int]) [
          type t = int  exception Off(int)  up = proc (n) *(n, k.n)  down = proc (n) if greater?(n, 50) then raise(Off(n)) else n
          module twice = module-proc (m : [n : int]) [spare = 0  n = *(m.n, k.n)]]
        module scales = [of = proc (n) pack((by [n = n]) : scale)]";
    let main = "let use = proc (p : module(scale)) let module s = unpack(p) in let module d = (s.twice [n = 2])
                            in try (s.down (s.up d.n)) catch { s.Off(n) -> minus(n) }
                in <(List.map proc (n) (use (scales.of n)) list(3, 7)), (scales.of 1)>";
    assert_prints_in_every_way(library, main, "<(18 -98), #<module>>\n");
}

#[test]
fn modules_are_made_of_others() {
    let library = "module base = [type t = int  n = 1  k = proc () n]  open base
        interface sized = [opaque t  size : (t -> int)]
        module mine interface [include interface of base  include sized with type t := t]
          body [include base  override n = add1(n)  size = proc (x : t) +(x, (k))]";
    assert_prints_in_every_way(library, "open mine  <n, (k), (size 5)>", "<2, 1, 6>\n");
}

#[test]
fn any_order_makes_packages_alike_and_a_local_module_is_a_let() {
    let program = "let p = pack([y = 1  x = 2] : [x : int  y : int]) in let module m = unpack((p : module([y : int  x : int]))) in -(m.x, m.y)";
    assert!(rejection("main.eopl", program).contains("E0203"));
    assert_eq!(letstar("run --any-order", "main.eopl", program).succeeds(), "1\n");
    let scheme = letstar("emit", "main.eopl", "let module m = [x = 1] in m.x").succeeds();
    assert!(scheme.contains("(let* (;; module m\n") && !scheme.contains("vector"), "{scheme}");
    assert!(
        letstar("explain --any-order", "main.eopl", program).succeeds().contains("#(module x y)")
    );
}

#[test]
fn scheme_can_only_hand_a_package_back() {
    let typed = "module m = [p = pack([x = 1] : [x : int])  x = proc (p : module([x : int])) let module o = unpack(p) in o.x]";
    let run = |call| {
        let client = format!("(module ((imports m) (open m)) (display {call}))");
        Folder::with(&[("m.eopl", typed), ("c.scm", &client)])
            .letstar("run --scheme chez m.eopl c.scm")
    };
    assert_eq!(run("(x p)").succeeds(), "1");
    assert!(run("(x '#(module #t))").fails(3).contains("broke the contract"));
}

#[test]
fn what_ml_has_and_letstar_lacks_is_named() {
    for (program, form) in [
        ("module rec a = []", "recursive modules"),
        ("module a = [x = b.y]  module b = [y = a.x]", "recursive modules"),
        ("proc (x : Set(Int).t) x", "applicative functors"),
        ("+(1.5, 2)", "floats"),
        ("proc (x : float) x", "floats"),
        ("list('a', 'b')", "characters"),
        ("proc (x : char) x", "characters"),
        ("[|1; 2|]", "arrays"),
        ("(Array.make 1 2)", "arrays"),
        ("type t('a) = | Int : (int -> t(int))", "GADTs"),
    ] {
        let message = rejection("main.eopl", program);
        assert!(message.contains(form), "{message}");
    }
    let warning =
        letstar("check", "main.eopl", "module a = [x = 1]  module b = [include a  x = 2]").stderr;
    assert!(warning.contains("write `override`"), "{warning}");
}
