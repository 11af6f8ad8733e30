//! Values as people give and read them: `--set`, CSV rows, and groups of bits as whole numbers.

mod cell;
mod rows;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::language::spelling;
use crate::circuit::{Circuit, Word};
use crate::error::{Error, Result};
use crate::ring::Modulus;
use crate::text::{self, list_names, quote};
use crate::words::ValueNames;
use cell::Cell;
pub(crate) use rows::{CsvReader, CsvWriter};

/// How words are printed. Ring values are decimal, or have their names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Radix {
    Decimal,
    Hexadecimal,
}

/// What `--set` gave.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Assignment {
    /// One value for each input: in its range, or else reduced.
    pub values: Vec<u64>,
    /// Hexadecimal if any value was written so.
    pub radix: Radix,
}

/// A list of inputs or outputs, as people name it: by words where it has them.
#[derive(Clone, Debug)]
pub(crate) struct Fields {
    names: Vec<String>,
    words: Vec<Word>,
    modulus: Modulus,
    /// By position, the values that an input is held to, in rising spans.
    allowed: BTreeMap<usize, Vec<RangeInclusive<u64>>>,
    /// By position, for those that have them.
    value_names: BTreeMap<usize, ValueNames>,
    /// The headings that follow these in the CSV that `run` prints.
    followers: Vec<String>,
}

/// The values that one name sets.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Target {
    Value(usize),
    Bits(Range<usize>),
}

impl Target {
    fn positions(&self) -> Range<usize> {
        match self {
            Self::Value(position) => *position..position + 1,
            Self::Bits(bits) => bits.clone(),
        }
    }
}

impl Fields {
    pub fn inputs_of(circuit: &Circuit) -> Self {
        Self {
            names: circuit.inputs().to_vec(),
            words: circuit.input_words.clone(),
            modulus: circuit.modulus(),
            allowed: circuit.declared_ranges().map(|(at, range)| (at, vec![range])).collect(),
            value_names: BTreeMap::new(),
            followers: Vec::new(),
        }
        .named(&circuit.naming.inputs)
    }

    pub fn outputs_of(circuit: &Circuit) -> Self {
        Self {
            names: circuit.outputs().to_vec(),
            words: circuit.output_words.clone(),
            modulus: circuit.modulus(),
            allowed: BTreeMap::new(),
            value_names: BTreeMap::new(),
            followers: Vec::new(),
        }
        .named(&circuit.naming.answers)
    }

    /// For a `.cards` file. One compiled from a Bristol circuit gets its words back from the names.
    pub fn of_names(names: impl IntoIterator<Item = impl Into<String>>, modulus: Modulus) -> Self {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        let words = if modulus == Modulus::TWO { bristol_words(&names) } else { None };
        let (allowed, value_names, followers) = Default::default();
        Self { names, words: words.unwrap_or_default(), modulus, allowed, value_names, followers }
    }

    /// With names for the values of some, by the name of each.
    pub fn named(self, sets: &BTreeMap<String, ValueNames>) -> Self {
        let named = |(at, name)| Some((at, sets.get::<String>(name)?.clone()));
        Self { value_names: self.names.iter().enumerate().filter_map(named).collect(), ..self }
    }

    /// Lets a CSV file have these outputs' columns too, even if one is named as an input is.
    pub fn followed_by(self, outputs: &Self) -> Self {
        let followers = outputs.labels().map(|label| rows::as_text(label).into_owned()).collect();
        Self { followers, ..self }
    }

    /// Holds an input to these rising spans. Any other value is refused, and never reduced.
    pub fn restrict(&mut self, position: usize, spans: Vec<RangeInclusive<u64>>) {
        self.allowed.insert(position, spans);
    }

    /// The names that people see.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        let singles = self.names.iter().filter(|_| self.words.is_empty());
        self.words.iter().map(|word| &word.name).chain(singles).map(String::as_str)
    }

    /// Each word's name, with the names of its bits from the least significant.
    pub fn groups(&self) -> impl Iterator<Item = (&str, &[String])> {
        self.words.iter().map(|word| (word.name.as_str(), &self.names[word.bits.clone()]))
    }

    /// Each label with its value as people read it, given one value for each name.
    pub fn show<'a>(
        &'a self,
        values: &'a [u64],
        radix: Radix,
    ) -> impl Iterator<Item = (&'a str, String)> {
        self.numbers(values, radix).enumerate().map(|(at, (label, number))| {
            (label, self.value_name(at, values[at]).map_or(number, str::to_owned))
        })
    }

    fn value_name(&self, position: usize, value: u64) -> Option<&str> {
        self.value_names.get(&position).filter(|_| self.words.is_empty())?.name(value)
    }

    fn is_value_name(&self, text: &str) -> bool {
        self.value_names.values().any(|names| names.value(text.trim()).is_some())
    }

    /// The same as [`show`](Self::show) with numbers alone, as programs read them.
    pub fn numbers<'a>(
        &'a self,
        values: &'a [u64],
        radix: Radix,
    ) -> impl Iterator<Item = (&'a str, String)> {
        let words = self.words.iter().map(move |word| word_text(&values[word.bits.clone()], radix));
        self.labels().zip(words.chain(values.iter().map(u64::to_string)))
    }

    /// The positions of the values, from the most significant in a sorted table to the least.
    pub fn by_significance(&self) -> Vec<usize> {
        if self.words.is_empty() {
            return (0..self.names.len()).collect();
        }
        self.words.iter().flat_map(|word| word.bits.clone().rev()).collect()
    }

    /// Reads the arguments of `--set`, each a list such as `a=2,b=3`.
    pub fn assign(&self, arguments: &[impl AsRef<str>]) -> Result<Assignment> {
        let finder = Finder::new(self);
        let mut assignment =
            Assignment { values: vec![0; self.names.len()], radix: Radix::Decimal };
        let mut given = vec![false; self.names.len()];
        for argument in arguments {
            for (name, value) in pairs(&text::normalize(argument.as_ref()))? {
                let target = finder.find(name).ok_or_else(|| {
                    if name.contains('=') {
                        return Error::input("--set parts its values with commas, as in a=2,b=3");
                    }
                    Error::input(format!(
                        "--set: {} is not an input; {}",
                        quote(name),
                        self.listed()
                    ))
                })?;
                if !claim(&mut given, target) {
                    return Err(Error::input(format!("--set: {} is set twice", quote(name))));
                }
                let written = Cell::read(value, false, target, self).and_then(|cell| {
                    if cell.is_hexadecimal() {
                        assignment.radix = Radix::Hexadecimal;
                    }
                    cell.write(target, self, &mut assignment.values)
                });
                written.map_err(|cause| {
                    Error::input(format!("--set, input {}: {cause}", quote(name)))
                })?;
            }
        }
        match self.missing(&given) {
            Some(missing) => {
                Err(Error::input(format!("--set gives no value for {missing}; {}", self.listed())))
            }
            None => Ok(assignment),
        }
    }

    fn listed(&self) -> String {
        match self.labels().count() {
            0 => "there are no inputs".to_owned(),
            1 => format!("the only input is {}", list_names(self.labels())),
            _ => format!("the inputs are {}", list_names(self.labels())),
        }
    }

    /// The labels that are not wholly given, as a list.
    fn missing(&self, given: &[bool]) -> Option<String> {
        let words = self.words.iter().map(|word| given[word.bits.clone()].iter().all(|&bit| bit));
        let labels = self.labels().zip(words.chain(given.iter().copied()));
        given
            .contains(&false)
            .then(|| list_names(labels.filter(|(_, given)| !given).map(|(label, _)| label)))
    }
}

/// Marks a target's values as given, and says whether all were still open.
fn claim(given: &mut [bool], target: &Target) -> bool {
    let given = &mut given[target.positions()];
    let open = !given.contains(&true);
    given.fill(true);
    open
}

/// Finds inputs by name: words, their single bits, and other spellings such as `x_{1}` for `x_1`.
struct Finder<'a> {
    targets: FxHashMap<Cow<'a, str>, Target>,
    /// Each label by its lower case; `None` where two labels share one.
    lowered: FxHashMap<String, Option<&'a str>>,
}

impl<'a> Finder<'a> {
    fn new(fields: &'a Fields) -> Self {
        let mut targets = FxHashMap::default();
        for (position, name) in fields.names.iter().enumerate() {
            targets.insert(Cow::from(name), Target::Value(position));
        }
        for word in &fields.words {
            targets.insert(Cow::from(&word.name), Target::Bits(word.bits.clone()));
        }
        for (position, name) in fields.names.iter().enumerate() {
            targets.entry(spelling::keyboard(name)).or_insert(Target::Value(position));
            if let Cow::Owned(guarded) = rows::as_text(name) {
                targets.entry(guarded.into()).or_insert(Target::Value(position));
            }
        }
        let mut lowered = FxHashMap::default();
        for label in fields.labels() {
            lowered
                .entry(label.to_lowercase())
                .and_modify(|known| *known = None)
                .or_insert(Some(label));
        }
        Self { targets, lowered }
    }

    fn find_in_any_case(&self, name: &str) -> Option<&Target> {
        self.targets.get((*self.lowered.get(&name.to_lowercase())?)?)
    }

    fn find(&self, name: &str) -> Option<&Target> {
        let name = name.trim();
        let spelled = |spelling: Cow<'_, str>| self.targets.get(&*spelling);
        spelled(name.into())
            .or_else(|| spelled(spelling::if_name(name)))
            .or_else(|| spelled(spelling::keyboard(name)))
    }
}

/// The names and values of `a=2,M[1,2]=3`. A comma before the `=` is part of the name.
fn pairs(list: &str) -> Result<Vec<(&str, &str)>> {
    let mut pairs = Vec::new();
    let (mut start, mut end) = (0, 0);
    for piece in list.split_inclusive(',') {
        end += piece.len();
        let item = &list[start..end];
        if piece.contains('=') {
            pairs.extend(
                item.trim_end_matches(',')
                    .rsplit_once('=')
                    .map(|(name, value)| (name.trim(), value)),
            );
            start = end;
        }
    }
    match list[start..].trim() {
        "" => Ok(pairs),
        rest => Err(Error::input(format!(
            "--set takes a list such as a=2,b=3, but {} has no `=`",
            quote(rest)
        ))),
    }
}

fn word_text(bits: &[u64], radix: Radix) -> String {
    let bits: Vec<u8> = bits.iter().map(|&bit| u8::from(bit != 0)).collect();
    let value = BigUint::from_radix_le(&bits, 2).unwrap_or_default();
    match radix {
        Radix::Decimal => value.to_string(),
        Radix::Hexadecimal => {
            let digits = value.to_str_radix(16);
            format!("0x{}{digits}", "0".repeat(bits.len().div_ceil(4).saturating_sub(digits.len())))
        }
    }
}

/// The words, if the names run `in0[0]`, `in0[1]`, …, `in1[0]`, … or the same with `out`.
fn bristol_words(names: &[String]) -> Option<Vec<Word>> {
    let mut words: Vec<Word> = Vec::new();
    for (position, name) in names.iter().enumerate() {
        let (stem, bit) = name.strip_suffix(']')?.split_once('[')?;
        stem.strip_prefix("in")
            .or(stem.strip_prefix("out"))
            .filter(|number| super::is_digits(number))?;
        match words.last_mut() {
            Some(word) if word.name == stem && bit == word.bits.len().to_string() => {
                word.bits.end += 1
            }
            _ if bit == "0" => {
                words.push(Word { name: stem.to_owned(), bits: position..position + 1 })
            }
            _ => return None,
        }
    }
    Some(words)
}
