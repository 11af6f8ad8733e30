//! What can be asked of the compiler.

use std::fmt;

use crate::protocol::Scheme;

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

/// What to ask of [`compile`](crate::compile()). Start from `Options::default()` and set fields.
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

impl Options {
    pub(super) fn objective(&self) -> Objective {
        let within_cards = self.max_cards.is_some() && self.max_shuffles.is_none();
        self.minimize.unwrap_or(if within_cards { Objective::Shuffles } else { Objective::Cards })
    }
}
