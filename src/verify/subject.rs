//! Steps to be checked, with what they claim: a whole protocol, or one gadget on its own.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::claim::Claimed;
use super::report::Place;
use crate::error;
use crate::protocol::{
    Action, Deck, Encoding, Flow, Gadget, Instruction, Label, Port, Protocol, Routine, Step,
};
use crate::words::Naming;

type Function<'a> = Box<dyn Fn(&[u64]) -> Vec<u64> + 'a>;

/// What the answers should be.
pub(super) struct Claim<'a> {
    /// From the inputs to the answers.
    pub function: Function<'a>,
    /// The work of one evaluation.
    pub work: usize,
    /// The same function, where it is a circuit's.
    pub circuit: Option<&'a Claimed<'a>>,
}

/// The protocol in a shape whose steps can be followed: it does not both call and jump.
pub(super) fn followable(protocol: &Protocol) -> error::Result<Cow<'_, Protocol>> {
    if protocol.main.jumps() { protocol.inlined() } else { Ok(Cow::Borrowed(protocol)) }
}

/// Its answers are the committed outputs, then the public results.
pub(super) struct Subject<'a> {
    pub inputs: &'a [Port],
    pub outputs: &'a [Port],
    pub results: &'a [String],
    pub naming: &'a Naming,
    pub deck: Deck,
    pub slots: u64,
    /// For any method but that by parts, it is that of a [`followable`] protocol.
    pub routine: &'a Routine,
    pub labels: &'a [Label],
    pub lines: &'a [u32],
    /// Of the answers that are not random.
    pub claim: Option<Claim<'a>>,
    /// The answers that are drawn, as ascending positions.
    pub random: &'a [u32],
    /// For a proof, what a true input meets.
    pub conditions: Option<&'a Claimed<'a>>,
}

impl<'a> Subject<'a> {
    pub fn of_protocol(protocol: &'a Protocol, claimed: Option<&'a Claimed<'a>>) -> Self {
        let claim = |claimed: &'a Claimed<'a>| Claim {
            function: Box::new(|inputs| claimed.values_at(inputs)),
            work: claimed.work(),
            circuit: Some(claimed),
        };
        Self {
            inputs: &protocol.inputs,
            outputs: &protocol.outputs,
            results: &protocol.results,
            naming: &protocol.naming,
            deck: protocol.deck,
            slots: protocol.main.width() as u64,
            routine: &protocol.main,
            labels: &protocol.labels,
            lines: &protocol.lines,
            claim: claimed.map(claim),
            random: &protocol.random,
            conditions: None,
        }
    }

    pub fn input_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.inputs.iter().map(|input| input.name.as_str())
    }

    pub fn answer_names(&self) -> impl Iterator<Item = &str> + Clone {
        let outputs = self.outputs.iter().map(|output| output.name.as_str());
        outputs.chain(self.results.iter().map(String::as_str))
    }

    pub fn answers(&self) -> usize {
        self.outputs.len() + self.results.len()
    }

    pub fn is_random(&self, answer: usize) -> bool {
        self.random.binary_search(&(answer as u32)).is_ok()
    }

    pub fn has_random_results(&self) -> bool {
        self.random.last().is_some_and(|&last| last as usize >= self.outputs.len())
    }

    /// Whether it must never reject this case. Only a proof has others.
    pub fn is_true(&self, case: &[u64]) -> bool {
        self.conditions.is_none_or(|conditions| conditions.holds_at(case))
    }

    /// The work of asking that.
    pub fn condition_work(&self) -> usize {
        self.conditions.map_or(0, Claimed::work)
    }

    /// Whether every answer is a function of the inputs, and every input counts alike. The quick
    /// methods serve no other.
    pub fn computes_a_function(&self) -> bool {
        self.random.is_empty() && self.conditions.is_none()
    }

    /// What gives each input its values.
    pub fn domains(&self) -> Vec<Arc<Encoding>> {
        self.inputs.iter().map(|input| Arc::clone(&input.encoding)).collect()
    }

    /// The number of cases, or `u128::MAX` if that is less.
    pub fn cases(&self) -> u128 {
        let sizes = self.inputs.iter().map(|input| u128::from(input.encoding.last_rank()) + 1);
        sizes.fold(1, u128::saturating_mul)
    }

    pub fn steps(&self) -> u64 {
        self.routine.steps()
    }

    /// The shuffles that are written, whether or not a run comes to them.
    pub fn shuffles(&self) -> u64 {
        self.routine.shuffles()
    }

    pub fn jumps(&self) -> bool {
        self.routine.jumps()
    }

    /// The steps that are not inside a gadget, as all are that lay an input or give an answer.
    pub fn outer_steps(&self) -> impl Iterator<Item = Step<'_>> {
        own_steps(self.routine)
    }

    /// Whether an output is given by a list, whose faces can tell more than its value.
    pub fn has_listed_outputs(&self) -> bool {
        let is_listed = |step: Step<'_>| matches!(step.action, Action::Output(_, encoding) if encoding.rows().is_none());
        self.outer_steps().any(is_listed)
    }

    /// Visits every step in the order of writing, with its number counted from 0.
    pub fn try_for_each_step<E>(
        &self,
        mut visit: impl FnMut(u64, Step<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let (mut stack, mut visited) = (Vec::new(), 0);
        for instruction in self.routine.instructions() {
            instruction.flatten(&mut stack, |step| {
                visited += 1;
                visit(visited - 1, step)
            })?;
        }
        Ok(())
    }

    /// Visits the steps of one run. `visit` says where play goes on.
    pub fn follow<E>(
        &self,
        mut visit: impl FnMut(u64, Step<'_>) -> Result<Flow, E>,
    ) -> Result<(), E> {
        if !self.jumps() {
            return self.try_for_each_step(|at, step| visit(at, step).map(drop));
        }
        let mut position = 0;
        while let Some(Instruction::Step(step)) = self.routine.instruction(position) {
            position = match visit(position as u64, step)? {
                Flow::Next => position + 1,
                Flow::Jump(label) => self.labels[label.0 as usize].position,
                Flow::Stop | Flow::Reject => break,
            };
        }
        Ok(())
    }

    /// Where the step with this number is written.
    pub fn place(&self, step: u64) -> Place {
        let (mut routine, mut lines, mut rest) = (self.routine, self.lines, step);
        while !lines.is_empty() && !routine.callees().is_empty() {
            let mut instructions = routine.instructions().enumerate();
            let found = instructions
                .find(|(_, own)| rest.checked_sub(own.steps()).map(|n| rest = n).is_none());
            match found {
                Some((_, Instruction::Call { gadget, .. })) => {
                    (routine, lines) = (&gadget.body, &gadget.lines)
                }
                Some((position, _)) => return Place::Line(lines[position]),
                None => return Place::Step(step + 1),
            }
        }
        lines.get(rest as usize).map_or(Place::Step(step + 1), |&line| Place::Line(line))
    }
}

/// Each gadget that is called, directly or not, once.
pub(super) fn gadgets_of(main: &Routine) -> Vec<&Gadget> {
    let (mut gadgets, mut met) = (Vec::<&Gadget>::new(), FxHashSet::default());
    let (mut routine, mut entered) = (Some(main), 0);
    while let Some(callees) = routine.map(Routine::callees) {
        gadgets.extend(callees.iter().filter(|own| met.insert(Arc::as_ptr(own))).map(|own| &**own));
        routine = gadgets.get(entered).map(|gadget| &gadget.body);
        entered += 1;
    }
    gadgets
}

/// Each step that is written, in the main routine or in a gadget, once.
pub(super) fn written_steps(main: &Routine) -> impl Iterator<Item = Step<'_>> {
    let routines = gadgets_of(main).into_iter().map(|gadget| &gadget.body);
    [main].into_iter().chain(routines).flat_map(own_steps)
}

fn own_steps(routine: &Routine) -> impl Iterator<Item = Step<'_>> {
    routine.instructions().filter_map(|instruction| match instruction {
        Instruction::Step(step) => Some(step),
        Instruction::Call { .. } => None,
    })
}
