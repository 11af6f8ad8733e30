//! How long people take to play a protocol, from a stated time for each kind of step.

use std::fmt;
use std::sync::Arc;

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rustc_hash::FxHashMap;

use super::story::{Block, Section, random_inputs, sample_inputs};
use crate::error::Error;
use crate::protocol::{Action, Gadget, Instruction, Protocol, Routine, Step};
use crate::simulate::Moment;
use crate::words::counted;

/// What a kind of step takes. These are assumptions, and were not timed in a class.
struct Chore {
    words: &'static str,
    seconds: u64,
    seconds_a_card: u64,
    covers: fn(Action<'_>) -> bool,
}

/// The first that covers a step counts. A step without cards, such as a jump, takes no time.
const CHORES: [Chore; 4] = [
    Chore {
        words: "mixing cards to reuse or count them",
        seconds: 15,
        seconds_a_card: 1,
        covers: |it| it.shuffles() && it.clears(),
    },
    Chore {
        words: "any other shuffle",
        seconds: 30,
        seconds_a_card: 3,
        covers: |it| it.shuffles(),
    },
    Chore {
        words: "laying an input or helpers",
        seconds: 10,
        seconds_a_card: 2,
        covers: |it| it.lays(),
    },
    Chore { words: "any other step with cards", seconds: 3, seconds_a_card: 1, covers: |_| true },
];

/// The trial runs of steps that branch, and the most steps that are played for one protocol.
const RUNS: u64 = 256;
const PLAYED_STEPS: u64 = 1 << 21;

/// An estimate of how long people take to play a protocol. It prints as "about 25 minutes".
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PlayingTime(u64);

impl PlayingTime {
    pub(super) const HOUR: Self = Self(3600);

    /// The estimate, before it is rounded for people.
    pub fn seconds(self) -> u64 {
        self.0
    }
}

/// Rounded as far as an estimate deserves.
impl fmt::Display for PlayingTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const DAY: u64 = 24 * 3600;
        let rounded = |unit: u64| self.0.saturating_add(unit / 2) / unit;
        match self.0 {
            ..45 => f.write_str("under a minute"),
            45..900 => write!(f, "about {}", counted(rounded(60), "minute")),
            900..6900 => write!(f, "about {} minutes", 5 * rounded(300)),
            6900..360_000 if self.0 < 18_000 && rounded(1800) % 2 == 1 => {
                write!(f, "about {}.5 hours", rounded(1800) / 2)
            }
            6900..360_000 => write!(f, "about {} hours", rounded(3600)),
            360_000..63_072_000 => write!(f, "about {} days without a break", rounded(DAY)),
            _ => write!(f, "about {} years without a break", rounded(365 * DAY)),
        }
    }
}

impl Protocol {
    /// How long people take to play it, from an assumed time for each kind of step and each card,
    /// which the instructions state. Steps that branch or loop count as their average over some
    /// fixed trial runs, or once each where no such run can be played.
    pub fn playing_time(&self) -> PlayingTime {
        let mut timer = Timer { gadgets: FxHashMap::default(), steps_left: PLAYED_STEPS };
        let played = has_own_branches(&self.main).then(|| timer.average(self, true)).flatten();
        PlayingTime(played.unwrap_or_else(|| timer.as_written(&self.main)))
    }
}

/// What an estimate assumes, for its reader.
pub(super) fn assumptions(protocol: &Protocol) -> Section {
    let mut text = "The estimate is for players who know the moves and work one after another. It \
                    adds up these assumed times."
        .to_owned();
    if protocol.main.branches() {
        text += " Where play branches, it is the average of some trial runs.";
    }
    let header = ["step", "seconds", "more for each card"].map(String::from);
    let line =
        |it: &Chore| [it.words.into(), it.seconds.to_string(), it.seconds_a_card.to_string()];
    let lines = std::iter::once(header).chain(CHORES.iter().map(line)).map(Vec::from);
    let blocks = vec![Block::Paragraph(text), Block::Table(lines.collect())];
    Section { heading: "How the time is estimated", blocks }
}

fn seconds(Step { action, slots }: Step<'_>) -> u64 {
    let chore = CHORES.iter().find(|chore| !slots.is_empty() && (chore.covers)(action));
    chore.map_or(0, |chore| chore.seconds + chore.seconds_a_card * slots.len() as u64)
}

fn has_own_branches(routine: &Routine) -> bool {
    let branches = |it| matches!(it, Instruction::Step(step) if step.action.branches());
    routine.branches() && routine.instructions().any(branches)
}

/// Times each gadget once, however often it is called.
struct Timer {
    gadgets: FxHashMap<*const Gadget, u64>,
    steps_left: u64,
}

impl Timer {
    /// Recurses as deep as gadgets nest, which the gadget library and the reader of files bound.
    fn as_written(&mut self, routine: &Routine) -> u64 {
        for gadget in routine.callees() {
            if !self.gadgets.contains_key(&Arc::as_ptr(gadget)) {
                let played =
                    has_own_branches(&gadget.body).then(|| self.average(&gadget.protocol(), false));
                let own = played.flatten().unwrap_or_else(|| self.as_written(&gadget.body));
                self.gadgets.insert(Arc::as_ptr(gadget), own);
            }
        }
        let each = routine.instructions().map(|instruction| match instruction {
            Instruction::Step(step) => seconds(step),
            Instruction::Call { gadget, .. } => self.gadgets[&Arc::as_ptr(gadget)],
        });
        each.fold(0, u64::saturating_add)
    }

    /// Over the trial runs that end. A gadget's ports are no steps of its caller, so they count
    /// only `with_ports`.
    fn average(&mut self, protocol: &Protocol, with_ports: bool) -> Option<u64> {
        // Other gadgets may need their share.
        let share = self.steps_left / if with_ports { 1 } else { 16 };
        let (mut left, mut total, mut ended) = (share, 0, 0);
        let (mut inputs, mut random) = (sample_inputs(protocol), ChaCha8Rng::seed_from_u64(0));
        for seed in 0..RUNS {
            let mut own = 0;
            let run = protocol.run_observed(&inputs, Some(seed), |Moment { step, .. }| {
                left = left.checked_sub(1).ok_or_else(|| Error::limit("far enough"))?;
                own += if with_ports || !step.action.is_port() { seconds(step) } else { 0 };
                Ok(())
            });
            if run.is_err() {
                break;
            }
            (total, ended) = (total + own, ended + 1);
            // A proof of something false ends early.
            if !protocol.is_proof() {
                inputs = random_inputs(protocol, &mut random);
            }
        }
        self.steps_left -= share - left;
        u64::checked_div(total, ended)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::Circuit;
    use crate::compile::{Options, compile};

    fn of_steps(steps: &str) -> u64 {
        let text = format!("polycard 2\nmodulus 2\ndeck 2 2\ninput a onehot 0 1\n{steps}");
        Protocol::parse(&text).unwrap().playing_time().seconds()
    }

    #[test]
    fn each_kind_of_step_takes_its_stated_time() {
        assert_eq!(
            of_steps("place 2 3 : CH\nshift 0 2 | 1 3\nturn 0\ndiscard 1 2\n"),
            14 + 14 + 42 + 4 + 17
        );
    }

    #[test]
    fn a_loop_counts_as_often_as_it_is_expected() {
        // A round takes 36 + 4 seconds, and two are expected.
        assert!((84..104).contains(&of_steps("again:\nshift 0 | 1\nlook 0 : C=again\n")));
        // No run of this ends.
        assert_eq!(of_steps("again:\nlook 0 : C=again H=again\n"), 14 + 4);
    }

    #[test]
    fn calls_take_what_their_steps_do() {
        for (text, loops) in [("modulus 6; a*b + c^2", false), ("modulus 2; a*b", true)] {
            let options = Options { loops, ..Options::default() };
            let compiled = compile(&Circuit::parse(text, None).unwrap(), &options).unwrap();
            assert_eq!(compiled.protocol().main.loops(), loops);
            let mut file = Vec::new();
            compiled.protocol().write_cards(&mut file).unwrap();
            let flat = Protocol::parse(str::from_utf8(&file).unwrap()).unwrap().playing_time().0;
            let gap = compiled.protocol().playing_time().0.abs_diff(flat);
            assert!(gap <= if loops { flat / 10 } else { 0 }, "{text}: {gap} of {flat}");
        }
    }

    #[test]
    fn times_are_rounded_for_people() {
        let shown = [20, 60, 899, 1480, 6899, 6900, 9000, 17_999, 400_000, u64::MAX];
        assert_eq!(
            shown.map(|seconds| PlayingTime(seconds).to_string().replace("about ", "")).join(", "),
            "under a minute, 1 minute, 15 minutes, 25 minutes, 115 minutes, 2 hours, 2.5 hours, \
             5 hours, 5 days without a break, 584942417355 years without a break"
        );
    }
}
