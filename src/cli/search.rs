//! `polycard search`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use clap::ValueEnum;
use clap::builder::PossibleValue;
use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::options::CompileFlags;
use super::progress::{self, Progress};
use super::report::Report;
use super::source::{Source, SourceArgs};
use super::{Outcome, output};
use crate::compile::{DeckKind, Objective};
use crate::discover::{DeckRuling, Finding, SearchLimits, discover};
use crate::error::{Error, Result};
use crate::protocol::{Action, Cost, Protocol};
use crate::render;
use crate::ring::Modulus;
use crate::search::Stop;
use crate::search::game::{Ruling, ShuffleKind};
use crate::verify::Measure;
use crate::words::counted;

#[derive(Clone, Copy)]
struct KindChoice(ShuffleKind);

impl ValueEnum for KindChoice {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self(ShuffleKind::RandomCut), Self(ShuffleKind::PileShift), Self(ShuffleKind::Closed)]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.0.name()).help(match self.0 {
            ShuffleKind::RandomCut => "A cyclic shift of any single cards",
            ShuffleKind::PileShift => "A cyclic shift of any piles of one size",
            ShuffleKind::Closed => "Any shuffle whose permutations form a group",
        }))
    }
}

#[derive(clap::Args)]
#[command(
    after_help = "What it rules out holds only for the class that it names: see docs/search.md.

Examples:
  polycard search -e 'a*b + b*c + a*c' -n 2
  polycard search -e 'a*b' -n 2 --reveal
  polycard search -e 'a*b' -n 6 --scheme crt --max-cards 11
  polycard search -e 'a*b' -n 2 --shuffles pile-shift --loops"
)]
pub(super) struct Args {
    #[command(flatten)]
    source: SourceArgs,
    /// The n of Z/nZ [default: the circuit's own]
    #[arg(short = 'n', long, value_name = "N")]
    modulus: Option<Modulus>,
    /// Write the protocol to this .cards file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The most states to expand [default: a fixed amount of work, at most some minutes]
    #[arg(long, value_name = "N")]
    effort: Option<u64>,
    /// Stop before the states take more than this many MiB
    #[arg(long, value_name = "MIB", default_value_t = SearchLimits::default().memory)]
    memory: u64,
    /// Search only decks with at most N clubs
    #[arg(long, value_name = "N")]
    max_clubs: Option<u64>,
    /// Search all protocols with branches whose shuffles are of this kind [default: search the
    /// cut protocols]
    #[arg(long, value_name = "KIND")]
    shuffles: Option<KindChoice>,
    /// Let the control of a cut also be one heart among clubs
    #[arg(long)]
    heart_controls: bool,
    /// Print the report as JSON; the protocol is then written only with -o
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: CompileFlags,
}

pub(super) fn execute(args: &Args) -> Result<Outcome> {
    let file = args.output.as_deref().filter(|path| *path != Path::new("-"));
    if args.json && args.output.is_some() && file.is_none() {
        return Err(Error::input("--json and -o - would both write to standard output"));
    }
    if file.and_then(Path::extension).is_some_and(|end| !end.eq_ignore_ascii_case("cards")) {
        output::warn(
            "this file gets .cards text; `polycard compile` turns that into other formats",
        );
    }
    let source = args.source.read()?;
    if let Source::Protocol(_) = source {
        return Err(Error::input("search needs a circuit, and a .cards file holds only steps"));
    }
    let circuit = source.circuit(args.modulus)?;
    let limits = SearchLimits {
        effort: args.effort,
        memory: args.memory,
        max_clubs: args.max_clubs,
        shuffles: args.shuffles.map(|choice| choice.0),
        heart_controls: args.heart_controls,
    };

    let seen = Arc::new(AtomicU64::new(0));
    let shown = Arc::clone(&seen);
    let _progress = Progress::bar("states", None, move || shown.load(Ordering::Relaxed));
    let mut note = |states| seen.store(states, Ordering::Relaxed);
    let finding = discover(&circuit, &args.flags.options(), &limits, &mut note)?;
    progress::clear();

    let written = finding.best.as_ref().filter(|_| !args.json || file.is_some());
    if let Some((protocol, _)) = written {
        output::write_to(file, |out| {
            protocol.write_cards(&mut *out)?;
            render::write_caution(protocol, DeckKind::TwoSuits, out)
        })?;
    }
    if args.json {
        output::write_to(None, |out| Ok(writeln!(out, "{}", Value::from(args.json(&finding)))?))?;
    } else if written.is_some() && file.is_none() {
        write!(std::io::stderr(), "{}", args.text(&finding))?;
    } else {
        output::write_to(None, |out| Ok(write!(out, "{}", args.text(&finding))?))?;
    }
    if finding.best.is_none() && finding.stop != Stop::Exhausted {
        let reason = args.reason(&finding);
        return Err(Error::limit(format!("no protocol was found or ruled out: {reason}")));
    }
    Ok(Outcome::Done)
}

impl Args {
    fn class(&self) -> String {
        match (self.shuffles, self.flags.loops) {
            (None, _) if self.heart_controls => "cut protocols with controls of either suit".into(),
            (None, _) => "cut protocols".into(),
            (Some(kind), false) => format!("finite protocols with {} shuffles", kind.0.name()),
            (Some(kind), true) => format!("protocols with loops and {} shuffles", kind.0.name()),
        }
    }

    fn json(&self, finding: &Finding) -> Map<String, Value> {
        let mut object = Map::from_iter([("found".to_owned(), json!(finding.best.is_some()))]);
        object.extend(report(finding).iter().flat_map(Report::json));
        let stopped = match finding.stop {
            Stop::Exhausted => "finished",
            Stop::Skipped if self.shuffles.is_some() => "open",
            Stop::Skipped => "moves",
            Stop::Effort => "effort",
            Stop::Memory => "memory",
        };
        let deck = |deck: &DeckRuling| {
            let (outcome, reason) = self.outcome(deck.ruling);
            let DeckRuling { scheme, clubs, hearts, .. } = deck;
            json!({"scheme": scheme.name(), "clubs": clubs, "hearts": hearts, "outcome": outcome, "reason": reason})
        };
        let outside = finding.outside.as_ref().map(|(protocol, cost)| {
            let (reason, text) = (why_outside(protocol, finding), text_of(protocol));
            json!({"cards": cost.cards(), "shuffles": cost.shuffles, "reason": reason, "protocol": text})
        });
        let own = [
            ("class", json!(self.class())),
            ("schemes", finding.schemes.iter().map(|scheme| scheme.name()).collect()),
            ("ruled_out", json!(finding.ruled_out)),
            ("states", json!(finding.states)),
            ("expanded", json!(finding.expanded)),
            ("stopped", json!(stopped)),
            ("decks", finding.decks.iter().map(deck).collect()),
            ("outside", json!(outside)),
        ];
        object.extend(own.map(|(key, value)| (key.to_owned(), value)));
        object
    }

    fn text(&self, finding: &Finding) -> String {
        let found = match report(finding) {
            Some(report) => format!("{report}verified  correct and private"),
            None => "found     no protocol".to_owned(),
        };
        let schemes = finding.schemes.iter().join(", ");
        let budgets = [(self.flags.max_shuffles, "shuffle"), (self.max_clubs, "club")];
        let budgets = budgets.into_iter().filter_map(|(most, thing)| Some(counted(most?, thing)));
        let budgets = budgets.map(|budget| format!(" and {budget}")).join("");
        let cards = counted(finding.ruled_out, "card");
        let decks = finding.decks.iter().map(|&DeckRuling { scheme, clubs, hearts, ruling }| {
            let (outcome, reason) = self.outcome(ruling);
            let scheme =
                if finding.schemes.len() > 1 { format!(" ({scheme})") } else { String::new() };
            let reason = reason.map_or(String::new(), |reason| format!(": {reason}"));
            let (clubs, hearts) = (counted(clubs, "club"), counted(hearts, "heart"));
            format!("deck      {clubs}, {hearts}{scheme}: {outcome}{reason}\n")
        });
        format!(
            "{found}\n\
             ruled out {} ({schemes}) of at most {cards}{budgets}; other kinds may exist\n\
             {}{}\
             states    {} seen, {} expanded\n\
             stopped   {}\n",
            self.class(),
            finding.outside.iter().map(|outside| outside_text(outside, finding)).join(""),
            decks.format(""),
            finding.states,
            finding.expanded,
            self.reason(finding)
        )
    }

    /// What became of one deck, and why if it is open.
    fn outcome(&self, ruling: Ruling) -> (&'static str, Option<String>) {
        let (stop, is_beyond_proof) = match ruling {
            Ruling::Found => return ("found", None),
            Ruling::RuledOut => return ("ruled out", None),
            Ruling::Open { stop, is_beyond_proof } => (stop, is_beyond_proof),
        };
        let stop = match stop {
            Stop::Exhausted | Stop::Skipped => "no shuffle that the search can follow wins".into(),
            Stop::Effort => "the effort ran out".into(),
            Stop::Memory => format!("the states reached {} MiB", self.memory),
        };
        let proof =
            if is_beyond_proof { ", and no effort could rule it out by this method" } else { "" };
        ("open", Some(stop + proof))
    }

    fn reason(&self, finding: &Finding) -> String {
        let branches = self.shuffles.is_some();
        match finding.stop {
            Stop::Exhausted if finding.best.is_none() => "at the end".to_owned(),
            Stop::Exhausted if branches => {
                "at the end: no such protocol has fewer cards; one may have fewer shuffles"
                    .to_owned()
            }
            Stop::Exhausted if self.flags.options().objective() == Objective::Cards => {
                "at the end: no such protocol with as few cards has fewer shuffles".to_owned()
            }
            Stop::Exhausted => format!(
                "at the end: no such protocol of at most {} has fewer shuffles",
                counted(finding.most_cards, "card")
            ),
            Stop::Effort => "the effort ran out; raise --effort to go on".to_owned(),
            Stop::Skipped if branches => {
                format!("decks of {} stay open", counted(finding.ruled_out + 1, "card"))
            }
            Stop::Skipped => {
                "the effort ran out, and the next deck has too many moves to rule out".to_owned()
            }
            Stop::Memory => {
                format!("the states reached {} MiB; raise --memory to go on", self.memory)
            }
        }
    }
}

fn report(finding: &Finding) -> Option<Report<'_>> {
    let ((protocol, cost), runtime) = finding.best.as_ref().zip(finding.runtime.clone())?;
    Some(Report::of_measured(protocol, Measure { cost: *cost, runtime }))
}

fn outside_text((protocol, cost): &(Protocol, Cost), finding: &Finding) -> String {
    let (cards, shuffles) = (counted(cost.cards(), "card"), counted(cost.shuffles, "shuffle"));
    let text = text_of(protocol);
    let lines = text.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    format!(
        "outside   compile takes {cards} and {shuffles}, outside the class: {}\n{}",
        why_outside(protocol, finding),
        lines.map(|line| format!("            {line}\n")).join("")
    )
}

fn text_of(protocol: &Protocol) -> String {
    let mut text = Vec::new();
    protocol.write_cards(&mut text).expect("a small protocol can be written to memory");
    String::from_utf8_lossy(&text).into_owned()
}

fn why_outside(protocol: &Protocol, finding: &Finding) -> &'static str {
    let step = protocol.try_for_each_step(|_, step| match step.action {
        Action::Count(_) => Err("it reads a public answer from a complete shuffle"),
        Action::Scramble { .. } | Action::Shuffle(_) => Err("it has a shuffle that is no shift"),
        Action::Shift { piles }
            if !finding.decks.is_empty() && step.slots.len() > piles as usize =>
        {
            Err("it shifts piles of several cards")
        }
        action if action.branches() => Err("it branches"),
        _ => Ok(()),
    });
    step.err().unwrap_or(if protocol.results.is_empty() {
        "it lays a value in other rows than the search does"
    } else {
        "it lays a value in other rows than the search does, or shows an answer in other steps"
    })
}
