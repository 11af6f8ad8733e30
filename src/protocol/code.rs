//! Compact rows: a few cards whose order holds more values than one club among them could.
//!
//! The codes are a format, which `docs/internals/format.md` describes: never change one. Each is
//! data, from which `gadget/compact.rs` builds the steps into such a row and out of it.

use itertools::{Itertools, iproduct};
use smallvec::SmallVec;

use super::{Cards, Form, Scheme, Suit};
use crate::ring::Modulus;

/// Cycles of one length, of places in a row. In each, a card goes to the next place.
pub(crate) type Cycles = &'static [&'static [usize]];

/// The most values in one row.
pub(crate) const MOST_VALUES: usize = 20;

#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Code {
    suits: u8,
    /// The faces of the digits 0 and 0.
    first: &'static str,
    /// Each digit in turn moves the cards. It has so many values, and one rearrangement that is
    /// repeated so often, or one for each of its two bits.
    pub digits: [(usize, &'static [Cycles]); 2],
    /// Three kinds of shifts make every row equally likely, in this order. The last kind form a
    /// group that the `twist` maps to itself.
    pub outer: &'static [Cycles],
    pub twist: Cycles,
    pub normal: &'static [Cycles],
}

const PAIRS: [Cycles; 2] = [&[&[0, 1], &[2, 3]], &[&[0, 2], &[1, 3]]];
const LAST_TWO: Cycles = &[&[1, 2]];
const LAST_THREE: Cycles = &[&[1, 2, 3]];
const ALL_THREE: Cycles = &[&[0, 1, 2]];
const ALL_FIVE: Cycles = &[&[0, 1, 2, 3, 4]];
const LAST_FIVE: Cycles = &[&[1, 2, 3, 4, 5]];
const DOUBLING: Cycles = &[&[1, 2, 4, 3]];

/// For each number of suits, the shortest first.
#[rustfmt::skip]
static CODES: [Code; 6] = [
    Code { suits: 2, first: "CCHH", digits: [(2, &[PAIRS[1]]), (3, &[LAST_THREE])],
           outer: &[], twist: LAST_THREE, normal: &PAIRS },
    Code { suits: 2, first: "HCHHC", digits: [(2, &[DOUBLING]), (5, &[ALL_FIVE])],
           outer: &[], twist: DOUBLING, normal: &[ALL_FIVE] },
    Code { suits: 2, first: "CHCHHC", digits: [(4, &[&[&[0, 1, 3, 5]]]), (5, &[LAST_FIVE])],
           outer: &[&[&[0, 1, 2], &[3, 4, 5]], &[&[0, 3], &[1, 4], &[2, 5]]],
           twist: &[&[2, 3, 5, 4]], normal: &[LAST_FIVE] },
    Code { suits: 3, first: "CHD", digits: [(3, &[ALL_THREE]), (2, &[LAST_TWO])],
           outer: &[], twist: LAST_TWO, normal: &[ALL_THREE] },
    Code { suits: 3, first: "CDHH", digits: [(4, &PAIRS), (3, &[LAST_THREE])],
           outer: &[], twist: LAST_THREE, normal: &PAIRS },
    Code { suits: 3, first: "CDHHH", digits: [(5, &[ALL_FIVE]), (4, &[DOUBLING])],
           outer: &[], twist: DOUBLING, normal: &[ALL_FIVE] },
];

/// The row after its cards have gone so many places along the cycles.
pub(crate) fn moved<T: Copy>(row: &[T], cycles: Cycles, places: usize) -> Vec<T> {
    let mut after = row.to_vec();
    for (cycle, at) in cycles.iter().flat_map(|cycle| (0..cycle.len()).map(move |at| (cycle, at))) {
        after[cycle[(at + places) % cycle.len()]] = row[cycle[at]];
    }
    after
}

/// The same for a digit that has one count for each of these, the last changing fastest.
pub(crate) fn moved_by<T: Copy>(row: &[T], all: &[Cycles], mut digit: usize) -> Vec<T> {
    all.iter().rfold(row.to_vec(), |row, cycles| {
        let places = digit % cycles[0].len();
        digit /= cycles[0].len();
        moved(&row, cycles, places)
    })
}

impl Code {
    pub fn faces(&self, digits: [usize; 2]) -> Vec<Suit> {
        let first = self.first.chars().filter_map(Suit::of_letter).collect_vec();
        self.digits.iter().zip(digits).fold(first, |row, (own, digit)| moved_by(&row, own.1, digit))
    }

    /// Every pair of digits.
    pub fn all_digits(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        iproduct!(0..self.digits[0].0, 0..self.digits[1].0).map(Into::into)
    }
}

/// Some small numbers, its *members*, in one compact row. The row's value is theirs in mixed radix,
/// with the first as the most significant.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct CompactRow {
    pub code: &'static Code,
    /// How many values each member has.
    pub members: Vec<usize>,
    /// For each member, the digit of the code that holds it, in mixed radix with any others there.
    /// If they fit in no such way, the digits are the residues of the row's value.
    pub places: Option<Vec<usize>>,
}

impl CompactRow {
    /// In the shortest code that holds them, unless one-hot rows take no more cards.
    pub fn new(members: Vec<usize>, suits: u8) -> Option<Self> {
        let values = members.iter().try_fold(1usize, |all, &own| all.checked_mul(own))?;
        let holds = |code: &&Code| code.suits == suits && code.all_digits().count() >= values;
        let code =
            CODES.iter().find(holds).filter(|code| code.first.len() < members.iter().sum())?;
        let fits = |places: &Vec<usize>| {
            let held = |digit| members.iter().zip(places).filter(move |own| *own.1 == digit);
            (0..2).all(|digit| {
                held(digit).map(|own| own.0).product::<usize>() <= code.digits[digit].0
            })
        };
        let places = members.iter().map(|_| 0..2).multi_cartesian_product().find(fits);
        Some(Self { code, members, places })
    }

    pub fn values(&self) -> usize {
        self.members.iter().product()
    }

    pub fn width(&self) -> usize {
        self.code.first.len()
    }

    /// The value of the row that holds these members.
    pub fn value_of(&self, members: impl IntoIterator<Item = u64>) -> u64 {
        self.members.iter().zip(members).fold(0, |value, (&size, own)| value * size as u64 + own)
    }

    pub fn members_of(&self, value: u64) -> Vec<u64> {
        let weight = |at: usize| self.members[at + 1..].iter().product::<usize>() as u64;
        (0..self.members.len()).map(|at| value / weight(at) % self.members[at] as u64).collect()
    }

    /// The code's digits for a value of the row.
    pub fn digits(&self, value: u64) -> [usize; 2] {
        let Some(places) = &self.places else {
            return self.code.digits.map(|digit| value as usize % digit.0);
        };
        let mut digits = [0; 2];
        for ((&at, &size), member) in places.iter().zip(&self.members).zip(self.members_of(value)) {
            digits[at] = digits[at] * size + member as usize;
        }
        digits
    }

    pub fn faces(&self, value: u64) -> Vec<Suit> {
        self.code.faces(self.digits(value))
    }
}

/// How the scheme `compact` lays the values of one ring: the rows of `crt` or of `binary`, of which
/// some are put together.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CompactForm {
    pub suits: u8,
    pub base: Form,
    /// Left to right: the positions of some of the base's rows, and the compact row that holds them.
    /// Without one, it is a single row that lies as it is.
    pub groups: Vec<(Vec<usize>, Option<CompactRow>)>,
    /// The form of each group.
    pub parts: Vec<Form>,
}

impl Form {
    /// The rows that a value is worked on in. Under `compact`, they lie packed.
    pub fn unpacked(scheme: Scheme, modulus: Modulus, suits: u8) -> Self {
        match scheme {
            Scheme::Compact => CompactForm::new(modulus, suits).base,
            _ => Self::new(scheme, modulus),
        }
    }
}

impl CompactForm {
    /// It has residues unless bits take fewer cards, which up to 20 values they never do.
    pub fn new(modulus: Modulus, suits: u8) -> Self {
        let of = |scheme| {
            let base = Form::new(scheme, modulus);
            let sizes =
                base.rows().iter().map(|row| usize::try_from(row.get()).unwrap_or(usize::MAX));
            let sizes = sizes.collect_vec();
            let groups = match scheme {
                _ if sizes.iter().any(|&size| size > MOST_VALUES) => return None,
                // Four bits to a row, counted from the least significant.
                Scheme::Binary => {
                    (0..sizes.len()).collect_vec().rchunks(4).rev().map(<[_]>::to_vec).collect()
                }
                _ => fewest_cards(&sizes, suits),
            };
            let groups = groups.into_iter().flat_map(|group| with_rows(group, &sizes, suits));
            let groups = groups.collect_vec();
            let part = |(group, row): &(Vec<usize>, Option<CompactRow>)| {
                row.clone().map_or_else(|| Form::row(sizes[group[0]]), Form::of_row)
            };
            Some(Self { suits, parts: groups.iter().map(part).collect(), groups, base })
        };
        let forms = [Scheme::Crt, Scheme::Binary].into_iter().filter_map(of);
        forms.min_by_key(Self::width).expect("bits always serve")
    }

    pub fn width(&self) -> usize {
        self.parts.iter().map(|part| part.width() as usize).sum()
    }

    pub fn cards(&self) -> Cards {
        self.parts.iter().fold(Cards::NONE, |cards, part| cards + part.cards())
    }

    /// The value of each of its parts.
    pub fn part_values(&self, value: u64) -> impl Iterator<Item = u64> {
        let digits: SmallVec<[u64; 8]> = self.base.digits(value).collect();
        self.groups.iter().map(move |(group, row)| match row {
            Some(row) => row.value_of(group.iter().map(|&at| digits[at])),
            None => digits[group[0]],
        })
    }

    /// The value whose parts have these values, unless they spell a number past the modulus.
    pub fn value_of(&self, parts: impl IntoIterator<Item = u64>) -> Option<u64> {
        let mut digits = SmallVec::<[u64; 8]>::from_elem(0, self.base.rows().len());
        for ((group, _), mut part) in self.groups.iter().zip(parts) {
            for &at in group.iter().rev() {
                let size = self.base.rows()[at].get() as u64;
                (digits[at], part) = (part % size, part / size);
            }
        }
        self.base.value_of(digits)
    }

    pub fn encode(&self, value: u64) -> Vec<Suit> {
        let parts = self.parts.iter().zip(self.part_values(value));
        parts.flat_map(|(part, value)| part.encode(value)).collect()
    }

    pub fn decode(&self, mut faces: &[Suit]) -> Option<u64> {
        let value = |part: &Form| part.decode(faces.split_off(..part.width() as usize)?);
        let parts: SmallVec<[u64; 8]> = self.parts.iter().map(value).collect::<Option<_>>()?;
        self.value_of(parts).filter(|_| faces.is_empty())
    }
}

/// A group as one compact row, or else as its own rows.
fn with_rows(
    group: Vec<usize>,
    sizes: &[usize],
    suits: u8,
) -> Vec<(Vec<usize>, Option<CompactRow>)> {
    match CompactRow::new(group.iter().map(|&at| sizes[at]).collect(), suits) {
        Some(row) => vec![(group, Some(row))],
        None => group.into_iter().map(|at| (vec![at], None)).collect(),
    }
}

/// Coprime residues in groups. No three fit one row, and only the smallest two can have a partner
/// that saves a card, so those are tried with each.
fn fewest_cards(sizes: &[usize], suits: u8) -> Vec<Vec<usize>> {
    let cards = |group: &Vec<usize>| {
        let members = group.iter().map(|&at| sizes[at]).collect_vec();
        CompactRow::new(members.clone(), suits).map_or(members.iter().sum(), |row| row.width())
    };
    let paired = |partners: [usize; 2]| {
        let mut unpaired = (0..sizes.len()).collect_vec();
        let mut groups = Vec::new();
        while !unpaired.is_empty() {
            let first = unpaired.remove(0);
            let partner =
                partners.get(groups.len()).and_then(|own| unpaired.iter().position(|at| at == own));
            groups.push([first].into_iter().chain(partner.map(|at| unpaired.remove(at))).collect());
        }
        groups
    };
    let all = iproduct!(0..sizes.len(), 0..sizes.len()).map(|partners| paired(partners.into()));
    all.min_by_key(|groups: &Vec<Vec<usize>>| groups.iter().map(cards).sum::<usize>())
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn form(modulus: u128, suits: u8) -> CompactForm {
        CompactForm::new(Modulus::new(modulus).unwrap(), suits)
    }

    #[test]
    fn every_value_has_faces_of_its_own_from_the_same_cards() {
        for (modulus, suits) in iproduct!((2..=130).chain([1 << 32, (1 << 61) - 1, 1 << 64]), 2..=3)
        {
            let form = form(modulus, suits);
            for value in (0..modulus.min(130)).chain([modulus - 1]).map(|value| value as u64) {
                let faces = form.encode(value);
                assert_eq!(form.decode(&faces), Some(value), "Z/{modulus} in {suits} suits");
                assert_eq!((Cards::of(&faces), faces.len()), (form.cards(), form.width()));
            }
        }
    }

    #[test]
    fn up_to_twenty_values_take_the_fewest_cards() {
        let widths = |suits| (2..=20).map(|modulus| form(modulus, suits).width()).join("");
        assert_eq!([widths(2), widths(3)], ["2344455556666666666", "2333344444455555555"]);
    }

    /// The codes are a format, so the manual is held against them.
    #[test]
    fn the_manual_lists_every_code() {
        let manual = include_str!("../../docs/internals/format.md");
        let lines = CODES.iter().map(|code| {
            let row = |digits| code.faces(digits).iter().map(|face| face.letter()).join("");
            let [(first, _), (second, _)] = code.digits;
            let rows = (0..first).map(|a| (0..second).map(|b| row([a, b])).join(" "));
            format!("| {} | {first} × {second} | `{}` |", code.suits, rows.format("`; `"))
        });
        let table = lines.format("\n").to_string();
        assert!(manual.contains(&table), "{table}");
    }
}
