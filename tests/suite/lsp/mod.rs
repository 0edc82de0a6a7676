//! The editor server, with a client of our own and with Neovim.

mod client;
mod protocol;

use serde_json::{Value, json};

use crate::support::{Folder, project_path};
use client::Client;

const LIST: (&str, &str) = ("letstar.toml", "files = [\"stack.eopl\", \"main.eopl\", \"use.scm\"]");
const STACK: (&str, &str) = (
    "stack.eopl",
    "module stack
  interface [opaque t('a)  none : t('a)  push : ('a * t('a) -> t('a))  type mood = | Calm()]
  body [type t('a) = listof 'a  none = emptylist
        % Puts *one* on top.
        push = proc (x, s : t('a)) cons(x, s)  type mood = | Calm()  secret = {depth = 1}]",
);
const MAIN: (&str, &str) = (
    "main.eopl",
    "let s = (stack.push \"𝔸é\" stack.none) in\nlet push = 1 in (from stack take push \"b\" s)",
);
const USE: (&str, &str) =
    ("use.scm", "(module ((imports stack) (open stack))\n  (push 1 stack#none))");

fn typed() -> Client {
    Client::with(&[MAIN, STACK, USE, LIST])
}

const SHELF: (&str, &str) = ("lib/shelf.sld", "(define-library (lib shelf) (export count swap! (rename count size))
  (import (scheme base) (lib base))
  (begin
    ;; How many there are.
    (define (count items) (+ origin (length items)))
    (define-syntax swap! (syntax-rules () ((_ a b) (let ((tmp a)) (count '()) (set! a b) (set! b tmp)))))))");
const BASE: (&str, &str) = (
    "lib/base.sld",
    "(define-library (lib base) (export origin) (import (scheme base)) (begin (define origin 0)))",
);
const READER: (&str, &str) = (
    "main.scm",
    "(import (scheme base) (lib shelf) (prefix (only (lib shelf) count) s:))
(define tmp 1) (define other 2)
(swap! tmp other)
(list (count '()) (s:count '()) (size '()))",
);

fn standard() -> Client {
    Client::with(&[READER, SHELF, BASE])
}

#[test]
fn messages_follow_the_buffer_and_have_related_places() {
    let mut client = typed();
    assert_eq!(client.messages("main.eopl"), [""; 0]);
    client.open("main.eopl", "let s = \"𝔸é\" in\r\n<\"𝔸\", add1(stack.none)>");
    assert_eq!(client.messages("main.eopl"), ["E0204 main.eopl:2 stack.none"]);
    let related = &client.diagnostics("main.eopl")[0]["relatedInformation"][0]["location"];
    assert_eq!(client.describe(&related["uri"], &related["range"]), "stack.eopl:2 opaque t('a)");
    client.open("use.scm", "(display missing)");
    assert_eq!(client.messages("use.scm"), ["E0411 use.scm:1 missing"]);
}

#[test]
fn quick_fixes_mend_the_text() {
    for (name, wrong) in [
        ("a.eopl", "let width = 1 in widht"),
        ("a.eopl", "module m = [size = 1] add1(size)"),
        ("a.eopl", "module m interface [n : int] implementation [n = 1] m.n"),
        ("a.eopl", "proc (l) case l of { emptylist -> 1 }"),
        ("a.sm", "(1 + 2"),
        ("a.scm", "(define (f x)\n  (car x)\n(f '(1))"),
        ("a.scm", "(car '(1)))"),
        ("a.scm", "(import (scheme base))\n(display 1)"),
        (
            "a.scm",
            "(interface I (value size)) (module ((exports I)) (define size 1)) (module () I#size)",
        ),
        ("a.scm", "(interface I (value size)) (module ((exports I)) (define size 1)) I#sise"),
        (
            "a.sld",
            "(define-library (a) (export widht) (import (scheme base)) (begin (define width 1)))",
        ),
    ] {
        let mut client = Client::with(&[(name, wrong)]);
        let fixes = client.fixes(name);
        client.apply(&fixes.first().expect(wrong)["edit"]);
        assert_eq!(client.messages(name), [""; 0], "{}", client.text(name));
    }
}

#[test]
fn hover_tells_types_interfaces_comments_and_expansions() {
    let hover = |client: &mut Client, name, marked, parts: &[&str]| {
        let shown = client.ask("hover", name, marked)["contents"]["value"].to_string();
        assert!(parts.iter().all(|it| shown.contains(it)), "{marked}: {shown}");
    };
    let mut client = typed();
    hover(&mut client, "main.eopl", "let ^s", &["s : from stack take t(string)"]);
    hover(
        &mut client,
        "main.eopl",
        "stack.p^ush",
        &["push : ('a * ", "(string * ", "Puts \\\\*one\\\\* on top."],
    );
    hover(
        &mut client,
        "main.eopl",
        "^stack.push",
        &["module stack : [opaque t('a)", "secret : {depth : int}"],
    );
    hover(&mut client, "main.eopl", "^\"b\"", &["string"]);
    let mut client = standard();
    hover(&mut client, "main.scm", "(^count '", &["(define (count items)", "How many there are."]);
    hover(&mut client, "main.scm", "(^swap!", &["(let ((tmp tmp))"]);
}

#[test]
fn definitions_implementations_and_references_cross_files_and_languages() {
    let mut client = typed();
    assert_eq!(client.places("definition", "main.eopl", "take p^ush"), ["stack.eopl:2 push"]);
    assert_eq!(client.places("definition", "stack.eopl", "^push :"), ["stack.eopl:5 push"]);
    assert_eq!(client.places("implementation", "use.scm", "(^push"), ["stack.eopl:5 push"]);
    assert_eq!(
        client.places("references", "main.eopl", "stack.n^one"),
        ["main.eopl:1 none", "stack.eopl:2 none", "stack.eopl:3 none", "use.scm:2 none"]
    );
    let mut client = standard();
    assert_eq!(client.places("definition", "main.scm", "(^size"), ["lib/shelf.sld:5 count"]);
    assert_eq!(
        client.places("definition", "main.scm", "(lib ^shelf)"),
        ["lib/shelf.sld:1 (lib shelf)"]
    );
    assert_eq!(
        client.places("references", "lib/base.sld", "define ^origin"),
        ["lib/base.sld:1 origin", "lib/base.sld:1 origin", "lib/shelf.sld:5 origin"]
    );
    let modules = "(interface I (value f))\n(module ((exports (I (f g))))\n (define (g) 1))\n(I#f)";
    let mut client = Client::with(&[("a.scm", modules)]);
    assert_eq!(client.places("definition", "a.scm", "I#^f"), ["a.scm:1 f"]);
    assert_eq!(client.places("definition", "a.scm", "value ^f"), ["a.scm:3 g"]);
    client
        .rename("a.scm", "I#^f", "h")
        .and_then(|()| client.rename("a.scm", "(^g)", "k"))
        .and_then(|()| client.rename("a.scm", "(^I#", "J"))
        .unwrap();
    assert_eq!(
        client.text("a.scm"),
        "(interface J (value h))\n(module ((exports (J (h k))))\n (define (k) 1))\n(J#h)"
    );
}

#[test]
fn renaming_is_hygienic() {
    let mut client = typed();
    client.rename("main.eopl", "stack.p^ush", "put").unwrap();
    client.rename("use.scm", "imports ^stack", "pile").unwrap();
    client.rename("stack.eopl", "opaque ^t", "heap").unwrap();
    assert_eq!(
        client.text("main.eopl"),
        "let s = (pile.put \"𝔸é\" pile.none) in\nlet push = 1 in (from pile take put \"b\" s)"
    );
    assert_eq!(
        client.text("use.scm"),
        "(module ((imports pile) (open pile))\n  (put 1 pile#none))"
    );
    assert_eq!(client.messages("stack.eopl"), [""; 0]);
    assert!(client.rename("main.eopl", "let ^push", "s").is_err());
    assert!(client.rename("main.eopl", "let ^push", "two words").is_err());

    let mut client = standard();
    client.rename("main.scm", "define ^tmp", "first").unwrap();
    client.rename("lib/shelf.sld", "(define (^count", "tally").unwrap();
    assert_eq!(client.text("main.scm"), READER.1.replace("tmp", "first").replace("count", "tally"));
    assert_eq!(client.text("lib/shelf.sld"), SHELF.1.replace("count", "tally"));
    assert!(client.rename("lib/shelf.sld", "tally ^items", "origin").unwrap_err().contains("hide"));
}

#[test]
fn completion_knows_what_may_stand_there_even_in_unfinished_text() {
    let labels = |client: &mut Client, name, marked: &str| {
        client.open(name, &marked.replace('^', ""));
        let items = client.ask("completion", name, marked);
        Vec::from_iter(items.as_array().unwrap().iter().map(|it| it["label"].as_str().unwrap()))
            .join(" ")
    };
    let mut client = typed();
    assert_eq!(labels(&mut client, "main.eopl", "(stack.^ 1)"), "Calm none push");
    assert_eq!(
        labels(&mut client, "main.eopl", "module m = [f = proc (x) if (from stack take p^"),
        "Calm none push"
    );
    assert_eq!(labels(&mut client, "main.eopl", "proc (x : stack.^) x"), "mood t");
    assert_eq!(labels(&mut client, "main.eopl", "let r = {a = 1; b = 2} in begin r.^"), "a b");
    assert_eq!(
        labels(&mut client, "main.eopl", "import s^"),
        "Int Io List Map Option Set String stack"
    );
    assert!(labels(&mut client, "main.eopl", "proc (width) add1(w^").contains("width"));
    assert_eq!(labels(&mut client, "use.scm", "(display (stack#^"), "Calm Calm? none push");
    let mut client = standard();
    assert_eq!(labels(&mut client, "main.scm", "(import (lib ^))"), "base shelf");
    assert_eq!(labels(&mut client, "main.scm", "(import (only (lib shelf) ^"), "count size swap!");
    assert!(labels(&mut client, "main.scm", "(import (scheme w^").contains("write"));
    assert!(
        labels(
            &mut client,
            "main.scm",
            "(import (scheme base))\n(define (f depth)\n  (let ((x d^\n(define (g) 1)"
        )
        .contains("denominator depth")
    );
}

fn flattened(symbols: &Value) -> String {
    let each = symbols.as_array().unwrap().iter().map(|it| match flattened(&it["children"]) {
        inner if inner.is_empty() => it["name"].as_str().unwrap().to_owned(),
        inner => format!("{}[{inner}]", it["name"].as_str().unwrap()),
    });
    Vec::from_iter(each).join(" ")
}

#[test]
fn outline_hints_colours_and_scheme() {
    let mut client = typed();
    assert_eq!(
        flattened(&client.ask("documentSymbol", "stack.eopl", "^")),
        "stack[t none push mood[Calm] secret]"
    );
    let hints = client.ask("inlayHint", "main.eopl", "^");
    assert_eq!(
        Vec::from_iter(hints.as_array().unwrap().iter().map(|it| &it["label"])),
        [": from stack take t(string)", ": int"]
    );
    // `let`, `s`, `stack`, `push`, and a string of five UTF-16 units.
    let colours = client.ask("semanticTokens/full", "main.eopl", "^")["data"].as_array().unwrap()
        [..25]
        .to_vec();
    assert_eq!(
        colours,
        [0, 0, 3, 3, 0, 0, 4, 1, 4, 0, 0, 5, 5, 8, 0, 0, 6, 4, 4, 0, 0, 5, 5, 1, 0]
    );
    let command = json!({ "command": "letstar.showScheme", "arguments": [client.at("stack.eopl", "cons(^x")] });
    assert_eq!(
        client.request("workspace/executeCommand", command).unwrap(),
        ";; Puts *one* on top.\n(push (lambda (x s) (cons x s)))"
    );
}

#[test]
fn broken_text_does_not_blank_the_rest() {
    let broken = SHELF
        .1
        .replace("(length items)))", "(length items))")
        .replace("(set! b tmp)))))))", "(set! b tmp)))))\n    (define late missing)))");
    let mut client = Client::with(&[(SHELF.0, &broken), BASE]);
    assert_eq!(
        client.messages(SHELF.0),
        ["E0401 lib/shelf.sld:5 (", "E0411 lib/shelf.sld:7 missing"]
    );
    assert_eq!(
        flattened(&client.ask("documentSymbol", SHELF.0, "^")),
        "(lib shelf)[count swap! late]"
    );
    let mut client =
        Client::with(&[("a.sm", "module a = [x = (1 +\n  y = 2]\nmodule b = [z = 3]\nb.z + true")]);
    assert_eq!(client.messages("a.sm").len(), 2);
    assert_eq!(client.places("definition", "a.sm", "b.^z"), ["a.sm:3 z"]);
}

#[test]
fn nothing_is_run_and_nothing_ends_the_server() {
    let text = "(call-with-output-file \"ran\" list)\n(define-syntax spin (syntax-rules () ((_) (spin))))\n(spin)";
    let mut client = Client::with(&[("a.scm", text), ("letstar.toml", "fils = []")]);
    assert_eq!(client.messages("a.scm").len(), 1);
    assert!(
        client.shown[0].contains("unknown field `fils`")
            && !client.folder.path().join("ran").exists()
    );
    assert!(
        client.request("textDocument/hover", json!(1)).is_err()
            && client.request("no/such", json!({})).is_err()
    );
    // Every question at every place of a text that is cut off there.
    for (name, text) in [STACK, SHELF, USE] {
        for end in (0..text.len()).step_by(7) {
            client.open(name, &text[..end]);
            for method in
                ["hover", "completion", "references", "documentSymbol", "semanticTokens/full"]
            {
                client.ask(method, name, &format!("{}^", &text[..end]));
            }
        }
    }
    assert_eq!(client.shown.len(), 1, "{:?}", client.shown);
}

#[test]
fn an_included_file_is_checked_where_it_is_included() {
    let library = "(define-library (a) (export f) (import (scheme base)) (include \"body.scm\"))";
    let mut client =
        Client::with(&[("body.scm", "(define (f) (guard (e (#t e)) gone))"), ("a.sld", library)]);
    assert_eq!(client.messages("body.scm"), ["E0411 body.scm:1 gone"]);
}

#[test]
fn other_commands_take_their_files_from_letstar_toml() {
    let folder = Folder::with(&[
        (
            "letstar.toml",
            "search = [\"deps\"]\nfeatures = [\"loud\"]\n[[program]]\nfiles = [\"src/main.scm\"]",
        ),
        ("deps/lib/base.sld", BASE.1),
        (
            "src/main.scm",
            "(import (scheme base) (scheme write) (lib base)) (cond-expand (loud (display origin)))",
        ),
    ]);
    assert_eq!(
        folder
            .shell("letstar run && cd src && letstar run && echo origin | letstar repl")
            .succeeds(),
        "000\n"
    );
    assert!(Folder::with(&[]).letstar("check").fails(2).contains("letstar.toml"));
}

#[test]
fn neovim_works_with_the_lines_in_the_manual() {
    let folder = Folder::with(&[
        STACK,
        USE,
        LIST,
        ("main.eopl", "let s = \"𝔸é\" in (stack.psuh s stack.none)"),
    ]);
    let [setup, script] = ["editors/neovim.lua", "tests/suite/lsp/neovim.lua"].map(project_path);
    let homes = "XDG_CACHE_HOME=$PWD XDG_DATA_HOME=$PWD XDG_STATE_HOME=$PWD";
    let printed = folder
        .shell(&format!(
            "{homes} nvim --headless -n -i NONE -u '{}' main.eopl -c 'luafile {}'",
            setup.display(),
            script.display()
        ))
        .succeeds();
    assert_eq!(printed, "E0304 at byte 27\nlet s = \"𝔸é\" in (stack.put s stack.none)\n");
    assert!(folder.read("use.scm").contains("(put 1"));
}
