//! A net's edges, from each value to the gates that read it.
//!
//! They lie in one array. `docs/internals/development.md` has the measurement against a petgraph graph.

use smallvec::SmallVec;

use crate::net::Net;

/// Who reads each value, and how demanding each is to compute.
pub(super) struct Readers {
    starts: Vec<u32>,
    readers: Vec<u32>,
    pub is_output: Vec<bool>,
    /// The values held at once in computing it, were the net a tree (its Sethi-Ullman number).
    pub need: Vec<u32>,
}

impl Readers {
    pub fn new(net: &Net) -> Self {
        let mut starts = vec![0; net.values() + 1];
        let mut need = vec![0; net.values()];
        for gate in 0..net.gates() {
            net.sources(gate).for_each(|source| starts[source] += 1);
            let mut needs: SmallVec<[u32; 4]> = net.sources(gate).map(|at| need[at]).collect();
            needs.sort_unstable();
            let own =
                (0..).zip(needs.iter().rev()).map(|(held, need)| held + need).fold(1, u32::max);
            need[net.results(gate)].fill(own);
        }
        for value in 1..starts.len() {
            starts[value] += starts[value - 1];
        }
        let mut readers = vec![0; starts[net.values()] as usize];
        for gate in (0..net.gates()).rev() {
            for source in net.sources(gate) {
                starts[source] -= 1;
                readers[starts[source] as usize] = gate as u32;
            }
        }
        let is_output = net.output_counts().iter().map(|&count| count > 0).collect();
        Self { starts, readers, is_output, need }
    }

    pub fn of(&self, value: usize) -> &[u32] {
        &self.readers[self.starts[value] as usize..self.starts[value + 1] as usize]
    }

    /// A value's readers, and one more if it is an output.
    pub fn uses(&self, value: usize) -> u32 {
        self.of(value).len() as u32 + u32::from(self.is_output[value])
    }

    pub fn all_uses(&self) -> Vec<u32> {
        (0..self.is_output.len()).map(|value| self.uses(value)).collect()
    }

    /// The cards of a gate's results, but for any that nothing reads.
    pub fn made_by(&self, net: &Net, gate: usize) -> u64 {
        net.results(gate).filter(|&result| self.uses(result) > 0).map(|at| net.width(at)).sum()
    }
}
