//! The circuits that ship, on every input or very many, against what their comments claim.

use std::fs;
use std::path::Path;

use itertools::Itertools;

use crate::circuit::Circuit;

/// What an example computes, before reduction mod n.
fn claim(name: &str, x: &[i64]) -> Vec<i64> {
    let value = match name {
        "copy" => return vec![x[0], x[0]],
        "auction" => {
            let price = *x.iter().max().unwrap();
            return vec![price, x.iter().position(|&bid| bid == price).unwrap() as i64];
        }
        "election" => (0..3).min_by_key(|c| x.iter().filter(|&vote| vote != c).count()).unwrap(),
        "birth-months" => (!x.iter().all_unique()).into(),
        "add" | "dice" | "vote" | "class-vote" | "assembly-vote" | "ballot" => x.iter().sum(),
        "multiply" => x.iter().product(),
        "majority" => (x.iter().sum::<i64>() >= 2).into(),
        "equality" => (x[0] == x[1]).into(),
        "matchmaking" => (x == [1, 1]).into(),
        "millionaires" => (x[0] > x[1]).into(),
        "rock-paper-scissors" => match x {
            [1, 0] | [2, 1] | [0, 2] => 1,
            [0, 1] | [1, 2] | [2, 0] => 2,
            _ => 0,
        },
        "inner-product" => (0..3).map(|i| x[i] * x[3 + i]).sum(),
        "determinant" => {
            let diagonal = |start: usize, step: usize| {
                (0..3).map(|row| x[3 * row + (start + step * row) % 3]).product::<i64>()
            };
            (0..3).map(|start| diagonal(start, 1) - diagonal(start, 2)).sum()
        }
        "hash" => x[1] * x[0].pow(3) + x[2] * x[0].pow(2) + x[3] * x[0],
        _ => panic!("circuits/{name}.poly needs its claim here"),
    };
    vec![value]
}

#[test]
fn every_example_computes_what_it_claims() {
    let folder = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("circuits")).unwrap();
    let paths = folder
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|end| end == "poly"));
    let paths = paths.collect_vec();
    assert!(paths.len() >= 12);
    for path in paths {
        let (name, text) =
            (path.file_stem().unwrap().to_str().unwrap(), fs::read_to_string(&path).unwrap());
        assert_eq!(super::warnings(&text), [""; 0]);
        let circuit = Circuit::parse(&text, None).unwrap();
        let n = circuit.modulus().get() as i128;
        let ranges = (0..circuit.inputs().len()).map(|input| circuit.range(input));
        let first = ranges.multi_cartesian_product().take(21_000);
        for inputs in first.chain(circuit.sample_inputs(100)) {
            let claimed = claim(name, &inputs.iter().map(|&value| value as i64).collect_vec());
            let expected =
                claimed.iter().map(|&value| i128::from(value).rem_euclid(n) as u64).collect_vec();
            assert_eq!(circuit.values_at(&inputs), expected, "{name} at {inputs:?}");
        }
    }
}
