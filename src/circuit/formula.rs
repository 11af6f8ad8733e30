//! A node as users would write it, if that is short.

use itertools::Itertools;

use super::{Circuit, Node, NodeId, Piecewise};

/// The words that a formula uses for functions.
const FUNCTIONS: [&str; 5] = ["min", "max", "sum", "if", "lookup"];

/// A shorter sum of numbered inputs is written out.
const SHORTEST_RUN: usize = 6;

/// A list that rises more often is written as a `lookup`.
const MOST_RISES: usize = 64;

/// How tightly an operation binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Comparison,
    /// Only asked for, by a comparison of its sides.
    Side,
    Sum,
    Product,
    Power,
    Atom,
}

enum Piece {
    Text(String),
    /// In brackets, unless it binds at least so tightly.
    Node(NodeId, Binding),
}

impl Circuit {
    /// The node in terms of the inputs, within so many bytes.
    pub(crate) fn formula(&self, id: NodeId, longest: usize) -> Option<String> {
        self.written_out(id, longest, true, |id| self.input_name(id))
    }

    /// The node's name, or else its formula in the user's names, within so many bytes.
    pub(crate) fn phrase(&self, id: NodeId, longest: usize) -> Option<String> {
        let name = |id| self.name_of(id).map(str::to_owned);
        name(id).or_else(|| self.written_out(id, longest, true, name))
    }

    /// Each output's formula, if all read back as the same circuit and fit so many bytes together.
    pub(crate) fn claims(&self, mut longest: usize) -> Option<Vec<String>> {
        let is_plain = |name: &String| {
            name.starts_with(|first: char| first.is_ascii_alphabetic())
                && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
                && !FUNCTIONS.contains(&name.as_str())
        };
        self.input_names.iter().chain(&self.output_names).all(is_plain).then_some(())?;
        let claim = |&id: &NodeId| {
            let formula = self.written_out(id, longest, false, |id| self.input_name(id))?;
            longest -= formula.len();
            // Other tools take ^ for something else, and all read ** as a power.
            Some(formula.replace('^', "**"))
        };
        self.output_nodes.iter().map(claim).collect()
    }

    fn input_name(&self, id: NodeId) -> Option<String> {
        self.name_of(id).filter(|_| self.node(id).is_input()).map(str::to_owned)
    }

    /// "sum(v1..v25)", if the node adds up inputs whose names count upwards.
    fn sum_of_run(&self, mut id: NodeId) -> Option<String> {
        let Node::Add(_, last) = self.node(id) else { return None };
        let last = self.input_name(last)?;
        let stem = last.trim_end_matches(|letter: char| letter.is_ascii_digit());
        let numbers = (0..=last[stem.len()..].parse::<u64>().ok()?).rev();
        for (count, name) in (1..).zip(numbers.map(|number| format!("{stem}{number}"))) {
            match self.node(id) {
                Node::Add(rest, term) if self.input_name(term)? == name => id = rest,
                _ => {
                    let is_run = count >= SHORTEST_RUN && self.input_name(id)? == name;
                    return is_run.then(|| format!("sum({name}..{last})"));
                }
            }
        }
        None
    }

    /// Whether the node is as `argmax` writes it: each `if` picks, by a comparison, a constant above
    /// all that its other arm can be.
    fn is_position(&self, mut node: Node) -> bool {
        let is_less = |node| matches!(node, Node::Piecewise(Piecewise::Less(..)));
        let mut above = u64::MAX;
        while let Node::Piecewise(Piecewise::If(leads, here, earlier)) = node {
            match self.node(here) {
                Node::Const(own @ 2..) if own < above && is_less(self.node(leads)) => above = own,
                _ => return false,
            }
            node = self.node(earlier);
        }
        is_less(node)
    }

    /// Nodes with a `name` are not taken apart, nor, `with_runs`, are whole sums of a run.
    fn written_out(
        &self,
        id: NodeId,
        longest: usize,
        with_runs: bool,
        name: impl Fn(NodeId) -> Option<String>,
    ) -> Option<String> {
        let (mut text, mut stack) = (String::new(), vec![Piece::Node(id, Binding::Comparison)]);
        while let Some(piece) = stack.pop() {
            let short = |id, needed| {
                let is_whole_sum = needed != Binding::Sum;
                name(id).or_else(|| (with_runs && is_whole_sum).then(|| self.sum_of_run(id))?)
            };
            match piece {
                Piece::Text(own) => text += &own,
                Piece::Node(id, needed) => match short(id, needed) {
                    Some(own) => text += &own,
                    None => {
                        let (own, pieces) =
                            self.pieces(self.node(id), longest, |id| name(id).is_none());
                        if own < needed {
                            text.push('(');
                            stack.push(Piece::Text(")".to_owned()));
                        }
                        stack.extend(pieces.into_iter().rev());
                    }
                },
            }
            (text.len() + stack.len() <= longest).then_some(())?;
        }
        Some(text)
    }

    fn pieces(
        &self,
        node: Node,
        longest: usize,
        is_unnamed: impl Fn(NodeId) -> bool,
    ) -> (Binding, Vec<Piece>) {
        use Binding::{Atom, Comparison, Power, Product, Side, Sum};
        use Piecewise::{Equal, If, Less, Lookup, Max, Min};
        let text = |text: &str| Piece::Text(text.to_owned());
        let call = |name: &str, more: &str| {
            let before = |at| if at == 0 { format!("{name}(") } else { ", ".to_owned() };
            let argument = |(at, id)| [Piece::Text(before(at)), Piece::Node(id, Comparison)];
            // `max(a, b, c)` is read as `max(max(a, b), c)`.
            let mut arguments = node.operands().collect_vec();
            while let (Node::Piecewise(Min(..)), Node::Piecewise(Min(a, b)))
            | (Node::Piecewise(Max(..)), Node::Piecewise(Max(a, b))) =
                (node, self.node(arguments[0]))
                && is_unnamed(arguments[0])
                && arguments.len() < longest
            {
                arguments.splice(..1, [a, b]);
            }
            (
                Atom,
                arguments
                    .into_iter()
                    .enumerate()
                    .flat_map(argument)
                    .chain([text(more), text(")")])
                    .collect(),
            )
        };
        let infix = |own, (a, left), sign, (b, right)| {
            (own, vec![Piece::Node(a, left), text(sign), Piece::Node(b, right)])
        };
        let comparison = |a, sign, b| infix(Comparison, (a, Side), sign, (b, Side));
        match node {
            Node::Input(_) => unreachable!("an input has a name"),
            Node::Const(value) => (Atom, vec![text(&value.to_string())]),
            Node::Add(a, b) => infix(Sum, (a, Sum), " + ", (b, Product)),
            Node::Sub(a, b) => match (self.node(a), self.node(b)) {
                (Node::Const(1), Node::Piecewise(Less(a, b))) => comparison(a, " >= ", b),
                (Node::Const(1), Node::Piecewise(Equal(a, b))) => comparison(a, " != ", b),
                _ => infix(Sum, (a, Sum), " - ", (b, Product)),
            },
            Node::Mul(a, b) => infix(Product, (a, Product), "*", (b, Power)),
            Node::Neg(a) => (Sum, vec![text("-"), Piece::Node(a, Product)]),
            Node::Pow(a, exponent) => {
                (Power, vec![Piece::Node(a, Atom), text(&format!("^{exponent}"))])
            }
            Node::Piecewise(Less(a, b)) => comparison(b, " > ", a),
            Node::Piecewise(Equal(a, b)) => comparison(a, " == ", b),
            Node::Piecewise(Min(..)) => call("min", ""),
            Node::Piecewise(Max(..)) => call("max", ""),
            // Tools that have no `if` can read this.
            Node::Piecewise(If(leads, here, earlier)) if self.is_position(node) => {
                let [earlier, here, leads] = [(earlier, Comparison), (here, Atom), (leads, Atom)]
                    .map(|(id, own)| Piece::Node(id, own));
                (Atom, vec![text("max("), earlier, text(", "), here, text("*"), leads, text(")")])
            }
            Node::Piecewise(If(..)) => call("if", ""),
            Node::Piecewise(Lookup(x, list)) => match staircase(x, self.list(list)) {
                Some(pieces) => (Sum, pieces),
                None => call(
                    "lookup",
                    &format!(", {}", self.list(list).iter().take(longest).join(", ")),
                ),
            },
        }
    }
}

/// "(x >= 2) + (x >= 4)", for entries that rise by one at a time, as those of a `div` do. Tools that
/// have no `lookup` can read that.
fn staircase(x: NodeId, entries: &[i128]) -> Option<Vec<Piece>> {
    let steps = entries.iter().tuple_windows().map(|(a, b)| b - a);
    let rises = steps.clone().positions(|step| step == 1).collect_vec();
    if rises.len() > MOST_RISES || !steps.into_iter().all(|step| step == 0 || step == 1) {
        return None;
    }
    let start = Some(*entries.first()?).filter(|&first| first != 0 || rises.is_empty());
    let mut pieces = Vec::from_iter(start.map(|first| Piece::Text(first.to_string())));
    for at in rises {
        let opening = if pieces.is_empty() { "(" } else { " + (" };
        let closing = format!(" >= {})", at + 1);
        pieces.extend([
            Piece::Text(opening.into()),
            Piece::Node(x, Binding::Side),
            Piece::Text(closing),
        ]);
    }
    Some(pieces)
}
