//! Looks for a few rules whose proof trees are enough to show that the query is not rewritable.
//!
//! A *spine* is a proof tree with one atom left to prove, its *hole*. All that hangs off the path
//! to the hole is proved as directly as possible, mostly by a fact. The search lengthens spines
//! from the query down, and drops one whose facts entail the query without the hole. When the
//! hole's predicate repeats, the rules of the spine are a *lasso*, and the cost game is played on
//! their proof trees. For `?(X) :- a(X)` and `a(X) :- r(X,Y), a(Y)`, the second spine has the fact
//! `r(0,1)` and the hole `a(1)`, and is such a lasso.
//!
//! Invariant: only the game gives a verdict, and it evaluates with every rule that
//! [matters](super::entailment) to the facts of those trees. Proof trees of some rules are proof
//! trees of all, so growth among them is growth. Everything else here only chooses what to try, and
//! a search that finds nothing says nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use forew_logic::{Budget, Stop};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::allowances::{STEPS_PER_LASSO, VISITS_PER_HOLE};
use super::entailment::Entailment;
use super::shortest::{ConclusionId, Shortest};
use super::spine::{Beside, Direct, Spine};
use crate::collections::{Adjacency, Components, id};
use crate::evaluation::Evaluation;
use crate::grammar::{Grammar, proof_trees};
use crate::pausable::Pause;
use crate::program::{Predicate, Program, QUERY, RuleId};
use crate::weights::{ALLOCATION, INSERTION, VISIT};
use crate::{Sizes, Verdict, cost};

id!(SpineId);

/// A way to lengthen a spine. The least is tried first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Extension {
    /// A guess at the length of the lasso, or 0 if this closes one.
    estimate: usize,
    /// Later spines come first, so that the search goes on where it is.
    spine: Reverse<SpineId>,
    conclusion: ConclusionId,
    /// Which atom of the rule's body becomes the hole.
    position: usize,
}

/// What the searches on one program share.
pub(super) struct Lassos<'a> {
    shortest: &'a Shortest<'a>,
    direct: Direct<'a>,
    pub entailment: Entailment<'a>,
    distances: IndexVec<Predicate, Option<usize>>,
}

impl<'a> Lassos<'a> {
    pub fn new(shortest: &'a Shortest<'a>) -> Self {
        Lassos {
            shortest,
            direct: Direct::new(shortest.program),
            entailment: Entailment::new(shortest.program),
            distances: distances_round_a_cycle(shortest),
        }
    }

    /// Searches below the rules for the query that are `asked`. It gives up at `end`, but first
    /// finishes the spine or the game that it is at.
    pub fn search(
        &mut self,
        asked: impl Fn(RuleId) -> bool,
        end: Pause,
        sizes: &mut Sizes,
        budget: &mut Budget,
    ) -> Result<Option<Grammar>, Stop> {
        let shortest = self.shortest;
        let mut spines: IndexVec<SpineId, Spine> = index_vec![Spine::of_query()];
        let mut queue = BinaryHeap::new();
        let tops = shortest.by_predicate[QUERY].iter().copied();
        let tops = tops.filter(|&top| asked(shortest.conclusions[top].rule));
        self.enqueue(&spines, tops, &mut queue, budget)?;
        let mut visits: FxHashMap<Predicate, usize> = FxHashMap::default();
        while let Some(Reverse(next)) = queue.pop().filter(|_| budget.steps() < end) {
            let rule = &shortest.program.rules[shortest.conclusions[next.conclusion].rule];
            let (hole, closes) = (rule.body[next.position].predicate, next.estimate == 0);
            let visits = visits.entry(hole).or_default();
            if !closes && *visits >= VISITS_PER_HOLE {
                continue;
            }
            let Some(spine) = self.lengthen(&spines[next.spine.0], &next, budget)? else {
                continue;
            };
            if !closes {
                *visits += 1;
                spines.push(spine);
                self.enqueue(
                    &spines,
                    shortest.by_predicate[hole].iter().copied(),
                    &mut queue,
                    budget,
                )?;
            } else if let Some(grammar) = self.play(spine, sizes, budget)? {
                return Ok(Some(grammar));
            }
        }
        Ok(None)
    }

    /// Adds the ways to lengthen the last of `spines` by one of `conclusions`.
    fn enqueue(
        &self,
        spines: &IndexVec<SpineId, Spine>,
        conclusions: impl Iterator<Item = ConclusionId>,
        queue: &mut BinaryHeap<Reverse<Extension>>,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let (id, spine) = (spines.last_idx(), &spines[spines.last_idx()]);
        for conclusion in conclusions {
            let rule = &self.shortest.program.rules[self.shortest.conclusions[conclusion].rule];
            budget.charge(INSERTION.times(1))?;
            for (position, atom) in rule.body.iter().enumerate() {
                let Some(distance) = self.distances[atom.predicate] else { continue };
                let closes = spine.passes(atom.predicate);
                let estimate = if closes { 0 } else { spine.len() + 2 * distance };
                queue.push(Reverse(Extension {
                    estimate,
                    spine: Reverse(id),
                    conclusion,
                    position,
                }));
            }
        }
        Ok(())
    }

    /// The longer spine, unless the query can do without its hole with either kind of facts.
    fn lengthen(
        &mut self,
        spine: &Spine,
        by: &Extension,
        budget: &mut Budget,
    ) -> Result<Option<Spine>, Stop> {
        for beside in [Beside::Lowest, Beside::Distant] {
            budget.charge(ALLOCATION.times(spine.len() + spine.facts.len()))?;
            let step = (by.conclusion, by.position);
            let longer = spine.lengthen(self.shortest, step, (&self.direct, beside), budget)?;
            let Some(longer) = longer else { break };
            if !self.entailment.entails_query(&longer.facts, budget)? {
                return Ok(Some(longer));
            }
        }
        Ok(None)
    }

    /// The proof trees of a lasso, if the game finds them unbounded.
    fn play(
        &self,
        lasso: Spine,
        sizes: &mut Sizes,
        budget: &mut Budget,
    ) -> Result<Option<Grammar>, Stop> {
        let (whole, used) = (self.shortest.program, lasso.into_rules(&self.direct));
        let atoms = used.iter().flat_map(|&rule| &whole.rules[rule].body);
        let data = atoms.map(|atom| atom.predicate).filter(|&each| whole.predicates[each].is_data);
        let kept = self.entailment.rules_that_matter(data, budget)?;
        budget.charge(ALLOCATION.times(kept.len()) + VISIT.times(whole.predicates.len()))?;
        let program = &Program {
            predicates: whole.predicates.clone(),
            rules: kept.iter().map(|&rule| whole.rules[rule].clone()).collect(),
            ..Program::default()
        };
        let play = |budget: &mut Budget| {
            let mut grammar = Grammar::default();
            proof_trees(program, |rule| used.contains(&kept[rule.index()]), &mut grammar, budget)?;
            let mut evaluation = Evaluation::new(program, &grammar, budget)?;
            let mut own = Sizes::default();
            if cost::decide(&grammar, &mut evaluation, &mut own, budget)? == Verdict::Rewritable {
                return Ok(None);
            }
            own.goals = Some(grammar.goals.len() as u64);
            own.productions = Some(grammar.productions.len() as u64);
            *sizes = own;
            Ok(Some(grammar))
        };
        Ok(budget.within(STEPS_PER_LASSO, play)?.flatten())
    }
}

/// Per wild predicate, a guess at how many edges lead from it to a cycle that moves on to new
/// terms, and once round. Cycles other than loops all count as three edges.
fn distances_round_a_cycle(shortest: &Shortest) -> IndexVec<Predicate, Option<usize>> {
    let (count, edges) = (shortest.program.predicates.len(), shortest.edges());
    let components = Components::new(count, edges.iter().map(|edge| (edge.upper, edge.lower)));
    let uppers = Adjacency::new(count, edges.iter().map(|edge| (edge.lower, edge.upper)));
    let moving = edges
        .iter()
        .filter(|edge| !edge.is_stationary && components.together(edge.upper, edge.lower));
    let mut queue: BinaryHeap<Reverse<(usize, Predicate)>> = moving
        .map(|edge| Reverse((if edge.upper == edge.lower { 1 } else { 3 }, edge.upper)))
        .collect();
    let mut distances: IndexVec<Predicate, Option<usize>> = index_vec![None; count];
    while let Some(Reverse((distance, predicate))) = queue.pop() {
        if distances[predicate].is_none() {
            distances[predicate] = Some(distance);
            let new = uppers[predicate].iter().filter(|&&upper| distances[upper].is_none());
            queue.extend(new.map(|&upper| Reverse((distance + 1, upper))));
        }
    }
    distances
}
