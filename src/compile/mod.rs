//! From a circuit to a protocol: the choice of scheme and plan for an objective and a budget.

mod options;
mod plans;
#[cfg(test)]
mod tests;

use itertools::Itertools;

pub use options::{Level, Objective, Options};
use plans::Plans;

use crate::circuit::Circuit;
use crate::error::{Error, ErrorKind, Result};
use crate::protocol::{Cost, Form, Protocol, Scheme};
use crate::schedule::{self, Peak, Schedule};
use crate::words::counted;

/// Without a budget, a plan may take this many times the fewest shuffles found in its scheme.
const DEFAULT_SHUFFLE_FACTOR: u64 = 10;

/// In seeking the fewest cards, `auto` passes over a wider scheme by an estimate past the first
/// number of nodes, and always past the second.
const ESTIMATED_NODES: usize = 500;
const NARROWEST_ONLY_NODES: usize = 100_000;

/// No lean gadget takes more cards to work with than this many values do.
const WORKING_VALUES: u64 = 3;

/// A compiled protocol, with what it costs.
#[derive(Clone, Debug)]
pub struct Compiled {
    pub(crate) protocol: Protocol,
    pub(crate) schedule: Schedule,
    pub(crate) scheme: Scheme,
    pub(crate) level: Level,
    /// No protocol for this circuit and scheme takes fewer cards.
    pub(crate) lower_bound: u64,
    /// Whether the exact search over orders, gadgets, copies and discards ran to its end.
    pub(crate) search_complete: bool,
    pub(crate) peak: Peak,
}

impl Compiled {
    /// The steps.
    pub fn protocol(&self) -> &Protocol {
        &self.protocol
    }

    /// The encoding of the inputs and outputs.
    pub fn scheme(&self) -> Scheme {
        self.scheme
    }

    /// The cards and shuffles, counted from the steps.
    pub fn cost(&self) -> Cost {
        Cost::new(self.protocol.deck, self.protocol.main.shuffles())
    }
}

/// Compiles a circuit. The same circuit and options always give the same protocol.
///
/// # Errors
/// When a limit is passed or a budget cannot be met.
pub fn compile(circuit: &Circuit, options: &Options) -> Result<Compiled> {
    let rank = |cost: Cost| match options.objective() {
        Objective::Cards => (cost.cards(), cost.shuffles),
        Objective::Shuffles => (cost.shuffles, cost.cards()),
    };
    let only_shuffles = options.objective() == Objective::Shuffles && options.max_cards.is_none();
    let mut best: Option<(Cost, Plans)> = None;
    let (mut found, mut refusals) = (Vec::new(), Vec::new());
    for scheme in
        options.scheme.map_or_else(|| schemes_to_try(circuit, options.level), |scheme| vec![scheme])
    {
        if best.as_ref().is_some_and(|(cost, plans)| {
            is_ruled_out(circuit, scheme, options, (plans.scheme, *cost))
        }) {
            break;
        }
        let plans = match Plans::find(circuit, scheme, options.level, only_shuffles) {
            Ok(plans) => plans,
            Err(refusal) => {
                refusals.push(refusal);
                continue;
            }
        };
        let front = plans.front();
        if let Some(cost) = within_budget(&front, options).min_by_key(|&cost| rank(cost))
            && best.as_ref().is_none_or(|(known, _)| rank(cost) < rank(*known))
        {
            best = Some((cost, plans));
        }
        found.extend(front.into_iter().map(|cost| (scheme, cost)));
    }
    let Some((cost, plans)) = best else {
        return Err(if found.is_empty() {
            Error::limit(refusals.iter().join("\n"))
        } else {
            over_budget(&found, options)
        });
    };

    let scheme = plans.scheme;
    let search_complete = plans.is_complete();
    let (schedule, deck) = plans.into_schedule(cost);
    let compiled = Compiled {
        protocol: schedule::emit(circuit, scheme, &schedule, deck),
        peak: schedule::peak(circuit, &schedule),
        schedule,
        scheme,
        level: options.level,
        lower_bound: plans::lower_bound(circuit, scheme),
        search_complete,
    };
    debug_assert_eq!(compiled.cost(), cost, "the emitted steps cost what was planned");
    Ok(compiled)
}

/// The plans that no other beats on both counts, from fewest cards to fewest shuffles.
pub(crate) fn front(circuit: &Circuit, scheme: Scheme, level: Level) -> Result<Vec<Cost>> {
    Ok(Plans::find(circuit, scheme, level, false)?.front())
}

/// Each scheme that differs from those before it, the smallest commitments first, so that the
/// lower bound can rule out the others.
fn schemes_to_try(circuit: &Circuit, level: Level) -> Vec<Scheme> {
    let n = circuit.modulus();
    let mut schemes = vec![Scheme::Onehot];
    if n.prime_powers().len() > 1 {
        schemes.insert(0, Scheme::Crt);
    }
    if n.bits() > 1 || level != Level::Best {
        schemes.push(Scheme::Binary);
    }
    schemes.sort_by_key(|&scheme| plans::lower_bound(circuit, scheme));
    schemes
}

/// Whether `auto` passes over this scheme, and so all wider ones, given the best plan so far.
fn is_ruled_out(
    circuit: &Circuit,
    scheme: Scheme,
    options: &Options,
    best: (Scheme, Cost),
) -> bool {
    let fewest_cards = plans::lower_bound(circuit, scheme);
    let (nodes, cards) = (circuit.nodes().len(), best.1.cards());
    let is_lean = options.level == Level::Best && options.max_shuffles.is_none();
    match options.objective() {
        Objective::Cards => {
            fewest_cards > cards
                || nodes > NARROWEST_ONLY_NODES
                || is_lean
                    && nodes > ESTIMATED_NODES
                    && likely_cards(circuit, scheme, best) > cards.into()
        }
        Objective::Shuffles => options.max_cards.is_some_and(|most| fewest_cards > most),
    }
}

/// The cards that a scheme would take to hold as many values as a narrower one's plan does. Rows may
/// hold fewer than bits, because any function of one value is then a look-up.
fn likely_cards(circuit: &Circuit, scheme: Scheme, (narrower, cost): (Scheme, Cost)) -> u128 {
    let width = |scheme| Form::new(scheme, circuit.modulus()).width();
    let values = (u128::from(cost.cards()) / width(narrower)).saturating_sub(WORKING_VALUES.into());
    width(scheme) * if narrower == Scheme::Binary { values / 2 } else { values }
}

fn within_budget(front: &[Cost], options: &Options) -> impl Iterator<Item = Cost> {
    let fewest = front.iter().map(|cost| cost.shuffles).min().unwrap_or(0);
    let default_cap = if options.max_cards.is_some() {
        u64::MAX
    } else {
        fewest.saturating_mul(DEFAULT_SHUFFLE_FACTOR)
    };
    let (cards, shuffles) =
        (options.max_cards.unwrap_or(u64::MAX), options.max_shuffles.unwrap_or(default_cap));
    front.iter().copied().filter(move |cost| cost.cards() <= cards && cost.shuffles <= shuffles)
}

/// Names the plans that come nearest to each part of the budget.
fn over_budget(found: &[(Scheme, Cost)], options: &Options) -> Error {
    let nearest = |measure: fn(&Cost) -> (u64, u64), keeps: &dyn Fn(&Cost) -> bool| {
        let (scheme, cost) = found.iter().min_by_key(|(_, cost)| (!keeps(cost), measure(cost)))?;
        Some(format!(
            "{} with {} ({scheme})",
            counted(cost.cards(), "card"),
            counted(cost.shuffles, "shuffle")
        ))
    };
    let keeps_cards = |cost: &Cost| options.max_cards.is_none_or(|most| cost.cards() <= most);
    let keeps_shuffles =
        |cost: &Cost| options.max_shuffles.is_none_or(|most| cost.shuffles <= most);
    let best = [
        options
            .max_cards
            .and_then(|_| nearest(|cost| (cost.cards(), cost.shuffles), &keeps_shuffles)),
        options
            .max_shuffles
            .and_then(|_| nearest(|cost| (cost.shuffles, cost.cards()), &keeps_cards)),
    ];
    let budget = [
        options.max_cards.map(|most| counted(most, "card")),
        options.max_shuffles.map(|most| counted(most, "shuffle")),
    ];
    let message = format!(
        "no protocol was found within {}; the best found takes {}",
        budget.iter().flatten().join(" and "),
        best.iter().flatten().dedup().join(", or ")
    );
    Error::new(ErrorKind::Budget, message)
}
