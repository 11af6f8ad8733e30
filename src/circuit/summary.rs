//! One line that says what a circuit computes.

use itertools::Itertools;

use super::{Circuit, Node, NodeId};
use crate::words::counted;

/// Longer formulas are left out.
const LONGEST: usize = 160;

/// A formula, and how tightly its outermost operation binds.
type Text = (String, u8);

const SUM: u8 = 0;
const PRODUCT: u8 = 1;
const POWER: u8 = 2;
const ATOM: u8 = 3;

impl Circuit {
    /// The outputs' formulas if they are short, and otherwise how many there are.
    pub(crate) fn summary(&self) -> String {
        let count = |names: &[String], noun| counted(names.len() as u64, noun);
        let counts =
            || format!("{} of {}", count(self.outputs(), "output"), count(self.inputs(), "input"));
        format!("{} over Z/{}", self.formulas().unwrap_or_else(counts), self.modulus)
    }

    fn formulas(&self) -> Option<String> {
        if self.nodes().len() > LONGEST {
            return None;
        }
        let mut texts: Vec<Text> = Vec::new();
        for node in self.nodes() {
            let at = |id: NodeId, binding: u8| match &texts[id.index()] {
                (text, own) if *own < binding => format!("({text})"),
                (text, _) => text.clone(),
            };
            let text = match node {
                Node::Input(position) => (self.input_names[position as usize].clone(), ATOM),
                Node::Const(value) => (value.to_string(), ATOM),
                Node::Add(a, b) => (format!("{} + {}", at(a, SUM), at(b, SUM)), SUM),
                Node::Sub(a, b) => (format!("{} - {}", at(a, SUM), at(b, PRODUCT)), SUM),
                Node::Mul(a, b) => (format!("{}*{}", at(a, PRODUCT), at(b, PRODUCT)), PRODUCT),
                Node::Neg(a) => (format!("-{}", at(a, PRODUCT)), SUM),
                Node::Pow(a, exponent) => (format!("{}^{exponent}", at(a, ATOM)), POWER),
            };
            texts.push(Some(text).filter(|(text, _)| text.len() <= LONGEST)?);
        }
        let mut outputs = self
            .output_names
            .iter()
            .zip(&self.output_nodes)
            .map(|(name, id)| format!("{name} = {}", texts[id.index()].0));
        Some(outputs.join(", ")).filter(|line| line.len() <= LONGEST)
    }
}
