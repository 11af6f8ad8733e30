//! The library's results as JSON.

use polycard::{Cost, Location, Measure, PlayingTime, Protocol, Scheme, Verification};
use serde_json::{Value, json};

/// An error, a warning or a fault, with its place if it has one.
pub fn message(text: &str) -> Value {
    match Location::of_message(text) {
        Some((place, cause)) => {
            json!({ "cause": cause, "line": place.line, "column": place.column })
        }
        None => json!({ "cause": text }),
    }
}

pub fn messages(texts: &[String]) -> Value {
    texts.iter().map(|text| message(text)).collect()
}

pub fn plan((scheme, cost): (Scheme, Cost)) -> Value {
    json!({ "scheme": scheme.name(), "cards": cost.cards(), "shuffles": cost.shuffles })
}

pub fn timed_plan((scheme, cost, time): (Scheme, Cost, PlayingTime)) -> Value {
    json!({ "plan": plan((scheme, cost)), "time": time.to_string() })
}

pub fn summary(protocol: &Protocol, measure: &Measure, scheme: Option<Scheme>) -> Value {
    let (cost, time) = (measure.cost(), protocol.playing_time());
    json!({
        "title": protocol.title(),
        "scheme": scheme.map(Scheme::name),
        "cards": cost.cards(),
        "clubs": cost.clubs,
        "hearts": cost.hearts,
        "others": cost.others,
        "shuffles": cost.shuffles,
        "varyingShuffles": measure.varying_shuffles(),
        "time": time.to_string(),
        "seconds": time.seconds(),
    })
}

pub fn verdict(protocol: &Protocol, verification: &Verification) -> Value {
    json!({
        "verdict": verification.verdict(),
        "isProved": verification.is_proved(),
        "method": verification.method().name(),
        "fault": verification.fault().map(|fault| message(&fault.to_string())),
        "proved": verification.proved(),
        "tried": verification.tried(),
        "warnings": messages(verification.warnings()),
        "listing": verification.listing(protocol),
    })
}
