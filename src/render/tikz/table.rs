//! The cards of one run, and the pictures that each step gets.

use std::io::{self, Write};

use itertools::Itertools;

use super::paragraph;
use super::picture::{self, Card, Pen};
use crate::protocol::{Slot, Suit};
use crate::render::story::{Committed, Frame, Labels, Lie, Lines, Matrix, Move, Story};

pub(super) struct Table<'a> {
    story: &'a Story<'a>,
    lies: Vec<Lie>,
    suits: Vec<Suit>,
    labels: Labels<'a>,
    /// The lines that a card's name can take.
    name_lines: usize,
    /// The names that the current step has drawn, whose footnotes follow it.
    drawn: Vec<usize>,
}

impl<'a> Table<'a> {
    pub fn new(story: &'a Story<'a>) -> Self {
        let mut ports = story.protocol.inputs.iter().chain(&story.protocol.outputs);
        Self {
            story,
            lies: vec![Lie::Empty; story.places],
            suits: vec![Suit::Heart; story.places],
            labels: Labels::new(story),
            name_lines: if ports.any(|port| story.form(port).rows().len() > 1) { 2 } else { 1 },
            drawn: Vec::new(),
        }
    }

    /// Plays a step and draws it. `faces` are the suits in its slots afterwards.
    pub fn step(
        &mut self,
        frame: &Frame<'_>,
        faces: &[Suit],
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let (protocol, slots) = (self.story.protocol, frame.slots.as_slice());
        let matrix = self.story.scene_of(frame).map(|scene| &scene.matrix);
        match frame.action {
            // A shuffle is drawn as its cards go in.
            Move::Shift(lines) => self.draw(out, matrix, Some(lines), slots)?,
            Move::Turn | Move::Align(_) | Move::Free | Move::Discard => {
                self.draw(out, matrix, None, slots)?;
            }
            _ => {}
        }
        frame.apply(&mut self.lies);
        slots.iter().zip(faces).for_each(|(&slot, &suit)| self.suits[slot as usize] = suit);
        let mut committed = self.labels.advance(frame);
        let (rows, columns) = matrix.map_or((1, slots.len()), |m| (m.rows.len(), m.columns()));
        match (&frame.action, matrix) {
            (Move::Input(at) | Move::Output(at), _) => {
                let is_input = matches!(frame.action, Move::Input(_));
                let port = if is_input { &protocol.inputs[*at] } else { &protocol.outputs[*at] };
                self.commitments(out, Some(&port.name), &std::mem::take(&mut committed))?;
            }
            (Move::Place(_), _) => {
                let shown =
                    |slot| Some(Card { suit: Some(self.suits[slot as usize]), label: None });
                Pen { card: &shown, name_lines: 0 }.row(out, slots, None)?;
                picture::then(out, rows, columns)?;
                self.draw(out, None, None, slots)?;
            }
            (Move::Shift(_), _) => {}
            (Move::Result(_), _) => self.draw(out, None, None, slots)?,
            (Move::Discard, _) | (Move::Free, None) => writeln!(out, r"\Then free pile")?,
            _ => {
                picture::then(out, rows, columns)?;
                self.draw(out, matrix, None, slots)?;
            }
        }
        if !committed.is_empty() {
            writeln!(
                out,
                r"\Lead{{What the operation leaves, drawn in order:}}\nointerlineskip\Pictures"
            )?;
            self.commitments(out, None, &committed)?;
        }
        self.footnotes(out)
    }

    fn card(&self, slot: Slot) -> Option<Card<'_>> {
        let label = self.labels.by_place()[slot as usize];
        let label = label.map(|label| (&self.labels.names()[label.name], label.position));
        match self.lies[slot as usize] {
            Lie::Empty => None,
            Lie::FaceDown => Some(Card { suit: None, label }),
            Lie::FaceUp => Some(Card { suit: Some(self.suits[slot as usize]), label }),
        }
    }

    /// The matrix if there is one, and otherwise `slots` side by side.
    fn draw(
        &mut self,
        out: &mut dyn Write,
        matrix: Option<&Matrix>,
        shuffled: Option<Lines>,
        slots: &[Slot],
    ) -> io::Result<()> {
        let shown = matrix.map_or_else(|| slots.to_vec(), |matrix| matrix.slots().collect());
        let labels = shown.iter().filter_map(|&slot| self.labels.by_place()[slot as usize]);
        self.drawn.extend(labels.map(|label| label.name));
        // A matrix keeps its size from one picture to the next, whether or not it has names.
        let name_lines =
            if matrix.is_none() && self.drawn.is_empty() { 0 } else { self.name_lines };
        let pen = Pen { card: &|slot| self.card(slot), name_lines };
        match matrix {
            Some(matrix) => pen.matrix(out, matrix, shuffled),
            None => pen.row(out, slots, None),
        }
    }

    /// Each row over a brace, which has room for a port's name in full.
    fn commitments(
        &mut self,
        out: &mut dyn Write,
        port: Option<&str>,
        rows: &[Committed],
    ) -> io::Result<()> {
        self.drawn.extend(rows.iter().map(|row| row.name));
        let pen = Pen { card: &|slot| self.card(slot), name_lines: 0 };
        rows.iter().try_for_each(|Committed { name, slots }| {
            let name = &self.labels.names()[*name];
            let title = format!("{} {}", port.unwrap_or(&name.tag), name.row);
            pen.row(out, slots, Some(title.trim_end()))?;
            writeln!(out, r"\quad")
        })
    }

    fn footnotes(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let names = self.drawn.drain(..).sorted().map(|name| &self.labels.names()[name]);
        let notes =
            names.filter_map(|name| Some(format!("{} is {}", name.tag, name.note.as_ref()?)));
        match notes.unique().join("; ").as_str() {
            "" => Ok(()),
            notes => writeln!(out, r"\Notes{{{}}}", paragraph(notes)),
        }
    }
}
