//! Sets of names for values, as in `input v in {no, yes}` and `reveal w in {ann, ben} = …`.

use super::definition::LeftSide;
use super::expression::Context;
use super::lexer::{Kind, Token};
use super::scope::{Role, SetId, Symbol};
use super::spelling::canonical;
use super::{Parser, Vocabulary};
use crate::syntax::fault::{Fault, Parsed};
use crate::words::{NAMES_IN_A_SET, ValueNames};

impl<'t> Parser<'t> {
    /// Reads from the `{` to the `}`.
    pub(super) fn set(&mut self) -> Parsed<SetId> {
        let open = self.advance()?;
        let (mut names, mut places) = (Vec::new(), Vec::new());
        while self.token.kind != Kind::Close('{') && names.len() <= NAMES_IN_A_SET {
            let first = self.token;
            if self.begins_run(first)? {
                names.extend(self.run_of_names()?);
            } else if first.kind == Kind::Name {
                self.refuse_as_name(first)?;
                names.push(canonical(self.advance()?.text).into_owned());
            } else if first.kind == Kind::Number {
                let cause = "braces hold names, as in {no, yes}; a range of numbers is written as \
                             in `input a in 0..5`";
                return Err(Fault::new(first.at, cause));
            } else {
                return Err(self.expected("a name or `}`"));
            }
            places.resize(names.len(), first.at);
            if !self.accept(Kind::Comma)? && self.token.kind != Kind::Close('{') {
                return Err(self.expected("`,` or `}`, since a name is one word such as Mary_Ann"));
            }
        }
        let names = ValueNames::new(names)
            .map_err(|(at, cause)| Fault::new(places.get(at).copied().unwrap_or(open.at), cause))?;
        self.advance()?;
        self.scope.add_set(names, open.at)
    }

    /// Whether this token and the next are `in {`. With one value in the braces, they were a product
    /// before they began a set.
    fn begins_set(&mut self, token: Token<'t>) -> Parsed<bool> {
        if token.text != "in" || token.starts_line || self.after(token)?.kind != Kind::Open('{') {
            return Ok(false);
        }
        let is_known = self.vocabulary == Vocabulary::NamedValues;
        self.words_used.extend(is_known.then_some((token.text, Vocabulary::NamedValues)));
        Ok(is_known || self.after(self.after(self.after(token)?)?)?.kind == Kind::Comma)
    }

    pub(super) fn has_set_after(&mut self, name: Token<'t>) -> Parsed<bool> {
        Ok(name.kind == Kind::Name && self.begins_set(self.after_name(name)?)?)
    }

    /// `f in {…}`, with or without its definition. Returns what `expression` does.
    pub(super) fn output_with_set(&mut self, role: Role) -> Parsed<Option<usize>> {
        let at = self.token.at;
        let symbol = self.name()?;
        let (word, set) = (self.advance()?, self.set()?);
        let is_defined_here = self.token.kind == Kind::Equals;
        if role == Role::Ordinary || role == Role::AfterOutput && is_defined_here {
            let cause = "only an input or an output has names for its values; put `input`, \
                         `output` or `reveal` first, or for a test write (x == ann) + (x == ben)";
            return Err(Fault::new(word.at, cause));
        } else if !is_defined_here {
            self.output_names(vec![symbol], at)?;
            self.name_outputs(set);
            return Ok(None);
        }
        let sign = self.right_side(LeftSide::plain(symbol, at), Context::Definition, role)?;
        if self.named_list.is_some() {
            return Err(Fault::new(
                at,
                "a list has no names for its values; write each output out",
            ));
        }
        self.scope.name_output(symbol, set);
        Ok(sign)
    }

    /// Makes outputs of some names, and takes the set that may follow them.
    pub(super) fn output_names(&mut self, symbols: Vec<Symbol>, at: usize) -> Parsed<()> {
        for &symbol in &symbols {
            self.scope.output_name(&mut self.program, symbol, at)?;
        }
        self.unnamed_outputs.extend(symbols);
        if self.begins_set(self.token)? {
            self.advance()?;
            let set = self.set()?;
            self.name_outputs(set);
        }
        Ok(())
    }

    fn name_outputs(&mut self, set: SetId) {
        self.unnamed_outputs.drain(..).for_each(|symbol| self.scope.name_output(symbol, set));
    }
}
