//! Where in a text a message points, for programs that mark it in an editor.

/// A place in the text of a circuit or a protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Location {
    /// The line, counted from 1.
    pub line: usize,
    /// The character in that line, counted from 1. Messages about a `.cards` file name none.
    pub column: Option<usize>,
}

impl Location {
    /// The place that an error, a warning or a fault begins with, if it has one, and the cause that
    /// follows. The excerpt of the text with which some messages end is left out.
    ///
    /// ```
    /// use polycard::{Circuit, Location};
    ///
    /// let message = Circuit::parse("modulus 6\nf = a + * b", None).unwrap_err().to_string();
    /// let (place, _cause) = Location::of_message(&message).unwrap();
    /// assert_eq!((place.line, place.column), (2, Some(9)));
    /// ```
    pub fn of_message(message: &str) -> Option<(Self, &str)> {
        let (place, rest) = message.strip_prefix("line ")?.split_once(": ")?;
        let (line, column) = match place.split_once(", column ") {
            Some((line, column)) => (line, Some(column.parse().ok()?)),
            None => (place, None),
        };
        let excerpt = rest.rmatch_indices("\n  ").nth(1).filter(|_| rest.ends_with(" ^"));
        let cause = excerpt.map_or(rest, |(start, _)| &rest[..start]);
        Some((Self { line: line.parse().ok()?, column }, cause))
    }
}
