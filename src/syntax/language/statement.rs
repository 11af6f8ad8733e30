//! Statements, and what ends them.

use super::Parser;
use super::expression::{Context, never_closed};
use super::lexer::{Kind, Token};
use super::scope::{Role, Symbol};
use crate::syntax::fault::{Fault, Parsed};
use crate::syntax::is_digits;

impl<'t> Parser<'t> {
    /// Reads statements up to the end of the part that was sought.
    pub fn statements(&mut self) -> Parsed<()> {
        // Whether the last line of statements ended in `;` or `,`.
        let mut punctuated = false;
        let mut role = Role::Ordinary;
        loop {
            let first = self.token;
            match first.kind {
                Kind::End => break,
                Kind::Comma | Kind::Semicolon => {
                    self.advance()?;
                    punctuated = self.token.starts_line;
                    if first.kind == Kind::Semicolon {
                        role = Role::Ordinary;
                    }
                    continue;
                }
                _ if first.starts_line && self.previous.kind != Kind::Comma => {
                    role = Role::Ordinary
                }
                _ => {}
            }
            let mut leading_sign = None;
            match first.text {
                "modulus" => self.modulus_statement()?,
                "input" => self.input_statement()?,
                "output" => {
                    self.advance()?;
                    leading_sign = self.value_statement(Role::Output)?;
                    role = Role::AfterOutput;
                }
                _ => leading_sign = self.value_statement(role)?,
            }
            self.end_statement(first)?;
            if let Some(at) = leading_sign {
                self.justify_leading_sign(at, punctuated)?;
            }
            punctuated = false;
        }
        self.lists.pop().map_or(Ok(()), |(bracket, at)| Err(never_closed(bracket, at)))
    }

    fn modulus_statement(&mut self) -> Parsed<()> {
        let keyword = self.advance()?;
        self.accept(Kind::Equals)?;
        let modulus = self.modulus()?;
        match self.program.modulus.replace(modulus) {
            Some(earlier) if earlier != modulus => Err(Fault::new(
                keyword.at,
                format!("the modulus is already {earlier}; a circuit has only one"),
            )),
            _ => Ok(()),
        }
    }

    fn input_statement(&mut self) -> Parsed<()> {
        self.advance()?;
        loop {
            self.declare_input()?;
            // After a comma, anything but a lone name is the next statement.
            if self.token.kind == Kind::Comma && self.is_lone_name(self.after(self.token)?)? {
                self.advance()?;
            } else if self.token.kind != Kind::Name || self.token.starts_line {
                return Ok(());
            }
        }
    }

    /// The token after the name that begins at `name`.
    fn after_name(&self, name: Token<'t>) -> Parsed<Token<'t>> {
        self.after(self.index_after(name)?.map_or(name, |(_, close)| close))
    }

    fn is_lone_name(&self, token: Token<'t>) -> Parsed<bool> {
        if token.kind != Kind::Name {
            return Ok(false);
        }
        let next = self.after_name(token)?;
        Ok(next.starts_line || matches!(next.kind, Kind::Comma | Kind::Semicolon | Kind::End))
    }

    /// A definition, a bare expression, or what follows `output`.
    fn value_statement(&mut self, role: Role) -> Parsed<Option<usize>> {
        let first = self.token;
        if let Some((symbol, parameters)) = self.left_side()? {
            let leading_sign = self.expression(Context::Definition)?;
            self.scope.bind(&mut self.program, Some(symbol), role, first.at)?;
            if !parameters.is_empty() {
                self.scope.set_head(symbol, parameters);
            }
            return Ok(leading_sign);
        }
        if role != Role::Ordinary
            && self.is_lone_name(first)?
            && !matches!(self.after_name(first)?.kind, Kind::Sign(_))
        {
            let symbol = self.name()?;
            self.scope.output_name(&mut self.program, symbol, first.at)?;
            return Ok(None);
        }
        let leading_sign = self.expression(Context::Bare)?;
        if self.token.kind == Kind::Equals && !self.token.starts_line {
            self.equals_zero()?;
        }
        let role = if role == Role::Ordinary { role } else { Role::Output };
        self.scope.bind(&mut self.program, None, role, first.at)?;
        Ok(leading_sign)
    }

    /// Takes `f =` or `f(x, y) =`, if the statement begins so.
    fn left_side(&mut self) -> Parsed<Option<(Symbol, Vec<Symbol>)>> {
        if self.token.kind != Kind::Name {
            return Ok(None);
        }
        let next = self.after_name(self.token)?;
        if next.kind == Kind::Equals {
            let symbol = self.name()?;
            self.advance()?;
            return Ok(Some((symbol, Vec::new())));
        }
        let Some((names, close)) = self.name_list(next)?.filter(|_| !next.starts_line) else {
            return Ok(None);
        };
        let equals = self.after(close)?;
        if equals.kind != Kind::Equals {
            return Ok(None);
        }
        let symbol = self.name()?;
        let mut parameters = Vec::new();
        for name in names {
            let parameter = self.symbol(name)?;
            self.scope.parameter(parameter, name.at)?;
            parameters.push(parameter);
        }
        self.skip_through(equals)?;
        Ok(Some((symbol, parameters)))
    }

    /// Systems are published as `x^2 - y = 0`, which stands for its left side.
    fn equals_zero(&mut self) -> Parsed<()> {
        let equals = self.advance()?;
        if !matches!(self.token.text, "0" | "0.") || {
            let next = self.after(self.token)?;
            !next.starts_line
                && !matches!(next.kind, Kind::Comma | Kind::Semicolon | Kind::Close(_) | Kind::End)
        } {
            let cause = "only a name can be defined; for an equation, move every term to the left";
            return Err(Fault::new(equals.at, cause));
        }
        self.advance().map(drop)
    }

    fn end_statement(&mut self, first: Token<'t>) -> Parsed<()> {
        let lone_number = first.kind == Kind::Number && self.previous.at == first.at;
        while let Kind::Close(bracket) = self.token.kind {
            if self.lists.pop().is_none_or(|(open, _)| open != bracket) {
                let cause = format!("{} has no `{bracket}` to close", self.token.shown());
                return Err(Fault::new(self.token.at, cause));
            }
            self.advance()?;
        }
        match self.token.kind {
            Kind::Comma if self.lists.is_empty() => self.check_comma(lone_number),
            Kind::Comma | Kind::Semicolon | Kind::End => Ok(()),
            _ if !self.lists.is_empty() => Err(self.expected("`,` or the end of the list")),
            _ if !self.token.starts_line => Err(self.expected("the end of the statement")),
            _ if lone_number && first.starts_line && self.is_raised(first) => {
                let cause = "this looks like an exponent drawn above its line; write x^2 (in \
                             SymPy, use print and not pprint)";
                Err(Fault::new(first.at, cause))
            }
            _ => Ok(()),
        }
    }

    /// `1,000*x` and `1,5*x` must not become two polynomials.
    fn check_comma(&self, lone_number: bool) -> Parsed<()> {
        let (before, comma) = (self.previous, self.token);
        let digits_after = self.text[comma.end()..].bytes().take_while(u8::is_ascii_digit).count();
        let between_digits = is_digits(before.text) && before.end() == comma.at && digits_after > 0;
        let in_exponent =
            self.text[..before.at].ends_with('^') || self.text[..before.at].ends_with("**");
        if between_digits
            && !in_exponent
            && (lone_number || digits_after == 3 && before.text.len() <= 3)
        {
            let cause = "this comma may be part of a number; write the number without it, or put a \
                         space after it to end the statement";
            return Err(Fault::new(comma.at, cause));
        }
        Ok(())
    }

    /// Whether a number alone on its line sits just right of something on the next.
    fn is_raised(&self, number: Token<'t>) -> bool {
        let indent = self.text[..number.at].bytes().rev().take_while(|&byte| byte == b' ').count();
        let below = self.text[number.at..].lines().nth(1).unwrap_or_default();
        let mut below = below.chars().skip(indent.saturating_sub(1));
        indent > 0
            && below.next().is_some_and(|c| c != ' ')
            && below.next().is_none_or(|c| c == ' ')
    }

    /// A line that begins with a sign goes on from the one before only where marks end statements.
    fn justify_leading_sign(&self, at: usize, punctuated: bool) -> Parsed<()> {
        let justified = match self.token.kind {
            Kind::Semicolon => true,
            Kind::Comma => self.after(self.token)?.starts_line,
            _ => punctuated,
        };
        if justified {
            return Ok(());
        }
        let cause = "it is ambiguous whether this line goes on from the one before; end each \
                     statement with `;`, or move the sign to the end of the line before";
        Err(Fault::new(at, cause))
    }
}
