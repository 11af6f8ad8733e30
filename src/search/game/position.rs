//! What the table can look like at one point of a protocol, and what each move makes of that.

use itertools::Itertools;
use num_integer::Integer;
use smallvec::SmallVec;

use super::super::state::ones;
use super::rules::{Cyclic, Game, MOST_GAME_CARDS, MOST_ROWS, Placing, RowSet};

/// How much a position remembers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Detail {
    /// Which answers can lead to each row.
    Answers,
    /// Which inputs can.
    Inputs,
    /// With what odds they do, until those pass [`MOST_ROUGH_WEIGHT`]; then as `Inputs`.
    RoughOdds,
    /// With what odds they do.
    Odds,
}

/// Enough to rule out the product mod 3 in six cards. Up to 64 settles no more of the
/// questions in `docs/internals/search.md`, and a small losing set is quick to check.
const MOST_ROUGH_WEIGHT: u32 = 2;

/// One row of one strand. From the high bits down: the strand, its answer, the row, its weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Stake(u32);

impl Stake {
    const MOST_WEIGHT: u32 = (1 << 15) - 1;

    /// Nine cards hold at most 27 choices of inputs, so five bits do for a strand or an answer.
    fn new(answer: usize, row: usize, weight: u32) -> Self {
        Self((answer as u32) << 22 | (row as u32) << 15 | weight)
    }

    fn in_strand(self, strand: usize) -> Self {
        Self(self.0 & ((1 << 27) - 1) | (strand as u32) << 27)
    }

    fn strand(self) -> usize {
        (self.0 >> 27) as usize
    }

    pub fn answer(self) -> usize {
        (self.0 >> 22 & 31) as usize
    }

    pub fn row(self) -> usize {
        (self.0 >> 15 & 127) as usize
    }

    pub fn weight(self) -> u32 {
        self.0 & Self::MOST_WEIGHT
    }
}

/// For each input that is still possible, a *strand*: the rows that it can have led to, in order,
/// with weights that have no common factor. Inputs with one answer and equal strands can never be
/// told apart again, and share one. Where the odds are forgotten, every weight is 1.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Position {
    stakes: Vec<Stake>,
    pub has_odds: bool,
}

/// One suit of a turned card: the position that it leaves, and how likely it is.
pub(super) type Showing = (Position, f32);

impl Position {
    pub fn start(game: &Game, detail: Detail) -> Self {
        let has_odds = matches!(detail, Detail::RoughOdds | Detail::Odds);
        let mut start = Self { stakes: Vec::new(), has_odds };
        let starts = game.starts.iter().sorted_by_key(|&&(row, answer)| (answer, row));
        let stakes = starts.map(|&(row, answer)| Stake::new(answer, row, 1)).collect_vec();
        let together = |a: &Stake, b: &Stake| detail == Detail::Answers && a.answer() == b.answer();
        for strand in stakes.chunk_by(together) {
            start.push(strand.iter().map(|stake| (stake.row(), 1)), strand[0].answer());
        }
        start
    }

    pub fn len(&self) -> usize {
        self.stakes.len()
    }

    pub fn strands(&self) -> impl Iterator<Item = &[Stake]> + Clone {
        self.stakes.chunk_by(|a, b| a.strand() == b.strand())
    }

    pub fn rows(&self) -> RowSet {
        self.stakes.iter().fold(0, |rows, stake| rows | 1 << stake.row())
    }

    pub fn heaviest(&self) -> u32 {
        self.stakes.iter().map(|stake| stake.weight()).max().unwrap_or(1)
    }

    /// For each row, the answer that it stands for.
    pub fn answers(&self) -> [Option<u8>; MOST_ROWS] {
        let mut answers = [None; MOST_ROWS];
        self.stakes.iter().for_each(|stake| answers[stake.row()] = Some(stake.answer() as u8));
        answers
    }

    /// Adds a strand, unless it has no row or is there already. Returns false if its odds are too
    /// fine to hold.
    fn push(&mut self, rows: impl Iterator<Item = (usize, u32)> + Clone, answer: usize) -> bool {
        let factor = rows.clone().fold(0, |all, (_, own)| if all == 1 { 1 } else { own.gcd(&all) });
        let (end, strand) =
            (self.stakes.len(), self.stakes.last().map_or(0, |last| last.strand() + 1));
        for (row, weight) in rows {
            let weight = if factor == 1 { weight } else { weight / factor };
            if weight > Stake::MOST_WEIGHT {
                return false;
            }
            self.stakes.push(Stake::new(answer, row, weight).in_strand(strand));
        }
        let (old, new) = self.stakes.split_at(end);
        let repeats = |own: &[Stake]| {
            own.len() == new.len() && own.iter().zip(new).all(|(a, b)| a.in_strand(strand) == *b)
        };
        if old.chunk_by(|a, b| a.strand() == b.strand()).any(repeats) {
            self.stakes.truncate(end);
        }
        true
    }

    /// After a shuffle that keeps different answers apart. `None` if exact odds grow too fine.
    pub fn shuffled(&self, shuffle: &Cyclic, detail: Detail) -> Option<Self> {
        let after = self.mixed(shuffle, self.has_odds)?;
        let is_too_fine = detail == Detail::RoughOdds && after.heaviest() > MOST_ROUGH_WEIGHT;
        if is_too_fine { self.mixed(shuffle, false) } else { Some(after) }
    }

    fn mixed(&self, shuffle: &Cyclic, has_odds: bool) -> Option<Self> {
        let mut after = Self { stakes: Vec::with_capacity(2 * self.len()), has_odds };
        let mut weights = [0; MOST_ROWS];
        for strand in self.strands() {
            let mut rows: RowSet = 0;
            for stake in strand {
                let mut row = stake.row();
                for _ in 0..shuffle.period {
                    row = shuffle.next[row].into();
                    weights[row] += stake.weight();
                    rows |= 1 << row;
                }
            }
            let weighed = ones!(rows).map(|row| {
                let weight = std::mem::take(&mut weights[row]);
                (row, if has_odds { weight } else { 1 })
            });
            let weighed: SmallVec<[_; 64]> = weighed.collect();
            after.push(weighed.iter().copied(), strand[0].answer()).then_some(())?;
        }
        Some(after)
    }

    /// What a club and a heart at this place leave. `None` if the suit is certain, or if it would
    /// tell apart two inputs with the same public answers.
    pub fn turned(&self, game: &Game, place: usize) -> Option<[Showing; 2]> {
        let is_club = |stake: &Stake| game.rows[stake.row()] >> place & 1 == 1;
        let mut odds: SmallVec<[(usize, u64, u64); 8]> = SmallVec::new();
        for strand in self.strands() {
            let (mut clubs, mut hearts) = (0, 0);
            for stake in strand {
                *if is_club(stake) { &mut clubs } else { &mut hearts } += u64::from(stake.weight());
            }
            if !self.has_odds {
                (clubs, hearts) = (clubs.min(1), hearts.min(1));
            }
            let public = game.answers[strand[0].answer()].public;
            match odds.iter().find(|known| known.0 == public) {
                Some(known) if known.1 * hearts != known.2 * clubs => return None,
                Some(_) => {}
                None => odds.push((public, clubs, hearts)),
            }
        }
        if odds.iter().all(|own| own.1 == 0) || odds.iter().all(|own| own.2 == 0) {
            return None;
        }
        // Where the odds depend on the public answers, each of those counts as equally likely.
        let chances = odds.iter().map(|&(_, clubs, hearts)| clubs as f32 / (clubs + hearts) as f32);
        let of_club = chances.sum::<f32>() / odds.len() as f32;
        Some([(true, of_club), (false, 1.0 - of_club)].map(|(suit, chance)| {
            let mut after = Self { stakes: Vec::with_capacity(self.len()), ..*self };
            for strand in self.strands() {
                let left = strand.iter().filter(|stake| is_club(stake) == suit);
                after.push(left.map(|stake| (stake.row(), stake.weight())), strand[0].answer());
            }
            (after, chance)
        }))
    }

    /// With the cards rearranged, and the strands in order.
    pub fn moved(&self, game: &Game, placing: &Placing) -> Self {
        let mut images = [0; MOST_ROWS];
        ones!(self.rows()).for_each(|row| images[row] = game.moved(row, placing) as u8);
        let moved = |own: &Stake| Stake::new(own.answer(), images[own.row()].into(), own.weight());
        let mut stakes = self.stakes.iter().map(moved).collect_vec();
        let mut rest = &mut stakes[..];
        let mut strands: SmallVec<[&[Stake]; 32]> = SmallVec::new();
        for strand in self.strands() {
            let own;
            (own, rest) = rest.split_at_mut(strand.len());
            own.sort_unstable();
            strands.push(own);
        }
        strands.sort_unstable();
        let mut after = Vec::with_capacity(self.len());
        for (number, strand) in strands.iter().enumerate() {
            after.extend(strand.iter().map(|stake| stake.in_strand(number)));
        }
        Self { stakes: after, ..*self }
    }

    /// If a protocol can end here: the public answers, and a place for each committed card.
    pub fn ending(&self, game: &Game) -> Option<(usize, Vec<usize>)> {
        let answer = |stake: &Stake| &game.answers[stake.answer()];
        let first = answer(&self.stakes[0]);
        self.stakes.iter().all(|stake| answer(stake).public == first.public).then_some(())?;
        let (mut unused, mut places) = ((1u16 << game.cards) - 1, Vec::new());
        for card in 0..first.committed.len() {
            let fitting = self.stakes.iter().try_fold(unused, |fitting, stake| {
                let clubs = game.rows[stake.row()];
                let alike = if answer(stake).committed[card] { clubs } else { !clubs };
                Some(fitting & alike).filter(|&fitting| fitting != 0)
            })?;
            places.push(fitting.trailing_zeros() as usize);
            unused ^= 1 << places[card];
        }
        Some((first.public, places))
    }

    /// For each place, a number such that a random card of any places can be turned if their numbers
    /// add up to nothing. It is a rounded mixture of the true conditions, so it serves only as a hint.
    pub fn leanings(&self, game: &Game) -> [f64; MOST_GAME_CARDS] {
        let mut leanings = [0.0; MOST_GAME_CARDS];
        let mut firsts: SmallVec<[(usize, [f64; MOST_GAME_CARDS]); 4]> = SmallVec::new();
        for (strand, number) in self.strands().zip(0..) {
            let total: u32 = strand.iter().map(|stake| stake.weight()).sum();
            let mut clubs = [0; MOST_GAME_CARDS];
            for stake in strand {
                ones!(game.rows[stake.row()]).for_each(|place| clubs[place] += stake.weight());
            }
            let chances = clubs.map(|clubs| f64::from(clubs) / f64::from(total));
            let public = game.answers[strand[0].answer()].public;
            let Some((_, first)) = firsts.iter().find(|first| first.0 == public) else {
                firsts.push((public, chances));
                continue;
            };
            let share = (super::super::canonical::mix(number) >> 40) as f64 / f64::from(1 << 24);
            (0..game.cards).for_each(|at| leanings[at] += share * (chances[at] - first[at]));
        }
        leanings
    }
}

/// The rows that a shuffle makes of `rows`, unless two answers come to share one.
pub(super) fn spread(
    rows: &[u8],
    answers: &[Option<u8>; MOST_ROWS],
    shuffle: &Cyclic,
) -> Option<RowSet> {
    let mut after = 0;
    for &start in rows {
        let mut row = usize::from(start);
        loop {
            row = shuffle.next[row].into();
            after |= 1 << row;
            match answers[row] {
                None => {}
                own if own == answers[usize::from(start)] => break,
                _ => return None,
            }
        }
    }
    Some(after)
}
