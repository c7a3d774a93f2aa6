//! The two procedures in turns, on the proof trees that matter to the verdict.

use forew_logic::{Budget, Stop};

use super::recursion::Recursions;
use crate::evaluation::Evaluation;
use crate::grammar::Grammar;
use crate::preparation::{Record, Trees, prepare};
use crate::program::{GOAL, Program};
use crate::two_ata::{self, Automaton};
use crate::{Method, Procedure, Verdict, cost};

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

pub(super) fn decide(program: &Program, record: &mut Record, budget: &mut Budget) -> Result<Finding, Stop> {
    budget.charge(4 * program.rules.len())?;
    let recursions = Recursions::of_program(program);
    if let Some(method) = recursions.shortcut([GOAL]) {
        record.method = method;
        return Ok(Finding::Rewritable);
    }
    let (grammar, mut evaluation) =
        prepare(program, Trees::Proofs(&|rule| recursions.matters(program, rule)), record, budget)?;
    let (procedure, verdict) = take_turns(&grammar, &mut evaluation, record, budget)?;
    record.method = Method::Procedure(procedure);
    Ok(match verdict {
        Verdict::Rewritable => Finding::Rewritable,
        Verdict::NotRewritable => Finding::NotRewritable(Box::new((grammar, evaluation))),
    })
}

fn take_turns(
    grammar: &Grammar,
    evaluation: &mut Evaluation,
    record: &mut Record,
    budget: &mut Budget,
) -> Result<(Procedure, Verdict), Stop> {
    let mut automaton = Automaton::new(grammar);
    let mut allowance = FIRST_ALLOWANCE.max(budget.steps());
    loop {
        if let Some(verdict) =
            budget.within(allowance, |budget| cost::decide(grammar, evaluation, &mut record.sizes, budget))?
        {
            return Ok((Procedure::Cost, verdict));
        }
        let pause = budget.steps().saturating_add(allowance / TWO_ATA_SHARE);
        if let Some(lasso) = two_ata::look(&mut automaton, pause, evaluation, &mut record.sizes, budget)? {
            return Ok((Procedure::TwoAta, if lasso.is_some() { Verdict::NotRewritable } else { Verdict::Rewritable }));
        }
        allowance = allowance.saturating_mul(GROWTH);
    }
}
