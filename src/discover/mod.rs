//! Searches for a protocol for a whole circuit, from its truth table alone: among the cut protocols
//! here, and among all protocols with branches in `branching`.

mod branching;
mod hearts;
mod text;

use std::sync::Arc;

use itertools::Itertools;

use crate::circuit::Circuit;
use crate::compile::{DeckKind, Lay, Level, Objective, Options, compile};
use crate::error::{Error, ErrorKind, Result};
use crate::gadget::searched::{self, Revelation};
use crate::protocol::{
    Action, Cost, Emitter, Encoding, Form, Port, Protocol, Scheme, Slot, TruthTable,
};
use crate::ring::Modulus;
use crate::search::game::{Ruling, ShuffleKind};
use crate::search::{self, Case, MOST_CARDS, MOST_CASES, Problem, Solution, Stop, Wish};
use crate::verify::{Measure, Runtime, verify_protocol};

/// In MiB: what any machine can spare, and enough for millions of states.
const USUAL_MEMORY: u64 = 1024;

/// The class and the limits of a search, beside the budgets of [`Options`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SearchLimits {
    /// The most states to expand. With `None`, a fixed amount of work is done at most.
    pub effort: Option<u64>,
    /// The most memory for states, in MiB.
    pub memory: u64,
    /// Only decks with at most so many clubs are searched.
    pub max_clubs: Option<u64>,
    /// Search all protocols with branches whose shuffles are of this kind, in place of the cut
    /// protocols. [`Options::loops`] says whether they may loop.
    pub shuffles: Option<ShuffleKind>,
    /// Without `shuffles`: the control of a cut may also be one heart among clubs.
    pub heart_controls: bool,
}

impl Default for SearchLimits {
    fn default() -> Self {
        Self {
            effort: None,
            memory: USUAL_MEMORY,
            max_clubs: None,
            shuffles: None,
            heart_controls: false,
        }
    }
}

/// What a search found and proved. All of it is about the class searched, within the budgets.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// The best protocol found, which the verifier has proved, and its cost.
    pub best: Option<(Protocol, Cost)>,
    /// No deck of at most so many cards has a protocol in any of the `schemes`.
    pub ruled_out: u64,
    /// The schemes searched. Others were not asked for, lay the same cards, or are too large.
    pub schemes: Vec<Scheme>,
    /// The states seen.
    pub states: u64,
    /// The states expanded.
    pub expanded: u64,
    /// The largest deck that was open to the search.
    pub most_cards: u64,
    /// Why it stopped.
    pub stop: Stop,
    /// From a search with branches, each deck that was played, smallest first.
    pub decks: Vec<DeckRuling>,
    /// A protocol that the compiler makes within the budgets and the cards ruled out, which is
    /// therefore outside the class, and its cost. The verifier has proved it.
    pub outside: Option<(Protocol, Cost)>,
    /// Of the best protocol.
    pub(crate) runtime: Option<Runtime>,
}

/// What a search with branches settled for one deck.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeckRuling {
    /// How the inputs and the committed outputs are laid.
    pub scheme: Scheme,
    /// The clubs of the deck.
    pub clubs: u64,
    /// The hearts of the deck.
    pub hearts: u64,
    /// Whether it has a protocol.
    pub ruling: Ruling,
}

/// A circuit's truth table in one scheme.
struct Posed {
    scheme: Scheme,
    inputs: Vec<Arc<Encoding>>,
    /// `None` for a public output.
    outputs: Vec<Option<Arc<Encoding>>>,
    truth: TruthTable,
}

/// Searches for the best protocol for `circuit`. `progress` hears of the states seen so far.
pub(crate) fn discover(
    circuit: &Circuit,
    options: &Options,
    limits: &SearchLimits,
    progress: &mut dyn FnMut(u64),
) -> Result<Finding> {
    check(circuit, options, limits)?;
    let mut circuit = circuit.clone();
    if options.reveal {
        circuit.reveal_all();
    }
    let schemes = options.scheme.map_or(Scheme::ALL.to_vec(), |scheme| vec![scheme]);
    let posed = schemes.into_iter().map(|scheme| Posed::new(&circuit, scheme));
    let (posed, problems): (Vec<Posed>, Vec<Vec<Case>>) = posed
        .unique_by(Posed::rows)
        .filter_map(|posed| {
            searched::cases(&posed.truth, circuit.revealed()).map(|cases| (posed, cases))
        })
        .unzip();
    if problems.is_empty() {
        return Err(Error::limit(format!(
            "search takes decks of at most {MOST_CARDS} cards, and fewer where there are many \
             public answers; the inputs or the outputs of this circuit need more"
        )));
    }

    let most = |budget: Option<u64>| budget.and_then(|it| it.try_into().ok()).unwrap_or(usize::MAX);
    let wish = Wish {
        shuffles_first: options.objective() == Objective::Shuffles,
        most_cards: most(options.max_cards),
        most_clubs: most(limits.max_clubs),
        most_shuffles: most(options.max_shuffles),
        effort: limits.effort,
        most_bytes: limits.memory.saturating_mul(1 << 20),
    };
    let (best, mut finding) = match limits.shuffles {
        Some(kind) => {
            branching::search(&circuit, &posed, &problems, (kind, options.loops), wish, progress)?
        }
        None => {
            let problem = |cases: &Vec<Case>| {
                let mut problem = Problem::new(cases);
                problem.heart_controls = limits.heart_controls;
                problem
            };
            let climb = search::climb(&problems.iter().map(problem).collect_vec(), wish, progress);
            let finding = Finding {
                ruled_out: climb.ruled_out as u64,
                states: climb.states,
                expanded: climb.spent.expanded,
                most_cards: climb.most_cards as u64,
                ..Finding::empty(&posed, climb.stop)
            };
            let best = climb.best.map(|(at, solution)| {
                let on_hearts = solution.on_hearts.clone();
                hearts::aligned(posed[at].protocol(&circuit, solution), &on_hearts)
            });
            (best.transpose()?, finding)
        }
    };
    if let Some(protocol) = best {
        let Measure { cost, runtime } = proved(&protocol, &circuit)?;
        (finding.best, finding.runtime) = (Some((protocol, cost)), Some(runtime));
    }
    finding.outside = outside(&circuit, options, limits, &finding);
    Ok(finding)
}

impl Finding {
    fn empty(posed: &[Posed], stop: Stop) -> Self {
        let schemes = posed.iter().map(|posed| posed.scheme).collect();
        let (best, ruled_out, states, expanded, most_cards, decks, outside, runtime) =
            Default::default();
        Self {
            best,
            ruled_out,
            schemes,
            states,
            expanded,
            most_cards,
            stop,
            decks,
            outside,
            runtime,
        }
    }
}

/// What the compiler makes in a deck that was ruled out, if anything.
fn outside(
    circuit: &Circuit,
    options: &Options,
    limits: &SearchLimits,
    finding: &Finding,
) -> Option<(Protocol, Cost)> {
    let options = Options { max_cards: Some(finding.ruled_out), ..options.clone() };
    let protocol = compile(circuit, &options).ok()?.protocol;
    let cost = proved(&protocol, circuit).ok()?.cost;
    limits.max_clubs.is_none_or(|most| cost.clubs <= most).then_some((protocol, cost))
}

fn check(circuit: &Circuit, options: &Options, limits: &SearchLimits) -> Result<()> {
    let branches = limits.shuffles.is_some();
    let counts_shuffles =
        options.max_shuffles.is_some() || options.minimize == Some(Objective::Shuffles);
    let outside_the_class = [
        (options.level != Level::Best, "uses no gadgets, so it takes no --level but best"),
        (options.lay != Lay::First, "lays all inputs first, so it takes no --lay late"),
        (options.deck != DeckKind::TwoSuits, "uses cards again, so it takes no --deck ordinary"),
        (options.is_compact() || options.suits != 2, "lays rows of two suits, and no compact ones"),
        (
            options.loops && !branches,
            "takes --loops only with --shuffles: a cut protocol has no loop",
        ),
        (
            limits.heart_controls && branches,
            "--shuffles favours no suit, so it takes no --heart-controls",
        ),
        (
            counts_shuffles && branches,
            "--shuffles takes the fewest cards first, and rules decks out for any number of \
             shuffles, so it takes no --max-shuffles or --minimize shuffles",
        ),
    ];
    if let Some((_, reason)) = outside_the_class.iter().find(|(is_asked, _)| *is_asked) {
        return Err(Error::input(format!("search {reason}")));
    }
    let sizes = (0..circuit.inputs().len()).map(|input| circuit.range_size(input));
    if let Some(at) = sizes.clone().position(|size| size < 2) {
        let name = &circuit.inputs()[at];
        return Err(Error::input(format!("the input {name} has only one value")));
    }
    if sizes.fold(1, u128::saturating_mul) > MOST_CASES as u128 {
        return Err(Error::limit(format!(
            "search takes at most {MOST_CASES} choices of inputs, and this circuit has more; \
             use compile, or give the inputs smaller ranges"
        )));
    }
    Ok(())
}

fn proved(protocol: &Protocol, circuit: &Circuit) -> Result<Measure> {
    let verification = verify_protocol(protocol, Some(circuit))?;
    match (verification.fault(), verification.cost) {
        (None, Some(cost)) if verification.tried().is_empty() => {
            Ok(Measure { cost, runtime: verification.runtime.clone() })
        }
        (fault, _) => {
            let cause = fault.map_or("it could only be tried".to_owned(), ToString::to_string);
            let message = format!("the protocol found was not proved, which is a bug: {cause}");
            Err(Error::new(ErrorKind::Protocol, message))
        }
    }
}

impl Posed {
    fn new(circuit: &Circuit, scheme: Scheme) -> Self {
        let encoding = |low: u64, size: u128| {
            let size = Modulus::new(size).expect("two values or more");
            let form = Form::new(scheme, size);
            let is_whole_ring = low == 0 && Some(size) == circuit.ring();
            Arc::new(if is_whole_ring {
                Encoding::Residue(form)
            } else {
                Encoding::Ranged { form, low }
            })
        };
        let positions = 0..circuit.inputs().len();
        let input = |at| encoding(*circuit.range(at).start(), circuit.range_size(at));
        let inputs = positions.clone().map(input).collect_vec();
        let ranges = positions.clone().map(|at| circuit.range(at));
        let values = ranges.multi_cartesian_product().map(|x| circuit.values_at(&x)).collect_vec();

        // Beside ranged inputs, an output takes just the cards of the values that it can have.
        let ring = circuit.ring().filter(|_| !positions.clone().any(|at| circuit.is_ranged(at)));
        let output = |at: usize| {
            if let Some(ring) = ring {
                return encoding(0, ring.get());
            }
            let own = values.iter().map(|outputs| outputs[at]);
            let high = own.clone().fold(1, u64::max);
            let low = own.fold(high - 1, u64::min);
            encoding(low, u128::from(high - low) + 1)
        };
        let outputs = circuit.revealed().iter().enumerate();
        let outputs = outputs.map(|(at, is_public)| (!is_public).then(|| output(at))).collect_vec();

        let rows = |encoding: Option<&Arc<Encoding>>| match encoding.and_then(|it| it.rows()) {
            Some((form, low)) => (form.clone(), low),
            None => (Form::new(Scheme::Binary, Modulus::LARGEST), 0),
        };
        let operands = inputs.iter().map(|input| rows(Some(input)).0).collect();
        let (results, lows): (_, Vec<u64>) = outputs.iter().map(|it| rows(it.as_ref())).unzip();
        let mut values = values.iter();
        let truth = TruthTable::new(operands, results, |_| {
            values.next().into_iter().flatten().zip(&lows).map(|(value, low)| value - low).collect()
        });
        Self { scheme, inputs, outputs, truth }
    }

    /// Two schemes with the same rows lay the same cards.
    fn rows(&self) -> Vec<Vec<Modulus>> {
        let forms = self.truth.operands.iter().chain(&self.truth.results);
        forms.map(|form| form.rows().to_vec()).collect()
    }

    fn protocol(&self, circuit: &Circuit, solution: Solution) -> Protocol {
        let revelation = Revelation::new(solution, &self.truth, circuit.revealed());
        let mut emitter = Emitter::new(revelation.peak);
        let port = |name: &String, encoding: &Arc<Encoding>| Port {
            name: name.clone(),
            encoding: Arc::clone(encoding),
        };
        let mut laid = Vec::new();
        for (at, encoding) in (0..).zip(&self.inputs) {
            let slots = emitter.admit(encoding.most_cards());
            emitter.step(Action::Input(at, encoding), &slots);
            laid.extend(slots);
        }
        let (shown, committed) = revelation.emit(&mut emitter, &[&laid]);

        let (mut outputs, mut results) = (Vec::new(), Vec::new());
        let mut committed = committed.into_iter();
        for (name, encoding) in circuit.outputs().iter().zip(&self.outputs) {
            if let Some(encoding) = encoding {
                let width = encoding.most_cards().total() as usize;
                let slots: Vec<Slot> = committed.by_ref().take(width).collect();
                emitter.step(Action::Output(outputs.len() as u32, encoding), &slots);
                outputs.push(port(name, encoding));
                continue;
            }
            let at = results.len();
            let readings = revelation.readings.iter().map(|(faces, all)| (faces.clone(), all[at]));
            let readings = readings.collect_vec();
            if shown.is_empty() {
                emitter.step(Action::Announce(at as u32, readings[0].1), &[]);
            } else {
                emitter
                    .step(Action::Result(at as u32, &Arc::new(Encoding::listed(readings))), &shown);
            }
            results.push(name.clone());
        }

        let written = emitter.finish();
        Protocol {
            title: circuit.title(),
            naming: circuit.naming.clone(),
            inputs: circuit.inputs().iter().zip(&self.inputs).map(|(n, e)| port(n, e)).collect(),
            outputs,
            results,
            ..Protocol::new(circuit.ring(), written.peak.into(), written.routine)
        }
    }
}
