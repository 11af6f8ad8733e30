//! Tables 1 and 2 of Ruangwises, "Using Five Cards to Encode Each Integer in Z/6Z", recounted.

use std::io::Write;

use itertools::{Itertools, iproduct};

use super::sheet::{Column, Sheet};
use super::{Comparison, Row, SheetFormat, write_rows};
use crate::circuit::Circuit;
use crate::compile::{Level, Options};
use crate::error::Result;
use crate::protocol::Scheme;
use crate::ring::Modulus;

/// The rings of Table 2. Table 1 is the first of them.
const RINGS: [usize; 7] = [6, 10, 12, 14, 15, 18, 20];

const OPERATIONS: [(&str, &str); 3] =
    [("copy", "output f = a; output g = a"), ("add", "a + b"), ("multiply", "a * b")];

const LEVELS: [Level; 2] = [Level::Paper, Level::Best];

/// Compiles every cell.
pub(crate) fn paper_rows() -> Result<Vec<Row>> {
    let comparison = Comparison {
        schemes: Scheme::ALL.map(Some).to_vec(),
        levels: LEVELS.to_vec(),
        options: Options::default(),
        front: false,
    };
    let mut rows = Vec::new();
    for (name, text) in OPERATIONS {
        let circuit = |modulus| Circuit::parse(text, Some(modulus));
        let own = comparison.rows(&RINGS.map(Modulus::of_row), circuit)?;
        rows.extend(own.into_iter().map(|row| Row { operation: Some(name), ..row }));
    }
    rows.sort_by_key(|row| (row.modulus, row.scheme));
    Ok(rows)
}

/// The two tables in the paper's shape; CSV has one line a cell instead, with all four counts.
pub(crate) fn write_paper_tables(
    rows: &[Row],
    format: SheetFormat,
    out: &mut dyn Write,
) -> Result<()> {
    if format == SheetFormat::Csv {
        return write_rows(rows, format, out);
    }
    // The operations of one ring, scheme and level stand in order.
    let cards = |n: usize, scheme: Scheme, level: Level| {
        let key = (Modulus::of_row(n), Some(scheme), level);
        let own = rows.iter().filter(move |row| (row.modulus, row.scheme, row.level) == key);
        own.map(|row| row.cost.as_ref().map_or("-".to_owned(), |cost| cost.cards().to_string()))
    };
    let columns = |labels: &[&'static str], groups: &[&'static str]| {
        let labels = labels.iter().map(|&name| Column { group: "", name, numeric: name == "n" });
        let counts = iproduct!(groups, ["copy", "add", "mult"]);
        labels.chain(counts.map(|(&group, name)| Column { group, name, numeric: true })).collect()
    };
    let scheme_line = |scheme: Scheme| {
        let counts = LEVELS.into_iter().flat_map(|level| cards(RINGS[0], scheme, level));
        std::iter::once(scheme.to_string()).chain(counts).collect_vec()
    };
    let ring_line = |(n, level): (usize, Level)| {
        let counts = Scheme::ALL.into_iter().flat_map(|scheme| cards(n, scheme, level));
        [n.to_string(), level.to_string()].into_iter().chain(counts).collect_vec()
    };
    let first = Sheet {
        columns: columns(&["scheme"], &LEVELS.map(Level::name)),
        rows: Scheme::ALL.map(scheme_line).to_vec(),
    };
    let second = Sheet {
        columns: columns(&["n", "level"], &Scheme::ALL.map(Scheme::name)),
        rows: iproduct!(RINGS, LEVELS).map(ring_line).collect(),
    };
    writeln!(out, "Table 1. Cards to copy, add and multiply in Z/6, at levels paper and best\n")?;
    first.write(format, out)?;
    writeln!(out, "\nTable 2. Cards to copy, add and multiply in Z/n, at levels paper and best\n")?;
    second.write(format, out)
}
