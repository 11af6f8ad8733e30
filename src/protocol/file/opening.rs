//! The comments that open a file: its title, and the names of values.
//!
//! Names stand in comments, so that they need no new version of the format and any reader can pass
//! over them. A line is `# named input v1 v2: 0=no 1=yes`, or the same with `answer`. Any other
//! line is an ordinary comment.

use std::io::{self, Write};

use itertools::Itertools;

use super::write::write_comment;
use super::{lines, split_comment};
use crate::protocol::{Port, Protocol};
use crate::words::{Naming, ValueNames, first_paragraph};

pub(super) fn read(text: &str) -> (String, Naming) {
    let mut naming = Naming::default();
    let opening = lines(text).map(split_comment).take_while(|(code, _)| code.trim().is_empty());
    let mut prose = Vec::new();
    for comment in opening.map(|(_, comment)| comment.unwrap_or_default()) {
        prose.push(if take_names(comment, &mut naming).is_some() { "" } else { comment });
    }
    (first_paragraph(prose.into_iter()), naming)
}

/// Drops the names of an input that are not one for each of its values, and those of no port.
pub(super) fn fitted(mut naming: Naming, protocol: &Protocol) -> Naming {
    let fitting = |Port { name, encoding }: &Port| {
        let own = naming.inputs.remove_entry(name)?;
        (encoding.spans() == [0..=own.1.all().len() as u64 - 1]).then_some(own)
    };
    let inputs = protocol.inputs.iter().filter_map(fitting).collect();
    let answers = protocol.answer_names().filter_map(|name| naming.answers.remove_entry(name));
    Naming { inputs, answers: answers.collect() }
}

fn take_names(comment: &str, naming: &mut Naming) -> Option<()> {
    let (head, entries) = comment.split_once(':')?;
    let mut words = head.split_whitespace();
    let sets = match words.next_tuple()? {
        ("named", "input") => &mut naming.inputs,
        ("named", "answer") => &mut naming.answers,
        _ => return None,
    };
    let name =
        |(value, entry): (usize, &str)| entry.strip_prefix(&format!("{value}=")).map(str::to_owned);
    let names = entries.split_whitespace().enumerate().map(name).collect::<Option<_>>()?;
    let names = ValueNames::new(names).ok()?;
    sets.extend(words.map(|port| (port.to_owned(), names.clone())));
    Some(())
}

pub(super) fn write(protocol: &Protocol, out: &mut impl Write) -> io::Result<()> {
    write_comment(out, "", &protocol.title)?;
    let Naming { inputs, answers } = &protocol.naming;
    let input_names = protocol.inputs.iter().map(|port| port.name.as_str()).collect_vec();
    // A reader that knows no names must not take them for part of the title.
    let mut gap = if protocol.title.is_empty() { "" } else { "#\n" };
    for (kind, ports, sets) in
        [("input", input_names, inputs), ("answer", protocol.answer_names().collect(), answers)]
    {
        for (names, mut ports) in &ports.into_iter().chunk_by(|&port| sets.get(port)) {
            let Some(names) = names else { continue };
            let mut entries =
                names.all().iter().enumerate().map(|(at, name)| format!("{at}={name}"));
            let line = format!("named {kind} {}: {}", ports.join(" "), entries.join(" "));
            write_comment(out, std::mem::take(&mut gap), &line)?;
        }
    }
    Ok(())
}
