//! Gadgets on bits that branch or loop, kept as the `.cards` files that the search wrote.
//!
//! `branching/find.sh` has the command that finds each again. Only `--loops` offers them.

use std::sync::{Arc, OnceLock};

use itertools::{Itertools, iproduct};
use num_rational::Ratio;

use super::draft::{Draft, Row, Task};
use crate::protocol::{Action, Form, Gadget, Holding, Label, Permutation, Protocol};
use crate::protocol::{Routine, Slot, TruthTable};

struct KeptFile {
    name: &'static str,
    bits: usize,
    /// Whether so many ones among the operands make the result 1.
    holds: fn(u64) -> bool,
    /// The expected shuffles, as a fraction. Without a loop, every run takes that many. Only the
    /// verifier can work them out, and gadgets do not call it, so a test holds these to its count.
    expected: (i64, i64),
    has_loop: bool,
    text: &'static str,
}

const FILES: [KeptFile; 3] = [
    KeptFile {
        name: "five-card AND",
        bits: 2,
        holds: |ones| ones == 2,
        expected: (13, 3),
        has_loop: true,
        text: include_str!("branching/and.cards"),
    },
    KeptFile {
        name: "six-card AND of three",
        bits: 3,
        holds: |ones| ones == 3,
        expected: (4, 1),
        has_loop: false,
        text: include_str!("branching/and-of-three.cards"),
    },
    KeptFile {
        name: "six-card majority",
        bits: 3,
        holds: |ones| ones >= 2,
        expected: (3, 1),
        has_loop: false,
        text: include_str!("branching/majority.cards"),
    },
];

/// For the task of a product of two bits that keeps neither.
pub(super) fn product(task: &Task) -> Arc<Gadget> {
    renamed(task.draft(FILES[0].name), 0, 0, false)
}

/// The gadget for a table that is one of the kept functions, but for negations.
pub(super) fn for_table(truth: &Arc<TruthTable>) -> Option<Arc<Gadget>> {
    let (bits, bit) = (truth.operands.len(), Form::row(2));
    if truth.results != [bit.clone()] || truth.operands.iter().any(|form| *form != bit) {
        return None;
    }
    let files = FILES.iter().enumerate().filter(|(_, file)| file.bits == bits);
    let negations = |(at, file): (usize, &'static KeptFile)| {
        iproduct!(0..1 << file.bits, [false, true]).map(move |negations| (at, file, negations))
    };
    let (at, file, (flips, is_negated)) =
        files.flat_map(negations).find(|(_, file, (flips, is_negated))| {
            (0..truth.cases()).all(|case| {
                let ones = truth
                    .operands_at(case)
                    .into_iter()
                    .zip(0..)
                    .map(|(x, at)| x ^ (flips >> at & 1));
                truth.results_at(case)[0] == u64::from((file.holds)(ones.sum()) != *is_negated)
            })
        })?;
    Some(renamed(Draft::of_truth(file.name, truth), at, flips, is_negated))
}

/// Calls a file's steps with the operands in the set `flips` negated, and perhaps the result.
fn renamed(draft: Draft, file: usize, flips: u64, is_negated: bool) -> Arc<Gadget> {
    static READ: [OnceLock<Arc<Gadget>>; FILES.len()] = [const { OnceLock::new() }; FILES.len()];
    let steps = READ[file].get_or_init(|| read(&FILES[file]));
    let read_as =
        |bit: &Row, is_negated| if is_negated { vec![bit[1], bit[0]] } else { bit.clone() };
    draft.write(|emitter, operands| {
        let operands = operands.iter().zip(0..).map(|(bit, at)| read_as(bit, flips >> at & 1 == 1));
        let operands = operands.collect_vec();
        let results = emitter.call(steps, &operands.iter().map(Vec::as_slice).collect_vec());
        vec![read_as(&results[0], is_negated)]
    })
}

/// A file's steps as a part with no claim. A file leaves its answer in other slots on each path,
/// and a gadget may not, so each `output` becomes a `move` to the first two slots.
fn read(file: &KeptFile) -> Arc<Gadget> {
    let protocol = Protocol::parse(file.text).expect("a kept gadget is a .cards file");
    let peak = protocol.deck.cards();
    let bit = |slots: &[Slot]| Holding::new(Form::row(2), slots.to_vec());
    let (mut body, mut operands, mut positions) = (Routine::default(), Vec::new(), Vec::new());
    for step in (0..).map_while(|position| protocol.step_at(position)) {
        positions.push(body.instructions().len());
        match step.action {
            Action::Input(..) => operands.push(bit(step.slots)),
            Action::Output(..) if step.slots == [0, 1] => {}
            Action::Output(..) => {
                let (slots, permutation) = to_the_front(step.slots[0], step.slots[1]);
                body.push(Action::Move(&Arc::new(permutation)), &slots);
            }
            action => body.push(action, step.slots),
        }
    }
    body.expect_shuffles(Ratio::new(file.expected.0, file.expected.1), file.has_loop);
    let moved = |label: &Label| Label { position: positions[label.position], ..label.clone() };
    Arc::new(Gadget {
        name: file.name.into(),
        names: Vec::new(),
        operands,
        results: vec![bit(&[0, 1])],
        claims: Vec::new(),
        dead: (2..peak.total() as Slot).collect(),
        dead_cards: peak - Form::row(2).cards(),
        peak,
        width: peak.total() as u32,
        body,
        labels: protocol.labels.iter().map(moved).collect(),
        captions: Vec::new(),
        lines: Vec::new(),
    })
}

/// The move that brings the cards in these two slots to slots 0 and 1.
fn to_the_front(first: Slot, second: Slot) -> (Vec<Slot>, Permutation) {
    let cycles = match (first, second) {
        (1, 0) => vec![vec![0, 1]],
        (_, 0) => vec![vec![first, 0, 1]],
        (1, _) => vec![vec![second, 1, 0]],
        _ => {
            [[first, 0], [second, 1]].iter().filter(|two| two[0] != two[1]).map(Vec::from).collect()
        }
    };
    let mut positions = 0..;
    let numbered = cycles.iter().map(|cycle| positions.by_ref().take(cycle.len()).collect());
    (cycles.concat(), Permutation { cycles: numbered.collect() })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::verify::{GadgetProof, prove_gadget, verify_protocol};

    #[test]
    fn each_takes_the_shuffles_that_it_is_priced_at() {
        for file in &FILES {
            let runtime = verify_protocol(&read(file).protocol(), None).unwrap().runtime;
            let expected = Ratio::new(file.expected.0, file.expected.1);
            assert_eq!(runtime.expected(), Some(expected.to_string()), "{}", file.name);
            assert_eq!(runtime.finite(), Some(!file.has_loop), "{}", file.name);
            assert_eq!(runtime.shuffles(), read(file).shuffles(), "{}", file.name);
        }
    }

    #[test]
    fn each_is_proved_with_any_negations() {
        let mut served = 0;
        for (bits, column) in
            [2, 3].into_iter().flat_map(|bits| iproduct!([bits], 0..1u64 << (1 << bits)))
        {
            let truth = TruthTable::new(vec![Form::row(2); bits], vec![Form::row(2)], |x| {
                vec![column >> x.iter().fold(0, |case, x| 2 * case + x) & 1]
            });
            if let Some(gadget) = for_table(&Arc::new(truth)) {
                assert_eq!(prove_gadget(&gadget).unwrap(), GadgetProof::Enumerated);
                served += 1;
            }
        }
        assert_eq!(served, 8 + 16 + 8);
    }
}
