//! Cutting a conjunction into parts that share only some variables, and joining parts again.

use rustc_hash::FxHashMap;

use super::shape::{answer_flags, variable_count};
use crate::{Atom, Cq, Term, Variable};

/// Disjoint sets of the numbers below a bound. The least number of a set stands for it.
pub(super) struct Classes(Vec<usize>);

impl Classes {
    pub fn new(count: usize) -> Self {
        Classes((0..count).collect())
    }

    pub fn find(&mut self, mut number: usize) -> usize {
        while self.0[number] != number {
            self.0[number] = self.0[self.0[number]];
            number = self.0[number];
        }
        number
    }

    pub fn merge(&mut self, one: usize, other: usize) {
        let (one, other) = (self.find(one), self.find(other));
        self.0[one.max(other)] = one.min(other);
    }
}

/// The groups of atoms that hang together by variables that pass `joins`, in the atoms' order.
pub(super) fn components(atoms: &[Atom], joins: impl Fn(Variable) -> bool) -> Vec<Vec<Atom>> {
    let mut classes = Classes::new(atoms.len());
    let mut first_holder = FxHashMap::default();
    for (index, atom) in atoms.iter().enumerate() {
        for variable in atom.variables().filter(|&variable| joins(variable)) {
            classes.merge(index, *first_holder.entry(variable).or_insert(index));
        }
    }
    let mut groups = vec![Vec::new(); atoms.len()];
    for (index, atom) in atoms.iter().enumerate() {
        groups[classes.find(index)].push(atom.clone());
    }
    groups.retain(|group| !group.is_empty());
    groups
}

/// The *parts* of `cq`: its smallest pieces that share only answer variables. Each has those as its
/// answer, ascending.
///
/// An answer variable never stands for a null. So under any rules, the certain answers of `cq` are
/// the join of those of its parts.
pub(super) fn parts(cq: &Cq) -> Vec<Cq> {
    let is_answer = answer_flags(cq, variable_count(cq));
    let part = |body: Vec<Atom>| Cq {
        answer: variables_among(&body, |variable| is_answer[variable.index()]),
        body,
    };
    components(&cq.body, |variable| !is_answer[variable.index()]).into_iter().map(part).collect()
}

/// The distinct variables of `atoms` that pass `test`, ascending.
pub(super) fn variables_among(atoms: &[Atom], test: impl Fn(Variable) -> bool) -> Vec<Term> {
    let variables = atoms.iter().flat_map(Atom::variables).filter(|&variable| test(variable));
    let mut terms: Vec<Term> = variables.map(Term::Variable).collect();
    terms.sort_unstable();
    terms.dedup();
    terms
}

/// `atom` with each variable replaced by what `new` gives for it.
pub(super) fn renamed(atom: &Atom, mut new: impl FnMut(Variable) -> Term) -> Atom {
    let terms = atom.terms.iter().map(|&term| term.variable().map_or(term, &mut new));
    Atom::new(atom.predicate, terms)
}

/// Appends `more` to `body`. The two share only the variables below `first_local`, so the others of
/// `more` are moved past those of `body`.
pub(super) fn conjoin(body: &mut Vec<Atom>, more: &[Atom], first_local: u32) {
    let shift = next_local(body, first_local) - first_local;
    let apart = |Variable(number)| {
        Term::Variable(Variable(if number < first_local { number } else { number + shift }))
    };
    body.extend(more.iter().map(|atom| renamed(atom, apart)));
}

/// The least number from `first_local` on that is above every variable of `atoms`.
pub(super) fn next_local(atoms: &[Atom], first_local: u32) -> u32 {
    atoms.iter().flat_map(Atom::variables).fold(first_local, |next, at| next.max(at.0 + 1))
}
