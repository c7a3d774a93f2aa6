//! Finds the instances of a rule that a new atom completes in a bag.
//!
//! The bag shares its first `width` names with its parent. An instance is the bag's *own* if it
//! holds another name. No bag further up can fire such an instance, so the atoms on shared names
//! that it lacks have to be asked for from above.

use forew_logic::{Budget, Stop};
use index_vec::IndexVec;
use smallvec::{SmallVec, smallvec};

use crate::atoms::{AtomTable, Fact, FactSet};
use crate::program::{Atom, Place, Predicate, Rule, RuleId};
use crate::term::Bindings;
use crate::weights::{LIST_ITEM, LOOKUP, MATCH};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Access {
    /// All variables have values.
    Lookup,
    /// The atom holds every variable of the rule.
    Guard,
    Scan,
}

/// The positions of the other body atoms, in the order in which they are matched.
pub(crate) struct Plan(SmallVec<[(usize, Access); 1]>);

impl Plan {
    /// Takes a guard where there is one, and else the atom with the most bound variables.
    fn new(rule: &Rule, first: usize) -> Self {
        let mut bound: SmallVec<[bool; 16]> = smallvec![false; rule.variables];
        let mut rest: SmallVec<[usize; 8]> =
            (0..rule.body.len()).filter(|&at| at != first).collect();
        let mut order = SmallVec::with_capacity(rest.len());
        let mut last = first;
        loop {
            rule.body[last].names().for_each(|variable| bound[variable.index()] = true);
            let count = |at: usize, wanted| {
                rule.body[at].names().filter(|&name| bound[name.index()] == wanted).count()
            };
            rest.retain(|&mut at| {
                let is_bound = count(at, false) == 0;
                order.extend(is_bound.then_some((at, Access::Lookup)));
                !is_bound
            });
            let guards = |at: usize| rule.is_guard(&rule.body[at]);
            let merit = |&index: &usize| (guards(rest[index]), count(rest[index], true));
            let Some(best) = (0..rest.len()).rev().max_by_key(merit) else { return Plan(order) };
            last = rest.remove(best);
            order.push((last, if guards(last) { Access::Guard } else { Access::Scan }));
        }
    }
}

/// The plan that starts at each place, made when first needed.
#[derive(Default)]
pub(crate) struct Plans(IndexVec<RuleId, Vec<Option<Plan>>>);

impl Plans {
    #[inline]
    pub fn get(&mut self, rule: &Rule, place: Place) -> &Plan {
        if self.0.len() <= place.rule.index() {
            self.0.raw.resize_with(place.rule.index() + 1, Vec::new);
        }
        let plans = &mut self.0[place.rule];
        if plans.is_empty() {
            *plans = rule.body.iter().map(|_| None).collect();
        }
        plans[place.position].get_or_insert_with(|| Plan::new(rule, place.position))
    }
}

pub(crate) struct Instance {
    pub values: Bindings,
    /// The fact of each body atom.
    pub body: SmallVec<[Fact; 4]>,
    pub is_own: bool,
}

#[derive(Default)]
pub(crate) struct Matches {
    pub instances: Vec<Instance>,
    /// The predicates whose atoms on shared names an own instance has used or could use.
    pub asked: Vec<Predicate>,
}

/// Which instances to look for.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    pub own: bool,
    /// Those on shared names alone.
    pub shared: bool,
}

pub(crate) struct Matcher<'a> {
    pub rule: &'a Rule,
    pub plan: &'a Plan,
    pub table: &'a AtomTable,
    pub facts: &'a FactSet,
    pub width: usize,
    pub wanted: Wanted,
}

/// The state of one search.
struct Search<'a> {
    /// The position of the new fact.
    first: usize,
    /// Per body atom, its fact. `None` is an atom on shared names that the bag does not have yet.
    body: SmallVec<[Option<Fact>; 4]>,
    found: &'a mut Matches,
    budget: &'a mut Budget,
}

impl Search<'_> {
    /// Puts `fact` at `position`. `false` says that the search from there finds this instance.
    fn place(&mut self, position: usize, fact: Option<Fact>) -> bool {
        self.body[position] = fact;
        position > self.first || fact != self.body[self.first]
    }
}

impl Matcher<'_> {
    /// Finds the instances that have `fact` at `position` of the body, and at none before.
    pub fn run(
        &self,
        position: usize,
        fact: Fact,
        found: &mut Matches,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        budget.charge(LIST_ITEM.times(self.rule.body.len()))?;
        let mut values = Bindings::unbound(self.rule.variables);
        if !self.bind(&self.rule.body[position], fact, &mut values) {
            return Ok(());
        }
        let mut body = SmallVec::from_elem(None, self.rule.body.len());
        body[position] = Some(fact);
        self.extend(&self.plan.0, &values, &mut Search { first: position, body, found, budget })
    }

    #[inline]
    fn bind(&self, atom: &Atom, fact: Fact, values: &mut Bindings) -> bool {
        values.bind(&atom.terms, self.table.terms(self.facts.atom(fact)))
    }

    /// Follows the rest of the plan. It recurses once per atom that binds a variable, so no deeper
    /// than a bag is wide.
    fn extend(
        &self,
        plan: &[(usize, Access)],
        values: &Bindings,
        search: &mut Search,
    ) -> Result<(), Stop> {
        let is_own = values.values().any(|value| value.is_own(self.width));
        let may_be_own = self.wanted.own && (is_own || values.first_unbound().is_some());
        if !may_be_own && (is_own || !self.wanted.shared) {
            return Ok(());
        }
        for (done, &(position, access)) in plan.iter().enumerate() {
            let atom = &self.rule.body[position];
            let may_come_from_above =
                || may_be_own && !values.has_own_name(&atom.terms, self.width);
            if access != Access::Lookup {
                if access == Access::Scan && may_come_from_above() {
                    search.found.asked.push(atom.predicate);
                }
                return self.scan(position, &plan[done + 1..], values, search);
            }
            search.budget.charge(LOOKUP.times(1))?;
            let fact =
                self.table.find_instance(atom, values).and_then(|atom| self.facts.find(atom));
            if !search.place(position, fact) || fact.is_none() && !may_come_from_above() {
                return Ok(());
            }
        }
        self.report(values, is_own, search);
        Ok(())
    }

    /// Tries each fact for the atom at `position`.
    fn scan(
        &self,
        position: usize,
        plan: &[(usize, Access)],
        values: &Bindings,
        search: &mut Search,
    ) -> Result<(), Stop> {
        let atom = &self.rule.body[position];
        let candidates = self.facts.candidates(atom, values);
        search.budget.charge(LOOKUP.times(1) + MATCH.times(candidates.len()))?;
        let mut extended = values.clone();
        for &candidate in candidates {
            extended.restore(values);
            if search.place(position, Some(candidate)) && self.bind(atom, candidate, &mut extended)
            {
                self.extend(plan, &extended, search)?;
            }
        }
        Ok(())
    }

    fn report(&self, values: &Bindings, is_own: bool, search: &mut Search) {
        if is_own {
            let shared =
                self.rule.body.iter().filter(|atom| !values.has_own_name(&atom.terms, self.width));
            search.found.asked.extend(shared.map(|atom| atom.predicate));
        }
        if let Some(body) = search.body.iter().copied().collect() {
            search.found.instances.push(Instance { values: values.clone(), body, is_own });
        }
    }
}
