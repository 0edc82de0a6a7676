//! The typed languages: what they accept, what they refuse, and what programs print.

/// Each program has the type, or is refused with the code.
macro_rules! verdicts {
    ($($name:ident: $program:literal => $verdict:literal,)*) => {$(
        #[test]
        fn $name() {
            assert_verdict($program, $verdict);
        }
    )*};
}

mod checking;
mod full_language;
mod programs;
mod running;
mod sealing;
