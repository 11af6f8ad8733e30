//! What a verification found.

use std::fmt;

use super::judge::Drawn;
use super::runtime::{Fraction, Runtime};
use crate::error::Error;
use crate::protocol::{Cost, Deck};

/// How a protocol was checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Every input and every outcome of the shuffles was followed.
    Exhaustive,
    /// Each gadget was proved once, and the steps were checked to be those gadgets, rightly wired.
    Compositional,
    /// Only some inputs were followed, so that privacy is not proved.
    Sampled,
}

impl Method {
    /// The word for this method in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Exhaustive => "exhaustive",
            Self::Compositional => "compositional",
            Self::Sampled => "sampled",
        }
    }
}

/// Why a protocol is wrong, leaks or cannot be played.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    place: Place,
    cause: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Nowhere,
    Line(u32),
    /// Counted from 1, in a protocol that has no text.
    Step(u64),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nowhere => Ok(()),
            Self::Line(line) => write!(f, "line {line}"),
            Self::Step(step) => write!(f, "step {step}"),
        }
    }
}

impl Fault {
    pub(super) fn at(place: Place, cause: impl Into<String>) -> Self {
        Self { place, cause: cause.into() }
    }

    pub(super) fn new(cause: impl Into<String>) -> Self {
        Self::at(Place::Nowhere, cause)
    }

    pub(super) fn noting(self, note: &str) -> Self {
        Self { cause: format!("{} ({note})", self.cause), ..self }
    }

    /// The line of the step at fault, for a protocol that was read from text.
    pub fn line(&self) -> Option<u32> {
        match self.place {
            Place::Line(line) => Some(line),
            Place::Nowhere | Place::Step(_) => None,
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place {
            Place::Nowhere => f.write_str(&self.cause),
            place => write!(f, "{place}: {}", self.cause),
        }
    }
}

/// The function that a protocol was found to compute.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FunctionRows {
    /// The inputs' names.
    pub inputs: Vec<String>,
    /// The committed outputs, then the public results.
    pub outputs: Vec<String>,
    /// The inputs' values, then the outputs'.
    pub rows: Vec<Vec<u64>>,
}

/// The outcome of a verification: a fault, or what was proved and what was only tried.
#[derive(Clone, Debug)]
#[must_use = "a protocol that fails is reported here, not as an error"]
pub struct Verification {
    pub(super) method: Method,
    pub(super) fault: Option<Fault>,
    pub(super) proved: Vec<String>,
    pub(super) tried: Vec<String>,
    pub(super) warnings: Vec<String>,
    /// Counted by the verifier, unless a fault stopped it.
    pub(crate) cost: Option<Cost>,
    pub(super) peak: Deck,
    pub(crate) runtime: Runtime,
    /// The odds of random answers, if they were proved and the rows are few.
    pub(crate) distribution: Option<Vec<Drawn>>,
    /// For a proof, the greatest chance that a false input is not rejected, if that was found.
    pub(crate) soundness_error: Option<Fraction>,
    pub(crate) table: Option<FunctionRows>,
}

impl Verification {
    pub(super) fn passed(method: Method, peak: Deck, runtime: Runtime) -> Self {
        let [proved, tried, warnings] = Default::default();
        let cost = Cost::of_deck(&peak, runtime.shuffles());
        Self {
            method,
            fault: None,
            proved,
            tried,
            warnings,
            runtime,
            cost: Some(cost),
            table: None,
            peak,
            distribution: None,
            soundness_error: None,
        }
    }

    pub(super) fn failed(method: Method, fault: Fault) -> Self {
        Self {
            fault: Some(fault),
            cost: None,
            ..Self::passed(method, Deck::EMPTY, Runtime::straight(0))
        }
    }

    /// For a file that the reader stopped at, or that does not fit its claim. It fails whatever the
    /// inputs are.
    pub(crate) fn of_refusal(refusal: &Error) -> Self {
        Self::failed(Method::Exhaustive, Fault::new(refusal.to_string()))
    }

    /// Whether the protocol is correct and private for every input: no fault was found, and nothing
    /// was only [tried](Self::tried).
    pub fn is_proved(&self) -> bool {
        self.is_ok() && self.tried.is_empty()
    }

    /// Whether no fault was found. That is also true of a protocol that was only sampled, so ask
    /// [`is_proved`](Self::is_proved) before relying on one.
    pub fn is_ok(&self) -> bool {
        self.fault.is_none()
    }

    /// The outcome in a few words, as the report begins with it.
    pub fn verdict(&self) -> &str {
        match (&self.fault, self.method) {
            (Some(_), _) => "FAILED",
            (None, Method::Sampled) => "ok as far as tried: no fault found, but this is no proof",
            (None, _) if self.is_proved() => "ok: proved",
            (None, _) => "ok: proved private; part of its correctness was only tried",
        }
    }

    /// How the protocol was checked.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The first fault found.
    pub fn fault(&self) -> Option<&Fault> {
        self.fault.as_ref()
    }

    /// What holds for every input, in words.
    pub fn proved(&self) -> &[String] {
        &self.proved
    }

    /// What was only tried, in words. It is empty after a full proof.
    pub fn tried(&self) -> &[String] {
        &self.tried
    }

    /// The function that the protocol computes, if it was verified against no circuit and has few
    /// enough inputs to list.
    pub fn table(&self) -> Option<&FunctionRows> {
        self.table.as_ref()
    }

    /// Where a proof means less than it seems to, in words.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// Whole lines, each with its line end.
impl fmt::Display for Verification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "verdict   {}\nmethod    {}", self.verdict(), self.method.name())?;
        if let Some(fault) = &self.fault {
            return writeln!(f, "fault     {fault}");
        }
        self.proved.iter().try_for_each(|claim| writeln!(f, "proved    {claim}"))?;
        self.tried.iter().try_for_each(|claim| writeln!(f, "tried     {claim}"))
    }
}
