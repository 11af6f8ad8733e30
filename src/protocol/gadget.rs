//! A reusable piece of protocol, with the claim that it makes.

use std::borrow::Cow;
use std::sync::Arc;

use itertools::Itertools;

use super::emitter::Written;
use super::{Action, Caption, Cards, Claim, Cost, Deck, Encoding, Form, Instruction, Label};
use super::{LabelId, Port, Protocol, Routine, Slot, Step, TruthTable};
use crate::ring::Modulus;

/// A commitment on the table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Holding {
    pub encoding: Arc<Encoding>,
    pub slots: Vec<Slot>,
}

impl Holding {
    /// Any value of the form's ring.
    pub fn new(form: Form, slots: Vec<Slot>) -> Self {
        Self { encoding: Arc::new(Encoding::of_form(form)), slots }
    }

    /// Only for a commitment that is known to be in rows, and not listed.
    pub fn form(&self) -> &Form {
        self.encoding.rows().expect("the commitment is in rows").0
    }
}

/// What a gadget's result is claimed to be, in the result's ring. The operands are a, b, c.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Formula {
    /// The operand at this position, kept or copied.
    Operand(u8),
    Constant(u64),
    /// a + b
    Sum,
    /// a − b
    Difference,
    /// a·b
    Product,
    /// a·b + c
    ProductSum,
    /// scale·a + offset
    Affine {
        scale: u64,
        offset: u64,
    },
    /// The table's entry at a.
    Lookup(Arc<[u32]>),
    /// One result of a truth table, which reads all the operands.
    Column {
        truth: Arc<TruthTable>,
        result: usize,
    },
    /// A function of a few of the operands, listed in full.
    Table {
        /// The position of each operand that it reads, and how many values that has, from 0.
        reads: Arc<[(u32, u32)]>,
        /// The first operand read is the most significant digit of a position here.
        entries: Arc<[u64]>,
    },
    /// A file's claim, in the circuit language and over the gadget's `names`.
    Written {
        claim: Arc<Claim>,
        /// `None` for whole numbers.
        modulus: Option<Modulus>,
    },
}

impl Formula {
    /// Lists `function`, which gets the values of the operands that are read.
    pub fn table(reads: Vec<(u32, u32)>, mut function: impl FnMut(&[u64]) -> u64) -> Self {
        let cases = reads.iter().map(|read| 0..u64::from(read.1)).multi_cartesian_product();
        let entries = cases.map(|values| function(&values)).collect();
        Self::Table { reads: reads.into(), entries }
    }

    /// The number of operands up to the last that it reads, as far as that is known.
    pub fn arity(&self) -> usize {
        match self {
            Self::Constant(_) | Self::Written { .. } => 0,
            Self::Operand(position) => usize::from(*position) + 1,
            Self::Affine { .. } | Self::Lookup(_) => 1,
            Self::Sum | Self::Difference | Self::Product => 2,
            Self::ProductSum => 3,
            Self::Column { truth, .. } => truth.operands.len(),
            Self::Table { reads, .. } => {
                reads.iter().map(|read| read.0 as usize + 1).max().unwrap_or(0)
            }
        }
    }

    /// Not for a [`Formula::Written`], which only the verifier can read.
    pub fn evaluate(&self, ring: Modulus, operands: &[u64]) -> u64 {
        let at = |position: usize| ring.reduce(operands[position].into());
        match self {
            Self::Operand(position) => at(usize::from(*position)),
            Self::Constant(value) => *value,
            Self::Sum => ring.add(at(0), at(1)),
            Self::Difference => ring.sub(at(0), at(1)),
            Self::Product => ring.mul(at(0), at(1)),
            Self::ProductSum => ring.add(ring.mul(at(0), at(1)), at(2)),
            Self::Affine { scale, offset } => ring.add(ring.mul(*scale, at(0)), *offset),
            Self::Lookup(table) => table[operands[0] as usize].into(),
            Self::Column { truth, result } => truth.results_at(truth.case_of(operands))[*result],
            Self::Table { reads, entries } => {
                let digit =
                    |case, &(at, size): &(u32, u32)| case * u64::from(size) + operands[at as usize];
                entries[reads.iter().fold(0, digit) as usize]
            }
            Self::Written { .. } => unreachable!("the compiler writes no claim as text"),
        }
    }
}

/// Steps on the slots `0..width` that turn face-down operands into face-down results: one
/// of the compiler's constructions, or a `routine` of a file.
///
/// Before, only the operands' slots are filled. After, on every path, only the results' and the
/// dead slots are. The body has no `input`, `output`, `result` or `count` step.
#[derive(Clone, Debug)]
pub(crate) struct Gadget {
    /// The construction, as `docs/internals/gadgets.md` calls it, or the routine's name in its file.
    pub name: Cow<'static, str>,
    /// What a file calls the operands, and then the results. Empty if it was compiled.
    pub names: Vec<String>,
    pub operands: Vec<Holding>,
    pub results: Vec<Holding>,
    /// One formula a result. Empty for a one-bit part, such as a full adder, that only serves
    /// larger gadgets: their claims cover it.
    pub claims: Vec<Formula>,
    /// Face-down cards that nothing reads again. They still depend on secrets, so only a
    /// `discard` may clear them.
    pub dead: Vec<Slot>,
    /// The suits of the dead cards, which are the same for all operands. Like `peak`, this is
    /// counted for the planners, and is [`Cards::NONE`] for a file's routine.
    pub dead_cards: Cards,
    /// The most clubs and the most hearts in the gadget's slots, operands included.
    pub peak: Cards,
    pub width: u32,
    pub body: Routine,
    /// These three are to the body what a [`Protocol`]'s are to its main routine.
    pub labels: Vec<Label>,
    pub captions: Vec<Caption>,
    pub lines: Vec<u32>,
}

impl Gadget {
    /// The gadget whose steps an [`Emitter`](super::Emitter) wrote.
    pub fn new(
        name: impl Into<Cow<'static, str>>,
        operands: Vec<Holding>,
        results: Vec<Holding>,
        claims: Vec<Formula>,
        written: Written,
    ) -> Self {
        let Written { routine: body, width, peak, dead, dead_cards, labels, .. } = written;
        let (name, (names, captions, lines)) = (name.into(), Default::default());
        Self {
            name,
            names,
            operands,
            results,
            claims,
            dead,
            dead_cards,
            peak,
            width,
            body,
            labels,
            captions,
            lines,
        }
    }

    /// The name of an operand or, counting on from the last of those, of a result.
    pub fn port_name(&self, at: usize) -> String {
        self.names.get(at).cloned().unwrap_or_else(|| match at.checked_sub(self.operands.len()) {
            None => format!("x{at}"),
            Some(result) => format!("f{result}"),
        })
    }

    /// The gadget on its own: it lays its operands, plays its body and commits its results, with
    /// as many cards as it likes. Its claims are those that were written as text.
    pub fn protocol(&self) -> Protocol {
        let mut protocol = Protocol::new(None, Deck::UNLIMITED, Routine::default());
        let (first, end) = (self.operands.len(), LabelId(self.labels.len() as u32));
        let port = |(holding, at): (&Holding, usize)| Port {
            name: self.port_name(at),
            encoding: Arc::clone(&holding.encoding),
        };
        protocol.inputs = self.operands.iter().zip(0..).map(port).collect();
        protocol.outputs = self.results.iter().zip(first..).map(port).collect();
        for (Holding { encoding, slots }, at) in self.operands.iter().zip(0..) {
            protocol.main.push(Action::Input(at, encoding), slots);
        }
        for instruction in self.body.instructions() {
            if let Instruction::Step(Step { action: Action::Stop, .. }) = instruction {
                protocol.main.push(Action::Goto(end), &[]);
            } else {
                protocol.main.push_instruction(instruction);
            }
        }
        let shifted = |label: &Label| Label { position: first + label.position, ..label.clone() };
        protocol.labels = self.labels.iter().map(shifted).collect();
        let shifted =
            |caption: &Caption| Caption { first: first + caption.first, ..caption.clone() };
        protocol.captions = self.captions.iter().map(shifted).collect();
        if self.body.branches() {
            let name = format!("done_{}", super::first_free_number(&self.labels));
            let (line, position) = (u32::MAX, protocol.main.instructions().len());
            protocol.labels.push(Label { name, line, position, slots: None });
        }
        for (Holding { encoding, slots }, at) in self.results.iter().zip(0..) {
            protocol.main.push(Action::Output(at, encoding), slots);
        }
        if let (Some(&top), Some(&bottom)) = (self.lines.first(), self.lines.last()) {
            protocol.lines =
                [&vec![top; first][..], &self.lines, &vec![bottom; self.results.len()]].concat();
        }
        for claim in &self.claims {
            if let Formula::Written { claim, modulus } = claim {
                protocol.claims.push(Claim::clone(claim));
                protocol.modulus = *modulus;
            }
        }
        protocol
    }

    /// What it is priced at. With a loop, that is the expected number, rounded up.
    pub fn shuffles(&self) -> u64 {
        self.body.expected_shuffles_rounded()
    }

    pub fn cost(&self) -> Cost {
        Cost::new(self.peak, self.shuffles())
    }

    pub fn operand_cards(&self) -> Cards {
        self.operands
            .iter()
            .fold(Cards::NONE, |cards, operand| cards + operand.encoding.most_cards())
    }

    /// The cards that it needs from the free pile.
    pub fn extra(&self) -> Cards {
        self.peak - self.operand_cards()
    }
}
