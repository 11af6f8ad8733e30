//! Advice for a line that was probably meant as a statement, and was not read as one.

use super::operand::KEYWORDS;
use crate::syntax::fault::Fault;

/// For an `input` whose `in` has been read as one more name.
pub(in crate::syntax) const ON_SETS: &str =
    "Named values go in braces, one word each, as in `input v1..v5 in {Ann, Ben, Cat}`";

pub(super) fn with_advice(fault: Fault, text: &str) -> Fault {
    let start = text.get(..fault.at).map(|before| before.rfind('\n').map_or(0, |at| at + 1));
    match start.and_then(|start| on_line(text[start..].lines().next()?)) {
        Some(advice) => Fault { cause: format!("{}. {advice}", fault.cause), ..fault },
        None => fault,
    }
}

fn on_line(line: &str) -> Option<String> {
    let mut words = line.split_whitespace();
    let first = words.next()?;
    let small = first.to_lowercase();
    if first != small && (KEYWORDS.contains(&small.as_str()) || small == "reveal") {
        return Some(format!("If `{first}` begins a statement, write it as `{small}`"));
    }
    let after_in = words.skip_while(|&word| word != "in").nth(1)?;
    (first == "input" && after_in.starts_with(char::is_alphabetic)).then(|| ON_SETS.to_owned())
}
