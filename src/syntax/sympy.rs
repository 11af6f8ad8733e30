//! SymPy's printed objects: `Poly(…)`, `Matrix(…)` and the straight-line program of `cse`.
//!
//! Its plain expressions and lists are already in polycard's own language.

use super::content_lines;
use super::fault::{Fault, Parsed};
use super::language::{Context, Dialect, Kind, Parser, Role};
use super::program::Program;

pub(super) fn recognises(text: &str) -> bool {
    let openings = ["Poly(", "Matrix(", "([(", "([],"];
    let Some((_, line)) = content_lines(text).next() else { return false };
    // `([(a + b)*c + d]*e)` is a polynomial, whereas `([(x0, ` opens a substitution.
    let is_substitution =
        |rest: &str| rest.trim_start_matches(char::is_alphanumeric).starts_with(',');
    openings.iter().any(|opening| line.starts_with(opening))
        && line.strip_prefix("([(").is_none_or(is_substitution)
}

pub(super) fn read(text: &str) -> Parsed<Program> {
    let mut parser = Parser::new(text, Dialect::Poly);
    parser.seek(0..text.len())?;
    match parser.token.text {
        "Poly" => poly(&mut parser, text)?,
        "Matrix" => entries(&mut parser)?,
        "(" => substitutions(&mut parser)?,
        _ => parser.statements()?,
    }
    parser.expect(Kind::End, "nothing after SymPy's object")?;
    parser.finish()
}

/// `Poly(x**2 + y, x, y, modulus=7)` or `Poly(x + y, x, domain='ZZ[y]')`.
fn poly(parser: &mut Parser, text: &str) -> Parsed<()> {
    parser.advance()?;
    parser.expect(Kind::Open('('), "`(`")?;
    parser.polynomial()?;
    // The generators need not be all the variables, so they declare nothing.
    while parser.accept(Kind::Comma)? {
        match parser.token.text {
            "modulus" => {
                parser.advance()?;
                parser.expect(Kind::Equals, "`=`")?;
                parser.program.modulus = Some(parser.modulus()?);
            }
            "domain" => domain(parser, text)?,
            _ => drop(parser.name()?),
        }
    }
    parser.expect(Kind::Close('('), "`)`").map(drop)
}

fn domain(parser: &mut Parser, text: &str) -> Parsed<()> {
    let start = parser.token.end();
    let quoted = text[start..].strip_prefix("='").and_then(|rest| rest.split_once('\''));
    let Some((domain, rest)) = quoted else {
        return Err(Fault::new(start, "expected a domain such as domain='ZZ'"));
    };
    let domain_at = start + "='".len();
    if let Some((order, _)) = domain.strip_prefix("GF(").and_then(|rest| rest.split_once(')')) {
        let order_at = domain_at + "GF(".len();
        parser.seek(order_at..order_at + order.len())?;
        parser.program.modulus = Some(parser.modulus()?);
    } else if domain.contains("_I") || domain.starts_with("CC") {
        return Err(Fault::new(domain_at, "complex coefficients have no meaning mod n"));
    }
    parser.seek(text.len() - rest.len()..text.len())
}

/// `([(x0, x + y), (x1, x0**2)], [x0*x1, x1 + 1])`.
fn substitutions(parser: &mut Parser) -> Parsed<()> {
    parser.advance()?;
    parser.expect(Kind::Open('['), "the `[` of cse's substitutions")?;
    while parser.accept(Kind::Open('('))? {
        let at = parser.token.at;
        let symbol = parser.name()?;
        parser.expect(Kind::Comma, "`,`")?;
        parser.expression(Context::Delimited)?;
        parser.scope.bind(&mut parser.program, Some(symbol), Role::Ordinary, at)?;
        parser.expect(Kind::Close('('), "`)`")?;
        parser.accept(Kind::Comma)?;
    }
    parser.expect(Kind::Close('['), "`]`")?;
    parser.expect(Kind::Comma, "`,`")?;
    entries(parser)?;
    parser.expect(Kind::Close('('), "`)`").map(drop)
}

/// The polynomials of nested lists and matrices, row by row.
fn entries(parser: &mut Parser) -> Parsed<()> {
    // Ample for lists of matrices, which are as deep as SymPy goes.
    const DEPTH: usize = 16;
    let mut open = Vec::new();
    loop {
        if parser.token.text == "Matrix" && open.len() < DEPTH {
            parser.advance()?;
            parser.expect(Kind::Open('('), "`(`")?;
            open.push('(');
        } else if open.len() < DEPTH && parser.accept(Kind::Open('['))? {
            open.push('[');
        } else {
            parser.polynomial()?;
            while open.pop_if(|bracket| parser.token.kind == Kind::Close(*bracket)).is_some() {
                parser.advance()?;
            }
            if open.is_empty() {
                return Ok(());
            }
            parser.expect(Kind::Comma, "`,` or the end of the list")?;
        }
    }
}
