//! Opening a file of which it is not known whether it holds a circuit or a protocol.

use std::io::Read;

use crate::error::Result;
use crate::protocol::Protocol;
use crate::protocol::file::looks_like_cards;
use crate::syntax;

/// The text of a circuit's or a protocol's file, whatever its encoding and its line ends. A binary
/// AIGER file becomes the ASCII form of the same circuit.
///
/// # Errors
/// When `source` fails, is not text or is past the limit on size.
pub fn read_text(source: impl Read) -> Result<String> {
    syntax::decode(source)
}

impl Protocol {
    /// Whether the text opens as a `.cards` file does. Any other text is for
    /// [`Circuit::read`](crate::Circuit::read).
    pub fn recognises(text: &str) -> bool {
        looks_like_cards(text)
    }
}
