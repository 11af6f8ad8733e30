//! What people do with the cards: steps, encodings and cost. It knows nothing of circuits.
//!
//! A protocol is held as a tree. Its main routine has steps and calls of gadgets; a gadget has a
//! routine on slots of its own, and is stored once however often it is called.
//! [`Protocol::try_for_each_step`] flattens the tree into the steps of the `.cards` format.

pub(crate) mod code;
mod cost;
mod deck;
mod emitter;
mod encoding;
pub(crate) mod file;
mod flow;
mod gadget;
mod motion;
mod port;
mod routine;
mod step;
mod table;
mod truth;
mod walk;

use std::sync::OnceLock;

use itertools::Itertools;

pub(crate) use code::{CompactForm, CompactRow};
pub(crate) use cost::Cards;
pub use cost::Cost;
pub(crate) use deck::{Deck, Suit};
pub(crate) use emitter::Emitter;
pub(crate) use encoding::Form;
pub use encoding::Scheme;
pub(crate) use flow::{Branches, Flow, Label, LabelId};
pub(crate) use gadget::{Formula, Gadget, Holding};
pub(crate) use motion::{Chance, Outcome};
pub(crate) use motion::{Permutation, Shuffle};
pub(crate) use port::Patterns;
pub(crate) use port::{Allowed, Answer, Encoding, Port};
pub(crate) use routine::{Instruction, Routine};
pub(crate) use step::{Action, Handling, Reveals, Slot, SlotState, Step};
pub(crate) use table::{Card, Mishap, Play, Table};
pub(crate) use truth::TruthTable;
pub(crate) use walk::{Entry, Namespace};

use crate::ring::Modulus;
use crate::words::Naming;

/// The name of the last value of a run of a proof: 1 if it was accepted, and 0 if not.
pub(crate) const VERDICT: &str = "accepted";

/// A `claim` or `accept` line. Its expression is in the circuit language, which is read elsewhere.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Claim {
    pub line: u32,
    pub name: String,
    pub expression: String,
}

/// Words that head the main routine's instructions from `first` until the next caption.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Caption {
    pub first: usize,
    pub text: String,
    /// For the call of a gadget in a compiled protocol, what each of its results is.
    pub results: Vec<String>,
}

/// A list of things that people do with cards.
///
/// Every protocol keeps those rules of the format that do not depend on the cards' faces.
#[derive(Clone, Debug)]
pub struct Protocol {
    /// `None` for whole numbers.
    pub(crate) modulus: Option<Modulus>,
    pub(crate) deck: Deck,
    pub(crate) claims: Vec<Claim>,
    /// The names of its file's `parameter` lines.
    pub(crate) parameters: Vec<String>,
    /// The answers that are drawn, as ascending positions among [`Self::answer_names`].
    pub(crate) random: Vec<u32>,
    /// If there are any, the protocol is a proof that none of these is 0.
    pub(crate) accept: Vec<Claim>,
    /// The inputs for which a prover may lay any faces, as ascending positions.
    pub(crate) untrusted: Vec<u32>,
    /// What the protocol claims to do: the comment that opens its file. May be empty.
    pub(crate) title: String,
    pub(crate) naming: Naming,
    pub(crate) inputs: Vec<Port>,
    pub(crate) outputs: Vec<Port>,
    /// The names of the public answers.
    pub(crate) results: Vec<String>,
    pub(crate) main: Routine,
    /// In order of first mention.
    pub(crate) labels: Vec<Label>,
    /// For [`Self::labels`], which lends their names.
    pub(crate) labels_of_calls: OnceLock<Vec<(String, usize)>>,
    /// In order. A very large compiled protocol has none.
    pub(crate) captions: Vec<Caption>,
    /// For a protocol read from text, the line of each main instruction; otherwise empty.
    pub(crate) lines: Vec<u32>,
}

impl Protocol {
    /// With no title, ports or captions yet.
    pub(crate) fn new(modulus: Option<Modulus>, deck: Deck, main: Routine) -> Self {
        Self {
            modulus,
            deck,
            claims: Vec::new(),
            parameters: Vec::new(),
            random: Vec::new(),
            accept: Vec::new(),
            untrusted: Vec::new(),
            title: String::new(),
            naming: Naming::default(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            results: Vec::new(),
            main,
            labels: Vec::new(),
            labels_of_calls: OnceLock::new(),
            captions: Vec::new(),
            lines: Vec::new(),
        }
    }

    /// The same header and ports, for other steps.
    fn without_steps(&self) -> Self {
        Self {
            claims: self.claims.clone(),
            random: self.random.clone(),
            accept: self.accept.clone(),
            untrusted: self.untrusted.clone(),
            title: self.title.clone(),
            naming: self.naming.clone(),
            inputs: self.inputs.clone(),
            outputs: self.outputs.clone(),
            results: self.results.clone(),
            ..Self::new(self.modulus, self.deck, Routine::default())
        }
    }

    /// The n of Z/nZ. For a protocol in whole numbers it is 2^64, which no value reaches.
    pub fn modulus(&self) -> Modulus {
        self.modulus.unwrap_or_else(|| Modulus::new(1 << 64).expect("the largest modulus"))
    }

    /// The names of an input's values, from 0 up. Empty unless its author gave it some.
    pub fn input_value_names(&self, input: &str) -> &[String] {
        self.naming.inputs.get(input).map_or(&[], |names| names.all())
    }

    /// The same for an output, committed or public.
    pub fn output_value_names(&self, output: &str) -> &[String] {
        self.naming.answers.get(output).map_or(&[], |names| names.all())
    }

    /// The scheme of the inputs and outputs, unless they have several or are listed.
    pub(crate) fn scheme(&self) -> Option<Scheme> {
        let ports = self.inputs.iter().chain(&self.outputs);
        ports.map(|port| port.encoding.scheme()).all_equal_value().ok().flatten()
    }

    /// The committed outputs, then the public results.
    pub(crate) fn answer_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.outputs.iter().map(|port| &port.name).chain(&self.results).map(String::as_str)
    }

    /// The answers that are declared `random`.
    pub(crate) fn random_names(&self) -> impl Iterator<Item = &str> + Clone {
        let is_random = |it: &(&str, u32)| self.random.binary_search(&it.1).is_ok();
        self.answer_names().zip(0..).filter(is_random).map(|it| it.0)
    }

    /// The inputs that are declared `untrusted`.
    pub(crate) fn untrusted_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.untrusted.iter().map(|&at| self.inputs[at as usize].name.as_str())
    }

    /// Whether it has an `accept` line, so that a run is accepted or rejected.
    pub(crate) fn is_proof(&self) -> bool {
        !self.accept.is_empty()
    }

    /// The names of a run's values: the answers, and for a proof then the [`VERDICT`].
    pub(crate) fn value_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.answer_names().chain(self.is_proof().then_some(VERDICT))
    }

    /// Whether these are the values of a run that was rejected.
    pub(crate) fn rejects(&self, values: &[u64]) -> bool {
        self.is_proof() && values.last() == Some(&0)
    }

    /// Visits every step in the order of writing, with the position of the main instruction that it
    /// belongs to. Where gadgets branch, [`Self::walk`] gives their labels too.
    pub(crate) fn try_for_each_step<E>(
        &self,
        mut visit: impl FnMut(usize, Step<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let (mut position, mut stack) = (0, Vec::new());
        while let Some(instruction) = self.main.instruction(position) {
            instruction.flatten(
                &mut stack,
                #[inline(always)]
                |step| visit(position, step),
            )?;
            position += 1;
        }
        Ok(())
    }
}

/// A number from which on no label is named `…_NUMBER`, so that new labels can be.
fn first_free_number(labels: &[Label]) -> u128 {
    let numbers = labels.iter().filter_map(|it| it.name.rsplit_once('_')?.1.parse::<u64>().ok());
    numbers.max().map_or(1, |highest| u128::from(highest) + 1)
}
