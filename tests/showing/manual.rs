//! Keeps `docs/commands.md` in step with the binary.

use std::collections::BTreeSet;

use serde_json::Value;

use super::printed;

const MANUAL: &str = include_str!("../../docs/commands.md");

fn section(heading: &str) -> &'static str {
    let sections = MANUAL.split("\n## ");
    let mut own = sections.filter(|section| section.lines().next() == Some(heading));
    own.next().unwrap_or_else(|| panic!("the manual has no section {heading}"))
}

fn commands() -> Vec<String> {
    let help = printed("--help");
    let lines = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = lines.map_while(|line| line.split_whitespace().next());
    names.filter(|name| *name != "help").map(str::to_owned).collect()
}

/// The flags that lines begin with, in the help or in a table of the manual.
fn flags(text: &str) -> BTreeSet<&str> {
    let words = text.lines().flat_map(|line| {
        let words = line.split([' ', '|', '`', ',']).filter(|word| !word.is_empty());
        words.take_while(|word| word.starts_with('-'))
    });
    words.filter(|word| !["-", "---", "-h", "--help"].contains(word)).collect()
}

#[test]
fn the_manual_has_exactly_the_options_and_values_of_each_command() {
    assert!(commands().len() >= 7);
    for command in commands() {
        let help = printed(&format!("{command} -h"));
        let shared = if help.contains("[CIRCUIT]") { section("Shared options") } else { "" };
        let manual = format!("{shared}{}", section(&command));
        assert_eq!(flags(&help), flags(&manual), "{command}");

        let help = help.split_whitespace().collect::<Vec<_>>().join(" ");
        let lists = help.split("[possible values: ").skip(1);
        for value in lists.flat_map(|list| list.split(']').next().unwrap().split(", ")) {
            assert!(manual.contains(&format!("`{value}`")), "{command} {value}");
        }
    }
}

#[test]
fn each_command_has_an_example() {
    for command in commands() {
        let help = printed(&format!("{command} --help"));
        let examples = help.split_once("\nExample").unwrap_or_default().1;
        assert!(examples.contains(&format!("polycard {command} ")), "{help}");
    }
}

#[test]
fn the_manual_has_every_json_key() {
    for command in [
        "compile -e a -n 2",
        "run -e a -n 2 --set a=1",
        "run -e a -n 2 --random 1",
        "verify -e a -n 2",
        "compare -e a -n 2^64",
        "tables",
    ] {
        let json: Value = serde_json::from_str(&printed(&format!("{command} --json"))).unwrap();
        let rows = json["rows"].as_array().into_iter().flatten();
        let objects = [&json, &json["peak"]].into_iter().chain(rows).filter_map(Value::as_object);
        for key in objects.flat_map(|object| object.keys()) {
            assert!(section("JSON").contains(&format!("`{key}`")), "{command}: {key}");
        }
    }
}
