//! A worksheet that has been read, and the tasks on it.

use std::cell::OnceCell;

use polycard::{Circuit, Compiled, Format, Protocol, Result, compile, front, verify_protocol};
use serde_json::{Value, json};

use crate::reply;
use crate::request::{Task, Worksheet};

pub struct Work {
    pub worksheet: Worksheet,
    source: Source,
    warnings: Vec<String>,
    compiled: OnceCell<Result<Compiled>>,
}

enum Source {
    Circuit(Box<Circuit>),
    File(Box<Protocol>),
}

impl Work {
    pub fn read(worksheet: Worksheet) -> Result<Self> {
        let (source, warnings) = if Protocol::recognises(&worksheet.text) {
            (Source::File(Protocol::parse(&worksheet.text)?.into()), Vec::new())
        } else {
            let reading = Circuit::read(worksheet.text.as_bytes(), worksheet.modulus()?)?;
            (Source::Circuit(reading.circuit.into()), reading.warnings)
        };
        Ok(Self { worksheet, source, warnings, compiled: OnceCell::new() })
    }

    pub fn perform(&self, task: Task) -> Result<Value> {
        Ok(match (task, &self.source) {
            (Task::Read, source) => json!({
                "isCircuit": matches!(source, Source::Circuit(_)),
                "warnings": reply::messages(&self.warnings),
            }),
            (Task::Measure, Source::Circuit(circuit)) => {
                let compiled = self.compiled(circuit)?;
                reply::summary(compiled.protocol(), &compiled.measure(), Some(compiled.scheme()))
            }
            (Task::Measure, Source::File(file)) => reply::summary(file, &file.measure()?, None),
            (Task::Front(scheme), Source::Circuit(circuit)) => {
                let mut options = self.worksheet.options();
                options.scheme = Some(scheme);
                front(circuit, &options)?.into_iter().map(reply::plan).collect()
            }
            (Task::Quicker, Source::Circuit(circuit)) => {
                self.compiled(circuit)?.quicker_plan().map(reply::timed_plan).into()
            }
            (Task::Quicker, Source::File(_)) => Value::Null,
            (Task::Front(_), Source::File(_)) => json!([]),
            (Task::Verify, Source::Circuit(circuit)) => {
                let compiled = self.compiled(circuit)?;
                reply::verdict(compiled.protocol(), &polycard::verify(compiled, circuit)?)
            }
            (Task::Verify, Source::File(file)) => {
                reply::verdict(file, &verify_protocol(file, None)?)
            }
            (Task::Render(format), _) => self.render(format)?.into(),
        })
    }

    fn compiled(&self, circuit: &Circuit) -> Result<&Compiled> {
        let compiled = self.compiled.get_or_init(|| compile(circuit, &self.worksheet.options()));
        compiled.as_ref().map_err(Clone::clone)
    }

    fn render(&self, format: Format) -> Result<String> {
        let mut bytes = Vec::new();
        match &self.source {
            Source::Circuit(circuit) => self.compiled(circuit)?.render(format, &mut bytes)?,
            Source::File(file) => file.render(format, &mut bytes)?,
        }
        Ok(String::from_utf8(bytes).expect("every format is text"))
    }
}
