//! Builds a circuit node by node, sharing what is written twice.

use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use super::{Circuit, Node, NodeId};
use crate::ring::Modulus;

pub(crate) struct CircuitBuilder {
    circuit: Circuit,
    known: FxHashMap<Node, NodeId>,
}

impl CircuitBuilder {
    pub fn new(modulus: Modulus) -> Self {
        let circuit = Circuit {
            modulus,
            graph: DiGraph::new(),
            input_names: Vec::new(),
            output_names: Vec::new(),
            output_nodes: Vec::new(),
            input_words: Vec::new(),
            output_words: Vec::new(),
        };
        Self { circuit, known: FxHashMap::default() }
    }

    /// Declares the next input. The caller keeps names distinct.
    pub fn input(&mut self, name: impl Into<String>) -> NodeId {
        let position = self.circuit.input_names.len() as u32;
        self.circuit.input_names.push(name.into());
        self.add(Node::Input(position))
    }

    /// Declares the next output. The caller keeps names distinct.
    pub fn output(&mut self, name: impl Into<String>, node: NodeId) {
        self.circuit.output_names.push(name.into());
        self.circuit.output_nodes.push(node);
    }

    /// The node's value, if it depends on no input.
    pub fn constant(&self, node: NodeId) -> Option<u64> {
        match self.circuit.graph[node] {
            Node::Const(value) => Some(value),
            _ => None,
        }
    }

    /// Adds a node, or finds its twin. Arithmetic on constants alone is done at once.
    pub fn add(&mut self, node: Node) -> NodeId {
        let node = self.fold(node).map_or(node, Node::Const);
        let key = match node {
            Node::Add(a, b) if a > b => Node::Add(b, a),
            Node::Mul(a, b) if a > b => Node::Mul(b, a),
            other => other,
        };
        let graph = &mut self.circuit.graph;
        *self.known.entry(key).or_insert_with(|| {
            let id = graph.add_node(node);
            for operand in node.operands() {
                graph.add_edge(id, operand, ());
            }
            id
        })
    }

    pub fn finish(self) -> Circuit {
        self.circuit
    }

    fn fold(&self, node: Node) -> Option<u64> {
        let n = self.circuit.modulus;
        Some(match node {
            Node::Input(_) => return None,
            Node::Const(value) => n.reduce(value.into()),
            Node::Add(a, b) => n.add(self.constant(a)?, self.constant(b)?),
            Node::Sub(a, b) => n.sub(self.constant(a)?, self.constant(b)?),
            Node::Mul(a, b) => n.mul(self.constant(a)?, self.constant(b)?),
            Node::Neg(a) => n.neg(self.constant(a)?),
            Node::Pow(a, exponent) => n.pow(self.constant(a)?, exponent),
        })
    }
}
