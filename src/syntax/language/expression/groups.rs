//! What brackets hold: a value, a list, or the parts of a fraction, a power or a call.

use super::calls::{function_names, is_function};
use super::{Context, Group, Pending, Reader};
use crate::syntax::fault::{Fault, Parsed};
use crate::syntax::language::lexer::{Kind, Token};
use crate::syntax::language::scope::rewording;
use crate::syntax::operator::Operator;
use crate::syntax::program::Op;
use crate::text::quote;

impl Reader<'_, '_> {
    /// Emits all that waits in the innermost group, and takes that group off the stack.
    fn pop_group(&mut self) -> Parsed<(Group, usize)> {
        self.reduce(1)?;
        self.open_groups -= 1;
        match self.parser.pending.pop() {
            Some((Pending::Open(group), at)) => Ok((group, at as usize)),
            _ => unreachable!("a group is open"),
        }
    }

    /// Goes on with the fraction at `at` from this part, and says whether an operand must follow.
    pub(super) fn fraction_part(&mut self, part: Group, at: usize) -> Parsed<bool> {
        let parts = [Group::Numerator, Group::Denominator];
        for part in parts.into_iter().skip_while(|&earlier| earlier != part) {
            let token = self.parser.token;
            if token.kind == Kind::Open('{') {
                self.push(Pending::Open(part), token.at)?;
                return self.parser.advance().map(|_| true);
            }
            // Without braces, TeX takes one character.
            let first = Token { text: token.text.get(..1).unwrap_or_default(), ..token };
            let op = match first.text.chars().next() {
                Some(digit @ '0'..='9') => Op::Small(digit as u32 - '0' as u32),
                Some('a'..='z' | 'A'..='Z') if !self.is_constant() => self.parser.letter(first)?,
                _ => return Err(self.parser.expected("`{`, as in \\frac{1}{2}")),
            };
            self.parser.program.push(op, token.at)?;
            self.parser.skip_through(first)?;
        }
        self.emit(Operator::Divide, at).map(|_| false)
    }

    /// Closes a group, and says whether an operand must follow.
    pub(super) fn close(&mut self, bracket: char) -> Parsed<bool> {
        let (group, at) = self.pop_group()?;
        let token = self.parser.advance()?;
        if group.bracket() != bracket {
            let cause =
                format!("{} does not match the `{}` before it", quote(token.text), group.bracket());
            return Err(Fault::new(token.at, cause));
        }
        match group {
            Group::Bracket(_) => {}
            Group::Arguments => self.end_call()?,
            Group::Numerator => return self.fraction_part(Group::Denominator, at),
            Group::Denominator => self.emit(Operator::Divide, at)?,
            Group::Base => {
                return Err(Fault::new(token.at, "pow needs an exponent, as in pow(x, 2)"));
            }
            Group::Exponent => self.emit(Operator::Power, at)?,
        }
        Ok(false)
    }

    /// A comma in brackets parts the arguments of a function, or shows that the brackets hold a list.
    pub(super) fn comma(&mut self) -> Parsed<bool> {
        self.reduce(1)?;
        if let Some((Pending::Open(Group::Base), _)) = self.parser.pending.last() {
            let (_, at) = self.pop_group()?;
            self.push(Pending::Open(Group::Exponent), at)?;
            self.parser.advance()?;
            return Ok(true);
        }
        if let Some((Pending::Open(Group::Arguments), _)) = self.parser.pending.last() {
            self.check_argument_comma();
            self.end_argument()?;
            return self.parser.advance().map(|_| true);
        } else if self.open_lists()? {
            return Ok(false);
        }
        if let Some((Pending::Open(Group::Exponent), _)) = self.parser.pending.last() {
            let cause = "pow takes a base and one exponent, as in pow(x, 1000)";
            return Err(Fault::new(self.parser.token.at, cause));
        }
        let cause = "a comma inside brackets: close them first. A list such as [a, b] stands by \
                     itself or after `=`";
        Err(self.unknown_call().unwrap_or_else(|| Fault::new(self.parser.token.at, cause)))
    }

    /// The refusal of the name that stands before the innermost bracket, if one does.
    fn unknown_call(&self) -> Option<Fault> {
        let before =
            self.parser.text[..self.parser.pending.last()?.1 as usize].trim_end_matches(' ');
        let word = before.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next()?;
        let name = word.trim_start_matches(|c: char| !c.is_alphabetic());
        if !self.parser.scope.has_symbol(name) {
            return None;
        }
        let cause = match rewording(name) {
            "" => &format!("the functions are {} and pow", function_names()),
            other_words => &format!("write {other_words}"),
        };
        let cause = match is_function(name) {
            true => format!("`{name}` takes round brackets, as in {name}(…)"),
            false => format!("{} is not a known function; {cause}", quote(name)),
        };
        Some(Fault::new(before.len() - name.len(), cause))
    }

    /// Takes the open brackets for lists, if they can be: `[` or `{` that begin a statement's value.
    pub(super) fn open_lists(&mut self) -> Parsed<bool> {
        self.reduce(1)?;
        let lists = self.parser.pending.iter().map(|&(pending, at)| match pending {
            Pending::Open(Group::Bracket(bracket @ ('[' | '{'))) => Some((bracket, at)),
            _ => None,
        });
        let lists = lists
            .collect::<Option<Vec<_>>>()
            .filter(|_| matches!(self.context, Context::Bare | Context::ListOrValue));
        let Some(lists) = lists else { return Ok(false) };
        self.parser.lists.extend(lists);
        self.parser.pending.clear();
        Ok(true)
    }
}
