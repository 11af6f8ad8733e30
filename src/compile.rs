//! From a circuit to a protocol: the options, and the choice among plans.

use std::fmt;

use crate::circuit::Circuit;
use crate::error::{Error, Result};
use crate::protocol::{Cost, Protocol, Scheme};
use crate::schedule::Schedule;

/// How much is done to save cards.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Level {
    /// The paper's protocols, with operations as written and the largest residue multiplied first.
    Plain,
    /// The paper's protocols, smallest residue first, with operations in the best order found.
    Paper,
    /// Every gadget, rewrite and search that polycard has.
    #[default]
    Best,
}

impl Level {
    pub(crate) const ALL: [Self; 3] = [Self::Plain, Self::Paper, Self::Best];

    /// The word for this level in options and reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Paper => "paper",
            Self::Best => "best",
        }
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The count to make least. The other breaks ties.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Objective {
    /// The size of the deck.
    Cards,
    /// The number of shuffles.
    Shuffles,
}

/// What to ask of [`compile`]. Start from `Options::default()` and set fields.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The encoding; `None` takes the best of them for the objective.
    pub scheme: Option<Scheme>,
    /// How much is done to save cards.
    pub level: Level,
    /// `None` means shuffles when `max_cards` alone is set, and otherwise cards.
    pub minimize: Option<Objective>,
    /// The largest deck allowed.
    pub max_cards: Option<u64>,
    /// The most shuffles allowed. With no budget set, it is 10 times the fewest found in a scheme.
    pub max_shuffles: Option<u64>,
}

/// The first moment at which the table holds the most cards.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Peak {
    /// The operation in play, counted from 1; 0 when the inputs alone are the peak.
    pub operation: usize,
    /// What that operation does, such as "multiply a by b, mod 3".
    pub description: String,
    /// The values on the table as it begins, such as "a mod 3".
    pub values: Vec<String>,
}

/// A compiled protocol, with what it costs.
#[derive(Clone, Debug)]
pub struct Compiled {
    pub(crate) protocol: Protocol,
    pub(crate) schedule: Schedule,
    pub(crate) scheme: Scheme,
    pub(crate) level: Level,
    /// No protocol for this circuit and scheme takes fewer cards.
    pub(crate) lower_bound: u64,
    /// Whether the exact search over orders, gadgets, copies and discards ran to its end.
    pub(crate) search_complete: bool,
    pub(crate) peak: Peak,
}

impl Compiled {
    /// The steps.
    pub fn protocol(&self) -> &Protocol {
        &self.protocol
    }

    /// The encoding of the inputs and outputs.
    pub fn scheme(&self) -> Scheme {
        self.scheme
    }

    /// The cards and shuffles, counted from the steps.
    pub fn cost(&self) -> Cost {
        Cost::new(self.protocol.deck, self.protocol.main.shuffles())
    }
}

/// Compiles a circuit. The same circuit and options always give the same protocol.
///
/// # Errors
/// When a limit is passed or a budget cannot be met.
pub fn compile(_circuit: &Circuit, _options: &Options) -> Result<Compiled> {
    Err(Error::limit("no scheme is available"))
}

/// The plans that no other beats on both counts, from fewest cards to fewest shuffles.
pub(crate) fn front(_circuit: &Circuit, _scheme: Scheme, _level: Level) -> Result<Vec<Cost>> {
    Err(Error::limit("no scheme is available"))
}
