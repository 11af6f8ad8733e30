//! Families of circuits of any size, for benchmarks. Each is written as a stream.

use std::io::{self, Write};

use itertools::{Itertools, iproduct};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use crate::ring::Modulus;

/// The inputs of the random circuit, and the values that are live at each of its statements.
const REGISTERS: u32 = 16;

/// Coefficients and round constants are below this.
const CONSTANTS: u32 = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    InnerProduct,
    MatrixProduct,
    Determinant,
    Symmetric,
    Dense,
    Hash,
    Random,
}

impl Family {
    pub const ALL: [Self; 7] = [
        Self::InnerProduct,
        Self::MatrixProduct,
        Self::Determinant,
        Self::Symmetric,
        Self::Dense,
        Self::Hash,
        Self::Random,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::InnerProduct => "inner-product",
            Self::MatrixProduct => "matrix-product",
            Self::Determinant => "determinant",
            Self::Symmetric => "symmetric",
            Self::Dense => "dense",
            Self::Hash => "hash",
            Self::Random => "random",
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::InnerProduct => "The inner product of two vectors of SIZE entries",
            Self::MatrixProduct => "The product of two SIZE by SIZE matrices",
            Self::Determinant => "The determinant of a SIZE by SIZE matrix, without division",
            Self::Symmetric => "All elementary symmetric polynomials of SIZE variables",
            Self::Dense => {
                "Every monomial in x, y and z up to degree SIZE, with random coefficients"
            }
            Self::Hash => "SIZE rounds of a Feistel network that cubes",
            Self::Random => "A random DAG of SIZE statements, all of which reach an output",
        }
    }

    /// Writes the member of this `size` ≥ 1. The same arguments give the same text everywhere.
    pub fn write(
        self,
        size: u64,
        modulus: Option<Modulus>,
        seed: u64,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        writeln!(out, "# {}", self.description().replace("SIZE", &size.to_string()))?;
        if let Some(modulus) = modulus {
            writeln!(out, "modulus {modulus}")?;
        }
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        match self {
            Self::InnerProduct => inner_product(size, out),
            Self::MatrixProduct => matrix_product(size, out),
            Self::Determinant => determinant(size, out),
            Self::Symmetric => symmetric(size, out),
            Self::Dense => dense(size, random, out),
            Self::Hash => hash(size, random, out),
            Self::Random => random_dag(size, random, out),
        }
    }

    /// The same as text, with no modulus line.
    #[cfg(any(test, feature = "internals"))]
    pub fn text(self, size: u64, seed: u64) -> String {
        let mut text = Vec::new();
        self.write(size, None, seed, &mut text).expect("memory takes every write");
        String::from_utf8(text).expect("the text is ASCII")
    }
}

/// Writes `head`, then the items with `joint` between them, on lines of a few items each.
fn list(
    out: &mut dyn Write,
    head: &str,
    joint: &str,
    items: impl Iterator<Item = String>,
) -> io::Result<()> {
    const ITEMS_A_LINE: usize = 6;
    write!(out, "{head}")?;
    for (position, item) in items.enumerate() {
        match position {
            0 => write!(out, " {item}")?,
            _ if position % ITEMS_A_LINE == 0 => write!(out, "{joint}\n  {item}")?,
            _ => write!(out, "{joint} {item}")?,
        }
    }
    writeln!(out)
}

fn declare(out: &mut dyn Write, names: impl Iterator<Item = String>) -> io::Result<()> {
    list(out, "input", ",", names)
}

fn sum(out: &mut dyn Write, left: &str, terms: impl Iterator<Item = String>) -> io::Result<()> {
    list(out, &format!("{left} ="), " +", terms)
}

fn inner_product(size: u64, out: &mut dyn Write) -> io::Result<()> {
    declare(out, iproduct!(["a", "b"], 1..=size).map(|(vector, i)| format!("{vector}{i}")))?;
    sum(out, "output f", (1..=size).map(|i| format!("a{i}*b{i}")))
}

fn entries(matrix: &str, size: u64) -> impl Iterator<Item = String> {
    iproduct!(1..=size, 1..=size).map(move |(i, j)| format!("{matrix}{i}_{j}"))
}

fn matrix_product(size: u64, out: &mut dyn Write) -> io::Result<()> {
    declare(out, entries("a", size).chain(entries("b", size)))?;
    for (i, j) in iproduct!(1..=size, 1..=size) {
        sum(out, &format!("output c{i}_{j}"), (1..=size).map(|k| format!("a{i}_{k}*b{k}_{j}")))?;
    }
    Ok(())
}

/// R. Bird's method, since a ring has no division. Starting from X = A, each round takes X to
/// μ(X)·A, where μ keeps what is above the diagonal and puts on it minus the sum of the diagonal
/// further down. Each round empties one more row, and the last entry left is ± the determinant.
fn determinant(size: u64, out: &mut dyn Write) -> io::Result<()> {
    declare(out, entries("a", size))?;
    let entry = |round: u64, i: u64, j: u64| match round {
        0 => format!("a{i}_{j}"),
        _ => format!("x{round}_{i}_{j}"),
    };
    for round in 1..size {
        let rows = size - round;
        for i in (1..=rows).rev() {
            let further_down = if i == rows { "" } else { "d " };
            writeln!(out, "d = {further_down}- {}", entry(round - 1, i + 1, i + 1))?;
            for j in i..=if rows == 1 { 1 } else { size } {
                let above = (i + 1..=size).map(|k| format!("{}*a{k}_{j}", entry(round - 1, i, k)));
                sum(out, &entry(round, i, j), std::iter::once(format!("d*a{i}_{j}")).chain(above))?;
            }
        }
    }
    let sign = if size.is_multiple_of(2) { "-" } else { "" };
    writeln!(out, "output det = {sign}{}", entry(size - 1, 1, 1))
}

/// The coefficients of (1 + x1·t)(1 + x2·t)…, one factor at a time.
fn symmetric(size: u64, out: &mut dyn Write) -> io::Result<()> {
    declare(out, (1..=size).map(|i| format!("x{i}")))?;
    for i in 1..=size {
        for k in (1..=i).rev() {
            let without = if k < i { format!("e{k} + ") } else { String::new() };
            let with = if k > 1 { format!("e{}*", k - 1) } else { String::new() };
            writeln!(out, "e{k} = {without}{with}x{i}")?;
        }
    }
    (1..=size).try_for_each(|k| writeln!(out, "output e{k}"))
}

fn dense(degree: u64, random: &mut ChaCha8Rng, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "input x, y, z")?;
    let monomials = (0..=degree).flat_map(|i| {
        (0..=degree - i).flat_map(move |j| (0..=degree - i - j).map(move |k| [i, j, k]))
    });
    let terms = monomials.map(|exponents| {
        let powers =
            ["x", "y", "z"].into_iter().zip(exponents).filter_map(
                |(name, exponent)| match exponent {
                    0 => None,
                    1 => Some(format!("*{name}")),
                    _ => Some(format!("*{name}^{exponent}")),
                },
            );
        format!("{}{}", random.random_range(1..CONSTANTS), powers.format(""))
    });
    sum(out, "output f", terms)
}

/// Shaped like MiMC's Feistel mode, with the input added back. It is a workload, not a secure hash.
fn hash(rounds: u64, random: &mut ChaCha8Rng, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "input x, y, key\nl = x\nr = y")?;
    for round in 0..rounds {
        let [changed, other] = if round % 2 == 0 { ["r", "l"] } else { ["l", "r"] };
        writeln!(
            out,
            "{changed} = {changed} + ({other} + key + {})^3",
            random.random_range(0..CONSTANTS)
        )?;
    }
    writeln!(out, "output h1 = l + x\noutput h2 = r + y")
}

/// Each statement adds to one register a function of others. So every value is used, and every
/// step can be undone: values stay uniform, where random products would soon make them all 0.
fn random_dag(statements: u64, random: &mut ChaCha8Rng, out: &mut dyn Write) -> io::Result<()> {
    let mut registers: Vec<String> = (1..=REGISTERS).map(|i| format!("x{i}")).collect();
    declare(out, registers.iter().cloned())?;
    for statement in 1..=statements {
        let changed = random.random_range(0..REGISTERS);
        let mut other =
            || &registers[((changed + random.random_range(1..REGISTERS)) % REGISTERS) as usize];
        let (old, a, b) = (&registers[changed as usize], other(), other());
        write!(out, "t{statement} = {old} ")?;
        match random.random_range(0..8_u32) {
            0 | 1 => writeln!(out, "+ {a}")?,
            2 => writeln!(out, "- {a}")?,
            3 => writeln!(out, "+ {}*{a}", random.random_range(2..CONSTANTS))?,
            4 | 5 => writeln!(out, "+ {a}*{b}")?,
            6 => writeln!(out, "- {a}*({b} + {})", random.random_range(1..CONSTANTS))?,
            _ => writeln!(out, "+ {a}^2")?,
        }
        registers[changed as usize] = format!("t{statement}");
    }
    (1..).zip(&registers).try_for_each(|(i, register)| writeln!(out, "output y{i} = {register}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::Circuit;

    const PRIME: i128 = 1_000_003;

    fn circuit(family: Family, size: usize, modulus: i128) -> Circuit {
        Circuit::parse(&family.text(size as u64, 1), Modulus::new(modulus as u128).ok()).unwrap()
    }

    /// Checks the first few sizes against `expected`, which is given the size and the inputs.
    fn check(family: Family, expected: impl Fn(usize, &[i128]) -> Vec<i128>) {
        let mut random = ChaCha8Rng::seed_from_u64(2);
        for size in 1..=7 {
            let circuit = circuit(family, size, PRIME);
            let inputs: Vec<u64> =
                circuit.inputs().iter().map(|_| random.random_range(0..1000)).collect();
            let wide: Vec<i128> = inputs.iter().map(|&value| value.into()).collect();
            let expected =
                expected(size, &wide).into_iter().map(|value| value.rem_euclid(PRIME) as u64);
            assert_eq!(circuit.values_at(&inputs), expected.collect_vec(), "{family:?} {size}");
        }
    }

    #[test]
    fn products_agree_with_their_definitions() {
        check(Family::InnerProduct, |n, x| vec![(0..n).map(|i| x[i] * x[n + i]).sum()]);
        check(Family::MatrixProduct, |n, x| {
            let entry = |(i, j)| (0..n).map(|k| x[i * n + k] * x[n * n + k * n + j]).sum();
            iproduct!(0..n, 0..n).map(entry).collect()
        });
    }

    #[test]
    fn the_determinant_agrees_with_the_sum_over_permutations() {
        check(Family::Determinant, |n, x| {
            let term = |order: Vec<usize>| {
                let inversions =
                    iproduct!(0..n, 0..n).filter(|&(i, j)| i < j && order[i] > order[j]).count();
                (-1_i128).pow(inversions as u32)
                    * (0..n).map(|i| x[i * n + order[i]]).product::<i128>()
            };
            vec![(0..n).permutations(n).map(term).sum()]
        });
    }

    #[test]
    fn symmetric_polynomials_agree_with_sums_over_subsets() {
        check(Family::Symmetric, |n, x| {
            let degree = |k| {
                x.iter().combinations(k).map(|subset| subset.into_iter().product::<i128>()).sum()
            };
            (1..=n).map(degree).collect()
        });
    }

    #[test]
    fn the_dense_polynomial_has_each_monomial_once() {
        let text = Family::Dense.text(4, 1);
        let terms = text.split_once("f =").unwrap().1.split('+');
        let monomials =
            terms.map(|term| term.trim().trim_start_matches(char::is_numeric)).collect_vec();
        assert!(monomials.iter().all_unique());
        assert_eq!(monomials.len(), 7 * 6 * 5 / 6);
        assert_eq!(circuit(Family::Dense, 4, 6).inputs(), ["x", "y", "z"]);
    }

    #[test]
    fn the_hash_runs_its_rounds() {
        check(Family::Hash, |rounds, x| {
            let mut random = ChaCha8Rng::seed_from_u64(1);
            let mut halves = [x[0], x[1]];
            for round in 0..rounds {
                let sum = halves[round % 2] + x[2] + i128::from(random.random_range(0..CONSTANTS));
                halves[1 - round % 2] += sum.pow(3) % PRIME;
            }
            vec![halves[0] + x[0], halves[1] + x[1]]
        });
    }

    #[test]
    fn the_random_dag_is_all_needed_and_loses_no_information() {
        let dag = circuit(Family::Random, 2000, 2);
        assert!(dag.nodes().len() > 2000);
        assert!(dag.needed().iter().all(|&needed| needed));
        let bits = |row: u64| (0..REGISTERS).map(|bit| row >> bit & 1).collect_vec();
        assert!((0..500).map(|row| dag.values_at(&bits(row))).all_unique());
        assert_ne!(Family::Random.text(20, 1), Family::Random.text(20, 2));
    }
}
