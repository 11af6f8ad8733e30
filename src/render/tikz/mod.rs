//! A LaTeX document that draws the steps as papers on card protocols do.

mod picture;
mod range;

use std::io::{self, Write};

use itertools::Itertools;

use picture::Face;
pub(crate) use range::StepRange;

use super::escape;
use super::story::{Block, Frame, Lie, Limit, Matrix, Move, Section, Story, row_names};
use crate::error::{Error, Result};
use crate::protocol::{Instruction, Port, Protocol, Slot, Suit};
use crate::words::counted;

/// The steps in one document: about a hundred pages.
const LIMIT: Limit = Limit { medium: "TikZ", steps: 500, cards: 500 };

/// The last step that a range can name. All before it are staged and played.
const REACH: usize = 50_000;

/// The lines of a `tabular`, which cannot break across pages.
const TABLE_LINES: usize = 40;

const KEY: &str = r"A card with a question mark is face down, and the small number under a card is
its place. $\langle\,\cdot\mid\cdot\,\rangle$ is a pile-shifting shuffle: the piles between the bars
are rotated by a secret, uniformly random amount. Labels name the commitments that the cards come
from. Face-up cards show one possible run.";

pub(crate) fn write_tikz(
    protocol: &Protocol,
    introduction: Option<&str>,
    range: StepRange,
    out: &mut dyn Write,
) -> Result<()> {
    let drawn = range.within(protocol.main.steps())?;
    LIMIT.check(0, protocol.deck.total())?;
    LIMIT.check(drawn.len() as u64, 0).map_err(|refusal| {
        Error::limit(format!("{refusal}; choose fewer, as with --steps 1..{}", LIMIT.steps))
    })?;
    if drawn.end > REACH {
        return Err(Error::limit(format!("the limit for TikZ is the first {REACH} steps")));
    }
    let story = Story::until(protocol, drawn.end);
    let turned = turned_faces(protocol, drawn.end)?;
    let whole = drawn.len() as u64 == protocol.main.steps();

    let (title, notes) = story.title();
    write!(out, "{}", include_str!("preamble.tex"))?;
    writeln!(out, "{{\\Large\\bfseries {}\\par}}\n", paragraph(&title))?;
    for note in notes.into_iter().chain(introduction).filter(|_| whole) {
        writeln!(out, "{}\n", paragraph(note))?;
    }
    let cards = counted(protocol.deck.total(), "card");
    writeln!(out, "{cards} and {}.\n{KEY}\n", counted(protocol.main.shuffles(), "shuffle"))?;
    if whole {
        section(out, &story.values())?;
        writeln!(out, r"\section*{{Steps}}")?;
    }
    let mut table = Table {
        lies: vec![Lie::Empty; story.places],
        suits: vec![Suit::Heart; story.places],
        names: vec![None; story.places],
    };
    let mut heading = None;
    let mut results = result_slots(protocol).peekable();
    for (frame, faces) in story.frames.iter().zip(&turned) {
        heading = frame.heading.or(heading);
        if frame.number <= drawn.start {
            table.step(&story, frame, faces, &mut io::sink())?;
        } else {
            if let Some(heading) = heading.take() {
                writeln!(out, "\\subsection*{{{}}}", paragraph(heading))?;
            }
            writeln!(out, "\\Step{{{}}}{{{}}}%", frame.number, paragraph(&story.sentence(frame)))?;
            table.step(&story, frame, faces, out)?;
            writeln!(out)?;
        }
        while let Some((_, slot)) = results.next_if(|result| result.0 == frame.number as u64) {
            table.names[slot as usize] = Some(format!("from step {}", frame.number));
        }
    }
    story.answers(drawn).iter().filter(|_| whole).try_for_each(|answers| section(out, answers))?;
    Ok(writeln!(out, r"\end{{document}}")?)
}

/// The slots of each operation's results, with the step at which it ends.
fn result_slots(protocol: &Protocol) -> impl Iterator<Item = (u64, Slot)> {
    let mut done = 0;
    protocol.main.instructions().flat_map(move |instruction| {
        let Instruction::Call { gadget, slots } = instruction else {
            done += 1;
            return Vec::new();
        };
        done += gadget.body.steps();
        let own = gadget.results.iter().flat_map(|result| &result.slots);
        own.map(|&slot| (done, slots[slot as usize])).collect()
    })
}

/// For each of the first steps of one fixed run, the suits that its slots hold after it.
fn turned_faces(protocol: &Protocol, steps: usize) -> Result<Vec<Vec<Suit>>> {
    let mut faces = Vec::new();
    let played = protocol.run_observed(&vec![1; protocol.inputs.len()], Some(1), |moment| {
        let cards = moment.step.slots.iter().filter_map(|&slot| moment.table[slot as usize]);
        faces.push(cards.map(|card| card.suit).collect());
        if faces.len() < steps { Ok(()) } else { Err(Error::limit("far enough")) }
    });
    if faces.len() < steps { played.map(|_| faces) } else { Ok(faces) }
}

/// Escaped, and in short lines, since TeX reads a line into a buffer of fixed size.
fn paragraph(text: &str) -> String {
    let lines = text.split_whitespace().chunks(12);
    lines.into_iter().map(|mut words| escape::latex(&words.join(" "))).join("\n")
}

fn section(out: &mut dyn Write, section: &Section) -> io::Result<()> {
    if !section.blocks.is_empty() {
        writeln!(out, "\\section*{{{}}}", section.heading)?;
    }
    let line = |row: &Vec<String>| row.iter().map(|cell| escape::latex(cell)).join(" & ") + r" \\";
    section.blocks.iter().try_for_each(|block| match block {
        Block::Paragraph(text) => writeln!(out, "{}\n", paragraph(text)),
        Block::Technique(name, text) => writeln!(out, "\\textbf{{{name}.}} {}\n", paragraph(text)),
        Block::Table(rows) => rows[1..].chunks(TABLE_LINES).try_for_each(|part| {
            writeln!(out, r"\begin{{tabular}}{{{}}}", "l".repeat(rows[0].len()))?;
            writeln!(out, "{} \\hline\n{}", line(&rows[0]), part.iter().map(line).format("\n"))?;
            writeln!(out, "\\end{{tabular}}\n")
        }),
    })
}

struct Table {
    lies: Vec<Lie>,
    suits: Vec<Suit>,
    /// The commitment that each card belongs to, until a shuffle takes it apart.
    names: Vec<Option<String>>,
}

impl Table {
    /// Plays a step and draws it. `faces` are the suits in its slots afterwards.
    fn step(
        &mut self,
        story: &Story<'_>,
        frame: &Frame<'_>,
        faces: &[Suit],
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let slots = frame.slots.as_slice();
        let matrix = story.scene_of(frame).map(|scene| &scene.matrix);
        if matches!(frame.action, Move::Turn | Move::Align(_) | Move::Free | Move::Discard) {
            self.draw(out, matrix, slots)?;
        }
        frame.apply(&mut self.lies);
        slots.iter().zip(faces).for_each(|(&slot, &suit)| self.suits[slot as usize] = suit);
        match (&frame.action, matrix) {
            (Move::Input(at), _) => {
                self.commitment(out, story, &story.protocol.inputs[*at], slots)?
            }
            (Move::Output(at), _) => {
                self.commitment(out, story, &story.protocol.outputs[*at], slots)?
            }
            (Move::Place(_), _) => {
                picture::row(out, slots, None, |slot| Some(Some(self.suits[slot as usize])))?;
                writeln!(out, r"\Then")?;
                self.draw(out, None, slots)?;
            }
            (Move::Shift(lines), Some(matrix)) => {
                let name = |slot: Slot| self.names[slot as usize].as_deref();
                picture::matrix(out, matrix, Some(*lines), name, |slot| self.face(slot))?;
            }
            (Move::Result(_), _) => self.draw(out, None, slots)?,
            (Move::Discard, _) | (Move::Free, None) => writeln!(out, r"\Then free pile")?,
            _ => {
                writeln!(out, r"\Then")?;
                self.draw(out, matrix, slots)?;
            }
        }
        if !matches!(frame.action, Move::Input(_) | Move::Output(_)) {
            slots.iter().for_each(|&slot| self.names[slot as usize] = None);
        }
        Ok(())
    }

    fn face(&self, slot: Slot) -> Face {
        match self.lies[slot as usize] {
            Lie::Empty => None,
            Lie::FaceDown => Some(None),
            Lie::FaceUp => Some(Some(self.suits[slot as usize])),
        }
    }

    fn draw(&self, out: &mut dyn Write, matrix: Option<&Matrix>, slots: &[Slot]) -> io::Result<()> {
        match matrix {
            Some(matrix) => picture::matrix(out, matrix, None, |_| None, |slot| self.face(slot)),
            None => picture::row(out, slots, None, |slot| self.face(slot)),
        }
    }

    /// Names and draws each row of a commitment.
    fn commitment(
        &mut self,
        out: &mut dyn Write,
        story: &Story<'_>,
        port: &Port,
        mut slots: &[Slot],
    ) -> io::Result<()> {
        let form = story.form(port);
        for (size, row_name) in form.rows().iter().zip(row_names(&form)) {
            let own;
            (own, slots) = slots.split_at(size.get() as usize);
            let name = format!("{} {row_name}", port.name).trim_end().to_owned();
            picture::row(out, own, Some(&name), |slot| self.face(slot))?;
            writeln!(out, r"\quad")?;
            own.iter().for_each(|&slot| self.names[slot as usize] = Some(name.clone()));
        }
        Ok(())
    }
}
