//! Kinds of message about Scheme programs. `docs/messages/scheme.md` explains them.

use crate::diagnostic::Code;
pub use crate::diagnostic::codes::MALFORMED;

pub const STRAY_BRACKET: Code = Code("E0402");
pub const UNBOUND: Code = Code("E0411");
pub const DEFINED_TWICE: Code = Code("E0412");
pub const MISPLACED: Code = Code("E0413");
pub const NOT_A_VALUE: Code = Code("E0414");

pub const UNKNOWN_INTERFACE: Code = Code("E0501");
pub const NOT_IN_INTERFACE: Code = Code("E0502");
pub const NOT_IMPORTED: Code = Code("E0503");
pub const NOT_EXPORTED: Code = Code("E0504");
pub const NOT_DEFINED: Code = Code("E0505");
pub const IMPLEMENTED_TWICE: Code = Code("E0506");
pub const WRONG_KIND: Code = Code("E0507");
pub const ASSIGNED_IMPORT: Code = Code("E0508");
pub const NAME_CLASH: Code = Code("E0509");
pub const ALIAS_CYCLE: Code = Code("E0510");
pub const MACRO_CYCLE: Code = Code("E0511");
pub const OUT_OF_REACH: Code = Code("E0512");
pub const BAD_TYPE: Code = Code("E0513");

pub const NO_RULE: Code = Code("E0601");
pub const BAD_RULE: Code = Code("E0602");
pub const TRANSFORMER_FAILED: Code = Code("E0603");
pub const OVER_BUDGET: Code = Code("E0604");
pub const WRONG_PHASE: Code = Code("E0605");
pub const NOT_CLOSED: Code = Code("E0606");
pub const NOT_EXPOSED: Code = Code("E0607");
pub const SYNTAX_ERROR: Code = Code("E0608");

pub const NO_LIBRARY: Code = Code("E0701");
pub const WRONG_LIBRARY: Code = Code("E0702");
pub const LIBRARY_CYCLE: Code = Code("E0703");
pub const IMPORT_CLASH: Code = Code("E0704");
pub const BAD_EXPORT: Code = Code("E0705");
pub const NOT_IN_LIBRARY: Code = Code("E0706");
pub const NO_CLAUSE: Code = Code("E0707");
pub const UNREADABLE_FILE: Code = Code("E0708");
pub const WRONG_VERSION: Code = Code("E0709");
pub const HOST_SYNTAX: Code = Code("E0710");
pub const NO_CLAUSE_TAKEN: Code = Code("W0701");
pub const RULE_LEFT_OUT: Code = Code("W0601");
pub const NOT_YET_DEFINED: Code = Code("W0403");
pub const EMPTY_CLAUSE: Code = Code("W0402");
