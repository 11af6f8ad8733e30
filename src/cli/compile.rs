//! `polycard compile`.

use std::borrow::Cow;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::options::CompileFlags;
use super::progress::{self, Progress};
use super::report::Report;
use super::source::{Source, SourceArgs};
use super::{Outcome, output};
use crate::circuit::Circuit;
use crate::compile::{Compiled, DeckKind, compile, compile_within};
use crate::error::{Error, Result};
use crate::ledger::pack;
use crate::protocol::{Claim, Protocol};
use crate::render::{self, Ink, Lesson, Limit, StepRange};
use crate::ring::Modulus;
use crate::verify::measure_fully;

/// Pictures and documents: whoever names such a file does not expect `.cards` text in it.
const FOREIGN_EXTENSIONS: [&str; 24] = [
    "avif", "bmp", "doc", "docx", "dvi", "eps", "epub", "gif", "heic", "jpeg", "jpg", "odp", "odt",
    "pdf", "png", "ppt", "pptx", "ps", "rtf", "svg", "svgz", "tif", "tiff", "webp",
];

/// The most bytes of `claim` lines in a file of routines.
const LONGEST_CLAIMS: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// The protocol's own text, which run and verify read
    Cards,
    /// Instructions for people with a deck (.txt, .steps)
    Steps,
    /// A page that plays the protocol, offline (.html, .htm)
    Html,
    /// A LaTeX handout that draws and explains each step (.tex, .tikz)
    Tikz,
    /// A cropped TikZ figure with no prose, for a paper
    Figure,
    /// An SVG sheet of the protocol's cards, to print on A4 or Letter and cut out
    Cutouts,
    /// The circuit and its order of play, for Graphviz (.dot, .gv)
    Dot,
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  polycard compile -e 'a*b' -n 6 --format steps
  polycard compile -e 'a*b' -n 6 -o lesson.html
  polycard compile -e 'a+b' -n 2^16 --routines -o sum.cards
  polycard compile -e 'a*b' -n 2 --deck ordinary --format steps
  polycard compile -e 'a*b' -n 6 --format figure -o figure.tex")]
pub(super) struct Args {
    #[command(flatten)]
    source: SourceArgs,
    /// The n of Z/nZ, from 2 to 2^64 [default: the circuit's own]
    #[arg(short = 'n', long, value_name = "N")]
    modulus: Option<Modulus>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// What to write [default: by FILE's extension, else cards]
    #[arg(long)]
    format: Option<Format>,
    /// With tikz or figure, draw only these steps, such as 7..12
    #[arg(long, value_name = "RANGE")]
    steps: Option<StepRange>,
    /// With steps, write C and H for the suits, and use ASCII alone
    #[arg(long)]
    ascii: bool,
    /// With cards, write version 3, with each gadget once as a routine
    #[arg(long, conflicts_with = "flat")]
    routines: bool,
    /// With cards, write version 1 or 2, or say why that cannot be done
    #[arg(long)]
    flat: bool,
    /// Print the cost as JSON; the protocol is then written only with -o
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: CompileFlags,
}

pub(super) fn execute(args: &Args) -> Result<Outcome> {
    args.check()?;
    args.flags.warn();
    let source = args.source.read()?;
    let _progress = Progress::spinner("compiling");
    match &source {
        Source::Protocol(protocol) => {
            args.flags.check_for_file(protocol, args.modulus)?;
            let protocol = &*if args.flat { protocol.flat()? } else { Cow::Borrowed(&**protocol) };
            let deck = args.flags.options().deck;
            if let Some(limit) = args.limit() {
                limit.check(protocol.main.steps(), protocol.deck.total())?;
            }
            if deck == DeckKind::Ordinary {
                pack::check(protocol)?;
            }
            let measure = measure_fully(protocol)?;
            if args.writes_protocol() {
                render::check_playable(protocol, measure.cost)?;
            }
            let outcome = args.write(
                protocol,
                None,
                &Report::of_measured(protocol, measure).with_deck(deck),
            )?;
            if args.writes_protocol() && args.format() != Format::Cards {
                output::warn(
                    "this protocol has not been verified; give its file to `polycard verify` to \
                     check that it is correct and private",
                );
            }
            Ok(outcome)
        }
        Source::Circuit(_) => {
            let circuit = source.circuit(args.modulus)?;
            let compiled = args.compile(&circuit)?;
            let (protocol, report) = (compiled.protocol(), Report::of_compiled(&compiled));
            let claimed = args.routines.then(|| for_routines(protocol, &circuit));
            args.write(claimed.as_ref().unwrap_or(protocol), Some(&compiled), &report)
        }
    }
}

/// The compiler states no claims where version 1 can say the steps, but a file of routines is to
/// be proved from its own text. Captions would be most of a large one, and only serve to show it.
fn for_routines(protocol: &Protocol, circuit: &Circuit) -> Protocol {
    let formulas = circuit.claims(LONGEST_CLAIMS).unwrap_or_else(|| {
        output::warn(
            "the file has no `claim` lines, since the circuit's formulas are too long or its names \
             do not fit them; to verify its answers, give the circuit to --against",
        );
        Vec::new()
    });
    let claims = circuit.outputs().iter().cloned().zip(formulas);
    let claims = claims.map(|(name, expression)| Claim { line: 0, name, expression });
    let mut protocol = Protocol { claims: claims.collect(), ..protocol.clone() };
    if protocol.main.steps() > Limit::TEXT.steps {
        protocol.captions.clear();
    }
    protocol
}

impl Args {
    fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| *path != Path::new("-"))
    }

    fn writes_protocol(&self) -> bool {
        !self.json || self.file().is_some()
    }

    /// In lower case.
    fn extension(&self) -> Option<String> {
        Some(self.file()?.extension()?.to_str()?.to_ascii_lowercase())
    }

    fn format(&self) -> Format {
        self.format.unwrap_or(match self.extension().as_deref() {
            Some("txt" | "steps") => Format::Steps,
            Some("html" | "htm") => Format::Html,
            Some("tex" | "tikz") => Format::Tikz,
            Some("dot" | "gv") => Format::Dot,
            _ => Format::Cards,
        })
    }

    /// Before any work, warns of a file name that would mislead, and refuses flags that would be
    /// ignored.
    fn check(&self) -> Result<()> {
        if let Some(end) = self.extension().filter(|_| self.format.is_none())
            && FOREIGN_EXTENSIONS.contains(&end.as_str())
        {
            output::warn(&format!(
                "this .{end} file gets .cards text; for a picture, write .tex for pdflatex, .html \
                 for a browser or .dot for Graphviz, or choose --format cutouts for an SVG of the cards"
            ));
        }
        let shaping = [
            (self.format.is_some(), "--format"),
            (self.steps.is_some(), "--steps"),
            (self.ascii, "--ascii"),
            (self.routines, "--routines"),
        ];
        for (is_given, option) in shaping {
            let reason = "--json writes the protocol only with -o";
            output::warn_if_idle(is_given && self.json && self.output.is_none(), option, reason);
        }
        let is_ordinary = self.flags.options().deck == DeckKind::Ordinary;
        let clashes = [
            (
                self.steps.is_some() && !matches!(self.format(), Format::Tikz | Format::Figure),
                "--steps needs --format tikz or --format figure",
            ),
            (
                is_ordinary && self.format() == Format::Cutouts,
                "an ordinary pack needs no cutouts; leave out --deck ordinary",
            ),
            (
                is_ordinary && self.format() == Format::Tikz,
                "the handout draws clubs and hearts; for an ordinary pack, choose steps or html",
            ),
            (self.ascii && self.format() != Format::Steps, "--ascii needs --format steps"),
            (self.routines && self.format() != Format::Cards, "--routines needs --format cards"),
            (self.flat && self.format() != Format::Cards, "--flat needs --format cards"),
            (
                self.json && self.output.is_some() && self.file().is_none(),
                "--json and -o - would both write to standard output",
            ),
        ];
        clashes.into_iter().find(|clash| clash.0).map_or(Ok(()), |clash| Err(Error::input(clash.1)))
    }

    /// The most that the protocol may have, if it is to be drawn.
    fn limit(&self) -> Option<Limit> {
        match self.format() {
            _ if !self.writes_protocol() => None,
            Format::Cards | Format::Dot => None,
            Format::Steps => Some(Limit::TEXT),
            Format::Html => Some(Limit::PAGE),
            Format::Cutouts => Some(Limit::CUTOUTS),
            Format::Tikz | Format::Figure => {
                let limit = if self.format() == Format::Tikz { Limit::TIKZ } else { Limit::FIGURE };
                Some(if self.steps.is_some() { limit.with_any_steps() } else { limit })
            }
        }
    }

    /// Gives up as soon as the protocol is sure to be too large to draw.
    fn compile(&self, circuit: &Circuit) -> Result<Compiled> {
        let options = self.flags.options();
        if self.writes_protocol() && self.format() == Format::Dot {
            render::check_graph(circuit)?;
        }
        let Some(limit) = self.limit() else { return compile(circuit, &options) };
        limit.check_circuit(circuit, options.lay)?;
        compile_within(circuit, &options, limit.steps).map_err(|refusal| limit.explain(refusal))
    }

    fn write(
        &self,
        protocol: &Protocol,
        compiled: Option<&Compiled>,
        report: &Report<'_>,
    ) -> Result<Outcome> {
        let ink = match self.file() {
            Some(_) => Ink { ascii: self.ascii, colour: false },
            None => Ink::for_stdout(self.ascii),
        };
        let lesson = Lesson { protocol, compiled, deck: self.flags.options().deck };
        let range = self.steps.unwrap_or_default();
        if self.writes_protocol() {
            output::write_to(self.file(), |out| match (self.format(), compiled) {
                (Format::Cards, _) => {
                    match self.routines {
                        true => protocol.write_routines(&mut *out)?,
                        false => protocol.write_cards(&mut *out)?,
                    }
                    render::write_caution(protocol, lesson.deck, out)
                }
                (Format::Steps, _) => render::write_steps(lesson, ink, out),
                (Format::Html, _) => render::write_html(lesson, out),
                (Format::Tikz, _) => render::write_tikz(lesson, range, out),
                (Format::Figure, _) => render::write_figure(lesson, range, out),
                (Format::Cutouts, _) => render::write_cutouts(protocol, out),
                (Format::Dot, Some(compiled)) => render::write_dot(compiled, out),
                (Format::Dot, None) => Err(Error::input(
                    "dot draws a circuit, and a .cards file holds only steps; give the circuit \
                     itself, or choose steps, html or tikz",
                )),
            })?;
        }
        progress::clear();
        if self.json {
            output::write_to(None, |out| Ok(writeln!(out, "{}", Value::from(report.json()))?))?;
        } else {
            write!(std::io::stderr(), "{report}")?;
        }
        Ok(Outcome::Done)
    }
}
