//! What can be asked of the compiler.

use std::fmt;

use crate::error::{Error, Result};
use crate::gadget::Edition;
use crate::protocol::{Cost, Scheme};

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

    pub(super) fn edition(self) -> Edition {
        match self {
            Self::Plain => Edition::Plain,
            Self::Paper => Edition::Paper,
            Self::Best => Edition::Lean,
        }
    }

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

/// When the players lay their inputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Lay {
    /// All of them before any other step.
    #[default]
    First,
    /// Each when it is needed, so that cards freed earlier can serve for it.
    Late,
}

/// The cards that people play with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DeckKind {
    /// Clubs that all look alike and hearts that all look alike, so a card can be used again.
    #[default]
    TwoSuits,
    /// One pack of 26 black and 26 red cards. No card is laid twice, and nothing is discarded.
    Ordinary,
}

/// How values lie between their uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Store {
    /// In the one-hot rows that gadgets work on.
    #[default]
    Rows,
    /// Also in compact rows, where that lowers the peak.
    Compact,
}

/// What to ask of [`compile`](crate::compile()). Start from `Options::default()` and set fields.
#[derive(Clone, Debug, PartialEq, Eq)]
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
    /// The most shuffles allowed. With no budget set, a plan is passed over for one with under a
    /// tenth of its shuffles that takes at most 1.5 times its cards.
    pub max_shuffles: Option<u64>,
    /// When the inputs are laid.
    pub lay: Lay,
    /// The cards to play with.
    pub deck: DeckKind,
    /// Whether every output is public, as if the circuit said `reveal` for each.
    pub reveal: bool,
    /// Whether gadgets may branch and loop. Shuffles then count as expected, rounded up: for the
    /// whole protocol in its cost, and for each gadget in the choice of a plan and in a budget. To
    /// a search with branches, it means that the number of steps need not be bounded.
    pub loops: bool,
    /// How values lie between their uses. The scheme `compact` implies [`Store::Compact`].
    pub store: Store,
    /// The suits of compact rows: 2, or 3 with diamonds.
    pub suits: u8,
}

impl Default for Options {
    fn default() -> Self {
        let (scheme, level, minimize, max_cards, max_shuffles, lay, deck, reveal, store) =
            Default::default();
        Self {
            scheme,
            level,
            minimize,
            max_cards,
            max_shuffles,
            lay,
            deck,
            reveal,
            store,
            loops: false,
            suits: 2,
        }
    }
}

impl Options {
    /// Whether values may rest in compact rows.
    pub(crate) fn is_compact(&self) -> bool {
        self.store == Store::Compact || self.scheme == Some(Scheme::Compact)
    }

    /// If they may, how many suits those have.
    pub(super) fn compact_suits(&self) -> Option<u8> {
        self.is_compact().then_some(self.suits)
    }

    /// Refuses options that do not go together.
    pub(super) fn check(&self) -> Result<()> {
        let (is_paper, is_pack) = (self.level != Level::Best, self.deck == DeckKind::Ordinary);
        let is_compact = self.is_compact();
        let clashes = [
            (
                self.loops && (is_paper || is_pack),
                "--loops needs --level best and --deck two-suits",
            ),
            (!matches!(self.suits, 2 | 3), "--suits takes 2 or 3"),
            (self.suits == 3 && !is_compact, "--suits 3 needs --scheme compact or --store compact"),
            (is_compact && is_paper, "the paper has no compact rows, so they need --level best"),
            (
                is_compact && is_pack,
                "a compact row is looked at, which an ordinary pack does not allow",
            ),
        ];
        clashes.into_iter().find(|clash| clash.0).map_or(Ok(()), |clash| Err(Error::input(clash.1)))
    }

    /// The same with no objective and no budget, since a front has the plans for any.
    pub(super) fn for_a_front(&self) -> Self {
        Self { minimize: None, max_cards: None, max_shuffles: None, ..*self }
    }

    pub(super) fn has_budget(&self) -> bool {
        self.max_cards.is_some() || self.max_shuffles.is_some()
    }

    /// Whether the cost is within both budgets.
    pub(crate) fn allows(&self, cost: Cost) -> bool {
        self.allows_cards(cost) && self.allows_shuffles(cost)
    }

    pub(super) fn allows_cards(&self, cost: Cost) -> bool {
        self.max_cards.is_none_or(|most| cost.cards() <= most)
    }

    pub(super) fn allows_shuffles(&self, cost: Cost) -> bool {
        self.max_shuffles.is_none_or(|most| cost.shuffles <= most)
    }

    pub(crate) fn objective(&self) -> Objective {
        let within_cards = self.max_cards.is_some() && self.max_shuffles.is_none();
        self.minimize.unwrap_or(if within_cards { Objective::Shuffles } else { Objective::Cards })
    }
}
