//! Finds witnesses where B_Q on all proof trees is too large, by keeping only productions that the
//! game needs.

use forew_logic::{Budget, Stop};

use crate::evaluation::Evaluation;
use crate::grammar::Grammar;
use crate::program::Program;
use crate::weights::LOOKUP;
use crate::{Sizes, Verdict, cost};

/// Finds a part of a grammar that is still unbounded, and is not without any one of its
/// productions.
///
/// Productions are numbered from the root down. Each round finds the shortest run of them that is
/// enough, together with those known to be needed, and so learns that its last one is needed too.
pub(super) struct Narrowing<'a> {
    grammar: &'a Grammar,
    needed: Vec<usize>,
    /// A length of run that is enough, and one that is too short.
    enough: usize,
    too_few: Option<usize>,
    stride: usize,
}

impl<'a> Narrowing<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        Narrowing {
            grammar,
            needed: Vec::new(),
            enough: grammar.productions.len(),
            too_few: None,
            stride: 1,
        }
    }

    /// After a stop it can be called again, and loses only the game that was under way.
    pub fn finish(&mut self, program: &Program, budget: &mut Budget) -> Result<Grammar, Stop> {
        while self.enough > 0 {
            if self.too_few == Some(self.enough - 1) {
                self.enough -= 1;
                self.needed.push(self.enough);
                (self.too_few, self.stride) = (None, 1);
                continue;
            }
            // Small grammars are the cheap ones to try, so the tries double before they halve.
            let count =
                self.too_few.map_or(0, |count| count + self.stride.min((self.enough - count) / 2));
            budget.charge(LOOKUP.times(self.grammar.productions.len()))?;
            if is_unbounded(program, &self.with_first(count), budget)? {
                self.enough = count;
            } else {
                (self.too_few, self.stride) = (Some(count), self.stride.saturating_mul(2));
            }
        }
        Ok(self.with_first(0))
    }

    fn with_first(&self, count: usize) -> Grammar {
        self.grammar.restricted(|id| id.index() < count || self.needed.contains(&id.index()))
    }
}

fn is_unbounded(program: &Program, grammar: &Grammar, budget: &mut Budget) -> Result<bool, Stop> {
    let mut evaluation = Evaluation::new(program, grammar, budget)?;
    Ok(cost::decide(grammar, &mut evaluation, &mut Sizes::default(), budget)?
        == Verdict::NotRewritable)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grammar::proof_trees;
    use crate::reduce::reduce;
    use crate::two_ata::Search;

    #[test]
    fn the_productions_that_are_left_still_have_a_cycle() {
        let (budget, mut narrowed) = (&mut Budget::unlimited(), 0);
        for case in forew_testing::cases().iter().filter(|case| !case.is_rewritable) {
            let program = reduce(&case.omq.ontology, &case.omq.query.cqs, budget).unwrap();
            let mut grammar = Grammar::default();
            proof_trees(&program, |_| true, &mut grammar, budget).unwrap();
            let part = Narrowing::new(&grammar).finish(&program, budget).unwrap();
            narrowed += usize::from(part.productions.len() < grammar.productions.len());
            let evaluation = &mut Evaluation::new(&program, &part, budget).unwrap();
            let verdict = Search::whole(&part).decide(evaluation, &mut Sizes::default(), budget);
            assert_eq!(verdict, Ok(Verdict::NotRewritable), "{}", case.text);
        }
        assert!(narrowed > 100, "{narrowed}");
    }
}
