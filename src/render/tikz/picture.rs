//! Rows and matrices of boxed cards. Lengths are in millimetres, with y downwards.

use std::io::{self, Write};
use std::ops::Range;

use itertools::Itertools;
use itertools::MinMaxResult::MinMax;

use crate::protocol::{Slot, Suit};
use crate::render::escape;
use crate::render::story::{Axis, Lines, Matrix};

const ACROSS: f64 = 6.5;
const DOWN: f64 = 10.0;

/// Sets the cards that a grid carries along apart from it, and makes room for a bracket.
const GRID_GAP: f64 = 4.0;

/// The columns and the rows that fit on a page. Larger matrices are drawn in tiles.
const TILE: (usize, usize) = (14, 20);

/// A label is shrunk to fit beside its matrix; a longer one could not be read.
const LABEL_CHARACTERS: usize = 32;

/// What each slot shows: nothing, a back, or a suit.
pub(super) type Face = Option<Option<Suit>>;

fn picture(
    out: &mut dyn Write,
    body: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    writeln!(out, r"\begin{{tikzpicture}}[cards]")?;
    body(out)?;
    writeln!(out, r"\end{{tikzpicture}}")
}

fn card(out: &mut dyn Write, (x, y): (f64, f64), slot: Slot, face: Face) -> io::Result<()> {
    let face = match face {
        // Keeps the picture's size, so that it lines up with the one beside it.
        None => return writeln!(out, r"  \path ({x},{y}) +(-2.4,-5.3) +(2.4,5.3);"),
        Some(None) => r"\Back",
        Some(Some(Suit::Club)) => r"\Club",
        Some(Some(Suit::Heart)) => r"\Heart",
    };
    writeln!(out, r"  \Card{{{x}}}{{{y}}}{{{face}}}{{{slot}}}")
}

fn label(text: &str) -> String {
    format!(r"\Fit{{{}}}", escape::latex(&escape::shortened(text, LABEL_CHARACTERS)))
}

/// Cards side by side, over a brace if they have a name.
pub(super) fn row(
    out: &mut dyn Write,
    slots: &[Slot],
    name: Option<&str>,
    face: impl Fn(Slot) -> Face,
) -> io::Result<()> {
    slots.chunks(TILE.0).enumerate().try_for_each(|(part, slots)| {
        picture(out, |out| {
            for (at, &slot) in slots.iter().enumerate() {
                card(out, (at as f64 * ACROSS, 0.0), slot, face(slot))?;
            }
            let Some(name) = name else { return Ok(()) };
            let end = (slots.len() - 1) as f64 * ACROSS + 2.5;
            let name = label(name) + if part > 0 { " (continued)" } else { "" };
            writeln!(
                out,
                r"  \draw[commitment] (-2.5,6) -- node[note, below=5pt] {{\strut {name}}} ({end},6);"
            )
        })
    })
}

/// A matrix, with `shuffled` in angle brackets. A commitment that lies along a row is named on
/// the left, and one that lies down the last column on the right.
pub(super) fn matrix<'a>(
    out: &mut dyn Write,
    matrix: &Matrix,
    shuffled: Option<Lines>,
    name: impl Fn(Slot) -> Option<&'a str>,
    face: impl Fn(Slot) -> Face,
) -> io::Result<()> {
    let tiles =
        |all: usize, size: usize| (0..all).step_by(size).map(move |at| at..all.min(at + size));
    let tiles = tiles(matrix.rows.len(), TILE.1).cartesian_product(tiles(matrix.columns(), TILE.0));
    let tiles = tiles.collect_vec();
    let (grid_rows, grid_columns) = matrix.grid.unwrap_or((usize::MAX, usize::MAX));
    for (rows, columns) in &tiles {
        let along = |at: usize, own: &Range<usize>, pitch: f64, gap_at: usize| {
            (at - own.start) as f64 * pitch + if at >= gap_at { GRID_GAP } else { 0.0 }
        };
        let x = |column: usize| along(column, columns, ACROSS, grid_columns);
        let y = |row: usize| along(row, rows, DOWN, grid_rows);
        picture(out, |out| {
            for row in rows.clone() {
                for column in columns.clone() {
                    let Some(slot) = matrix.rows[row][column] else { continue };
                    card(out, (x(column), y(row)), slot, face(slot))?;
                }
                let names = matrix.rows[row].iter().flatten().filter_map(|&slot| name(slot));
                let name = names.duplicates().join(", ");
                if !name.is_empty() {
                    writeln!(out, r"  \node[note, left] at (-7,{}) {{{}}};", y(row), label(&name))?;
                }
            }
            let last = columns.end - 1;
            let down_last = rows.clone().chunk_by(|&row| matrix.rows[row][last].and_then(&name));
            for (name, run) in &down_last {
                let (Some(name), MinMax(top, bottom)) = (name, run.minmax()) else { continue };
                let (x, top, bottom) = (x(last) + 7.0, y(top) - 3.0, y(bottom) + 3.0);
                let name = format!("node[note, right=5pt] {{{}}}", label(name));
                writeln!(out, r"  \draw[commitment] ({x},{bottom}) -- {name} ({x},{top});")?;
            }
            if tiles.len() > 1 {
                let [r, c] = [rows, columns].map(|own| format!("{}--{}", own.start + 1, own.end));
                writeln!(out, r"  \node[note, right] at (-2,-8) {{rows {r}, columns {c}}};")?;
            }
            let Some(Lines { axis, count }) = shuffled else { return Ok(()) };
            match axis {
                Axis::Columns => {
                    let ends = (y(rows.start) - 3.5, y(rows.end - 1) + 5.5);
                    let edges = |column| (x(column) - ACROSS / 2.0, x(column) + ACROSS / 2.0);
                    brackets(out, columns, count, edges, ends, |x, y| format!("({x},{y})"))
                }
                Axis::Rows => {
                    let ends = (x(columns.start) - 3.0, x(columns.end - 1) + 3.0);
                    let edges = |row| (y(row) - 4.0, y(row) + DOWN - 4.0);
                    brackets(out, rows, count, edges, ends, |y, x| format!("({x},{y})"))
                }
            }
        })?;
    }
    Ok(())
}

/// Draws ⟨ pile | pile ⟩ around those of the first `count` lines that are `shown`.
fn brackets(
    out: &mut dyn Write,
    shown: &Range<usize>,
    count: usize,
    edges: impl Fn(usize) -> (f64, f64),
    (start, end): (f64, f64),
    point: impl Fn(f64, f64) -> String,
) -> io::Result<()> {
    let mut stroke = |at: f64, bulge: f64| {
        let middle = point(at + bulge, (start + end) / 2.0);
        writeln!(out, r"  \draw {} -- {middle} -- {};", point(at, start), point(at, end))
    };
    for line in shown.start..shown.end.min(count) {
        let (before, after) = edges(line);
        stroke(before, if line == 0 { -2.5 } else { 0.0 })?;
        if line + 1 == count {
            stroke(after, 2.5)?;
        }
    }
    Ok(())
}
