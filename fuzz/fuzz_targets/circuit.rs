//! The text decoder, the modulus, and every circuit format.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| polycard::internals::fuzzing::circuit(bytes));
