//! A plain second program that checks a losing set against the definitions in
//! `docs/internals/search.md`. It shares no code with the search.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use num_integer::Integer;

use super::super::{Case, Suits};
use super::ShuffleKind;

/// The face of each card, with hearts beyond the deck.
pub(super) type Faces = [bool; 6];
/// The committed faces and the public answers.
pub(super) type Outputs = (Faces, usize);
/// For one input or one answer: that answer, and the rows that it can have led to, with their odds.
pub(super) type PlainStrand = (Outputs, Vec<(Faces, u32)>);
/// Each losing position, in every order of its cards, with its rank.
pub(super) type LosingSet = BTreeMap<PlainPosition, u32>;

pub(super) fn padded(faces: &[bool]) -> Faces {
    std::array::from_fn(|at| faces.get(at) == Some(&true))
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct PlainPosition {
    has_odds: bool,
    strands: Vec<PlainStrand>,
}

impl PlainPosition {
    /// Puts it in one form: rows in order and each once, odds in lowest terms, no strand twice.
    pub fn new(has_odds: bool, mut strands: Vec<PlainStrand>) -> Self {
        for (_, rows) in &mut strands {
            rows.sort_unstable();
            let add = |a: (Faces, u32), b: (Faces, u32)| {
                if a.0 == b.0 { Ok((a.0, a.1 + b.1)) } else { Err((a, b)) }
            };
            *rows = rows.iter().copied().coalesce(add).collect();
            let factor = rows.iter().fold(0, |factor, row| row.1.gcd(&factor));
            rows.iter_mut().for_each(|row| row.1 = if has_odds { row.1 / factor } else { 1 });
        }
        strands.retain(|(_, rows)| !rows.is_empty());
        strands.sort_unstable();
        strands.dedup();
        Self { has_odds, strands }
    }

    /// Each row hands its odds to all of its `images`.
    fn mapped<I: IntoIterator<Item = Faces>>(&self, images: impl Fn(Faces) -> I) -> Self {
        let handed =
            |&(row, odds): &(Faces, u32)| images(row).into_iter().map(move |image| (image, odds));
        let strands = self
            .strands
            .iter()
            .map(|(answer, rows)| (*answer, rows.iter().flat_map(handed).collect()));
        Self::new(self.has_odds, strands.collect())
    }

    pub fn rearranged(&self, order: &[usize]) -> Self {
        self.mapped(|row| [moved(row, order)])
    }

    /// A position may forget its odds at any time.
    fn rank_in(&self, losing: &LosingSet) -> Option<u32> {
        let forms = [self, &Self::new(false, self.strands.clone())];
        forms.into_iter().filter_map(|form| losing.get(form)).min().copied()
    }

    fn pairs(&self) -> impl Iterator<Item = (&PlainStrand, &PlainStrand)> {
        self.strands.iter().cartesian_product(&self.strands)
    }
}

fn moved(row: Faces, order: &[usize]) -> Faces {
    std::array::from_fn(|at| order.get(at).is_some_and(|&from| row[from]))
}

#[derive(Clone)]
pub(super) struct PlainGame {
    pub cases: Vec<Case>,
    pub deck: Suits,
    pub kind: ShuffleKind,
    pub loops: bool,
}

impl PlainGame {
    pub fn orders(&self) -> impl Iterator<Item = Vec<usize>> + use<> {
        (0..self.deck.total()).permutations(self.deck.total())
    }

    /// The start, and the same with the inputs of each answer taken together.
    fn starts(&self) -> [PlainPosition; 2] {
        let strand = |case: &Case| {
            let mut row = case.inputs.clone();
            while row.iter().filter(|&&is_club| is_club).count() < self.deck.clubs {
                row.push(true);
            }
            ((padded(&case.committed), case.public), (padded(&row), 1))
        };
        let apart = self.cases.iter().map(strand).map(|(answer, row)| (answer, vec![row]));
        let together = self.cases.iter().map(strand).into_group_map().into_iter().collect();
        [
            PlainPosition::new(self.kind != ShuffleKind::Closed, apart.collect()),
            PlainPosition::new(false, together),
        ]
    }

    /// The outcomes of each move that is allowed.
    fn moves(&self, position: &PlainPosition) -> Vec<Vec<PlainPosition>> {
        let mut moves = Vec::new();
        for order in self.orders() {
            let length = |start| {
                1 + (1..).take_while(|&n| (0..n).fold(start, |at, _| order[at]) != start).count()
            };
            let lengths = (0..order.len()).map(length).filter(|&length| length > 1).collect_vec();
            let is_of_kind = match self.kind {
                ShuffleKind::RandomCut => lengths.iter().all(|&length| length == lengths.len()),
                ShuffleKind::PileShift => lengths.iter().all_equal(),
                ShuffleKind::Closed => true,
            };
            if !is_of_kind {
                continue;
            }
            let period = lengths.iter().fold(1, |period, length| length.lcm(&period));
            let after = position
                .mapped(|row| itertools::iterate(row, |&row| moved(row, &order)).take(period));
            let meet = |a: &PlainStrand, b: &PlainStrand| {
                a.1.iter().any(|x| b.1.iter().any(|y| x.0 == y.0))
            };
            if after.pairs().all(|(a, b)| a.0 == b.0 || !meet(a, b)) {
                moves.push(vec![after]);
            }
        }
        for card in 0..self.deck.total() {
            let odds = |strand: &PlainStrand, suit: bool| {
                let odds: u32 =
                    strand.1.iter().filter(|row| row.0[card] == suit).map(|row| row.1).sum();
                if position.has_odds { odds } else { odds.min(1) }
            };
            let agree = |a, b| odds(a, true) * odds(b, false) == odds(a, false) * odds(b, true);
            if position.pairs().all(|(a, b)| a.0.1 != b.0.1 || agree(a, b)) {
                let after = |suit| position.mapped(|row| (row[card] == suit).then_some(row));
                moves.push(
                    [true, false]
                        .map(after)
                        .into_iter()
                        .filter(|own| !own.strands.is_empty())
                        .collect(),
                );
            }
        }
        moves
    }

    /// Whether the answers can be read with the committed cards in the first places.
    fn ends(&self, position: &PlainPosition) -> bool {
        let width = self.cases[0].committed.len();
        let shows = |((committed, _), rows): &PlainStrand| {
            rows.iter().all(|row| row.0[..width] == committed[..width])
        };
        position.strands.iter().all(shows)
            && position.strands.iter().map(|strand| strand.0.1).all_equal()
    }

    /// The first way in which the set fails to prove that the game is lost.
    pub fn flaw(&self, losing: &LosingSet) -> Option<&'static str> {
        if self.starts().iter().all(|start| start.rank_in(losing).is_none()) {
            return Some("the start is missing");
        } else if losing.keys().any(|position| self.ends(position)) {
            return Some("it holds an end");
        }
        let mut done = BTreeSet::new();
        for (position, &rank) in losing {
            if done.contains(position) {
                continue;
            }
            for order in self.orders() {
                match losing.get_key_value(&position.rearranged(&order)) {
                    Some((twin, &own)) if own == rank => done.insert(twin),
                    _ => return Some("a rearrangement leaves the set"),
                };
            }
            for outcomes in self.moves(position) {
                let ranks = outcomes.iter().map(|outcome| outcome.rank_in(losing)).collect_vec();
                let is_held = match self.loops {
                    false => ranks.iter().any(Option::is_some),
                    true => {
                        ranks.iter().flatten().any(|&own| own < rank)
                            || ranks.iter().all(|&own| own == Some(rank))
                    }
                };
                if !is_held {
                    return Some("a move wins");
                }
            }
        }
        None
    }
}
