//! Programs whose cost could grow faster than their size.

use crate::programs::each;

fn library(name: &str, imports: &[&str], value: &str) -> String {
    let imports: String = imports.iter().map(|other| format!(" ({other})")).collect();
    format!(
        "(define-library ({name}) (export {name}) (import (scheme base){imports})
           (begin (define ({name} x) {value})))\n"
    )
}

fn using(name: &str) -> String {
    format!("(import (scheme base) (scheme write) ({name})) (display ({name} 0))")
}

pub fn library_chain(size: usize) -> String {
    let links = each(1..size, |i| {
        let before = format!("link{}", i - 1);
        library(&format!("link{i}"), &[&before], &format!("({before} (+ x 1))"))
    });
    library("link0", &[], "x") + &links + &using(&format!("link{}", size - 1))
}

pub fn library_diamonds(size: usize) -> String {
    let diamonds = each(1..size + 1, |i| {
        let [above, left, right] =
            [format!("foot{}", i - 1), format!("left{i}"), format!("right{i}")];
        let either = format!("(if (odd? x) ({left} x) ({right} x))");
        library(&left, &[&above], &format!("({above} (+ x 1))"))
            + &library(&right, &[&above], &format!("({above} (- x 1))"))
            + &library(&format!("foot{i}"), &[&left, &right], &either)
    });
    library("foot0", &[], "x") + &diamonds + &using(&format!("foot{size}"))
}

fn nested_uses(transformer: &str, size: usize) -> String {
    format!(
        "(define-syntax inc {transformer})\n(display {}0{})",
        "(inc ".repeat(size),
        ")".repeat(size)
    )
}

pub fn nested_pattern_uses(size: usize) -> String {
    nested_uses("(syntax-rules () ((_ x) (+ 1 x)))", size)
}

pub fn nested_procedural_uses(size: usize) -> String {
    nested_uses("(lambda (form env) `(+ 1 ,(close (cadr form) env)))", size)
}

pub fn nested_renaming_uses(size: usize) -> String {
    let transformer =
        "(er-macro-transformer (lambda (form rename same?) `(,(rename '+) 1 ,(cadr form))))";
    "(import (scheme base) (scheme write) (srfi 211 explicit-renaming))".to_owned()
        + &nested_uses(transformer, size)
}

pub fn debugs_under_lets(size: usize) -> String {
    each(0..size, |i| format!("let stop{i} = proc (x : int) debug(x) in\n")) + "0"
}

fn numbered(stem: &str, size: usize) -> String {
    each(0..size, |i| format!(" {stem}-{i}"))
}

fn exporting(stem: &str, size: usize) -> String {
    let definitions = each(0..size, |i| format!("(define value-{i} {i})\n"));
    let names = numbered(stem, size);
    format!("(define-library (many) (export{names}) (import (scheme base)) (begin {definitions}))")
}

pub fn misspelt_exports(size: usize) -> String {
    exporting("valeu", size) + "(import (many))"
}

pub fn misspelt_imports(size: usize) -> String {
    exporting("value", size) + &format!("(import (only (many){}))", numbered("valeu", size))
}
