//! Builds a circuit node by node, sharing what is written twice.

use std::ops::RangeInclusive;

use itertools::{Itertools, izip};
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use super::{Bounds, Circuit, Node, NodeId, Piecewise};
use crate::ring::Modulus;
use crate::words::Naming;

/// A comparison of two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// `==`
    Equal,
    /// `!=`
    NotEqual,
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `>`
    Greater,
    /// `>=`
    AtLeast,
}

pub(crate) struct CircuitBuilder {
    pub(super) circuit: Circuit,
    known: FxHashMap<Node, NodeId>,
    /// The constants past 64 bits. They stay operations, which `check` refuses if they are needed.
    wide: FxHashMap<NodeId, i128>,
    /// Those of the first nodes, as far as [`Self::interval`] has been asked.
    pub(super) intervals: Vec<Bounds>,
}

impl CircuitBuilder {
    /// With no modulus, arithmetic is in whole numbers.
    pub fn new(ring: impl Into<Option<Modulus>>) -> Self {
        let circuit = Circuit {
            ring: ring.into(),
            graph: DiGraph::new(),
            input_names: Vec::new(),
            output_names: Vec::new(),
            output_nodes: Vec::new(),
            ranges: Default::default(),
            revealed: Vec::new(),
            lists: Vec::new(),
            bounds: Default::default(),
            names: Default::default(),
            spellings: Default::default(),
            naming: Default::default(),
            comment: String::new(),
            input_words: Vec::new(),
            output_words: Vec::new(),
        };
        Self {
            circuit,
            known: FxHashMap::default(),
            wide: FxHashMap::default(),
            intervals: Vec::new(),
        }
    }

    /// A builder with the circuit's inputs and nodes, and no outputs.
    pub(super) fn extending(circuit: &Circuit) -> Self {
        let mut builder = Self::new(circuit.ring);
        builder.circuit.graph.clone_from(&circuit.graph);
        builder.circuit.input_names.clone_from(&circuit.input_names);
        builder.circuit.ranges.clone_from(&circuit.ranges);
        builder.circuit.lists.clone_from(&circuit.lists);
        builder
    }

    /// Declares the next input. The caller keeps names distinct.
    pub fn input(&mut self, name: impl Into<String>) -> NodeId {
        let position = self.circuit.input_names.len() as u32;
        self.circuit.input_names.push(name.into());
        self.add(Node::Input(position))
    }

    /// Declares the next input, with the values that it may take.
    pub fn ranged_input(&mut self, name: impl Into<String>, range: RangeInclusive<u64>) -> NodeId {
        self.circuit.ranges.insert(self.circuit.input_names.len(), range);
        self.input(name)
    }

    /// Declares the next output, a committed one. The caller keeps names distinct.
    pub fn output(&mut self, name: impl Into<String>, node: NodeId) {
        self.circuit.output_names.push(name.into());
        self.circuit.output_nodes.push(node);
        self.circuit.revealed.push(false);
    }

    /// Declares the next output, a public one.
    pub fn reveal(&mut self, name: impl Into<String>, node: NodeId) {
        self.output(name, node);
        self.circuit.revealed[self.circuit.output_nodes.len() - 1] = true;
    }

    /// Notes what the user calls a node. Its first name stays.
    pub fn name(&mut self, node: NodeId, name: &str) {
        self.circuit.names.entry(node).or_insert_with(|| name.to_owned());
    }

    pub fn naming(&mut self) -> &mut Naming {
        &mut self.circuit.naming
    }

    /// The node's value, if it depends on no input and is not negative.
    pub fn constant(&self, node: NodeId) -> Option<u64> {
        self.signed_constant(node)?.try_into().ok()
    }

    /// The node's value, if it depends on no input. Only whole numbers can be negative.
    pub fn signed_constant(&self, node: NodeId) -> Option<i128> {
        match self.circuit.graph[node] {
            Node::Const(value) => Some(value.into()),
            Node::Neg(a) => match self.circuit.graph[a] {
                Node::Const(value) => Some(-i128::from(value)),
                _ => None,
            },
            _ => None,
        }
    }

    /// The same, up to 127 bits, so that `2^64 - 1` can be worked out.
    pub fn wide_constant(&self, node: NodeId) -> Option<i128> {
        self.signed_constant(node).or_else(|| self.wide.get(&node).copied())
    }

    /// 1 where `a` stands so to `b`, else 0.
    pub fn compare(&mut self, a: NodeId, relation: Relation, b: NodeId) -> NodeId {
        let test = self.add(Node::Piecewise(match relation {
            Relation::Equal | Relation::NotEqual => Piecewise::Equal(a, b),
            Relation::Less | Relation::AtLeast => Piecewise::Less(a, b),
            Relation::Greater | Relation::AtMost => Piecewise::Less(b, a),
        }));
        if matches!(relation, Relation::Equal | Relation::Less | Relation::Greater) {
            return test;
        }
        let one = self.add(Node::Const(1));
        self.add(Node::Sub(one, test))
    }

    /// The entry at position `x`. The entries come from [`Self::signed_constant`].
    pub fn lookup(&mut self, x: NodeId, entries: Vec<i128>) -> NodeId {
        if self.circuit.lists.last() != Some(&entries) {
            self.circuit.lists.push(entries);
        }
        self.add(Node::Piecewise(Piecewise::Lookup(x, self.circuit.lists.len() as u32 - 1)))
    }

    /// Adds a node, or finds its twin. Arithmetic on constants alone is done at once.
    pub fn add(&mut self, node: Node) -> NodeId {
        let (node, wide) = match self.fold(node) {
            None => (node, None),
            Some(value) => match u64::try_from(value.unsigned_abs()) {
                Ok(size) if value < 0 => (Node::Neg(self.add(Node::Const(size))), None),
                Ok(size) => (Node::Const(size), None),
                Err(_) => (node, Some(value)),
            },
        };
        let key = match node {
            Node::Add(a, b) if a > b => Node::Add(b, a),
            Node::Mul(a, b) if a > b => Node::Mul(b, a),
            Node::Piecewise(Piecewise::Equal(a, b)) if a > b => {
                Node::Piecewise(Piecewise::Equal(b, a))
            }
            other => other,
        };
        let graph = &mut self.circuit.graph;
        *self.known.entry(key).or_insert_with(|| {
            let id = graph.add_node(node);
            for operand in node.operands() {
                graph.add_edge(id, operand, ());
            }
            self.wide.extend(wide.map(|value| (id, value)));
            id
        })
    }

    pub fn modulus(&self) -> Modulus {
        self.circuit.modulus()
    }

    pub fn node_count(&self) -> usize {
        self.circuit.graph.node_count()
    }

    /// Puts the public outputs last, as a protocol gives them. A circuit that is no polynomial must
    /// then pass [`Circuit::check`].
    pub fn finish(self) -> Circuit {
        let mut circuit = self.circuit;
        if !circuit.revealed.is_sorted() {
            let outputs = izip!(circuit.revealed, circuit.output_names, circuit.output_nodes);
            (circuit.revealed, circuit.output_names, circuit.output_nodes) =
                outputs.sorted_by_key(|(revealed, ..)| *revealed).multiunzip();
        }
        circuit
    }

    /// The node's value, if it is a constant that has not saturated.
    fn fold(&self, node: Node) -> Option<i128> {
        let value = match node {
            Node::Input(_) => return None,
            Node::Const(value) => self.circuit.modulus().reduce(value.into()).into(),
            _ if node.operands().any(|id| self.wide_constant(id).is_none()) => return None,
            Node::Piecewise(Piecewise::Lookup(x, list)) => {
                *self.circuit.lists[list as usize].get(usize::try_from(self.constant(x)?).ok()?)?
            }
            _ => self.circuit.apply(node, |id| self.wide_constant(id).unwrap_or(0)),
        };
        (value.unsigned_abs() < i128::MAX.unsigned_abs()).then_some(value)
    }
}
