//! What `run` plays: a circuit that is still to be compiled, or a `.cards` file.

use std::ops::RangeInclusive;

use itertools::Itertools;
use serde_json::Value;

use super::Args;
use super::claims::{Corrector, corrector};
use crate::circuit::Circuit;
use crate::cli::progress::Progress;
use crate::cli::report::Report;
use crate::cli::source::Source;
use crate::compile::{Compiled, DeckKind, compile};
use crate::error::{Error, ErrorKind, Result};
use crate::ledger::pack;
use crate::protocol::{Cost, Protocol};
use crate::simulate::Simulator;
use crate::syntax::assign::{Fields, Radix};
use crate::verify::{Measure, Runtime, measure, measure_fully};

/// What the answers of the cards are held against.
pub(super) const ARITHMETIC: &str = "plain arithmetic";
pub(super) const CLAIM: &str = "the claim";

/// Inputs can be checked against this before any time goes into compiling.
pub(super) struct Subject {
    origin: Origin,
    pub inputs: Fields,
    pub outputs: Fields,
}

enum Origin {
    Circuit(Box<Circuit>),
    File(Box<Protocol>),
}

/// A subject's protocol.
pub(super) enum Playable<'a> {
    Compiled(Box<Compiled>),
    File(&'a Protocol, DeckKind),
}

impl Subject {
    pub fn read(args: &Args) -> Result<Self> {
        let source = args.source.read()?;
        let Source::Protocol(protocol) = source else {
            let circuit = source.circuit(args.modulus)?;
            let (inputs, outputs) = (Fields::inputs_of(&circuit), Fields::outputs_of(&circuit));
            return Ok(Self { origin: Origin::Circuit(Box::new(circuit)), inputs, outputs });
        };
        let modulus = protocol.modulus();
        args.flags.check_for_file(&protocol, args.modulus)?;
        if args.flags.options().deck == DeckKind::Ordinary {
            pack::check(&protocol)?;
        }
        let mut inputs = Fields::of_names(protocol.inputs.iter().map(|port| &port.name), modulus)
            .named(&protocol.naming.inputs);
        for (at, port) in protocol.inputs.iter().enumerate() {
            if !port.encoding.is_residue() {
                inputs.restrict(at, port.encoding.spans());
            }
        }
        let outputs =
            Fields::of_names(protocol.value_names(), modulus).named(&protocol.naming.answers);
        Ok(Self { origin: Origin::File(protocol), inputs, outputs })
    }

    pub fn circuit(&self) -> Option<&Circuit> {
        match &self.origin {
            Origin::Circuit(circuit) => Some(circuit),
            Origin::File(_) => None,
        }
    }

    /// The values of each input, as ascending runs.
    pub fn spans(&self) -> Vec<Vec<RangeInclusive<u64>>> {
        match &self.origin {
            Origin::Circuit(circuit) => {
                (0..circuit.inputs().len()).map(|at| vec![circuit.range(at)]).collect()
            }
            Origin::File(protocol) => {
                protocol.inputs.iter().map(|port| port.encoding.spans()).collect()
            }
        }
    }

    /// What a file's `claim` and `accept` lines ask of a run, if it has any.
    pub fn corrector(&self) -> Result<Option<Corrector>> {
        match &self.origin {
            Origin::Circuit(_) => Ok(None),
            Origin::File(protocol) => corrector(protocol),
        }
    }

    /// How many of a run's first values are left out: a rejected run has only its verdict.
    pub fn withheld(&self, values: &[u64]) -> usize {
        let is_rejected = matches!(&self.origin, Origin::File(file) if file.rejects(values));
        if is_rejected { values.len() - 1 } else { 0 }
    }

    /// A run's values by name, as decimal strings.
    pub fn answers_json(&self, values: &[u64]) -> Value {
        self.outputs.numbers(values, Radix::Decimal).skip(self.withheld(values)).collect()
    }

    pub fn prepare(&self, args: &Args) -> Result<Playable<'_>> {
        Ok(match &self.origin {
            Origin::Circuit(circuit) => {
                let _progress = Progress::spinner("compiling");
                Playable::Compiled(Box::new(compile(circuit, &args.flags.options())?))
            }
            Origin::File(protocol) => Playable::File(protocol, args.flags.options().deck),
        })
    }
}

impl Playable<'_> {
    pub fn protocol(&self) -> &Protocol {
        match self {
            Self::Compiled(compiled) => compiled.protocol(),
            Self::File(protocol, _) => protocol,
        }
    }

    /// The report, given what the simulator counted if it played. A compiler's counts must agree.
    pub fn report(&self, counted: Option<Cost>) -> Result<Report<'_>> {
        match self {
            // With branches, what some runs took is not what the protocol takes.
            Self::File(protocol, deck) if protocol.main.jumps() => {
                let report = Report::of_measured(protocol, measure_fully(protocol)?);
                Ok(report.with_played(counted).with_deck(*deck))
            }
            Self::File(protocol, deck) => {
                let cost = counted.map_or_else(|| measure(protocol), Ok)?;
                let runtime = Runtime::straight(cost.shuffles);
                Ok(Report::of_measured(protocol, Measure { cost, runtime }).with_deck(*deck))
            }
            // With a loop the compiler counts the expected shuffles, which no run need take.
            Self::Compiled(compiled)
                if compiled.protocol().main.loops()
                    && counted.is_none_or(|cost| cost.peak() == compiled.cost().peak()) =>
            {
                Ok(Report::of_compiled(compiled).with_played(counted))
            }
            Self::Compiled(compiled) => match counted.filter(|&cost| cost != compiled.cost()) {
                None => Ok(Report::of_compiled(compiled)),
                Some(Cost { clubs, hearts, shuffles, .. }) => Err(Error::new(
                    ErrorKind::Protocol,
                    format!(
                        "playing took {clubs} clubs, {hearts} hearts and {shuffles} shuffles, \
                         which is not what the compiler counted"
                    ),
                )),
            },
        }
    }
}

/// A bar that follows a simulator through `runs` runs.
pub(super) fn watch(simulator: &Simulator<'_>, runs: Option<u64>) -> Progress {
    let (meter, steps) = (simulator.meter.clone(), simulator.protocol().main.steps().max(1));
    Progress::bar("runs", runs, move || meter.steps() / steps)
}

/// Values as `--set` takes them.
pub(super) fn values_text(fields: &Fields, values: &[u64]) -> String {
    fields.show(values, Radix::Decimal).map(|(name, value)| format!("{name}={value}")).join(",")
}

/// Values by name, as decimal strings.
pub(super) fn values_json(fields: &Fields, values: &[u64]) -> Value {
    fields.numbers(values, Radix::Decimal).collect()
}
