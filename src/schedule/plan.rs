//! The optimised circuit in the order of play, with a gadget chosen for each operation.

use std::sync::Arc;

use crate::protocol::{Form, Gadget};

/// One commitment in a schedule. Part `j` of input `i` is value `i * parts.len() + j`; the results
/// of the operations follow, in order.
pub(crate) type ValueId = u32;

/// `scale·value + offset`, with `scale` a unit. It is a public rearrangement of a one-hot row, so
/// it takes no step. Values of several rows are only ever wired with scale 1 and offset 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Wire {
    pub value: ValueId,
    pub scale: u32,
    pub offset: u32,
}

impl Wire {
    pub const fn plain(value: ValueId) -> Self {
        Self { value, scale: 1, offset: 0 }
    }
}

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
