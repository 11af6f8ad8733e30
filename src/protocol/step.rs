//! The kinds of step, and what each is like.
//!
//! A step is defined in three exhaustive matches: [`Action::traits`] says what it takes and shows,
//! [`Step::moves`] where it sends cards, and [`Table::apply`](super::Table::apply) what it does
//! with their faces. Ask these, and never test for particular steps to learn the same.

use std::sync::Arc;

use super::{Allowed, Answer, Encoding, Suit};
use super::{Branches, LabelId, Permutation, Shuffle};

/// A numbered place on the table, for one card.
pub(crate) type Slot = u32;

/// What a step does with its slots. `docs/internals/format.md` defines each.
///
/// A number is a position among the protocol's inputs, outputs or public results. With `piles`,
/// the slots are that many piles of one size, pile after pile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action<'a> {
    Input(u32, &'a Arc<Encoding>),
    Place(&'a [Suit]),
    Shift {
        piles: u32,
    },
    Scramble {
        piles: u32,
    },
    Shuffle(&'a Arc<Shuffle>),
    Move(&'a Arc<Permutation>),
    Turn,
    Look(&'a Arc<Branches>),
    Align {
        piles: u32,
    },
    Sort {
        piles: u32,
    },
    /// `reject unless`: shows the cards, leaves them as they lie, and rejects other faces than these.
    Check(&'a Arc<Allowed>),
    Free,
    Discard,
    /// A `discard` whose number of clubs is a public result.
    Count(u32),
    Output(u32, &'a Arc<Encoding>),
    /// Reads a public result from face-up cards. The encoding is a list.
    Result(u32, &'a Arc<Encoding>),
    /// `result NAME = VALUE`. Like the next three, it has no slots.
    Announce(u32, u64),
    Goto(LabelId),
    /// In a gadget, it returns to the caller.
    Stop,
    Reject,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Step<'a> {
    pub action: Action<'a>,
    pub slots: &'a [Slot],
}

/// What is known of a slot without seeing a face.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SlotState {
    Empty,
    FaceDown,
    FaceUp,
    /// Part of an output, which nothing touches again.
    Committed,
}

/// What everyone learns of a step's cards that they did not know before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reveals {
    Nothing,
    /// Each face, in order.
    Faces,
    /// How many there are of each face.
    Counts,
}

/// Which cards a step takes, and how it leaves them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Handling {
    /// Every slot goes from the first state to the second.
    Uniform(SlotState, SlotState),
    /// Face-up and face-down cards alike, each of which stays as it is.
    AsTheyLie,
    NoCards,
}

/// What holds for a kind of step, whatever its slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Traits {
    pub keyword: &'static str,
    /// The first version of the format that has it.
    pub version: u8,
    pub handling: Handling,
    pub reveals: Reveals,
    /// Whether it counts as a shuffle.
    pub shuffles: bool,
}

impl Action<'_> {
    #[inline]
    pub fn traits(self) -> Traits {
        use Handling::*;
        use Reveals::{Counts, Faces, Nothing};
        use SlotState::{Committed, Empty, FaceDown as Down, FaceUp as Up};
        let (keyword, version, handling, reveals, shuffles) = match self {
            Self::Input(..) => ("input", 1, Uniform(Empty, Down), Nothing, false),
            Self::Place(_) => ("place", 1, Uniform(Empty, Down), Nothing, false),
            Self::Shift { .. } => ("shift", 1, Uniform(Down, Down), Nothing, true),
            Self::Scramble { .. } => ("scramble", 2, Uniform(Down, Down), Nothing, true),
            Self::Shuffle(_) => ("shuffle", 2, Uniform(Down, Down), Nothing, true),
            Self::Move(_) => ("move", 2, AsTheyLie, Nothing, false),
            Self::Turn => ("turn", 1, Uniform(Down, Up), Faces, false),
            Self::Look(_) => ("look", 2, Uniform(Down, Down), Faces, false),
            Self::Align { .. } => ("align", 1, AsTheyLie, Nothing, false),
            Self::Sort { .. } => ("sort", 3, AsTheyLie, Nothing, false),
            Self::Check(_) => ("reject", 3, AsTheyLie, Faces, false),
            Self::Free => ("free", 1, Uniform(Up, Empty), Nothing, false),
            Self::Discard => ("discard", 1, Uniform(Down, Empty), Counts, true),
            Self::Count(_) => ("count", 2, Uniform(Down, Empty), Counts, true),
            Self::Output(..) => ("output", 1, Uniform(Down, Committed), Nothing, false),
            Self::Result(..) => ("result", 1, Uniform(Up, Up), Nothing, false),
            Self::Announce(..) => ("result", 2, NoCards, Nothing, false),
            Self::Goto(_) => ("goto", 2, NoCards, Nothing, false),
            Self::Stop => ("stop", 2, NoCards, Nothing, false),
            Self::Reject => ("reject", 3, NoCards, Nothing, false),
        };
        Traits { keyword, version, handling, reveals, shuffles }
    }

    pub fn reveals(self) -> Reveals {
        self.traits().reveals
    }

    pub fn shuffles(self) -> bool {
        self.traits().shuffles
    }

    /// Whether its cards come from the free pile.
    #[inline]
    pub fn lays(self) -> bool {
        matches!(self.traits().handling, Handling::Uniform(SlotState::Empty, _))
    }

    /// Whether its cards go back to the free pile.
    #[inline]
    pub fn clears(self) -> bool {
        matches!(self.traits().handling, Handling::Uniform(_, SlotState::Empty))
    }

    /// The answer that it gives.
    pub fn answer(self) -> Option<Answer> {
        match self {
            Self::Output(at, _) => Some(Answer::Output(at)),
            Self::Result(at, _) => Some(Answer::Result(at)),
            Self::Announce(at, _) | Self::Count(at) => Some(Answer::Result(at)),
            Self::Input(..) | Self::Place(_) | Self::Shift { .. } | Self::Align { .. } => None,
            Self::Scramble { .. } | Self::Shuffle(_) | Self::Move(_) | Self::Look(_) => None,
            Self::Goto(_) | Self::Stop | Self::Reject | Self::Check(_) | Self::Sort { .. } => None,
            Self::Turn | Self::Free | Self::Discard => None,
        }
    }

    /// How many piles of one size its slots make, if it has piles.
    pub fn piles(self) -> Option<u32> {
        match self {
            Self::Shift { piles } | Self::Scramble { piles } | Self::Align { piles } => Some(piles),
            Self::Sort { piles } => Some(piles),
            Self::Input(..) | Self::Place(_) | Self::Shuffle(_) | Self::Move(_) => None,
            Self::Turn | Self::Look(_) | Self::Free | Self::Discard | Self::Count(_) => None,
            Self::Output(..) | Self::Result(..) | Self::Announce(..) => None,
            Self::Goto(_) | Self::Stop | Self::Reject | Self::Check(_) => None,
        }
    }

    /// Whether it lays an input or gives an answer, which no gadget may do.
    pub fn is_port(self) -> bool {
        matches!(self, Self::Input(..)) || self.answer().is_some()
    }

    /// Whether it can refuse a proof.
    pub fn rejects(self) -> bool {
        matches!(self, Self::Reject | Self::Check(_))
    }

    /// Whether the next step may not be the next to be played.
    pub fn jumps(self) -> bool {
        self.branches() || self.rejects()
    }

    /// Whether play can go on at a label, or at the end of its routine.
    pub fn branches(self) -> bool {
        match self {
            Self::Look(branches) => !branches.targets.entries().is_empty(),
            Self::Goto(_) | Self::Stop => true,
            Self::Input(..) | Self::Place(_) | Self::Shift { .. } | Self::Align { .. } => false,
            Self::Scramble { .. } | Self::Shuffle(_) | Self::Move(_) | Self::Turn => false,
            Self::Free | Self::Discard | Self::Count(_) => false,
            Self::Sort { .. } | Self::Check(_) | Self::Reject => false,
            Self::Output(..) | Self::Result(..) | Self::Announce(..) => false,
        }
    }
}
