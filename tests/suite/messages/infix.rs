mistakes! { "main.sm":
    missing_in "let side = 4\nlet area = side * side in area"
    missing_braces "proc (x : int) x + 1"
    missing_end "begin 1; 2"
    unclosed_comment "1 + 2 (* three"
    written_as_prefix "let a = 5 in -(a, 1)"
    hyphen_in_a_name "let my-count = 1 in my-count"
    call_with_parentheses_after "let f = proc (x : int) { x } in f(3)"
    forgotten_deref "let r = newref(1) in r + 1"
    reference_given_another_type "let r = newref(1) in setref(r, zero?(1))"
    open_hides_private_members "module m interface [a : int] body [b = 1  a = b]\nopen m in a + b"
}
