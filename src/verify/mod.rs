//! Proves protocols correct and private, sharing no logic with the gadgets or the scheduler.
//!
//! `states` follows every outcome of any protocol, `exact` does the same faster for straight ones,
//! and `examine` chooses the method and the inputs that a budget allows. `direct` applies them to a
//! whole protocol. `compose` applies them to each `gadget` that a protocol calls, follows the
//! `wiring` between the calls to a `dataflow`, and has `compare` hold that against the claim.
//! `docs/internals/verifier.md` says what each proves.

mod cases;
mod cells;
mod claim;
mod compare;
mod compose;
mod dataflow;
mod direct;
mod exact;
mod examine;
mod faults;
mod gadget;
mod judge;
mod names;
mod piles;
mod play;
mod proofs;
mod reading;
mod report;
mod runtime;
mod shuffles;
mod states;
mod subject;
mod sweep;
mod symbolic;
#[cfg(test)]
mod tests;
mod tree;
mod wiring;
mod work;

pub(crate) use claim::{Ranges, claimed, conditions};
#[cfg(test)]
pub(crate) use gadget::GadgetProof;
pub(crate) use judge::Drawn;
pub use report::{Fault, FunctionRows, Method, Verification};
pub(crate) use runtime::{Fraction, Runtime};
pub(crate) use shuffles::{Category, ShuffleClass, categories};
#[cfg(test)]
pub(crate) use tests::{composed, prove_gadget};
pub(crate) use tree::{Performed, StateBox, StateTree, Terms};

use self::claim::Claimed;
use self::examine::Effort;
use self::gadget::Prover;
use self::judge::Purpose;
use self::subject::{Subject, followable};
use self::wiring::Wired;
use crate::circuit::Circuit;
use crate::error::{Error, ErrorKind, Result};
use crate::protocol::{Cost, Deck, Protocol};

/// For enumerating a protocol that has no other way to a proof.
const LAST_CHANCE: Effort = Effort { cases: 1 << 20, work: 1 << 33 };

/// For enumerating a protocol that can also be proved from its gadgets.
const BEFORE_COMPOSING: Effort = Effort { cases: 1 << 16, work: 1 << 30 };

/// For counting a file's cards, which precedes every run of it.
const MEASURING: Effort = Effort { cases: 1 << 16, work: 1 << 28 };

/// The same with jumps, where a sample would leave the shuffles an estimate.
const MEASURING_PATHS: Effort = Effort { cases: 1 << 16, work: 1 << 32 };

/// What a protocol takes, counted from its steps.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Measure {
    pub(crate) cost: Cost,
    pub(crate) runtime: Runtime,
}

/// Checks that a protocol, such as one read from a file, is private and computes `circuit`, whose
/// inputs and outputs are matched by name. With no circuit, it proves the protocol's own `claim`
/// lines, and with none of those, that each output is some function of the inputs.
///
/// A protocol that is too large to follow on every input is proved [by parts](Method::Compositional)
/// if it is made of calls, and is otherwise only [sampled](Method::Sampled).
///
/// # Errors
/// When the circuit has another modulus, or a name that fits several of the protocol's. A faulty
/// protocol is no error: see [`Verification::fault`].
pub fn verify_protocol(protocol: &Protocol, circuit: Option<&Circuit>) -> Result<Verification> {
    let read = claim_of(protocol, circuit).and_then(|claimed| Ok((claimed, conditions(protocol)?)));
    let (claimed, conditions) = match read {
        Err(misfit) if misfit.kind() == ErrorKind::Protocol => {
            return Ok(Verification::of_refusal(&misfit));
        }
        read => read?,
    };
    let mut prover = Prover::default();
    if !protocol.lines.is_empty() {
        prover.check_claims(&protocol.main)?;
    }
    let mut report =
        by_best_method(protocol, [claimed.as_ref(), conditions.as_ref()], &mut prover)?;
    let against = claimed.as_ref().filter(|_| circuit.is_some() && report.is_ok());
    report.warnings.extend(against.and_then(|claimed| claimed.warning(&protocol.inputs)));
    report.warnings.extend(claimed.into_iter().chain(conditions).flat_map(|own| own.doubts));
    report.warnings.extend(prover.warnings);
    Ok(report)
}

fn by_best_method(
    protocol: &Protocol,
    [claimed, conditions]: [Option<&Claimed<'_>>; 2],
    prover: &mut Prover,
) -> Result<Verification> {
    let (whole, flat) = (Subject::of_protocol(protocol, claimed), followable(protocol));
    let flat =
        flat.as_deref().map(|flat| Subject { conditions, ..Subject::of_protocol(flat, claimed) });
    let has_parts = protocol.lines.is_empty() || !protocol.main.callees().is_empty();
    let mut obstacle = None;
    if has_parts && protocol.random.is_empty() && !protocol.is_proof() {
        if let Ok(flat) = &flat
            && let Some(listed) = examine::exhaustively(flat, Purpose::Verify, BEFORE_COMPOSING)
        {
            return Ok(direct::report(flat, listed));
        }
        match compose::verify(&whole, prover) {
            Ok(report) => return Ok(report),
            Err(cause) => obstacle = Some(format!("not proved by parts: {cause}")),
        }
    }
    let flat = flat.map_err(|too_large| match &obstacle {
        Some(obstacle) => Error::new(too_large.kind(), format!("{too_large}; {obstacle}")),
        None => too_large.clone(),
    })?;
    let examination = examine::thoroughly(&flat, Purpose::Verify, LAST_CHANCE);
    let none_is_true = protocol.is_proof() && examination.cases.len() == 0;
    let mut report = direct::report(&flat, examination);
    let is_open = report.is_ok() && report.method == Method::Sampled;
    report.tried.extend(obstacle.filter(|_| is_open));
    if !protocol.is_proof() || !report.is_ok() {
        return Ok(report);
    }
    report = proofs::with_soundness(report, &flat, protocol);
    if none_is_true && report.is_ok() {
        let Measure { cost, runtime } = measure_fully(protocol)?;
        (report.cost, report.runtime) = (Some(cost), runtime);
    }
    Ok(report)
}

/// The most cards of each face that a protocol ever has on the table, whatever deck it declares,
/// and its shuffles.
///
/// A protocol too large to enumerate is counted on seeded inputs. If it is private and has no
/// public result, cards leave the table with the same odds for all inputs, so one input is enough.
/// A proof is counted on its true inputs, if it has any.
pub(crate) fn measure_fully(protocol: &Protocol) -> Result<Measure> {
    let measure = |peak, runtime: Runtime| Measure {
        cost: Cost::of_deck(&peak, runtime.shuffles()),
        runtime,
    };
    if protocol.main.callees().iter().any(|gadget| gadget.body.branches()) {
        let subject = Subject { deck: Deck::UNLIMITED, ..Subject::of_protocol(protocol, None) };
        if let Ok(Wired { footprint, .. }) = wiring::follow(&subject, &mut Prover::default(), false)
        {
            return Ok(measure(footprint.peak, footprint.runtime));
        }
    }
    let (flat, conditions) = (followable(protocol)?, conditions(protocol).ok().flatten());
    let effort = if flat.main.jumps() { MEASURING_PATHS } else { MEASURING };
    let examine = |conditions| {
        let subject = Subject { conditions, ..Subject::of_protocol(&flat, None) };
        examine::thoroughly(&subject, Purpose::Measure, effort)
    };
    let mut examination = examine(conditions.as_ref());
    if examination.cases.len() == 0 {
        examination = examine(None);
    }
    let findings =
        examination.outcome.map_err(|fault| Error::new(ErrorKind::Protocol, fault.to_string()))?;
    Ok(measure(findings.peak, findings.runtime))
}

pub(crate) fn measure(protocol: &Protocol) -> Result<Cost> {
    Ok(measure_fully(protocol)?.cost)
}

/// The states of a protocol, with each fault marked. One that does not fit its claim is drawn as if
/// it had none.
pub(crate) fn state_tree(protocol: &Protocol, circuit: Option<&Circuit>) -> Result<StateTree> {
    let claimed = claim_of(protocol, circuit).ok().flatten();
    let (flat, conditions) = (followable(protocol)?, conditions(protocol).ok().flatten());
    let subject = Subject::of_protocol(&flat, claimed.as_ref());
    StateTree::of(&Subject { conditions: conditions.as_ref(), ..subject })
}

fn claim_of<'a>(protocol: &Protocol, circuit: Option<&'a Circuit>) -> Result<Option<Claimed<'a>>> {
    match circuit {
        Some(circuit) => Claimed::of_circuit(protocol, circuit).map(Some),
        None => claimed(protocol),
    }
}
