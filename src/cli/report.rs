//! The cost report that `run`, `compile` and `verify` share, in words and as JSON.

use std::fmt;

use itertools::Itertools;
use serde_json::{Map, Value, json};

use crate::compile::{Compiled, Level};
use crate::protocol::{Cost, Port, Protocol, Scheme};
use crate::words::counted;

/// The most values that the text names at the peak; the JSON has them all.
const VALUES_SHOWN: usize = 12;

pub(super) struct Report<'a> {
    protocol: &'a Protocol,
    cost: Cost,
    compiled: Option<&'a Compiled>,
}

impl<'a> Report<'a> {
    pub fn of_compiled(compiled: &'a Compiled) -> Self {
        Self { protocol: compiled.protocol(), cost: compiled.cost(), compiled: Some(compiled) }
    }

    /// For a protocol read from a file, which has no level.
    pub fn of_file(protocol: &'a Protocol, cost: Cost) -> Self {
        Self { protocol, cost, compiled: None }
    }

    /// The scheme, unless a file mixes several.
    fn scheme(&self) -> Option<Scheme> {
        let ports = self.protocol.inputs.iter().chain(&self.protocol.outputs);
        ports.map(|port| port.scheme).all_equal_value().ok()
    }

    pub fn json(&self) -> Map<String, Value> {
        let names = |ports: &'a [Port]| ports.iter().map(|port| port.name.as_str());
        let results = self.protocol.results.iter().map(|result| result.name.as_str());
        let mut object = Map::new();
        let mut put = |key: &str, value: Value| object.insert(key.to_owned(), value);
        put("modulus", json!(self.protocol.modulus.to_string()));
        put("scheme", json!(self.scheme().map(Scheme::name)));
        put("level", json!(self.compiled.map(|compiled| compiled.level.name())));
        put("inputs", names(&self.protocol.inputs).collect());
        put("outputs", names(&self.protocol.outputs).chain(results).collect());
        object.extend(counts_json(self.cost));
        if let Some(Compiled { lower_bound, search_complete, peak, .. }) = self.compiled {
            object.insert("lower_bound".into(), json!(lower_bound));
            object.insert("search_complete".into(), json!(search_complete));
            let peak = json!({
                "operation": peak.operation,
                "description": peak.description,
                "values": peak.values,
            });
            object.insert("peak".into(), peak);
        }
        object
    }
}

/// The four counts, under their JSON keys.
pub(super) fn counts_json(cost: Cost) -> impl Iterator<Item = (String, Value)> {
    let Cost { clubs, hearts, shuffles } = cost;
    [("cards", cost.cards()), ("clubs", clubs), ("hearts", hearts), ("shuffles", shuffles)]
        .into_iter()
        .map(|(key, count)| (key.to_owned(), json!(count)))
}

/// Whole lines, each with its line end.
impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scheme = self.scheme().map_or("mixed", Scheme::name);
        write!(f, "scheme    {scheme} over Z/{}", self.protocol.modulus)?;
        if let Some(compiled) = self.compiled {
            write!(f, ", level {}", compiled.level)?;
        }
        let Cost { clubs, hearts, shuffles } = self.cost;
        let (clubs, hearts) = (counted(clubs, "club"), counted(hearts, "heart"));
        write!(f, "\ncards     {} ({clubs}, {hearts})", self.cost.cards())?;
        let Some(Compiled { level, lower_bound, search_complete, peak, .. }) = self.compiled else {
            return writeln!(f, "\nshuffles  {shuffles}");
        };
        writeln!(f, "; lower bound {lower_bound}\nshuffles  {shuffles}")?;
        if *level == Level::Best {
            writeln!(
                f,
                "search    {}",
                if *search_complete { "complete" } else { "not complete" }
            )?;
        }
        match peak.operation {
            0 => write!(f, "peak      {}", peak.description)?,
            at => write!(f, "peak      operation {at}: {}", peak.description)?,
        }
        if !peak.values.is_empty() {
            write!(f, "\non table  {}", peak.values.iter().take(VALUES_SHOWN).join(", "))?;
        }
        if peak.values.len() > VALUES_SHOWN {
            write!(f, " and {} more", peak.values.len() - VALUES_SHOWN)?;
        }
        writeln!(f)
    }
}
