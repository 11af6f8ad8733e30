//! Runs the examples of the manual, follows its links, and keeps it short.
//! `docs/internals/development.md` says how to write an example.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Output;

use assert_cmd::cargo::cargo_bin_cmd;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const MOST_WORDS: usize = 12_900;

fn files(folder: &str) -> impl Iterator<Item = PathBuf> {
    let entries = fs::read_dir(Path::new(ROOT).join(folder)).unwrap();
    entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_file())
}

fn pages(folders: &[&str]) -> Vec<(PathBuf, String)> {
    let paths = folders.iter().flat_map(|folder| files(folder));
    let paths = paths.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

fn all_pages() -> Vec<(PathBuf, String)> {
    pages(&["", "docs", "docs/internals", "circuits/gallery"])
}

/// Each fenced block, as the words after its opening fence and its text.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

fn prose(page: &str) -> String {
    page.split("```").step_by(2).collect()
}

fn run(command: &str, folder: &Path) -> Output {
    let rest =
        command.strip_prefix("polycard ").or(command.strip_prefix("cargo run --release -- "));
    let pieces = rest.expect("a console block runs polycard").split('\'').enumerate();
    let arguments = pieces.flat_map(|(at, piece)| match at % 2 {
        1 => vec![piece],
        _ => piece.split_whitespace().collect(),
    });
    cargo_bin_cmd!("polycard").current_dir(folder).args(arguments).output().unwrap()
}

/// A line `...` stands for any lines.
fn is_shown(printed: &[&str], shown: &[&str]) -> bool {
    match shown {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (0..=printed.len()).any(|at| is_shown(&printed[at..], rest)),
        [line, rest @ ..] => printed.first() == Some(line) && is_shown(&printed[1..], rest),
    }
}

/// Returns the number of commands that it ran.
fn check_console(block: &str, folder: &Path) -> usize {
    let block = format!("\n{block}");
    let mut entries = block.split("\n$ ").skip(1).peekable();
    let mut commands = 0;
    while let Some(entry) = entries.next() {
        let lines: Vec<&str> = entry.lines().collect();
        let status = entries.next_if(|next| next.starts_with("echo $?\n"));
        let status = status.map_or(0, |echo| echo.lines().nth(1).unwrap().parse().unwrap());
        let ran = run(lines[0], folder);
        assert_eq!(ran.status.code(), Some(status), "{}: {ran:?}", lines[0]);

        let errors = if status == 2 { ran.stderr } else { Vec::new() };
        let text = String::from_utf8([ran.stdout, errors].concat()).unwrap();
        let printed: Vec<&str> = text.lines().map(str::trim_end).collect();
        assert!(is_shown(&printed, &lines[1..]), "The manual has\n{entry}\nbut it prints\n{text}");
        commands += 1;
    }
    commands
}

/// Returns the number of commands that it ran.
fn check_examples(page: &str) -> usize {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for examples in ["circuits", "circuits/gallery"] {
        fs::create_dir(folder.join(examples)).unwrap();
        for file in files(examples) {
            fs::copy(&file, folder.join(examples).join(file.file_name().unwrap())).unwrap();
        }
    }
    let mut commands = 0;
    for (kind, text) in blocks(page) {
        if let Some(name) = kind.strip_prefix("text ") {
            match fs::read_to_string(folder.join(name)) {
                Ok(file) => assert!(file.contains(text), "{name} does not have\n{text}"),
                Err(_) if name.starts_with("circuits/") => panic!("there is no {name}"),
                Err(_) => fs::write(folder.join(name), text).unwrap(),
            }
        } else if kind == "console" {
            commands += check_console(text, folder);
        } else if kind == "sh" {
            for command in text.lines().filter(|line| line.starts_with("polycard ")) {
                let ran = run(command, folder);
                assert!(ran.status.success(), "{command}: {ran:?}");
                commands += 1;
            }
        }
    }
    commands
}

#[test]
fn every_page_runs_as_shown() {
    let commands: usize = all_pages().iter().map(|(_, page)| check_examples(page)).sum();
    assert!(commands >= 45, "only {commands} commands were found");
}

#[test]
fn only_dots_stand_for_other_lines() {
    let printed = ["a", "b", "c"];
    assert!(is_shown(&printed, &["a", "..."]) && is_shown(&printed, &["...", "b", "..."]));
    for shown in [&["a", "b"][..], &["b", "..."], &["a", "...", "b"], &["...", "c", "...", "a"]] {
        assert!(!is_shown(&printed, shown), "{shown:?}");
    }
}

/// The anchors that GitHub gives the page's headings.
fn anchors(page: &str) -> Vec<String> {
    let prose = prose(page).to_lowercase();
    let headings = prose.lines().filter(|line| line.starts_with('#'));
    headings
        .map(|heading| heading.trim_start_matches('#').trim().replace(' ', "-"))
        .map(|heading| heading.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), ""))
        .collect()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    for (path, page) in all_pages() {
        let prose = prose(&page).split('`').step_by(2).collect::<String>();
        let links = prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_anchor = |page: String| anchors(&page).iter().any(|other| other == anchor);
            let resolves = match anchor {
                "" => target.exists(),
                _ => fs::read_to_string(target).is_ok_and(has_anchor),
            };
            if !resolves {
                broken.push(format!("{} links to {link}", path.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn the_manual_stays_short() {
    let manual = pages(&["docs"]).into_iter().map(|(_, page)| page).collect::<String>();
    let readme = fs::read_to_string(Path::new(ROOT).join("README.md")).unwrap();
    let words = (readme + &manual).split_whitespace().count();
    assert!(words <= MOST_WORDS, "The manual has {words} words. Move detail to docs/internals/.");
}
