//! The REPL in a pseudo-terminal.

use std::process::Command;
use std::time::{Duration, Instant};

use rexpect::session::{PtySession, spawn_command};

use crate::support::{ALL_HOSTS, Folder, LETSTAR, REAL_HOSTS};

struct Terminal(PtySession);

impl Terminal {
    fn start(folder: &Folder, arguments: &str) -> Self {
        let mut command = Command::new("sh");
        command
            .args(["-c", "echo $$ > pid; exec \"$0\" repl \"$@\"", LETSTAR])
            .args(arguments.split_whitespace())
            .current_dir(folder.path());
        command.env("TERM", "xterm").env("LETSTAR_HISTORY", "history").env_remove("NO_COLOR");
        let mut terminal = Terminal(spawn_command(command, Some(60_000)).unwrap());
        terminal.sees("`:help`");
        terminal
    }

    #[track_caller]
    fn sees(&mut self, text: &str) -> &mut Self {
        self.0.exp_string(text).unwrap();
        self
    }

    /// Once the next prompt is there.
    #[track_caller]
    fn types(&mut self, keys: &str) -> &mut Self {
        self.sees("\u{1b}[?2004h").presses(keys)
    }

    fn presses(&mut self, keys: &str) -> &mut Self {
        self.0.send(keys).and_then(|_| self.0.flush()).unwrap();
        self
    }
}

fn children(folder: &Folder) -> Vec<String> {
    let listing = folder.shell("ps -A -o ppid= -o pid=").succeeds();
    let own = folder.read("pid");
    let rows = listing.lines().filter_map(|it| it.trim().split_once(' '));
    rows.filter(|it| it.0 == own.trim()).map(|it| it.1.trim().to_owned()).collect()
}

const SPIN: &str = "(define (spin) (spin)) (begin (display (* 111 3)) (newline) (spin))\r";

#[test]
fn ctrl_c_gives_the_prompt_back_with_the_state_kept() {
    for host in ALL_HOSTS {
        let folder = Folder::with(&[]);
        let mut terminal = Terminal::start(&folder, &format!("--scheme {host}"));
        terminal
            .types("(define kept 40)\r")
            .types(SPIN)
            .sees("333")
            .presses("\u{3}")
            .sees("interrupted");
        terminal.types("(begin (display \"n? \") (+ kept (read)))\r").types("2\r").sees("42");
        terminal.types("(+ 1 abandoned\u{3}").types("(* kept 11)\r").sees("440");
        terminal.types("\u{4}").0.exp_eof().unwrap();
    }
}

#[test]
fn lines_are_edited_completed_and_remembered() {
    let folder = Folder::with(&[("m.eopl", "module shapes = [triangle = 300  square = 400]")]);
    let mut terminal = Terminal::start(&folder, "m.eopl");
    terminal.types("add1(sha\t.tr\t)").sees("\u{1b}[1;34m(").presses("\r").sees("301 : int");
    terminal.types("let n = from shapes take sq\t\rin *(n, 2)\r").sees("800 : int");
    terminal.types(":q\t\r").0.exp_eof().unwrap();
    Terminal::start(&folder, "m.eopl").types("\u{1b}[A\u{1b}[A\r").sees("800 : int");

    let mut terminal = Terminal::start(&folder, "--syntax scheme m.eopl");
    terminal.types("(number->st\t (+ shapes#sq\t 1))\r").sees("\"401\"");
}

#[test]
fn a_host_that_dies_is_mourned_and_none_outlives_letstar() {
    for host in REAL_HOSTS {
        let folder = Folder::with(&[]);
        let mut terminal = Terminal::start(&folder, &format!("--scheme {host}"));
        terminal.types(SPIN).sees("333");
        folder.shell(&format!("kill -9 {}", children(&folder).join(" "))).succeeds();
        terminal.sees("has died").types(SPIN).sees("333");

        let children = children(&folder).join(",");
        folder.shell("kill -9 $(cat pid)").succeeds();
        let start = Instant::now();
        while folder.shell(&format!("ps -o stat= -p {children}")).stdout.contains(['R', 'S']) {
            assert!(start.elapsed() < Duration::from_secs(60), "{host} still runs");
        }
    }
}
