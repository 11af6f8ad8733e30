//! The functions, such as `max`, `if` and `count`.

use super::{Group, Pending, Reader};
use crate::circuit::End;
use crate::syntax::fault::{Fault, Parsed};
use crate::syntax::language::Vocabulary;
use crate::syntax::language::lexer::Kind;
use crate::syntax::language::scope::Usage;
use crate::syntax::operator::Operator;
use crate::syntax::program::Op;

#[derive(Clone, Copy)]
enum Function {
    /// Joins its arguments from the left.
    Fold(Operator),
    If,
    Lookup,
    Count,
    Position(End),
    Abs,
    Quotient,
}

impl Function {
    fn vocabulary(self) -> Vocabulary {
        match self {
            Self::Fold(_) | Self::If | Self::Lookup => Vocabulary::WholeNumbers,
            Self::Count | Self::Position(_) | Self::Abs | Self::Quotient => Vocabulary::NamedValues,
        }
    }
}

const FUNCTIONS: [(&str, Function); 10] = [
    ("min", Function::Fold(Operator::Min)),
    ("max", Function::Fold(Operator::Max)),
    ("sum", Function::Fold(Operator::Add)),
    ("if", Function::If),
    ("lookup", Function::Lookup),
    ("count", Function::Count),
    ("argmax", Function::Position(End::Largest)),
    ("argmin", Function::Position(End::Smallest)),
    ("abs", Function::Abs),
    ("div", Function::Quotient),
];

const COUNT_ADVICE: &str =
    "`count` takes the value to look for and then where to look, as in count(ann, v1..v7)";

/// For a message.
pub(super) fn function_names() -> String {
    FUNCTIONS.map(|(word, _)| word).join(", ")
}

pub(super) fn is_function(name: &str) -> bool {
    FUNCTIONS.iter().any(|(word, _)| *word == name)
}

/// A call whose bracket is open.
pub(super) struct Call {
    function: Function,
    name: &'static str,
    at: usize,
    /// The arguments that have ended, and the offset after which the present one begins.
    arguments: u32,
    argument_after: usize,
    /// Whether a space follows any comma, and the first comma that could group thousands.
    has_spaced_comma: bool,
    grouping_comma: Option<usize>,
}

impl Reader<'_, '_> {
    /// Takes a function's name, if one stands here before a bracket, and says whether it did.
    pub(super) fn begin_call(&mut self) -> Parsed<bool> {
        let name = self.parser.token;
        let Some(&(word, function)) = FUNCTIONS.iter().find(|(word, _)| *word == name.text) else {
            return Ok(false);
        };
        let open = self.parser.after(name)?;
        if self.parser.vocabulary < function.vocabulary()
            || open.kind != Kind::Open('(')
            || open.starts_line
            || self.parser.scope.has_head(name.text)
            || self.parser.is_indexed(name)?
        {
            return Ok(false);
        }
        self.parser.words_used.insert((name.text, function.vocabulary()));
        self.parser.advance()?;
        self.calls.push(Call {
            function,
            name: word,
            at: name.at,
            arguments: 0,
            argument_after: open.at,
            has_spaced_comma: false,
            grouping_comma: None,
        });
        self.push(Pending::Open(Group::Arguments), open.at).map(|()| true)
    }

    /// Reads a run of names, if one begins an argument here, and says whether it did.
    pub(super) fn run_as_arguments(&mut self) -> Parsed<bool> {
        let (before, first) = (self.parser.previous, self.parser.token);
        if self.calls.last().is_none_or(|call| call.argument_after != before.at)
            || !self.parser.begins_run(first)?
        {
            return Ok(false);
        }
        if let Some(Call { function: Function::Count, arguments: 0, .. }) = self.calls.last() {
            return Err(Fault::new(first.at, COUNT_ADVICE));
        }
        for (number, symbol) in self.parser.run()?.into_iter().enumerate() {
            if number > 0 {
                self.count_argument(first.at)?;
            }
            let op = self.parser.scope.load(symbol, Usage::Variable, first.at);
            self.parser.program.push(op, first.at)?;
        }
        match self.parser.token.kind {
            Kind::Comma | Kind::Close(_) => Ok(true),
            _ => Err(self.parser.expected("`,` or `)`, since a run is a whole argument")),
        }
    }

    /// Warns of the next token if it is the comma of `min(a, 1,000)`. But `lookup(x,100,200)` and
    /// `if(c,100,200)` are common, and are doubted only where other commas have their spaces.
    pub(super) fn check_argument_comma(&mut self) {
        let (comma, call) = (self.parser.token, self.calls.last_mut().expect("a call is open"));
        call.has_spaced_comma |= self.parser.text[comma.end()..].starts_with(char::is_whitespace);
        match self.parser.comma_in_number() {
            None => {}
            Some(digits)
                if digits.is_padded
                    || !matches!(call.function, Function::If | Function::Lookup) =>
            {
                self.parser.warn_of_comma(comma.at);
            }
            Some(digits) if digits.are_thousands => {
                call.grouping_comma.get_or_insert(comma.at);
            }
            Some(_) => {}
        }
    }

    /// Ends an argument at its comma, which is the next token, or after the closing bracket.
    pub(super) fn end_argument(&mut self) -> Parsed<()> {
        let call = self.calls.last_mut().expect("a call is open");
        let after = std::mem::replace(&mut call.argument_after, self.parser.token.at);
        self.count_argument(self.parser.next_offset(after))
    }

    fn count_argument(&mut self, at: usize) -> Parsed<()> {
        let call = self.calls.last_mut().expect("a call is open");
        call.arguments += 1;
        match call.function {
            Function::Fold(operator) if call.arguments > 1 => {
                self.parser.program.push(Op::Apply(operator), call.at)
            }
            Function::Lookup if call.arguments > 1 => self.parser.program.push(Op::Entry, at),
            _ => Ok(()),
        }
    }

    pub(super) fn end_call(&mut self) -> Parsed<()> {
        self.end_argument()?;
        let call = self.calls.pop().expect("a call is open");
        if let Some(comma) = call.grouping_comma.filter(|_| call.has_spaced_comma) {
            self.parser.warn_of_comma(comma);
        }
        let Call { function, name, at, arguments, .. } = call;
        let cause = match (function, arguments) {
            (Function::Fold(_) | Function::Abs, 1) if self.parser.scope.has_definition(name) => {
                &format!(
                    "`{name}` is a value here, and a function too; for a product, write {name}*(…)"
                )
            }
            (Function::Fold(_), _) => return Ok(()),
            (Function::If, 3) => return self.parser.program.push(Op::If, at),
            (Function::Lookup, 2..) => {
                return self.parser.program.push(Op::Lookup(arguments - 1), at);
            }
            (Function::Count, 2..) => {
                return self.parser.program.push(Op::Count(arguments - 1), at);
            }
            (Function::Position(end), 2..) => {
                return self.parser.program.push(Op::Position(end, arguments), at);
            }
            (Function::Abs, 1) => return self.parser.program.push(Op::Abs, at),
            (Function::Quotient, 2) => return self.parser.program.push(Op::Quotient, at),
            (Function::Count, _) => COUNT_ADVICE,
            (Function::Position(_), _) => {
                &format!("`{name}` takes two values or more, as in {name}(a, b, c)")
            }
            (Function::Abs, _) => "`abs` takes one value, as in abs(a - b)",
            (Function::Quotient, _) => {
                "`div` takes a value and a positive constant, as in div(x, 2)"
            }
            (Function::If, _) => "`if` takes a condition and two values, as in if(a > b, a, b)",
            (Function::Lookup, _) => {
                "`lookup` takes a position and its entries, as in lookup(x, 5, 0, 7)"
            }
        };
        Err(Fault::new(at, cause))
    }
}
