//! Protocols and costs, shown to people.
//!
//! [`story`] stages a protocol's steps on a real table and words them. The instructions, the
//! trace, the page and the figures all draw that one story, so their step numbers agree.

mod comparison;
mod escape;
mod story;
mod terminal;

pub(crate) use comparison::{Comparison, Moduli, Row, SheetFormat, paper_rows, plot, write_paper_tables, write_rows};
pub(crate) use terminal::{Ink, Trace, TraceStyle, write_steps};
