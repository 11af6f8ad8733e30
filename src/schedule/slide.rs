//! Local improvement of an order: slides one gate at a time to where the highest gates are lowest.

use rand::RngExt;
use rand::rngs::ChaCha8Rng;

use super::order::{Order, Pricer};
use super::readers::Readers;
use crate::error::Result;

/// How far one gate is slid in looking for a better place.
pub(super) const LONGEST_SLIDE: usize = 48;

/// Only gates near the peak can become it: those in its top third, or within so many values of it.
const COUNTED_FRACTION: u64 = 3;
const COUNTED_VALUES: u64 = 4;

/// The cube of a smaller number fits 64 bits.
const CUBE_FITS_BELOW: u64 = 1 << 21;

/// In place of a gate, for a value that is read after them all.
const OUTPUT: usize = usize::MAX;

pub(super) struct Slider<'a, 'b> {
    pricer: &'a mut Pricer<'b>,
    readers: &'a Readers,
    gates: Vec<usize>,
    /// The live cards at each gate, with the inputs that are laid for it.
    live: Vec<u64>,
    /// For each input that is laid late, the gate that reads it first.
    first_reader: Vec<usize>,
    /// For each value, the gate that reads it last, or that makes it if nothing reads it.
    last_reader: Vec<usize>,
    /// Gates below this height do not count.
    floor: u64,
}

impl<'a, 'b> Slider<'a, 'b> {
    pub fn new(pricer: &'a mut Pricer<'b>, readers: &'a Readers, order: &Order) -> Self {
        let net = &*order.net;
        let mut last_reader = vec![OUTPUT; net.values()];
        for gate in order.gates() {
            let freed = net.sources(gate).chain(net.results(gate));
            freed.filter(|&at| !readers.is_output[at]).for_each(|at| last_reader[at] = gate);
        }
        let mut first_reader = vec![OUTPUT; if pricer.lays_late { net.inputs() } else { 0 }];
        for gate in order.gates().rev().filter(|_| pricer.lays_late) {
            net.inputs_for(gate).for_each(|input| first_reader[input] = gate);
        }
        let (peak, _) = pricer.peak_and_area(order);
        let counted =
            (peak / COUNTED_FRACTION).max(COUNTED_VALUES * net.widths().max().unwrap_or(0));
        let (gates, live) =
            order.gates().zip(order.live(pricer.selector, pricer.lays_late)).unzip();
        let floor = peak.saturating_sub(counted);
        Self { pricer, readers, gates, live, first_reader, last_reader, floor }
    }

    pub fn improve(mut self, slides: usize, random: &mut ChaCha8Rng) -> Result<Vec<u32>> {
        let gates = self.gates.len();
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
        Ok(self.gates.into_iter().map(|gate| gate as u32).collect())
    }

    fn can_swap(&self, at: usize) -> bool {
        let (net, results) = (self.pricer.net, self.pricer.net.results(self.gates[at]));
        net.operands(self.gates[at + 1]).iter().all(|wire| !results.contains(&wire.index()))
    }

    fn swap(&mut self, at: usize) {
        let net = self.pricer.net;
        let [first, second] = [self.gates[at], self.gates[at + 1]];
        self.gates.swap(at, at + 1);
        let mut laid_for_first = 0;
        if self.pricer.lays_late {
            let before = self.live[at] - self.laid_for(first);
            for input in net.inputs_for(second) {
                if self.first_reader[input] == first {
                    self.first_reader[input] = second;
                }
            }
            self.live[at] = before + self.laid_for(second);
            laid_for_first = self.laid_for(first);
        }
        for wire in net.operands(first) {
            if self.last_reader[wire.index()] == second {
                self.last_reader[wire.index()] = first;
            }
        }
        let freed = net.sources(second).filter(|&source| self.last_reader[source] == second);
        self.live[at + 1] = self.live[at] + self.readers.made_by(net, second) + laid_for_first
            - freed.map(|source| net.width(source)).sum::<u64>();
    }

    fn laid_for(&self, gate: usize) -> u64 {
        let net = self.pricer.net;
        let is_new = |&(at, input): &(usize, usize)| {
            self.first_reader[input] == gate
                && net.inputs_for(gate).take(at).all(|own| own != input)
        };
        let laid = net.inputs_for(gate).enumerate().filter(is_new);
        laid.map(|(_, input)| net.input_cards(input)[0].total()).sum()
    }

    /// The penalty of the gates at `at` and after it. A cube, so that the highest weigh most.
    fn penalty(&mut self, at: usize) -> Result<i128> {
        let mut penalty = 0;
        for at in [at, at + 1] {
            let gate = self.gates[at];
            let recipes = self.pricer.recipes(gate, |value| self.last_reader[value] != gate)?;
            let height = self.live[at] + self.pricer.selector[recipes].fewest_extra;
            // In a browser, checked or 128-bit products here took a tenth of a small compile.
            penalty += match height.saturating_sub(self.floor) {
                height @ ..CUBE_FITS_BELOW => height.wrapping_pow(3).into(),
                height => i128::from(height).pow(3),
            };
        }
        Ok(penalty)
    }
}
