//! Numbers and names in an expression, and the doubts that their neighbours raise.

use itertools::Itertools;

use super::lexer::{Kind, Token, plain_number};
use super::scope::{Symbol, Usage};
use super::spelling::canonical;
use super::{Dialect, Parser};
use crate::syntax::fault::{Fault, Parsed};
use crate::syntax::is_digits;
use crate::syntax::numeral::{NotWhole, Numeral};
use crate::syntax::program::Op;

pub(super) const KEYWORDS: [&str; 3] = ["modulus", "input", "output"];

/// Mathematica writes its functions as we write indexed names.
const WOLFRAM_CALLS: [&str; 9] =
    ["Sqrt[", "Power[", "Mod[", "Abs[", "Exp[", "Log[", "Sin[", "Cos[", "Tan["];

impl<'t> Parser<'t> {
    pub(super) fn number(&mut self) -> Parsed<()> {
        let (before, token) = (self.previous, self.advance()?);
        self.check_number(before, token);
        if let Ok(small) = token.text.parse() {
            return self.program.push(Op::Small(small), token.at);
        }
        let plain = plain_number(token.text);
        if let [b'0', b'x' | b'X' | b'o' | b'b', ..] = token.text.as_bytes() {
            self.scope.note_prefixed_number(token.text, token.at);
        } else if self.dialect != Dialect::Phcpack
            && plain.contains(['e', 'E'])
            && !plain.contains('.')
        {
            let cause = "may be one number or a product with e; write the number with a point, \
                         as in 2.0e3, or the product with *";
            return Err(Fault::new(token.at, format!("{} {cause}", token.shown())));
        }
        if plain.contains('.') {
            if matches!(self.token.text, "f" | "F" | "l" | "L") && self.token.at == token.end() {
                let cause =
                    "may be C's mark of a type or a factor; delete it, or write * before it";
                return Err(Fault::new(self.token.at, format!("{} {cause}", self.token.shown())));
            }
            return self.push_number(&plain.replace(['d', 'D'], "e"), token);
        }
        self.push_number(&plain, token)
    }

    /// Emits the number that `token` spells as `plain`.
    pub(super) fn push_number(&mut self, plain: &str, token: Token) -> Parsed<()> {
        let cause = match Numeral::parse(plain) {
            Ok(numeral) if numeral.looks_rounded() => "may have been rounded; write all its digits",
            Ok(numeral) => return self.program.push_numeral(numeral, token.at),
            Err(NotWhole::Fraction) => "is not a whole number; write a fraction with /, as in 3/2",
            Err(NotWhole::Malformed) => "cannot be read as a number",
        };
        Err(Fault::new(token.at, format!("{} {cause}", token.shown())))
    }

    /// The digits and the closing bracket of the `(1)` in `w(1)`, if `name` has such an index.
    pub(super) fn index_after(&self, name: Token<'t>) -> Parsed<Option<(&'t str, Token<'t>)>> {
        if !self.text[name.end()..].starts_with('(') {
            return Ok(None);
        }
        let index = self.after(self.after(name)?)?;
        if !is_digits(index.text) {
            return Ok(None);
        }
        let close = self.after(index)?;
        Ok((close.kind == Kind::Close('(')).then_some((index.text, close)))
    }

    /// Reads a name that is being declared or defined.
    pub fn name(&mut self) -> Parsed<Symbol> {
        let token = self.expect(Kind::Name, "a name")?;
        match self.index_after(token)? {
            Some((index, close)) => {
                self.skip_through(close)?;
                self.scope.symbol(format!("{}({index})", canonical(token.text)).into(), token.at)
            }
            None => self.symbol(token),
        }
    }

    pub(super) fn symbol(&mut self, token: Token<'t>) -> Parsed<Symbol> {
        self.refuse_as_name(token)?;
        self.scope.written_symbol(token.text, token.at)
    }

    /// Refuses the words that cannot be names.
    pub(super) fn refuse_as_name(&self, token: Token<'t>) -> Parsed<()> {
        let cause = match token.text {
            word if KEYWORDS.contains(&word) => "is a keyword, and can only begin a statement",
            "i" | "I" if self.dialect == Dialect::Phcpack => {
                "is the imaginary unit in PHCpack, and complex coefficients have no meaning mod n"
            }
            "i_" if self.dialect == Dialect::Form => {
                "is the imaginary unit in FORM, and complex coefficients have no meaning mod n"
            }
            call if call.ends_with(']')
                && WOLFRAM_CALLS.iter().any(|head| call.starts_with(head)) =>
            {
                "calls a function, which a polynomial cannot do"
            }
            _ => return Ok(()),
        };
        Err(Fault::new(token.at, format!("{} {cause}", token.shown())))
    }

    pub(super) fn skip_through(&mut self, last: Token<'t>) -> Parsed<()> {
        self.token = last;
        self.advance().map(drop)
    }

    /// Reads a name in an expression.
    pub(super) fn variable(&mut self) -> Parsed<()> {
        let (before, token) = (self.previous, self.token);
        let (symbol, usage) = if self.is_indexed(token)? {
            (self.name()?, Usage::Variable)
        } else {
            let symbol = self.symbol(token)?;
            self.advance()?;
            (symbol, self.usage(before, token, symbol)?)
        };
        if self.scope.is_new(symbol) {
            self.check_subscript(token);
            if token.text == "E" && self.dialect == Dialect::Sympy {
                let cause = "`E` is read as an input, but may be SymPy's name for Euler's number";
                self.program.warn(token.at, || cause.to_owned());
            }
        }
        let op = self.scope.load(symbol, usage, token.at);
        self.program.push(op, token.at)
    }

    /// The op that pushes a name that can only be a variable.
    pub(super) fn letter(&mut self, token: Token<'t>) -> Parsed<Op> {
        let symbol = self.symbol(token)?;
        Ok(self.scope.load(symbol, Usage::Variable, token.at))
    }

    /// FORM's `w(1)` and Singular's `x(1)` are names, but `sqrt(2)` is none.
    pub(super) fn is_indexed(&self, token: Token<'t>) -> Parsed<bool> {
        let Some((index, _)) = self.index_after(token)? else { return Ok(false) };
        let stem = canonical(token.text);
        Ok(self.scope.is_known(&format!("{stem}({index})"))
            || stem.chars().count() == 1 && !self.scope.is_known(&stem))
    }

    /// How the name just taken stands between its neighbours.
    fn usage(&mut self, before: Token<'t>, token: Token<'t>, symbol: Symbol) -> Parsed<Usage> {
        let next = if self.token.starts_line { Kind::End } else { self.token.kind };
        let is_word = || {
            !token.text.starts_with('\\')
                && token.text.bytes().take(2).filter(u8::is_ascii_alphabetic).count() == 2
        };
        if !matches!(next, Kind::Open(_)) {
            let follows_name =
                before.kind == Kind::Name && !token.starts_line && !KEYWORDS.contains(&before.text);
            let lone_word =
                || is_word() && token.text.bytes().all(|byte| byte.is_ascii_alphabetic());
            let doubtful = (next == Kind::Name || follows_name) && lone_word();
            return Ok(if doubtful { Usage::Word } else { Usage::Variable });
        }
        let spaced = self.text[token.end()..self.token.at].contains(' ');
        if self.text[token.end()..].starts_with('[') {
            let cause = "an index is a number or a name, as in x[1]; for a product, write * here";
            return Err(Fault::new(self.token.at, cause));
        } else if self.scope.head(symbol).is_some() {
            self.repeat_head(token, symbol)?;
            return Ok(Usage::Variable);
        }
        let name = self.scope.name(symbol);
        if self.scope.is_defined(symbol) && !spaced {
            let cause =
                format!("`{name}` is a value and not a function; for a product, write {name}*(…)");
            return Err(Fault::new(token.at, cause));
        }
        let lone_argument =
            matches!(self.after(self.after(self.token)?)?.kind, Kind::Close(_) | Kind::Comma);
        let function_letter = matches!(name, "f" | "g" | "h" | "F" | "G" | "H");
        Ok(match () {
            () if is_word() || lone_argument || function_letter && !spaced => Usage::Call,
            () if spaced => Usage::Variable,
            () => Usage::BeforeBracket,
        })
    }

    /// After `f(x, y) = …`, takes the `(x, y)` of a later `f(x, y)`.
    fn repeat_head(&mut self, token: Token<'t>, symbol: Symbol) -> Parsed<()> {
        let head = self
            .scope
            .head(symbol)
            .unwrap_or_default()
            .iter()
            .map(|&parameter| self.scope.name(parameter));
        let unchanged =
            self.scope.head(symbol).unwrap_or_default().iter().all(|&p| !self.scope.is_defined(p));
        if let Some((arguments, close)) = self.name_list(self.token)?
            && unchanged
            && arguments.iter().map(|argument| canonical(argument.text)).eq(head.clone())
        {
            return self.skip_through(close);
        }
        let (name, head) = (self.scope.name(symbol), head.take(8).join(", "));
        let cause = format!(
            "{name}({head}) cannot be applied to other values; write its polynomial again with them"
        );
        Err(Fault::new(token.at, cause))
    }

    /// The names and the closing bracket, if `open` begins a list such as `(x, y)`.
    pub(super) fn name_list(&self, open: Token<'t>) -> Parsed<Option<(Vec<Token<'t>>, Token<'t>)>> {
        let mut names = Vec::new();
        let mut mark = open;
        while mark.kind == if names.is_empty() { Kind::Open('(') } else { Kind::Comma } {
            let name = self.after(mark)?;
            if name.kind != Kind::Name {
                return Ok(None);
            }
            names.push(name);
            mark = self.after(name)?;
        }
        Ok((mark.kind == Kind::Close('(') && !names.is_empty()).then_some((names, mark)))
    }
}
