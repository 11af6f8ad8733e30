//! Settles what intervals leave in doubt: whether a node can leave the values that it may take.

use std::collections::BTreeSet;
use std::fmt;

use itertools::Itertools;

use super::bounds::{Bounds, Extreme, Ranging};
use super::{Circuit, Node, NodeId, diagrams, linear};

/// A value that a node should not take. It prints as "is -3 for a=0, b=3".
pub(crate) struct Outside {
    value: i128,
    /// Inputs that give it, such as `a=0`. `None` if it is only a bound.
    settings: Option<Vec<String>>,
}

impl fmt::Display for Outside {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SETTINGS_SHOWN: usize = 12;
        let value = match self.value {
            i128::MAX => "2^127 or more".to_owned(),
            value if value <= -i128::MAX => "-2^127 or less".to_owned(),
            value => value.to_string(),
        };
        match self.settings.as_deref() {
            None => write!(f, "can be {value}, as far as the ranges of its parts show"),
            Some([]) => write!(f, "is {value}"),
            Some(all) if all.len() > SETTINGS_SHOWN => write!(f, "can be {value}"),
            Some(all) => write!(f, "is {value} for {}", all.join(", ")),
        }
    }
}

impl Ranging<'_> {
    /// How the node leaves `allowed`, unless it never does. This may narrow its bounds.
    pub fn outside(&mut self, id: NodeId, allowed: Bounds) -> Option<Outside> {
        self.settle(id, allowed);
        let Bounds { low, high } = self.bounds[id.index()];
        let value = [low, high].into_iter().find(|&end| !allowed.has(end))?;
        let inputs = match &self.listings[id.index()] {
            Some(listing) => listing.case_of(value, self.circuit),
            None => self.extremes.get(&id).and_then(|extremes| {
                extremes.iter().find(|extreme| extreme.value == value)?.inputs.clone()
            }),
        };
        let setting = |(input, value): (usize, u64)| {
            let name = &self.circuit.inputs()[input];
            format!("{name}={}", self.circuit.naming.of_input(name).show(value))
        };
        Some(Outside { value, settings: inputs.map(|all| all.into_iter().map(setting).collect()) })
    }

    /// If the node's bounds pass `allowed`, makes them exact, or as narrow as the work allows.
    pub(super) fn settle(&mut self, id: NodeId, allowed: Bounds) {
        for method in [linear::extremes, diagrams::extremes, enumerated] {
            let is_certain = |ends: &[Extreme; 2]| ends.iter().all(|end| end.inputs.is_some());
            let known = self.bounds[id.index()];
            if allowed.covers(known)
                || self.listings[id.index()].is_some()
                || self.extremes.get(&id).is_some_and(is_certain)
            {
                return;
            }
            // Each method leaves half of the work to those that follow it.
            let kept = self.work / 2;
            self.work -= kept;
            if let Some(found) = method(self.circuit, &self.bounds, id, &mut self.work) {
                let (low, high) = (known.low.max(found[0].value), known.high.min(found[1].value));
                self.bounds[id.index()] = Bounds { low, high };
                self.extremes.insert(id, found);
            }
            self.work += kept;
        }
    }
}

impl Circuit {
    /// The node and all that it depends on, operands first, but nothing below a leaf.
    pub(super) fn cone(
        &self,
        root: NodeId,
        is_leaf: impl Fn(NodeId) -> bool,
        work: &mut u64,
    ) -> Option<Vec<NodeId>> {
        /// What a visit costs, in steps of plain evaluation.
        const WORK_A_VISIT: u64 = 32;
        let (mut cone, mut waiting) = (Vec::new(), BTreeSet::from([root]));
        while let Some(id) = waiting.pop_last() {
            *work = work.checked_sub(WORK_A_VISIT)?;
            cone.push(id);
            waiting.extend(self.node(id).operands().filter(|_| !is_leaf(id)));
        }
        cone.reverse();
        Some(cone)
    }
}

/// The least and the most of a node over every case, if the work suffices.
fn enumerated(
    circuit: &Circuit,
    _: &[Bounds],
    root: NodeId,
    work: &mut u64,
) -> Option<[Extreme; 2]> {
    let cone = circuit.cone(root, |_| false, work)?;
    let position = |&id: &NodeId| match circuit.node(id) {
        Node::Input(position) => Some((id, position as usize)),
        _ => None,
    };
    let inputs = cone.iter().filter_map(position).collect_vec();
    let steps = inputs.iter().map(|&(_, input)| circuit.range_size(input));
    let steps = steps.fold(cone.len() as u128, u128::saturating_mul);
    *work = work.checked_sub(u64::try_from(steps).ok()?.checked_add(root.index() as u64)?)?;

    let ranges = inputs.iter().map(|&(_, input)| circuit.range(input)).collect_vec();
    let mut case = ranges.iter().map(|range| *range.start()).collect_vec();
    let operations = cone.into_iter().filter(|&id| !circuit.node(id).is_input()).collect_vec();
    let mut values = vec![0; root.index() + 1];
    let mut ends = [(i128::MAX, case.clone()), (i128::MIN, case.clone())];
    loop {
        inputs.iter().zip(&case).for_each(|((id, _), &value)| values[id.index()] = value.into());
        for &id in &operations {
            values[id.index()] = circuit.apply(circuit.node(id), |id| values[id.index()]);
        }
        let value = values[root.index()];
        for (end, is_past) in [value < ends[0].0, value > ends[1].0].into_iter().enumerate() {
            if is_past {
                ends[end].0 = value;
                ends[end].1.clone_from(&case);
            }
        }
        let Some(next) = (0..case.len()).rfind(|&at| case[at] < *ranges[at].end()) else { break };
        case[next] += 1;
        (next + 1..case.len()).for_each(|at| case[at] = *ranges[at].start());
    }
    Some(ends.map(|(value, case)| Extreme {
        value,
        inputs: Some(inputs.iter().map(|&(_, input)| input).zip(case).collect()),
    }))
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::rngs::ChaCha8Rng;

    use super::*;
    use crate::circuit::random::seeds;

    /// The nodes are listed on all their cases, so their bounds are exact. The methods are given
    /// wider ones.
    #[test]
    fn each_method_finds_the_extremes_that_a_listing_has() {
        let mut certain = [0, 0];
        for seed in seeds(150) {
            let circuit = Circuit::random_ranged(&mut ChaCha8Rng::seed_from_u64(seed), 12, 8);
            let Ranging { bounds, listings, .. } = Ranging::of(&circuit);
            let widened = |(node, &Bounds { low, high }): (Node, _)| match node {
                Node::Input(_) | Node::Const(_) => Bounds { low, high },
                _ => Bounds { low: low - i128::from(circuit.ring.is_none()), high: high + 1 },
            };
            let wider = circuit.nodes().zip(&bounds).map(widened).collect_vec();
            for id in circuit.graph.node_indices().filter(|id| listings[id.index()].is_some()) {
                if let Some([low, high]) = linear::extremes(&circuit, &wider, id, &mut { u64::MAX })
                {
                    let found = Bounds { low: low.value, high: high.value };
                    assert!(found.covers(bounds[id.index()]), "seed {seed}");
                }
                for (at, method) in [diagrams::extremes, enumerated].into_iter().enumerate() {
                    let ends = method(&circuit, &wider, id, &mut { u64::MAX }).unwrap();
                    let found = Bounds { low: ends[0].value, high: ends[1].value };
                    assert!(found.covers(bounds[id.index()]), "seed {seed}");
                    for Extreme { value, inputs } in ends {
                        let Some(inputs) = inputs else { continue };
                        let mut case = circuit.sample_inputs(1).remove(0);
                        inputs.into_iter().for_each(|(input, value)| case[input] = value);
                        assert_eq!(circuit.node_values(&case)[id.index()], value, "seed {seed}");
                        assert!(bounds[id.index()].has(value), "seed {seed}");
                        certain[at] += 1;
                    }
                }
            }
        }
        assert!(certain[0] * 2 > certain[1], "{certain:?}");
    }
}
