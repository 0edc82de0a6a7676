//! A Scheme program in several files means the same whole as it does through fragments.

use super::choices::{Choices, for_all};
use crate::support::Folder;

const NAMES: [&str; 5] = ["x", "y", "abs", "in", "else"];

/// `pick` has literals that any file may bind, and each name may be defined again and again.
const FIRST: &str = "(define x 1) (define y 2)
(define-syntax pick (syntax-rules (in else) ((_ in) 'in) ((_ else) 'else) ((_ other) 'other)))
(define (show) (write (list x y)))\n";

fn form(choices: &mut Choices) -> String {
    let (name, variable, number) =
        (NAMES[choices.below(5)], NAMES[choices.below(3)], choices.below(9));
    match choices.below(11) {
        0 | 1 => "(show)\n".to_owned(),
        2 | 3 => format!("(define {name} {number})\n"),
        4 => format!("(set! {variable} {number})\n"),
        5 => format!("(write (pick {name}))\n"),
        6 => format!("(write (let (({name} 0)) (pick {name})))\n"),
        7 => format!("(define (show) (write (list (pick {name}) (number? {variable}))))\n"),
        8 => format!("(module () (define {name} 1) (write (abs -{number})))\n"),
        9 => format!("(write (cond (#f 0) (else {number})))\n"),
        _ => format!("(write (+ {variable} 1))\n"),
    }
}

#[test]
fn what_runs_whole_runs_alike_through_fragments() {
    for_all(40, |choices| {
        let mut texts = [FIRST, "", ""].map(String::from);
        for text in &mut texts {
            (0..2 + choices.below(5)).for_each(|_| *text += &form(choices));
        }
        let folder =
            Folder::with(&[("0.scm", &texts[0]), ("1.scm", &texts[1]), ("2.scm", &texts[2])]);
        let flags = ["", "-O"][choices.below(2)];
        let whole = folder.letstar("run --scheme builtin 0.scm 1.scm 2.scm");
        let parts = folder.shell(&format!(
"letstar compile {flags} 0.scm -o 0.lso && letstar compile {flags} 1.scm --expose 0.lso -o 1.lso &&
             letstar compile {flags} 2.scm --expose 0.lso --expose 1.lso -o 2.lso &&
             letstar link 0.lso 1.lso 2.lso -o all.lso && letstar run --scheme builtin all.lso"));
        // A later file may change what an earlier one was compiled against, but never in silence.
        if parts.stderr.contains("[E0013]") {
            return choices.discard();
        }
        let fault = |stderr: &str| {
            stderr
                .lines()
                .rfind(|line| line.contains(".scm:") && !line.contains(['─', '│']))
                .filter(|_| whole.status == 3)
                .map(String::from)
        };
        let seen = [&whole, &parts].map(|it| (it.status, &it.stdout, fault(&it.stderr)));
        assert_eq!(seen[0], seen[1], "{}\n{}", parts.stderr, texts.join("---\n"));
        let optimised = folder.letstar("run -O --scheme builtin all.lso");
        assert_eq!((optimised.status, &optimised.stdout), (whole.status, &whole.stdout));
    });
}
