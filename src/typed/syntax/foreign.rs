//! Forms that some course has and letstar does not, so that a message can name them.

use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::codes;

/// What the form is, its words, and what to use instead.
const FORMS: [(&str, &str, &str); 15] = [
    (
        "classes",
        "class extends implements method field new send super self cast instanceof instanceof?",
        "a module with an opaque type, or a record of procedures, does the same work",
    ),
    (
        "mutable pairs",
        "left right setleft setright mutpair",
        "make a pair of references: `newpair(newref(a), newref(b))`",
    ),
    (
        "hash tables",
        "htbl emptyhtbl inserthtbl lookuphtbl removehtbl",
        "keep a list of pairs, or a tree, in a reference",
    ),
    (
        "built-in sets",
        "sett mkset emptyset insertset unionset subset? member? size",
        "write a module for them, over lists",
    ),
    (
        "built-in stacks",
        "emptystack push pop top",
        "a list does the same work, with `cons`, `car` and `cdr`",
    ),
    ("built-in queues", "emptyqueue addq removeq topq", "write a module for them, over two lists"),
    ("arrays", "newarray arrayref arrayset arraylength array Array", "keep a list of references"),
    ("continuations", "letcc throw", "leave early with `raise(...)` and `try e catch { ... }`"),
    ("floats", "float real Float", "numbers are integers, so count in a smaller unit"),
    ("characters", "char Char", "use a string of one character, as `substring(s, 0, 1)` gives"),
    (
        "recursive modules",
        "",
        "put what they share in one module, with `letrec` and `type ... and ...`",
    ),
    (
        "applicative functors",
        "",
        "each application makes new types: name one, as in `module m = (f a)`, and write `m.t`",
    ),
    (
        "GADTs",
        "",
        "a constructor lists its parts, as in `| Pair(int, 'a)`, and makes its variant at any type",
    ),
    ("threads", "spawn mutex wait signal yield", "call the procedures one after another"),
    ("arithmetic on many operands", "sum prod avg maxl number?", "write a procedure over a list"),
];

pub fn missing_form(word: &str, span: Span) -> Option<Diagnostic> {
    let (form, _, instead) =
        FORMS.iter().find(|(_, words, _)| words.split(' ').any(|it| it == word))?;
    let error = Diagnostic::error(
        codes::MISSING_FORM,
        format!("`{word}` belongs to {form}, which letstar does not have"),
    );
    Some(error.at(span, "").help(*instead))
}

/// For a form that has no word of its own.
pub fn missing_feature(form: &str, span: Span) -> Diagnostic {
    let error = Diagnostic::error(codes::MISSING_FORM, format!("letstar does not have {form}"));
    FORMS.iter().filter(|it| it.0 == form).fold(error.at(span, ""), |error, it| error.help(it.2))
}
