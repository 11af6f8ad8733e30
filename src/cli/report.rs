//! The cost report that `run`, `compile` and `verify` share, in words and as JSON.

use std::fmt;

use itertools::Itertools;
use serde_json::{Map, Value, json};

use crate::compile::{Compiled, DeckKind, Lay, Level, Neighbour};
use crate::ledger::pack;
use crate::protocol::{Cards, Cost, Port, Protocol, Scheme};
use crate::syntax::assign::Fields;
use crate::verify::{Measure, Runtime};
use crate::words::counted;

/// The most values that the text names at the peak; the JSON has them all.
const VALUES_SHOWN: usize = 12;

/// Any sum or product has so many inputs on the table together, however they are laid.
const MET_AT_ONCE: usize = 2;

pub(super) struct Report<'a> {
    protocol: &'a Protocol,
    cost: Cost,
    /// Of a file, over all its runs.
    runtime: Option<Runtime>,
    /// With branches, the most shuffles in the runs that were played.
    played: Option<u64>,
    compiled: Option<&'a Compiled>,
    /// With an ordinary pack, the cards laid in all.
    laid: Option<Cards>,
}

impl<'a> Report<'a> {
    pub fn of_compiled(compiled: &'a Compiled) -> Self {
        let report =
            Self::of_file(compiled.protocol(), compiled.cost()).with_deck(compiled.options.deck);
        let runtime = compiled.protocol.main.branches().then(|| compiled.measure().runtime);
        Self { compiled: Some(compiled), runtime, ..report }
    }

    /// For a protocol read from a file, which has no level.
    pub fn of_file(protocol: &'a Protocol, cost: Cost) -> Self {
        Self { protocol, cost, runtime: None, played: None, compiled: None, laid: None }
    }

    /// The same, with what all its runs take.
    pub fn of_measured(protocol: &'a Protocol, Measure { cost, runtime }: Measure) -> Self {
        Self { runtime: Some(runtime), ..Self::of_file(protocol, cost) }
    }

    pub fn with_played(self, played: Option<Cost>) -> Self {
        Self { played: played.map(|cost| cost.shuffles), ..self }
    }

    pub fn with_deck(self, deck: DeckKind) -> Self {
        Self { laid: (deck == DeckKind::Ordinary).then(|| pack::laid(self.protocol)), ..self }
    }

    /// A compiled protocol has one even if some input's faces are listed.
    fn scheme(&self) -> Option<Scheme> {
        let has_ports = self.protocol.inputs.len() + self.protocol.outputs.len() > 0;
        self.protocol.scheme().or(self.compiled.filter(|_| has_ports).map(Compiled::scheme))
    }

    /// The nearest plans, and the quickest unless it is one of those.
    fn beside(&self) -> (&'a [Neighbour], Option<&'a Neighbour>) {
        let all = self.compiled.map_or(&[][..], |compiled| &compiled.neighbours);
        match all {
            [.., quicker, quickest] if quicker.cost.shuffles < self.cost.shuffles => {
                (&all[..all.len() - 1], Some(quickest))
            }
            _ => (all, None),
        }
    }

    /// The inputs' cards, if laying them late is worth a try: they are most of the peak, the
    /// outputs take fewer, and cards can be used again.
    fn cards_of_early_inputs(&self) -> Option<u64> {
        let cards =
            |ports: &[Port]| ports.iter().map(|port| port.encoding.most_cards().total()).sum();
        let Protocol { inputs, outputs, .. } = self.protocol;
        let of_inputs: u64 = cards(inputs);
        let could_help = self.compiled?.options.lay == Lay::First
            && self.laid.is_none()
            && inputs.len() > MET_AT_ONCE
            && of_inputs > cards(outputs).max(self.cost.cards() / 2);
        could_help.then_some(of_inputs)
    }

    pub fn json(&self) -> Map<String, Value> {
        let names = |ports: &'a [Port]| ports.iter().map(|port| port.name.as_str());
        let mut object = Map::new();
        let mut put = |key: &str, value: Value| object.insert(key.to_owned(), value);
        put("modulus", json!(self.protocol.modulus.map(|n| n.to_string())));
        put("scheme", json!(self.scheme().map(Scheme::name)));
        put("level", json!(self.compiled.map(|compiled| compiled.options.level.name())));
        put("inputs", names(&self.protocol.inputs).collect());
        put("outputs", self.protocol.answer_names().collect());
        object.extend(groups_json(self.protocol));
        object.extend(counts_json(self.cost));
        if let Some(runtime) = &self.runtime {
            object.insert("expected_shuffles".into(), json!(runtime.expected()));
            object.insert("finite".into(), json!(runtime.finite()));
        }
        object.insert("playing_seconds".into(), json!(self.protocol.playing_time().seconds()));
        object.extend(self.played.map(|shuffles| ("played_shuffles".into(), json!(shuffles))));
        if let Some(Cards { clubs, hearts, .. }) = self.laid {
            object.extend([("black".into(), json!(clubs)), ("red".into(), json!(hearts))]);
        }
        if let Some(Compiled { lower_bound, search_complete, peak, .. }) = self.compiled {
            object.insert("lower_bound".into(), json!(lower_bound));
            object.insert("search_complete".into(), json!(search_complete));
            let (nearest, quickest) = self.beside();
            let quicker = nearest.iter().find(|own| own.cost.shuffles < self.cost.shuffles);
            object.insert("neighbours".into(), nearest.iter().map(neighbour_json).collect());
            object.insert("quickest".into(), json!(quickest.or(quicker).map(neighbour_json)));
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

/// The wires that make up each whole number, if the names are those of a Bristol circuit.
fn groups_json(protocol: &Protocol) -> Option<(String, Value)> {
    let groups = |fields: Fields| -> Map<String, Value> {
        fields.groups().map(|(name, wires)| (name.to_owned(), json!(wires))).collect()
    };
    let modulus = protocol.modulus.filter(|modulus| modulus.get() == 2)?;
    let inputs = groups(Fields::of_names(protocol.inputs.iter().map(|port| &port.name), modulus));
    let outputs = groups(Fields::of_names(protocol.answer_names(), modulus));
    let has_groups = !inputs.is_empty() || !outputs.is_empty();
    has_groups.then(|| ("groups".into(), json!({"inputs": inputs, "outputs": outputs})))
}

fn neighbour_json(neighbour: &Neighbour) -> Map<String, Value> {
    let words = [("scheme", neighbour.scheme.name()), ("options", &neighbour.options)];
    let words = words.map(|(key, text)| (key.to_owned(), json!(text)));
    words.into_iter().chain(counts_json(neighbour.cost)).collect()
}

/// The counts, under their JSON keys.
pub(super) fn counts_json(cost: Cost) -> impl Iterator<Item = (String, Value)> {
    let Cost { clubs, hearts, shuffles, .. } = cost;
    [("cards", cost.cards()), ("clubs", clubs), ("hearts", hearts), ("shuffles", shuffles)]
        .into_iter()
        .map(|(key, count)| (key.to_owned(), json!(count)))
        .chain([("faces".to_owned(), faces_json(cost))])
}

/// The count of each face that is used. A cost tells only the three suits apart.
fn faces_json(Cost { clubs, hearts, diamonds, others, .. }: Cost) -> Value {
    let counts = [("C", clubs), ("H", hearts), ("D", diamonds)].into_iter();
    if others > diamonds { Value::Null } else { counts.filter(|face| face.1 > 0).collect() }
}

/// Whole lines, each with its line end.
impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut ports = self.protocol.inputs.iter().chain(&self.protocol.outputs).peekable();
        let are_listed =
            ports.peek().is_some() && ports.all(|port| port.encoding.scheme().is_none());
        let scheme =
            self.scheme().map_or(if are_listed { "listed" } else { "mixed" }, Scheme::name);
        match self.protocol.modulus {
            Some(n) => write!(f, "scheme    {scheme} over Z/{n}")?,
            None => write!(f, "scheme    {scheme} in whole numbers")?,
        }
        if let Some(compiled) = self.compiled {
            write!(f, ", level {}", compiled.options.level)?;
        }
        let Cost { clubs, hearts, others, diamonds, shuffles } = self.cost;
        write!(f, "\ncards     {}", self.cost.cards())?;
        let suits = format!("{}, {}", counted(clubs, "club"), counted(hearts, "heart"));
        match others {
            0 => write!(f, " ({suits})")?,
            _ if others == diamonds => write!(f, " ({suits}, {})", counted(diamonds, "diamond"))?,
            _ if clubs + hearts > 0 => write!(f, " ({suits}, {})", counted(others, "other"))?,
            _ => {}
        }
        if let Some(Compiled { lower_bound, options, .. }) = self.compiled {
            let when = if options.lay == Lay::First { "first" } else { "late" };
            write!(f, "; at least {lower_bound} in this scheme with inputs laid {when}")?;
        }
        let runtime = self.runtime.clone().unwrap_or_else(|| Runtime::straight(shuffles));
        writeln!(f, "\nshuffles  {runtime}")?;
        if let Some(shuffles) = self.played {
            writeln!(f, "played    {} in the longest run", counted(shuffles, "shuffle"))?;
        }
        writeln!(f, "by hand   {}", self.protocol.playing_time())?;
        if let Some(Cards { clubs, hearts, .. }) = self.laid {
            writeln!(f, "pack      {clubs} black and {hearts} red cards laid in all")?;
        }
        let Some(Compiled { options, search_complete, peak, .. }) = self.compiled else {
            return Ok(());
        };
        let (nearest, quickest) = self.beside();
        let label = |own: &Neighbour| {
            if own.cost.cards() < self.cost.cards() { "smaller" } else { "quicker" }
        };
        let labelled = nearest
            .iter()
            .map(|own| (label(own), own))
            .chain(quickest.map(|own| ("quickest", own)));
        for (label, Neighbour { scheme, cost, options }) in labelled {
            let (cards, shuffles) =
                (counted(cost.cards(), "card"), counted(cost.shuffles, "shuffle"));
            writeln!(f, "{label:10}{cards}, {shuffles} ({scheme}) with {options}")?;
        }
        if let Some(cards) = self.cards_of_early_inputs() {
            writeln!(
                f,
                "hint      the inputs take {cards} of the cards; --lay late may take fewer"
            )?;
        }
        if let Some(options) = self.compiled.and_then(Compiled::compact_hint) {
            writeln!(f, "hint      {options} is likely to save a tenth of the cards or more")?;
        }
        if options.level == Level::Best {
            let schedules = if *search_complete { "every schedule" } else { "some schedules" };
            writeln!(f, "search    tried {schedules} of our gadgets; a better protocol may exist")?;
        }
        match peak.operation {
            0 => write!(f, "peak      {}", peak.description)?,
            at => write!(f, "peak      operation {at}: {}", peak.description)?,
        }
        if !peak.values.is_empty() {
            let shown = peak.values.iter().take(VALUES_SHOWN).dedup_with_count();
            let shown = shown.map(|(rows, value)| match rows {
                1 => value.clone(),
                _ => format!("{value} (×{rows})"),
            });
            write!(f, "\non table  {}", shown.format(", "))?;
        }
        if peak.values.len() > VALUES_SHOWN {
            write!(f, " and {} more", peak.values.len() - VALUES_SHOWN)?;
        }
        writeln!(f)
    }
}
