//! Each step as a sentence.

use std::fmt::Display;
use std::ops::RangeInclusive;

use itertools::Itertools;

use super::{Axis, Frame, Lines, Matrix, Story};
use crate::protocol::{Action, Branches, Deck, LabelId, Permutation, Shuffle, Slot, Suit};
use crate::words::listed;

/// The most names in one sentence.
const NAMES_LISTED: usize = 12;

impl Story<'_> {
    /// What to do before the step, if it lays a new matrix. A drawing must follow.
    pub fn arrangement(&self, frame: &Frame<'_>) -> Option<String> {
        let scene = self.scene_of(frame).filter(|scene| scene.frames.start + 1 == frame.number)?;
        let shape = match (scene.matrix.grid, scene.matrix.rows.len()) {
            (Some(_), _) => "two-way grid",
            (None, 1) => "row",
            (None, _) => "matrix",
        };
        Some(format!("Move the cards from these places into a {shape}, as drawn."))
    }

    /// What to do after the step, if it is the last on its matrix. A drawing must follow.
    pub fn clearing(&self, frame: &Frame<'_>) -> Option<&'static str> {
        let scene = self.scene_of(frame)?;
        (scene.frames.end == frame.number && scene.returning > 0)
            .then_some("Put the cards back on the places. The drawing shows, for each position, which place its card goes to.")
    }

    pub fn sentence(&self, frame: &Frame<'_>) -> String {
        let (slots, matrix) = (frame.slots.as_slice(), self.matrix_of(frame));
        let name = self.port_name(frame.action).unwrap_or_default();
        let (club, is_ordinary) = (self.faces.club(), self.faces.is_ordinary());
        let cards = || name_cards(matrix, slots);
        let (moved, rest) = frame.lines.map(|lines| name_lines(matrix, lines)).unwrap_or_default();
        match frame.action {
            Action::Input(..) => format!(
                "The player who holds {name} lays it face down on {}.{}",
                ordered_places(slots),
                if is_ordinary { " Nobody sees the faces, not even that player." } else { "" }
            ),
            Action::Place(faces) => self.placing(slots, faces),
            Action::Shift { .. } | Action::Scramble { .. } => {
                format!("Shuffle {moved} with a {}.{rest}", frame.shuffle_name())
            }
            Action::Shuffle(shuffle) => choosing(shuffle, slots),
            Action::Move(permutation) => {
                format!("In the open, and turning no card: {}.", rearrangement(permutation, slots))
            }
            Action::Turn => format!("Turn over {}.", cards()),
            Action::Look(branches) => self.looking(branches, slots),
            Action::Align { .. } => {
                let line = frame.lines.map_or("pile", |lines| lines.axis.noun());
                format!("Rotate {moved} in the open until the face-up {club} is in {line} 1.{rest}")
            }
            Action::Sort { .. } => format!(
                "Sort {moved} in the open by their face-up cards, in the order {}.{rest}",
                self.faces.order(&self.protocol.deck)
            ),
            Action::Check(allowed) => format!(
                "Show everyone {}, and leave {} as it lay. Unless you saw {}, reject the proof and \
                 stop.",
                match matrix {
                    _ if allowed.any_order => cards(),
                    Some(_) => format!("{}, from left to right", cards()),
                    None => format!("the cards on {}", ordered_places(slots)),
                },
                if slots.len() == 1 { "it" } else { "each" },
                self.faces.allowed(allowed)
            ),
            Action::Reject => "Now reject the proof and stop.".to_owned(),
            Action::Free if is_ordinary => format!("Put {} on the used heap.", cards()),
            Action::Free => format!("Return {} to the free pile.", cards()),
            Action::Discard if is_ordinary => {
                format!("Put {} on the leftover heap, face down and unseen.", cards())
            }
            Action::Discard => format!(
                "Take {}, left over from earlier {}. Mix thoroughly, face down; only then turn \
                 over and return to the free pile.",
                cards(),
                // A discard that opens an operation stands under a heading that is not about it.
                if frame.heading.is_some() { "operations" } else { "steps" }
            ),
            Action::Count(_) => format!(
                "Take {}. Mix thoroughly, face down; only then turn over. The answer {name} is the \
                 number of {}. Then {}.",
                cards(),
                if is_ordinary { "black cards" } else { club },
                if is_ordinary {
                    "put them on the used heap"
                } else {
                    "return them to the free pile"
                }
            ),
            Action::Output(..) => format!(
                "The answer {name} now lies on {}. Leave these cards face down.",
                ordered_places(slots)
            ),
            Action::Result(..) => format!(
                "Read the answer {name} from {}.",
                match matrix {
                    Some(matrix) if matrix.slots().count() == slots.len() =>
                        "the face-up cards, from left to right".to_owned(),
                    Some(_) => format!("{}, from left to right", cards()),
                    None => format!("the face-up cards on {}", ordered_places(slots)),
                }
            ),
            Action::Announce(_, value) => {
                format!(
                    "The answer {name} is {}.",
                    self.protocol.naming.of_answer(name).show(value)
                )
            }
            Action::Goto(label) => format!("Now {}.", self.going(label)),
            Action::Stop => "Now stop.".to_owned(),
        }
    }

    fn placing(&self, slots: &[Slot], faces: &[Suit]) -> String {
        let deck = Deck::of(faces.iter().copied());
        let of_suit = |(suit, _)| {
            let own = slots.iter().zip(faces).filter(|pair| *pair.1 == suit).map(|pair| *pair.0);
            let face = match (self.faces.is_ordinary(), suit) {
                (true, Suit::Club) => "black".to_owned(),
                (true, _) => "red".to_owned(),
                (false, _) => self.faces.symbol(suit).to_string(),
            };
            format!("{face} on {}", places(&own.sorted().collect_vec()))
        };
        let how = match self.faces.is_ordinary() {
            true => "heaps, let nobody see the faces",
            false => "free pile, show everyone",
        };
        format!(
            "Take {} from the {how}, and lay face down: {}.",
            self.faces.counts(&deck),
            deck.counts().map(of_suit).join("; ")
        )
    }

    pub(super) fn going(&self, label: LabelId) -> String {
        match self.target(label) {
            end if end == self.frames.len() => "stop".to_owned(),
            target => format!("go to step {}", target + 1),
        }
    }

    pub(super) fn showing(&self, slots: &[Slot]) -> String {
        let (cards, each) = if slots.len() == 1 { ("card", "it") } else { ("cards", "each") };
        format!(
            "Show everyone the {cards} on {}, and lay {each} back face down.",
            ordered_places(slots)
        )
    }

    fn looking(&self, branches: &Branches, slots: &[Slot]) -> String {
        let entries = branches.targets.entries();
        let case = |label| {
            let own = entries.iter().filter(|entry| entry.1 == label);
            let faces = own.map(|entry| self.faces.symbols(&entry.0)).join(" or ");
            format!(" If you saw {faces}, {}.", self.going(label))
        };
        format!(
            "{}{}{}",
            self.showing(slots),
            entries.iter().map(|entry| entry.1).unique().map(case).format(""),
            if entries.is_empty() || branches.barred.is_some() { "" } else { " Otherwise go on." }
        )
    }
}

impl Frame<'_> {
    /// What the shuffle of a step with piles is called.
    pub fn shuffle_name(&self) -> &'static str {
        match (self.action, self.has_single_cards()) {
            (Action::Scramble { .. }, true) => "complete mix",
            (Action::Scramble { .. }, false) => "pile-scramble shuffle",
            (_, true) => "plain cut",
            (_, false) => "pile-shifting shuffle",
        }
    }
}

fn choosing(shuffle: &Shuffle, slots: &[Slot]) -> String {
    let mut drawn = 0;
    let choice = |(permutation, weight): &(Permutation, u64)| {
        let first = drawn + 1;
        drawn += weight;
        let numbers =
            if first == drawn { first.to_string() } else { format!("{first} to {drawn}") };
        format!(" On {numbers}, {}.", rearrangement(permutation, slots))
    };
    format!(
        "Have the outsider draw a number from 1 to {} in secret.{}",
        shuffle.total_weight(),
        shuffle.choices.iter().map(choice).format("")
    )
}

/// "swap the cards on places 2 and 3", or "move the card on place 1 to 2, 2 to 4 and 4 to 1".
pub(super) fn rearrangement(permutation: &Permutation, slots: &[Slot]) -> String {
    let cycle = |cycle: &Vec<u32>| match cycle.iter().map(|&at| slots[at as usize]).collect_vec()[..]
    {
        [a, b] => format!("swap the cards on places {a} and {b}"),
        ref longer => {
            let moves =
                longer.iter().circular_tuple_windows().map(|(from, to)| format!("{from} to {to}"));
            format!("move, all at once, the card on place {}", list(moves))
        }
    };
    match permutation.cycles.iter().filter(|cycle| cycle.len() > 1).map(cycle).join("; ") {
        text if text.is_empty() => "leave the cards as they are".to_owned(),
        text => text,
    }
}

impl Axis {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Columns => "column",
            Self::Rows => "row",
        }
    }
}

/// The lines that move, and sentences on the cards that go along and on those that stay.
fn name_lines(matrix: Option<&Matrix>, Lines { axis, count }: Lines) -> (String, String) {
    let noun = axis.noun();
    let all = matrix.map_or(count, |matrix| match axis {
        Axis::Columns => matrix.columns(),
        Axis::Rows => matrix.rows.len(),
    });
    let along = matrix.and_then(|matrix| carried(matrix, axis)).unwrap_or_default();
    if all == count {
        return (format!("the {count} {noun}s"), along);
    }
    let rest = format!("{along} Leave {} alone.", span(noun, &(count + 1..=all)));
    (span(noun, &(1..=count)), rest)
}

/// A sentence on the cards outside a two-way grid that its lines take along, if they take any.
fn carried(matrix: &Matrix, axis: Axis) -> Option<String> {
    let (rows, columns) = matrix.grid?;
    let (across, beyond) = match axis {
        Axis::Columns => (Axis::Rows, rows + 1..=matrix.rows.len()),
        Axis::Rows => (Axis::Columns, columns + 1..=matrix.columns()),
    };
    let cards = if beyond.start() == beyond.end() { "card" } else { "cards" };
    (!beyond.is_empty()).then(|| {
        format!(" Each {} moves with its {cards} in {}.", axis.noun(), span(across.noun(), &beyond))
    })
}

fn name_cards(matrix: Option<&Matrix>, slots: &[Slot]) -> String {
    let cards = if slots.len() == 1 { "the card" } else { "the cards" };
    let sorted = slots.iter().copied().sorted().collect_vec();
    let Some(matrix) = matrix else {
        return format!("{cards} on {}", places(&sorted));
    };
    match matrix.rectangle(slots) {
        Some([rows, columns]) if columns == (1..=matrix.columns()) => {
            format!("{cards} in {}", span("row", &rows))
        }
        Some([rows, columns]) => {
            format!("{cards} in {} of {}", span("row", &rows), span("column", &columns))
        }
        None => format!("{cards} numbered {} in the drawing", list_slots(&sorted)),
    }
}

/// "row 1", "rows 1 and 2" or "rows 1 to 3".
fn span(noun: &str, range: &RangeInclusive<usize>) -> String {
    match (range.start(), range.end()) {
        (first, last) if first == last => format!("{noun} {first}"),
        (first, last) if first + 1 == *last => format!("{noun}s {first} and {last}"),
        (first, last) => format!("{noun}s {first} to {last}"),
    }
}

fn places(slots: &[Slot]) -> String {
    format!("place{} {}", if slots.len() == 1 { "" } else { "s" }, list_slots(slots))
}

pub(super) fn ordered_places(slots: &[Slot]) -> String {
    format!("{}{}", places(slots), if slots.len() == 1 { "" } else { ", in this order" })
}

/// In the given order, with long runs shortened to "4 to 9".
fn list_slots(slots: &[Slot]) -> String {
    list(slots.chunk_by(|a, b| a + 1 == *b).flat_map(|run| match run {
        [first, _, _, .., last] => vec![format!("{first} to {last}")],
        short => short.iter().map(Slot::to_string).collect(),
    }))
}

/// "a", "a and b" or "a, b and c".
pub(crate) fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    listed(&items.into_iter().map(|item| item.to_string()).collect_vec())
}

/// As [`list`], but only the first of many.
pub(crate) fn names<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let mut names = names.map(str::to_owned).collect_vec();
    if names.len() > NAMES_LISTED {
        let more = format!("{} more", names.len() - (NAMES_LISTED - 1));
        names.splice(NAMES_LISTED - 1.., [more]);
    }
    list(names)
}
