//! Kinds of message about Scheme text. `docs/messages/scheme.md` explains them.

use crate::diagnostic::Code;

pub const UNCLOSED: Code = Code("E0401");
pub const UNREADABLE: Code = Code("E0403");
