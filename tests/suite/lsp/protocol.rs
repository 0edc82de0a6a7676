//! What the protocol asks of any server, and the requests about calls and the whole workspace.

use serde_json::{Value, json};

use super::client::Client;
use crate::support::Folder;

const USED: (&str, &str) = (
    "u.sld",
    "(define-library (u) (export twice) (import (scheme base))\n  (begin (define (twice n unused) (* 2 n))))",
);
const MAIN: (&str, &str) = (
    "main.scm",
    "(import (scheme base) (srfi 1) (u))\n(twice 1 (vector-ref (vector \"(\") 0))\n(when #t (iota 3))",
);

#[test]
fn a_rename_reaches_the_users_in_other_folders() {
    let test = ("tests/t.scm", "(import (scheme base) (u))\n(twice 2 2)");
    for search in [".", "tests/.."] {
        let project = format!("search = [{search:?}]");
        let mut client = Client::with(&[MAIN, USED, test, ("letstar.toml", &project)]);
        client.rename("main.scm", "(^twice", "double").unwrap();
        for name in ["main.scm", "u.sld", "tests/t.scm"] {
            assert!(
                client.text(name).contains("double") && !client.text(name).contains("twice"),
                "{name}"
            );
        }
    }
}

#[test]
fn a_rename_is_refused_where_not_every_file_can_be_searched() {
    let names = Vec::from_iter((0..5002).map(|n| format!("{}/{n}.txt", ["a", "a/b"][n / 5001])));
    let files = [MAIN, USED].into_iter().chain(names.iter().map(|it| (it.as_str(), "")));
    let refusal = Client::with(&Vec::from_iter(files)).rename("main.scm", "(^twice", "double");
    assert!(refusal.unwrap_err().contains("too many files"));
}

#[test]
fn an_old_version_of_a_file_is_not_the_file() {
    let mut client = Client::with(&[("a.scm", "(display nowhere)")]);
    let old = client.uri("a.scm").replace("file://", "git:") + "?ref=HEAD";
    client.notify("textDocument/didOpen", json!({ "textDocument": { "uri": old, "languageId": "scheme", "version": 1, "text": "1" } }));
    assert_eq!(client.messages("a.scm"), ["E0411 a.scm:1 nowhere"]);
    client.notify("textDocument/didClose", json!({ "textDocument": { "uri": old } }));
    assert_eq!(client.messages("a.scm"), ["E0411 a.scm:1 nowhere"]);
}

#[test]
fn a_watched_library_is_read_again() {
    let mut client = Client::with(&[MAIN, USED]);
    assert!(client.messages("main.scm").is_empty());
    assert!(client.asked[0].params.to_string().contains("sld"));
    client.folder.write("u.sld", "(define-library (u) (export))");
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert_eq!(client.messages("main.scm"), ["E0411 main.scm:2 twice"]);
}

#[test]
fn a_carriage_return_ends_a_line_and_a_byte_order_mark_takes_a_column() {
    for (text, line, character) in [("1\r2\n 3\r  nowhere", 3, 2), ("\u{feff} nowhere", 0, 2)] {
        let start = &Client::with(&[("a.scm", text)]).diagnostics("a.scm")[0]["range"]["start"];
        assert_eq!(*start, json!({ "line": line, "character": character }));
    }
}

#[test]
fn a_client_gets_only_what_it_can_take_and_asks_for() {
    let slip = ("a.scm", "(define (length2 x) x)\n(lenght2 1)");
    let mut plain = Client::capable_of(json!({}), &[slip]);
    assert_eq!(plain.ask("hover", "a.scm", "^length2")["contents"]["kind"], "plaintext");
    assert!(plain.ask("documentSymbol", "a.scm", "^(")[0]["location"].is_object());
    assert!(plain.fixes("a.scm").is_empty() && plain.asked.is_empty());

    let mut client = Client::with(&[slip]);
    for (only, kinds) in [("quickfix", 1), ("source", 1), ("refactor", 0), ("", 2)] {
        let mut request = client.at("a.scm", "^lenght2");
        request["range"] = json!({ "start": request["position"], "end": request["position"] });
        request["context"] = json!({ "diagnostics": [], "only": [only] });
        let actions = client.request("textDocument/codeAction", request).unwrap();
        assert_eq!(actions.as_array().unwrap().len(), kinds, "{only}");
    }
}

#[test]
fn a_message_that_is_malformed_or_out_of_turn_costs_only_itself() {
    let request = |id: u8, method: &str| {
        json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": {} }).to_string()
    };
    let bodies = [
        request(1, "shutdown"),
        request(2, "initialize"),
        "{not json".to_owned(),
        r#"{"id": 3, "method": 7}"#.to_owned(),
        request(4, "shutdown"),
        request(5, "textDocument/hover"),
        r#"{"method": "exit"}"#.to_owned(),
    ];
    let input: String = bodies
        .iter()
        .map(|it| format!("stray\r\nContent-Length: {}\r\n\r\n{it}", it.len()))
        .collect();
    let outcome = Folder::with(&[("input", &input)]).shell("letstar lsp < input");
    let replies = outcome.stdout.split("Content-Length").skip(1);
    let replies = replies
        .map(|it| serde_json::from_str::<Value>(it.split_once("\r\n\r\n").unwrap().1).unwrap());
    let mut codes =
        Vec::from_iter(replies.map(|it| (it["id"].as_u64(), it["error"]["code"].as_i64())));
    codes.sort();
    let expected = [
        (None, Some(-32700)),
        (Some(1), Some(-32002)),
        (Some(2), None),
        (Some(3), Some(-32600)),
        (Some(4), None),
        (Some(5), Some(-32600)),
    ];
    assert_eq!((codes, outcome.status), (expected.into(), 0));
}

#[test]
fn standard_and_built_in_names_are_explained() {
    let mut client = Client::with(&[MAIN, USED]);
    for (place, code, help) in [
        ("^vector-ref", "(vector-ref vector index)", "counted from 0"),
        ("^when", "(when ", "as the test says"),
        ("^iota", "(iota ", "SRFI 1"),
    ] {
        let hover = client.ask("hover", "main.scm", place)["contents"]["value"].to_string();
        assert!(hover.contains(code) && hover.contains(help), "{hover}");
    }
    let place = &client.ask("definition", "main.scm", "^iota")[0];
    let path =
        lsp_types::Url::parse(place["uri"].as_str().unwrap()).unwrap().to_file_path().unwrap();
    let line = place["range"]["start"]["line"].as_u64().unwrap() as usize;
    assert!(
        std::fs::read_to_string(path)
            .unwrap()
            .lines()
            .nth(line)
            .unwrap()
            .contains("(define (iota ")
    );
}

#[test]
fn signature_help_follows_the_operands() {
    let typed = ("t.eopl", "let f = proc (n : int) n in (f 1)");
    let mut client = Client::with(&[MAIN, USED, typed]);
    for (file, place, label, active) in [
        ("main.scm", "twice ^1", "(twice n unused)", 0),
        ("main.scm", "twice 1 ^", "(twice n unused)", 1),
        ("main.scm", "\") ^0", "(vector-ref vector index)", 1),
        ("t.eopl", "(f ^1", "f : (int -> int)", 0),
    ] {
        let help = client.ask("signatureHelp", file, place);
        assert_eq!(
            (&help["signatures"][0]["label"], &help["activeParameter"]),
            (&label.into(), &active.into())
        );
    }
}

#[test]
fn workspace_symbols_come_from_files_that_are_not_open() {
    let mut client = Client::with(&[MAIN, USED]);
    let found = client.request("workspace/symbol", json!({ "query": "TWI" })).unwrap();
    let [only] = found.as_array().unwrap().as_slice() else { panic!("{found}") };
    assert_eq!((&only["name"], &only["containerName"]), (&"twice".into(), &"(u)".into()));
    assert_eq!(only["location"]["uri"], client.uri("u.sld"));
}

#[test]
fn a_lint_is_a_faded_hint_with_a_fix() {
    let text = "(import (scheme base)\n        (scheme char))\n(car '(1))";
    let mut client = Client::with(&[("main.scm", text)]);
    let hint = client.diagnostics("main.scm").remove(0);
    assert_eq!((&hint["severity"], &hint["tags"]), (&json!(4), &json!([1])));
    let fix = client.fixes("main.scm").remove(0);
    client.apply(&fix["edit"]);
    assert_eq!(client.text("main.scm"), "(import (scheme base))\n(car '(1))");
}
