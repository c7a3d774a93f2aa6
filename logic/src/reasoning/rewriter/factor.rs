//! A factored rewriting, straight from the pivots and without the flat one.
//!
//! Two things make a flat rewriting huge, and neither has to be multiplied out. An atom of a pivot
//! stands for all data atoms below it in the hierarchy, which is a view. And a CQ is the join of
//! its parts, whose rewritings are views too.

use rustc_hash::FxHashMap;

use super::explore::Exploration;
use super::program::Program;
use super::unfold::{is_needed, specialised};
use crate::reasoning::Factored;
use crate::reasoning::factored::Builder;
use crate::reasoning::parts::{conjoin, parts, renamed, variables_among};
use crate::reasoning::shape::{Occurrences, answer_flags, normalise, variable_count};
use crate::{Atom, Budget, Cq, Query, Stop, Term, Variable};

/// The steps of the first attempt. Each later one gets four times those of the one before.
const FIRST_ALLOWANCE: u64 = 1_000_000;

/// A part can have an endless rewriting where the whole has not, so the two ways take turns.
pub(super) fn factor(
    program: &Program,
    query: &Query,
    budget: &mut Budget,
) -> Result<Factored, Stop> {
    let cqs: Vec<Cq> = query.cqs.iter().cloned().map(normalise).collect();
    let has_parts = cqs.iter().any(|cq| parts(cq).len() > 1);
    let mut allowance = if has_parts { FIRST_ALLOWANCE } else { u64::MAX };
    loop {
        let by_parts = |budget: &mut Budget| Factoring::new(program).by_parts(&cqs, budget);
        if has_parts && let Some((builder, clauses)) = budget.within(allowance, by_parts)? {
            return Ok(builder.finish(query.arity, clauses));
        }
        if let Some(pivots) = budget.within(allowance, |budget| pivots(program, &cqs, budget))? {
            let mut factoring = Factoring::new(program);
            let clauses = factoring.clauses(&pivots, budget)?;
            return Ok(factoring.builder.finish(query.arity, clauses));
        }
        allowance = allowance.saturating_mul(4);
    }
}

/// The pivots of the union of `cqs` that can match a database, and that no other pivot maps to.
fn pivots(program: &Program, cqs: &[Cq], budget: &mut Budget) -> Result<Vec<Cq>, Stop> {
    let mut exploration = Exploration::new(cqs);
    while exploration.step(program, budget)? {}
    let mut pivots = exploration.into_kept();
    for pivot in 0..pivots.end() {
        if !is_needed(&mut pivots, pivot, program, budget)? {
            pivots.remove(pivot);
        }
    }
    Ok(pivots.into_cqs())
}

struct Factoring<'a> {
    program: &'a Program,
    builder: Builder,
    /// For an atom with the variables that its pivot needs as the answer, what replaces it.
    replacements: FxHashMap<Cq, Atom>,
}

impl<'a> Factoring<'a> {
    fn new(program: &'a Program) -> Self {
        Factoring { program, builder: Builder::default(), replacements: FxHashMap::default() }
    }

    /// One clause for each of `cqs` that can hold, with one view for each of its parts, in order.
    fn by_parts(mut self, cqs: &[Cq], budget: &mut Budget) -> Result<(Builder, Vec<Cq>), Stop> {
        let mut clauses = Vec::new();
        for cq in cqs {
            let parts = parts(cq);
            let explore = |part| pivots(self.program, std::slice::from_ref(part), budget);
            let pivots: Vec<Vec<Cq>> = parts.iter().map(explore).collect::<Result<_, _>>()?;
            if pivots.iter().any(Vec::is_empty) {
                continue;
            }
            let mut body = Vec::new();
            for (part, pivots) in parts.into_iter().zip(pivots) {
                let clauses = self.clauses(&pivots, budget)?;
                body.push(Atom::new(self.builder.define(clauses), part.answer));
            }
            clauses.push(Cq { answer: cq.answer.clone(), body });
        }
        Ok((self.builder, clauses))
    }

    fn clauses(&mut self, pivots: &[Cq], budget: &mut Budget) -> Result<Vec<Cq>, Stop> {
        let over_data = pivots.iter().map(|pivot| self.over_data(pivot, budget));
        let over_data: Vec<Cq> = over_data.collect::<Result<_, _>>()?;
        self.builder.factor(&over_data, budget)
    }

    /// `pivot` with each atom replaced by the union of the data atoms below it.
    fn over_data(&mut self, pivot: &Cq, budget: &mut Budget) -> Result<Cq, Stop> {
        let count = variable_count(pivot);
        let is_answer = answer_flags(pivot, count);
        let occurrences = Occurrences::new(&pivot.body, count);
        let mut body = Vec::new();
        for (index, atom) in (0..).zip(&pivot.body) {
            let shared = variables_among(std::slice::from_ref(atom), |variable| {
                is_answer[variable.index()]
                    || occurrences.of(variable).iter().any(|&at| at != index)
            });
            let alone = normalise(Cq { answer: shared.clone(), body: vec![atom.clone()] });
            let in_pivot = |variable: Variable| {
                let own = Term::Variable(Variable(variable.0 + count as u32));
                shared.get(variable.index()).copied().unwrap_or(own)
            };
            let replacement = renamed(&self.replacement(alone, budget)?, in_pivot);
            conjoin(&mut body, &[replacement], count as u32);
        }
        Ok(Cq { answer: pivot.answer.clone(), body })
    }

    /// The view of the data atoms below the one atom of `alone`, or the only such atom.
    fn replacement(&mut self, alone: Cq, budget: &mut Budget) -> Result<Atom, Stop> {
        budget.charge(16)?;
        if let Some(known) = self.replacements.get(&alone) {
            return Ok(known.clone());
        }
        let (atom, fresh) = (&alone.body[0], variable_count(&alone) as u32);
        let below = self.program.hierarchy.below(atom.predicate);
        budget.charge(32 * below.len())?;
        let stored = below.iter().filter(|below| self.program.ontology.is_data(below.predicate));
        let atoms: Vec<Atom> = stored.map(|below| specialised(atom, below, fresh)).collect();
        let replacement = match <[Atom; 1]>::try_from(atoms) {
            Ok([only]) => only,
            Err(atoms) => {
                let clause = |atom| Cq { answer: alone.answer.clone(), body: vec![atom] };
                let view = self.builder.define(atoms.into_iter().map(clause).collect());
                Atom::new(view, alone.answer.iter().copied())
            }
        };
        self.replacements.insert(alone, replacement.clone());
        Ok(replacement)
    }
}
