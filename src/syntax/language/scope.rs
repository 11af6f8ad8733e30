//! What names stand for, and which values are the inputs and outputs.
//!
//! Whether `xy` or `a(b + c)` is a product depends on the rest of the text, so each name gathers
//! how it was used, and the judgement comes at the end.

use std::borrow::Cow;
use std::collections::hash_map::Entry;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::assign::list_names;
use crate::syntax::fault::{Fault, Parsed};
use crate::syntax::is_digits;
use crate::syntax::program::{NAMES, Op, Program};
use crate::text::quote;

/// The longest name that is tried as a product of others.
const SPLIT_BYTES: usize = 32;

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
    variable: bool,
    is_output: bool,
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
    declared: Vec<Symbol>,
    /// In order of first use.
    free: Vec<Symbol>,
    doubts: Vec<(Symbol, Usage, u32)>,
    heads: FxHashMap<Symbol, Vec<Symbol>>,
    candidates: Vec<Candidate>,
    /// For each `output f` that came before `f` was known: its candidate, and the op that loads it.
    promises: Vec<(Symbol, usize, usize)>,
    /// The first number such as `0x1` for each prefix, which would be 0 times `x1` beside `x2`.
    prefixed: FxHashMap<char, (usize, &'t str)>,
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
    pub(super) fn is_known(&self, name: &str) -> bool {
        self.symbols.get(name).is_some_and(|&symbol| {
            let record = self.record(symbol);
            record.declared || record.definition.is_some() || record.first_use.is_some()
        })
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
        self.declared.push(symbol);
        Ok(())
    }

    pub(super) fn parameter(&mut self, symbol: Symbol, at: usize) -> Parsed<()> {
        if self.is_defined(symbol) {
            return Err(self.fault(symbol, at, "is defined above, so it cannot be a parameter"));
        }
        self.record_mut(symbol).parameter = true;
        self.load(symbol, Usage::Variable, at);
        Ok(())
    }

    /// The op that pushes the name's present value. Until `finish`, inputs go by their symbols.
    pub(super) fn load(&mut self, symbol: Symbol, usage: Usage, at: usize) -> Op {
        let record = &mut self.records[symbol.0 as usize];
        if let Some((store, _)) = record.definition {
            record.definition_used = true;
            return Op::Load(store);
        }
        if record.first_use.is_none() {
            record.first_use = Some(at as u32);
            self.free.push(symbol);
        }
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
        let Some(symbol) = name else { return Ok(()) };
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
                if (used as usize) < at && !record.declared && !record.definition_used =>
            {
                let this_statement =
                    program.code.iter().rev().take_while(|(_, from)| *from as usize >= at);
                if !this_statement.into_iter().any(|(op, _)| *op == Op::Input(symbol.0)) {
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

    /// Gives the program its inputs and outputs.
    pub fn finish(mut self, mut program: Program) -> Parsed<Program> {
        for (symbol, candidate, op) in std::mem::take(&mut self.promises) {
            match self.load(symbol, Usage::Variable, self.candidates[candidate].at as usize) {
                Op::Load(store) => self.candidates[candidate].store = store,
                input => program.code[op].0 = input,
            }
        }
        self.settle_doubts(&mut program)?;
        self.check_free_names(&mut program)?;

        let inputs = if self.declared.is_empty() { &self.free } else { &self.declared };
        let mut positions = vec![0; self.names.len()];
        for (position, &symbol) in inputs.iter().enumerate() {
            positions[symbol.0 as usize] = position as u32;
            program.inputs.push(self.name(symbol).to_owned());
        }
        for (op, _) in &mut program.code {
            if let Op::Input(symbol) = op {
                *symbol = positions[*symbol as usize];
            }
        }
        self.choose_outputs(&mut program)?;
        program.warnings.sort_by_key(|warning| warning.at);
        Ok(program)
    }

    fn settle_doubts(&self, program: &mut Program) -> Parsed<()> {
        let mut warned = FxHashSet::default();
        for &(symbol, usage, at) in &self.doubts {
            let (record, name, at) = (self.record(symbol), self.name(symbol), at as usize);
            if record.declared || record.variable {
                continue;
            }
            let cause = match usage {
                Usage::Call => format!("is not a known function; for a product, write {name}*(…)"),
                Usage::Word => {
                    "is not a known word; if it is a variable, write * beside it".to_owned()
                }
                _ => {
                    if warned.insert(symbol) {
                        program
                            .warn(at, || format!("`{name}(…)` is read as the product {name}*(…)"));
                    }
                    continue;
                }
            };
            return Err(self.fault(symbol, at, &cause));
        }
        for (&prefix, &(at, text)) in self.prefixed.iter().sorted() {
            if self.names.iter().any(|name| name.strip_prefix(prefix).is_some_and(is_digits)) {
                let cause = "may be one number or 0 times a name; write it in decimal, or with *";
                return Err(Fault::new(at, format!("{} {cause}", quote(text))));
            }
        }
        Ok(())
    }

    fn check_free_names(&self, program: &mut Program) -> Parsed<()> {
        for &symbol in &self.free {
            let (record, name) = (self.record(symbol), self.name(symbol));
            let at = record.first_use.unwrap_or_default() as usize;
            if record.declared || record.parameter && self.declared.is_empty() {
                continue;
            }
            if let Some((stem, _)) = name.split_once('(').filter(|(stem, _)| self.is_known(stem)) {
                let cause =
                    format!("may be an indexed name or a product; write {stem}[…] or {stem}*(…)");
                return Err(self.fault(symbol, at, &cause));
            }
            let factors = self.factors(name);
            let product =
                factors.as_ref().map(|factors| factors.iter().map(|&f| self.name(f)).join("*"));
            let of_parameters =
                factors.is_some_and(|all| all.iter().all(|&f| self.record(f).parameter));
            match product {
                Some(product) if of_parameters || !self.declared.is_empty() => {
                    let cause = format!("is not an input; for a product, write {product}");
                    return Err(self.fault(symbol, at, &cause));
                }
                Some(product) => program.warn(at, || {
                    format!("`{name}` is read as one name; for a product, write {product}")
                }),
                None if self.declared.is_empty() => {}
                None if record.definition.is_some() => {
                    return Err(self.fault(symbol, at, "is used before it is defined"));
                }
                None => {
                    let inputs = list_names(self.declared.iter().map(|&input| self.name(input)));
                    let cause =
                        format!("is neither an input nor defined above; the inputs are {inputs}");
                    return Err(self.fault(symbol, at, &cause));
                }
            }
        }
        Ok(())
    }

    /// Two or more other names that spell `name` when written side by side.
    fn factors(&self, name: &str) -> Option<Vec<Symbol>> {
        if name.len() > SPLIT_BYTES || name.chars().filter(|c| c.is_alphabetic()).count() < 2 {
            return None;
        }
        // For each offset from which the rest can be spelled: the first name, and where it ends.
        let mut spelled: [Option<(Symbol, usize)>; SPLIT_BYTES] = [None; SPLIT_BYTES];
        for start in (0..name.len()).rev() {
            let last = name.len() - usize::from(start == 0);
            let mut ends =
                (start + 1..=last).filter(|&end| end == name.len() || spelled[end].is_some());
            spelled[start] =
                ends.find_map(|end| Some((*self.symbols.get(name.get(start..end)?)?, end)));
        }
        let next = |&(_, end): &(Symbol, usize)| spelled.get(end).copied().flatten();
        Some(std::iter::successors(Some(spelled[0]?), next).map(|(factor, _)| factor).collect())
    }

    fn choose_outputs(&self, program: &mut Program) -> Parsed<()> {
        let explicit = self.candidates.iter().any(|candidate| candidate.role == Role::Output);
        let mut chosen = Vec::new();
        for candidate in &self.candidates {
            let unused = candidate.name.is_none_or(|symbol| {
                let record = self.record(symbol);
                !record.definition_used
                    && record.definition == Some((candidate.store, candidate.at))
            });
            if candidate.role == Role::Output || unused && !explicit {
                chosen.push(candidate);
            } else if unused && (candidate.name.is_none() || candidate.role == Role::AfterOutput) {
                let cause = "this value is not used; to compute it, put `output` before it";
                program.warn(candidate.at as usize, || cause.to_owned());
            }
        }
        if chosen.is_empty() {
            return Err(Fault::new(0, "there is no polynomial here; write one, such as a*b + c"));
        }
        let bare = chosen.iter().filter(|candidate| candidate.name.is_none()).count();
        let mut bare_names = self.bare_names(bare).into_iter();
        for candidate in chosen {
            let name = candidate.name.map(|symbol| self.name(symbol).to_owned());
            program
                .outputs
                .push((name.or_else(|| bare_names.next()).unwrap_or_default(), candidate.store));
        }
        Ok(())
    }

    /// `f`, or `f1`, `f2`, …, with the first stem that clashes with no name in the text.
    fn bare_names(&self, count: usize) -> Vec<String> {
        let mut stems = ["f", "g", "h"]
            .map(String::from)
            .into_iter()
            .chain((0..).map(|n| "out".to_owned() + &"_".repeat(n)));
        let name = |stem: &str, number| {
            if count == 1 { stem.to_owned() } else { format!("{stem}{number}") }
        };
        let is_free = |stem: &String| {
            (1..=count).all(|number| !self.symbols.contains_key(&*name(stem, number)))
        };
        let stem = stems.find(is_free).unwrap_or_default();
        (1..=count).map(|number| name(&stem, number)).collect()
    }
}
