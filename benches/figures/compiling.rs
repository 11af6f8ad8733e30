//! Cards, shuffles, time and memory of compiling.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use itertools::{Itertools, iproduct};
use polycard::internals::generate;
use polycard::{Circuit, Level, Options, Scheme, compile};

use crate::{Result, heading, median, row, six};

/// Each family at a size of one or two thousand operations.
const FAMILIES: [(&str, u64); 7] = [
    ("inner-product", 500),
    ("matrix-product", 8),
    ("determinant", 7),
    ("symmetric", 32),
    ("dense", 12),
    ("hash", 250),
    ("random", 1000),
];

const REPEATS: usize = 3;

/// The word with which this program starts itself, so that each peak of memory is one compile's.
pub const CHILD: &str = "compile-in-a-fresh-process";

pub fn families() -> Result<()> {
    let columns = ["Circuit", "Scheme", "plain", "paper", "best"];
    heading("Cards / shuffles / milliseconds to compile, over Z/6", &columns)?;
    let schemes = [Scheme::Onehot, Scheme::Binary, Scheme::Crt];
    for ((family, size), scheme) in iproduct!(FAMILIES, schemes) {
        let circuit = Circuit::parse(&generate(family, size), Some(six()))?;
        let mut cells = vec![format!("{family} {size}"), scheme.to_string()];
        for level in [Level::Plain, Level::Paper, Level::Best] {
            let mut options = Options::default();
            (options.scheme, options.level) = (Some(scheme), level);
            let start = Instant::now();
            let cost = compile(&circuit, &options)?.cost();
            let milliseconds = start.elapsed().as_secs_f64() * 1e3;
            cells.push(format!("{} / {} / {milliseconds:.0}", cost.cards(), cost.shuffles));
        }
        row(&cells)?;
    }
    Ok(())
}

pub fn scaling() -> Result<()> {
    let columns = ["Circuit", "100,000 statements", "1,000,000 statements", "Ratio", "Peak memory"];
    heading("Parsing and compiling over Z/6 with the default options", &columns)?;
    // In these families, the size is the number of statements.
    for family in ["random", "hash"] {
        let (mut small, mut large, mut memory) = (Vec::new(), Vec::new(), String::new());
        for _ in 0..REPEATS {
            small.push(in_child(family, 100_000)?.0);
            let seconds;
            (seconds, memory) = in_child(family, 1_000_000)?;
            large.push(seconds);
        }
        let (small, large) = (median(small), median(large));
        let (times, ratio) = ([small, large].map(|s| format!("{s:.2} s")), large / small);
        row(&[family, &times[0], &times[1], &format!("{ratio:.1}"), &memory])?;
    }
    Ok(())
}

fn in_child(family: &str, size: u64) -> Result<(f64, String)> {
    let size = size.to_string();
    let output =
        Command::new(env::current_exe()?).args(["--bench", CHILD, family, &size]).output()?;
    let printed = String::from_utf8(output.stdout)?;
    let failure = || format!("{family} {size}: {}", String::from_utf8_lossy(&output.stderr));
    let (seconds, memory) = printed.split_once(' ').ok_or_else(failure)?;
    Ok((seconds.parse()?, memory.to_owned()))
}

pub fn child(family: &str, size: u64) -> Result<()> {
    let text = generate(family, size);
    let start = Instant::now();
    let _compiled = compile(&Circuit::parse(&text, Some(six()))?, &Options::default())?;
    let seconds = start.elapsed().as_secs_f64();
    let memory =
        peak_kibibytes().map_or("unknown".to_owned(), |peak| format!("{} MiB", peak >> 10));
    Ok(write!(io::stdout(), "{seconds} {memory}")?)
}

/// Only Linux says.
fn peak_kibibytes() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    line.split_whitespace().next()?.parse().ok()
}

/// Times the whole command on `files`, or else on every circuit in `circuits/`.
pub fn examples(files: &[&str]) -> Result<()> {
    let mut paths = files.iter().map(PathBuf::from).collect_vec();
    if paths.is_empty() {
        let folder = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("circuits"))?;
        paths = folder.map_ok(|entry| entry.path()).try_collect()?;
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "poly"));
        paths.sort();
    }
    heading("polycard compile FILE --json", &["File", "Cards", "Shuffles", "Seconds"])?;
    for path in paths {
        let mut command = Command::new(env!("CARGO_BIN_EXE_polycard"));
        command.arg("compile").arg(&path).arg("--json");
        let (mut times, mut report) = (Vec::new(), serde_json::Value::Null);
        for _ in 0..REPEATS {
            let start = Instant::now();
            let output = command.output()?;
            times.push(start.elapsed().as_secs_f64());
            if !output.status.success() {
                return Err(String::from_utf8_lossy(&output.stderr).into());
            }
            report = serde_json::from_slice(&output.stdout)?;
        }
        let name = path.file_name().unwrap_or_default().display().to_string();
        let [cards, shuffles] = ["cards", "shuffles"].map(|key| report[key].to_string());
        row(&[name, cards, shuffles, format!("{:.3}", median(times))])?;
    }
    Ok(())
}
