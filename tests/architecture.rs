//! Holds the source against the table of modules in `docs/internals/architecture.md`.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The modules of each row of the table, and those that they know nothing of.
fn table(page: &str) -> Vec<[Vec<&str>; 2]> {
    let rows = page.lines().skip_while(|line| !line.contains("Knows nothing of")).skip(2);
    let cells = rows.take_while(|line| line.starts_with('|')).map(|line| line.split('|').collect());
    cells
        .map(|cells: Vec<&str>| [1, 3].map(|at| cells[at].split('`').skip(1).step_by(2).collect()))
        .collect()
}

fn files(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| files(entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension(path.extension().unwrap_or("rs".as_ref()))],
    }
}

/// What a module names after `crate::`, outside its tests and comments.
fn imports(module: &str) -> BTreeSet<String> {
    let source = Path::new(ROOT).join("src");
    let is_code = |file: &PathBuf| {
        let file = file.strip_prefix(&source).unwrap().to_str().unwrap();
        file.ends_with(".rs") && !file.contains("tests")
    };
    let mut names = BTreeSet::new();
    for file in files(source.join(module)).into_iter().filter(is_code) {
        let text = fs::read_to_string(file).unwrap();
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
        let code: String = code.filter(|line| !line.trim_start().starts_with("//")).collect();
        for path in code.split("crate::").skip(1) {
            let list = path.strip_prefix('{').map(|list| list.split('}').next().unwrap());
            let first_word = |item: &str| {
                item.trim().chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect()
            };
            names.extend(
                list.map_or(vec![path], |list| list.split(',').collect())
                    .into_iter()
                    .map(first_word),
            );
        }
    }
    names.retain(|name: &String| !name.is_empty() && name != module);
    names
}

#[test]
fn each_module_uses_only_those_above_it_and_none_that_it_knows_nothing_of() {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/internals/architecture.md")).unwrap();
    let (table, mut above) = (table(&page), Vec::new());
    for [modules, unknown] in &table {
        for &module in modules {
            for import in imports(module) {
                assert!(
                    above.contains(&import.as_str()),
                    "{module} uses {import}, which is not above it"
                );
                assert!(!unknown.contains(&import.as_str()), "{module} knows of {import}");
            }
            above.push(module);
        }
    }
    assert!(table.iter().flat_map(|row| &row[1]).all(|unknown| above.contains(unknown)));

    let entries = fs::read_dir(Path::new(ROOT).join("src")).unwrap();
    for name in entries.map(|entry| entry.unwrap().path().file_stem().unwrap().to_owned()) {
        let name = name.to_str().unwrap();
        assert!(above.contains(&name) || ["lib", "main", "internals"].contains(&name), "{name}");
    }
}
