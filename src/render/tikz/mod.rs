//! LaTeX documents: a handout that draws and explains each step, and a bare figure for a paper.

mod figure;
mod lines;
mod picture;
mod range;
mod route;
mod sketch;
mod steps;

use std::io::{self, Write};

use itertools::Itertools;

pub(crate) use figure::write_figure;
pub(crate) use range::StepRange;
use steps::Drawer;

use super::story::{Block, Sample, Section, Story, headline, sample_inputs};
use super::{Lesson, Limit, caution, escape, staged};
use crate::error::Result;
use crate::words::counted;

/// The lines of a `tabular`, which cannot break across pages.
const TABLE_LINES: usize = 40;

const KEY: &str = r"A card with a question mark is face down, and the small number under a card is
its place. $\langle\,\cdot\mid\cdot\,\rangle$ is a pile-shifting shuffle: the piles between the bars
are rotated by a secret, uniformly random amount. Face-up cards show one possible run.

Where the steps tell which commitment a card belongs to, it is named above the card. A number on the
card is the value for which that card is the $\clubsuit$. A name in round brackets says only where a
card came from before it was shuffled. Helper cards, and cards that a shuffle has mixed with others,
have no name.";

pub(crate) fn write_tikz(lesson: Lesson<'_>, range: StepRange, out: &mut dyn Write) -> Result<()> {
    let protocol = &*staged(lesson.protocol)?;
    let drawn = range.to_draw(protocol, Limit::TIKZ)?;
    let story = Story::until(protocol, lesson.deck, drawn.end);
    if let Some(frame) = story.first_jump() {
        return Err(frame.too_branched("the handout draws one line of steps"));
    }
    let sample = Sample::play(protocol, &sample_inputs(protocol), drawn.clone(), 1)?;
    let sample = sample.accepted()?;
    let whole = drawn.len() as u64 == protocol.main.steps();

    let (title, notes) = headline(story.protocol);
    write!(out, "{}", include_str!("preamble.tex"))?;
    writeln!(out, "{{\\Large\\bfseries {}\\par}}\n", paragraph(&title))?;
    for note in notes.into_iter().filter(|_| whole) {
        writeln!(out, "{}\n", paragraph(note))?;
    }
    let cards = counted(protocol.deck.total(), "card");
    writeln!(out, "{cards} and {}.\n{KEY}\n", counted(protocol.main.shuffles(), "shuffle"))?;
    if whole {
        section(out, &story.values())?;
        writeln!(out, r"\section*{{Steps}}")?;
    }
    let mut drawer = Drawer::new(&story, sample);
    let mut heading = None;
    for frame in &story.frames[..drawn.end] {
        heading = frame.heading.or(heading);
        if frame.number <= drawn.start {
            drawer.skip(frame);
            continue;
        }
        if let Some(heading) = heading.take() {
            writeln!(out, "\\subsection*{{{}}}", paragraph(heading))?;
        }
        writeln!(out, "\\Step{{{}}}{{{}}}%", frame.number, paragraph(&story.sentence(frame)))?;
        drawer.step(frame, out)?;
        writeln!(out)?;
    }
    if whole {
        story.answers(drawn).iter().try_for_each(|answers| section(out, answers))?;
    } else if let Some(caution) = caution(protocol, lesson.deck)
        && drawn.end as u64 == protocol.main.steps()
    {
        writeln!(out, "{caution}\n")?;
    }
    Ok(writeln!(out, r"\end{{document}}")?)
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
    let before_table = |at: usize| matches!(section.blocks.get(at + 1), Some(Block::Table(_)));
    section.blocks.iter().enumerate().try_for_each(|(at, block)| match block {
        Block::Paragraph(text) if before_table(at) => {
            writeln!(out, "\\Lead{{{}}}", paragraph(text))
        }
        Block::Paragraph(text) => writeln!(out, "{}\n", paragraph(text)),
        Block::Caution(text) => writeln!(out, "{text}\n"),
        Block::Technique(name, text) => writeln!(out, "\\textbf{{{name}.}} {}\n", paragraph(text)),
        Block::Table(rows) => rows[1..].chunks(TABLE_LINES).try_for_each(|part| {
            writeln!(out, r"\begin{{tabular}}{{{}}}", "l".repeat(rows[0].len()))?;
            writeln!(out, "{} \\hline\n{}", line(&rows[0]), part.iter().map(line).format("\n"))?;
            writeln!(out, "\\end{{tabular}}\n")
        }),
    })
}
