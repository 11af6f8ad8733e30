//! One self-contained page that plays the protocol.
//!
//! The instructions are ordinary markup, so they print and need no script. The player gets the
//! steps as JSON and holds the cards itself.

mod data;
mod speech;

use std::io::Write;

use itertools::Itertools;
use minijinja::{Environment, Value, context};

use super::story::{Block, Board, Frame, Matrix, Section, Story, headline};
use super::{Lesson, Limit, escape, staged};
use crate::error::Result;
use crate::protocol::{Action, Slot, SlotState};
use crate::words::counted;

const SCRIPT: &str = concat!(
    include_str!("cards.js"),
    include_str!("run.js"),
    include_str!("layout.js"),
    include_str!("felt.js"),
    include_str!("motion.js"),
    include_str!("inputs.js"),
    include_str!("chart.js"),
    include_str!("tally.js"),
    include_str!("player.js"),
);

pub(crate) fn write_html(lesson: Lesson<'_>, out: &mut dyn Write) -> Result<()> {
    let protocol = staged(lesson.protocol)?;
    let story = Story::new(&protocol, lesson.deck, Limit::PAGE)?;
    let (title, notes) = headline(story.protocol);
    // Without `<`, no name can close the script element or open a comment in it.
    let data = data::player_data(&story).to_string().replace('<', "\\u003c");
    let cards = match story.faces.is_ordinary() {
        true => "One ordinary pack".to_owned(),
        false => counted(lesson.protocol.deck.total(), "card"),
    };
    let timing = lesson.timing(Limit::PAGE);
    let time = format!("With real cards, playing it takes {}.", timing.time);
    let arithmetic = lesson.protocol.modulus.map(|n| format!(" Arithmetic is mod {n}."));
    let page = context! {
        title => escape::plain(&title),
        notes => notes.into_iter().map(escape::plain).collect::<Value>(),
        time,
        cost => format!("{cards}.{}", arithmetic.unwrap_or_default()),
        preface => story.preface(&timing).iter().map(section).collect::<Value>(),
        steps => listed_steps(&story),
        ending => story.ending().iter().map(section).collect::<Value>(),
        style => Value::from_safe_string(include_str!("page.css").into()),
        script => Value::from_safe_string(SCRIPT.into()),
        data => Value::from_safe_string(data),
    };
    // The name's extension turns escaping on.
    let html = Environment::new().render_named_str("page.html", include_str!("page.html"), page);
    Ok(writeln!(out, "{}", html.map_err(std::io::Error::other)?)?)
}

fn texts(texts: &[String]) -> Value {
    texts.iter().map(|text| escape::plain(text)).collect()
}

fn section(section: &Section) -> Value {
    context! { heading => section.heading, blocks => blocks(&section.blocks) }
}

fn blocks(blocks: &[Block]) -> Value {
    let block = |block: &Block| match block {
        Block::Paragraph(text) => context! { text => escape::plain(text) },
        Block::Caution(text) => context! { text => *text, caution => true },
        Block::Technique(name, text) => context! { name => *name, text => *text },
        Block::Table(rows) => {
            context! { rows => rows.iter().map(|row| texts(row)).collect::<Value>() }
        }
    };
    blocks.iter().map(block).collect()
}

fn listed_steps(story: &Story<'_>) -> Value {
    let mut board = Board::new(story);
    let (mut tabled, explanations) = (0, story.explanations());
    let listed = |frame: &Frame<'_>| {
        if frame.number <= tabled {
            return None;
        } else if let Some(table) = story.arm_table(frame) {
            tabled = frame.number + table.frames;
            let (heading, cases) = (frame.heading.map(escape::plain), texts(&table.cases));
            return Some(
                context! { number => frame.number, sentence => table.sentence, heading, cases },
            );
        }
        let matrix = story.matrix_of(frame);
        board.enter(frame);
        let arrangement = story.arrangement(frame);
        let before = matrix.filter(|_| arrangement.is_some()).map(|matrix| drawing(matrix, &board));
        board.advance(frame);
        let clearing = story.clearing(frame);
        let changed = clearing.is_some() || frame.action == Action::Turn;
        Some(context! {
            number => frame.number,
            heading => frame.heading.map(escape::plain),
            sentence => escape::plain(&story.sentence(frame)),
            after => matrix.filter(|_| changed).map(|matrix| drawing(matrix, &board)),
            explanation => blocks(&explanations[frame.number - 1]),
            arrangement, before, clearing,
        })
    };
    story.frames.iter().filter_map(listed).collect()
}

/// A matrix as table rows. They hold no user's text, and can be too many for the template.
fn drawing(matrix: &Matrix, board: &Board<'_>) -> Value {
    let cell = |slot: &Option<Slot>| match slot.map(|slot| (slot, board.spot(slot).state)) {
        Some((slot, SlotState::FaceDown)) => format!("<td class=down>{slot}"),
        Some((slot, SlotState::FaceUp)) => format!("<td class=up>{slot}"),
        _ => "<td>".to_owned(),
    };
    let columns = (1..=matrix.columns()).map(|column| format!("<th>{column}"));
    let rows = (1..).zip(&matrix.rows);
    let rows = rows.map(|(at, row)| format!("<tr><th>row {at}{}", row.iter().map(cell).format("")));
    Value::from_safe_string(format!("<tr><th>column{}{}", columns.format(""), rows.format("")))
}
