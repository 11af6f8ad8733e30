//! A search over all protocols with branches, as a game against chance.
//! `docs/internals/search.md` defines the game, and proves that losing it rules a deck out.
//!
//! A *position* is a box of a state tree: for each input, the odds of each row of faces. We choose
//! a shuffle or a card to turn, and chance chooses that card's suit. With exact odds, a winning
//! strategy is a protocol. With the odds forgotten, at once or when they grow fine, the positions are finitely many and every
//! protocol is still a winning strategy, so a lost game shows that none exists.
//!
//! | File | Job |
//! | --- | --- |
//! | `rules`, `position`, `order` | one deck's shuffles and ends, the moves, one order for the cards |
//! | `arena`, `solve` | the positions seen so far, and which of them win at what cost |
//! | `contest` | which decks to play, and for how long |
//! | `playbook` | a winning strategy as steps that a person can follow |

mod arena;
mod contest;
mod order;
#[cfg(test)]
mod plain;
mod playbook;
mod position;
mod rules;
mod solve;
#[cfg(test)]
mod tests;

pub use contest::Ruling;
pub(crate) use contest::contest;
pub(crate) use playbook::{Cue, Playbook};
pub(crate) use rules::MOST_GAME_CARDS;
pub use rules::ShuffleKind;
