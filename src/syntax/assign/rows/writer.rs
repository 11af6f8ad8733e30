//! The CSV of many runs: a header, then inputs and outputs row by row.

use std::borrow::Cow;
use std::io::{self, Write};

use crate::syntax::assign::{Fields, Radix, word_text};

/// Writes a row at a time, so `out` should be buffered.
pub(crate) struct CsvWriter<'a, W> {
    out: W,
    fields: [&'a Fields; 2],
    line: Vec<u8>,
}

impl<'a, W: Write> CsvWriter<'a, W> {
    /// Writes the header.
    pub fn new(mut out: W, inputs: &'a Fields, outputs: &'a Fields) -> io::Result<Self> {
        let mut header = csv::Writer::from_writer(Vec::new());
        header.write_record(
            inputs.labels().chain(outputs.labels()).map(|label| as_text(label).into_owned()),
        )?;
        out.write_all(&header.into_inner().map_err(|error| error.into_error())?)?;
        Ok(Self { out, fields: [inputs, outputs], line: Vec::new() })
    }

    /// Writes one run, given one value for each input and output. Numbers and the names of values need
    /// no quoting.
    pub fn row(&mut self, inputs: &[u64], outputs: &[u64]) -> io::Result<()> {
        self.line.clear();
        for (fields, values) in self.fields.into_iter().zip([inputs, outputs]) {
            for word in &fields.words {
                write!(self.line, "{},", word_text(&values[word.bits.clone()], Radix::Decimal))?;
            }
            let singles = if fields.words.is_empty() { values } else { &[] };
            for (at, &value) in singles.iter().enumerate() {
                match (fields.value_name(at, value), u8::try_from(value)) {
                    (Some(name), _) => write!(self.line, "{name},")?,
                    (None, Ok(digit @ 0..10)) => self.line.extend([b'0' + digit, b',']),
                    _ => write!(self.line, "{value},")?,
                }
            }
        }
        self.line.pop();
        self.line.push(b'\n');
        self.out.write_all(&self.line)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// A name that a spreadsheet will not take for a formula.
pub(in crate::syntax::assign) fn as_text(name: &str) -> Cow<'_, str> {
    if name.starts_with(['=', '+', '-', '@', '\t', '\r']) {
        format!("'{name}").into()
    } else {
        name.into()
    }
}
