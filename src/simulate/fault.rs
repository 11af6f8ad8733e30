//! What can go wrong in play, in the same words for both engines.

use itertools::Itertools;

use crate::error::{Error, ErrorKind};
use crate::protocol::{Protocol, Suit};

/// The most inputs that a message lists.
const INPUTS_SHOWN: usize = 16;

/// The most faces that a message lists.
const FACES_SHOWN: usize = 64;

/// The outcome of a step.
pub(super) type Played<T> = Result<T, Fault>;

/// A rule that depends on the cards' faces, broken in one run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    /// This many piles of an `align` show a club, and not one.
    Align {
        marked: usize,
    },
    DeckRanOut(Suit),
    NoCommitment {
        output: u32,
        faces: Vec<Suit>,
    },
    NotInTable {
        result: u32,
        faces: Vec<Suit>,
    },
}

impl Fault {
    /// The error for this fault at `step`, counted from 0, in the run that was given `inputs`.
    pub fn error(&self, protocol: &Protocol, step: u64, inputs: &[u64]) -> Error {
        let place = match usize::try_from(step).ok().and_then(|at| protocol.lines.get(at)) {
            Some(line) => format!("line {line}"),
            None => format!("step {}", step + 1),
        };
        let cause = self.cause(protocol);
        let given = protocol.inputs.iter().zip(inputs).take(INPUTS_SHOWN);
        let given = given.map(|(port, value)| format!("{}={value}", port.name)).join(",");
        let run = match inputs.len() {
            0 => String::new(),
            1..=INPUTS_SHOWN => format!(" (in a run with {given})"),
            _ => format!(" (in a run with {given},...)"),
        };
        Error::new(ErrorKind::Protocol, format!("{place}: {cause}{run}"))
    }

    fn cause(&self, protocol: &Protocol) -> String {
        match self {
            Self::Align { marked: 0 } => {
                "align needs exactly one pile that shows a club, but none does".to_owned()
            }
            Self::Align { marked } => {
                format!("align needs exactly one pile that shows a club, but {marked} do")
            }
            Self::DeckRanOut(Suit::Club) => {
                format!("the deck ran out of clubs: it has {}", protocol.deck.clubs)
            }
            Self::DeckRanOut(Suit::Heart) => {
                format!("the deck ran out of hearts: it has {}", protocol.deck.hearts)
            }
            Self::NoCommitment { output, faces } => {
                let port = &protocol.outputs[*output as usize];
                format!(
                    "the cards of output {} are {}, which is no {} commitment over Z/{}",
                    port.name,
                    letters(faces),
                    port.scheme,
                    protocol.modulus
                )
            }
            Self::NotInTable { result, faces } => format!(
                "the cards of result {} are {}, which its table does not list",
                protocol.results[*result as usize].name,
                letters(faces)
            ),
        }
    }
}

fn letters(faces: &[Suit]) -> String {
    let letter = |&face| if face == Suit::Club { 'C' } else { 'H' };
    let shown: String = faces.iter().take(FACES_SHOWN).map(letter).collect();
    if faces.len() > FACES_SHOWN { shown + "..." } else { shown }
}
