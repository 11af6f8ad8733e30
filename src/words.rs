//! Wording that messages and reports share, and the names that authors give to values.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use itertools::Itertools;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// The most names in one set.
pub(crate) const NAMES_IN_A_SET: usize = 1000;

/// A name for each value from 0 up, as in `{ann, ben, cat}`. Values that have no names have an
/// empty set.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct ValueNames(Arc<[String]>);

impl ValueNames {
    /// Fails with the position of the name at fault, and the cause.
    pub fn new(names: Vec<String>) -> Result<Self, (usize, String)> {
        let is_in_word = |c: char| c.is_alphanumeric() || c == '_' || is_combining_mark(c);
        let mut seen = BTreeMap::new();
        for (at, name) in names.iter().enumerate() {
            let is_word = name.trim_start_matches('_').starts_with(char::is_alphabetic)
                && name.chars().all(is_in_word);
            let cause = match seen.insert(folded(name), name) {
                _ if at == NAMES_IN_A_SET => format!("passes the limit of {at} names in a set"),
                _ if !is_word => {
                    "cannot name a value; write a letter, then letters and digits".into()
                }
                Some(earlier) if earlier == name => "stands twice in this set".into(),
                Some(earlier) => format!("differs from `{earlier}` only in its capitals"),
                None => continue,
            };
            return Err((at, format!("`{}` {cause}", name.escape_debug())));
        }
        match names.len() {
            ..2 => Err((0, "a set must have two names or more, as in {no, yes}".into())),
            _ => Ok(Self(names.into())),
        }
    }

    pub fn all(&self) -> &[String] {
        &self.0
    }

    pub fn name(&self, value: u64) -> Option<&str> {
        self.0.get(usize::try_from(value).ok()?).map(String::as_str)
    }

    /// The value's name, or else its digits.
    pub fn show(&self, value: u64) -> String {
        self.name(value).map_or_else(|| value.to_string(), str::to_owned)
    }

    /// The value of a name, with any capitals.
    pub fn value(&self, name: &str) -> Option<u64> {
        let in_any_case = || {
            let name = folded(name);
            self.0.iter().position(|own| folded(own) == name)
        };
        self.0.iter().position(|own| own == name).or_else(in_any_case).map(|at| at as u64)
    }
}

/// `{ann, ben, cat}`, with only the first of many.
impl fmt::Display for ValueNames {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 12;
        let more = if self.0.len() > SHOWN { ", …" } else { "" };
        write!(f, "{{{}{more}}}", self.0.iter().take(SHOWN).format(", "))
    }
}

fn folded(name: &str) -> String {
    name.nfkc().collect::<String>().to_lowercase()
}

/// The named values of some inputs and answers, by the name of each.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Naming {
    pub inputs: BTreeMap<String, ValueNames>,
    pub answers: BTreeMap<String, ValueNames>,
}

impl Naming {
    pub fn of_input(&self, input: &str) -> ValueNames {
        self.inputs.get(input).cloned().unwrap_or_default()
    }

    pub fn of_answer(&self, answer: &str) -> ValueNames {
        self.answers.get(answer).cloned().unwrap_or_default()
    }
}

/// "the winner is Ann" or "the answer for passed is no", if the value has a name.
pub(crate) fn stated(answer: &str, names: &ValueNames, value: u64) -> Option<String> {
    let is_reply = names.value("yes").and(names.value("no")).is_some() && answer != "answer";
    let lead = if is_reply { "the answer for" } else { "the" };
    names.name(value).map(|name| format!("{lead} {answer} is {name}"))
}

/// The words of a comment. Whatever any tool could take for a line end separates words.
pub(crate) fn comment_words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty())
}

/// The first paragraph of some comments, on one line. A line that shows a `polycard` command is
/// for the file's reader, and is left out.
pub(crate) fn first_paragraph<'a>(comments: impl Iterator<Item = &'a str>) -> String {
    comments
        .map(|comment| comment.trim_start_matches('#').trim())
        .skip_while(|comment| comment.is_empty())
        .take_while(|comment| !comment.is_empty())
        .filter(|comment| !comment.starts_with("polycard "))
        .flat_map(comment_words)
        .join(" ")
}

/// "1 card", "2 cards".
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "a", "a and b", "a, b and c".
pub(crate) fn listed(items: &[impl AsRef<str>]) -> String {
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.as_slice() {
        [rest @ .., last] if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}
