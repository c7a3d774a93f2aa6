//! Finds the instances of a rule that a new atom completes in a bag.
//!
//! The bag shares its first `width` names. An instance is the bag's *own* if it holds another name.

use forew_logic::{Budget, Stop};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::atoms::{AtomTable, Fact, FactSet, Wide};
use crate::program::{Atom, Predicate, Rule, Term, UNBOUND, bind, is_local, substitute};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Access {
    /// All variables have values.
    Lookup,
    /// The atom holds every variable of the rule.
    Guard,
    Scan,
}

/// The other body atoms, in the order in which they are matched.
pub(crate) struct Plan(Vec<(usize, Access)>);

impl Plan {
    fn new(rule: &Rule, first: usize) -> Self {
        let mut bound = vec![false; rule.variables as usize];
        let mut rest: Vec<usize> = (0..rule.body.len()).filter(|&at| at != first).collect();
        let mut order = Vec::with_capacity(rest.len());
        let mut last = first;
        loop {
            rule.body[last].variables().for_each(|variable| bound[variable as usize] = true);
            let count = |at: usize, wanted| {
                rule.body[at].variables().filter(|&name| bound[name as usize] == wanted).count()
            };
            order.extend(
                rest.extract_if(.., |at| count(*at, false) == 0).map(|at| (at, Access::Lookup)),
            );
            let guards = |at: usize| {
                (0..rule.variables).all(|variable| rule.body[at].terms.contains(&variable))
            };
            let Some(best) =
                (0..rest.len()).rev().max_by_key(|&at| (guards(rest[at]), count(rest[at], true)))
            else {
                return Plan(order);
            };
            last = rest.remove(best);
            order.push((last, if guards(last) { Access::Guard } else { Access::Scan }));
        }
    }
}

/// Plans by rule and position, made when first needed.
#[derive(Default)]
pub(crate) struct Plans(FxHashMap<(u32, u32), Plan>);

impl Plans {
    pub fn get(&mut self, rule: &Rule, place: (u32, u32)) -> &Plan {
        self.0.entry(place).or_insert_with(|| Plan::new(rule, place.1 as usize))
    }
}

pub(crate) struct Instance {
    pub values: Wide,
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

/// Stands for an atom on shared names that the bag does not have yet.
const MISSING: Fact = Fact::MAX;

pub(crate) struct Matcher<'a> {
    pub rule: &'a Rule,
    pub plan: &'a Plan,
    pub table: &'a AtomTable,
    pub facts: &'a FactSet,
    pub width: u32,
    /// Whether to look for own instances.
    pub own: bool,
    /// Whether to look for the instances on shared names alone.
    pub shared: bool,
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
        budget.charge(self.rule.body.len() / 8)?;
        let mut values = Wide::from_elem(UNBOUND, self.rule.variables as usize);
        if !self.bind(&self.rule.body[position], fact, &mut values) {
            return Ok(());
        }
        let mut body = SmallVec::from_elem(MISSING, self.rule.body.len());
        body[position] = fact;
        self.extend(0, position, &values, &mut body, found, budget)
    }

    fn bind(&self, atom: &Atom, fact: Fact, values: &mut [Term]) -> bool {
        bind(&atom.terms, self.table.terms(self.facts.atom(fact)), values)
    }

    fn has_own_name(&self, atom: &Atom, values: &[Term]) -> bool {
        atom.terms.iter().any(|&term| is_local(substitute(term, values), self.width))
    }

    /// Recurses once per atom that binds a variable, so no deeper than a bag is wide.
    fn extend(
        &self,
        depth: usize,
        first: usize,
        values: &[Term],
        body: &mut SmallVec<[Fact; 4]>,
        found: &mut Matches,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let is_own = values.iter().any(|&value| is_local(value, self.width));
        let may_be_own = self.own && (is_own || values.contains(&UNBOUND));
        if !may_be_own && (is_own || !self.shared) {
            return Ok(());
        }
        for (depth, &(position, access)) in self.plan.0.iter().enumerate().skip(depth) {
            let atom = &self.rule.body[position];
            let repeats = |body: &[Fact]| position < first && body[position] == body[first];
            if access == Access::Lookup {
                budget.charge(1)?;
                let terms: Wide = atom.terms.iter().map(|&term| substitute(term, values)).collect();
                let fact =
                    self.table.find(atom.predicate, &terms).and_then(|atom| self.facts.find(atom));
                body[position] = fact.unwrap_or(MISSING);
                if repeats(body)
                    || fact.is_none() && (!may_be_own || self.has_own_name(atom, values))
                {
                    return Ok(());
                }
                continue;
            }
            if access == Access::Scan && may_be_own && !self.has_own_name(atom, values) {
                found.asked.push(atom.predicate);
            }
            let candidates = self.facts.with_predicate(atom.predicate);
            budget.charge(1 + candidates.len() / 2)?;
            let mut extended = Wide::from_slice(values);
            for &candidate in candidates {
                extended.copy_from_slice(values);
                body[position] = candidate;
                if !repeats(body) && self.bind(atom, candidate, &mut extended) {
                    self.extend(depth + 1, first, &extended, body, found, budget)?;
                }
            }
            return Ok(());
        }
        if is_own {
            found.asked.extend(
                self.rule
                    .body
                    .iter()
                    .filter(|atom| !self.has_own_name(atom, values))
                    .map(|atom| atom.predicate),
            );
        }
        if !body.contains(&MISSING) {
            found.instances.push(Instance {
                values: Wide::from_slice(values),
                body: body.clone(),
                is_own,
            });
        }
        Ok(())
    }
}
