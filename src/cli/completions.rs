//! `polycard completions`.

use std::io::Write;

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Command, Outcome};
use crate::error::Result;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(polycard completions bash)")]
pub(super) struct Args {
    /// The shell that will read the script
    shell: Shell,
}

pub(super) fn execute(args: &Args) -> Result<Outcome> {
    // The generator panics when a write fails, so it does not get the real stream.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Command::command(), "polycard", &mut script);
    std::io::stdout().write_all(&script)?;
    Ok(Outcome::Done)
}
