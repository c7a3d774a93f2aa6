//! Equality in bodies, which is substituted, and the test of whether one in a head can ever apply.

use fixedbitset::FixedBitSet;

use super::numbering::{ANY_TERM, EQUAL, terms_mut};
use crate::{Atom, Rule, Term, Variable};

/// Atoms and equalities, as written between commas.
#[derive(Default)]
pub(super) struct Conjunction {
    pub atoms: Vec<Atom>,
    pub equalities: Vec<[Term; 2]>,
}

impl Conjunction {
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.atoms.iter().flat_map(|atom| &atom.terms).chain(self.equalities.iter().flatten())
    }
}

/// The most general solution of some equalities, as a union-find forest.
pub(super) struct Substitution {
    parents: Vec<Term>,
    equated: Vec<Term>,
}

impl Substitution {
    /// `None` where two different constants would have to be equal.
    pub fn solve(equalities: &[[Term; 2]], variables: usize) -> Option<Self> {
        let parents = (0..variables as u32).map(|index| Term::Variable(Variable(index))).collect();
        let mut substitution =
            Substitution { parents, equated: equalities.iter().map(|pair| pair[0]).collect() };
        for pair in equalities {
            // The variable that was written first keeps its name.
            match pair.map(|term| substitution.root(term)) {
                [left, right] if left == right => {}
                [Term::Constant(_), Term::Constant(_)] => return None,
                [Term::Variable(left), Term::Variable(right)] => {
                    substitution.parents[left.max(right).index()] = Term::Variable(left.min(right));
                }
                [Term::Variable(variable), constant] | [constant, Term::Variable(variable)] => {
                    substitution.parents[variable.index()] = constant;
                }
            }
        }
        Some(substitution)
    }

    fn root(&mut self, mut term: Term) -> Term {
        while let Term::Variable(variable) = term
            && self.parents[variable.index()] != term
        {
            let parent = self.parents[variable.index()];
            term = parent.variable().map_or(parent, |parent| self.parents[parent.index()]);
            self.parents[variable.index()] = term;
        }
        term
    }

    /// A variable that only equalities mention ranges over all terms. It must not turn into an
    /// existential one.
    pub fn apply<'a>(&mut self, body: &mut Vec<Atom>, head: impl Iterator<Item = &'a mut Term>) {
        head.for_each(|term| *term = self.root(*term));
        terms_mut(body).for_each(|term| *term = self.root(*term));
        let mut bound = FixedBitSet::with_capacity(self.parents.len());
        bound.extend(body.iter().flat_map(Atom::variables).map(Variable::index));
        for term in std::mem::take(&mut self.equated) {
            let root = self.root(term);
            if root.variable().is_some_and(|variable| !bound.put(variable.index())) {
                body.push(Atom::new(ANY_TERM, [root]));
            }
        }
    }
}

/// The predicates that `rules` can derive, given that those in `holds` can hold.
pub(super) fn can_hold(rules: &[&Rule], mut holds: FixedBitSet) -> FixedBitSet {
    let mut waiting = vec![Vec::new(); holds.len()];
    let mut missing = vec![0usize; rules.len()];
    for (index, rule) in rules.iter().enumerate() {
        let predicates = rule.body.iter().map(|atom| atom.predicate);
        for predicate in predicates.filter(|&needed| needed != ANY_TERM && !holds[needed.index()]) {
            waiting[predicate.index()].push(index);
            missing[index] += 1;
        }
    }
    let mut ready: Vec<usize> = (0..rules.len()).filter(|&index| missing[index] == 0).collect();
    while let Some(index) = ready.pop() {
        for atom in rules[index].head.iter().filter(|atom| atom.predicate != EQUAL) {
            holds.insert(atom.predicate.index());
            for waiter in std::mem::take(&mut waiting[atom.predicate.index()]) {
                missing[waiter] -= 1;
                if missing[waiter] == 0 {
                    ready.push(waiter);
                }
            }
        }
    }
    holds
}
