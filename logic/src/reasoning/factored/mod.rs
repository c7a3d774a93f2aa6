//! Rewritings as non-recursive programs: joins of unions, in place of one union of joins.
//!
//! A *clause* is a CQ over data predicates and views, and a *view* is a named union of clauses. The
//! flat union `a(X), c(X) | a(X), d(X) | b(X), c(X) | b(X), d(X)` becomes the one clause
//! `u1(X), u2(X)`, with the views `u1 = a | b` and `u2 = c | d`.
//!
//! # Invariants
//! - A view has a clause, reads only earlier views, and is read by a later one or by the query.
//! - The arguments of a view's atom are distinct variables.
//! - Every answer variable of a clause occurs in its body.

mod builder;
mod canonical;
mod check;
mod division;

pub(super) use self::builder::Builder;
use super::shape::normalise;
use crate::{Atom, Budget, Constant, Cq, Predicate, Stop, Term};

/// A view has this predicate plus its number. No ontology gets that far.
const FIRST_VIEW: u32 = 1 << 31;

/// The number of the view that `atom` reads, or `None` if it reads data.
pub(crate) fn view_of(atom: &Atom) -> Option<usize> {
    atom.predicate.0.checked_sub(FIRST_VIEW).map(|number| number as usize)
}

fn view_predicate(number: usize) -> Predicate {
    Predicate(FIRST_VIEW + number as u32)
}

/// A union of CQs, written with its shared parts named once. [`crate::export`] prints it.
#[derive(Clone, Debug)]
pub struct Factored {
    pub(crate) arity: usize,
    pub(crate) views: Vec<Vec<Cq>>,
    /// The query itself. There may be no clause.
    pub(crate) clauses: Vec<Cq>,
}

impl Factored {
    /// Factors any union of CQs that have `arity` answer terms each.
    pub fn new(arity: usize, cqs: &[Cq], budget: &mut Budget) -> Result<Self, Stop> {
        let mut builder = Builder::default();
        let clauses = builder.factor(cqs, budget)?;
        Ok(builder.finish(arity, clauses))
    }

    /// The union as it is, with no view.
    pub fn flat(arity: usize, cqs: &[Cq]) -> Self {
        Factored { arity, views: Vec::new(), clauses: cqs.iter().cloned().map(normalise).collect() }
    }

    /// How many CQs [`Factored::unfold`] gives, or `usize::MAX` if there are more.
    pub fn unfolded_len(&self) -> usize {
        let mut lengths = Vec::new();
        for clauses in self.unions() {
            let length = |clause: &Cq| {
                let views = clause.body.iter().filter_map(view_of);
                views.map(|view| lengths[view]).fold(1, usize::saturating_mul)
            };
            lengths.push(clauses.iter().map(length).fold(0, usize::saturating_add));
        }
        lengths[self.views.len()]
    }

    /// The clauses of each view in order, and then those of the query.
    pub(crate) fn unions(&self) -> impl Iterator<Item = &[Cq]> {
        self.views.iter().chain([&self.clauses]).map(Vec::as_slice)
    }

    /// The atoms on data predicates, with repeats.
    pub(crate) fn data_atoms(&self) -> impl Iterator<Item = &Atom> {
        self.unions().flatten().flat_map(|cq| &cq.body).filter(|atom| view_of(atom).is_none())
    }

    /// The constants of all bodies and then of all answers, with repeats.
    pub(crate) fn constants(&self) -> impl Iterator<Item = Constant> {
        let in_bodies = self.data_atoms().flat_map(|atom| &atom.terms);
        let in_answers = self.unions().flatten().flat_map(|cq| &cq.answer);
        in_bodies.chain(in_answers).filter_map(|&term| match term {
            Term::Constant(constant) => Some(constant),
            Term::Variable(_) => None,
        })
    }
}
