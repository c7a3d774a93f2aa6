//! `auto`: the quickest exact way to an answer. `docs/auto.md` gives the whole picture.
//!
//! A query is answered by the first of these that applies:
//! 1. a shortcut, if the [`recursion`] of its rules is harmless;
//! 2. the [`survey`], if it is atomic and was shared with others;
//! 3. a [`contest`] between piece rewriting and the automata, in turns that a [`schedule`] gives.
//!
//! Both of the last first find what the [`shortest`] proofs need, and look for [`lassos`].
//!
//! Invariant: every verdict comes from an argument that has run to its end. The numbers in
//! [`allowances`] decide only which argument that is.

mod allowances;
mod contest;
mod entailment;
mod hierarchy;
mod lassos;
mod presupposition;
mod recursion;
pub(crate) mod schedule;
mod shortest;
mod spine;
mod survey;
#[cfg(test)]
mod tests;
mod unfolding;

use std::sync::{Arc, OnceLock};

use forew_logic::reasoning::{Rewriter, Rewriting};
use forew_logic::{Budget, Cq, Ontology, Query, Stop};

use crate::evaluation::Evaluation;
use crate::evidence::{self, Growth};
use crate::preparation::{Record, Trees, trees};
use crate::program::Program;
use crate::reduce::{Marks, Treeification, first_unguarded};
use crate::{Evidence, Method, Procedure, Undecided, Verdict, Witness};
use allowances::STEPS_BEFORE_REFUSAL;
use contest::{Contender, Contest, Cut, Finding, Unbounded};
use recursion::{Node, Recursions};
use survey::Verdicts;

pub(crate) struct Auto {
    ontology: Arc<Ontology>,
    rewriter: Rewriter,
    recursions: OnceLock<Recursions<Node>>,
    surveyed: OnceLock<Verdicts>,
}

enum Winner<T> {
    Automata(T),
    /// The rewriting is finite, and may still have to be unfolded.
    Rewriting(Box<Rewriting>),
}

impl Auto {
    pub fn new(ontology: Arc<Ontology>) -> Self {
        let rewriter = Rewriter::new(ontology.clone());
        Auto { ontology, rewriter, recursions: OnceLock::new(), surveyed: OnceLock::new() }
    }

    /// Surveys the atomic queries among `queries`, if there are several.
    pub fn share(&self, queries: &[Query], budget: &mut Budget) {
        let open = queries.iter().filter(|query| self.shortcut(query).is_none());
        let mut predicates: Vec<_> = open.filter_map(survey::atomic_predicate).collect();
        predicates.sort_unstable();
        predicates.dedup();
        if predicates.len() > 1 {
            self.surveyed.get_or_init(|| {
                let mut verdicts = Verdicts::default();
                // Whatever a limit leaves open is decided query by query.
                let _ =
                    survey::run(&self.ontology, &self.rewriter, &predicates, &mut verdicts, budget);
                verdicts
            });
        }
    }

    pub fn decide(
        &self,
        query: &Query,
        record: &mut Record,
        budget: &mut Budget,
    ) -> Result<Verdict, Undecided> {
        if let Some(verdict) = self.known(query, record) {
            return Ok(verdict);
        }
        let automata = |contest: &mut Contest, program: Program| contest.decide(&program);
        Ok(match self.hold_contest(query, automata, record, budget)? {
            Winner::Automata(Finding::Unbounded(_) | Finding::Lasso(_) | Finding::Cycle(_)) => {
                Verdict::NotRewritable
            }
            Winner::Automata(Finding::Rewritable) | Winner::Rewriting(_) => Verdict::Rewritable,
        })
    }

    pub fn rewrite(
        &self,
        query: &Query,
        record: &mut Record,
        budget: &mut Budget,
    ) -> Result<Evidence<Vec<Cq>>, Undecided> {
        if let Some(method) = self.shortcut(query) {
            record.method = method;
            return Ok(Evidence::Found(self.rewriter.start(query).finish(budget)?));
        }
        if self.known(query, record) == Some(Verdict::NotRewritable) {
            return Ok(Evidence::OtherVerdict);
        }
        Ok(match self.hold_contest(query, rewrite_by_automata, record, budget)? {
            Winner::Automata(evidence) => evidence,
            Winner::Rewriting(mut rewriting) => Evidence::Found(rewriting.finish(budget)?),
        })
    }

    pub fn explain(
        &self,
        query: &Query,
        turns: &[usize],
        record: &mut Record,
        budget: &mut Budget,
    ) -> Result<Evidence<Vec<Witness>>, Undecided> {
        Ok(evidence::witnesses(self.growth(query, record, budget)?, turns, budget)?)
    }

    /// A cycle of B_Q, unless the query is rewritable.
    pub fn growth(
        &self,
        query: &Query,
        record: &mut Record,
        budget: &mut Budget,
    ) -> Result<Option<Growth>, Undecided> {
        if self.known(query, record) == Some(Verdict::Rewritable) {
            return Ok(None);
        }
        Ok(match self.hold_contest(query, growth_by_automata, record, budget)? {
            Winner::Automata(growth) => growth,
            Winner::Rewriting(_) => None,
        })
    }

    /// Why piece rewriting is sure to end on `query`, if the form of its rules says so.
    pub fn shortcut(&self, query: &Query) -> Option<Method> {
        let recursions = self.recursions.get_or_init(|| Recursions::of_ontology(&self.ontology));
        let atoms = query.cqs.iter().flat_map(|cq| &cq.body);
        recursions.below(atoms.map(|atom| atom.predicate.into())).shortcut()
    }

    /// The verdict, if a shortcut or the survey gives it.
    fn known(&self, query: &Query, record: &mut Record) -> Option<Verdict> {
        let surveyed = || self.surveyed.get()?.get(&survey::atomic_predicate(query)?).copied();
        let (verdict, method) =
            self.shortcut(query).map(|method| (Verdict::Rewritable, method)).or_else(surveyed)?;
        record.method = method;
        Some(verdict)
    }

    /// Runs `automata` on the query's program, in turns with piece rewriting.
    fn hold_contest<T>(
        &self,
        query: &Query,
        automata: impl Fn(&mut Contest, Program) -> Result<T, Cut>,
        record: &mut Record,
        budget: &mut Budget,
    ) -> Result<Winner<T>, Undecided> {
        let slice = self.ontology.slice(&query.cqs);
        let winner = if let Some(rule) = first_unguarded(&self.ontology, &slice) {
            // A limit counts as no: the unguarded rule is the cause that the user can mend.
            let winner = self.rewrite_alone(query, STEPS_BEFORE_REFUSAL, budget);
            winner.ok().flatten().ok_or(Undecided::NotFrontierGuarded { rule })
        } else {
            let top_line = |contest: &mut Contest| {
                let start =
                    Treeification::new(&self.ontology, &slice, &query.cqs, Marks::ByPosition);
                let program = contest.reduce(start)?;
                automata(contest, program)
            };
            self.try_line_ups(query, top_line, record, budget).map_err(Undecided::from)
        };
        match winner {
            Ok(Winner::Automata(_)) => {}
            Ok(Winner::Rewriting(_)) => record.method = Method::Rewriting,
            Err(_) => record.method = Method::Procedure(Procedure::Auto),
        }
        winner
    }

    /// If memory runs out, the cost game gets all of it, and then piece rewriting does.
    fn try_line_ups<T>(
        &self,
        query: &Query,
        top_line: impl Fn(&mut Contest) -> Result<T, Cut>,
        record: &mut Record,
        budget: &mut Budget,
    ) -> Result<Winner<T>, Stop> {
        for line_up in
            [Contender::ALL, &[Contender::Preparation, Contender::Game, Contender::Listing]]
        {
            let mut rewriting = self.rewriter.start(query);
            let result = Contest::start(line_up, &mut rewriting, record, budget)
                .and_then(|mut contest| top_line(&mut contest));
            match result {
                Ok(result) => return Ok(Winner::Automata(result)),
                Err(Cut::ByRewriting) => return Ok(Winner::Rewriting(Box::new(rewriting))),
                Err(Cut::Limit(Stop::Memory)) => {}
                Err(Cut::Limit(stop)) => return Err(stop),
            }
        }
        self.rewrite_alone(query, u64::MAX, budget)?.ok_or(Stop::Steps)
    }

    fn rewrite_alone<T>(
        &self,
        query: &Query,
        steps: u64,
        budget: &mut Budget,
    ) -> Result<Option<Winner<T>>, Stop> {
        let mut rewriting = self.rewriter.start(query);
        let is_finite = rewriting.resume_until_finite(steps, budget)?;
        Ok(is_finite.then(|| Winner::Rewriting(Box::new(rewriting))))
    }
}

/// The verdict needs only some proof trees, but the rewriting has a CQ for those of any rule.
fn rewrite_by_automata(contest: &mut Contest, program: Program) -> Result<Evidence<Vec<Cq>>, Cut> {
    let Finding::Rewritable = contest.decide(&program)? else { return Ok(Evidence::OtherVerdict) };
    let grammar = contest.run_by_restarts(&program, |record, budget| {
        trees(&program, Trees::Proofs(&|_| true), record, budget)
    })?;
    Ok(Evidence::Found(contest.list(&program, &grammar)?))
}

/// Once the query is known not to be rewritable, piece rewriting needs no more turns.
fn growth_by_automata(contest: &mut Contest, program: Program) -> Result<Option<Growth>, Cut> {
    let Unbounded { grammar, evaluation } = match contest.decide(&program)? {
        Finding::Rewritable => return Ok(None),
        Finding::Cycle(cycle) => return Ok(Some(Growth { program, cycle })),
        Finding::Unbounded(trees) => *trees,
        Finding::Lasso(grammar) => {
            let evaluation = Evaluation::new(&program, &grammar, contest.budget)?;
            Unbounded { grammar, evaluation }
        }
    };
    let (sizes, budget) = (&mut contest.record.sizes, &mut *contest.budget);
    let cycle = evidence::search_cycle(&program, &grammar, evaluation, sizes, budget)?;
    Ok(cycle.map(|cycle| Growth { program, cycle }))
}
