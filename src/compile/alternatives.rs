//! The other plans of a compiled circuit, for instructions that are too long to play.

use itertools::Itertools;

use super::{Compiled, Neighbour, Options, front_of, lowerer};
use crate::protocol::{Protocol, Scheme};
use crate::schedule::{self, Counts};

/// A protocol of more steps is never written as instructions, and its circuit is not kept.
pub(crate) const MOST_TOLD_STEPS: u64 = 50_000;

impl Compiled {
    /// The plans of every scheme that take at most so many cards, whatever scheme, objective and
    /// budgets were asked for. Each comes with what `measure` finds in its steps.
    pub(crate) fn alternatives<T>(
        &self,
        most_cards: u64,
        measure: impl Fn(&Protocol) -> T,
    ) -> Vec<(Neighbour, T)> {
        let Some(circuit) = self.circuit.as_deref() else { return Vec::new() };
        let mut found = Vec::new();
        for scheme in Scheme::ALL.into_iter().chain([self.scheme]).unique() {
            let options = Options { scheme: Some(scheme), ..self.options.for_a_front() };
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
