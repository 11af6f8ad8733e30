//! Text to circuits, one file a format; and the values that people give to their inputs.
//!
//! Every format is read into a [`Program`](program::Program), which does not depend on the
//! modulus. A [`Document`] holds one, and makes its circuit for any modulus.

#[cfg(feature = "cli")]
pub(crate) mod assign;
mod build;
mod expressions;
mod fault;
mod form;
#[cfg(all(feature = "internals", feature = "cli"))]
pub mod fuzzing;
pub(crate) mod generate;
mod language;
mod msolve;
mod netlist;
mod numeral;
mod operator;
mod phcpack;
mod program;
mod sympy;
#[cfg(test)]
mod tests;
mod whole;
mod wrapping;

use std::borrow::Cow;
use std::io::Read;
use std::str::FromStr;

use crate::circuit::Circuit;
use crate::error::{Error, Result};
use crate::ring::Modulus;
use crate::text;
use crate::words::first_paragraph;
use build::RangeOf;
pub(crate) use expressions::{Expression, Expressions};
use fault::Origin;
pub(crate) use language::spelling::{if_name as canonical_spelling, keyboard as keyboard_spelling};
use netlist::{aiger, blif, bristol, unread};
use program::Program;
pub(crate) use program::{NAMES, OPERATIONS};

/// What opens and closes a block in Markdown.
const FENCE: &str = "```";

/// A way of writing circuits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Poly,
    Msolve,
    Phcpack,
    Form,
    Sympy,
    Bristol,
    Blif,
    Aiger,
}

impl Format {
    fn name(self) -> &'static str {
        match self {
            Self::Poly => "polycard's language",
            Self::Msolve => "msolve",
            Self::Phcpack => "PHCpack",
            Self::Form => "a FORM log",
            Self::Sympy => "SymPy",
            Self::Bristol => "Bristol",
            Self::Blif => "BLIF",
            Self::Aiger => "AIGER",
        }
    }

    fn detect(text: &str) -> Self {
        // Bristol comes before PHCpack, since both may open with two numbers.
        if bristol::recognises(text) {
            Self::Bristol
        } else if blif::recognises(text) {
            Self::Blif
        } else if aiger::recognises(text) {
            Self::Aiger
        } else if phcpack::recognises(text) {
            Self::Phcpack
        } else if msolve::recognises(text) {
            Self::Msolve
        } else if form::recognises(text) {
            Self::Form
        } else if sympy::recognises(text) {
            Self::Sympy
        } else {
            Self::Poly
        }
    }
}

/// The text of a circuit's or a protocol's file, in any encoding. Binary AIGER becomes ASCII.
pub(crate) fn decode(mut source: impl Read) -> Result<String> {
    let mut bytes = Vec::new();
    source.by_ref().take(aiger::MAGIC_BYTES).read_to_end(&mut bytes)?;
    if !aiger::is_binary(&bytes) {
        return text::read(bytes.as_slice().chain(source));
    }
    source.take(text::FILE_BYTES as u64).read_to_end(&mut bytes)?;
    text::check_size(bytes.len() as u64)?;
    aiger::to_ascii(&bytes)
}

/// Blanks the Markdown fence around a whole text, so that every place stays.
fn without_fence(text: Cow<'_, str>) -> Cow<'_, str> {
    let opening = text.trim_start().lines().next().unwrap_or_default();
    let is_fence = opening
        .strip_prefix(FENCE)
        .is_some_and(|tag| tag.trim().chars().all(char::is_alphanumeric));
    match text.trim_end().strip_suffix(FENCE) {
        Some(fenced) if is_fence && fenced.trim_start().len() > opening.len() => {
            fenced.replacen(opening, &" ".repeat(opening.len()), 1).into()
        }
        _ => text,
    }
}

/// A circuit's text, read once.
pub(crate) struct Document<'t> {
    origin: Origin<'t>,
    program: Program,
}

impl<'t> Document<'t> {
    /// Reads normalised text. `file` is its name in messages; with no `format`, content decides.
    pub fn read(text: Cow<'t, str>, file: Option<String>, format: Option<Format>) -> Result<Self> {
        text::check_size(text.len() as u64)?;
        let origin = Origin { file, text: without_fence(text) };
        let text = &*origin.text;
        let (forced, format) = (format.is_some(), format.unwrap_or_else(|| Format::detect(text)));
        let program = match format {
            Format::Poly => language::read(text),
            Format::Msolve => msolve::read(text),
            Format::Phcpack => phcpack::read(text),
            Format::Form => form::read(text),
            Format::Sympy => sympy::read(text),
            Format::Bristol => bristol::read(text),
            Format::Blif => blif::read(text),
            Format::Aiger => aiger::read(text),
        };
        let program = program.map_err(|mut fault| {
            if let Some(named) = unread::explain(text) {
                fault = named;
            } else if !forced && format != Format::Poly {
                fault.cause += &format!(" (recognised as {}; see --input-format)", format.name());
            }
            origin.error(&fault)
        })?;
        Ok(Self { origin, program })
    }

    /// The modulus that the text itself states.
    pub fn modulus(&self) -> Option<Modulus> {
        self.program.modulus
    }

    /// The comment that opens the text, with a caution if another modulus may have made it untrue.
    fn opening_comment(&self, ring: Option<Modulus>) -> String {
        let lines = self.origin.text.trim_start().lines();
        let comment = first_paragraph(lines.map_while(|line| line.trim_start().strip_prefix('#')));
        match self.modulus().zip(ring).filter(|(own, ring)| own != ring && !comment.is_empty()) {
            Some((own, ring)) => {
                format!("{comment} (Written for Z/{own}; this protocol is over Z/{ring}.)")
            }
            None => comment,
        }
    }

    /// What was read in one way though the writer may have meant another.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.program.warnings.iter().map(|warning| self.origin.describe(warning))
    }

    /// A further doubt that comes with the modulus, which is the text's own unless one is given.
    pub fn warning_over(&self, modulus: Option<Modulus>) -> Option<String> {
        let warning = self.program.wrapped_comparison(modulus.or(self.modulus())?, &|_| None)?;
        Some(self.origin.describe(&warning))
    }

    /// The circuit over `modulus`, or else over the text's own, or else in whole numbers.
    pub fn circuit(&self, modulus: Option<Modulus>) -> Result<Circuit> {
        match modulus.or(self.modulus()) {
            None if self.program.ranges.is_empty() => Err(self.no_modulus()),
            ring => self.circuit_given(ring, &|_| None),
        }
    }

    /// The same, where an input to which the text gives no range takes that of `range_of`.
    pub fn circuit_given(&self, modulus: Option<Modulus>, range_of: RangeOf) -> Result<Circuit> {
        let (ring, program) = (modulus.or(self.modulus()), &self.program);
        if ring.is_none()
            && program.ranges.is_empty()
            && !program.inputs.is_empty()
            && program.inputs.iter().all(|name| range_of(name).is_none())
        {
            return Err(self.no_modulus());
        }
        let mut circuit =
            program.circuit(ring, range_of).map_err(|fault| self.origin.error(&fault))?;
        circuit.comment = self.opening_comment(ring);
        Ok(circuit)
    }

    fn no_modulus(&self) -> Error {
        let subject = self.origin.file.as_deref().unwrap_or("the circuit");
        let name = self.program.inputs.first().map_or("a", String::as_str);
        if self.program.inputs.iter().any(|input| input == "in") {
            let advice = language::advice::ON_SETS;
            return Error::input(format!(
                "{subject} states no modulus, and has `in` among its inputs. {advice}"
            ));
        }
        Error::input(format!(
            "{subject} states no modulus; give one, as in `-n 6` or a line `modulus 6`, or for whole \
             numbers give each input a range, as in `input {name} in 0..9`"
        ))
    }
}

impl Circuit {
    /// Reads polynomials in polycard's own language or, recognised by content, as msolve, PHCpack,
    /// FORM, SymPy, FLINT, Bristol Fashion, BLIF or AIGER write them. `modulus` overrides the
    /// text's own. With neither, arithmetic is in whole numbers, and each input needs a range.
    ///
    /// ```
    /// let circuit = polycard::Circuit::parse("a*b + 2c", Some("6".parse()?))?;
    /// assert_eq!(circuit.inputs(), ["a", "b", "c"]);
    /// assert_eq!(circuit.outputs(), ["f"]);
    /// # Ok::<(), polycard::Error>(())
    /// ```
    ///
    /// # Errors
    /// When the text is malformed, ambiguous or past a limit, with the line, the column and the
    /// cause; and when there is neither a modulus nor a range.
    pub fn parse(text: &str, modulus: Option<Modulus>) -> Result<Self> {
        let text = match aiger::is_binary(text.as_bytes()) {
            true => decode(text.as_bytes())?.into(),
            false => text::normalize(text),
        };
        Document::read(text, None, None)?.circuit(modulus)
    }
}

/// Reads a number such as `6` or `0x100`, or arithmetic on numbers such as `2^61-1`.
impl FromStr for Modulus {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        text::check_size(text.len() as u64)?;
        language::read_modulus(text).map_err(|fault| Error::input(fault.cause))
    }
}

/// The lines, trimmed, each with its offset in the text.
fn placed_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    text.split_inclusive('\n').scan(0, |offset, line| {
        let start = *offset + line.len() - line.trim_start().len();
        *offset += line.len();
        Some((start, line.trim()))
    })
}

/// Those that hold more than a comment, without it.
fn content_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let code = |(at, line)| (at, str::split(line, '#').next().unwrap_or_default().trim_end());
    placed_lines(text).map(code).filter(|(_, line)| !line.is_empty())
}

/// Whether a line reads as words or as a ruler, and could be no part of a printed polynomial.
fn is_prose(line: &str) -> bool {
    let is_word = |word: &str| word.len() > 1 && word.chars().all(char::is_alphabetic);
    let words = line.split_whitespace();
    line.contains(':')
        || !line.contains(char::is_alphanumeric)
        || !line.contains(|c: char| c.is_ascii_digit() || "+-*^;".contains(c))
        || words
            .clone()
            .zip(words.skip(1))
            .any(|(a, b)| is_word(a) && b.starts_with(char::is_alphanumeric))
}

fn is_digits(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}
