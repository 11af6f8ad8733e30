//! How values are laid, and how the answer is read.

use std::ops::Range;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::words::ordered_places;
use super::{Block, Frame, Section, Story, list, names};
use crate::protocol::{Action, CompactForm, Encoding, Form, Scheme, Suit};
use crate::render::leftovers::{caution, spares_cards};
use crate::ring::from_residues;
use crate::words::{ValueNames, stated};

/// Encodings with up to so many values get a table of them all; others get examples.
const VALUES_LISTED: u64 = 32;

/// The most cards in a commitment that a line of such a table can hold.
const CARDS_LISTED: u128 = 32;

const LAYING: &str = "Its holder takes the cards for it from the free pile, puts them in order where \
    nobody can see, and lays them face down, from the first card to the last.";

const LAYING_UNSEEN: &str = "Its holder takes the cards for it from the two heaps, face down, and \
    keeps the black ones apart from the red. Under the table, and without looking at any face, the \
    holder puts them in order, and then lays them face down, from the first card to the last.";

const SAME_CARDS: &str = "The cards are the same for every value; only their order differs.";

const SPARE_CARDS: &str = "Where values differ in their cards, the holder takes enough for any \
    value, and puts those that are not laid face down on a leftover heap, unseen by the others.";

impl Story<'_> {
    /// Whether every input and output is any value of the protocol's Z/nZ.
    pub fn has_only_residues(&self) -> bool {
        let mut ports = self.protocol.inputs.iter().chain(&self.protocol.outputs);
        ports.all(|port| matches!(*port.encoding, Encoding::Residue(_)))
    }

    /// How the inputs are laid, all in one place.
    pub fn values(&self) -> Section {
        let blocks = self.layings().into_iter().flat_map(|(_, blocks)| blocks);
        Section { heading: "How a value is laid", blocks: blocks.collect() }
    }

    /// The encoding and the names of the input that a step lays.
    fn kind_laid<'f>(&self, frame: &Frame<'f>) -> Option<(&'f Encoding, ValueNames)> {
        let Action::Input(_, encoding) = frame.action else { return None };
        Some((encoding, self.protocol.naming.of_input(self.port_name(frame.action)?)))
    }

    /// By the number of a step that lays an input: how that is done, if it is the first of its
    /// kind, or else where that was told, if other things have been done since.
    pub(super) fn layings_by_step(&self) -> FxHashMap<usize, Vec<Block>> {
        let mut by_step = FxHashMap::default();
        for (steps, blocks) in self.layings() {
            by_step.insert(steps[0], blocks);
            for (&before, &step) in steps.iter().tuple_windows() {
                if before + 1 < step {
                    let text = format!("Step {} shows which cards to lay.", steps[0]);
                    by_step.insert(step, vec![Block::Paragraph(text)]);
                }
            }
        }
        by_step
    }

    /// For each kind of input, the numbers of the steps that lay one, and how that is done.
    fn layings(&self) -> Vec<(Vec<usize>, Vec<Block>)> {
        let mut kinds: Vec<(_, Vec<&Frame<'_>>)> = Vec::new();
        for frame in &self.frames {
            let Some(kind) = self.kind_laid(frame) else { continue };
            match kinds.iter_mut().find(|known| known.0 == kind) {
                Some(known) => known.1.push(frame),
                None => kinds.push((kind, vec![frame])),
            }
        }
        let mut layings = Vec::new();
        for ((encoding, value_names), frames) in kinds {
            let ports = frames.iter().filter_map(|it| self.port_name(it.action)).unique();
            let ports = ports.collect_vec();
            let mut text = format!(
                "{} {} is a secret {}.",
                if ports.len() == 1 { "The input" } else { "Each of the inputs" },
                names(ports.into_iter()),
                choices(encoding, &value_names)
            );
            if layings.is_empty() {
                let laying = if self.faces.is_ordinary() { LAYING_UNSEEN } else { LAYING };
                let cards = if spares_cards(self.protocol) { SPARE_CARDS } else { SAME_CARDS };
                text = format!("{text} {laying} {cards}");
            }
            let mut blocks = vec![Block::Paragraph(text)];
            match value_names.all() {
                [] => blocks.extend(self.faces_of_values(encoding)),
                _ => blocks.push(
                    self.named_table(encoding, "choice", |it| value_names.name(it).map(Into::into)),
                ),
            }
            layings.push((frames.iter().map(|frame| frame.number).collect(), blocks));
        }
        layings
    }

    /// The rule of an encoding, and its table.
    fn faces_of_values(&self, encoding: &Encoding) -> Vec<Block> {
        if let Some((form, low)) = encoding.compact_form().filter(|it| it.0.parts.len() > 1) {
            return self.in_groups(form, low);
        }
        let rule = Block::Paragraph(format!("A value {}", self.encoding(encoding)));
        std::iter::once(rule).chain(self.value_table(encoding)).collect()
    }

    /// The faces of every value that has `words`.
    fn named_table(
        &self,
        encoding: &Encoding,
        heading: &str,
        words: impl Fn(u64) -> Option<String>,
    ) -> Block {
        let mut meanings = encoding.meanings().to_vec();
        if meanings.is_empty() {
            let values = (0..=encoding.last_rank()).map(|rank| encoding.value(rank));
            let named = values.take_while(|&value| words(value).is_some());
            meanings = named.map(|value| (encoding.encode(value), value)).collect();
        }
        let line = |(faces, value): (Vec<Suit>, u64)| {
            Some(vec![words(value)?, self.in_rows(encoding, &faces).join(" ")])
        };
        let lines = meanings.into_iter().sorted_by_key(|meaning| meaning.1).filter_map(line);
        Block::Table(std::iter::once(vec![heading.into(), "cards".into()]).chain(lines).collect())
    }

    /// The faces of a commitment, row by row.
    fn in_rows(&self, encoding: &Encoding, mut faces: &[Suit]) -> Vec<String> {
        let Some((form, _)) = encoding.rows() else { return vec![self.faces.symbols(faces)] };
        let rows = form.rows().iter().filter_map(|row| faces.split_off(..row.size()));
        rows.map(|row| self.faces.symbols(row)).collect()
    }

    /// Ends a sentence that begins "A value".
    fn encoding(&self, encoding: &Encoding) -> String {
        let Some((form, low)) = encoding.rows() else { return "is laid like this:".to_owned() };
        let (club, hearts) = (self.faces.club(), self.faces.hearts());
        let less =
            if low == 0 { String::new() } else { format!("first lowered by {low}, and then ") };
        match (form.rows(), form.scheme) {
            ([row], _) if row.get() == 2 => {
                format!("is laid as two cards, {}:", self.faces.counts(&form.cards().into()))
            }
            ([row], _) => format!(
                "is {less}laid as {row} cards: all {hearts} but for one {club}, which has as many \
                 cards before it as the value says."
            ),
            (rows, Scheme::Binary) => format!(
                "is {less}written with {} binary digits, the highest first. Each digit is two \
                 cards: {}.",
                rows.len(),
                self.bits()
            ),
            (rows, _) => format!(
                "is {less}laid as {} groups of cards, one after another: {}. Each group is all {hearts} but \
                 for one {club}, which has as many cards before it as the remainder says.",
                rows.len(),
                list(
                    rows.iter().map(|q| format!("{q} cards for its remainder on division by {q}"))
                )
            ),
        }
    }

    /// How a value is laid as several compact rows, with a table for each kind of them.
    fn in_groups(&self, form: &CompactForm, low: u64) -> Vec<Block> {
        let rows = row_names(&form.base);
        let members = |group: &[usize]| group.iter().map(|&at| rows[at].clone()).collect_vec();
        let groups = form.groups.iter().map(|group| &group.0[..]).zip(&form.parts).collect_vec();
        let mut blocks = vec![Block::Paragraph(format!(
            "A value is {}split into {}. These are laid in {} groups of cards, one after another: {}.",
            if low == 0 { String::new() } else { format!("first lowered by {low}, and then ") },
            match form.base.scheme {
                Scheme::Binary => "its binary digits, of which bit 0 is the lowest",
                _ => "its remainders, where \"mod 3\" is that on division by 3",
            },
            groups.len(),
            (groups.iter().map(|(group, part)| format!(
                "{} cards for {}",
                part.width(),
                list(members(group))
            )))
            .format("; ")
        ))];
        for &(group, part) in groups.iter().unique_by(|it| it.1) {
            let line = |value| {
                let digits = part.compact_row().map_or(vec![value], |row| row.members_of(value));
                let faces = self.faces.symbols(&part.encode(value));
                digits.iter().map(u64::to_string).chain([faces]).collect()
            };
            let header = [members(group), vec!["cards".to_owned()]].concat();
            let likewise = groups.iter().filter(|it| it.1 == part).count() > 1;
            blocks.push(Block::Paragraph(format!(
                "The group for {}{} is laid like this:",
                list(members(group)),
                if likewise { ", like each later one of its size," } else { "" }
            )));
            let lines = (0..=part.modulus.largest()).map(line);
            blocks.push(Block::Table(std::iter::once(header).chain(lines).collect()));
        }
        blocks
    }

    fn bits(&self) -> String {
        let [zero, one] = [[Suit::Club, Suit::Heart], [Suit::Heart, Suit::Club]];
        format!("{} for 0 and {} for 1", self.faces.symbols(&zero), self.faces.symbols(&one))
    }

    fn value_table(&self, encoding: &Encoding) -> Option<Block> {
        let Some((form, _)) = encoding.rows() else {
            return Some(self.list_table(encoding, "value"));
        };
        if form.width() > CARDS_LISTED {
            return None;
        }
        let last = encoding.last_rank();
        let ranks =
            if last < VALUES_LISTED { (0..=last).collect() } else { vec![0, 1, 2, 11, last] };
        let columns = match form.scheme {
            Scheme::Crt if form.rows().len() > 1 => row_names(form),
            _ => vec!["cards".to_owned()],
        };
        let line = |rank: u64| {
            let rows = self.in_rows(encoding, &form.encode(rank));
            let cells = if columns.len() == 1 { vec![rows.join(" ")] } else { rows };
            [vec![encoding.value(rank).to_string()], cells].concat()
        };
        let first = if last < VALUES_LISTED { "value" } else { "example" };
        let header = [vec![first.to_owned()], columns.clone()].concat();
        Some(Block::Table(std::iter::once(header).chain(ranks.into_iter().map(line)).collect()))
    }

    fn list_table(&self, encoding: &Encoding, name: &str) -> Block {
        let rows = encoding.meanings().iter().sorted_by_key(|meaning| meaning.1);
        let rows = rows.map(|(faces, value)| vec![value.to_string(), self.faces.symbols(faces)]);
        Block::Table(
            std::iter::once(vec![name.to_owned(), "cards".to_owned()]).chain(rows).collect(),
        )
    }

    /// The section after the steps, for the answers that these frames give.
    pub fn answers(&self, frames: Range<usize>) -> Option<Section> {
        let steps_giving = self.frames.iter().filter_map(|frame| frame.action.answer()).counts();
        let (mut blocks, mut tabled) = (Vec::new(), Vec::new());
        if self.protocol.is_proof() {
            blocks.push(Block::Paragraph("If no step has rejected it, accept the proof.".into()));
        }
        for frame in &self.frames[frames] {
            let branches = frame.action.answer().is_some_and(|it| steps_giving[&it] > 1);
            blocks.extend(self.reading(frame, branches, &mut tabled));
        }
        blocks.extend(caution(self.protocol, self.faces.0).map(Block::Caution));
        (!blocks.is_empty()).then_some(Section { heading: "How to read the answer", blocks })
    }

    /// The encodings that are `tabled` have had their tables shown for an earlier output.
    fn reading<'f>(
        &self,
        frame: &Frame<'f>,
        branches: bool,
        tabled: &mut Vec<&'f Encoding>,
    ) -> Vec<Block> {
        let (name, number) = (self.port_name(frame.action).unwrap_or_default(), frame.number);
        let value_names = self.protocol.naming.of_answer(name);
        let meaning = |value| stated(name, &value_names, value);
        let (mut text, encoding) = match frame.action {
            Action::Output(_, encoding) => {
                let to = match branches {
                    true => format!("If you came to step {number}: to"),
                    false => "To".to_owned(),
                };
                let places = ordered_places(&frame.slots);
                let how = format!("lay the cards from {places}, side by side and turn them over");
                (format!("{to} learn {name}, {how}."), Some(&**encoding))
            }
            Action::Result(_, encoding) => {
                (format!("The cards of step {number} give {name}:"), Some(&**encoding))
            }
            Action::Count(_) => {
                (format!("The value of {name} is the count of step {number}."), None)
            }
            _ => return Vec::new(),
        };
        // The compiler has made sure that no value without a name can come out.
        let is_all_named = |encoding: &&Encoding| match self.protocol.lines.is_empty() {
            true => meaning(0).is_some(),
            false => meaning(encoding.value(encoding.last_rank())).is_some(),
        };
        if let Some(encoding) = encoding.filter(is_all_named) {
            return vec![Block::Paragraph(text), self.named_table(encoding, "meaning", meaning)];
        }
        let mut tables = Vec::new();
        if let Some(encoding) = encoding {
            let is_new = !tabled.contains(&encoding);
            tabled.extend(is_new.then_some(encoding));
            match encoding.rows() {
                Some((form, low)) => {
                    text = format!("{text} {}", self.decoding(form, low, name));
                    tables.extend(self.value_table(encoding).filter(|_| is_new));
                }
                None if encoding.scheme().is_none() => tables.push(self.list_table(encoding, name)),
                None if is_new => tables = self.faces_of_values(encoding),
                None => text += " Find them in the tables above.",
            }
        }
        let lines = (0..).map_while(|value| Some(vec![value.to_string(), meaning(value)?]));
        let lines = std::iter::once(vec![name.to_owned(), "meaning".to_owned()]).chain(lines);
        tables.extend(meaning(0).map(|_| Block::Table(lines.collect())));
        std::iter::once(Block::Paragraph(text)).chain(tables).collect()
    }

    fn decoding(&self, form: &Form, low: u64, name: &str) -> String {
        let (club, n) = (self.faces.club(), form.modulus);
        let value = if low == 0 { name.to_owned() } else { format!("{name} less {low}") };
        match (form.rows(), form.scheme) {
            ([row], _) if row.get() == 2 => {
                format!("The value of {value} is read so: {}.", self.bits())
            }
            ([_], _) => format!("The number of cards before the {club} is the value of {value}."),
            (_, Scheme::Binary) => {
                format!(
                    "Each pair is a binary digit of {value}, the highest first: {}.",
                    self.bits()
                )
            }
            (rows, _) => format!(
                "{}plit them into groups of {} cards, count the cards before the {club} in each \
                 group, multiply the counts by {} in turn, and add up: {value} is the remainder of \
                 the sum on division by {n}.",
                match n.largest() < VALUES_LISTED && form.width() <= CARDS_LISTED {
                    true => "Find them in the table of values. Or s",
                    false => "S",
                },
                list(rows),
                list(rows.iter().map(|&row| from_residues(n, [(row, 1)]))),
            ),
        }
    }
}

/// Ends a sentence that begins "The input is a secret".
fn choices(encoding: &Encoding, value_names: &ValueNames) -> String {
    if !value_names.all().is_empty() {
        return "choice from this table".to_owned();
    }
    let last = encoding.last_rank();
    let (low, high) = (encoding.value(0), encoding.value(last));
    if last > 1 && high - low == last {
        return format!("whole number from {low} to {high}");
    }
    format!("number: {}", (0..=last).map(|rank| encoding.value(rank)).format(" or "))
}

/// What each row of a commitment stands for, such as "mod 3"; nothing for a single row.
pub(super) fn row_names(form: &Form) -> Vec<String> {
    let rows = form.rows();
    let name = |at: usize| match form.scheme {
        _ if rows.len() == 1 => String::new(),
        Scheme::Binary => format!("bit {}", rows.len() - 1 - at),
        Scheme::Onehot | Scheme::Crt | Scheme::Compact => format!("mod {}", rows[at]),
    };
    (0..rows.len()).map(name).collect()
}
