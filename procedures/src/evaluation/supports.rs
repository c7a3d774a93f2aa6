//! The second part of a step: what holds in a bag under assumptions.
//!
//! A *support* of a cell is a set of ports from above that is enough to derive it. With the clauses
//! `p → c`, `q → c` and `c, r → d`, where `p`, `q` and `r` may be assumed, `c` has the supports {p}
//! and {q}, and `d` has {p, r} and {q, r}. Each support of an exported cell is an implication of
//! the behaviour.
//!
//! Invariant: at the end, each cell that follows from some assumptions does so by a chain of the
//! implications found, and the supports of one cell are an antichain. A cell that is both assumed
//! and exported stands for itself in the supports of others. The behaviour then chains through it,
//! and stays far smaller than the list of all minimal supports.

use std::collections::VecDeque;

use forew_logic::{Budget, Stop};
use index_vec::IndexVec;
use smallvec::SmallVec;

use super::circuit::{Cell, Circuit, Link, QUERY_CELL};
use super::implications::{ClauseId, Implications};
use super::port::{Port, QUERY_PORT};
use super::premise::Premise;
use super::propagation::Propagation;
use super::unions::Unions;
use crate::collections::antichain;
use crate::weights::{LOOKUP, MATCH, SUBSET_TEST};

/// Counts the firings of clauses. It never resets, so that nothing has to be cleared between steps.
type Time = u64;

/// Reusable room for one bag at a time.
#[derive(Default)]
pub(super) struct Supports<P> {
    /// Oldest first, each with when it was found.
    of: IndexVec<Cell, SmallVec<[(P, Time); 1]>>,
    supported: Vec<Cell>,
    queue: VecDeque<ClauseId>,
    is_queued: IndexVec<ClauseId, bool>,
    last_fired: IndexVec<ClauseId, Time>,
    now: Time,
    started: Time,
    unions: Unions<P>,
    found: Vec<(P, Port)>,
}

impl<P: Premise> Supports<P> {
    /// Writes the implications of the bag's behaviour, given what is `known` to hold outright.
    pub fn run(
        &mut self,
        circuit: &Circuit,
        known: &Propagation,
        implications: &mut Implications<Port>,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        self.reset(circuit.cells.len(), known.clause_count(circuit));
        for &clause in &known.waiting {
            self.enqueue(clause);
        }
        while let Some(clause) = self.queue.pop_front() {
            self.is_queued[clause] = false;
            self.fire(circuit, known, clause, budget)?;
        }
        self.export(circuit, implications);
        Ok(())
    }

    fn reset(&mut self, cells: usize, clauses: usize) {
        for cell in self.supported.drain(..) {
            self.of[cell].clear();
        }
        for clause in self.queue.drain(..) {
            self.is_queued[clause] = false;
        }
        if self.of.len() < cells {
            self.of.resize(cells, SmallVec::new());
        }
        if self.is_queued.len() < clauses {
            self.is_queued.resize(clauses, false);
            self.last_fired.resize(clauses, 0);
        }
        self.now += 1;
        self.started = self.now;
    }

    fn enqueue(&mut self, clause: ClauseId) {
        if !std::mem::replace(&mut self.is_queued[clause], true) {
            self.queue.push_back(clause);
        }
    }

    /// Gives the heads of a clause the supports that are new since it last fired.
    fn fire(
        &mut self,
        circuit: &Circuit,
        known: &Propagation,
        clause: ClauseId,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        budget.charge(LOOKUP.times(1))?;
        let (body, heads) = known.clause(circuit, clause);
        let [body, heads] =
            [body, heads].map(|cells| cells.iter().copied().filter(|&cell| !known.holds(cell)));
        let is_unsupported =
            |cell: Cell| !circuit.cells[cell].is_assumed() && self.of[cell].is_empty();
        if body.clone().any(is_unsupported) || heads.clone().next().is_none() {
            return Ok(());
        }
        self.now += 1;
        let last_fired = std::mem::replace(&mut self.last_fired[clause], self.now);
        self.unite(body, circuit, last_fired, budget)?;
        self.drop_unions_that_give_the_query(budget)?;
        for head in heads {
            let link = circuit.cells[head];
            if self.add_unions(head, link, budget)? && !matches!(link, Link::Both(_)) {
                known.readers(circuit, head).for_each(|reader| self.enqueue(reader));
            }
        }
        Ok(())
    }

    /// Finds the unions of one support for each cell of `body`, of which at least one is new.
    fn unite(
        &mut self,
        body: impl Iterator<Item = Cell> + Clone,
        circuit: &Circuit,
        last_fired: Time,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let itself = |cell: Cell| circuit.cells[cell].assumed_as().map(P::single);
        let is_derived = |&cell: &Cell| {
            !matches!(circuit.cells[cell], Link::Both(_)) && !self.of[cell].is_empty()
        };
        let is_new = |&(_, time): &(P, Time)| time >= last_fired;
        self.unions.start(last_fired >= self.started);
        // These come first: they make no more unions, and may make the others' supports idle.
        for only in body.clone().filter(|cell| !is_derived(cell)).filter_map(itself) {
            self.unions.add_to_all(&only);
        }
        let derived = body.filter(is_derived);
        let has_new = |&cell: &Cell| self.of[cell].last().is_some_and(is_new);
        let mut cells_with_new = derived.clone().filter(has_new).count();
        for cell in derived {
            let (supports, itself) = (&self.of[cell], itself(cell));
            let (old, new) = supports.split_at(supports.partition_point(|each| !is_new(each)));
            cells_with_new -= usize::from(!new.is_empty());
            let old = old.iter().map(|(support, _)| support).chain(&itself);
            let new = new.iter().map(|(support, _)| support);
            self.unions.extend(old, new, cells_with_new > 0, budget)?;
        }
        Ok(())
    }

    /// Once the query holds, nothing else matters.
    fn drop_unions_that_give_the_query(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        let enough = &self.of[QUERY_CELL];
        budget.charge(SUBSET_TEST.times(self.unions.unseen.len() * enough.len()))?;
        self.unions
            .unseen
            .retain(|union| !enough.iter().any(|(support, _)| support.is_subset(union)));
        Ok(())
    }

    /// Adds the new unions to the supports of `head`, and says whether any stayed.
    fn add_unions(&mut self, head: Cell, link: Link, budget: &mut Budget) -> Result<bool, Stop> {
        let (unions, supports) = (&self.unions.unseen, &mut self.of[head]);
        budget
            .charge(MATCH.times(unions.len()) + SUBSET_TEST.times(unions.len() * supports.len()))?;
        let (was_empty, itself) = (supports.is_empty(), link.assumed_as().map(P::single));
        let mut changed = false;
        for union in
            unions.iter().filter(|union| !itself.as_ref().is_some_and(|port| port.is_subset(union)))
        {
            changed |= antichain::insert(supports, (union.clone(), self.now), |small, large| {
                small.0.is_subset(&large.0)
            });
        }
        self.supported.extend((changed && was_empty).then_some(head));
        Ok(changed)
    }

    /// Writes one implication for each support, with all the exported cells that it gives.
    fn export(&mut self, circuit: &Circuit, implications: &mut Implications<Port>) {
        self.found.clear();
        for &cell in &self.supported {
            if let Some(port) = circuit.cells[cell].exported_as() {
                self.found.extend(self.of[cell].iter().map(|(support, _)| (support.clone(), port)));
            }
        }
        self.found.sort_unstable();
        for group in self.found.chunk_by(|first, second| first.0 == second.0) {
            let conclusion = if group[0].1 == QUERY_PORT { &group[..1] } else { group };
            implications.push(group[0].0.ports(), conclusion.iter().map(|&(_, port)| port));
        }
    }
}
