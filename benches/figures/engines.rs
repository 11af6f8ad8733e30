//! The two engines, one and two threads, and the bare loop, side by side.

use std::fs;
use std::num::NonZeroUsize;
use std::time::Instant;

use polycard::internals::{Yardstick, generate, simulate, vectors};
use polycard::{Circuit, Engine, Options, Protocol, RunOptions, compile};

use crate::{Result, heading, median, row, six};

/// The four measurements take turns, so that a change in the machine's load meets them all.
const ROUNDS: usize = 7;

/// The least time of one measurement.
const SECONDS: f64 = 0.4;

pub fn compare(file: Option<&str>) -> Result<()> {
    let text = file.map_or_else(|| Ok(generate("determinant", 8)), fs::read_to_string)?;
    let compiled = compile(&Circuit::parse(&text, Some(six()))?, &Options::default())?;
    let (protocol, cost) = (compiled.protocol(), compiled.cost());
    let yardstick = Yardstick::new(protocol);

    let mut settings = [(Engine::Scalar, 1), (Engine::Sliced, 1), (Engine::Sliced, 2)]
        .map(|(engine, threads)| Setting::new(engine, threads));
    let mut rounds = Vec::new();
    for _ in 0..ROUNDS {
        let [scalar, one, two] = settings.each_mut().map(|setting| setting.rate(protocol));
        rounds.push([scalar?, one?, two?, swap_rate(&yardstick)]);
    }
    let [scalar, one, two, bare] = [0, 1, 2, 3].map(|at| median(rounds.iter().map(|r| r[at])));
    let moves = one * yardstick.moves_a_run() as f64;

    let name = file.and_then(|path| path.rsplit('/').next()).unwrap_or("determinant 8");
    let (cards, shuffles) = (cost.cards(), cost.shuffles);
    let title = format!("{name} over Z/6: {cards} cards, {shuffles} shuffles; {}", vectors());
    heading(&title, &["What", "A second", "Ratio"])?;
    let (runs, billions) = (|rate| format!("{rate:.0} runs"), |rate| format!("{:.1}", rate / 1e9));
    let moved = |rate: f64| format!("{} billion card moves", billions(rate));
    row(&["Scalar engine, one thread", &runs(scalar), ""])?;
    row(&["Sliced engine, one thread", &runs(one), &format!("{:.0} × scalar", one / scalar)])?;
    row(&["Sliced engine, two threads", &runs(two), &format!("{:.2} × one thread", two / one)])?;
    row(&["Bare masked swaps", &moved(bare), ""])?;
    row(&["Sliced engine, one thread", &moved(moves), &format!("{:.2} × bare", moves / bare)])
}

struct Setting {
    options: RunOptions,
    /// A power of two, and so a whole number of tiles once it is large.
    runs: u64,
}

impl Setting {
    fn new(engine: Engine, threads: usize) -> Self {
        let mut options = RunOptions::default();
        (options.seed, options.engine) = (Some(1), engine);
        options.threads = NonZeroUsize::new(threads);
        Self { options, runs: if engine == Engine::Scalar { 1 } else { 1 << 16 } }
    }

    fn rate(&mut self, protocol: &Protocol) -> Result<f64> {
        loop {
            let seconds = simulate(protocol, &self.options, self.runs)?.as_secs_f64();
            if seconds >= SECONDS {
                return Ok(self.runs as f64 / seconds);
            }
            self.runs *= 2;
        }
    }
}

fn swap_rate(yardstick: &Yardstick) -> f64 {
    let (start, mut moves) = (Instant::now(), 0);
    while start.elapsed().as_secs_f64() < SECONDS {
        moves += yardstick.swap();
    }
    moves as f64 / start.elapsed().as_secs_f64()
}
