//! The `.cards` reader. What it accepts must be written and read back with the same steps.

#![no_main]

use polycard::Protocol;

fn written(protocol: &Protocol) -> String {
    let mut text = Vec::new();
    protocol.write_cards(&mut text).expect("memory takes every write");
    String::from_utf8(text).expect("the format is UTF-8")
}

fn steps(text: &str) -> Vec<&str> {
    text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).collect()
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(protocol) = Protocol::parse(text) {
        let first = written(&protocol);
        let again = Protocol::parse(&first).expect("what is written can be read");
        assert_eq!(steps(&first), steps(&written(&again)));
    }
});
