//! What the names of values stand for, and whether values of different sets are mixed up.
//!
//! An input or a definition hides a value of the same name, so `output yes = count(yes, v1..v9)` and
//! `reveal richer in {ann, ben} = argmax(ann, ben)` say what they seem to. Where a value of that
//! name's set would be expected, such a name is refused as ambiguous.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Scope, Symbol};
use crate::syntax::fault::{Fault, Parsed};
use crate::syntax::operator::Operator;
use crate::syntax::program::{Op, Program, pop};
use crate::text::{list_names, quote};
use crate::words::ValueNames;

/// A position among the different sets of a text.
#[derive(Clone, Copy)]
pub(in crate::syntax::language) struct SetId(usize);

/// Some of the sets, one bit for each.
type SetMask = u128;

#[derive(Default)]
pub(super) struct Sets {
    all: Vec<ValueNames>,
    /// For each set, those that begin with its names and so agree with it.
    agreeing: Vec<SetMask>,
    /// For each name, the sets that have it, and its value unless they differ on that.
    names: FxHashMap<String, (SetMask, Option<u32>)>,
    inputs: FxHashMap<Symbol, SetId>,
    outputs: FxHashMap<Symbol, SetId>,
}

/// What is known of the names of a value in a formula.
#[derive(Clone, Copy, Default)]
struct Belonging {
    /// The sets to which it can belong; none for a plain number.
    sets: SetMask,
    /// The hiding name that it may be, with its place.
    hider: Option<(Symbol, u32)>,
    lineage: Lineage,
}

/// How a value comes from a name, on the way to the winner of a vote.
#[derive(Clone, Copy, Default)]
enum Lineage {
    #[default]
    Other,
    Name(Symbol),
    /// How many values are this name.
    Count(Symbol),
    /// An `argmax` or an `argmin`, by its number among those of the text.
    Position(usize),
}

impl Sets {
    pub fn has(&self, name: &str) -> bool {
        self.names.contains_key(name)
    }

    /// The end of a message about an unknown name.
    pub fn mention(&self) -> String {
        match self.all.is_empty() {
            true => String::new(),
            false => format!(", and the named values {}", self.all.iter().take(4).format(" and ")),
        }
    }

    fn first(&self, sets: SetMask) -> &ValueNames {
        &self.all[sets.trailing_zeros() as usize]
    }

    fn having(&self, name: &str) -> SetMask {
        self.names.get(name).map_or(0, |known| known.0)
    }

    fn belonging(&self, set: Option<&SetId>) -> Belonging {
        Belonging { sets: set.map_or(0, |set| self.agreeing[set.0]), ..Belonging::default() }
    }
}

impl Scope<'_> {
    pub(in crate::syntax::language) fn add_set(
        &mut self,
        set: ValueNames,
        at: usize,
    ) -> Parsed<SetId> {
        let Sets { all, agreeing, names, .. } = &mut self.sets;
        if let Some(known) = all.iter().position(|known| *known == set) {
            return Ok(SetId(known));
        }
        let Some(bit) = SetMask::checked_shl(1, all.len() as u32) else {
            let cause = format!("the circuit has more than the limit of {} sets", SetMask::BITS);
            return Err(Fault::limit(at, cause));
        };
        for (value, name) in (0..).zip(set.all()) {
            let (sets, known) = names.entry(name.clone()).or_insert((0, Some(value)));
            (*sets, *known) = (*sets | bit, known.filter(|&known| known == value));
        }
        let mut own = bit;
        for (at, other) in all.iter().enumerate() {
            own |= SetMask::from(other.all().starts_with(set.all())) << at;
            agreeing[at] |= if set.all().starts_with(other.all()) { bit } else { 0 };
        }
        agreeing.push(own);
        all.push(set);
        Ok(SetId(all.len() - 1))
    }

    /// Gives a set, and its range, to the inputs that were declared after the first `earlier`.
    pub(in crate::syntax::language) fn name_inputs(&mut self, earlier: usize, set: SetId) {
        self.set_range(earlier, &(0..=self.sets.all[set.0].all().len() as u64 - 1));
        self.sets.inputs.extend(self.declared[earlier..].iter().map(|input| (input.0, set)));
    }

    pub(in crate::syntax::language) fn name_output(&mut self, output: Symbol, set: SetId) {
        self.sets.outputs.insert(output, set);
    }

    /// Turns the free names that are values into constants, and gives the program its sets.
    pub(super) fn settle_values(&mut self, program: &mut Program) -> Parsed<()> {
        if self.sets.all.is_empty() {
            return Ok(());
        }
        let mut constants = FxHashMap::default();
        for &symbol in self.free.iter().filter(|&&symbol| !self.record(symbol).declared) {
            let Some(&(sets, value)) = self.sets.names.get(self.name(symbol)) else { continue };
            let cause = match value {
                _ if self.declared.is_empty() => {
                    "may be an input or a named value; declare the inputs with `input`".to_owned()
                }
                None => format!(
                    "has different positions in {}; give it the same position in each, or another \
                     name in one",
                    (self.sets.all.iter().zip(0..).filter(|(_, at)| sets >> at & 1 == 1))
                        .map(|set| set.0)
                        .format(" and ")
                ),
                Some(value) => {
                    constants.insert(symbol, value);
                    continue;
                }
            };
            let at = self.record(symbol).first_use.unwrap_or_default();
            return Err(self.fault(symbol, at as usize, &cause));
        }
        for Fault { at, cause, .. } in self.check_sets(program)? {
            program.warn(at, || cause);
        }
        self.warn_of_unread_choices(program);
        self.free.retain(|symbol| !constants.contains_key(symbol));
        for (op, _) in &mut program.code {
            if let Op::Input(symbol) = *op {
                *op = constants.get(&Symbol(symbol)).map_or(*op, |&value| Op::Small(value));
            }
        }
        let by_name = |ports: &FxHashMap<Symbol, SetId>| {
            let named = |(&port, set): (&Symbol, &SetId)| {
                (self.name(port).to_owned(), self.sets.all[set.0].clone())
            };
            ports.iter().map(named).collect()
        };
        program.naming.inputs = by_name(&self.sets.inputs);
        program.naming.answers = by_name(&self.sets.outputs);
        Ok(())
    }

    /// Follows the code, and holds together the values that are compared or stand for each other.
    /// Gives the warnings.
    fn check_sets(&self, program: &Program) -> Parsed<Vec<Fault>> {
        let sets = &self.sets;
        let definitions = self.candidates.iter().filter_map(|it| Some((it.store, it.name?)));
        let definitions: FxHashMap<u32, Symbol> = definitions.collect();
        let outputs = self.candidates.iter().filter(|it| it.role == super::Role::Output);
        let outputs: FxHashMap<u32, &SetId> =
            outputs.filter_map(|it| Some((it.store, sets.outputs.get(&it.name?)?))).collect();
        let (mut stack, mut stored): (Vec<Belonging>, Vec<Belonging>) = Default::default();
        let (mut positions, mut warnings) = (Vec::<(u32, Vec<Lineage>)>::new(), Vec::new());
        for &(op, at) in &program.code {
            let hiding = |symbol: Option<Symbol>, own: Belonging| {
                let hider = symbol.filter(|&symbol| sets.has(self.name(symbol)));
                Belonging { hider: hider.map(|symbol| (symbol, at)).or(own.hider), ..own }
            };
            // How many operands are held together, whether the value is one of them, and how many
            // other operands lie below.
            let (held, is_one_of_them, others) = match op {
                Op::Input(symbol) => {
                    let symbol = Symbol(symbol);
                    stack.push(match self.record(symbol).declared {
                        true => hiding(Some(symbol), sets.belonging(sets.inputs.get(&symbol))),
                        false => Belonging {
                            sets: sets.having(self.name(symbol)),
                            hider: None,
                            lineage: Lineage::Name(symbol),
                        },
                    });
                    continue;
                }
                Op::Load(store) => {
                    stack.push(hiding(definitions.get(&store).copied(), stored[store as usize]));
                    continue;
                }
                Op::Store => {
                    let (value, set) = (pop(&mut stack), outputs.get(&(stored.len() as u32)));
                    let named = sets.belonging(set.copied());
                    self.join(value, named, at)?;
                    if let (Some(set), Lineage::Position(number)) = (set, value.lineage) {
                        let (at, arguments) = &positions[number];
                        warnings.extend(self.misordered(arguments, &sets.all[set.0], *at));
                    }
                    stored.push(if set.is_some() { named } else { value });
                    continue;
                }
                Op::BeginExponent | Op::Entry => continue,
                Op::Apply(Operator::Compare(_)) => (2, false, 0),
                Op::Count(others) => (others + 1, false, 0),
                Op::Apply(Operator::Min | Operator::Max) => (2, true, 0),
                Op::If => (2, true, 1),
                Op::Lookup(entries) => (entries, true, 1),
                Op::Small(_) | Op::Large(_) => (0, false, 0),
                Op::Negate | Op::Abs => (0, false, 1),
                Op::Apply(_) | Op::Quotient => (0, false, 2),
                Op::Position(_, values) => (0, false, values),
            };
            let operands =
                stack[stack.len() - (held + others) as usize..].iter().map(|it| it.lineage);
            let lineage = match (op, operands.clone().next()) {
                (Op::Count(_), Some(Lineage::Name(name))) => Lineage::Count(name),
                (Op::Position(..), _) => {
                    positions.push((at, operands.collect()));
                    Lineage::Position(positions.len() - 1)
                }
                _ => Lineage::Other,
            };
            let mut held = stack.split_off(stack.len() - held as usize).into_iter();
            let joined = held.try_fold(Belonging::default(), |a, b| self.join(a, b, at))?;
            stack.truncate(stack.len() - others as usize);
            stack.push(if is_one_of_them {
                joined
            } else {
                Belonging { lineage, ..Belonging::default() }
            });
        }
        Ok(warnings)
    }

    /// A position is named by the output's set, so counts in another order name the wrong winner.
    fn misordered(&self, arguments: &[Lineage], set: &ValueNames, at: u32) -> Option<Fault> {
        let (counted, shown) = arguments.iter().zip(set.all()).find_map(|(argument, shown)| {
            let &Lineage::Count(counted) = argument else { return None };
            let counted = self.name(counted);
            (counted != shown && set.value(counted).is_some()).then_some((counted, shown))
        })?;
        let cause = format!(
            "where the count of {counted} is picked, the answer is called {shown}; put the counts in \
             the order of {set}"
        );
        Some(Fault::new(at as usize, cause))
    }

    /// A group that has grown in `input` alone would have votes that nobody counts.
    fn warn_of_unread_choices(&self, program: &mut Program) {
        let is_unread = |&&(input, _): &&(Symbol, u32)| {
            self.sets.inputs.contains_key(&input) && !self.record(input).used
        };
        if let Some(&(_, at)) = self.declared.iter().find(is_unread) {
            let names = self.declared.iter().filter(is_unread).map(|input| self.name(input.0));
            program.warn(at as usize, || format!("no answer depends on {}", list_names(names)));
        }
    }

    /// What is known of a value that may be either of two, unless they do not go together.
    fn join(&self, a: Belonging, b: Belonging, at: u32) -> Parsed<Belonging> {
        for (own, other) in [(a, b), (b, a)] {
            let Some((symbol, at)) = own.hider else { continue };
            let shared = self.sets.having(self.name(symbol)) & other.sets;
            if shared != 0 {
                let kind = if self.record(symbol).declared { "an input" } else { "defined above" };
                let (name, set) = (quote(self.name(symbol)), self.sets.first(shared));
                let cause =
                    format!("{name} is {kind}, and a value of {set} too; rename one of them");
                return Err(Fault::new(at as usize, cause));
            }
        }
        let sets = if a.sets == 0 || b.sets == 0 { a.sets | b.sets } else { a.sets & b.sets };
        if sets == 0 && a.sets != 0 {
            let [a, b] = [a, b].map(|own| self.sets.first(own.sets));
            let cause = format!(
                "a value of {a} meets one of {b} here; use one set for both, or add 0 to a value to \
                 take its position as a number"
            );
            return Err(Fault::new(at as usize, cause));
        }
        Ok(Belonging { sets, hider: a.hider.or(b.hider), lineage: Lineage::Other })
    }
}
