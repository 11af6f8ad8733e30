//! Tables for a terminal, a spreadsheet, Markdown and LaTeX.

use std::io::{self, Write};

use comfy_table::{CellAlignment, LineStyle, Table, presets};
use itertools::Itertools;

use super::Row;
use crate::error::{Error, Result};
use crate::render::escape;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum SheetFormat {
    #[default]
    Table,
    Csv,
    Markdown,
    Latex,
}

pub(super) struct Column {
    /// A heading shared with the neighbours, or nothing.
    pub group: &'static str,
    pub name: &'static str,
    pub numeric: bool,
}

pub(super) struct Sheet {
    pub columns: Vec<Column>,
    pub rows: Vec<Vec<String>>,
}

/// One line a row, with the JSON keys as headings.
pub(crate) fn write_rows(rows: &[Row], format: SheetFormat, out: &mut dyn Write) -> Result<()> {
    const COUNTS: [&str; 4] = ["cards", "clubs", "hearts", "shuffles"];
    let operations = rows.iter().any(|row| row.operation.is_some());
    // A script that reads CSV gets the same columns whether or not a row is skipped.
    let reasons = format == SheetFormat::Csv || rows.iter().any(|row| row.cost.is_err());
    let names = (operations.then_some("operation").into_iter())
        .chain(["modulus", "scheme", "level"])
        .chain(COUNTS)
        .chain(reasons.then_some("skipped"));
    let column =
        |name| Column { group: "", name, numeric: name == "modulus" || COUNTS.contains(&name) };
    // On a terminal the reasons would make every line too long, so they become notes.
    let mut notes = Vec::new();
    let mut cell_of = |reason: &Error| {
        // Later lines only point into the source.
        let reason = reason.to_string().lines().next().unwrap_or_default().to_owned();
        if format != SheetFormat::Table {
            return reason;
        }
        let known = notes.iter().position(|note| *note == reason);
        notes.extend(known.is_none().then_some(reason));
        format!("({})", known.map_or(notes.len(), |at| at + 1))
    };
    let cells = |row: &Row| {
        let mut cells = Vec::from_iter(row.operation.map(str::to_owned));
        cells.extend([row.modulus.to_string(), row.scheme_name().into(), row.level.to_string()]);
        let counts = row.cost.as_ref().map(|c| [c.cards(), c.clubs, c.hearts, c.shuffles]);
        cells.extend(counts.map(|counts| counts.map(|n| n.to_string())).unwrap_or_default());
        cells.extend(reasons.then(|| counts.err().map(&mut cell_of).unwrap_or_default()));
        cells
    };
    let rows = rows.iter().map(cells).collect();
    Sheet { columns: names.map(column).collect(), rows }.write(format, out)?;
    for (number, note) in (1..).zip(notes) {
        let gap = if number == 1 { "\n" } else { "" };
        writeln!(out, "{gap}({number}) {}", escape::plain(&note))?;
    }
    Ok(())
}

impl Sheet {
    pub fn write(&self, format: SheetFormat, out: &mut dyn Write) -> Result<()> {
        Ok(match format {
            SheetFormat::Table => self.write_table(out),
            SheetFormat::Csv => self.write_csv(out),
            SheetFormat::Markdown => self.write_markdown(out),
            SheetFormat::Latex => self.write_latex(out),
        }?)
    }

    fn headings(&self) -> impl Iterator<Item = String> {
        self.columns.iter().map(|column| match column.group {
            "" => column.name.to_owned(),
            group => format!("{group} {}", column.name),
        })
    }

    fn escaped(&self, escape: fn(&str) -> String) -> impl Iterator<Item = Vec<String>> {
        self.rows.iter().map(move |row| row.iter().map(|cell| escape(cell)).collect())
    }

    fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut table = Table::new();
        table.load_style(presets::NOTHING.header_separator(LineStyle::none().fill('-')));
        let grouped = self.columns.iter().any(|column| !column.group.is_empty());
        let groups = self.columns.chunk_by(|a, b| a.group == b.group);
        let headings =
            groups.flat_map(|group| group.iter().enumerate()).map(|(at, column)| {
                match (grouped, at) {
                    (false, _) => column.name.to_owned(),
                    (true, 0) if !column.group.is_empty() => {
                        format!("{:>7}\n{}", column.group, column.name)
                    }
                    (true, _) => format!("\n{}", column.name),
                }
            });
        table.set_header(headings);
        table.add_rows(self.escaped(escape::plain));
        for (drawn, column) in table.column_iter_mut().zip(&self.columns) {
            drawn.set_padding((0, 1));
            if column.numeric {
                drawn.set_cell_alignment(CellAlignment::Right);
            }
        }
        writeln!(out, "{}", table.trim_fmt())
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        // The writer's own error type would hide a closed pipe.
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(self.headings())?;
        self.escaped(escape::csv).try_for_each(|row| writer.write_record(row))?;
        writer.flush()?;
        out.write_all(writer.get_ref())
    }

    fn write_markdown(&self, out: &mut dyn Write) -> io::Result<()> {
        let rules = self.columns.iter().map(|column| if column.numeric { "---:" } else { "---" });
        writeln!(out, "| {} |\n| {} |", self.headings().join(" | "), rules.format(" | "))?;
        self.escaped(escape::markdown).try_for_each(|row| writeln!(out, "| {} |", row.join(" | ")))
    }

    /// A `tabular` that needs no package.
    fn write_latex(&self, out: &mut dyn Write) -> io::Result<()> {
        let alignment = self.columns.iter().map(|column| match column.name {
            "skipped" => r"p{0.3\linewidth}",
            _ if column.numeric => "r",
            _ => "l",
        });
        // Without its outer padding, the paper's Table 2 fits the text of a default article.
        writeln!(out, "\\begin{{tabular}}{{@{{}}{}@{{}}}}\n\\hline", alignment.format(""))?;
        let groups = self.columns.chunk_by(|a, b| a.group == b.group).collect_vec();
        if groups.len() > 1 {
            let spans = groups.iter().map(|group| {
                format!(r"\multicolumn{{{}}}{{c}}{{{}}}", group.len(), group[0].group)
            });
            writeln!(out, r"{} \\", spans.format(" & "))?;
        }
        let names = self.columns.iter().map(|column| column.name);
        writeln!(out, "{} \\\\\n\\hline", names.format(" & "))?;
        self.escaped(escape::latex).try_for_each(|row| writeln!(out, r"{} \\", row.join(" & ")))?;
        writeln!(out, "\\hline\n\\end{{tabular}}")
    }
}
