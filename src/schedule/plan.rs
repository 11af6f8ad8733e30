//! The optimised circuit in the order of play, with a gadget chosen for each operation.

use std::sync::Arc;

use crate::optimize::{ValueId, Wire};
use crate::protocol::{Form, Gadget};

/// One call of a gadget, which uses up its operands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Operation<'a> {
    pub gadget: &'a Arc<Gadget>,
    pub operands: &'a [Wire],
    /// The gadget's results are this value and those after it.
    pub first_result: ValueId,
}

/// Operations in order. Each value is read at most once, by an operation or an output; one that
/// is never read is dead from the start. The protocol's main routine has one call an operation.
///
/// Part `j` of input `i` is value `i * parts.len() + j`; the operations' results follow, in order.
#[derive(Clone, Debug)]
pub(crate) struct Schedule {
    /// The pieces of a commitment that are worked on apart, left to right: the residues under
    /// `crt` at level `best`, and otherwise the whole commitment.
    pub parts: Vec<Form>,
    pub inputs: usize,
    pub gadgets: Vec<Arc<Gadget>>,
    /// Each operation's position in `gadgets`.
    pub calls: Vec<u32>,
    /// The operands of all operations, one after another.
    pub operands: Vec<Wire>,
    /// Part `j` of output `i` is at `i * parts.len() + j`.
    pub outputs: Vec<Wire>,
}

impl Schedule {
    /// For each value, whether an operation or an output reads it.
    pub fn values_read(&self) -> Vec<bool> {
        let results: usize =
            self.operations().map(|operation| operation.gadget.results.len()).sum();
        let mut read = vec![false; self.inputs * self.parts.len() + results];
        self.operands.iter().chain(&self.outputs).for_each(|wire| read[wire.value as usize] = true);
        read
    }

    pub fn operations(&self) -> impl ExactSizeIterator<Item = Operation<'_>> {
        let mut operands = self.operands.as_slice();
        let mut next_value = (self.inputs * self.parts.len()) as ValueId;
        self.calls.iter().map(move |&call| {
            let gadget = &self.gadgets[call as usize];
            let (own, later) = operands.split_at(gadget.operands.len());
            operands = later;
            let first_result = next_value;
            next_value += gadget.results.len() as ValueId;
            Operation { gadget, operands: own, first_result }
        })
    }
}
