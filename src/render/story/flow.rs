//! Which step follows which, where people pause, and which cards are still needed.

use itertools::Itertools;

use super::{Frame, Spot, Story, is_read_in_order};
use crate::error::Error;
use crate::protocol::{Action, LabelId, Outcome, Slot, SlotState};

/// Up to so many cards stay in one row while some are moved or looked at, as papers draw them.
const WHOLE_ROW: usize = 12;

impl Story<'_> {
    /// The position of the frame that a label names. A protocol with labels calls no gadget.
    pub fn target(&self, label: LabelId) -> usize {
        self.protocol.label(label).position
    }

    /// The positions of the frames that can be played next. One past the last is the end.
    pub fn successors(&self, frame: &Frame<'_>) -> Vec<usize> {
        match frame.action {
            Action::Look(branches) => {
                let listed = branches.targets.entries().iter().map(|entry| self.target(entry.1));
                listed.chain(branches.barred.is_none().then_some(frame.number)).unique().collect()
            }
            Action::Goto(label) => vec![self.target(label)],
            Action::Stop => vec![self.protocol.main.steps() as usize],
            Action::Reject => Vec::new(),
            _ => vec![frame.number],
        }
    }

    /// The first step after which play may go on elsewhere than at the next.
    pub fn first_jump(&self) -> Option<&Frame<'_>> {
        self.frames.iter().find(|frame| self.successors(frame) != [frame.number])
    }

    /// Whether one thing that people do ends with this step. Laying helpers and clearing cards away
    /// are only the start of the next thing.
    pub fn pauses(&self, frame: &Frame<'_>) -> bool {
        let next = self.frames.get(frame.number).filter(|next| !next.is_landing);
        let goes_on = next.is_some_and(|next| match (frame.action, next.action) {
            (Action::Input(..), Action::Input(..)) | (Action::Output(..), Action::Output(..)) => {
                true
            }
            (Action::Turn | Action::Align { .. }, Action::Align { .. }) => true,
            (
                Action::Turn | Action::Align { .. } | Action::Result(..),
                Action::Turn | Action::Result(..),
            ) => frame.scene == next.scene,
            _ => false,
        });
        let is_chore = match frame.action {
            Action::Place(_) | Action::Free => true,
            Action::Announce(..) | Action::Goto(_) | Action::Stop => true,
            Action::Discard => self.faces.is_ordinary(),
            _ => false,
        };
        !is_chore && !goes_on
    }

    /// The steps, chores aside, of the thing that ends with this step.
    pub fn beat(&self, last: &Frame<'_>) -> &[Frame<'_>] {
        let continues = |frame: &&Frame<'_>| {
            let kind = frame.action;
            let joins = matches!(
                kind,
                Action::Input(..) | Action::Output(..) | Action::Result(..) | Action::Align { .. }
            );
            (joins || kind == Action::Turn) && !self.pauses(frame)
        };
        let earlier = self.frames[..last.number - 1].iter().rev().take_while(continues).count();
        &self.frames[last.number - 1 - earlier..last.number]
    }

    /// The cards to show side by side for a step that has no matrix, given the table before it.
    pub fn row(&self, frame: &Frame<'_>, before: &[Spot]) -> Vec<Slot> {
        let own = || self.beat(frame).iter().flat_map(|frame| &frame.slots).copied().unique();
        let in_play = |spot: &Spot| matches!(spot.state, SlotState::FaceDown | SlotState::FaceUp);
        let all = before.iter().positions(in_play).map(|at| at as Slot).collect_vec();
        let read = self.beat(frame).iter().filter(|it| is_read_in_order(it.action));
        match frame.action {
            Action::Result(..) => {
                read.flat_map(|it| &it.slots).copied().chain(own()).unique().collect()
            }
            action if is_read_in_order(action) && !frame.slots.is_sorted() => frame.slots.clone(),
            action if action.is_port() || action.clears() => own().collect(),
            _ if all.len() <= WHOLE_ROW && !all.is_empty() => all,
            _ => own().sorted().collect(),
        }
    }

    /// For each step and each place, whether the card there afterwards is of use on some path.
    pub fn needed(&self) -> Vec<Vec<bool>> {
        let count = self.frames.len();
        let is_whole = count as u64 == self.protocol.main.steps();
        let mut after = vec![vec![false; self.places]; count];
        let mut leading_to = vec![Vec::new(); count];
        for (at, frame) in self.frames.iter().enumerate() {
            for next in self.successors(frame) {
                match leading_to.get_mut(next) {
                    Some(earlier) => earlier.push(at),
                    None => after[at].fill(!is_whole),
                }
            }
        }
        let mut waiting = (0..count).collect_vec();
        while let Some(at) = waiting.pop() {
            let before = needed_before(&self.frames[at], &after[at]);
            for &earlier in &leading_to[at] {
                let known = &mut after[earlier];
                if known.iter().zip(&before).any(|(&known, &needed)| needed && !known) {
                    known.iter_mut().zip(&before).for_each(|(known, needed)| *known |= needed);
                    waiting.push(earlier);
                }
            }
        }
        after
    }
}

impl Frame<'_> {
    /// Refuses a branch or a loop at this step, given what a medium `draws`.
    pub fn too_branched(&self, draws: &str) -> Error {
        Error::input(format!(
            "{draws}, but this protocol branches or loops at step {}; `polycard verify --tree \
             FILE.tex` draws its tree, and the formats steps and html play it",
            self.number
        ))
    }
}

fn needed_before(frame: &Frame<'_>, after: &[bool]) -> Vec<bool> {
    let mut before = after.to_vec();
    if let Action::Move(_) = frame.action {
        let follow = |from: Slot, to: Slot| before[from as usize] = after[to as usize];
        frame.step().moves(&Outcome::Certain, follow);
    } else {
        let is_used = !frame.action.lays() && frame.action != Action::Discard;
        frame.slots.iter().for_each(|&slot| before[slot as usize] = is_used);
    }
    before
}
