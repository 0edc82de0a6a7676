//! Tests of `src/emit`.
