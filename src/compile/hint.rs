//! Whether compact rows are likely to save cards. It is guessed, so that compiling takes no longer.

use itertools::Itertools;

use super::{Compiled, DeckKind, Lay, Level};
use crate::protocol::code::MOST_VALUES;
use crate::protocol::{CompactForm, Scheme};

/// About so many cards go into taking a compact row apart.
const WORKING_CARDS: u64 = 20;

impl Compiled {
    /// The options that are likely to save a tenth of the cards.
    pub(crate) fn compact_hint(&self) -> Option<&'static str> {
        let Self { options, .. } = self;
        if options.is_compact()
            || options.level != Level::Best
            || options.deck == DeckKind::Ordinary
        {
            return None;
        }
        let forms = self.protocol.inputs.iter().filter_map(|port| Some(port.encoding.rows()?.0));
        let (mut plain, mut compact, mut can_rest) = (0, 0, true);
        for (form, count) in forms.counts() {
            plain += form.width() as u64 * count as u64;
            compact += (CompactForm::new(form.modulus, 2).width() * count) as u64;
            // A word of bits is worked on whole, so only short rows are spilled.
            can_rest &= form.rows().iter().all(|row| row.get() <= MOST_VALUES as u128)
                && (form.scheme != Scheme::Binary || form.rows().len() == 1);
        }
        let cards = self.cost().cards();
        let saves = |likely: u64| 10 * (likely + WORKING_CARDS) <= 9 * cards;
        // Bits shrink least, to three quarters.
        let at_rest = if can_rest { cards - cards / 4 } else { cards };
        if can_rest && compact < plain && saves(cards * compact / plain) {
            Some("--scheme compact")
        } else if saves(at_rest.max(self.lower_bound)) {
            Some("--store compact")
        } else {
            (options.lay == Lay::First && saves(cards.saturating_sub(plain) + compact))
                .then_some("--scheme compact")
        }
    }
}
