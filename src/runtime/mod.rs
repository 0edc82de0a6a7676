//! The Scheme support code in `runtime/`, and the choice of the parts that a program needs.
