//! Ranges, runs, comparisons, functions and public outputs.

use itertools::iproduct;

use super::{assert_refused, assert_values, assert_warned, parse, ring, warnings};
use crate::circuit::{Circuit, Node, Piecewise};
use crate::error::ErrorKind;
use crate::syntax::Document;

#[track_caller]
fn whole(text: &str) -> Circuit {
    Circuit::parse(text, None).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

#[test]
fn a_compared_number_that_the_modulus_changes_is_warned_of() {
    let warned =
        |text: &str, n| !Circuit::read(text.as_bytes(), Some(ring(n))).unwrap().warnings.is_empty();
    for text in ["input a, b in 0..1; a + b >= 2", "2 <= a", "max(a, 2)"] {
        assert!(warned(text, 2) && !warned(text, 3), "{text}");
    }
    for text in [
        "limit = 128; a > limit",
        "limit = 2^7; a == limit",
        "a > 100000000000000000000000",
        "input a, b in 0..9; a - b < 0",
        "input a, b in 0..9; max(a - b, 0)",
        "input a, b in 0..9; a > -1",
        "input a, b in 0..9; a/2 > b",
        "input a, b in 0..60; a + b >= 6",
        "input a, b in 0..60; a + b == 6",
        "input a, b in 0..60; if(a + b, 1, 2)",
        "input a, b in 0..1; lookup(a, 5, 200) > b",
        "min(a*b, 5)",
    ] {
        assert!(warned(text, 101), "{text}");
    }
    for text in [
        "a > b",
        "a*b == 1; a + b != -1; if(a - b, 1, 2)",
        "input a, b in 0..50; a + b >= 6; a - b == 1",
        "max(a, b) - min(a, b) > 3; (a > b)*200 + a/2",
        "input a, b, c in 0..100; a + b + c - max(a, b, c) - min(a, b, c) > 50",
    ] {
        assert!(!warned(text, 101), "{text}");
    }
}

#[test]
fn what_is_never_negative_is_read_at_any_width() {
    let median = "a + b + c - max(a, b, c) - min(a, b, c)";
    for (high, text, value) in [
        ("1000", "d = a - b; max(d, -d)", 50),
        ("2^64-1", "max(a - b, b - a)", 50),
        ("2^20", "d = a*b - c; max(-d, d)", 1350),
        ("100", median, 50),
        ("2^32-1", median, 50),
        ("10^6", "a + b - 2*min(a, b)", 50),
        ("10^6", "(a - b)*(a > b) + (c - b)*(c >= b)", 80),
        ("10^6", "if(a >= b + c, a - b - c, 7)", 0),
        ("10^6", "x = a^2; y = b*c; x + y - 2*min(x, y)", 3900),
        ("1000", "a*a - 2*a*b + b*b", 2500),
        ("2^64-1", "min(a, b) + (max(a, b) - min(a, b))", 70),
        ("10^6", "lookup(min(a, 2) + (b - min(b, c) > 0) + max(a, c) - max(c, a), 4, 5, 6, 7)", 6),
    ] {
        let circuit = whole(&format!("input a, b, c in 0..{high}; {text}"));
        assert_eq!(circuit.values_at(&[70, 20, 50]), [value], "{text}");
        assert!(circuit.bounds()[circuit.output_nodes()[0].index()].low >= 0, "{text}");
    }
    let scores = whole("input v1..v40 in 1..100; sum(v1..v40) - max(v1..v40) - min(v1..v40) - 38");
    assert_eq!(scores.values_at(&(1..=40).collect::<Vec<_>>()), [820 - 41 - 38]);
    for (text, cause) in [
        (&*format!("{median} - 1"), "is -1 for a="),
        ("max(a, b) - a - (c == 777)*(b == 0)", "b=0, c=777"),
        ("a*b*c - a*b", "as far as the ranges of its parts show"),
    ] {
        let refusal = Circuit::parse(&format!("input a, b, c in 0..10^6; {text}"), None);
        assert!(refusal.as_ref().unwrap_err().to_string().contains(cause), "{refusal:?}");
    }
}

#[test]
fn a_lookup_needs_entries_only_where_it_is_used() {
    for header in ["input a, b in 0..5", "input a, b in 0..10^9", "modulus 2^61-1; input a, b"] {
        let read =
            |text: &str| Circuit::parse(&format!("{header}; t = lookup(a, 7, 8, 9); {text}"), None);
        for (text, values) in [
            ("if(a < 3, t, 0)", [8, 0]),
            ("if(a > 2, 1, if(b, t + 1, t))", [9, 1]),
            ("(a <= 2)*t", [8, 0]),
            ("output f = if(a >= 3, if(a < 5, lookup(a - 3, 4, 6), 0), t)", [8, 6]),
        ] {
            let circuit = read(text).unwrap_or_else(|error| panic!("{header}; {text}: {error}"));
            assert_eq!([1, 4].map(|a| circuit.values_at(&[a, 1])[0]), values, "{text}");
            for node in circuit.nodes() {
                if let Node::Piecewise(Piecewise::Lookup(x, _)) = node {
                    assert!(circuit.bounds()[x.index()].size() <= 6);
                }
            }
        }
        for text in
            ["if(a < 4, t, 0)", "if(b < 3, t, 0)", "if(a < 3, t, 0) + t", "if(t, 1, 0)", "t*t"]
        {
            assert!(read(text).unwrap_err().to_string().contains("this lookup"), "{text}");
        }
    }
}

#[test]
fn a_constant_may_pass_the_limit_on_its_way() {
    for text in
        ["2^64 - 1", "-1 + 2**64", "2^65/2^2*2 - 1", "2^32*2^32 - 1", "min(2^100, 2^64 - 1)"]
    {
        let circuit = whole(&format!("input a in 0..1; a*({text})"));
        assert_eq!(circuit.values_at(&[1]), [u64::MAX], "{text}");
    }
    for text in ["min(a, 2^64)", "2^66/2", "2^200 - 2^199 - 2^199"] {
        let refusal = Circuit::parse(&format!("input a in 0..1; {text}"), None).unwrap_err();
        assert!(refusal.to_string().contains("this number is past the limit"), "{text}");
    }
}

#[test]
fn a_comma_that_may_be_in_a_number_is_warned_of() {
    for text in [
        "min(a, 1,000)",
        "max(a,12,500)",
        "sum(a, 1,5)",
        "if(a,1,000)",
        "if(a > 1, 2,500)",
        "lookup(a, 1,250, 2,500)",
        "[a + 1,500, b]",
        "a^1,000",
    ] {
        assert_warned(&[(text, "part of a number")]);
    }
    for text in ["min(a, 1, 500)", "if(a,100,200)", "lookup(a, 0,1,10,0)", "[a^2,100*b,5,3*a]"] {
        assert_eq!(warnings(text), [""; 0], "{text}");
    }
}

#[test]
fn a_definition_after_an_output_and_a_comma_is_warned_of() {
    assert_warned(&[
        ("output lo = min(a, b), hi = max(a, b)\noutput d = hi - lo", "`hi` is defined here"),
        ("reveal lo = a, hi = b; output d = hi", "`hi` is defined here"),
    ]);
    assert_eq!(warnings("output lo = a, hi = b; output hi; t = a; output g = t"), [""; 0]);
}

#[test]
fn an_unknown_function_is_named() {
    assert_refused(&[
        ("2gcd(a, b)", "column 2: `gcd` is not a known function; the functions are min"),
        ("Max (a + 1, b)", "`Max` is not a known function"),
        ("median(a, b, c)", "write a + b + c - max"),
        ("max{a, b}", "takes round brackets"),
        ("pow(a, 1,000)", "one exponent"),
        ("2*(a, b)", "a comma inside brackets"),
    ]);
}

#[test]
fn a_defined_name_with_one_argument_is_no_function() {
    assert_refused(&[("max = a + b; output f = max(a + 1)", "write max*(…)")]);
    assert_eq!(parse("max = a; max = max(max, b); output max", 7).values_at(&[2, 5]), [5]);
}

#[test]
fn each_operation_has_its_value() {
    let text = "input a, b in 0..4, c in 1..3\na == b; a != b; a < b; a <= b; a > b; a >= b;\n\
                min(a, b, c); max(a - b, c - 2, 0); sum(a, 2b, c^2); if(a - b, c, 7);\n\
                lookup(a, 5, 0, 2^3, -1, 6/2) + 1; (a - b)^2; a + 1 > 2b - c";
    let circuit = whole(text);
    assert_eq!((circuit.ring(), warnings(text)), (None, Vec::new()));
    for (a, b, c) in iproduct!(0..=4_i64, 0..=4_i64, 1..=3_i64) {
        let tests = [a == b, a != b, a < b, a <= b, a > b, a >= b].map(i64::from);
        let others = [
            a.min(b).min(c),
            (a - b).max(c - 2).max(0),
            a + 2 * b + c * c,
            if a != b { c } else { 7 },
            [5, 0, 8, -1, 3][a as usize] + 1,
            (a - b).pow(2),
            (a + 1 > 2 * b - c).into(),
        ];
        let expected: Vec<u64> = tests.iter().chain(&others).map(|&value| value as u64).collect();
        assert_eq!(circuit.values_at(&[a, b, c].map(|value| value as u64)), expected);
    }
}

#[test]
fn with_a_modulus_the_operations_see_residues() {
    assert_values(&[
        ("a - b > a", &[1]),
        ("max(-a, b)", &[-3]),
        ("a^2 ≥ b; a \\leq b; a ≠ 3", &[1, 1, 0]),
        ("2max(a, b)^2 - sum(a)(b)", &[35]),
        ("(a < b) == (b < c)", &[1]),
        ("t = a\n  > b\nif(t, a,\n max (a, min(b, c)))", &[5]),
        ("sum(v1..v3, 1, v2..v2)", &[21]),
        ("if(v1..v3)", &[5]),
    ]);
}

#[test]
fn runs_and_ranges() {
    for (text, names) in [
        ("v9..v11", "v9 v10 v11"),
        ("v09..v10, w", "v09 v10 w"),
        ("a, x[0]..x[1]", "a x[0] x[1]"),
        ("x_{1} .. x₂", "x_1 x_2"),
        ("m1_5..m2_5", "m1_5 m2_5"),
        ("w(1)..w(2)", "w(1) w(2)"),
    ] {
        assert_eq!(whole(&format!("input {text} in 0..1; 1")).inputs().join(" "), names);
    }
    let circuit =
        parse("input a b in 1..2^3-1, c, d in 0..16, e\noutput x1..x2\nx1 = a; x2 = e", 20);
    assert_eq!([0, 1, 2, 3, 4].map(|at| circuit.range(at)), [1..=7, 1..=7, 0..=16, 0..=16, 0..=19]);
    assert_eq!(circuit.outputs(), ["x1", "x2"]);
    assert_refused(&[
        ("input v5..v1", "counts upward"),
        ("input v1..w5", "differ only in one number"),
        ("input a..e", "differ only in one number"),
        ("input v01..v5", "differ only in one number"),
        ("input v1..25", "last name of the run"),
        ("input v1..v3, v2", "`v2` is declared twice"),
        ("input v1..v3; sum(v1..v4)", "column 19: `v4` is neither"),
        ("v1..v3", "as a whole argument"),
        ("sum(2*v1..v3)", "as a whole argument"),
        ("sum(v1..v3 + 1)", "a run is a whole argument"),
        ("sum(v1, ..., v3)", "sum(x1..x9)"),
        ("input a in 5..1", "the lower first"),
        ("input a in 3..3", "two values"),
        ("input a, b in -1..1", "no negative number"),
        ("input a, b in [0, 1]", "is written as in"),
        ("input a in 0...3", "is written as in"),
        ("input a in 0-3", "is written as in"),
        ("if(a = b, 1, 0)", "to compare, write =="),
        ("f = a = b", "to compare, write =="),
        ("a => 2", "to compare, write =="),
        ("a + 1 =< 2", "to compare, write =="),
        ("(a > 0) and (b > 0)", "write a*b"),
        ("Abs(a - b)", "write abs(x)"),
        ("input a in 5", "is written as in"),
        ("input a in 0..n", "expected a number"),
        ("input a in 0..1009; a", "column 7: the range 0..1009 of a does not fit Z/1009"),
        ("a < b <= c", "column 7: comparisons do not chain"),
        ("a^(1 < 2)", "takes no comparison"),
        ("a^max(1, 2)", "exponent must be"),
        ("if(a, b)", "a condition and two values"),
        ("lookup(a)", "a position and its entries"),
        ("max()", "expected a number"),
        ("max(a, b", "never closed"),
        ("x,y\n7\nx > y", "no comparisons"),
        ("f := a + 1\n> b", "found `>`"),
        ("<x + 1, y>", "found `<`"),
    ]);
    assert_warned(&[("a <- b", "to define a name"), ("reveal -a + 5", "read as a name")]);
}

#[test]
fn a_misfit_is_refused_at_its_place() {
    for (text, cause) in [
        ("input a, b in 0..3\nt = a - b\noutput f = t", "line 3, column 8: the output f is -3"),
        ("input a in 0..3\nreveal r = a; output g = a - 1", "column 22: the output g is -1"),
        ("input a in 0..3\n1 + lookup(a, 5, 6)", "line 2, column 5: this lookup"),
        ("input a in 0..1\nlookup(a, 5,  a + 1)", "line 2, column 15: an entry"),
        ("input a in 0..3\ninput b\na + b", "line 2, column 7: with no modulus every input"),
        ("input a in 0..3\na + a^99", "line 2, column 6: this value can reach 2^64"),
        ("input a in 0..3\na/2", "line 2, column 2: with no modulus"),
        ("input a in 0..3\na + 99999999999999999999", "line 2, column 5: this number"),
        ("a > b", "`input a in 0..9`"),
    ] {
        let message = Circuit::parse(text, None).unwrap_err().to_string();
        assert!(message.contains(cause), "{text}: {message}");
    }
    assert_eq!(whole("input a in 0..1; (0 - a)^2^100").values_at(&[1]), [1]);
}

#[test]
fn long_runs_and_wide_ranges_are_past_the_limits() {
    let many = format!("v1{}", " + sum(v1..v100000)".repeat(11));
    for text in
        ["input v0..v100000", "sum(v1..v99999999999999999999999)", "input a in 0..2^64", &many]
    {
        assert_eq!(Circuit::parse(text, Some(ring(2))).unwrap_err().kind(), ErrorKind::Limit);
    }
}

#[test]
fn public_outputs_come_after_the_committed_ones() {
    let text = "input alice, bob in 0..1\nt = alice*bob\nreveal t, bob; output c = t\n\
                reveal alice + bob\nreveal (alice > bob)\noutput alice";
    let circuit = whole(text);
    assert_eq!(circuit.outputs(), ["c", "alice", "t", "bob", "f1", "f2"]);
    assert_eq!(circuit.revealed(), [false, false, true, true, true, true]);
    assert_eq!(circuit.values_at(&[1, 0]), [0, 1, 0, 0, 1, 1]);
}

#[test]
fn no_new_word_is_reserved() {
    assert_values(&[
        ("max(a) + max", &[18]),
        ("sum(a + b)^2; sum", &[432, 3]),
        ("input if, a; if(a)", &[15]),
        ("min = a; min (b)", &[15]),
        ("max(a, b) = a + b; max(a, b)*2", &[16]),
        ("max(1) = a; max(1)*2", &[6]),
        ("input a in\nin*a", &[15]),
        ("input a in b; in", &[5]),
        ("reveal a; reveal", &[15, 3]),
        ("reveal a = 0; reveal", &[15, 3]),
        ("reveal(a) = a + 1", &[4]),
        ("reveal = a; reveal (b)", &[15]),
        ("a + 1..", &[4]),
        // Where the old reading fails, the words and the names stand side by side.
        ("sum = sum(a + b)", &[8]),
        ("max = max(a, b); max(max, c) + max", &[12]),
        ("reveal reveal = a", &[3]),
    ]);
    assert_eq!(parse("reveal a; reveal", 7).revealed(), [false, false]);
}

#[test]
fn ranges_can_come_from_outside_and_spellings_are_kept() {
    let document = Document::read("input x_{1} in 0..1, y; x₁ + y".into(), None, None).unwrap();
    let circuit = document.circuit_given(None, &|_| Some(2..=9)).unwrap();
    assert_eq!([circuit.range(0), circuit.range(1)], [0..=1, 2..=9]);
    assert_eq!(circuit.written(&circuit.inputs()[0]), ["x_{1}", "x₁"]);
    assert_eq!(circuit.written(&circuit.inputs()[1]), ["y"]);
}
