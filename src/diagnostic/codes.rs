//! Kinds of message that belong to no one language. `docs/messages/files.md` explains them.

use super::Code;

pub const TOO_DEEP: Code = Code("E0001");
pub const NOT_UTF8: Code = Code("E0002");
pub const CURLY_QUOTE: Code = Code("E0003");
pub const LINE_NUMBERS: Code = Code("E0004");
pub const LANG_LINE: Code = Code("E0005");
pub const NOTHING_TO_RUN: Code = Code("E0006");
pub const NEEDS_HOST: Code = Code("E0007");
pub const LEFT_OUT: Code = Code("E0008");
pub const DAMAGED_FRAGMENT: Code = Code("E0011");
pub const NEWER_FRAGMENT: Code = Code("E0012");
pub const BROKEN_PLEDGE: Code = Code("E0013");
pub const MISSING_PLEDGED: Code = Code("E0014");
pub const BAD_WRAP: Code = Code("E0015");
pub const NOT_IMPLEMENTED: Code = Code("E0021");
pub const SYNTAX_LEFT_OUT: Code = Code("W0001");

// The checks of core code give these, which `docs/messages/scheme.md` explains.
pub const MALFORMED: Code = Code("E0410");
pub const MISFIT: Code = Code("E0514");
pub const WRONG_COUNT: Code = Code("W0401");

pub const UNUSED_IMPORT: Code = Code("W0901");
pub const UNUSED_DEFINITION: Code = Code("W0902");
pub const UNUSED_VARIABLE: Code = Code("W0903");
pub const UNUSED_OPEN: Code = Code("W0904");
pub const NEVER_MATCHES: Code = Code("W0905");
pub const NOT_A_PROCEDURE: Code = Code("W0906");

/// What `--lint` reports. `docs/messages/lints.md` explains these.
pub const LINTS: [Code; 6] = [
    UNUSED_IMPORT,
    UNUSED_DEFINITION,
    UNUSED_VARIABLE,
    UNUSED_OPEN,
    NEVER_MATCHES,
    NOT_A_PROCEDURE,
];
