//! The steps into a compact row and out of it, for any code.
//!
//! **In.** A fixed row is laid, and each digit in turn is the control of a cut that rearranges it.
//!
//! **Out.** No part of such a row is a control, so a cut cannot read it. Instead it goes through
//! shifts that make every row of the code equally likely, whatever it was. With each shift a fresh
//! one-hot row rides along, its *note*, which keeps the amount. The compact row is then looked at,
//! which tells nothing, and what was seen says how to rearrange the notes so that they spell the
//! digits. That works because the shifts generate a group: the notes name one of its elements, the
//! row that was seen names another, and the value is their quotient.

use std::sync::Arc;

use itertools::{Itertools, iproduct};

use super::cut::{Grid, advance, cut, lay, shift, spread};
use super::draft::{Draft, Row, Task};
use super::transition::transitions;
use crate::protocol::code::{Code, CompactRow, Cycles, moved, moved_by};
use crate::protocol::{Action, Cards, Emitter, Form, Gadget, Slot, Suit, TruthTable};

/// Ranks the gadgets of a part: by their cards first, or by their shuffles.
type Preference = fn(&Gadget) -> [u64; 2];
const PREFERENCES: [Preference; 2] =
    [|own| [own.peak.total(), own.shuffles()], |own| [own.shuffles(), own.peak.total()]];

fn rows(sizes: &[usize]) -> Vec<Form> {
    sizes.iter().copied().map(Form::row).collect()
}

pub(super) fn packings(row: &CompactRow) -> Vec<Arc<Gadget>> {
    let value = |members: &[u64]| vec![row.value_of(members.iter().copied())];
    let truth =
        Arc::new(TruthTable::new(rows(&row.members), vec![Form::of_row(row.clone())], value));
    let gadget = |preference| {
        Draft::of_truth("packing", &truth)
            .write(|table, members| Packer { table, row, preference }.pack(members, 1))
    };
    PREFERENCES.map(gadget).into()
}

pub(super) fn unpackings(row: &CompactRow) -> Vec<Arc<Gadget>> {
    let members = |value: &[u64]| row.members_of(value[0]);
    let truth =
        Arc::new(TruthTable::new(vec![Form::of_row(row.clone())], rows(&row.members), members));
    let gadget = |preference| {
        Draft::of_truth("unpacking", &truth)
            .write(|table, cards| Packer { table, row, preference }.unpack(&cards[0]))
    };
    PREFERENCES.map(gadget).into()
}

/// Takes the members out, and has the same cuts put them into two rows.
pub(super) fn copies(task: &Task, row: &CompactRow) -> Vec<Arc<Gadget>> {
    let form = &task.form;
    let truth =
        Arc::new(TruthTable::new(vec![form.clone()], vec![form.clone(); 2], |x| vec![x[0]; 2]));
    let gadget = |(unpacking, preference): (Arc<Gadget>, Preference)| {
        Draft::of_truth("compact copy", &truth).write(|table, cards| {
            let members = table.call(&unpacking, &[&cards[0]]);
            Packer { table, row, preference }.pack(&members, 2)
        })
    };
    let both = unpackings(row).into_iter().zip(PREFERENCES);
    both.filter(|_| task.kept == [1, 0]).map(gadget).collect()
}

struct Packer<'a> {
    table: &'a mut Emitter,
    row: &'a CompactRow,
    preference: Preference,
}

impl Packer<'_> {
    fn pack(mut self, members: &[Row], copies: usize) -> Vec<Row> {
        let (row, code) = (self.row, self.row.code);
        let digits = match &row.places {
            Some(places) => {
                let held = |digit| members.iter().zip(places).filter(move |own| *own.1 == digit);
                (0..2).map(|digit| self.joined(held(digit).map(|own| own.0.clone()))).collect()
            }
            None => {
                let (whole, sizes) =
                    (self.joined(members.iter().cloned()), code.digits.map(|own| own.0));
                self.convert(&[whole], &sizes, |x| {
                    row.digits(x[0]).map(|digit| digit as u64).into()
                })
            }
        };
        let packed = (0..copies).map(|_| self.table.place(&code.faces([0, 0]))).collect_vec();
        let of_all = |cycles| packed.iter().flat_map(|cards| wheels(cards, cycles)).collect_vec();
        for (control, (_, moves)) in digits.iter().zip(code.digits) {
            if let [high, low] = *moves {
                let grid = Grid::of(control, [2, 2], |x| [x / 2, x % 2]);
                grid.advance(self.table, &of_all(high), &of_all(low));
            } else {
                let control = spread(self.table, control, moves[0][0].len(), |x| x);
                advance(self.table, &control, &of_all(moves[0]));
            }
        }
        packed
    }

    fn unpack(mut self, cards: &[Slot]) -> Vec<Row> {
        let (row, code, group) = (self.row, self.row.code, Symmetries::of(self.row.code));
        let outer = code.outer.iter().map(|own| self.mix(cards, &[own])).collect_vec();
        let twist = self.mix(cards, &[code.twist]);
        let mut cells = self.mix(cards, code.normal);
        cells.extend(self.table.place(&vec![Suit::Heart; group.normals * (group.bases.len() - 1)]));
        let arm = |digits| {
            let (seen, [twists, normals]) =
                (code.faces(digits), group.quotients(&code.faces(digits)));
            (seen, [cycles_to(&twist, &twists), cycles_to(&cells, &normals)].concat())
        };
        self.table.rearrange(cards, &code.all_digits().map(arm).collect_vec());
        self.table.step(Action::Turn, cards);
        self.table.free_cards(cards, Cards::of(&group.bases[0]));

        // The row was now the base of the club's block, moved by its cell and then by the twist.
        let digits = if group.classes < twist.len() {
            [self.untwist(&twist, &cells, &group), cells]
        } else {
            let digit = |normal: usize| {
                let faces = moved_by(&group.bases[0], code.normal, normal);
                (0..code.digits[0].0).position(|digit| code.faces([digit, 0]) == faces).unwrap_or(0)
                    as u64
            };
            [
                self.convert(&[cells], &[code.digits[0].0], |x| vec![digit(x[0] as usize)])
                    .remove(0),
                twist,
            ]
        };
        if !outer.is_empty() {
            let (all, faces) = self.one_hot(digits, &outer, &group);
            let cell =
                |value| faces.iter().position(|own| *own == row.faces(value as u64)).unwrap_or(0);
            return self.split(&all, (0..row.values()).map(cell), &row.members);
        }
        let Some(places) = &row.places else {
            let [low, high] = code.digits.map(|own| own.0);
            let residues = |x: &[u64]| {
                (0..low * high)
                    .find(|value| [value % low, value % high] == [x[0] as usize, x[1] as usize])
            };
            let all =
                self.convert(&digits, &[low * high], |x| vec![residues(x).unwrap_or(0) as u64]);
            return self.split(&all[0], 0..row.values(), &row.members);
        };
        let mut members = vec![Row::new(); places.len()];
        for (digit, cells) in digits.iter().enumerate() {
            let held = places.iter().positions(|&own| own == digit).collect_vec();
            let sizes = held.iter().map(|&at| row.members[at]).collect_vec();
            let rows = self.split(cells, 0..sizes.iter().product(), &sizes);
            held.into_iter().zip(rows).for_each(|(at, own)| members[at] = own);
        }
        members
    }

    /// Shifts the cards by each of these commuting rearrangements, and returns the one note of all.
    fn mix(&mut self, cards: &[Slot], all: &[Cycles]) -> Row {
        let note = lay(self.table, order(all), 0);
        for (at, cycles) in all.iter().enumerate() {
            let (length, stride) = (cycles[0].len(), order(&all[at + 1..]));
            let starts = (0..note.len()).filter(|start| (start / stride).is_multiple_of(length));
            let noting =
                starts.map(|start| (0..length).map(|x| note[start + x * stride]).collect());
            shift(self.table, &noting.chain(wheels(cards, cycles)).collect_vec());
        }
        note
    }

    /// Where some twists leave a base as it is, the twist's note tells more than the value does. It
    /// is used up in moving the cells, so that they come after the twist and not before it. Returns
    /// what is left of it: which of the base's twists the row is.
    fn untwist(&mut self, twist: &[Slot], cells: &[Slot], group: &Symmetries) -> Row {
        let face =
            |at: usize| if at.is_multiple_of(group.classes) { Suit::Club } else { Suit::Heart };
        let mut class = self.table.place(&(0..twist.len()).map(face).collect_vec());
        let conjugates = (0..group.normals).map(|normal| group.conjugate(normal)).collect_vec();
        let blocks = cells.chunks(group.normals).flat_map(|block| cycles_to(block, &conjugates));
        advance(self.table, twist, &blocks.chain([class.clone()]).collect_vec());
        self.table
            .retire(&class.split_off(group.classes), (twist.len() / group.classes - 1) as u64);
        class
    }

    /// A card for each row of the code, with the faces of that row. The outer shifts are undone on them.
    fn one_hot(
        &mut self,
        [class, cells]: [Row; 2],
        outer: &[Row],
        group: &Symmetries,
    ) -> (Row, Vec<Vec<Suit>>) {
        let code = group.code;
        let all = spread(self.table, &cells, cells.len() * class.len(), |at| at);
        let wheel = |start: usize| all[start..].iter().step_by(cells.len()).copied().collect();
        advance(self.table, &class, &(0..cells.len()).map(wheel).collect_vec());
        let faces = iproduct!(0..class.len(), &group.bases, 0..group.normals);
        let faces = faces
            .map(|(class, base, normal)| {
                moved_by(&moved(base, code.twist, class), code.normal, normal)
            })
            .collect_vec();
        for (note, cycles) in outer.iter().zip(code.outer).rev() {
            let image =
                |own: &Vec<Suit>| faces.iter().position(|other| *other == moved(own, cycles, 1));
            cut(self.table, note, &cycles_to(&all, &faces.iter().filter_map(image).collect_vec()));
        }
        (all, faces)
    }

    /// One row for these, in mixed radix.
    fn joined(&mut self, rows: impl Iterator<Item = Row>) -> Row {
        let join = |high: Row, low: Row| {
            let (size, radix) = (high.len() * low.len(), low.len() as u64);
            self.convert(&[high, low], &[size], |x| vec![x[0] * radix + x[1]]).remove(0)
        };
        rows.reduce(join).expect("each digit of a code holds a member")
    }

    /// The reverse, for the cards at these positions. The others are hearts for every value.
    fn split(
        &mut self,
        cells: &[Slot],
        used: impl Iterator<Item = usize>,
        sizes: &[usize],
    ) -> Vec<Row> {
        let whole = used.map(|at| cells[at]).collect_vec();
        let hearts = cells.iter().copied().filter(|cell| !whole.contains(cell)).collect_vec();
        if !hearts.is_empty() {
            self.table.step(Action::Turn, &hearts);
            self.table.free(&hearts, 0);
        }
        let weight = |at: usize| sizes[at + 1..].iter().product::<usize>() as u64;
        self.convert(&[whole], sizes, |x| {
            (0..sizes.len()).map(|at| x[0] / weight(at) % sizes[at] as u64).collect()
        })
    }

    /// Any function of one row or two.
    fn convert(
        &mut self,
        operands: &[Row],
        sizes: &[usize],
        function: impl Fn(&[u64]) -> Vec<u64>,
    ) -> Vec<Row> {
        let own = operands.iter().map(Vec::len).collect_vec();
        if own == sizes && (0..own[0] as u64).all(|x| own.len() == 1 && function(&[x]) == [x]) {
            return operands.to_vec();
        }
        let gadgets = transitions(&Arc::new(TruthTable::new(rows(&own), rows(sizes), function)));
        let best = gadgets.iter().min_by_key(|gadget| (self.preference)(gadget));
        self.table.call(
            best.expect("it has a look-up or a layer"),
            &operands.iter().map(Vec::as_slice).collect_vec(),
        )
    }
}

/// The rearrangements that a code's last two kinds of shift generate. Each is a normal one followed
/// by some twists, in just one way.
struct Symmetries {
    code: &'static Code,
    normals: usize,
    /// A row from each set that they keep apart.
    bases: Vec<Vec<Suit>>,
    /// So many twists first bring a base back.
    classes: usize,
}

impl Symmetries {
    fn of(code: &'static Code) -> Self {
        let first = code.faces([0, 0]);
        let classes = (1..).find(|&twists| moved(&first, code.twist, twists) == first).unwrap_or(1);
        let mut group = Self { code, normals: order(code.normal), bases: Vec::new(), classes };
        for faces in code.all_digits().map(|digits| code.faces(digits)) {
            if group.naming(&faces).is_none() && moved(&faces, code.twist, classes) == faces {
                group.bases.push(faces);
            }
        }
        group
    }

    /// Each as its number of twists and its normal part.
    fn elements(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        iproduct!(0..order(&[self.code.twist]), 0..self.normals).map(Into::into)
    }

    fn apply<T: Copy>(&self, [twists, normal]: [usize; 2], row: &[T]) -> Vec<T> {
        moved(&moved_by(row, self.code.normal, normal), self.code.twist, twists)
    }

    fn places(&self) -> Vec<usize> {
        (0..self.bases[0].len()).collect()
    }

    /// A base, and an element that takes it to these faces.
    fn naming(&self, faces: &[Suit]) -> Option<(usize, [usize; 2])> {
        iproduct!(0..self.bases.len(), self.elements().collect_vec())
            .find(|&(at, own)| self.apply(own, &self.bases[at]) == faces)
    }

    /// When these faces are seen: for each amount of the twist's shift, the twists of the row before
    /// it, and for each amount of the normal shifts, that row's block and normal part as one cell.
    fn quotients(&self, seen: &[Suit]) -> [Vec<usize>; 2] {
        let ((block, element), code) =
            (self.naming(seen).expect("every row has a base"), self.code);
        let after = self.apply(element, &self.places());
        let before = |twists, normal| {
            let shifted = |own: &_| {
                moved_by(
                    &moved(&self.apply(*own, &self.places()), code.twist, twists),
                    code.normal,
                    normal,
                )
            };
            self.elements().find(|own| shifted(own) == after).expect("they form a group")
        };
        let cells = (0..self.normals)
            .map(|normal| block * self.normals + before(0, normal)[1])
            .collect_vec();
        let hearts = (0..self.normals * self.bases.len()).filter(|cell| !cells.contains(cell));
        let cells = cells.iter().copied().chain(hearts).collect();
        [(0..order(&[code.twist])).map(|twists| before(twists, 0)[0]).collect(), cells]
    }

    /// The normal element that does after one twist what this one does before it.
    fn conjugate(&self, normal: usize) -> usize {
        let (twisted, wanted) =
            (self.apply([1, 0], &self.places()), self.apply([1, normal], &self.places()));
        (0..self.normals)
            .find(|&own| self.apply([0, own], &twisted) == wanted)
            .expect("they are normal")
    }
}

/// The number of elements that these commuting rearrangements generate.
fn order(all: &[Cycles]) -> usize {
    all.iter().map(|cycles| cycles[0].len()).product()
}

fn wheels(cards: &[Slot], cycles: Cycles) -> Vec<Row> {
    cycles.iter().map(|cycle| cycle.iter().map(|&at| cards[at]).collect()).collect()
}

/// The cycles that take each card to the place at its image.
fn cycles_to(cards: &[Slot], images: &[usize]) -> Vec<Row> {
    let from = |start: usize| {
        let others = std::iter::successors(Some(images[start]), |&at| Some(images[at]));
        [start].into_iter().chain(others.take_while(|&at| at != start)).collect_vec()
    };
    let cycles = (0..cards.len())
        .map(from)
        .filter(|own| own.len() > 1 && own.iter().all(|&at| at >= own[0]));
    cycles.map(|cycle| cycle.into_iter().map(|at| cards[at]).collect()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::Formula;
    use crate::verify::{GadgetProof, prove_gadget};

    #[test]
    fn every_compact_row_is_proved_in_and_out() {
        let several = [
            &[2, 2][..],
            &[2, 3],
            &[2, 5],
            &[3, 3],
            &[3, 4],
            &[2, 7],
            &[3, 5],
            &[4, 5],
            &[2, 2, 2],
            &[2, 3, 3],
            &[2; 4],
        ];
        let members = (3..=20).map(|size| vec![size]).chain(several.map(<[_]>::to_vec));
        for row in iproduct!(members, [2, 3])
            .filter_map(|(members, suits)| CompactRow::new(members, suits))
        {
            let copy = Task {
                form: Form::of_row(row.clone()),
                ..Task::on_row(2, Formula::Operand(0), [1, 0])
            };
            for gadget in [packings(&row), unpackings(&row), copies(&copy, &row)].concat() {
                let proof =
                    prove_gadget(&gadget).unwrap_or_else(|fault| panic!("{row:?}: {fault}"));
                assert!(proof <= GadgetProof::FromParts, "{row:?}");
            }
        }
    }

    /// `docs/internals/gadgets.md` quotes these.
    #[test]
    fn the_rows_of_the_residues_cost_what_the_manual_says() {
        let costs = |(members, suits): (&[usize], u8)| {
            let row = CompactRow::new(members.to_vec(), suits).unwrap();
            [packings(&row), unpackings(&row)].map(|own| (own[0].peak.total(), own[0].shuffles()))
        };
        let rows = [
            (&[2, 3][..], 2),
            (&[2, 5], 2),
            (&[4, 5], 2),
            (&[2; 4], 2),
            (&[2, 3], 3),
            (&[3, 4], 3),
            (&[4, 5], 3),
        ];
        assert_eq!(
            rows.map(costs),
            [
                [(9, 2), (11, 5)],
                [(14, 2), (14, 3)],
                [(15, 2), (33, 11)],
                [(14, 4), (30, 15)],
                [(8, 2), (8, 2)],
                [(11, 3), (11, 3)],
                [(14, 2), (14, 2)]
            ]
        );
    }
}
