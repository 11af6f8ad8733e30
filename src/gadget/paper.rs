//! The protocols of Ruangwises's paper, as published.

use std::sync::Arc;

use super::cut::{lay, negated, select};
use super::draft::{Row, Task};
use super::{Edition, Library, row};
use crate::protocol::{Form, Formula, Gadget, Scheme};

pub(super) fn construction(library: &mut Library, task: &Task) -> Option<Arc<Gadget>> {
    let is_copy = task.formula == Formula::Operand(0);
    let kept = match task.form.scheme {
        _ if is_copy => [1, 0],
        Scheme::Binary => [1, u8::from(task.formula.arity() == 2)],
        _ => [0, 0],
    };
    if task.kept != kept {
        return None;
    }
    Some(match (task.form.scheme, &task.formula) {
        (Scheme::Onehot, Formula::Operand(_)) => row::copy(task),
        (Scheme::Onehot, Formula::Sum | Formula::Difference) => row::add(task),
        (Scheme::Onehot, Formula::Product) => multiply(library, task),
        (Scheme::Onehot, _) => row::rename(task),
        (Scheme::Binary, _) if !is_copy => boolean_function(library, task),
        _ => row_by_row(library, task),
    })
}

/// Section 3.3: builds every multiple of a by copying and adding, and lets b select one.
fn multiply(library: &mut Library, task: &Task) -> Arc<Gadget> {
    let n = task.size();
    let copy = library.leanest(&Task::on_row(n, Formula::Operand(0), [1, 0]));
    let add = library.leanest(&Task::on_row(n, Formula::Sum, [0, 0]));
    task.draft("paper's product").write(|table, operands| {
        let mut multiples = vec![Row::new(), operands[0].clone()];
        for next in 2..n {
            let mut copy_of = |at: usize| {
                let mut copies = table.call(&copy, &[&multiples[at]]);
                multiples[at] = copies.remove(0);
                copies.remove(0)
            };
            let once = copy_of(1);
            let multiple = if next == n - 1 {
                negated(&once)
            } else {
                let previous = copy_of(next - 1);
                table.call(&add, &[&once, &previous]).remove(0)
            };
            multiples.push(multiple);
        }
        multiples[0] = lay(table, n, 0);
        select(table, &operands[1], &multiples, 0)
    })
}

/// Sections 4.1, 5 and 6: the same protocol on each row of a commitment in turn.
pub(super) fn row_by_row(library: &mut Library, task: &Task) -> Arc<Gadget> {
    let mut rows = Vec::new();
    let mut start = 0;
    for &ring in task.form.rows() {
        let formula = match task.formula {
            Formula::Affine { scale, offset } => Formula::Affine {
                scale: ring.reduce(scale.into()),
                offset: ring.reduce(offset.into()),
            },
            ref other => other.clone(),
        };
        let gadget = library.leanest(&Task::on_row(ring.size(), formula, task.kept));
        rows.push((start..start + ring.size(), gadget));
        start += ring.size();
    }
    if library.edition == Edition::Plain && task.formula == Formula::Product {
        rows.reverse();
    }
    task.draft("row by row").write(|table, operands| {
        let mut results = vec![vec![0; start]; rows[0].1.results.len()];
        for (cards, gadget) in &rows {
            let own: Vec<_> = operands.iter().map(|operand| &operand[cards.clone()]).collect();
            for (result, row) in results.iter_mut().zip(table.call(gadget, &own)) {
                result[cards.clone()].copy_from_slice(&row);
            }
        }
        results
    })
}

/// Section 4.2, after Nishida et al.: each output bit as an XOR of ANDs of the kept input bits.
fn boolean_function(library: &mut Library, task: &Task) -> Arc<Gadget> {
    let bits = task.form.modulus.bits() as usize;
    let monomials = algebraic_normal_form(&task.form, &task.formula);
    let copy = library.leanest(&Task::on_row(2, Formula::Operand(0), [1, 0]));
    let xor = library.leanest(&Task::on_row(2, Formula::Sum, [0, 0]));
    let and = row::and_keeping_one();
    task.draft("Boolean function").write(|table, operands| {
        let least_first = |operand: &Row| operand.rchunks(2).map(<[_]>::to_vec).collect::<Vec<_>>();
        let mut inputs: Vec<Row> = operands.iter().flat_map(least_first).collect();
        let mut outputs = Vec::new();
        for bit in 0..bits {
            let has = |monomial: &usize| monomials[*monomial] >> bit & 1 == 1;
            let mut sum = lay(table, 2, has(&0).into());
            for monomial in (1..monomials.len()).filter(has) {
                let mut product: Option<Row> = None;
                for (_, input) in
                    inputs.iter_mut().enumerate().filter(|(at, _)| monomial >> at & 1 == 1)
                {
                    let mut results = match &product {
                        None => table.call(&copy, &[input]),
                        Some(so_far) => table.call(&and, &[so_far, input]),
                    };
                    *input = results.remove(1);
                    product = results.pop();
                }
                sum =
                    table.call(&xor, &[&product.expect("a monomial has a factor"), &sum]).remove(0);
            }
            outputs.push(sum);
        }
        let most_first = |bits: &[Row]| bits.iter().rev().flatten().copied().collect();
        outputs.chunks(bits).chain(inputs.chunks(bits)).map(most_first).collect()
    })
}

/// For each set of input bits, the output bits whose XOR of ANDs has that monomial.
fn algebraic_normal_form(form: &Form, formula: &Formula) -> Vec<u64> {
    let bits = form.modulus.bits();
    let variables = bits as usize * formula.arity();
    let value_at = |bits_of_both: u64| [bits_of_both % (1 << bits), bits_of_both >> bits];
    let mut table: Vec<u64> =
        (0..1 << variables).map(|at| formula.evaluate(form.modulus, &value_at(at))).collect();
    for variable in (0..variables).map(|at| 1 << at) {
        for at in (0..table.len()).filter(|at| at & variable != 0) {
            table[at] ^= table[at ^ variable];
        }
    }
    table
}
