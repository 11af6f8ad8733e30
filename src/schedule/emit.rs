//! Gives a schedule's commitments their slots, and writes the protocol.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Description, Event, Operation, Schedule};
use crate::circuit::Circuit;
use crate::design::{Ending, Ports};
use crate::gadget::searched::Revelation;
use crate::ledger::{Price, pack};
use crate::net::{ValueId, Wire};
use crate::protocol::{Action, Caption, Cards, Claim, Emitter, Encoding, Port, Protocol, Slot};

/// The most bytes of `claim` lines, which is enough for a few thousand votes.
const LONGEST_CLAIMS: usize = 1 << 16;

struct Layout {
    table: Emitter,
    is_read: Vec<bool>,
    slots: FxHashMap<ValueId, Vec<Slot>>,
}

impl Layout {
    fn put(&mut self, value: ValueId, cards: Cards, slots: Vec<Slot>) {
        if self.is_read[value as usize] {
            self.slots.insert(value, slots);
        } else {
            self.table.retire_cards(&slots, cards);
        }
    }

    fn take(&mut self, wire: Wire) -> Vec<Slot> {
        let slots = self.slots.remove(&wire.value).expect("a schedule reads each value once");
        if wire == Wire::plain(wire.value) {
            return slots;
        }
        let mut renamed = vec![0; slots.len()];
        for (x, &slot) in (0..).zip(&slots) {
            renamed[((u64::from(wire.scale) * x + u64::from(wire.offset)) % slots.len() as u64)
                as usize] = slot;
        }
        renamed
    }

    fn operate(&mut self, Operation { binding, operands, first_result, .. }: Operation<'_>) {
        let gadget = &binding.gadget;
        let operands: Vec<Vec<Slot>> = operands.iter().map(|&wire| self.take(wire)).collect();
        let operands: Vec<&[Slot]> = operands.iter().map(Vec::as_slice).collect();
        let results = if binding.regroups() {
            let mut cards = operands.concat().into_iter();
            gadget
                .results
                .iter()
                .map(|own| cards.by_ref().take(own.slots.len()).collect())
                .collect()
        } else {
            self.table.call(gadget, &operands)
        };
        for ((value, result), slots) in (first_result..).zip(&gadget.results).zip(results) {
            self.put(value, result.encoding.most_cards(), slots);
        }
    }
}

/// Emits the endings on the slots of all their parts.
fn end(table: &mut Emitter, endings: &[Ending], parts: &[Vec<Slot>]) {
    let committed = endings.iter().filter(|own| matches!(own, Ending::Committed(_))).count() as u32;
    let mut unread = parts;
    for (at, ending) in (0u32..).zip(endings) {
        let slots = unread.split_off(..ending.parts().len()).unwrap_or_default().concat();
        let result = at.saturating_sub(committed);
        match ending {
            Ending::Committed(commitment) => {
                table.step(Action::Output(at, &commitment.encoding), &slots);
            }
            Ending::Turned(commitment) => {
                table.step(Action::Turn, &slots);
                table.step(Action::Result(result, &commitment.encoding), &slots);
            }
            Ending::Counted { cards, .. } => {
                let chosen = cards.iter().map(|&(part, card)| parts[part][card]);
                table.step(Action::Count(result), &chosen.collect_vec());
            }
            Ending::Announced(value) => table.step(Action::Announce(result, *value), &[]),
            Ending::Searched { revelation, lows, .. } => reveal(table, revelation, &slots, lows),
        }
    }
}

/// What the endings add to a plan. Only a searched one lays cards, so the others need no slots.
pub(super) fn price_of_endings(ports: &Ports, for_a_pack: bool) -> Price {
    let [Ending::Searched { parts, revelation, .. }] = &ports.endings[..] else {
        let count =
            |kind: fn(&Ending) -> bool| ports.endings.iter().filter(|own| kind(own)).count() as u64;
        return Price {
            steps: count(|_| true) + count(|own| matches!(own, Ending::Turned(_))),
            shuffles: count(|own| matches!(own, Ending::Counted { .. })),
            ..Price::default()
        };
    };
    let mut table = Emitter::new(if for_a_pack { Cards::UNLIMITED } else { revelation.peak });
    let slots = parts.iter().map(|part| table.admit(part.cards())).collect_vec();
    end(&mut table, &ports.endings, &slots);
    let operands = parts.iter().fold(Cards::NONE, |cards, part| cards + part.cards());
    let written = table.finish();
    Price {
        extra: written.peak - operands,
        laid: pack::laid_by(&written.routine),
        shuffles: written.routine.shuffles(),
        steps: written.routine.steps(),
        ..Price::default()
    }
}

fn reveal(table: &mut Emitter, revelation: &Revelation, inputs: &[Slot], lows: &[u64]) {
    let (shown, _) = revelation.emit(table, &[inputs]);
    for (answer, low) in lows.iter().enumerate() {
        let meanings =
            revelation.readings.iter().map(|(faces, values)| (faces.clone(), low + values[answer]));
        let encoding = Arc::new(Encoding::listed(meanings.collect()));
        match shown.is_empty() {
            true => table.step(Action::Announce(answer as u32, encoding.value(0)), &[]),
            false => table.step(Action::Result(answer as u32, &encoding), &shown),
        }
    }
}

/// The steps of `schedule`, with dead cards discarded only where they would not fit in `deck`.
/// There is a description for each call and one for the endings, or none at all.
pub(crate) fn emit(
    circuit: &Circuit,
    schedule: &Schedule,
    deck: Cards,
    descriptions: Vec<Description>,
) -> Protocol {
    let (table, slots) = (Emitter::new(deck), FxHashMap::default());
    let mut layout = Layout { table, is_read: schedule.values_read(), slots };
    let (mut descriptions, mut captions) = (descriptions.into_iter(), Vec::new());
    let mut caption = |first| {
        captions.extend(descriptions.next().map(|Description { text, results }| Caption {
            first,
            text,
            results,
        }));
    };
    for event in schedule.events() {
        match event {
            Event::Lay { input, first_part } => {
                let commitment = &schedule.ports.inputs[input];
                let cards =
                    commitment.parts.iter().fold(Cards::NONE, |sum, part| sum + part.cards());
                let mut slots = layout.table.admit(cards);
                layout.table.step(Action::Input(input as u32, &commitment.encoding), &slots);
                for (value, part) in (first_part..).zip(&commitment.parts) {
                    layout.put(value, part.cards(), slots.drain(..part.width() as usize).collect());
                }
            }
            Event::Operate(operation) => {
                if !operation.binding.regroups() {
                    caption(layout.table.position());
                }
                layout.operate(operation);
            }
        }
    }

    caption(layout.table.position());
    let parts = schedule.outputs.iter().map(|&wire| layout.take(wire)).collect_vec();
    end(&mut layout.table, &schedule.ports.endings, &parts);
    let port = |(ending, name): (&Ending, &String)| match ending {
        Ending::Committed(own) => {
            Some(Port { name: name.clone(), encoding: Arc::clone(&own.encoding) })
        }
        _ => None,
    };
    let outputs =
        schedule.ports.endings.iter().zip(circuit.outputs()).filter_map(port).collect_vec();

    let inputs = circuit.inputs().iter().zip(&schedule.ports.inputs);
    let inputs = inputs
        .map(|(name, input)| Port { name: name.clone(), encoding: Arc::clone(&input.encoding) });
    let written = layout.table.finish();
    let mut protocol = Protocol {
        title: circuit.title(),
        naming: circuit.naming.clone(),
        inputs: inputs.collect(),
        results: circuit.outputs()[outputs.len()..].to_vec(),
        outputs,
        captions,
        ..Protocol::new(circuit.ring(), written.peak.into(), written.routine)
    };
    // Version 1 has no claims, and is written whenever it can be.
    if protocol.version() > 1 {
        let claim = |(expression, name): (String, &String)| Claim {
            line: 0,
            name: name.clone(),
            expression,
        };
        let formulas = circuit.claims(LONGEST_CLAIMS).into_iter().flatten();
        protocol.claims = formulas.zip(circuit.outputs()).map(claim).collect();
    }
    protocol
}
