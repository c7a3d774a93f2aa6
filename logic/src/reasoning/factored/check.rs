//! Unfolding a factored rewriting into CQs again, so that the checker can examine it.
//!
//! Unfolding only substitutes clauses for the atoms of views, and repeats no step of factoring.

use forew_words::{counted, grouped};

use super::{Factored, view_of};
use crate::reasoning::check::{Level, Report, check_rewriting};
use crate::reasoning::parts::{parts, renamed};
use crate::reasoning::shape::{normalise, variable_count};
use crate::{Atom, Budget, Cq, Omq, Query, Stop, Term, Variable};

/// More CQs than this are beyond the effort that the checker allows itself.
const MAX_CHECKED: usize = 200_000;

impl Factored {
    /// The union of CQs that it stands for. That need not be minimal.
    pub fn unfold(&self, budget: &mut Budget) -> Result<Vec<Cq>, Stop> {
        let mut cqs = Vec::new();
        let mut todo: Vec<Cq> = self.clauses.iter().rev().cloned().collect();
        while let Some(cq) = todo.pop() {
            budget.charge(8 + 4 * cq.body.len())?;
            match cq.body.iter().enumerate().find_map(|(at, atom)| Some((at, view_of(atom)?))) {
                Some((at, view)) => {
                    let clauses = self.views[view].iter().rev();
                    todo.extend(clauses.filter_map(|clause| substituted(&cq, at, clause)));
                }
                None => cqs.push(normalise(cq)),
            }
        }
        Ok(cqs)
    }

    /// Checks that it is a sound and complete rewriting of `omq`, by unfolding it.
    ///
    /// One that is too large for that is checked part by part, if it joins rewritings of the parts
    /// of the query. Otherwise the check is unfinished.
    pub fn check(&self, omq: &Omq, budget: &mut Budget) -> Report {
        if self.views.is_empty() {
            return check_rewriting(omq, &self.clauses, budget);
        }
        let claims = if self.unfolded_len() > MAX_CHECKED { self.claims(omq) } else { None };
        let Some(claims) = claims else {
            return self.check_unfolded("the factored form", omq, budget);
        };
        let joined = format!(
            "the factored form joins one union for each of the query's {}, which share only answer \
             variables, so it is a rewriting if each union is one for its part",
            counted(claims.len(), "part", "parts")
        );
        (1..).zip(claims).fold(
            Report::of_claim(Level::Proved, &joined),
            |report, (number, claim)| {
                if report.stopped.is_some() {
                    return report;
                }
                let name = format!("the union for part {number}");
                report.and(claim.union.check_unfolded(&name, &claim.part, budget))
            },
        )
    }

    fn check_unfolded(&self, name: &str, omq: &Omq, budget: &mut Budget) -> Report {
        if self.unfolded_len() > MAX_CHECKED {
            let most = grouped(MAX_CHECKED);
            let claim = format!("{name} unfolds into over {most} CQs, which is too many to check");
            return Report::of_claim(Level::Unfinished, &claim);
        }
        match self.unfold(budget) {
            Ok(cqs) => {
                let count = counted(cqs.len(), "CQ", "CQs");
                let claim =
                    format!("{name} unfolds into {count}, the rewriting that is checked next");
                Report::of_claim(Level::Proved, &claim).and(check_rewriting(omq, &cqs, budget))
            }
            Err(stop) => Report {
                stopped: Some(stop),
                ..Report::of_claim(Level::Unfinished, &format!("{stop} before {name} was unfolded"))
            },
        }
    }

    /// One claim per part, if each CQ of the query has a clause with one atom for each of its
    /// parts.
    fn claims(&self, omq: &Omq) -> Option<Vec<Claim>> {
        if omq.query.cqs.len() != self.clauses.len() {
            return None;
        }
        let mut claims = Vec::new();
        for (cq, clause) in omq.query.cqs.iter().cloned().map(normalise).zip(&self.clauses) {
            let parts = parts(&cq);
            if !is_join_of(&cq, &parts, clause) {
                return None;
            }
            for (part, atom) in parts.into_iter().zip(&clause.body) {
                let arity = part.answer.len();
                let clauses = vec![Cq { answer: part.answer.clone(), body: vec![atom.clone()] }];
                let query = Query::new(&omq.query.label, arity, vec![part]);
                claims.push(Claim {
                    part: Omq { ontology: omq.ontology.clone(), query },
                    union: Factored { arity, views: self.views.clone(), clauses },
                });
            }
        }
        Some(claims)
    }
}

/// That `union` is a rewriting of `part`.
struct Claim {
    part: Omq,
    union: Factored,
}

/// Is `cq` the join of `parts` at its answer variables, and `clause` the same join of its atoms?
///
/// The rewriter cut the query with the same code, so this does not take the cut on trust.
fn is_join_of(cq: &Cq, parts: &[Cq], clause: &Cq) -> bool {
    let terms = |part: &Cq| -> Vec<Term> {
        part.body.iter().flat_map(Atom::variables).map(Term::Variable).collect()
    };
    let is_cut_well = |(index, part): (usize, &Cq)| {
        let elsewhere =
            |term| (0..parts.len()).any(|at| at != index && terms(&parts[at]).contains(term));
        let own = terms(part);
        part.answer.iter().all(|term| cq.answer.contains(term))
            && own.iter().all(|term| {
                part.answer.contains(term) || !(cq.answer.contains(term) || elsewhere(term))
            })
    };
    let atoms = || parts.iter().flat_map(|part| &part.body);
    cq.body.iter().all(|atom| atoms().any(|other| other == atom))
        && atoms().all(|atom| cq.body.contains(atom))
        && parts.iter().enumerate().all(is_cut_well)
        && clause.answer == cq.answer
        && clause.body.iter().map(|atom| &atom.terms[..]).eq(parts.iter().map(|at| &at.answer[..]))
}

/// `cq` with the body of `clause` in place of its atom number `at`, unless two constants clash.
fn substituted(cq: &Cq, at: usize, clause: &Cq) -> Option<Cq> {
    let offset = variable_count(cq) as u32;
    let apart = |Variable(number)| Term::Variable(Variable(number + offset));
    let mut equal: Vec<(Variable, Term)> = Vec::new();
    let resolved = |equal: &[(Variable, Term)], term: Term| {
        equal
            .iter()
            .fold(term, |term, &(old, new)| if term.variable() == Some(old) { new } else { term })
    };
    for (&argument, &answer) in cq.body[at].terms.iter().zip(&clause.answer) {
        let answer = answer.variable().map_or(answer, apart);
        match (resolved(&equal, answer), resolved(&equal, argument)) {
            (one, other) if one == other => {}
            (Term::Variable(old), new) | (new, Term::Variable(old)) => equal.push((old, new)),
            _ => return None,
        }
    }
    let mut body = cq.body.clone();
    body.splice(at..=at, clause.body.iter().map(|atom| renamed(atom, apart)));
    let mut answer = cq.answer.clone();
    for term in answer.iter_mut().chain(body.iter_mut().flat_map(|atom| &mut atom.terms)) {
        *term = resolved(&equal, *term);
    }
    Some(Cq { answer, body })
}
