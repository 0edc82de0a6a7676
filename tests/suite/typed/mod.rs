//! Tests of `src/typed`.
