//! What every format is read into: postfix code that does not depend on the modulus.

use std::ops::RangeInclusive;

use num_traits::ToPrimitive;
use rustc_hash::{FxHashMap, FxHashSet};

use super::fault::{Fault, Parsed};
use super::numeral::Numeral;
use super::operator::Operator;
use super::whole::{Whole, Wholes};
use crate::circuit::{DIVISION_OPERATIONS, End, Word};
use crate::ring::Modulus;
use crate::words::Naming;

/// The most operations in one text. A circuit takes about 100 bytes for each.
pub(crate) const OPERATIONS: usize = 10_000_000;

/// The most inputs, outputs and definitions in one text, each.
pub(crate) const NAMES: usize = 1 << 22;

/// Each warning costs a pass over the text to find its line, and people read only the first few.
const WARNINGS: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Op {
    /// Pushes the input at this position.
    Input(u32),
    /// Pushes what the `Store` of this number took.
    Load(u32),
    Small(u32),
    /// Pushes the numeral of this number.
    Large(u32),
    Negate,
    /// From here until the matching `Power`, numbers are whole and not ring values.
    BeginExponent,
    Apply(Operator),
    If,
    /// Requires the last value to be a constant.
    Entry,
    /// Takes a position and this many entries.
    Lookup(u32),
    /// Takes the value that is sought and this many others.
    Count(u32),
    /// Takes this many values.
    Position(End, u32),
    Abs,
    /// `div`.
    Quotient,
    Store,
}

#[derive(Default)]
pub(super) struct Program {
    pub modulus: Option<Modulus>,
    /// Whether the circuit means nothing over any modulus but 2.
    pub boolean: bool,
    pub inputs: Vec<String>,
    /// Where each input is declared, or else first used. Empty for logic gates.
    pub input_places: Vec<u32>,
    /// By the input's position.
    pub ranges: FxHashMap<usize, RangeInclusive<u64>>,
    /// Each with the number of its `Store`.
    pub outputs: Vec<(String, u32)>,
    /// The `Store`s of the outputs that are public.
    pub revealed: FxHashSet<u32>,
    /// The first definitions, each with the number of its `Store`.
    pub definitions: Vec<(String, u32)>,
    /// The ways in which a name was written, if any is not the name itself.
    pub spellings: FxHashMap<String, Vec<String>>,
    pub naming: Naming,
    pub input_words: Vec<Word>,
    pub output_words: Vec<Word>,
    pub warnings: Vec<Fault>,
    /// Each op with its offset in the text, which the limit on file size keeps within 32 bits.
    pub code: Vec<(Op, u32)>,
    pub numerals: Vec<Numeral<'static>>,
    operations: usize,
    stores: u32,
}

impl Program {
    /// An empty program over Z/2, for a format of logic gates.
    pub fn of_bits() -> Self {
        Self { boolean: true, modulus: Some(Modulus::TWO), ..Self::default() }
    }

    pub fn state_modulus(&mut self, modulus: Modulus, at: usize) -> Parsed<()> {
        match self.modulus.replace(modulus) {
            Some(earlier) if earlier != modulus => Err(Fault::new(
                at,
                format!("the modulus is already {earlier}; a circuit has only one"),
            )),
            _ => Ok(()),
        }
    }

    pub fn push(&mut self, op: Op, at: usize) -> Parsed<()> {
        self.operations += match op {
            Op::Negate | Op::Apply(_) | Op::If | Op::Entry | Op::Abs => 1,
            Op::Count(values) | Op::Position(_, values) => 3 * values as usize,
            Op::Quotient => DIVISION_OPERATIONS,
            _ => 0,
        };
        if self.operations > OPERATIONS {
            let cause = format!("the circuit has more than the limit of {OPERATIONS} operations");
            return Err(Fault::limit(at, cause));
        }
        self.code.push((op, at as u32));
        Ok(())
    }

    pub fn push_numeral(&mut self, numeral: Numeral, at: usize) -> Parsed<()> {
        self.numerals.push(numeral.into_owned());
        self.push(Op::Large(self.numerals.len() as u32 - 1), at)
    }

    /// Ends an expression, and returns the number by which to load its value.
    pub fn store(&mut self, at: usize) -> Parsed<u32> {
        if self.stores as usize == NAMES {
            let cause = format!("the circuit has more than the limit of {NAMES} statements");
            return Err(Fault::limit(at, cause));
        }
        self.push(Op::Store, at)?;
        self.stores += 1;
        Ok(self.stores - 1)
    }

    /// The cause is made only for the warnings that are kept.
    pub fn warn(&mut self, at: usize, cause: impl FnOnce() -> String) {
        match self.warnings.len() {
            ..WARNINGS => self.warnings.push(Fault::new(at, cause())),
            WARNINGS => self.warnings.push(Fault::new(at, "more warnings are not shown")),
            _ => {}
        }
    }

    /// Removes the code from `start` on, which has only numbers. Returns its value, unless that is
    /// negative or past 128 bits.
    pub fn take_number(&mut self, start: usize) -> Parsed<Option<u128>> {
        let mut stack = Vec::new();
        for (op, at) in self.code.split_off(start) {
            self.run_whole(op, at as usize, Wholes { period: 1 }, &mut stack)?;
        }
        Ok(match pop(&mut stack) {
            Whole::Exact(value) => value.to_u128(),
            Whole::Huge(_) => None,
        })
    }

    /// The same, as a modulus.
    pub fn take_modulus(&mut self, start: usize, at: usize) -> Parsed<Modulus> {
        let value = self.take_number(start)?;
        let value = value.ok_or_else(|| Fault::new(at, "the modulus must be from 2 to 2^64"))?;
        Modulus::new(value).map_err(|error| Fault::new(at, error.to_string()))
    }

    pub fn run_whole(
        &self,
        op: Op,
        at: usize,
        wholes: Wholes,
        stack: &mut Vec<Whole>,
    ) -> Parsed<()> {
        let value = match op {
            Op::BeginExponent => return Ok(()),
            Op::Small(value) => Whole::Exact(value.into()),
            Op::Large(numeral) => wholes.literal(&self.numerals[numeral as usize]),
            Op::Negate => {
                wholes.apply(Operator::Subtract, Whole::Exact(0.into()), pop(stack), at)?
            }
            Op::Apply(operator) => {
                let (b, a) = (pop(stack), pop(stack));
                wholes.apply(operator, a, b, at)?
            }
            _ => unreachable!("the parser admits only numbers"),
        };
        stack.push(value);
        Ok(())
    }
}

pub(super) fn pop<T>(stack: &mut Vec<T>) -> T {
    stack.pop().expect("the parser gives every operator its operands")
}
