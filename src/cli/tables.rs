//! `polycard tables`.

use super::compare::{Layout, rows_json};
use super::progress::Progress;
use super::{Outcome, output};
use crate::error::Result;
use crate::render;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  polycard tables --format markdown")]
pub(super) struct Args {
    #[command(flatten)]
    layout: Layout,
}

pub(super) fn execute(args: &Args) -> Result<Outcome> {
    let _progress = Progress::spinner("compiling");
    let rows = render::paper_rows()?;
    output::write_to(None, |out| match args.layout.json {
        true => Ok(writeln!(out, "{}", rows_json(&rows))?),
        false => render::write_paper_tables(&rows, args.layout.format, out),
    })?;
    Ok(Outcome::Done)
}
