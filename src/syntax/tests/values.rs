use std::io::{self, Read};

use super::{parse, ring};
use crate::error::{ErrorKind, Result};
use crate::syntax::assign::{CsvReader, CsvWriter, Fields, Radix};

fn fields(names: &[&str]) -> Fields {
    Fields::of_names(names.iter().copied(), ring(7))
}

fn rows(file: impl Read, fields: &Fields) -> Result<Vec<Vec<u64>>> {
    let mut reader = CsvReader::new(file, "in.csv", fields, |_| {})?;
    let mut rows = Vec::new();
    while let Some(row) = reader.next_row()? {
        rows.push(row.to_vec());
    }
    Ok(rows)
}

#[test]
fn set_reduces_values_and_finds_names_in_any_spelling() {
    let fields = fields(&["a", "M[1,2]", "x_1", "α", "p=q"]);
    let set = fields
        .assign(&["M[1, 2] = -1, a=10.0,", "x₁=0x10,alpha=700000000000000000000000000004,p=q=+5"]);
    assert_eq!(set.unwrap().values, [3, 6, 2, 4, 5]);
}

#[test]
fn set_names_what_is_wrong() {
    for (list, cause) in [
        ("a=1,c=2", "`c` is not an input; the inputs are `a`, `b`"),
        ("a=1", "no value for `b`; the inputs are `a`, `b`"),
        ("a=1,a=2,b=3", "twice"),
        ("a=1.5,b=2", "`a`: `1.5` is not a whole number"),
        ("a=,b=2", "empty"),
        ("a=1,b=2,000", "no `=`"),
    ] {
        let message = fields(&["a", "b"]).assign(&[list]).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn words_go_in_and_out_as_whole_numbers() {
    let circuit = parse("0 73\n2 70 3\n1 73\n", 2);
    let outputs = Fields::outputs_of(&circuit);
    for inputs in [Fields::inputs_of(&circuit), Fields::of_names(circuit.inputs(), ring(2))] {
        for list in [
            "in0=0x200000000000000006,in1=-3",
            "in0=0x200000000000000006,in1[0]=1,in1[1]=0,in1[2]=1",
        ] {
            let set = inputs.assign(&[list]).unwrap();
            assert_eq!(set.values[..4], [0, 1, 1, 0]);
            let shown = |radix| outputs.show(&set.values, radix).collect::<Vec<_>>();
            assert_eq!(shown(set.radix), [("out0", "0x1600000000000000006".to_owned())]);
            assert_eq!(shown(Radix::Decimal), [("out0", ((11_u128 << 69) + 6).to_string())]);
        }
        assert_eq!(rows(&b"in1,in0\n6,0\n"[..], &inputs).unwrap()[0][70..], [0, 1, 1]);
        assert!(inputs.assign(&["in0=1,in1=1,in1[0]=1"]).is_err());
    }
}

#[test]
fn csv_as_spreadsheets_save_it() {
    for file in [
        "a,b\n1,2\n3,4\n",
        "\u{feff}b;note;a\r\n2;\"x;\r\ny\";1\r\n;;\r\n\r\n4,0;;3.0",
        "sep=\t\nTrial a, second try\n\na\tb\t\r1\t2\t\r-4\t11\t\r",
        " \"a\" , \"b\"\n\u{a0}1 , \"2\"\n3.000e+00,4,\n",
        "A,B,b\n１,0,2\n3,0,4\n",
        "\"Name\n(last, first)\",a,b,age\nBob,1,2,40\nAnn,3,4,50\n",
        "a;\"note \"\"x\"\"\r\nb,a\r\nmore\";b\n1;x;2\n3;y;4\n",
        "\"A title that lists\na,b\n5,6\"\n5\" disks\na,b\n1,2\n3,4",
        "Here it is:\n```csv\na,b\n1,2\n3,4\n```\n",
        "| a | b |\n|---|--:|\n| 1 | 2 |\n| 3 | 4 |\n",
        "# a,b\n'1,=\"2\"\n+3,0x4\n",
    ] {
        assert_eq!(
            rows(file.as_bytes(), &fields(&["a", "b"])),
            Ok(vec![vec![1, 2], vec![3, 4]]),
            "{file:?}"
        );
    }
}

#[test]
fn a_bad_csv_names_the_row_and_the_column() {
    for (file, cause) in [
        ("title\n\na,b\n1,2\n\n\n3,x", "in.csv, row 7, column 2 (`b`): `x` is not a number"),
        ("a,b,c\n,2,\"two\nlines\"\n", "row 2, column 1 (`a`): the value is empty"),
        ("a,b\n1\n", "row 2, column 2 (`b`): the value is empty"),
        ("a,b,note\n1,5,6,\n", "row 2: it has 4 cells"),
        ("\"x\ny\",a,b\n1,2,z\n", "row 3, column 3"),
        ("a,b,\"open\n1,2,3\n", "row 1: a quote is never closed"),
        ("n, \"last, first\", a, b\n1,x,2,3\n", "column 2: ` \"last` is split"),
        ("a,b\n1,5,2\n", "row 2: it has 3 cells"),
        ("a,b\n\"1,000\",2\n", "thousands"),
        ("a;b\n1.000;2\n", "thousands"),
        ("a,b\n1.23457E+18,2\n", "rounded"),
        ("a,b\n1E+15,2\n", "rounded"),
        ("a,b,c\n1,2,\"open\n3,4,x\n", "row 2: a quote is never closed"),
        ("n,a,b\n1,1,2\nTotal,1,2\n", "row 3: this looks like a row of totals"),
        ("a,c\n1,2\n", "no column for `b`; row 1 has `a`, `c`, and the inputs are `a`, `b`"),
        ("a,b,a\n1,2,3\n", "column 3: `a` already has a column"),
        ("\n", "empty"),
    ] {
        let message = rows(file.as_bytes(), &fields(&["a", "b"])).unwrap_err().to_string();
        assert!(message.contains(cause), "{file:?}: {message}");
    }
}

#[test]
fn a_doubtful_row_is_played_with_a_warning() {
    let warnings = |file: &str| {
        let (fields, mut warnings) = (fields(&["a", "b"]), Vec::new());
        let warn = |warning: &str| warnings.push(warning.to_owned());
        let mut reader = CsvReader::new(file.as_bytes(), "in.csv", &fields, warn).unwrap();
        while reader.next_row().unwrap().is_some() {}
        drop(reader);
        warnings
    };
    for (file, warning) in [
        ("id,a,b,c\n1,2,3,4\n2,3,4\n", "row 3: it has 3 cells, but the header has 4"),
        ("a,b\n1,2,\n", "row 2: it has 3 cells"),
        ("n,a,b\nx,1,2\ny,3,4\nSum,4,6\n", "row 4: the row `Sum`"),
        ("a,b,n\n1,2,x\n1,2,Mean score\n", "`Mean score`"),
        ("n,a,b\nx,1,2\ny,3,4\n,4,6\n", "row 4: this row is played, but is the sum"),
        ("a\tb\n1.000\t2\n", "may group thousands"),
        ("a,b,\n1,5,6\n", "row 2: it has a cell after the last heading"),
        ("a,b,c\n1,2,\"5 disks\n3,4,x\n5,6,7\" disks\n", "row 2: a quoted cell holds"),
        ("5,6\na,b\n1,2\n", "row 1: this stands above"),
        ("```\na,b\n1,2\n```\n3,4\n", "row 5: this stands after"),
    ] {
        assert!(matches!(&warnings(file)[..], [only] if only.contains(warning)), "{file:?}");
    }
    for file in ["a,b\n1.000,2\n3,4\n4,6\n", "n,a,b\nSumi,0,1\nMax,1,0\nAnn,1,1\n"] {
        assert_eq!(warnings(file), [""; 0]);
    }
    assert_eq!(warnings(&format!("a,b,c\n{}", "1,2\n".repeat(99))).len(), 11);
}

#[test]
fn case_decides_between_inputs_that_differ_only_in_it() {
    let fields = fields(&["ab", "AB"]);
    assert_eq!(rows(&b"AB,ab\n1,2"[..], &fields).unwrap(), [[2, 1]]);
    assert!(rows(&b"Ab,ab\n1,2"[..], &fields).is_err());
}

#[test]
fn csv_is_streamed_and_an_endless_row_is_refused() {
    let endless = b"a\n5\n".chain(io::repeat(b'1'));
    let fields = fields(&["a"]);
    let mut reader = CsvReader::new(endless, "in.csv", &fields, |_| {}).unwrap();
    assert_eq!(reader.next_row(), Ok(Some(&[5][..])));
    assert_eq!(reader.next_row().unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn written_names_stay_text_and_can_be_read_back() {
    let (inputs, outputs) = (fields(&["=1+1", "M[1,2]"]), fields(&["@f"]));
    let mut file = Vec::new();
    let mut writer = CsvWriter::new(&mut file, &inputs, &outputs).unwrap();
    writer.row(&[1, 2], &[30]).unwrap();
    writer.finish().unwrap();
    assert_eq!(String::from_utf8_lossy(&file), "'=1+1,\"M[1,2]\",'@f\n1,2,30\n");
    assert_eq!(rows(&file[..], &inputs).unwrap(), [[1, 2]]);
}

#[test]
fn a_value_outside_its_range_is_refused_by_name() {
    let fields = Fields::inputs_of(&parse("input a in 1..5, b in 0..6, c; a", 7));
    assert_eq!(fields.assign(&["a=5.0,b=-0,c=9"]).unwrap().values, [5, 0, 2]);
    for list in ["a=0", "a=8", "a=-6", "a=18446744073709551617", "b=7"] {
        let message = fields.assign(&[list]).unwrap_err().to_string();
        let (name, value) = list.split_once('=').unwrap();
        assert!(message.contains(&format!("`{name}`: `{value}` is outside")), "{message}");
    }
    let mut reader = CsvReader::new(&b"a,b,c\n6,0,0"[..], "in.csv", &fields, |_| {}).unwrap();
    assert_eq!(
        reader.next_row().unwrap_err().to_string(),
        "in.csv, row 2, column 1 (`a`): `6` is outside this input's range, 1..5"
    );
}

#[test]
fn named_values_are_read_in_any_case_and_written_by_name() {
    let circuit = parse("input v in {Total, Zoë}, w in {no, yes}; output f in {lo, hi} = v*w", 7);
    let (inputs, outputs) = (Fields::inputs_of(&circuit), Fields::outputs_of(&circuit));
    let file = "v,w\ntotal, YES\n\"ZOE\u{308}\",FALSE\n1,1\n";
    assert_eq!(rows(file.as_bytes(), &inputs).unwrap(), [[0, 1], [1, 0], [1, 1]]);
    for (cell, cause) in [
        ("Zoe", "row 2, column 1 (`v`): `Zoe` is not one of {Total, Zoë}"),
        ("2", "or of their positions 0..1"),
        ("TRUE", "`TRUE` is not one of"),
        ("", "is empty; write one of {Total, Zoë}"),
    ] {
        let error = rows(format!("v,w\n{cell},no\n").as_bytes(), &inputs).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    let mut written = Vec::new();
    CsvWriter::new(&mut written, &inputs, &outputs).unwrap().row(&[1, 0], &[0]).unwrap();
    assert_eq!(written, "v,w,f\nZoë,no,lo\n".as_bytes());
}
