//! Protocols and costs, shown to people.
//!
//! [`story`] stages a protocol's steps on a real table and words them. The instructions, the
//! trace, the page and the figures all draw that one story, so their step numbers agree.

#[cfg(feature = "cli")]
mod comparison;
mod cutouts;
mod dot;
mod escape;
mod html;
mod leftovers;
mod limit;
mod playable;
mod quicker;
mod story;
mod terminal;
mod tikz;
mod time;
mod tree;

#[cfg(feature = "cli")]
pub(crate) use comparison::{Listing, RowWriter, SheetFormat, plot, write_paper_tables};
pub(crate) use cutouts::write_cutouts;
pub(crate) use dot::{check_graph, write_dot};
pub(crate) use html::write_html;
use leftovers::caution;
pub(crate) use leftovers::write_caution;
pub(crate) use limit::Limit;
pub(crate) use playable::check_playable;
pub(crate) use story::headline;
pub(crate) use terminal::{Ink, TraceStyle, write_steps, write_trace};
pub(crate) use tikz::{StepRange, write_figure, write_tikz};
pub use time::PlayingTime;
pub(crate) use tree::{TreeFormat, write_tree};

use std::borrow::Cow;

use crate::compile::{Compiled, DeckKind};
use crate::error::Result;
use crate::protocol::Protocol;

/// What is to be shown.
#[derive(Clone, Copy)]
pub(crate) struct Lesson<'a> {
    pub protocol: &'a Protocol,
    /// Where the protocol comes from, unless that is a file.
    pub compiled: Option<&'a Compiled>,
    pub deck: DeckKind,
}

/// The protocol as a story tells it. A story numbers the steps that labels lead to, and names only
/// the compiler's operations, so other calls are written out.
fn staged(protocol: &Protocol) -> Result<Cow<'_, Protocol>> {
    match protocol.main.branches() || !protocol.lines.is_empty() {
        true => protocol.inlined(),
        false => Ok(Cow::Borrowed(protocol)),
    }
}
