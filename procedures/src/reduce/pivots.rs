//! Chooses the rules of each cyclic part that proof trees use.
//!
//! As Datalog, the rule of any one pivot defines the part, as long as that pivot is never a
//! null. For then a match of the part has the pivot on a constant of the database, and the rule
//! fires on it. The other rules stay in the program, for matches that are spread over several bags.

use forew_logic::{Budget, Stop};
use rustc_hash::FxHashSet;

use super::heads::{Generator, Generators};
use super::treeify::Choice;
use crate::program::{Predicate, Program, Role, Rule};
use crate::term::{Name, Term};
use crate::weights::LOOKUP;

/// Where a part has pivots that are never nulls, only the one with the narrowest parts generates.
pub(super) fn choose(
    program: &mut Program,
    parts: &[Vec<Choice>],
    generators: &Generators,
    budget: &mut Budget,
) -> Result<(), Stop> {
    if parts.is_empty() {
        return Ok(());
    }
    let nullable = NullPositions::new(program, generators, budget)?;
    for choices in parts {
        let widest_part = |choice: &&Choice| {
            let parts = program.rules[choice.rule]
                .body
                .iter()
                .map(|atom| program.predicates[atom.predicate]);
            parts.filter(|info| info.role == Role::Part).map(|info| info.arity).max()
        };
        let never_null = choices
            .iter()
            .filter(|choice| !nullable.admits(&program.rules[choice.rule], choice.pivot.into()));
        if let Some(best) = never_null.min_by_key(widest_part).map(|choice| choice.rule) {
            for choice in choices {
                program.rules[choice.rule].generates = choice.rule == best;
            }
        }
    }
    Ok(())
}

/// The argument positions where the chase may put a null.
struct NullPositions(FxHashSet<(Predicate, usize)>);

impl NullPositions {
    fn new(program: &Program, generators: &Generators, budget: &mut Budget) -> Result<Self, Stop> {
        let mut positions = NullPositions(FxHashSet::default());
        let consumers = program.consumers(|_| true);
        let mut generator_of: index_vec::IndexVec<Predicate, _> =
            index_vec::index_vec![None; program.predicates.len()];
        let mut todo = Vec::new();
        for generator in generators {
            generator_of[generator.trigger] = Some(generator);
            todo.extend(places(generator, |term| generator.is_null(term)));
        }
        while let Some((predicate, position)) = todo.pop() {
            if !positions.0.insert((predicate, position)) {
                continue;
            }
            if let Some(generator) = generator_of[predicate] {
                todo.extend(places(generator, |term| term == Name::new(position).into()));
            }
            for &crate::program::Place { rule, position: at } in &consumers[predicate] {
                let rule = &program.rules[rule];
                budget.charge(LOOKUP.times(rule.body.len()))?;
                let variable = rule.body[at].terms[position];
                if !variable.is_constant() && positions.admits(rule, variable) {
                    let in_head =
                        rule.head.terms.iter().enumerate().filter(|&(_, &term)| term == variable);
                    todo.extend(in_head.map(|(position, _)| (rule.head.predicate, position)));
                }
            }
        }
        Ok(positions)
    }

    /// May the rule fire with a null for `variable`?
    fn admits(&self, rule: &Rule, variable: Term) -> bool {
        rule.body.iter().all(|atom| {
            atom.terms
                .iter()
                .enumerate()
                .all(|(at, &term)| term != variable || self.0.contains(&(atom.predicate, at)))
        })
    }
}

fn places(generator: &Generator, wanted: impl Fn(Term) -> bool) -> Vec<(Predicate, usize)> {
    let terms = generator
        .atoms
        .iter()
        .flat_map(|atom| atom.terms.iter().enumerate().map(|place| (atom.predicate, place)));
    terms
        .filter(|&(_, (_, &term))| wanted(term))
        .map(|(predicate, (at, _))| (predicate, at))
        .collect()
}
