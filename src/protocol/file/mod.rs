//! The `.cards` text format, which `docs/internals/format.md` defines.

mod arithmetic;
mod claims;
mod expand;
mod fill;
mod flat;
mod header;
mod opening;
mod paths;
mod ports;
mod read;
mod routines;
mod rules;
mod slots;
mod statement;
#[cfg(test)]
mod tests;
mod write;

pub(crate) use super::SlotState;
#[cfg(feature = "cli")]
pub(crate) use expand::check_defined;
pub(super) use paths::check as check_paths;
pub(crate) use rules::Rules;

/// Every earlier version must stay readable.
const LATEST_VERSION: u8 = 3;

/// Whether the text opens as a `.cards` file does. A circuit may have a variable named `polycard`,
/// but no circuit follows a name with a bare number.
pub(crate) fn looks_like_cards(text: &str) -> bool {
    let mut statements = lines(text).map(|line| split_comment(line).0.trim());
    let mut words = statements.find(|code| !code.is_empty()).unwrap_or("").split_whitespace();
    words.next() == Some("polycard")
        && words.next().is_some_and(|word| word.starts_with(|c: char| c.is_ascii_digit()))
}

/// The lines, whichever way they end.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.trim_start_matches('\u{feff}').lines().flat_map(|line| line.split('\r'))
}

fn split_comment(line: &str) -> (&str, Option<&str>) {
    line.split_once('#').map_or((line, None), |(code, comment)| (code, Some(comment)))
}

pub(crate) fn is_name(word: &str) -> bool {
    let forbidden = |c: char| c.is_whitespace() || c.is_control() || matches!(c, '|' | ':' | '#');
    !word.is_empty() && !word.contains(forbidden)
}
