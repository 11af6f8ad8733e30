//! One bit for each of 512 runs, worked on with whatever vectors the processor has.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use pulp::Simd;

/// The 32-bit words of a block.
pub(super) const WORDS: usize = 16;

/// The runs in a block. It is the same at every vector width, so a seed's shuffles are too.
pub(super) const RUNS: usize = WORDS * 32;

/// Its operators become vector instructions only when inlined into `vectorized!`, which is
/// why everything that uses them is `#[inline(always)]`.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(super) struct Block<S> {
    pub words: [u32; WORDS],
    simd: S,
}

/// Runs `$work` compiled for the vector instructions of `$simd`.
macro_rules! vectorized {
    ($simd:expr, $work:expr) => {
        $crate::simulate::sliced::block::call_once(
            $simd,
            #[inline(always)]
            || $work,
        )
    };
}
pub(super) use vectorized;

/// The bound makes the closure `FnOnce` alone. Any other kind is called through a shim that is not
/// inlined, and then each vector instruction becomes a function call.
#[inline(always)]
pub(super) fn call_once<S: Simd, T>(simd: S, work: impl FnOnce() -> T) -> T {
    simd.vectorize(work)
}

/// Applies one of pulp's two-operand methods to each vector of two blocks.
macro_rules! vector_by_vector {
    ($method:ident, $left:expr, $right:expr) => {{
        let (mut left, right) = ($left, $right);
        let simd = left.simd;
        let (lefts, _) = S::as_mut_simd_u32s(&mut left.words);
        let (rights, _) = S::as_simd_u32s(&right.words);
        for at in 0..lefts.len() {
            lefts[at] = simd.$method(lefts[at], rights[at]);
        }
        left
    }};
}

impl<S: Simd> Block<S> {
    #[inline(always)]
    pub fn new(simd: S, words: [u32; WORDS]) -> Self {
        Self { words, simd }
    }

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self::new(simd, [0; WORDS])
    }

    /// The same bit in every run.
    #[inline(always)]
    pub fn all(simd: S, bit: bool) -> Self {
        Self::new(simd, [u32::from(bit).wrapping_neg(); WORDS])
    }

    #[inline(always)]
    fn splat(self, word: u32) -> Self {
        Self::new(self.simd, [word; WORDS])
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        let mut any = 0;
        for word in self.words {
            any |= word;
        }
        any != 0
    }

    /// `set` in the runs whose bit is set here, and `clear` in the others.
    #[inline(always)]
    pub fn select(self, set: Self, clear: Self) -> Self {
        clear ^ (self & (set ^ clear))
    }

    #[inline(always)]
    pub fn add_words(self, other: Self) -> Self {
        vector_by_vector!(add_u32s, self, other)
    }

    #[inline(always)]
    pub fn shift_words_left(self, by: u32) -> Self {
        vector_by_vector!(wrapping_dyn_shl_u32s, self, self.splat(by))
    }

    #[inline(always)]
    pub fn shift_words_right(self, by: u32) -> Self {
        vector_by_vector!(wrapping_dyn_shr_u32s, self, self.splat(by))
    }
}

macro_rules! operator {
    ($name:ident, $function:ident, $method:ident) => {
        impl<S: Simd> $name for Block<S> {
            type Output = Self;

            #[inline(always)]
            fn $function(self, other: Self) -> Self {
                vector_by_vector!($method, self, other)
            }
        }
    };
}

operator!(BitAnd, bitand, and_u32s);
operator!(BitOr, bitor, or_u32s);
operator!(BitXor, bitxor, xor_u32s);

impl<S: Simd> Not for Block<S> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ self.splat(u32::MAX)
    }
}
