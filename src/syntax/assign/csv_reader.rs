//! Rows of inputs from a CSV stream, with columns matched by name.

use std::io::{self, BufRead, Read};

use csv::{ReaderBuilder, StringRecord, Terminator};
use rustc_hash::FxHashSet;

use super::{Cell, Fields, Finder, Target, claim, list_names};
use crate::error::{Error, ErrorKind, Result};
use crate::ring::Modulus;
use crate::text::{Decoder, quote};

/// The most bytes in one row.
const ROW_BYTES: u64 = 16 << 20;

/// The header must be among this many lines that are not blank.
const TITLE_LINES: usize = 100;

const DELIMITERS: [u8; 4] = *b",;\t|";

/// A last row that no text can hold. The csv crate lets an unclosed quote swallow the rest of a
/// file in silence, and then it swallows this too.
const END_MARK: &[u8] = b"\n\0\n";

type Stream<R> = io::Take<io::Chain<Decoder<R>, &'static [u8]>>;

pub(crate) struct CsvReader<R> {
    rows: csv::Reader<Stream<R>>,
    record: StringRecord,
    file: String,
    header: Header,
    /// The header's line in the file.
    header_line: u64,
    modulus: Modulus,
    values: Vec<u64>,
}

/// A line, read as the header with one delimiter.
struct Header {
    delimiter: u8,
    cells: StringRecord,
    /// The columns that are inputs.
    columns: Vec<(usize, Target)>,
    given: Vec<bool>,
    repeated: Option<usize>,
}

impl Header {
    fn read(line: &str, delimiter: u8, fields: &Fields, finder: &Finder) -> Self {
        let mut cells = StringRecord::new();
        // Text in memory cannot fail to be read, and a line with no cells matches no input.
        let _ = dialect(delimiter).from_reader(line.as_bytes()).read_record(&mut cells);
        let mut given = vec![false; fields.names.len()];
        let (mut columns, mut repeated) = (Vec::new(), None);
        let mut others = Vec::new();
        for (column, cell) in cells.iter().enumerate() {
            // NumPy's savetxt writes its header as a comment.
            let name = unquoted(if column == 0 { cell.trim_start_matches('#') } else { cell });
            match finder.find(cell).or_else(|| finder.find(name)) {
                Some(target) => columns.push((column, target.clone())),
                None => others.push((column, name)),
            }
        }
        // People give headers capitals, so `Alice` serves where no column is named `alice`.
        let exact: FxHashSet<usize> =
            columns.iter().map(|(_, target)| target.positions().start).collect();
        for (column, name) in others {
            let target = finder
                .find_in_any_case(name)
                .filter(|target| !exact.contains(&target.positions().start));
            columns.extend(target.map(|target| (column, target.clone())));
        }
        for (column, target) in &columns {
            if !claim(&mut given, target) {
                repeated.get_or_insert(*column);
            }
        }
        Self { delimiter, cells, columns, given, repeated }
    }

    fn merit(&self) -> (usize, usize) {
        (self.columns.len(), self.cells.len())
    }
}

fn dialect(delimiter: u8) -> ReaderBuilder {
    let mut builder = ReaderBuilder::new();
    builder
        .delimiter(delimiter)
        .terminator(Terminator::Any(b'\n'))
        .has_headers(false)
        .flexible(true);
    builder
}

/// The csv crate keeps the quotes of a cell that has a space before them.
fn unquoted(cell: &str) -> &str {
    let cell = cell.trim();
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell)
}

fn too_long(file: &str, row: u64) -> Error {
    let limit = ROW_BYTES >> 20;
    Error::limit(format!(
        "{file}, row {row}: the row is longer than the limit of {limit} MiB, or a quote is \
         never closed"
    ))
}

impl<R: Read> CsvReader<R> {
    /// Reads up to the header: the first line that names every input. `file` is for messages.
    pub fn new(source: R, file: &str, fields: &Fields) -> Result<Self> {
        let finder = Finder::new(fields);
        let mut stream = Decoder::new(source).chain(END_MARK).take(0);
        let mut best: Option<(Header, u64)> = None;
        let (mut line, mut number, mut tried) = (String::new(), 0, 0);
        while tried < TITLE_LINES
            && best.as_ref().is_none_or(|(header, _)| header.given.contains(&false))
        {
            line.clear();
            number += 1;
            stream.set_limit(ROW_BYTES);
            stream
                .read_line(&mut line)
                .map_err(|cause| Error::new(ErrorKind::Io, format!("{file}: {cause}")))?;
            if stream.limit() == 0 {
                return Err(too_long(file, number));
            } else if line.starts_with('\0') {
                break;
            } else if line.trim().is_empty() {
                continue;
            }
            tried += 1;
            // A line with no delimiter is a single column, which the first will do for.
            let is_possible = |mark: &u8| *mark == DELIMITERS[0] || line.as_bytes().contains(mark);
            for delimiter in DELIMITERS.into_iter().filter(is_possible) {
                let header = Header::read(&line, delimiter, fields, &finder);
                if best.as_ref().is_none_or(|(best, _)| header.merit() > best.merit()) {
                    best = Some((header, number));
                }
            }
        }
        let Some((header, header_line)) = best else {
            return Err(Error::input(format!(
                "{file} is empty; it needs a header, and {}",
                fields.listed()
            )));
        };
        if let Some(missing) = fields.missing(&header.given) {
            let (found, inputs) = (list_names(header.cells.iter()), fields.listed());
            return Err(Error::input(format!(
                "{file} has no column for {missing}; row {header_line} has {found}, and {inputs}"
            )));
        } else if let Some(column) = header.repeated {
            let name = quote(&header.cells[column]);
            return Err(Error::input(format!(
                "{file}, row {header_line}, column {}: {name} already has a column; rename one",
                column + 1
            )));
        }
        Ok(Self {
            rows: dialect(header.delimiter).from_reader(stream),
            record: StringRecord::new(),
            file: file.to_owned(),
            header,
            header_line,
            modulus: fields.modulus,
            values: vec![0; fields.names.len()],
        })
    }

    /// The next row, as one reduced value for each input.
    pub fn next_row(&mut self) -> Result<Option<&[u64]>> {
        if !self.next_record()? {
            return Ok(None);
        }
        // A stray delimiter, such as a decimal comma, moves every cell after it.
        let width = self.header.cells.len();
        if self.record.iter().skip(width).any(|cell| !cell.trim().is_empty()) {
            let cause = format!("it has {} cells, but the header has {width}", self.record.len());
            return Err(Error::input(format!("{}, row {}: {cause}", self.file, self.row())));
        }
        if self.is_total() {
            let cause = "this looks like a row of totals and not of inputs; delete it or rename it";
            return Err(Error::input(format!("{}, row {}: {cause}", self.file, self.row())));
        }
        for (column, target) in &self.header.columns {
            let text = unquoted(self.record.get(*column).unwrap_or_default());
            let cell = Cell::parse(text, self.header.delimiter == b';');
            if let Err(cause) =
                cell.and_then(|cell| cell.write(target, self.modulus, &mut self.values))
            {
                let (row, name) = (self.row(), quote(self.header.cells[*column].trim()));
                return Err(Error::input(format!(
                    "{}, row {row}, column {} ({name}): {cause}",
                    self.file,
                    column + 1
                )));
            }
        }
        Ok(Some(&self.values))
    }

    /// Reads on to a record that is not blank, and says whether there is one.
    fn next_record(&mut self) -> Result<bool> {
        loop {
            let start = self.header_line + self.rows.position().line();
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

    fn is_total(&self) -> bool {
        let label = self.record[0].trim().trim_end_matches(':');
        ["total", "totals", "subtotal", "grand total"]
            .iter()
            .any(|word| label.eq_ignore_ascii_case(word))
    }

    /// The line of the file on which the present record begins.
    fn row(&self) -> u64 {
        let inner_lines = self.record.as_slice().matches('\n').count() as u64;
        self.header_line + self.rows.position().line() - 1 - inner_lines
    }
}
