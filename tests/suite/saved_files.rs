//! A file gives the same result however it was saved or pasted.

use crate::support::{ALL_HOSTS, Folder, LETSTAR, finish, rejection};

const PROGRAMS: [(&str, &str); 3] = [
    (
        "main.eopl",
        "% café\nmodule m\n  interface [first : (int -> int)]\n  body [first = proc (n : int) -(n, 8)]\n(m.first 50)\n",
    ),
    ("main.sm", "(* café *)\nlet first = proc (n : int) { n - 8 }\nin (first 50)\n"),
    (
        "main.scm",
        "; café\n(define (first n)\n  (- n 8))\n(display (first (string->number \"50\")))\n",
    ),
];

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    let pasted =
        text.replace("->", "→").replace('-', "−").replace("fi", "ﬁ").replace(' ', "\u{a0}");
    vec![
        ("byte-order mark", marked.clone().into()),
        ("UTF-16LE", utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 with no mark", utf16(text, u16::to_le_bytes)),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", text.replace(' ', "\t").into()),
        ("Windows-1252", text.chars().map(|c| c as u8).collect()),
        ("an end-of-file mark", format!("{text}\x1a").into()),
        ("pasted from a PDF", pasted.into()),
    ]
}

#[test]
fn every_way_of_saving_gives_the_same_scheme() {
    for (name, text) in PROGRAMS {
        for name in [name, "no-extension"] {
            let clean = letstar::emit(&[(name, text.as_bytes())]);
            assert!(clean.output.is_some(), "{}", clean.messages);
            for (variant, bytes) in variants(text) {
                assert_eq!(letstar::emit(&[(name, &bytes)]), clean, "{name}: {variant}");
            }
        }
    }
}

#[test]
fn nothing_inside_a_string_is_altered() {
    let string = "ﬁn\u{a0}→ −1 “so”\t\r";
    let folder = Folder::with(&[("main.scm", &format!("(display \"{string}\")\n"))]);
    assert_eq!(folder.letstar("run main.scm").succeeds(), string);
    folder.write("main.scm", b"(display \"caf\xe9\")");
    assert!(folder.letstar("run main.scm").fails(1).contains("[E0002]"));
}

#[test]
fn columns_count_characters() {
    assert!(rejection("main.scm", "(list \"日本é\" absent)").contains("main.scm:1:13"));
    assert!(rejection("main.eopl", "proc (f : (int → int)) absent").contains("main.eopl:1:24"));
}

#[test]
fn paths_may_hold_spaces_accents_and_quotes() {
    let name = "mes cours/été \"1\" ~a.eopl";
    let folder = Folder::with(&[(name, "\n/(1, 0)")]);
    std::fs::create_dir(folder.path().join("té mp")).unwrap();
    for host in ALL_HOSTS {
        let mut command = folder.command(LETSTAR);
        command.args(["run", "--scheme", host, name]).env("TMPDIR", folder.path().join("té mp"));
        let stderr = finish(&mut command).fails(3);
        assert!(stderr.contains(&format!("{name}:2")), "{host}: {stderr}");
    }
}
