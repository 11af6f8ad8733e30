//! The optimised circuit as a Graphviz graph, with its operations in the order of play.

use std::io::Write;

use itertools::Itertools;

use super::{caution, escape};
use crate::circuit::Circuit;
use crate::compile::Compiled;
use crate::error::{Error, Result};
use crate::net::Wire;
use crate::protocol::{Action, Formula, Gadget, Instruction, Protocol, Scheme, Step};
use crate::schedule::Operation;
use crate::words::counted;

/// Operations, inputs and outputs together. Nobody can read more, and layout gets very slow.
const NODES: usize = 1_000;

/// Past this, Graphviz is told to try less hard: its best layout of 300 nodes can take 20 s.
const CAREFUL_NODES: usize = 100;

/// Longer lines of a label are cut: Graphviz refuses very wide nodes.
const LINE_CHARACTERS: usize = 100;

const AT_PEAK: &str = "the most cards are in use here";
const PEAK_STYLE: &str = "penwidth=2.5, fillcolor=\"#fff3d6\"";

/// Where a value comes from.
struct Origin {
    node: String,
    /// Whether it is an operand that the operation keeps beside its result.
    kept: bool,
    /// The greatest value that its cards can hold, counted from 0.
    largest: u64,
}

/// Refuses a circuit before it is compiled.
pub(crate) fn check_graph(circuit: &Circuit) -> Result<()> {
    check_nodes("at least ", circuit.inputs().len() + circuit.outputs().len())
}

fn check_nodes(bound: &str, nodes: usize) -> Result<()> {
    if nodes <= NODES {
        return Ok(());
    }
    Err(Error::limit(format!(
        "the circuit is too large to draw: its graph has {bound}{nodes} nodes, and the limit for \
         DOT is {NODES} nodes"
    )))
}

pub(crate) fn write_dot(compiled: &Compiled, out: &mut dyn Write) -> Result<()> {
    let Compiled { protocol, schedule, .. } = compiled;
    let nodes = schedule.calls.len() + schedule.input_parts().count() + schedule.outputs.len();
    check_nodes("", nodes)?;
    let cost = compiled.cost();
    let legend = label([
        protocol.title(),
        format!("{} and {}", counted(cost.cards(), "card"), counted(cost.shuffles, "shuffle")),
        "Operations are numbered in the order of play, which the dotted arrows follow.".to_owned(),
        caution(protocol, compiled.options.deck)
            .map_or("", |_| "At the end, mix the leftover cards face down.")
            .into(),
    ]);
    writeln!(out, "digraph schedule {{")?;
    writeln!(out, "  graph [label={legend}, labelloc=t, fontname=Helvetica, ranksep=0.35];")?;
    if nodes > CAREFUL_NODES {
        writeln!(out, "  graph [nslimit=1, mclimit=0.1, splines=line];")?;
    }
    writeln!(out, "  node [shape=box, style=filled, fillcolor=white, fontname=Helvetica];")?;
    writeln!(out, "  edge [fontname=Helvetica, fontsize=11];")?;

    let mut origins = Vec::new();
    let inputs = schedule.ports.inputs.iter().zip(&protocol.inputs);
    let names = inputs.flat_map(|(input, port)| input.part_names(&port.name));
    for (at, (name, form)) in names.zip(schedule.input_parts()).enumerate() {
        let name = label([name]);
        writeln!(out, "  input{at} [label={name}, shape=ellipse, fillcolor=\"#dce8f8\"];")?;
        origins.push(Origin {
            node: format!("input{at}"),
            kept: false,
            largest: form.modulus.largest(),
        });
    }
    if compiled.peak.operation == 0 {
        let inputs = origins.iter().map(|origin| &origin.node).format("; ");
        let text = label([format!("{AT_PEAK}, {}", compiled.peak.description)]);
        writeln!(out, "  subgraph cluster_peak {{")?;
        writeln!(out, "    graph [label={text}, style=filled, {PEAK_STYLE}];\n    {inputs}\n  }}")?;
    }
    let mut calls = (1..).zip(calls(protocol));
    for Operation { binding, operands, first_result, .. } in schedule.operations() {
        let gadget = &binding.gadget;
        let call = if binding.regroups() { None } else { calls.next() };
        let node =
            call.as_ref().map_or(format!("rows{first_result}"), |(at, _)| format!("operation{at}"));
        let edges = operands.iter().map(|&wire| edge(&origins, wire, &node)).collect_vec();
        let only_copies = binding.original_of(0).is_some();
        origins.extend(gadget.results.iter().enumerate().map(|(result, holding)| Origin {
            node: node.clone(),
            kept: result >= binding.own_results() && !only_copies,
            largest: holding.encoding.last_rank(),
        }));
        let Some((number, call)) = call else {
            writeln!(out, "  {node} [shape=point];\n  {}", edges.join("\n  "))?;
            continue;
        };
        let at_peak = number == compiled.peak.operation;
        let lines = [
            (call.discarded > 0)
                .then(|| format!("(first discard {})", counted(call.discarded, "card"))),
            Some(format!("{number}. {}", call.caption)),
            Some(format!("{}, {}", construction(gadget), counted(gadget.shuffles(), "shuffle"))),
            at_peak.then(|| AT_PEAK.to_owned()),
        ];
        let style = if at_peak { format!(", {PEAK_STYLE}") } else { String::new() };
        writeln!(out, "  {node} [label={}{style}];", label(lines.into_iter().flatten()))?;
        for edge in edges {
            writeln!(out, "  {edge}")?;
        }
        if number > 1 {
            writeln!(out, "  operation{} -> {node} [style=dotted, color=gray40];", number - 1)?;
        }
    }
    let endings = schedule.ports.endings.iter().zip(protocol.answer_names());
    let names = endings.flat_map(|(ending, name)| ending.part_names(name));
    for (at, (name, &wire)) in names.zip(&schedule.outputs).enumerate() {
        let name = label([name]);
        writeln!(out, "  output{at} [label={name}, shape=ellipse, peripheries=2];")?;
        writeln!(out, "  {}", edge(&origins, wire, &format!("output{at}")))?;
    }
    Ok(writeln!(out, "}}")?)
}

/// One binary gadget both scales and adds a constant, and is named only for the first.
fn construction(gadget: &Gadget) -> String {
    let binary = gadget.results[0].encoding.scheme() == Some(Scheme::Binary);
    match gadget.claims.first().filter(|_| binary) {
        Some(Formula::Affine { scale: 1, offset: 1.. }) => "sum with a public constant".to_owned(),
        Some(Formula::Affine { offset: 1.., .. }) => format!("{} plus a constant", gadget.name),
        _ => gadget.name.to_string(),
    }
}

struct Call<'a> {
    caption: &'a str,
    /// The dead cards that are cleared just before it.
    discarded: u64,
}

fn calls(protocol: &Protocol) -> impl Iterator<Item = Call<'_>> {
    let mut discarded = 0;
    protocol.main.instructions().enumerate().filter_map(move |(position, instruction)| {
        if let Instruction::Step(Step { action, slots }) = instruction {
            discarded += if action == Action::Discard { slots.len() as u64 } else { 0 };
            return None;
        }
        let before = protocol.captions.partition_point(|caption| caption.first <= position);
        let caption = protocol.captions[..before].last().map_or("", |caption| &caption.text);
        Some(Call { caption, discarded: std::mem::take(&mut discarded) })
    })
}

/// An arrow, labelled with the free rearrangement that happens along it.
fn edge(origins: &[Origin], Wire { value, scale, offset }: Wire, to: &str) -> String {
    let Origin { node, kept, largest } = &origins[value as usize];
    let negates = scale > 1 && u64::from(scale) == *largest;
    let notes = [
        kept.then(|| "kept".to_owned()),
        (scale != 1).then(|| if negates { "negated".to_owned() } else { format!("times {scale}") }),
        (offset != 0).then(|| format!("plus {offset}")),
    ];
    format!(
        "{node} -> {to} [label={}];",
        label(notes.into_iter().flatten().map(|n| format!(" {n}")))
    )
}

/// Quoted, one line under another.
fn label(lines: impl IntoIterator<Item = String>) -> String {
    let line = |line: String| escape::dot(&escape::shortened(&line, LINE_CHARACTERS));
    format!("\"{}\"", lines.into_iter().filter(|line| !line.is_empty()).map(line).format(r"\n"))
}
