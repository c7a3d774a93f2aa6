//! Finds witnesses where B_Q on all proof trees is too large, by keeping only productions that the game needs.

use forew_logic::{Budget, Stop};

use crate::evaluation::Evaluation;
use crate::grammar::Grammar;
use crate::program::Program;
use crate::{Sizes, Verdict, cost};

/// A part of `grammar` that is still unbounded, and is not without any one of its productions.
///
/// Productions are numbered from the root down. Each round finds the shortest run of them that is enough, together
/// with those known to be needed, and so learns that its last one is needed too.
pub(crate) fn narrow(
    program: &Program,
    grammar: &Grammar,
    budget: &mut Budget,
) -> Result<Grammar, Stop> {
    let mut needed: Vec<usize> = Vec::new();
    let mut enough = grammar.productions.len();
    loop {
        let with_first = |count| {
            grammar.restricted(|production| {
                production.index() < count || needed.contains(&production.index())
            })
        };
        let (mut too_few, mut stride) = (None, 1_usize);
        while too_few.map_or(0, |count| count + 1) < enough {
            // Small grammars are the cheap ones to try, so the tries double before they halve.
            let count = too_few.map_or(0, |count: usize| count + stride.min((enough - count) / 2));
            budget.charge(grammar.productions.len())?;
            if is_unbounded(program, &with_first(count), budget)? {
                enough = count;
            } else {
                (too_few, stride) = (Some(count), stride.saturating_mul(2));
            }
        }
        if enough == 0 {
            return Ok(with_first(0));
        }
        enough -= 1;
        needed.push(enough);
    }
}

fn is_unbounded(program: &Program, grammar: &Grammar, budget: &mut Budget) -> Result<bool, Stop> {
    let mut evaluation = Evaluation::new(program, grammar, budget)?;
    Ok(cost::decide(grammar, &mut evaluation, &mut Sizes::default(), budget)?
        == Verdict::NotRewritable)
}
