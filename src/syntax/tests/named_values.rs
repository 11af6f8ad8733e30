//! Names for values, and `count`, `argmax`, `argmin`, `abs` and `div`.

use itertools::Itertools;

use super::{Document, assert_refused, assert_values, assert_warned, ring};
use crate::circuit::Circuit;
use crate::syntax::{Expression, Expressions};

#[track_caller]
fn whole(text: &str) -> Circuit {
    Circuit::parse(text, None).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

/// On every input, or on a sample where there are many.
#[track_caller]
fn assert_computes(text: &str, f: impl Fn(&[i128]) -> i128) {
    let circuit = whole(text);
    let ranges = (0..circuit.inputs().len()).map(|input| circuit.range(input));
    for inputs in ranges.multi_cartesian_product().take(5000).chain(circuit.sample_inputs(500)) {
        let expected = f(&inputs.iter().map(|&value| value.into()).collect_vec());
        assert_eq!(circuit.values_at(&inputs), [expected as u64], "{text} at {inputs:?}");
    }
}

#[test]
fn the_functions_compute_what_they_say() {
    let first = |x: &[i128], end: Option<&i128>| x.iter().position(|it| Some(it) == end).unwrap();
    assert_computes("input x1..x4 in 0..3; argmax(x1..x4)", |x| first(x, x.iter().max()) as i128);
    assert_computes("input x1..x4 in 0..3; argmin(x1..x4)", |x| first(x, x.iter().min()) as i128);
    assert_computes("input a, x1..x3 in 0..2; count(a, x1..x3, 1)", |x| {
        x[1..].iter().chain(&[1]).filter(|&&it| it == x[0]).count() as i128
    });
    assert_computes("input a in 0..1, b in 0..2; count(1, a, b)", |x| x[0] + x[1] % 2);
    assert_computes("input a, b in 0..2^40; abs(a - b)", |x| (x[0] - x[1]).abs());
    assert_computes("input a in 0..9; abs(-3) + div(7, 2) + div(-7, 2) + abs(a)", |x| x[0] + 2);
    assert_computes("modulus 6; input a; div(a, 7) + div(a + 1, 2)", |x| (x[0] + 1) % 6 / 2);
    for (high, divisor) in [9, 600, 70_000].into_iter().cartesian_product([1, 2, 7, 1000]) {
        let text = format!("input a, b in 3..{high}; n = {divisor}; div(a - b, n) + {high}");
        assert_computes(&text, |x| (x[0] - x[1]).div_euclid(divisor) + high);
    }
    assert_computes("input a in 0..2^64-1; div(a, 10)", |x| x[0] / 10);
    assert_computes("modulus 2^61-1; input a; div(a, 1000)", |x| x[0] / 1000);
}

#[test]
fn names_are_constants_unless_an_input_or_a_definition_hides_them() {
    assert_computes("input v in {Ann, Zoë, c1..c3}; (v == Zoe\u{308}) + c3", |x| {
        i128::from(x[0] == 1) + 4
    });
    assert_computes("input v1..v3 in {no, yes}; output yes = count(yes, v1..v3)", |x| {
        x.iter().sum()
    });
    assert_computes("input ann, ben in 1..4; reveal w in {ann, ben} = argmax(ann, ben)", |x| {
        (x[1] > x[0]).into()
    });
    assert_computes("input a in 0..3; t = if(a, off, on); reveal t in {off, on}", |x| {
        (x[0] == 0).into()
    });
    assert_computes("input v in {a, b}, w in {a, b, tie}; output f = if(v == w, tie, v)", |x| {
        if x[0] == x[1] { 2 } else { x[0] }
    });
    assert_computes("input v in {no, yes}, w in {yes, no}; v + 0 == w", |x| (x[0] == x[1]).into());
    let circuit =
        whole("input a in 0..1; p = a; q1 = a; q2 = 1 - a; reveal p, q1..q2 in {no, yes}");
    assert_eq!(circuit.naming.answers.keys().collect_vec(), ["p", "q1", "q2"]);
}

#[test]
fn a_misuse_is_refused_at_its_place() {
    assert_refused(&[
        ("input v in {ann}; v", "column 13: a set must have two names or more"),
        ("input v in {}; v", "column 12: a set must have two"),
        ("input v in {a, b, a}; v", "column 19: `a` stands twice"),
        ("input v in {ann, Ann}; v", "column 18: `Ann` differs from `ann` only in its capitals"),
        ("input v in {0, 1}; v", "column 13: braces hold names"),
        ("input v in {Mary Ann, b}; v", "column 18: expected `,` or `}`, since a name is one word"),
        ("input v in {a, b", "expected `,` or `}`"),
        ("input v in {a, M[1,2]}; v", "column 16: `M[1,2]` cannot name a value"),
        ("input v in {a, output}; v", "`output` is a keyword"),
        ("input v in {c1..c2000}; v", "`c1001` passes the limit of 1000 names"),
        ("input v in {ann, ben}; v == Ann", "and the named values {ann, ben}"),
        ("input v in {no, yes}, w in {yes, no}; v == yes", "column 44: `yes` has different pos"),
        ("input v in {no, yes}, w in {yes, no}; v == w", "column 41: a value of {no, yes} meets"),
        ("input v in {a, b}, w in {c, d}; count(c, v, w)", "a value of {c, d} meets one of {a, b}"),
        ("input v in {a, b}; output f in {c, d} = v", "column 27: a value of {a, b} meets"),
        ("input a, b in {a, b}; count(a, a, b)", "`a` is an input, and a value of {a, b} too"),
        (
            "input v, w in {a, b}; a = v == a; w == a",
            "column 40: `a` is defined above, and a value",
        ),
        (
            "input a, b in 0..1; output w in {a, b} = if(a > b, a, b)",
            "`a` is an input, and a value",
        ),
        ("output w in {a, b} = a*b", "column 22: `a` may be an input or a named value"),
        ("input v in {a, b}; output w in {x, y} = v + v", "the output w is 2 for v=b, but {x, y}"),
        ("input v; output w in {x, y} = v", "names only the values 0 to 1"),
        ("input v; t in {x, y} = v", "column 12: only an input or an output has names"),
        ("input v; output t in {x, y} = [v, v]", "a list has no names"),
        ("input v1..v3; count(v1..v3)", "column 21: `count` takes the value to look for"),
        ("count(a)", "`count` takes the value"),
        ("argmax(a)", "`argmax` takes two values or more"),
        ("abs(a, b)", "`abs` takes one value"),
        ("div(a)", "`div` takes a value and a positive constant"),
        ("1 + div(a, 0)", "column 5: division by zero"),
        ("div(a, -2)", "only by a positive number"),
        ("div(a, b)", "only by a constant"),
    ]);
    for (text, cause) in [
        ("input a in 0..9; div(a, 1 - 3)", "only by a positive number"),
        ("modulus 2; input v in {a, b, c}; v", "does not fit Z/2"),
        ("modulus 2; input v; output w in {a, b, c} = v", "more than the values of Z/2"),
        ("modulus 2; argmax(a, b, c)", "too few values for 3 positions"),
    ] {
        let error = Circuit::parse(text, None).unwrap_err().to_string();
        assert!(error.contains(cause), "{text}: {error}");
    }
}

#[test]
fn a_function_that_the_modulus_changes_gets_a_warning() {
    let warning = |text: &str| {
        Document::read(text.into(), None, None)
            .unwrap()
            .warning_over(Some(ring(6)))
            .unwrap_or_default()
    };
    assert!(warning("abs(a - b)").contains("an argument of this function is -5 for a=0, b=5"));
    assert!(warning("div(a + b, 2)").contains("is 10"));
    assert!(warning("n = 7; div(a, n)").contains("is 7"));
    assert!(warning("argmax(a + b, c)").contains("is 10"));
    assert_eq!(warning("div(a, 2) + abs(b) + argmin(a, b) + count(1, a, b)"), "");
}

#[test]
fn an_election_that_would_name_the_wrong_winner_gets_a_warning() {
    let warnings = |voters: u32, order: &str| {
        let text = format!(
            "input v1..v{voters} in {{Ann, Ben, Cat}}
             a = count(Ann, v1..v3); b = count(Ben, v1..v3); c = count(Cat, v1..v3)
             reveal winner in {{Ann, Ben, Cat}} = argmax({order}); output a, b, c"
        );
        Circuit::read(text.as_bytes(), None).unwrap().warnings.join("\n")
    };
    assert_eq!(warnings(3, "a, b, c"), "");
    assert_eq!(warnings(3, "a, b + c"), "");
    assert!(warnings(3, "b, a, c").contains("count of Ben is picked, the answer is called Ann"));
    assert!(
        warnings(3, "a, count(Cat, v1..v3)").contains("Cat is picked, the answer is called Ben")
    );
    assert!(
        warnings(5, "a, b, c").starts_with("line 1, column 7: no answer depends on `v4`, `v5`")
    );
}

#[test]
fn first_attempts_at_an_election_get_advice() {
    for (text, advice) in [
        ("Input v1..v3 in {Ann, Ben}", "write it as `input`"),
        ("input v1..v3 in {Ann, Ben}\nReveal w = count(Ann, v1..v3)", "write it as `reveal`"),
        ("input v1..v3 in Ann, Ben\nreveal w = count(Ann, v1..v3)", "go in braces"),
        ("input votes in Mary Ann, Tom, Li Wei", "go in braces"),
        ("input v1..v3 in {Ann, Ben}", "as in `reveal answer = v1`"),
        ("input a, b in 0..5; reveal w in {Ann, Ben} = max(a, b)", "use argmax"),
    ] {
        let refusal = Circuit::parse(text, None).unwrap_err().to_string();
        assert!(refusal.contains(advice), "{text}: {refusal}");
    }
}

#[test]
fn no_new_word_is_reserved() {
    assert_values(&[
        ("input count, a; count(a + 1)", &[18]),
        ("input abs, a; max(abs(a), 2)", &[15]),
        ("div*argmax + argmin + div(argmin - 1)", &[40]),
        ("abs(x) = x^2; output f = abs(x) + 1", &[10]),
        ("input a, in, b; output a in {b + 1}", &[120]),
        ("input a, in, b; a in {b}", &[105]),
        ("input a, b; count = count(3, a, b); output f = count + 1", &[2]),
    ]);
    assert_warned(&[("ann + a + n", "read as one name")]);
    let claim = Expression { name: "f", place: String::new(), text: "abs(a)", is_condition: false };
    assert_eq!(Expressions::parse([claim], &|_| true).unwrap().inputs(), ["abs", "a"]);
}

#[test]
fn their_claims_need_only_arithmetic_and_mean_the_same() {
    let inputs = "input a, b in 0..5, c in 0..600; output f = ";
    for formula in ["argmin(a, b, 3, a*b)", "abs(div(a - b, 2))", "div(a, 9)", "div(c, 100)"] {
        let circuit = whole(&format!("{inputs}{formula}"));
        let claim = circuit.claims(1 << 16).unwrap().remove(0);
        assert!(!claim.contains("if(") && !claim.contains("lookup("), "{claim}");
        assert_computes(&format!("{inputs}{claim}"), |x| {
            circuit.values_at(&x.iter().map(|&it| it as u64).collect_vec())[0].into()
        });
    }
}
