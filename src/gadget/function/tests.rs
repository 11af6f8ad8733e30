use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::verify::{GadgetProof, prove_gadget};

fn of_bits(bits: usize, mut function: impl FnMut(&[u64]) -> bool) -> Arc<TruthTable> {
    let (operands, results) = (vec![Form::row(2); bits], vec![Form::row(2)]);
    Arc::new(TruthTable::new(operands, results, |values| vec![function(values).into()]))
}

/// `docs/internals/compiler.md` quotes what this prints.
#[test]
fn any_function_of_bits_is_computed_in_place() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for bits in IN_PLACE_BITS {
        let gadget = in_place::gadget(&of_bits(bits, |_| random.random()));
        println!("{bits} bits: {} shuffles", gadget.shuffles());
        assert_eq!(gadget.peak.total(), 2 * bits as u64 + 2);
        assert!(gadget.shuffles() <= 1 << bits, "{bits} bits");
        if bits <= 10 {
            assert_eq!(prove_gadget(&gadget).unwrap(), GadgetProof::Enumerated, "{bits} bits");
        }
    }
}

#[test]
fn lopsided_functions_are_computed_in_place_too() {
    for ones in [0, 1, 2, 7, 31, 63, 64] {
        let number = |values: &[u64]| values.iter().fold(0, |number, bit| 2 * number + bit);
        let gadget = in_place::gadget(&of_bits(6, |values| number(values) * 37 % 64 < ones));
        assert_eq!(prove_gadget(&gadget).unwrap(), GadgetProof::Enumerated, "{ones} ones");
    }
}
