//! Protocols, written out for people.

use std::io::Write;

use crate::compile::{Compiled, DeckKind};
use crate::error::{Error, Result};
use crate::protocol::Protocol;
use crate::render::{self, Ink, Lesson, StepRange};
use crate::verify::measure;

/// A way to show a protocol. `docs/internals/rendering.md` describes each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Instructions for people with a deck, as plain text.
    Steps,
    /// A page that plays the protocol, offline.
    Html,
    /// A LaTeX handout that draws and explains each step.
    Tikz,
    /// A cropped TikZ figure with no prose.
    Figure,
    /// An SVG sheet of the protocol's cards, to print and cut out.
    Cutouts,
    /// The circuit and its order of play, for Graphviz. Only [`Compiled::render`] has a circuit.
    Dot,
    /// The `.cards` file, which ends with any caution about the cards that stay face down.
    Cards,
}

impl Compiled {
    /// Shows the protocol, for the deck that it was compiled for.
    ///
    /// # Errors
    /// When it is too large for the format, or `out` fails.
    pub fn render(&self, format: Format, out: impl Write) -> Result<()> {
        write(self.protocol(), Some(self), format, out)
    }
}

impl Protocol {
    /// The title of its instructions: the first sentence of its author's opening comment, or else
    /// what it computes.
    pub fn title(&self) -> String {
        render::headline(self).0
    }

    /// Shows the protocol, for clubs and hearts. This does not verify it.
    ///
    /// # Errors
    /// When it is too large for the format or goes wrong in a trial run, or `out` fails.
    pub fn render(&self, format: Format, out: impl Write) -> Result<()> {
        render::check_playable(self, measure(self)?)?;
        write(self, None, format, out)
    }
}

fn write(
    protocol: &Protocol,
    compiled: Option<&Compiled>,
    format: Format,
    mut out: impl Write,
) -> Result<()> {
    let deck = compiled.map_or(DeckKind::TwoSuits, |compiled| compiled.options.deck);
    let lesson = Lesson { protocol, compiled, deck };
    match format {
        Format::Tikz | Format::Cutouts if deck == DeckKind::Ordinary => {
            Err(Error::input("this format draws clubs and hearts, and not an ordinary pack"))
        }
        Format::Steps => render::write_steps(lesson, Ink::default(), &mut out),
        Format::Html => render::write_html(lesson, &mut out),
        Format::Tikz => render::write_tikz(lesson, StepRange::default(), &mut out),
        Format::Figure => render::write_figure(lesson, StepRange::default(), &mut out),
        Format::Cutouts => render::write_cutouts(protocol, &mut out),
        Format::Cards => {
            protocol.write_cards(&mut out)?;
            render::write_caution(protocol, deck, &mut out)
        }
        Format::Dot => {
            let cause = "Graphviz draws a circuit, and a protocol holds only steps";
            render::write_dot(compiled.ok_or_else(|| Error::input(cause))?, &mut out)
        }
    }?;
    Ok(out.flush()?)
}
