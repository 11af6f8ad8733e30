//! Interleaves one track of each lane, and chooses each gate's recipe within a deck.

use std::ops::Range;
use std::rc::Rc;

use itertools::Itertools;

use super::ledger::{Action, Ledger, Start};
use super::menu::{Menu, Recipe};
use super::track::{self, Stop, Track};
use crate::pareto;
use crate::protocol::Cards;

/// With more lanes than this, they are run whole only by rising and by falling size.
const MOST_PERMUTED: usize = 3;

pub(super) struct Weave {
    pub tracks: Vec<Rc<Track>>,
    /// Runs of stops, each of one lane.
    runs: Vec<(usize, Range<usize>)>,
}

/// A stretch of a track that ends lower than anything before it.
struct Descent {
    /// How far it first rises, in cards.
    rise: u64,
    stops: usize,
}

impl Weave {
    /// The lanes whole, in several orders, and the lanes interleaved.
    pub fn all(tracks: &[Rc<Track>], menus: &[Menu]) -> Vec<Self> {
        let lanes = tracks.len();
        let orders = match lanes {
            0..=MOST_PERMUTED => (0..lanes).permutations(lanes).collect(),
            _ => vec![(0..lanes).collect_vec(), (0..lanes).rev().collect()],
        };
        let whole = |order: Vec<usize>| {
            order.into_iter().map(|lane| (lane, 0..tracks[lane].stops.len())).collect_vec()
        };
        let runs =
            orders.into_iter().map(whole).chain((lanes > 1).then(|| interleaved(tracks, menus)));
        runs.map(|runs| Self { tracks: tracks.to_vec(), runs }).collect()
    }

    pub fn stops(&self) -> usize {
        self.tracks.iter().map(|track| track.stops.len()).sum()
    }

    fn start(&self, menus: &[Menu]) -> Start {
        track::start(
            menus,
            self.tracks[0].net.inputs,
            self.tracks.iter().map(|track| track.live_at(0)),
        )
    }

    /// The decks that just suffice, smallest first. A club more can mean several hearts fewer.
    pub fn lean_decks(&self, menus: &[Menu]) -> Vec<Cards> {
        let start = self.start(menus);
        // For each lane and each of its choices, the fullest tables on which they are made.
        let mut fullest: Vec<Vec<Vec<Cards>>> =
            menus.iter().map(|menu| vec![Vec::new(); menu.choices.len()]).collect();
        let mut live = start.live;
        for (lane, run) in &self.runs {
            let (track, cards) = (&self.tracks[*lane], menus[*lane].value_cards);
            let others = live - cards * track.live_at(run.start);
            for stop in &track.stops[run.clone()] {
                let (table, known) =
                    (others + cards * stop.live.into(), &mut fullest[*lane][stop.choices as usize]);
                if !known.iter().any(|&fuller| table.fits_in(fuller)) {
                    known.retain(|emptier| !emptier.fits_in(table));
                    known.push(table);
                }
            }
            live = others + cards * track.live_at(run.end);
        }

        let mut decks = vec![start.live + start.dead];
        for (choices, tables) in
            menus.iter().flat_map(|menu| &menu.choices).zip(fullest.iter().flatten())
        {
            for &table in tables {
                let covering =
                    |(deck, recipe): (&Cards, &Recipe)| deck.covering(table + recipe.price.extra);
                decks = decks.iter().cartesian_product(&choices.recipes).map(covering).collect();
                pareto::retain(&mut decks, |deck| [deck.total(), deck.clubs, deck.hearts]);
            }
        }
        decks
    }

    /// The cost within a deck that covers a lean one.
    pub fn cost(&self, menus: &[Menu], deck: Cards) -> Ledger {
        self.play(menus, deck, |_, _, _| {})
    }

    pub fn actions(&self, menus: &[Menu], deck: Cards) -> Vec<Action> {
        let mut actions = Vec::with_capacity(self.stops());
        self.play(menus, deck, |lane, stop, recipe| {
            let action = |value: usize, by| Action { lane: lane as u8, value: value as u32, by };
            if menus[lane].moves[recipe.main as usize].is_copy {
                return actions.push(action(stop.value as usize, recipe.main));
            }
            for (source, copies) in
                self.tracks[lane].net.sources(stop.value as usize).zip(recipe.copies)
            {
                actions.extend((0..copies).map(|_| action(source, recipe.copy)));
            }
            actions.push(action(stop.value as usize, recipe.main));
        });
        actions
    }

    fn play(
        &self,
        menus: &[Menu],
        deck: Cards,
        mut chosen: impl FnMut(usize, &Stop, &Recipe),
    ) -> Ledger {
        let mut ledger = Ledger::new(self.start(menus), deck);
        for (lane, run) in &self.runs {
            let menu = &menus[*lane];
            for stop in &self.tracks[*lane].stops[run.clone()] {
                let recipe = cheapest(&menu.choices[stop.choices as usize].recipes, &ledger);
                for _ in 0..recipe.copies[0] + recipe.copies[1] {
                    ledger.pay(&menu.moves[recipe.copy as usize].price);
                }
                ledger.pay(&menu.moves[recipe.main as usize].price);
                chosen(*lane, stop, recipe);
            }
        }
        ledger
    }
}

/// The recipe with the fewest shuffles now, and among those the one that leaves least dead.
/// Spending a shuffle to leave less dead never pays: a discard later costs no more.
fn cheapest<'a>(recipes: &'a [Recipe], ledger: &Ledger) -> &'a Recipe {
    let (mut cheapest, mut least) = (None, (u64::MAX, 0));
    for recipe in recipes.iter().filter(|recipe| ledger.affords(&recipe.price)) {
        let discards = ledger.must_discard_for(&recipe.price);
        let dead = recipe.price.dead.total() + if discards { 0 } else { ledger.dead.total() };
        let outcome = (recipe.price.shuffles + u64::from(discards), dead);
        if outcome < least {
            (cheapest, least) = (Some(recipe), outcome);
        }
    }
    cheapest.expect("the deck covers a lean deck")
}

/// Every lane first descends to its emptiest table, always by the gentlest descent next, so that
/// one's freed cards feed the others. The climb to the outputs is the same, seen from the end.
fn interleaved(tracks: &[Rc<Track>], menus: &[Menu]) -> Vec<(usize, Range<usize>)> {
    let (mut falling, mut rising) = (Vec::new(), Vec::new());
    for (track, menu) in tracks.iter().zip(menus) {
        let cards = |at: usize| track.live_at(at) * menu.value_cards.total();
        let height =
            |at: usize| cards(at) + menu.choices[track.stops[at].choices as usize].fewest_extra;
        let end = track.stops.len();
        let bottom = (0..=end).min_by_key(|&at| track.live_at(at)).unwrap_or(0);
        falling.push(descents(cards(0), (0..bottom).map(|at| (height(at), cards(at + 1)))));
        rising.push(descents(cards(end), (bottom..end).rev().map(|at| (height(at), cards(at)))));
    }
    let mut next = vec![0; tracks.len()];
    let stretches =
        gentlest_first(falling).into_iter().chain(gentlest_first(rising).into_iter().rev());
    let run = |(lane, stops): (usize, usize)| {
        next[lane] += stops;
        (lane, next[lane] - stops..next[lane])
    };
    stretches.map(run).collect()
}

/// Cuts stops, each a height and the level after it, wherever the level is a new low.
fn descents(mut level: u64, stops: impl Iterator<Item = (u64, u64)>) -> Vec<Descent> {
    let mut descents = vec![Descent { rise: 0, stops: 0 }];
    for (height, after) in stops {
        let last = descents.len() - 1;
        descents[last].rise = descents[last].rise.max(height.saturating_sub(level));
        descents[last].stops += 1;
        if after < level {
            level = after;
            descents.push(Descent { rise: 0, stops: 0 });
        }
    }
    descents
}

/// Merges the lanes' descents, as lanes and numbers of stops.
fn gentlest_first(lanes: Vec<Vec<Descent>>) -> Vec<(usize, usize)> {
    let labelled = |(lane, descents): (usize, Vec<Descent>)| {
        descents.into_iter().map(move |descent| (lane, descent))
    };
    let merged = lanes
        .into_iter()
        .enumerate()
        .map(labelled)
        .kmerge_by(|a, b| (a.1.rise, a.0) < (b.1.rise, b.0));
    merged.map(|(lane, descent)| (lane, descent.stops)).collect()
}
