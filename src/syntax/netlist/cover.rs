//! A gate's function as a sum of products, and a polynomial over Z/2 for it.

use crate::ring::VARIABLE_TABLES;
use crate::syntax::operator::Operator;
use crate::syntax::program::Op;

const ADD: Op = Op::Apply(Operator::Add);
const MULTIPLY: Op = Op::Apply(Operator::Multiply);
const NOT: [Op; 2] = [Op::Small(1), ADD];

/// The gate gives `value` where any cube matches its operands, and the opposite elsewhere.
pub(super) struct Cover {
    /// The cubes one after another, each with a `0`, `1` or `-` for every operand.
    marks: Vec<u8>,
    count: usize,
    pub value: bool,
}

impl Cover {
    /// The constant 0, until it gets a cube.
    pub fn empty() -> Self {
        Self { marks: Vec::new(), count: 0, value: true }
    }

    pub fn of_cube(cube: &[u8]) -> Self {
        Self { marks: cube.to_vec(), count: 1, value: true }
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub fn push(&mut self, cube: &[u8]) {
        self.marks.extend(cube);
        self.count += 1;
    }

    /// Each cube, as the operands that it tests and what it wants of each.
    fn cubes(&self) -> impl Iterator<Item = impl Iterator<Item = (usize, bool)>> {
        let width = self.marks.len() / self.count.max(1);
        (0..self.count).map(move |cube| {
            let marks = self.marks[cube * width..][..width].iter().enumerate();
            marks.filter(|(_, mark)| **mark != b'-').map(|(at, mark)| (at, *mark == b'1'))
        })
    }

    /// Postfix code for the gate. A cover spells XOR with three products, where none is needed, so
    /// a small gate is also expanded from its truth table.
    pub fn code(&self, operands: &[Op]) -> Vec<Op> {
        let as_written = self.as_written(operands);
        if self.count < 2 || operands.len() > VARIABLE_TABLES.len() {
            return as_written;
        }
        let matching =
            |(at, one): (usize, bool)| if one { VARIABLE_TABLES[at] } else { !VARIABLE_TABLES[at] };
        let rows = self.cubes().map(|cube| cube.map(matching).fold(u64::MAX, |a, b| a & b));
        let covered = rows.fold(0, |a, b| a | b);
        cheaper(as_written, expand(if self.value { covered } else { !covered }, operands))
    }

    /// One cube is a product, and several are joined by De Morgan's law.
    fn as_written(&self, operands: &[Op]) -> Vec<Op> {
        let mut code = Vec::new();
        let several = self.count > 1;
        for (number, cube) in self.cubes().enumerate() {
            let start = code.len();
            for (factor, (at, one)) in cube.enumerate() {
                code.push(operands[at]);
                code.extend(NOT.iter().filter(|_| !one));
                code.extend((factor > 0).then_some(MULTIPLY));
            }
            if code.len() == start {
                return vec![Op::Small(self.value.into())];
            }
            code.extend(NOT.iter().filter(|_| several));
            code.extend((number > 0).then_some(MULTIPLY));
        }
        code.extend(self.is_empty().then_some(Op::Small(0)));
        code.extend(NOT.iter().filter(|_| several == self.value));
        code
    }
}

fn cheaper(first: Vec<Op>, second: Vec<Op>) -> Vec<Op> {
    let cost = |code: &[Op]| (code.iter().filter(|&&op| op == MULTIPLY).count(), code.len());
    if cost(&second) < cost(&first) { second } else { first }
}

/// Davio's expansion in the last operand x: f₀ + x·(f₀ + f₁), or f₁ + (x + 1)·(f₀ + f₁). It goes at
/// most six deep.
fn expand(truth: u64, operands: &[Op]) -> Vec<Op> {
    let Some((&x, others)) = operands.split_last().filter(|_| truth != 0 && truth != u64::MAX)
    else {
        return vec![Op::Small((truth & 1) as u32)];
    };
    let (ones, shift) = (VARIABLE_TABLES[others.len()], 1 << others.len());
    let (low, high) = (truth & !ones, truth & ones);
    let (at_zero, at_one) = (low | low << shift, high | high >> shift);
    let change = at_zero ^ at_one;
    if change == 0 {
        return expand(at_zero, others);
    }
    let factor = (change != u64::MAX).then(|| expand(change, others));
    let [plain, negated] = [(at_zero, &[][..]), (at_one, &NOT[..])].map(|(rest, negation)| {
        let mut code = [&[x], negation].concat();
        code.extend(factor.iter().flat_map(|factor| factor.iter().chain(&[MULTIPLY])));
        if rest != 0 {
            code.extend(expand(rest, others).into_iter().chain([ADD]));
        }
        code
    });
    cheaper(plain, negated)
}
