//! Piece rewriting modulo the hierarchy, smallest CQ first.
//!
//! # Why pruning loses nothing
//! Let one rule application lead from a database D to D′, and let a kept CQ match D′ with as few
//! atoms on new facts as any kept CQ. Rewriting one of its pieces gives a CQ with fewer such atoms.
//! That CQ is kept, or a kept one maps to it, and if the map is one-to-one the kept one has fewer
//! too. So the count is 0, and a kept CQ matches D.
//!
//! The argument fails only where a map puts two atoms on one that the same rule can still rewrite.
//! This is the known incompleteness of single-piece unifiers under pruning. There, and only there,
//! the unifier is aggregated with further pieces.
//!
//! # Why one macro is enough
//! Weigh a match by the multiset of the times at which the chase derived its facts. The step above
//! makes it lighter. So does rewriting the atom of a [macro](Program::macro_rank), which only a
//! rule can supply, if that is a piece on its own, whenever it was derived. So no other atom of
//! that CQ is rewritten, unless a result is pruned by a map that is not one-to-one. Otherwise a CQ
//! with n macros would be rewritten at all 2ⁿ sets of them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::{SmallVec, smallvec};

use super::pieces::{Piece, lone_macro, pieces, rewrite};
use super::program::Program;
use crate::reasoning::index::Index;
use crate::reasoning::shape::normalise;
use crate::{Budget, Cq, Stop};

/// Indices of disjoint pieces of one rule, ascending.
type Aggregate = SmallVec<[usize; 2]>;

/// Which pieces of the current CQ are being tried.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Scope {
    #[default]
    All,
    OneMacro,
    /// The pieces of one macro have turned out not to be enough.
    ToBeWidened,
}

#[derive(Default)]
pub(super) struct Exploration {
    /// The query's own CQs that are still to be added, last first.
    initial: Vec<Cq>,
    kept: Index,
    /// The kept CQs that are still to be rewritten, by size. There are finitely many of each size,
    /// so this is fair.
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    /// The CQ that is being rewritten, its pieces, and the unifiers that are left.
    current: usize,
    pieces: Vec<Piece>,
    aggregates: Vec<Aggregate>,
    scope: Scope,
}

impl Exploration {
    pub fn new(cqs: &[Cq]) -> Self {
        Exploration { initial: cqs.iter().rev().cloned().collect(), ..Exploration::default() }
    }

    pub fn into_kept(self) -> Index {
        self.kept
    }

    /// Does one small piece of work, or none of it if the budget stops it. `false` once there is
    /// none left.
    pub fn step(&mut self, program: &Program, budget: &mut Budget) -> Result<bool, Stop> {
        if let Some(cq) = self.initial.last() {
            if program.may_hold(&cq.body) {
                self.keep(&normalise(cq.clone()), program, budget)?;
            }
            self.initial.pop();
        } else if self.scope == Scope::ToBeWidened {
            self.find_pieces(self.current, None, program, budget)?;
        } else if let Some(aggregate) = self.aggregates.last().cloned() {
            let further = self.apply(&aggregate, program, budget)?;
            self.aggregates.pop();
            self.aggregates.extend(further);
        } else if let Some(&Reverse((_, member))) = self.queue.peek() {
            self.open(member, program, budget)?;
            self.queue.pop();
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn keep(&mut self, cq: &Cq, program: &Program, budget: &mut Budget) -> Result<bool, Stop> {
        let member = self.kept.end();
        let is_new = self.kept.insert(cq, &program.hierarchy, budget)?;
        if is_new && let Some(core) = self.kept.get(member) {
            self.queue.push(Reverse((core.body.len(), member)));
        }
        Ok(is_new)
    }

    fn open(&mut self, member: usize, program: &Program, budget: &mut Budget) -> Result<(), Stop> {
        if self.kept.is_superseded(member, &program.hierarchy, budget)?
            && self.kept.crowded_atoms().is_empty()
        {
            self.kept.remove(member);
        } else if let Some(cq) = self.kept.get(member) {
            let only = lone_macro(cq, program, budget)?;
            self.find_pieces(member, only, program, budget)?;
        }
        Ok(())
    }

    fn find_pieces(
        &mut self,
        member: usize,
        only: Option<u32>,
        program: &Program,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        self.pieces =
            self.kept.get(member).map_or(Ok(Vec::new()), |cq| pieces(cq, only, program, budget))?;
        self.current = member;
        self.scope = if only.is_some() { Scope::OneMacro } else { Scope::All };
        self.aggregates.clear();
        self.aggregates.extend((0..self.pieces.len()).rev().map(|piece| smallvec![piece]));
        Ok(())
    }

    /// Rewrites the current CQ, and returns the larger aggregates that have to be tried as well.
    fn apply(
        &mut self,
        aggregate: &Aggregate,
        program: &Program,
        budget: &mut Budget,
    ) -> Result<Vec<Aggregate>, Stop> {
        let last = aggregate[aggregate.len() - 1];
        let rule = self.pieces[last].rule;
        let chosen = aggregate.iter().map(|&piece| &self.pieces[piece]);
        let Some(rewritten) =
            self.kept.get(self.current).and_then(|cq| rewrite(cq, program.rule(rule), chosen))
        else {
            budget.charge(4)?;
            return Ok(Vec::new());
        };
        budget.charge(4 + rewritten.body.len())?;
        if self.keep(&rewritten, program, budget)? {
            return Ok(Vec::new());
        }
        let crowded = self.kept.crowded_atoms();
        let Some(cq) = self.kept.get(self.current).filter(|_| !crowded.is_empty()) else {
            return Ok(Vec::new());
        };
        if self.scope == Scope::OneMacro {
            self.scope = Scope::ToBeWidened;
            return Ok(Vec::new());
        }
        let is_used = |atom| {
            aggregate.iter().any(|&piece| self.pieces[piece].atoms().any(|used| used == atom))
        };
        let later: Vec<usize> = (last + 1..self.pieces.len())
            .take_while(|&piece| self.pieces[piece].rule == rule)
            .filter(|&piece| !self.pieces[piece].atoms().any(is_used))
            .collect();
        budget.charge(later.len() * (1 + (aggregate.len() + crowded.len()) / 8))?;
        let is_crowded = |atom: usize| {
            crowded.iter().any(|&at| rewritten.body[at].predicate == cq.body[atom].predicate)
        };
        if !later.iter().any(|&piece| self.pieces[piece].atoms().any(is_crowded)) {
            return Ok(Vec::new());
        }
        Ok(later
            .iter()
            .rev()
            .map(|&piece| aggregate.iter().copied().chain([piece]).collect())
            .collect())
    }
}
