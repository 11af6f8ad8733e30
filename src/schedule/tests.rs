use std::collections::HashSet;
use std::rc::Rc;

use itertools::{Itertools, iproduct};

use super::exact::{Graph, MOST_COPIES};
use super::select::Selector;
use super::{Front, Rules};
use crate::circuit::Circuit;
use crate::design::Design;
use crate::gadget::Edition;
use crate::ledger::Price;
use crate::lower::Lowerer;
use crate::net::{Function, Net};
use crate::pareto;
use crate::protocol::{Cards, Scheme};

/// The algebra's own nets, without those that follow the truth table.
fn design(circuit: &Circuit) -> Design {
    let lowerer = Lowerer::new(circuit, Edition::Lean, false, None);
    let mut design = lowerer.designs(Scheme::Crt, u64::MAX).next().unwrap().unwrap();
    design.lanes.iter_mut().for_each(|lane| lane.others.clear());
    design
}

fn front(mut costs: Vec<[u64; 2]>) -> Vec<[u64; 2]> {
    pareto::retain(&mut costs, |&cost| cost);
    costs
}

/// Tries every move, drop and discard in every position, up to so many cards and shuffles.
fn brute_force(nets: &[Rc<Net>], selector: &mut Selector, most: [u64; 2]) -> Vec<[u64; 2]> {
    // Each move as the values that it uses, the values that it leaves, and its price.
    let (mut moves, mut sizes, mut held, mut wanted) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for net in nets {
        let base = sizes.len();
        for value in 0..net.values() {
            let computing = net.maker(value).map(|gate| {
                (
                    net.function(gate).clone(),
                    net.operands(gate).iter().map(|wire| wire.index()).collect_vec(),
                )
            });
            let copying = (Function::identity(net.form(value)), vec![value]);
            for (function, operands) in computing.into_iter().chain([copying]) {
                let function = selector.function_id(&function);
                let most_kept = |at| if at < operands.len() { MOST_COPIES } else { 0 };
                for kept in iproduct!(0..=most_kept(0), 0..=most_kept(1)).map(<[u8; 2]>::from) {
                    let used = operands.iter().map(|operand| base + operand).collect_vec();
                    let left = used
                        .iter()
                        .zip(kept)
                        .flat_map(|(&operand, copies)| vec![operand; copies.into()]);
                    let left = left.chain([base + value]).collect_vec();
                    for id in selector.calls(function, &kept[..operands.len()], 0).unwrap().to_vec()
                    {
                        moves.push((used.clone(), left.clone(), selector[id].price));
                    }
                }
            }
            sizes.push(net.cards(value));
            held.push(u8::from(value < net.inputs()));
        }
        wanted.extend(net.output_counts());
    }

    let live = |held: &[u8]| {
        held.iter()
            .zip(&sizes)
            .fold(Cards::NONE, |sum, (&copies, &size)| sum + size * copies.into())
    };
    let mut stack = vec![(held.clone(), Cards::NONE, live(&held), 0)];
    let (mut seen, mut costs) = (HashSet::new(), Vec::new());
    while let Some(position) = stack.pop() {
        let (held, dead, peak, shuffles) = position.clone();
        if peak.total() > most[0] || shuffles > most[1] || !seen.insert(position) {
            continue;
        }
        if held.iter().zip(&wanted).all(|(&held, &wanted)| u32::from(held) >= wanted) {
            costs.push([peak.total(), shuffles]);
            continue;
        }
        stack.push((held.clone(), Cards::NONE, peak, shuffles + 1));
        for dropped in held.iter().positions(|&copies| copies > 0) {
            let mut fewer = held.clone();
            fewer[dropped] -= 1;
            stack.push((fewer, dead + sizes[dropped], peak, shuffles));
        }
        for (used, left, price) in &moves {
            let mut after = held.clone();
            if used.iter().all(|&value| {
                after[value].checked_sub(1).map(|fewer| after[value] = fewer).is_some()
            }) {
                left.iter().for_each(|&value| after[value] += 1);
                if after.iter().all(|&copies| copies <= MOST_COPIES) {
                    let peak = peak.covering(live(&held) + dead + price.extra);
                    stack.push((after, dead + price.dead, peak, shuffles + price.shuffles));
                }
            }
        }
    }
    front(costs)
}

#[test]
fn the_exact_search_finds_what_brute_force_finds() {
    let written = [
        ("a*b + a", 2),
        ("t = a*b; output f = t + c; output g = t*c", 2),
        ("a*b", 6),
        ("a*b + b", 3),
        ("a^2 + b", 4),
    ];
    let written = written
        .map(|(text, n)| Circuit::parse(text, Some(crate::Modulus::new(n).unwrap())).unwrap());
    let random = (0..120).map(|seed| Circuit::random(seed, [2, 2, 3, 6][seed as usize % 4], 3, 4));
    let mut compared = 0;
    for circuit in written.into_iter().chain(random) {
        let lanes = design(&circuit).lanes.into_iter();
        let nets = lanes.map(|mut lane| Rc::new(lane.favoured.remove(0))).collect_vec();
        if !(2..=3).contains(&nets.iter().map(|net| net.gates()).sum::<usize>())
            || nets.iter().map(|net| net.values()).sum::<usize>() > 6
        {
            continue;
        }
        let mut selector = Selector::new(false);
        let ending = selector.at_price(Price::default());
        let graph =
            Graph::new(nets.clone(), ending, &mut selector, Rules::default()).unwrap().unwrap();
        let found = graph.solve(std::iter::empty(), &mut usize::MAX.clone());
        assert!(found.is_complete);
        let costs =
            found.plans.iter().map(|(selection, deck)| selection.cost(&selector, *deck).cost());
        let exact = front(costs.map(|cost| [cost.cards(), cost.shuffles]).collect());
        let beyond = [exact[exact.len() - 1][0] + 2, exact[0][1] + 1];
        assert_eq!(exact, brute_force(&nets, &mut selector, beyond), "{}", circuit.summary());
        compared += 1;
    }
    assert!(compared >= 25, "only {compared} circuits were small enough");
}

/// `docs/internals/compiler.md` quotes what this prints.
#[test]
fn the_heuristics_come_near_the_exact_search() {
    let mut gaps = [Vec::new(), Vec::new()];
    for seed in 0..400 {
        let circuit =
            Circuit::random(seed, [2, 3, 4, 5, 6][seed as usize % 5], 4, 5 + seed as u32 % 6);
        if design(&circuit).lanes.iter().map(|lane| lane.favoured[0].gates()).sum::<usize>() < 3 {
            continue;
        }
        let [heuristic, exact] = [true, false].map(|skips_exact| {
            super::front(
                [Ok(design(&circuit))].into_iter(),
                Rules { skips_exact, ..Rules::default() },
            )
            .unwrap()
        });
        if exact.counts().all(|counts| exact.is_complete(counts.cost)) {
            let fewest = |front: &Front| {
                let costs = || front.counts().map(|counts| counts.cost);
                [costs().map(|cost| cost.cards()).min(), costs().map(|cost| cost.shuffles).min()]
            };
            for ((gaps, found), least) in
                gaps.iter_mut().zip(fewest(&heuristic)).zip(fewest(&exact))
            {
                gaps.push((found.unwrap() - least.unwrap()) as f64 / least.unwrap().max(1) as f64);
            }
        }
    }
    for (gaps, count, allowed) in [(&gaps[0], "cards", 0.01), (&gaps[1], "shuffles", 0.05)] {
        let (mean, worst) = (
            gaps.iter().sum::<f64>() / gaps.len() as f64,
            gaps.iter().copied().fold(0.0, f64::max),
        );
        let equal = gaps.iter().filter(|&&gap| gap == 0.0).count();
        println!(
            "{count}: equal on {equal} of {}; mean gap {:.2}%, worst {:.0}%",
            gaps.len(),
            100.0 * mean,
            100.0 * worst
        );
        assert!(gaps.len() >= 100 && mean <= allowed);
    }
}
