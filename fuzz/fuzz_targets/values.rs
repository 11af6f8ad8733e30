//! `--set` and CSV files.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| polycard::internals::fuzzing::values(bytes));
