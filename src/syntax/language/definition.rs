//! Definitions: `f = …`, `f(x, y) = …`, `f += …` and `f = [a, b]`.

use super::Parser;
use super::expression::Context;
use super::lexer::{COMPARISON_ADVICE, Kind, Token};
use super::scope::{Role, Symbol, Usage};
use crate::syntax::fault::{Fault, Parsed};
use crate::syntax::operator::Operator;
use crate::syntax::program::Op;
use crate::text::quote;

/// A list such as `f = [a, b]` while it is read. Its entries are named `f1`, `f2`, and so on.
pub(super) struct NamedList {
    stem: Symbol,
    role: Role,
    entries: usize,
}

/// What stands before the `=` of a definition.
pub(super) struct LeftSide {
    symbol: Symbol,
    parameters: Vec<Symbol>,
    at: usize,
}

impl LeftSide {
    pub fn plain(symbol: Symbol, at: usize) -> Self {
        Self { symbol, parameters: Vec::new(), at }
    }
}

impl<'t> Parser<'t> {
    /// Reads a definition in which line ends mean nothing.
    pub fn definition(&mut self) -> Parsed<()> {
        let Some(left) = self.left_side()? else {
            let cause = "only a name can be defined, with names or one number as its arguments";
            return Err(Fault::new(self.token.at, cause));
        };
        self.right_side(left, Context::Delimited, Role::Ordinary).map(drop)
    }

    /// The same, from the `=` on.
    pub fn definition_of(&mut self, symbol: Symbol, at: usize) -> Parsed<()> {
        self.right_side(LeftSide::plain(symbol, at), Context::Delimited, Role::Ordinary).map(drop)
    }

    /// Whether `=`, `+=`, `-=` or `*=` begins with this token.
    fn is_assignment(&self, token: Token<'t>) -> bool {
        let updates = matches!(token.text, "+" | "-" | "*");
        token.kind == Kind::Equals || updates && self.text[token.end()..].starts_with('=')
    }

    /// Whether the next token begins `=>` or `=<`.
    pub(super) fn is_reversed_comparison(&self) -> bool {
        self.token.kind == Kind::Equals && self.text[self.token.end()..].starts_with(['<', '>'])
    }

    /// Takes the `f` or `f(x, y)` before `=`, if the statement begins so.
    pub(super) fn left_side(&mut self) -> Parsed<Option<LeftSide>> {
        let at = self.token.at;
        if self.token.kind != Kind::Name {
            return Ok(None);
        }
        let next = self.after_name(self.token)?;
        if self.is_assignment(next) {
            return Ok(Some(LeftSide::plain(self.name()?, at)));
        }
        let Some((names, close)) = self.name_list(next)?.filter(|_| !next.starts_line) else {
            return Ok(None);
        };
        if !self.is_assignment(self.after(close)?) {
            return Ok(None);
        }
        let symbol = self.name()?;
        let mut parameters = Vec::new();
        for name in names {
            let parameter = self.symbol(name)?;
            self.scope.parameter(parameter, name.at)?;
            parameters.push(parameter);
        }
        self.skip_through(close)?;
        Ok(Some(LeftSide { symbol, parameters, at }))
    }

    /// Reads from the `=` on. Returns what [`expression`](Self::expression) does.
    pub(super) fn right_side(
        &mut self,
        LeftSide { symbol, parameters, at }: LeftSide,
        context: Context,
        role: Role,
    ) -> Parsed<Option<usize>> {
        let update = self.update(symbol, at)?;
        if self.is_reversed_comparison() {
            return Err(Fault::new(self.token.at, COMPARISON_ADVICE));
        }
        self.expect(Kind::Equals, "`=`")?;
        let may_be_list =
            context == Context::Definition && self.lists.is_empty() && update.is_none();
        let leading_sign =
            self.expression(if may_be_list { Context::ListOrValue } else { context })?;
        if may_be_list && !self.lists.is_empty() {
            self.scope.name_list(symbol, at)?;
            self.named_list = Some(NamedList { stem: symbol, role, entries: 0 });
            return self.end_bare_expression(role, at).map(|_| leading_sign);
        }
        if let Some(operator) = update {
            self.program.push(Op::Apply(operator), at)?;
        }
        self.scope.bind(&mut self.program, Some(symbol), role, at)?;
        if !parameters.is_empty() {
            self.scope.set_head(symbol, parameters);
        }
        Ok(leading_sign)
    }

    /// Takes the sign of `+=`, `-=` or `*=`, and loads the value that it changes.
    fn update(&mut self, symbol: Symbol, at: usize) -> Parsed<Option<Operator>> {
        let Kind::Sign(operator) = self.token.kind else { return Ok(None) };
        if !self.scope.is_defined(symbol) {
            let name = quote(self.scope.name(symbol));
            let cause = format!(
                "{name} is not defined above, so `{}=` has nothing to change",
                self.token.text
            );
            return Err(Fault::new(at, cause));
        }
        let op = self.scope.load(symbol, Usage::Variable, at);
        self.program.push(op, at)?;
        self.advance()?;
        Ok(Some(operator))
    }

    /// Ends a bare expression that began at `at`. In a named list it gets the next name.
    pub(super) fn end_bare_expression(&mut self, role: Role, at: usize) -> Parsed<()> {
        if self.token.kind == Kind::Equals && !self.token.starts_line {
            self.equals_zero()?;
        }
        let Some(list) = &mut self.named_list else {
            let role = if role == Role::Ordinary { role } else { Role::Output };
            return self.scope.bind(&mut self.program, None, role, at);
        };
        list.entries += 1;
        let name = format!("{}{}", self.scope.name(list.stem), list.entries);
        if self.scope.is_known(&name) {
            let cause = format!("this entry would be called {}, which is taken", quote(&name));
            return Err(Fault::new(at, cause));
        }
        let entry = self.scope.symbol(name.into(), at)?;
        self.scope.bind(&mut self.program, Some(entry), list.role, at)
    }

    /// Systems are published as `x^2 - y = 0`, which stands for its left side.
    fn equals_zero(&mut self) -> Parsed<()> {
        let equals = self.advance()?;
        if !matches!(self.token.text, "0" | "0.") || {
            let next = self.after(self.token)?;
            !next.starts_line
                && !matches!(next.kind, Kind::Comma | Kind::Semicolon | Kind::Close(_) | Kind::End)
        } {
            let cause = "only a name can be defined, with no word before it; for an equation, \
                         move every term to the left, and for a test write ==";
            return Err(Fault::new(equals.at, cause));
        }
        self.advance().map(drop)
    }
}
