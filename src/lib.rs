//! Compiles polynomials over Z/nZ into protocols for two kinds of playing cards.

mod circuit;
mod cli;
mod compile;
mod error;
mod gadget;
mod limits;
mod optimize;
mod pareto;
mod protocol;
mod render;
mod ring;
mod schedule;
mod simulate;
mod syntax;
mod text;
mod verify;
mod words;

#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;

pub use circuit::Circuit;
#[doc(hidden)]
pub use cli::main as command_line;
pub use compile::{Compiled, Level, Objective, Options, compile};
pub use error::{Error, ErrorKind, Result};
pub use protocol::{Cost, Protocol, Scheme};
pub use ring::Modulus;
pub use simulate::*;
pub use verify::*;
