//! msolve's input: a line of variables, the characteristic, then polynomials parted by commas.

use super::fault::{Fault, Parsed};
use super::language::{Dialect, Kind, Parser, spelling};
use super::program::Program;
use super::{content_lines, is_digits};

pub(super) fn recognises(text: &str) -> bool {
    let mut lines = content_lines(text).map(|(_, line)| line);
    let is_name =
        |word: &str| matches!(spelling::name(word.trim()), Ok(("", name)) if name != "modulus");
    lines.next().is_some_and(|line| line.trim_end_matches(',').split(',').all(is_name))
        && lines.next().is_some_and(is_digits)
}

pub(super) fn read(text: &str) -> Parsed<Program> {
    let mut lines = content_lines(text).map(|(at, line)| at..at + line.len());
    let (Some(variables), Some(characteristic)) = (lines.next(), lines.next()) else {
        let cause =
            "an msolve file begins with a line of variables and a line with the characteristic";
        return Err(Fault::new(0, cause));
    };
    let mut parser = Parser::new(text, Dialect::Poly);
    parser.seek(variables)?;
    comma_list(&mut parser, Parser::declare_input)?;

    parser.seek(characteristic.clone())?;
    if !is_digits(&text[characteristic.clone()]) {
        return Err(parser.expected("the characteristic, alone on its line"));
    } else if parser.token.text.bytes().any(|digit| digit != b'0') {
        parser.program.modulus = Some(parser.modulus()?);
    }

    parser.seek(characteristic.end..text.len())?;
    comma_list(&mut parser, Parser::polynomial)?;
    parser.finish()
}

fn comma_list<'t>(parser: &mut Parser<'t>, item: fn(&mut Parser<'t>) -> Parsed<()>) -> Parsed<()> {
    loop {
        item(parser)?;
        let more = parser.accept(Kind::Comma)?;
        if parser.token.kind == Kind::End {
            return Ok(());
        } else if !more {
            return Err(parser.expected("a comma"));
        }
    }
}
