use itertools::{Itertools, iproduct};

use super::*;
use crate::protocol::Form;
use crate::ring::Modulus;

/// Every kind of task that the scheduler can ask of this form.
fn tasks(form: &Form) -> Vec<Task> {
    let n = form.modulus;
    let mut formulas = vec![
        Formula::Operand(0),
        Formula::Constant(1),
        Formula::Sum,
        Formula::Difference,
        Formula::Product,
    ];
    if form.scheme == Scheme::Binary {
        formulas.extend(
            (1..=n.largest()).map(|scale| Formula::Affine { scale, offset: n.mul(scale, 3) }),
        );
    } else {
        let table = |function: &dyn Fn(u64) -> u64| {
            Formula::Lookup((0..=n.largest()).map(|x| function(x) as u32).collect())
        };
        formulas.extend([2, 3, n.largest()].map(|exponent| table(&|x| n.pow(x, exponent))));
        formulas.extend([
            table(&|x| n.mul(x, 6).max(x % 2)),
            table(&|x| x.min(n.largest().div_ceil(2))),
        ]);
    }
    let kept = |formula: &Formula| {
        let most = |at| if at < formula.arity() { 2 } else { 0 };
        iproduct!(0..=most(0), 0..=most(1))
            .map(|kept| Task::new(form, formula.clone(), kept.into()))
            .collect_vec()
    };
    formulas.iter().flat_map(kept).collect()
}

#[test]
fn no_gadget_on_offer_is_beaten_by_another() {
    for (n, scheme) in iproduct!(2..=12, [Scheme::Onehot, Scheme::Binary]) {
        let mut library = Library::new(Edition::Lean);
        for task in tasks(&Form::new(scheme, Modulus::of_row(n))) {
            let measures = |gadget: &Gadget| {
                [
                    gadget.peak.clubs,
                    gadget.peak.hearts,
                    gadget.shuffles(),
                    gadget.dead_cards.total(),
                ]
            };
            for pair in library.gadgets(&task).iter().permutations(2) {
                assert!(!pareto::covers(&measures(pair[0]), &measures(pair[1])), "{task:?}");
            }
        }
    }
}
