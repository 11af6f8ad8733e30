//! Proves a dataflow of bits equal to a large netlist, cell by cell.
//!
//! The claim's gates and then the protocol's go into one graph. A new gate is replaced by an
//! earlier one whenever the two are shown equal, so the answers are right if they end up as the
//! claim's own gates. Two gates are shown equal in a *window*: both are written in terms of a few
//! earlier gates, and compared for every value of those. That holds whatever those gates compute.
//! Seeded cases only suggest which gates to compare, and nothing that the compiler says is needed.

use biodivine_lib_bdd::{Bdd, BddVariableSet, op_function};
use itertools::Itertools;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::cases::Verdict;
use super::claim::Claimed;
use super::dataflow::Dataflow;
use crate::circuit::Node;
use crate::ring::VARIABLE_TABLES;

/// A gate's truth table fits one word.
const MOST_OPERANDS: usize = 6;

/// The most gates in a window: where seeded cases leave a doubt that the two are equal, and where
/// they hardly do.
const WINDOW_GATES: [usize; 2] = [32, 512];

/// The most nodes of a decision diagram within a window.
const DIAGRAM_NODES: usize = 1 << 12;

/// Seeded cases leave little doubt about a gate that differs from its usual value in so many.
const TELLING_CASES: u32 = 24;

/// A gate is compared with at most so many others. Where more agree with it in the seeded cases,
/// they are picked from so many gates near it.
const CANDIDATES: usize = 8;
const NEAR_GATES: usize = 512;

/// Each word of seeded cases has inputs that are 1 with odds of one in 2^this, or 0 if it is
/// negative. Uneven odds tell apart the gates of long conjunctions.
const SKEWS: [i32; 8] = [1, 1, 1, 1, 3, -3, 6, -6];

/// A gate of the graph, and whether it is negated.
type Literal = (usize, bool);

const FALSE: Literal = (0, false);

struct Logic {
    operands: SmallVec<[usize; 3]>,
    /// Bit i is its value where operand j is bit j of i. A gate with no operands is given.
    table: u64,
    /// Its values in the seeded cases.
    signature: [u64; SKEWS.len()],
    readers: Vec<usize>,
}

impl Logic {
    fn evaluate(&self, operand: impl Fn(usize) -> u64) -> u64 {
        let words: SmallVec<[u64; MOST_OPERANDS]> =
            self.operands.iter().map(|&at| operand(at)).collect();
        let matches = |case: usize| {
            let literal =
                |(at, word): (usize, &u64)| if case >> at & 1 == 1 { *word } else { !word };
            words.iter().enumerate().map(literal).fold(u64::MAX, |all, word| all & word)
        };
        (0..1 << words.len())
            .filter(|case| self.table >> case & 1 == 1)
            .map(matches)
            .fold(0, |any, own| any | own)
    }

    /// The same in decision diagrams, unless one grows too large.
    fn diagram<'a>(
        &self,
        variables: &BddVariableSet,
        operand: impl Fn(usize) -> &'a Bdd,
    ) -> Option<Bdd> {
        let mut any = variables.mk_false();
        for case in (0..1 << self.operands.len()).filter(|case| self.table >> case & 1 == 1) {
            let mut all = variables.mk_true();
            for (at, &gate) in self.operands.iter().enumerate() {
                let both =
                    if case >> at & 1 == 1 { op_function::and } else { op_function::and_not };
                all = Bdd::binary_op_with_limit(DIAGRAM_NODES, &all, operand(gate), both)?;
            }
            any = Bdd::binary_op_with_limit(DIAGRAM_NODES, &any, &all, op_function::or)?;
        }
        Some(any)
    }

    /// Equal gates and opposite ones have the same.
    fn class(&self) -> [u64; SKEWS.len()] {
        self.signature.map(|word| word ^ (self.signature[0] & 1).wrapping_neg())
    }
}

struct Sweep {
    gates: Vec<Logic>,
    classes: FxHashMap<[u64; SKEWS.len()], Vec<usize>>,
    random: ChaCha8Rng,
}

pub(super) fn compare(graph: &Dataflow, claimed: Option<&Claimed<'_>>) -> Verdict {
    let is_equal = claimed.and_then(|claimed| is_equal(graph, claimed));
    if is_equal == Some(true) { Verdict::Equal } else { Verdict::Unknown }
}

/// `None` if some value is no bit.
fn is_equal(graph: &Dataflow, claimed: &Claimed<'_>) -> Option<bool> {
    let inputs = graph.domains.len();
    let is_plain_bit =
        |input: usize| graph.values[input] as usize == input && graph.largest(input as u32) == 1;
    (0..inputs).all(is_plain_bit).then_some(())?;
    let (gates, classes) = Default::default();
    let mut sweep = Sweep { gates, classes, random: ChaCha8Rng::seed_from_u64(0) };
    sweep.given([0; SKEWS.len()]);
    let mut vertices = (0..inputs).map(|_| sweep.input()).collect_vec();

    let (circuit, mut nodes) = (&*claimed.circuit, Vec::new());
    for (node, is_needed) in circuit.nodes().zip(circuit.needed()) {
        let ids = node.operands().collect_vec();
        let value = |bits: &[u64]| {
            let at =
                |id| ids.iter().zip(bits).find(|own| *own.0 == id).map_or(0, |own| (*own.1).into());
            u64::try_from(circuit.apply(node, at)).ok()
        };
        nodes.push(match node {
            _ if !is_needed => FALSE,
            Node::Input(position) => vertices[claimed.sources[position as usize]],
            _ => sweep.gate(&ids.iter().map(|id| nodes[id.index()]).collect_vec(), value)?,
        });
    }

    let guards = graph.guards.iter().map(|guard| guard.vertex);
    let needed =
        graph.needed(graph.answers.iter().map(|answer| answer.vertex).chain(guards.clone()));
    for vertex in graph.vertices().skip(inputs) {
        let operands = graph.operands(vertex);
        let value = |bits: &[u64]| {
            let bits = bits.iter().zip(operands).map(|(&bit, &own)| bit.min(graph.largest(own)));
            Some(graph.apply(vertex, &bits.collect_vec()))
        };
        vertices.push(match needed[vertex as usize] {
            true => sweep
                .gate(&operands.iter().map(|&at| vertices[at as usize]).collect_vec(), value)?,
            false => FALSE,
        });
    }
    let mut answers = graph.answers.iter().zip_eq(&claimed.answers);
    let are_right = answers.all(|(given, &output)| {
        given.low == 0
            && vertices[given.vertex as usize] == nodes[circuit.output_nodes()[output].index()]
    });
    Some(are_right && { guards }.all(|guard| vertices[guard as usize] == FALSE))
}

impl Sweep {
    fn input(&mut self) -> Literal {
        let signature = SKEWS.map(|skew| {
            let rare = (0..skew.abs()).fold(u64::MAX, |all, _| all & self.random.random::<u64>());
            if skew < 0 { !rare } else { rare }
        });
        self.given(signature)
    }

    fn given(&mut self, signature: [u64; SKEWS.len()]) -> Literal {
        self.gates.push(Logic {
            operands: SmallVec::new(),
            table: 0,
            signature,
            readers: Vec::new(),
        });
        self.keep_last()
    }

    fn keep_last(&mut self) -> Literal {
        let new = self.gates.len() - 1;
        self.classes.entry(self.gates[new].class()).or_default().push(new);
        self.gates[new]
            .operands
            .clone()
            .into_iter()
            .for_each(|at| self.gates[at].readers.push(new));
        (new, false)
    }

    /// What stands for this function of these operands, unless it has too many or is no bit.
    fn gate(
        &mut self,
        literals: &[Literal],
        function: impl Fn(&[u64]) -> Option<u64>,
    ) -> Option<Literal> {
        let operands = literals.iter().map(|own| own.0).filter(|&gate| gate != FALSE.0);
        let operands: SmallVec<[usize; 3]> = operands.sorted().dedup().collect();
        let mut table = 0;
        for case in 0..(operands.len() <= MOST_OPERANDS).then(|| 1u64 << operands.len())? {
            let bit = |&(gate, is_negated): &Literal| {
                operands.iter().position(|&own| own == gate).map_or(0, |at| case >> at & 1)
                    ^ u64::from(is_negated)
            };
            table |= function(&literals.iter().map(bit).collect_vec())
                .filter(|&value| value <= 1)?
                << case;
        }
        match (&operands[..], table) {
            ([], _) => return Some((FALSE.0, table == 1)),
            (&[only], 0b01 | 0b10) => return Some((only, table == 0b01)),
            _ => {}
        }
        let mut logic = Logic { operands, table, signature: [0; SKEWS.len()], readers: Vec::new() };
        logic.signature =
            std::array::from_fn(|word| logic.evaluate(|at| self.gates[at].signature[word]));
        self.gates.push(logic);

        let new = self.gates.len() - 1;
        for old in self.candidates(new) {
            let is_negated = self.gates[old].signature != self.gates[new].signature;
            if self.are_equal(new, (old, is_negated)) {
                self.gates.pop();
                return Some((old, is_negated));
            }
        }
        Some(self.keep_last())
    }

    /// Earlier gates that agree with `new` in the seeded cases, or always differ from it.
    fn candidates(&self, new: usize) -> Vec<usize> {
        let class = self.gates[new].class();
        let members = self.classes.get(&class).map_or(&[][..], Vec::as_slice);
        if members.len() <= CANDIDATES {
            return members.to_vec();
        }
        let (mut near, mut seen, mut next) = (vec![FALSE.0, new], FxHashSet::from_iter([new]), 1);
        while let Some(&gate) = near.get(next).filter(|_| near.len() < NEAR_GATES) {
            let Logic { operands, readers, .. } = &self.gates[gate];
            near.extend(
                operands.iter().chain(readers).take(NEAR_GATES).filter(|&&own| seen.insert(own)),
            );
            next += 1;
        }
        near.into_iter()
            .filter(|&gate| gate != new && self.gates[gate].class() == class)
            .take(CANDIDATES)
            .collect()
    }

    /// Widens a window until the two agree in it. A leaf that only one of them reads cannot help
    /// with that, so those are replaced by their operands first, the latest first.
    fn are_equal(&mut self, new: usize, other: Literal) -> bool {
        let ones: u32 = self.gates[new].signature.iter().map(|word| word.count_ones()).sum();
        let is_likely = ones.min(u64::BITS * SKEWS.len() as u32 - ones) >= TELLING_CASES;
        // Each gate, with one bit for each of the two that reads it.
        let (mut leaves, mut inner, mut next_look) =
            (vec![(other.0, 1u8), (new, 2)], Vec::new(), 0);
        loop {
            let is_gate = |&at: &usize| !self.gates[leaves[at].0].operands.is_empty();
            let next = (0..leaves.len())
                .filter(is_gate)
                .max_by_key(|&at| (leaves[at].1 != 3, leaves[at].0));
            let next = next.filter(|_| inner.len() < WINDOW_GATES[usize::from(is_likely)]);
            if next.is_none() || inner.len() > next_look {
                next_look = inner.len() + inner.len() / 8;
                match self.agree(
                    &leaves.iter().map(|leaf| leaf.0).collect_vec(),
                    &inner,
                    new,
                    other,
                ) {
                    Some(false) if next.is_some() => {}
                    verdict => return verdict == Some(true),
                }
            }
            let Some((gate, sides)) = next.map(|at| leaves.swap_remove(at)) else { return false };
            inner.insert(inner.partition_point(|&own| own < gate), gate);
            for &operand in
                self.gates[gate].operands.iter().filter(|own| inner.binary_search(own).is_err())
            {
                match leaves.iter_mut().find(|leaf| leaf.0 == operand) {
                    Some(leaf) => leaf.1 |= sides,
                    None => leaves.push((operand, sides)),
                }
            }
        }
    }

    /// Whether the two are equal for all values of the `leaves`, given the `inner` gates between,
    /// which are in order. `None` if that is too hard to tell.
    fn agree(
        &mut self,
        leaves: &[usize],
        inner: &[usize],
        new: usize,
        (old, is_negated): Literal,
    ) -> Option<bool> {
        // The leaves that most gates read are tested first, as a multiplexer's control must be.
        let is_few = leaves.len() <= VARIABLE_TABLES.len();
        let read =
            inner.iter().flat_map(|&gate| &self.gates[gate].operands).filter(|_| !is_few).counts();
        let leaves = leaves
            .iter()
            .sorted_by_key(|&leaf| (usize::MAX - read.get(leaf).unwrap_or(&0), leaf))
            .collect_vec();
        let positions: FxHashMap<usize, usize> =
            leaves.iter().copied().chain(inner).copied().zip(0..).collect();

        let word = |(at, leaf): (usize, &&usize)| match **leaf {
            gate if gate == FALSE.0 => 0,
            _ if is_few => VARIABLE_TABLES[at],
            _ => self.random.random(),
        };
        let mut words = leaves.iter().enumerate().map(word).collect_vec();
        for &gate in inner {
            words.push(self.gates[gate].evaluate(|operand| words[positions[&operand]]));
        }
        let (new, old) = (positions[&new], positions[&old]);
        if words[new] ^ words[old] != u64::from(is_negated).wrapping_neg() {
            return Some(false);
        } else if is_few {
            return Some(true);
        }

        let variables = BddVariableSet::new_anonymous(leaves.len() as u16);
        let leaf = |(leaf, variable): (&&usize, _)| {
            if **leaf == FALSE.0 { variables.mk_false() } else { variables.mk_var(variable) }
        };
        let mut diagrams = leaves.iter().zip(variables.variables()).map(leaf).collect_vec();
        for &gate in inner {
            diagrams.push(
                self.gates[gate].diagram(&variables, |operand| &diagrams[positions[&operand]])?,
            );
        }
        let difference = diagrams[new].xor(&diagrams[old]);
        Some(if is_negated { difference.is_true() } else { difference.is_false() })
    }
}
