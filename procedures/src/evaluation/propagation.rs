//! The first part of a step: what holds in a bag with nothing from above.
//!
//! This is unit propagation on the circuit's clauses and on the implications of the children's
//! behaviours, which are *inherited* as further clauses. On the way it notes the clauses that lack
//! only cells which may be assumed: every derivation under assumptions starts with one of those.

use index_vec::IndexVec;

use super::behaviour::Behaviour;
use super::circuit::{Cell, Circuit, QUERY_CELL};
use super::implications::{ClauseId, Implications};
use super::port::Port;
use crate::weights::{SUBSET_TEST, VISIT};

/// Reusable room for one bag at a time.
#[derive(Default)]
pub(super) struct Propagation {
    holds: IndexVec<Cell, bool>,
    /// The cells that hold, in the order in which they were derived.
    facts: Vec<Cell>,
    /// Their ids go on from those of the circuit's clauses.
    inherited: Implications<Cell>,
    /// The inherited clauses that read each cell, and the cells that have any.
    inherited_readers: IndexVec<Cell, Vec<ClauseId>>,
    read_cells: Vec<Cell>,
    /// The clauses that lack only cells which may be assumed, with repeats.
    pub waiting: Vec<ClauseId>,
    visits: usize,
}

impl Propagation {
    #[inline]
    pub fn holds(&self, cell: Cell) -> bool {
        self.holds[cell]
    }

    pub fn facts(&self) -> impl Iterator<Item = Cell> + '_ {
        self.facts.iter().copied()
    }

    /// The clauses and cells visited since the last call.
    pub fn take_visits(&mut self) -> usize {
        std::mem::take(&mut self.visits)
    }

    pub fn clause_count(&self, circuit: &Circuit) -> usize {
        circuit.clauses.len() + self.inherited.len()
    }

    #[inline]
    pub fn clause<'a>(
        &'a self,
        circuit: &'a Circuit,
        clause: ClauseId,
    ) -> (&'a [Cell], &'a [Cell]) {
        either(&circuit.clauses, &self.inherited, clause)
    }

    /// The clauses that read `cell` and may fire under assumptions.
    pub fn readers<'a>(
        &'a self,
        circuit: &'a Circuit,
        cell: Cell,
    ) -> impl Iterator<Item = ClauseId> + 'a {
        let own = circuit.readers[cell].iter().map(|reader| reader.clause);
        own.filter(|&clause| clause < circuit.first_optional)
            .chain(self.inherited_readers[cell].iter().rev().copied())
    }

    /// Says whether the query holds, which ends the work.
    pub fn run(&mut self, circuit: &Circuit, children: [&Behaviour; 2]) -> bool {
        self.reset(circuit.cells.len());
        for &cell in &circuit.given {
            add(&mut self.holds, &mut self.facts, cell);
        }
        for (behaviour, cells) in children.into_iter().zip(&circuit.children) {
            self.inherit(circuit, behaviour, cells);
        }
        let mut next = 0;
        while let Some(&cell) = self.facts.get(next) {
            next += 1;
            self.wake_readers(circuit, cell);
            if self.holds(QUERY_CELL) {
                return true;
            }
        }
        self.visits += self.facts.len();
        false
    }

    fn reset(&mut self, cells: usize) {
        for cell in self.facts.drain(..) {
            self.holds[cell] = false;
        }
        for cell in self.read_cells.drain(..) {
            self.inherited_readers[cell].clear();
        }
        if self.holds.len() < cells {
            self.holds.resize(cells, false);
            self.inherited_readers.resize(cells, Vec::new());
        }
        self.inherited.clear();
        self.waiting.clear();
    }

    fn inherit(
        &mut self,
        circuit: &Circuit,
        behaviour: &Behaviour,
        cells: &IndexVec<Port, Option<Cell>>,
    ) {
        behaviour.for_each_fact(|port| {
            if let Some(fact) = cells[port] {
                add(&mut self.holds, &mut self.facts, fact);
            }
        });
        let implications = behaviour.implications();
        self.visits += implications.size();
        for (premise, conclusion) in implications.iter() {
            // A port with no cell never holds here.
            if premise.iter().any(|&port| cells[port].is_none()) {
                continue;
            }
            let body = premise.iter().filter_map(|&port| cells[port]);
            let clause = ClauseId::new(self.clause_count(circuit));
            self.inherited.push(body.clone(), conclusion.iter().filter_map(|&port| cells[port]));
            for cell in body.clone() {
                self.read_cells.push(cell);
                self.inherited_readers[cell].push(clause);
            }
            if body.into_iter().all(|cell| circuit.cells[cell].is_assumed()) {
                self.waiting.push(clause);
            }
        }
    }

    #[inline]
    fn wake_readers(&mut self, circuit: &Circuit, cell: Cell) {
        let readers = &circuit.readers[cell];
        self.visits += SUBSET_TEST.as_many(VISIT, readers.len());
        for reader in readers {
            if self.holds(reader.blocker) {
                self.visit(circuit, reader.clause);
            }
        }
        if self.inherited.is_empty() {
            return;
        }
        for at in (0..self.inherited_readers[cell].len()).rev() {
            self.visit(circuit, self.inherited_readers[cell][at]);
        }
    }

    #[inline(always)]
    fn visit(&mut self, circuit: &Circuit, clause: ClauseId) {
        self.visits += 1;
        let (body, heads) = either(&circuit.clauses, &self.inherited, clause);
        let is_optional =
            clause >= circuit.first_optional && clause.index() < circuit.clauses.len();
        let mut missing = body.iter().filter(|&&cell| !self.holds[cell]).peekable();
        if missing.peek().is_none() {
            for &head in heads {
                add(&mut self.holds, &mut self.facts, head);
            }
        } else if !is_optional && missing.all(|&cell| circuit.cells[cell].is_assumed()) {
            self.waiting.push(clause);
        }
    }
}

#[inline(always)]
fn either<'a>(
    own: &'a Implications<Cell>,
    inherited: &'a Implications<Cell>,
    clause: ClauseId,
) -> (&'a [Cell], &'a [Cell]) {
    if clause.index() < own.len() { own.get(clause) } else { inherited.get(clause - own.len()) }
}

#[inline]
fn add(holds: &mut IndexVec<Cell, bool>, facts: &mut Vec<Cell>, cell: Cell) {
    if !std::mem::replace(&mut holds[cell], true) {
        facts.push(cell);
    }
}
