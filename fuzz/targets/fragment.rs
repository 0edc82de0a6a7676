//! Any bytes, as a `.lso` file, are loaded or refused with a message.

#![no_main]

use sha2::{Digest, Sha256};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The checksum would stop every mutation at the door, so a right one is put after the bytes.
    let digest: String = Sha256::digest(bytes)[..16].iter().map(|it| format!("{it:02x}")).collect();
    let sealed = [bytes, format!("(checksum \"{digest}\")\n").as_bytes()].concat();
    for bytes in [bytes, &sealed] {
        let outcome = letstar::emit(&[("fuzz.lso", bytes)]);
        assert!(outcome.output.is_some() || !outcome.messages.is_empty());
    }
});
