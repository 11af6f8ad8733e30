//! Texts with the values or the errors that they must give.

mod examples;
mod foreign;
mod formats;
mod language;
mod named_values;
mod netlists;
mod properties;
#[cfg(feature = "cli")]
mod values;
mod whole_numbers;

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

/// Each text gives these values over Z/1009, where its inputs are 3, 5, 7, … in order.
#[track_caller]
fn assert_values(cases: &[(&str, &[i64])]) {
    for (text, expected) in cases {
        let circuit = parse(text, 1009);
        let inputs: Vec<u64> = (3..).step_by(2).take(circuit.inputs().len()).collect();
        let expected: Vec<u64> =
            expected.iter().map(|value| value.rem_euclid(1009) as u64).collect();
        assert_eq!(circuit.values_at(&inputs), expected, "{text}");
    }
}

/// Each text has a warning that contains its cause.
#[track_caller]
fn assert_warned(cases: &[(&str, &str)]) {
    for (text, cause) in cases {
        let warnings = warnings(text);
        assert!(warnings.iter().any(|warning| warning.contains(cause)), "{text}: {warnings:?}");
    }
}
