//! A circuit as a straight-line program, for steps in which nothing is assumed.
//!
//! [Propagation](super::propagation) visits only the clauses that a fact wakes, but the processor
//! cannot foresee which those are. Where a good part of all cells hold, it is quicker to run
//! through every clause without a single branch. A *tape* is the clauses as gates, each of which
//! sets its head if its three inputs hold.
//!
//! Invariant: the gates are in the order of the strongly connected components of their heads. So
//! one run derives all that follows, unless some cell depends on itself. Such a tape is run until
//! nothing changes.

use index_vec::{IndexVec, index_vec};

use super::behaviour::Behaviour;
use super::circuit::{Cell, Circuit, QUERY_CELL};
use super::port::{Port, PortSet};
use crate::collections::{Components, ids};

#[derive(Clone, Copy)]
struct Gate {
    inputs: [Cell; 3],
    head: Cell,
}

pub(super) struct Tape {
    gates: Vec<Gate>,
    has_cycle: bool,
    /// Per child, the cell of each port. A port that does not matter here has a spare one.
    children: [IndexVec<Port, Cell>; 2],
    /// The cell of each port of the goal. One that is not exported has a cell that never holds.
    exports: Vec<Cell>,
    /// The cells that hold before a run, and during one.
    start: IndexVec<Cell, bool>,
    holds: IndexVec<Cell, bool>,
    /// The gates and cells that were read since this was last taken.
    pub items_read: usize,
}

impl Tape {
    /// `None` if the circuit may assume a cell.
    pub fn new(circuit: &Circuit) -> Option<Self> {
        if circuit.cells.iter().any(|link| link.is_assumed()) {
            return None;
        }
        let mut start = index_vec![false; circuit.cells.len()];
        circuit.given.iter().for_each(|&cell| start[cell] = true);
        let [spare, never] = [start.push(false), start.push(false)];
        let mut gates = gates(circuit, || start.push(false));
        let edges = gates.iter().flat_map(|gate| gate.inputs.map(|input| (gate.head, input)));
        let components = Components::new(start.len(), edges);
        gates.sort_by_key(|gate| components.of[gate.head]);

        let cells_of = |ports: &IndexVec<Port, Option<Cell>>| {
            ports.iter().map(|cell| cell.unwrap_or(spare)).collect()
        };
        let mut exports = Vec::new();
        for cell in ids::<Cell>(circuit.cells.len()) {
            if let Some(port) = circuit.cells[cell].exported_as() {
                exports.resize(exports.len().max(port.index() + 1), never);
                exports[port.index()] = cell;
            }
        }
        Some(Tape {
            gates,
            has_cycle: components.members.len() < start.len(),
            children: [0, 1].map(|at| circuit.children.get(at).map(cells_of).unwrap_or_default()),
            exports,
            holds: start.clone(),
            start,
            items_read: 0,
        })
    }

    /// About how many items one step reads.
    pub fn length(&self) -> usize {
        self.gates.len() * if self.has_cycle { 3 } else { 1 } + self.exports.len()
    }

    /// The ports that hold, given children without implications. `None` says that the query does.
    #[inline]
    pub fn run(&mut self, children: [&Behaviour; 2]) -> Option<PortSet> {
        let holds = self.holds.as_mut_slice();
        holds.raw.copy_from_slice(&self.start.raw);
        for (behaviour, cells) in children.into_iter().zip(&self.children) {
            debug_assert!(!behaviour.has_implications());
            behaviour.for_each_fact(|port| holds[cells[port]] = true);
        }
        let mut count = 0;
        loop {
            for &Gate { inputs: [first, second, third], head } in &self.gates {
                let fires = holds[first] & holds[second] & holds[third];
                holds[head] |= fires;
            }
            self.items_read += self.gates.len();
            if holds[QUERY_CELL] {
                return None;
            }
            let before = count;
            if self.has_cycle {
                count = holds.iter().filter(|&&holds| holds).count();
            }
            if count == before {
                break;
            }
        }
        self.items_read += self.exports.len();
        let word = |cells: &[Cell]| {
            cells.iter().rev().fold(0, |word, &cell| word << 1 | u64::from(holds[cell]))
        };
        Some(PortSet::from_words(self.exports.chunks(64).map(word)))
    }
}

/// A short body repeats a cell, and a long one is a chain of gates through `new` cells.
fn gates(circuit: &Circuit, mut new: impl FnMut() -> Cell) -> Vec<Gate> {
    let mut gates = Vec::new();
    for (body, heads) in circuit.clauses.iter() {
        let Some((&(mut so_far), mut rest)) = body.split_first() else { continue };
        while let &[second, third, _, ..] = rest {
            let head = new();
            gates.push(Gate { inputs: [so_far, second, third], head });
            (so_far, rest) = (head, &rest[2..]);
        }
        let inputs = [so_far, *rest.first().unwrap_or(&so_far), *rest.last().unwrap_or(&so_far)];
        gates.extend(heads.iter().map(|&head| Gate { inputs, head }));
    }
    gates
}
