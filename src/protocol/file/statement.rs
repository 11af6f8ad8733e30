//! Lines and their words, with errors that name the line.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{arithmetic, is_name, lines, split_comment};
use crate::error::{Error, ErrorKind, Result};
use crate::protocol::Suit;
use crate::words::comment_words;

/// The most characters of a bad word that a message repeats.
const QUOTED_CHARACTERS: usize = 40;

/// A line that is not blank.
pub(super) struct Statement<'a> {
    pub line: u32,
    pub keyword: &'a str,
    pub rest: &'a str,
    /// The paragraphs of the comment lines since the statement before.
    pub comments: Vec<String>,
    /// For a line of version 3 that has been expanded, the round of the `for` that it lies in.
    pub round: Option<u32>,
}

pub(super) fn statements(text: &str) -> impl Iterator<Item = Statement<'_>> {
    let mut comments = Vec::new();
    let mut paragraph = String::new();
    lines(text).zip(1..).filter_map(move |(text, line)| {
        let (code, comment) = split_comment(text);
        let (keyword, rest) = first_word(code);
        let comment = comment.filter(|_| keyword.is_empty()).unwrap_or("").trim_start_matches('#');
        let before = paragraph.len();
        for word in comment_words(comment) {
            paragraph.extend([if paragraph.is_empty() { "" } else { " " }, word]);
        }
        if paragraph.len() == before && before > 0 {
            comments.push(std::mem::take(&mut paragraph));
        }
        (!keyword.is_empty()).then(|| Statement {
            line,
            keyword,
            rest,
            comments: std::mem::take(&mut comments),
            round: None,
        })
    })
}

pub(super) fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim();
    text.split_once(char::is_whitespace).unwrap_or((text, ""))
}

pub(super) fn quote(word: &str) -> String {
    let mut shown: String = word.chars().take(QUOTED_CHARACTERS).collect();
    if shown.len() < word.len() {
        shown.push_str("...");
    }
    if word.is_empty() { "nothing".into() } else { format!("`{}`", shown.escape_debug()) }
}

pub(super) fn broken(line: u32, rule: &str) -> Error {
    Error::new(ErrorKind::Protocol, format!("line {line}: illegal step: {rule}"))
}

impl Statement<'_> {
    pub fn unreadable(&self, cause: impl std::fmt::Display) -> Error {
        Error::input(format!("line {}: {cause}", self.line))
    }

    pub fn expected(&self, what: &str, found: &str) -> Error {
        self.unreadable(format!("expected {what}, found {}", quote(found)))
    }

    pub fn broken(&self, rule: String) -> Error {
        broken(self.line, &rule)
    }

    pub fn past_limit(&self, cause: impl std::fmt::Display) -> Error {
        Error::limit(format!("line {}: {cause}", self.line))
    }

    /// Refuses `what` in a file that says it is of a version before the one `needed`.
    pub fn require_version(&self, needed: u8, version: u8, what: &str) -> Result<()> {
        match version < needed {
            true => {
                Err(self.unreadable(format!("{what} needs the first line `polycard {needed}`")))
            }
            false => Ok(()),
        }
    }

    pub fn expect_nothing(&self) -> Result<()> {
        match self.rest.trim() {
            "" => Ok(()),
            extra => Err(self.expected(&format!("nothing after `{}`", self.keyword), extra)),
        }
    }

    /// The value of some arithmetic.
    pub fn computed(&self, text: &str, what: &str) -> Result<i128> {
        arithmetic::evaluate(text).map_err(|cause| match text {
            "" => self.expected(what, text),
            _ => self.unreadable(format!("expected {what}, found {}: {cause}", quote(text))),
        })
    }

    /// Digits, or from version 3 on any arithmetic.
    pub fn number(&self, word: &str, what: &str) -> Result<u128> {
        if word.is_empty() || !word.bytes().all(|byte| byte.is_ascii_digit()) {
            if self.round.is_none() {
                return Err(self.expected(what, word));
            }
            let value = self.computed(word, what)?;
            return value.try_into().map_err(|_| self.expected(what, &value.to_string()));
        }
        word.parse()
            .map_err(|_| self.unreadable(format!("{} is too large for {what}", quote(word))))
    }

    pub fn name(&self, word: &str) -> Result<String> {
        if !is_name(word) {
            return Err(self.expected("a name without `|` or `:`", word));
        }
        Ok(word.to_owned())
    }

    /// The name of a label or a routine, which is `what`.
    pub fn identifier<'w>(&self, word: &'w str, what: &str) -> Result<&'w str> {
        if !word.starts_with(char::is_alphabetic) || !word.chars().all(arithmetic::is_in_word) {
            let what = format!("{what} (a letter, then letters, digits and `_`)");
            return Err(self.expected(&what, word));
        }
        Ok(word)
    }

    /// One face for each of `count` slots.
    pub fn faces(&self, text: &str, count: usize, version: u8) -> Result<Vec<Suit>> {
        let what =
            if version == 1 { "the face C or H" } else { "a face (a capital letter or digit)" };
        let face = |letter: char| {
            let suit =
                Suit::of_letter(letter).filter(|suit| version > 1 || suit.is_club_or_heart());
            suit.ok_or_else(|| self.expected(what, letter.encode_utf8(&mut [0; 4])))
        };
        let faces: Vec<Suit> =
            text.chars().filter(|c| !c.is_whitespace()).map(face).try_collect()?;
        if faces.len() != count {
            let rule = format!("each slot takes one face (slots: {count}, faces: {})", faces.len());
            return Err(self.broken(rule));
        }
        Ok(faces)
    }

    /// A list of entries such as `FACES=VALUE`, which is its `shape`, for `count` slots.
    pub fn patterns<T>(
        &self,
        text: &str,
        count: usize,
        version: u8,
        shape: &str,
        mut meaning: impl FnMut(&str) -> Result<T>,
    ) -> Result<Vec<(Vec<Suit>, T)>> {
        let mut listed = FxHashSet::default();
        let entry = |entry| {
            let (faces, word) =
                str::split_once(entry, '=').ok_or_else(|| self.expected(shape, entry))?;
            if !listed.insert(faces) {
                return Err(self.broken(format!("{} is listed twice", quote(faces))));
            }
            Ok((self.faces(faces, count, version)?, meaning(word)?))
        };
        text.split_whitespace().map(entry).collect()
    }
}
