//! The usual state between operations: each input has led to one table, whatever was seen.

use super::tables::{Table, TableSet};
use crate::protocol::{Slot, Suit};
use crate::verify::work::{TooLarge, Work, within};

/// The most words in the matrix: 256 MiB.
const WORDS: usize = 1 << 25;

/// A matrix of bits with a column for each slot and a lane for each input; a club is a one.
pub(super) struct Settled {
    lanes: usize,
    /// The length of a column.
    words: usize,
    bits: Vec<u64>,
    /// The same in every lane.
    pub clubs: u64,
}

/// Some lanes of one word that agree on the slots in question.
pub(super) struct Group {
    word: usize,
    mask: u64,
    /// The number of their table.
    table: u32,
}

impl Settled {
    pub fn empty(slots: usize, lanes: usize, work: &mut Work) -> Result<Self, TooLarge> {
        let words = lanes.div_ceil(64);
        within(slots.saturating_mul(words), WORDS)?;
        work.spend(slots * words)?;
        Ok(Self { lanes, words, bits: vec![0; slots * words], clubs: 0 })
    }

    pub fn set_club(&mut self, slot: Slot, lane: usize) {
        self.bits[slot as usize * self.words + lane / 64] |= 1 << (lane % 64);
    }

    pub fn face(&self, slot: Slot, lane: usize) -> Suit {
        match self.bits[slot as usize * self.words + lane / 64] >> (lane % 64) & 1 {
            1 => Suit::Club,
            _ => Suit::Heart,
        }
    }

    /// The distinct ways in which clubs lie in `slots`, by position in that list, and who has each.
    pub fn project(
        &self,
        slots: &[Slot],
        work: &mut Work,
    ) -> Result<(Vec<Table>, Vec<Group>), TooLarge> {
        let (mut tables, mut groups) = (TableSet::default(), Vec::new());
        let (mut columns, mut clubs) = (Vec::new(), Vec::new());
        for word in 0..self.words {
            work.spend(2 * slots.len())?;
            columns.clear();
            let column = |&slot: &Slot| self.bits[slot as usize * self.words + word];
            columns.extend(slots.iter().map(column).zip(0..).filter(|&(bits, _)| bits != 0));
            let mut left = u64::MAX >> (64 - (self.lanes - 64 * word).min(64));
            while left != 0 {
                work.spend(32 + 2 * columns.len())?;
                let (lane, mut mask) = (left.trailing_zeros(), left);
                clubs.clear();
                for &(bits, position) in &columns {
                    if bits >> lane & 1 == 1 {
                        clubs.push(position);
                        mask &= bits;
                    } else {
                        mask &= !bits;
                    }
                }
                groups.push(Group { word, mask, table: tables.number(&clubs)? });
                left &= !mask;
            }
        }
        Ok((tables.into_list(), groups))
    }

    /// The reverse of [`Self::project`], with new tables in place of the old.
    pub fn replace(&mut self, slots: &[Slot], tables: &[Table], groups: &[Group]) {
        for &slot in slots {
            self.bits[slot as usize * self.words..][..self.words].fill(0);
        }
        for group in groups {
            for &position in &tables[group.table as usize] {
                self.bits[slots[position as usize] as usize * self.words + group.word] |=
                    group.mask;
            }
        }
    }

    /// The number of each lane's table.
    pub fn table_of_each_lane(&self, groups: &[Group]) -> Vec<u32> {
        let mut tables = vec![0; self.lanes];
        for group in groups {
            let mut mask = group.mask;
            while mask != 0 {
                tables[64 * group.word + mask.trailing_zeros() as usize] = group.table;
                mask &= mask - 1;
            }
        }
        tables
    }
}
