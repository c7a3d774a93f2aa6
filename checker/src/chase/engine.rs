//! The restricted chase, one depth of nulls after the other.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::ops::ControlFlow;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::facts::{Facts, Join, Values};
use super::sharing::{Groups, Sharing};
use crate::syntax::variables_of;
use crate::{Atom, Budget, Cq, Predicate, Rule, Stop, Term, Variable};

struct PreparedRule<'a> {
    /// What the caller calls it.
    index: usize,
    body: &'a [Atom],
    /// Without the atoms that neither a rule nor the query reads.
    head: Vec<Atom>,
    frontier: Vec<Term>,
    nulls: Vec<Variable>,
    /// Per body atom, the join of the others once it is matched.
    body_joins: Vec<OnceCell<Join>>,
    head_join: OnceCell<Join>,
}

/// Some rules, as far as they matter to some CQs.
pub(crate) struct Rules<'a> {
    rules: Vec<PreparedRule<'a>>,
    /// Per predicate, the (rule, body atom) that have it.
    readers: FxHashMap<Predicate, Vec<(usize, usize)>>,
    without_body: Vec<usize>,
}

impl<'a> Rules<'a> {
    pub fn new(
        rules: impl Iterator<Item = (usize, &'a Rule)> + Clone,
        cqs: &[Cq],
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let bodies = rules.clone().map(|(_, rule)| &rule.body).chain(cqs.iter().map(|cq| &cq.body));
        let read: FxHashSet<Predicate> = bodies.flatten().map(|atom| atom.predicate).collect();
        let mut prepared =
            Rules { rules: Vec::new(), readers: FxHashMap::default(), without_body: Vec::new() };
        for (number, (index, Rule { body, head })) in rules.enumerate() {
            budget.charge(8 + body.len() + head.len())?;
            for (position, atom) in body.iter().enumerate() {
                prepared.readers.entry(atom.predicate).or_default().push((number, position));
            }
            prepared.without_body.extend(body.is_empty().then_some(number));
            let head: Vec<Atom> =
                head.iter().filter(|atom| read.contains(&atom.predicate)).cloned().collect();
            let in_body: FxHashSet<Variable> = body.iter().flat_map(Atom::variables).collect();
            let (frontier, nulls): (Vec<_>, _) =
                variables_of(&head).iter().partition(|&at| in_body.contains(at));
            prepared.rules.push(PreparedRule {
                index,
                body,
                head,
                frontier: frontier.into_iter().map(Term::Variable).collect(),
                nulls,
                body_joins: body.iter().map(|_| OnceCell::new()).collect(),
                head_join: OnceCell::new(),
            });
        }
        Ok(prepared)
    }
}

/// A rule with values for its frontier.
type Trigger = (usize, SmallVec<[Term; 2]>);

#[derive(Clone, Copy)]
struct Null {
    depth: usize,
    /// A value of the database that it hangs below.
    root: Option<Term>,
}

pub(crate) struct Chase<'a> {
    rules: &'a Rules<'a>,
    pub facts: Facts,
    /// The facts before this number have been matched with the rules.
    matched: usize,
    triggers: IndexSet<Trigger, FxBuildHasher>,
    /// Per trigger, the facts that first matched its body.
    premises: Vec<SmallVec<[u32; 4]>>,
    /// Per fact after the given ones, the trigger that added it.
    origins: Vec<usize>,
    given: usize,
    /// The triggers that are still to fire, by the depth of their nulls, which is 0 for none.
    waiting: BinaryHeap<Reverse<(usize, usize)>>,
    first_null: u32,
    nulls: Vec<Null>,
}

impl<'a> Chase<'a> {
    /// The variables of `database`, also those that occur only in its answer, are constants.
    pub fn new(rules: &'a Rules<'a>, database: &Cq, budget: &mut Budget) -> Result<Self, Stop> {
        let terms = database.body.iter().flat_map(|atom| &atom.terms).chain(&database.answer);
        let facts = Facts::new(&database.body, budget)?;
        let mut chase = Chase {
            rules,
            given: facts.len(),
            facts,
            matched: 0,
            triggers: IndexSet::default(),
            premises: Vec::new(),
            origins: Vec::new(),
            waiting: BinaryHeap::new(),
            first_null: terms.filter_map(|term| Some(term.variable()?.0 + 1)).max().unwrap_or(0),
            nulls: Vec::new(),
        };
        rules
            .without_body
            .iter()
            .for_each(|&rule| chase.add_trigger((rule, SmallVec::new()), SmallVec::new()));
        Ok(chase)
    }

    /// How deep a null is nested; 0 for a constant.
    pub fn depth_of(&self, term: Term) -> usize {
        self.null(term).map_or(0, |null| null.depth)
    }

    fn null(&self, term: Term) -> Option<Null> {
        Some(self.nulls[term.variable()?.0.checked_sub(self.first_null)? as usize])
    }

    /// The root of the deepest term in the trigger's frontier.
    fn root_of(&self, trigger: usize) -> Option<Term> {
        let deepest = *self.triggers[trigger].1.iter().max_by_key(|&&term| self.depth_of(term))?;
        self.null(deepest).map_or(Some(deepest), |null| null.root)
    }

    /// Fires the rules, with nulls nested at most `depth` deep. Says whether the chase has ended.
    pub fn run(&mut self, depth: usize, budget: &mut Budget) -> Result<bool, Stop> {
        while let Some((needed, trigger)) = self.next_trigger(budget)? {
            if needed > depth {
                return Ok(false);
            }
            let first = self.new_nulls(trigger, needed);
            self.fire(first, budget)?;
        }
        Ok(true)
    }

    /// Ends the chase by letting applications of a rule share their nulls from now on.
    ///
    /// It goes on until every rule holds, so the result is a finite model of the rules. It is no
    /// longer a universal one: it may satisfy too much.
    pub fn close(&mut self, sharing: Sharing, budget: &mut Budget) -> Result<(), Stop> {
        let mut groups = Groups::new(sharing);
        let mut shared = FxHashMap::default();
        while let Some((needed, trigger)) = self.next_trigger(budget)? {
            let (rule, frontier) = &self.triggers[trigger];
            let group = (needed > 0)
                .then(|| groups.of(&self.facts, frontier, self.root_of(trigger), needed));
            let first =
                *shared.entry((*rule, group)).or_insert_with(|| self.new_nulls(trigger, needed));
            self.fire(first, budget)?;
        }
        Ok(())
    }

    /// The indices of the rules by which `facts` were derived, ascending.
    pub fn rules_behind(&self, mut facts: Vec<u32>) -> Vec<usize> {
        let mut seen = FxHashSet::default();
        let mut rules = BTreeSet::new();
        while let Some(fact) = facts.pop() {
            let origin =
                (fact as usize).checked_sub(self.given).map(|derived| self.origins[derived]);
            if let Some(trigger) = origin.filter(|&trigger| seen.insert(trigger)) {
                rules.insert(self.rules.rules[self.triggers[trigger].0].index);
                facts.extend(&self.premises[trigger]);
            }
        }
        rules.into_iter().collect()
    }

    /// Matches the new facts, and leaves first in line a trigger whose head does not hold yet.
    fn next_trigger(&mut self, budget: &mut Budget) -> Result<Option<(usize, usize)>, Stop> {
        self.match_new_facts(budget)?;
        while let Some(&Reverse((depth, trigger))) = self.waiting.peek() {
            let (rule, values) = self.values_of(trigger);
            let join = || rule.head_join.get_or_init(|| Join::new(&rule.head, &rule.frontier, &[]));
            if depth == 0
                || !join().run(&self.facts, values, budget, |_, _| ControlFlow::Break(()))?
            {
                return Ok(Some((depth, trigger)));
            }
            self.waiting.pop();
        }
        Ok(None)
    }

    fn match_new_facts(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        let mut found = Vec::new();
        while let Some(fact) = self.facts.get(self.matched) {
            for &(number, position) in self.rules.readers.get(&fact.predicate).into_iter().flatten()
            {
                let rule = &self.rules.rules[number];
                let mut values = Values::default();
                budget.charge(1)?;
                if !values.unify(&rule.body[position].terms, &fact.terms) {
                    continue;
                }
                let join = rule.body_joins[position].get_or_init(|| {
                    let others = [&rule.body[..position], &rule.body[position + 1..]].concat();
                    Join::new(&others, &rule.body[position].terms, &rule.frontier)
                });
                join.run(&self.facts, values, budget, |values, used| {
                    let trigger: Trigger =
                        (number, rule.frontier.iter().map(|&term| values.apply(term)).collect());
                    if !self.triggers.contains(&trigger) {
                        found.push((
                            trigger,
                            used.iter().copied().chain([self.matched as u32]).collect(),
                        ));
                    }
                    ControlFlow::Continue(())
                })?;
            }
            budget.charge(1 + 2 * found.len())?;
            found.drain(..).for_each(|(trigger, premises)| self.add_trigger(trigger, premises));
            self.matched += 1;
        }
        Ok(())
    }

    fn add_trigger(&mut self, trigger: Trigger, premises: SmallVec<[u32; 4]>) {
        let below = trigger.1.iter().map(|&term| self.depth_of(term)).max().unwrap_or(0);
        let depth = if self.rules.rules[trigger.0].nulls.is_empty() { 0 } else { below + 1 };
        if let (number, true) = self.triggers.insert_full(trigger) {
            self.premises.push(premises);
            self.waiting.push(Reverse((depth, number)));
        }
    }

    fn values_of(&self, trigger: usize) -> (&'a PreparedRule<'a>, Values) {
        let (rule, frontier) = &self.triggers[trigger];
        let rule = &self.rules.rules[*rule];
        let mut values = Values::default();
        values.unify(&rule.frontier, frontier);
        (rule, values)
    }

    /// Makes the nulls that the trigger's rule needs, and returns the first.
    fn new_nulls(&mut self, trigger: usize, depth: usize) -> u32 {
        let first = self.first_null + self.nulls.len() as u32;
        let null = Null { depth, root: self.root_of(trigger) };
        self.nulls.extend(self.rules.rules[self.triggers[trigger].0].nulls.iter().map(|_| null));
        first
    }

    /// Fires the trigger that is first in line.
    fn fire(&mut self, first_null: u32, budget: &mut Budget) -> Result<(), Stop> {
        let Some(Reverse((_, trigger))) = self.waiting.pop() else { return Ok(()) };
        let (rule, mut values) = self.values_of(trigger);
        for (&variable, null) in rule.nulls.iter().zip(first_null..) {
            values.set(variable, Some(Term::Variable(Variable(null))));
        }
        for atom in &rule.head {
            if self.facts.insert(atom.map(|term| values.apply(term)), budget)? {
                self.origins.push(trigger);
            }
        }
        Ok(())
    }
}
