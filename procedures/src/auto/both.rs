//! The two procedures in turns, on the proof trees that matter to the verdict.

use forew_logic::{Budget, Stop};

use super::probes::Probes;
use super::recursion::Recursions;
use crate::evaluation::Evaluation;
use crate::grammar::Grammar;
use crate::preparation::{Record, Trees, trees};
use crate::program::{Program, QUERY};
use crate::two_ata::Search;
use crate::{Method, Procedure, Verdict, cost};

/// The productions in the first part of a grammar that is tried by itself.
const SMALLEST_PART: usize = 64;
const FIRST_ALLOWANCE: u64 = 1 << 16;
/// The game starts again with this many times the steps. The evaluation remembers its steps, so little is lost.
const GROWTH: u64 = 4;
/// The 2ATA gets this fraction of the game's steps, since it wins far less often.
const TWO_ATA_SHARE: u64 = 4;

pub(super) enum Finding {
    Rewritable,
    /// With trees among which some witnesses grow.
    NotRewritable(Box<(Grammar, Evaluation)>),
}

pub(super) fn decide(
    program: &Program,
    probes: &Probes,
    record: &mut Record,
    budget: &mut Budget,
) -> Result<Finding, Stop> {
    probes.assist(
        program,
        |recursions, budget| decide_with(program, recursions, record, budget),
        budget,
    )
}

pub(super) fn decide_with(
    program: &Program,
    recursions: &Recursions,
    record: &mut Record,
    budget: &mut Budget,
) -> Result<Finding, Stop> {
    if let Some(method) = recursions.shortcut([QUERY]) {
        record.method = method;
        return Ok(Finding::Rewritable);
    }
    let grammar = trees(
        program,
        Trees::Proofs(&|rule| recursions.matters(program, &program.rules[rule])),
        record,
        budget,
    )?;
    if let Some(found) = unbounded_near_root(program, &grammar, record, budget)? {
        record.method = Method::Procedure(Procedure::Cost);
        return Ok(Finding::NotRewritable(Box::new(found)));
    }
    let mut evaluation = Evaluation::new(program, &grammar, budget)?;
    record.prepared(budget);
    let (procedure, verdict) = take_turns(&grammar, &mut evaluation, record, budget)?;
    record.method = Method::Procedure(procedure);
    Ok(match verdict {
        Verdict::Rewritable => Finding::Rewritable,
        Verdict::NotRewritable => Finding::NotRewritable(Box::new((grammar, evaluation))),
    })
}

/// Plays the game on ever more of a large grammar, from the root down. Growth on some trees is growth on all.
fn unbounded_near_root(
    program: &Program,
    grammar: &Grammar,
    record: &mut Record,
    budget: &mut Budget,
) -> Result<Option<(Grammar, Evaluation)>, Stop> {
    let counts = std::iter::successors(Some(SMALLEST_PART), |count| count.checked_mul(2));
    for count in counts.take_while(|&count| 2 * count <= grammar.productions.len()) {
        let part = grammar.restricted(|production| production.index() < count);
        let mut evaluation = Evaluation::new(program, &part, budget)?;
        let allowance = FIRST_ALLOWANCE.max(budget.steps());
        match budget.within(allowance, |budget| {
            cost::decide(&part, &mut evaluation, &mut record.sizes, budget)
        })? {
            Some(Verdict::NotRewritable) => return Ok(Some((part, evaluation))),
            Some(Verdict::Rewritable) => {}
            None => break,
        }
    }
    Ok(None)
}

fn take_turns(
    grammar: &Grammar,
    evaluation: &mut Evaluation,
    record: &mut Record,
    budget: &mut Budget,
) -> Result<(Procedure, Verdict), Stop> {
    let mut automaton = Search::lazy(grammar);
    let mut allowance = FIRST_ALLOWANCE.max(budget.steps());
    loop {
        if let Some(verdict) = budget.within(allowance, |budget| {
            cost::decide(grammar, evaluation, &mut record.sizes, budget)
        })? {
            return Ok((Procedure::Cost, verdict));
        }
        let pause = budget.steps().saturating_add(allowance / TWO_ATA_SHARE);
        if let Some(verdict) = automaton.resume(pause, evaluation, &mut record.sizes, budget)? {
            return Ok((Procedure::TwoAtaLazy, verdict));
        }
        allowance = allowance.saturating_mul(GROWTH);
    }
}
