//! `run --all` and `run --inputs`: many runs, printed as they are played.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use serde_json::json;

use super::Args;
use super::subject::{Subject, values_json, watch};
use crate::cli::progress;
use crate::cli::{Outcome, output, source};
use crate::error::Result;
use crate::simulate::{AllRows, RowSource};
use crate::syntax::assign::{CsvReader, CsvWriter};

/// Takes a run's inputs and answers.
type WriteRow<'a> = &'a mut dyn FnMut(&[u64], &[u64]) -> io::Result<()>;

pub(super) fn all(args: &Args, subject: &Subject) -> Result<Outcome> {
    let rows = AllRows::new(subject.spans(), subject.inputs.by_significance())?;
    play(args, subject, Some(rows.remaining), rows)
}

pub(super) fn from_file(args: &Args, subject: &Subject, path: &Path) -> Result<Outcome> {
    let name = source::display_name(path);
    let columns = subject.inputs.clone().followed_by(&subject.outputs);
    let mut reader = CsvReader::new(source::open(path)?, &name, &columns, output::warn)?;
    play(args, subject, None, |values: &mut Vec<u64>| {
        Ok(reader.next_row()?.map(|row| values.extend_from_slice(row)).is_some())
    })
}

fn play(
    args: &Args,
    subject: &Subject,
    runs: Option<u64>,
    rows: impl RowSource,
) -> Result<Outcome> {
    let playable = subject.prepare(args)?;
    let simulator = args.simulator(playable.protocol())?;
    let mut out = output::stdout();
    let play_into = |write: WriteRow<'_>| {
        let _progress = watch(&simulator, runs);
        simulator.stream(rows, |batch| {
            if io::stdout().is_terminal() {
                progress::clear();
            }
            Ok(batch.rows().try_for_each(|(inputs, answers)| write(inputs, answers))?)
        })
    };

    if !args.json {
        let mut csv = CsvWriter::new(out, &subject.inputs, &subject.outputs)?;
        let totals = play_into(&mut |inputs, answers| csv.row(inputs, answers))?;
        csv.finish()?;
        // The rows are out, and a closed standard error takes nothing from them.
        let _ = write!(io::stderr(), "{}", playable.report(totals.cost)?);
        return Ok(Outcome::Done);
    }

    // The object is written in pieces so that memory does not grow with the rows.
    write!(out, r#"{{"rows":["#)?;
    let mut separator = "";
    let totals = play_into(&mut |inputs, answers| {
        let inputs = values_json(&subject.inputs, inputs);
        let values = subject.answers_json(answers);
        let row = json!({"inputs": inputs, "values": values});
        write!(out, "{}\n{row}", std::mem::replace(&mut separator, ","))
    })?;
    write!(out, "\n],\"runs\":{}", totals.runs)?;
    for (key, value) in playable.report(totals.cost)?.json() {
        write!(out, ",{}:{value}", json!(key))?;
    }
    writeln!(out, "}}")?;
    out.flush()?;
    Ok(Outcome::Done)
}
