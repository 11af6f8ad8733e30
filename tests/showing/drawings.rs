//! Formats, traces, limits and escaping. The tools that read the exports try them in `.ci/`.

use std::fs;

use super::{assert_refused, polycard, printed, stdout};

const MARKUP: &str = "# </script><b>{{ x }}\u{1b}[2J \\input{x}
polycard 1
modulus 2
deck 1 1
# <!-- 100%
input <i>&\\a onehot 0 1
output f onehot 1 0
";

fn of_markup(format: &str) -> String {
    stdout(polycard(&format!("compile - --format {format}")).write_stdin(MARKUP))
}

#[test]
fn the_extension_chooses_the_format_and_the_flag_overrides_it() {
    let folder = tempfile::tempdir().unwrap();
    for (arguments, mark) in [
        ("f.cards", "polycard 1"),
        ("f", "polycard 1"),
        ("f.out", "polycard 1"),
        ("f.pdf --format cards", "polycard 1"),
        ("f.txt", "What to bring\n="),
        ("f.HTML", "<!doctype html>"),
        ("f.tex", r"\documentclass"),
        ("f.dot", "digraph"),
        ("g.html --format cards", "polycard 1"),
    ] {
        let command = format!("compile -e a*b -n 6 -o {arguments}");
        assert_eq!(stdout(polycard(&command).current_dir(&folder)), "");
        let file = folder.path().join(arguments.split(' ').next().unwrap());
        assert!(fs::read_to_string(file).unwrap().contains(mark), "{arguments}");
    }
}

#[test]
fn the_extension_of_a_picture_or_a_document_gets_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["f.pdf", "f.svg", "f.PNG", "f.docx"] {
        let mut command = polycard(&format!("compile -e a -n 2 -o {name}"));
        let ran = command.current_dir(&folder).assert().success();
        assert!(String::from_utf8_lossy(&ran.get_output().stderr).contains("gets .cards text"));
        assert!(fs::read_to_string(folder.path().join(name)).unwrap().contains("polycard 1"));
    }
}

#[test]
fn a_file_that_cannot_be_played_is_refused_in_every_format() {
    let header = "polycard 1\nmodulus 2\ndeck 1 2\ninput a onehot 0 1\n";
    for (steps, cause) in [
        ("place 2 : C", "need 2 clubs and 1 heart"),
        ("place 2 : H\nturn 0 2\nalign 0 | 2", "club"),
        ("turn 0 1\nresult f 0 1 : HC=1", "line 6"),
        ("place 2 : H\noutput f onehot 1 2", "line 6"),
    ] {
        for format in ["cards", "steps", "html", "tikz"] {
            let mut command = polycard(&format!("compile - --format {format}"));
            let refusal =
                command.write_stdin(format!("{header}{steps}\n")).assert().code(1).stdout("");
            let message = String::from_utf8_lossy(&refusal.get_output().stderr);
            assert!(message.contains(cause), "{format}: {message}");
        }
    }
}

#[test]
fn every_format_says_to_mix_the_leftovers_exactly_when_there_are_some() {
    let header = "polycard 1\nmodulus 2\ndeck 2 2\ninput a onehot 0 1\ninput b onehot 2 3\n";
    for (steps, leftovers) in [
        ("", true),
        ("turn 0 1\nresult f 0 1 : CH=0 HC=1\n", true),
        ("output f onehot 0 1\n", true),
        ("discard 2 3\noutput f onehot 0 1\n", false),
        ("turn 0 1 2 3\nresult f 0 1 : CH=0 HC=1\n", false),
    ] {
        let formats = ["cards", "steps", "html", "tikz"].map(|f| format!("compile - --format {f}"));
        for command in formats.iter().map(String::as_str).chain(["run - --set a=1,b=0 --trace"]) {
            let text = stdout(polycard(command).write_stdin(format!("{header}{steps}")));
            assert_eq!(text.contains("Any other card"), leftovers, "{command}: {steps}");
        }
    }
    assert!(printed("compile -e a*b -n 2 --format dot").contains("mix the leftover cards"));
    assert!(!printed("compile -e a+b -n 2 --format dot").contains("leftover"));
}

#[test]
fn a_lesson_from_a_file_says_once_that_it_is_not_verified() {
    let warnings = |arguments: &str| {
        let done = polycard(&format!("compile {arguments}")).assert().success();
        String::from_utf8_lossy(&done.get_output().stderr).matches("`polycard verify`").count()
    };
    for (format, count) in [("steps", 1), ("html", 1), ("tikz", 1), ("cards", 0)] {
        assert_eq!(warnings(&format!("circuits/five-card-trick.cards --format {format}")), count);
    }
    assert_eq!(warnings("-e a -n 2 --format steps"), 0);
}

#[test]
fn a_circuits_opening_comment_is_the_title_of_the_lesson() {
    let text =
        "# Votes are\n# <0> or 1.\n#   polycard run x\n#\n# Aside\nmodulus 3\na + b # Late\n";
    let lesson = |flags: &str| stdout(polycard(&format!("compile - {flags}")).write_stdin(text));
    for (format, zero) in [("steps", "<0>"), ("html", "&lt;0&gt;"), ("tikz", "${<}$0${>}$")] {
        let lesson = lesson(&format!("--format {format}"));
        assert!(lesson.contains(&format!("Votes are {zero} or 1")), "{format}");
        assert!(lesson.contains("f = a + b over Z"), "{format}");
        for absent in ["polycard run", "Aside", "Late", "Written for"] {
            assert!(!lesson.contains(absent), "{format}: {absent}");
        }
    }
    assert!(lesson("--format steps").starts_with("Votes are <0> or 1\n\nIt computes f = "));
    assert!(lesson("--format cutouts").contains(">Votes are &lt;0&gt; or 1<"));
    assert!(lesson("--format steps -n 5").contains("Written for Z/3"));
}

#[test]
fn json_is_all_that_standard_output_holds() {
    let json = printed("compile -e a*b -n 6 --scheme crt --level paper --json");
    assert_eq!(serde_json::from_str::<serde_json::Value>(&json).unwrap()["cards"], 14);
}

#[test]
fn flags_that_would_be_ignored_are_refused() {
    for (flags, cause) in [
        ("--steps 1..2", "--format tikz"),
        ("--ascii", "--format steps"),
        ("--json -o -", "standard output"),
        ("--format tikz --steps 1..999", "no step 999"),
    ] {
        assert_refused(&mut polycard(&format!("compile -e a*b -n 6 {flags}")), cause);
    }
    assert_refused(polycard("compile - --format dot").write_stdin(MARKUP), "only steps");
}

#[test]
fn what_is_too_large_to_draw_names_the_limit() {
    for (format, limit) in [("steps", "1000 cards"), ("html", "500 cards"), ("tikz", "500 cards")] {
        let wide = format!("compile -e a+b -n 1009 --scheme onehot --format {format}");
        assert_refused(&mut polycard(&wide), limit);
    }
    let header = "polycard 1\nmodulus 2\ndeck 1 1\ninput a onehot 0 1\n";
    let long = header.to_owned() + &"shift 0 | 1\n".repeat(50_000);
    for (flags, limit) in [
        ("steps", "50000 steps"),
        ("html", "5000 steps"),
        ("tikz", "--steps 1..500"),
        ("tikz --steps 50001", "first 50000"),
    ] {
        assert_refused(polycard(&format!("compile - --format {flags}")).write_stdin(&*long), limit);
    }
    let sum = (0..600).map(|at| format!("+x{at}")).collect::<String>();
    assert_refused(&mut polycard(&format!("compile -e 1{sum} -n 2 --format dot")), "1000 nodes");
    // "At least" comes from the circuit alone, before any compiling.
    let sum = (0..6000).map(|at| format!("+x{at}")).collect::<String>();
    for format in ["steps", "html", "tikz", "dot"] {
        let mut command = polycard(&format!("compile - -n 2 --format {format}"));
        assert_refused(command.write_stdin(format!("1{sum}")), "at least 600");
    }
}

#[test]
fn names_and_comments_stay_text() {
    let page = of_markup("html");
    assert!(page.contains("&lt;i&gt;&amp;") && page.contains("{{ x }}"));
    assert_eq!(page.matches("</script>").count(), 2);
    assert!(!page.contains("<i>") && !page.contains("<!--"));

    let figure = of_markup("tikz");
    assert!(figure.is_ascii() && figure.contains(r"100\%") && !figure.contains(r"\input"));
    assert!([page, figure, of_markup("steps")].iter().all(|text| !text.contains('\u{1b}')));
}

#[test]
fn a_range_of_steps_has_the_pictures_of_the_whole_figure() {
    let whole = printed("compile -e a*b -n 6 --format tikz");
    let from = |text: &str, step: &str| text[text.find(step).unwrap()..].to_owned();
    for step in 3..12 {
        let part = printed(&format!("compile -e a*b -n 6 --format tikz --steps {step}"));
        assert_eq!(part.matches(r"\Step{").count(), 1);
        let number = format!(r"\Step{{{step}}}");
        let drawn = from(&part, &number).replace("\\end{document}\n", "");
        assert!(from(&whole, &number).starts_with(&drawn), "step {step}");
    }
}

/// The place of each card that a figure draws, followed by its number and name if it has them.
fn labelled_cards(arguments: &str) -> Vec<String> {
    let figure = printed(&format!("compile {arguments} --format tikz"));
    let mut cards: Vec<String> = Vec::new();
    for line in figure.lines() {
        let last = line.splitn(4, '{').last().unwrap().trim_end_matches('}');
        if line.starts_with(r"  \Card") {
            cards.push(last.rsplit('{').next().unwrap().to_owned());
        } else if line.starts_with(r"  \Mark") {
            *cards.last_mut().unwrap() += &format!(", {last}");
        }
    }
    cards
}

#[test]
fn a_figure_labels_exact_cards() {
    assert_eq!(
        labelled_cards("circuits/five-card-trick.cards --steps 4"),
        ["0, 0, a", "1, 1, a", "2", "3, 1, b", "4, 0, b"]
    );
    let grid = labelled_cards("tests/showing/grid.cards --steps 11");
    assert_eq!(grid[..3], ["7, 0, mod 3, b", "5", "0"]);
    assert_eq!(grid[6..], ["3, 1, mod 3, a", "4, 2, mod 3, a"]);
    let shuffled = labelled_cards("tests/showing/grid.cards --steps 13..16");
    assert!(shuffled.contains(&"3, mod 3, (a)".to_owned()));
    assert!(printed("compile -e a*b -n 6 --format tikz").contains("{a${*}$b mod 3}"));
}

#[test]
fn each_piece_of_a_wide_matrix_has_its_own_line_and_caption() {
    let figure = printed("compile -e a+b -n 40 --scheme onehot --format tikz --steps 3");
    let pieces: Vec<&str> = figure.split(r"\Pictures\begin{tikzpicture}").collect();
    assert_eq!(pieces.len(), 3);
    for (piece, columns) in pieces.iter().zip(["1--15", "16--30", "31--40"]) {
        assert!(piece.contains(&format!("columns {columns}")), "{piece}");
    }
}

#[test]
fn the_graph_has_the_operations_in_the_order_of_play() {
    let graph = printed("compile -e a*b+c -n 5 --scheme onehot --level plain --format dot");
    for mark in ["1. multiply a by b", "2. add", "operation1 -> operation2 [style=dotted"] {
        assert!(graph.contains(mark), "{graph}");
    }
    assert!(graph.contains("input2 -> operation2") && graph.contains("operation2 -> output0"));
}

#[test]
fn the_graph_marks_one_peak_even_before_the_first_operation() {
    for (expression, at_inputs) in [("a*b+a*c+3a^2", true), ("a*b", false)] {
        let graph = printed(&format!("compile -e {expression} -n 6 --format dot"));
        assert_eq!(graph.matches("the most cards are in use here").count(), 1, "{graph}");
        assert_eq!(graph.contains("when the inputs are laid"), at_inputs, "{graph}");
    }
}

#[test]
fn the_graph_does_not_call_adding_a_constant_a_multiple() {
    let graph = |e: &str| {
        printed(&format!(
            "compile -e {e} -n 100003 --scheme binary --minimize shuffles --format dot"
        ))
    };
    assert!(
        graph("a+1").contains("sum with a public constant") && !graph("a+1").contains("multiple")
    );
    assert!(graph("2a").contains("public multiple, "));
}

#[test]
fn a_trace_shows_face_down_suits_only_on_request() {
    let trace = |values: &str, flags: &str| {
        printed(&format!("run -e a+b -n 3 --scheme onehot --set {values} --seed 1 --trace {flags}"))
    };
    let before_turning = |trace: String| trace[..trace.find("Turn over").unwrap()].to_owned();
    assert_eq!(before_turning(trace("a=0,b=1", "")), before_turning(trace("a=2,b=2", "")));
    assert!(trace("a=2,b=2", "--see-through").contains("0(♥) 1(♥) 2(♣)"));
    let ascii = trace("a=2,b=2", "--ascii");
    assert!(ascii.is_ascii() && ascii.contains("the cards of f show 1."), "{ascii}");
}

#[test]
fn no_color_wins_over_forced_colour() {
    for command in ["compile -e a -n 2 --format steps", "run -e a -n 2 --set a=1 --trace"] {
        let coloured = |variables: &[&str]| {
            stdout(polycard(command).envs(variables.iter().map(|name| (name, "1"))))
                .contains('\u{1b}')
        };
        assert!(coloured(&["CLICOLOR_FORCE"]));
        assert!(!coloured(&[]) && !coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
    }
}

#[test]
fn every_shell_completes_the_flags() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        assert!(printed(&format!("completions {shell}")).contains("max-shuffles"), "{shell}");
    }
}
