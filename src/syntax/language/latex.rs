//! LaTeX's displays, whose lines end where `\\` says and not where the source breaks.
//!
//! What only shapes a display is overwritten with blanks, so every token keeps its offset.

use std::borrow::Cow;
use std::ops::Range;

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while_m_n};
use nom::character::complete::{alpha1, char};
use nom::combinator::{opt, recognize, verify};
use nom::number::complete::recognize_float;
use nom::sequence::{delimited, preceded, terminated};

use super::spelling::Scan;

const ENVIRONMENTS: [&str; 12] = [
    "equation",
    "displaymath",
    "align",
    "aligned",
    "flalign",
    "eqnarray",
    "gather",
    "gathered",
    "multline",
    "multlined",
    "split",
    "cases",
];

/// Commands whose argument is not part of the formula.
const ASIDES: [&str; 6] = ["label", "tag", "hspace", "vspace", "phantom", "hphantom"];

const UNITS: [&str; 8] = ["pt", "mm", "cm", "in", "ex", "em", "mu", "bp"];

/// The longest argument that is looked through for its closing brace.
const ARGUMENT_BYTES: usize = 200;

#[derive(Clone, Copy)]
enum Mark {
    /// `one_formula` is true where `\\` only breaks a long formula.
    Begin {
        one_formula: bool,
    },
    End,
    DoubleDollar,
    RowBreak,
    Aside,
}

/// The text with its displays laid out as polycard's own lines.
pub(super) fn flattened(text: &str) -> Cow<'_, str> {
    if !text.contains('\\') && !text.contains("$$") {
        return text.into();
    }
    let mut page = Page { bytes: text.into(), ..Page::default() };
    let mut at = 0;
    while let Some(next) = text[at..].chars().next() {
        let rest = &text[at..];
        at += match mark(rest) {
            Ok((after, mark)) => page.apply(mark, at..text.len() - after.len()),
            Err(_) if next == '#' || next == '%' && !page.open.is_empty() => {
                page.blank(at..at + rest.find('\n').unwrap_or(rest.len()))
            }
            Err(_) if rest.starts_with("\\\n") => 2,
            Err(_) => {
                page.note(next, at, &rest[next.len_utf8()..]);
                next.len_utf8()
            }
        };
    }
    String::from_utf8(page.bytes).expect("whole characters are overwritten").into()
}

#[derive(Default)]
struct Page {
    bytes: Vec<u8>,
    /// For each open display, whether it is one formula.
    open: Vec<bool>,
    /// The source's line ends in the open display. They count until it proves to be closed.
    line_ends: Vec<usize>,
    /// The `\\` before the present row, while nothing but layout has followed it.
    row_break: Option<usize>,
    /// The last symbol in the present row.
    last: Option<char>,
    /// Whether rows are aligned on `=`, so that a row without one goes on from the row above.
    aligned_on_equals: bool,
}

impl Page {
    fn blank(&mut self, range: Range<usize>) -> usize {
        self.bytes[range.clone()].fill(b' ');
        range.len()
    }

    /// Returns the mark's length.
    fn apply(&mut self, mark: Mark, range: Range<usize>) -> usize {
        let (start, length) = (range.start, self.blank(range));
        match mark {
            Mark::Aside => {}
            Mark::RowBreak if self.open.last() == Some(&true) => {}
            Mark::RowBreak => {
                self.bytes[start] = b'\n';
                (self.row_break, self.last) = (Some(start), None);
            }
            Mark::Begin { one_formula } => {
                self.open.push(one_formula);
                self.last = None;
            }
            Mark::DoubleDollar if self.open.is_empty() => self.open.push(false),
            Mark::End | Mark::DoubleDollar => {
                self.open.pop();
                if self.open.is_empty() {
                    self.line_ends.drain(..).for_each(|at| self.bytes[at] = b' ');
                    (self.bytes[start], self.aligned_on_equals) = (b'\n', false);
                }
            }
        }
        length
    }

    fn note(&mut self, c: char, at: usize, rest: &str) {
        match c {
            '\n' if !self.open.is_empty() => self.line_ends.push(at),
            _ if c.is_whitespace() => {}
            // Between two operands, `&` is an AND or parts two columns, and is refused.
            '&' => {
                let before_equals = rest.trim_start_matches(' ').starts_with('=');
                self.aligned_on_equals |= before_equals || self.last == Some('=');
                if before_equals || matches!(self.last, None | Some('=' | '+' | '-')) {
                    self.bytes[at] = b' ';
                }
                if let Some(row_break) = self.row_break.take()
                    && self.aligned_on_equals
                    && !before_equals
                {
                    self.bytes[row_break] = b' ';
                }
            }
            _ => (self.row_break, self.last) = (None, Some(c)),
        }
    }
}

fn mark(input: &str) -> Scan<'_, Mark> {
    let argument =
        || delimited(char('{'), take_while_m_n(0, ARGUMENT_BYTES, |c| c != '}'), char('}'));
    let environment =
        || verify(argument(), |name: &str| ENVIRONMENTS.contains(&name.trim_end_matches('*')));
    let among = |words: &'static [&str]| verify(alpha1, |word: &str| words.contains(&word));
    let extra_space = delimited(char('['), (recognize_float, among(&UNITS)), char(']'));
    let begin = |name: &str| Mark::Begin { one_formula: name.starts_with("multline") };
    let command = alt((
        (char('\\'), opt(char('*')), opt(extra_space)).map(|_| Mark::RowBreak),
        char('[').map(|_| Mark::Begin { one_formula: false }),
        preceded(tag("begin"), environment()).map(begin),
        alt((tag("]"), preceded(tag("end"), environment()))).map(|_| Mark::End),
        recognize((terminated(among(&ASIDES), opt(char('*'))), argument())).map(|_| Mark::Aside),
    ));
    alt((
        preceded(char('\\'), command),
        tag("$$").map(|_| Mark::DoubleDollar),
        tag("{}").map(|_| Mark::Aside),
    ))
    .parse(input)
}
