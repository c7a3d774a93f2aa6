//! Homomorphisms, the chase and piece rewriting.
#![allow(unused)]
use std::sync::Arc;
use crate::{Budget, Cq, Ontology, Query, Stop};

/// Is there a homomorphism from `general` to `specific` that maps answer to answer?
pub fn maps_to(general: &Cq, specific: &Cq, budget: &mut Budget) -> Result<bool, Stop> { todo!() }
/// The smallest equivalent CQ, with its variables numbered from 0, answer first.
pub fn core(cq: Cq, budget: &mut Budget) -> Result<Cq, Stop> { todo!() }

/// The most general of the CQs put in, each a core (with its variables renumbered).
#[derive(Clone, Debug, Default)]
pub struct MinimalUnion(Vec<Cq>);
impl MinimalUnion {
    pub fn new() -> Self { Self::default() }
    pub fn insert(&mut self, cq: Cq, budget: &mut Budget) -> Result<bool, Stop> { todo!() }
    pub fn len(&self) -> usize { self.0.len() }
    pub fn is_empty(&self) -> bool { self.0.is_empty() }
    pub fn iter(&self) -> impl Iterator<Item = &Cq> { self.0.iter() }
    pub fn into_cqs(self) -> Vec<Cq> { self.0 }
}

pub struct Rewriter;
impl Rewriter {
    pub fn new(ontology: Arc<Ontology>) -> Self { Rewriter }
    pub fn start(&self, query: &Query) -> Rewriting { Rewriting }
}
pub struct Rewriting;
impl Rewriting {
    /// Works for about `steps` steps. Gives the minimal UCQ over the data schema once it is complete.
    pub fn resume(&mut self, steps: u64, budget: &mut Budget) -> Result<Option<Vec<Cq>>, Stop> { todo!() }
    /// Works for about `steps` steps. `true` says that the rewriting is finite.
    pub fn resume_until_finite(&mut self, steps: u64, budget: &mut Budget) -> Result<bool, Stop> { todo!() }
}

pub mod chase {
    use crate::{Atom, Budget, Omq, Stop, Term};
    #[non_exhaustive]
    pub struct Answers { pub tuples: std::collections::BTreeSet<Vec<Term>>, pub ended: bool }
    /// The certain answers found with nulls nested at most `depth` deep. Variables in `facts` are fresh constants.
    pub fn answers(omq: &Omq, facts: &[Atom], depth: usize, budget: &mut Budget) -> Result<Answers, Stop> { todo!() }
}

pub mod check {
    use crate::{Budget, Cq, Omq, Stop};
    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
    pub enum Level { Proved, Confirmed, Unfinished, Failed }
    impl Level { pub fn name(self) -> &'static str { todo!() } }
    #[derive(Clone, Debug, PartialEq, Eq)]
    #[non_exhaustive]
    pub struct Report {
        pub level: Level,
        pub sentences: Vec<String>,
        /// The limit of the caller's budget that cut the check short, if one did.
        pub stopped: Option<Stop>,
    }
    pub fn check_rewriting(omq: &Omq, cqs: &[Cq], budget: &mut Budget) -> Report { todo!() }
    /// `databases` are two or more witnesses, for growing numbers of turns.
    pub fn check_witnesses(omq: &Omq, databases: &[Cq], budget: &mut Budget) -> Report { todo!() }
}
