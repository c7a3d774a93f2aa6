//! Rewritings and witnesses, in the user's terms.

mod derivation;
mod drivers;
mod narrowing;
mod refinement;
mod rewriting;

use forew_logic::{Budget, Cq, Stop};

pub(crate) use rewriting::{RewritingSearch, read_rewriting};

use crate::evaluation::Evaluation;
use crate::grammar::Grammar;
use crate::program::{Atom, Program, Role};
use crate::term::Renumbering;
use crate::two_ata::{Cycle, Search};
use crate::{Evidence, Sizes, Witness};

/// The steps that B_Q gets on all trees, before the game is asked which of them matter.
const STEPS_BEFORE_NARROWING: u64 = 200_000;

/// A cycle among the trees of a grammar that the cost game has found unbounded.
pub(crate) fn search_cycle(
    program: &Program,
    grammar: &Grammar,
    mut evaluation: Evaluation,
    sizes: &mut Sizes,
    budget: &mut Budget,
) -> Result<Option<Cycle>, Stop> {
    let (mut search, mut turn) = (Search::lazy(grammar), STEPS_BEFORE_NARROWING);
    let mut narrowing = narrowing::Narrowing::new(grammar);
    loop {
        if search
            .resume(budget.steps().saturating_add(turn), &mut evaluation, sizes, budget)?
            .is_some()
        {
            return search.cycle(&evaluation, budget);
        }
        if let Some(part) = budget.within(turn, |budget| narrowing.finish(program, budget))? {
            let mut evaluation = Evaluation::new(program, &part, budget)?;
            let mut search = Search::lazy(&part);
            search.decide(&mut evaluation, sizes, budget)?;
            return search.cycle(&evaluation, budget);
        }
        turn = turn.saturating_mul(2);
    }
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
