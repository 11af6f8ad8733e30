//! A search over the cut protocols. `docs/internals/search.md` defines that class.
//!
//! After each cut, the table is again a function of the inputs alone. So a *state* is just the set
//! of layouts that the inputs can have led to, each with its answer, and there are finitely many.
//! This module knows only faces: neither circuits, nor encodings, nor the steps of a protocol.
//!
//! | File | Job |
//! | --- | --- |
//! | `problem`, `state`, `canonical` | what is asked, a state, and one order for its cards |
//! | `shape`, `moves`, `goal` | the class: its grids and wheels, its moves, its ends |
//! | `expand`, `store`, `pass` | the search of one deck |
//! | `climb`, `survey` | which decks to search: for `polycard search`, and for the compiler |
//! | `solution` | a found path as steps |
//! | `game` | another search, over all protocols with branches |

mod canonical;
mod climb;
mod expand;
pub(crate) mod game;
mod goal;
mod moves;
mod pass;
mod problem;
mod shape;
mod solution;
mod state;
mod store;
mod suits;
mod survey;
#[cfg(test)]
mod tests;

pub(crate) use climb::{Wish, climb};
pub use pass::Stop;
pub(crate) use problem::{Case, Problem};
pub(crate) use shape::MOST_CARDS;
pub(crate) use solution::{Solution, SolutionStep};
pub(crate) use state::{MOST_CASES, MOST_COLUMNS};
pub(crate) use suits::Suits;
pub(crate) use survey::survey;
