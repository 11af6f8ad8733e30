//! Text to protocol, one step at a time.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::expand::{Expansion, LocalLabels, check_defined};
use super::fill::split_at_word;
use super::ports::Ports;
use super::routines::{self, Routines};
use super::rules::Rules;
use super::slots::SlotList;
use super::statement::{Statement, broken, first_word, quote, statements};
use super::{claims, header, opening, paths};
use crate::error::{Error, Result};
use crate::limits;
use crate::protocol::{Action, Allowed, Branches, Caption, Claim, Instruction, Label, LabelId};
use crate::protocol::{Patterns, Protocol, Routine, Step, Suit};

/// By version, from 1.
const STEPS: [&str; 3] = [
    "input, place, shift, turn, align, free, discard, output or result",
    "input, place, shift, scramble, shuffle, move, turn, look, align, free, discard, count, \
     output, result, goto, stop or `LABEL:`",
    "input, place, shift, scramble, shuffle, move, turn, look, align, sort, free, discard, count, \
     output, result, call, goto, stop, reject or `LABEL:`",
];

const WORDS_OF_VERSION_3: [&str; 11] = [
    "sort",
    "reject",
    "call",
    "routine",
    "random",
    "accept",
    "untrusted",
    "parameter",
    "let",
    "for",
    "if",
];

impl Protocol {
    /// Reads the text of a `.cards` file.
    ///
    /// # Errors
    /// When a line cannot be read or passes a limit; and, with the kind [`ErrorKind::Protocol`],
    /// when a step breaks a rule that does not depend on the faces. The message names the line.
    ///
    /// [`ErrorKind::Protocol`]: crate::ErrorKind::Protocol
    pub fn parse(text: &str) -> Result<Self> {
        Self::parse_with(text, &[])
    }

    /// As [`parse`](Self::parse), with values for some of the file's `parameter` lines.
    ///
    /// # Errors
    /// Also when the file has no such parameter, or does not allow the value.
    pub fn parse_with(text: &str, parameters: &[(&str, u64)]) -> Result<Self> {
        let protocol = Self::parse_with_any(text, parameters)?;
        check_defined(parameters, &[&protocol]).map(|()| protocol)
    }

    /// Passes over the values for parameters that the file does not have.
    pub(crate) fn parse_with_any(text: &str, parameters: &[(&str, u64)]) -> Result<Self> {
        if u32::try_from(text.len()).is_err() {
            return Err(Error::limit("a .cards file must be under 4 GiB"));
        }
        let mut statements = statements(text);
        let version = header::version(&mut statements)?;
        let (mut title, naming) = opening::read(text);
        let protocol = if version < 3 {
            read(statements, version, &LocalLabels::default())?
        } else {
            let source = statements.collect_vec();
            let expansion = Expansion::new(&source, text.len(), parameters, &mut title)?;
            let protocol = read(expansion.statements(), version, &expansion.labels)?;
            Self { parameters: expansion.parameters, ..protocol }
        };
        Ok(Self { title, naming: opening::fitted(naming, &protocol), ..protocol })
    }
}

fn read<'a>(
    statements: impl Iterator<Item = Statement<'a>>,
    version: u8,
    local_labels: &'a LocalLabels,
) -> Result<Protocol> {
    let mut statements = statements.peekable();
    let protocol = header::read(&mut statements, version)?;
    let slots = SlotList::new(protocol.deck.total(), version);
    let mut reader = Reader {
        version,
        rules: Rules::new(if version < 3 { slots.bound() } else { limits::CARDS + 1 }),
        slots,
        part: OpenPart::new(protocol, version),
        outer: None,
        routines: Routines::default(),
        local_labels,
        declarations: Vec::new(),
        compared: 0,
    };
    statements.try_for_each(|statement| reader.statement(statement))?;
    reader.finish()
}

/// The position of a label that has been named, but has not stood on a line of its own yet.
const UNPLACED: usize = usize::MAX;

/// The main part of a file, or one of its routines, while it is read.
struct OpenPart {
    protocol: Protocol,
    ports: Ports,
    /// By the round of a `for` that they belong to, and their name.
    labels: FxHashMap<(u32, String), LabelId>,
    /// For the next step.
    caption: Option<String>,
}

impl OpenPart {
    fn new(protocol: Protocol, version: u8) -> Self {
        let (labels, caption) = Default::default();
        Self { protocol, ports: Ports::new(version), labels, caption }
    }

    fn push(&mut self, line: &Statement<'_>, instruction: Instruction<'_>) {
        let first = self.protocol.lines.len();
        let caption = self.caption.take().map(|text| Caption { first, text, results: Vec::new() });
        self.protocol.captions.extend(caption);
        self.protocol.main.push_instruction(instruction);
        self.protocol.lines.push(line.line);
    }

    fn check_labels(&self) -> Result<()> {
        let missing = self.protocol.labels.iter().find(|label| label.position == UNPLACED);
        missing.map_or(Ok(()), |label| {
            Err(broken(label.line, &format!("there is no label {}", quote(&label.name))))
        })
    }

    /// Numbers the labels of each round of a `for`, so that the protocol can be written out.
    fn name_labels_apart(&mut self) {
        let (global, local): (Vec<_>, Vec<_>) = self.labels.drain().partition(|it| it.0.0 == 0);
        let mut taken: FxHashSet<String> = global.into_iter().map(|it| it.0.1).collect();
        for ((round, name), id) in local.into_iter().sorted() {
            let mut name = format!("{name}_{round}");
            while !taken.insert(name.clone()) {
                name.push('_');
            }
            self.protocol.labels[id.0 as usize].name = name;
        }
    }
}

/// What is put aside while a routine is read.
struct OuterPart<'a> {
    main: OpenPart,
    opening: Statement<'a>,
    /// The routine's, which are read once its ports are known.
    claims: Vec<Statement<'a>>,
}

struct Reader<'a> {
    version: u8,
    part: OpenPart,
    outer: Option<OuterPart<'a>>,
    routines: Routines,
    rules: Rules,
    /// Those of the step being read.
    slots: SlotList,
    local_labels: &'a LocalLabels,
    /// The `random` and `untrusted` lines, which are read once the ports are known.
    declarations: Vec<Statement<'a>>,
    /// What the checks of paths have taken so far.
    compared: usize,
}

impl<'a> Reader<'a> {
    fn statement(&mut self, line: Statement<'a>) -> Result<()> {
        if WORDS_OF_VERSION_3.contains(&line.keyword) {
            line.require_version(3, self.version, &format!("`{}`", line.keyword))?;
        }
        match (line.keyword, &mut self.outer) {
            ("routine" | "random" | "accept" | "untrusted", Some(_)) => {
                return Err(
                    line.unreadable(format!("`{}` cannot stand in a routine", line.keyword))
                );
            }
            ("claim", Some(outer)) => outer.claims.push(line),
            ("claim", None) if self.version > 2 => {
                self.part.protocol.claims.push(header::claim(&line)?);
            }
            ("random" | "untrusted", None) => self.declarations.push(line),
            ("accept", None) if line.rest.trim().is_empty() => {
                return Err(line.expected("an expression after `accept`", ""));
            }
            ("accept", None) => {
                let (name, expression) = ("accept".to_owned(), line.rest.trim().to_owned());
                self.part.protocol.accept.push(Claim { line: line.line, name, expression });
            }
            ("routine", None) => {
                line.identifier(line.rest.trim(), "the routine's name")?;
                let Protocol { modulus, deck, .. } = self.part.protocol;
                let own = Protocol::new(modulus, deck, Routine::default());
                let main = std::mem::replace(&mut self.part, OpenPart::new(own, self.version));
                // Its slots are only names, and it may never be called.
                self.slots.cards = limits::CARDS;
                self.outer = Some(OuterPart { main, opening: line, claims: Vec::new() });
            }
            ("end", Some(_)) => self.end_routine()?,
            _ => self.step(&line)?,
        }
        Ok(())
    }

    fn end_routine(&mut self) -> Result<()> {
        let OuterPart { main, opening, claims } = self.outer.take().expect("a routine is open");
        let mut own = std::mem::replace(&mut self.part, main);
        self.slots.cards = self.part.protocol.deck.total();
        own.check_labels()?;
        routines::check_ports(&own.protocol)?;
        self.slots.spend(&opening, own.protocol.main.width() as u64)?;
        let end = paths::check_part(&mut own.protocol, true, &mut self.compared)?;
        let end = end.or(own.protocol.lines.is_empty().then(Vec::new));
        let end = end.ok_or_else(|| opening.broken("no path leads through this routine".into()))?;
        own.name_labels_apart();
        let claims = claims::read(&claims, &own.protocol)?;
        let gadget = routines::gadget(opening.rest.trim(), &own.protocol, claims, &end);
        self.routines.add(&opening, gadget)
    }

    fn step(&mut self, line: &Statement<'_>) -> Result<()> {
        self.slots.clear();
        self.part.caption = line.comments.last().cloned().or(self.part.caption.take());
        if let Some(name) = line.keyword.strip_suffix(':') {
            return self.place_label(line, name);
        }
        let Self { part: OpenPart { protocol, ports, .. }, slots, .. } = self;
        match line.keyword {
            "input" => {
                let (at, encoding) = ports.input(line, slots, protocol)?;
                match encoding.compact_form() {
                    Some((form, _)) => self.check_in_deck(line, &form.encode(0))?,
                    None => encoding
                        .meanings()
                        .iter()
                        .try_for_each(|it| self.check_in_deck(line, &it.0))?,
                }
                self.push(line, Action::Input(at, &encoding))
            }
            "output" => {
                let (at, encoding) = ports.output(line, slots, protocol)?;
                self.push(line, Action::Output(at, &encoding))
            }
            "result" => match ports.announcement(line, protocol)? {
                Some((at, value)) => self.push(line, Action::Announce(at, value)),
                None => {
                    let (at, listed) = ports.result(line, slots, protocol)?;
                    self.push(line, Action::Result(at, &listed))
                }
            },
            "count" => {
                let at = ports.count(line, slots, protocol)?;
                self.push(line, Action::Count(at))
            }
            "place" => {
                let text = slots.before_colon(line, line.rest)?;
                let faces = line.faces(text, slots.len(), self.version)?;
                self.check_in_deck(line, &faces)?;
                self.push(line, Action::Place(&faces))
            }
            "shift" => self.with_piles(line, |piles| Action::Shift { piles }),
            "scramble" => self.with_piles(line, |piles| Action::Scramble { piles }),
            "align" => self.with_piles(line, |piles| Action::Align { piles }),
            "sort" => self.with_piles(line, |piles| Action::Sort { piles }),
            "turn" => self.with_slots(line, Action::Turn),
            "free" => self.with_slots(line, Action::Free),
            "discard" => self.with_slots(line, Action::Discard),
            "move" => {
                let permutation = Arc::new(slots.permutation(line, line.rest)?);
                self.push(line, Action::Move(&permutation))
            }
            "shuffle" => {
                let shuffle = Arc::new(slots.shuffle(line)?);
                self.push(line, Action::Shuffle(&shuffle))
            }
            "look" => self.look(line),
            "goto" => {
                let label = self.label(line, line.rest)?;
                self.push(line, Action::Goto(label))
            }
            "stop" => line.expect_nothing().and_then(|()| self.push(line, Action::Stop)),
            "reject" if line.rest.trim().is_empty() => self.push(line, Action::Reject),
            "reject" => self.check(line),
            "call" => self.call(line),
            "claim" if self.version > 1 => Err(line.unreadable("a `claim` goes before the steps")),
            other => {
                let steps = STEPS[usize::from(self.version) - 1];
                Err(line.expected(&format!("a step ({steps})"), other))
            }
        }
    }

    fn with_slots(&mut self, line: &Statement<'_>, action: Action<'_>) -> Result<()> {
        self.slots.add(line, line.rest)?;
        self.push(line, action)
    }

    fn with_piles(
        &mut self,
        line: &Statement<'_>,
        action: fn(u32) -> Action<'static>,
    ) -> Result<()> {
        let piles = self.slots.piles(line)?;
        self.push(line, action(piles))
    }

    fn push(&mut self, line: &Statement<'_>, action: Action<'_>) -> Result<()> {
        let step = Step { action, slots: &self.slots };
        if action.traits().version > self.version {
            line.require_version(2, self.version, &format!("this `{}`", line.keyword))?;
        }
        // With branches, the state of the table is known only once all the labels are.
        let checked =
            if self.version == 1 { self.rules.play(step) } else { self.rules.check_shape(step) };
        checked.map_err(|rule| line.broken(rule))?;
        self.part.push(line, Instruction::Step(step));
        Ok(())
    }

    /// A deck that has no other faces can then be played in two suits, whatever the steps.
    fn check_in_deck(&self, line: &Statement<'_>, faces: &[Suit]) -> Result<()> {
        match faces.iter().find(|&&it| !it.is_club_or_heart() && self.part.protocol.deck[it] == 0) {
            Some(face) => Err(line.broken(format!("the deck has no card `{}`", face.letter()))),
            None => Ok(()),
        }
    }

    /// `call NAME SLOTS`, where a `|` among the slots is only for the eye.
    fn call(&mut self, line: &Statement<'_>) -> Result<()> {
        let (name, rest) = first_word(line.rest);
        let name = line.identifier(name, "a routine's name")?;
        if !rest.is_empty() {
            rest.split('|').try_for_each(|group| self.slots.add(line, group).map(drop))?;
            self.rules.check_distinct(&self.slots).map_err(|rule| line.broken(rule))?;
        }
        let gadget = self.routines.called(line, name, self.slots.len())?;
        self.part.push(line, Instruction::Call { gadget, slots: &self.slots });
        routines::check_calls(&self.part.protocol.main).map_err(|cause| line.past_limit(cause))
    }

    /// `reject unless SLOTS : FACES …`, with or without `in any order`.
    fn check(&mut self, line: &Statement<'_>) -> Result<()> {
        let ("unless", rest) = first_word(line.rest) else {
            return Err(line.expected("nothing or `unless SLOTS : FACES …`", line.rest.trim()));
        };
        let list = self.slots.before_colon(line, rest)?;
        let unordered = split_at_word(list, "in")
            .filter(|(_, words)| words.split_whitespace().eq(["any", "order"]));
        let (list, any_order) = (unordered.map_or(list, |it| it.0), unordered.is_some());
        let mut rows = Vec::new();
        for word in list.split_whitespace() {
            let mut faces = line.faces(word, self.slots.len(), self.version)?;
            if any_order {
                faces.sort_unstable();
            }
            rows.push((faces, ()));
        }
        if rows.is_empty() {
            return Err(line.expected("the faces that pass", ""));
        }
        let rows = Patterns::new(rows.into_iter().unique().collect());
        self.push(line, Action::Check(&Arc::new(Allowed { rows, any_order })))
    }

    fn look(&mut self, line: &Statement<'_>) -> Result<()> {
        let (slots, list) = line.rest.split_once(':').unwrap_or((line.rest, ""));
        let count = self.slots.add(line, slots)?;
        let targets =
            line.patterns(list, count, self.version, "FACES=LABEL", |name| self.label(line, name))?;
        let branches = Arc::new(Branches { targets: Patterns::new(targets), barred: None });
        self.push(line, Action::Look(&branches))
    }

    fn label(&mut self, line: &Statement<'_>, name: &str) -> Result<LabelId> {
        let name = line.identifier(name.trim(), "a label")?;
        let round = self.local_labels.owner(line.round.unwrap_or(0), name);
        let labels = &mut self.part.protocol.labels;
        Ok(*self.part.labels.entry((round, name.to_owned())).or_insert_with(|| {
            let name = name.to_owned();
            labels.push(Label { name, line: line.line, position: UNPLACED, slots: None });
            LabelId(labels.len() as u32 - 1)
        }))
    }

    fn place_label(&mut self, line: &Statement<'_>, name: &str) -> Result<()> {
        line.require_version(2, self.version, "a label")?;
        if !line.rest.is_empty() {
            return Err(line.expected("a label on a line of its own", line.rest.trim()));
        }
        let id = self.label(line, name)?;
        let label = &mut self.part.protocol.labels[id.0 as usize];
        if label.position != UNPLACED {
            let (name, first) = (quote(name), label.line);
            return Err(line.broken(format!("the label {name} already stands on line {first}")));
        }
        (label.position, label.line) = (self.part.protocol.lines.len(), line.line);
        Ok(())
    }

    fn finish(mut self) -> Result<Protocol> {
        self.part.check_labels()?;
        if self.version > 1 {
            paths::check_part(&mut self.part.protocol, false, &mut self.compared)?;
        }
        self.part.name_labels_apart();
        header::declare(&mut self.part.protocol, self.declarations)?;
        Ok(self.part.protocol)
    }
}
