//! `polycard compile`.

use std::io::Write;
use std::path::PathBuf;

use super::options::CompileFlags;
use super::report::Report;
use super::source::{Source, SourceArgs};
use super::{Outcome, output};
use crate::compile::compile;
use crate::error::{Error, Result};
use crate::render::{self, Ink};
use crate::ring::Modulus;
use crate::verify::measure;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// The protocol's own text, which run and verify read (.cards)
    Cards,
    /// Instructions for people with a deck (.txt, .steps)
    Steps,
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  polycard compile -e 'a*b' -n 6 --format steps")]
pub(super) struct Args {
    #[command(flatten)]
    source: SourceArgs,
    /// The n of Z/nZ, from 2 to 2^64 [default: the circuit's own]
    #[arg(short = 'n', long, value_name = "N")]
    modulus: Option<Modulus>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// What to write [default: by FILE's extension, else cards]
    #[arg(long)]
    format: Option<Format>,
    /// Print the cost as JSON; the protocol is written only with -o
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: CompileFlags,
}

pub(super) fn execute(args: &Args) -> Result<Outcome> {
    let source = args.source.read()?;
    let compiled;
    let (protocol, report) = match &source {
        Source::Protocol(protocol) => {
            if args.flags != CompileFlags::default() {
                return Err(Error::input("a .cards file is compiled already"));
            }
            (&**protocol, Report::of_file(protocol, measure(protocol)?))
        }
        Source::Circuit(_) => {
            compiled = compile(&source.circuit(args.modulus)?, &args.flags.options())?;
            (compiled.protocol(), Report::of_compiled(&compiled))
        }
    };
    if !args.json || args.output.is_some() {
        output::write_to(args.output.as_deref(), |out| match args.format {
            None | Some(Format::Cards) => Ok(protocol.write_cards(out)?),
            Some(Format::Steps) => render::write_steps(protocol, Ink::default(), out),
        })?;
    }
    if args.json {
        let json = serde_json::Value::from(report.json());
        output::write_to(None, |out| Ok(writeln!(out, "{json}")?))?;
    } else {
        write!(std::io::stderr(), "{report}")?;
    }
    Ok(Outcome::Done)
}
