//! Range analysis: the least and the most that each node can be.
//!
//! A node that depends on few cases is listed on all of them, which is exact. Any other is bounded
//! by interval arithmetic, with the little reasoning that `max(a, b) - a`, `max(d, -d)` and
//! `if(a < b, b - a, a - b)` need. Where that is not enough for [`Circuit::check`], `exact` settles it.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::evaluate::power;
use super::{Circuit, CircuitBuilder, Node, NodeId, Piecewise};

/// The most cases on which one node is listed, and the most entries of all lists together. They
/// keep the analysis to a few hundredths of a second and 64 MiB.
const LISTED_CASES: u128 = 1 << 17;
const LISTED_ENTRIES: u128 = 1 << 22;

/// The most work that goes into settling doubts, in steps of plain evaluation: a few seconds.
const EXACT_WORK: u64 = 1 << 28;

/// The most nodes visited to show that one value is at least another.
const ORDER_VISITS: u32 = 256;

/// Both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Bounds {
    pub low: i128,
    pub high: i128,
}

impl Bounds {
    pub const BIT: Self = Self { low: 0, high: 1 };

    /// The limit on whole numbers.
    pub(super) const WHOLE: Self = Self { low: -(u64::MAX as i128), high: u64::MAX as i128 };
    pub(super) const NOT_NEGATIVE: Self = Self { low: 0, high: i128::MAX };

    /// Around one value or more.
    pub fn of(values: impl IntoIterator<Item = i128>) -> Self {
        let (low, high) = values.into_iter().minmax().into_option().expect("there is a value");
        Self { low, high }
    }

    /// The number of values.
    pub fn size(self) -> u128 {
        self.high.abs_diff(self.low).saturating_add(1)
    }

    /// Around what an operation gives at the corners, where a monotone or bilinear one has its
    /// extremes.
    pub fn combine(self, other: Self, operation: impl Fn(i128, i128) -> i128) -> Self {
        let corners = [self.low, self.high].into_iter().cartesian_product([other.low, other.high]);
        Self::of(corners.map(|(a, b)| operation(a, b)))
    }

    pub(super) fn has(self, value: i128) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub(super) fn covers(self, other: Self) -> bool {
        self.has(other.low) && self.has(other.high)
    }

    fn at_least(self, low: i128) -> Self {
        Self { low: self.low.max(low), high: self.high.max(low) }
    }
}

/// A node's value for every choice of the inputs that it depends on.
pub(super) struct Listing {
    /// Their positions, rising. The last changes fastest.
    pub inputs: Vec<usize>,
    pub values: Vec<i128>,
}

impl Listing {
    /// The inputs of the first case with this value.
    pub fn case_of(&self, value: i128, circuit: &Circuit) -> Option<Vec<(usize, u64)>> {
        let mut case = self.values.iter().position(|&own| own == value)? as u128;
        let mut setting = |&input: &usize| {
            let size = circuit.range_size(input);
            let value = circuit.range(input).start() + (case % size) as u64;
            case /= size;
            (input, value)
        };
        let mut settings = self.inputs.iter().rev().map(&mut setting).collect_vec();
        settings.reverse();
        Some(settings)
    }
}

/// The least or the most that a node can be.
pub(super) struct Extreme {
    pub value: i128,
    /// The positions and values of inputs that give it. `None` if it is only a bound.
    pub inputs: Option<Vec<(usize, u64)>>,
}

/// What is known of the values of a circuit's nodes.
pub(crate) struct Ranging<'a> {
    pub(super) circuit: &'a Circuit,
    pub bounds: Vec<Bounds>,
    pub(super) listings: Vec<Option<Listing>>,
    /// Of the nodes that were in doubt.
    pub(super) extremes: FxHashMap<NodeId, [Extreme; 2]>,
    /// What is left for settling doubts.
    pub(super) work: u64,
}

impl Circuit {
    /// For each node, bounds that hold on every input.
    pub(crate) fn bounds(&self) -> Vec<Bounds> {
        self.bounds.get_or_init(|| self.ranging().bounds).clone()
    }

    /// The analysis, with the lookups' positions and the outputs' signs settled.
    pub(super) fn ranging(&self) -> Ranging<'_> {
        let mut ranging = Ranging::of(self);
        for (node, _) in self.nodes().zip(self.needed()).filter(|(_, needed)| *needed) {
            if let Node::Piecewise(Piecewise::Lookup(x, list)) = node {
                ranging.settle(x, self.positions(list));
            }
        }
        self.output_nodes.iter().for_each(|&id| ranging.settle(id, Bounds::NOT_NEGATIVE));
        ranging
    }

    /// The positions for which a `lookup` has entries.
    pub(super) fn positions(&self, list: u32) -> Bounds {
        Bounds { low: 0, high: self.list(list).len() as i128 - 1 }
    }

    /// The number of values that the input at this position may take.
    pub(crate) fn range_size(&self, input: usize) -> u128 {
        let range = self.range(input);
        u128::from(range.end() - range.start()) + 1
    }
}

impl CircuitBuilder {
    /// Bounds on a node by interval arithmetic alone. Each node is estimated once.
    pub(super) fn interval(&mut self, id: NodeId) -> Bounds {
        let (circuit, bounds) = (&self.circuit, std::mem::take(&mut self.intervals));
        let (listings, extremes) = Default::default();
        let mut ranging = Ranging { circuit, bounds, listings, extremes, work: 0 };
        for next in (ranging.bounds.len()..=id.index()).map(NodeId::new) {
            ranging.bounds.push(ranging.in_ring(ranging.estimate(circuit.node(next))));
        }
        self.intervals = ranging.bounds;
        self.intervals[id.index()]
    }
}

impl<'a> Ranging<'a> {
    pub(super) fn of(circuit: &'a Circuit) -> Self {
        Self::within(circuit, EXACT_WORK)
    }

    /// With at most this much work for settling doubts, in steps of plain evaluation.
    pub fn within(circuit: &'a Circuit, work: u64) -> Self {
        let (bounds, listings, extremes) = Default::default();
        let mut ranging = Self { circuit, bounds, listings, extremes, work };
        let mut entries = LISTED_ENTRIES;
        for ((id, node), needed) in
            (0..).map(NodeId::new).zip(circuit.nodes()).zip(circuit.needed())
        {
            let listing = needed.then(|| ranging.list(node, &mut entries)).flatten();
            ranging.bounds.push(match &listing {
                Some(listing) => Bounds::of(listing.values.iter().copied()),
                None => ranging.in_ring(ranging.estimate(node)),
            });
            ranging.listings.push(listing);
            // What follows from a value that is too large is too large as well.
            let fits = |id: NodeId| Bounds::WHOLE.covers(ranging.bounds[id.index()]);
            if needed && node.operands().all(fits) {
                ranging.settle(id, Bounds::WHOLE);
            }
        }
        ranging
    }

    fn list(&self, node: Node, entries: &mut u128) -> Option<Listing> {
        let operands: Vec<(NodeId, &Listing)> = node
            .operands()
            .map(|id| Some((id, self.listings[id.index()].as_ref()?)))
            .collect::<Option<_>>()?;
        let inputs = match node {
            Node::Input(position) => vec![position as usize],
            _ => operands.iter().map(|(_, own)| own.inputs.clone()).kmerge().dedup().collect(),
        };
        let size = |&input: &usize| self.circuit.range_size(input);
        let cases = inputs.iter().map(size).fold(1, u128::saturating_mul);
        *entries = entries.checked_sub(cases).filter(|_| cases <= LISTED_CASES)?;
        if let Node::Input(position) = node {
            let values = self.circuit.range(position as usize).map(i128::from).collect();
            return Some(Listing { inputs, values });
        }
        // For each case, where it stands in an operand's own listing.
        let positions = |own: &Listing| {
            inputs.iter().fold(vec![0], |positions: Vec<usize>, input| {
                let (size, reads) = (size(input) as usize, own.inputs.contains(input));
                let next = |at| (0..size).map(move |x| if reads { at * size + x } else { at });
                positions.into_iter().flat_map(next).collect()
            })
        };
        let positions = operands.iter().map(|(_, own)| positions(own)).collect_vec();
        let value = |case: usize| {
            self.circuit.apply(node, |id| {
                let at = operands.iter().position(|operand| operand.0 == id).unwrap_or(0);
                operands[at].1.values[positions[at][case]]
            })
        };
        Some(Listing { values: (0..cases as usize).map(value).collect(), inputs })
    }

    /// Bounds in whole numbers, before any reduction.
    fn estimate(&self, node: Node) -> Bounds {
        let at = |id: NodeId| self.bounds[id.index()];
        match node {
            Node::Input(position) => {
                let (low, high) = self.circuit.range(position as usize).into_inner();
                Bounds { low: low.into(), high: high.into() }
            }
            Node::Const(value) => Bounds::of([value.into()]),
            Node::Add(a, b) => at(a).combine(at(b), i128::saturating_add),
            Node::Sub(a, b) => {
                let difference = at(a).combine(at(b), i128::saturating_sub);
                let is_ordered = self.is_at_least(a, b, &mut { ORDER_VISITS });
                if is_ordered { difference.at_least(0) } else { difference }
            }
            Node::Mul(a, b) if a == b => self.estimate(Node::Pow(a, 2)),
            Node::Mul(a, b) => at(a).combine(at(b), i128::saturating_mul),
            Node::Neg(a) => Bounds::of([at(a).low, at(a).high].map(i128::saturating_neg)),
            Node::Pow(a, exponent) => {
                let Bounds { low, high } = at(a);
                Bounds::of([low, high, 0.clamp(low, high)].map(|base| power(base, exponent)))
            }
            Node::Piecewise(Piecewise::Less(a, b)) => at(a).combine(at(b), |a, b| (a < b).into()),
            Node::Piecewise(Piecewise::Equal(..)) => Bounds::BIT,
            Node::Piecewise(Piecewise::Min(a, b)) => at(a).combine(at(b), i128::min),
            Node::Piecewise(Piecewise::Max(a, b)) => {
                let larger = at(a).combine(at(b), i128::max);
                if self.are_opposite(a, b) { larger.at_least(0) } else { larger }
            }
            Node::Piecewise(Piecewise::If(condition, a, b)) => {
                let (a, b) = (self.given(condition, true, a), self.given(condition, false, b));
                Bounds::of([a.low, a.high, b.low, b.high])
            }
            Node::Piecewise(Piecewise::Lookup(x, list)) => {
                let missing = !self.circuit.positions(list).covers(at(x));
                Bounds::of(self.circuit.list(list).iter().copied().chain(missing.then_some(0)))
            }
        }
    }

    /// Bounds that wrap round the ring say nothing, and nor do those that have saturated.
    fn in_ring(&self, bounds: Bounds) -> Bounds {
        let Some(n) = self.circuit.ring.map(|ring| ring.get() as i128) else { return bounds };
        let Bounds { low, high } = bounds;
        match low > i128::MIN && high < i128::MAX && low.div_euclid(n) == high.div_euclid(n) {
            true => Bounds { low: low.rem_euclid(n), high: high.rem_euclid(n) },
            false => Bounds { low: 0, high: n - 1 },
        }
    }

    /// The bounds of `branch` where `condition` holds, or where it does not.
    fn given(&self, condition: NodeId, holds: bool, branch: NodeId) -> Bounds {
        let node = |id| self.circuit.node(id);
        let own = self.bounds[branch.index()];
        let (test, holds) = match node(condition) {
            Node::Sub(one, test) if node(one) == Node::Const(1) => (test, !holds),
            _ => (condition, holds),
        };
        let Node::Piecewise(Piecewise::Less(a, b)) = node(test) else { return own };
        let (larger, smaller, gap) = if holds { (b, a, 1) } else { (a, b, 0) };
        match node(branch) {
            Node::Sub(x, y) if (x, y) == (larger, smaller) => own.at_least(gap),
            Node::Neg(x) if x == smaller && self.circuit.ring.is_none() => {
                own.at_least(gap.saturating_sub(self.bounds[larger.index()].high))
            }
            _ if branch == larger => {
                own.at_least(self.bounds[smaller.index()].low.saturating_add(gap))
            }
            _ => own,
        }
    }

    /// Whether a = −b, as far as their shapes show.
    fn are_opposite(&self, a: NodeId, b: NodeId) -> bool {
        match (self.circuit.node(a), self.circuit.node(b)) {
            (Node::Sub(x, y), Node::Sub(v, w)) => (x, y) == (w, v),
            (of_a, of_b) => of_a == Node::Neg(b) || of_b == Node::Neg(a),
        }
    }

    /// Whether a ≥ b on every input, as far as their shapes show. Recurses at most `visits` deep.
    fn is_at_least(&self, a: NodeId, b: NodeId, visits: &mut u32) -> bool {
        let at = |id: NodeId| self.bounds[id.index()];
        if a == b || at(a).low >= at(b).high {
            return true;
        }
        let Some(left) = visits.checked_sub(1) else { return false };
        *visits = left;
        let mut holds = |a, b| self.is_at_least(a, b, visits);
        let by_a = match self.circuit.node(a) {
            Node::Piecewise(Piecewise::Max(x, y)) => holds(y, b) || holds(x, b),
            Node::Add(x, y) if self.circuit.ring.is_none() => {
                at(x).low >= 0 && holds(y, b) || at(y).low >= 0 && holds(x, b)
            }
            _ => false,
        };
        by_a || match self.circuit.node(b) {
            Node::Piecewise(Piecewise::Min(x, y)) => holds(a, y) || holds(a, x),
            Node::Piecewise(Piecewise::Max(x, y)) => holds(a, y) && holds(a, x),
            _ => false,
        }
    }
}
