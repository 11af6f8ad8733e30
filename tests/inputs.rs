//! How the binary takes circuits in and hands files out.

use std::fs;
use std::io::Read;
use std::process::Stdio;

use assert_cmd::Command;

const BINARY: &str = env!("CARGO_BIN_EXE_polycard");

/// The exit status, standard output and standard error.
fn polycard(arguments: &[&str], stdin: impl Into<Vec<u8>>) -> (i32, String, String) {
    let mut command = Command::new(BINARY);
    let output = command
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .args(arguments)
        .write_stdin(stdin)
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[track_caller]
fn first_line(arguments: &[&str], stdin: impl Into<Vec<u8>>) -> String {
    let (status, stdout, stderr) = polycard(arguments, stdin);
    assert_eq!((status, stderr.as_str()), (0, ""), "{arguments:?}");
    stdout.lines().next().unwrap().to_owned()
}

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{}", text.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect()
}

#[test]
fn an_expression_may_begin_with_a_sign_and_a_modulus_may_be_a_formula() {
    assert_eq!(first_line(&["run", "-e", "-x^2", "-n", "2^5-1", "--set", "x=-3"], ""), "f = 22");
}

#[test]
fn every_kind_of_file_may_be_in_utf16() {
    assert_eq!(first_line(&["run", "-", "--set", "α=2"], utf16("modulus 7\nα² − 1\n")), "f = 3");
    let cards = polycard(&["compile", "circuits/add.poly"], "").1;
    assert_eq!(first_line(&["run", "-", "--set", "a=4,b=5"], utf16(&cards)), "sum = 3");
    let rows = polycard(&["run", "circuits/add.poly", "--inputs", "-"], utf16("b\ta\n5\t4\n")).1;
    assert_eq!(rows, "a,b,sum\n4,5,3\n");
}

#[test]
fn odd_names_and_words_survive_a_cards_file() {
    let half_adder = "2 4\n2 1 1\n1 2\n\n2 1 0 1 2 XOR\n2 1 0 1 3 AND\n";
    for (circuit, set, answer) in [
        ("modulus 5; M[1, 2]*x_{1} + w(3)", "M[1,2]=2,x_1=4,w(3)=1", "f = 4"),
        (half_adder, "in0=1,in1=0x1", "out0 = 0x2"),
    ] {
        for text in [circuit, &polycard(&["compile", "-"], circuit).1] {
            assert_eq!(first_line(&["run", "-", "--set", set], text), answer);
        }
    }
}

#[test]
fn errors_name_the_file_and_warnings_do_not_stop_the_run() {
    let (status, stdout, stderr) = polycard(&["run", "-", "-n", "6", "--all"], "a\nb +* 1");
    assert_eq!((status, stdout.as_str()), (2, ""));
    assert!(stderr.starts_with("error: standard input, line 2, column 4: "), "{stderr}");

    let (status, stdout, stderr) = polycard(&["run", "-e", "ab + a + b", "-n", "2", "--all"], "");
    assert_eq!((status, stdout.lines().next()), (0, Some("ab,a,b,f")));
    assert!(stderr.starts_with("warning: line 1, column 1: `ab`"), "{stderr}");

    assert!(polycard(&["run", "a*b", "-n", "6"], "").2.contains("put -e before it"));
}

#[test]
fn the_command_in_each_example_runs() {
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/circuits")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|end| end == "poly") {
            let text = fs::read_to_string(&path).unwrap();
            let command = text.lines().find_map(|line| line.strip_prefix("#   polycard ")).unwrap();
            assert!(command.contains(path.file_name().unwrap().to_str().unwrap()));
            let (status, stdout, stderr) = polycard(&command.split(' ').collect::<Vec<_>>(), "");
            assert!(status == 0 && !stderr.contains("warning"), "{command}: {stderr}");
            // An answer, or instructions under the file's own first words.
            let first = stdout.lines().next().unwrap();
            assert!(first.contains(" = ") || text.starts_with(&format!("# {first}")), "{command}");
        }
    }
}

#[test]
fn a_generated_circuit_runs() {
    let circuit = polycard(&["generate", "determinant", "2", "-n", "10"], "").1;
    assert_eq!(
        first_line(&["run", "-", "--set", "a1_1=1,a1_2=2,a2_1=3,a2_2=4"], circuit),
        "det = 8"
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut command = std::process::Command::new(BINARY);
    command
        .args(["generate", "random", "1000000000"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[cfg(unix)]
#[test]
fn writing_to_dev_stdout_keeps_what_is_already_there() {
    let log = tempfile::NamedTempFile::new().unwrap();
    fs::write(&log, "earlier\n").unwrap();
    let appending = fs::File::options().append(true).open(&log).unwrap();
    let mut command = std::process::Command::new(BINARY);
    assert!(
        command
            .args(["generate", "hash", "2", "-o", "/dev/stdout"])
            .stdout(appending)
            .status()
            .unwrap()
            .success()
    );
    assert!(fs::read_to_string(&log).unwrap().starts_with("earlier\n# 2 rounds"));
}

#[test]
fn a_binary_netlist_is_read_from_a_stream_and_a_doubtful_row_is_warned_of() {
    let and = b"aig 65 64 0 1 1\n130\n\x7e\x02i0 a\ni1 b\no0 both\nc\n\xff\0";
    let rest: String = (2..64).map(|at| format!(",i{at}=0")).collect();
    let set = format!("a=1,b=1{rest}");
    for format in [&[][..], &["--input-format", "aiger"]] {
        assert_eq!(first_line(&[&["run", "-", "--set", &set], format].concat(), and), "both = 1");
    }
    let (_, rows, stderr) = polycard(&["run", "circuits/add.poly", "--inputs", "-"], "a,b,c\n1,2");
    assert_eq!(rows, "a,b,sum\n1,2,3\n");
    assert!(stderr.starts_with("warning: standard input, row 2: it has 2 cells"), "{stderr}");
}

#[test]
fn the_json_says_which_wires_make_up_each_group() {
    let json =
        first_line(&["run", "-", "--set", "in0=1", "--json"], "1 3\n1 2\n1 1\n2 1 0 1 2 XOR");
    let groups =
        r#""groups":{"inputs":{"in0":["in0[0]","in0[1]"]},"outputs":{"out0":["out0[0]"]}}"#;
    assert!(json.contains(groups) && json.contains(r#""values":{"out0":"1"}"#), "{json}");
    assert!(!first_line(&["compile", "-e", "a*b", "-n", "2", "--json"], "").contains("groups"));
}

#[test]
fn all_rows_of_a_bristol_circuit_count_upward() {
    let (_, rows, _) = polycard(&["run", "-", "--all"], "1 3\n1 2\n1 1\n2 1 0 1 2 XOR\n");
    assert_eq!(rows, "in0,out0\n0,0\n1,1\n2,1\n3,0\n");
}

#[test]
fn an_option_takes_effect_or_is_refused_or_is_said_to_be_idle() {
    let files = "compare circuits/five-card-trick.cards circuits/mizuki-sone-and.cards";
    for (command, status, cause) in [
        (&*format!("{files} --max-cards 5"), 2, "no option for compiling"),
        (&format!("{files} -n 3..5"), 2, "is over Z/2, not Z/3"),
        (&format!("{files} --json --plot -"), 2, "both write to standard output"),
        (&format!("{files} -n 2..5 --front"), 0, "--front has no effect"),
        ("compile circuits/add.poly --json --format html", 0, "--format has no effect"),
        ("run circuits/add.poly --set a=1,b=2 --threads 2", 0, "--threads has no effect"),
        ("generate symmetric 2 --seed 2", 0, "--seed has no effect"),
    ] {
        let ran = polycard(&command.split(' ').collect::<Vec<_>>(), "");
        assert!(ran.0 == status && ran.2.contains(cause), "{command}: {ran:?}");
    }
    let numbered = "polycard 2\ndeck 12\ninput a 0 1 : 12=0 21=1\noutput f 0 1 : 12=0 21=1";
    let row = |deck| first_line(&["compare", "-", "--json", "--deck", deck], numbered);
    assert!(row("ordinary").contains("skipped") && !row("two-suits").contains("skipped"));
}

#[test]
fn a_tick_box_gives_a_bit_and_nothing_else() {
    let ran = |circuit| polycard(&["run", "-e", circuit, "--inputs", "-"], "a,b\nTRUE,false\n");
    assert_eq!(ran("input a, b in 0..1; a + 2*b").1, "a,b,f\n1,0,1\n");
    assert_eq!(ran("modulus 2; a + b").1, "a,b,f\n1,0,1\n");
    assert!(ran("input a, b in 0..2; a + b").2.contains("only where the input is 0 or 1"));
}
