//! Polynomials as a DAG, and their plain evaluation.

mod builder;
#[cfg(test)]
mod random;
mod summary;

use std::ops::Range;

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Dfs;

use crate::ring::Modulus;

pub(crate) use builder::CircuitBuilder;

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
}

impl Node {
    pub fn operands(self) -> impl Iterator<Item = NodeId> {
        let pair = match self {
            Self::Input(_) | Self::Const(_) => [None, None],
            Self::Neg(a) | Self::Pow(a, _) => [Some(a), None],
            Self::Add(a, b) | Self::Sub(a, b) | Self::Mul(a, b) => [Some(a), Some(b)],
        };
        pair.into_iter().flatten()
    }
}

/// A run of one-bit inputs or outputs that people treat as a number, least significant bit first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Word {
    pub name: String,
    pub bits: Range<usize>,
}

/// Polynomials over one ring Z/nZ, as a DAG in which common subexpressions are shared.
#[derive(Clone, Debug)]
pub struct Circuit {
    modulus: Modulus,
    /// Edges lead from a node to its operands.
    graph: DiGraph<Node, ()>,
    input_names: Vec<String>,
    output_names: Vec<String>,
    output_nodes: Vec<NodeId>,
    /// Empty, or a partition of the inputs.
    pub(crate) input_words: Vec<Word>,
    /// Empty, or a partition of the outputs.
    pub(crate) output_words: Vec<Word>,
}

impl Circuit {
    /// The n of Z/nZ.
    pub fn modulus(&self) -> Modulus {
        self.modulus
    }

    /// The inputs' names, in the order in which values are given.
    pub fn inputs(&self) -> &[String] {
        &self.input_names
    }

    /// The outputs' names, in the order in which values are returned.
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

    /// The outputs by plain arithmetic, for one reduced value an input.
    pub(crate) fn values_at(&self, inputs: &[u64]) -> Vec<u64> {
        let n = self.modulus;
        let mut values: Vec<u64> = Vec::with_capacity(self.graph.node_count());
        for node in self.nodes() {
            let at = |id: NodeId| values[id.index()];
            values.push(match node {
                Node::Input(position) => inputs[position as usize],
                Node::Const(value) => value,
                Node::Add(a, b) => n.add(at(a), at(b)),
                Node::Sub(a, b) => n.sub(at(a), at(b)),
                Node::Mul(a, b) => n.mul(at(a), at(b)),
                Node::Neg(a) => n.neg(at(a)),
                Node::Pow(a, exponent) => n.pow(at(a), exponent),
            });
        }
        self.output_nodes.iter().map(|id| values[id.index()]).collect()
    }
}
