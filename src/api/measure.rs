//! What a protocol takes over all its runs, whether it was compiled or read from a file.

use num_rational::Ratio;

use crate::compile::Compiled;
use crate::error::Result;
use crate::protocol::{Cost, Protocol};
use crate::verify::{Measure, Runtime, measure_fully};

impl Measure {
    /// The cards and the shuffles.
    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// Where the number of shuffles differs from run to run or is not known, what can be said of
    /// it, such as "at most 5; 14/3 expected".
    pub fn varying_shuffles(&self) -> Option<String> {
        (self.runtime != Runtime::straight(self.cost.shuffles)).then(|| self.runtime.to_string())
    }
}

impl Protocol {
    /// Counts the cards and the shuffles from the steps, whatever deck the file declares. This
    /// does not verify the protocol.
    ///
    /// # Errors
    /// When the protocol goes wrong in play, or is too large to follow.
    pub fn measure(&self) -> Result<Measure> {
        measure_fully(self)
    }
}

impl Compiled {
    /// The [`cost`](Self::cost), with the exact number of shuffles to expect where there are loops.
    pub fn measure(&self) -> Measure {
        let (cost, main) = (self.cost(), &self.protocol.main);
        let runtime = match main.expected_shuffles().into_raw() {
            (above, below) if main.loops() => Runtime::Unbounded {
                expected: Ratio::new(above.unsigned_abs().into(), below.unsigned_abs().into()),
            },
            _ => Runtime::straight(cost.shuffles),
        };
        Measure { cost, runtime }
    }
}
