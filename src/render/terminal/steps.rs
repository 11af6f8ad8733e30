//! Numbered instructions for people with a deck.

use std::io::Write;

use super::Ink;
use super::page::{Glyph, Page};
use crate::error::Result;
use crate::protocol::{Action, SlotState};
use crate::render::story::{Block, Board, Story};
use crate::render::{Lesson, Limit, staged};

const KEY: &str = "In the drawings, 7[?] is a face-down card at number 7, 7[*] is a face-up card, \
    and a dot is a position without a card.";

pub(crate) fn write_steps(lesson: Lesson<'_>, ink: Ink, out: impl Write) -> Result<()> {
    let protocol = staged(lesson.protocol)?;
    let story = Story::new(&protocol, lesson.deck, Limit::TEXT)?;
    let mut page = Page::new(out, ink, story.frames.len(), story.places);
    page.title(&story)?;
    story
        .preface(&lesson.timing(Limit::TEXT))
        .iter()
        .try_for_each(|section| page.section(section))?;
    page.line("")?;
    page.heading("Steps", '=')?;
    let mut explanations = story.explanations();
    if let Some(scene) = story.scenes.first() {
        explanations[scene.frames.start].insert(0, Block::Paragraph(KEY.to_owned()));
    }
    let mut board = Board::new(&story);
    let mut frames = story.frames.iter();
    while let Some(frame) = frames.next() {
        if let Some(table) = story.arm_table(frame) {
            page.step(frame, &table.sentence)?;
            table.cases.iter().try_for_each(|case| page.more(case))?;
            frames.nth(table.frames - 1);
            continue;
        }
        let matrix = story.matrix_of(frame);
        board.enter(frame);
        let draw = |page: &mut Page<_>, board: &Board<'_>| {
            matrix
                .map_or(Ok(()), |matrix| page.matrix(matrix, |slot| glyph(board.spot(slot).state)))
        };
        if let Some(arrangement) = story.arrangement(frame) {
            page.step(frame, &arrangement)?;
            draw(&mut page, &board)?;
            page.more(&story.sentence(frame))?;
        } else {
            page.step(frame, &story.sentence(frame))?;
        }
        page.aside(&explanations[frame.number - 1])?;
        board.advance(frame);
        if let Some(clearing) = story.clearing(frame) {
            page.more(clearing)?;
            draw(&mut page, &board)?;
        } else if frame.action == Action::Turn {
            draw(&mut page, &board)?;
        }
    }
    Ok(story.ending().iter().try_for_each(|section| page.section(section))?)
}

fn glyph(state: SlotState) -> Glyph {
    match state {
        SlotState::Empty => Glyph::Empty,
        SlotState::FaceDown | SlotState::Committed => Glyph::Back,
        SlotState::FaceUp => Glyph::Turned,
    }
}
