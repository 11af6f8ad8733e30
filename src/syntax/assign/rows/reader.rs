//! Rows of inputs from a CSV stream, with columns matched by name.

use std::io::{self, Read};

use csv::StringRecord;

use super::header::Header;
use super::totals::{self, Sums};
use super::{ROW_BYTES, dialect, too_long, unquoted};
use crate::error::{Error, ErrorKind, Result};
use crate::syntax::FENCE;
use crate::syntax::assign::{Cell, Fields};
use crate::text::{Decoder, quote};

/// People read only the first few warnings, and a file may have millions of rows.
const WARNINGS: usize = 10;

/// A last row that no text can hold. The csv crate lets an unclosed quote swallow the rest of a
/// file in silence, and then it swallows this too.
const END_MARK: &[u8] = b"\n\0\n";

type Stream<R> = io::Take<io::Chain<Decoder<R>, &'static [u8]>>;

pub(crate) struct CsvReader<'f, R> {
    rows: csv::Reader<Stream<R>>,
    record: StringRecord,
    file: String,
    header: Header,
    /// Whether the table stands in a Markdown block.
    is_fenced: bool,
    fields: &'f Fields,
    values: Vec<u64>,
    sums: Sums,
    /// The line on which the last run began.
    last_run: Option<u64>,
    warn: Box<dyn FnMut(&str) + 'f>,
    warnings: usize,
}

impl<'f, R: Read> CsvReader<'f, R> {
    /// Reads up to the header. `file` is for messages, and `warn` gets each doubt as it comes.
    pub fn new(
        source: R,
        file: &str,
        fields: &'f Fields,
        warn: impl FnMut(&str) + 'f,
    ) -> Result<Self> {
        let mut stream = Decoder::new(source).chain(END_MARK).take(0);
        let (header, opening) = Header::find(&mut stream, file, fields)?;
        let mut reader = Self {
            rows: dialect(header.delimiter).from_reader(stream),
            record: StringRecord::new(),
            file: file.to_owned(),
            header,
            is_fenced: opening.lines().filter(|line| line.trim_start().starts_with(FENCE)).count()
                % 2
                == 1,
            fields,
            values: vec![0; fields.names.len()],
            sums: Sums::default(),
            last_run: None,
            warn: Box::new(warn),
            warnings: 0,
        };
        // The inputs of a netlist may be named by numbers, so the header itself may look like a run.
        let mut others =
            (1..).zip(opening.lines()).filter(|(row, _)| *row != reader.header.first_line);
        if let Some((row, _)) = others.find(|(_, line)| reader.header.fits(line, fields)) {
            reader.doubt(row, "this stands above the header or within it, so it is passed over");
        }
        Ok(reader)
    }

    /// The next row, as one reduced value for each input.
    pub fn next_row(&mut self) -> Result<Option<&[u64]>> {
        if !self.next_run()? {
            if let Some(row) = self.last_run.take().filter(|_| self.sums.last_row_is_sum) {
                self.doubt(
                    row,
                    "this row is played, but is the sum of those above; if it is no run, delete it",
                );
            }
            return Ok(None);
        }
        let (row, cells, width) = (self.row(), self.record.len(), self.header.cells.len());
        let counts = || format!("it has {cells} cells, but the header has {width}");
        // Row names or a decimal comma move every cell after them. Had they done so, an input in
        // the last column would have spilled over.
        let ends_in_input = || self.header.columns.iter().any(|(column, _)| column + 1 == width);
        if cells > width
            && (self.record.iter().skip(width).any(|cell| !cell.trim().is_empty())
                || !ends_in_input())
        {
            let advice = "if the rows begin with names, give that column a heading too";
            return Err(self.refusal(&format!("{}; {advice}", counts())));
        } else if totals::is_certain(&self.record) && !self.fields.is_value_name(&self.record[0]) {
            return Err(self.refusal(
                "this looks like a row of totals and not of inputs; delete it or rename it",
            ));
        }
        self.read_cells()?;
        if cells != width {
            self.doubt(row, &format!("{}; they are matched from the left", counts()));
        } else if self
            .record
            .iter()
            .skip(self.header.named_width())
            .any(|cell| !cell.trim().is_empty())
        {
            self.doubt(
                row,
                "it has a cell after the last heading; the cells are matched from the left",
            );
        }
        let holds_rows =
            |cell: &str| cell.split('\n').skip(1).any(|line| self.header.fits(line, self.fields));
        if self.record.as_slice().contains('\n') && self.record.iter().any(holds_rows) {
            self.doubt(
                row,
                "a quoted cell holds lines that look like rows, and they are not played",
            );
        }
        self.sums.add(&self.header, &self.record);
        let has_labels = self.header.columns.len() < width;
        if let Some(label) = has_labels
            .then(|| totals::likely_label(&self.record))
            .flatten()
            .filter(|label| !self.fields.is_value_name(label))
            .map(quote)
        {
            self.doubt(row, &format!("the row {label} is played, but may sum up the others; if it is no run, delete it"));
            self.sums.last_row_is_sum = false;
        }
        self.last_run = Some(row);
        Ok(Some(&self.values))
    }

    fn read_cells(&mut self) -> Result<()> {
        // Only where commas part the cells is a point surely a decimal point.
        let may_group = self.header.delimiter != b',' || self.header.cells.len() == 1;
        let mut doubtful = None;
        for (column, target) in &self.header.columns {
            let text = unquoted(self.record.get(*column).unwrap_or_default());
            let written = Cell::read(text, self.header.delimiter == b';', target, self.fields)
                .and_then(|cell| {
                    if may_group && cell.may_have_thousands {
                        doubtful = Some(quote(text));
                    }
                    cell.write(target, self.fields, &mut self.values)
                });
            if let Err(cause) = written {
                let (row, name) = (self.row(), quote(self.header.cells[*column].trim()));
                return Err(Error::input(format!(
                    "{}, row {row}, column {} ({name}): {cause}",
                    self.file,
                    column + 1
                )));
            }
        }
        if let Some(text) = doubtful {
            let cause = format!(
                "the point in {text} is read as a decimal point, but may group thousands; write digits alone"
            );
            self.doubt(self.row(), &cause);
        }
        Ok(())
    }

    /// Reads on past Markdown's marks, and says whether there is another run.
    fn next_run(&mut self) -> Result<bool> {
        while self.next_record()? {
            let text = self.record.as_slice();
            if self.is_fenced && text.trim() == FENCE {
                if self.next_record()? {
                    self.doubt(
                        self.row(),
                        "this stands after the block with the table, so it is passed over",
                    );
                }
                break;
            }
            let is_ruler = || text.contains("--") && text.chars().all(|c| "-: ".contains(c));
            if self.header.delimiter != b'|' || self.last_run.is_some() || !is_ruler() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Reads on to a record that is not blank, and says whether there is one.
    fn next_record(&mut self) -> Result<bool> {
        loop {
            let start = self.header.last_line + self.rows.position().line();
            self.rows.get_mut().set_limit(ROW_BYTES);
            let found = self.rows.read_record(&mut self.record);
            if self.rows.get_ref().limit() == 0 {
                return Err(too_long(&self.file, start));
            }
            let found = found
                .map_err(|cause| Error::new(ErrorKind::Io, format!("{}: {cause}", self.file)))?;
            if !found || self.record.as_slice() == "\0" {
                return Ok(false);
            } else if self.record.as_slice().ends_with("\0\n") {
                return Err(Error::input(format!(
                    "{}, row {}: a quote is never closed",
                    self.file,
                    self.row() + 1
                )));
            } else if !self.record.as_slice().trim().is_empty() {
                return Ok(true);
            }
        }
    }

    fn refusal(&self, cause: &str) -> Error {
        Error::input(format!("{}, row {}: {cause}", self.file, self.row()))
    }

    fn doubt(&mut self, row: u64, cause: &str) {
        match self.warnings {
            ..WARNINGS => (self.warn)(&format!("{}, row {row}: {cause}", self.file)),
            WARNINGS => (self.warn)(&format!("{}: more warnings are not shown", self.file)),
            _ => return,
        }
        self.warnings += 1;
    }

    /// The line of the file on which the present record begins.
    fn row(&self) -> u64 {
        let inner_lines = self.record.as_slice().matches('\n').count() as u64;
        self.header.last_line + self.rows.position().line() - 1 - inner_lines
    }
}
