//! The tracks worth having for one lane, and which of them to weave together.

use std::rc::Rc;

use itertools::Itertools;

use super::ledger::Action;
use super::menu::Menu;
use super::order::{self, Readers};
use super::recompute::Attempt;
use super::track::{Pricing, Track};
use super::weave::Weave;
use super::{Scope, fanout};
use crate::error::Result;
use crate::optimize::Net;
use crate::pareto;
use crate::protocol::{Cards, Cost};

/// Visits of a gate allowed for ordering one net, and for recomputing in it.
const ORDER_WORK: usize = 1 << 21;
const RECOMPUTE_WORK: usize = 1 << 24;

/// Recomputation stops at this many times a net's gates.
const MOST_REPEATS: usize = 48;

/// Up to this many combinations of the lanes' tracks or nets, all are tried.
pub(super) const MOST_COMBINATIONS: usize = 27;

/// Tracks for each of a lane's nets, with and without recomputation.
pub(super) fn tracks(nets: &[Rc<Net>], menu: &mut Menu, scope: Scope) -> Result<Vec<Track>> {
    let mut tracks = Vec::new();
    for net in nets {
        let mut pricing = Pricing::new(net, menu);
        if scope == Scope::AsWritten {
            tracks.push(pricing.track(&order::as_written(net))?);
            continue;
        }
        if scope == Scope::FewestShuffles && net.gates.len() > 2 * nets[0].gates.len() {
            continue;
        }
        let readers = Readers::new(net);
        let count = if net.gates.len() < ORDER_WORK / 256 { 3 } else { 1 };
        // For the fewest shuffles, the order only breaks ties.
        let work = if scope == Scope::FewestShuffles { ORDER_WORK / 8 } else { ORDER_WORK };
        let lowest = order::lowest(&mut pricing, &readers, count, work)?;
        if !matches!(scope, Scope::Reordered | Scope::FewestShuffles) {
            tracks.extend(recomputing(&mut pricing, &readers, &lowest)?);
        }
        tracks.extend(lowest);
    }
    Ok(tracks)
}

/// Tracks that follow those given with ever less room, until that fails or the work is spent.
fn recomputing(
    pricing: &mut Pricing<'_>,
    readers: &Readers,
    lowest: &[Track],
) -> Result<Vec<Track>> {
    let net = pricing.net;
    let mut tracks = Vec::new();
    if !(net.inputs..net.values())
        .any(|value| readers.of(value).len() + usize::from(readers.is_output[value]) > 1)
    {
        return Ok(tracks);
    }
    for (track, hold_inputs) in lowest.iter().cartesian_product([false, true]) {
        let order = track.stops[..net.gates.len()].iter().map(|stop| stop.value).collect_vec();
        let most = (0..=track.stops.len()).map(|at| track.live_at(at)).max().unwrap_or(0) as usize;
        let fewest = (track.live_at(0) as usize).max(2);
        let mut work = RECOMPUTE_WORK / lowest.len() / 2;
        for room in (fewest..most).rev().step_by(1 + most.saturating_sub(fewest) / 32) {
            let Some(left) = work.checked_sub(net.values()) else { break };
            work = left;
            let attempt = Attempt {
                net,
                readers,
                order: &order,
                room,
                hold_inputs,
                longest: MOST_REPEATS * order.len(),
            };
            let Some(sequence) = attempt.run(&mut work) else { break };
            tracks.push(pricing.track(&sequence)?);
        }
    }
    Ok(tracks)
}

pub(super) fn quickest_fanout(
    lane: u8,
    tracks: &[Track],
    menu: &mut Menu,
) -> Result<(Rc<Net>, Vec<Action>)> {
    let mut found = Vec::new();
    for track in tracks.iter().filter(|track| track.computes_each_gate_once()) {
        let actions = fanout::actions(lane, track, menu)?;
        let prices = actions.iter().map(|action| menu.moves[action.by as usize].price);
        let cost =
            prices.fold((0, 0), |sum, price| (sum.0 + price.shuffles, sum.1 + price.dead.total()));
        found.push((cost, Rc::clone(&track.net), actions));
    }
    let (_, net, actions) =
        found.into_iter().min_by_key(|found| found.0).expect("every net has a plain track");
    Ok((net, actions))
}

/// A track, and what it costs on its own.
pub(super) struct Rated {
    track: Rc<Track>,
    lean: Cost,
    fewest_shuffles: u64,
}

pub(super) fn unbeaten(tracks: Vec<Track>, menu: &Menu) -> Vec<Rated> {
    let menus = std::slice::from_ref(menu);
    let rate = |track: Track| {
        let track = Rc::new(track);
        let weave = Weave::all(std::slice::from_ref(&track), menus).remove(0);
        let lean = weave.cost(menus, weave.lean_decks(menus)[0]).cost();
        Rated { track, lean, fewest_shuffles: weave.cost(menus, Cards::UNLIMITED).shuffles }
    };
    let mut rated = tracks.into_iter().map(rate).collect_vec();
    pareto::retain(&mut rated, |Rated { lean, fewest_shuffles, .. }| {
        [lean.cards(), lean.shuffles, *fewest_shuffles, lean.clubs, lean.hearts]
    });
    rated
}

/// Choices of one track a lane: all of them, or else the quickest under each ceiling on the cards.
pub(super) fn combinations(lanes: &[Vec<Rated>], menus: &[Menu]) -> Vec<Vec<Rc<Track>>> {
    let mut choices: Vec<Vec<usize>> = Vec::new();
    if lanes.iter().fold(1usize, |count, tracks| count.saturating_mul(tracks.len()))
        <= MOST_COMBINATIONS
    {
        choices.extend(lanes.iter().map(|tracks| 0..tracks.len()).multi_cartesian_product());
    } else {
        for rising in [true, false] {
            // The cards that the other lanes hold meanwhile: outputs if they are done, else inputs.
            let beside = |lane: usize| -> u64 {
                let others = (0..lanes.len()).filter(|&other| other != lane);
                let held = |other: usize| {
                    lanes[other][0].track.live_at(if (other < lane) == rising {
                        usize::MAX
                    } else {
                        0
                    })
                };
                others.map(|other| held(other) * menus[other].value_cards.total()).sum()
            };
            let peaks_of = |(lane, tracks): (usize, &Vec<Rated>)| {
                tracks.iter().map(|rated| beside(lane) + rated.lean.cards()).collect_vec()
            };
            let peaks = lanes.iter().enumerate().map(peaks_of).collect_vec();
            for &ceiling in peaks.iter().flatten() {
                let quickest = |(tracks, peaks): (&Vec<Rated>, &Vec<u64>)| {
                    (0..tracks.len())
                        .filter(|&at| peaks[at] <= ceiling)
                        .min_by_key(|&at| tracks[at].lean.shuffles)
                        .unwrap_or(0)
                };
                choices.push(lanes.iter().zip(&peaks).map(quickest).collect());
            }
        }
        choices.push(
            lanes
                .iter()
                .map(|tracks| {
                    tracks.iter().position_min_by_key(|rated| rated.fewest_shuffles).unwrap_or(0)
                })
                .collect(),
        );
    }
    let tracks_of = |choice: Vec<usize>| {
        lanes.iter().zip(choice).map(|(tracks, at)| Rc::clone(&tracks[at].track)).collect()
    };
    choices.into_iter().unique().map(tracks_of).collect()
}
