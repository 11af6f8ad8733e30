//! Lowers any circuit as numbers: with ranges, comparisons and public answers.
//!
//! Each value takes only the rows that its bounds need, and no one way to lay them is best. So
//! several designs are drawn up, and the scheduler measures them all.
//!
//! | File | Job |
//! | --- | --- |
//! | `number`, `operations` | numbers in rows, residues or bits, and arithmetic on them |
//! | `follow`, `shortcut`, `algebra` | designs that follow the circuit's operations |
//! | `tabulate` | designs that follow its truth table |
//! | `ports`, `finish` | how inputs come in and outputs go out |

mod algebra;
mod finish;
mod follow;
mod number;
mod operations;
mod ports;
mod shortcut;
mod tabulate;
#[cfg(test)]
mod tests;

use std::hash::BuildHasher;
use std::iter::once_with;
use std::rc::Rc;
use std::sync::Arc;

use itertools::{Either, Itertools};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use self::algebra::{OptimizedPart, PolynomialPart};
use self::finish::Endings;
use self::number::{Arithmetic, Style, short_moduli};
use self::ports::{Window, rounded_up};
use self::shortcut::Shortcuts;
use crate::circuit::{Bounds, Circuit, Node};
use crate::design::{Commitment, Design, Lane, Ports};
use crate::digits::TermWriter;
use crate::error::{Error, Result};
use crate::limits;
use crate::net::Purpose;
use crate::protocol::code::CompactForm;
use crate::protocol::{Form, Scheme};
use crate::ring::Modulus;

/// The most choices of inputs that are listed, and the most nodes evaluated for them. They keep a
/// listing to about a tenth of a second.
const LISTED_CASES: u128 = 1 << 17;
const LISTED_WORK: u128 = 1 << 23;

/// Taking a row apart takes half a second at this length, and grows faster than the length.
const LONGEST_PORT_ROW: u128 = 1 << 13;

/// `auto` leaves out a scheme with a longer row, if another has none: it is far behind on cards.
const LONGEST_PROMISING_ROW: u128 = 1 << 8;

/// Where a value can take more values than this, gathering sums in single rows is not tried: it
/// builds thousands of distinct gadgets, and saves few shuffles.
const MOST_VALUES_FOR_ROWS: u128 = 1 << 12;

/// A design is favoured if the algebra computes so many nodes of it, and half of them all.
const FAVOURED_NODES: usize = 8;

/// A circuit, with what every design for it needs to know.
pub(crate) struct Study<'a> {
    circuit: &'a Circuit,
    bounds: Vec<Bounds>,
    needed: Vec<bool>,
    /// Whether each input is laid only when it is first read.
    late: bool,
    /// Those of compact rows.
    suits: u8,
    /// Whether the outputs are laid as residues whatever their bounds, as version 1 of the format
    /// has them.
    fills_the_ring: bool,
    /// There are none in a polynomial, which has the algebra's own design.
    parts: Vec<PolynomialPart>,
    shortcuts: Option<Shortcuts>,
}

/// A study, with the scheme of its committed outputs and the encodings of its inputs.
struct Setting<'a> {
    study: &'a Study<'a>,
    scheme: Scheme,
    inputs: Vec<Window>,
    commitments: Vec<Arc<Commitment>>,
}

/// What tells one design that follows the operations from another.
#[derive(Clone)]
struct Approach<'a> {
    style: Style,
    uses_half_adders: bool,
    uses_shortcuts: bool,
    /// Whether a public sum is counted in the open, where it can be.
    counts: bool,
    /// The parts that the algebra computes, and the position of the net that each takes.
    parts: Vec<Rc<OptimizedPart<'a>>>,
    choice: usize,
}

impl Approach<'_> {
    fn plain(style: Style) -> Self {
        let (uses_half_adders, uses_shortcuts, counts, parts, choice) = Default::default();
        Self { style, uses_half_adders, uses_shortcuts, counts, parts, choice }
    }
}

impl<'a> Study<'a> {
    pub fn new(circuit: &'a Circuit, late: bool, suits: u8) -> Self {
        let (bounds, needed, is_polynomial) =
            (circuit.bounds(), circuit.needed(), circuit.is_polynomial());
        let parts =
            if is_polynomial { Vec::new() } else { algebra::parts(circuit, &bounds, &needed) };
        let fills_the_ring = is_polynomial && !circuit.revealed().contains(&true);
        let study =
            Self { circuit, bounds, needed, late, suits, fills_the_ring, parts, shortcuts: None };
        Self { shortcuts: Shortcuts::find(&study), ..study }
    }

    /// The windows of the inputs, and of the committed outputs.
    fn windows(&self, scheme: Scheme) -> [Vec<Window>; 2] {
        let circuit = self.circuit;
        let mut known = FxHashMap::default();
        let of_input = |input| {
            let window = || Window::of_input(circuit, input, scheme, self.suits);
            known.entry(circuit.range(input)).or_insert_with(window).clone()
        };
        let committed =
            self.output_bounds().zip(circuit.revealed()).filter(|(_, public)| !**public);
        let outputs = committed.map(|(bounds, _)| self.output_window(bounds, scheme, None));
        [(0..circuit.inputs().len()).map(of_input).collect(), outputs.collect()]
    }

    fn output_window(&self, bounds: Bounds, scheme: Scheme, known: Option<i128>) -> Window {
        let ring = self.circuit.modulus();
        match self.fills_the_ring {
            true => Window { form: Form::unpacked(scheme, ring, self.suits), low: 0, high: None },
            false => Window::of_output(self.circuit, bounds, scheme, self.suits, known),
        }
    }

    /// Under `crt`, the inputs of the largest polynomial part laid in the ring that holds it. Its
    /// residues are then there from the start.
    fn widened(&self, scheme: Scheme, inputs: &[Window]) -> Option<Vec<Window>> {
        let part = self.parts.first().filter(|_| scheme == Scheme::Crt)?;
        let size = part.size.map_or(u128::MAX, rounded_up).min(self.circuit.modulus().get());
        let ring = short_moduli(size as i128).and(Modulus::new(size).ok())?;
        let mut widened = inputs.to_vec();
        for &leaf in &part.leaves {
            if let Node::Input(at) = self.circuit.node(leaf)
                && let Some(window) = inputs[at as usize].widened(ring)
            {
                widened[at as usize] = window;
            }
        }
        (widened != inputs).then_some(widened)
    }

    fn output_bounds(&self) -> impl Iterator<Item = Bounds> {
        self.circuit.output_nodes().iter().map(|id| self.bounds[id.index()])
    }

    /// The schemes worth trying. They are all one where every port is a bit.
    pub fn schemes(&self) -> Vec<Scheme> {
        let inputs = (0..self.circuit.inputs().len()).map(|input| self.circuit.range_size(input));
        if inputs.chain(self.output_bounds().map(Bounds::size)).all(|size| size <= 2) {
            return vec![Scheme::Onehot];
        }
        let is_promising = |&scheme: &Scheme| {
            self.windows(scheme)
                .iter()
                .flatten()
                .all(|window| window.longest_row() <= LONGEST_PROMISING_ROW)
        };
        Scheme::ALL.into_iter().filter(is_promising).collect()
    }

    /// The cards of the inputs that lie on the table together, or of the committed outputs.
    pub fn lower_bound(&self, scheme: Scheme) -> u128 {
        let [inputs, outputs] = self.windows(scheme);
        let width = |window: &Window| match scheme {
            Scheme::Compact => CompactForm::new(window.form.modulus, self.suits).width() as u128,
            _ => window.form.width(),
        };
        let at_once = |inputs: &[Window]| {
            let widths = inputs.iter().map(width);
            if self.late { widths.max().unwrap_or(0) } else { widths.sum() }
        };
        let widened = self.widened(scheme, &inputs).map_or(u128::MAX, |own| at_once(&own));
        at_once(&inputs).min(widened).max(outputs.iter().map(width).sum())
    }

    /// The distinct designs with inputs and committed outputs in this scheme.
    pub fn designs(&self, scheme: Scheme) -> impl Iterator<Item = Result<Design>> {
        let [inputs, outputs] = self.windows(scheme);
        if let Err(refusal) = check_ports(inputs.iter().chain(&outputs)) {
            return Either::Left([Err(refusal)].into_iter());
        }
        let widened = self.widened(scheme, &inputs).map(|own| Setting::new(self, scheme, own));
        let setting = Rc::new(Setting::new(self, scheme, inputs));
        let for_tables = Rc::clone(&setting);
        let by_operations =
            self.approaches(scheme).into_iter().map(move |own| setting.by_operations(&own));
        let in_a_ring =
            widened.into_iter().map(|own| own.by_operations(&Approach::plain(Style::Residues)));

        let mut seen = FxHashSet::default();
        let is_new = move |design: &Result<Design>| {
            design.iter().all(|Design { ports, lanes, .. }| {
                let kinds = ports.endings.iter().map(std::mem::discriminant).collect_vec();
                seen.insert(FxBuildHasher.hash_one((lanes[0].nets().next(), kinds)))
            })
        };
        let by_truth_table = once_with(move || for_tables.by_truth_table()).flatten();
        Either::Right(by_operations.chain(in_a_ring).filter(is_new).chain(by_truth_table))
    }

    fn approaches(&self, scheme: Scheme) -> Vec<Approach<'_>> {
        let mut approaches = Vec::new();
        let of_first_input = (!self.circuit.inputs().is_empty())
            .then(|| Window::of_input(self.circuit, 0, scheme, self.suits));
        let scheme = of_first_input.map_or(scheme, |window| window.form.scheme);
        let style = match scheme {
            Scheme::Onehot if self.styles().contains(&Style::Rows) => Style::Rows,
            Scheme::Onehot | Scheme::Crt | Scheme::Compact => Style::Residues,
            Scheme::Binary => Style::Bits,
        };
        let all = self.parts.iter().map(|part| Rc::new(part.optimized(self, scheme))).collect_vec();
        let products = all.iter().filter(|own| own.part.multiplies).cloned().collect_vec();
        for parts in [products, all].into_iter().dedup_by(|a, b| a.len() == b.len()) {
            let choices = 0..parts.iter().map(|own| own.choices()).max().unwrap_or(0);
            approaches.extend(choices.map(|choice| Approach {
                parts: parts.clone(),
                choice,
                ..Approach::plain(style)
            }));
        }
        for plain in self.styles().map(Approach::plain) {
            let variants = [
                (true, plain.clone()),
                (
                    self.circuit.revealed().contains(&true),
                    Approach { counts: true, ..plain.clone() },
                ),
                (self.shortcuts.is_some(), Approach { uses_shortcuts: true, ..plain.clone() }),
                (
                    self.late && plain.style == Style::Bits,
                    Approach { uses_half_adders: true, ..plain },
                ),
            ];
            approaches
                .extend(variants.into_iter().filter_map(|(applies, own)| applies.then_some(own)));
        }
        approaches
    }

    fn styles(&self) -> impl Iterator<Item = Style> {
        let mut needed = self.bounds.iter().zip(&self.needed).filter(|(_, needed)| **needed);
        let is_narrow = needed.all(|(bounds, _)| bounds.size() <= MOST_VALUES_FOR_ROWS);
        Style::ALL.into_iter().filter(move |&style| is_narrow || style != Style::Rows)
    }

    /// Every choice of inputs, the last changing fastest, unless they are too many.
    fn all_inputs(&self) -> Option<impl Iterator<Item = Vec<u64>>> {
        let inputs = 0..self.circuit.inputs().len();
        let cases = inputs
            .clone()
            .map(|input| self.circuit.range_size(input))
            .fold(1, u128::saturating_mul);
        let is_few = cases <= LISTED_CASES && cases * self.bounds.len() as u128 <= LISTED_WORK;
        is_few.then(|| inputs.map(|input| self.circuit.range(input)).multi_cartesian_product())
    }
}

impl<'a> Setting<'a> {
    fn new(study: &'a Study<'a>, scheme: Scheme, inputs: Vec<Window>) -> Self {
        let mut known = FxHashMap::default();
        let commitment = |window| {
            Arc::clone(
                known.entry(window).or_insert_with(|| Window::commitment(window, study.circuit)),
            )
        };
        Self { study, scheme, commitments: inputs.iter().map(commitment).collect(), inputs }
    }

    fn by_operations(&self, approach: &Approach<'_>) -> Result<Design> {
        let Study { circuit, bounds, shortcuts, .. } = self.study;
        let mut net = TermWriter::default();
        net.uses_half_adders = approach.uses_half_adders;
        let input_bounds = circuit.nodes().zip(bounds).filter(|(node, _)| node.is_input());
        let inputs = self.inputs.iter().zip(input_bounds);
        let inputs =
            inputs.map(|(window, (_, &bounds))| window.number(&net.input(window.sizes()), bounds));
        let inputs = inputs.collect_vec();

        let mut arithmetic = Arithmetic { net, style: approach.style };
        let followed = follow::follow(self.study, approach, &mut arithmetic, &inputs)?;
        let shortcuts = shortcuts.as_ref().filter(|_| approach.uses_shortcuts);
        let mut endings = Endings::new(self, approach.counts);
        for (output, number) in followed.outputs.into_iter().enumerate() {
            arithmetic.net.gates.purpose = Purpose::at(bounds.len() + output);
            let shortcut = shortcuts.and_then(|shortcuts| shortcuts.of_outputs[output].as_ref());
            let shorter = shortcut.and_then(|own| own.number(&mut arithmetic.net, &followed.tests));
            endings.add(&mut arithmetic, shorter.unwrap_or(number))?;
        }

        let nets = vec![arithmetic.net.finish(&endings.rows)?];
        // The algebra's nets gain much from a good order, which a first look does not show.
        let by_algebra: usize = approach
            .parts
            .iter()
            .filter(|own| own.part.multiplies)
            .map(|own| own.part.nodes.len())
            .sum();
        let lane = match by_algebra >= FAVOURED_NODES.max(bounds.len() / 2) {
            true => Lane { favoured: nets, others: Vec::new() },
            false => Lane { favoured: Vec::new(), others: nets },
        };
        Ok(Design::of_lane(Ports { inputs: self.commitments.clone(), endings: endings.list }, lane))
    }
}

fn check_ports<'a>(windows: impl Iterator<Item = &'a Window> + Clone) -> Result<()> {
    windows.clone().try_for_each(check_row)?;
    match windows.map(|window| window.form.width()).sum::<u128>() {
        cards if cards > limits::CARDS.into() => Err(Error::limit(format!(
            "the inputs and outputs alone take {cards} cards; the limit is {}",
            limits::CARDS
        ))),
        _ => Ok(()),
    }
}

fn check_row(window: &Window) -> Result<()> {
    match window.longest_row() {
        longest if longest > LONGEST_PORT_ROW => Err(Error::limit(format!(
            "a row of {longest} cards is past the limit of {LONGEST_PORT_ROW}; use --scheme binary"
        ))),
        _ => Ok(()),
    }
}
