//! The sizes past which nothing is drawn. `docs/limits.md` lists them for users.

use crate::circuit::Circuit;
use crate::compile::{Lay, MOST_TOLD_STEPS};
use crate::error::{Error, ErrorKind, Result};

/// The most that one way of showing a protocol takes.
#[derive(Clone, Copy)]
pub(crate) struct Limit {
    /// Such as "the player".
    medium: &'static str,
    pub steps: u64,
    pub cards: u64,
    /// Whether `--steps` can choose a part.
    has_ranges: bool,
}

impl Limit {
    /// Enough for days at the table, and at most some hundred megabytes of text.
    pub const TEXT: Self = Self::new("instructions and traces", MOST_TOLD_STEPS, 1_000);

    /// The script keeps the table after every step, and the list draws every matrix.
    pub const PAGE: Self = Self::new("the player", 5_000, 500);

    /// The steps in one document: about a hundred pages.
    pub const TIKZ: Self = Self { has_ranges: true, ..Self::new("TikZ", 500, 500) };

    /// A figure is one picture, and TeX measures nothing longer than five metres.
    pub const FIGURE: Self = Self { has_ranges: true, ..Self::new("a figure", 200, 100) };

    /// One sheet, on which a card is still 14 mm wide.
    pub const CUTOUTS: Self = Self::new("cutouts", u64::MAX, 150);

    const fn new(medium: &'static str, steps: u64, cards: u64) -> Self {
        Self { medium, steps, cards, has_ranges: false }
    }

    /// For a protocol of which only some steps are drawn.
    pub const fn with_any_steps(self) -> Self {
        Self { steps: u64::MAX, ..self }
    }

    pub fn check(self, steps: u64, cards: u64) -> Result<()> {
        self.refuse("", steps, cards)
    }

    /// Refuses a circuit before it is compiled. Each input and each output takes a step, and each
    /// input that is laid first a card of its own.
    pub fn check_circuit(self, circuit: &Circuit, lay: Lay) -> Result<()> {
        let (inputs, outputs) = (circuit.inputs().len() as u64, circuit.outputs().len() as u64);
        self.refuse("at least ", inputs + outputs, if lay == Lay::First { inputs } else { 0 })
    }

    /// Says where the limit on steps comes from, after the compiler has met one of its limits.
    pub fn explain(self, refusal: Error) -> Error {
        if refusal.kind() != ErrorKind::Limit || self.steps == u64::MAX {
            return refusal;
        }
        Error::limit(format!("{refusal}\n{}", self.on_steps()))
    }

    fn on_steps(self) -> String {
        let Self { medium, steps, .. } = self;
        let advice = self.has_ranges.then(|| format!("; choose fewer, as with --steps 1..{steps}"));
        format!("the limit for {medium} is {steps} steps{}", advice.unwrap_or_default())
    }

    fn refuse(self, bound: &str, steps: u64, cards: u64) -> Result<()> {
        let excess = if cards > self.cards {
            format!("{cards} cards, and the limit for {} is {} cards", self.medium, self.cards)
        } else if steps > self.steps {
            format!("{steps} steps, and {}", self.on_steps())
        } else {
            return Ok(());
        };
        Err(Error::limit(format!("the protocol is too large to draw: it has {bound}{excess}")))
    }
}
