//! Puts each kind of fault into words, the same whichever method found it.

use itertools::Itertools;

use super::runtime::Fraction;
use super::subject::Subject;
use super::{Fault, cases};
use crate::protocol::{Action, Deck, Mishap, Reveals, Suit};
use crate::words::counted;

/// The most faces that a message spells out.
const FACES_SHOWN: usize = 80;

/// How many earlier sightings a leak is told with.
pub(super) const HISTORY: usize = 3;

/// Something that is seen with different probabilities in two cases.
#[derive(Debug)]
pub(super) struct Leak {
    /// The faces, in words.
    pub seen: String,
    pub cases: [(Vec<u64>, Fraction); 2],
    /// The last few steps before it that could have shown something else, with what they showed.
    pub history: Vec<(u64, String)>,
    /// Whether it shows only once the outputs are opened.
    pub is_in_outputs: bool,
}

impl Subject<'_> {
    pub fn describe(&self, case: &[u64]) -> String {
        let show = |(name, &value)| self.naming.of_input(name).show(value);
        cases::describe(self.input_names(), &self.input_names().zip(case).map(show).collect_vec())
    }

    pub fn illegal(&self, step: u64, rule: &str) -> Fault {
        Fault::at(self.place(step), format!("illegal step: {rule}"))
    }

    pub fn leak(&self, step: u64, leak: Leak) -> Fault {
        let Leak { seen, cases, history, is_in_outputs } = leak;
        let [(first, p), (other, q)] = cases.map(|(case, chance)| (self.describe(&case), chance));
        let shown = if is_in_outputs { "once opened, the outputs" } else { "the cards" };
        let mut cause = format!(
            "leak: {shown} show {seen} with probability {p} for {first} but {q} for {other}"
        );
        if !history.is_empty() {
            cause += &format!(", after {}", self.tell(&history));
        }
        if is_in_outputs {
            cause += "; both inputs have the same answers";
        } else if !self.results.is_empty() {
            cause += "; both inputs have the same public results";
        }
        Fault::at(self.place(step), cause)
    }

    /// Some steps, each with what it showed.
    pub fn tell(&self, history: &[(u64, String)]) -> String {
        let tell = |(step, seen): &(u64, String)| format!("{} showed {seen}", self.place(*step));
        history.iter().map(tell).join(" and ")
    }

    pub fn rejected(&self, step: u64, case: &[u64]) -> Fault {
        let case = self.describe(case);
        Fault::at(
            self.place(step),
            format!("incomplete: {case} is a true input, but can be rejected"),
        )
    }

    /// `known` is the value that was claimed, or else one that turned up before.
    pub fn wrong_value(
        &self,
        step: u64,
        case: &[u64],
        answer: usize,
        found: &Reading,
        known: Option<u64>,
    ) -> Fault {
        let name = self.answer_names().nth(answer).unwrap_or_default();
        let case = self.describe(case);
        let names = self.naming.of_answer(name);
        let value = match found {
            Ok(value) => names.show(*value),
            Err(faces) if answer < self.outputs.len() => {
                format!("{}, which encodes no value", spell(faces))
            }
            Err(faces) => format!("{}, which the step does not list", spell(faces)),
        };
        let cause = match known.map(|known| names.show(known)) {
            Some(expected) if self.claim.is_some() => {
                format!("for {case}, {name} can be {value}; expected {expected}")
            }
            Some(other) if found.is_ok() => format!(
                "{name} is not a function of the inputs: for {case} it can be {other} or {value}{}",
                if_drawn(name)
            ),
            _ => format!("for {case}, {name} can be {value}"),
        };
        Fault::at(self.place(step), format!("wrong value: {cause}"))
    }

    /// Holds the cards on the table against the deck.
    pub fn check_deck(
        &self,
        step: u64,
        case: impl Fn() -> String,
        table: &Deck,
    ) -> Result<(), Fault> {
        let Some(face) = table.shortage_in(&self.deck) else { return Ok(()) };
        let cause = self.shortage(face, table, &format!(" for {}", case()));
        Err(Fault::at(self.place(step), cause))
    }

    pub fn shortage(&self, face: Suit, table: &Deck, when: &str) -> String {
        let needed = match face {
            Suit::Club => counted(table[face], "club"),
            Suit::Heart => counted(table[face], "heart"),
            _ => format!("{} with the face {}", counted(table[face], "card"), face.letter()),
        };
        let held = self.deck[face];
        format!("the deck ran out: the table needs {needed}{when}, and the deck has {held}")
    }

    /// For a step that these faces do not allow.
    pub fn mishap(&self, step: u64, case: &str, mishap: &Mishap) -> Fault {
        let rule = match mishap {
            Mishap::Align { marked } => {
                format!("exactly one pile must show a club, but for {case} there can be {marked}")
            }
            Mishap::Unlisted { faces, rule } => format!(
                "for {case} the cards can show {}, which the step does not list, \
                 and play cannot go on with the next line: {rule}",
                spell(faces)
            ),
            Mishap::DeckRanOut(_) | Mishap::NoValue { .. } => {
                unreachable!("these are held against the deck and the claim")
            }
        };
        self.illegal(step, &rule)
    }

    pub fn endless(&self, step: u64, case: &str) -> Fault {
        let cause = format!(
            "endless loop: for {case}, play can come here with cards from which it never stops"
        );
        Fault::at(self.place(step), cause)
    }
}

/// The end of a message on an answer that may be meant to be random.
pub(super) fn if_drawn(name: &str) -> String {
    format!("; if it is drawn, declare `random {name}` in a file of version 3")
}

/// An answer's value, or the faces that have none.
pub(super) type Reading = Result<u64, Vec<Suit>>;

/// What a step showed, in words.
pub(super) fn sighting(action: Action<'_>, faces: &[Suit]) -> String {
    match action.reveals() {
        Reveals::Counts if faces.iter().all(|face| face.is_club_or_heart()) => {
            counted(faces.iter().filter(|&&face| face == Suit::Club).count() as u64, "club")
        }
        Reveals::Counts => format!("{} in some order", spell(faces)),
        Reveals::Faces | Reveals::Nothing => spell(faces),
    }
}

/// Faces as letters; a long row of clubs and hearts by where its first clubs lie.
pub(super) fn spell(faces: &[Suit]) -> String {
    if faces.len() <= FACES_SHOWN || !faces.iter().all(|face| face.is_club_or_heart()) {
        return faces.iter().map(|face| face.letter()).collect();
    }
    let clubs = faces.iter().positions(|&face| face == Suit::Club).collect_vec();
    let first = &clubs[..clubs.len().min(FACES_SHOWN / 4)];
    format!(
        "{} among {} cards, first at {first:?}",
        counted(clubs.len() as u64, "club"),
        faces.len()
    )
}
