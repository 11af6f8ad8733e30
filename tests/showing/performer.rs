//! Performs the written instructions word for word, knowing nothing of the `.cards` format.

use std::collections::HashMap;

use itertools::{Itertools, iproduct};
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use super::{polycard, printed, stdout};

#[derive(Clone, Copy)]
struct Card {
    suit: char,
    up: bool,
}

/// The numbers of a drawing, by row and column.
type Drawing = HashMap<(usize, usize), usize>;

struct Performer {
    free: HashMap<char, usize>,
    places: HashMap<usize, Card>,
    matrix: HashMap<(usize, usize), Card>,
    drawing: Drawing,
    cuts: ChaCha8Rng,
    /// What stands for a club.
    club: char,
    /// The faces that were last shown, and the number that the outsider last drew.
    seen: String,
    lot: usize,
    /// The number of the step to do next.
    next: usize,
    /// The numbers of the steps that were done.
    done: Vec<usize>,
    is_rejected: bool,
}

/// The numbers in "3, 5 to 8 and 1".
fn numbers(text: &str) -> Vec<usize> {
    let mut found: Vec<usize> = Vec::new();
    for (before, word) in format!("- {text}").split([' ', ',', '.']).tuple_windows() {
        match (word.parse(), found.last()) {
            (Ok(last), Some(first)) if before == "to" => found.extend(first + 1..=last),
            (Ok(number), _) => found.push(number),
            _ => {}
        }
    }
    found
}

fn is_drawn(line: &&str) -> bool {
    line.contains('[')
        || line.contains("  . ")
        || line.ends_with(" .")
        || line.contains("-+-")
        || line.trim_start().starts_with("column  ")
}

/// The first drawing among these lines.
fn drawing<'a>(lines: impl Iterator<Item = &'a str>) -> Drawing {
    let (mut drawing, mut columns) = (Drawing::new(), Vec::new());
    for line in lines.filter(is_drawn).map(str::trim) {
        if line.starts_with("column") {
            columns = numbers(line);
        } else if let Some(line) = line.strip_prefix("row") {
            let numbers = numbers(&line.replace('[', " "));
            drawing.extend(columns.iter().map(|&c| (numbers[0], c)).zip(numbers[1..].to_vec()));
        }
    }
    drawing
}

impl Performer {
    fn lay(&mut self, suit: char, place: usize) {
        let left = self.free.get_mut(&suit).unwrap();
        *left = left.checked_sub(1).expect("the free pile ran out");
        assert!(self.places.insert(place, Card { suit, up: false }).is_none());
    }

    /// Picks up the cards that the words name, and says where to put each back.
    fn named(&self, words: &str) -> Vec<(usize, usize)> {
        let (rows, columns) = words.split_once(" of ").unwrap_or((words, ""));
        let chosen = |&(row, column): &(usize, usize)| match words.contains("numbered") {
            true => numbers(words).contains(&self.drawing[&(row, column)]),
            false => {
                numbers(rows).contains(&row)
                    && (columns.is_empty() || numbers(columns).contains(&column))
            }
        };
        self.matrix.keys().copied().filter(chosen).collect()
    }

    /// Moves the first of the named lines behind the last.
    fn rotate(&mut self, words: &str) {
        let count = numbers(words).into_iter().max().unwrap();
        let moved = |line: usize| if line > count { line } else { (line + count - 2) % count + 1 };
        let cell = |(row, column)| match words.contains("row") {
            true => (moved(row), column),
            false => (row, moved(column)),
        };
        self.matrix = self.matrix.drain().map(|(at, card)| (cell(at), card)).collect();
    }

    /// Puts the columns of these numbers first, second and so on.
    fn reorder_columns(&mut self, order: &[usize]) {
        let place = |column| 1 + order.iter().position(|&own| own == column).unwrap();
        let cards = self.matrix.drain().map(|((row, column), card)| ((row, place(column)), card));
        self.matrix = cards.collect();
    }

    /// Does "swap the cards on places 1 and 2; move, all at once, the card on place 3 to 4, …".
    fn rearrange(&mut self, words: &str) {
        for part in words.split("; ") {
            let places = numbers(&part.replace(" to ", " "));
            let moves = match places[..] {
                [a, b] => vec![(a, b), (b, a)],
                _ => places.into_iter().tuples().collect(),
            };
            let hand = moves.iter().map(|(from, to)| (*to, self.places[from])).collect_vec();
            self.places.extend(hand);
        }
    }

    /// Does "go to step 4" or "stop".
    fn go(&mut self, words: &str) {
        self.next = numbers(words).pop().unwrap_or(usize::MAX);
    }

    fn follow(&mut self, sentence: &str, drawn: &Drawing, value_of: impl Fn(&str) -> String) {
        let after = |start: &str| sentence.strip_prefix(start);
        if let Some(rest) = after("The player who holds ") {
            let (name, places) = rest.split_once(' ').unwrap();
            value_of(name).chars().zip_eq(numbers(places)).for_each(|(s, at)| self.lay(s, at));
        } else if let Some((_, suits)) = sentence.split_once("lay face down: ") {
            for part in suits.split("; ") {
                let suit = part.as_bytes()[0].to_ascii_uppercase().into();
                numbers(&part[1..]).into_iter().for_each(|at| self.lay(suit, at));
            }
        } else if after("Move the cards from these places").is_some() {
            assert!(self.matrix.is_empty());
            self.drawing = drawn.clone();
            self.matrix =
                drawn.iter().map(|(&at, n)| (at, self.places.remove(n).unwrap())).collect();
        } else if after("Put the cards back on the places").is_some() {
            self.places.extend(self.matrix.drain().map(|(at, card)| (drawn[&at], card)));
        } else if let Some(lines) = after("Shuffle ") {
            assert!(self.matrix.values().all(|card| !card.up));
            let count = numbers(lines).into_iter().max().unwrap();
            if lines.contains("scramble") {
                let mut order = (1..=count).collect_vec();
                order.shuffle(&mut self.cuts);
                self.reorder_columns(&order);
            } else {
                (0..self.cuts.random_range(0..60)).for_each(|_| self.rotate(lines));
            }
        } else if let Some((lines, faces)) = after("Sort ").and_then(|r| r.split_once("the order "))
        {
            let shown = |&column: &usize| {
                let cards = self.matrix.iter().filter(|(at, card)| at.1 == column && card.up);
                cards
                    .sorted_by_key(|it| it.0)
                    .map(|it| faces.find(it.1.suit).unwrap())
                    .collect_vec()
            };
            self.reorder_columns(&(1..=numbers(lines)[0]).sorted_by_key(shown).collect_vec());
        } else if let Some((lines, goal)) = after("Rotate ").and_then(|r| r.split_once(" until ")) {
            let first = |at: &(usize, usize)| 1 == if goal.contains("row") { at.0 } else { at.1 };
            let club = self.club;
            let done = |matrix: &HashMap<_, Card>| {
                matrix.iter().any(|(at, card)| first(at) && card.up && card.suit == club)
            };
            assert!((0..60).any(|_| done(&self.matrix) || (self.rotate(lines), false).1));
        } else if let Some(places) = after("Turn over the cards on ") {
            numbers(places).iter().for_each(|at| self.places.get_mut(at).unwrap().up = true);
        } else if let Some(cards) = after("Turn over ") {
            self.named(cards).iter().for_each(|at| self.matrix.get_mut(at).unwrap().up = true);
        } else if let Some(cards) = after("Return ") {
            for card in self.named(cards).iter().map(|at| self.matrix.remove(at).unwrap()) {
                assert!(card.up);
                *self.free.get_mut(&card.suit).unwrap() += 1;
            }
        } else if let Some(places) = after("Take the card") {
            for card in numbers(places).iter().map(|at| self.places.remove(at).unwrap()) {
                *self.free.get_mut(&card.suit).unwrap() += 1;
            }
        } else if let Some((cards, heap)) =
            after("Put ").and_then(|rest| rest.split_once(" on the "))
        {
            if heap.starts_with("used") {
                assert!(self.named(cards).iter().all(|at| self.matrix.remove(at).unwrap().up));
            } else {
                assert!(numbers(cards).iter().all(|at| !self.places.remove(at).unwrap().up));
            }
        } else if let Some(cards) = after("Show everyone the cards in ") {
            self.seen = self.named(cards).iter().sorted().map(|at| self.matrix[at].suit).collect();
        } else if let Some((_, cards)) =
            after("Read the answer ").and_then(|r| r.split_once(" from "))
        {
            // Like any reader, this one reads the cards as they lie.
            self.seen = match cards.split_once(", from left to right") {
                Some((cards, _)) => {
                    let cells = self.matrix.keys().copied().collect_vec();
                    let cells =
                        if cards == "the face-up cards" { cells } else { self.named(cards) };
                    assert!(cells.iter().map(|cell| cell.0).all_equal(), "{sentence}");
                    cells.iter().sorted().map(|at| self.matrix[at].suit).collect()
                }
                None => numbers(cards).iter().sorted().map(|at| self.places[at].suit).collect(),
            };
        } else if let Some(places) = after("Show everyone ") {
            let in_matrix =
                |at| &self.matrix[self.drawing.iter().find(|it| *it.1 == at).unwrap().0];
            let card = |at| self.places.get(&at).unwrap_or_else(|| in_matrix(at));
            self.seen = numbers(places).into_iter().map(|at| card(at).suit).collect();
        } else if let Some((rows, _)) =
            after("Unless you saw ").and_then(|r| r.split_once(", reject"))
        {
            let passes = match rows.strip_suffix(" in any order") {
                Some(rows) => {
                    rows.split(" or ").any(|row| row.chars().counts() == self.seen.chars().counts())
                }
                None => rows.split(" or ").contains(&self.seen.as_str()),
            };
            if !passes {
                (self.is_rejected, self.next) = (true, usize::MAX);
            }
        } else if let Some((faces, way)) =
            after("If you saw ").and_then(|rest| rest.split_once(", "))
        {
            if faces.split(" or ").contains(&self.seen.as_str()) {
                self.go(way);
            }
        } else if let Some(way) = after("Now ") {
            self.go(way);
        } else if let Some(words) = after("In the open, and turning no card: ") {
            self.rearrange(words);
        } else if let Some(lots) = after("Have the outsider draw ") {
            self.lot = self.cuts.random_range(1..=numbers(lots).len());
        } else if let Some((lots, words)) = after("On ").and_then(|rest| rest.split_once(", ")) {
            if numbers(lots).contains(&self.lot) {
                self.rearrange(words);
            }
        } else {
            let idle = [
                "Leave ",
                "Each row ",
                "Each column ",
                "Mix ",
                "The answer ",
                "The drawing shows",
                "Nobody sees",
                "Otherwise",
            ];
            assert!(idle.iter().any(|start| sentence.starts_with(start)), "{sentence}");
        }
    }
}

/// What a line of an explanation says.
fn aside(line: &str) -> Option<&str> {
    line.trim_start().strip_prefix('|')
}

/// Each line of the first table with this heading, as its first cell and the faces after it.
fn table(text: &str, heading: &str) -> Vec<(String, String)> {
    let lines = text.lines().map(|line| aside(line).unwrap_or(line));
    let lines = lines.skip_while(|line| !line.trim_start().starts_with(&format!("{heading}   ")));
    let rows = lines.skip(1).map_while(|line| line.strip_prefix("    ")?.trim().split_once("   "));
    rows.map(|(first, faces)| (first.to_owned(), faces.replace(' ', ""))).collect()
}

fn prose(text: &str) -> String {
    text.lines()
        .filter(|line| !is_drawn(line) && aside(line).is_none())
        .flat_map(str::split_whitespace)
        .join(" ")
}

/// The only answer, for these values of the inputs a, b, c and so on.
fn perform(text: &str, inputs: &[usize], seed: u64) -> usize {
    play(text, inputs, seed).1[0]
}

/// The performer at the end, and the outputs. The inputs are a, b, c or x1, x2, x3 and so on, and
/// each value is given by its line in the table of values, from 0.
fn play(text: &str, inputs: &[usize], seed: u64) -> (Performer, Vec<usize>) {
    let (preface, rest) = text.split_once("\nSteps\n").unwrap();
    let (steps, ending) = rest.split_once("\nHow to read the answer\n").unwrap();
    let values = [table(rest, "value"), table(rest, "choice")].concat();
    let values = values.into_iter().map(|row| row.1).collect_vec();
    let (suits, deck) = match prose(preface).split_once("The protocol uses ") {
        Some((_, deck)) => (['B', 'R'], numbers(deck)),
        None => (['C', 'H'], numbers(preface.split_once("backs:").unwrap().1)),
    };
    let words = prose(preface);
    let marked =
        words.split([' ', ',', '.']).tuple_windows().filter(|(_, _, it, _)| *it == "marked");
    let marked = marked.map(|(count, _, _, face): (&str, _, _, _)| {
        (face.parse().unwrap(), count.parse().unwrap())
    });
    let mut performer = Performer {
        free: suits.into_iter().zip(deck).chain(marked).collect(),
        places: HashMap::new(),
        matrix: HashMap::new(),
        drawing: Drawing::new(),
        cuts: ChaCha8Rng::seed_from_u64(seed),
        club: suits[0],
        seen: String::new(),
        lot: 0,
        next: 1,
        done: Vec::new(),
        is_rejected: false,
    };
    let steps = steps.split("\n\n").filter(|paragraph| paragraph.starts_with(' ')).collect_vec();
    let value_of = |name: &str| {
        let by_letter = usize::from(name.as_bytes()[0] - b'a');
        values[inputs[name[1..].parse().map_or(by_letter, |number: usize| number - 1)]].clone()
    };
    while let Some(step) = steps.get(performer.next - 1) {
        performer.done.push(performer.next);
        performer.next += 1;
        let drawn = drawing(step.lines().filter(|line| aside(line).is_none()));
        prose(step)
            .split(". ")
            .skip(1)
            .for_each(|sentence| performer.follow(sentence, &drawn, value_of));
    }
    let readings = ending.split("\n\n").map(prose).filter_map(|paragraph| {
        let (condition, places) = paragraph.split_once("side by side")?.0.split_once("learn")?;
        let applies = numbers(&condition.replace(':', "").replace("to step", ""))
            .iter()
            .all(|step| performer.done.contains(step));
        applies.then(|| numbers(places))
    });
    let value = |places: Vec<usize>| {
        let answer: String = places.iter().map(|at| performer.places[at].suit).collect();
        values.iter().position(|faces| *faces == answer).unwrap()
    };
    let outputs = readings.map(value).collect();
    (performer, outputs)
}

fn assert_performable(arguments: &str, n: usize, f: fn(usize, usize) -> usize) -> String {
    let text = printed(&format!("compile {arguments} -n {n} --format steps --ascii"));
    for (seed, (a, b)) in (0..).zip(iproduct!(0..n, 0..n)) {
        assert_eq!(perform(&text, &[a, b], seed), f(a, b) % n, "{arguments} at {a}, {b}");
    }
    text
}

#[test]
fn a_majority_of_five_can_be_performed_with_one_ordinary_pack() {
    let of = |size| "abcde".chars().combinations(size).map(|term| term.iter().join("*")).join("+");
    let text =
        printed(&format!("compile -e {}+{} -n 2 --deck ordinary --format steps", of(3), of(4)));
    assert!(text.contains("Nobody may see a card's face") && !text.contains(['♣', '♥']), "{text}");
    assert!(!text.contains("free pile"), "{text}");
    for (seed, votes) in (0..).zip((0..5).map(|_| 0..2).multi_cartesian_product()) {
        assert_eq!(perform(&text, &votes, seed), usize::from(votes.iter().sum::<usize>() >= 3));
    }
}

#[test]
fn so_can_a_file_whose_discards_only_put_cards_aside() {
    let text = assert_performable("tests/showing/grid.cards --deck ordinary", 6, |a, b| a * b);
    assert!(text.contains("on the leftover heap") && text.contains("4 shuffles"), "{text}");
}

#[test]
fn branches_loops_and_uneven_shuffles_can_be_performed() {
    for name in ["five-card-and-cuts", "five-card-and-finite", "four-card-and"] {
        let text =
            printed(&format!("compile circuits/gallery/{name}.cards --format steps --ascii"));
        for (seed, a, b) in iproduct!(0..20, 0..2, 0..2) {
            assert_eq!(perform(&text, &[a, b], seed), a * b, "{name}");
        }
    }
}

#[test]
fn the_twelve_card_product_can_be_performed_from_its_instructions() {
    let text = assert_performable("-e a*b", 6, |a, b| a * b);
    assert!(text.contains("\n12 cards with identical backs"), "{text}");
    let text = assert_performable("tests/showing/grid.cards", 6, |a, b| a * b);
    assert!(text.contains("Two-way grid cut."), "{text}");
    let text = text.split_whitespace().join(" ");
    // Once for the shuffle and once for the rotation.
    assert_eq!(text.matches("Each column moves with its card in row 3.").count(), 2);
    assert_eq!(text.matches("Each row moves with its card in column 3.").count(), 2);
    assert!(text.contains("left over from earlier operations"), "{text}");
}

#[test]
fn instructions_ask_only_for_what_the_protocol_needs() {
    let steps = |source: &str| printed(&format!("compile {source} --format steps"));
    let (product, trick) = (steps("-e a*b -n 6"), steps("circuits/five-card-trick.cards"));
    assert!(product.contains("envelopes") && !product.contains("Plain cut."));
    assert!(trick.contains("Plain cut.") && !trick.contains("envelope"), "{trick}");
    assert!(steps("circuits/mizuki-sone-and.cards").contains("Any other card"));
    assert!(!steps("-e 2a+1 -n 5").contains("Any other card"));
}

#[test]
fn so_can_every_scheme_at_the_papers_level_and_ours() {
    for (scheme, level) in iproduct!(["onehot", "binary", "crt"], ["paper", "best"]) {
        let arguments = format!("-e a*b+2*a^2+1 --scheme {scheme} --level {level}");
        assert_performable(&arguments, 4, |a, b| a * b + 2 * a * a + 1);
    }
}

#[test]
fn so_can_matrices_that_are_wider_than_the_page() {
    assert_performable("-e a*b --scheme onehot", 13, |a, b| a * b);
}

fn of_gallery(name: &str) -> String {
    printed(&format!("compile circuits/gallery/{name}.cards --format steps --ascii"))
}

#[test]
fn the_equality_of_four_bits_can_be_performed() {
    let text = of_gallery("equality");
    for (seed, bits) in (0..).zip((0..4).map(|_| 0..2).multi_cartesian_product()) {
        let row =
            format!("{} {}", u8::from(bits.iter().all_equal()), play(&text, &bits, seed).0.seen);
        let table = text.split_once(" give equal:").unwrap().1;
        let rows = table.lines().map(|line| line.split_whitespace().join(" "));
        assert!(rows.into_iter().contains(&row), "{bits:?}: {table}");
    }
}

/// What the table of the only public answer, which has this heading, says of the cards that were read.
fn read_out(text: &str, heading: &str, inputs: &[usize], seed: u64) -> String {
    let seen = play(text, inputs, seed).0.seen;
    let rows = table(text.split_once("How to read the answer").unwrap().1, heading);
    rows.into_iter().find(|row| row.1 == seen).unwrap().0
}

#[test]
fn an_election_can_be_performed_and_ends_on_a_name() {
    let text = printed("compile circuits/election.poly --format steps --ascii");
    for (seed, votes) in (0..).zip((0..5).map(|_| 0..3).multi_cartesian_product()) {
        let winner = (0..3).min_by_key(|c| votes.iter().filter(|&vote| vote != c).count()).unwrap();
        let expected = format!("the winner is {}", ["Ann", "Ben", "Cat"][winner]);
        assert_eq!(read_out(&text, "meaning", &votes, seed), expected);
    }
}

#[test]
fn a_public_answer_is_right_when_its_cards_are_read_as_they_lie() {
    type Function = fn(&[usize]) -> usize;
    let circuits: [(&str, Function); 5] = [
        ("a*b*c*d", |x| x.iter().product()),
        ("1 - a*b*c*(1 - d)", |x| 1 - x[0] * x[1] * x[2] * (1 - x[3])),
        ("a*b + 2*c*d", |x| x[0] * x[1] + 2 * x[2] * x[3]),
        ("a + b > c + d", |x| usize::from(x[0] + x[1] > x[2] + x[3])),
        ("abs(a + b - c - d)", |x| (x[0] + x[1]).abs_diff(x[2] + x[3])),
    ];
    for ((formula, f), scheme) in iproduct!(circuits, ["onehot", "binary"]) {
        let circuit = format!("input a, b, c, d in 0..1; reveal f = {formula}");
        let arguments = format!("compile - --scheme {scheme} --format steps --ascii");
        let text = stdout(polycard(&arguments).write_stdin(circuit));
        for (seed, bits) in (0..).zip((0..4).map(|_| 0..2).multi_cartesian_product()) {
            assert_eq!(
                read_out(&text, "f", &bits, seed),
                f(&bits).to_string(),
                "{formula}: {text}"
            );
        }
    }
}

#[test]
fn secret_santa_can_be_performed_and_draws_every_derangement() {
    let text = of_gallery("secret-santa");
    let drawn = (0..200).map(|seed| play(&text, &[], seed).1).unique().sorted();
    let has_no_own = |order: &Vec<usize>| (0..4).all(|at| order[at] != at);
    assert_eq!(drawn.collect_vec(), (0..4).permutations(4).filter(has_no_own).collect_vec());
}

#[test]
fn the_proofs_can_be_performed_and_catch_a_lie() {
    let rejections = |name: &str, inputs: &[usize]| {
        let text = of_gallery(name);
        (0..60).filter(|&seed| play(&text, inputs, seed).0.is_rejected).count()
    };
    assert_eq!(rejections("colouring", &[0, 1, 0, 1, 2]), 0);
    // One edge in six is wrong.
    assert!((2..25).contains(&rejections("colouring", &[0, 1, 0, 1, 1])));
    assert_eq!(rejections("sudoku", &[0, 2, 2, 0, 1, 3, 3, 1]), 0);
    // The rows are right, so the cards must have come back for the columns to tell.
    assert_eq!(rejections("sudoku", &[0, 2, 2, 0, 1, 3, 1, 3]), 60);
}
