//! The scalar engine: one run at a time, one card a slot.

use rand::rngs::ChaCha8Rng;

use super::fault::{Fault, Played};
use super::job::{Job, Stop, most};
use super::seed::below;
use super::setup::Setup;
use crate::error::Result;
use crate::protocol::{Action, Cards, Cost, Slot, Step, Suit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Card {
    pub suit: Suit,
}

impl Card {
    const CLUB: Self = Self { suit: Suit::Club };
}

/// A step that has just been played, for an observer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moment<'a> {
    pub step: Step<'a>,
    /// Every slot after the step.
    pub table: &'a [Option<Card>],
}

/// Plays the runs of `job` one after another, and returns the most that any of them took.
pub(super) fn play(job: Job<'_>) -> std::result::Result<Cost, Stop> {
    let (inputs, answers) = (job.setup.inputs(), job.setup.answers());
    let mut table = Table::new(job.setup, job.generator);
    let (mut cost, mut played) = (Cost::default(), 0);
    for run in 0..job.runs {
        let count = |_: Moment<'_>| {
            played += 1;
            job.meter.step(played, 1);
            Ok(())
        };
        let given = &job.inputs[run * inputs..][..inputs];
        let took = table.play(given, &mut job.answers[run * answers..][..answers], count);
        cost = most(cost, took.map_err(|error| Stop { completed: run, error })?);
    }
    job.meter.finish(played, 1);
    Ok(cost)
}

/// A table that can be played on again and again.
pub(super) struct Table<'a> {
    setup: &'a Setup<'a>,
    generator: ChaCha8Rng,
    cards: Vec<Option<Card>>,
    /// By slot: no step moves a face-up card to where a face-down one lay.
    face_up: Vec<bool>,
    /// The cards that a rotation has picked up.
    hand: Vec<Option<Card>>,
    on_table: Cards,
    peak: Cards,
    shuffles: u64,
}

impl<'a> Table<'a> {
    pub fn new(setup: &'a Setup<'a>, generator: ChaCha8Rng) -> Self {
        Self {
            setup,
            generator,
            cards: vec![None; setup.slots],
            face_up: vec![false; setup.slots],
            hand: Vec::new(),
            on_table: Cards::NONE,
            peak: Cards::NONE,
            shuffles: 0,
        }
    }

    /// Plays one run on reduced `inputs`, fills in `answers`, and returns what the run took.
    pub fn play(
        &mut self,
        inputs: &[u64],
        answers: &mut [u64],
        mut observe: impl FnMut(Moment<'_>) -> Result<()>,
    ) -> Result<Cost> {
        self.cards.fill(None);
        (self.on_table, self.peak, self.shuffles) = (Cards::NONE, Cards::NONE, 0);
        let protocol = self.setup.protocol;
        let mut played = 0;
        protocol.try_for_each_step(|_, step| {
            let outcome = self.perform(step, inputs, answers);
            outcome.map_err(|fault| fault.error(protocol, played, inputs))?;
            played += 1;
            observe(Moment { step, table: &self.cards })
        })?;
        Ok(Cost::new(self.peak, self.shuffles))
    }

    #[inline(always)]
    fn perform(
        &mut self,
        Step { action, slots }: Step<'_>,
        inputs: &[u64],
        answers: &mut [u64],
    ) -> Played<()> {
        match action {
            Action::Input(input) => {
                self.lay(slots, &self.setup.input_form(input).encode(inputs[input as usize]))?;
            }
            Action::Place(faces) => self.lay(slots, faces)?,
            Action::Shift { piles } => {
                self.shuffles += 1;
                let first = below(&mut self.generator, piles);
                self.rotate(slots, piles, first);
            }
            Action::Turn => {
                for &slot in slots {
                    self.face_up[slot as usize] = true;
                }
            }
            Action::Align { piles } => self.rotate(slots, piles, self.marked_pile(slots, piles)?),
            Action::Free => self.remove(slots),
            Action::Discard => {
                self.shuffles += 1;
                for last in 1..slots.len() {
                    let other = below(&mut self.generator, last as u32 + 1) as usize;
                    self.cards.swap(slots[last] as usize, slots[other] as usize);
                }
                self.remove(slots);
            }
            Action::Output(output) => {
                answers[output as usize] = self.setup.read_output(output, &self.faces_in(slots))?;
            }
            Action::Result(result) => {
                let value = self.setup.read_result(result, &self.faces_in(slots))?;
                answers[self.setup.answer_of_result(result)] = value;
            }
        }
        Ok(())
    }

    fn lay(&mut self, slots: &[Slot], faces: &[Suit]) -> Played<()> {
        for (&slot, &suit) in slots.iter().zip(faces) {
            self.cards[slot as usize] = Some(Card { suit });
            self.face_up[slot as usize] = false;
        }
        self.on_table += Cards::of(faces);
        self.peak = self.peak.covering(self.on_table);
        self.setup.check_deck(self.on_table)
    }

    /// Brings pile `first` to the front. It has no branch on `first`, which nothing could predict.
    fn rotate(&mut self, slots: &[Slot], piles: u32, first: u32) {
        let count = slots.len();
        if self.hand.len() < 2 * count {
            self.hand.resize(2 * count, None);
        }
        let (once, again) = self.hand.split_at_mut(count);
        for ((&slot, once), again) in slots.iter().zip(once).zip(again) {
            *once = self.cards[slot as usize];
            *again = *once;
        }
        let start = (count as u32 / piles * first) as usize;
        for (&slot, &card) in slots.iter().zip(&self.hand[start..]) {
            self.cards[slot as usize] = card;
        }
    }

    /// The one pile that shows a club.
    fn marked_pile(&self, slots: &[Slot], piles: u32) -> Played<u32> {
        let depth = (slots.len() as u32 / piles) as usize;
        let shows_club = |&slot: &Slot| {
            self.face_up[slot as usize] & (self.cards[slot as usize] == Some(Card::CLUB))
        };
        let (mut marked, mut position, mut rest) = (0, 0, slots);
        for at in 0..piles {
            let pile;
            (pile, rest) = rest.split_at(depth);
            let shows = pile.iter().fold(false, |any, slot| any | shows_club(slot));
            marked += usize::from(shows);
            position |= at * u32::from(shows);
        }
        if marked == 1 { Ok(position) } else { Err(Fault::Align { marked }) }
    }

    fn faces_in(&self, slots: &[Slot]) -> Vec<Suit> {
        slots.iter().filter_map(|&slot| self.cards[slot as usize]).map(|card| card.suit).collect()
    }

    fn remove(&mut self, slots: &[Slot]) {
        let taken = slots.iter().map(|&slot| self.cards[slot as usize].take());
        let clubs = taken.filter(|&card| card == Some(Card::CLUB)).count() as u64;
        self.on_table -= Cards { clubs, hearts: slots.len() as u64 - clubs };
    }
}
