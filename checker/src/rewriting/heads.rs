//! Which rules the checker's piece rewriting has to try.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Atom, Budget, Cq, Omq, Predicate, Stop, Term};

/// The rules that can fire over the data schema, by what they derive.
pub(super) struct Heads<'a> {
    omq: &'a Omq<'a>,
    /// Per predicate, and per list of the positions at which its head atom has nulls.
    rules: FxHashMap<Predicate, BTreeMap<Vec<usize>, Vec<usize>>>,
    views: FxHashSet<Predicate>,
}

impl<'a> Heads<'a> {
    pub fn new(omq: &'a Omq, budget: &mut Budget) -> Result<Self, Stop> {
        let mut heads = Heads { omq, rules: FxHashMap::default(), views: FxHashSet::default() };
        let mut todo: Vec<usize> = (0..omq.rules.len()).collect();
        let mut waiting: FxHashMap<Predicate, Vec<usize>> = FxHashMap::default();
        while let Some(index) = todo.pop() {
            let rule = &omq.rules[index];
            budget.charge(2 + rule.body.len() + 2 * rule.head.len())?;
            if let Some(atom) =
                rule.body.iter().find(|&atom| !heads.may_hold(std::slice::from_ref(atom)))
            {
                waiting.entry(atom.predicate).or_default().push(index);
                continue;
            }
            let in_body: FxHashSet<_> = rule.body.iter().flat_map(Atom::variables).collect();
            let is_null =
                |term: Term| term.variable().is_some_and(|variable| !in_body.contains(&variable));
            for atom in &rule.head {
                let nulls = (0..atom.terms.len())
                    .filter(|&position| is_null(atom.terms[position]))
                    .collect();
                heads
                    .rules
                    .entry(atom.predicate)
                    .or_default()
                    .entry(nulls)
                    .or_default()
                    .push(index);
                todo.extend(waiting.remove(&atom.predicate).into_iter().flatten());
            }
        }
        heads.find_views(budget)?;
        Ok(heads)
    }

    fn find_views(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        let Omq { ontology, rules: all, .. } = self.omq;
        let is_candidate =
            |at: &Predicate| !ontology.is_data(*at) && self.rules[at].keys().all(Vec::is_empty);
        let mut todo: Vec<Predicate> = self.rules.keys().copied().filter(is_candidate).collect();
        todo.sort_unstable();
        let mut waiting: FxHashMap<Predicate, Vec<Predicate>> = FxHashMap::default();
        while let Some(predicate) = todo.pop() {
            let rules = &self.rules[&predicate][&Vec::new()];
            budget.charge(1 + rules.len() / 2)?;
            let mut read =
                rules.iter().flat_map(|&rule| &all[rule].body).map(|atom| atom.predicate);
            if let Some(open) = read.find(|&at| !ontology.is_data(at) && !self.views.contains(&at))
            {
                waiting.entry(open).or_default().push(predicate);
            } else {
                self.views.insert(predicate);
                todo.extend(waiting.remove(&predicate).into_iter().flatten());
            }
        }
        Ok(())
    }

    /// The rules of a *view*: a predicate outside the data schema whose rules give it no null, and
    /// read only data predicates and earlier views.
    pub fn view(&self, predicate: Predicate) -> Option<&[usize]> {
        self.views.contains(&predicate).then(|| &self.rules[&predicate][&Vec::new()][..])
    }

    pub fn may_hold(&self, atoms: &[Atom]) -> bool {
        atoms.iter().all(|atom| {
            self.omq.ontology.is_data(atom.predicate) || self.rules.contains_key(&atom.predicate)
        })
    }

    /// At least the rules that have a unifier with `cq`, ascending.
    ///
    /// A rule that puts a null at a variable has to derive every atom on that variable. The rarest
    /// of these atoms gives the shortest list.
    pub fn rules_for(&self, cq: &Cq, budget: &mut Budget) -> Result<Vec<usize>, Stop> {
        let groups = |atom: &Atom| self.rules.get(&atom.predicate).into_iter().flatten();
        let mut found = Vec::new();
        for atom in &cq.body {
            for (nulls, rules) in groups(atom) {
                let on_nulls = || nulls.iter().map(|&position| atom.terms[position]);
                if on_nulls().any(|term| term.variable().is_none() || cq.answer.contains(&term)) {
                    continue;
                }
                budget.charge(1 + nulls.len() * cq.body.len() / 4)?;
                let drawn_in = cq
                    .body
                    .iter()
                    .filter(|other| on_nulls().any(|term| other.terms.contains(&term)));
                let count =
                    |other: &Atom| groups(other).map(|(_, rules)| rules.len()).sum::<usize>();
                match drawn_in
                    .min_by_key(|other| count(other))
                    .filter(|rarest| count(rarest) < rules.len())
                {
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
