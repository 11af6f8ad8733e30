//! What to bring, and how the cards are handled, which is told at the first step that needs it.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Axis, Frame, Story, list, names};
use crate::ledger::pack;
use crate::protocol::{Action, Suit};
use crate::render::quicker::Timing;
use crate::render::time::assumptions;
use crate::words::counted;

pub(crate) struct Section {
    /// Empty for what goes on from the introduction.
    pub heading: &'static str,
    pub blocks: Vec<Block>,
}

pub(crate) enum Block {
    Paragraph(String),
    /// What to do with the leftovers.
    Caution(&'static str),
    /// A named way of handling the cards.
    Technique(&'static str, &'static str),
    /// The first row is the header.
    Table(Vec<Vec<String>>),
}

const MATRIX: &str = "Lay the cards on a clear part of the table, in rows and columns as drawn, without \
    turning any over. Each position takes the card from the place with its number. The numbers \
    stay with the positions, and do not travel with the cards: later, whichever card then lies at \
    a position goes to the place with that number.";

const SHIFT: &str = "Make one pile of each column, face down, with its top-row card uppermost and \
    the others in order beneath it, and put each pile in an envelope. Stack the envelopes in \
    order, column 1 on top. Now two or more players in turn take the stack out of sight and cut \
    it: each moves a randomly chosen number of envelopes, from none to all but one, from the top \
    to the bottom, without changing their order. (Choose with a die or a coin that nobody else \
    sees, every number as likely as another.) Never mix them. Then the top envelope becomes \
    column 1, the next column 2, and so on: deal each pile face down from its top, starting in \
    the top row, so that every card is in the row that it came from.";

const GRID: &str = "A two-way grid is shuffled twice: first its columns, then its rows. Each \
    column takes along the cards below the grid, and each row those on its right. Lay the columns \
    out again before you pick up the rows. Rows are shuffled as columns are: one envelope for \
    each, leftmost card uppermost, row 1 on top of the stack; cut, and deal from left to right.";

const CUT: &str = "Stack the cards face down, in order, column 1 on top. Now two or more players \
    in turn take the stack out of sight and cut it: each moves a randomly chosen number of cards, \
    from none to all but one, from the top to the bottom, without changing their order. (Choose \
    with a die or a coin that nobody else sees, every number as likely as another.) Never mix \
    them. Then deal the stack face down from its top, from left to right.";

const ALIGN_COLUMNS: &str = "Everyone watches, and no card is turned. The step says which columns \
    take part; any others stay where they are. Pick up the whole of column 1. Slide the rest to \
    the left to close the gap, and lay it in the new gap at their right end. Repeat until the \
    card that the step names is in column 1. If it is there already, do nothing.";

const ALIGN_ROWS: &str = "Everyone watches, and no card is turned. The step says which rows take \
    part. Pick up the whole of row 1. Slide \
    the rest up to close the gap, and lay it in the new gap below them. Repeat until the card that the step names \
    is in row 1.";

const SCRAMBLE: &str = "Make one pile of each column, face down, with its top-row card uppermost, \
    and put each pile in an envelope. Two or more players in turn mix the envelopes thoroughly, out \
    of sight. Then deal each pile face down from its top into a column, starting in the top row. If \
    the step names rows, do the same with them, from left to right.";

const SORT: &str = "Everyone watches, and no card is turned. Move whole columns, or whole rows if the \
    step names rows, until their face-up cards stand in the order that the step gives. Where each \
    has several, the first that differs decides. Those that show the same keep their order.";

const MIX: &str = "Two or more players in turn mix the cards thoroughly, face down and out of \
    sight. Then deal them face down, from left to right.";

const OUTSIDER: &str = "Nobody at the table may know which rearrangement was made. So an outsider, \
    who holds no input and never sees or hears of a face, does it while all others look away. The \
    outsider draws a fresh number each time, with a die or with lots, every number as likely as \
    another, and keeps the cards face down.";

const HEAPS: &str = "Take out the jokers, and sort the pack by colour in the open. Then two or more \
    players in turn shuffle each colour thoroughly, face down. Keep the black heap and the red heap \
    apart and face down, where everyone knows which is which. Only colours count: in tables, B is \
    any black card and R is any red card.";

const UNSEEN: &str = "Nobody may see a card's face while laying it, not even the player who lays an \
    input: whoever knows a card can find it again when it is turned over, and learn a secret. You \
    know a card's colour from the heap that you took it from. For the same reason a card that has \
    been face up is never used again: it goes on a third heap, the used heap.";

/// The name and the text of a way of handling the cards.
type Method = (&'static str, &'static str);

impl Story<'_> {
    /// The sections before the steps. They are kept short, so that step 1 is on the first screen.
    pub fn preface(&self, timing: &Timing) -> Vec<Section> {
        let sections = [self.statement(), self.bring(timing)];
        sections.into_iter().filter(|section| !section.blocks.is_empty()).collect()
    }

    /// The sections after them.
    pub fn ending(&self) -> Vec<Section> {
        self.answers(0..self.frames.len()).into_iter().chain([assumptions(self.protocol)]).collect()
    }

    /// A sentence on how long the protocol is.
    fn length(&self, timing: &Timing) -> String {
        // With an ordinary pack, nothing is mixed to be used again.
        let is_done = |action| action != Action::Discard || !self.faces.is_ordinary();
        let shuffles =
            self.frames.iter().filter(|frame| frame.action.shuffles() && is_done(frame.action));
        format!(
            "The protocol has {} in {}{}. Playing it takes {}.",
            counted(shuffles.count() as u64, "shuffle"),
            counted(self.frames.len() as u64, "step"),
            if self.first_jump().is_some() {
                ", of which a run may skip or repeat some"
            } else {
                ""
            },
            timing.time,
        )
    }

    /// What a proof proves, and which answers are drawn.
    fn statement(&self) -> Section {
        let protocol = self.protocol;
        let proof = protocol.is_proof().then(|| {
            format!(
                "The players who lay the inputs set out to prove that {}. The \
                 proof is accepted unless a step rejects it.",
                list(protocol.accept.iter().map(|claim| &claim.expression))
            )
        });
        let draw = (!protocol.random.is_empty())
            .then(|| format!("The shuffles draw {} at random.", names(protocol.random_names())));
        let blocks = proof.into_iter().chain(draw).map(Block::Paragraph).collect();
        Section { heading: "", blocks }
    }

    fn bring(&self, timing: &Timing) -> Section {
        let slots = self.frames.iter().flat_map(|frame| &frame.slots);
        let slips = slots.minmax().into_option().map(|(first, last)| {
            format!(
                "Lay out slips of paper numbered {first} to {last}, in order: each marks a place \
                 for one card."
            )
        });
        let piled =
            self.frames.iter().filter(|frame| frame.action.shuffles() && !frame.has_single_cards());
        let envelopes = piled.filter_map(|frame| Some(frame.lines?.count)).max();
        let envelopes = envelopes
            .map(|most| format!("The shuffles need {most} identical envelopes and a die."));
        let things = [self.cards_to_bring()].into_iter().chain(slips).chain(envelopes).join(" ");
        let length = std::iter::once(&self.length(timing)).chain(&timing.advice).join(" ");
        Section { heading: "What to bring", blocks: [things, length].map(Block::Paragraph).into() }
    }

    fn cards_to_bring(&self) -> String {
        if self.faces.is_ordinary() {
            let laid = self.faces.counts(&pack::laid(self.protocol).into());
            return format!("One ordinary pack of 52 cards. The protocol uses {laid}. {HEAPS}");
        }
        let deck = &self.protocol.deck;
        let key = match (deck.others(), deck[Suit::D]) {
            (0, _) => " A club is written ♣, and a heart ♥.",
            (others, diamonds) if others == diamonds => {
                " A club is written ♣, a heart ♥, and a diamond ♦."
            }
            _ => "",
        };
        let alike = match deck.counts().any(|(_, count)| count > 1) {
            true => {
                " Cards with the same face must look exactly alike, so that nobody can follow \
                one through a shuffle: print and cut out the sheet of cards that polycard makes \
                (--format cutouts)."
            }
            false => "",
        };
        format!(
            "{} with identical backs: {}.{key}{alike} Cards that are not in use lie face up in the \
             free pile; at the start, all of them do.",
            counted(deck.total(), "card"),
            self.faces.counts(deck),
        )
    }

    /// For each step, what its reader needs that no earlier step has told.
    pub fn explanations(&self) -> Vec<Vec<Block>> {
        let (mut told, mut layings) = (FxHashMap::default(), self.layings_by_step());
        let first_jump = self.first_jump().map_or(usize::MAX, |frame| frame.number);
        let explain = |frame: &Frame<'_>| {
            let mut blocks = Vec::new();
            for (name, text) in self.methods(frame) {
                match *told.entry(name).or_insert(frame.number) {
                    first if first == frame.number => blocks.push(Block::Technique(name, text)),
                    // A run may have jumped over it.
                    first if first > first_jump => {
                        blocks.push(Block::Paragraph(format!("{name}: see step {first}.")))
                    }
                    _ => {}
                }
            }
            blocks.extend(layings.remove(&frame.number).into_iter().flatten());
            blocks
        };
        self.frames.iter().map(explain).collect()
    }

    /// The ways of handling the cards that a step uses.
    fn methods(&self, frame: &Frame<'_>) -> impl Iterator<Item = Method> {
        let opened = self.scene_of(frame).filter(|scene| scene.frames.start + 1 == frame.number);
        let by_rows = frame.lines.is_some_and(|lines| lines.axis == Axis::Rows);
        let own = match (frame.action, frame.has_single_cards()) {
            (Action::Shift { .. }, true) => Some(("Plain cut", CUT)),
            (Action::Shift { .. }, false) => Some(("Pile-shifting shuffle", SHIFT)),
            (Action::Scramble { .. }, true) => Some(("Complete mix", MIX)),
            (Action::Scramble { .. }, false) => Some(("Pile-scramble shuffle", SCRAMBLE)),
            (Action::Shuffle(_), _) => Some(("The outsider", OUTSIDER)),
            (Action::Align { .. }, _) if by_rows => Some(("Rotating rows in the open", ALIGN_ROWS)),
            (Action::Align { .. }, _) => Some(("Rotating columns in the open", ALIGN_COLUMNS)),
            (Action::Sort { .. }, _) => Some(("Sorting in the open", SORT)),
            (action, _) if action.lays() && self.faces.is_ordinary() => {
                Some(("No face is seen twice", UNSEEN))
            }
            _ => None,
        };
        let is_grid = opened.is_some_and(|scene| scene.matrix.grid.is_some())
            || by_rows && matches!(frame.action, Action::Shift { .. });
        [opened.map(|_| ("Matrix", MATRIX)), own, is_grid.then_some(("Two-way grid cut", GRID))]
            .into_iter()
            .flatten()
    }
}
