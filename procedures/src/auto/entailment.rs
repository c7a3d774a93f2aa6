//! Runs one large program on many small databases.
//!
//! A rule *matters* to a database if the predicates of its body follow from those of the database,
//! and if the query depends on its head through such rules. No other rule occurs in a derivation of
//! the query, and in a large ontology few rules matter.

use std::collections::VecDeque;

use forew_logic::{Budget, Stop};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::atoms::{AtomId, AtomTable, FactSet, QUERY_ATOM};
use crate::collections::{Adjacency, FxIndexSet};
use crate::matching::{Matcher, Matches, Plans, Wanted};
use crate::program::{Atom, Place, Predicate, Program, QUERY, RuleId};
use crate::weights::{INSERTION, LOOKUP, MATCH};

pub(super) struct Entailment<'a> {
    program: &'a Program,
    consumers: Adjacency<Predicate, Place>,
    plans: Plans,
    /// The rules with no body.
    facts: Vec<RuleId>,
}

impl<'a> Entailment<'a> {
    pub fn new(program: &'a Program) -> Self {
        let facts = program.rules.indices().filter(|&rule| program.rules[rule].body.is_empty());
        let consumers = program.consumers(|_| true);
        Entailment { program, consumers, plans: Plans::default(), facts: facts.collect() }
    }

    /// The rules that matter to the databases over `data`.
    pub fn rules_that_matter(
        &self,
        data: impl Iterator<Item = Predicate>,
        budget: &mut Budget,
    ) -> Result<FxIndexSet<RuleId>, Stop> {
        let mut firing = self.firing_rules(data, budget)?;
        let (mut rules, mut todo) = (FxIndexSet::default(), vec![QUERY]);
        while let Some(predicate) = todo.pop() {
            for rule in firing.remove(&predicate).unwrap_or_default() {
                rules.insert(rule);
                todo.extend(self.program.rules[rule].body.iter().map(|atom| atom.predicate));
            }
        }
        Ok(rules)
    }

    /// The rules whose predicates follow from `data`, by the predicate of their head.
    fn firing_rules(
        &self,
        data: impl Iterator<Item = Predicate>,
        budget: &mut Budget,
    ) -> Result<FxHashMap<Predicate, SmallVec<[RuleId; 4]>>, Stop> {
        let rules = &self.program.rules;
        let mut firing: FxHashMap<Predicate, SmallVec<[RuleId; 4]>> = FxHashMap::default();
        let (mut holding, mut todo) = (FxHashSet::default(), data.collect::<Vec<_>>());
        let mut fire = |rule: RuleId, todo: &mut Vec<Predicate>| {
            firing.entry(rules[rule].head.predicate).or_default().push(rule);
            todo.push(rules[rule].head.predicate);
        };
        self.facts.iter().for_each(|&rule| fire(rule, &mut todo));
        while let Some(predicate) = todo.pop() {
            if !holding.insert(predicate) {
                continue;
            }
            budget.charge(INSERTION.times(1) + LOOKUP.times(self.consumers[predicate].len()))?;
            for place in &self.consumers[predicate] {
                if rules[place.rule].body.iter().all(|atom| holding.contains(&atom.predicate)) {
                    fire(place.rule, &mut todo);
                }
            }
        }
        Ok(firing)
    }

    pub fn entails_query(&mut self, database: &[Atom], budget: &mut Budget) -> Result<bool, Stop> {
        let rules = self.rules_that_matter(database.iter().map(|atom| atom.predicate), budget)?;
        let (mut table, mut facts) = (AtomTable::new(), FactSet::default());
        let given = self.facts.iter().map(|&rule| &self.program.rules[rule].head).chain(database);
        let mut queue: VecDeque<AtomId> =
            given.map(|atom| table.intern(atom.predicate, &atom.terms)).collect();
        let mut matches = Matches::default();
        while let Some(atom) = queue.pop_front() {
            if atom == QUERY_ATOM {
                return Ok(true);
            }
            let (fact, true) = facts.insert(atom, &table) else { continue };
            let places = &self.consumers[table.predicate(atom)];
            budget.charge(INSERTION.times(1) + MATCH.times(places.len()))?;
            for &place in places.iter().filter(|place| rules.contains(&place.rule)) {
                let rule = &self.program.rules[place.rule];
                // With every name shared, no atom is asked for from above.
                let (width, wanted) = (usize::MAX, Wanted { own: false, shared: true });
                let plan = self.plans.get(rule, place);
                let matcher = Matcher { rule, plan, table: &table, facts: &facts, width, wanted };
                matcher.run(place.position, fact, &mut matches, budget)?;
                let values = matches.instances.drain(..).map(|instance| instance.values);
                queue.extend(values.map(|values| table.instantiate(&rule.head, &values)));
            }
        }
        Ok(false)
    }
}
