//! The proof that a query is not rewritable. `forew_checker::certificate` says why it is one.

mod lines;
mod read;
mod statements;
mod unroll;
mod write;

use forew_checker::certificate as checker;

pub use self::lines::ReadError;
pub use self::read::{Written, read_certificates};
pub use self::statements::Unknown;
pub use self::write::write_certificate;
use super::translate::{self, atoms};
use crate::{Atom, Budget, Omq, Stop, Term, Variable};

/// Describes one database for each n: the top, n copies of the segment one below the other, and the
/// bottom. All of them give the answer, and no part of one that leaves out a segment does.
///
/// The facts are over the data schema. Their variables are *names*: values that are no constants.
/// Two neighbouring parts meet in a tuple of names, a *cut*. Every other name belongs to one copy
/// of one part, even if another part has a variable with the same number.
///
/// ```
/// use forew_logic::reasoning::check::{Certificate, Implication, Level, check_certificate};
/// use forew_logic::{Atom, Budget, Term, Variable, dlgp::parse_omq};
///
/// let omq = parse_omq("a(X) :- r(X,Y), a(Y).  ?(X) :- a(X).")?;
/// let [upper, lower] = [Variable(0), Variable(1)];
/// let atom = |name, names: &[Variable]| {
///     let predicate = omq.ontology.symbols().find_predicate(name, names.len()).unwrap();
///     Atom::new(predicate, names.iter().copied().map(Term::Variable))
/// };
/// let mut draft = Certificate::default();
/// (draft.upper, draft.lower) = (vec![upper], vec![lower]);
/// draft.answer = vec![Term::Variable(upper)];
/// draft.segment = vec![atom("r", &[upper, lower])];
/// draft.bottom = vec![atom("a", &[upper])];
/// draft.invariant = vec![Implication::new(vec![], vec![atom("a", &[upper])])];
///
/// let budget = &mut Budget::unlimited();
/// let certificate = draft.complete(&omq, budget)?.unwrap();
/// assert_eq!(check_certificate(&omq, &certificate, budget).level, Level::Proved);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Certificate {
    /// Constants and names of the top.
    pub answer: Vec<Term>,
    /// The facts above the first cut, which they call `upper`.
    pub top: Vec<Atom>,
    /// The facts between the cut `upper` and the cut `lower`.
    pub segment: Vec<Atom>,
    /// The facts below the last cut, which they call `upper`.
    pub bottom: Vec<Atom>,
    /// Distinct names.
    pub upper: Vec<Variable>,
    /// As many distinct names. Each is new, or is *kept*: the name at the same place of `upper`.
    pub lower: Vec<Variable>,
    /// What holds of every cut, because of the facts below it.
    pub invariant: Vec<Implication>,
    /// The shape of the finite database that stands for all parts that leave out a segment.
    pub fold: Fold,
}

/// An existential rule over any predicates, in which the names of `upper` stand for a cut.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Implication {
    /// It may be empty.
    pub premise: Vec<Atom>,
    /// What holds wherever the premise does.
    pub conclusion: Conclusion,
}

/// The right-hand side of an [`Implication`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Conclusion {
    /// A variable that is neither in `upper` nor in the premise is existential.
    Atoms(Vec<Atom>),
    /// The query gives the certificate's answer.
    Query,
}

impl Implication {
    /// Wherever `premise` holds, so does `conclusion`.
    pub fn new(premise: Vec<Atom>, conclusion: Vec<Atom>) -> Self {
        Implication { premise, conclusion: Conclusion::Atoms(conclusion) }
    }

    /// If `premise` holds, the query gives the certificate's answer.
    pub fn of_query(premise: Vec<Atom>) -> Self {
        Implication { premise, conclusion: Conclusion::Query }
    }

    fn concluded(&self) -> Option<&[Atom]> {
        match &self.conclusion {
            Conclusion::Atoms(atoms) => Some(atoms),
            Conclusion::Query => None,
        }
    }
}

/// How an endless row of segments is rolled up into a finite database.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fold {
    /// The segments before the loop.
    pub tail: usize,
    /// The segments in the loop: at least one.
    pub period: usize,
}

impl Default for Fold {
    fn default() -> Self {
        Fold { tail: 0, period: 1 }
    }
}

impl Certificate {
    /// Turns a draft into a certificate that passes the check, if it finds one.
    ///
    /// The draft's segment may move names to other places of the cut, and is then taken as often as
    /// it takes to bring them back. Its implications are candidates, of which only those stay that
    /// hold and are needed. Its fold is replaced by one that passes.
    pub fn complete(self, omq: &Omq, budget: &mut Budget) -> Result<Option<Certificate>, Stop> {
        let Some(mut draft) = unroll::unrolled(self, budget)? else { return Ok(None) };
        let translated = draft.translated();
        let found =
            translate::run(omq, budget, |omq, budget| checker::complete(omq, &translated, budget))?;
        Ok(found.map(|checker::Completion { invariant, fold, .. }| {
            draft.invariant = invariant.iter().map(|&at| draft.invariant[at].clone()).collect();
            draft.fold = Fold { tail: fold.tail, period: fold.period };
            draft
        }))
    }

    pub(super) fn translated(&self) -> checker::Certificate {
        let implication = |implication: &Implication| checker::Implication {
            premise: atoms(&implication.premise),
            conclusion: implication.concluded().map(atoms),
        };
        checker::Certificate {
            answer: self.answer.iter().map(translate::term).collect(),
            top: atoms(&self.top),
            segment: atoms(&self.segment),
            bottom: atoms(&self.bottom),
            upper: self.upper.iter().map(translate::variable).collect(),
            lower: self.lower.iter().map(translate::variable).collect(),
            invariant: self.invariant.iter().map(implication).collect(),
            fold: checker::Fold { tail: self.fold.tail, period: self.fold.period },
        }
    }
}
