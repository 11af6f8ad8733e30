//! Inputs that another tool would take for a power or a constant, and a definition that may be a
//! test.

use itertools::Itertools;

use super::{Role, Scope, Symbol};
use crate::syntax::program::{Op, Program};
use crate::text::quote;

/// The most letters side by side that are still taken for variables and not for a word.
const RUN_LETTERS: usize = 3;

/// Each letter of a name such as `x2yz3`, with the digits after it.
fn letters_and_digits(name: &str) -> Option<Vec<(char, &str)>> {
    let mut parts = Vec::new();
    let mut rest = name;
    while let Some(letter) = rest.chars().next() {
        let digits = rest.strip_prefix(|c: char| c.is_ascii_alphabetic())?;
        rest = digits.trim_start_matches(|c: char| c.is_ascii_digit());
        parts.push((letter, &digits[..digits.len() - rest.len()]));
    }
    Some(parts)
}

/// How to say what another language's word says, or nothing.
pub(in crate::syntax::language) fn rewording(word: &str) -> &'static str {
    match word.to_lowercase().as_str() {
        "and" => "a*b, for values that are 0 or 1",
        "or" => "max(a, b), for values that are 0 or 1",
        "not" => "1 - a, for a value that is 0 or 1",
        "xor" => "a + b over Z/2, or a != b",
        "if" | "then" | "else" => "if(condition, x, y)",
        "median" => "a + b + c - max(a, b, c) - min(a, b, c), for three values",
        "abs" => "abs(x), in small letters and with round brackets",
        "floor" => "div(x, 2), to divide and round down",
        "div" => "div(x, 2)",
        _ => "",
    }
}

impl Scope<'_> {
    /// Singular prints x²y as `x2y`, and never an exponent 0 or 1.
    pub(super) fn may_have_short_forms(&self) -> bool {
        let is_index = |&(_, digits): &(char, &str)| digits == "1" || digits.starts_with('0');
        !self
            .names
            .iter()
            .filter_map(|name| letters_and_digits(name))
            .flatten()
            .any(|p| is_index(&p))
    }

    /// The product of powers that `name` is in Singular's short form, if the text suggests that.
    pub(super) fn short_form(&self, name: &str) -> Option<String> {
        let parts = letters_and_digits(name)?;
        let longest_run = name.split(|c: char| c.is_ascii_digit()).map(str::len).max()?;
        let stands_alone = |(letter, _): &(char, &str)| self.is_known(&letter.to_string());
        let has_inner_digits =
            parts[..parts.len() - 1].iter().any(|(_, digits)| !digits.is_empty());
        let likely = parts.len() < name.len()
            && longest_run <= RUN_LETTERS
            && parts.iter().map(|(letter, _)| letter).all_unique()
            && (!self.has_product_signs && (parts.len() > 1 || name.len() == 2)
                || parts.iter().all(stands_alone)
                || has_inner_digits && self.factors(name).is_none());
        let power = |(letter, digits): &(char, &str)| match digits.is_empty() {
            true => letter.to_string(),
            false => format!("{letter}^{digits}"),
        };
        likely.then(|| parts.iter().map(power).join("*"))
    }

    /// In TeX each letter is a factor, unless `\mathrm` or the like holds the word together.
    pub(super) fn typeset_product(&self, symbol: Symbol) -> Option<String> {
        let name = self.name(symbol);
        let index = name.trim_start_matches(char::is_alphabetic);
        let stem = &name[..name.len() - index.len()];
        let is_product =
            self.is_latex && !self.record(symbol).is_command && stem.chars().count() > 1;
        is_product.then(|| stem.chars().join("*") + index)
    }

    /// What other tools mean by the name of an input.
    pub(super) fn foreign_constant(&self, name: &str) -> Option<&'static str> {
        let among_letters =
            |neighbours: [&str; 2]| neighbours.iter().any(|name| self.is_known(name));
        match name {
            "I" if among_letters(["H", "J"]) => None,
            "i" if among_letters(["h", "j"]) => None,
            "I" | "i" | "ii" | "i_" => Some("the imaginary unit"),
            "pi" | "Pi" | "pi_" | "π" => Some("the number π"),
            "oo" | "zoo" | "Inf" | "Infinity" | "infinity" => Some("infinity"),
            "nan" | "NaN" => Some("a failed computation"),
            "true" | "True" | "false" | "False" => Some("a truth value"),
            _ => None,
        }
    }

    pub(super) fn warn_of_foreign_statements(&self, program: &mut Program) {
        let order = self.symbols.get("INORDER").and_then(|&symbol| self.record(symbol).definition);
        if let Some((_, at)) = order {
            let cause = "this looks like an EQN file, whose + is OR, but + is read as a sum; convert \
                         it with abc -c 'read_eqn FILE; strash; write_blif out.blif'";
            program.warn(at as usize, || cause.to_owned());
        }
        // A text that only renames a value was hardly meant to.
        if let [only] = &self.candidates[..]
            && let [(Op::Input(_) | Op::Small(_), _), _store] = program.code[..]
            && let Some(name) = only.name.map(|symbol| self.name(symbol))
            && only.role == Role::Ordinary
            && !matches!(name, "f" | "g" | "h" | "F" | "G" | "H" | "out")
        {
            let cause = "to test for equality, write ==; to define an output, put `output` first";
            program.warn(only.at as usize, || format!("this defines {}; {cause}", quote(name)));
        }
    }
}
