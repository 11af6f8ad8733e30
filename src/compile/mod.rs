//! From a circuit to a protocol: the choice of scheme and plan for an objective and a budget.
//!
//! For each scheme the circuit is lowered to designs, and the scheduler makes one front of their
//! plans. `choice` picks a plan, and only that one is written out as steps.

mod alternatives;
mod choice;
mod estimate;
mod hint;
mod options;
#[cfg(test)]
pub(crate) mod tests;

use std::borrow::Cow;

use itertools::Itertools;

pub(crate) use alternatives::MOST_TOLD_STEPS;
pub(crate) use choice::Neighbour;
use choice::{Found, with_a_few_more};
use estimate::{Estimate, NARROWEST_ONLY_NODES};
pub use options::{DeckKind, Lay, Level, Objective, Options, Store};

use crate::caption::{self, Peak};
use crate::circuit::Circuit;
use crate::error::{Error, Result};
use crate::ledger::pack;
use crate::limits;
use crate::lower::{Lowerer, check_steps};
use crate::protocol::{Cost, Protocol, Scheme};
use crate::schedule::{self, Counts, Front, Rules, Schedule};

/// A compiled protocol, with what it costs.
#[derive(Clone, Debug)]
pub struct Compiled {
    pub(crate) protocol: Protocol,
    pub(crate) schedule: Schedule,
    pub(crate) scheme: Scheme,
    pub(crate) options: Options,
    /// No protocol takes fewer cards, if it writes the inputs and outputs in this scheme and lays
    /// the inputs as the options say.
    pub(crate) lower_bound: u64,
    /// Whether every schedule of the formulas and gadgets at hand was tried. Others may do better.
    pub(crate) search_complete: bool,
    pub(crate) neighbours: Vec<Neighbour>,
    pub(crate) peak: Peak,
    /// Kept only if the protocol is short enough for instructions, which may name another plan.
    circuit: Option<Box<Circuit>>,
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
        Cost::of_deck(&self.protocol.deck, self.protocol.main.expected_shuffles_rounded())
    }
}

/// Compiles a circuit. The same circuit and options always give the same protocol.
///
/// # Errors
/// When a limit is passed or a budget cannot be met.
pub fn compile(circuit: &Circuit, options: &Options) -> Result<Compiled> {
    compile_within(circuit, options, u64::MAX)
}

/// The protocol that [`compile`] gives, unless it has more steps than the caller can use. That is
/// found out as early as can be.
pub(crate) fn compile_within(
    circuit: &Circuit,
    options: &Options,
    most_steps: u64,
) -> Result<Compiled> {
    let planned = plan_within(circuit, options, most_steps)?;
    check_steps(planned.counts.steps, most_steps)?;
    let compiled = planned.emit(circuit);
    if options.deck == DeckKind::Ordinary {
        pack::check(&compiled.protocol)?;
    }
    Ok(compiled)
}

/// The chosen plan, counted but not yet written out as steps.
pub(crate) struct Planned {
    pub scheme: Scheme,
    pub counts: Counts,
    front: Front,
    options: Options,
    lower_bound: u64,
    neighbours: Vec<Neighbour>,
}

/// Chooses what [`compile`] would.
pub(crate) fn plan(circuit: &Circuit, options: &Options) -> Result<Planned> {
    plan_within(circuit, options, u64::MAX)
}

/// The circuit with every output public, if the options say so.
fn as_asked<'a>(circuit: &'a Circuit, options: &Options) -> Cow<'a, Circuit> {
    let mut circuit = Cow::Borrowed(circuit);
    if options.reveal {
        circuit.to_mut().reveal_all();
    }
    circuit
}

fn lowerer<'a>(circuit: &'a Circuit, options: &Options) -> Result<Lowerer<'a>> {
    if options.level != Level::Best && !circuit.is_polynomial() {
        return Err(Error::input(format!(
            "level {} has the paper's protocols, which are for polynomials on whole rings; \
             ranges and comparisons need --level best",
            options.level
        )));
    }
    options.check()?;
    Ok(Lowerer::new(
        circuit,
        options.level.edition(),
        options.lay == Lay::Late,
        options.compact_suits(),
    ))
}

/// The front of one scheme. It may be refused if its plans have more than `most_steps`.
fn front_of(
    lowerer: &Lowerer<'_>,
    scheme: Scheme,
    options: &Options,
    most_steps: u64,
) -> Result<Front> {
    let only_shuffles = options.objective() == Objective::Shuffles && options.max_cards.is_none();
    let rules = Rules {
        lays_late: options.lay == Lay::Late,
        for_a_pack: options.deck == DeckKind::Ordinary,
        loops: options.loops,
        only_shuffles: only_shuffles && lowerer.is_algebra_alone(),
        compact_suits: options.compact_suits(),
        ..Rules::default()
    };
    schedule::front(lowerer.designs(scheme, most_steps), rules).map_err(|error| {
        let ring = lowerer.circuit.ring().filter(|_| lowerer.circuit.is_polynomial());
        let ring = ring.map_or(String::new(), |ring| format!(" over Z/{ring}"));
        Error::new(error.kind(), format!("{scheme}{ring}: {error}"))
    })
}

fn plan_within(circuit: &Circuit, options: &Options, mut most_steps: u64) -> Result<Planned> {
    let circuit = as_asked(circuit, options);
    let lowerer = &lowerer(&circuit, options)?;
    let mut untried = options.scheme.map_or_else(|| lowerer.schemes(), |scheme| vec![scheme]);
    // Too many steps in the first scheme settle the matter only if no other would be tried.
    let only_the_narrowest = circuit.nodes().len() > NARROWEST_ONLY_NODES
        && options.objective() == Objective::Cards
        && !options.has_budget();
    if most_steps < limits::STEPS
        && lowerer.is_algebra_alone()
        && (options.scheme.is_some() || only_the_narrowest)
    {
        untried.truncate(1);
    } else {
        most_steps = u64::MAX;
    }

    let (mut tried, mut found, mut refusals) = (Vec::new(), Vec::new(), Vec::new());
    let (mut leader, mut fronts_are_whole) = (None, true);
    while let Some(next) = untried.iter().position(|&scheme| {
        leader.is_none_or(|leader| is_worth_trying(lowerer, scheme, leader, &found, options))
    }) {
        let scheme = untried.remove(next);
        match front_of(lowerer, scheme, options, most_steps) {
            Ok(front) => {
                found.extend(front.counts().map(|counts| (scheme, counts.cost)));
                fronts_are_whole &= front.is_whole;
                tried.push((scheme, front));
            }
            Err(refusal) => refusals.push(refusal),
        }
        leader = choice::choose(&found, options);
        // Plans are large, and only the passing over of a leader brings a beaten one back.
        if options.has_budget() || options.objective() == Objective::Shuffles {
            tried.retain(|(scheme, _)| leader.is_some_and(|leader: Found| leader.0 == *scheme));
        }
    }
    let Some((scheme, cost)) = leader else {
        return Err(match found.is_empty() {
            true => joined(&refusals),
            false => choice::over_budget(&found, options),
        });
    };

    let (_, front) = tried.into_iter().find(|own| own.0 == scheme).expect("the leader is kept");
    let counts = front.counts().find(|counts| counts.cost == cost);
    let untried_from = untried.iter().map(|&scheme| lowerer.lower_bound(scheme)).min();
    Ok(Planned {
        scheme,
        counts: counts.expect("the leader is on its front"),
        front,
        options: options.clone(),
        lower_bound: lowerer.lower_bound(scheme),
        neighbours: match fronts_are_whole {
            true => choice::neighbours(found, cost, untried_from.unwrap_or(u64::MAX)),
            false => Vec::new(),
        },
    })
}

impl Planned {
    /// Writes the steps, for the circuit that was planned.
    pub fn emit(self, circuit: &Circuit) -> Compiled {
        let Self { scheme, counts, front, options, lower_bound, neighbours } = self;
        let search_complete = front.is_complete(counts.cost);
        let circuit = &*as_asked(circuit, &options);
        let (schedule, deck) = front.schedule(counts.cost);
        drop(front);
        let compiled = Compiled {
            peak: caption::peak(circuit, &schedule),
            circuit: (counts.steps <= MOST_TOLD_STEPS).then(|| Box::new(circuit.clone())),
            protocol: schedule::emit(
                circuit,
                &schedule,
                deck,
                caption::descriptions(circuit, &schedule),
            ),
            schedule,
            scheme,
            options,
            lower_bound,
            search_complete,
            neighbours,
        };
        let mut emitted = Counts { cost: compiled.cost(), steps: compiled.protocol.main.steps() };
        // A plan rounds up the expected shuffles of each gadget, and the cost only their sum.
        if compiled.protocol.main.loops() {
            emitted.cost.shuffles = emitted.cost.shuffles.max(counts.cost.shuffles);
        }
        debug_assert_eq!(emitted, counts, "the emitted steps cost what was planned");
        compiled
    }
}

/// The plans that no other beats on both counts, from fewest cards to fewest shuffles: those of the
/// options' scheme, or of all schemes together. The objective and the budgets are not read.
pub(crate) fn fronts(circuit: &Circuit, options: &Options) -> Result<Vec<(Scheme, Cost)>> {
    let options = options.for_a_front();
    let circuit = as_asked(circuit, &options);
    let lowerer = lowerer(&circuit, &options)?;
    let (mut found, mut refusals) = (Vec::new(), Vec::new());
    for scheme in options.scheme.map_or(Scheme::ALL.to_vec(), |scheme| vec![scheme]) {
        match front_of(&lowerer, scheme, &options, u64::MAX) {
            Ok(front) => found.extend(front.counts().map(|counts| (scheme, counts.cost))),
            Err(refusal) => refusals.push(refusal),
        }
    }
    if found.is_empty() { Err(refusals.swap_remove(0)) } else { Ok(choice::unbeaten(found)) }
}

fn is_worth_trying(
    lowerer: &Lowerer<'_>,
    scheme: Scheme,
    leader: Found,
    found: &[Found],
    options: &Options,
) -> bool {
    if options.objective() == Objective::Shuffles {
        return options.max_cards.is_none_or(|most| lowerer.lower_bound(scheme) <= most);
    }
    let near = found.iter().filter(|(_, cost)| cost.cards() <= with_a_few_more(leader.1.cards()));
    let fewest_shuffles = near.map(|(_, cost)| cost.shuffles).min().unwrap_or(0);
    choice::could_unseat(
        Estimate::of(scheme, lowerer, options, leader, fewest_shuffles),
        leader.1,
        options,
    )
}

/// Each scheme's refusal, one a line.
fn joined(refusals: &[Error]) -> Error {
    Error::new(refusals[0].kind(), refusals.iter().unique_by(ToString::to_string).join("\n"))
}
