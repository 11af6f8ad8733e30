//! Compiles polynomials over Z/nZ, votes and comparisons into protocols that people can perform
//! with two kinds of playing cards, learning nothing about each other's inputs.
//!
//! [`Circuit::parse`] reads polynomials, [`compile`] turns them into a [`Protocol`] with as few
//! cards as it can find, [`Protocol::run`] plays that on simulated cards, and [`verify`] proves it
//! correct and private.
//!
//! ```
//! use polycard::{Circuit, Method, Modulus, Options, compile, verify};
//!
//! let circuit = Circuit::parse("a*b + c", Some(Modulus::new(6)?))?;
//!
//! let compiled = compile(&circuit, &Options::default())?;
//! assert_eq!(compiled.cost().cards(), 16);
//!
//! let run = compiled.protocol().run(&[4, 5, 3], None)?;
//! assert_eq!(run.values, [5]);
//!
//! let verification = verify(&compiled, &circuit)?;
//! assert!(verification.is_proved());
//! assert_eq!(verification.method(), Method::Exhaustive);
//! # Ok::<(), polycard::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | Read a file, with its warnings | [`Circuit::read`] |
//! | Open any file, and mark its errors in an editor | [`read_text`], [`Protocol::recognises`], [`Location`] |
//! | Build a circuit without text | [`Builder`] |
//! | Evaluate one without cards | [`Circuit::evaluate`] |
//! | See what else is possible | [`front`], [`Compiled::lower_bound`], [`search()`] |
//! | Walk a protocol | [`Protocol::steps`], [`Protocol::inputs`], [`Protocol::outputs`] |
//! | Write instructions, a page or a figure | [`Compiled::render`], [`Protocol::render`] |
//! | Read and write `.cards` files | [`Protocol::parse`], [`Protocol::write_cards`] |
//! | Check a protocol that someone wrote by hand | [`verify_protocol`], [`Protocol::measure`], [`Verification::table`] |
//!
//! `examples/vote.rs` uses most of these. With `default-features = false` the crate leaves out the
//! command line, and the crates that only it needs.

// The stages keep some items for the command line alone. The default build finds any that are dead.
#![cfg_attr(not(feature = "cli"), expect(dead_code, unused_imports))]

mod api;
mod caption;
mod circuit;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod comparison;
mod compile;
mod design;
mod digits;
mod discover;
mod error;
mod gadget;
mod ledger;
mod limits;
mod lower;
mod mapping;
mod net;
mod optimize;
mod pareto;
mod protocol;
mod render;
mod ring;
mod schedule;
mod search;
mod simulate;
mod syntax;
mod text;
mod verify;
mod whole;
mod words;

#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;

pub use api::{Builder, Format, Location, Reading, Step, Value, front, read_text, search, verify};
pub use circuit::{Circuit, Relation};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as command_line;
pub use compile::{Compiled, DeckKind, Lay, Level, Objective, Options, Store, compile};
pub use discover::{DeckRuling, Finding, SearchLimits};
pub use error::{Error, ErrorKind, Result};
pub use protocol::{Cost, Protocol, Scheme};
pub use render::PlayingTime;
pub use ring::Modulus;
pub use search::Stop as SearchStop;
pub use search::game::{Ruling, ShuffleKind};
pub use simulate::{Engine, Run, RunOptions};
pub use verify::{Fault, FunctionRows, Measure, Method, Verification, verify_protocol};
