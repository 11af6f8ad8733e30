//! Costs side by side: by modulus, scheme and level.

mod moduli;
mod notes;
mod paper;
mod plot;
mod sheet;

use itertools::{Itertools, iproduct};
use rayon::prelude::*;

pub(crate) use moduli::Moduli;
pub(crate) use paper::{paper_rows, write_paper_tables};
pub(crate) use plot::plot;
pub(crate) use sheet::{SheetFormat, write_rows};

use crate::circuit::Circuit;
use crate::compile::{Level, Options, compile, front};
use crate::error::{Error, ErrorKind, Result};
use crate::protocol::{Cost, Scheme};
use crate::ring::Modulus;

/// One compiled protocol, or the reason that there is none.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    /// In the paper's tables, what is computed.
    pub operation: Option<&'static str>,
    pub modulus: Modulus,
    /// `None` when the choice was left open and no scheme served.
    pub scheme: Option<Scheme>,
    pub level: Level,
    pub cost: Result<Cost>,
}

impl Row {
    pub fn scheme_name(&self) -> &'static str {
        self.scheme.map_or("auto", Scheme::name)
    }
}

/// What to compare.
pub(crate) struct Comparison {
    /// `None` stands for the best scheme.
    pub schemes: Vec<Option<Scheme>>,
    pub levels: Vec<Level>,
    /// The objective and the budgets; its scheme and level are not read.
    pub options: Options,
    /// Whether to list every plan that is not beaten on both counts, and not only the chosen one.
    pub front: bool,
}

impl Comparison {
    /// The rows for each modulus in turn. One over which the circuit means nothing, as when it
    /// divides by a non-unit, is skipped.
    ///
    /// # Errors
    /// When that is so for every modulus.
    pub fn rows(
        &self,
        moduli: &[Modulus],
        circuit: impl Fn(Modulus) -> Result<Circuit> + Sync,
    ) -> Result<Vec<Row>> {
        let cases = iproduct!(self.schemes.iter().copied(), self.levels.iter().copied());
        let cases = cases.unique().collect_vec();
        let of_modulus = |&modulus: &Modulus| {
            let circuit = circuit(modulus);
            let of_case = |&(scheme, level): &(Option<Scheme>, Level)| {
                let row = |scheme, cost| Row { operation: None, modulus, scheme, level, cost };
                let plans = circuit.as_ref().map_err(Error::clone);
                match plans.and_then(|circuit| self.plans(circuit, scheme, level)) {
                    Ok(plans) => {
                        plans.into_iter().map(|(s, cost)| row(Some(s), Ok(cost))).collect()
                    }
                    Err(reason) => vec![row(scheme, Err(reason))],
                }
            };
            let rows: Vec<Row> = cases.par_iter().flat_map_iter(of_case).collect();
            (circuit.err(), rows)
        };
        let (refusals, rows): (Vec<_>, Vec<_>) = moduli.par_iter().map(of_modulus).unzip();
        match refusals.into_iter().collect::<Option<Vec<Error>>>().as_deref() {
            Some([first, ..]) => Err(first.clone()),
            _ => Ok(rows.concat()),
        }
    }

    fn plans(
        &self,
        circuit: &Circuit,
        scheme: Option<Scheme>,
        level: Level,
    ) -> Result<Vec<(Scheme, Cost)>> {
        if !self.front {
            let compiled = compile(circuit, &Options { scheme, level, ..self.options.clone() })?;
            return Ok(vec![(compiled.scheme(), compiled.cost())]);
        }
        let schemes = Scheme::ALL.into_iter().filter(|&each| scheme.is_none_or(|s| s == each));
        let (fronts, refusals): (Vec<_>, Vec<_>) = schemes
            .map(|scheme| Ok(front(circuit, scheme, level)?.into_iter().map(move |c| (scheme, c))))
            .partition_result();
        if let (true, Some(refusal)) = (fronts.is_empty(), refusals.into_iter().next()) {
            return Err(refusal);
        }
        let mut plans = unbeaten(fronts.into_iter().flatten());
        plans.retain(|(_, cost)| {
            self.options.max_cards.is_none_or(|most| cost.cards() <= most)
                && self.options.max_shuffles.is_none_or(|most| cost.shuffles <= most)
        });
        if plans.is_empty() {
            return Err(Error::new(ErrorKind::Budget, "no plan was found within the budget"));
        }
        Ok(plans)
    }
}

/// From fewest cards to fewest shuffles.
fn unbeaten(plans: impl Iterator<Item = (Scheme, Cost)>) -> Vec<(Scheme, Cost)> {
    let mut plans = plans.sorted_by_key(|(_, cost)| (cost.cards(), cost.shuffles)).collect_vec();
    plans.dedup_by(|later, kept| later.1.shuffles >= kept.1.shuffles);
    plans
}
