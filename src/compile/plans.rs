//! All the plans of one scheme at one level.

use super::Level;
use crate::circuit::Circuit;
use crate::error::{Error, Result};
use crate::gadget::Edition;
use crate::protocol::{Cards, Cost, Form, Scheme};
use crate::schedule::{Schedule, Scope, Search};
use crate::{limits, optimize, pareto};

/// Level `best` also tries the paper's own plans, so that it never does worse, while they are cheap
/// to find: up to so many nodes, cards in a row and bits. Past the last two, the paper's gadgets
/// are far behind on both counts.
const PAPER_NODES: usize = 20_000;
const PAPER_ROW: u128 = 16;
const PAPER_BITS: u32 = 4;

pub(super) struct Plans {
    pub scheme: Scheme,
    searches: Vec<Search>,
}

impl Plans {
    pub fn find(
        circuit: &Circuit,
        scheme: Scheme,
        level: Level,
        only_shuffles: bool,
    ) -> Result<Self> {
        let form = Form::new(scheme, circuit.modulus());
        let named = |error: Error| {
            Error::new(error.kind(), format!("{scheme} over Z/{}: {error}", form.modulus))
        };
        check_size(circuit, &form, level).map_err(named)?;
        let as_published = |edition, scope| {
            Search::run(vec![(form.clone(), vec![optimize::as_written(circuit)])], edition, scope)
        };
        let first = match level {
            Level::Plain => as_published(Edition::Plain, Scope::AsWritten),
            Level::Paper => as_published(Edition::Paper, Scope::Reordered),
            Level::Best => {
                let lane = |part: Form| (part.clone(), optimize::candidates(circuit, &part));
                let scope = if only_shuffles { Scope::FewestShuffles } else { Scope::Everything };
                Search::run(parts(&form).into_iter().map(lane).collect(), Edition::Lean, scope)
            }
        };
        let mut searches = vec![first.map_err(named)?];
        let paper_is_near = match scheme {
            Scheme::Binary => form.modulus.bits() <= PAPER_BITS,
            _ => form.rows().iter().all(|row| row.get() <= PAPER_ROW),
        };
        if level == Level::Best
            && paper_is_near
            && !only_shuffles
            && circuit.nodes().len() <= PAPER_NODES
        {
            searches.extend(as_published(Edition::Paper, Scope::Reordered));
        }
        Ok(Self { scheme, searches })
    }

    /// The costs that no other beats on both counts, fewest cards first.
    pub fn front(&self) -> Vec<Cost> {
        let mut costs = self.searches.iter().flat_map(Search::costs).collect();
        pareto::retain(&mut costs, |cost| [cost.cards(), cost.shuffles]);
        costs
    }

    pub fn is_complete(&self) -> bool {
        self.searches[0].is_complete()
    }

    /// The schedule and deck of a plan on the front.
    pub fn into_schedule(self, cost: Cost) -> (Schedule, Cards) {
        let find =
            |search: &Search| Some(search.schedule(search.costs().position(|own| own == cost)?));
        self.searches.iter().find_map(find).expect("the cost is on the front")
    }
}

/// The pieces of a commitment that level `best` works on apart.
pub(crate) fn parts(form: &Form) -> Vec<Form> {
    match form.rows() {
        [_, _, ..] if form.scheme == Scheme::Binary => vec![form.clone()],
        rows => rows.iter().map(|&row| Form::new(Scheme::Onehot, row)).collect(),
    }
}

/// All inputs are on the table at the start, and all outputs at the end.
pub(super) fn lower_bound(circuit: &Circuit, scheme: Scheme) -> u64 {
    let commitments = circuit.inputs().len().max(circuit.outputs().len());
    u64::try_from(Form::new(scheme, circuit.modulus()).width() * commitments as u128)
        .unwrap_or(u64::MAX)
}

fn check_size(circuit: &Circuit, form: &Form, level: Level) -> Result<()> {
    let longest = form.rows().iter().map(|row| row.get()).max().unwrap_or(0);
    let bits = form.modulus.bits();
    let cards = lower_bound(circuit, form.scheme);
    let multiplies = || {
        let net = optimize::as_written(circuit);
        net.gates.iter().any(|gate| *net.formula(gate) == crate::protocol::Formula::Product)
    };
    let refusal = if longest > limits::ROW.into() {
        format!(
            "a row of {longest} cards is past the limit of {}; use --scheme binary",
            limits::ROW
        )
    } else if level != Level::Best && form.scheme == Scheme::Binary && bits > limits::PAPER_BITS {
        format!(
            "the paper's method grows exponentially with the bit count, and {bits} bits are past its limit of {}; use --level best",
            limits::PAPER_BITS
        )
    } else if level != Level::Best && longest > limits::SQUARE_ROW.into() && multiplies() {
        format!(
            "the paper's product lays a square of cards, and a side of {longest} is past the limit of {}; use --level best",
            limits::SQUARE_ROW
        )
    } else if cards > limits::CARDS {
        format!("the inputs or outputs alone take {cards} cards; the limit is {}", limits::CARDS)
    } else {
        return Ok(());
    };
    Err(Error::limit(refusal))
}
