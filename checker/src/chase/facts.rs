//! A database, and joins on it.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use crate::{Atom, Budget, Cq, Predicate, Stop, Term, Variable};

/// (position, term), or `None` for all facts of a predicate.
type Key = Option<(u32, Term)>;

/// Variables in facts are values like any other. Facts are numbered in the order of their arrival.
#[derive(Default)]
pub(crate) struct Facts {
    atoms: IndexSet<Atom, FxBuildHasher>,
    index: FxHashMap<(Predicate, Key), SmallVec<[u32; 4]>>,
}

impl Facts {
    pub fn new(atoms: &[Atom], budget: &mut Budget) -> Result<Self, Stop> {
        let mut facts = Facts::default();
        for atom in atoms {
            facts.insert(atom.clone(), budget)?;
        }
        Ok(facts)
    }

    pub fn len(&self) -> usize {
        self.atoms.len()
    }

    pub fn get(&self, number: usize) -> Option<&Atom> {
        self.atoms.get_index(number)
    }

    pub fn insert(&mut self, atom: Atom, budget: &mut Budget) -> Result<bool, Stop> {
        let (number, is_new) = self.atoms.insert_full(atom);
        let atom = &self.atoms[number];
        if is_new {
            for key in (0..).zip(atom.terms.iter().copied()).map(Some).chain([None]) {
                self.index.entry((atom.predicate, key)).or_default().push(number as u32);
            }
        }
        budget.charge(if is_new { 3 + atom.terms.len() } else { 1 })?;
        Ok(is_new)
    }

    fn candidates(&self, atom: &Atom, values: &Values) -> &[u32] {
        let list = |key| self.index.get(&(atom.predicate, key)).map_or(&[][..], |list| list);
        let known = (0..)
            .zip(&atom.terms)
            .filter_map(|(position, &term)| Some((position, values.get(term)?)));
        known.map(|key| list(Some(key))).min_by_key(|list| list.len()).unwrap_or_else(|| list(None))
    }
}

/// The values of the variables of a rule or CQ.
#[derive(Clone, Default)]
pub(crate) struct Values(SmallVec<[Option<Term>; 8]>);

impl Values {
    pub fn get(&self, term: Term) -> Option<Term> {
        term.variable().map_or(Some(term), |variable| *self.0.get(variable.index())?)
    }

    pub fn set(&mut self, variable: Variable, value: Option<Term>) {
        if self.0.len() <= variable.index() {
            self.0.resize(variable.index() + 1, None);
        }
        self.0[variable.index()] = value;
    }

    /// Extends the values so that `terms` become `wanted`, if that can be done.
    pub fn unify(&mut self, terms: &[Term], wanted: &[Term]) -> bool {
        terms.len() == wanted.len()
            && terms.iter().zip(wanted).all(|(&term, &value)| {
                if let (None, Term::Variable(variable)) = (self.get(term), term) {
                    self.set(variable, Some(value));
                }
                self.get(term) == Some(value)
            })
    }

    /// A variable with no value stays.
    pub fn apply(&self, term: Term) -> Term {
        self.get(term).unwrap_or(term)
    }
}

struct Stage {
    atom: Atom,
    fresh: SmallVec<[Variable; 2]>,
    /// How many stages it takes to bind the other variables.
    needs: usize,
}

/// Atoms in the order in which they are matched.
pub(crate) struct Join {
    stages: Vec<Stage>,
    /// How many stages it takes to bind the variables that the caller wants.
    needs: usize,
}

impl Join {
    /// The variables in `given` will have values from the start.
    pub fn new(atoms: &[Atom], given: &[Term], wanted: &[Term]) -> Self {
        let mut holders: FxHashMap<Variable, Vec<usize>> = FxHashMap::default();
        for (index, atom) in atoms.iter().enumerate() {
            atom.variables().for_each(|variable| holders.entry(variable).or_default().push(index));
        }
        let given = || given.iter().filter_map(|term| term.variable());
        let mut bound_after: FxHashMap<Variable, usize> =
            given().map(|variable| (variable, 0)).collect();
        let mut reached: Vec<Variable> = given().collect();
        let mut queue: VecDeque<usize> = (0..atoms.len()).collect();
        let mut placed = vec![false; atoms.len()];
        let mut stages = Vec::new();
        loop {
            // Of the atoms next to what was just bound, those that are mere tests go first.
            let mut next: Vec<usize> =
                reached.iter().filter_map(|at| holders.get(at)).flatten().copied().collect();
            next.sort_by_key(|&index| {
                atoms[index].variables().all(|variable| bound_after.contains_key(&variable))
            });
            next.into_iter().for_each(|index| queue.push_front(index));
            let Some(index) =
                std::iter::from_fn(|| queue.pop_front()).find(|&index| !placed[index])
            else {
                break;
            };
            placed[index] = true;
            let atom = atoms[index].clone();
            let needs = atom
                .variables()
                .filter_map(|variable| bound_after.get(&variable))
                .max()
                .map_or(0, |&at| at);
            reached =
                atom.variables().filter(|variable| !bound_after.contains_key(variable)).collect();
            bound_after.extend(reached.iter().map(|&variable| (variable, stages.len() + 1)));
            stages.push(Stage { atom, fresh: reached.iter().copied().collect(), needs });
        }
        let needs = wanted
            .iter()
            .filter_map(|term| bound_after.get(&term.variable()?))
            .max()
            .map_or(0, |&at| at);
        Join { stages, needs }
    }

    /// Visits at least one match for each value of the wanted variables, with the numbers of the
    /// facts that it uses. Says whether `visit` broke off.
    pub fn run(
        &self,
        facts: &Facts,
        mut values: Values,
        budget: &mut Budget,
        mut visit: impl FnMut(&Values, &[u32]) -> ControlFlow<()>,
    ) -> Result<bool, Stop> {
        // Per open stage, the candidates that are left and the fact that it holds.
        let mut left: SmallVec<[&[u32]; 8]> = smallvec![];
        let mut used: SmallVec<[u32; 8]> = smallvec![];
        loop {
            budget.charge(1)?;
            let is_first_try = left.len() == used.len();
            let keep = if let Some(stage) = self.stages.get(used.len()) {
                if is_first_try {
                    left.push(facts.candidates(&stage.atom, &values));
                }
                if let Some(fact) =
                    stage.next_match(&mut left[used.len()], facts, &mut values, budget)?
                {
                    used.push(fact);
                    continue;
                }
                // An atom with no match at all has none until one of its variables changes.
                if is_first_try { stage.needs } else { used.len() }
            } else if visit(&values, &used).is_break() {
                return Ok(true);
            } else {
                self.needs
            };
            if keep == 0 {
                return Ok(false);
            }
            self.stages[keep - 1..used.len()].iter().for_each(|stage| stage.unbind(&mut values));
            left.truncate(keep);
            used.truncate(keep - 1);
        }
    }
}

impl Stage {
    fn next_match(
        &self,
        left: &mut &[u32],
        facts: &Facts,
        values: &mut Values,
        budget: &mut Budget,
    ) -> Result<Option<u32>, Stop> {
        while let Some(&fact) = left.split_off_first() {
            if values.unify(&self.atom.terms, &facts.atoms[fact as usize].terms) {
                return Ok(Some(fact));
            }
            self.unbind(values);
            budget.charge(1)?;
        }
        Ok(None)
    }

    fn unbind(&self, values: &mut Values) {
        self.fresh.iter().for_each(|&variable| values.set(variable, None));
    }
}

/// A CQ, ready to be asked whether it has a given answer.
pub(crate) struct Question {
    answer: Vec<Term>,
    join: Join,
}

impl Question {
    pub fn new(cq: &Cq) -> Self {
        Question { answer: cq.answer.clone(), join: Join::new(&cq.body, &cq.answer, &[]) }
    }

    /// The facts of a match with this answer, if there is one.
    pub fn find(
        &self,
        facts: &Facts,
        answer: &[Term],
        budget: &mut Budget,
    ) -> Result<Option<Vec<u32>>, Stop> {
        let mut values = Values::default();
        let mut found = None;
        if values.unify(&self.answer, answer) {
            self.join.run(facts, values, budget, |_, used| {
                found = Some(used.to_vec());
                ControlFlow::Break(())
            })?;
        }
        Ok(found)
    }
}
