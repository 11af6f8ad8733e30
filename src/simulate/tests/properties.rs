//! Seeded property tests.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::circuit::Circuit;
use crate::compile::{Level, Objective, Options, compile};
use crate::protocol::Scheme;

fn cases(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// A modulus, with a scheme and a level that take it.
fn setting() -> impl Strategy<Value = (u128, Scheme, Level)> {
    let (schemes, levels) = (select(&Scheme::ALL), select(&Level::ALL));
    let wide =
        prop_oneof![33..1u128 << 17, 1u128 << 17..1 << 64, Just(1 << 64), Just((1 << 61) - 1)];
    prop_oneof![
        6 => (2..=12u128, schemes.clone(), levels.clone()),
        2 => (13..=40u128, select(&[Scheme::Onehot, Scheme::Crt]), levels),
        2 => (13..=100u128, schemes, Just(Level::Best)),
        1 => (wide, Just(Scheme::Binary), Just(Level::Best)),
    ]
}

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn cards_agree_with_arithmetic_and_counts_with_the_report(
        (n, scheme, level) in setting(),
        minimize in select(&[Objective::Cards, Objective::Shuffles]),
        operations in 0..12u32,
        seed: u64,
    ) {
        let (operations, runs) = if n > 100 { (operations % 4, 2) } else { (operations, 40) };
        let circuit = Circuit::random(seed, n, 4, operations);
        let (scheme, minimize) = (Some(scheme), Some(minimize));
        let compiled = compile(&circuit, &Options { scheme, level, minimize, ..Options::default() })?;
        for player in players() {
            let simulator = Player { seed, ..player }.simulator(compiled.protocol());
            let totals = simulator.stream(simulator.random_rows(runs), |batch| {
                for (inputs, answers) in batch.rows() {
                    assert_eq!(answers, circuit.values_at(inputs), "{inputs:?} {player:?}");
                }
                Ok(())
            })?;
            prop_assert_eq!((totals.runs, totals.cost), (runs, Some(compiled.cost())));
        }
    }

    /// The engines count the clubs that leave the table in different ways.
    #[test]
    fn engines_agree_on_any_cards_that_are_discarded(
        order in Just((0..12).collect_vec()).prop_shuffle(),
        discarded in 1..=12usize,
        placed in "[CH]{1,8}",
        deck in [4..10u64, 8..14u64],
    ) {
        let mut steps = (0..4).map(|at| format!("input x{at} onehot {}\n", slots(3 * at..3 * at + 3))).join("");
        let fresh = order[..discarded].iter().copied().chain(12..).take(placed.len()).join(" ");
        steps += &format!("discard {}\nplace {fresh} : {placed}", order[..discarded].iter().join(" "));
        prop_assume!(deck[0] + deck[1] >= (12 + placed.len().saturating_sub(discarded)) as u64);
        let protocol = protocol(3, deck, &steps);
        let outcomes = players().map(|player| player.play_all(&protocol)).collect_vec();
        prop_assert!(outcomes.iter().all_equal(), "{outcomes:?}");
    }
}

#[test]
fn a_trial_counts_wrong_answers_and_keeps_the_first() {
    let circuit = |text| Circuit::parse(text, Some(crate::Modulus::TWO)).unwrap();
    let sum = compile(&circuit("a + b"), &Options::default()).unwrap();
    for player in players() {
        let simulator = Player { threads: 2, ..player }.simulator(sum.protocol());
        assert_eq!(simulator.try_against(&circuit("a - b"), 999).unwrap().mismatches, 0);
        assert_eq!(simulator.try_against(&circuit("a + b + 1"), 999).unwrap().mismatches, 999);
        let trial = simulator.try_against(&circuit("a + b + a*b"), 999).unwrap();
        let first = trial.first_mismatch.unwrap();
        assert_eq!((first.inputs, first.answers, first.expected), (vec![1, 1], vec![0], vec![1]));
        assert!((200..300).contains(&trial.mismatches));
    }
}
