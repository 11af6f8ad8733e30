//! The other plans of a compiled circuit, for instructions that are too long to play.

use itertools::Itertools;

use super::{Compiled, Neighbour, Options, front_of, lowerer};
use crate::circuit::Circuit;
use crate::protocol::{Protocol, Scheme};
use crate::schedule::{self, Counts};

/// A protocol of more steps is never written as instructions, and its circuit is not kept.
pub(crate) const MOST_TOLD_STEPS: u64 = 50_000;

/// What a protocol was compiled from.
#[derive(Clone, Debug)]
pub(crate) struct Request {
    circuit: Circuit,
    options: Options,
}

impl Request {
    pub(super) fn kept(circuit: &Circuit, options: &Options, steps: u64) -> Option<Box<Self>> {
        let request = || Self { circuit: circuit.clone(), options: options.clone() };
        (steps <= MOST_TOLD_STEPS).then(|| Box::new(request()))
    }
}

impl Compiled {
    /// The plans of every scheme that take at most so many cards, whatever scheme, objective and
    /// budgets were asked for. Each comes with what `measure` finds in its steps.
    pub(crate) fn alternatives<T>(
        &self,
        most_cards: u64,
        measure: impl Fn(&Protocol) -> T,
    ) -> Vec<(Neighbour, T)> {
        let Some(Request { circuit, options }) = self.request.as_deref() else { return Vec::new() };
        let options = Options { minimize: None, max_cards: None, max_shuffles: None, ..*options };
        let mut found = Vec::new();
        for scheme in Scheme::ALL.into_iter().chain([self.scheme]).unique() {
            let options = Options { scheme: Some(scheme), ..options };
            let Ok(lowerer) = lowerer(circuit, &options) else { continue };
            let is_possible = lowerer.lower_bound(scheme) <= most_cards;
            let front = is_possible.then(|| front_of(&lowerer, scheme, &options, u64::MAX));
            let Some(Ok(front)) = front else { continue };
            for Counts { cost, steps } in front.counts() {
                if cost.cards() <= most_cards && steps <= MOST_TOLD_STEPS {
                    let (schedule, deck) = front.schedule(cost);
                    let protocol = schedule::emit(circuit, &schedule, deck, Vec::new());
                    let options = format!("--scheme {scheme} --max-shuffles {}", cost.shuffles);
                    found.push((Neighbour { scheme, cost, options }, measure(&protocol)));
                }
            }
        }
        found
    }
}
