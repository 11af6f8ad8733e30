//! `run --set`: a single run.

use std::io::{self, Write};

use super::subject::{ARITHMETIC, CLAIM, Subject, values_text};
use super::{Args, EngineChoice};
use crate::cli::progress::Progress;
use crate::cli::{Outcome, output};
use crate::error::{Error, ErrorKind, Result};
use crate::protocol::Protocol;
use crate::render::{TraceStyle, write_trace};
use crate::simulate::Run;

pub(super) fn execute(args: &Args, subject: &Subject) -> Result<Outcome> {
    let given = subject.inputs.assign(&args.set).map_err(|error| match args.set.as_slice() {
        [] => Error::input(format!("{error}\nfor many runs, use --all, --inputs or --random")),
        _ => error,
    })?;
    let has_threads = args.threads.is_some_and(|threads| threads.get() > 1);
    output::warn_if_idle(has_threads, "--threads", "a single run takes one thread");
    let playable = subject.prepare(args)?;
    let (protocol, mut out) = (playable.protocol(), output::stdout());
    let run = match (args.trace, args.json) {
        (false, _) => play(args, protocol, &given.values)?,
        (true, false) => trace(args, protocol, &given.values, &mut out)?,
        (true, true) => trace(args, protocol, &given.values, io::LineWriter::new(io::stderr()))?,
    };
    // A claim that cannot be read is no reason to keep the cards' answer back.
    let corrector = subject.corrector().inspect_err(|error| output::warn(&error.to_string()));
    let expected = match (subject.circuit(), corrector) {
        (Some(circuit), _) => Some((circuit.values_at(&given.values), ARITHMETIC)),
        (None, corrector) => corrector.ok().flatten().map(|correct| {
            let mut values = run.values.clone();
            correct(&given.values, &mut values);
            (values, CLAIM)
        }),
    };
    if let Some((expected, reference)) = expected.filter(|expected| expected.0 != run.values) {
        let [cards, plain] = [&run.values, &expected].map(|v| values_text(&subject.outputs, v));
        let message = format!("the cards gave {cards}, but {reference} gives {plain}");
        return Err(Error::new(ErrorKind::Protocol, message));
    }

    let report = playable.report(Some(run.cost))?;
    if args.json {
        let mut object = report.json();
        object.insert("values".into(), subject.answers_json(&run.values));
        writeln!(out, "{}", serde_json::Value::from(object))?;
    } else {
        let shown = subject.outputs.show(&run.values, given.radix);
        for (name, value) in shown.skip(subject.withheld(&run.values)) {
            writeln!(out, "{name} = {value}")?;
        }
        write!(out, "\n{report}")?;
    }
    out.flush()?;
    Ok(Outcome::Done)
}

fn play(args: &Args, protocol: &Protocol, inputs: &[u64]) -> Result<Run> {
    let _progress = Progress::spinner("playing");
    if args.engine != Some(EngineChoice::Sliced) {
        return protocol.run(inputs, args.seed);
    }
    args.simulator(protocol)?.run(inputs)
}

fn trace(args: &Args, protocol: &Protocol, inputs: &[u64], out: impl Write) -> Result<Run> {
    let style = TraceStyle { see_through: args.see_through, ascii: args.ascii };
    write_trace(protocol, args.flags.options().deck, inputs, args.seed, style, out)
}
