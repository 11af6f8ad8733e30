//! Figures, cutouts, an ordinary pack, and the steps of version 2.

use super::{assert_refused, polycard, printed, stdout};

const LOOP: &str = "polycard 2\nmodulus 2\ndeck 1 1\ninput a onehot 0 1\n\
    again:\nshift 0 | 1\nlook 0 : H=again\nturn 0 1\nresult f = 1\n";

fn of_text(text: &str, flags: &str) -> String {
    stdout(polycard(&format!("compile - {flags}")).write_stdin(text))
}

/// Each state of a figure as its faces, with the names under its braces.
fn states(figure: &str) -> Vec<String> {
    let state = |scope: &str| {
        let last =
            |line: &str| line.splitn(4, '{').last().unwrap().trim_end_matches('}').to_owned();
        let drawn =
            scope.lines().filter(|line| line.starts_with(r"  \Card") || line.contains("textit"));
        drawn
            .map(last)
            .collect::<String>()
            .replace(r"\Club", "C")
            .replace(r"\Heart", "H")
            .replace(r"\textit{", " ")
    };
    figure.split(r"\begin{scope}").skip(1).map(state).collect()
}

#[test]
fn the_figure_of_the_six_card_and_has_five_states_and_no_prose() {
    let figure = printed("compile circuits/mizuki-sone-and.cards --format figure");
    assert_eq!(states(&figure), ["????CH a b", "?????? b", "H??C??", "C??H??", "?? f"]);
    assert_eq!(figure.matches("\n\\Arrow{").count(), 4);
    let part = printed("compile circuits/mizuki-sone-and.cards --format figure --steps 4..5");
    assert_eq!(states(&part)[0], "?????? b");
}

#[test]
fn each_arm_of_a_branch_that_only_rearranges_gets_a_line() {
    let printed_and = include_str!("printed-and.cards");
    let figure = of_text(printed_and, "--format figure");
    assert_eq!(states(&figure)[4..], ["CH????", "?? f", "HC????", "?? f"]);
    assert_eq!([figure.matches("{or}").count(), figure.matches("either way").count()], [1, 0]);
    // The arm stands after the end, and leads back to the steps that both share.
    let (start, _) = printed_and.split_once("look").unwrap();
    let ending = "look 1 2 : HC=swap\ndone:\noutput f onehot 3 4\nstop\nswap:\nmove (3 5)(4 6)\n";
    let figure = of_text(&format!("{start}{ending}goto done\n"), "--format figure");
    assert_eq!(states(&figure)[4..], ["HC????", "??????", "CH????", "?? f"]);
    assert!(figure.contains("{(3 5)(4 6)}") && figure.contains("either way"), "{figure}");
    let shuffling = format!("{start}{ending}shift 5 | 6\ngoto done\n");
    assert_refused(polycard("compile - --format figure").write_stdin(shuffling), "at step 7");
}

#[test]
fn a_proof_is_drawn_with_inputs_that_it_accepts() {
    let figure = printed("compile circuits/gallery/sudoku.cards --format figure --steps 80..93");
    let drawn = states(&figure);
    assert_eq!(drawn.last().unwrap(), "?1?2?3?4");
    let hopeless = "polycard 3\ndeck 1 1\naccept a\ninput a 0 : C=0 H=1\n\
        reject unless 0 : S\nturn 0\n";
    for format in ["tikz", "figure"] {
        let mut command = polycard(&format!("compile - --format {format}"));
        assert_refused(command.write_stdin(hopeless), "a run that the proof accepts");
    }
}

#[test]
fn a_rotation_that_moves_nothing_gets_no_state() {
    let text = "polycard 1\nmodulus 2\ndeck 1 1\nplace 0 1 : CH\nshift 0 | 1\nturn 0 1\n\
        align 0 | 1\nfree 0 1\nplace 0 1 : CH\nturn 0 1\nalign 0 | 1\n";
    assert_eq!(states(&of_text(text, "--format figure")), ["??", "HC", "CH", "CH"]);
}

#[test]
fn cutouts_have_exactly_the_deck() {
    let count = |sheet: &str, face: char| sheet.matches(&format!("href=\"#face-{face}\"")).count();
    let sheet = printed("compile tests/showing/grid.cards --format cutouts");
    assert_eq!([count(&sheet, 'C'), count(&sheet, 'H'), sheet.matches("<use").count()], [5, 7, 12]);
    let sheet = of_text("# <b>&\npolycard 2\ndeck 699\nplace 0 1 2 : 969\n", "--format cutouts");
    assert_eq!([count(&sheet, '6'), count(&sheet, '9')], [1, 2]);
    assert!(sheet.contains("&lt;b&gt;&amp;"));
    assert_refused(
        &mut polycard("compile -e a+b -n 101 --scheme onehot --format cutouts"),
        "150 cards",
    );
}

#[test]
fn what_draws_one_line_of_steps_refuses_a_loop() {
    for format in ["tikz", "figure"] {
        let mut command = polycard(&format!("compile - --format {format}"));
        assert_refused(command.write_stdin(LOOP), "branches or loops at step 3");
    }
}

#[test]
fn a_trace_follows_a_loop_and_gives_up_an_endless_one() {
    let rounds = |seed: u64| {
        let trace =
            stdout(polycard(&format!("run - --set a=1 --seed {seed} --trace")).write_stdin(LOOP));
        let trace = trace.split_whitespace().collect::<Vec<_>>().join(" ");
        assert_eq!(trace.matches("Everyone sees ♣.").count(), 1, "{trace}");
        assert_eq!(
            trace.matches(" 3. Show").count(),
            1 + trace.matches("Everyone sees ♥.").count()
        );
        trace.matches(" 3. Show").count()
    };
    assert!((0..10).map(rounds).max() > Some(1));
    let endless = LOOP.replace("shift 0 | 1\n", "");
    let refusal = polycard("run - --set a=1 --trace").write_stdin(endless).assert().code(2);
    assert!(String::from_utf8_lossy(&refusal.get_output().stderr).contains("has not stopped"));
}

#[test]
fn leftovers_on_any_path_are_mentioned() {
    let header = "polycard 2\ndeck 2 2\nplace 0 1 : CH\nshift 0 | 1\nlook 0 : C=other\n";
    for (steps, leftovers) in [
        ("turn 0 1\nstop\nother:\ndiscard 0 1\n", false),
        ("turn 0\nstop\nother:\ndiscard 0 1\n", true),
        ("turn 0 1\nstop\nother:\n", true),
    ] {
        let text = of_text(&format!("{header}{steps}"), "--format steps");
        assert_eq!(text.contains("Any other card"), leftovers, "{steps}");
    }
    // The voter is left with the card that was not laid.
    let vote =
        of_text("polycard 2\ndeck 1 1\ninput a 0 : H=0 C=1\ncount yes 0\n", "--format steps");
    assert!(vote.contains("Any other card") && vote.contains("leftover heap"), "{vote}");
}

#[test]
fn instructions_list_only_an_inputs_own_values() {
    let text =
        "polycard 2\ndeck 3 5\ninput die crt(1..6) 0 1 2 3 4\ninput side 5 6 : CH=10 HC=20\n";
    let text = of_text(text, "--format steps --ascii").replace('|', "");
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for words in [
        "die is a secret whole number from 1 to 6",
        "10 or 20",
        "mod 3 1 CH CHH 2",
        "6 HC HHC 2. The",
    ] {
        assert!(text.contains(words), "{words}: {text}");
    }
    assert!(!text.contains("Z/"), "{text}");
}

#[test]
fn an_ordinary_pack_refuses_what_it_cannot_play() {
    let hidden = "polycard 3\ndeck 1 0\nroutine peek\nplace 0 : C\nlook 0\nend\ncall peek 0\n";
    let long = "polycard 1\nmodulus 2\ndeck 1 1\n".to_owned()
        + &"place 0 1 : CH\ndiscard 0 1\n".repeat(27);
    for (text, cause) in [
        (LOOP, "step 3, a `look`"),
        (hidden, "step 2, a `look`"),
        ("polycard 2\ndeck 12\n", "other faces"),
        (&long, "27 black"),
    ] {
        assert_refused(
            polycard("compile - --deck ordinary --format steps").write_stdin(text),
            cause,
        );
    }
    let json = printed("compile circuits/five-card-trick.cards --deck ordinary --json");
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!(json["black"].as_u64().unwrap() + json["red"].as_u64().unwrap(), 5);
}

#[test]
fn the_page_calls_an_opening_even_only_if_the_shuffles_before_it_make_it_so() {
    let is_even = |steps: &str| {
        let header = "polycard 1\nmodulus 4\ndeck 1 5\ninput a onehot 0 1 2 3\nplace 4 5 : HH\n";
        of_text(&format!("{header}{steps}"), "--format html").contains("whatever the secrets")
    };
    let cut = |shifts: [&str; 2], aligns: [&str; 2]| {
        let lines =
            |keyword, piles: [&str; 2]| piles.map(|own| format!("{keyword} {own}\n")).concat();
        is_even(&format!("{}turn 0 1 2 3\n{}", lines("shift", shifts), lines("align", aligns)))
    };
    let (columns, rows) = ("0 2 4 | 1 3 5", "0 1 4 | 2 3 5");
    assert!(cut([columns, rows], [columns, rows]));
    assert!(!cut([columns, columns], [columns, columns]));
    assert!(!cut([columns, columns], [columns, rows]));
    assert!(!is_even("turn 0 1 2 3\nalign 0 | 1 | 2 | 3\n"));
    let page = printed("compile -e a*b -n 6 --format html");
    assert_eq!(
        page.matches("\"action\":\"turn\"").count(),
        page.matches("so it tells nothing").count()
    );
}
