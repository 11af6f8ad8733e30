//! Finds the header and the delimiter: the first record that, split at one, names every input.

use std::io::{BufRead, Take};
use std::ops::Range;

use csv::StringRecord;
use rustc_hash::FxHashSet;

use super::{ROW_BYTES, dialect, too_long, unquoted};
use crate::error::{Error, ErrorKind, Result};
use crate::syntax::assign::{Fields, Finder, Target, claim};
use crate::text::{list_names, quote};

/// The header must be among this many records that are not blank.
const TITLE_RECORDS: usize = 100;

const DELIMITERS: [u8; 4] = *b",;\t|";

/// Where the records end, if this is the delimiter. A quote opens a cell only at its start.
#[derive(Clone, Copy)]
struct Split {
    delimiter: u8,
    /// The offset and the line at which the present record begins.
    start: usize,
    first_line: u64,
    in_quotes: bool,
}

impl Split {
    /// Follows the csv crate's rules through one more line.
    fn take(&mut self, line: &str) {
        let mut may_open = !self.in_quotes;
        for byte in line.bytes() {
            if self.in_quotes {
                // A quote right after a closing one stands for itself, and the cell goes on.
                (self.in_quotes, may_open) = (byte != b'"', true);
            } else {
                (self.in_quotes, may_open) = (may_open && byte == b'"', byte == self.delimiter);
            }
        }
    }
}

/// A record, read as the header with one delimiter.
pub(super) struct Header {
    pub delimiter: u8,
    /// The lines of the file on which it begins and ends.
    pub first_line: u64,
    pub last_line: u64,
    pub cells: StringRecord,
    /// The columns that are inputs.
    pub columns: Vec<(usize, Target)>,
    given: Vec<bool>,
    repeated: Option<usize>,
}

impl Header {
    fn read(split: &Split, record: &str, last_line: u64, fields: &Fields, finder: &Finder) -> Self {
        let Split { delimiter, first_line, .. } = *split;
        let mut cells = StringRecord::new();
        // Text in memory cannot fail to be read, and a record with no cells matches no input.
        let _ = dialect(delimiter).from_reader(record.as_bytes()).read_record(&mut cells);
        let lines = [first_line, last_line];
        let header = Self::matched(delimiter, lines, cells, 0..0, fields, finder);
        match header.repeated.and_then(|_| header.outputs(fields)) {
            Some(outputs) => Self::matched(delimiter, lines, header.cells, outputs, fields, finder),
            None => header,
        }
    }

    /// The last columns that are headed as `run` heads the outputs.
    fn outputs(&self, fields: &Fields) -> Option<Range<usize>> {
        let cells: Vec<&str> = self.cells.iter().map(str::trim).collect();
        let count = Some(fields.followers.len()).filter(|&count| count > 0)?;
        let start = cells.windows(count).rposition(|cells| cells == fields.followers)?;
        Some(start..start + count)
    }

    /// Finds the inputs among the cells, but not among the `outputs`.
    fn matched(
        delimiter: u8,
        [first_line, last_line]: [u64; 2],
        cells: StringRecord,
        outputs: Range<usize>,
        fields: &Fields,
        finder: &Finder,
    ) -> Self {
        let mut given = vec![false; fields.names.len()];
        let (mut columns, mut repeated) = (Vec::new(), None);
        let mut others = Vec::new();
        for (column, cell) in cells.iter().enumerate().filter(|(at, _)| !outputs.contains(at)) {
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
        Self { delimiter, first_line, last_line, cells, columns, given, repeated }
    }

    fn merit(&self) -> (usize, usize) {
        (self.columns.len(), self.cells.len())
    }

    /// Reads up to the end of the header, and returns it with all the text that it has read.
    pub fn find(
        stream: &mut Take<impl BufRead>,
        file: &str,
        fields: &Fields,
    ) -> Result<(Self, String)> {
        let finder = Finder::new(fields);
        let mut splits = DELIMITERS.map(|delimiter| Split {
            delimiter,
            start: 0,
            first_line: 1,
            in_quotes: false,
        });
        let mut best: Option<Self> = None;
        let (mut text, mut number, mut tried) = (String::new(), 0, 0);
        stream.set_limit(ROW_BYTES);
        while tried < TITLE_RECORDS && best.as_ref().is_none_or(|best| best.given.contains(&false))
        {
            let line = text.len();
            number += 1;
            stream
                .read_line(&mut text)
                .map_err(|cause| Error::new(ErrorKind::Io, format!("{file}: {cause}")))?;
            let open = splits.iter().find(|split| split.in_quotes).map(|split| split.first_line);
            if stream.limit() == 0 {
                return Err(too_long(file, open.unwrap_or(number)));
            } else if text[line..].starts_with('\0') {
                let Some(row) = open else { break };
                return Err(Error::input(format!("{file}, row {row}: a quote is never closed")));
            }
            splits.iter_mut().for_each(|split| split.take(&text[line..]));
            // A record that ends inside another delimiter's quotes is only a line of one cell.
            let is_cell =
                open.is_some() && splits.iter().any(|split| split.in_quotes && split.start < line);
            tried += usize::from(!is_cell && !text[line..].trim().is_empty());
            for split in splits.iter_mut().filter(|split| !split.in_quotes) {
                let record = &text[split.start..];
                // A record with no delimiter is a single column, which the first will do for.
                let is_possible = split.delimiter == DELIMITERS[0]
                    || record.as_bytes().contains(&split.delimiter);
                if is_possible && !is_cell && !record.trim().is_empty() {
                    let header = Self::read(split, record, number, fields, &finder);
                    if best.as_ref().is_none_or(|best| header.merit() > best.merit()) {
                        best = Some(header);
                    }
                }
                (split.start, split.first_line) = (text.len(), number + 1);
            }
        }
        let empty =
            || Error::input(format!("{file} is empty; it needs a header, and {}", fields.listed()));
        let header = best.ok_or_else(empty)?;
        header.check(file, fields)?;
        Ok((header, text))
    }

    fn check(&self, file: &str, fields: &Fields) -> Result<()> {
        let row = self.first_line;
        if let Some(missing) = fields.missing(&self.given) {
            let (found, inputs) = (list_names(self.cells.iter()), fields.listed());
            return Err(Error::input(format!(
                "{file} has no column for {missing}; row {row} has {found}, and {inputs}"
            )));
        }
        let is_cut = |cell: &str| {
            cell.starts_with(' ')
                && cell.trim_start().starts_with('"')
                && cell.matches('"').count() % 2 == 1
        };
        let (column, cause) = match (self.repeated, self.cells.iter().position(is_cut)) {
            (Some(column), _) => (column, "already has a column; rename one"),
            (_, Some(column)) => {
                (column, "is split, since a space stands before its quote; delete the space")
            }
            (None, None) => return Ok(()),
        };
        let name = quote(&self.cells[column]);
        Err(Error::input(format!("{file}, row {row}, column {}: {name} {cause}", column + 1)))
    }

    /// Whether a line by itself has a number or a named value for each input, and so may be a run.
    pub fn fits(&self, line: &str, fields: &Fields) -> bool {
        let cells: Vec<&str> = line.split(char::from(self.delimiter)).collect();
        let is_value = |(column, _): &(usize, Target)| {
            let cell = cells.get(*column).map(|cell| unquoted(cell));
            cell.is_some_and(|cell| cell.parse::<i128>().is_ok() || fields.is_value_name(cell))
        };
        !self.columns.is_empty()
            && cells.len() <= self.cells.len()
            && self.columns.iter().all(is_value)
    }

    /// The number of columns up to the last that has a heading.
    pub fn named_width(&self) -> usize {
        self.cells.len() - self.cells.iter().rev().take_while(|cell| cell.trim().is_empty()).count()
    }
}
