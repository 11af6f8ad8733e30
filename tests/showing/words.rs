//! Named values, playing times and the first screen, as a teacher meets them.

use std::fs;

use itertools::Itertools;
use polycard::{Circuit, Format, Options, Protocol, compile};
use serde_json::Value;

use super::{polycard, printed, stdout};

const ELECTION: &str = "circuits/election.poly";
const DUEL: &str = "# Who is taller?\ninput a, b in {short, tall}\n\
                    reveal taller in {Ann, Zoë} = argmax(a, b)\noutput same in {no, yes} = a == b\n";

fn of_text(arguments: &str, text: &str) -> String {
    stdout(polycard(arguments).write_stdin(text))
}

fn flowing(text: &str) -> String {
    text.split_whitespace().filter(|&word| word != "|").join(" ")
}

#[test]
fn names_go_in_and_come_out_of_a_circuit_and_of_its_file() {
    let file = of_text("compile -", DUEL);
    assert!(
        file.contains("\n# named input a b: 0=short 1=tall\n") && file.contains("\npolycard 2\n")
    );
    assert_eq!(of_text("compile -", &file), file);
    for text in [DUEL, &file, &of_text("compile - --routines", DUEL)] {
        assert!(of_text("run - --set a=SHORT,b=1", text).starts_with("same = no\ntaller = Zoë\n"));
        assert!(of_text("run - --all", text).starts_with("a,b,same,taller\nshort,short,yes,Ann\n"));
        let json: Value = of_text("run - --set a=short,b=tall --json", text).parse().unwrap();
        assert_eq!(json["values"]["taller"], "1");
        let trace = flowing(&of_text("run - --set a=short,b=tall --trace", text));
        assert!(trace.contains("means that the taller is Zoë."), "{trace}");
        assert!(trace.contains("show that the answer for same is no."), "{trace}");
    }
    let wrong = file.replace("claim same = ", "claim same = 0*(").replace("== b\n", "== b)\n");
    let fault = polycard("verify -").write_stdin(wrong).assert().code(1).get_output().clone();
    let fault = String::from_utf8([fault.stdout, fault.stderr].concat()).unwrap();
    assert!(fault.contains("for a=short,b=short, same can be yes; expected no"), "{fault}");
}

#[test]
fn the_library_writes_what_the_command_does() {
    let (text, file) =
        (fs::read_to_string(ELECTION).unwrap(), printed(&format!("compile {ELECTION}")));
    let compiled = compile(&Circuit::parse(&text, None).unwrap(), &Options::default()).unwrap();
    let protocol = Protocol::parse(&file).unwrap();
    assert_eq!([compiled.protocol().title(), protocol.title()], ["Who wins the election?"; 2]);
    assert_eq!(protocol.output_value_names("winner"), ["Ann", "Ben", "Cat"]);
    assert_eq!(protocol.playing_time(), compiled.protocol().playing_time());
    for (format, name) in [(Format::Steps, "steps"), (Format::Html, "html"), (Format::Tikz, "tikz")]
    {
        let (mut of_circuit, mut of_file) = (Vec::new(), Vec::new());
        compiled.render(format, &mut of_circuit).unwrap();
        protocol.render(format, &mut of_file).unwrap();
        let arguments = format!("compile - --format {name}");
        assert!(of_circuit == of_text(&arguments, &text).as_bytes(), "{name}");
        assert!(of_file == of_text(&arguments, &file).as_bytes(), "{name}");
    }
}

#[test]
fn long_instructions_name_a_plan_that_is_as_quick_as_they_say() {
    let sum = "compile -e a*b+c*d+a*c -n 16";
    let budgets = "--scheme binary --max-cards 1000 --minimize cards";
    let text = flowing(&printed(&format!("{sum} {budgets} --format steps")));
    let (_, advice) = text.split_once("A quicker plan takes ").unwrap();
    let (time, advice) = advice.split_once(", with ").unwrap();
    let (counts, advice) = advice.split_once(": compile with ").unwrap();
    let options = advice.split_once(',').unwrap().0;
    let json = |options| printed(&format!("{sum} {options} --json")).parse::<Value>().unwrap();
    let (own, quicker) = (json(budgets), json(options));
    assert_eq!(counts, format!("{} cards and {} shuffles", quicker["cards"], quicker["shuffles"]));
    assert!(quicker["playing_seconds"].as_u64() < own["playing_seconds"].as_u64());
    let text = flowing(&printed(&format!("{sum} {options} --format steps")));
    assert!(text.contains(&format!("Playing it takes {time}.")), "{time}");

    let steps = |text| flowing(&of_text("compile - --format steps", text));
    assert!(steps("input v1..v300 in 0..1; reveal f = sum(v1..v300)").contains("No quicker plan"));
    assert!(!steps(DUEL).contains("quicker"));
}

#[test]
fn step_one_is_on_the_first_screen_and_each_shuffle_is_explained_where_it_first_comes() {
    let files =
        ["circuits", "circuits/gallery"].into_iter().flat_map(|it| fs::read_dir(it).unwrap());
    let files = files.map(|file| file.unwrap().path().display().to_string());
    let files = files.filter(|path| path.ends_with(".poly") || path.ends_with(".cards"));
    for source in files.chain(["circuits/majority.poly --deck ordinary".to_owned()]) {
        let text = printed(&format!("compile {source} --format steps"));
        let first = text.lines().position(|line| line.trim_start().starts_with("1. ")).unwrap();
        assert!(first < 30, "{source}: step 1 is on line {first}");
        let steps = text.split("\n\n").map(flowing).collect_vec();
        for kind in ["Plain cut", "Pile-shifting shuffle", "Complete mix", "Pile-scramble shuffle"]
        {
            let (used, told) = (format!("with a {}.", kind.to_lowercase()), format!(" {kind}. "));
            let [used, told] =
                [used, told].map(|it| steps.iter().positions(move |step| step.contains(&it)));
            assert_eq!(told.collect_vec(), used.take(1).collect_vec(), "{source}: {kind}");
        }
    }
}

#[test]
fn names_in_a_file_never_hide_a_value() {
    let file = "# named input a: 0=x 1=y\n# named answer f: 0=lo 1=hi\n# Copy\npolycard 1\n\
                modulus 3\ndeck 1 2\ninput a onehot 0 1 2\noutput f onehot 0 1 2\n";
    assert_eq!(of_text("run - --all", file), "a,f\n0,lo\n1,hi\n2,2\n");
    let text = flowing(&of_text("compile - --format steps --ascii", file));
    assert!(text.starts_with("Copy What to bring"), "{text}");
    assert!(text.contains("2 HHC f meaning 0 the f is lo 1 the f is hi"), "{text}");
}
