//! A protocol's names and steps.

use std::fmt;

use crate::protocol::{self, Action, Entry, Instruction, Namespace, Protocol, Slot};

/// One thing that people do with cards. It displays as its line in a `.cards` file, and
/// `docs/internals/format.md` says what each kind means.
#[derive(Clone)]
pub struct Step<'p> {
    protocol: &'p Protocol,
    version: u8,
    labels: Namespace<'p>,
    action: Action<'p>,
    slots: Vec<Slot>,
}

impl Step<'_> {
    /// The word that begins its line, such as `input`, `shift` or `turn`. More kinds may come.
    pub fn keyword(&self) -> &str {
        self.action.traits().keyword
    }

    /// The slots of its cards, pile after pile, numbered as in its line.
    pub fn slots(&self) -> &[u32] {
        &self.slots
    }

    /// Whether it counts as a shuffle.
    pub fn is_shuffle(&self) -> bool {
        self.action.shuffles()
    }
}

impl fmt::Display for Step<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (step, mut line) =
            (protocol::Step { action: self.action, slots: &self.slots }, Vec::new());
        self.protocol.spell(step, self.labels, self.version, &mut line).map_err(|_| fmt::Error)?;
        f.pad(&String::from_utf8_lossy(&line))
    }
}

impl fmt::Debug for Step<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Step").field(&self.to_string()).finish()
    }
}

impl Protocol {
    /// The inputs' names, in the order in which values are given.
    pub fn inputs(&self) -> Vec<&str> {
        self.inputs.iter().map(|port| port.name.as_str()).collect()
    }

    /// The names of a run's values: the committed outputs, then the public results, and for a
    /// proof then `accepted`.
    pub fn outputs(&self) -> Vec<&str> {
        self.value_names().collect()
    }

    /// Every step, in the order of writing. They are made as they are asked for, since there can be
    /// billions. Jumps are listed and not followed: see [`labels`](Self::labels). A call gives
    /// the steps of its routine.
    pub fn steps(&self) -> impl Iterator<Item = Step<'_>> {
        let version = self.version();
        self.walk(|_| true).filter_map(move |entry| match entry {
            Entry::Instruction { instruction: Instruction::Step(step), slots, labels, .. } => {
                let (action, slots) = (step.action, slots.into_owned());
                Some(Step { protocol: self, version, labels, action, slots })
            }
            _ => None,
        })
    }

    /// Each label that a `look` or a `goto` can name, with the number of steps before it. Each call
    /// of a routine that branches has labels of its own.
    pub fn labels(&self) -> Vec<(&str, usize)> {
        let mut before = vec![0];
        for instruction in self.main.instructions() {
            before.push(before[before.len() - 1] + instruction.steps() as usize);
        }
        let own = self.labels.iter().map(|label| (label.name.as_str(), before[label.position]));
        own.chain(self.labels_of_calls().iter().map(|(name, at)| (name.as_str(), *at))).collect()
    }

    fn labels_of_calls(&self) -> &[(String, usize)] {
        self.labels_of_calls.get_or_init(|| {
            let (mut found, mut steps) = (Vec::new(), 0);
            for entry in self.walk(|gadget| gadget.body.branches()) {
                match entry {
                    Entry::Label(labels, label, _) if !labels.is_main() => {
                        found.push((labels.name(label).into_owned(), steps));
                    }
                    Entry::Instruction { instruction, .. } => steps += instruction.steps() as usize,
                    Entry::Label(..) | Entry::Caption(_) => {}
                }
            }
            found
        })
    }
}
