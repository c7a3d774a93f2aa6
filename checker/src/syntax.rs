//! Terms, atoms, rules and conjunctive queries.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// The caller's number for a name with an arity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Predicate(pub u32);

/// A variable is local to its rule or CQ, and the numbers there are small.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(pub u32);

impl Variable {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// An argument of an atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    /// In a rule or a query, it matches any term. In a fact, it is a value like any other.
    Variable(Variable),
    /// One of the caller's constants, by its number.
    Constant(u32),
    /// A constant that the checker made up, and that so differs from all of the caller's.
    Fresh(u32),
}

impl Term {
    pub(crate) fn variable(self) -> Option<Variable> {
        if let Term::Variable(variable) = self { Some(variable) } else { None }
    }
}

/// A predicate with its arguments.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom {
    pub(crate) predicate: Predicate,
    pub(crate) terms: SmallVec<[Term; 2]>,
}

impl Atom {
    /// There are as many `terms` as the predicate's arity says.
    pub fn new(predicate: Predicate, terms: impl IntoIterator<Item = Term>) -> Self {
        Atom { predicate, terms: terms.into_iter().collect() }
    }

    /// The variables in order, with repeats.
    pub(crate) fn variables(&self) -> impl Iterator<Item = Variable> + '_ {
        self.terms.iter().filter_map(|term| term.variable())
    }

    pub(crate) fn map(&self, image: impl FnMut(Term) -> Term) -> Atom {
        Atom::new(self.predicate, self.terms.iter().copied().map(image))
    }
}

/// The distinct variables of `atoms`, in the order in which they first occur.
pub(crate) fn variables_of(atoms: &[Atom]) -> Vec<Variable> {
    let mut seen = FxHashSet::default();
    atoms.iter().flat_map(Atom::variables).filter(|&variable| seen.insert(variable)).collect()
}

/// An existential rule, which need have no guard.
#[derive(Clone, Debug)]
pub struct Rule {
    /// It may be empty.
    pub body: Vec<Atom>,
    /// A variable that is not in the body is existential.
    pub head: Vec<Atom>,
}

/// A conjunctive query. With its variables read as values, it is also a database with an answer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cq {
    /// The terms that it returns.
    pub answer: Vec<Term>,
    /// The atoms that have to match.
    pub body: Vec<Atom>,
}
