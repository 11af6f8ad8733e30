//! The public way to verify what the compiler gave, which needs nothing of it but the protocol,
//! and to list the answers that a verification found.

use itertools::Itertools;

use crate::circuit::Circuit;
use crate::compile::Compiled;
use crate::error::Result;
use crate::protocol::Protocol;
use crate::verify::{Drawn, Verification, verify_protocol};

/// Checks that a compiled protocol is private and computes `circuit`.
///
/// With few inputs, all are followed. Otherwise each gadget is proved once and the wiring is
/// checked. The report says what was proved and what was only tried.
///
/// # Errors
/// When the circuit has another modulus, or a name that fits several of the protocol's. A faulty
/// protocol is no error: see [`Verification::fault`].
pub fn verify(compiled: &Compiled, circuit: &Circuit) -> Result<Verification> {
    verify_protocol(compiled.protocol(), Some(circuit))
}

impl Verification {
    /// The [`table`](Self::table) of the verified protocol, or the odds of its random answers, as
    /// lines of aligned columns. Values have the names that the protocol gives them.
    pub fn listing(&self, protocol: &Protocol) -> Option<String> {
        let inputs = protocol.inputs.iter().map(|port| port.name.as_str());
        let of_inputs = inputs.clone().map(|name| protocol.naming.of_input(name));
        let of_answers = protocol.answer_names().map(|name| protocol.naming.of_answer(name));
        let names = of_inputs.chain(of_answers).collect_vec();
        let shown = |values: &[u64]| {
            names.iter().zip(values).map(|(names, &value)| names.show(value)).collect_vec()
        };
        let mut rows = vec![inputs.chain(protocol.answer_names()).map(String::from).collect_vec()];
        let mut bars = vec![protocol.inputs.len()];
        if let Some(table) = &self.table {
            rows.extend(table.rows.iter().map(|row| shown(row)));
        } else {
            bars.push(names.len());
            rows[0].push("odds".into());
            rows.extend(self.distribution.as_ref()?.iter().map(
                |Drawn { inputs, answers, odds }| {
                    [shown(&[&inputs[..], answers].concat()), vec![odds.to_string()]].concat()
                },
            ));
        }
        let width = |column: usize| {
            rows.iter().filter_map(|row| Some(row.get(column)?.chars().count())).max()
        };
        let widths = (0..rows[0].len()).filter_map(width).collect_vec();
        let cell = |(column, (cell, &width)): (usize, (&String, &usize))| {
            let bar = if column > 0 && bars.contains(&column) { "| " } else { "" };
            format!("{bar}{cell:>width$}")
        };
        let line =
            |row: &Vec<String>| row.iter().zip(&widths).enumerate().map(cell).join(" ") + "\n";
        Some(rows.iter().map(line).collect())
    }
}
