//! The atoms that may ever hold in each bag, and the rule instances that may fire there.
//!
//! The program is run on all trees at once: each production is one bag, which takes in what any
//! subtree of its children's goals can give. With `a(X) :- r(X,Y), a(Y)` and the data `r` and `a`,
//! the bag {0, 1} gets `r(0,1)` from one child and `a(1)` from the other. So it has the clause
//! `r(0,1), a(1) → a(0)`, and `a(0)` goes on to every bag that has this goal as a child.
//!
//! Invariant: on every tree, each instance that can fire is a clause of the topmost bag that holds
//! its names, and its body can reach that bag. Atoms flow up freely. They flow down only to bags
//! that have asked for their predicate, which a bag does when one of its own instances could use
//! it.

mod channels;
mod grounder;
mod linear;

use forew_logic::{Budget, Stop};
use index_vec::IndexVec;

use super::implications::{ClauseId, Implications};
use crate::atoms::{AtomTable, Fact, FactSet};
use crate::collections::id;
use crate::grammar::{Child, GoalId, Grammar, ProductionId, Side};
use crate::pausable::Pausable;
use crate::program::Program;
pub(crate) use grounder::Grounder;

id! {
    /// Each production's bag has the production's number. The bags of the goals' own facts follow.
    pub(crate) BagId
}

impl From<ProductionId> for BagId {
    #[inline]
    fn from(production: ProductionId) -> Self {
        BagId::from_raw(production.raw())
    }
}

bitflags::bitflags! {
    /// Where an atom of a bag may come from.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(super) struct Sources: u8 {
        const ABOVE = 1;
        /// A clause of this bag.
        const DERIVED = 2;
        const LEFT = 4;
        const RIGHT = 8;
        const BELOW = Self::DERIVED.bits() | Self::LEFT.bits() | Self::RIGHT.bits();
    }
}

impl Sources {
    pub fn child(side: Side) -> Self {
        [Sources::LEFT, Sources::RIGHT][side]
    }

    /// Is this more than one child, which would have drawn its own conclusions?
    fn is_mixed(self) -> bool {
        self != Sources::LEFT && self != Sources::RIGHT
    }
}

/// Why a clause is in its bag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// No bag further up holds all its names.
    Own,
    /// It stands for rules with one body atom, and passes on what was derived here.
    Linear,
    /// It also fires further up. Firing it early makes more behaviours equal.
    Optional,
}

pub(super) struct GroundBag<'a> {
    pub goal: GoalId,
    pub children: &'a [Child],
    pub facts: FactSet,
    pub sources: IndexVec<Fact, Sources>,
    /// Each with one head.
    pub clauses: Implications<Fact>,
    pub kinds: IndexVec<ClauseId, Kind>,
    width: usize,
    has_own_names: bool,
    /// All the sources below of atoms on shared names.
    shared_sources: Sources,
}

impl<'a> GroundBag<'a> {
    fn new(goal: GoalId, width: usize, children: &'a [Child]) -> Self {
        GroundBag {
            goal,
            children,
            facts: FactSet::default(),
            sources: IndexVec::new(),
            clauses: Implications::default(),
            kinds: IndexVec::new(),
            width,
            has_own_names: children
                .iter()
                .flat_map(|child| &child.wire)
                .any(|name| name.index() >= width),
            shared_sources: Sources::empty(),
        }
    }

    /// The body, the head and the kind of each clause.
    pub fn clauses(&self) -> impl Iterator<Item = (&[Fact], Fact, Kind)> {
        self.clauses.iter().zip(&self.kinds).map(|((body, head), &kind)| (body, head[0], kind))
    }
}

pub(crate) struct Grounding<'a> {
    pub(super) table: AtomTable,
    pub(super) bags: IndexVec<BagId, GroundBag<'a>>,
    /// The bag of each goal's own fact.
    pub(super) fact_bags: IndexVec<GoalId, Option<BagId>>,
}

impl<'a> Grounding<'a> {
    pub fn new(program: &Program, grammar: &'a Grammar, budget: &mut Budget) -> Result<Self, Stop> {
        Grounder::new(program, grammar, budget)?.finish(budget)
    }
}
