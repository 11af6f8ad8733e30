//! Prints the tables of `docs/internals/benchmarks.md`.
//!
//! ```text
//! cargo bench --all-features --bench figures -- [families | scaling | examples [FILE...] | engines [FILE]]
//! ```

mod compiling;
mod engines;

use std::error::Error;
use std::io::{self, Write};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    // Cargo passes this flag under `cargo bench`, and not under `cargo test --all-targets`.
    if !arguments.iter().any(|word| word == "--bench") {
        return Ok(());
    }
    let words: Vec<&str> =
        arguments.iter().map(String::as_str).filter(|&w| w != "--bench").collect();
    match words[..] {
        [] => {
            compiling::families()?;
            compiling::scaling()?;
            compiling::examples(&[])?;
            engines::compare(None)
        }
        ["families"] => compiling::families(),
        ["scaling"] => compiling::scaling(),
        ["examples", ref files @ ..] => compiling::examples(files),
        ["engines"] => engines::compare(None),
        ["engines", file] => engines::compare(Some(file)),
        [compiling::CHILD, family, size] => compiling::child(family, size.parse()?),
        // `cargo bench FILTER` hands criterion's filter to this program too.
        _ => Ok(writeln!(io::stderr(), "the tables are families, scaling, examples and engines")?),
    }
}

/// Starts a Markdown table.
fn heading(title: &str, columns: &[&str]) -> Result<()> {
    writeln!(io::stdout(), "\n{title}\n")?;
    row(columns)?;
    row(&vec!["---"; columns.len()])
}

fn row(cells: &[impl std::fmt::Display]) -> Result<()> {
    Ok(writeln!(io::stdout(), "| {} |", itertools::join(cells, " | "))?)
}

fn six() -> polycard::Modulus {
    polycard::Modulus::new(6).expect("6 is a modulus")
}

/// The median, which one disturbed measurement does not move.
fn median(samples: impl IntoIterator<Item = f64>) -> f64 {
    let mut samples: Vec<f64> = samples.into_iter().collect();
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}
