//! Cards laid out so that the piles of a shuffle are columns or rows.

use std::ops::RangeInclusive;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::protocol::Slot;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Axis {
    Columns,
    Rows,
}

/// The first `count` columns or rows, each of them whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lines {
    pub axis: Axis,
    pub count: usize,
}

/// Rows of one length. A two-way grid has gaps in its bottom right corner.
#[derive(Clone, Debug)]
pub(crate) struct Matrix {
    pub rows: Vec<Vec<Option<Slot>>>,
    /// For a two-way grid, the rows and the columns that are shuffled.
    pub grid: Option<(usize, usize)>,
    cell_of: FxHashMap<Slot, (usize, usize)>,
}

impl Matrix {
    fn new(rows: Vec<Vec<Option<Slot>>>, grid: Option<(usize, usize)>) -> Self {
        let mut cell_of = FxHashMap::default();
        for (row, slots) in rows.iter().enumerate() {
            for (column, slot) in slots.iter().enumerate() {
                cell_of.extend(slot.map(|slot| (slot, (row, column))));
            }
        }
        Self { rows, grid, cell_of }
    }

    pub fn of_columns(piles: &[&[Slot]]) -> Self {
        let row = |depth: usize| piles.iter().map(|pile| Some(pile[depth])).collect();
        Self::new((0..piles[0].len()).map(row).collect(), None)
    }

    pub fn of_row(slots: &[Slot]) -> Self {
        Self::new(vec![slots.iter().copied().map(Some).collect()], None)
    }

    pub fn columns(&self) -> usize {
        self.rows[0].len()
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> {
        self.rows.iter().flatten().flatten().copied()
    }

    pub fn holds(&self, slots: &[Slot]) -> bool {
        slots.iter().all(|slot| self.cell_of.contains_key(slot))
    }

    /// Whether the slots lie in one row, from left to right.
    pub fn has_in_order(&self, slots: &[Slot]) -> bool {
        let cells = slots.iter().map(|slot| self.cell_of.get(slot));
        self.holds(slots) && cells.flatten().tuple_windows().all(|(a, b)| a.0 == b.0 && a.1 < b.1)
    }

    /// The lines that are exactly these piles, in order and with their depths side by side.
    pub fn find(&self, piles: &[&[Slot]]) -> Option<Lines> {
        let fits = |axis: Axis| {
            let line_and_depth = |slot: &Slot| {
                let &(row, column) = self.cell_of.get(slot)?;
                Some(if axis == Axis::Rows { (row, column) } else { (column, row) })
            };
            let in_lines = |slot: &Slot| line_and_depth(slot).is_some_and(|at| at.0 < piles.len());
            self.slots().filter(in_lines).count() == piles.len() * piles[0].len()
                && piles[0].iter().enumerate().all(|(at, first)| {
                    line_and_depth(first).is_some_and(|(_, depth)| {
                        (0..piles.len())
                            .all(|line| line_and_depth(&piles[line][at]) == Some((line, depth)))
                    })
                })
        };
        let axis = [Axis::Columns, Axis::Rows].into_iter().find(|&axis| fits(axis))?;
        Some(Lines { axis, count: piles.len() })
    }

    /// The two-way grid in which each of `piles` is a row of this matrix, with its other cards
    /// added on the right.
    pub fn crossed_by(&self, piles: &[&[Slot]]) -> Option<Self> {
        let mut others: Vec<_> = self.rows.iter().cloned().map(Some).collect();
        let mut rows = Vec::new();
        for pile in piles {
            let &(row, _) = pile.iter().find_map(|slot| self.cell_of.get(slot))?;
            let mut row = others[row].take()?;
            row.extend(pile.iter().filter(|s| !self.cell_of.contains_key(s)).map(|&s| Some(s)));
            rows.push(row);
        }
        let width = rows.iter().map(Vec::len).all_equal_value().ok()?;
        for mut row in others.into_iter().flatten() {
            row.resize(width, None);
            rows.push(row);
        }
        let grid = Self::new(rows, Some((piles.len(), self.columns())));
        grid.find(piles).filter(|lines| lines.axis == Axis::Rows).map(|_| grid)
    }

    /// The rows and columns, counted from 1, of the rectangle that `slots` fill, if they fill one.
    pub fn rectangle(&self, slots: &[Slot]) -> Option<[RangeInclusive<usize>; 2]> {
        let cells: Vec<_> = slots.iter().map(|s| self.cell_of.get(s)).collect::<Option<_>>()?;
        let (top, bottom) = cells.iter().map(|cell| cell.0 + 1).minmax().into_option()?;
        let (left, right) = cells.iter().map(|cell| cell.1 + 1).minmax().into_option()?;
        let area = (bottom - top + 1) * (right - left + 1);
        (area == slots.len()).then_some([top..=bottom, left..=right])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const COLUMNS: [&[Slot]; 2] = [&[9, 0, 1], &[8, 2, 3]];

    #[test]
    fn crossing_piles_become_the_first_rows_with_their_loads_on_the_right() {
        let grid = Matrix::of_columns(&COLUMNS).crossed_by(&[&[5, 3, 1], &[4, 2, 0]]).unwrap();
        let full = |row: [Slot; 3]| row.map(Some).to_vec();
        assert_eq!(grid.rows, [full([1, 3, 5]), full([0, 2, 4]), vec![Some(9), Some(8), None]]);
        assert_eq!(grid.find(&COLUMNS), Some(Lines { axis: Axis::Columns, count: 2 }));
        assert_eq!(grid.rectangle(&[0, 1, 2, 3]), Some([1..=2, 1..=2]));
        assert_eq!(grid.rectangle(&[1, 2]), None);
    }

    #[test]
    fn piles_that_would_move_otherwise_than_the_lines_do_not_fit() {
        let matrix = Matrix::of_columns(&COLUMNS);
        assert!(matrix.find(&[&[9, 0], &[8, 2]]).is_none(), "part of each column");
        assert!(matrix.find(&[&[9, 0, 1], &[8, 3, 2]]).is_none(), "depths crossed");
        assert!(matrix.find(&[COLUMNS[1], COLUMNS[0]]).is_none(), "another pile first");
        assert!(matrix.crossed_by(&[&[0, 2, 4], &[3, 1, 5]]).is_none(), "one row reversed");
        assert!(matrix.crossed_by(&[&[0, 4], &[1, 5]]).is_none(), "part of each row");
    }
}
