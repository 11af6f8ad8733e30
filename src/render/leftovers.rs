//! The cards that are still face down at the end, and are no answer.

use std::io::Write;

use itertools::Itertools;

use crate::compile::DeckKind;
use crate::error::Result;
use crate::protocol::{Action, Deck, Handling, Holding, Instruction, Protocol, SlotState, Step};

/// What every format says of them, if some path leaves any.
pub(super) fn caution(protocol: &Protocol, deck: DeckKind) -> Option<&'static str> {
    (spares_cards(protocol) || leaves_cards(protocol, deck)).then_some(match deck {
        DeckKind::TwoSuits => {
            "Any other card that is still face down can give a secret away. Mix all such cards \
             together before anyone sees their faces."
        }
        DeckKind::Ordinary => {
            "Any other card that is still face down can give a secret away. Mix all such cards \
             and what is left of both heaps into one pile before anyone sees their faces."
        }
    })
}

/// The same as the last comment of a `.cards` file.
pub(crate) fn write_caution(
    protocol: &Protocol,
    deck: DeckKind,
    out: &mut dyn Write,
) -> Result<()> {
    Ok(caution(protocol, deck).map_or(Ok(()), |text| writeln!(out, "\n# {text}"))?)
}

/// Whether some input's values differ in their cards, so that its holder is left with a few.
pub(super) fn spares_cards(protocol: &Protocol) -> bool {
    protocol.inputs.iter().any(|port| {
        let meanings = port.encoding.meanings().iter();
        !meanings.map(|(faces, _)| Deck::of(faces.iter().copied())).all_equal()
    })
}

/// Gadgets are not entered, since their steps may run to billions.
fn leaves_cards(protocol: &Protocol, deck: DeckKind) -> bool {
    let is_down = |state: &&SlotState| **state == SlotState::FaceDown;
    let labels = protocol.labels.iter().sorted_by_key(|label| label.position);
    let mut labels = labels.peekable();
    // `None` where no path leads.
    let mut face_down = Some(0);
    let ended = protocol.main.instructions().map(Some).chain([None]);
    for (position, instruction) in ended.enumerate() {
        for label in labels.peeking_take_while(|label| label.position == position) {
            let on_arrival = label.slots.as_ref().map(|slots| slots.iter().filter(is_down).count());
            face_down = on_arrival.or(face_down);
        }
        let (taken, left) = match instruction {
            Some(Instruction::Call { gadget, .. }) => {
                let cards = |held: &[Holding]| held.iter().map(|it| it.slots.len()).sum::<usize>();
                (cards(&gadget.operands), cards(&gadget.results) + gadget.dead.len())
            }
            Some(Instruction::Step(Step { action: Action::Stop | Action::Reject, .. })) | None => {
                if face_down.take().is_some_and(|count| count > 0) {
                    return true;
                }
                continue;
            }
            Some(Instruction::Step(Step { action, slots })) => {
                match (action, action.traits().handling) {
                    (Action::Discard, _) if deck == DeckKind::Ordinary => return true,
                    (Action::Goto(_), _) => {
                        face_down = None;
                        continue;
                    }
                    (_, Handling::Uniform(from, to)) => {
                        [from, to].map(|state| usize::from(is_down(&&state)) * slots.len()).into()
                    }
                    (_, Handling::AsTheyLie | Handling::NoCards) => (0, 0),
                }
            }
        };
        face_down = face_down.map(|count| (count + left).saturating_sub(taken));
    }
    false
}
