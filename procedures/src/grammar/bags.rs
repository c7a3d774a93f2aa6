//! The paper's own trees: every tree decomposition of bounded width, with any fact in any bag.
//!
//! A bag has any number of *branches*, which are joined one at a time. A branch holds one fact, or leads to a bag
//! with one name more or one less.

use forew_logic::{Budget, Stop};
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::{Child, GoalId, Grammar, Production, ROOT, proof_trees};
use crate::FxIndexSet;
use crate::program::{Atom, Program, Renumbering, Term, is_constant};

/// Fills `grammar`, which keeps what was built if the budget ends.
pub(crate) fn all_bags(
    program: &Program,
    grammar: &mut Grammar,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let width = program.rules.iter().map(|rule| rule.variables).max().unwrap_or(0);
    grammar.add_goal(0, None);
    let bags: Vec<GoalId> = (0..=width).map(|size| grammar.add_goal(size, None)).collect();
    let branches: Vec<GoalId> = (0..=width).map(|size| grammar.add_goal(size, None)).collect();
    let bag = |wire: &[Term]| Child { goal: bags[wire.len()], wire: wire.into() };
    grammar.add_production(Production { goal: ROOT, children: smallvec![bag(&[])] });
    for (size, &goal) in branches.iter().enumerate() {
        budget.charge(size * size)?;
        let names: Vec<Term> = (0..=size as Term).collect();
        let children = smallvec![bag(&names[..size]), Child { goal, wire: names[..size].into() }];
        grammar.add_production(Production { goal: bags[size], children });
        if size < width as usize {
            grammar.add_production(Production { goal, children: smallvec![bag(&names)] });
        }
        for dropped in 0..size {
            let wire = [&names[..dropped], &names[dropped + 1..size]].concat();
            grammar.add_production(Production { goal, children: smallvec![bag(&wire)] });
        }
    }

    let mut leaves: FxHashMap<Atom, GoalId> = FxHashMap::default();
    for shape in fact_shapes(program, budget)? {
        let mut todo = vec![Vec::new()];
        while let Some(values) = todo.pop() {
            budget.charge(4)?;
            if values.len() < shape.variables().count() {
                todo.extend((0..width).rev().map(|name| [&values[..], &[name]].concat()));
                continue;
            }
            let mut numbers = Renumbering::default();
            let fact = numbers.atom(&shape.substitute(&values));
            let size = numbers.len();
            if numbers.old.iter().all(|&name| name < size) {
                let leaf = *leaves
                    .entry(fact)
                    .or_insert_with_key(|fact| grammar.add_goal(size, Some(fact.clone())));
                let children = smallvec![Child { goal: leaf, wire: numbers.old }];
                grammar.add_production(Production { goal: branches[size as usize], children });
            }
        }
    }
    Ok(())
}

/// The data atoms with distinct variables, and with constants wherever some proof tree has them.
fn fact_shapes(program: &Program, budget: &mut Budget) -> Result<FxIndexSet<Atom>, Stop> {
    let mut proofs = Grammar::default();
    if program.has_constants() {
        proof_trees(program, |_| true, &mut proofs, budget)?;
    }
    let read = program
        .rules
        .iter()
        .flat_map(|rule| &rule.body)
        .filter(|atom| program.info(atom.predicate).is_data);
    let general = read.map(|atom| Atom::new(atom.predicate, 0..atom.terms.len() as Term));
    let with_constants = proofs.goals.iter().filter_map(|goal| goal.fact.as_ref()).map(|fact| {
        let mut variables = 0..;
        let term = |&term: &Term| if is_constant(term) { Some(term) } else { variables.next() };
        Atom::new(fact.predicate, fact.terms.iter().filter_map(term))
    });
    Ok(general.chain(with_constants).collect())
}
