//! Substitutions on the user's atoms.

use forew_logic::{Atom, Cq, Term, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) fn variable(number: u32) -> Term {
    Term::Variable(Variable(number))
}

pub(super) fn terms_of<'a>(
    atoms: impl IntoIterator<Item = &'a Atom>,
) -> impl Iterator<Item = Term> {
    atoms.into_iter().flat_map(|atom| atom.terms.iter().copied())
}

/// The number of the first variable after all those among `terms`.
pub(super) fn first_unused(terms: impl IntoIterator<Item = Term>) -> u32 {
    terms.into_iter().filter_map(Term::variable).map(|used| used.0 + 1).max().unwrap_or(0)
}

pub(super) fn mapped(atom: &Atom, image: impl FnMut(Term) -> Term) -> Atom {
    Atom::new(atom.predicate, atom.terms.iter().copied().map(image))
}

/// The term with `offset` added to its number, if it is a variable.
pub(super) fn shifted(term: Term, offset: u32) -> Term {
    term.variable().map_or(term, |old| variable(old.0 + offset))
}

/// Per atom, whether a path leads to it from `start` through variables that `joins` accepts.
pub(super) fn joined_to<'a>(
    start: impl IntoIterator<Item = Variable>,
    atoms: impl Iterator<Item = &'a Atom> + Clone,
    joins: impl Fn(Variable) -> bool,
) -> Vec<bool> {
    let mut reached: FxHashSet<Variable> = start.into_iter().filter(|&at| joins(at)).collect();
    let mut is_joined = vec![false; atoms.clone().count()];
    loop {
        let known = reached.len();
        for (atom, is_joined) in atoms.clone().zip(&mut is_joined) {
            if !*is_joined && atom.variables().any(|at| reached.contains(&at)) {
                *is_joined = true;
                reached.extend(atom.variables().filter(|&at| joins(at)));
            }
        }
        if reached.len() == known {
            return is_joined;
        }
    }
}

/// Numbers variables from 0, as they are met.
#[derive(Default)]
pub(super) struct Renumbering(FxHashMap<Variable, Term>);

impl Renumbering {
    pub fn term(&mut self, term: Term) -> Term {
        let next = variable(self.0.len() as u32);
        term.variable().map_or(term, |old| *self.0.entry(old).or_insert(next))
    }

    pub fn terms(&mut self, terms: &[Term]) -> Vec<Term> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    pub fn atoms<'a>(&mut self, atoms: impl IntoIterator<Item = &'a Atom>) -> Vec<Atom> {
        atoms.into_iter().map(|atom| mapped(atom, |term| self.term(term))).collect()
    }

    /// The CQ with its variables numbered from 0, answer first.
    pub fn cq<'a>(answer: &[Term], body: impl IntoIterator<Item = &'a Atom>) -> Cq {
        let mut numbers = Renumbering::default();
        Cq { answer: numbers.terms(answer), body: numbers.atoms(body) }
    }
}

/// A most general unifier under construction.
#[derive(Clone, Default)]
pub(super) struct Unifier(FxHashMap<Variable, Term>);

impl Unifier {
    pub fn term(&self, mut term: Term) -> Term {
        while let Some(&next) = term.variable().and_then(|bound| self.0.get(&bound)) {
            term = next;
        }
        term
    }

    pub fn atom(&self, atom: &Atom) -> Atom {
        mapped(atom, |term| self.term(term))
    }

    /// Makes `atom` equal to `head` with its variables shifted by `offset`, if that can be done.
    pub fn unify(mut self, atom: &Atom, head: &Atom, offset: u32) -> Option<Self> {
        if atom.predicate != head.predicate {
            return None;
        }
        for (&left, &right) in atom.terms.iter().zip(&head.terms) {
            match (self.term(left), self.term(shifted(right, offset))) {
                (left, right) if left == right => {}
                (term, Term::Variable(bound)) | (Term::Variable(bound), term) => {
                    self.0.insert(bound, term);
                }
                _ => return None,
            }
        }
        Some(self)
    }
}
