//! Seeded random circuits for tests.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::{Circuit, CircuitBuilder, End, Node, NodeId, Piecewise, Relation};
use crate::ring::Modulus;

/// The seeds of a randomised test. `POLYCARD_SEEDS` sets their number, for a longer search.
pub(crate) fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("POLYCARD_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

impl Circuit {
    /// Up to `inputs` inputs, `operations` of every kind, and up to three outputs.
    pub(crate) fn random(seed: u64, n: u128, inputs: u32, operations: u32) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut builder = CircuitBuilder::new(Modulus::new(n).unwrap());
        let mut nodes: Vec<NodeId> = (0..random.random_range(1..=inputs))
            .map(|at| builder.input(format!("x{at}")))
            .collect();
        for _ in 0..operations {
            // One operand is recent, so that most operations reach an output.
            let a = nodes[nodes.len().saturating_sub(random.random_range(1..3u32) as usize)];
            let b = nodes[random.random_range(0..nodes.len() as u32) as usize];
            let constant = builder.add(Node::Const(random.random()));
            nodes.push(builder.add(match random.random_range(0..12) {
                0..=2 => Node::Add(a, b),
                3 => Node::Sub(b, a),
                4..=7 => Node::Mul(a, b),
                8 => Node::Add(a, constant),
                9 => Node::Mul(constant, a),
                10 => Node::Pow(a, random.random_range(0..9)),
                _ => Node::Neg(a),
            }));
        }
        builder.output("f0", nodes[nodes.len() - 1]);
        for at in 1..random.random_range(1..=3) {
            builder.output(
                format!("f{at}"),
                nodes[random.random_range(0..nodes.len() as u32) as usize],
            );
        }
        builder.finish()
    }

    /// Inputs of up to `widest` values, and every kind of operation and ending.
    pub(crate) fn random_ranged(random: &mut ChaCha8Rng, widest: u64, operations: u32) -> Self {
        use Relation::{AtLeast, AtMost, Equal, Greater, Less, NotEqual};
        let ring = random.random_bool(0.3).then(|| random.random_range(widest + 3..3 * widest + 9));
        let mut builder = CircuitBuilder::new(ring.map(|n| Modulus::new(n.into()).unwrap()));
        let mut nodes: Vec<NodeId> = Vec::new();
        for at in 0..random.random_range(1..=4) {
            let low = random.random_range(0..3u64).saturating_sub(1) * 2;
            let range = low..=low + random.random_range(1..widest);
            nodes.push(match ring.is_some() && random.random_bool(0.3) {
                true => builder.input(format!("x{at}")),
                false => builder.ranged_input(format!("x{at}"), range),
            });
        }
        let zero = builder.add(Node::Const(0));
        for _ in 0..random.random_range(1..=operations) {
            let constant = builder.add(Node::Const(random.random_range(0..widest + 2)));
            let a = nodes[nodes.len().saturating_sub(random.random_range(1..3u32) as usize)];
            let [b, c] = [(); 2].map(|()| match random.random_range(0..=nodes.len() as u32) {
                0 => constant,
                at => nodes[at as usize - 1],
            });
            let relation = [Equal, NotEqual, Less, AtMost, Greater, AtLeast]
                [random.random_range(0..6u32) as usize];
            // A division of wide numbers takes too many operations.
            nodes.push(match random.random_range(0..if widest > 100 { 14 } else { 18 }) {
                0..=2 => builder.add(Node::Add(a, b)),
                3 => builder.add(Node::Sub(b, a)),
                4 | 5 => builder.add(Node::Mul(a, b)),
                6 => builder.add(if random.random() { Node::Pow(a, 2) } else { Node::Neg(a) }),
                7..=9 => builder.compare(a, relation, b),
                10 => builder.add(Node::Piecewise(Piecewise::Min(a, b))),
                11 => builder.add(Node::Piecewise(Piecewise::Max(b, a))),
                12 => builder.add(Node::Piecewise(Piecewise::If(a, b, c))),
                17 => builder.count(c, &[a, b]),
                14 => builder.position(
                    if random.random() { End::Largest } else { End::Smallest },
                    &[a, b, c],
                ),
                15 => builder.abs(a),
                16 => builder.quotient(a, random.random_range(1..5)),
                _ => {
                    let last = builder.add(Node::Const(3));
                    let capped = builder.add(Node::Piecewise(Piecewise::Min(a, last)));
                    let position = builder.add(Node::Piecewise(Piecewise::Max(capped, zero)));
                    builder.lookup(position, (0..4).map(|_| random.random_range(0..5)).collect())
                }
            });
        }
        let (count, committed) = (random.random_range(1..=2), random.random_range(0..=2));
        for at in 0..count {
            let node = nodes[if at == 0 {
                nodes.len() - 1
            } else {
                random.random_range(0..nodes.len() as u32) as usize
            }];
            match at < committed || widest > 100 {
                true => builder.output(format!("f{at}"), node),
                false => builder.reveal(format!("f{at}"), node),
            }
        }
        let circuit = builder.finish();
        let is_modest = |circuit: &Circuit| {
            widest > 100 || circuit.bounds().iter().all(|bounds| bounds.size() < 300)
        };
        match circuit.check().is_ok() && is_modest(&circuit) {
            true => circuit,
            false => Self::random_ranged(random, widest, operations),
        }
    }

    /// The least and the largest inputs, and then seeded random ones.
    pub(crate) fn sample_inputs(&self, count: usize) -> Vec<Vec<u64>> {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let row = |at| {
            let value = |input| match (at, self.range(input)) {
                (0, range) => *range.start(),
                (1, range) => *range.end(),
                (_, range) => random.random_range(range),
            };
            (0..self.input_names.len()).map(value).collect()
        };
        (0..count).map(row).collect()
    }
}
