//! Keeping only what nothing else beats.

/// Whether `better` is at most `other` in every measure.
pub(crate) fn covers<const N: usize>(better: &[u64; N], other: &[u64; N]) -> bool {
    better.iter().zip(other).all(|(a, b)| a <= b)
}

/// Sorts by the measures, and drops each item that an earlier one equals or beats in all of them.
pub(crate) fn retain<T, const N: usize>(items: &mut Vec<T>, measure: impl Fn(&T) -> [u64; N]) {
    items.sort_by_key(&measure);
    let mut kept: Vec<[u64; N]> = Vec::new();
    items.retain(|item| {
        let own = measure(item);
        let unbeaten = !kept.iter().any(|other| covers(other, &own));
        if unbeaten {
            kept.push(own);
        }
        unbeaten
    });
}
