//! The search against a brute force that shares nothing with it.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use itertools::{Itertools, iproduct};

use super::pass::{Effort, Manner, Pass};
use super::suits::Suits;
use super::*;

const UNLIMITED: Effort = Effort { expanded: u64::MAX, work: u64::MAX };
const WISH: Wish = Wish {
    shuffles_first: false,
    most_cards: usize::MAX,
    most_clubs: usize::MAX,
    most_shuffles: usize::MAX,
    effort: None,
    most_bytes: u64::MAX,
};

fn row(size: usize, value: usize) -> Vec<bool> {
    (0..size).map(|at| at == value).collect()
}

/// Inputs that are rows of these sizes, and committed answers that are rows of those.
fn cases(inputs: &[usize], answers: &[usize], f: impl Fn(&[usize]) -> Vec<usize>) -> Vec<Case> {
    let rows = |sizes: &[usize], values: &[usize]| {
        sizes.iter().zip(values).flat_map(|(&size, &value)| row(size, value)).collect()
    };
    let case = |x: Vec<usize>| Case {
        inputs: rows(inputs, &x),
        committed: rows(answers, &f(&x)),
        public: 0,
    };
    inputs.iter().map(|&size| 0..size).multi_cartesian_product().map(case).collect()
}

fn and() -> Vec<Case> {
    cases(&[2, 2], &[2], |x| vec![x[0] * x[1]])
}

fn product(n: usize) -> Problem {
    Problem::new(&cases(&[n, n], &[n], |x| vec![x[0] * x[1] % n]))
}

/// The fewest shuffles in this deck, by a complete pass.
fn searched(cases: &[Case], deck: Suits, heart_controls: bool) -> Option<usize> {
    let problem = Problem { heart_controls, ..Problem::new(cases) };
    let pass =
        Pass { deck, most_shuffles: usize::MAX, manner: Manner::Complete, most_bytes: u64::MAX };
    let mut run = pass.start(&problem);
    assert_eq!(run.advance(UNLIMITED, &mut |_| ()), Stop::Exhausted);
    run.solution().map(|solution| solution.shuffles)
}

/// Every card of the deck, free ones too, as its face in each case. Sorted.
type Cards = Vec<Vec<bool>>;

/// The permutations of so many cards that a `shift` of so many piles can make, by one pile.
fn shifts(cards: usize, piles: usize) -> Vec<Vec<usize>> {
    let fits = |to: &Vec<usize>| {
        let cycle = |from| {
            1 + (1..cards).take_while(|&n| (0..n).fold(from, |at, _| to[at]) != from).count()
        };
        (0..cards).all(|card| [1, piles].contains(&cycle(card)))
    };
    (0..cards).permutations(cards).filter(fits).collect()
}

/// Each move by the definition in `docs/internals/search.md`, dead or not, with its shuffles.
fn moves(cards: &Cards) -> Vec<(usize, Cards)> {
    let cases = cards[0].len();
    let mut moves = Vec::new();
    for chosen in (0..cards.len()).powerset().skip(1) {
        let clubs = (0..cases).map(|case| chosen.iter().filter(|&&at| cards[at][case]).count());
        let Ok(clubs) = { clubs }.all_equal_value() else { continue };
        let rest = (0..cards.len()).filter(|at| !chosen.contains(at)).map(|at| cards[at].clone());
        let rest = rest.collect_vec();
        let freed = (0..chosen.len()).map(|at| vec![at < clubs; cases]).collect_vec();
        moves.push((1, [rest.clone(), freed.clone()].concat()));
        for rows in (1..chosen.len()).filter(|rows| clubs == 1 && chosen.len() % rows == 0) {
            let columns = chosen.len() / rows;
            for (down, across) in iproduct!(shifts(rest.len(), rows), shifts(rest.len(), columns)) {
                if (0..rest.len()).any(|at| down[across[at]] != across[down[at]]) {
                    continue;
                }
                for grid in chosen.iter().permutations(chosen.len()) {
                    let face = |place: usize, case: usize| {
                        let club = grid.iter().position(|&&at| cards[at][case]).unwrap();
                        let place = (0..club / columns).fold(place, |at, _| down[at]);
                        rest[(0..club % columns).fold(place, |at, _| across[at])][case]
                    };
                    let after =
                        (0..rest.len()).map(|at| (0..cases).map(|case| face(at, case)).collect());
                    moves.push((rows.min(2), after.chain(freed.clone()).collect()));
                }
            }
        }
    }
    moves
}

/// The moves whose control is one heart among clubs.
fn moves_on_hearts(cards: &Cards) -> Vec<(usize, Cards)> {
    let exchanged = |cards: &Cards| -> Cards {
        cards.iter().map(|card| card.iter().map(|is_club| !is_club).collect()).collect()
    };
    let moves = moves(&exchanged(cards)).into_iter();
    moves.map(|(shuffles, after)| (shuffles, exchanged(&after))).collect()
}

/// The fewest shuffles that end with `cards`, by trying every set of them and every random cut.
fn shuffles_to_end(cases: &[Case], mut cards: Cards) -> Option<usize> {
    for at in 0..cases[0].committed.len() {
        let wanted = cases.iter().map(|case| case.committed[at]).collect_vec();
        cards.remove(cards.iter().position(|card| *card == wanted)?);
    }
    let tells = |shown: &[&Vec<bool>], cut: usize| {
        let sights = |case: usize| -> BTreeSet<Vec<bool>> {
            let mut faces = shown.iter().map(|card| card[case]).collect_vec();
            let turned = |_| {
                faces[..cut].rotate_left(cut.min(1));
                faces.clone()
            };
            (0..cut.max(1)).map(turned).collect()
        };
        iproduct!(0..cases.len(), 0..cases.len())
            .all(|(x, y)| (sights(x) == sights(y)) == (cases[x].public == cases[y].public))
    };
    if cards.iter().powerset().any(|shown| tells(&shown, 0)) {
        return Some(0);
    }
    let mut orders = (2..=cards.len()).flat_map(|count| cards.iter().permutations(count));
    orders.any(|shown| (2..=shown.len()).any(|cut| tells(&shown, cut))).then_some(1)
}

fn dealt(cases: &[Case], deck: Suits) -> Cards {
    let input = |at: usize| cases.iter().map(|case| case.inputs[at]).collect();
    let mut start: Cards = (0..cases[0].inputs.len()).map(input).collect();
    let clubs = deck.clubs - start.iter().filter(|card| card[0]).count();
    start.extend((0..deck.total() - start.len()).map(|at| vec![at < clubs; cases.len()]));
    start
}

fn brute_force(cases: &[Case], deck: Suits, heart_controls: bool) -> Option<usize> {
    let mut waiting = BTreeSet::from([(0, dealt(cases, deck))]);
    let mut reached = BTreeMap::new();
    while let Some((shuffles, cards)) = waiting.pop_first() {
        if let Entry::Vacant(entry) = reached.entry(cards) {
            let sorted = |(more, after): (usize, Cards)| {
                (shuffles + more, after.into_iter().sorted().collect())
            };
            waiting.extend(moves(entry.key()).into_iter().map(sorted));
            if heart_controls {
                waiting.extend(moves_on_hearts(entry.key()).into_iter().map(sorted));
            }
            entry.insert(shuffles);
        }
    }
    let ends = reached.into_iter();
    ends.filter_map(|(cards, shuffles)| Some(shuffles + shuffles_to_end(cases, cards)?)).min()
}

fn agree(cases: &[Case], most_cards: usize) -> Vec<Option<usize>> {
    let problem = Problem::new(cases);
    let compare = |(deck, hearts)| {
        let fewest = searched(cases, deck, hearts);
        assert_eq!(fewest, brute_force(cases, deck, hearts), "{deck:?} {hearts} {cases:?}");
        fewest
    };
    let decks = (0..=most_cards).flat_map(|total| problem.decks(total));
    decks.cartesian_product([false, true]).map(compare).collect()
}

#[test]
fn it_agrees_with_a_brute_force_on_committed_answers() {
    let tables = [
        and(),
        cases(&[2], &[2, 2], |x| vec![x[0], x[0]]),
        cases(&[2, 2], &[2, 2], |x| vec![x[0] ^ x[1], x[0] & x[1]]),
        cases(&[2, 2], &[3], |x| vec![x[0] + x[1]]),
        cases(&[2, 2], &[4], |x| vec![2 * x[0] + x[1]]),
        cases(&[2, 3], &[2], |x| vec![usize::from(x[0] < x[1])]),
        cases(&[2, 3], &[3], |x| vec![x[0] * x[1]]),
        cases(&[3], &[2], |x| vec![x[0] % 2]),
        cases(&[4], &[2], |x| vec![x[0] / 3]),
        cases(&[4], &[2, 2], |x| vec![x[0] / 2, x[0] % 2]),
        cases(&[4], &[3], |x| vec![x[0] % 2]),
        cases(&[2, 2, 2], &[2], |x| vec![usize::from(x[0] == x[1] && x[1] == x[2])]),
    ];
    let results: BTreeSet<_> = tables.iter().flat_map(|cases| agree(cases, 6)).collect();
    assert!(results.is_superset(&[None, Some(1), Some(2), Some(3)].into()), "{results:?}");
}

#[test]
fn it_agrees_with_a_brute_force_on_public_answers() {
    let public = |mut cases: Vec<Case>, answers: &[usize]| {
        cases.iter_mut().zip(answers).for_each(|(case, &answer)| case.public = answer);
        cases
    };
    let bits = || cases(&[2, 2], &[], |_| vec![]);
    let tables = [
        public(bits(), &[0, 0, 0, 1]),
        public(bits(), &[0, 1, 1, 2]),
        public(bits(), &[0, 0, 1, 2]),
        public(and(), &[0, 1, 1, 0]),
        public(cases(&[2, 3], &[], |_| vec![]), &[0, 1, 1, 0, 0, 1]),
    ];
    let results: BTreeSet<_> = tables.iter().flat_map(|cases| agree(cases, 5)).collect();
    assert!(results.is_superset(&[None, Some(1)].into()), "{results:?}");
}

/// The varying cards after each move, with the fewest shuffles that lead there.
#[derive(Debug, Default, PartialEq)]
struct Reached(BTreeMap<Vec<u128>, usize>, u128);

impl Reached {
    fn note(&mut self, cards: impl Iterator<Item = u128>, shuffles: usize) {
        let varying = cards.filter(|&card| card != 0 && card != self.1).sorted().collect();
        let fewest = self.0.entry(varying).or_insert(shuffles);
        *fewest = shuffles.min(*fewest);
    }
}

impl moves::Visitor for Reached {
    fn visit(&mut self, found: &moves::Move<'_>) -> u64 {
        self.note(found.after.iter().copied(), found.shuffles());
        0
    }

    fn most_layouts(&self) -> usize {
        MOST_CASES
    }
}

/// Decks large enough for wheels on a grid of two by three. With no answer, no move is dead.
#[test]
fn it_makes_the_same_moves_as_the_brute_force() {
    for (inputs, deck) in
        [([3, 3], Suits { clubs: 2, hearts: 7 }), ([4, 2], Suits { clubs: 3, hearts: 5 })]
    {
        let cases = cases(&inputs, &[], |_| vec![]);
        let state = Problem::new(&cases).given;
        let [mut searched, mut forced] = [(); 2].map(|()| Reached(BTreeMap::new(), state.all()));
        assert!(moves::walk(&state, deck, 2, u64::MAX, &mut searched).is_whole);
        for (shuffles, after) in moves(&dealt(&cases, deck)) {
            let column =
                |card: &Vec<bool>| card.iter().rfold(0, |high, &low| high << 1 | u128::from(low));
            forced.note(after.iter().map(column), shuffles);
        }
        // Only the brute force bothers with moves of free cards alone, which change nothing.
        let unchanged = state.cards.iter().copied().sorted().collect_vec();
        searched.0.remove(&unchanged);
        forced.0.remove(&unchanged);
        assert!(searched == forced, "{} and {} moves", searched.0.len(), forced.0.len());
    }
}

#[test]
fn every_wheel_turns_as_its_grid_does() {
    for shape in (2..=18).flat_map(shape::Shape::with_cells) {
        let (rows, columns) = (shape.rows, shape.columns);
        for (wheel, a, b) in iproduct!(&shape.wheels, 0..shape.cells(), 0..shape.cells()) {
            let sum = (a / columns + b / columns) % rows * columns + (a + b) % columns;
            let from = |cell: usize, place| usize::from(wheel.source[cell * wheel.places + place]);
            assert!((0..wheel.places).all(|place| from(a, from(b, place)) == from(sum, place)));
        }
    }
    let places =
        |cells| shape::Shape::with_cells(cells)[1].wheels.iter().map(|it| it.places).collect_vec();
    assert_eq!(
        [4, 6, 8, 9].map(places),
        [&[2, 2, 2, 4][..], &[2, 3, 6], &[2, 4, 4, 8], &[3, 3, 3, 3, 9]]
    );
}

#[test]
fn five_cards_are_too_few_for_an_and_or_a_copy() {
    for cases in [and(), cases(&[2], &[2, 2], |x| vec![x[0], x[0]])] {
        let climb = climb(&[Problem::new(&cases)], WISH, &mut |_| ());
        let (_, best) = climb.best.unwrap();
        assert_eq!((climb.ruled_out, best.peak.total(), best.shuffles), (5, 6, 1));
        assert_eq!(climb.stop, Stop::Exhausted);
    }
}

#[test]
fn a_pass_that_skips_a_move_rules_nothing_out() {
    let (problem, deck) = (product(3), Suits { clubs: 4, hearts: 5 });
    for (work_a_state, stop) in [(u64::MAX, Stop::Exhausted), (100, Stop::Skipped)] {
        let manner = Manner::Quick { breadth: 1, work_a_state, polish: u64::MAX };
        let pass = Pass { deck, most_shuffles: usize::MAX, manner, most_bytes: u64::MAX };
        assert_eq!(pass.start(&problem).advance(UNLIMITED, &mut |_| ()), stop);
    }
}

#[test]
fn it_stops_at_its_limits_and_claims_no_more_than_it_searched() {
    let stopped = |wish| climb(&[product(3)], wish, &mut |_| ());
    let tired = stopped(Wish { effort: Some(2), ..WISH });
    assert_eq!((tired.stop, tired.spent.expanded), (Stop::Effort, 2));
    assert!(tired.ruled_out < 8 && tired.best.is_none());
    let full = stopped(Wish { most_bytes: 300, ..WISH });
    assert_eq!((full.stop, full.ruled_out), (Stop::Memory, 8));
}

#[test]
fn the_threads_change_nothing() {
    let with = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let wish = Wish { effort: Some(400), ..WISH };
        let table = cases(&[2; 4], &[2], |x| vec![usize::from(x.iter().sum::<usize>() == 1)]);
        let climb = pool.install(|| climb(&[Problem::new(&table)], wish, &mut |_| ()));
        (climb.best, climb.ruled_out, climb.states, climb.spent)
    };
    assert_eq!(with(1), with(3));
}
