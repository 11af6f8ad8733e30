//! The `input` statement: names, runs of names, and their ranges.

use super::Parser;
use super::expression::Context;
use super::lexer::{Kind, Token};
use crate::syntax::fault::{Fault, Parsed};
use crate::syntax::operator::Operator;

impl<'t> Parser<'t> {
    /// `input a, b in 1..6, v1..v9 in {no, yes}`. A range serves the names since the range before.
    pub(super) fn input_statement(&mut self) -> Parsed<()> {
        self.advance()?;
        let mut earlier = self.scope.declared_count();
        loop {
            let first = self.token;
            if self.begins_run(first)? {
                self.run()?
                    .into_iter()
                    .try_for_each(|symbol| self.scope.declare(symbol, first.at))?;
            } else {
                self.declare_input()?;
            }
            if self.begins_range(self.token)? {
                self.range(earlier)?;
                earlier = self.scope.declared_count();
            }
            if self.token.kind == Kind::Comma && self.goes_on(self.after(self.token)?)? {
                self.advance()?;
            } else if self.token.kind != Kind::Name || self.token.starts_line {
                return Ok(());
            }
        }
    }

    /// After a comma, anything but a lone name, a run or a name with a range is the next statement.
    fn goes_on(&self, token: Token<'t>) -> Parsed<bool> {
        Ok(self.is_lone_name(token)?
            || self.begins_run(token)?
            || token.kind == Kind::Name && self.begins_range(self.after_name(token)?)?)
    }

    /// `in` is a name, unless what follows it could follow no name.
    fn begins_range(&self, token: Token<'t>) -> Parsed<bool> {
        if token.text != "in" || token.starts_line {
            return Ok(false);
        }
        let next = self.after(token)?;
        let third = || Ok(self.after(self.after(next)?)?.kind);
        Ok(match next.kind {
            _ if next.starts_line => false,
            Kind::Number => true,
            Kind::Open('{') => true,
            // `in -1..1` and `in [0, 1]` are refused as ranges, with advice.
            Kind::Sign(Operator::Subtract) => third()? == Kind::Through,
            Kind::Open(_) => matches!(third()?, Kind::Through | Kind::Comma),
            _ => false,
        })
    }

    fn range(&mut self, earlier: usize) -> Parsed<()> {
        self.advance()?;
        let at = self.token.at;
        let advice = "a range is written as in `input a in 0..5`, with both ends included";
        if self.token.kind == Kind::Open('{') {
            let set = self.set()?;
            self.scope.name_inputs(earlier, set);
            return Ok(());
        } else if matches!(self.token.kind, Kind::Open(_)) {
            return Err(Fault::new(at, advice));
        }
        let low = self.bound()?;
        // Other languages write `0...3` to leave the end out.
        if self.previous.text.ends_with('.') || !self.accept(Kind::Through)? {
            return Err(Fault::new(at, advice));
        }
        let (low, high) = (low?, self.bound()??);
        if low >= high {
            let cause = "a range must have two values or more, the lower first; define a name that \
                         has only one, as in `a = 3`";
            return Err(Fault::new(at, cause));
        }
        self.scope.set_range(earlier, &(low..=high));
        Ok(())
    }

    /// Reads an end of a range. A fault of its value waits, since `0-3` is no negative number.
    fn bound(&mut self) -> Parsed<Parsed<u64>> {
        let (start, first) = (self.program.code.len(), self.token);
        self.expression(Context::Bound)?;
        Ok(match self.program.take_number(start)?.map(u64::try_from) {
            Some(Ok(bound)) => Ok(bound),
            _ if first.kind == Kind::Sign(Operator::Subtract) => Err(Fault::new(
                first.at,
                "cards hold no negative number; shift the range to begin at 0, and subtract in the \
                 formula",
            )),
            _ => Err(Fault::limit(first.at, "a range must lie within the limits 0 and 2^64 - 1")),
        })
    }
}
