//! Textbook piece rewriting, breadth-first and with every unifier. It shares nothing with the fast rewriter.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cover::Cover;
use super::unifiers::Unifiers;
use crate::{Atom, Budget, Cq, Omq, Ontology, Predicate, Stop, Term};

/// Rewrites the query together with `cqs`, until nothing is new or a new CQ is over the data schema, and returns
/// that one. Where `cqs` are right they prune nearly all of the work. `rounds` counts the rounds that are finished.
pub(super) fn find_missing(omq: &Omq, cqs: &[Cq], rounds: &mut usize, budget: &mut Budget) -> Result<Option<Cq>, Stop> {
    let ontology = &omq.ontology;
    let heads = Heads::new(omq, budget)?;
    let mut known = Cover::default();
    cqs.iter().try_for_each(|cq| known.add(cq, budget))?;
    let mut meet = |cq: Cq, layer: &mut Vec<Cq>, budget: &mut Budget| {
        if !known.covers(&cq, budget)? {
            if cq.body.iter().all(|atom| ontology.is_data(atom.predicate)) {
                return Ok(Some(cq));
            }
            known.add(&cq, budget)?;
            layer.push(cq);
        }
        Ok(None)
    };
    let mut layer = cqs.to_vec();
    for cq in omq.query.cqs.iter().filter(|cq| heads.may_hold(&cq.body)) {
        if let Some(missing) = meet(cq.clone(), &mut layer, budget)? {
            return Ok(Some(missing));
        }
    }
    *rounds = 0;
    while !layer.is_empty() {
        for cq in std::mem::take(&mut layer) {
            for rule in heads.rules_for(&cq, budget)? {
                let mut unifiers = Unifiers::new(&cq, &ontology.rules()[rule]);
                while let Some(rewritten) = unifiers.next(budget)? {
                    if let Some(missing) = meet(rewritten, &mut layer, budget)? {
                        return Ok(Some(missing));
                    }
                }
            }
        }
        *rounds += 1;
    }
    Ok(None)
}

/// The rules that can fire over the data schema, by what they derive.
struct Heads<'a> {
    ontology: &'a Ontology,
    /// Per predicate, and per list of the positions at which its head atom has nulls.
    rules: FxHashMap<Predicate, BTreeMap<Vec<usize>, Vec<usize>>>,
}

impl<'a> Heads<'a> {
    fn new(omq: &'a Omq, budget: &mut Budget) -> Result<Self, Stop> {
        let mut heads = Heads { ontology: &omq.ontology, rules: FxHashMap::default() };
        let mut todo = omq.ontology.slice(&omq.query.cqs);
        let mut waiting: FxHashMap<Predicate, Vec<usize>> = FxHashMap::default();
        while let Some(index) = todo.pop() {
            let rule = &omq.ontology.rules()[index];
            budget.charge(2 + rule.body.len() + 2 * rule.head.len())?;
            if let Some(atom) = rule.body.iter().find(|&atom| !heads.may_hold(std::slice::from_ref(atom))) {
                waiting.entry(atom.predicate).or_default().push(index);
                continue;
            }
            let in_body: FxHashSet<_> = rule.body.iter().flat_map(Atom::variables).collect();
            let is_null = |term: Term| term.variable().is_some_and(|variable| !in_body.contains(&variable));
            for atom in &rule.head {
                let nulls = (0..atom.terms.len()).filter(|&position| is_null(atom.terms[position])).collect();
                heads.rules.entry(atom.predicate).or_default().entry(nulls).or_default().push(index);
                todo.extend(waiting.remove(&atom.predicate).into_iter().flatten());
            }
        }
        Ok(heads)
    }

    fn may_hold(&self, atoms: &[Atom]) -> bool {
        atoms.iter().all(|atom| self.ontology.is_data(atom.predicate) || self.rules.contains_key(&atom.predicate))
    }

    /// At least the rules that have a unifier with `cq`, ascending.
    ///
    /// A rule that puts a null at a variable has to derive every atom on that variable. The rarest of these atoms
    /// gives the shortest list.
    fn rules_for(&self, cq: &Cq, budget: &mut Budget) -> Result<Vec<usize>, Stop> {
        let groups = |atom: &Atom| self.rules.get(&atom.predicate).into_iter().flatten();
        let mut found = Vec::new();
        for atom in &cq.body {
            for (nulls, rules) in groups(atom) {
                let on_nulls = || nulls.iter().map(|&position| atom.terms[position]);
                if on_nulls().any(|term| term.variable().is_none() || cq.answer.contains(&term)) {
                    continue;
                }
                budget.charge(1 + nulls.len() * cq.body.len() / 4)?;
                let drawn_in = cq.body.iter().filter(|other| on_nulls().any(|term| other.terms.contains(&term)));
                let count = |other: &Atom| groups(other).map(|(_, rules)| rules.len()).sum::<usize>();
                match drawn_in.min_by_key(|other| count(other)).filter(|rarest| count(rarest) < rules.len()) {
                    Some(rarest) => found.extend(groups(rarest).flat_map(|(_, rules)| rules)),
                    None => found.extend(rules),
                }
            }
        }
        budget.charge(1 + cq.body.len() + found.len())?;
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }
}
