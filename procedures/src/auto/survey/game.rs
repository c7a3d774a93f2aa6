//! One cost game for many atomic queries.
//!
//! A mark lies only in a production for the query, just below the root. So the limit behaviours of
//! the goals further down are the same for all queries, and each verdict takes two more steps.

use forew_logic::{Budget, Stop};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Asked;
use crate::auto::shortest::Shortest;
use crate::collections::FxIndexMap;
use crate::cost::Game;
use crate::evaluation::{BehaviourId, ENTAILS, Evaluation, NOTHING};
use crate::grammar::{Child, Grammar, ProductionId, ROOT, proof_trees};
use crate::pausable::Pause;
use crate::program::RuleId;
use crate::{Sizes, Verdict};

/// A query is rewritable if it has productions, and none of them is unbounded. So if a production
/// cannot be told to belong to one query, there is no verdict at all.
pub(super) fn play(
    shortest: &Shortest,
    open: &[Asked],
    budget: &mut Budget,
) -> Result<Vec<(Asked, Verdict)>, Stop> {
    let rules: FxHashSet<RuleId> = open.iter().map(|asked| asked.rule).collect();
    let needed = shortest.needed_rules(|rule| rules.contains(&rule));
    let mut grammar = Grammar::default();
    proof_trees(shortest.program, |rule| needed[rule], &mut grammar, budget)?;
    let mut evaluation = Evaluation::new(shortest.program, &grammar, budget)?;
    let mut game = Game::to_the_end(&grammar);
    while game.resume(Pause::MAX, &mut evaluation, &mut Sizes::default(), budget)?.is_none() {}
    let mut solved = Solved { grammar: &grammar, evaluation, game };

    let by_mark: FxHashMap<_, _> = open.iter().map(|asked| (asked.mark, *asked)).collect();
    let mut verdicts: FxIndexMap<RuleId, (Asked, Verdict)> = FxIndexMap::default();
    for &top in &grammar.goals[ROOT].productions {
        for &production in &grammar.goals[grammar.productions[top].children[0].goal].productions {
            let children = grammar.productions[production].children.iter();
            let mut facts = children.filter_map(|child| grammar.goals[child.goal].fact.as_ref());
            let Some(&asked) = facts.find_map(|fact| by_mark.get(&fact.predicate)) else {
                debug_assert!(false, "each production for the query has a mark as a child");
                return Ok(Vec::new());
            };
            let verdict = solved.verdict(top, production, budget)?;
            let (_, so_far) = verdicts.entry(asked.rule).or_insert((asked, verdict));
            if verdict == Verdict::NotRewritable {
                *so_far = verdict;
            }
        }
    }
    Ok(verdicts.into_values().collect())
}

struct Solved<'a> {
    grammar: &'a Grammar,
    evaluation: Evaluation,
    game: Game<'a>,
}

impl Solved<'_> {
    /// The verdict on the trees that start with `top`, and go on with `production`.
    fn verdict(
        &mut self,
        top: ProductionId,
        production: ProductionId,
        budget: &mut Budget,
    ) -> Result<Verdict, Stop> {
        let children = &self.grammar.productions[production].children;
        let limits = |child: Option<&Child>| -> &[BehaviourId] {
            child.map_or(&[NOTHING], |child| self.game.limits(child.goal))
        };
        for &left in limits(children.first()) {
            for &right in limits(children.get(1)) {
                let below = self.evaluation.step(production, [left, right], budget)?;
                if self.evaluation.step(top, [below, NOTHING], budget)? != ENTAILS {
                    return Ok(Verdict::NotRewritable);
                }
            }
        }
        Ok(Verdict::Rewritable)
    }
}
