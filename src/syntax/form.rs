//! A whole FORM log: its results, among the banner, the echoed program and the statistics.
//!
//! The results by themselves are statements of polycard's own language.

use nom::Parser as _;
use nom::character::complete::{char, digit1, space0};
use nom::combinator::opt;

use super::content_lines;
use super::fault::{Fault, Parsed};
use super::language::{Dialect, Parser, spelling};
use super::program::Program;

fn is_banner(line: &str) -> bool {
    let mut words = line.split_whitespace();
    matches!(words.next(), Some("FORM" | "TFORM" | "ParFORM")) && line.contains("Run:")
}

fn is_statistics(line: &str) -> bool {
    line.contains("Generated terms =") || line.contains("Terms in output =")
}

fn begins_result(line: &str) -> bool {
    let index = opt((char('('), digit1, char(')')));
    (spelling::name, index, space0, char('=')).parse(line).is_ok() && !is_statistics(line)
}

pub(super) fn recognises(text: &str) -> bool {
    content_lines(text).next().is_some_and(|(_, line)| is_banner(line) || is_statistics(line))
}

pub(super) fn read(text: &str) -> Parsed<Program> {
    let mut parser = Parser::new(text, Dialect::Poly);
    let mut lines = content_lines(text);
    // An echoed `Local` may have its `F = …` on a line of its own, which is no result.
    let mut in_echoed_statement = false;
    while let Some((at, line)) = lines.next() {
        if line.contains("-->") {
            return Err(Fault::new(at, "FORM reported an error here, so its results are not read"));
        } else if in_echoed_statement || !begins_result(line) {
            let is_statement = line.starts_with(char::is_alphabetic)
                && !(is_banner(line) || is_statistics(line) || line.contains("Bytes used"));
            in_echoed_statement = (in_echoed_statement || is_statement) && !line.ends_with(';');
            continue;
        }
        let mut rest = std::iter::once((at, line)).chain(lines.by_ref());
        let Some((last_at, last)) = rest.find(|(_, line)| line.ends_with(';')) else {
            let cause = "this result does not end in `;`; print it in FORM's normal or C format";
            return Err(Fault::new(at, cause));
        };
        parser.seek(at..last_at + last.len())?;
        parser.statements()?;
    }
    parser.finish()
}
