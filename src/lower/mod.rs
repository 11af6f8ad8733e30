//! From a circuit to designs. Which lowerings are tried follows from what the circuit computes and
//! from its size, and every design goes to the same scheduler.
//!
//! | Lowering | For | Made by |
//! | --- | --- | --- |
//! | The ring's operations, in a lane for each residue | polynomials | `polynomial`, from `optimize` |
//! | Numbers in rows, residues or bits, with the algebra for their polynomial parts | all but large polynomials | `whole` |
//! | Either of those in one lane, with its ports in compact rows | values that rest in such rows | `compact` |

mod compact;
mod polynomial;

use std::iter::once_with;

use itertools::Either;

use crate::circuit::Circuit;
use crate::design::Design;
use crate::error::Result;
use crate::gadget::Edition;
use crate::protocol::code::CompactForm;
use crate::protocol::{Form, Scheme};
use crate::whole::Study;

pub(crate) use polynomial::check_steps;

/// A polynomial is also lowered as numbers up to this many nodes, or up to the second figure in
/// both nodes and cases. In larger ones the algebra saves more.
const AS_NUMBERS_NODES: usize = 200;
const AS_NUMBERS_LISTED: usize = 1 << 12;

/// A circuit, with what its designs in every scheme need to know.
pub(crate) struct Lowerer<'a> {
    pub circuit: &'a Circuit,
    edition: Edition,
    lays_late: bool,
    /// If values may rest in compact rows, how many suits those have.
    compact_suits: Option<u8>,
    is_polynomial: bool,
    /// Present if it is lowered as numbers.
    study: Option<Study<'a>>,
}

impl<'a> Lowerer<'a> {
    /// The paper's editions serve only polynomials.
    pub fn new(
        circuit: &'a Circuit,
        edition: Edition,
        lays_late: bool,
        compact_suits: Option<u8>,
    ) -> Self {
        let (nodes, is_polynomial) = (circuit.nodes().len(), circuit.is_polynomial());
        let cases = circuit.modulus().get().checked_pow(circuit.inputs().len() as u32);
        let is_listed =
            cases.is_some_and(|cases| cases.max(nodes as u128) <= AS_NUMBERS_LISTED as u128);
        let is_small = nodes <= AS_NUMBERS_NODES || is_listed;
        let study = (!is_polynomial || is_small && edition == Edition::Lean)
            .then(|| Study::new(circuit, lays_late, compact_suits.unwrap_or(2)));
        Self { circuit, edition, lays_late, compact_suits, is_polynomial, study }
    }

    /// Whether every design has the ring's own operations, so that one scheme's cost hints at
    /// another's.
    pub fn is_algebra_alone(&self) -> bool {
        self.study.is_none()
    }

    /// The schemes worth trying, the narrowest first.
    pub fn schemes(&self) -> Vec<Scheme> {
        let n = self.circuit.modulus();
        let mut schemes = match &self.study {
            Some(study) if !self.is_polynomial => study.schemes(),
            _ => {
                let crt = (n.prime_powers().len() > 1).then_some(Scheme::Crt);
                let binary =
                    (n.bits() > 1 || self.edition != Edition::Lean).then_some(Scheme::Binary);
                crt.into_iter().chain([Scheme::Onehot]).chain(binary).collect()
            }
        };
        schemes.sort_by_cached_key(|&scheme| self.lower_bound(scheme));
        schemes
    }

    /// No protocol in this scheme takes fewer cards. The committed outputs are on the table at the
    /// end, and the inputs at the start or one at a time.
    pub fn lower_bound(&self, scheme: Scheme) -> u64 {
        let cards = self.study.as_ref().map_or_else(
            || {
                let inputs = self.circuit.inputs().len();
                let at_once = if self.lays_late { inputs.min(1) } else { inputs };
                let outputs = self.circuit.revealed().iter().filter(|public| !**public).count();
                let width = match self.compact_form(scheme) {
                    Some(compact) => compact.width() as u128,
                    None => Form::new(scheme, self.circuit.modulus()).width(),
                };
                width * at_once.max(outputs) as u128
            },
            |study| study.lower_bound(scheme),
        );
        cards.try_into().unwrap_or(u64::MAX)
    }

    /// How the circuit's ring is laid, if the scheme is `compact`.
    fn compact_form(&self, scheme: Scheme) -> Option<CompactForm> {
        let suits = self.compact_suits.filter(|_| scheme == Scheme::Compact)?;
        Some(CompactForm::new(self.circuit.modulus(), suits))
    }

    /// The designs whose inputs and committed outputs are in this scheme, the most promising
    /// first. Each is drawn up only when it is asked for. That of a polynomial is given up once it
    /// is sure to pass `most_steps`.
    pub fn designs(&self, scheme: Scheme, most_steps: u64) -> impl Iterator<Item = Result<Design>> {
        let port_suits = self.compact_suits.filter(|_| scheme == Scheme::Compact);
        let form = Form::unpacked(scheme, self.circuit.modulus(), port_suits.unwrap_or(2));
        let also_as_published = self.edition == Edition::Lean
            && port_suits.is_none()
            && polynomial::paper_is_near(self.circuit, &form);
        let editions = [Some(self.edition), also_as_published.then_some(Edition::Paper)];
        let editions = editions.into_iter().flatten().filter(|_| self.is_polynomial);
        let in_the_ring = editions.map(move |edition| {
            polynomial::design(
                self.circuit,
                &form,
                edition,
                self.lays_late,
                self.lower_bound(scheme),
                most_steps,
            )
        });
        let as_numbers =
            once_with(move || self.study.iter().flat_map(move |own| own.designs(scheme)));
        in_the_ring.chain(as_numbers.flatten()).flat_map(move |design| match design {
            Ok(own) if port_suits.is_some() => {
                Either::Left([Ok(compact::in_one_lane(&own, port_suits))].into_iter())
            }
            Ok(own) if self.compact_suits.is_some() && own.lanes.len() > 1 => {
                let merged = compact::in_one_lane(&own, None);
                Either::Right([Ok(own), Ok(merged)].into_iter())
            }
            design => Either::Left([design].into_iter()),
        })
    }
}
