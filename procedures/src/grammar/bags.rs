//! The paper's own trees: every tree decomposition of bounded width, with any fact in any bag.
//!
//! A bag has any number of *branches*, which are joined one at a time. A branch holds one fact, or
//! leads to a bag with one name more or one less.

use forew_logic::{Budget, Stop};
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::{Child, GoalId, Grammar, Production, ROOT, proof_trees};
use crate::collections::FxIndexSet;
use crate::program::{Atom, Program};
use crate::term::{Name, Renumbering, Term, names};
use crate::weights::{ALLOCATION, LOOKUP};

/// Fills `grammar`, which keeps what was built if the budget ends.
pub(crate) fn all_bags(
    program: &Program,
    grammar: &mut Grammar,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let width = program.rules.iter().map(|rule| rule.variables).max().unwrap_or(0);
    let branches = add_skeleton(width, grammar, budget)?;
    let mut leaves: FxHashMap<Atom, GoalId> = FxHashMap::default();
    for shape in fact_shapes(program, budget)? {
        let mut todo: Vec<Vec<Name>> = vec![Vec::new()];
        while let Some(values) = todo.pop() {
            budget.charge(ALLOCATION.times(1))?;
            if values.len() < shape.names().count() {
                todo.extend(names(width).rev().map(|name| [&values[..], &[name]].concat()));
                continue;
            }
            let mut numbers = Renumbering::default();
            let fact = shape.substitute(&values[..]).renumber(&mut numbers);
            let size = numbers.len();
            if numbers.old.iter().all(|name| name.index() < size) {
                let leaf = *leaves
                    .entry(fact)
                    .or_insert_with_key(|fact| grammar.add_goal(size, Some(fact.clone())));
                let children = smallvec![Child { goal: leaf, wire: numbers.old }];
                grammar.add_production(Production { goal: branches[size], children });
            }
        }
    }
    Ok(())
}

/// Adds the bags of up to `width` names and the branches between them. Returns the goal of the
/// branches of each size of bag.
fn add_skeleton(
    width: usize,
    grammar: &mut Grammar,
    budget: &mut Budget,
) -> Result<Vec<GoalId>, Stop> {
    grammar.add_goal(0, None);
    let bags: Vec<GoalId> = (0..=width).map(|size| grammar.add_goal(size, None)).collect();
    let branches: Vec<GoalId> = (0..=width).map(|size| grammar.add_goal(size, None)).collect();
    let bag = |wire: &[Name]| Child { goal: bags[wire.len()], wire: wire.into() };
    grammar.add_production(Production { goal: ROOT, children: smallvec![bag(&[])] });
    for (size, &goal) in branches.iter().enumerate() {
        budget.charge(LOOKUP.times(size * size))?;
        let names: Vec<Name> = names(size + 1).collect();
        let children = smallvec![bag(&names[..size]), Child { goal, wire: names[..size].into() }];
        grammar.add_production(Production { goal: bags[size], children });
        if size < width {
            grammar.add_production(Production { goal, children: smallvec![bag(&names)] });
        }
        for dropped in 0..size {
            let wire = [&names[..dropped], &names[dropped + 1..size]].concat();
            grammar.add_production(Production { goal, children: smallvec![bag(&wire)] });
        }
    }
    Ok(branches)
}

/// The data atoms with distinct names, and with constants wherever some proof tree has them.
fn fact_shapes(program: &Program, budget: &mut Budget) -> Result<FxIndexSet<Atom>, Stop> {
    let mut proofs = Grammar::default();
    if program.has_constants() {
        proof_trees(program, |_| true, &mut proofs, budget)?;
    }
    let read = program.rules.iter().flat_map(|rule| &rule.body);
    let data = read.filter(|atom| program.predicates[atom.predicate].is_data);
    let general = data.map(|atom| Atom::new(atom.predicate, names(atom.terms.len())));
    let with_constants = proofs.goals.iter().filter_map(|goal| goal.fact.as_ref()).map(|fact| {
        let mut fresh = names(fact.terms.len()).map(Term::name);
        let term = |&term: &Term| if term.is_constant() { Some(term) } else { fresh.next() };
        Atom::new(fact.predicate, fact.terms.iter().filter_map(term))
    });
    Ok(general.chain(with_constants).collect())
}
