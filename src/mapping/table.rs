//! A function of up to six bits, in one word.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use crate::ring::VARIABLE_TABLES;

pub(super) const MOST_VARIABLES: usize = VARIABLE_TABLES.len();

/// Bit i is the value in the case whose variable j is bit j of i.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct BitTable(pub u64);

impl BitTable {
    pub const ZERO: Self = Self(0);

    pub fn variable(at: usize) -> Self {
        Self(VARIABLE_TABLES[at])
    }

    pub fn negated_if(self, is_negated: bool) -> Self {
        if is_negated { !self } else { self }
    }

    pub fn at(self, case: usize) -> bool {
        self.0 >> case & 1 == 1
    }

    pub fn is_constant(self) -> bool {
        self.negated_if(self.at(0)) == Self::ZERO
    }

    /// The function where a variable is 0, and where it is 1.
    pub fn cofactors(self, variable: usize) -> [Self; 2] {
        let (ones, shift) = (Self::variable(variable).0, 1 << variable);
        let (low, high) = (self.0 & !ones, self.0 & ones);
        [Self(low | low << shift), Self(high | high >> shift)]
    }

    /// The inverse of [`Self::cofactors`].
    pub fn of_cofactors(variable: usize, [low, high]: [Self; 2]) -> Self {
        low & !Self::variable(variable) | high & Self::variable(variable)
    }

    pub fn reads(self, variable: usize) -> bool {
        (self.0 ^ self.0 >> (1 << variable)) & !Self::variable(variable).0 != 0
    }

    /// The variables that it depends on.
    pub fn support(self) -> impl Iterator<Item = usize> + Clone {
        (0..MOST_VARIABLES).filter(move |&variable| self.reads(variable))
    }

    /// The same function, with a variable moved to a position that it does not read.
    pub fn moved(self, from: usize, to: usize) -> Self {
        if from == to { self } else { Self::of_cofactors(to, self.cofactors(from)) }
    }
}

impl Not for BitTable {
    type Output = Self;
    fn not(self) -> Self {
        Self(!self.0)
    }
}

impl BitAnd for BitTable {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for BitTable {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitXor for BitTable {
    type Output = Self;
    fn bitxor(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }
}
