//! Terms, atoms, rules and conjunctive queries.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::{Constant, Predicate};

/// A variable is local to its rule or CQ, and the numbers there are small.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(pub u32);

impl Variable {
    /// Its number, for tables by variable.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An argument of an atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    /// A variable of the rule or CQ that holds the atom.
    Variable(Variable),
    /// A name or a literal.
    Constant(Constant),
}

impl Term {
    /// The variable, unless it is a constant.
    pub fn variable(self) -> Option<Variable> {
        match self {
            Term::Variable(variable) => Some(variable),
            Term::Constant(_) => None,
        }
    }
}

/// A predicate applied to terms.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom {
    /// What holds.
    pub predicate: Predicate,
    /// As many as the predicate's arity.
    pub terms: SmallVec<[Term; 2]>,
}

impl Atom {
    /// `terms` must be as many as the predicate's arity.
    pub fn new(predicate: Predicate, terms: impl IntoIterator<Item = Term>) -> Self {
        Atom { predicate, terms: terms.into_iter().collect() }
    }

    /// The variables in order, with repeats.
    pub fn variables(&self) -> impl Iterator<Item = Variable> + '_ {
        self.terms.iter().filter_map(|term| term.variable())
    }

    fn guards(&self, variables: &[Variable]) -> bool {
        variables.len() <= self.terms.len()
            && variables.iter().all(|&variable| self.terms.contains(&Term::Variable(variable)))
    }
}

/// The distinct variables of `atoms`, in the order in which they first occur.
pub(crate) fn variables_of(atoms: &[Atom]) -> Vec<Variable> {
    let mut seen = FxHashSet::default();
    atoms.iter().flat_map(Atom::variables).filter(|&variable| seen.insert(variable)).collect()
}

/// Where a statement starts. Lines and columns count from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    /// The name of its source.
    pub file: Arc<str>,
    /// The line in that source.
    pub line: u32,
    /// Counted in characters.
    pub column: u32,
}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}", self.file, self.line)
    }
}

/// Each class contains those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum RuleClass {
    /// At most one body atom.
    Linear,
    /// One body atom holds all the variables of the body.
    Guarded,
    /// One body atom holds all the variables that head and body share.
    FrontierGuarded,
    /// Any rule.
    Unguarded,
}

impl RuleClass {
    /// What output calls it.
    pub fn name(self) -> &'static str {
        match self {
            RuleClass::Linear => "linear",
            RuleClass::Guarded => "guarded",
            RuleClass::FrontierGuarded => "frontier-guarded",
            RuleClass::Unguarded => "unguarded",
        }
    }
}

/// An existential rule. A head variable that is not in the body is existential. The body may be
/// empty.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rule {
    /// The atoms that make it apply.
    pub body: Vec<Atom>,
    /// The atoms that it derives.
    pub head: Vec<Atom>,
    /// What the user calls it.
    pub label: Option<Box<str>>,
    /// The user's names, by variable number; empty for a rule that was not read from text.
    pub variable_names: Vec<Arc<str>>,
    /// Where it was written, or the axiom that it comes from.
    pub location: Option<Location>,
    /// The axiom that it was translated from, which people are shown in its place.
    pub origin: Option<Arc<str>>,
}

impl Rule {
    /// A rule that was not read from a text.
    pub fn new(body: Vec<Atom>, head: Vec<Atom>) -> Self {
        Rule { body, head, label: None, variable_names: Vec::new(), location: None, origin: None }
    }

    /// The variables that head and body share, in the head's order.
    pub fn frontier(&self) -> Vec<Variable> {
        let body: FxHashSet<Variable> = self.body.iter().flat_map(Atom::variables).collect();
        variables_of(&self.head).into_iter().filter(|variable| body.contains(variable)).collect()
    }

    /// The smallest class that holds this rule.
    pub fn class(&self) -> RuleClass {
        let guarded =
            |variables: Vec<Variable>| self.body.iter().any(|atom| atom.guards(&variables));
        if self.body.len() <= 1 {
            RuleClass::Linear
        } else if guarded(variables_of(&self.body)) {
            RuleClass::Guarded
        } else if guarded(self.frontier()) {
            RuleClass::FrontierGuarded
        } else {
            RuleClass::Unguarded
        }
    }
}

/// A conjunctive query. Every answer variable occurs in the body.
///
/// With each variable read as a fresh constant, it is also a database with an answer.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cq {
    /// The terms of an answer, which may repeat or be constants.
    pub answer: Vec<Term>,
    /// The atoms that must hold.
    pub body: Vec<Atom>,
}
