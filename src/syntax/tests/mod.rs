//! Texts with the values or the errors that they must give.

mod examples;
mod formats;
mod language;
mod properties;
mod values;

use super::Document;
use crate::circuit::Circuit;
use crate::ring::Modulus;

fn ring(n: u128) -> Modulus {
    Modulus::new(n).unwrap()
}

#[track_caller]
fn parse(text: &str, n: u128) -> Circuit {
    Circuit::parse(text, Some(ring(n))).unwrap_or_else(|error| panic!("{text:.200}\n{error}"))
}

/// Each text, over Z/1009, has a refusal that contains its cause.
#[track_caller]
fn assert_refused(cases: &[(&str, &str)]) {
    let faults =
        cases.iter().filter_map(|(text, cause)| match Circuit::parse(text, Some(ring(1009))) {
            Err(error) if error.to_string().contains(cause) => None,
            Err(error) => Some(format!("{text:?} should say {cause:?}, but says {error}\n")),
            Ok(_) => Some(format!("{text:?} is accepted\n")),
        });
    let faults: String = faults.collect();
    assert!(faults.is_empty(), "{faults}");
}

fn warnings(text: &str) -> Vec<String> {
    Document::read(text.into(), None, None).unwrap().warnings().collect()
}
