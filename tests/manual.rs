//! Runs the commands that the manual shows, and compares what they print.

use std::fs;
use std::path::Path;

use assert_cmd::cargo::cargo_bin_cmd;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Each `$` line of the page's console blocks, with the lines shown under it.
fn commands(page: &str) -> Vec<(&str, Vec<&str>)> {
    let mut commands: Vec<(&str, Vec<&str>)> = Vec::new();
    for block in page.split("```console").skip(1) {
        for line in block.lines().skip(1).take_while(|&line| line != "```") {
            match line.strip_prefix("$ ") {
                Some(command) => commands.push((command, Vec::new())),
                None => commands.last_mut().unwrap().1.push(line),
            }
        }
    }
    commands
}

fn arguments(command: &str) -> Vec<&str> {
    let rest =
        command.strip_prefix("polycard ").or(command.strip_prefix("cargo run --release -- "));
    let pieces = rest.expect("a console block runs polycard").split('\'').enumerate();
    pieces
        .flat_map(
            |(at, piece)| {
                if at % 2 == 1 { vec![piece] } else { piece.split_whitespace().collect() }
            },
        )
        .collect()
}

/// A last line of `...` stands for the rest of the output.
fn check(page: &str, fewest_commands: usize) {
    let folder = tempfile::tempdir().unwrap();
    for examples in ["circuits", "circuits/gallery"] {
        fs::create_dir(folder.path().join(examples)).unwrap();
        let files = fs::read_dir(Path::new(ROOT).join(examples)).unwrap().map(Result::unwrap);
        for file in files.filter(|file| file.path().is_file()) {
            fs::copy(file.path(), folder.path().join(examples).join(file.file_name())).unwrap();
        }
    }
    let page = fs::read_to_string(Path::new(ROOT).join(page)).unwrap();
    let commands = commands(&page);
    assert!(commands.len() >= fewest_commands);
    for (command, shown) in commands {
        let ran = cargo_bin_cmd!("polycard")
            .current_dir(&folder)
            .args(arguments(command))
            .assert()
            .success();
        let printed = String::from_utf8_lossy(&ran.get_output().stdout);
        let mut printed: Vec<&str> = printed.lines().map(str::trim_end).collect();
        if let [start @ .., "..."] = shown.as_slice() {
            printed.truncate(start.len());
            printed.push("...");
        }
        assert_eq!(printed, shown, "{command}");
    }
}

#[test]
fn the_readme_runs_as_shown() {
    check("README.md", 4);
}

#[test]
fn the_tutorial_runs_as_shown() {
    check("docs/tutorial.md", 4);
}

#[test]
fn the_other_pages_run_as_shown() {
    check("docs/internals/search.md", 1);
    check("docs/internals/verifier.md", 1);
}

#[test]
fn every_link_leads_to_a_file() {
    let pages =
        fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    for page in pages.chain([Path::new(ROOT).join("README.md")]).filter(|path| path.is_file()) {
        let text = fs::read_to_string(&page).unwrap();
        let prose = text.split('`').step_by(2).collect::<String>();
        for target in prose.split("](").skip(1).filter_map(|link| link.split([')', '#']).next()) {
            let exists = target.starts_with("http") || page.parent().unwrap().join(target).exists();
            assert!(exists, "{} links to {target}", page.display());
        }
    }
}
