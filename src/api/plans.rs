//! What else is possible for a circuit, beside the protocol that the compiler picks.

use crate::circuit::Circuit;
use crate::compile::{self, Compiled, Options};
use crate::discover::{Finding, SearchLimits, discover};
use crate::error::Result;
use crate::protocol::{Cost, Scheme};

/// The plans that no other found beats on both counts, from fewest cards to fewest shuffles.
///
/// They are those of `options.scheme`, or of all schemes together; the objective and the budgets are
/// not read. To get a plan's protocol, compile with its scheme and its counts as the budgets.
///
/// # Errors
/// When the circuit is past a limit in every scheme.
pub fn front(circuit: &Circuit, options: &Options) -> Result<Vec<(Scheme, Cost)>> {
    compile::fronts(circuit, options)
}

/// Searches for the best protocol for a small circuit, from its truth table alone: among the cut
/// protocols, or with [`SearchLimits::shuffles`] among all protocols with branches.
/// `docs/internals/search.md` defines those classes. What is ruled out holds for the one searched
/// only.
///
/// ```
/// use polycard::{Circuit, Modulus, Options, SearchLimits, ShuffleKind, search};
///
/// let and = Circuit::parse("a*b", Some(Modulus::new(2)?))?;
/// let (mut options, mut limits) = (Options::default(), SearchLimits::default());
/// options.max_cards = Some(5);
/// limits.shuffles = Some(ShuffleKind::Closed);
/// assert_eq!(search(&and, &options, &limits)?.ruled_out, 5);
/// # Ok::<(), polycard::Error>(())
/// ```
///
/// # Errors
/// When the circuit has too many inputs or cards to search, or an option does not apply.
pub fn search(circuit: &Circuit, options: &Options, limits: &SearchLimits) -> Result<Finding> {
    discover(circuit, options, limits, &mut |_| {})
}

impl Compiled {
    /// No protocol takes fewer cards, if it writes the inputs and outputs in this one's scheme and
    /// lays the inputs as [`Options::lay`] said.
    pub fn lower_bound(&self) -> u64 {
        self.lower_bound
    }
}
