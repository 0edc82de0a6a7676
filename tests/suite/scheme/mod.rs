//! Tests of `src/scheme`.
