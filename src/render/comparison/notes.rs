//! Finds room for the labels of a front's points. Lengths are in pixels, with y downwards.

use std::ops::Range;

use itertools::Itertools;

pub(super) const FONT: i32 = 14;

/// The room that a character of that font takes.
const CHARACTER: (i32, i32) = (6, 12);

/// How far a mark reaches from its point.
const REACH: i32 = 5;

type Pixel = (i32, i32);
type Area = (Range<i32>, Range<i32>);

pub(super) struct Notes {
    frame: Area,
    taken: Vec<Area>,
}

impl Notes {
    pub fn within(frame: Area) -> Self {
        Self { frame, taken: Vec::new() }
    }

    /// Keeps labels off a line of level and upright strokes, and off marks at its corners.
    pub fn avoid(&mut self, line: impl Iterator<Item = Pixel>) {
        let span = |a: i32, b: i32| a.min(b) - REACH..a.max(b) + REACH;
        let strokes = line.flat_map(|corner| [corner; 2]).tuple_windows();
        self.taken.extend(strokes.map(|(a, b)| (span(a.0, b.0), span(a.1, b.1))));
    }

    /// The top left corner for a label beside a point, if there is room.
    pub fn place(&mut self, (x, y): Pixel, characters: usize) -> Option<Pixel> {
        let (width, height) = (characters as i32 * CHARACTER.0, CHARACTER.1);
        let (left, right) = (x - REACH - 1 - width, x + REACH + 1);
        let (above, below) = (y - REACH - 1 - height, y + REACH + 1);
        let meet = |a: &Range<i32>, b: &Range<i32>| a.start < b.end && b.start < a.end;
        let inside = |a: &Range<i32>, b: &Range<i32>| b.start <= a.start && a.end <= b.end;
        let area =
            [(right, above), (left, below), (right, below), (left, above), (left, y - height / 2)]
                .map(|(x, y)| (x..x + width, y..y + height))
                .into_iter()
                .filter(|(xs, ys)| inside(xs, &self.frame.0) && inside(ys, &self.frame.1))
                .find(|(xs, ys)| !self.taken.iter().any(|t| meet(xs, &t.0) && meet(ys, &t.1)))?;
        let corner = (area.0.start, area.1.start);
        self.taken.push(area);
        Some(corner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_keeps_off_lines_labels_and_the_edge_or_is_left_out() {
        let mut notes = Notes::within((0..100, 0..100));
        notes.avoid([(70, 0), (70, 100)].into_iter());
        assert_eq!(notes.place((50, 10), 5), Some((14, 16)));
        assert_eq!(notes.place((50, 12), 5), None);
    }
}
