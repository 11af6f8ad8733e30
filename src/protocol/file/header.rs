//! The lines before the steps.

use std::collections::BTreeSet;
use std::iter::Peekable;
use std::ops::RangeInclusive;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::LATEST_VERSION;
use super::fill::split_at_word;
use super::statement::{Statement, broken, first_word, quote};
use crate::error::{Error, Result};
use crate::limits;
use crate::protocol::{Cards, Claim, Deck, Instruction, Protocol, Routine, VERDICT};
use crate::ring::Modulus;

pub(super) fn version<'a>(statements: &mut impl Iterator<Item = Statement<'a>>) -> Result<u8> {
    let opening = line(statements, "polycard 1")?;
    let [version] = numbers(&opening, "polycard 1")?;
    if !(1..=LATEST_VERSION.into()).contains(&version) {
        return Err(opening.unreadable(format!(
            "the file has format version {version}, and this polycard reads versions 1 to \
             {LATEST_VERSION}"
        )));
    }
    Ok(version as u8)
}

/// The lines after the first, as a protocol with no steps yet.
pub(super) fn read<'a>(
    statements: &mut Peekable<impl Iterator<Item = Statement<'a>>>,
    version: u8,
) -> Result<Protocol> {
    let modulus = if version == 1 || statements.peek().is_some_and(|it| it.keyword == "modulus") {
        let statement = line(statements, "modulus N")?;
        let [n] = numbers(&statement, "modulus N")?;
        Some(Modulus::new(n).map_err(|cause| statement.unreadable(cause))?)
    } else {
        None
    };
    let deck = deck(&line(statements, "deck CLUBS HEARTS")?, version)?;
    let mut protocol = Protocol::new(modulus, deck, Routine::default());
    while let Some(statement) = statements.next_if(|statement| statement.keyword == "claim") {
        statement.require_version(2, version, "a `claim`")?;
        protocol.claims.push(claim(&statement)?);
    }
    Ok(protocol)
}

/// The next line, which must open as `shape` does.
fn line<'a>(
    statements: &mut impl Iterator<Item = Statement<'a>>,
    shape: &str,
) -> Result<Statement<'a>> {
    let Some(statement) = statements.next() else {
        return Err(Error::input(format!("the file ends before the header line `{shape}`")));
    };
    if statement.keyword != first_word(shape).0 {
        return Err(statement.expected(&format!("the header line `{shape}`"), statement.keyword));
    }
    Ok(statement)
}

fn numbers<const N: usize>(statement: &Statement<'_>, shape: &str) -> Result<[u128; N]> {
    let mut words = statement.rest.split_whitespace();
    let mut numbers = [0; N];
    for number in &mut numbers {
        let what = format!("a whole number in `{shape}`");
        *number = statement.number(words.next().unwrap_or(""), &what)?;
    }
    match words.next() {
        Some(extra) => Err(statement.expected(&format!("nothing after `{shape}`"), extra)),
        None => Ok(numbers),
    }
}

fn deck(statement: &Statement<'_>, version: u8) -> Result<Deck> {
    let within_limit =
        |size: u128| match size <= limits::CARDS.into() {
            true => Ok(()),
            false => Err(statement
                .past_limit(format!("the deck passes the limit of {} cards", limits::CARDS))),
        };
    if version > 2 && split_at_word(statement.rest, "of").is_some() {
        let mut deck = Deck::EMPTY;
        for part in statement.rest.split(',') {
            let shape = || statement.expected("`COUNT of FACES`", part.trim());
            let (count, faces) = split_at_word(part, "of").ok_or_else(shape)?;
            let count = statement.number(count.trim(), "a number of cards")?;
            let letters = faces.chars().filter(|c| !c.is_whitespace()).count();
            within_limit(
                count.saturating_mul(letters as u128).saturating_add(deck.total().into()),
            )?;
            for face in statement.faces(faces, letters, version)? {
                deck[face] += count as u64;
            }
        }
        return Ok(deck);
    }
    if let (faces, "") = first_word(statement.rest) {
        if faces.contains(|c: char| c.is_ascii_uppercase()) {
            statement.require_version(2, version, "a deck given by its faces")?;
        }
        if version > 1 && !faces.is_empty() {
            within_limit(faces.len() as u128)?;
            return Ok(Deck::of(statement.faces(faces, faces.chars().count(), version)?));
        }
    }
    let [clubs, hearts] = numbers(statement, "deck CLUBS HEARTS")?;
    within_limit(clubs.saturating_add(hearts))?;
    Ok(Cards::new(clubs as u64, hearts as u64).into())
}

pub(super) fn claim(statement: &Statement<'_>) -> Result<Claim> {
    let Some((name, expression)) = statement.rest.split_once('=') else {
        return Err(statement.expected("`claim NAME = EXPRESSION`", statement.rest));
    };
    let (name, expression) = (statement.name(name.trim())?, expression.trim().to_owned());
    if expression.is_empty() {
        return Err(statement.expected(&format!("an expression for {}", quote(&name)), ""));
    }
    Ok(Claim { line: statement.line, name, expression })
}

/// Takes in the `random` and `untrusted` lines of a protocol whose steps have been read, and holds
/// the header against those steps.
pub(super) fn declare(protocol: &mut Protocol, lines: Vec<Statement<'_>>) -> Result<()> {
    let (random, untrusted): (Vec<_>, Vec<_>) =
        lines.into_iter().partition(|line| line.keyword == "random");
    protocol.random = positions(&random, protocol.answer_names(), "answer")?;
    let inputs = protocol.inputs.iter().map(|port| port.name.as_str());
    protocol.untrusted = positions(&untrusted, inputs, "input")?;
    let drawn: FxHashSet<&str> = protocol.random_names().collect();
    if let Some(Claim { line, name, .. }) =
        protocol.claims.iter().find(|it| drawn.contains(&*it.name))
    {
        return Err(broken(*line, &format!("{} is `random`, so it has no claim", quote(name))));
    }
    if let Some(accept) = protocol.accept.first() {
        let rule = format!("in a proof, the name `{VERDICT}` is kept for the verdict");
        let is_taken = protocol.answer_names().contains(VERDICT);
        return if is_taken { Err(broken(accept.line, &rule)) } else { Ok(()) };
    }
    let rejection = protocol.main.instructions().position(|instruction| match instruction {
        Instruction::Step(step) => step.action.rejects(),
        Instruction::Call { gadget, .. } => gadget.body.rejects(),
    });
    let rejection = rejection.map(|position| ("reject", protocol.lines[position]));
    untrusted.first().map(|it| (it.keyword, it.line)).or(rejection).map_or(
        Ok(()),
        |(word, line)| {
            Err(broken(line, &format!("`{word}` needs an `accept` line that says what is proved")))
        },
    )
}

/// The positions, in ascending order, that the names of some `random` or `untrusted` lines have
/// among those that are `known`, which are `what`. A run such as `x1..x4` stands for its names.
fn positions<'a>(
    lines: &[Statement<'_>],
    known: impl Iterator<Item = &'a str>,
    what: &str,
) -> Result<Vec<u32>> {
    let known: FxHashMap<&str, u32> = known.zip(0..).collect();
    let mut found = BTreeSet::new();
    for line in lines {
        let mut add = |name: &str| match known.get(name) {
            Some(&at) if found.insert(at) => Ok(()),
            Some(_) => Err(line.broken(format!("{} is named twice", quote(name)))),
            None => Err(line.broken(format!("there is no {what} {}", quote(name)))),
        };
        if line.rest.trim().is_empty() {
            return Err(line.expected(&format!("the name of an {what}"), ""));
        }
        for word in line.rest.split_whitespace() {
            match run_of_names(word).filter(|_| !known.contains_key(word)) {
                Some((stem, mut run)) => run.try_for_each(|at| add(&format!("{stem}{at}")))?,
                None => add(word)?,
            }
        }
    }
    Ok(found.into_iter().collect())
}

fn run_of_names(word: &str) -> Option<(&str, RangeInclusive<u64>)> {
    let (first, last) = word.split_once("..")?;
    let stem = first.trim_end_matches(|c: char| c.is_ascii_digit());
    let run = first[stem.len()..].parse().ok()?..=last.strip_prefix(stem)?.parse().ok()?;
    (!run.is_empty()).then_some((stem, run))
}
