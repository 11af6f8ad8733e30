//! Plays a protocol on simulated cards. It knows nothing of the polynomial: every answer is read
//! from the cards, and every count is made as they are laid and shuffled.

mod fault;
mod scalar;
mod seed;
mod setup;

use crate::error::{Error, Result};
use crate::protocol::{Cost, Protocol};

pub(crate) use scalar::{Card, Event, Moment};
use seed::Seed;
use setup::Setup;

/// What one run of a protocol gave and took.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run {
    /// The values read from the cards: the committed outputs in order, then any public results.
    pub values: Vec<u64>,
    /// The cards and shuffles that the simulator counted.
    pub cost: Cost,
}

impl Protocol {
    /// Plays the protocol once, with one value for each input, in order. Values are reduced mod n.
    ///
    /// A seed gives the same shuffles on every platform. Without one, they come from the system.
    ///
    /// # Errors
    /// When the number of values is wrong, or a hand-written protocol goes wrong in play.
    pub fn run(&self, inputs: &[u64], seed: Option<u64>) -> Result<Run> {
        self.run_observed(inputs, seed, |_| Ok(()))
    }

    /// As [`Self::run`], and shows `observe` each step once it is played.
    pub(crate) fn run_observed(
        &self,
        inputs: &[u64],
        seed: Option<u64>,
        observe: impl FnMut(Moment<'_>) -> Result<()>,
    ) -> Result<Run> {
        let inputs: Vec<u64> = self.reduced(inputs)?.collect();
        let setup = Setup::new(self);
        let mut values = vec![0; setup.answers()];
        let mut table = scalar::Table::new(&setup, Seed::new(seed)?.shuffles(0));
        let cost = table.play(&inputs, &mut values, observe)?;
        Ok(Run { values, cost })
    }

    fn reduced(&self, inputs: &[u64]) -> Result<impl Iterator<Item = u64>> {
        let (wanted, given) = (self.inputs.len(), inputs.len());
        if wanted != given {
            let message = format!("a run needs one value for each input: {wanted}, not {given}");
            return Err(Error::input(message));
        }
        Ok(inputs.iter().map(|&value| self.modulus.reduce(value.into())))
    }
}
