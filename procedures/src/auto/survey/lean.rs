//! Drops the body atoms that another atom of the same body implies.
//!
//! An ontology often asks for `thing(X)` beside `r(X,Y)`, although every predicate implies `thing`.
//! Through such an atom each rule seems to depend on all others.
//!
//! Invariant: the program derives the same atoms on every database. Plain rules lead from the atom
//! that stays to the one that goes, and no plain rule is changed.

use forew_logic::{Budget, Stop};
use smallvec::SmallVec;

use crate::auto::hierarchy::Hierarchy;
use crate::collections::antichain;
use crate::program::{Atom, Program, QUERY, Rule};

/// A rule that loses an atom may become plain, and so imply more. Hence this goes in rounds.
pub(super) fn drop_implied_atoms(program: &mut Program, budget: &mut Budget) -> Result<(), Stop> {
    loop {
        let mut hierarchy = Hierarchy::new(program);
        let mut shorter = Vec::new();
        for (id, rule) in program.rules.iter_enumerated() {
            if rule.generates && rule.body.len() > 1 && rule.head.predicate != QUERY {
                shorter.extend(shorter_body(rule, &mut hierarchy, budget)?.map(|body| (id, body)));
            }
        }
        let has_new_chains = shorter.iter().any(|(_, body)| body.len() == 1);
        shorter.into_iter().for_each(|(id, body)| program.rules[id].body = body);
        if !has_new_chains {
            return Ok(());
        }
    }
}

fn shorter_body(
    rule: &Rule,
    hierarchy: &mut Hierarchy,
    budget: &mut Budget,
) -> Result<Option<Vec<Atom>>, Stop> {
    let mut kept = SmallVec::<[_; 4]>::new();
    for atom in &rule.body {
        let closed = hierarchy.close(atom, budget)?;
        antichain::insert(&mut kept, (closed, atom), |one, other| {
            hierarchy.implies(one.0, other.0)
        });
    }
    let is_shorter = kept.len() < rule.body.len();
    Ok(is_shorter.then(|| kept.into_iter().map(|(_, atom)| atom.clone()).collect()))
}
