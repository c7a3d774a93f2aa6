//! All the atomic queries of an ontology, on one reduction.
//!
//! The program has one rule `query :- mark(X), p(X)` for each predicate `p` that is asked for, each
//! with a mark of its own. A proof tree of that rule holds no other mark, so the other rules for
//! the query never fire on it, and it counts for `p` exactly as it would in a program of its own.
//!
//! The survey goes in rounds with growing allowances. In each, every open query gets an
//! [unfolding](super::unfolding), a search for [lassos](super::lassos), and a *probe*, which is a
//! short try of piece rewriting. Then one [`game`] is played for all that remain. A predicate that
//! is found bounded is tame for the others from then on.
//!
//! Invariant: a query gets a verdict only from one of these arguments, made for that query. One
//! that none reaches, for whatever reason, stays open and is later decided by itself.

mod game;
mod lean;
#[cfg(test)]
mod tests;

use forew_logic::reasoning::Rewriter;
use forew_logic::{Atom, Budget, Cq, Ontology, Query, RuleClass, Stop, Term, Variable};
use rustc_hash::FxHashMap;

use super::allowances::{
    LAST_SURVEY_GAME, LONGEST_SURVEY_GAME, STEPS_PER_LASSO, SURVEY_REDUCTION, SURVEY_ROUNDS,
    setting_up,
};
use super::entailment::Entailment;
use super::lassos::Lassos;
use super::recursion::Recursions;
use super::shortest::{Analysis, Shortest};
use super::unfolding::Unfoldings;
use crate::pausable::Pausable;
use crate::program::{Predicate, Program, QUERY, Role, RuleId};
use crate::reduce::{Marks, Treeification};
use crate::{Method, Procedure, Sizes, Verdict};

type UserPredicate = forew_logic::Predicate;

/// The verdicts that are settled, and what settled each.
pub(super) type Verdicts = FxHashMap<UserPredicate, (Verdict, Method)>;

type Found = Option<(Verdict, Method)>;

const BY_COST: Method = Method::Procedure(Procedure::Cost);

/// The predicate of a query that asks for all its tuples and no more.
pub(super) fn atomic_predicate(query: &Query) -> Option<UserPredicate> {
    let [cq] = &query.cqs[..] else { return None };
    let [atom] = &cq.body[..] else { return None };
    let is_fresh =
        |(at, term): (usize, &Term)| term.variable().is_some() && !atom.terms[..at].contains(term);
    (cq.answer[..] == atom.terms[..] && atom.terms.iter().enumerate().all(is_fresh))
        .then_some(atom.predicate)
}

fn atomic_cq(ontology: &Ontology, predicate: UserPredicate) -> Cq {
    let variables = (0..ontology.symbols().arity(predicate) as u32).map(Variable);
    let answer: Vec<Term> = variables.map(Term::Variable).collect();
    Cq { body: vec![Atom::new(predicate, answer.iter().copied())], answer }
}

/// An open query.
#[derive(Clone, Copy)]
struct Asked {
    user: UserPredicate,
    /// `query :- mark(x̄), predicate(x̄)`.
    rule: RuleId,
    mark: Predicate,
    predicate: Predicate,
}

/// An argument for one query, which can give only one of the verdicts.
#[derive(Clone, Copy)]
enum Try {
    Probe,
    Lasso,
    Unfolding,
}

/// Adds to `verdicts` as far as the allowances and the budget go. Predicates that depend on a rule
/// that is not frontier-guarded are passed over.
pub(super) fn run(
    ontology: &Ontology,
    rewriter: &Rewriter,
    predicates: &[UserPredicate],
    verdicts: &mut Verdicts,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let Some(program) = reduce(ontology, predicates, budget)? else { return Ok(()) };
    let mut survey = Survey::new(ontology, rewriter, &program, verdicts, budget)?;
    for allowance in SURVEY_ROUNDS {
        survey.try_each([Try::Unfolding, Try::Lasso, Try::Probe], allowance, budget)?;
        survey.play(allowance, budget)?;
    }
    let last = LAST_SURVEY_GAME.saturating_mul(predicates.len() as u64);
    survey.play(last, budget)?;
    let share = last.min(LONGEST_SURVEY_GAME) / survey.open.len().max(1) as u64;
    survey.try_each([Try::Unfolding, Try::Probe], share, budget)
}

fn reduce(
    ontology: &Ontology,
    predicates: &[UserPredicate],
    budget: &mut Budget,
) -> Result<Option<Program>, Stop> {
    let is_unguarded = depend_on_unguarded(ontology);
    let guarded = predicates.iter().filter(|predicate| !is_unguarded[predicate.index()]);
    let cqs: Vec<Cq> = guarded.map(|&predicate| atomic_cq(ontology, predicate)).collect();
    let slice = ontology.slice(&cqs);
    budget.within(SURVEY_REDUCTION.saturating_mul(cqs.len() as u64), |budget| {
        let treeified = Treeification::new(ontology, &slice, &cqs, Marks::ByCq).finish(budget)?;
        let mut program = treeified.finish(budget)?;
        lean::drop_implied_atoms(&mut program, budget)?;
        Ok(program)
    })
}

struct Survey<'a> {
    ontology: &'a Ontology,
    rewriter: &'a Rewriter,
    shortest: Shortest<'a>,
    open: Vec<Asked>,
    verdicts: &'a mut Verdicts,
}

impl<'a> Survey<'a> {
    fn new(
        ontology: &'a Ontology,
        rewriter: &'a Rewriter,
        program: &'a Program,
        verdicts: &'a mut Verdicts,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let asked = |rule: RuleId| {
            let [mark, atom] = &program.rules[rule].body[..] else { return None };
            let Role::User(user) = program.predicates[atom.predicate].role else { return None };
            Some(Asked { user, rule, mark: mark.predicate, predicate: atom.predicate })
        };
        let rules =
            program.rules.indices().filter(|&rule| program.rules[rule].head.predicate == QUERY);
        let open = rules.filter_map(asked).collect();
        let shortest = Analysis::new(program, Recursions::of_program(program)).finish(budget)?;
        let mut survey = Survey { ontology, rewriter, shortest, open, verdicts };
        survey.settle_tame();
        Ok(survey)
    }

    fn settle(&mut self, asked: Asked, verdict: Verdict, method: Method) {
        let before = self.verdicts.insert(asked.user, (verdict, method));
        debug_assert!(before.is_none_or(|(before, _)| before == verdict));
    }

    fn drop_settled(&mut self) {
        self.open.retain(|asked| !self.verdicts.contains_key(&asked.user));
    }

    fn settle_tame(&mut self) {
        for asked in self.open.clone() {
            if let Some(method) = self.shortest.recursions.below([asked.predicate]).shortcut() {
                self.settle(asked, Verdict::Rewritable, method);
            }
        }
        self.drop_settled();
    }

    /// Gives each open query the `tries`. Neighbours in an ontology mostly have the same verdict,
    /// so the try that settled the last query goes first.
    fn try_each<const N: usize>(
        &mut self,
        mut tries: [Try; N],
        allowance: u64,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        if self.open.is_empty() {
            return Ok(());
        }
        let (mut lassos, mut bounded) = (Lassos::new(&self.shortest), Vec::new());
        let unfoldings = Unfoldings::new(&self.shortest);
        for &asked in &self.open {
            for at in 0..N {
                let found = match tries[at] {
                    Try::Probe => self.probe(asked, allowance, budget)?,
                    Try::Lasso => search_lasso(&mut lassos, asked, allowance, budget)?,
                    Try::Unfolding => {
                        unfold(&unfoldings, &mut lassos.entailment, asked, allowance, budget)?
                    }
                };
                let Some((verdict, method)) = found else { continue };
                self.verdicts.insert(asked.user, (verdict, method));
                bounded
                    .extend((verdict == Verdict::Rewritable).then_some((asked.predicate, method)));
                tries.swap(0, at);
                break;
            }
        }
        if !bounded.is_empty() {
            for (predicate, method) in bounded {
                self.shortest.recursions.set_bounded(predicate, method);
            }
            self.shortest.find_tame(budget)?;
        }
        self.settle_tame();
        Ok(())
    }

    fn probe(&self, asked: Asked, allowance: u64, budget: &mut Budget) -> Result<Found, Stop> {
        let cq = atomic_cq(self.ontology, asked.user);
        let mut rewriting = self.rewriter.start(&Query::new("", cq.answer.len(), vec![cq]));
        let has_ended = rewriting.resume_until_finite(allowance, budget)?;
        Ok(has_ended.then_some((Verdict::Rewritable, Method::Rewriting)))
    }

    fn play(&mut self, allowance: u64, budget: &mut Budget) -> Result<(), Stop> {
        if self.open.is_empty() {
            return Ok(());
        }
        let allowance = allowance.saturating_mul(self.open.len() as u64).min(LONGEST_SURVEY_GAME);
        let play = |budget: &mut Budget| game::play(&self.shortest, &self.open, budget);
        let played = budget.within(allowance + setting_up(self.shortest.program), play)?;
        for (asked, verdict) in played.unwrap_or_default() {
            self.settle(asked, verdict, BY_COST);
        }
        self.drop_settled();
        Ok(())
    }
}

fn unfold(
    unfoldings: &Unfoldings,
    entailment: &mut Entailment,
    asked: Asked,
    allowance: u64,
    budget: &mut Budget,
) -> Result<Found, Stop> {
    let ends =
        budget.within(allowance, |budget| unfoldings.ends(asked.rule, entailment, budget))?;
    Ok((ends == Some(true)).then_some((Verdict::Rewritable, Method::ShortProofs)))
}

fn search_lasso(
    lassos: &mut Lassos,
    asked: Asked,
    allowance: u64,
    budget: &mut Budget,
) -> Result<Found, Stop> {
    let end = budget.steps().saturating_add(allowance);
    let search = |budget: &mut Budget| {
        lassos.search(|rule| rule == asked.rule, end, &mut Sizes::default(), budget)
    };
    let lasso = budget.within(allowance + STEPS_PER_LASSO, search)?.flatten();
    Ok(lasso.map(|_| (Verdict::NotRewritable, BY_COST)))
}

/// Per predicate, whether it depends on a rule that is not frontier-guarded.
fn depend_on_unguarded(ontology: &Ontology) -> Vec<bool> {
    let mut readers = vec![Vec::new(); ontology.symbols().predicates().len()];
    for rule in ontology.rules() {
        rule.body.iter().for_each(|atom| readers[atom.predicate.index()].push(rule));
    }
    let mut depends = vec![false; readers.len()];
    let mut todo: Vec<_> =
        ontology.rules().iter().filter(|rule| rule.class() == RuleClass::Unguarded).collect();
    while let Some(rule) = todo.pop() {
        for atom in &rule.head {
            depends[atom.predicate.index()] = true;
            todo.append(&mut readers[atom.predicate.index()]);
        }
    }
    depends
}
