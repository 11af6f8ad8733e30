//! One run, step by step, with the cards that the simulator holds.

use std::io::{self, Write};

use itertools::Itertools;

use super::Ink;
use super::page::{Glyph, Page};
use crate::compile::DeckKind;
use crate::error::{Error, Result};
use crate::protocol::{Action, Deck, Protocol, Slot, Suit, Table};
use crate::render::story::{Frame, Story};
use crate::render::{Limit, caution, staged};
use crate::simulate::Run;
use crate::words::{counted, stated};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TraceStyle {
    /// Show the faces of face-down cards, which the players cannot see.
    pub see_through: bool,
    pub ascii: bool,
}

/// Plays a run and prints it, in colour if standard output takes that.
///
/// # Errors
/// When the protocol or the run is too long to draw, or the run goes wrong.
pub(crate) fn write_trace(
    protocol: &Protocol,
    deck: DeckKind,
    inputs: &[u64],
    seed: Option<u64>,
    style: TraceStyle,
    out: impl Write,
) -> Result<Run> {
    let protocol = &*staged(protocol)?;
    let story = Story::new(protocol, deck, Limit::TEXT)?;
    let page = Page::new(out, Ink::for_stdout(style.ascii), story.frames.len(), story.places);
    let mut trace = Trace { story: &story, page, see_through: style.see_through };
    trace.begin()?;
    let (mut table, mut played, mut outputs) = (Table::empty(protocol.main.width()), 0, Vec::new());
    let run = protocol.run_observed(inputs, seed, |moment| {
        if played as u64 == Limit::TEXT.steps {
            return Err(Error::limit(format!(
                "the run has not stopped after {played} steps, which is the limit for a trace"
            )));
        }
        // A protocol with labels calls no gadget, so its instructions are its steps.
        let frame =
            &story.frames[if protocol.labels.is_empty() { played } else { moment.position }];
        played += 1;
        trace.step(frame, &table, moment.table)?;
        table.clone_from(moment.table);
        outputs.extend(matches!(moment.step.action, Action::Output(..)).then_some(frame));
        Ok(())
    })?;
    trace.end(if protocol.rejects(&run.values) { &[] } else { &outputs }, &table)?;
    Ok(run)
}

struct Trace<'a, W> {
    story: &'a Story<'a>,
    page: Page<W>,
    see_through: bool,
}

impl<W: Write> Trace<'_, W> {
    fn begin(&mut self) -> io::Result<()> {
        self.page.title(self.story)?;
        self.page.line("")?;
        let back = if self.see_through { "7(♣), seen through its back," } else { "7[?]" };
        let deck = match self.story.faces.is_ordinary() {
            true => "one ordinary pack, with ♣ for any black card and ♥ for any red one".to_owned(),
            false => self.story.faces.counts(&self.story.protocol.deck),
        };
        let key = format!("The deck is {deck}. At number 7, 7[♣] is face up and {back} face down.");
        self.page.wrapped("", &key)
    }

    fn step(&mut self, frame: &Frame<'_>, before: &Table, after: &Table) -> io::Result<()> {
        let Self { story, page, see_through } = self;
        let glyph = |table: &Table, slot: Slot| match table.cards()[slot as usize] {
            None => Glyph::Empty,
            Some(card) if card.face_up => Glyph::Face(card.suit),
            Some(card) if *see_through => Glyph::Through(card.suit),
            Some(_) => Glyph::Back,
        };
        let matrix = story.matrix_of(frame);
        let sentence = story.sentence(frame) + &remark(story, frame, before);
        if let Some((arrangement, matrix)) = story.arrangement(frame).zip(matrix) {
            page.step(frame, &arrangement)?;
            page.matrix(matrix, |slot| glyph(before, slot))?;
            page.more(&sentence)?;
        } else {
            page.step(frame, &sentence)?;
        }
        let glyph = |slot| glyph(after, slot);
        match matrix {
            Some(matrix) => {
                story.clearing(frame).map_or(Ok(()), |clearing| page.more(clearing))?;
                page.matrix(matrix, glyph)
            }
            None if frame.slots.is_empty() => Ok(()),
            None if frame.action.answer().is_some() && !frame.action.clears() => {
                page.cards(&frame.slots, glyph)
            }
            None => page.cards(&(0..story.places as Slot).collect_vec(), glyph),
        }
    }

    /// Opens the outputs that the run gave.
    fn end(&mut self, outputs: &[&Frame<'_>], table: &Table) -> io::Result<()> {
        let Self { story, page, .. } = self;
        for frame in outputs {
            let Action::Output(_, encoding) = frame.action else { continue };
            let name = story.port_name(frame.action).unwrap_or_default();
            let value = encoding.decode(&table.faces(&frame.slots).collect_vec());
            page.line("")?;
            let shown = value.map(|value| meaning(story, frame, value));
            page.wrapped(
                "",
                &format!("Turned over, the cards of {name} show {}.", shown.unwrap_or_default()),
            )?;
            page.cards(&frame.slots, |slot| {
                table.faces(&[slot]).next().map_or(Glyph::Empty, Glyph::Face)
            })?;
        }
        if let Some(caution) = caution(story.protocol, story.faces.0) {
            page.line("")?;
            page.wrapped("", caution)?;
        }
        page.line("")
    }
}

/// "3", or "that the winner is Ann".
fn meaning(story: &Story<'_>, frame: &Frame<'_>, value: u64) -> String {
    let name = story.port_name(frame.action).unwrap_or_default();
    let sentence = stated(name, &story.protocol.naming.of_answer(name), value);
    sentence.map_or_else(|| value.to_string(), |sentence| format!("that {sentence}"))
}

/// What everyone learns in a step that the drawing after it does not show.
fn remark(story: &Story<'_>, frame: &Frame<'_>, before: &Table) -> String {
    let faces: Vec<Suit> = before.faces(&frame.slots).collect();
    match frame.action {
        Action::Discard if story.faces.is_ordinary() => String::new(),
        Action::Discard => format!(" Everyone sees {}.", story.faces.counts(&Deck::of(faces))),
        Action::Count(_) => {
            let seen = Deck::of(faces);
            let meaning = meaning(story, frame, seen[Suit::Club]);
            format!(" Everyone sees {}, which means {meaning}.", story.faces.counts(&seen))
        }
        Action::Look(_) => format!(" Everyone sees {}.", story.faces.symbols(&faces)),
        Action::Check(allowed) => format!(
            " Everyone sees {}, {}.",
            story.faces.symbols(&faces),
            if allowed.admits(&faces) { "which passes" } else { "so the proof is rejected" }
        ),
        Action::Sort { piles } => match before.sorted_order(&frame.slots, piles) {
            order if order.is_sorted() => " They are in order already.".to_owned(),
            order => format!(" The new order is {}.", order.iter().map(|at| at + 1).format(", ")),
        },
        Action::Align { piles } => match before.marked_pile(&frame.slots, piles).unwrap_or(0) {
            0 => " The ♣ is there already.".to_owned(),
            moves => format!(" That takes {}.", counted(moves.into(), "move")),
        },
        Action::Result(_, encoding) => {
            format!(
                " {} means {}.",
                story.faces.symbols(&faces),
                encoding
                    .decode(&faces)
                    .map(|value| meaning(story, frame, value))
                    .unwrap_or_default()
            )
        }
        _ => String::new(),
    }
}
