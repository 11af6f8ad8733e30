//! An exactly uniform shift for every run, 512 runs at a time.

use pulp::Simd;
use rand::Rng;

use super::block::Block;
use super::rows::Rows;

/// The binary digits of the numbers below `bound`.
pub(super) fn digits_below(bound: u32) -> u32 {
    u32::BITS - (bound - 1).leading_zeros()
}

/// Sixteen of Doty-Humphrey's SFC32 generators side by side. SFC32 needs no multiplication, takes
/// eleven vector instructions a word, and has no weak bits, which matters here because each bit
/// position serves a run of its own.
#[derive(Clone, Copy)]
pub(super) struct Dice<S> {
    a: Block<S>,
    b: Block<S>,
    c: Block<S>,
    counter: Block<S>,
}

impl<S: Simd> Dice<S> {
    pub fn new(simd: S, source: &mut impl Rng) -> Self {
        let mut random = || Block::new(simd, std::array::from_fn(|_| source.next_u32()));
        Self { a: random(), b: random(), c: random(), counter: random() }
    }

    #[inline(always)]
    fn toss(&mut self, simd: S) -> Block<S> {
        let Self { a, b, c, counter } = *self;
        let bits = a.add_words(b).add_words(counter);
        *self = Self {
            a: b ^ b.shift_words_right(9),
            b: c.add_words(c.shift_words_left(3)),
            c: (c.shift_words_left(21) | c.shift_words_right(11)).add_words(bits),
            counter: counter.add_words(Block::new(simd, [1; _])),
        };
        bits
    }

    /// Draws a number below `bound` for each run. Row `i` of `amounts` gets its bit `i`.
    #[inline(always)]
    pub fn draw(&mut self, bound: u32, amounts: &mut Rows<S>) {
        // A copy stays in registers.
        let mut dice = *self;
        if bound.is_power_of_two() {
            dice.draw_bits(bound.ilog2(), amounts);
        } else if bound == 3 {
            dice.draw_below_three(amounts);
        } else {
            dice.draw_by_rejection(bound, amounts);
        }
        *self = dice;
    }

    #[inline(always)]
    fn draw_bits(&mut self, digits: u32, amounts: &mut Rows<S>) {
        let simd = amounts.simd;
        for digit in 0..digits {
            for block in &mut amounts[digit] {
                *block = self.toss(simd);
            }
        }
    }

    #[inline(always)]
    fn draw_below_three(&mut self, amounts: &mut Rows<S>) {
        let simd = amounts.simd;
        let [ones, twos] = amounts.several([0, 1]);
        for (one, two) in ones.iter_mut().zip(twos) {
            let (mut low, mut high) = (self.toss(simd), self.toss(simd));
            let mut rounds = 1;
            while rounds < 5 || (low & high).any() {
                let rejected = low & high;
                low = low ^ (rejected & self.toss(simd));
                high = high ^ (rejected & self.toss(simd));
                rounds += 1;
            }
            (*one, *two) = (low, high);
        }
    }

    /// Runs whose number is too large draw again, until none is left.
    #[inline(always)]
    fn draw_by_rejection(&mut self, bound: u32, amounts: &mut Rows<S>) {
        let simd = amounts.simd;
        for at in 0..amounts.width {
            let mut drawing = Block::all(simd, true);
            while drawing.any() {
                // Whether the digits drawn so far make at least the same digits of the bound.
                let mut too_large = Block::all(simd, true);
                for digit in 0..digits_below(bound) {
                    let bits = self.toss(simd);
                    let place = &mut amounts[digit][at];
                    *place = drawing.select(bits, *place);
                    too_large =
                        if bound >> digit & 1 == 1 { too_large & bits } else { too_large | bits };
                }
                drawing = drawing & too_large;
            }
        }
    }
}
