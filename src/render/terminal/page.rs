//! Paragraphs, tables and rows of cards, 80 columns wide.

use std::io::{self, Write};

use itertools::Itertools;

use super::Ink;
use crate::compile::DeckKind;
use crate::protocol::{Slot, Suit};
use crate::render::escape;
use crate::render::story::{Block, Faces, Frame, Matrix, Section, Story, headline};

const WIDTH: usize = 80;

/// A card as it is drawn.
#[derive(Clone, Copy, Debug)]
pub(super) enum Glyph {
    Empty,
    Back,
    /// Face up, in instructions that cannot know the suit.
    Turned,
    Face(Suit),
    /// Face down, seen through its back.
    Through(Suit),
}

impl Glyph {
    fn text(self) -> String {
        let symbol = |suit| Faces(DeckKind::TwoSuits).symbol(suit);
        match self {
            Self::Empty => " . ".to_owned(),
            Self::Back => "[?]".to_owned(),
            Self::Turned => "[*]".to_owned(),
            Self::Face(suit) => format!("[{}]", symbol(suit)),
            Self::Through(suit) => format!("({})", symbol(suit)),
        }
    }
}

pub(super) struct Page<W> {
    out: W,
    ink: Ink,
    /// The width of a step's number with its full stop and space.
    margin: usize,
    /// The width of a place's number.
    digits: usize,
}

impl<W: Write> Page<W> {
    pub fn new(out: W, ink: Ink, steps: usize, places: usize) -> Self {
        let digits = places.saturating_sub(1).to_string().len();
        Self { out, ink, margin: steps.to_string().len() + 3, digits }
    }

    fn printable(&self, text: &str) -> String {
        if self.ink.ascii { escape::ascii(text) } else { escape::plain(text) }
    }

    pub fn line(&mut self, text: &str) -> io::Result<()> {
        let text = self.printable(text.trim_end());
        if self.ink.colour {
            writeln!(
                self.out,
                "{}",
                text.replace('♥', "\x1b[31m♥\x1b[39m").replace('♦', "\x1b[34m♦\x1b[39m")
            )
        } else {
            writeln!(self.out, "{text}")
        }
    }

    pub fn title(&mut self, story: &Story<'_>) -> io::Result<()> {
        let (title, notes) = headline(story.protocol);
        self.wrapped("", &title)?;
        notes.map_or(Ok(()), |notes| self.line("").and_then(|()| self.wrapped("", notes)))
    }

    pub fn heading(&mut self, text: &str, rule: char) -> io::Result<()> {
        self.wrapped("", text)?;
        let length = self.printable(text).chars().count().min(WIDTH);
        self.line(&rule.to_string().repeat(length))
    }

    /// Wraps `text` after `lead`, and indents the later lines as far.
    pub fn wrapped(&mut self, lead: &str, text: &str) -> io::Result<()> {
        self.wrapped_after(lead, &" ".repeat(lead.len()), text)
    }

    /// The later lines begin with `hanging`, which is as wide as `lead`.
    fn wrapped_after(&mut self, lead: &str, hanging: &str, text: &str) -> io::Result<()> {
        let mut line = lead.to_owned();
        let mut used = 0;
        for word in self.printable(text).split(' ').filter(|word| !word.is_empty()) {
            let length = word.chars().count();
            if used > 0 && lead.len() + used + length > WIDTH {
                self.line(&line)?;
                (line, used) = (hanging.to_owned(), 0);
            }
            line.extend([word, " "]);
            used += length + 1;
        }
        self.line(&line)
    }

    pub fn section(&mut self, section: &Section) -> io::Result<()> {
        if !section.heading.is_empty() {
            self.line("")?;
            self.heading(section.heading, '=')?;
        }
        for block in &section.blocks {
            self.line("")?;
            self.block("", block)?;
        }
        Ok(())
    }

    /// Sets some blocks apart from the current step by a bar.
    pub fn aside(&mut self, blocks: &[Block]) -> io::Result<()> {
        let bar = " ".repeat(self.margin) + "| ";
        for (at, block) in blocks.iter().enumerate() {
            if at > 0 {
                self.line(&bar)?;
            }
            self.block(&bar, block)?;
        }
        Ok(())
    }

    fn block(&mut self, lead: &str, block: &Block) -> io::Result<()> {
        match block {
            Block::Paragraph(text) => self.wrapped_after(lead, lead, text),
            Block::Caution(text) => self.wrapped_after(lead, lead, text),
            Block::Technique(name, text) => {
                self.wrapped_after(lead, lead, &format!("{name}. {text}"))
            }
            Block::Table(rows) => self.table(lead, rows),
        }
    }

    fn table(&mut self, lead: &str, rows: &[Vec<String>]) -> io::Result<()> {
        let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
        let widths = (0..rows[0].len()).filter_map(width).collect_vec();
        rows.iter().try_for_each(|row| {
            let mut cells = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}"));
            self.line(&format!("{lead}    {}", cells.join("   ")))
        })
    }

    /// Begins a step, under the heading of its operation if that begins too.
    pub fn step(&mut self, frame: &Frame<'_>, text: &str) -> io::Result<()> {
        self.line("")?;
        if let Some(heading) = frame.heading {
            self.heading(heading, '-')?;
            self.line("")?;
        }
        self.wrapped(&format!("{:>1$}. ", frame.number, self.margin - 2), text)
    }

    /// More of the current step.
    pub fn more(&mut self, text: &str) -> io::Result<()> {
        self.wrapped(&" ".repeat(self.margin), text)
    }

    fn card(&self, slot: Slot, glyph: Glyph) -> String {
        format!("{slot:>0$}{1}", self.digits, glyph.text())
    }

    /// Cards on their places, in the order given.
    pub fn cards(&mut self, slots: &[Slot], glyph: impl Fn(Slot) -> Glyph) -> io::Result<()> {
        let indent = " ".repeat(self.margin + 2);
        slots.chunks((WIDTH - indent.len()) / (self.digits + 4)).try_for_each(|band| {
            let cards = band.iter().map(|&slot| self.card(slot, glyph(slot))).join(" ");
            self.line(&format!("{indent}{cards}"))
        })
    }

    /// A matrix with its rows and columns numbered, in several bands if it is too wide.
    pub fn matrix(&mut self, matrix: &Matrix, glyph: impl Fn(Slot) -> Glyph) -> io::Result<()> {
        let indent = " ".repeat(self.margin + 2);
        let cell = self.digits + 5;
        let (grid_rows, grid_columns) = matrix.grid.unwrap_or((usize::MAX, usize::MAX));
        for band in &(0..matrix.columns()).chunks((WIDTH - indent.len() - 9) / cell) {
            let band = band.collect_vec();
            let line = |label: &str, bar: &str, text: &dyn Fn(usize) -> String| {
                let cells = band.iter().map(|&column| {
                    format!(
                        "{}{:>cell$}",
                        if column == grid_columns { bar } else { "" },
                        text(column)
                    )
                });
                format!("{indent}{label:7}{}", cells.format(""))
            };
            let mut lines = vec![line("column", "  ", &|column| format!("{} ", column + 1))];
            for (at, row) in matrix.rows.iter().enumerate() {
                if at == grid_rows {
                    lines.push(line("", "-+", &|_| "-".repeat(cell)));
                }
                lines.push(line(&format!("row {}", at + 1), " |", &|column| {
                    row[column].map(|slot| self.card(slot, glyph(slot))).unwrap_or_default()
                }));
            }
            lines.iter().try_for_each(|line| self.line(line))?;
        }
        Ok(())
    }
}
