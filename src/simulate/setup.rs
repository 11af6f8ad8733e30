//! What both engines work out once for a protocol, before any run.

use rustc_hash::FxHashMap;

use super::fault::{Fault, Played};
use crate::protocol::{Cards, Form, Instruction, Protocol, Scheme, Step, Suit};

pub(super) struct Setup<'a> {
    pub protocol: &'a Protocol,
    /// One more than the highest slot in use, which can be far less than the deck.
    pub slots: usize,
    forms: [Form; 3],
    meanings: Vec<FxHashMap<&'a [Suit], u64>>,
}

impl<'a> Setup<'a> {
    pub fn new(protocol: &'a Protocol) -> Self {
        let highest = protocol.main.instructions().flat_map(|instruction| {
            let (Instruction::Step(Step { slots, .. }) | Instruction::Call { slots, .. }) =
                instruction;
            slots.iter().max()
        });
        let meanings = protocol.results.iter().map(|result| {
            result.meanings.iter().map(|(faces, value)| (faces.as_slice(), *value)).collect()
        });
        Self {
            protocol,
            slots: highest.max().map_or(0, |&slot| slot as usize + 1),
            forms: Scheme::ALL.map(|scheme| Form::new(scheme, protocol.modulus)),
            meanings: meanings.collect(),
        }
    }

    pub fn inputs(&self) -> usize {
        self.protocol.inputs.len()
    }

    /// The number of values that a run gives: the outputs, then the public results.
    pub fn answers(&self) -> usize {
        self.protocol.outputs.len() + self.protocol.results.len()
    }

    /// Where a public result stands among the answers.
    pub fn answer_of_result(&self, result: u32) -> usize {
        self.protocol.outputs.len() + result as usize
    }

    pub fn input_form(&self, input: u32) -> &Form {
        self.form(self.protocol.inputs[input as usize].scheme)
    }

    pub fn output_form(&self, output: u32) -> &Form {
        self.form(self.protocol.outputs[output as usize].scheme)
    }

    fn form(&self, scheme: Scheme) -> &Form {
        self.forms.iter().find(|form| form.scheme == scheme).expect("every scheme has a form")
    }

    pub fn read_output(&self, output: u32, faces: &[Suit]) -> Played<u64> {
        let value = self.output_form(output).decode(faces);
        value.ok_or_else(|| Fault::NoCommitment { output, faces: faces.to_vec() })
    }

    pub fn read_result(&self, result: u32, faces: &[Suit]) -> Played<u64> {
        let value = self.meanings[result as usize].get(faces).copied();
        value.ok_or_else(|| Fault::NotInTable { result, faces: faces.to_vec() })
    }

    /// Whether the deck covers these cards.
    pub fn check_deck(&self, on_table: Cards) -> Played<()> {
        match self.protocol.deck {
            deck if on_table.fits_in(deck) => Ok(()),
            deck if on_table.clubs > deck.clubs => Err(Fault::DeckRanOut(Suit::Club)),
            _ => Err(Fault::DeckRanOut(Suit::Heart)),
        }
    }
}
