//! Gathers plans for one scheme, from fewest cards to fewest shuffles.
//!
//! All effort is counted in work and all randomness is seeded, so the same circuit always gives
//! the same plans. The work allowed is fixed, with a floor of a few passes: a large circuit gets
//! fewer tries, and its time grows in step with its size.

use std::rc::Rc;

use itertools::Itertools;

use super::ledger::{Action, Ledger};
use super::menu::Menu;
use super::order::{self, Readers};
use super::recompute::Attempt;
use super::track::{self, Pricing, Track};
use super::weave::Weave;
use super::{Schedule, exact, fanout, wiring};
use crate::error::{Error, Result};
use crate::gadget::Edition;
use crate::optimize::Net;
use crate::protocol::{Cards, Cost, Form};
use crate::{limits, pareto};

/// Visits of a gate allowed for ordering one net, for recomputing in one net, and for trying decks.
const ORDER_WORK: usize = 1 << 21;
const RECOMPUTE_WORK: usize = 1 << 24;
const DECK_WORK: usize = 1 << 23;

/// Labels allowed in the exact search, over all its nets.
const EXACT_WORK: usize = 1 << 18;

/// The most gates, over all lanes, for which the exact search is begun.
const LARGEST_EXACT: usize = 20;

/// Recomputation stops at this many times a net's gates.
const MOST_REPEATS: usize = 48;

/// Up to this many combinations of the lanes' tracks or nets, all are tried.
const MOST_COMBINATIONS: usize = 27;

/// Which plans are looked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// The gates in the order given.
    AsWritten,
    /// The best order, with each gate done once and one copy of each value.
    Reordered,
    /// Whatever can lead to the fewest shuffles.
    FewestShuffles,
    /// Whatever the heuristics find, without the exact search.
    #[cfg(test)]
    Heuristics,
    Everything,
}

enum Script {
    Woven(Rc<Weave>),
    Listed { nets: Vec<Rc<Net>>, actions: Rc<[Action]> },
}

struct Plan {
    cost: Cost,
    deck: Cards,
    script: Script,
}

pub(crate) struct Search {
    menus: Vec<Menu>,
    /// Those that no other beats on cards and shuffles, fewest cards first.
    plans: Vec<Plan>,
    /// Why the first plan that was too large was refused.
    refusal: Option<Error>,
    complete: bool,
}

impl Search {
    /// Each lane is a part of the commitment with its nets, the lightest first.
    pub fn run(lanes: Vec<(Form, Vec<Net>)>, edition: Edition, scope: Scope) -> Result<Self> {
        let (menus, nets): (Vec<Menu>, Vec<Vec<Rc<Net>>>) = lanes
            .into_iter()
            .map(|(form, nets)| (Menu::new(form, edition), nets.into_iter().map(Rc::new).collect()))
            .unzip();
        let mut search = Self { menus, plans: Vec::new(), refusal: None, complete: false };
        let is_small = nets.iter().map(|nets| nets[0].gates.len()).sum::<usize>() <= LARGEST_EXACT;
        // The exact search is cut off by what is known, so a small circuit always gets everything.
        let scope =
            if is_small && scope == Scope::FewestShuffles { Scope::Everything } else { scope };

        let mut tracks = Vec::new();
        let mut fanned = Vec::new();
        for ((lane, nets), menu) in (0..).zip(&nets).zip(&mut search.menus) {
            let found = lane_tracks(nets, menu, scope)?;
            if edition == Edition::Lean && fanout::applies_to(menu) {
                fanned.push(quickest_fanout(lane, &found, menu)?);
            }
            tracks.push(unbeaten(found, menu));
        }
        search.try_weaves(&tracks, scope);
        if fanned.len() == nets.len() {
            search.try_fanout(fanned, scope);
        }
        if is_small && scope == Scope::Everything {
            search.try_exact(&nets)?;
        }
        match search.refusal.take() {
            Some(refusal) if search.plans.is_empty() => Err(refusal),
            _ => Ok(search),
        }
    }

    /// What each plan costs, fewest cards first.
    pub fn costs(&self) -> impl Iterator<Item = Cost> {
        self.plans.iter().map(|plan| plan.cost)
    }

    /// Whether the exact search ran to its end on every net.
    pub fn is_complete(&self) -> bool {
        self.complete
    }

    /// The plan at this position among the costs, and the deck to emit it with.
    pub fn schedule(&self, plan: usize) -> (Schedule, Cards) {
        let Plan { deck, script, .. } = &self.plans[plan];
        let schedule = match script {
            Script::Listed { nets, actions } => wiring::schedule(&self.menus, nets, actions),
            Script::Woven(weave) => {
                let nets = weave.tracks.iter().map(|track| Rc::clone(&track.net)).collect_vec();
                wiring::schedule(&self.menus, &nets, &weave.actions(&self.menus, *deck))
            }
        };
        (schedule, *deck)
    }

    fn offer(&mut self, ledger: Ledger, script: Script) {
        let sizes = [
            (ledger.peak.total(), limits::CARDS, "cards"),
            (ledger.steps, limits::STEPS, "steps"),
            (ledger.stored_slots, limits::STORED_SLOTS, "stored slots"),
        ];
        if let Some((size, limit, what)) = sizes.into_iter().find(|(size, limit, _)| size > limit) {
            let refusal = || {
                Error::limit(format!("the protocol would take {size} {what}; the limit is {limit}"))
            };
            self.refusal.get_or_insert_with(refusal);
            return;
        }
        self.plans.push(Plan { cost: ledger.cost(), deck: ledger.deck, script });
        pareto::retain(&mut self.plans, |plan| [plan.cost.cards(), plan.cost.shuffles]);
    }

    fn try_weaves(&mut self, tracks: &[Vec<Rated>], scope: Scope) {
        let combinations = combinations(tracks, &self.menus);
        for combination in &combinations {
            let with_decks = |weave: Weave| (weave.lean_decks(&self.menus), Rc::new(weave));
            let mut weaves =
                Weave::all(combination, &self.menus).into_iter().map(with_decks).collect_vec();
            weaves.sort_by_key(|(decks, _)| decks[0].total());
            let plays = DECK_WORK / combinations.len() / (weaves[0].1.stops() + 64);
            weaves.truncate(1 + plays / 64);
            let plays = if scope == Scope::FewestShuffles { 0 } else { plays / weaves.len() };
            for (lean, weave) in weaves {
                let play = |search: &mut Self, deck| {
                    let ledger = weave.cost(&search.menus, deck);
                    search.offer(ledger, Script::Woven(Rc::clone(&weave)));
                    ledger.peak
                };
                for &deck in &lean {
                    play(self, deck);
                }
                let roomiest = play(self, Cards::UNLIMITED);
                for deck in decks_between(lean[0], roomiest, plays) {
                    play(self, deck);
                }
            }
        }
    }

    fn try_fanout(&mut self, lanes: Vec<(Rc<Net>, Vec<Action>)>, scope: Scope) {
        let (nets, actions): (Vec<_>, Vec<_>) = lanes.into_iter().unzip();
        let actions: Rc<[Action]> = actions.concat().into();
        let start = track::start_of(&self.menus, &nets);
        let play = |search: &mut Self, deck| {
            let ledger = Ledger::of_actions(start, deck, &search.menus, &actions);
            search
                .offer(ledger, Script::Listed { nets: nets.clone(), actions: Rc::clone(&actions) });
            ledger.peak
        };
        let lean = Ledger::of_actions(start, Cards::NONE, &self.menus, &actions).peak;
        play(self, lean);
        let roomiest = play(self, Cards::UNLIMITED);
        let plays =
            if scope == Scope::FewestShuffles { 0 } else { DECK_WORK / 4 / (actions.len() + 64) };
        for deck in decks_between(lean, roomiest, plays) {
            play(self, deck);
        }
    }

    fn try_exact(&mut self, nets: &[Vec<Rc<Net>>]) -> Result<()> {
        let mut combinations =
            nets.iter().map(|nets| nets.iter().cloned()).multi_cartesian_product();
        let mut work = EXACT_WORK;
        self.complete = true;
        for nets in combinations.by_ref().take(MOST_COMBINATIONS) {
            let Some(problem) = exact::Problem::new(&nets, &mut self.menus)? else {
                self.complete = false;
                continue;
            };
            let found = problem.solve(self.costs(), &mut work);
            self.complete &= found.complete;
            for (actions, deck) in found.plans {
                let ledger = Ledger::of_actions(problem.start, deck, &self.menus, &actions);
                self.offer(ledger, Script::Listed { nets: nets.clone(), actions: actions.into() });
            }
        }
        self.complete &= combinations.next().is_none();
        Ok(())
    }
}

/// Tracks for each of a lane's nets, with and without recomputation.
fn lane_tracks(nets: &[Rc<Net>], menu: &mut Menu, scope: Scope) -> Result<Vec<Track>> {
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
        let lowest = order::lowest(&mut pricing, &readers, count, ORDER_WORK)?;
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

fn quickest_fanout(lane: u8, tracks: &[Track], menu: &mut Menu) -> Result<(Rc<Net>, Vec<Action>)> {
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
struct Rated {
    track: Rc<Track>,
    lean: Cost,
    fewest_shuffles: u64,
}

fn unbeaten(tracks: Vec<Track>, menu: &Menu) -> Vec<Rated> {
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
fn combinations(lanes: &[Vec<Rated>], menus: &[Menu]) -> Vec<Vec<Rc<Track>>> {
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

/// At most about `count` decks from `lean` up to `roomiest`, closest together at the lean end.
fn decks_between(lean: Cards, roomiest: Cards, count: usize) -> Vec<Cards> {
    let span = roomiest.covering(lean) - lean;
    let doublings = u64::from(span.total().max(2).ilog2());
    let splits = if count as u64 >= 16 * doublings { 3 } else { 1 };
    let rungs_a_doubling = (count as u64 / splits / doublings).min(8);
    let wider =
        |&more: &u64| Some(more + more.checked_div(rungs_a_doubling).unwrap_or(15 * more).max(1));
    let rungs =
        std::iter::successors(Some(1), wider).take_while(|&more| count > 0 && more < span.total());
    let decks = rungs.flat_map(|more| {
        let in_proportion =
            (u128::from(more) * u128::from(span.clubs) / u128::from(span.total())) as u64;
        let clubs = [in_proportion, (2 * in_proportion + 1).min(more), in_proportion / 2];
        clubs
            .into_iter()
            .take(splits as usize)
            .map(move |clubs| lean + Cards { clubs, hearts: more - clubs })
    });
    decks.unique().collect()
}
