//! Each stage on its own, measured by criterion. `benches/figures` prints the ratios.

use std::hint::black_box;
use std::io;
use std::num::NonZeroUsize;
use std::time::Duration;

use criterion::{BatchSize, Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use itertools::{Itertools, iproduct};
use polycard::internals::{self, Yardstick, generate};
use polycard::{
    Circuit, Compiled, Engine, Level, Method, Modulus, Options, RunOptions, Scheme, compile, verify,
};

const CIRCUITS: [(&str, u64); 3] = [("determinant", 8), ("dense", 20), ("random", 10_000)];

fn parse(text: &str, n: u128) -> Circuit {
    Circuit::parse(text, Some(Modulus::new(n).unwrap())).unwrap()
}

fn compile_over_six(text: &str) -> (Compiled, Circuit) {
    let circuit = parse(text, 6);
    (compile(&circuit, &Options::default()).unwrap(), circuit)
}

fn compiling(criterion: &mut Criterion) {
    for (family, size) in CIRCUITS {
        let mut group = criterion.benchmark_group(format!("{family} {size}"));
        group.sampling_mode(SamplingMode::Flat);
        let text = generate(family, size);
        let circuit = parse(&text, 6);
        let optimized = internals::optimize(&circuit);
        let schedule = |optimized| internals::schedule(&circuit, optimized).unwrap();

        group.bench_function("parse", |b| b.iter(|| parse(black_box(&text), 6)));
        group.bench_function("optimise", |b| b.iter(|| internals::optimize(black_box(&circuit))));
        group.bench_function("schedule", |b| {
            b.iter_batched(|| optimized.clone(), schedule, BatchSize::PerIteration);
        });
        let mut protocol = None;
        group.bench_function("write", |b| {
            let protocol = protocol.get_or_insert_with(|| schedule(optimized.clone()));
            b.iter(|| protocol.write_cards(black_box(&mut io::sink() as &mut dyn io::Write)));
        });
    }
}

/// The 63 protocols of the paper's Table 2.
fn table_two() -> Vec<(Compiled, Circuit)> {
    let operations = ["output x = a; output y = a", "a + b", "a * b"];
    let schemes = [Scheme::Onehot, Scheme::Binary, Scheme::Crt];
    let cell = |(text, scheme, n)| {
        let (circuit, mut options) = (parse(text, n), Options::default());
        (options.scheme, options.level) = (Some(scheme), Level::Paper);
        (compile(&circuit, &options).unwrap(), circuit)
    };
    iproduct!(operations, schemes, [6, 10, 12, 14, 15, 18, 20]).map(cell).collect()
}

/// 2,000 operations on 40 inputs: each value in turn takes in the product of two others.
fn forty_inputs() -> String {
    let names = (0..40).map(|at| format!("x{at}")).collect_vec();
    let name = |at: usize| &names[at % 40];
    let rounds = (0..1000).map(|at| {
        format!("{0} = {0} + {1} * {2}\n", name(at), name(at + 39), name(at + 1 + at / 40))
    });
    let outputs = names.iter().map(|name| format!("output out_{name} = {name}\n"));
    format!("input {}\n{}", names.join(", "), rounds.chain(outputs).join(""))
}

fn verifying(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("verify");
    group.sampling_mode(SamplingMode::Flat);
    let prove = |(compiled, circuit): &(Compiled, Circuit), method| {
        let verification = verify(compiled, circuit).unwrap();
        assert!(verification.is_ok() && verification.method() == method);
    };
    let (mut table, mut large) = (None, None);
    group.bench_function("all 63 of Table 2", |b| {
        let table = table.get_or_insert_with(table_two);
        b.iter(|| table.iter().for_each(|cell| prove(cell, Method::Exhaustive)));
    });
    group.bench_function("2000 operations on 40 inputs", |b| {
        let large = large.get_or_insert_with(|| compile_over_six(&forty_inputs()));
        b.iter(|| prove(large, Method::Compositional));
    });
}

/// The throughput is in card moves, so that the engines and their limit can be compared.
fn simulating(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("simulate");
    group.sampling_mode(SamplingMode::Flat);
    let (compiled, _) = compile_over_six(&generate("determinant", 8));
    let (protocol, yardstick) = (compiled.protocol(), Yardstick::new(compiled.protocol()));
    for (name, engine, threads, runs) in [
        ("scalar", Engine::Scalar, 1, 32),
        ("sliced", Engine::Sliced, 1, 1 << 16),
        ("sliced on two threads", Engine::Sliced, 2, 1 << 16),
    ] {
        let mut options = RunOptions::default();
        (options.engine, options.threads) = (engine, NonZeroUsize::new(threads));
        options.seed = Some(1);
        let play = |_| internals::simulate(protocol, &options, runs).unwrap();
        group.throughput(Throughput::Elements(runs * yardstick.moves_a_run()));
        group.bench_function(name, |b| b.iter_custom(|times| (0..times).map(play).sum()));
    }
    group.throughput(Throughput::Elements(yardstick.swap()));
    group.bench_function("bare masked swaps", |b| b.iter(|| yardstick.swap()));
}

criterion_group! {
    name = stages;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(3));
    targets = compiling, verifying, simulating
}
criterion_main!(stages);
