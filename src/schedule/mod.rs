//! Order, choice of gadgets and reuse of cards.

mod plan;

pub(crate) use plan::{Operation, Schedule, ValueId, Wire};
