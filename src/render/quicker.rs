//! What instructions say of their playing time, and of a quicker plan.

use super::{Lesson, Limit, PlayingTime};
use crate::compile::{Compiled, Neighbour};
use crate::protocol::{Cost, Protocol, Scheme};
use crate::words::counted;

pub(super) struct Timing {
    pub time: PlayingTime,
    /// For a protocol that takes more than an hour, some sentences on what is quicker.
    pub advice: Option<String>,
}

impl Lesson<'_> {
    /// A quicker plan must be one that the same medium can show.
    pub(super) fn timing(self, limit: Limit) -> Timing {
        let time = self.protocol.playing_time();
        let advice = || match self.compiled.map(|compiled| quicker(compiled, time, limit)) {
            Some(Some((Neighbour { cost, options, .. }, time))) => format!(
                "A quicker plan takes {time}, with {} and {}: compile with {options}, in place of \
                 any other scheme, objective or budget.",
                counted(cost.cards(), "card"),
                counted(cost.shuffles, "shuffle"),
            ),
            Some(None) => {
                "No quicker plan was found. Fewer inputs or values would take less time.".into()
            }
            None => "A .cards file holds one plan, so no quicker one is known. If it comes from a \
                     circuit, that circuit's instructions name any quicker plan."
                .into(),
        };
        Timing { time, advice: (time > PlayingTime::HOUR).then(advice) }
    }
}

impl Compiled {
    /// If this protocol takes over an hour to play, the quicker plan that its player names. It is
    /// compiled as a plan of the [`front`](crate::front) is. Finding it takes as long as compiling.
    pub fn quicker_plan(&self) -> Option<(Scheme, Cost, PlayingTime)> {
        let own = Some(self.protocol().playing_time()).filter(|&own| own > PlayingTime::HOUR)?;
        let (Neighbour { scheme, cost, .. }, time) = quicker(self, own, Limit::PAGE)?;
        Some((scheme, cost, time))
    }
}

/// The plan of fewest cards that fits in an hour, or else that comes within a tenth of the quickest.
fn quicker(
    compiled: &Compiled,
    own: PlayingTime,
    limit: Limit,
) -> Option<(Neighbour, PlayingTime)> {
    let mut plans = compiled.alternatives(limit.cards, Protocol::playing_time);
    // A saving that is lost in the rounding is none.
    plans.retain(|(_, time)| *time < own && time.to_string() != own.to_string());
    let least = plans.iter().map(|(_, time)| time.seconds()).min()?;
    let hour = PlayingTime::HOUR.seconds();
    let enough = if least <= hour { hour } else { least + least / 10 };
    plans.retain(|(_, time)| time.seconds() <= enough);
    plans.into_iter().min_by_key(|(plan, time)| (plan.cost.cards(), *time))
}
