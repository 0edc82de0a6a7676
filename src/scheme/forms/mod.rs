//! Takes apart the built-in forms that need no expansion: definitions, record types and `cond-expand`.

pub mod cond_expand;
pub mod definition;
pub mod enumeration;
pub mod problems;
pub mod r6rs_record;
pub mod record;
pub mod suspects;
pub mod values;
