//! The exact search: every order, interleaving, gadget, copy, recomputation and discard.
//!
//! A *state* is how many copies of each value are on the table. A *label* is one way to reach it,
//! with its peak, dead cards and shuffles; one that another beats in all of them is dropped. Labels
//! are extended in order of the fewest shuffles that they could end with, and cut off once a known
//! plan is as good. Every copy made must be used, which bounds how often a gate can be redone.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use itertools::iproduct;
use rustc_hash::FxHashMap;

use super::ledger::Action;
use super::menu::{COPY, Menu, MoveId, Price};
use super::track;
use crate::error::Result;
use crate::optimize::Net;
use crate::pareto;
use crate::protocol::{Cards, Cost};

/// The most copies of one value on the table at once. It takes two bits.
pub(super) const MOST_COPIES: u8 = 3;

/// The most inputs and gates, over all lanes, that a state has bits for.
const MOST_VALUES: usize = 64;

type State = u128;

fn copies(state: State, value: usize) -> u8 {
    (state >> (2 * value)) as u8 & MOST_COPIES
}

/// An input or a gate of some lane.
pub(super) struct Value {
    lane: u8,
    in_lane: u32,
    pub is_input: bool,
    pub operands: Vec<usize>,
    pub outputs: u32,
    /// The moves that compute it and that copy it.
    pub moves: Vec<Candidate>,
    fewest_shuffles: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    id: MoveId,
    pub is_copy: bool,
    pub kept: [u8; 2],
    pub price: Price,
}

/// The lanes' nets as one graph.
pub(super) struct Problem {
    pub values: Vec<Value>,
    first_state: State,
    pub start: super::ledger::Start,
    /// No deck is smaller than the inputs or the outputs.
    floor: Cards,
}

#[derive(Clone, Copy)]
struct Label {
    state: State,
    live: Cards,
    dead: Cards,
    peak: Cards,
    shuffles: u64,
    previous: Option<(usize, Action)>,
    beaten: bool,
}

impl Label {
    fn covers(&self, other: &Self) -> bool {
        // A discard makes up for any dead cards.
        self.peak.fits_in(other.peak)
            && (self.shuffles < other.shuffles
                || self.shuffles == other.shuffles && self.dead.fits_in(other.dead))
    }
}

/// What can be said of a state before any label reaches it.
struct Outlook {
    shuffles_left: u64,
    /// The values of which one more copy could be used, one bit each.
    useful: u64,
    labels: Vec<usize>,
}

pub(super) struct Found {
    pub plans: Vec<(Vec<Action>, Cards)>,
    pub complete: bool,
}

impl Problem {
    /// `None` if the nets are too large.
    pub fn new(nets: &[Rc<Net>], menus: &mut [Menu]) -> Result<Option<Self>> {
        let too_many_copies =
            |net: &Rc<Net>| net.output_counts().iter().any(|&count| count > MOST_COPIES.into());
        if nets.iter().map(|net| net.values()).sum::<usize>() > MOST_VALUES
            || nets.iter().any(too_many_copies)
            || !menus.iter().all(Menu::affords_many_copies)
        {
            return Ok(None);
        }
        let start = track::start_of(menus, nets);
        let (mut values, mut first_state, mut outputs) = (Vec::new(), 0, Cards::NONE);
        for ((lane, net), menu) in (0..).zip(nets).zip(menus) {
            let base = values.len();
            outputs += menu.value_cards * net.outputs.len() as u64;
            for (input, read) in track::inputs_read(net).into_iter().enumerate() {
                first_state |= State::from(read) << (2 * (base + input));
            }
            values.extend(lane_values(lane, net, menu, base)?);
        }
        Ok(Some(Self {
            values,
            first_state,
            start,
            floor: outputs.covering(start.live + start.dead),
        }))
    }

    /// The plans that nothing in `known` equals or beats on cards and shuffles.
    pub fn solve(&self, known: impl Iterator<Item = Cost>, work: &mut usize) -> Found {
        let mut search = Search {
            problem: self,
            known: known.map(|cost| [cost.cards(), cost.shuffles]).collect(),
            labels: Vec::new(),
            outlooks: FxHashMap::default(),
            queue: BinaryHeap::new(),
            work: 0,
        };
        let (live, dead) = (self.start.live, self.start.dead);
        search.offer(Label {
            state: self.first_state,
            live,
            dead,
            peak: self.floor,
            shuffles: 0,
            previous: None,
            beaten: false,
        });
        let mut plans = Vec::new();
        while search.work < *work
            && let Some(Reverse((fewest, _, at))) = search.queue.pop()
        {
            let label = search.labels[at];
            if label.beaten || search.is_no_better(label.peak, fewest) {
                continue;
            }
            if self
                .values
                .iter()
                .enumerate()
                .all(|(at, value)| value.outputs == u32::from(copies(label.state, at)))
            {
                search.known.push([label.peak.total(), label.shuffles]);
                let steps =
                    std::iter::successors(label.previous, |&(at, _)| search.labels[at].previous);
                let mut actions: Vec<Action> = steps.map(|(_, action)| action).collect();
                actions.reverse();
                plans.push((actions, label.peak));
            } else {
                search.extend(at);
            }
        }
        *work = work.saturating_sub(search.work);
        Found { plans, complete: search.queue.is_empty() }
    }

    /// The state after a move, if it has the operands and stays within the copies allowed.
    fn after(&self, mut state: State, at: usize, candidate: &Candidate) -> Option<State> {
        let own = [at];
        let operands = if candidate.is_copy { &own[..] } else { &self.values[at].operands };
        for &operand in operands {
            copies(state, operand).checked_sub(1)?;
            state -= 1 << (2 * operand);
        }
        for (value, more) in operands.iter().copied().zip(candidate.kept).chain([(at, 1)]) {
            (MOST_COPIES - copies(state, value)).checked_sub(more)?;
            state += State::from(more) << (2 * value);
        }
        Some(state)
    }

    /// `None` if a copy can never be used, or an input that is needed has gone.
    fn outlook(&self, state: State) -> Option<Outlook> {
        let mut outlook = Outlook { shuffles_left: 0, useful: 0, labels: Vec::new() };
        let mut usable = [0u32; MOST_VALUES];
        let mut needed = 0u64;
        for (at, value) in self.values.iter().enumerate().rev() {
            let held = u32::from(copies(state, at));
            let missing = usable[at].saturating_add(value.outputs).checked_sub(held)?;
            outlook.useful |= u64::from(missing > 0) << at;
            let must_compute = held == 0 && (value.outputs > 0 || needed >> at & 1 == 1);
            if must_compute && value.is_input {
                return None;
            }
            outlook.shuffles_left += if must_compute { value.fewest_shuffles } else { 0 };
            for &operand in &value.operands {
                usable[operand] = usable[operand].saturating_add(missing);
                needed |= u64::from(must_compute) << operand;
            }
        }
        Some(outlook)
    }
}

fn lane_values(lane: u8, net: &Net, menu: &mut Menu, base: usize) -> Result<Vec<Value>> {
    // How many copies of each value could ever be used, if everything after it were redone each time.
    let output_counts = net.output_counts();
    let mut usable = output_counts.clone();
    for (at, gate) in net.gates.iter().enumerate().rev() {
        let own = usable[net.inputs + at];
        gate.operands().iter().for_each(|wire| {
            usable[wire.value as usize] = usable[wire.value as usize].saturating_add(own)
        });
    }
    let most_kept = |value: usize| usable[value].saturating_sub(1).min(MOST_COPIES.into()) as u8;

    let mut values = Vec::new();
    for (at, &outputs) in output_counts.iter().enumerate() {
        let operands: Vec<usize> = net
            .gate(at)
            .iter()
            .flat_map(|gate| gate.operands())
            .map(|wire| wire.value as usize)
            .collect();
        let mut ids = Vec::new();
        for more in 1..=most_kept(at).min(MOST_COPIES - 1) {
            ids.extend(menu.moves_for(&COPY, [more, 0])?);
        }
        if let Some(gate) = net.gate(at) {
            let [a, b] = [0, 1]
                .map(|position| operands.get(position).map_or(0, |&operand| most_kept(operand)));
            for kept in iproduct!(0..=a, 0..=b) {
                ids.extend(menu.moves_for(net.formula(gate), kept.into())?);
            }
        }
        let candidate = |id: MoveId| {
            let known = &menu.moves[id as usize];
            Candidate { id, is_copy: known.is_copy, kept: known.kept, price: known.price }
        };
        let moves: Vec<Candidate> = ids.into_iter().map(candidate).collect();
        let computing = moves.iter().filter(|candidate| !candidate.is_copy);
        values.push(Value {
            lane,
            in_lane: at as u32,
            is_input: at < net.inputs,
            operands: operands.into_iter().map(|operand| base + operand).collect(),
            outputs,
            fewest_shuffles: computing.map(|candidate| candidate.price.shuffles).min().unwrap_or(0),
            moves,
        });
    }
    Ok(values)
}

struct Search<'a> {
    problem: &'a Problem,
    /// The cards and shuffles of the plans known so far.
    known: Vec<[u64; 2]>,
    labels: Vec<Label>,
    outlooks: FxHashMap<State, Option<Outlook>>,
    /// The fewest shuffles that a label could end with, its cards, and its position.
    queue: BinaryHeap<Reverse<(u64, u64, usize)>>,
    work: usize,
}

impl Search<'_> {
    fn is_no_better(&self, peak: Cards, shuffles: u64) -> bool {
        self.known.iter().any(|known| pareto::covers(known, &[peak.total(), shuffles]))
    }

    fn extend(&mut self, at: usize) {
        let label = self.labels[at];
        let useful = self.outlooks[&label.state].as_ref().map_or(0, |outlook| outlook.useful);
        for (position, value) in self
            .problem
            .values
            .iter()
            .enumerate()
            .filter(|(position, _)| useful >> position & 1 == 1)
        {
            self.work += 1;
            for candidate in &value.moves {
                let Some(state) = self.problem.after(label.state, position, candidate) else {
                    continue;
                };
                let price = &candidate.price;
                let next = |dead: Cards, discards: u64| Label {
                    state,
                    live: label.live + price.made - price.used,
                    dead: dead + price.dead,
                    peak: label.peak.covering(label.live + dead + price.extra),
                    shuffles: label.shuffles + price.shuffles + discards,
                    previous: Some((
                        at,
                        Action { lane: value.lane, value: value.in_lane, by: candidate.id },
                    )),
                    beaten: false,
                };
                let (keeping, discarding) = (next(label.dead, 0), next(Cards::NONE, 1));
                self.offer(keeping);
                if discarding.peak != keeping.peak {
                    self.offer(discarding);
                }
            }
        }
    }

    fn offer(&mut self, label: Label) {
        self.work += 1;
        let Some(outlook) =
            self.outlooks.entry(label.state).or_insert_with(|| self.problem.outlook(label.state))
        else {
            return;
        };
        let fewest = label.shuffles + outlook.shuffles_left;
        self.work += outlook.labels.len() / 8;
        if self.known.iter().any(|known| pareto::covers(known, &[label.peak.total(), fewest]))
            || outlook.labels.iter().any(|&other| self.labels[other].covers(&label))
        {
            return;
        }
        outlook.labels.retain(|&other| {
            self.labels[other].beaten = label.covers(&self.labels[other]);
            !self.labels[other].beaten
        });
        outlook.labels.push(self.labels.len());
        self.queue.push(Reverse((fewest, label.peak.total(), self.labels.len())));
        self.labels.push(label);
    }
}
