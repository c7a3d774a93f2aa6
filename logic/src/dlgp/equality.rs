//! Equality: substituted in bodies, and refused in heads.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::document::terms_mut;
use super::message::Error;
use super::top::ANY_TERM;
use crate::{Atom, Predicate, Rule, Term, Variable};

/// Atoms and equalities, as written between commas.
#[derive(Default)]
pub(super) struct Conjunction {
    pub atoms: Vec<Atom>,
    pub equalities: Vec<[Term; 2]>,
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

    /// A variable that only equalities mention ranges over all terms. It must not turn into an existential one.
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

/// Numbers the variables from 0 in the order given, and returns the old number of each.
pub(super) fn renumber<'a>(
    terms: impl Iterator<Item = &'a mut Term>,
) -> IndexSet<Variable, FxBuildHasher> {
    let mut old = IndexSet::default();
    for term in terms {
        if let Term::Variable(variable) = term {
            *variable = Variable(old.insert_full(*variable).0 as u32);
        }
    }
    old
}

/// Refuses the first of `equality_rules` whose body's predicates can all hold, given that those in `holds` can.
pub(super) fn refuse_if_one_can_fire(
    equality_rules: &[Rule],
    rules: &[Rule],
    mut holds: FixedBitSet,
) -> Result<(), Error> {
    if equality_rules.is_empty() {
        return Ok(());
    }
    let is_missing = |holds: &FixedBitSet, predicate: Predicate| {
        predicate != ANY_TERM && !holds[predicate.index()]
    };
    let mut waiting = vec![Vec::new(); holds.len()];
    let mut missing = vec![0usize; rules.len()];
    for (index, rule) in rules.iter().enumerate() {
        for atom in rule.body.iter().filter(|atom| is_missing(&holds, atom.predicate)) {
            waiting[atom.predicate.index()].push(index);
            missing[index] += 1;
        }
    }
    let mut ready: Vec<usize> = (0..rules.len()).filter(|&index| missing[index] == 0).collect();
    while let Some(index) = ready.pop() {
        for atom in &rules[index].head {
            holds.insert(atom.predicate.index());
            for waiter in std::mem::take(&mut waiting[atom.predicate.index()]) {
                missing[waiter] -= 1;
                if missing[waiter] == 0 {
                    ready.push(waiter);
                }
            }
        }
    }
    match equality_rules
        .iter()
        .find(|rule| !rule.body.iter().any(|atom| is_missing(&holds, atom.predicate)))
    {
        None => Ok(()),
        Some(rule) => Err(Error::new(
            rule.location.as_ref(),
            "equality in a rule's head is not supported: this rule can fire, and merging terms can affect any query",
            "remove the rule to get a verdict about the other rules alone",
        )),
    }
}
