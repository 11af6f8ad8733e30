//! Protocol to text, one step at a time.

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};
use std::sync::Arc;

use itertools::Itertools;
use num_integer::Integer;
use rustc_hash::{FxHashMap, FxHashSet};

use super::arithmetic::is_in_word;
use super::{claims, is_name, opening, routines};
use crate::error::{Error, Result};
use crate::protocol::{
    Action, Cards, Encoding, Entry, Gadget, Instruction, Namespace, Permutation, Protocol, Routine,
    Scheme, Shuffle, Slot, Step, Suit,
};
use crate::ring::Modulus;
use crate::words::comment_words;

impl Protocol {
    /// The first version of the format that can say this protocol, with its calls written out.
    pub(crate) fn version(&self) -> u8 {
        let is_plain = |instruction| match instruction {
            Instruction::Step(Step { action, .. }) => match action {
                Action::Input(_, encoding) | Action::Output(_, encoding) => encoding
                    .rows()
                    .is_some_and(|(form, low)| (Some(form.modulus), low) == (self.modulus, 0)),
                Action::Result(_, listed) => {
                    listed.meanings().iter().flat_map(|it| &it.0).all(|it| it.is_club_or_heart())
                }
                _ => true,
            },
            Instruction::Call { .. } => true,
        };
        if self.main.version() > 2
            || self.is_proof()
            || !self.random.is_empty()
            || self.has_unlisted_port()
        {
            return 3;
        }
        let suffices = self.modulus.is_some()
            && self.deck.others() == 0
            && self.claims.is_empty()
            && self.labels.is_empty()
            && self.main.version() == 1
            && self.main.width() as u64 <= self.deck.total()
            && self.main.instructions().all(is_plain);
        if suffices { 1 } else { 2 }
    }

    /// Whether some port is compact, and has too many values to be written as a list.
    pub(super) fn has_unlisted_port(&self) -> bool {
        let is_unlisted = |it: &Encoding| it.compact_form().is_some() && it.meanings().is_empty();
        self.main.instructions().any(|instruction| match instruction {
            Instruction::Step(Step {
                action: Action::Input(_, it) | Action::Output(_, it),
                ..
            }) => is_unlisted(it),
            _ => false,
        })
    }

    /// Writes the protocol as a `.cards` file, with every call written out, in the first version
    /// that has its steps. The text is streamed and buffered, so memory does not grow with the
    /// number of steps.
    ///
    /// # Errors
    /// When `out` fails, or a name cannot stand in the format.
    pub fn write_cards(&self, out: impl Write) -> Result<()> {
        self.write_file(out, self.version(), false)
    }

    /// Writes the protocol as a `.cards` file of version 3, with each gadget once as a routine.
    ///
    /// # Errors
    /// As for [`write_cards`](Self::write_cards), and when the file could not be read back: its
    /// calls stand for too many steps, or a name or a claim has braces.
    pub fn write_routines(&self, out: impl Write) -> Result<()> {
        routines::check_calls(&self.main)?;
        if let Some(claim) = self
            .claims
            .iter()
            .find(|it| [&it.name, &it.expression].iter().any(|it| it.contains(['{', '}'])))
        {
            let cause = "version 3 keeps braces for parameters; write this claim without them";
            return Err(Error::input(format!("line {}: {cause}", claim.line)));
        }
        self.write_file(out, 3, true)
    }

    fn write_file(&self, out: impl Write, version: u8, keeps_calls: bool) -> Result<()> {
        let mut names = self.inputs.iter().map(|port| &*port.name).chain(self.answer_names());
        let braces = if version > 2 { "braces, " } else { "" };
        if let Some(name) = names.find(|it| !is_name(it) || version > 2 && it.contains(['{', '}']))
        {
            return Err(Error::input(format!(
                "the name {name:?} cannot stand in a .cards file, \
                 where a name is one word without {braces}`|`, `:` or `#`"
            )));
        }
        let mut out = BufWriter::with_capacity(1 << 16, out);
        self.write_header(&mut out, version)?;
        let mut routines = RoutineNames::default();
        if keeps_calls {
            routines.define_callees(&self.main, &mut out)?;
            out.write_all(if routines.by_text.is_empty() { b"" } else { b"\n" })?;
        }
        self.write_steps(&mut out, version, keeps_calls.then_some(&routines))?;
        Ok(out.flush()?)
    }

    /// Calls are kept if the `routines` have been named, and otherwise written out.
    fn write_steps(
        &self,
        out: &mut impl Write,
        version: u8,
        routines: Option<&RoutineNames>,
    ) -> io::Result<()> {
        let (mut line, mut stack, mut caption) = (Vec::new(), Vec::new(), None);
        let mut labels: Vec<Cow<'_, str>> = Vec::new();
        // What stands above a step: an operation of no steps has nothing to head, so only the
        // latest caption is due.
        let above = |out: &mut dyn Write, caption: Option<&str>, labels: &[Cow<'_, str>]| {
            caption.map_or(Ok(()), |text| write_comment(out, "\n", text))?;
            let mut gap = if caption.is_some() { "" } else { "\n" };
            labels.iter().try_for_each(|name| writeln!(out, "{}{name}:", std::mem::take(&mut gap)))
        };
        let enters: fn(&Gadget) -> bool = match routines {
            Some(_) => |_| false,
            // Flattening is quicker, and serves where a gadget has only steps.
            None => |gadget| gadget.body.branches() || !gadget.lines.is_empty(),
        };
        for entry in self.walk(enters) {
            match entry {
                Entry::Caption(next) => caption = Some(next.text.as_str()),
                Entry::Label(namespace, label, _) => labels.push(namespace.name(label)),
                Entry::Instruction { instruction, slots, labels: namespace, .. } => {
                    if routines.is_some() || instruction.steps() > 0 {
                        above(out, caption.take(), &std::mem::take(&mut labels))?;
                    }
                    if let (Instruction::Call { gadget, .. }, Some(names)) = (instruction, routines)
                    {
                        line.clear();
                        write!(line, "call {}", names.by_address[&Arc::as_ptr(gadget)])?;
                        push_slots(&mut line, &slots);
                        line.push(b'\n');
                        out.write_all(&line)?;
                        continue;
                    }
                    instruction.on(&slots).flatten(&mut stack, |step| {
                        line.clear();
                        self.spell(step, namespace, version, &mut line)?;
                        line.push(b'\n');
                        out.write_all(&line)
                    })?;
                }
            }
        }
        labels.iter().try_for_each(|name| writeln!(out, "\n{name}:"))
    }

    fn write_header(&self, out: &mut impl Write, version: u8) -> io::Result<()> {
        opening::write(self, out)?;
        writeln!(out, "polycard {version}")?;
        self.modulus.iter().try_for_each(|n| writeln!(out, "modulus {n}"))?;
        if self.deck.others() == 0 {
            let Cards { clubs, hearts, .. } = self.deck.cards();
            writeln!(out, "deck {clubs} {hearts}")?;
        } else {
            let all = |(suit, count): (Suit, u64)| suit.letter().to_string().repeat(count as usize);
            writeln!(out, "deck {}", self.deck.counts().map(all).format(""))?;
        }
        for claim in &self.claims {
            writeln!(out, "claim {} = {}", claim.name, claim.expression)?;
        }
        if !self.random.is_empty() {
            writeln!(out, "random {}", self.random_names().format(" "))?;
        }
        self.accept.iter().try_for_each(|claim| writeln!(out, "accept {}", claim.expression))?;
        if !self.untrusted.is_empty() {
            writeln!(out, "untrusted {}", self.untrusted_names().format(" "))?;
        }
        Ok(())
    }

    /// A step as its line says it in this version of the format, without the line's end.
    pub(crate) fn spell(
        &self,
        step: Step<'_>,
        labels: Namespace<'_>,
        version: u8,
        line: &mut Vec<u8>,
    ) -> io::Result<()> {
        let Step { action, slots } = step;
        line.extend(action.traits().keyword.as_bytes());
        let mut port =
            |name: &str, encoding| push_port(line, name, encoding, slots, version, self.modulus);
        match action {
            Action::Input(at, encoding) => port(&self.inputs[at as usize].name, encoding)?,
            Action::Output(at, encoding) => port(&self.outputs[at as usize].name, encoding)?,
            Action::Result(at, listed) => port(&self.results[at as usize], listed)?,
            Action::Announce(at, value) => {
                write!(line, " {} = {value}", self.results[at as usize])?
            }
            Action::Count(at) => {
                write!(line, " {}", self.results[at as usize])?;
                push_slots(line, slots);
            }
            Action::Place(faces) => {
                push_slots(line, slots);
                line.extend(b" :");
                push_faces(line, faces);
            }
            Action::Shift { piles }
            | Action::Scramble { piles }
            | Action::Align { piles }
            | Action::Sort { piles } => {
                for (at, pile) in slots.chunks(slots.len() / piles as usize).enumerate() {
                    if at > 0 {
                        line.extend(b" |");
                    }
                    push_slots(line, pile);
                }
            }
            Action::Shuffle(shuffle) => push_shuffle(line, shuffle, slots)?,
            Action::Move(permutation) => push_permutation(line, permutation, slots)?,
            Action::Turn | Action::Free | Action::Discard | Action::Stop | Action::Reject => {
                push_slots(line, slots)
            }
            Action::Check(allowed) => {
                line.extend(b" unless");
                push_slots(line, slots);
                line.extend(b" :");
                allowed.rows.entries().iter().for_each(|(faces, ())| push_faces(line, faces));
                line.extend(if allowed.any_order { " in any order" } else { "" }.as_bytes());
            }
            Action::Look(branches) => {
                push_slots(line, slots);
                push_list(line, branches.targets.entries(), |&label| labels.name(label))?;
            }
            Action::Goto(label) => write!(line, " {}", labels.name(label))?,
        }
        Ok(())
    }
}

/// The routines that have been written.
#[derive(Default)]
struct RoutineNames {
    by_address: FxHashMap<*const Gadget, String>,
    /// Gadgets that were built apart may still be the same.
    by_text: FxHashMap<String, String>,
    taken: FxHashSet<String>,
}

impl RoutineNames {
    /// Writes the gadgets that `routine` calls, each after its own callees.
    ///
    /// Recurses as deep as gadgets nest, which the gadget library and the reader of files bound.
    fn define_callees(&mut self, routine: &Routine, out: &mut impl Write) -> io::Result<()> {
        for gadget in routine.callees() {
            if self.by_address.contains_key(&Arc::as_ptr(gadget)) {
                continue;
            }
            self.define_callees(&gadget.body, out)?;
            let mut text = Vec::new();
            (0..gadget.claims.len())
                .try_for_each(|at| writeln!(text, "{}", claims::line(gadget, at)))?;
            // With no modulus, each encoding is written with its range.
            Protocol { modulus: None, ..gadget.protocol() }.write_steps(
                &mut text,
                3,
                Some(self),
            )?;
            let text = String::from_utf8_lossy(&text).into_owned();
            if !self.by_text.contains_key(&text) {
                let name = self.new_name(&gadget.name);
                writeln!(out, "\nroutine {name}")?;
                text.lines()
                    .filter(|it| !it.is_empty())
                    .try_for_each(|it| writeln!(out, "  {it}"))?;
                writeln!(out, "end")?;
                self.by_text.insert(text.clone(), name);
            }
            self.by_address.insert(Arc::as_ptr(gadget), self.by_text[&text].clone());
        }
        Ok(())
    }

    fn new_name(&mut self, words: &str) -> String {
        let stem = words.replace(|c| !is_in_word(c), "_");
        let stem = if stem.starts_with(char::is_alphabetic) { stem } else { format!("r{stem}") };
        let numbered = (self.taken.len() + 1..).map(|number| format!("{stem}_{number}"));
        let mut names = std::iter::once(stem.clone()).chain(numbered);
        names.find(|name| self.taken.insert(name.clone())).expect("there are numbers enough")
    }
}

/// Always one line, so that no text can break out of its comment.
pub(super) fn write_comment(out: &mut dyn Write, before: &str, text: &str) -> io::Result<()> {
    let text = comment_words(text).join(" ");
    if text.is_empty() { Ok(()) } else { writeln!(out, "{before}# {text}") }
}

fn push_port(
    line: &mut Vec<u8>,
    name: &str,
    encoding: &Encoding,
    slots: &[Slot],
    version: u8,
    modulus: Option<Modulus>,
) -> io::Result<()> {
    // Only version 3 has a word for the scheme `compact`.
    let scheme = encoding.scheme().filter(|&scheme| scheme != Scheme::Compact || version > 2);
    match scheme {
        Some(Scheme::Compact) if modulus.is_none() && encoding.is_residue() => {
            write!(line, " {name} {encoding}({})", encoding.values_text())?;
        }
        Some(scheme) if version == 1 => write!(line, " {name} {scheme}")?,
        Some(scheme) if encoding.rows().is_some_and(|(form, _)| Some(form.modulus) != modulus) => {
            write!(line, " {name} {scheme}({})", encoding.values_text())?;
        }
        Some(_) => write!(line, " {name} {encoding}")?,
        None => write!(line, " {name}")?,
    }
    push_slots(line, slots);
    push_list(line, if scheme.is_none() { encoding.meanings() } else { &[] }, |&value| value)
}

fn push_list<T, Shown: std::fmt::Display>(
    line: &mut Vec<u8>,
    entries: &[(Vec<Suit>, T)],
    show: impl Fn(&T) -> Shown,
) -> io::Result<()> {
    if !entries.is_empty() {
        line.extend(b" :");
    }
    entries.iter().try_for_each(|(faces, meaning)| {
        push_faces(line, faces);
        write!(line, "={}", show(meaning))
    })
}

fn push_shuffle(line: &mut Vec<u8>, shuffle: &Shuffle, slots: &[Slot]) -> io::Result<()> {
    let total = shuffle.total_weight();
    for (at, (permutation, weight)) in shuffle.choices.iter().enumerate() {
        if at > 0 {
            line.extend(b" |");
        }
        if total > shuffle.choices.len() as u64 {
            let common = weight.gcd(&total);
            write!(line, " {}/{}", weight / common, total / common)?;
        }
        push_permutation(line, permutation, slots)?;
    }
    Ok(())
}

fn push_permutation(
    line: &mut Vec<u8>,
    permutation: &Permutation,
    slots: &[Slot],
) -> io::Result<()> {
    line.extend(if permutation.cycles.is_empty() { " id" } else { " " }.as_bytes());
    permutation.cycles.iter().try_for_each(|cycle| {
        write!(line, "({})", cycle.iter().map(|&at| slots[at as usize]).format(" "))
    })
}

/// Slots are nearly all of a file, so they bypass the formatting machinery.
fn push_slots(line: &mut Vec<u8>, slots: &[Slot]) {
    for &(mut slot) in slots {
        line.push(b' ');
        let start = line.len();
        while slot > 0 || line.len() == start {
            line.push(b'0' + (slot % 10) as u8);
            slot /= 10;
        }
        line[start..].reverse();
    }
}

fn push_faces(line: &mut Vec<u8>, faces: &[Suit]) {
    line.push(b' ');
    line.extend(faces.iter().map(|face| face.letter() as u8));
}
