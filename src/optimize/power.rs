//! Short chains of products for a power, which hold at most two values at a time.

use std::sync::LazyLock;

/// Exponents below this get the shortest chain of factors and increments.
const TABULATED: usize = 1024;

/// For each exponent, a factor to raise to first, or 1 to multiply by the base last.
static FIRST_FACTOR: LazyLock<Vec<usize>> = LazyLock::new(|| {
    let mut best = vec![(0, 1), (0, 1)];
    for exponent in 2..TABULATED {
        let factors = (2..exponent).filter(|&factor| exponent.is_multiple_of(factor));
        let by_factor = factors.map(|factor| (best[factor].0 + best[exponent / factor].0, factor));
        let increment: (u32, usize) = (best[exponent - 1].0 + 1, 1);
        best.push(by_factor.chain([increment]).min_by_key(|choice| choice.0).unwrap_or(increment));
    }
    best.into_iter().map(|(_, factor)| factor).collect()
});

/// `base^exponent` for an exponent of at least 1. It recurses at most twice for each of its bits.
pub(super) fn power<T: Copy>(base: T, exponent: u64, multiply: &mut impl FnMut(T, T) -> T) -> T {
    let factor = match usize::try_from(exponent).ok().and_then(|at| FIRST_FACTOR.get(at)) {
        Some(&factor) => factor as u64,
        None if exponent.is_multiple_of(2) => exponent / 2,
        None => 1,
    };
    match (exponent, factor) {
        (0 | 1, _) => base,
        (_, 1) => {
            let lower = power(base, exponent - 1, multiply);
            multiply(lower, base)
        }
        _ => power(power(base, factor, multiply), exponent / factor, multiply),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn products(exponent: u64) -> u32 {
        let mut count = 0;
        let reached = power(1u64, exponent, &mut |a, b| {
            count += 1;
            a + b
        });
        assert_eq!(reached, exponent);
        count
    }

    #[test]
    fn no_chain_is_longer_than_square_and_multiply() {
        for exponent in (1..3000).chain([u64::MAX, 1 << 63]) {
            assert!(products(exponent) < exponent.ilog2() + exponent.count_ones());
        }
        assert_eq!([15, 27, 255].map(products), [5, 6, 10]);
    }
}
