//! What onlookers see, and the evidence that it tells two inputs apart.

use std::fmt;
use std::rc::Rc;

use itertools::{EitherOrBoth, Itertools};
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, Zero};

use crate::protocol::Suit;
use crate::verify::Fault;
use crate::verify::judge::{Judge, spell};
use crate::words::counted;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Seen {
    /// A `turn` shows where among its cards the clubs lie.
    Faces { cards: usize, clubs: Vec<u32> },
    /// A `discard` shows how many there are.
    Clubs(usize),
}

impl fmt::Display for Seen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Faces { cards, clubs } => {
                let mut faces = vec![Suit::Heart; *cards];
                clubs.iter().for_each(|&at| faces[at as usize] = Suit::Club);
                f.write_str(&spell(&faces))
            }
            Self::Clubs(clubs) => f.write_str(&counted(*clubs as u64, "club")),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Sighting {
    pub step: u64,
    pub seen: Rc<Seen>,
}

/// Something that has one probability in lane 0 and another in `lane`.
#[derive(Debug)]
pub(super) struct Leak {
    lane: u32,
    seen: Rc<Seen>,
    probabilities: [String; 2],
    history: Vec<Sighting>,
}

impl Leak {
    /// Compares two lanes' weights, each sorted by its position in `sights`.
    pub fn between(
        first: &[(usize, BigUint)],
        other: &[(usize, BigUint)],
        lane: u32,
        sights: &[Rc<Seen>],
        history: &[Sighting],
    ) -> Option<Self> {
        let totals: [BigUint; 2] =
            [first, other].map(|odds| odds.iter().map(|(_, weight)| weight).sum());
        let never = BigUint::ZERO;
        first.iter().merge_join_by(other, |a, b| a.0.cmp(&b.0)).find_map(|pair| {
            let (sight, a, b) = match pair {
                EitherOrBoth::Both(a, b) => (a.0, &a.1, &b.1),
                EitherOrBoth::Left(a) => (a.0, &a.1, &never),
                EitherOrBoth::Right(b) => (b.0, &never, &b.1),
            };
            (a * &totals[1] != b * &totals[0]).then(|| Self {
                lane,
                seen: Rc::clone(&sights[sight]),
                probabilities: [fraction(a, &totals[0]), fraction(b, &totals[1])],
                history: history.to_vec(),
            })
        })
    }

    /// `lanes` gives each lane's case.
    pub fn into_fault(self, step: u64, judge: &Judge<'_>, lanes: &[usize]) -> Fault {
        let Self { lane, seen, probabilities: [p, q], history } = self;
        let [first, other] = [0, lane as usize].map(|lane| judge.describe(lanes[lane]));
        let mut cause = format!(
            "leak: the cards show {seen} with probability {p} for {first} but {q} for {other}"
        );
        if !history.is_empty() {
            let tell = |past: &Sighting| {
                format!("{} showed {}", judge.subject.place(past.step), past.seen)
            };
            cause += &format!(", after {}", history.iter().map(tell).join(" and "));
        }
        if !judge.subject.results.is_empty() {
            cause += "; both inputs have the same public results";
        }
        Fault::at(judge.subject.place(step), cause)
    }
}

fn fraction(part: &BigUint, whole: &BigUint) -> String {
    let divisor = part.gcd(whole);
    let (part, whole) = (part / &divisor, whole / &divisor);
    if part.is_zero() || whole.is_one() { part.to_string() } else { format!("{part}/{whole}") }
}
