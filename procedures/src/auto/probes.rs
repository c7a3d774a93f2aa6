//! Short tries of piece rewriting on single predicates. One that ends takes its predicate's proofs out of the game.

use std::sync::{Arc, OnceLock};

use forew_logic::reasoning::Rewriter;
use forew_logic::{Atom, Budget, Cq, Ontology, Predicate, Query, Stop, Term, Variable};

use super::recursion::Recursions;
use crate::program::{Program, QUERY, Role};

pub(super) const STEPS_PER_PROBE: u64 = 30_000;
/// Work that ends within this many steps is not worth any probe.
const STEPS_BEFORE_PROBES: u64 = 500_000;

pub(super) struct Probes {
    ontology: Arc<Ontology>,
    rewriter: Rewriter,
    /// Per predicate, whether its rewriting ended, and the steps taken.
    results: OnceLock<Vec<OnceLock<(bool, u64)>>>,
}

/// The query for all the tuples of `predicate`.
pub(super) fn atomic_cq(ontology: &Ontology, predicate: Predicate) -> Cq {
    let answer: Vec<Term> = (0..ontology.symbols().arity(predicate) as u32)
        .map(|at| Term::Variable(Variable(at)))
        .collect();
    Cq { body: vec![Atom::new(predicate, answer.iter().copied())], answer }
}

impl Probes {
    pub fn new(ontology: Arc<Ontology>, rewriter: Rewriter) -> Self {
        Probes { ontology, rewriter, results: OnceLock::new() }
    }

    /// Runs `work` with the tame predicates of `program`. If that takes long, it starts again with more of them.
    pub fn assist<T>(
        &self,
        program: &Program,
        mut work: impl FnMut(&Recursions, &mut Budget) -> Result<T, Stop>,
        budget: &mut Budget,
    ) -> Result<T, Stop> {
        budget.charge(4 * program.rules.len())?;
        let recursions = Recursions::of_program(program, &[]);
        if let Some(result) =
            budget.within(STEPS_BEFORE_PROBES, |budget| work(&recursions, budget))?
        {
            return Ok(result);
        }
        let bounded = self.bounded(program, &recursions, budget)?;
        work(&Recursions::of_program(program, &bounded), budget)
    }

    /// Probes from the query down, and no further below a predicate that is bounded.
    pub fn bounded(
        &self,
        program: &Program,
        recursions: &Recursions,
        budget: &mut Budget,
    ) -> Result<Vec<crate::program::Predicate>, Stop> {
        let producers = program.producers(|rule| rule.generates);
        let mut seen: index_vec::IndexVec<crate::program::Predicate, bool> =
            index_vec::index_vec![false; program.predicates.len()];
        let (mut todo, mut bounded) = (vec![QUERY], Vec::new());
        while let Some(predicate) = todo.pop() {
            if std::mem::replace(&mut seen[predicate], true)
                || recursions.shortcut([predicate]).is_some()
            {
                continue;
            }
            let info = program.predicates[predicate];
            if let Role::User(user) = info.role
                && self.ends(user, budget)?
            {
                bounded.push(predicate);
                if info.is_data {
                    continue;
                }
            }
            let bodies = producers[predicate].iter().flat_map(|&rule| &program.rules[rule].body);
            todo.extend(bodies.map(|atom| atom.predicate));
        }
        Ok(bounded)
    }

    /// A remembered probe is charged again, so that no query's steps depend on the queries before it.
    fn ends(&self, predicate: Predicate, budget: &mut Budget) -> Result<bool, Stop> {
        let results = self
            .results
            .get_or_init(|| vec![OnceLock::new(); self.ontology.symbols().predicates().len()]);
        let &(ends, steps) = results[predicate.index()].get_or_init(|| {
            let cq = atomic_cq(&self.ontology, predicate);
            let mut own = Budget::unlimited();
            let ended = self
                .rewriter
                .start(&Query::new("", cq.answer.len(), vec![cq]))
                .resume_until_finite(STEPS_PER_PROBE, &mut own);
            (ended == Ok(true), own.steps())
        });
        budget.charge(steps as usize)?;
        Ok(ends)
    }
}
