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
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    Variable(Variable),
    Constant(Constant),
}

impl Term {
    pub fn variable(self) -> Option<Variable> {
        match self {
            Term::Variable(variable) => Some(variable),
            Term::Constant(_) => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom {
    pub predicate: Predicate,
    pub terms: SmallVec<[Term; 2]>,
}

impl Atom {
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
    pub file: Arc<str>,
    pub line: u32,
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
    Linear,
    Guarded,
    FrontierGuarded,
    Unguarded,
}

impl RuleClass {
    pub fn name(self) -> &'static str {
        match self {
            RuleClass::Linear => "linear",
            RuleClass::Guarded => "guarded",
            RuleClass::FrontierGuarded => "frontier-guarded",
            RuleClass::Unguarded => "unguarded",
        }
    }
}

/// An existential rule. A head variable that is not in the body is existential. The body may be empty.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rule {
    pub body: Vec<Atom>,
    pub head: Vec<Atom>,
    pub label: Option<Box<str>>,
    /// The user's names, by variable number; empty for a rule that was not read from text.
    pub variable_names: Vec<Arc<str>>,
    pub location: Option<Location>,
}

impl Rule {
    pub fn new(body: Vec<Atom>, head: Vec<Atom>) -> Self {
        Rule { body, head, label: None, variable_names: Vec::new(), location: None }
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
    pub answer: Vec<Term>,
    pub body: Vec<Atom>,
}
