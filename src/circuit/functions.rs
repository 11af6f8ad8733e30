//! `count`, `argmax`, `argmin`, `abs` and `div`, written with the other operations.
//!
//! They have no nodes of their own, so every reader of a `claim` line can read their formulas.

use num_integer::Integer;

use super::{Bounds, CircuitBuilder, Node, NodeId, Piecewise, Relation};

/// A dividend with up to so many values has its quotients listed.
const LISTED_DIVIDENDS: u128 = 512;

/// What one `div` counts as against the limit on operations.
pub(crate) const DIVISION_OPERATIONS: usize = LISTED_DIVIDENDS as usize;

/// Which of some values is sought.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Smallest,
    Largest,
}

impl CircuitBuilder {
    /// How many of the `values` equal `wanted`.
    pub fn count(&mut self, wanted: NodeId, values: &[NodeId]) -> NodeId {
        let mut total = None;
        for &value in values {
            // Counting the ones among bits is adding them, which has cheaper protocols.
            let hit = match self.constant(wanted) == Some(1) && self.interval(value) == Bounds::BIT
            {
                true => value,
                false => self.compare(value, Relation::Equal, wanted),
            };
            total = Some(total.map_or(hit, |total| self.add(Node::Add(total, hit))));
        }
        total.unwrap_or_else(|| self.number(0))
    }

    /// The position, from 0, of the first value that is at this end. There must be a value.
    pub fn position(&mut self, end: End, values: &[NodeId]) -> NodeId {
        let (mut leader, mut position) = (values[0], self.number(0));
        for (at, &value) in (1..).zip(&values[1..]) {
            let (relation, next) = match end {
                End::Smallest => (Relation::Less, Piecewise::Min(leader, value)),
                End::Largest => (Relation::Greater, Piecewise::Max(leader, value)),
            };
            let (leads, here) = (self.compare(value, relation, leader), self.number(at));
            let later = Node::Piecewise(Piecewise::If(leads, here, position));
            position = if at == 1 { leads } else { self.add(later) };
            leader = self.add(Node::Piecewise(next));
        }
        position
    }

    /// The size of `x`. A residue is never negative.
    pub fn abs(&mut self, x: NodeId) -> NodeId {
        if self.interval(x).low >= 0 {
            return x;
        }
        let negated = self.add(Node::Neg(x));
        self.add(Node::Piecewise(Piecewise::Max(x, negated)))
    }

    /// `x` divided by a positive number, and rounded down.
    pub fn quotient(&mut self, x: NodeId, divisor: u64) -> NodeId {
        // A value past the limit on whole numbers is refused later.
        let Bounds { low, high } = self.interval(x);
        let [low, high] = [low, high].map(|end| end.clamp(Bounds::WHOLE.low, Bounds::WHOLE.high));
        let divisor = i128::from(divisor);
        let floor = |value| Integer::div_floor(&value, &divisor);
        if divisor == 1 {
            return x;
        } else if high.abs_diff(low) < LISTED_DIVIDENDS {
            let position = self.offset(x, -low);
            return self.lookup(position, (low..=high).map(floor).collect());
        }
        // Long division, one bit of the quotient at a time.
        let least = floor(low);
        let mut rest = self.offset(x, -least * divisor);
        let mut quotient = self.number(least);
        for bit in (0..i128::BITS - (floor(high) - least).leading_zeros()).rev() {
            let (part, weight) = (self.number(divisor << bit), self.number(1 << bit));
            let fits = self.compare(rest, Relation::AtLeast, part);
            let [taken, term] = [part, weight].map(|factor| self.add(Node::Mul(factor, fits)));
            rest = self.add(Node::Sub(rest, taken));
            quotient = self.add(Node::Add(quotient, term));
        }
        quotient
    }

    /// A constant. One past 64 bits is written as a product, which `check` refuses if it is needed.
    fn number(&mut self, value: i128) -> NodeId {
        let size = value.unsigned_abs();
        let mut node = self.add(Node::Const(size as u64));
        if size >> u64::BITS > 0 {
            let [high, half] = [size >> u64::BITS, 1 << 32].map(|it| self.number(it as i128));
            let base = self.add(Node::Mul(half, half));
            let high = self.add(Node::Mul(high, base));
            node = self.add(Node::Add(high, node));
        }
        if value < 0 { self.add(Node::Neg(node)) } else { node }
    }

    fn offset(&mut self, x: NodeId, by: i128) -> NodeId {
        let size = self.number(by.abs());
        match by.signum() {
            0 => x,
            1 => self.add(Node::Add(x, size)),
            _ => self.add(Node::Sub(x, size)),
        }
    }
}
