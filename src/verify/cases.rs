//! The inputs on which something is checked. A case gives one value to each input.

use itertools::Itertools;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use crate::ring::Modulus;

/// Fixed, so that a verification gives the same report every time.
const SEED: u64 = 0x706f_6c79;

pub(super) fn seeded_rng() -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(SEED)
}

#[derive(Debug)]
pub(super) enum Cases {
    /// Every case, counted with the last input fastest. Each input has its size and its stride.
    All {
        count: usize,
        inputs: Vec<(usize, usize)>,
    },
    Listed(Vec<Vec<u64>>),
}

impl Cases {
    /// Every case, if there are at most `limit`.
    pub fn all(rings: &[Modulus], limit: usize) -> Option<Self> {
        let mut count: usize = 1;
        let mut inputs = Vec::new();
        for ring in rings.iter().rev() {
            let size = usize::try_from(ring.get()).ok()?;
            inputs.push((size, count));
            count = count.checked_mul(size).filter(|&count| count <= limit)?;
        }
        inputs.reverse();
        Some(Self::All { count, inputs })
    }

    /// At most `count` distinct cases: all zeros, all −1, then seeded ones.
    pub fn sample(rings: &[Modulus], count: usize) -> Self {
        Self::all(rings, count).unwrap_or_else(|| {
            Self::Listed(draws(rings).take(4 * count).unique().take(count).collect())
        })
    }

    pub fn len(&self) -> usize {
        match self {
            Self::All { count, .. } => *count,
            Self::Listed(cases) => cases.len(),
        }
    }

    pub fn value(&self, case: usize, input: usize) -> u64 {
        match self {
            Self::All { inputs, .. } => (case / inputs[input].1 % inputs[input].0) as u64,
            Self::Listed(cases) => cases[case][input],
        }
    }

    pub fn values(&self, case: usize) -> Vec<u64> {
        match self {
            Self::All { inputs, .. } => (0..inputs.len()).map(|at| self.value(case, at)).collect(),
            Self::Listed(cases) => cases[case].clone(),
        }
    }
}

/// Half of the draws are uniform. The rest lean to 0, 1 or −1, because uniform values almost never
/// keep a long product from vanishing or carry through a whole word.
fn draws(rings: &[Modulus]) -> impl Iterator<Item = Vec<u64>> {
    let mut rng = seeded_rng();
    (0..).map(move |draw: usize| {
        let eighths_special = match draw {
            0 | 1 => 8,
            _ if draw.is_multiple_of(2) => 0,
            _ => rng.random_range(4..8u32),
        };
        let special = |ring: &Modulus| [0, ring.largest(), 1][draw % 3];
        let value = |ring: &Modulus| match rng.random_range(0..8u32) < eighths_special {
            true => special(ring),
            false => rng.random_range(0..=ring.largest()),
        };
        rings.iter().map(value).collect()
    })
}

/// A case as `--set` takes it.
pub(super) fn describe<'a>(names: impl IntoIterator<Item = &'a str>, values: &[u64]) -> String {
    if values.is_empty() {
        return "the empty input".into();
    }
    names.into_iter().zip(values).map(|(name, value)| format!("{name}={value}")).join(",")
}
