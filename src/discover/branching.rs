//! Poses a circuit to the search with branches, and writes what that finds as a protocol.

use itertools::Itertools;

use super::{DeckRuling, Finding, Posed, text};
use crate::circuit::Circuit;
use crate::error::{Error, Result};
use crate::gadget::searched::public_results;
use crate::protocol::{Encoding, Protocol};
use crate::search::game::{MOST_GAME_CARDS, Playbook, Ruling, ShuffleKind, contest};
use crate::search::{Case, Problem, Stop, Suits, Wish};

/// The best protocol, which is still to be proved, and all else that was found.
pub(super) fn search(
    circuit: &Circuit,
    posed: &[Posed],
    problems: &[Vec<Case>],
    class: (ShuffleKind, bool),
    wish: Wish,
    progress: &mut dyn FnMut(u64),
) -> Result<(Option<Protocol>, Finding)> {
    let least = problems.iter().map(|cases| Problem::new(cases).least_deck().total()).min();
    let least = least.unwrap_or(0);
    if least > MOST_GAME_CARDS {
        return Err(Error::limit(format!(
            "search --shuffles takes decks of at most {MOST_GAME_CARDS} cards, and the inputs or \
             the outputs of this circuit need {least}"
        )));
    }
    let contest = contest(problems, class, wish, progress);
    let most_cards = wish.most_cards.min(MOST_GAME_CARDS);
    let standing = contest.rulings.iter().filter(|(.., ruling)| *ruling != Ruling::RuledOut);
    let lowest_left = standing.clone().map(|(_, deck, _)| deck.total()).min();
    let ruled_out = lowest_left
        .map_or(contest.most_played.max(least.saturating_sub(1)), |total| total.saturating_sub(1));

    // Only a smaller deck than the best protocol's keeps the search from its end.
    let smaller = standing
        .filter(|(_, deck, _)| contest.best.is_none() || deck.total() < contest.most_played);
    let stops = smaller.filter_map(|(.., ruling)| match *ruling {
        Ruling::Open { stop, is_beyond_proof }
            if stop == Stop::Exhausted || is_beyond_proof && contest.best.is_some() =>
        {
            Some(Stop::Skipped)
        }
        Ruling::Open { stop, .. } => Some(stop),
        Ruling::Found | Ruling::RuledOut => None,
    });
    let is_at_the_end = contest.best.is_some() || ruled_out >= wish.most_cards;
    let otherwise = match contest.most_played == most_cards {
        _ if is_at_the_end => Stop::Exhausted,
        true => Stop::Skipped,
        false => Stop::Effort,
    };
    let stop = stops.min_by_key(|&stop| stop == Stop::Skipped).unwrap_or(otherwise);

    let deck = |&(at, Suits { clubs, hearts }, ruling): &(usize, Suits, Ruling)| DeckRuling {
        scheme: posed[at].scheme,
        clubs: clubs as u64,
        hearts: hearts as u64,
        ruling,
    };
    let finding = Finding {
        ruled_out: ruled_out as u64,
        states: contest.states,
        expanded: contest.spent.expanded,
        most_cards: most_cards as u64,
        decks: contest.rulings.iter().map(deck).collect(),
        ..Finding::empty(posed, stop)
    };
    let best =
        contest.best.map(|(at, playbook)| protocol(circuit, &posed[at], &problems[at], &playbook));
    Ok((best.transpose()?, finding))
}

fn protocol(
    circuit: &Circuit,
    posed: &Posed,
    cases: &[Case],
    playbook: &Playbook,
) -> Result<Protocol> {
    let port =
        |keyword: &str, name: &str, encoding: &Encoding, slots: &mut dyn Iterator<Item = usize>| {
            let slots = slots.take(encoding.most_cards().total() as usize).collect_vec();
            format!("{keyword} {name} {encoding} {}", text::listed(&slots))
        };
    let faces = cases[0].inputs.iter().chain(&playbook.helpers);
    let (cards, clubs) = (faces.clone().count(), faces.filter(|&&is_club| is_club).count());
    let modulus = circuit.ring().map_or(String::new(), |ring| format!("modulus {ring}\n"));
    let mut slots = 0..;
    let inputs = circuit.inputs().iter().zip(&posed.inputs);
    let inputs =
        inputs.map(|(name, encoding)| port("input", name, encoding, &mut slots)).join("\n");

    let answers = |public: usize, committed: &[usize]| {
        let case = cases.iter().take_while(|case| case.public != public).count();
        let mut values = public_results(&posed.truth, circuit.revealed(), case).into_iter();
        let mut slots = committed.iter().copied();
        let lines = circuit.outputs().iter().zip(&posed.outputs).filter_map(|(name, encoding)| {
            match encoding {
                Some(encoding) => Some(port("output", name, encoding, &mut slots)),
                None => Some(format!("result {name} = {}", values.next()?)),
            }
        });
        { lines }.join("\n")
    };
    let steps = text::steps(playbook, cases[0].inputs.len(), answers);
    let text = format!("polycard 2\n{modulus}deck {clubs} {}\n{inputs}\n{steps}", cards - clubs);
    Ok(Protocol {
        title: circuit.title(),
        naming: circuit.naming.clone(),
        ..Protocol::parse(&text)?
    })
}
