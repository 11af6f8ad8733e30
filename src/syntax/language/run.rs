//! Runs of numbered names, such as `v1..v25`.

use itertools::Itertools;

use super::Parser;
use super::lexer::{Kind, Token};
use super::scope::Symbol;
use crate::syntax::fault::{Fault, Parsed};

/// A few bytes of text must not take long to read or to refuse. So these bound the names in one
/// run, those in all runs together, and the bytes of each.
const RUN_NAMES: u64 = 100_000;
const ALL_RUNS_NAMES: u64 = 1_000_000;
const RUN_NAME_BYTES: usize = 64;

/// The names `{prefix}{number}{suffix}`, whose numbers have at least `digits` digits.
struct NameRun {
    prefix: String,
    first: u64,
    last: u64,
    digits: usize,
    suffix: String,
}

impl NameRun {
    /// The names from `first` to `last`, if these differ in at most one of their numbers.
    fn between(first: &str, last: &str) -> Option<Self> {
        let pieces = |name: &str| {
            let pieces = name.chars().chunk_by(char::is_ascii_digit);
            pieces.into_iter().map(|(_, piece)| piece.collect()).collect::<Vec<String>>()
        };
        let (from, to) = (pieces(first), pieces(last));
        let differing = from.iter().zip(&to).position(|(a, b)| a != b);
        let at = differing.or(from.iter().rposition(|piece| piece.parse::<u64>().is_ok()))?;
        // A number past 64 bits is past the limit too.
        let number = |piece: &String| {
            piece
                .starts_with(|c: char| c.is_ascii_digit())
                .then(|| piece.parse().unwrap_or(u64::MAX))
        };
        let run = Self {
            prefix: from[..at].concat(),
            first: number(&from[at])?,
            last: number(to.get(at)?)?,
            digits: from[at].len(),
            suffix: from[at + 1..].concat(),
        };
        let is_long = run.last.abs_diff(run.first) >= RUN_NAMES;
        (is_long || run.name(run.first) == first && run.name(run.last) == last).then_some(run)
    }

    fn name(&self, number: u64) -> String {
        format!("{}{number:0digits$}{}", self.prefix, self.suffix, digits = self.digits)
    }
}

impl<'t> Parser<'t> {
    pub(super) fn begins_run(&self, token: Token<'t>) -> Parsed<bool> {
        Ok(token.kind == Kind::Name && self.after_name(token)?.kind == Kind::Through)
    }

    pub(super) fn run(&mut self) -> Parsed<Vec<Symbol>> {
        let at = self.token.at;
        self.run_of_names()?.into_iter().map(|name| self.scope.symbol(name.into(), at)).collect()
    }

    pub(super) fn run_of_names(&mut self) -> Parsed<Vec<String>> {
        let at = self.token.at;
        let first = self.name()?;
        self.advance()?;
        if self.token.kind != Kind::Name {
            return Err(self.expected("the last name of the run, as in v1..v25"));
        }
        let last = self.name()?;
        let (first, last) = (self.scope.name(first), self.scope.name(last));
        let cause = "the ends of a run must differ only in one number, as in v1..v25 or x[0]..x[7]";
        let run = NameRun::between(first, last).ok_or_else(|| Fault::new(at, cause))?;
        let Some(more) = run.last.checked_sub(run.first) else {
            return Err(Fault::new(at, format!("a run counts upward; write {last}..{first}")));
        };
        self.names_in_runs += more.min(RUN_NAMES) + 1;
        let cause = if more >= RUN_NAMES {
            format!("this run has more than the limit of {RUN_NAMES} names")
        } else if self.names_in_runs > ALL_RUNS_NAMES {
            format!("the runs together have more than the limit of {ALL_RUNS_NAMES} names")
        } else if last.len() > RUN_NAME_BYTES {
            format!("a name in a run is longer than the limit of {RUN_NAME_BYTES} bytes")
        } else {
            return Ok((run.first..=run.last).map(|number| run.name(number)).collect());
        };
        Err(Fault::limit(at, cause))
    }
}
