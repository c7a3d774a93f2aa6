//! Finds the ground atoms that a rule's body cannot hold without.
//!
//! With `near(X) :- in(X,alsace)` and `near(X) :- in(X,Y), near(Y)`, where `near` is no data, each
//! proof of `near(X)` holds an atom `in(Y,alsace)`. If a chain leads from that to `region(alsace)`,
//! then no shortest proof of `region(alsace)` needs `near`.
//!
//! The test *blurs* all terms but the ground atom's own constants into one. Invariant: blurring
//! turns a proof into a proof, and a chain from a blurred atom to the ground one also leads there
//! from each atom that it stands for. So if the body has no blurred proof that avoids such atoms,
//! it has no proof that does.

use forew_logic::{Budget, Stop};
use rustc_hash::FxHashSet;

use super::hierarchy::Hierarchy;
use crate::atoms::AtomId;
use crate::collections::Adjacency;
use crate::program::{Atom, Predicate, Program, Rule, RuleId};
use crate::term::{Name, Term, Terms};
use crate::weights::{ALLOCATION, LOOKUP};

pub(super) struct Presupposition<'a, 'b> {
    program: &'a Program,
    producers: &'b Adjacency<Predicate, RuleId>,
    hierarchy: &'b mut Hierarchy<'a>,
    ground: AtomId,
    /// The term that stands for all others, and then the constants of `ground`.
    terms: Terms,
}

impl<'a, 'b> Presupposition<'a, 'b> {
    pub fn new(
        program: &'a Program,
        producers: &'b Adjacency<Predicate, RuleId>,
        hierarchy: &'b mut Hierarchy<'a>,
        ground: AtomId,
    ) -> Self {
        let constants = hierarchy.table.terms(ground).iter().copied();
        let terms = [Term::name(Name::new(0))].into_iter().chain(constants).collect();
        Presupposition { program, producers, hierarchy, ground, terms }
    }

    /// Does each proof of the body of `rule` hold an atom from which a chain leads to the ground
    /// one?
    pub fn is_made_by(&mut self, rule: &Rule, budget: &mut Budget) -> Result<bool, Stop> {
        let bodies = self.bodies(rule, None, budget)?;
        let mut todo: Vec<AtomId> = bodies.iter().flatten().copied().collect();
        let (mut seen, mut clauses) = (FxHashSet::default(), Vec::new());
        while let Some(id) = todo.pop() {
            let atom = self.hierarchy.table.atom(id);
            if !seen.insert(id) {
                continue;
            } else if self.program.predicates[atom.predicate].is_data {
                clauses.push((id, Vec::new()));
                continue;
            }
            for &producer in &self.producers[atom.predicate] {
                for body in self.bodies(&self.program.rules[producer], Some(&atom), budget)? {
                    todo.extend(&body);
                    clauses.push((id, body));
                }
            }
        }
        let proved = consequences(clauses, budget)?;
        Ok(!bodies.iter().any(|body| body.iter().all(|atom| proved.contains(atom))))
    }

    /// The blurred bodies of `rule` that give `head`, less those with an atom that is to be
    /// avoided.
    fn bodies(
        &mut self,
        rule: &Rule,
        head: Option<&Atom>,
        budget: &mut Budget,
    ) -> Result<Vec<Vec<AtomId>>, Stop> {
        let mut bodies = Vec::new();
        let mut todo = vec![Terms::new()];
        while let Some(values) = todo.pop() {
            budget.charge(ALLOCATION.times(1))?;
            if values.len() < rule.variables {
                let longer = |&term: &Term| values.iter().copied().chain([term]).collect();
                todo.extend(self.terms.iter().map(longer));
            } else if head.is_none_or(|head| *head == self.blur(&rule.head, &values)) {
                let atoms = Vec::from_iter(rule.body.iter().map(|atom| self.blur(atom, &values)));
                let body = atoms.iter().map(|atom| self.hierarchy.close(atom, budget));
                let body: Vec<AtomId> = body.collect::<Result<_, _>>()?;
                if !body.iter().any(|&atom| self.hierarchy.implies(atom, self.ground)) {
                    bodies.push(body);
                }
            }
        }
        Ok(bodies)
    }

    fn blur(&self, atom: &Atom, values: &[Term]) -> Atom {
        let terms = atom.terms.iter().map(|term| term.substitute(values));
        let blurred = |term| if self.terms.contains(&term) { term } else { self.terms[0] };
        Atom::new(atom.predicate, terms.map(blurred))
    }
}

/// What follows from `clauses`, each of which is a head with its body.
fn consequences(
    mut clauses: Vec<(AtomId, Vec<AtomId>)>,
    budget: &mut Budget,
) -> Result<FxHashSet<AtomId>, Stop> {
    let mut proved = FxHashSet::default();
    loop {
        let before = clauses.len();
        budget.charge(LOOKUP.times(before))?;
        clauses.retain(|(head, body)| {
            let fires = body.iter().all(|atom| proved.contains(atom));
            proved.extend(fires.then_some(*head));
            !fires
        });
        if clauses.len() == before {
            return Ok(proved);
        }
    }
}
