//! `explain` in a terminal and in a browser, and source maps.

use std::process::Command;

use serde_json::Value;

use crate::support::{Folder, finish, letstar};

const TYPED: &str = "% </script><script>document.title = 'hijacked'</script> <!-- &amp;
module dial
  interface [opaque t  low : t  up : (t -> t)  read : (t -> int)]
  body [type t = int
        notch = 5
        low = 0
        up = proc (d : t) +(d, notch)
        read = proc (d : t) d]

module doubler
  interface ((d : [opaque t  up : (t -> t)]) => [jump : (d.t -> d.t)])
  body module-proc (d : [opaque t  up : (t -> t)])
    [jump = proc (x : d.t) (d.up (d.up x))]

module fast
  interface [jump : (dial.t -> dial.t)]
  body (doubler dial)

(dial.read (fast.jump dial.low))
";

const SCHEME: &str = "(interface Count (value total) (syntax tally!))

(module ((exports (Count (total sum) tally!)))
  (define sum 0)
  (define-syntax add! (syntax-rules () ((_ n) (set! sum (+ sum n)))))
  (define-syntax tally! (syntax-rules () ((_) (add! 1)))))

(module ((imports Count) (open Count))
  (tally!)
  (display total))
";

#[test]
fn a_wide_terminal_gets_two_columns() {
    insta::assert_snapshot!(letstar("explain --width 130", "dial.eopl", TYPED).succeeds());
}

#[test]
fn a_narrow_terminal_gets_one_above_the_other() {
    let shown = letstar("explain --width 60 --module fast", "dial.eopl", TYPED).succeeds();
    assert!(shown.lines().all(|line| line.chars().count() <= 60), "{shown}");
    insta::assert_snapshot!(shown);
}

#[test]
fn scheme_modules_show_their_implementers_and_expansions() {
    insta::assert_snapshot!(letstar("explain --width 130", "count.scm", SCHEME).succeeds());
}

#[test]
fn an_unknown_module_is_a_fault_of_usage() {
    assert!(
        letstar("explain --module dail", "dial.eopl", TYPED)
            .fails(2)
            .contains("did you mean `dial`")
    );
}

#[test]
fn colour_follows_the_terminal_and_no_color() {
    let folder = Folder::with(&[("dial.eopl", TYPED)]);
    // `script` runs a command on a terminal of its own.
    let on_terminal = |setting| {
        folder.shell(&format!(
            "TERM=xterm {setting} script -qec 'letstar explain dial.eopl' /dev/null"
        ))
    };
    assert!(on_terminal("").succeeds().contains("\x1b["));
    assert!(!on_terminal("NO_COLOR=1").succeeds().contains('\x1b'));
}

#[test]
fn inferred_interfaces_can_be_pasted_back() {
    let module = |interface: &str| {
        format!(
            "module m interface {interface} body [type t = bool  no = false  f = proc (x : ?) add1(x)]"
        )
    };
    let printed = letstar("check --interfaces", "m.eopl", &module("[]")).succeeds();
    let pasted = module(printed.split_once("interface").unwrap().1);
    assert_eq!(
        letstar("check", "m.eopl", &format!("{pasted} newpair(m.no, m.f)")).succeeds(),
        "pairof bool * (int -> int)\n"
    );
}

/// Opens the page in headless Chromium, and returns the JSON that `probe` makes of it.
fn in_browser(flags: &[&str], probe: &str) -> Value {
    let folder = Folder::with(&[("dial.eopl", TYPED)]);
    folder.letstar("explain dial.eopl --html page.html").succeeds();
    let script = format!(
        "<script>
           const find = (side, text, n = 0) => [...document.querySelectorAll(`.${{side}} [data-at]`)].filter((it) => it.textContent === text)[n];
           const marked = (side) => [...document.querySelectorAll(`.${{side}} .marked`)].map((it) => it.textContent).join('');
           const state = () => [marked('source'), marked('scheme'), tip.hidden ? null : tip.textContent];
           const point = (token) => (token.dispatchEvent(new MouseEvent('mouseover', {{bubbles: true}})), state());
           const press = (key) => (document.activeElement.dispatchEvent(new KeyboardEvent('keydown', {{key, bubbles: true}})), document.activeElement.textContent);
           document.body.textContent = 'RESULT' + encodeURIComponent(JSON.stringify((() => {{ {probe} }})())) + '<';
         </script>"
    );
    folder.write("page.html", folder.read("page.html") + &script);
    let candidates = [
        std::env::var("CHROMIUM").unwrap_or_default(),
        "chromium".into(),
        "chromium-browser".into(),
        "google-chrome".into(),
    ];
    let program = candidates
        .iter()
        .find(|it| Command::new(it).arg("--version").output().is_ok())
        .expect("Chromium is missing");
    let mut chromium = folder.command(program);
    chromium.args(flags).args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
    ]);
    chromium.args([
        "--disable-background-networking",
        "--disable-component-update",
        "--user-data-dir=profile",
    ]);
    if folder.shell("id -u").stdout == "0\n" {
        // Chromium will not start as root with its sandbox on.
        chromium.arg("--no-sandbox");
    }
    let page = finish(chromium.arg("--dump-dom").arg(folder.path().join("page.html"))).succeeds();
    let encoded = page.split_once("RESULT").unwrap().1.split_once("&lt;").unwrap().0;
    let mut pieces = encoded.split('%');
    let mut bytes = pieces.next().unwrap().as_bytes().to_vec();
    for piece in pieces {
        bytes.push(u8::from_str_radix(&piece[..2], 16).unwrap());
        bytes.extend(piece[2..].bytes());
    }
    serde_json::from_slice(&bytes).unwrap()
}

#[test]
fn the_page_marks_counterparts_by_pointer_and_by_keyboard() {
    let seen = in_browser(
        &[],
        "const bySource = point(find('source', '+'));
         const byScheme = point(find('scheme', '5'));
         const token = find('source', 'notch');
         token.tabIndex = 0;
         token.focus();
         const keys = [press('ArrowDown'), press('ArrowRight'), press('ArrowRight')];
         document.activeElement.dispatchEvent(new FocusEvent('focusin', {bubbles: true}));
         return {bySource, byScheme, keys, byFocus: state()};",
    );
    let expected = serde_json::json!({
        "bySource": ["+(d, notch)", "(+ d notch)", "int"],
        "byScheme": ["5", "5", "int"],
        "keys": ["low", "=", "0"],
        "byFocus": ["0", "0", "int"],
    });
    assert_eq!(seen, expected);
}

#[test]
fn the_page_is_self_contained_keeps_text_as_text_and_has_a_dark_theme() {
    let probe = "return {
        title: document.title,
        comment: document.querySelector('.comment').textContent,
        outside: document.querySelectorAll('[src], link, [href]:not([href^=\"#\"])').length,
        boxes: [...document.querySelectorAll('svg a')].map((it) => document.querySelector(it.getAttribute('href') + ' h2').firstChild.data),
        arrows: [...document.querySelectorAll('svg .edge')].map((it) => it.textContent),
        background: getComputedStyle(document.body).backgroundColor};";
    let [light, dark] = [1, 0]
        .map(|it| in_browser(&[&format!("--blink-settings=preferredColorScheme={it}")], probe));
    let expected = serde_json::json!({
        "title": "dial.eopl: modules beside their Scheme",
        "comment": TYPED.lines().next(),
        "outside": 0,
        "boxes": ["module dial ", "module doubler ", "module fast "],
        "arrows": ["fast uses dial", "fast uses doubler"],
        "background": "rgb(255, 255, 255)",
    });
    assert_eq!(light, expected);
    assert_eq!(dark["background"], "rgb(20, 23, 28)");
}

#[test]
fn a_source_map_leads_from_the_scheme_to_the_source() {
    let folder =
        Folder::with(&[("dial.eopl", TYPED), ("use.scm", "(display \"😀\") (display 777)")]);
    folder.letstar("emit dial.eopl use.scm -o out.scm --source-map out.map").succeeds();
    let map: Value = serde_json::from_str(&folder.read("out.map")).unwrap();
    assert_eq!((&map["version"], &map["file"]), (&3.into(), &"out.scm".into()));

    let (scheme, mut fields, mut origins) = (folder.read("out.scm"), [0; 4], Vec::new());
    for (line, segments) in scheme.lines().zip(map["mappings"].as_str().unwrap().split(';')) {
        fields[0] = 0;
        for mut segment in segments.split_terminator(',').map(str::bytes) {
            fields.iter_mut().for_each(|field| *field += vlq::decode(&mut segment).unwrap_or(0));
            let rest: Vec<u16> = line.encode_utf16().skip(fields[0] as usize).collect();
            let file = map["sources"][fields[1] as usize].as_str().unwrap();
            origins.push((String::from_utf16(&rest).unwrap(), (file, fields[2], fields[3])));
        }
    }
    let origin = |text: &str| origins.iter().find(|(rest, _)| rest.starts_with(text)).unwrap().1;
    assert_eq!(origin("(+ d notch)"), ("dial.eopl", 6, 26));
    assert_eq!(origin("777"), ("use.scm", 0, 24));
}

#[test]
fn a_program_of_libraries_shows_only_its_own_files() {
    let folder = Folder::with(&[]);
    folder.copy_in(&crate::support::project_path("examples/standard/words"), ".");
    let text = folder.letstar("explain main.scm --width 200").succeeds();
    assert_eq!(text.matches("── ").count(), 3 * 2, "{text}");
    assert_eq!(text.matches("Counts the words").count(), 1, "{text}");
    assert!(!text.contains("library (srfi"), "{text}");
}
