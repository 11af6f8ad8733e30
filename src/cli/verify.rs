//! `polycard verify`.

use std::io::Write;
use std::path::PathBuf;

use clap::builder::Resettable;
use itertools::Itertools;
use serde_json::{Value, json};

use super::options::CompileFlags;
use super::progress::Progress;
use super::report::Report;
use super::source::{self, Source, SourceArgs};
use super::{Outcome, output};
use crate::circuit::Circuit;
use crate::compile::{DeckKind, compile};
use crate::error::{Error, ErrorKind, Result};
use crate::ledger::pack;
use crate::protocol::Protocol;
use crate::render::{TreeFormat, write_tree};
use crate::ring::Modulus;
use crate::verify::{
    Category, Drawn, Measure, Ranges, ShuffleClass, Verification, categories, state_tree,
    verify_protocol,
};

/// With one of these, an argument that names no file is a circuit's text.
const OPERATORS: [char; 7] = ['*', '+', '^', '=', '<', '>', '('];

#[derive(clap::Args)]
#[command(after_help = "Examples:
  polycard verify -e 'a*b + c' -n 6
  polycard verify circuits/five-card-trick.cards
  polycard verify mine.cards --against claim.poly
  polycard verify mine.cards --against 'a*b' --require-proof
  polycard verify circuits/gallery/four-card-and.cards --tree and.tex

The exit status is 0 when no fault is found, 1 when one is, and 2 for bad input.")]
#[command(mut_arg("expression", |typed| typed
    .conflicts_with(Resettable::Reset)
    .help("The circuit itself, in place of a file; after a file, what that must compute")))]
pub(super) struct Args {
    #[command(flatten)]
    source: SourceArgs,
    /// Work in Z/NZ, whatever the circuit says
    #[arg(short = 'n', long, value_name = "N")]
    modulus: Option<Modulus>,
    /// The circuit that the protocol must compute, as a file or as its text; inputs and outputs are
    /// matched by name
    #[arg(long, value_name = "CIRCUIT")]
    against: Option<Option<PathBuf>>,
    /// Exit with status 1 unless everything was proved
    #[arg(long)]
    require_proof: bool,
    /// Also draw the state tree, as a .tex or a .dot file
    #[arg(long, value_name = "FILE")]
    tree: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: CompileFlags,
}

pub(super) fn execute(args: &Args) -> Result<Outcome> {
    if args.source.is_stdin() && matches!(&args.against, Some(Some(path)) if source::is_stdin(path))
    {
        return Err(Error::input("the protocol and --against cannot both be standard input"));
    }
    let tree = args.tree.as_deref().map(TreeFormat::of_path).transpose()?;
    match args.source.read() {
        Err(refusal) if refusal.kind() == ErrorKind::Protocol => {
            tree.inspect(|_| output::warn("no tree is drawn of steps that cannot be played"));
            args.print(&Verification::of_refusal(&refusal), None)
        }
        Err(refusal) => Err(refusal),
        Ok(Source::Protocol(protocol)) => {
            let mut claim = args.claim(&protocol)?;
            let mut flags = args.flags.clone();
            // Beside a circuit, `--reveal` is part of the claim.
            if let Some(claim) = claim.as_mut().filter(|_| flags.reveal) {
                claim.reveal_all();
                flags.reveal = false;
            }
            flags.check_for_file(&protocol, args.modulus)?;
            let deck = flags.options().deck;
            if deck == DeckKind::Ordinary {
                pack::check(&protocol)?;
            }
            let _progress = Progress::spinner("verifying");
            let verification = verify_protocol(&protocol, claim.as_ref())?;
            let report = verification.cost.map(|cost| {
                let runtime = verification.runtime.clone();
                let report = Report::of_measured(&protocol, Measure { cost, runtime });
                (report.with_deck(deck), &*protocol)
            });
            let outcome = args.print(&verification, report)?;
            args.draw(tree, &protocol, claim.as_ref(), outcome)
        }
        Ok(source) => {
            let circuit = source.circuit(args.modulus)?;
            let progress = Progress::spinner("compiling");
            let compiled = compile(&circuit, &args.flags.options())?;
            drop(progress);
            let mut claim = args.claim(compiled.protocol())?.unwrap_or(circuit);
            if args.flags.reveal {
                claim.reveal_all();
            }
            let _progress = Progress::spinner("verifying");
            let report = (Report::of_compiled(&compiled), compiled.protocol());
            let outcome =
                args.print(&verify_protocol(compiled.protocol(), Some(&claim))?, Some(report))?;
            args.draw(tree, compiled.protocol(), Some(&claim), outcome)
        }
    }
}

impl Args {
    /// The circuit of `--against`. It takes the protocol's modulus, or in whole numbers its
    /// ranges, unless it states its own.
    fn claim(&self, protocol: &Protocol) -> Result<Option<Circuit>> {
        let source = match (&self.against, self.source.expression_beside_file()) {
            (None, None) => return Ok(None),
            (Some(None), None) => {
                return Err(Error::input("--against needs a circuit: a file, or its text"));
            }
            (Some(Some(_)), Some(_)) => {
                return Err(Error::input("--against and -e both give a claim; keep one"));
            }
            (_, Some(typed)) => Source::from_text(typed, None),
            (Some(Some(path)), None) => match path.to_str() {
                Some(typed) if typed.contains(OPERATORS) && !path.exists() => {
                    Source::from_text(typed, None)
                }
                _ => Source::from_path(path),
            },
        };
        // A faulty protocol in the place of the claim is bad input, not a failed verification.
        let source = source.map_err(|error| Error::input(error.to_string()))?;
        let Source::Circuit(document) = &source else { return source.circuit(None).map(Some) };
        match self.modulus.or(document.modulus()).or(protocol.modulus) {
            None => Ranges::of(protocol).circuit(document, None).map(Some),
            ring => source.circuit(ring).map(Some),
        }
    }

    /// Writes the file of `--tree`. A tree that cannot be drawn does not hide a failed verification.
    fn draw(
        &self,
        format: Option<TreeFormat>,
        protocol: &Protocol,
        claim: Option<&Circuit>,
        outcome: Outcome,
    ) -> Result<Outcome> {
        let Some(format) = format else { return Ok(outcome) };
        let drawn = state_tree(protocol, claim).and_then(|tree| {
            output::write_to(self.tree.as_deref(), |out| write_tree(&tree, format, out))
        });
        match (drawn, &outcome) {
            (Err(error), Outcome::Failed) => output::warn(&error.to_string()),
            (drawn, _) => drawn?,
        }
        Ok(outcome)
    }

    fn print(
        &self,
        verification: &Verification,
        counted: Option<(Report<'_>, &Protocol)>,
    ) -> Result<Outcome> {
        let (report, protocol) = counted.unzip();
        verification.warnings().iter().for_each(|warning| output::warn(warning));
        let lacks_proof = self.require_proof && verification.is_ok() && !verification.is_proved();
        if lacks_proof {
            output::warn("a proof is required, but some of this was only tried");
        }
        let written = output::write_to(None, |out| {
            if self.json {
                return Ok(writeln!(out, "{}", to_json(verification, report.as_ref(), protocol))?);
            }
            write!(out, "{verification}")?;
            report.iter().try_for_each(|report| write!(out, "{report}"))?;
            let Some(protocol) = protocol.filter(|_| verification.is_ok()) else { return Ok(()) };
            write_classes(out, protocol, verification)?;
            Ok(verification.listing(protocol).map_or(Ok(()), |rows| write!(out, "\n{rows}"))?)
        });
        match written {
            // A closed pipe ends quietly, but must not turn a failure into success.
            Err(error) if !error.is_closed_pipe() => Err(error),
            _ if verification.is_ok() && !lacks_proof => Ok(Outcome::Done),
            _ => Ok(Outcome::Failed),
        }
    }
}

fn to_json(
    verification: &Verification,
    report: Option<&Report<'_>>,
    protocol: Option<&Protocol>,
) -> Value {
    let mut object = json!({
        "ok": verification.is_ok(),
        "method": verification.method().name(),
        "proved": verification.proved(),
        "tried": verification.tried(),
        "warnings": verification.warnings(),
    });
    if let Some(fault) = verification.fault() {
        object["fault"] = json!(fault.to_string());
    }
    for (key, value) in report.into_iter().flat_map(Report::json) {
        object[key] = value;
    }
    if let Some(error) = &verification.soundness_error {
        object["soundness_error"] = json!(error.to_string());
    }
    let Some(protocol) = protocol else { return object };
    let ShuffleClass { uniform, closed } = ShuffleClass::of(&protocol.main);
    (object["uniform"], object["closed"]) = (json!(uniform), json!(closed));
    if verification.is_ok() {
        for Category { key, applies, .. } in categories(protocol, &verification.runtime) {
            object[key] = json!(applies);
        }
    }
    if protocol.is_proof() {
        object["untrusted"] = protocol.untrusted_names().collect();
    }
    if let Some(rows) = &verification.distribution {
        let named = |names: &mut dyn Iterator<Item = &str>, values: &[u64]| -> Value {
            names.zip(values).map(|(name, value)| (name, value.to_string())).collect()
        };
        let row = |Drawn { inputs, answers, odds }: &Drawn| {
            let inputs = named(&mut protocol.inputs.iter().map(|port| &*port.name), inputs);
            let answers = named(&mut protocol.answer_names(), answers);
            json!({"inputs": inputs, "answers": answers, "odds": odds.to_string()})
        };
        object["distribution"] = rows.iter().map(row).collect();
    }
    if let Some(table) = &verification.table {
        let strings = |row: &Vec<u64>| row.iter().map(u64::to_string).collect::<Value>();
        object["table"] = table.rows.iter().map(strings).collect();
    }
    object
}

fn write_classes(
    out: &mut dyn Write,
    protocol: &Protocol,
    verification: &Verification,
) -> Result<()> {
    // Version 1 has no other shuffles.
    if protocol.version() > 1 {
        writeln!(out, "class     {}", ShuffleClass::of(&protocol.main))?;
    }
    let met = categories(protocol, &verification.runtime).into_iter().filter(|own| own.applies);
    let names = met.map(|category| category.name).join(", ");
    if !names.is_empty() && protocol.main.shuffles() > 0 {
        writeln!(out, "class     {names}")?;
    }
    Ok(())
}
