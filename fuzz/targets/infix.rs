//! Any bytes, as a `.sm` file, are compiled or refused with a message.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let outcome = letstar::emit(&[("fuzz.sm", bytes)]);
    assert!(outcome.output.is_some() || !outcome.messages.is_empty());
});
