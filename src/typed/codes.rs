//! The kinds of message about typed programs. `docs/messages/typed.md` explains them.

use crate::diagnostic::Code;

pub const STRAY_CHARACTER: Code = Code("E0101");
pub const UNEXPECTED_TOKEN: Code = Code("E0102");
pub const UNCLOSED: Code = Code("E0103");
pub const MISSING_KEYWORD: Code = Code("E0104");
pub const RESERVED_WORD: Code = Code("E0105");
pub const OTHER_SYNTAX: Code = Code("E0106");
pub const TWO_RESULTS: Code = Code("E0107");
pub const MISSING_FORM: Code = Code("E0108");

pub const UNBOUND_VALUE: Code = Code("E0201");
pub const UNBOUND_TYPE: Code = Code("E0202");
pub const TYPE_MISMATCH: Code = Code("E0203");
pub const OPAQUE_MISUSE: Code = Code("E0204");
pub const NOT_A_PROCEDURE: Code = Code("E0205");
pub const ARGUMENT_COUNT: Code = Code("E0206");
pub const INFINITE_TYPE: Code = Code("E0207");
pub const BOUND_TWICE: Code = Code("E0208");
pub const ESCAPING_TYPE: Code = Code("E0209");
pub const TOO_LARGE: Code = Code("E0210");
pub const NOT_GENERAL: Code = Code("E0211");
pub const NOT_ASSIGNABLE: Code = Code("E0212");
pub const MISSING_CASE: Code = Code("E0213");
pub const NO_SUCH_FIELD: Code = Code("E0214");
pub const UNBOUND_CONSTRUCTOR: Code = Code("E0215");
pub const UNEVEN_ALTERNATIVES: Code = Code("E0216");

pub const UNBOUND_MODULE: Code = Code("E0301");
pub const USED_TOO_EARLY: Code = Code("E0302");
pub const NOT_IMPORTED: Code = Code("E0303");
pub const NO_SUCH_MEMBER: Code = Code("E0304");
pub const PRIVATE_MEMBER: Code = Code("E0305");
pub const MISSING_MEMBER: Code = Code("E0306");
pub const MEMBER_MISMATCH: Code = Code("E0307");
pub const OUT_OF_ORDER: Code = Code("E0308");
pub const NOT_TRANSPARENT: Code = Code("E0309");
pub const PARAMETER_MISMATCH: Code = Code("E0310");
pub const WRONG_KIND_OF_MODULE: Code = Code("E0311");
pub const DECLARED_TWICE: Code = Code("E0312");
pub const CYCLE: Code = Code("E0313");
pub const DUPLICATE_MODULE: Code = Code("E0314");
pub const NOT_IMPLEMENTED: Code = Code("E0315");
pub const CANNOT_SHARE: Code = Code("E0316");
pub const CANNOT_INFER: Code = Code("E0317");
pub const NOTHING_OVERRIDDEN: Code = Code("E0318");

pub const DEFINED_TWICE: Code = Code("W0101");
pub const LOOSE_TYPE: Code = Code("W0102");
pub const UNREACHABLE: Code = Code("W0103");
