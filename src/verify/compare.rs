//! Holds a dataflow against a claim: on every case if they are few, else on seeded ones and then by
//! a method that lists none.

use itertools::Itertools;

use super::cases::{Cases, Verdict};
use super::claim::Claimed;
use super::dataflow::{Dataflow, Given};
use super::subject::Subject;
use super::wiring::Setback;
use super::{Fault, cells, sweep, symbolic};

/// The work for listing every case, where they are at most so many, and otherwise.
const LISTING_FEW: (u64, u64) = (1 << 20, 1 << 33);
const LISTING_WORK: u64 = 1 << 28;

/// The fewest seeded cases.
const FEWEST_CASES: usize = 16;

/// The most values that are held while cases are evaluated side by side, and the most such cases.
const VALUES: usize = 1 << 21;
const SIDE_BY_SIDE: usize = 64;

/// Says `Equal` only if, for every input, no guard is set and each answer is as claimed.
type Proof = fn(&Dataflow, Option<&Claimed<'_>>) -> Verdict;

/// These suit netlists, many inputs of few values, and a few wide inputs.
const PROOFS: [(&str, Proof); 3] = [
    ("cell by cell", cells::compare),
    ("taken one after another", sweep::compare),
    ("by binary decision diagrams", symbolic::compare),
];

/// How far the dataflow was shown to be the subject's claim.
pub(super) enum Compared {
    On(Cases),
    /// On all inputs, in this way, without listing them.
    Wholly(&'static str),
}

/// Tries at most `sample` seeded cases. With no claim, only the guards are checked.
pub(super) fn compare(
    graph: &Dataflow,
    subject: &Subject<'_>,
    sample: usize,
) -> Result<Compared, Setback> {
    let claimed = subject.claim.as_ref().and_then(|claim| claim.circuit);
    if subject.claim.is_none() && graph.guards.is_empty() {
        return Ok(Compared::Wholly("since each call hands on commitments"));
    }
    let price = (1 + graph.work() + subject.claim.as_ref().map_or(0, |claim| claim.work)) as u64;
    let listed = (LISTING_WORK / price).max(LISTING_FEW.0.min(LISTING_FEW.1 / price));
    let cases = Cases::all(&graph.domains, listed as usize).unwrap_or_else(|| {
        Cases::sample(&graph.domains, ((LISTING_WORK / price) as usize).clamp(FEWEST_CASES, sample))
    });
    let width = (VALUES / graph.vertices().len().max(1)).clamp(1, SIDE_BY_SIDE);
    let mut values = Vec::new();
    for batch in &(0..cases.len()).map(|case| cases.values(case)).chunks(width) {
        check(graph, subject, &batch.collect_vec(), &mut values)?;
    }
    if let Cases::Listed(_) = cases {
        for (how, prove) in PROOFS {
            match prove(graph, claimed) {
                Verdict::Equal => return Ok(Compared::Wholly(how)),
                Verdict::Differs(inputs) => check(graph, subject, &[inputs], &mut values)?,
                Verdict::Unknown => {}
            }
        }
    }
    Ok(Compared::On(cases))
}

/// `values` is scratch space, kept between calls.
fn check(
    graph: &Dataflow,
    subject: &Subject<'_>,
    cases: &[Vec<u64>],
    values: &mut Vec<u64>,
) -> Result<(), Setback> {
    graph.evaluate(cases, values);
    for (at, case) in cases.iter().enumerate() {
        let value = |vertex| values[vertex as usize * cases.len() + at];
        let broken = graph.guards.iter().filter(|guard| value(guard.vertex) != 0);
        // After an operand that is no commitment, the graph no longer tells what the cards do.
        let void = match broken.map(|guard| guard.answer).min() {
            Some(None) => {
                let case = subject.describe(case);
                let cause = format!("for {case}, a call is given cards that are no commitment");
                return Err(Setback::Obstacle(Fault::new(cause)));
            }
            void => void.flatten(),
        };
        let expected = subject.claim.as_ref().map(|claim| (claim.function)(case));
        for (answer, &Given { vertex, low }) in graph.answers.iter().enumerate() {
            let found = (void != Some(answer)).then(|| low + value(vertex));
            let expected = expected.as_ref().map(|expected| expected[answer]);
            if found.is_none() || expected.is_some() && found != expected {
                let name = subject.answer_names().nth(answer).unwrap_or_default();
                let found = found.map_or("no commitment".into(), |value| value.to_string());
                let expected = expected.map(|value| format!("; expected {value}"));
                return Err(Setback::Fault(Fault::new(format!(
                    "wrong value: for {}, {name} is {found}{}",
                    subject.describe(case),
                    expected.unwrap_or_default()
                ))));
            }
        }
    }
    Ok(())
}
