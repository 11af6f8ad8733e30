use super::*;

#[test]
fn simulated_cards_agree_with_arithmetic() {
    let moduli = [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 16, 18, 23, 25, 27, 30, 32];
    for (seed, n) in (0..200).zip(moduli.into_iter().cycle()) {
        let circuit = Circuit::random(seed, n, 3, seed as u32 % 11);
        for (scheme, level, minimize) in
            itertools::iproduct!(Scheme::ALL, Level::ALL, [Objective::Cards, Objective::Shuffles])
        {
            if scheme == Scheme::Binary && level != Level::Best && n > 8 {
                continue;
            }
            let options = Options {
                scheme: Some(scheme),
                level,
                minimize: Some(minimize),
                ..Options::default()
            };
            let compiled = compile(&circuit, &options).unwrap();
            for inputs in circuit.sample_inputs(6) {
                let run = compiled.protocol().run(&inputs, Some(1)).unwrap();
                assert_eq!(
                    (run.values, run.cost),
                    (circuit.values_at(&inputs), compiled.cost()),
                    "{seed} {n} {options:?}"
                );
            }
        }
    }
}
