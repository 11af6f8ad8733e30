//! Formulas as a DAG, their plain evaluation, and the values that each node can take.

mod bounds;
mod builder;
mod check;
mod diagrams;
mod evaluate;
mod exact;
mod formula;
mod functions;
mod guard;
mod linear;
#[cfg(test)]
pub(crate) mod random;
mod summary;

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};
use std::sync::OnceLock;

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Dfs;
use rustc_hash::FxHashMap;

use crate::ring::Modulus;
use crate::words::Naming;

pub(crate) use bounds::{Bounds, Ranging};
pub(crate) use builder::CircuitBuilder;
pub use builder::Relation;
pub(crate) use check::{Misfit, PAST_THE_LIMIT, Place};
pub(crate) use functions::{DIVISION_OPERATIONS, End};

/// A node's place in its circuit. Operands always come before their users.
pub(crate) type NodeId = NodeIndex<u32>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// The input at this position.
    Input(u32),
    Const(u64),
    Add(NodeId, NodeId),
    Sub(NodeId, NodeId),
    Mul(NodeId, NodeId),
    Neg(NodeId),
    Pow(NodeId, u64),
    Piecewise(Piecewise),
}

/// What no polynomial need express. In a ring, these see the residues 0 to n − 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Piecewise {
    Less(NodeId, NodeId),
    Equal(NodeId, NodeId),
    Min(NodeId, NodeId),
    Max(NodeId, NodeId),
    /// The second where the first is not 0, else the third.
    If(NodeId, NodeId, NodeId),
    /// An entry of the circuit's list at this position. A position that is guarded may have no
    /// entry; the value is then 0, and reaches no output.
    Lookup(NodeId, u32),
}

impl Node {
    pub fn is_input(self) -> bool {
        matches!(self, Self::Input(_))
    }

    pub fn operands(self) -> impl Iterator<Item = NodeId> {
        use Piecewise::{Equal, If, Less, Lookup, Max, Min};
        let operands = match self {
            Self::Input(_) | Self::Const(_) => [None; 3],
            Self::Neg(a) | Self::Pow(a, _) | Self::Piecewise(Lookup(a, _)) => [Some(a), None, None],
            Self::Add(a, b)
            | Self::Sub(a, b)
            | Self::Mul(a, b)
            | Self::Piecewise(Less(a, b) | Equal(a, b) | Min(a, b) | Max(a, b)) => {
                [Some(a), Some(b), None]
            }
            Self::Piecewise(If(condition, a, b)) => [Some(condition), Some(a), Some(b)],
        };
        operands.into_iter().flatten()
    }

    /// The same operation on other operands.
    fn map_operands(self, to: impl Fn(NodeId) -> NodeId) -> Self {
        use Piecewise::{Equal, If, Less, Lookup, Max, Min};
        match self {
            Self::Input(_) | Self::Const(_) => self,
            Self::Add(a, b) => Self::Add(to(a), to(b)),
            Self::Sub(a, b) => Self::Sub(to(a), to(b)),
            Self::Mul(a, b) => Self::Mul(to(a), to(b)),
            Self::Neg(a) => Self::Neg(to(a)),
            Self::Pow(a, exponent) => Self::Pow(to(a), exponent),
            Self::Piecewise(piecewise) => Self::Piecewise(match piecewise {
                Less(a, b) => Less(to(a), to(b)),
                Equal(a, b) => Equal(to(a), to(b)),
                Min(a, b) => Min(to(a), to(b)),
                Max(a, b) => Max(to(a), to(b)),
                If(condition, a, b) => If(to(condition), to(a), to(b)),
                Lookup(x, list) => Lookup(to(x), list),
            }),
        }
    }
}

/// A run of one-bit inputs or outputs that people treat as a number, least significant bit first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Word {
    pub name: String,
    pub bits: Range<usize>,
}

/// Formulas over one ring Z/nZ or in whole numbers, as a DAG in which common subexpressions are
/// shared.
#[derive(Clone, Debug)]
pub struct Circuit {
    /// `None` for whole numbers.
    ring: Option<Modulus>,
    /// Edges lead from a node to its operands.
    graph: DiGraph<Node, ()>,
    input_names: Vec<String>,
    output_names: Vec<String>,
    output_nodes: Vec<NodeId>,
    /// The declared range of each input that has one, by position.
    ranges: BTreeMap<usize, RangeInclusive<u64>>,
    /// For each output, whether everyone learns it.
    revealed: Vec<bool>,
    /// The entries of each `lookup`.
    lists: Vec<Vec<i128>>,
    /// Kept once they are known, since they can take long to find.
    bounds: OnceLock<Vec<Bounds>>,
    /// What the user called some nodes, for captions.
    names: BTreeMap<NodeId, String>,
    /// The ways in which the text wrote a name, if any is not the name itself.
    pub(crate) spellings: FxHashMap<String, Vec<String>>,
    pub(crate) naming: Naming,
    /// What the author says of it: the comment that opens its text. May be empty.
    pub(crate) comment: String,
    /// Empty, or a partition of the inputs.
    pub(crate) input_words: Vec<Word>,
    /// Empty, or a partition of the outputs.
    pub(crate) output_words: Vec<Word>,
}

impl Circuit {
    /// The n of Z/nZ. For a circuit in whole numbers it is 2^64, which every input and output is
    /// below.
    pub fn modulus(&self) -> Modulus {
        self.ring.unwrap_or(Modulus::LARGEST)
    }

    /// The modulus, or `None` for whole numbers.
    pub(crate) fn ring(&self) -> Option<Modulus> {
        self.ring
    }

    /// The values that the input at this position may take.
    pub(crate) fn range(&self, input: usize) -> RangeInclusive<u64> {
        self.ranges.get(&input).cloned().unwrap_or(0..=self.modulus().largest())
    }

    /// Whether this input is held to less than its ring, or has no ring.
    pub(crate) fn is_ranged(&self, input: usize) -> bool {
        let is_less = |range| self.ring.is_none_or(|ring| range != &(0..=ring.largest()));
        self.ranges.get(&input).is_some_and(is_less)
    }

    /// The ranges that were declared, by position, even those that fill the ring.
    pub(crate) fn declared_ranges(&self) -> impl Iterator<Item = (usize, RangeInclusive<u64>)> {
        self.ranges.iter().map(|(&input, range)| (input, range.clone()))
    }

    /// The spellings in which an input's or an output's name stood in the text.
    pub(crate) fn written<'a>(&'a self, name: &'a String) -> &'a [String] {
        self.spellings.get(name).map_or(std::slice::from_ref(name), Vec::as_slice)
    }

    /// For each output, whether everyone learns it.
    pub(crate) fn revealed(&self) -> &[bool] {
        &self.revealed
    }

    /// Makes every output public.
    pub(crate) fn reveal_all(&mut self) {
        self.revealed.fill(true);
    }

    /// Whether it is polynomials on whole rings: no range, and nothing [`Piecewise`].
    pub(crate) fn is_polynomial(&self) -> bool {
        self.ring.is_some()
            && !self.ranges.keys().any(|&input| self.is_ranged(input))
            && !self.nodes().any(|node| matches!(node, Node::Piecewise(_)))
    }

    pub(crate) fn node(&self, id: NodeId) -> Node {
        self.graph[id]
    }

    /// The entries of a `lookup`.
    pub(crate) fn list(&self, list: u32) -> &[i128] {
        &self.lists[list as usize]
    }

    /// What the user called this node, if anything.
    pub(crate) fn name_of(&self, id: NodeId) -> Option<&str> {
        match self.node(id) {
            Node::Input(position) => Some(&self.input_names[position as usize]),
            _ => self.names.get(&id).map(String::as_str),
        }
    }

    /// The inputs' names, in the order in which values are given.
    pub fn inputs(&self) -> &[String] {
        &self.input_names
    }

    /// The outputs' names, in the order in which values are returned: the committed ones, and then
    /// the public ones.
    pub fn outputs(&self) -> &[String] {
        &self.output_names
    }

    pub(crate) fn output_nodes(&self) -> &[NodeId] {
        &self.output_nodes
    }

    /// Every node, operands first; a node's position is its id's index.
    pub(crate) fn nodes(&self) -> impl ExactSizeIterator<Item = Node> {
        self.graph.raw_nodes().iter().map(|node| node.weight)
    }

    /// For each node, whether an output depends on it.
    pub(crate) fn needed(&self) -> Vec<bool> {
        let mut needed = vec![false; self.graph.node_count()];
        let mut search = Dfs::empty(&self.graph);
        search.stack.extend(&self.output_nodes);
        while let Some(node) = search.next(&self.graph) {
            needed[node.index()] = true;
        }
        needed
    }
}
