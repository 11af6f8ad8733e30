//! The scalar engine: one run at a time, one card a slot.

use rand::rngs::ChaCha8Rng;

use super::fault::{Fault, Played};
use super::seed::below;
use super::setup::Setup;
use crate::error::Result;
use crate::protocol::{Action, Cards, Cost, Slot, Step, Suit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Card {
    pub suit: Suit,
    pub face_up: bool,
}

/// A step that has just been played, for an observer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moment<'a> {
    /// The position of the main instruction that the step belongs to, as captions count them.
    pub instruction: usize,
    pub step: Step<'a>,
    /// Every slot after the step.
    pub table: &'a [Option<Card>],
    pub event: Event<'a>,
}

/// What a step did that the table does not show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event<'a> {
    None,
    /// After `shift` or `align`: the pile that was at this position is now first.
    Rotated(u32),
    /// After `free` or `discard`: the faces that left the table, a discard's in shuffled order.
    Removed(&'a [Suit]),
    /// After `input`, `output` or `result`: the value laid, or read from the cards.
    Value(u64),
}

/// A table that can be played on again and again.
pub(super) struct Table<'a> {
    setup: &'a Setup<'a>,
    generator: ChaCha8Rng,
    cards: Vec<Option<Card>>,
    /// The cards that a rotation has picked up.
    hand: Vec<Option<Card>>,
    faces: Vec<Suit>,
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
            hand: Vec::new(),
            faces: Vec::new(),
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
        protocol.try_for_each_step(|instruction, step| {
            let event = self
                .perform(step, inputs, answers)
                .map_err(|fault| fault.error(protocol, played, inputs))?;
            played += 1;
            let event = match step.action {
                Action::Free | Action::Discard => Event::Removed(&self.faces),
                _ => event,
            };
            observe(Moment { instruction, step, table: &self.cards, event })
        })?;
        Ok(Cost::new(self.peak, self.shuffles))
    }

    #[inline]
    fn perform(
        &mut self,
        Step { action, slots }: Step<'_>,
        inputs: &[u64],
        answers: &mut [u64],
    ) -> Played<Event<'static>> {
        match action {
            Action::Input(input) => {
                let value = inputs[input as usize];
                self.lay(slots, &self.setup.input_form(input).encode(value))?;
                return Ok(Event::Value(value));
            }
            Action::Place(faces) => self.lay(slots, faces)?,
            Action::Shift { piles } => {
                self.shuffles += 1;
                let first = below(&mut self.generator, piles);
                return Ok(self.rotate(slots, piles, first));
            }
            Action::Turn => {
                for &slot in slots {
                    if let Some(card) = &mut self.cards[slot as usize] {
                        card.face_up = true;
                    }
                }
            }
            Action::Align { piles } => {
                let first = self.marked_pile(slots, piles)?;
                return Ok(self.rotate(slots, piles, first));
            }
            Action::Free => self.remove(slots),
            Action::Discard => {
                self.shuffles += 1;
                self.remove(slots);
                for last in 1..self.faces.len() {
                    self.faces.swap(last, below(&mut self.generator, last as u32 + 1) as usize);
                }
            }
            Action::Output(output) => {
                self.look_at(slots);
                let value = self.setup.read_output(output, &self.faces)?;
                answers[output as usize] = value;
                return Ok(Event::Value(value));
            }
            Action::Result(result) => {
                self.look_at(slots);
                let value = self.setup.read_result(result, &self.faces)?;
                answers[self.setup.answer_of_result(result)] = value;
                return Ok(Event::Value(value));
            }
        }
        Ok(Event::None)
    }

    fn lay(&mut self, slots: &[Slot], faces: &[Suit]) -> Played<()> {
        for (&slot, &suit) in slots.iter().zip(faces) {
            self.cards[slot as usize] = Some(Card { suit, face_up: false });
        }
        self.on_table += Cards::of(faces);
        self.peak = self.peak.covering(self.on_table);
        self.setup.check_deck(self.on_table)
    }

    /// Has no branch on `first`, which is random and so could never be predicted.
    fn rotate(&mut self, slots: &[Slot], piles: u32, first: u32) -> Event<'static> {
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
        Event::Rotated(first)
    }

    /// The one pile that shows a club.
    fn marked_pile(&self, slots: &[Slot], piles: u32) -> Played<u32> {
        let club = Some(Card { suit: Suit::Club, face_up: true });
        let (mut marked, mut position) = (0, 0);
        for (at, pile) in (0..piles).zip(slots.chunks(slots.len() / piles as usize)) {
            let shows = pile.iter().fold(false, |any, &s| any | (self.cards[s as usize] == club));
            marked += usize::from(shows);
            position |= at * u32::from(shows);
        }
        if marked == 1 { Ok(position) } else { Err(Fault::Align { marked }) }
    }

    fn look_at(&mut self, slots: &[Slot]) {
        let suit = |&slot| self.cards[slot as usize].expect("steps name only filled slots").suit;
        self.faces.clear();
        self.faces.extend(slots.iter().map(suit));
    }

    fn remove(&mut self, slots: &[Slot]) {
        self.look_at(slots);
        self.on_table -= Cards::of(&self.faces);
        for &slot in slots {
            self.cards[slot as usize] = None;
        }
    }
}
