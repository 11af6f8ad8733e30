//! Orders of one net's gates that hold few values at a time.

use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use super::track::{Pricing, Track};
use crate::error::Result;
use crate::optimize::{Net, ValueId};

/// How far one gate is slid in looking for a better place.
const LONGEST_SLIDE: usize = 48;

/// Slides tried for each gate, where the work allows.
const SLIDES_A_GATE: usize = 60;

const MOST_RESTARTS: usize = 200;

/// Who reads each value, and how demanding each is to compute.
pub(super) struct Readers {
    starts: Vec<u32>,
    readers: Vec<ValueId>,
    pub is_output: Vec<bool>,
    /// The values held at once in computing it, were the net a tree (its Sethi-Ullman number).
    pub need: Vec<u32>,
}

impl Readers {
    pub fn new(net: &Net) -> Self {
        let mut starts = vec![0; net.values() + 1];
        let mut need = vec![0; net.values()];
        for value in net.inputs..net.values() {
            let mut needs = [0; 2];
            for (source, slot) in net.sources(value).zip(&mut needs) {
                starts[source] += 1;
                *slot = need[source];
            }
            need[value] = needs[0].max(needs[1]).max(needs[0].min(needs[1]) + 1);
        }
        for value in 1..starts.len() {
            starts[value] += starts[value - 1];
        }
        let mut readers = vec![0; starts[net.values()] as usize];
        for value in (net.inputs..net.values()).rev() {
            for source in net.sources(value) {
                starts[source] -= 1;
                readers[starts[source] as usize] = value as ValueId;
            }
        }
        Self {
            starts,
            readers,
            is_output: net.output_counts().iter().map(|&count| count > 0).collect(),
            need,
        }
    }

    pub fn of(&self, value: usize) -> &[ValueId] {
        &self.readers[self.starts[value] as usize..self.starts[value + 1] as usize]
    }

    /// For each value, its readers and one more if it is an output.
    pub fn claims(&self) -> Vec<u32> {
        let claims = |(value, &is_output): (usize, &bool)| {
            self.of(value).len() as u32 + u32::from(is_output)
        };
        self.is_output.iter().enumerate().map(claims).collect()
    }
}

pub(super) fn as_written(net: &Net) -> Vec<ValueId> {
    (net.inputs as ValueId..net.values() as ValueId).collect()
}

/// Up to `count` tracks without recomputation, the lowest peak first, found in about `work` visits
/// of a gate.
pub(super) fn lowest(
    pricing: &mut Pricing<'_>,
    readers: &Readers,
    count: usize,
    work: usize,
) -> Result<Vec<Track>> {
    let net = pricing.net;
    let gates = net.gates.len();
    let written = as_written(net);
    let mut tracks = vec![pricing.track(&written)?];
    if gates < 2 {
        return Ok(tracks);
    }
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let mut roots: Vec<ValueId> = net.outputs.iter().map(|wire| wire.value).collect();
    for attempt in 0..(work / 2 / net.values()).clamp(2, MOST_RESTARTS.min(4 * gates)) {
        let mut walk = Walk::new(net, readers, attempt % 4 != 2);
        if attempt > 2 {
            roots.shuffle(&mut random);
        }
        // A constant output is laid last: before then it would only take up cards.
        roots.sort_by_key(|&root| net.sources(root as usize).next().is_none());
        for &root in if attempt == 0 { &written } else { &roots } {
            walk.compute(root as usize, &mut || {
                attempt > 2 && random.random_ratio(attempt as u32 % 3, 6)
            });
        }
        tracks.push(pricing.track(&walk.sequence)?);
        keep_lowest(&mut tracks, pricing, count);
    }
    let slides = (work / 2 / count / LONGEST_SLIDE.min(gates)).min(SLIDES_A_GATE * gates);
    if slides >= gates {
        for at in 0..tracks.len() {
            let improved =
                Slider::new(pricing, readers, &tracks[at]).improve(slides, &mut random)?;
            tracks.push(pricing.track(&improved)?);
        }
        keep_lowest(&mut tracks, pricing, count);
    }
    Ok(tracks)
}

fn keep_lowest(tracks: &mut Vec<Track>, pricing: &Pricing<'_>, count: usize) {
    let area = |track: &Track| {
        track.stops.iter().map(|stop| pricing.height(stop.choices, stop.live)).sum::<u64>()
    };
    tracks.sort_by_cached_key(|track| (pricing.peak(track), area(track)));
    tracks.dedup_by(|a, b| {
        a.stops.iter().map(|stop| stop.value).eq(b.stops.iter().map(|stop| stop.value))
    });
    tracks.truncate(count);
}

/// A depth-first walk, the more demanding operand first.
struct Walk<'a> {
    net: &'a Net,
    readers: &'a Readers,
    /// Whether a gate that is the last to read a value is done as soon as it can be.
    eager: bool,
    done: Vec<bool>,
    claims: Vec<u32>,
    sequence: Vec<ValueId>,
}

impl<'a> Walk<'a> {
    fn new(net: &'a Net, readers: &'a Readers, eager: bool) -> Self {
        let done = (0..net.values()).map(|value| value < net.inputs).collect();
        Self {
            net,
            readers,
            eager,
            done,
            claims: readers.claims(),
            sequence: Vec::with_capacity(net.gates.len()),
        }
    }

    fn compute(&mut self, root: usize, contrary: &mut impl FnMut() -> bool) {
        let mut stack = vec![root];
        let mut woken = Vec::new();
        while let Some(&value) = stack.last() {
            let missing = self.net.sources(value).filter(|&source| !self.done[source]);
            let need = |source: &usize| self.readers.need[*source];
            match if contrary() { missing.min_by_key(need) } else { missing.rev().max_by_key(need) }
            {
                Some(source) => stack.push(source),
                None => {
                    stack.pop();
                    self.perform(value, &mut woken);
                    while let Some(next) = woken.pop() {
                        let mut sources = self.net.sources(next);
                        if sources.clone().all(|source| self.done[source])
                            && sources.any(|source| self.claims[source] == 1)
                        {
                            self.perform(next, &mut woken);
                        }
                    }
                }
            }
        }
    }

    fn perform(&mut self, value: usize, woken: &mut Vec<usize>) {
        if std::mem::replace(&mut self.done[value], true) {
            return;
        }
        self.sequence.push(value as ValueId);
        self.net.sources(value).for_each(|source| self.claims[source] -= 1);
        if self.eager {
            let nearly_free = self.net.sources(value).filter(|&source| self.claims[source] == 1);
            let waiting = nearly_free.chain([value]).flat_map(|source| self.readers.of(source));
            woken.extend(
                waiting.map(|&reader| reader as usize).filter(|&reader| !self.done[reader]),
            );
        }
    }
}

/// Local improvement: slides one gate at a time to where the high stops are lowest.
struct Slider<'a, 'b> {
    pricing: &'a mut Pricing<'b>,
    sequence: Vec<ValueId>,
    live: Vec<u32>,
    /// For each value, the gate that reads it last, unless it is an output.
    last_reader: Vec<Option<ValueId>>,
    /// Stops below this height do not count.
    floor: u64,
}

impl<'a, 'b> Slider<'a, 'b> {
    fn new(pricing: &'a mut Pricing<'b>, readers: &Readers, track: &Track) -> Self {
        let stops = &track.stops[..track.net.gates.len()];
        let mut last_reader = vec![None; track.net.values()];
        for stop in stops {
            let freed =
                track.net.sources(stop.value as usize).filter(|&source| !readers.is_output[source]);
            freed.for_each(|source| last_reader[source] = Some(stop.value));
        }
        let peak = pricing.peak(track);
        let floor = peak.saturating_sub((peak / 3).max(4 * pricing.menu.value_cards.total()));
        let (sequence, live) = stops.iter().map(|stop| (stop.value, stop.live)).unzip();
        Self { pricing, sequence, live, last_reader, floor }
    }

    fn improve(mut self, slides: usize, random: &mut ChaCha8Rng) -> Result<Vec<ValueId>> {
        let gates = self.sequence.len();
        for _ in 0..slides {
            let from = random.random_range(0..gates as u32) as usize;
            let later = random.random();
            let pair_at =
                |distance: usize| if later { from + distance } else { from - 1 - distance };
            let room = if later { gates - 1 - from } else { from };
            let (mut change, mut best, mut distance) = (0, (0, 0), 0);
            while distance < room.min(LONGEST_SLIDE) && self.can_swap(pair_at(distance)) {
                change -= self.penalty(pair_at(distance))?;
                self.swap(pair_at(distance));
                change += self.penalty(pair_at(distance))?;
                distance += 1;
                if change <= best.0 {
                    best = (change, distance);
                }
            }
            (best.1..distance).rev().for_each(|distance| self.swap(pair_at(distance)));
        }
        Ok(self.sequence)
    }

    fn can_swap(&self, at: usize) -> bool {
        self.pricing
            .net
            .sources(self.sequence[at + 1] as usize)
            .all(|source| source != self.sequence[at] as usize)
    }

    fn swap(&mut self, at: usize) {
        let net = self.pricing.net;
        let [first, second] = [self.sequence[at], self.sequence[at + 1]];
        self.sequence.swap(at, at + 1);
        for source in net.sources(first as usize) {
            if self.last_reader[source] == Some(second) {
                self.last_reader[source] = Some(first);
            }
        }
        let freed =
            net.sources(second as usize).filter(|&source| self.last_reader[source] == Some(second));
        self.live[at + 1] = self.live[at] + 1 - freed.count() as u32;
    }

    /// The penalty of the stops at `at` and after it. A cube, so that the highest stops weigh most.
    fn penalty(&mut self, at: usize) -> Result<i128> {
        let net = self.pricing.net;
        let mut penalty = 0;
        for at in [at, at + 1] {
            let value = self.sequence[at];
            let gate = &net.gates[value as usize - net.inputs];
            let choices =
                self.pricing.choices(gate, |source| self.last_reader[source] != Some(value))?;
            penalty +=
                i128::from(self.pricing.height(choices, self.live[at]).saturating_sub(self.floor))
                    .pow(3);
        }
        Ok(penalty)
    }
}
