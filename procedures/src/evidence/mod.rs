//! Rewritings and witnesses, in the user's terms.

mod derivation;
mod drivers;
mod narrowing;
mod refinement;

use forew_logic::reasoning::{MinimalUnion, core};
use forew_logic::{Budget, Cq, Stop};

pub(crate) use narrowing::narrow;

use crate::evaluation::Evaluation;
use crate::grammar::Grammar;
use crate::program::{Atom, Program, Role};
use crate::term::Renumbering;
use crate::two_ata::{self, Automaton, Cycle, Extent};
use crate::{Evidence, Sizes, Witness};

/// The steps that one way to the evidence gets before another is tried.
const FIRST_ALLOWANCE: u64 = 200_000;

/// The minimal UCQ of a complete automaton that has no lasso.
pub(crate) fn rewriting(
    program: &Program,
    automaton: &Automaton,
    budget: &mut Budget,
) -> Result<Vec<Cq>, Stop> {
    minimal_union(program, &two_ata::databases(automaton, budget)?, budget)
}

/// The minimal UCQ of a program that is known to be rewritable, by B_Q or by refinement, whichever ends first.
pub(crate) fn search_rewriting(
    program: &Program,
    grammar: &Grammar,
    sizes: &mut Sizes,
    budget: &mut Budget,
) -> Result<Vec<Cq>, Stop> {
    let mut witnesses = Vec::new();
    let mut allowance = FIRST_ALLOWANCE;
    loop {
        if budget
            .within(allowance, |budget| {
                refinement::complete(program, grammar, &mut witnesses, budget)
            })?
            .is_some()
        {
            return minimal_union(program, &witnesses, budget);
        }
        let read_off = |budget: &mut Budget| {
            let mut automaton = Automaton::new(grammar);
            two_ata::look(
                &mut automaton,
                u64::MAX,
                &mut Evaluation::new(program, grammar, budget)?,
                sizes,
                budget,
            )?;
            rewriting(program, &automaton, budget)
        };
        if let Some(cqs) = budget.within(allowance, read_off)? {
            return Ok(cqs);
        }
        allowance = allowance.saturating_mul(4);
    }
}

fn minimal_union(
    program: &Program,
    databases: &[Vec<Atom>],
    budget: &mut Budget,
) -> Result<Vec<Cq>, Stop> {
    let mut union = MinimalUnion::new();
    for facts in databases {
        union.insert(core(to_cq(program, facts.iter()), budget)?, budget)?;
    }
    Ok(union.into_cqs())
}

/// A cycle among the trees of a grammar that the cost game has found unbounded.
pub(crate) fn search_cycle(
    program: &Program,
    grammar: &Grammar,
    evaluation: Evaluation,
    sizes: &mut Sizes,
    budget: &mut Budget,
) -> Result<Option<Cycle>, Stop> {
    let mut search = |grammar: &Grammar,
                      mut evaluation: Evaluation,
                      steps: u64,
                      budget: &mut Budget| {
        let mut automaton = Automaton::new(grammar);
        let found = |budget: &mut Budget| {
            two_ata::find_lasso(&mut automaton, Extent::UntilLasso, &mut evaluation, sizes, budget)
        };
        let lasso = budget.within(steps, found)?.flatten();
        lasso.map(|lasso| Cycle::new(&automaton, &lasso, &evaluation, budget)).transpose()
    };
    if let Some(found) = search(grammar, evaluation, FIRST_ALLOWANCE, budget)? {
        return Ok(Some(found));
    }
    let narrow = narrow(program, grammar, budget)?;
    let evaluation = Evaluation::new(program, &narrow, budget)?;
    search(&narrow, evaluation, u64::MAX, budget)
}

/// Why an OMQ is not rewritable: a cycle of its program's B_Q.
pub(crate) struct Growth {
    pub program: Program,
    pub cycle: Cycle,
}

impl Growth {
    /// One minimal witness for each number in `turns`.
    pub fn witnesses(&self, turns: &[usize], budget: &mut Budget) -> Result<Vec<Witness>, Stop> {
        let Growth { program, cycle } = self;
        let rules = drivers::of_cycle(program, cycle, budget)?;
        let is_users =
            |fact: &Atom| matches!(program.predicates[fact.predicate].role, Role::User(_));
        let witness = |&turns: &usize| {
            let facts = cycle.pump(turns, budget)?.facts;
            let database = to_cq(program, facts.iter().map(|(fact, _)| fact));
            let turn =
                facts.iter().filter(|(fact, _)| is_users(fact)).map(|&(_, turn)| turn).collect();
            Ok(Witness { database, turn, rules: rules.clone() })
        };
        turns.iter().map(witness).collect()
    }
}

/// The witnesses of `growth`, or word that there is none.
pub(crate) fn witnesses(
    growth: Option<Growth>,
    turns: &[usize],
    budget: &mut Budget,
) -> Result<Evidence<Vec<Witness>>, Stop> {
    growth.map_or(Ok(Evidence::OtherVerdict), |growth| {
        growth.witnesses(turns, budget).map(Evidence::Found)
    })
}

/// A minimal witness holds each mark once, and the marks give the answer.
fn to_cq<'a>(program: &Program, facts: impl Iterator<Item = &'a Atom>) -> Cq {
    let (mut marks, mut body) = (Vec::new(), Vec::new());
    for fact in facts {
        match program.predicates[fact.predicate].role {
            Role::User(predicate) => body.push((predicate, fact)),
            Role::Mark(position) => marks.push((position, fact.terms[0])),
            Role::Query | Role::Part | Role::Trigger => {}
        }
    }
    marks.sort_unstable();
    let mut numbers = Renumbering::default();
    let answer = marks.into_iter().map(|(_, term)| numbers.term(term).to_user()).collect();
    let atom = |(predicate, fact): (_, &Atom)| {
        forew_logic::Atom::new(
            predicate,
            fact.terms.iter().map(|&term| numbers.term(term).to_user()),
        )
    };
    Cq { answer, body: body.into_iter().map(atom).collect() }
}
