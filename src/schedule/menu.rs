//! The ways in which one lane can perform a gate, with their measured costs.

use std::sync::Arc;

use itertools::iproduct;
use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::gadget::{Edition, Library, Task};
use crate::protocol::{Cards, Form, Formula, Gadget};
use crate::{limits, pareto};

pub(super) const COPY: Formula = Formula::Operand(0);

const LONGEST_FANNED_ROW: u128 = 128;

/// What doing something takes and leaves.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Price {
    /// The most cards needed beyond those that were live before.
    pub extra: Cards,
    /// The cards of the values used up, and of the values left.
    pub used: Cards,
    pub made: Cards,
    pub dead: Cards,
    pub shuffles: u64,
    pub steps: u64,
    pub stored_slots: u64,
}

impl Price {
    /// This and then `next`. This must leave nothing dead and use up no more than it makes.
    fn then(self, next: Self) -> Self {
        Self {
            extra: self.extra.covering(self.made - self.used + next.extra),
            used: self.used + next.used,
            made: self.made + next.made,
            dead: next.dead,
            shuffles: self.shuffles + next.shuffles,
            steps: self.steps + next.steps,
            stored_slots: self.stored_slots + next.stored_slots,
        }
    }

    fn measures(&self) -> [u64; 4] {
        [self.shuffles, self.extra.clubs, self.extra.hearts, self.dead.total()]
    }
}

pub(super) type MoveId = u32;

/// One gadget, applied to a gate or to copy a value.
pub(super) struct Move {
    pub gadget: Arc<Gadget>,
    pub is_copy: bool,
    /// Whether the gadget takes the gate's operands in the other order.
    pub swapped: bool,
    /// Copies of each of the gate's operands that live on. Any more that the gadget leaves are dead.
    pub kept: [u8; 2],
    pub price: Price,
}

/// A gate, and which of its distinct operands are needed again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    pub reads_one_value_twice: bool,
    pub keep: [bool; 2],
}

impl Shape {
    pub const COUNT: usize = 8;

    pub fn index(self) -> usize {
        usize::from(self.reads_one_value_twice) << 2
            | usize::from(self.keep[1]) << 1
            | usize::from(self.keep[0])
    }
}

/// Copies of the operands that the gadget cannot keep, and then the gadget.
pub(super) struct Recipe {
    pub copies: [u8; 2],
    pub copy: MoveId,
    pub main: MoveId,
    pub price: Price,
}

/// The recipes for one formula and shape that nothing beats, fewest shuffles first.
pub(super) struct Choices {
    pub recipes: Vec<Recipe>,
    pub fewest_extra: u64,
}

pub(super) struct Menu {
    pub form: Form,
    pub value_cards: Cards,
    pub moves: Vec<Move>,
    pub choices: Vec<Choices>,
    library: Library,
    move_ids: FxHashMap<(Formula, [u8; 2]), Vec<MoveId>>,
    choice_ids: FxHashMap<(Formula, Shape), u32>,
}

impl Menu {
    pub fn new(form: Form, edition: Edition) -> Self {
        Self {
            value_cards: form.cards(),
            form,
            moves: Vec::new(),
            choices: Vec::new(),
            library: Library::new(edition),
            move_ids: FxHashMap::default(),
            choice_ids: FxHashMap::default(),
        }
    }

    /// Whether a product can be built for each number of copies of its operands. Each lays a square.
    pub fn affords_many_copies(&self) -> bool {
        self.form.rows().iter().all(|row| row.get() <= LONGEST_FANNED_ROW)
    }

    /// The single gadgets that compute `formula` and leave just `kept` of the operands alive.
    pub fn moves_for(&mut self, formula: &Formula, kept: [u8; 2]) -> Result<Vec<MoveId>> {
        let key = (formula.clone(), kept);
        if let Some(known) = self.move_ids.get(&key) {
            return Ok(known.clone());
        }
        let commutes = matches!(formula, Formula::Sum | Formula::Product) && kept[0] != kept[1];
        let mut moves = self.offered(formula, kept, kept, false);
        if commutes {
            moves.extend(self.offered(formula, kept, [kept[1], kept[0]], true));
        }
        let keeping_all = [0, 1].map(|at| u8::from(at < formula.arity()));
        if moves.is_empty() && kept.iter().all(|&copies| copies <= 1) {
            moves = self.offered(formula, kept, keeping_all, false);
        }
        if self.library.stored_slots() > limits::STORED_SLOTS {
            return Err(Error::limit(format!(
                "the distinct gadgets for this circuit pass the limit of {} stored slots",
                limits::STORED_SLOTS
            )));
        }
        pareto::retain(&mut moves, |candidate| candidate.price.measures());
        let ids: Vec<MoveId> = (self.moves.len() as MoveId..).take(moves.len()).collect();
        self.moves.extend(moves);
        self.move_ids.insert(key, ids.clone());
        Ok(ids)
    }

    fn offered(
        &mut self,
        formula: &Formula,
        kept: [u8; 2],
        asked: [u8; 2],
        swapped: bool,
    ) -> Vec<Move> {
        let living = 1 + u64::from(kept[0] + kept[1]);
        let gadgets = self.library.gadgets(&Task::new(&self.form, formula.clone(), asked));
        let as_move = |gadget: Arc<Gadget>| {
            let price = Price {
                extra: gadget.extra(),
                used: gadget.operand_cards(),
                made: self.value_cards * living,
                dead: gadget.dead_cards + self.value_cards * (gadget.results.len() as u64 - living),
                shuffles: gadget.shuffles(),
                steps: gadget.body.steps(),
                stored_slots: gadget.width.into(),
            };
            Move { gadget, is_copy: *formula == COPY, swapped, kept, price }
        };
        gadgets.into_iter().map(as_move).collect()
    }

    /// The position in `choices` of the recipes for a gate.
    pub fn choices_for(&mut self, formula: &Formula, shape: Shape) -> Result<u32> {
        let key = (formula.clone(), shape);
        if let Some(&known) = self.choice_ids.get(&key) {
            return Ok(known);
        }
        let wanted = shape.keep.map(u8::from);
        let twice = u8::from(shape.reads_one_value_twice);
        let mut recipes = Vec::new();
        for kept in iproduct!(0..=wanted[0], 0..=wanted[1]).map(<[u8; 2]>::from) {
            let copies = [wanted[0] - kept[0] + twice, wanted[1] - kept[1]];
            for main in self.moves_for(formula, kept)? {
                let copiers =
                    if copies == [0, 0] { vec![main] } else { self.moves_for(&COPY, [1, 0])? };
                recipes.extend(copiers.into_iter().map(|copy| {
                    let parts = (0..copies[0] + copies[1]).map(|_| copy).chain([main]);
                    let price = parts
                        .fold(Price::default(), |sum, id| sum.then(self.moves[id as usize].price));
                    Recipe { copies, copy, main, price }
                }));
            }
        }
        pareto::retain(&mut recipes, |recipe| recipe.price.measures());
        let fewest_extra = recipes.iter().map(|recipe| recipe.price.extra.total()).min();
        self.choices.push(Choices {
            recipes,
            fewest_extra: fewest_extra.expect("every formula has a gadget"),
        });
        self.choice_ids.insert(key, self.choices.len() as u32 - 1);
        Ok(self.choices.len() as u32 - 1)
    }
}
