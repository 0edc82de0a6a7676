//! The mistakes that learners make, each beside the whole of what letstar says about it.

/// A snapshot test for each named program, which `check` must reject.
macro_rules! mistakes {
    ($file:literal: $($name:ident $program:literal)*) => {$(
        #[test]
        fn $name() {
            let messages = crate::support::rejection($file, $program);
            insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!(messages) });
        }
    )*};
}

mod infix;
mod prefix;
mod scheme;
