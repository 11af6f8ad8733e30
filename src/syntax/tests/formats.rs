use itertools::iproduct;

use super::{assert_refused, parse, ring, warnings};
use crate::circuit::Circuit;
use crate::syntax::{Document, Format};

#[test]
fn msolve() {
    let text = "y, f1,unused\r\n101\r\n-1+f1^2\r\n+y,\r\n6/2*y*f1";
    let circuit = Circuit::parse(text, None).unwrap();
    assert_eq!(circuit.modulus(), ring(101));
    assert_eq!(circuit.inputs(), ["y", "f1", "unused"]);
    assert_eq!(circuit.outputs(), ["g1", "g2"]);
    assert_eq!(circuit.values_at(&[2, 20, 0]), [98, 19]);
    assert_eq!(parse(text, 7).modulus(), ring(7));
    for text in ["x(1),x(2)\n7\nx(1)*x(2)", "x,\ny\n7\nx*y"] {
        assert_eq!(Circuit::parse(text, None).unwrap().values_at(&[3, 4]), [5]);
    }
    assert!(Circuit::parse("x\n0\nx^2", None).unwrap_err().to_string().contains("no modulus"));
    assert_refused(&[
        ("x,y\n0\nx+y\nx*y", "expected a comma, but found `x` (recognised as msolve"),
        ("x,y\n0\nx+z", "`z`"),
        ("x,y\n7\n", "end of the text"),
    ]);
}

#[test]
fn phcpack() {
    let text =
        " 2 3\n 2.0*x**2\n - 1.50000000000000E+01*y; x*y*z + 1E2;\n\nTITLE : it's {prose}; ?";
    assert_eq!(parse(text, 1009).values_at(&[3, 1, 2]), [3, 106]);
    assert!(warnings(text).is_empty());
    assert!(warnings("1\nx;\nx + y;")[0].contains("announces only 1"));
    assert_refused(&[
        ("3\nx;\ny;", "announces 3"),
        ("1\nx + 2*i;", "imaginary"),
        ("1\n0.25*x;", "whole number"),
    ]);
}

#[test]
fn a_format_can_be_forced() {
    let outputs = |format| {
        let document = Document::read("1\nx;".into(), None, format)?;
        document.circuit(Some(ring(7))).map(|circuit| circuit.outputs().len())
    };
    assert_eq!([outputs(None), outputs(Some(Format::Poly))], [Ok(1), Ok(2)]);
    assert!(outputs(Some(Format::Bristol)).is_err());
}

#[test]
fn form() {
    let results = "\n      Z1_=x^2;\n      Z1_= - Z1_ + 4/\n      2*y;\n\n   F =\n      Z1_*x\n       + 1\\\n      00;\n";
    let log = format!(
        "FORM 4.3 (Jan  4 2023) 64-bits   Run: Mon\n    S x,y;\n    Local\n      G = x;\n    .end\n\n\
         Time =       0.00 sec    Generated terms =          2\n   F         Terms in output =          2\n\
         Bytes used      =         92\n{results}\n  0.00 sec out of 0.00 sec\n"
    );
    for text in [results, &log, "w(1)=x^2;\nw(1)= - w(1) + 2*y;\nF=w(1)*x + 100;"] {
        let circuit = parse(text, 1009);
        assert_eq!(
            (circuit.outputs(), circuit.values_at(&[3, 5])),
            (&["F".to_owned()][..], vec![103])
        );
    }
    assert_refused(&[("      F=1234\n     & 5678*x", "unexpected `&`")]);
}

#[test]
fn sympy_and_flint() {
    for (text, expected) in [
        (
            "([(x0, x + y), (x1, x0**2)], [x1 + x0, Matrix([\n[x0*x],\n[  -y]])])",
            &[72, 24, 1004][..],
        ),
        ("([], [x*y])", &[15]),
        ("([(x + 1)*2 + y]*2)", &[26]),
        ("Matrix([[x, y], [1, x**2/3]])", &[3, 5, 1, 3]),
        ("Poly(x**2 + 3*y, x, domain='ZZ[y]')", &[24]),
        ("3*x^2 + (-2/3)*x + (-1)", &[24]),
    ] {
        assert_eq!(parse(text, 1009).values_at(&[3, 5]), expected, "{text}");
    }
    for text in ["Poly(x + 1, x, modulus=7)", "Poly(x + y, x, domain='GF(7)[y]')"] {
        assert_eq!(Circuit::parse(text, None).unwrap().modulus(), ring(7));
    }
    assert_refused(&[("[(x0, x + y)]", "comma"), ("Poly(x + I, x, domain='ZZ_I')", "complex")]);
}

#[test]
fn bristol_fashion_has_every_gate() {
    let text = "6 11\n2 2 2 \n2 1 4\n\n4 2 0 1 2 3 4 5 MAND\n2 1 4 5 6 XOR\n1 1 0 7 INV\n\
                1 1 1 8 EQ\n1 1 3 9 EQW\n2 1 0 1 10 AND\n";
    let circuit = Circuit::parse(text, None).unwrap();
    assert_eq!(circuit.inputs(), ["in0[0]", "in0[1]", "in1[0]", "in1[1]"]);
    assert_eq!(circuit.output_words[1].bits, 1..5);
    for (a, b, c, d) in iproduct!(0..2, 0..2, 0..2, 0..2) {
        assert_eq!(circuit.values_at(&[a, b, c, d]), [(a & c) ^ (b & d), 1 - a, 1, d, a & b]);
    }
}

#[test]
fn the_older_bristol_header_is_read() {
    let circuit = Circuit::parse("1 3\n1 1   1\n\n2 1 0 1 2 AND\n", None).unwrap();
    assert_eq!(circuit.inputs(), ["in0[0]", "in1[0]"]);
    assert_eq!([circuit.values_at(&[1, 1]), circuit.values_at(&[1, 0])], [[1], [0]]);
}

#[test]
fn faulty_bristol_files_are_refused() {
    assert_refused(&[
        ("1 3\n1 2\n1 1\n2 1 0 1 2 AND", "its modulus is 2"),
        ("2 3\n1 2\n1 1\n2 1 0 1 2 AND", "announces 2 gates"),
        ("1 3\n1 2\n1 1\n2 1 0 1 2 NAND", "line 4, column 11: `NAND` is not a gate"),
        ("1 3\n1 2\n1 1\n2 1 0 2 2 AND", "before a gate sets it"),
        ("1 3\n1 2\n1 1\n2 1 0 1 3 AND", "no wire 3"),
        ("1 4\n1 2\n1 1\n2 1 0 1 2 AND", "no gate sets wire 3"),
        ("1 3\n1 2\n1 1\n1 1 0 2 AND", "takes 2"),
        ("1 3\n1 9\n1 1\n", "more bits"),
        ("1 99999999999\n1 2\n1 1\n", "limit"),
    ]);
}
