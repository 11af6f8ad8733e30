//! A figure for a paper: the states of one run, joined by arrows, with no prose. Each arm of a
//! branch is a line of its own, from a run that takes it.

use std::io::Write;
use std::ops::Range;

use itertools::Itertools;
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;

use super::lines::{Lead, State, write_lines};
use super::range::{REACH, StepRange};
use super::route::{Leg, route};
use super::sketch::{Brackets, Cell, Legend, Piles, Row, Sketch};
use crate::error::Result;
use crate::protocol::{Action, Permutation, Slot, SlotState, Suit, Table};
use crate::render::story::{Axis, Board, Frame, Name, Origin, Sample, Spot, Story, headline};
use crate::render::story::{random_inputs, sample_inputs};
use crate::render::{Lesson, Limit, caution, escape, staged};

/// Piles of up to so many cards in all are written one after another, and larger ones as columns.
const CARDS_IN_A_ROW: usize = 16;
/// The most resting values that are drawn beside a state.
const PILES_DRAWN: usize = 6;
/// The most choices of a shuffle that are written over its arrow.
const CHOICES_WRITTEN: usize = 3;
/// The runs that are tried, for one in which rotations can be seen.
const SEEDS: u64 = 32;
/// The further runs that are tried, for one through each arm of a branch.
const SEEDS_FOR_ARMS: u64 = 256;

pub(crate) fn write_figure(
    lesson: Lesson<'_>,
    range: StepRange,
    out: &mut dyn Write,
) -> Result<()> {
    let protocol = &*staged(lesson.protocol)?;
    let drawn = range.to_draw(protocol, Limit::FIGURE)?;
    // The later steps tell which cards are spent.
    let story = Story::until(protocol, lesson.deck, REACH);
    let legs = route(&story)?;
    let play = |inputs: &[u64], seed| Sample::play(protocol, inputs, drawn.clone(), seed);
    let inputs = sample_inputs(protocol);
    let mut samples: Vec<_> = (1..=SEEDS).map(|seed| play(&inputs, seed)).try_collect()?;
    let still = |sample: &Sample| {
        let aligns = story.frames[drawn.clone()].iter().filter(|frame| is_align(frame));
        let played = aligns.filter(|frame| sample.reaches(frame));
        played.filter(|frame| sample.before(frame) == sample.after(frame)).count()
    };
    samples.sort_by_cached_key(|sample| (sample.is_rejected, still(sample)));
    samples[0].accepted()?;
    if legs.len() > 1 {
        // Some arms are taken only for other inputs.
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let others = (1..=SEEDS_FOR_ARMS).map(|it| play(&random_inputs(protocol, &mut random), it));
        samples.extend(others.flatten());
    }

    let (head, foot) =
        include_str!("figure.tex").split_once("%%\n").expect("the template has a gap");
    writeln!(out, "% {}", escape::ascii(&headline(story.protocol).0))?;
    caution(protocol, lesson.deck).map_or(Ok(()), |caution| writeln!(out, "% {caution}"))?;
    write!(out, "{head}")?;
    let figure = Figure {
        story: &story,
        board: Board::new(&story),
        needed: story.needed(),
        states: Vec::new(),
    };
    let (states, unmet) = figure.states(&legs, &samples, &drawn);
    for number in unmet {
        writeln!(out, "% An arm of step {number} is left out, since no trial run took it.")?;
    }
    write_lines(&states, out)?;
    Ok(write!(out, "{foot}")?)
}

fn is_align(frame: &Frame<'_>) -> bool {
    matches!(frame.action, Action::Align { .. })
}

/// What one picture shows.
struct View<'a> {
    rows: Vec<Vec<Option<Slot>>>,
    piles: Option<Piles>,
    table: &'a Table,
    spots: &'a [Spot],
    /// Cards that are face up for a moment, with their faces.
    shown: Vec<(Slot, Suit)>,
    numbered: bool,
}

struct Figure<'a> {
    story: &'a Story<'a>,
    board: Board<'a>,
    needed: Vec<Vec<bool>>,
    states: Vec<State>,
}

impl Figure<'_> {
    /// Also returns the numbers of the steps that have an arm which is not drawn.
    fn states(
        mut self,
        legs: &[Leg],
        samples: &[Sample],
        drawn: &Range<usize>,
    ) -> (Vec<State>, Vec<usize>) {
        let (mut unmet, mut lead) = (Vec::new(), Lead::Arrow);
        for leg in legs {
            match leg {
                Leg::Trunk(steps) => {
                    if self.line(steps, &samples[0], drawn, lead) {
                        lead = Lead::Arrow;
                    }
                }
                Leg::Fork { look, arms } => {
                    self.board.enter(&self.story.frames[*look]);
                    let (spots, mut count) = (self.board.spots().to_vec(), 0);
                    for arm in arms {
                        let Some(sample) = samples.iter().find(|it| it.takes(*look, arm.first))
                        else {
                            unmet.push(look + 1);
                            continue;
                        };
                        let lead = match lead {
                            _ if count > 0 => Lead::Or,
                            Lead::Meeting => lead,
                            _ => Lead::NewLine,
                        };
                        let steps = [&[*look], &arm.steps[..]].concat();
                        count += usize::from(self.line(&steps, sample, drawn, lead));
                        self.board.return_to(&spots);
                    }
                    lead = if count > 1 { Lead::Meeting } else { Lead::Arrow };
                }
            }
        }
        (self.states, unmet)
    }

    /// Draws steps that a run plays one after another, and returns whether that gave any state.
    fn line(&mut self, steps: &[usize], sample: &Sample, drawn: &Range<usize>, lead: Lead) -> bool {
        let (story, first) = (self.story, self.states.len());
        // The cards laid since the last picture, and the table before the rotations of this beat.
        let (mut laid, mut unrotated) = (Vec::new(), None);
        for (at, frame) in steps.iter().map(|&position| &story.frames[position]).enumerate() {
            self.board.enter(frame);
            let before = self.board.spots().to_vec();
            self.board.advance(frame);
            if !sample.reaches(frame) {
                continue;
            }
            let next = steps.get(at + 1).filter(|next| drawn.contains(next));
            let next = next.map(|&position| &story.frames[position]);
            if frame.action.lays() {
                laid.push(frame);
                if next.is_none_or(|next| !next.action.lays()) {
                    self.laying(&std::mem::take(&mut laid), sample.after(frame), next.is_none());
                }
            } else if is_align(frame) {
                let start = unrotated.take().unwrap_or(sample.before(frame));
                if next.is_some_and(|next| is_align(next) && next.scene == frame.scene) {
                    unrotated = Some(start);
                } else {
                    // Piles that were in order already are drawn once, with their names.
                    let is_own = self.states.len() > first;
                    self.states.pop_if(|_| is_own && start == sample.after(frame));
                    self.step(frame, sample, &before);
                }
            } else if story.pauses(frame)
                || next.is_none()
                || !matches!(frame.action, Action::Output(..))
            {
                self.step(frame, sample, &before);
            }
        }
        self.states.get_mut(first).map(|state| state.lead = lead).is_some()
    }

    /// Inputs, with the helpers beside them. Helpers alone are first drawn in their shuffle.
    fn laying(&mut self, frames: &[&Frame<'_>], table: &Table, is_last: bool) {
        let (inputs, helpers): (Vec<&Frame<'_>>, Vec<_>) =
            frames.iter().partition(|frame| frame.action.is_port());
        if inputs.is_empty() && !is_last {
            return;
        }
        let helpers = helpers
            .iter()
            .flat_map(|frame| frame.slots.iter().copied().zip(table.faces(&frame.slots)));
        let rows = vec![frames.iter().flat_map(|frame| &frame.slots).copied().map(Some).collect()];
        let spots = self.board.spots().to_vec();
        let view = View {
            rows,
            piles: None,
            table,
            spots: &spots,
            shown: helpers.collect(),
            numbered: true,
        };
        self.add(frames[frames.len() - 1], "", &view);
    }

    fn step(&mut self, frame: &Frame<'_>, sample: &Sample, spots_before: &[Spot]) {
        let (story, slots) = (self.story, &frame.slots);
        let (rows, piles) = self.arrange(frame, spots_before);
        let spots = self.board.spots().to_vec();
        let view = |table, spots| View {
            rows: rows.clone(),
            piles,
            table,
            spots,
            shown: Vec::new(),
            numbered: true,
        };
        let (before, after) =
            (view(sample.before(frame), spots_before), view(sample.after(frame), &spots));
        let sight = before.table.sight(frame.step()).unwrap_or_default();
        let shown = slots.iter().copied().zip(sight.iter().copied()).collect();
        let name = story.port_name(frame.action).unwrap_or_default();
        let answer = |value: u64| {
            let value = story.protocol.naming.of_answer(name).show(value);
            State::new("", Sketch::of_text(&format!("{name} = {value}")))
        };
        match frame.action {
            // A shuffle is drawn as its cards go in.
            Action::Shift { .. } | Action::Scramble { .. } => self.add(frame, "", &before),
            Action::Shuffle(shuffle) => {
                let total = shuffle.total_weight();
                let choices = shuffle.choices.iter().take(CHOICES_WRITTEN);
                let choices =
                    choices.map(|(way, weight)| format!("{weight}/{total} {}", cycles(way, slots)));
                let more = (shuffle.choices.len() > CHOICES_WRITTEN).then(|| "…".to_owned());
                self.add(frame, &choices.chain(more).join(", "), &after);
            }
            Action::Move(way) => self.add(frame, &cycles(way, slots), &after),
            Action::Turn => {
                // The next state then has the same places.
                let next = story.frames.get(frame.number);
                let is_rotated =
                    next.is_some_and(|next| is_align(next) && next.scene == frame.scene);
                self.add(frame, "", &View { numbered: !is_rotated, ..after });
            }
            Action::Look(_) => self.add(frame, "", &View { shown, ..after }),
            Action::Check(_) => self.add(frame, "check", &View { shown, ..after }),
            Action::Align { .. } | Action::Sort { .. } | Action::Output(..) => {
                self.add(frame, "", &after)
            }
            Action::Discard | Action::Count(_) => {
                self.add(frame, "", &before);
                self.add(frame, "", &View { piles: None, shown, numbered: false, ..before });
                let clubs = sight.iter().filter(|&&face| face == Suit::Club).count();
                self.states.extend(frame.action.answer().map(|_| answer(clubs as u64)));
            }
            Action::Result(_, encoding) => {
                self.states
                    .extend(encoding.decode(&after.table.faces(slots).collect_vec()).map(answer));
            }
            Action::Reject => self.states.push(State::new("", Sketch::of_text("reject"))),
            Action::Announce(_, value) => self.states.push(answer(value)),
            Action::Input(..)
            | Action::Place(_)
            | Action::Free
            | Action::Goto(_)
            | Action::Stop => {}
        }
    }

    /// How a step's cards lie, and its piles among them.
    fn arrange(
        &self,
        frame: &Frame<'_>,
        before: &[Spot],
    ) -> (Vec<Vec<Option<Slot>>>, Option<Piles>) {
        let Some(matrix) = self.story.matrix_of(frame) else {
            let count = frame.slots.len();
            let mixed = Piles {
                axis: Axis::Columns,
                count,
                step: 1,
                brackets: Some(Brackets::Square),
                bars: true,
            };
            let row = self.story.row(frame, before).into_iter().map(Some).collect();
            return (vec![row], frame.action.clears().then_some(mixed));
        };
        let in_a_row = matrix.grid.is_none() && matrix.slots().count() <= CARDS_IN_A_ROW;
        // Every step of a scene sets the piles apart as its first does.
        let first = self
            .story
            .scene_of(frame)
            .map_or(frame, |scene| &self.story.frames[scene.frames.start]);
        let piled = if frame.action.shuffles() { frame } else { first };
        let piles = piled.lines.map(|lines| {
            let (is_cut, is_single) =
                (matches!(piled.action, Action::Shift { .. }), piled.has_single_cards());
            // A shift of two piles is the field's random bisection cut.
            let shape = if is_cut && (lines.count > 2 || is_single) {
                Brackets::Angle
            } else {
                Brackets::Square
            };
            Piles {
                axis: lines.axis,
                count: lines.count,
                step: if in_a_row { matrix.rows.len() } else { 1 },
                brackets: frame.action.shuffles().then_some(shape),
                bars: !is_cut || !is_single,
            }
        });
        if !in_a_row || piles.is_some_and(|piles| piles.axis == Axis::Rows) {
            let piles = piles.filter(|_| frame.action.shuffles());
            return (matrix.rows.clone(), piles.map(|piles| Piles { step: 1, ..piles }));
        }
        let column = |column: usize| matrix.rows.iter().map(move |row| row[column]);
        (vec![(0..matrix.columns()).flat_map(column).collect()], piles)
    }

    fn add(&mut self, frame: &Frame<'_>, note: &str, view: &View<'_>) {
        let rows = view.rows.iter().map(|slots| self.row(slots, view)).collect_vec();
        let mut sketch = Sketch::of_rows(&rows, view.piles, view.numbered);
        let is_resting = |&(at, spot): &(usize, &Spot)| {
            let is_kept = self.needed[frame.number - 1][at] || spot.state == SlotState::Committed;
            is_kept
                && spot.state != SlotState::Empty
                && !view.rows.iter().flatten().contains(&Some(at as Slot))
        };
        let resting = view.spots.iter().enumerate().filter(is_resting);
        let resting = resting.map(|(at, spot)| (spot.origin.name(), at as Slot)).into_group_map();
        for (name, slots) in resting.iter().sorted().take(PILES_DRAWN) {
            // What is left of a row is no commitment, and has no name.
            let name = name.map(|name| &self.board.names()[name]);
            match (name.filter(|name| slots.len().is_multiple_of(name.cards)), slots.as_slice()) {
                (Some(name), _) => sketch.rest(&legend(name, false)),
                (None, &[slot]) => sketch.rest_card(slot),
                (None, _) => sketch.rest(&plain("")),
            }
        }
        if resting.len() > PILES_DRAWN {
            sketch.rest(&plain("…"));
        }
        self.states.push(State::new(note, sketch));
    }

    fn row(&self, slots: &[Option<Slot>], view: &View<'_>) -> Row {
        let origin = |slot: &Option<Slot>| {
            slot.map_or(Origin::Unknown, |slot| view.spots[slot as usize].origin)
        };
        let cell = |&slot: &Option<Slot>| {
            let card = view.table.cards()[slot? as usize]?;
            let shown = view.shown.iter().find(|shown| Some(shown.0) == slot).map(|shown| shown.1);
            let face = shown.or(card.face_up.then_some(card.suit));
            let known = if let Origin::Helper(suit) = origin(&slot) { Some(suit) } else { None };
            Some(Cell { slot: slot?, face, known: known.filter(|_| face.is_none()) })
        };
        let brace = |start: usize| {
            let number = origin(&slots[start]).name()?;
            let name = &self.board.names()[number];
            let cards = start..start + name.cards;
            let own = slots.get(cards.clone())?.iter().map(origin);
            let positions: Vec<_> = own
                .map(|own| own.position().filter(|_| own.name() == Some(number)))
                .collect::<Option<_>>()?;
            let negated = positions == [1, 0];
            let is_split = view.piles.is_some_and(|piles| {
                piles.axis == Axis::Columns
                    && piles.bars
                    && start / piles.step != (cards.end - 1) / piles.step
            });
            ((negated || positions.into_iter().eq(0..name.cards)) && !is_split)
                .then(|| (cards, legend(name, negated)))
        };
        let mut braces: Vec<(Range<usize>, Legend)> = Vec::new();
        for start in 0..slots.len() {
            if braces.last().is_none_or(|last| last.0.end <= start) {
                braces.extend(brace(start));
            }
        }
        Row { cells: slots.iter().map(cell).collect(), braces }
    }
}

fn legend(name: &Name, negated: bool) -> Legend {
    Legend { value: name.value.clone(), row: name.row.clone(), negated }
}

fn plain(text: &str) -> Legend {
    Legend { value: text.to_owned(), row: String::new(), negated: false }
}

/// "(1 3)(2 4)", or "id".
fn cycles(permutation: &Permutation, slots: &[Slot]) -> String {
    let cycle =
        |cycle: &Vec<u32>| format!("({})", cycle.iter().map(|&at| slots[at as usize]).format(" "));
    if permutation.cycles.is_empty() {
        "id".to_owned()
    } else {
        permutation.cycles.iter().map(cycle).collect()
    }
}
