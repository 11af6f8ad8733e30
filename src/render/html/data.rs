//! The protocol as the script gets it: the `Protocol` type of `types.js`.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::speech;
use crate::ledger::pack;
use crate::protocol::{Action, Deck, Encoding, Form, Reveals, Scheme, Slot, SlotState, Suit};
use crate::render::escape::plain;
use crate::render::story::{Board, Frame, Origin, Spot, Story, accepted_inputs, is_read_in_order};
use crate::words::stated;

/// A card's name, and its turn in its pile.
type Label = Option<(usize, usize)>;

pub(super) fn player_data(story: &Story<'_>) -> Value {
    let protocol = story.protocol;
    let scenes = story.scenes.iter();
    let mut data = Data {
        story,
        encodings: Vec::new(),
        scenes: scenes
            .map(|scene| json!({ "rows": scene.matrix.rows, "grid": scene.matrix.grid }))
            .collect(),
        names: FxHashMap::default(),
        scrambled: None,
    };
    let (mut board, needed) = (Board::new(story), story.needed());
    let (mut operation, mut labels) = ("", vec![None; story.places]);
    let mut steps = Vec::new();
    for (frame, needed) in story.frames.iter().zip(&needed) {
        operation = frame.heading.unwrap_or(operation);
        board.enter(frame);
        let before = board.spots().to_vec();
        board.advance(frame);
        data.note_scramble(frame);
        let now = data.labels(frame, &before, &board, needed);
        // After a jump, the script's labels are not those of the step written before.
        let changed = (0..story.places).filter(|&at| frame.is_landing || labels[at] != now[at]);
        let mut step = data.action(frame);
        step["relabelled"] = changed.map(|at| json!([at, now[at]])).collect();
        step["slots"] = json!(frame.slots);
        step["pauses"] = json!(story.pauses(frame));
        step["scene"] = json!(story.pauses(frame).then(|| data.scene(frame, &before)));
        step["operation"] = json!(plain(operation));
        step["text"] = json!(plain(&speech::doing(story, frame, &before)));
        step["why"] = json!(speech::why(story, frame));
        steps.push(step);
        labels = now;
    }
    let inputs = protocol.inputs.iter().map(|port| {
        let (encoding, values) =
            (data.encoding(&port.encoding), protocol.input_value_names(&port.name));
        json!({ "name": plain(&port.name), "encoding": encoding, "values": values })
    });
    let inputs = inputs.collect_vec();
    let examples = accepted_inputs(protocol, 2).into_iter();
    let examples = examples.map(|values| values.iter().map(u64::to_string).collect_vec());
    let meanings = |answer| {
        let names = protocol.naming.of_answer(answer);
        (0..).map_while(|value| Some(plain(&stated(answer, &names, value)?))).collect_vec()
    };
    let deck = if story.faces.is_ordinary() { Deck::from(pack::PACK) } else { protocol.deck };
    json!({
        "deck": deck.counts().map(|(suit, count)| (suit.letter().to_string(), count)).collect::<Value>(),
        "ordinary": story.faces.is_ordinary(),
        "places": story.places,
        "inputs": inputs,
        "answers": protocol.answer_names().map(plain).collect_vec(),
        "meanings": protocol.answer_names().map(meanings).collect_vec(),
        "proof": protocol.is_proof(),
        "examples": examples.collect_vec(),
        "encodings": data.encodings,
        "scenes": data.scenes,
        "names": data.names.into_iter().sorted_by_key(|name| name.1).map(|name| plain(&name.0)).collect_vec(),
        "steps": steps,
    })
}

/// The lists that steps refer to by position.
struct Data<'a> {
    story: &'a Story<'a>,
    encodings: Vec<Value>,
    scenes: Vec<Value>,
    names: FxHashMap<String, usize>,
    /// The scene of the last scramble, for as long as its piles lie as it left them.
    scrambled: Option<usize>,
}

impl Data<'_> {
    fn encoding(&mut self, encoding: &Encoding) -> usize {
        let compact = encoding.compact_form();
        let mut own = match encoding.rows().or(compact.map(|(form, low)| (&form.base, low))) {
            Some((form, low)) => json!({
                "binary": form.scheme == Scheme::Binary,
                "rows": form.rows().iter().map(|row| row.largest() + 1).collect_vec(),
                "low": low.to_string(),
                "high": encoding.value(encoding.last_rank()).to_string(),
            }),
            None => {
                let meanings = encoding.meanings().iter();
                json!({ "meanings": meanings.map(|(faces, value)| [letters(faces), value.to_string()]).collect_vec() })
            }
        };
        if let Some((form, _)) = compact {
            let group = |((members, _), part): (&(Vec<usize>, _), &Form)| {
                let faces = (0..=part.modulus.largest()).map(|value| letters(&part.encode(value)));
                json!({ "members": members, "faces": faces.collect_vec() })
            };
            own["groups"] = form.groups.iter().zip(&form.parts).map(group).collect();
        }
        self.encodings.iter().position(|known| *known == own).unwrap_or_else(|| {
            self.encodings.push(own);
            self.encodings.len() - 1
        })
    }

    fn action(&mut self, frame: &Frame<'_>) -> Value {
        let story = self.story;
        let name = story.port_name(frame.action).map(plain);
        let mut action = match frame.action {
            Action::Input(port, encoding) => {
                json!({ "port": port, "encoding": self.encoding(encoding) })
            }
            Action::Output(_, encoding) | Action::Result(_, encoding) => {
                json!({ "name": name, "encoding": self.encoding(encoding) })
            }
            Action::Announce(_, value) => {
                return json!({ "action": "announce", "name": name, "value": value.to_string() });
            }
            Action::Count(_) => json!({ "name": name }),
            Action::Place(faces) => json!({ "faces": letters(faces) }),
            Action::Shift { piles }
            | Action::Scramble { piles }
            | Action::Align { piles }
            | Action::Sort { piles } => {
                json!({ "piles": piles })
            }
            Action::Move(_) | Action::Shuffle(_) => {
                let ways = frame.action.chance().outcomes().map(|(outcome, weight)| {
                    let mut sources = (0..story.places as Slot).collect_vec();
                    frame.step().rearrange(&outcome, &mut sources);
                    let sources = frame.slots.iter().map(|&slot| sources[slot as usize]);
                    json!({ "weight": weight.to_string(), "sources": sources.collect_vec() })
                });
                json!({ "ways": ways.collect_vec() })
            }
            Action::Look(branches) => {
                let entries = branches.targets.entries().iter();
                let entries = entries.map(|(faces, label)| (letters(faces), story.target(*label)));
                json!({ "branches": entries.collect_vec(), "goesOn": branches.barred.is_none() })
            }
            Action::Check(allowed) => {
                let rows = allowed.rows.entries().iter().map(|row| letters(&row.0)).collect_vec();
                return json!({ "action": "check", "rows": rows, "anyOrder": allowed.any_order });
            }
            Action::Goto(label) => json!({ "to": story.target(label) }),
            Action::Turn | Action::Free | Action::Discard | Action::Stop | Action::Reject => {
                json!({})
            }
        };
        action["action"] = json!(frame.action.traits().keyword);
        action
    }

    fn note_scramble(&mut self, frame: &Frame<'_>) {
        let is_grid = self.story.matrix_of(frame).is_some_and(|matrix| matrix.grid.is_some());
        if let (Action::Scramble { piles }, Some(scene)) = (frame.action, frame.scene)
            && !frame.has_single_cards()
            && !is_grid
        {
            self.scenes[scene]["piles"] = json!({ "slots": frame.slots, "piles": piles });
            self.scrambled = Some(scene);
        } else if frame.action.reveals() != Reveals::Faces && frame.action.answer().is_none() {
            let holds = |scene: usize, slot| self.story.scenes[scene].matrix.holds(&[slot]);
            let is_kept = |&scene: &usize| !frame.slots.iter().any(|&slot| holds(scene, slot));
            self.scrambled = self.scrambled.filter(is_kept);
        }
    }

    /// Whether a step only shows some cards of a scene, or names its piles as outputs.
    fn stays_in(&self, scene: usize, frame: &Frame<'_>) -> bool {
        let matrix = &self.story.scenes[scene].matrix;
        let column = |at: usize| matrix.rows.iter().filter_map(move |row| row[at]);
        match frame.action {
            Action::Output(..) => {
                (0..matrix.columns()).any(|at| column(at).eq(frame.slots.clone()))
            }
            action if is_read_in_order(action) => matrix.has_in_order(&frame.slots),
            action => !action.clears() && !frame.slots.is_empty() && matrix.holds(&frame.slots),
        }
    }

    /// The step's matrix, or the piles that a scramble has left, or else a row of the cards that it is about.
    fn scene(&mut self, frame: &Frame<'_>, before: &[Spot]) -> usize {
        let beat = self.story.beat(frame);
        let stays = |&scene: &usize| beat.iter().all(|frame| self.stays_in(scene, frame));
        if let Some(scene) = self.scrambled.filter(|_| frame.scene.is_none()).filter(stays) {
            return scene;
        }
        let own = match frame.scene.zip(self.story.matrix_of(frame)) {
            None => json!({ "rows": [self.story.row(frame, before)], "grid": null }),
            Some((scene, matrix)) => {
                // Two rotations that fit no one grid may move different cards.
                let moved = self.story.beat(frame).iter().flat_map(|frame| &frame.slots).unique();
                let others = moved.filter(|&&slot| !matrix.holds(&[slot])).collect_vec();
                if others.is_empty() {
                    return scene;
                }
                let mut rows = matrix.rows.clone();
                for column in others.chunks(rows.len()) {
                    let cards =
                        column.iter().map(|&&slot| Some(slot)).pad_using(rows.len(), |_| None);
                    rows.iter_mut().zip(cards).for_each(|(row, card)| row.push(card));
                }
                json!({ "grid": [rows.len(), matrix.columns()], "rows": rows })
            }
        };
        self.scenes.push(own);
        self.scenes.len() - 1
    }

    /// What each card is called after a step.
    fn labels(
        &mut self,
        frame: &Frame<'_>,
        before: &[Spot],
        board: &Board<'_>,
        needed: &[bool],
    ) -> Vec<Label> {
        let text = |origin: Origin| match origin {
            Origin::Unknown => None,
            Origin::Helper(_) => Some("helper".to_owned()),
            Origin::Row { name, position: Some(_) } => Some(board.names()[name].text()),
            Origin::Row { name, position: None } => Some(board.names()[name].text() + ", shuffled"),
        };
        let is_checked = |slot| frame.action.rejects() && frame.slots.contains(&slot);
        let needed = needed.iter().zip(0..).map(|(&needed, slot)| needed || is_checked(slot));
        let spots = board.spots().iter().zip(needed);
        let mut texts = spots
            .map(|(spot, needed)| match spot.state {
                SlotState::FaceDown if !needed && !frame.action.lays() => Some("spent".to_owned()),
                _ => text(spot.origin),
            })
            .collect_vec();
        // Just after a shuffle, a card that has one of two origins is told by both.
        if let Some(lines) = frame.lines.filter(|_| frame.action.shuffles()) {
            let depths = frame.slots.len() / lines.count;
            for depth in 0..depths {
                let level = frame.slots[depth..].iter().step_by(depths).map(|&slot| slot as usize);
                let origins: Option<Vec<_>> =
                    level.clone().map(|at| text(before[at].origin)).unique().collect();
                let either = origins
                    .filter(|origins| origins.len() <= 2)
                    .map(|origins| origins.join(" or "));
                level.for_each(|at| texts[at] = texts[at].take().or(either.clone()));
            }
        }
        let label = |(text, spot): (Option<String>, &Spot)| {
            let next = self.names.len();
            Some((*self.names.entry(text?).or_insert(next), spot.origin.position().unwrap_or(0)))
        };
        texts.into_iter().zip(board.spots()).map(label).collect()
    }
}

fn letters(faces: &[Suit]) -> String {
    faces.iter().map(|face| face.letter()).collect()
}
