//! What names stand for while a text is read.
//!
//! Whether `xy` or `a(b + c)` is a product depends on the rest of the text, so each name gathers
//! how it was used, and the judgement comes at the end.

mod finish;
mod misnamed;
mod products;
mod values;

use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};

use super::spelling::canonical;
use crate::syntax::fault::{Fault, Parsed};
use crate::syntax::is_digits;
use crate::syntax::program::{NAMES, Op, Program};
use crate::text::quote;
pub(super) use misnamed::rewording;
pub(super) use values::SetId;
use values::Sets;

/// The most definitions whose names are kept for captions. Nobody reads a longer protocol.
const NAMED_DEFINITIONS: usize = 50_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::syntax) struct Symbol(u32);

/// How an undefined name stood in an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Usage {
    /// As only a variable can.
    Variable,
    /// As in `a(b + c)`: probably a factor.
    BeforeBracket,
    /// As in `sin(x)` or `f(x)`: probably a function.
    Call,
    /// As in `a xor b`: a word beside a name, with no sign between.
    Word,
}

#[derive(Default)]
struct Record {
    /// The store of the latest definition, and where that stands.
    definition: Option<(u32, u32)>,
    definition_used: bool,
    /// Where the name was first used as an input.
    first_use: Option<u32>,
    declared: bool,
    parameter: bool,
    /// Whether it stands in an expression, and not only in a function's head.
    used: bool,
    variable: bool,
    is_output: bool,
    /// Whether it was written as a LaTeX command, such as `\alpha` or `\mathrm{ab}`.
    is_command: bool,
    is_written_plainly: bool,
}

/// A value that may be an output.
struct Candidate {
    name: Option<Symbol>,
    store: u32,
    at: u32,
    role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::syntax) enum Role {
    Output,
    /// It follows an output and a comma, so its writer may take it for one.
    AfterOutput,
    Ordinary,
}

#[derive(Default)]
pub(in crate::syntax) struct Scope<'t> {
    symbols: FxHashMap<Cow<'t, str>, Symbol>,
    names: Vec<Cow<'t, str>>,
    records: Vec<Record>,
    /// Each with its place.
    declared: Vec<(Symbol, u32)>,
    /// By the position among the declared.
    ranges: FxHashMap<usize, RangeInclusive<u64>>,
    sets: Sets,
    /// The ways in which a name was written, but for the plain one.
    spellings: FxHashMap<Symbol, Vec<&'t str>>,
    /// Whether the outputs that are now being read are public.
    pub(super) reveals: bool,
    /// In order of first use.
    free: Vec<Symbol>,
    doubts: Vec<(Symbol, Usage, u32)>,
    heads: FxHashMap<Symbol, Vec<Symbol>>,
    candidates: Vec<Candidate>,
    /// For each `output f` that came before `f` was known: its candidate, and the op that loads it.
    promises: Vec<(Symbol, usize, usize)>,
    /// The first number such as `0x1` for each prefix, which would be 0 times `x1` beside `x2`.
    prefixed: FxHashMap<char, (usize, &'t str)>,
    /// The names of lists, which stand for no value.
    lists: FxHashSet<Symbol>,
    pub(super) is_latex: bool,
    /// Whether any `*` or `^` has been read.
    pub(super) has_product_signs: bool,
}

impl<'t> Scope<'t> {
    pub fn symbol(&mut self, name: Cow<'t, str>, at: usize) -> Parsed<Symbol> {
        match self.symbols.entry(name) {
            Entry::Occupied(known) => Ok(*known.get()),
            Entry::Vacant(_) if self.names.len() == NAMES => Err(Fault::limit(
                at,
                format!("the circuit has more than the limit of {NAMES} names"),
            )),
            Entry::Vacant(new) => {
                self.names.push(new.key().clone());
                self.records.push(Record::default());
                Ok(*new.insert(Symbol(self.names.len() as u32 - 1)))
            }
        }
    }

    /// The symbol of a name in any of its spellings.
    pub(super) fn written_symbol(&mut self, written: &'t str, at: usize) -> Parsed<Symbol> {
        /// Each use of a name is held against those that are kept.
        const MOST_SPELLINGS: usize = 16;
        let name = canonical(written);
        let is_plain = name == written;
        let symbol = self.symbol(name, at)?;
        let record = self.record_mut(symbol);
        record.is_written_plainly |= is_plain;
        if !is_plain {
            record.is_command |= written.contains('\\');
            let spellings = self.spellings.entry(symbol).or_default();
            if spellings.len() < MOST_SPELLINGS && !spellings.contains(&written) {
                spellings.push(written);
            }
        }
        Ok(symbol)
    }

    pub(super) fn has_symbol(&self, name: &str) -> bool {
        self.symbols.contains_key(name)
    }

    pub(super) fn has_head(&self, name: &str) -> bool {
        self.symbols.get(name).is_some_and(|symbol| self.heads.contains_key(symbol))
    }

    pub(super) fn has_definition(&self, name: &str) -> bool {
        self.symbols.get(name).is_some_and(|&symbol| self.is_defined(symbol))
    }

    pub(super) fn declared_count(&self) -> usize {
        self.declared.len()
    }

    /// Gives a range to the inputs that were declared after the first `earlier`.
    pub(super) fn set_range(&mut self, earlier: usize, range: &RangeInclusive<u64>) {
        self.ranges
            .extend((earlier..self.declared.len()).map(|position| (position, range.clone())));
    }

    pub(super) fn name(&self, symbol: Symbol) -> &str {
        &self.names[symbol.0 as usize]
    }

    fn record(&self, symbol: Symbol) -> &Record {
        &self.records[symbol.0 as usize]
    }

    fn record_mut(&mut self, symbol: Symbol) -> &mut Record {
        &mut self.records[symbol.0 as usize]
    }

    fn fault(&self, symbol: Symbol, at: usize, cause: &str) -> Fault {
        Fault::new(at, format!("{} {cause}", quote(self.name(symbol))))
    }

    pub(super) fn is_defined(&self, symbol: Symbol) -> bool {
        self.record(symbol).definition.is_some()
    }

    /// Whether the name has been declared, defined or used.
    pub fn is_known(&self, name: &str) -> bool {
        self.symbols.get(name).is_some_and(|&symbol| !self.is_new(symbol))
    }

    pub(super) fn is_new(&self, symbol: Symbol) -> bool {
        let record = self.record(symbol);
        !record.declared && record.definition.is_none() && record.first_use.is_none()
    }

    pub(super) fn name_list(&mut self, symbol: Symbol, at: usize) -> Parsed<()> {
        if !self.is_new(symbol) || !self.lists.insert(symbol) {
            return Err(self.fault(symbol, at, "is taken, so it cannot name a list"));
        }
        Ok(())
    }

    /// The parameters, if the name was last defined as `f(x, y) = …`.
    pub(super) fn head(&self, symbol: Symbol) -> Option<&[Symbol]> {
        self.heads.get(&symbol).map(Vec::as_slice)
    }

    pub fn declare(&mut self, symbol: Symbol, at: usize) -> Parsed<()> {
        if self.record(symbol).declared {
            return Err(self.fault(symbol, at, "is declared twice"));
        } else if self.is_defined(symbol) {
            return Err(self.fault(symbol, at, "is defined above, so it cannot be an input"));
        }
        self.record_mut(symbol).declared = true;
        self.declared.push((symbol, at as u32));
        Ok(())
    }

    /// Settles the doubts about those free names that are known from elsewhere to be inputs.
    pub(super) fn trust_inputs(&mut self, is_input: &dyn Fn(&str) -> bool) {
        for &Symbol(symbol) in &self.free {
            self.records[symbol as usize].declared |= is_input(&self.names[symbol as usize]);
        }
    }

    pub(super) fn parameter(&mut self, symbol: Symbol, at: usize) -> Parsed<()> {
        if self.is_defined(symbol) {
            return Err(self.fault(symbol, at, "is defined above, so it cannot be a parameter"));
        }
        let record = self.mark_free(symbol, at);
        (record.parameter, record.variable) = (true, true);
        Ok(())
    }

    /// Lists the name among the free ones, unless it is there.
    fn mark_free(&mut self, symbol: Symbol, at: usize) -> &mut Record {
        let record = &mut self.records[symbol.0 as usize];
        if record.first_use.is_none() {
            record.first_use = Some(at as u32);
            self.free.push(symbol);
        }
        record
    }

    /// The op that pushes the name's present value. Until `finish`, inputs go by their symbols.
    pub(super) fn load(&mut self, symbol: Symbol, usage: Usage, at: usize) -> Op {
        let record = self.record_mut(symbol);
        if let Some((store, _)) = record.definition {
            record.definition_used = true;
            return Op::Load(store);
        }
        let record = self.mark_free(symbol, at);
        record.used = true;
        match usage {
            Usage::Variable => record.variable = true,
            _ => self.doubts.push((symbol, usage, at as u32)),
        }
        Op::Input(symbol.0)
    }

    pub(super) fn note_prefixed_number(&mut self, text: &'t str, at: usize) {
        if let Some(prefix) = text.chars().nth(1).filter(|_| is_digits(&text[2..])) {
            self.prefixed.entry(prefix).or_insert((at, text));
        }
    }

    /// Ends the statement that begins at `at`, whose expression is the last in `program`.
    pub fn bind(
        &mut self,
        program: &mut Program,
        name: Option<Symbol>,
        role: Role,
        at: usize,
    ) -> Parsed<()> {
        let store = program.store(at)?;
        self.candidates.push(Candidate { name, store, at: at as u32, role });
        program.revealed.extend((self.reveals && role == Role::Output).then_some(store));
        let Some(symbol) = name else { return Ok(()) };
        if program.definitions.len() < NAMED_DEFINITIONS {
            program.definitions.push((self.name(symbol).to_owned(), store));
        }
        if role == Role::Output {
            self.mark_output(symbol, at)?;
        }
        let (record, name) = (self.record(symbol), self.name(symbol));
        match (record.definition, record.first_use) {
            (Some((_, earlier)), _) if !record.definition_used && !record.is_output => {
                let cause =
                    || format!("{} is defined again before this value is used", quote(name));
                program.warn(earlier as usize, cause);
            }
            (None, Some(used))
                if (used as usize) < at
                    && !record.declared
                    && !record.definition_used
                    && !self.sets.has(name) =>
            {
                let mut this_statement =
                    program.code.iter().rev().take_while(|(_, from)| *from as usize >= at);
                if !this_statement.any(|(op, _)| *op == Op::Input(symbol.0)) {
                    let cause = || {
                        format!(
                            "{} is used before it is defined, so here it is an input",
                            quote(name)
                        )
                    };
                    program.warn(used as usize, cause);
                }
            }
            _ => {}
        }
        let record = self.record_mut(symbol);
        record.definition = Some((store, at as u32));
        record.definition_used = false;
        if !self.heads.is_empty() {
            self.heads.remove(&symbol);
        }
        Ok(())
    }

    /// Whether the last statement is a bare expression that does not use the one before it.
    pub(super) fn last_is_bare_after_unused(&self) -> bool {
        let [.., before, last] = self.candidates.as_slice() else { return false };
        last.name.is_none() && before.name.is_none_or(|symbol| !self.record(symbol).definition_used)
    }

    pub(super) fn set_head(&mut self, symbol: Symbol, parameters: Vec<Symbol>) {
        self.heads.insert(symbol, parameters);
    }

    /// `output f`: the value of `f` now, or at the end if it has none yet.
    pub(super) fn output_name(
        &mut self,
        program: &mut Program,
        symbol: Symbol,
        at: usize,
    ) -> Parsed<()> {
        self.mark_output(symbol, at)?;
        let op = if self.is_known(self.name(symbol)) {
            self.load(symbol, Usage::Variable, at)
        } else {
            self.promises.push((symbol, self.candidates.len(), program.code.len()));
            Op::Small(0)
        };
        program.push(op, at)?;
        let store = program.store(at)?;
        program.revealed.extend(self.reveals.then_some(store));
        self.candidates.push(Candidate {
            name: Some(symbol),
            store,
            at: at as u32,
            role: Role::Output,
        });
        Ok(())
    }

    fn mark_output(&mut self, symbol: Symbol, at: usize) -> Parsed<()> {
        if std::mem::replace(&mut self.record_mut(symbol).is_output, true) {
            return Err(self.fault(
                symbol,
                at,
                "is an output twice; give each output its own name",
            ));
        }
        Ok(())
    }
}
