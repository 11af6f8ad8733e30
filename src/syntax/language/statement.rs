//! Statements, and what ends them.

use super::expression::{Context, never_closed};
use super::lexer::{COMPARISON_ADVICE, Kind, Token};
use super::scope::Role;
use super::{Parser, Vocabulary};
use crate::syntax::fault::{Fault, Parsed};

impl<'t> Parser<'t> {
    /// Reads statements up to the end of the part that was sought.
    pub fn statements(&mut self) -> Parsed<()> {
        // Whether the last line of statements ended in `;` or `,`.
        let mut punctuated = false;
        let mut role = Role::Ordinary;
        // The first token of the statement before, if that had a value.
        let mut above: Option<Token<'t>> = None;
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
            let after_line_end = !matches!(self.previous.kind, Kind::Comma | Kind::Semicolon);
            if first.starts_line {
                self.refuse_equation_number()?;
            } else if let Some(above) = above.filter(|_| role == Role::Ordinary) {
                self.refuse_several_left_sides(above, first)?;
            }
            self.scope.reveals &= role != Role::Ordinary;
            let reveals = self.begins_reveal()?;
            match first.text {
                "modulus" => self.modulus_statement()?,
                "input" => self.input_statement()?,
                word if reveals || word == "output" => {
                    self.advance()?;
                    self.scope.reveals = reveals;
                    self.unnamed_outputs.clear();
                    if reveals {
                        self.words_used.insert((word, Vocabulary::WholeNumbers));
                        // The word is no name that the next could stand beside.
                        self.previous.kind = Kind::Equals;
                    }
                    leading_sign = self.value_statement(Role::Output)?;
                    role = Role::AfterOutput;
                }
                _ => leading_sign = self.value_statement(role)?,
            }
            self.end_statement(first)?;
            if let Some(at) = leading_sign {
                self.justify_leading_sign(at, punctuated)?;
            }
            if let Some(above) = above.filter(|_| after_line_end) {
                self.check_wrapped_product(above, first);
            }
            above = Some(first).filter(|first| !matches!(first.text, "modulus" | "input"));
            punctuated = false;
        }
        self.lists.pop().map_or(Ok(()), |(bracket, at)| Err(never_closed(bracket, at)))
    }

    fn modulus_statement(&mut self) -> Parsed<()> {
        let keyword = self.advance()?;
        self.accept(Kind::Equals)?;
        let modulus = self.modulus()?;
        self.program.state_modulus(modulus, keyword.at)
    }

    /// Whether the statement begins with the word `reveal`, and not with a value of that name.
    fn begins_reveal(&mut self) -> Parsed<bool> {
        if self.token.text != "reveal" {
            return Ok(false);
        }
        let next = self.after(self.token)?;
        if next.text == "-"
            && next.at > self.token.end()
            && !self.text[next.end()..].starts_with([' ', '='])
        {
            let cause = "`reveal` is read as a name here; to reveal a value, write `reveal f = -…`";
            self.program.warn(self.token.at, || cause.to_owned());
        }
        let head = self.name_list(next)?.map(|(_, close)| self.after(close)).transpose()?;
        Ok(matches!(next.kind, Kind::Name | Kind::Number | Kind::Open(_))
            && self.vocabulary >= Vocabulary::WholeNumbers
            && !next.starts_line
            && self.index_after(self.token)?.is_none()
            && head.is_none_or(|after| after.kind != Kind::Equals))
    }

    /// The token after the name that begins at `name`.
    pub(super) fn after_name(&self, name: Token<'t>) -> Parsed<Token<'t>> {
        self.after(self.index_after(name)?.map_or(name, |(_, close)| close))
    }

    pub(super) fn is_lone_name(&self, token: Token<'t>) -> Parsed<bool> {
        if token.kind != Kind::Name {
            return Ok(false);
        }
        let next = self.after_name(token)?;
        Ok(next.starts_line || matches!(next.kind, Kind::Comma | Kind::Semicolon | Kind::End))
    }

    /// A definition, a bare expression, or what follows `output` or `reveal`.
    fn value_statement(&mut self, role: Role) -> Parsed<Option<usize>> {
        let first = self.token;
        if self.named_list.is_none() && self.has_set_after(first)? {
            return self.output_with_set(role);
        }
        if self.named_list.is_none()
            && let Some(left) = self.left_side()?
        {
            return self.right_side(left, Context::Definition, role);
        }
        if role != Role::Ordinary
            && self.named_list.is_none()
            && self.is_lone_name(first)?
            && !matches!(self.after_name(first)?.kind, Kind::Sign(_))
        {
            let symbol = self.name()?;
            return self.output_names(vec![symbol], first.at).map(|()| None);
        }
        if role != Role::Ordinary && self.begins_run(first)? {
            let symbols = self.run()?;
            return self.output_names(symbols, first.at).map(|()| None);
        }
        let leading_sign = self.expression(Context::Bare)?;
        self.end_bare_expression(role, first.at)?;
        Ok(leading_sign)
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
        if self.lists.is_empty() {
            self.named_list = None;
        }
        match self.token.kind {
            Kind::Comma => self.check_comma(lone_number),
            Kind::Semicolon | Kind::End => Ok(()),
            _ if !self.lists.is_empty() => Err(self.expected("`,` or the end of the list")),
            Kind::Equals if !self.token.starts_line => {
                Err(Fault::new(self.token.at, COMPARISON_ADVICE))
            }
            _ if !self.token.starts_line => Err(self.expected("the end of the statement")),
            _ if lone_number && first.starts_line && self.is_raised(first) => {
                let cause = "this looks like an exponent drawn above its line; write x^2 (in \
                             SymPy, use print and not pprint)";
                Err(Fault::new(first.at, cause))
            }
            _ => Ok(()),
        }
    }
}
