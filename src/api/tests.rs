use itertools::{Itertools, iproduct};

use crate::{
    Builder, Circuit, Format, Level, Modulus, Options, Protocol, Relation, Scheme, SearchLimits,
    SearchStop, compile, front, search, verify_protocol,
};

fn product() -> Circuit {
    Circuit::parse("modulus 6; a*b", None).unwrap()
}

#[test]
fn a_built_circuit_computes_what_its_text_does() {
    let formulas = "3 + a*b - 2(b - 1)^2 + 90; min(a, b) + max(a, -b); if(a != b, a, 7)\n\
                    lookup(a, 9, 400, 1)";
    for modulus in [None, Some(Modulus::new(7).unwrap())] {
        let builder = modulus.map_or_else(Builder::whole_numbers, Builder::new);
        let (a, b) = (builder.input_in("a", 0..=2), builder.input_in("b", 1..=4));
        builder.reveal("last", a.lookup([9, 400, 1]));
        builder.output("p", 3 + a * b - 2 * (b - 1).pow(2) + 90);
        builder.output("q", a.min(b) + a.max(-b));
        builder.output("r", a.compare(Relation::NotEqual, b).select(a, builder.constant(7)));
        let built = builder.finish().unwrap();
        assert_eq!(built.outputs(), ["p", "q", "r", "last"]);
        let text = format!("input a in 0..2, b in 1..4; {formulas}");
        let parsed = Circuit::parse(&text, modulus).unwrap();
        for (a, b) in iproduct!(0..=2, 1..=4) {
            assert_eq!(built.evaluate(&[a, b]).unwrap(), parsed.values_at(&[a, b]));
        }
    }
}

#[test]
fn a_builder_reports_each_mistake() {
    let refused = |build: &dyn Fn(&Builder), cause: &str| {
        let builder = Builder::whole_numbers();
        build(&builder);
        let message = builder.finish().unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    };
    let other = Builder::whole_numbers();
    let stranger = other.constant(1) + other.input("x") * other.input("y");
    refused(&|_| {}, "no outputs");
    refused(&|b| b.output("f", stranger), "another builder");
    refused(&|b| b.output("a b", b.constant(1)), "`a b` is no name");
    refused(&|b| b.output("f", b.input_in("a", 0..=1) + b.input_in("a", 0..=1)), "two inputs");
    refused(&|b| b.output("f", b.input("a")), "needs a range");
    refused(&|b| b.output("f", b.input_in("a", 1..=1)), "two values");
    refused(&|b| b.output("f", b.input_in("a", 0..=1) - 1), "negative");
    refused(&|b| b.output("f", b.input_in("a", 0..=1).lookup([])), "lookup");
}

#[test]
fn evaluation_reduces_a_residue_and_refuses_a_value_out_of_range() {
    let circuit = Circuit::parse("modulus 6; input a in 0..5, b; a + b", None).unwrap();
    assert_eq!(circuit.evaluate(&[2, 11]), Ok(vec![1]));
    assert!(circuit.evaluate(&[6, 0]).unwrap_err().to_string().contains("a takes 0..5, not 6"));
    assert!(circuit.evaluate(&[1]).unwrap_err().to_string().contains("2 inputs"));
}

#[test]
fn the_steps_are_the_lines_of_the_file() {
    let options = Options { scheme: Some(Scheme::Crt), level: Level::Paper, ..Options::default() };
    let compiled = compile(&product(), &options).unwrap();
    let (protocol, mut text) = (compiled.protocol(), Vec::new());
    protocol.write_cards(&mut text).unwrap();
    let text = String::from_utf8(text).unwrap();
    let lines = text.lines().filter(|line| line.starts_with(char::is_alphabetic)).skip(3);
    for (step, line) in protocol.steps().zip_eq(lines) {
        assert_eq!(step.to_string(), line);
        assert_eq!(line.split(' ').next(), Some(step.keyword()));
        let numbers: Vec<u32> = line.split(' ').filter_map(|word| word.parse().ok()).collect();
        assert_eq!(step.slots(), numbers);
    }
    let shuffles = protocol.steps().filter(|step| step.is_shuffle()).count();
    assert_eq!(shuffles as u64, compiled.cost().shuffles);
    assert_eq!((protocol.inputs(), protocol.outputs()), (vec!["a", "b"], vec!["f"]));
    assert_eq!(compiled.lower_bound(), 10);

    let table = verify_protocol(protocol, None).unwrap().table().unwrap().clone();
    assert_eq!(table.rows.len(), 36);
    assert!(table.rows.iter().all(|row| row[0] * row[1] % 6 == row[2]));
}

#[test]
fn a_label_counts_the_steps_before_it() {
    let text = "polycard 2\nmodulus 2\ndeck 1 1\ninput a onehot 0 1\ngoto end\nend:\n\
                output f onehot 0 1\n";
    assert_eq!(Protocol::parse(text).unwrap().labels(), [("end", 2)]);
}

#[test]
fn the_front_trades_cards_for_shuffles() {
    let options = Options { level: Level::Paper, ..Options::default() };
    let front = front(&product(), &options).unwrap();
    assert_eq!((front[0].0, front[0].1.cards()), (Scheme::Crt, 14));
    let mut pairs = front.iter().map(|(_, cost)| cost).tuple_windows();
    assert!(pairs.all(|(a, b)| a.cards() < b.cards() && a.shuffles > b.shuffles));
}

#[test]
fn each_format_is_rendered() {
    let compiled =
        compile(&Circuit::parse("modulus 2; a*b", None).unwrap(), &Options::default()).unwrap();
    for (format, mark) in [
        (Format::Steps, "face down"),
        (Format::Html, "<script"),
        (Format::Tikz, "\\begin{tikzpicture}"),
        (Format::Figure, "\\documentclass"),
        (Format::Cutouts, "<svg"),
        (Format::Dot, "digraph"),
    ] {
        let (mut own, mut bare) = (Vec::new(), Vec::new());
        compiled.render(format, &mut own).unwrap();
        assert!(String::from_utf8_lossy(&own).contains(mark), "{format:?}");
        match compiled.protocol().render(format, &mut bare) {
            Ok(()) => assert_eq!(own, bare),
            Err(_) => assert_eq!(format, Format::Dot),
        }
    }
}

#[test]
fn a_search_finds_an_and_and_rules_out_a_smaller_one() {
    let circuit = Circuit::parse("modulus 2; a*b", None).unwrap();
    let finding = search(&circuit, &Options::default(), &SearchLimits::default()).unwrap();
    let (protocol, cost) = finding.best.unwrap();
    assert_eq!((cost.cards(), finding.ruled_out, finding.stop), (6, 5, SearchStop::Exhausted));
    assert!(verify_protocol(&protocol, Some(&circuit)).unwrap().is_ok());
}

#[test]
fn a_builder_has_the_functions_and_the_names_of_the_language() {
    let builder = Builder::whole_numbers();
    let (v, x) = (builder.input_among("v", &["no", "yes"]), builder.input_in("x", 0..=9));
    builder.output("f", (x - 4).abs().div_floor(2) + x.count([v, v * 3]));
    builder.reveal("g", builder.argmin([x, v + 2]));
    builder.name_output_values("g", &["left", "right"]);
    let built = builder.finish().unwrap();
    let text = "input v in {no, yes}, x in 0..9; output f = div(abs(x - 4), 2) + count(x, v, v*3)
                reveal g in {left, right} = argmin(x, v + 2)";
    let parsed = Circuit::parse(text, None).unwrap();
    assert_eq!(built.naming, parsed.naming);
    for inputs in (0..20).map(|at| [at % 2, at / 2]) {
        assert_eq!(built.evaluate(&inputs).unwrap(), parsed.evaluate(&inputs).unwrap());
    }
    type Mistake = fn(&Builder);
    let mistakes: [(Mistake, &str); 5] = [
        (|it| _ = it.input_among("v", &["a", "a"]), "stands twice"),
        (|it| _ = it.constant(1).div_floor(0), "division by zero"),
        (|it| _ = it.argmax([]), "one value or more"),
        (|it| it.name_output_values("g", &["a", "b"]), "is no output"),
        (|it| it.name_output_values("f", &["a", "b"]), "names only the values 0 to 1"),
    ];
    for (mistake, cause) in mistakes {
        let builder = Builder::whole_numbers();
        builder.output("f", builder.input_in("x", 0..=9));
        mistake(&builder);
        assert!(builder.finish().unwrap_err().to_string().contains(cause), "{cause}");
    }
}

#[test]
fn a_message_gives_its_place_and_its_cause() {
    let placed = |message: &str| {
        let (place, cause) = crate::Location::of_message(message)?;
        assert!(!cause.contains('\n') && message.contains(cause), "{cause}");
        Some((place.line, place.column))
    };
    let of_circuit = |text| Circuit::parse(text, None).unwrap_err().to_string();
    assert_eq!(placed(&of_circuit("modulus 6\nf = é + * b")), Some((2, Some(9))));
    assert_eq!(placed(&of_circuit("modulus 6\n)")), Some((2, Some(1))));
    assert_eq!(placed(&of_circuit("a*b")), None);
    let reading = Circuit::read("modulus 5\n\nab + a + b".as_bytes(), None).unwrap();
    assert_eq!(placed(&reading.warnings[0]), Some((3, Some(1))));
    let of_file = crate::Protocol::parse("polycard 1\nmodulus 2\ndeck x").unwrap_err();
    assert_eq!(placed(&of_file.to_string()), Some((3, None)));
}

#[test]
fn a_file_of_either_kind_is_opened_and_measured() {
    let text = include_str!("../../circuits/gallery/five-card-and-cuts.cards");
    let wide: Vec<u8> =
        "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let text = crate::read_text(wide.as_slice()).unwrap();
    assert!(crate::Protocol::recognises(&text) && !crate::Protocol::recognises("polycard + 1"));
    let measure = crate::Protocol::parse(&text).unwrap().measure().unwrap();
    assert_eq!(measure.cost().cards(), 5);
    assert_eq!(measure.varying_shuffles().unwrap(), "7 expected, with no bound");

    let and =
        compile(&Circuit::parse("modulus 2; a*b", None).unwrap(), &Options::default()).unwrap();
    assert_eq!((and.measure().cost(), and.measure().varying_shuffles()), (and.cost(), None));
}

#[test]
fn a_file_with_no_claim_lists_its_function_in_its_own_words() {
    let circuit =
        Circuit::parse("input a, b in {no, yes}; output f in {no, yes} = a*b", None).unwrap();
    let mut file = Vec::new();
    compile(&circuit, &Options::default()).unwrap().render(Format::Cards, &mut file).unwrap();
    let text = String::from_utf8(file).unwrap();
    let steps =
        text.lines().filter(|line| !line.starts_with("claim")).collect::<Vec<_>>().join("\n");
    let protocol = crate::Protocol::parse(&steps).unwrap();
    let listing = verify_protocol(&protocol, None).unwrap().listing(&protocol).unwrap();
    assert_eq!(
        listing,
        "  a   b |   f\n no  no |  no\n no yes |  no\nyes  no |  no\nyes yes | yes\n"
    );
    assert_eq!(verify_protocol(&protocol, Some(&circuit)).unwrap().listing(&protocol), None);
}
