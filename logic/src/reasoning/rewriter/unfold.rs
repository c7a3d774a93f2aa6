//! From a rewriting modulo the hierarchy to the minimal UCQ over the data schema.
//!
//! Each atom of a pivot is replaced by each data atom below it, in every combination. A pivot
//! matches a database modulo the hierarchy exactly if one of those CQs matches it outright. A CQ is
//! kept unless an earlier one maps to it, and a last pass drops those to which a later one maps.

use super::program::Program;
use crate::reasoning::hierarchy::{Equality, Preorder, Relative};
use crate::reasoning::index::Index;
use crate::reasoning::shape::variable_count;
use crate::{Atom, Budget, Cq, Stop, Term, Variable};

/// The choice made for one atom of a pivot.
struct Choice {
    /// Where to go on among the atoms below it.
    next: usize,
    /// The size of the unfolded body, and its first unused variable, before this choice.
    length: usize,
    fresh: u32,
}

pub(super) struct Unfolding {
    /// The CQs modulo the hierarchy. The one with number `pivot` is being unfolded.
    pivots: Index,
    pivot: usize,
    /// Empty between pivots. The last choice is still to be made, and follows the last atom when
    /// all are made.
    choices: Vec<Choice>,
    partial: Cq,
    unfolded: Index,
    /// The unfolded CQs before this number are final.
    sifted: usize,
}

impl Unfolding {
    pub fn new(pivots: Index) -> Self {
        let partial = Cq { answer: Vec::new(), body: Vec::new() };
        Unfolding {
            pivots,
            pivot: 0,
            choices: Vec::new(),
            partial,
            unfolded: Index::default(),
            sifted: 0,
        }
    }

    pub fn cqs(&self) -> Vec<Cq> {
        self.unfolded.iter().cloned().collect()
    }

    /// Does one small piece of work, or none of it if the budget stops it. `false` once there is
    /// none left.
    pub fn step(&mut self, program: &Program, budget: &mut Budget) -> Result<bool, Stop> {
        if !self.choices.is_empty() {
            self.choose(program, budget)?;
            self.pivot += usize::from(self.choices.is_empty());
        } else if self.pivot < self.pivots.end() {
            if is_needed(&mut self.pivots, self.pivot, program, budget)?
                && let Some(pivot) = self.pivots.get(self.pivot)
            {
                self.partial.answer.clone_from(&pivot.answer);
                let fresh = variable_count(pivot) as u32;
                self.choices.push(Choice { next: 0, length: 0, fresh });
            } else {
                self.pivot += 1;
            }
        } else if self.sifted < self.unfolded.end() {
            if self.unfolded.is_superseded(self.sifted, &Equality, budget)? {
                self.unfolded.remove(self.sifted);
            }
            self.sifted += 1;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn choose(&mut self, program: &Program, budget: &mut Budget) -> Result<(), Stop> {
        let depth = self.choices.len() - 1;
        let Choice { next, length, mut fresh } = self.choices[depth];
        self.partial.body.truncate(length);
        let Some(atom) = self.pivots.get(self.pivot).and_then(|pivot| pivot.body.get(depth)) else {
            self.unfolded.insert(&self.partial, &Equality, budget)?;
            self.choices.pop();
            return Ok(());
        };
        budget.charge(if next == 0 { 1 + length / 2 } else { 1 })?;
        let below = program.hierarchy.below(atom.predicate);
        if next == 0 && self.partial.body.iter().any(|chosen| implies(chosen, atom, program)) {
            // Any choice for this atom would only give a more specific CQ.
            self.choices[depth].next = below.len();
            self.choices.push(Choice { next: 0, length, fresh });
            return Ok(());
        }
        let Some(relative) = below.get(next) else {
            self.choices.pop();
            return Ok(());
        };
        self.choices[depth].next += 1;
        if program.ontology.is_data(relative.predicate) {
            let chosen = specialised(atom, relative, fresh);
            if chosen.terms.len() > atom.terms.len() {
                fresh += relative.arity;
            }
            self.partial.body.push(chosen);
            self.choices.push(Choice { next: 0, length: length + 1, fresh });
        }
        Ok(())
    }
}

/// Is the pivot with this number there, with no later one that maps to it, and data below each
/// atom?
pub(super) fn is_needed(
    pivots: &mut Index,
    pivot: usize,
    program: &Program,
    budget: &mut Budget,
) -> Result<bool, Stop> {
    let is_stored = |cq: &Cq| cq.body.iter().all(|atom| program.is_stored(atom.predicate));
    Ok(!pivots.is_superseded(pivot, &program.hierarchy, budget)?
        && pivots.get(pivot).is_some_and(is_stored))
}

/// The atom of `below` that implies `atom`. Its further arguments are variables from `fresh` on.
pub(super) fn specialised(atom: &Atom, below: &Relative, fresh: u32) -> Atom {
    let unused = (fresh..fresh + below.arity).map(|number| Term::Variable(Variable(number)));
    let mut specific = Atom::new(below.predicate, unused);
    for (index, &term) in atom.terms.iter().enumerate() {
        specific.terms[below.positions.get(index)] = term;
    }
    specific
}

fn implies(specific: &Atom, general: &Atom, program: &Program) -> bool {
    let ways = program.hierarchy.implications(specific.predicate, general.predicate);
    ways.iter().any(|positions| {
        positions.pick(&specific.terms, general.terms.len()).eq(general.terms.iter().copied())
    })
}
