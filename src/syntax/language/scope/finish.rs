//! With the whole text read: settles doubtful names, and chooses the inputs and outputs.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::misnamed::rewording;
use super::products::likely_product;
use super::{Role, Scope, Usage};
use crate::syntax::fault::{Fault, Parsed};
use crate::syntax::is_digits;
use crate::syntax::program::{Op, Program};
use crate::text::{list_names, quote};

impl Scope<'_> {
    /// Gives the program its inputs and outputs.
    pub fn finish(mut self, mut program: Program) -> Parsed<Program> {
        for (symbol, candidate, op) in std::mem::take(&mut self.promises) {
            match self.load(symbol, Usage::Variable, self.candidates[candidate].at as usize) {
                Op::Load(store) => self.candidates[candidate].store = store,
                input => program.code[op].0 = input,
            }
        }
        self.settle_doubts(&mut program)?;
        self.settle_values(&mut program)?;
        self.check_free_names(&mut program)?;
        self.warn_of_swallowed_parameters(&mut program);
        self.warn_of_foreign_statements(&mut program);

        let first_use = |&symbol| (symbol, self.record(symbol).first_use.unwrap_or_default());
        let free = self.free.iter().filter(|_| self.declared.is_empty()).map(first_use);
        let mut positions = vec![0; self.names.len()];
        for (position, (symbol, at)) in self.declared.iter().copied().chain(free).enumerate() {
            positions[symbol.0 as usize] = position as u32;
            program.inputs.push(self.name(symbol).to_owned());
            program.input_places.push(at);
        }
        program.ranges = std::mem::take(&mut self.ranges);
        for (&symbol, spellings) in &self.spellings {
            let name = self.name(symbol);
            let plain = self.record(symbol).is_written_plainly.then_some(name);
            let spellings = spellings.iter().copied().chain(plain).map(str::to_owned);
            program.spellings.insert(name.to_owned(), spellings.collect());
        }
        for (op, _) in &mut program.code {
            if let Op::Input(symbol) = op {
                *symbol = positions[*symbol as usize];
            }
        }
        self.choose_outputs(&mut program)?;
        program.warnings.sort_by_key(|warning| warning.at);
        program.warnings.dedup_by_key(|warning| warning.at);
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
                Usage::Call | Usage::Word if !rewording(name).is_empty() => {
                    format!("is not a known word; write {}", rewording(name))
                }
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
        let (letters, short_forms) = (self.letter_counts(), self.may_have_short_forms());
        for &symbol in &self.free {
            let (record, name) = (self.record(symbol), self.name(symbol));
            let at = record.first_use.unwrap_or_default() as usize;
            let stem = name.split(['[', '(']).next().filter(|_| !self.lists.is_empty());
            if let Some(&list) = stem
                .and_then(|stem| self.symbols.get(stem))
                .filter(|list| self.lists.contains(list))
            {
                let stem = self.name(list);
                return Err(self.fault(
                    list,
                    at,
                    &format!("is a list; its entries are {stem}1, {stem}2, …"),
                ));
            } else if record.declared || record.parameter && self.declared.is_empty() {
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
            let guess = || likely_product(name, &letters).or_else(|| self.typeset_product(symbol));
            let product = product.or_else(|| guess().filter(|_| self.declared.is_empty()));
            let product = short_forms.then(|| self.short_form(name)).flatten().or(product);
            let of_parameters =
                factors.is_some_and(|all| all.iter().all(|&f| self.record(f).parameter));
            match product {
                Some(product) if of_parameters || !self.declared.is_empty() => {
                    let cause = format!("is not an input; for a product, write {product}");
                    return Err(self.fault(symbol, at, &cause));
                }
                Some(product) => program.warn(at, || {
                    let kind = if product.contains('*') { "product" } else { "power" };
                    format!("`{name}` is read as one name; for a {kind}, write {product}")
                }),
                None if self.declared.is_empty() => {
                    if let Some(meaning) = self.foreign_constant(name) {
                        program.warn(at, || {
                            format!("`{name}` is read as an input, but other tools write {meaning} so; if it is one, declare the inputs with `input`")
                        });
                    }
                }
                None if record.definition.is_some() => {
                    return Err(self.fault(symbol, at, "is used before it is defined"));
                }
                None => {
                    let inputs = list_names(self.declared.iter().map(|input| self.name(input.0)));
                    let cause = format!(
                        "is neither an input nor defined above; the inputs are {inputs}{}",
                        self.sets.mention()
                    );
                    return Err(self.fault(symbol, at, &cause));
                }
            }
        }
        Ok(())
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
            } else if let Some(symbol) = candidate.name.filter(|&symbol| {
                candidate.role == Role::AfterOutput && !self.record(symbol).is_output
            }) {
                let cause = "is defined here, but is no output; put `output` or `reveal` before \
                             it, or else `;` in place of the comma";
                program.warn(candidate.at as usize, || {
                    format!("{} {cause}", quote(self.name(symbol)))
                });
            }
        }
        if chosen.is_empty() {
            let cause = match self.declared.first() {
                None => "there is no polynomial here; write one, such as a*b + c".to_owned(),
                Some(&(input, _)) => format!(
                    "there are inputs, but no polynomial or other formula; say what to work out, \
                     as in `reveal answer = {}`",
                    self.name(input)
                ),
            };
            return Err(Fault::new(0, cause));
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
