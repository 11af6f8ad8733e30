//! A protocol as people perform it.
//!
//! The format names slots in any order and rearranges them for free; people have to move cards.
//! So each slot is a numbered place on the table. For a shuffle the cards move from their places
//! into a matrix, stay there for as long as the following steps fit it, and then go back. Cards
//! that give an answer are moved into a row of their own, unless they lie in reading order already.

mod arms;
mod board;
mod faces;
mod flow;
mod guide;
mod matrix;
mod sample;
mod title;
mod values;
mod words;

use std::ops::Range;

use itertools::Itertools;

pub(super) use board::{Board, Committed, Name, Origin, Spot};
pub(super) use faces::Faces;
pub(super) use guide::{Block, Section};
pub(super) use matrix::{Axis, Lines, Matrix};
pub(super) use sample::{Sample, accepted_inputs, random_inputs, sample_inputs};
pub(crate) use title::headline;
pub(super) use words::{list, names};

use super::limit::Limit;
use crate::compile::DeckKind;
use crate::error::Result;
use crate::protocol::{Action, Gadget, Instruction, Protocol, Slot, Step};

/// One step of the protocol.
#[derive(Clone, Debug)]
pub(super) struct Frame<'a> {
    /// Counted from 1.
    pub number: usize,
    /// The operation that begins with this step.
    pub heading: Option<&'a str>,
    pub action: Action<'a>,
    pub slots: Vec<Slot>,
    /// The position in [`Story::scenes`] of the matrix that the step works on.
    pub scene: Option<usize>,
    /// How the step's piles lie in that matrix, if it has piles.
    pub lines: Option<Lines>,
    /// Whether a label stands before it, so that play can come here from elsewhere.
    pub is_landing: bool,
}

impl Frame<'_> {
    pub fn step(&self) -> Step<'_> {
        Step { action: self.action, slots: &self.slots }
    }

    /// Whether its piles are of one card each, which need no envelopes.
    pub fn has_single_cards(&self) -> bool {
        self.lines.is_some_and(|lines| lines.count == self.slots.len())
    }
}

/// A matrix, and the frames for which it is on the table.
#[derive(Clone, Debug)]
pub(super) struct Scene {
    pub matrix: Matrix,
    pub frames: Range<usize>,
    /// The cards that go back to their places after the last frame.
    pub returning: usize,
}

/// An operation of a compiled protocol. Some only rename cards, and have no frames.
struct Operation<'a> {
    frames: Range<usize>,
    gadget: &'a Gadget,
    slots: &'a [Slot],
    /// What each of its results is, if the protocol has captions.
    results: &'a [String],
}

/// The steps in the order of writing, which is the order of play unless they jump.
pub(super) struct Story<'a> {
    pub protocol: &'a Protocol,
    pub faces: Faces,
    pub frames: Vec<Frame<'a>>,
    pub scenes: Vec<Scene>,
    operations: Vec<Operation<'a>>,
    /// The places are `0..places`.
    pub places: usize,
}

impl<'a> Story<'a> {
    pub fn new(protocol: &'a Protocol, deck: DeckKind, limit: Limit) -> Result<Self> {
        limit.check(protocol.main.steps(), protocol.deck.total())?;
        Ok(Self::until(protocol, deck, usize::MAX))
    }

    /// The first `steps` steps, and any more that share a matrix with the last of them.
    pub fn until(protocol: &'a Protocol, deck: DeckKind, steps: usize) -> Self {
        let (frames, scenes, operations) = (Vec::new(), Vec::new(), Vec::new());
        let mut story =
            Self { protocol, faces: Faces(deck), frames, scenes, operations, places: 0 };
        let landings = protocol.labels.iter().map(|label| label.position).sorted().collect_vec();
        let mut captions = protocol.captions.iter().peekable();
        let (mut results, mut heading): (&[String], _) = (&[], None);
        'told: for (position, instruction) in protocol.main.instructions().enumerate() {
            if let Some(next) = captions.peeking_take_while(|next| next.first <= position).last() {
                (results, heading) = (&next.results, Some(next.text.as_str()));
            }
            if let Instruction::Call { gadget, slots } = instruction {
                let first = story.frames.len();
                let frames = first..first + gadget.body.steps() as usize;
                story.operations.push(Operation { frames, gadget, slots, results });
            }
            for (action, slots) in steps_of(instruction) {
                let is_landing = landings.binary_search(&position).is_ok();
                // Cards that are turned over to be read are put in order first.
                let order = match (instruction, protocol.main.instruction(position + 1)) {
                    (
                        Instruction::Step(Step { action: Action::Turn, .. }),
                        Some(Instruction::Step(next @ Step { action: Action::Result(..), .. })),
                    ) if next.slots.iter().sorted().eq(slots.iter().sorted()) => Some(next.slots),
                    _ => None,
                };
                story.push(heading.take(), action, slots, is_landing, order);
                let last = story.frames.len() - 1;
                let scene = story.scene_of(&story.frames[last]);
                if last >= steps && scene.is_none_or(|scene| scene.frames.start == last) {
                    break 'told;
                }
            }
        }
        // Nobody needs to tidy up after the last step.
        if let Some(last) = story.frames.last().and_then(|frame| frame.scene) {
            story.scenes[last].returning = 0;
        }
        story
    }

    /// A step that turns over the cards of an answer has the `order` in which they are read.
    fn push(
        &mut self,
        heading: Option<&'a str>,
        action: Action<'a>,
        slots: Vec<Slot>,
        is_landing: bool,
        order: Option<&[Slot]>,
    ) {
        let at = self.frames.len();
        let mut scene = self.frames.last().and_then(|frame| frame.scene).filter(|_| !is_landing);
        let lines = action.piles().map(|piles| self.stage(&mut scene, &slots, piles));
        if lines.is_none() {
            // Any other step is done on the places.
            let can_stay = matches!(
                action,
                Action::Turn | Action::Free | Action::Result(..) | Action::Check(_)
            );
            scene = scene.filter(|&scene| can_stay && self.scenes[scene].matrix.holds(&slots));
            if let Some(order) = order.or(is_read_in_order(action).then_some(&slots)) {
                scene = scene.filter(|&scene| self.scenes[scene].matrix.has_in_order(order));
                // A `look` or a check shows its cards one by one, so they need not move.
                let stays_open = matches!(action, Action::Turn | Action::Result(..));
                if scene.is_none() && !order.is_sorted() && stays_open {
                    scene = Some(self.open(Matrix::of_row(order)));
                }
            }
        }
        if let Some(scene) = scene.map(|scene| &mut self.scenes[scene]) {
            scene.frames.end = at + 1;
            scene.returning =
                scene.returning.saturating_sub(usize::from(action.clears()) * slots.len());
        }
        self.places = slots.iter().fold(self.places, |places, &s| places.max(s as usize + 1));
        self.frames.push(Frame {
            number: at + 1,
            heading,
            action,
            slots,
            scene,
            lines,
            is_landing,
        });
    }

    /// Finds the piles in the matrix on the table, or else lays a new one.
    fn stage(&mut self, current: &mut Option<usize>, slots: &[Slot], piles: u32) -> Lines {
        let piles: Vec<&[Slot]> = slots.chunks(slots.len() / piles as usize).collect();
        if let Some(scene) = current.map(|scene| &mut self.scenes[scene]) {
            if let Some(lines) = scene.matrix.find(&piles) {
                return lines;
            }
            // Rows can be reordered only while no step has singled one out.
            if let Some(grid) = scene.matrix.crossed_by(&piles).filter(|_| scene.frames.len() == 1)
            {
                scene.returning = grid.slots().count();
                scene.matrix = grid;
                return Lines { axis: Axis::Rows, count: piles.len() };
            }
        }
        *current = Some(self.open(Matrix::of_columns(&piles)));
        Lines { axis: Axis::Columns, count: piles.len() }
    }

    /// Begins a scene with the next frame, and returns its position.
    fn open(&mut self, matrix: Matrix) -> usize {
        let at = self.frames.len();
        self.scenes.push(Scene { returning: matrix.slots().count(), matrix, frames: at..at });
        self.scenes.len() - 1
    }

    pub fn scene_of(&self, frame: &Frame<'_>) -> Option<&Scene> {
        frame.scene.map(|scene| &self.scenes[scene])
    }

    pub fn matrix_of(&self, frame: &Frame<'_>) -> Option<&Matrix> {
        self.scene_of(frame).map(|scene| &scene.matrix)
    }

    /// The name of the input that a step lays, or of the answer that it gives.
    pub fn port_name(&self, action: Action<'_>) -> Option<&'a str> {
        let protocol = self.protocol;
        match action {
            Action::Input(at, _) => Some(&protocol.inputs[at as usize].name),
            _ => protocol.answer_names().nth(action.answer()?.position(protocol.outputs.len())),
        }
    }
}

/// Whether the order of a step's cards decides what they say.
pub(super) fn is_read_in_order(action: Action<'_>) -> bool {
    match action {
        Action::Result(..) | Action::Look(_) => true,
        Action::Check(allowed) => !allowed.any_order,
        _ => false,
    }
}

/// The steps of an instruction. Unlike [`Instruction::flatten`], it lends them for as long as the
/// protocol lives.
fn steps_of(instruction: Instruction<'_>) -> impl Iterator<Item = (Action<'_>, Vec<Slot>)> {
    let mut first = Some(instruction);
    // For each open call: its body, how much of that is done, and what its slots stand for.
    let mut calls: Vec<(&Gadget, usize, Vec<Slot>)> = Vec::new();
    std::iter::from_fn(move || {
        loop {
            let next = match first.take() {
                Some(instruction) => Some(instruction),
                None => {
                    let (gadget, done, _) = calls.last_mut()?;
                    *done += 1;
                    gadget.body.instruction(*done - 1)
                }
            };
            let renamed = |slots: &[Slot]| match calls.last() {
                Some((.., names)) => slots.iter().map(|&own| names[own as usize]).collect(),
                None => slots.to_vec(),
            };
            match next {
                Some(Instruction::Step(step)) => return Some((step.action, renamed(step.slots))),
                Some(Instruction::Call { gadget, slots }) => {
                    calls.push((gadget, 0, renamed(slots)))
                }
                None => drop(calls.pop()),
            }
        }
    })
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::rngs::ChaCha8Rng;

    use super::*;
    use crate::circuit::Circuit;
    use crate::circuit::random::seeds;
    use crate::compile::{Options, compile};

    #[test]
    fn the_cards_of_a_public_answer_lie_in_reading_order() {
        let (mut read, mut moved) = (0, 0);
        for seed in seeds(40) {
            let circuit = Circuit::random_ranged(&mut ChaCha8Rng::seed_from_u64(seed), 3, 5);
            let compiled =
                compile(&circuit, &Options { reveal: true, ..Options::default() }).unwrap();
            let story = Story::until(compiled.protocol(), DeckKind::TwoSuits, usize::MAX);
            let mut board = Board::new(&story);
            for frame in &story.frames {
                if let Action::Result(..) = frame.action {
                    let on_places = [(0..story.places as Slot).map(Some).collect()];
                    let staged = [story.row(frame, board.spots()).into_iter().map(Some).collect()];
                    for rows in [&on_places[..], &staged] {
                        let rows = story.matrix_of(frame).map_or(rows, |matrix| &matrix.rows);
                        let is_read = |slot: &Slot| frame.slots.contains(slot);
                        let own = |row: &Vec<_>| {
                            row.iter().flatten().copied().filter(is_read).collect_vec()
                        };
                        assert!(rows.iter().map(own).contains(&frame.slots), "seed {seed}");
                    }
                    (read, moved) = (read + 1, moved + usize::from(!frame.slots.is_sorted()));
                }
                board.advance(frame);
            }
        }
        assert!(read > 20 && moved > 3, "{read} answers were read, and {moved} out of order");
    }
}
