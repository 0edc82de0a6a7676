//! The prelude: its members, where it gives way, and what a program carries of it.

use super::assert_prints_in_every_way;
use super::checking::assert_verdict;
use crate::support::{ALL_HOSTS, Folder, letstar};

verdicts! {
    a_variable_wins_over_a_module_of_the_prelude: "let List = {map = 1} in List.map" => "int",
    the_prelude_needs_no_import: "module m interface [n : int] implementation [n = (List.length list(1))]  import m  m.n" => "int",
    a_declared_module_is_not_the_preludes: "module Set interface [n : int]  module Set = [n = 1]  Set.n" => "int",
    the_preludes_option_is_not_the_programs:
        "type option('a) = | None() | Some('a)  (Option.get Some(1) 0)" => "E0203",
    two_maps_do_not_mix: "module a = (Map Int)  module b = (Map Int)  (a.size b.empty)" => "E0204",
    its_primitive_is_its_own: "next_line" => "E0201",
}

#[test]
fn lists_options_integers_and_strings() {
    let library = "module m = [even? = proc (n) zero?(modulo(n, 2))  l = list(3, 8, 1, 6)]";
    let main = r#"open m  begin
        print(<(List.fold_right cons l list(0)), (List.append l l), (List.flat_map proc (n) list(n, n) (List.first l 2)), (List.drop l 3)>);
        print(<(List.filter even? l), (List.partition even? l), (List.find even? l), (List.exists zero? l), (List.for_all even? emptylist)>);
        print(<(List.nth l 4), (List.nth l -1), (List.nth l 3), (List.unzip (List.zip l list("a", "b"))), (List.sum l), (List.sort Int.compare l)>);
        print((List.sort proc (a, b) (Int.compare length(a) length(b)) list("bb", "c", "aa", "a")));
        (List.for_each print (List.range 1 3));
        print(<(Option.map add1 Some(1)), (Option.bind Some(1) proc (n) None()), (Option.filter even? Some(1)), (Option.to_list Some(2)), (Option.is_none Some(1))>);
        print(<(Int.power -2 65), (Int.min 1 2), (Int.max 1 2), (Int.abs -3), (Int.to_string 4)>);
        print(<(String.split ",a,,b" ","), (String.split "a::b" "::"), (String.split "λx" ""), (String.join list("a", "b", "c") "-"), (String.trim " \ta b\n")>);
        print(<(List.map String.to_int list("-12", "+7", "", "-", "1x")), (String.index "abc" "c"), (String.ends_with "a" "ba"), (String.contains "abc" "")>)
      end"#;
    let printed = r#"<(3 8 1 6 0), (3 8 1 6 3 8 1 6), (3 3 8 8), (6)>
<(8 6), <(8 6), (3 1)>, Some(8), #f, #t>
<None(), None(), Some(6), <(3 8), ("a" "b")>, 18, (1 3 6 8)>
("c" "a" "bb" "aa")
1
2
<Some(2), None(), None(), (2), #f>
<-36893488147419103232, 1, 2, 3, "4">
<("" "a" "" "b"), ("a" "b"), ("λ" "x"), "a-b-c", "a b">
<(Some(-12) Some(7) None() None() None()), Some(2), #f, #t>
"#;
    assert_prints_in_every_way(library, main, printed);
}

#[test]
fn maps_and_sets_stay_balanced() {
    let library = "module count = [calls = newref(0)]
        module counted = [type t = int  compare = proc (a, b) begin setref(count.calls, add1(deref(count.calls))); (Int.compare a b) end]
        module numbers = (Set counted)  module names = (Map String)";
    let main = r#"let all = (numbers.of_list (List.range 0 2000))
        in let rest = (numbers.difference all (numbers.filter proc (n) greater?(modulo(n, 100), 0) all))
               ages = (names.of_list list(<"b", 1>, <"a", 2>, <"b", 3>))
        in <less?(deref(count.calls), 70000), (numbers.size rest), (List.first (numbers.to_list (numbers.intersection rest all)) 3),
            (numbers.has (numbers.union rest (numbers.add numbers.empty 7)) 7),
            (names.to_list (names.map add1 ages)), (names.values (names.remove ages "a")), (names.find ages "c")>"#;
    assert_prints_in_every_way(
        library,
        main,
        "<#t, 20, (0 100 200), #t, (<\"a\", 3> <\"b\", 4>), (3), None()>\n",
    );
}

#[test]
fn input_is_read_by_lines() {
    let folder =
        Folder::with(&[("main.eopl", "<(Io.line), (Io.lines), (Io.line)>"), ("in", "λ\r\n\nlast")]);
    for host in ALL_HOSTS {
        let printed =
            folder.shell(&format!("letstar run --scheme {host} main.eopl < in")).succeeds();
        assert_eq!(printed, "<Some(\"λ\"), (\"\" \"last\"), None()>\n", "{host}");
    }
}

#[test]
fn the_output_holds_only_what_is_used() {
    let scheme = letstar("emit", "main.eopl", "(List.reverse list(String.length))").succeeds();
    assert!(scheme.contains("module List, from the prelude"), "{scheme}");
    assert!(!["merge", "fold", "split", "Option"].iter().any(|it| scheme.contains(it)), "{scheme}");
}

#[test]
fn help_and_messages_lead_to_it() {
    let folder = Folder::with(&[("main.eopl", "(map add1 list(1))"), ("slip.eopl", "Lst.map")]);
    assert!(folder.letstar("check main.eopl").fails(1).contains("write `List.map`"));
    assert!(folder.letstar("check slip.eopl").fails(1).contains("`List`"));
    let help = folder.letstar("help Map").succeeds();
    assert!(
        help.contains("find : (t('a) * key.t -> option('a))") && !help.contains("AVL"),
        "{help}"
    );
}

#[test]
fn a_fragment_keeps_the_prelude_that_it_saw() {
    let folder = Folder::with(&[
        ("first.eopl", "type option('a) = | Some(int) | None()"),
        ("m.eopl", "module m interface [x : option(bool)] body [x = Some(true)]"),
    ]);
    folder.letstar("compile m.eopl -o m.lso").succeeds();
    assert!(folder.letstar("check first.eopl m.lso").fails(1).contains("the prelude's `option`"));
}

#[test]
fn the_repl_has_it_with_exceptions_and_open() {
    let entries = "exception Odd(int)\n(List.map proc (n) raise(Odd(n)) list(1))\nopen List\n(length (range 0 3))\n\
                   try (map car list(emptylist(int))) catch { Odd(_) | Empty() -> list(9) }\n";
    let folder = Folder::with(&[("in", entries)]);
    for host in ALL_HOSTS {
        let outcome = folder.shell(&format!("letstar repl --syntax prefix --scheme {host} < in"));
        assert_eq!(
            outcome.stdout, "exception Odd\n3 : int\n(9) : listof int\n",
            "{host}: {}",
            outcome.stderr
        );
        assert!(outcome.stderr.contains("nothing caught Odd(1)"), "{host}: {}", outcome.stderr);
    }
}
