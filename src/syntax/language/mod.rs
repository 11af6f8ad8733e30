//! polycard's own language. The other formats that hold polynomials borrow its parser.

pub(super) mod advice;
mod ambiguity;
mod definition;
mod expression;
mod foreign;
mod inputs;
mod latex;
mod lexer;
mod operand;
mod run;
mod scope;
mod sets;
pub(super) mod spelling;
mod statement;

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::fault::{Fault, Parsed};
use super::program::Program;
use crate::ring::Modulus;
use definition::NamedList;
pub(super) use expression::Context;
use expression::Pending;
pub(super) use lexer::{Kind, Token};
pub(super) use scope::Role;
use scope::{Scope, Symbol};

pub(super) fn read(text: &str) -> Parsed<Program> {
    read_with(text, &|_| false, |parser| parser.statements())
        .map_err(|fault| advice::with_advice(fault, text))
}

/// A text that is one expression and nothing more. The program's only output is its value.
pub(super) fn read_expression(text: &str, is_input: &dyn Fn(&str) -> bool) -> Parsed<Program> {
    read_with(text, is_input, |parser| {
        parser.polynomial()?;
        // A formula that was copied from a sentence may bring its punctuation.
        if matches!(parser.token.text, "." | ",") && parser.after(parser.token)?.kind == Kind::End {
            parser.advance()?;
        }
        parser.scope.trust_inputs(is_input);
        match parser.token.kind {
            Kind::End => Ok(()),
            Kind::Equals => Err(Fault::new(parser.token.at, lexer::COMPARISON_ADVICE)),
            _ => Err(Fault::new(parser.token.at, "it must be one expression, and end here")),
        }
    })
}

/// The words that a reader knows besides its keywords, in the order in which the language got them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Vocabulary {
    Polynomials,
    /// `reveal`, `min`, `max`, `sum`, `if` and `lookup`.
    WholeNumbers,
    /// `count`, `argmax`, `argmin`, `abs`, `div`, and `in` after an output.
    NamedValues,
}

/// No word of a vocabulary is reserved. A text that uses one as a name, and can be read without
/// that vocabulary, is read so: that is what it meant before they were words. `is_input` knows
/// the names that are declared elsewhere.
fn read_with(
    text: &str,
    is_input: &dyn Fn(&str) -> bool,
    read: impl Fn(&mut Parser<'_>) -> Parsed<()>,
) -> Parsed<Program> {
    let is_latex = foreign::is_latex(text);
    let text = latex::flattened(text);
    // The reading, and whether it may have taken a name for a word.
    let pass = |vocabulary| {
        let mut parser = Parser::new(&text, Dialect::Poly);
        (parser.scope.is_latex, parser.vocabulary) = (is_latex, vocabulary);
        let read = parser.seek(0..text.len()).and_then(|()| read(&mut parser));
        let is_doubtful = |&(word, since): &(&str, Vocabulary)| {
            read.is_err()
                || parser.scope.has_symbol(word)
                || since == Vocabulary::NamedValues && is_input(word)
        };
        let is_doubtful = parser.words_used.iter().any(is_doubtful);
        (read.and_then(|()| parser.finish()), is_doubtful)
    };
    let (mut reading, mut is_doubtful) = pass(Vocabulary::NamedValues);
    for vocabulary in [Vocabulary::WholeNumbers, Vocabulary::Polynomials] {
        if is_doubtful {
            let earlier;
            (earlier, is_doubtful) = pass(vocabulary);
            reading = earlier.or(reading);
        }
    }
    reading
}

/// A text that is a modulus and nothing more.
pub(super) fn read_modulus(text: &str) -> Parsed<Modulus> {
    let mut parser = Parser::new(text, Dialect::Poly);
    parser.seek(0..text.len())?;
    parser.expression(Context::Modulus)?;
    parser.expect(Kind::End, "nothing after the modulus")?;
    parser.program.take_modulus(0, 0)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    /// The only one with comparisons.
    Poly,
    Msolve,
    /// `2e3` is a number, and `i` is the imaginary unit.
    Phcpack,
    /// Every product has its sign, and `i_` is the imaginary unit.
    Form,
    Sympy,
}

/// Reads tokens, and writes a [`Program`].
pub(super) struct Parser<'t> {
    whole_text: &'t str,
    /// The text up to the end of the part that is being read.
    text: &'t str,
    dialect: Dialect,
    /// The next token, not yet taken.
    pub token: Token<'t>,
    previous: Token<'t>,
    pub program: Program,
    pub scope: Scope<'t>,
    /// The open brackets, and the operators that wait for an operand.
    pending: Vec<(Pending, u32)>,
    /// The open lists of statements, such as `[x + 1, y]`.
    lists: Vec<(char, u32)>,
    named_list: Option<NamedList>,
    vocabulary: Vocabulary,
    /// Those that have been taken as words and not as names, each with its own vocabulary.
    words_used: FxHashSet<(&'t str, Vocabulary)>,
    /// The outputs by name since the last `output`, `reveal` or set, which the next set serves.
    unnamed_outputs: Vec<Symbol>,
    /// How many names all runs so far have stood for.
    names_in_runs: u64,
}

impl<'t> Parser<'t> {
    /// A parser that reads nothing until it is told where to [`seek`](Self::seek).
    pub fn new(text: &'t str, dialect: Dialect) -> Self {
        let token = Token { kind: Kind::End, text: "", at: 0, starts_line: true };
        Self {
            whole_text: text,
            text: "",
            dialect,
            token,
            previous: token,
            program: Program::default(),
            scope: Scope::default(),
            pending: Vec::new(),
            lists: Vec::new(),
            named_list: None,
            vocabulary: Vocabulary::Polynomials,
            words_used: FxHashSet::default(),
            unnamed_outputs: Vec::new(),
            names_in_runs: 0,
        }
    }

    /// Goes on to read this part of the text.
    pub fn seek(&mut self, part: Range<usize>) -> Parsed<()> {
        self.text = &self.whole_text[..part.end];
        self.token = Token { starts_line: true, ..lexer::token_at(self.text, part.start)? };
        Ok(())
    }

    fn after(&self, token: Token<'t>) -> Parsed<Token<'t>> {
        lexer::token_at(self.text, token.end())
    }

    /// Where the first token after the one at `at` begins.
    fn next_offset(&self, at: usize) -> usize {
        lexer::token_at(self.text, at)
            .and_then(|token| self.after(token))
            .map_or(at, |next| next.at)
    }

    pub fn advance(&mut self) -> Parsed<Token<'t>> {
        self.previous = self.token;
        self.token = self.after(self.token)?;
        Ok(self.previous)
    }

    /// Takes the next token if it is of this kind.
    pub fn accept(&mut self, kind: Kind) -> Parsed<bool> {
        let matches = self.token.kind == kind;
        if matches {
            self.advance()?;
        }
        Ok(matches)
    }

    pub fn expect(&mut self, kind: Kind, wanted: &str) -> Parsed<Token<'t>> {
        if self.token.kind == kind { self.advance() } else { Err(self.expected(wanted)) }
    }

    pub fn expected(&self, wanted: &str) -> Fault {
        Fault::new(self.token.at, format!("expected {wanted}, but found {}", self.token.shown()))
    }

    /// Reads a name and declares it as the next input.
    pub fn declare_input(&mut self) -> Parsed<()> {
        let at = self.token.at;
        let symbol = self.name()?;
        self.scope.declare(symbol, at)
    }

    /// Reads a polynomial in which line ends mean nothing, as the next unnamed output.
    pub fn polynomial(&mut self) -> Parsed<()> {
        let at = self.token.at;
        self.expression(Context::Delimited)?;
        self.scope.bind(&mut self.program, None, Role::Output, at)
    }

    pub fn modulus(&mut self) -> Parsed<Modulus> {
        let (start, at) = (self.program.code.len(), self.token.at);
        self.expression(Context::Modulus)?;
        self.program.take_modulus(start, at)
    }

    pub fn finish(self) -> Parsed<Program> {
        self.scope.finish(self.program)
    }
}
