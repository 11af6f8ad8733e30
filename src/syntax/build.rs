//! Runs a [`Program`] in one ring or in whole numbers, which gives its circuit.

use std::cell::LazyCell;
use std::ops::RangeInclusive;

use num_traits::{Signed, ToPrimitive};

use super::fault::{Fault, Parsed};
use super::operator::Operator;
use super::program::{Op, Program, pop};
use super::whole::{Whole, Wholes, negative_exponent};
use crate::circuit::{
    Circuit, CircuitBuilder, Misfit, Node, NodeId, PAST_THE_LIMIT, Piecewise, Place, Relation,
};
use crate::ring::{Modulus, PowerCycle};

/// Past the 128th power a whole number is 0, 1 or −1, or is refused as too large.
const WHOLE_POWERS: PowerCycle = PowerCycle { tail: 128, period: 2 };

/// The range of an input to which the text gives none.
pub(crate) type RangeOf<'a> = &'a dyn Fn(&str) -> Option<RangeInclusive<u64>>;

impl Program {
    pub fn circuit(&self, ring: Option<Modulus>, range_of: RangeOf) -> Parsed<Circuit> {
        if let Some(modulus) = ring.filter(|&modulus| self.boolean && modulus != Modulus::TWO) {
            let cause = format!(
                "a circuit of logic gates works on bits, so its modulus is 2, not {modulus}"
            );
            return Err(Fault::new(0, cause));
        }
        let mut machine = Machine::new(self, ring);
        machine.run(|at, name| self.ranges.get(&at).cloned().or_else(|| range_of(name)))?;

        let Machine { mut builder, stored, places, .. } = machine;
        let node = |store: u32| stored[store as usize].0;
        for (name, store) in &self.definitions {
            if builder.signed_constant(node(*store)).is_none() {
                builder.name(node(*store), name);
            }
        }
        for (name, store) in &self.outputs {
            match self.revealed.contains(store) {
                true => builder.reveal(name, node(*store)),
                false => builder.output(name, node(*store)),
            }
        }
        let mut circuit = builder.finish();
        circuit.naming.clone_from(&self.naming);
        circuit.input_words.clone_from(&self.input_words);
        circuit.output_words.clone_from(&self.output_words);
        circuit.spellings.clone_from(&self.spellings);
        circuit.check().map_err(|Misfit { place, kind, cause }| {
            let at = match place {
                Place::Input(position) => places[position],
                Place::Node(node) => places[node.index()],
                Place::Output(position) => {
                    let name = &circuit.outputs()[position];
                    let output = self.outputs.iter().find(|(own, _)| own == name);
                    output.map_or(0, |(_, store)| stored[*store as usize].1)
                }
            };
            Fault::of_kind(kind, at as usize, cause)
        })?;
        Ok(circuit.with_short_lookups())
    }

    /// The program in whole numbers, on the inputs that it has in `ring`. The circuit's outputs are
    /// the nodes of its tests. It is fit only for finding their bounds.
    pub fn unreduced(&self, ring: Modulus, range_of: RangeOf) -> Option<(Circuit, Vec<Test>)> {
        let mut machine = Machine { tests: Some(Vec::new()), ..Machine::new(self, None) };
        let declared = |at, name: &str| self.ranges.get(&at).cloned().or_else(|| range_of(name));
        machine.run(|at, name| declared(at, name).or(Some(0..=ring.largest()))).ok()?;
        let (mut builder, tests) = (machine.builder, machine.tests?);
        for test in &tests {
            test.sides.into_iter().chain(test.difference).for_each(|id| builder.output("", id));
        }
        Some((builder.finish(), tests))
    }
}

/// An operation that sees residues where its writer may think of whole numbers: a comparison, the
/// condition of an `if`, or a function other than `sum` and `lookup`.
pub(super) struct Test {
    pub sides: [NodeId; 2],
    /// Of the sides, if only their equality is tested.
    pub difference: Option<NodeId>,
    pub at: usize,
}

struct Machine<'p> {
    program: &'p Program,
    ring: Option<Modulus>,
    builder: CircuitBuilder,
    stack: Vec<NodeId>,
    /// What each `Store` took, and where its statement begins.
    stored: Vec<(NodeId, u32)>,
    /// For each node, the offset of the text that first made it.
    places: Vec<u32>,
    /// Only for [`Program::unreduced`].
    tests: Option<Vec<Test>>,
}

impl<'p> Machine<'p> {
    fn new(program: &'p Program, ring: Option<Modulus>) -> Self {
        let (stack, stored, places) = Default::default();
        Self {
            program,
            ring,
            builder: CircuitBuilder::new(ring),
            stack,
            stored,
            places,
            tests: None,
        }
    }

    fn run(&mut self, range_of: impl Fn(usize, &str) -> Option<RangeInclusive<u64>>) -> Parsed<()> {
        let inputs: Vec<NodeId> = (self.program.inputs.iter().enumerate())
            .map(|(at, name)| match range_of(at, name) {
                Some(range) => self.builder.ranged_input(name, range),
                None => self.builder.input(name),
            })
            .collect();
        self.places.clone_from(&self.program.input_places);
        self.places.resize(inputs.len(), 0);
        let (code, ring) = (&self.program.code, self.ring);
        let cycle = LazyCell::new(|| ring.map_or(WHOLE_POWERS, Modulus::power_cycle));
        let mut position = 0;
        while let Some(&(op, at)) = code.get(position) {
            let node = match op {
                Op::Input(input) => Some(inputs[input as usize]),
                Op::Load(store) => Some(self.stored[store as usize].0),
                Op::Small(value) => Some(self.builder.add(Node::Const(value.into()))),
                Op::Large(numeral) => Some(self.large(numeral, at as usize)?),
                Op::Negate => Some(self.builder.add(Node::Neg(pop(&mut self.stack)))),
                Op::BeginExponent => {
                    let exponent = self.exponent(&mut position, *cycle)?;
                    Some(self.builder.add(Node::Pow(pop(&mut self.stack), exponent)))
                }
                Op::Apply(operator) => Some(self.apply(operator, position)?),
                Op::If => {
                    let [b, a, condition] = [(); 3].map(|_| pop(&mut self.stack));
                    if self.tests.is_some() {
                        let zero = self.builder.add(Node::Const(0));
                        self.note_test([condition, zero], true, at);
                    }
                    Some(self.builder.add(Node::Piecewise(Piecewise::If(condition, a, b))))
                }
                Op::Entry if self.tests.is_some() => None,
                Op::Entry => {
                    let cause = "an entry of a lookup must be a constant below 2^64; to choose \
                                 among values that are not, use if";
                    let entry =
                        self.stack.last().and_then(|&top| self.builder.signed_constant(top));
                    entry.ok_or_else(|| Fault::new(at as usize, cause))?;
                    None
                }
                Op::Lookup(entries) => {
                    let entries = self.stack.drain(self.stack.len() - entries as usize..);
                    let entries =
                        entries.filter_map(|entry| self.builder.signed_constant(entry)).collect();
                    Some(self.builder.lookup(pop(&mut self.stack), entries))
                }
                Op::Count(others) => {
                    let values = self.stack.split_off(self.stack.len() - others as usize);
                    let wanted = pop(&mut self.stack);
                    values.iter().for_each(|&value| self.note_test([value, wanted], true, at));
                    Some(self.builder.count(wanted, &values))
                }
                Op::Position(end, count) => {
                    let values = self.stack.split_off(self.stack.len() - count as usize);
                    if let Some(ring) = ring.filter(|ring| ring.get() < count.into()) {
                        let cause = format!("Z/{ring} has too few values for {count} positions");
                        return Err(Fault::new(at as usize, cause));
                    }
                    values.iter().for_each(|&value| self.note_test([value; 2], false, at));
                    Some(self.builder.position(end, &values))
                }
                Op::Abs => {
                    let x = pop(&mut self.stack);
                    self.note_test([x; 2], false, at);
                    Some(self.builder.abs(x))
                }
                Op::Quotient => Some(self.rounded_quotient(position)?),
                Op::Store => {
                    self.stored.push((pop(&mut self.stack), at));
                    None
                }
            };
            self.stack.extend(node);
            self.places.resize(self.builder.node_count(), at);
            position += 1;
        }
        Ok(())
    }

    fn large(&mut self, numeral: u32, at: usize) -> Parsed<NodeId> {
        let numeral = &self.program.numerals[numeral as usize];
        let value = match self.ring {
            Some(modulus) => Some(numeral.remainder(modulus.get())),
            None => numeral.value_within(u64::BITS.into()).and_then(|value| value.to_u64()),
        };
        let node = match value {
            Some(value) => Node::Const(value),
            None => self.not_whole(Fault::limit(at, PAST_THE_LIMIT))?,
        };
        Ok(self.builder.add(node))
    }

    /// Refuses a value that is no whole number within the limit. If it only stands for one of a
    /// ring, it is taken for a number past every modulus.
    fn not_whole(&mut self, refusal: Fault) -> Parsed<Node> {
        match self.tests {
            Some(_) => Ok(Node::Pow(self.builder.add(Node::Const(2)), i128::BITS.into())),
            None => Err(refusal),
        }
    }

    fn note_test(&mut self, sides: [NodeId; 2], is_equality: bool, at: u32) {
        if let Some(tests) = &mut self.tests {
            let difference = is_equality.then(|| self.builder.add(Node::Sub(sides[0], sides[1])));
            tests.push(Test { sides, difference, at: at as usize });
        }
    }

    fn apply(&mut self, operator: Operator, position: usize) -> Parsed<NodeId> {
        let (b, a) = (pop(&mut self.stack), pop(&mut self.stack));
        if matches!(operator, Operator::Compare(_) | Operator::Min | Operator::Max) {
            let is_equality =
                matches!(operator, Operator::Compare(Relation::Equal | Relation::NotEqual));
            self.note_test([a, b], is_equality, self.program.code[position].1);
        }
        let node = match operator {
            Operator::Add => Node::Add(a, b),
            Operator::Subtract => Node::Sub(a, b),
            Operator::Multiply => Node::Mul(a, b),
            Operator::Divide => self.quotient(a, b, position)?,
            Operator::Power => unreachable!("an exponent takes its Power with it"),
            Operator::Compare(relation) => return Ok(self.builder.compare(a, relation, b)),
            Operator::Min => Node::Piecewise(Piecewise::Min(a, b)),
            Operator::Max => Node::Piecewise(Piecewise::Max(a, b)),
        };
        Ok(self.builder.add(node))
    }

    fn quotient(&mut self, a: NodeId, b: NodeId, position: usize) -> Parsed<Node> {
        let (written, at) =
            (self.program.code[position - 1].0, self.program.code[position].1 as usize);
        if let Some(modulus) = self.ring {
            let inverse = invert(self.builder.constant(b), written, modulus, at)?;
            return Ok(Node::Mul(a, self.builder.add(Node::Const(inverse))));
        }
        match (self.builder.wide_constant(a), self.builder.wide_constant(b)) {
            (Some(a), Some(b)) if a.checked_rem(b) == Some(0) => {
                let Ok(magnitude) = (a / b).unsigned_abs().try_into().map(Node::Const) else {
                    return self.not_whole(Fault::limit(at, PAST_THE_LIMIT));
                };
                Ok(if a / b < 0 { Node::Neg(self.builder.add(magnitude)) } else { magnitude })
            }
            _ => self.not_whole(Fault::new(
                at,
                "with no modulus, only a number can be divided, and only exactly; multiply the \
                 other side instead, or round down, as in div(x, 2)",
            )),
        }
    }

    /// The `div` at this position.
    fn rounded_quotient(&mut self, position: usize) -> Parsed<NodeId> {
        let (divisor, x) = (pop(&mut self.stack), pop(&mut self.stack));
        let [(last, _), (_, at)] = [position - 1, position].map(|at| self.program.code[at]);
        self.note_test([x, divisor], false, at);
        // A number is taken as it is written, and not as its residue.
        let value = match (last, self.builder.signed_constant(divisor)) {
            (Op::Small(written), _) => Some(written.into()),
            (Op::Negate, Some(_)) if self.ring.is_some() => Some(-1),
            (_, value) => value,
        };
        let cause = match value.map(u64::try_from) {
            Some(Ok(divisor @ 1..)) => return Ok(self.builder.quotient(x, divisor)),
            Some(Ok(_)) => "division by zero",
            Some(Err(_)) => {
                "`div` divides only by a positive number; move the sign, as in div(-x, 2)"
            }
            None => "`div` divides only by a constant below 2^64, as in div(x, 2)",
        };
        Err(Fault::new(at as usize, cause))
    }

    /// Runs the exponent that begins at `position`, and moves on to its `Power`. An exponent that
    /// fits 64 bits stays as written; a longer one becomes the least that gives the same function.
    fn exponent(&self, position: &mut usize, cycle: PowerCycle) -> Parsed<u64> {
        let wholes = Wholes { period: cycle.period };
        let start = self.program.code[*position].1 as usize;
        let mut stack = Vec::new();
        loop {
            *position += 1;
            let (op, at) = self.program.code[*position];
            if op == Op::Apply(Operator::Power) && stack.len() == 1 {
                break;
            }
            self.program.run_whole(op, at as usize, wholes, &mut stack)?;
        }
        let exponent = pop(&mut stack);
        if let Whole::Exact(value) = &exponent {
            if value.is_negative() {
                return Err(negative_exponent(start));
            } else if let Some(written) = value.to_u64() {
                return Ok(written);
            }
        }
        let past_tail = u128::from(cycle.tail) * u128::from(cycle.period);
        Ok(cycle.shorten(past_tail + u128::from(wholes.remainder(&exponent))))
    }
}

/// The inverse of a divisor whose last op is `written`.
fn invert(divisor: Option<u64>, written: Op, modulus: Modulus, at: usize) -> Parsed<u64> {
    let Some(divisor) = divisor else {
        return Err(Fault::new(at, "a polynomial cannot divide by a variable, only by a number"));
    };
    modulus.inverse(divisor).ok_or_else(|| {
        let shown = if let Op::Small(literal) = written { literal.into() } else { divisor };
        let cause = match written {
            Op::Small(0) => "division by zero".to_owned(),
            _ => format!(
                "{shown} has no inverse mod {modulus}, so nothing can be divided by it; clear the \
                 denominators, or take a modulus that shares no factor with them"
            ),
        };
        Fault::new(at, cause)
    })
}
