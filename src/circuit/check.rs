//! Refuses circuits whose values do not fit: in their ring, in 64 bits, in a `lookup`, or on cards.

use itertools::Itertools;

use super::bounds::{Bounds, Ranging};
use super::{Circuit, Node, NodeId, Piecewise};
use crate::error::ErrorKind;

/// Why a constant is refused in whole numbers.
pub(crate) const PAST_THE_LIMIT: &str =
    "this number is past the limit on whole numbers, 2^64 - 1; give a modulus";

/// The part of a circuit that is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Input(usize),
    Node(NodeId),
    Output(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Misfit {
    pub place: Place,
    pub kind: ErrorKind,
    pub cause: String,
}

impl Circuit {
    /// What every circuit must pass before it is evaluated or compiled.
    pub(crate) fn check(&self) -> Result<(), Misfit> {
        if self.is_polynomial() && self.naming.answers.is_empty() {
            return Ok(());
        }
        let misfit = |place, cause| Err(Misfit { place, kind: ErrorKind::Input, cause });
        for input in 0..self.input_names.len() {
            if let Some(cause) = self.range_fault(input) {
                return misfit(Place::Input(input), cause);
            }
        }
        let mut ranging = self.ranging();
        let mut short_lookups = Vec::new();
        for (id, _) in self.graph.node_indices().zip(self.needed()).filter(|(_, needed)| *needed) {
            if !Bounds::WHOLE.covers(ranging.bounds[id.index()]) {
                let listing = ranging.listings[id.index()].as_ref();
                let cause = match listing.is_some_and(|listing| listing.inputs.is_empty()) {
                    true => PAST_THE_LIMIT,
                    false => {
                        "this value can reach 2^64, the limit on whole numbers; narrow the inputs' \
                         ranges, or give a modulus"
                    }
                };
                let (place, kind) = (Place::Node(id), ErrorKind::Limit);
                return Err(Misfit { place, kind, cause: cause.to_owned() });
            }
            if let Node::Piecewise(Piecewise::Lookup(x, list)) = self.node(id)
                && !self.positions(list).covers(ranging.bounds[x.index()])
            {
                short_lookups.push((id, self.positions(list)));
            }
        }
        self.check_guards(&short_lookups)?;
        for (output, (name, &id)) in self.output_names.iter().zip(&self.output_nodes).enumerate() {
            if let Some(cause) = self.naming_fault(name, id, &mut ranging) {
                return misfit(Place::Output(output), cause);
            } else if let Some(outside) = ranging.outside(id, Bounds::NOT_NEGATIVE) {
                let cause = format!(
                    "the output {name} {outside}, and cards hold no negative number; add {}, take \
                     max(…, 0), or give a modulus",
                    -ranging.bounds[id.index()].low
                );
                return misfit(Place::Output(output), cause);
            }
        }
        self.bounds.get_or_init(|| ranging.bounds);
        Ok(())
    }

    /// These lookups have only these positions, and must not be used at any other.
    fn check_guards(&self, lookups: &[(NodeId, Bounds)]) -> Result<(), Misfit> {
        if lookups.is_empty() {
            return Ok(());
        }
        let used = self.used_positions(&lookups.iter().map(|&(id, _)| id).collect_vec());
        let mut ranging = Ranging::of(&used);
        for (&(id, positions), &position) in lookups.iter().zip(used.output_nodes()) {
            let outside = match positions.high {
                ..0 => Some("has none to take".to_owned()),
                _ => ranging.outside(position, positions).map(|outside| outside.to_string()),
            };
            if let Some(outside) = outside {
                let cause = format!(
                    "this lookup has entries for positions 0 to {}, but the position {outside}; \
                     give an entry for each value, shift the position to start at 0, or guard the \
                     lookup with if",
                    positions.high
                );
                return Err(Misfit { place: Place::Node(id), kind: ErrorKind::Input, cause });
            }
        }
        Ok(())
    }

    /// Why an output's names do not fit its values, if it has names and they do not.
    fn naming_fault(&self, name: &str, id: NodeId, ranging: &mut Ranging<'_>) -> Option<String> {
        let names = self.naming.answers.get(name)?;
        let high = names.all().len() as i128 - 1;
        if let Some(ring) = self.ring.filter(|ring| high > ring.largest().into()) {
            return Some(format!(
                "the names {names} of {name} are more than the values of Z/{ring}"
            ));
        }
        let outside = ranging.outside(id, Bounds { low: 0, high })?;
        let other_way = match self.node(id) {
            Node::Piecewise(Piecewise::Max(..)) => ", or use argmax to tell which is the largest",
            Node::Piecewise(Piecewise::Min(..)) => ", or use argmin to tell which is the smallest",
            _ => "",
        };
        Some(format!(
            "the output {name} {outside}, but {names} names only the values 0 to {high}; give each \
             value a name, from 0 up{other_way}"
        ))
    }

    fn range_fault(&self, input: usize) -> Option<String> {
        let (name, (low, high)) = (&self.input_names[input], self.range(input).into_inner());
        match self.ring {
            None if !self.is_ranged(input) => Some(format!(
                "with no modulus every input needs a range, and {name} has none; write `input \
                 {name} in 0..9`, or give a modulus with -n or a `modulus` line"
            )),
            _ if low >= high => Some(format!(
                "the range {low}..{high} of {name} must have two values or more, the lower first"
            )),
            Some(ring) if high > ring.largest() => Some(format!(
                "the range {low}..{high} of {name} does not fit Z/{ring}, whose values end at {}",
                ring.largest()
            )),
            _ => None,
        }
    }
}
