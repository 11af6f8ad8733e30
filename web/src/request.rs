//! What the page asks for.

use polycard::{DeckKind, Format, Lay, Modulus, Options, Result, Scheme};
use serde::Deserialize;

#[derive(Deserialize)]
pub struct Request {
    pub worksheet: Worksheet,
    pub task: Task,
}

/// All that the user has typed and chosen.
#[derive(Deserialize, PartialEq)]
pub struct Worksheet {
    pub text: String,
    /// As typed. If it is blank, the text's own serves.
    modulus: String,
    late: bool,
    ordinary: bool,
    reveal: bool,
    loops: bool,
    plan: Option<Plan>,
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
struct Plan {
    #[serde(with = "SchemeName")]
    scheme: Scheme,
    cards: u64,
    shuffles: u64,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Task {
    Read,
    Measure,
    Front(#[serde(with = "SchemeName")] Scheme),
    Quicker,
    Verify,
    Render(#[serde(with = "FormatName")] Format),
}

#[derive(Deserialize)]
#[serde(remote = "Scheme", rename_all = "lowercase")]
enum SchemeName {
    Onehot,
    Binary,
    Crt,
    Compact,
}

#[derive(Deserialize)]
#[serde(remote = "Format", rename_all = "lowercase")]
enum FormatName {
    Steps,
    Html,
    Tikz,
    Figure,
    Cutouts,
    Cards,
}

impl Worksheet {
    pub fn modulus(&self) -> Result<Option<Modulus>> {
        Some(self.modulus.trim()).filter(|typed| !typed.is_empty()).map(str::parse).transpose()
    }

    /// A plan of the front is compiled by giving its scheme, and its counts as the budgets.
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.lay = if self.late { Lay::Late } else { Lay::First };
        options.deck = if self.ordinary { DeckKind::Ordinary } else { DeckKind::TwoSuits };
        options.reveal = self.reveal;
        options.loops = self.loops;
        options.scheme = self.plan.map(|plan| plan.scheme);
        options.max_cards = self.plan.map(|plan| plan.cards);
        options.max_shuffles = self.plan.map(|plan| plan.shuffles);
        options
    }
}
