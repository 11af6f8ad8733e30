//! Circuits built by a program.

use std::cell::{OnceCell, RefCell};
use std::fmt;
use std::ops::{Add, Mul, Neg, RangeInclusive, Sub};

use itertools::Itertools;

use crate::circuit::{Circuit, CircuitBuilder, End, Node, NodeId, Piecewise, Relation};
use crate::error::{Error, Result};
use crate::protocol::file::is_name;
use crate::ring::Modulus;
use crate::syntax::{NAMES, OPERATIONS};
use crate::text::quote;
use crate::words::ValueNames;

/// Builds a [`Circuit`] without text. Any mistake is reported by [`finish`](Self::finish).
///
/// ```
/// use polycard::{Builder, Relation};
///
/// let builder = Builder::whole_numbers();
/// let dice = ["a", "b"].map(|name| builder.input_in(name, 1..=6));
/// let total = dice[0] + dice[1];
/// builder.output("score", total * 2 - 4);
/// builder.reveal("won", total.compare(Relation::AtLeast, builder.constant(7)));
/// assert_eq!(builder.finish()?.evaluate(&[3, 5])?, [12, 1]);
/// # Ok::<(), polycard::Error>(())
/// ```
pub struct Builder {
    circuit: RefCell<CircuitBuilder>,
    first_mistake: OnceCell<Error>,
}

/// An input, a constant or a result in a [`Builder`].
///
/// It takes `+`, `-` and `*` with another value or a `u64`, and a leading `-`.
#[derive(Clone, Copy)]
pub struct Value<'b> {
    builder: &'b Builder,
    node: NodeId,
}

impl Builder {
    /// For arithmetic in Z/nZ. Comparisons see the residues 0 to n − 1.
    pub fn new(modulus: Modulus) -> Self {
        Self::over(Some(modulus))
    }

    /// For exact arithmetic. Every input needs a range, and no output may be negative.
    pub fn whole_numbers() -> Self {
        Self::over(None)
    }

    fn over(ring: Option<Modulus>) -> Self {
        Self { circuit: RefCell::new(CircuitBuilder::new(ring)), first_mistake: OnceCell::new() }
    }

    /// The next input, which takes any value of the ring. A name is one word without `|`, `:` or `#`.
    pub fn input(&self, name: impl Into<String>) -> Value<'_> {
        let node = self.circuit.borrow_mut().input(name);
        Value { builder: self, node }
    }

    /// The next input, which takes only the values of `range`.
    pub fn input_in(&self, name: impl Into<String>, range: RangeInclusive<u64>) -> Value<'_> {
        let node = self.circuit.borrow_mut().ranged_input(name, range);
        Value { builder: self, node }
    }

    /// The next input, which takes one value for each of the `names`, from 0 up: the language's
    /// `input v in {ann, ben}`.
    ///
    /// ```
    /// let (builder, candidates) = (polycard::Builder::whole_numbers(), ["ann", "ben", "cat"]);
    /// let votes = ["v1", "v2", "v3"].map(|name| builder.input_among(name, &candidates));
    /// let tallies = [0, 1, 2].map(|candidate| builder.constant(candidate).count(votes));
    /// builder.reveal("winner", builder.argmax(tallies));
    /// builder.name_output_values("winner", &candidates);
    /// assert_eq!(builder.finish()?.evaluate(&[2, 1, 2])?, [2]);
    /// # Ok::<(), polycard::Error>(())
    /// ```
    pub fn input_among(&self, name: impl Into<String>, names: &[impl AsRef<str>]) -> Value<'_> {
        let (name, set) = (name.into(), self.set(names));
        self.circuit.borrow_mut().naming().inputs.insert(name.clone(), set);
        self.input_in(name, 0..=names.len().saturating_sub(1) as u64)
    }

    /// Names the values of an output, from 0 up. Every value that it can take needs a name.
    pub fn name_output_values(&self, output: impl Into<String>, names: &[impl AsRef<str>]) {
        let set = self.set(names);
        self.circuit.borrow_mut().naming().answers.insert(output.into(), set);
    }

    fn set(&self, names: &[impl AsRef<str>]) -> ValueNames {
        let set = ValueNames::new(names.iter().map(|name| name.as_ref().to_owned()).collect());
        set.map_err(|(_, cause)| self.mistake(cause)).unwrap_or_default()
    }

    /// The position, from 0, of the first of the largest values.
    pub fn argmax<'b>(&'b self, values: impl IntoIterator<Item = Value<'b>>) -> Value<'b> {
        self.position(End::Largest, values)
    }

    /// The position, from 0, of the first of the smallest values.
    pub fn argmin<'b>(&'b self, values: impl IntoIterator<Item = Value<'b>>) -> Value<'b> {
        self.position(End::Smallest, values)
    }

    fn position<'b>(&'b self, end: End, values: impl IntoIterator<Item = Value<'b>>) -> Value<'b> {
        let nodes = values.into_iter().map(|value| self.own(value)).collect_vec();
        if !(1..=self.circuit.borrow().modulus().get()).contains(&(nodes.len() as u128)) {
            self.mistake("argmax and argmin take one value or more, and at most the modulus");
            return self.constant(0);
        }
        Value { builder: self, node: self.circuit.borrow_mut().position(end, &nodes) }
    }

    /// A number, which is reduced if there is a modulus.
    pub fn constant(&self, number: u64) -> Value<'_> {
        self.value(Node::Const(number))
    }

    /// The next committed output: it stays on the table, face down.
    pub fn output(&self, name: impl Into<String>, value: Value<'_>) {
        let node = self.own(value);
        self.circuit.borrow_mut().output(name, node);
    }

    /// The next public output. These come after the committed ones.
    pub fn reveal(&self, name: impl Into<String>, value: Value<'_>) {
        let node = self.own(value);
        self.circuit.borrow_mut().reveal(name, node);
    }

    /// The circuit.
    ///
    /// # Errors
    /// When there is no output, a name is malformed or repeated, a value came from another builder,
    /// or the same circuit would be refused as text.
    pub fn finish(self) -> Result<Circuit> {
        self.first_mistake.into_inner().map_or(Ok(()), Err)?;
        let circuit = self.circuit.into_inner().finish();
        if circuit.outputs().is_empty() {
            return Err(Error::input("the circuit has no outputs"));
        }
        let operations = circuit.nodes().filter(|node| node.operands().next().is_some());
        if operations.count() > OPERATIONS
            || circuit.inputs().len().max(circuit.outputs().len()) > NAMES
        {
            return Err(Error::limit(format!(
                "the circuit is past the limit of {OPERATIONS} operations, or of {NAMES} inputs or \
                 outputs"
            )));
        }
        for (kind, names) in [("inputs", circuit.inputs()), ("outputs", circuit.outputs())] {
            if let Some(name) = names.iter().find(|name| !is_name(name)) {
                let cause = "is no name: a name is one word without `|`, `:` or `#`";
                return Err(Error::input(format!("{} {cause}", quote(name))));
            } else if let Some(name) = names.iter().duplicates().next() {
                return Err(Error::input(format!("two {kind} are named {}", quote(name))));
            }
        }
        if let Some(name) = circuit.naming.answers.keys().find(|it| !circuit.outputs().contains(it))
        {
            return Err(Error::input(format!(
                "{} has named values, but is no output",
                quote(name)
            )));
        }
        circuit.check().map_err(|misfit| Error::new(misfit.kind, misfit.cause))?;
        Ok(circuit.with_short_lookups())
    }

    fn value(&self, node: Node) -> Value<'_> {
        Value { builder: self, node: self.circuit.borrow_mut().add(node) }
    }

    /// The value's node. One of another builder means nothing here, and 0 stands in for it.
    fn own(&self, value: Value<'_>) -> NodeId {
        if std::ptr::eq(self, value.builder) {
            return value.node;
        }
        self.mistake("a value of another builder was used");
        self.constant(0).node
    }

    fn mistake(&self, cause: impl Into<String>) {
        self.first_mistake.get_or_init(|| Error::input(cause.into()));
    }
}

impl Value<'_> {
    /// This to a power. 0 to the power 0 is 1.
    pub fn pow(self, exponent: u64) -> Self {
        self.builder.value(Node::Pow(self.node, exponent))
    }

    /// 1 where this stands so to `other`, else 0.
    pub fn compare(self, relation: Relation, other: Self) -> Self {
        let other = self.builder.own(other);
        Self { node: self.builder.circuit.borrow_mut().compare(self.node, relation, other), ..self }
    }

    /// The lesser of the two.
    pub fn min(self, other: Self) -> Self {
        self.piecewise(Piecewise::Min(self.node, self.builder.own(other)))
    }

    /// The greater of the two.
    pub fn max(self, other: Self) -> Self {
        self.piecewise(Piecewise::Max(self.node, self.builder.own(other)))
    }

    /// `then` where this is not 0, else `otherwise`: the language's `if`.
    pub fn select(self, then: Self, otherwise: Self) -> Self {
        let [then, otherwise] = [then, otherwise].map(|value| self.builder.own(value));
        self.piecewise(Piecewise::If(self.node, then, otherwise))
    }

    /// The entry at this position, from 0. Every value that this can take must have one, unless
    /// a [`select`](Self::select) or a factor 0 then drops the result.
    pub fn lookup(self, entries: impl IntoIterator<Item = u64>) -> Self {
        let modulus = self.builder.circuit.borrow().modulus();
        let entries =
            entries.into_iter().map(|entry| modulus.reduce(entry.into()).into()).collect();
        Self { node: self.builder.circuit.borrow_mut().lookup(self.node, entries), ..self }
    }

    /// How many of the `values` equal this one.
    pub fn count(self, values: impl IntoIterator<Item = Self>) -> Self {
        let nodes = values.into_iter().map(|value| self.builder.own(value)).collect_vec();
        Self { node: self.builder.circuit.borrow_mut().count(self.node, &nodes), ..self }
    }

    /// The size of this, without its sign. With a modulus no value is negative.
    pub fn abs(self) -> Self {
        Self { node: self.builder.circuit.borrow_mut().abs(self.node), ..self }
    }

    /// This divided by a positive number, and rounded down: the language's `div`.
    pub fn div_floor(self, divisor: u64) -> Self {
        if divisor == 0 {
            self.builder.mistake("division by zero");
            return self;
        }
        Self { node: self.builder.circuit.borrow_mut().quotient(self.node, divisor), ..self }
    }

    fn piecewise(self, operation: Piecewise) -> Self {
        self.builder.value(Node::Piecewise(operation))
    }
}

/// An operator between two values, or a value and a number on either side.
macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl $name for Value<'_> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                self.builder.value(Node::$name(self.node, self.builder.own(other)))
            }
        }

        impl $name<u64> for Value<'_> {
            type Output = Self;

            fn $method(self, number: u64) -> Self {
                self.$method(self.builder.constant(number))
            }
        }

        impl<'b> $name<Value<'b>> for u64 {
            type Output = Value<'b>;

            fn $method(self, value: Value<'b>) -> Value<'b> {
                value.builder.constant(self).$method(value)
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);

impl Neg for Value<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.builder.value(Node::Neg(self.node))
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").finish_non_exhaustive()
    }
}

impl fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Value").field(&self.node.index()).finish()
    }
}
