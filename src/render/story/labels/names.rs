//! Names that fit above one card. A longer one becomes a footnote, such as `#1`.

use rustc_hash::FxHashMap;

use crate::protocol::Formula;

const TAG_CHARACTERS: usize = 6;

/// One row of a commitment.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    /// The value: "a", "a*b" or "#1". No input or answer has a `#` in its name.
    pub tag: String,
    /// "mod 3", "bit 0", or nothing for a commitment of one row.
    pub row: String,
    /// What a footnote stands for.
    pub note: Option<String>,
}

#[derive(Default)]
pub(super) struct Names {
    all: Vec<Name>,
    by_tag_and_row: FxHashMap<(String, String), usize>,
    tag_of_note: FxHashMap<String, String>,
    note_of_tag: FxHashMap<String, String>,
}

impl Names {
    pub fn all(&self) -> &[Name] {
        &self.all
    }

    /// For an input or an answer.
    pub fn tag(&mut self, name: &str) -> String {
        // Round brackets are how a shuffled card is drawn.
        if fits(name) && !name.starts_with('(') { name.into() } else { self.footnote(name.into()) }
    }

    pub fn footnote(&mut self, note: String) -> String {
        let next = format!("#{}", self.tag_of_note.len() + 1);
        let tag = self.tag_of_note.entry(note.clone()).or_insert(next).clone();
        self.note_of_tag.insert(tag.clone(), note);
        tag
    }

    /// The position in [`Self::all`] of this row of this value.
    pub fn of_row(&mut self, tag: &str, row: String) -> usize {
        *self.by_tag_and_row.entry((tag.to_owned(), row.clone())).or_insert_with(|| {
            self.all.push(Name { tag: tag.into(), row, note: self.note_of_tag.get(tag).cloned() });
            self.all.len() - 1
        })
    }
}

fn fits(tag: &str) -> bool {
    tag.chars().count() <= TAG_CHARACTERS
}

/// A result as a formula in its operands' tags, if that needs no brackets and fits.
pub(super) fn formula(claim: &Formula, operands: &[String]) -> Option<String> {
    let is_term = |tag: &str| !tag.contains(['+', '-']);
    let text = match (claim, operands) {
        (Formula::Constant(value), _) => value.to_string(),
        (Formula::Sum, [a, b]) => format!("{a}+{b}"),
        (Formula::Difference, [a, b]) if is_term(b) => format!("{a}-{b}"),
        (Formula::Product, [a, b]) if is_term(a) && is_term(b) => format!("{a}*{b}"),
        (Formula::Affine { scale: 1, offset }, [a]) => format!("{a}+{offset}"),
        (Formula::Affine { scale, offset: 0 }, [a]) if is_term(a) => format!("{scale}*{a}"),
        _ => return None,
    };
    (fits(&text) && !text.contains('#')).then_some(text)
}
