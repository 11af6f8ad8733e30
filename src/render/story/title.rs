//! What a protocol is called.

use super::{list, names};
use crate::protocol::Protocol;

const HEADLINE_CHARACTERS: usize = 120;

/// Words whose full stop ends no sentence, besides initials and those like "e.g.".
const ABBREVIATIONS: [&str; 12] =
    ["Mr", "Mrs", "Ms", "Dr", "Prof", "St", "No", "Fig", "Sec", "al", "vs", "cf"];

/// A headline, and the rest of what the protocol says of itself.
pub(crate) fn headline(protocol: &Protocol) -> (String, Option<&str>) {
    let title = protocol.title.trim();
    let fits = |headline: &str| (1..=HEADLINE_CHARACTERS).contains(&headline.chars().count());
    let (sentence, rest) = first_sentence(title);
    if fits(sentence) {
        return (sentence.to_owned(), Some(rest).filter(|rest| !rest.is_empty()));
    }
    // A sentence that is too long is given whole, under its first clause if that will do.
    let clause = sentence.split([':', ';', ',']).next().filter(|own| !own.contains(['=', '(']));
    let headline = clause.filter(|own| fits(own)).map(str::to_owned).unwrap_or_else(|| {
        let claims = protocol.claims.iter().map(|it| format!("{} = {}", it.name, it.expression));
        let subject =
            [list(claims), names(protocol.answer_names())].into_iter().find(|it| fits(it));
        format!("A card protocol{}", subject.map_or(String::new(), |own| format!(" for {own}")))
    });
    (headline, Some(title).filter(|title| !title.is_empty()))
}

/// The first sentence without its full stop, and what follows it.
fn first_sentence(text: &str) -> (&str, &str) {
    let mut start = 0;
    for word in text.split(' ') {
        let end = start + word.len();
        start = end + 1;
        let rest = text.get(start..).unwrap_or_default();
        let is_short_for_more = |stem: &str| {
            let is_initial = stem.chars().count() == 1 && stem.starts_with(char::is_uppercase);
            let goes_on = !rest.is_empty() && !rest.starts_with("It computes ");
            goes_on && (is_initial || stem.contains('.') || ABBREVIATIONS.contains(&stem))
        };
        match word.strip_suffix('.') {
            Some(stem) if !is_short_for_more(stem) => return (&text[..end - 1], rest),
            None if word.ends_with(['?', '!']) => return (&text[..end], rest),
            _ => {}
        }
    }
    (text, "")
}

#[cfg(test)]
mod tests {
    use super::first_sentence;

    #[test]
    fn a_sentence_ends_at_its_own_stop() {
        for (text, first, rest) in [
            ("Who wins? Five vote.", "Who wins?", "Five vote."),
            ("Mr. B. Lee's class, e.g. 7b. It votes.", "Mr. B. Lee's class, e.g. 7b", "It votes."),
            ("Plan B. It computes f = a.", "Plan B", "It computes f = a."),
            ("f from v1, v2, ..., v9", "f from v1, v2, ..., v9", ""),
        ] {
            assert_eq!(first_sentence(text), (first, rest));
        }
    }
}
