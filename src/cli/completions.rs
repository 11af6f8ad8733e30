//! `polycard completions`.

use super::Outcome;
use crate::error::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn execute(_args: &Args) -> Result<Outcome> {
    Err(Error::input("this command is not available"))
}
