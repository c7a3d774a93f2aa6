//! The game against a brute-force twin, which has no antichains, parts, breakers, depths or narrow
//! attempts: it lists every behaviour and every pair, and starts each fixpoint afresh.

use std::collections::{BTreeMap, BTreeSet};

use forew_testing::random::{Class, random_omq_text, seeded};
use forew_testing::{cases, member_text, omq};

use super::*;
use crate::evaluation::ENTAILS;
use crate::grammar::{Side, proof_trees};
use crate::reduce::reduce;
use crate::term::{Names, names};
use crate::weights::LOOKUP;

/// The cut and the full behaviour.
type Pairs = BTreeSet<(BehaviourId, BehaviourId)>;
/// By goal and old names.
type Positions = BTreeMap<(GoalId, Names), Pairs>;

struct Twin<'a> {
    grammar: &'a Grammar,
    evaluation: &'a mut Evaluation,
    budget: Budget,
}

impl Twin<'_> {
    fn all_names(&self, goal: GoalId) -> Names {
        names(self.grammar.goals[goal].width).collect()
    }

    /// Adds what the productions make, until that is nothing. A position starts with its `leaves`.
    fn close(
        &mut self,
        mut leaves: impl FnMut(&mut Self, GoalId, &Names) -> Result<Pairs, Stop>,
    ) -> Result<Positions, Stop> {
        let (grammar, mut positions) = (self.grammar, Positions::new());
        for goal in grammar.goals.indices() {
            positions
                .insert((goal, self.all_names(goal)), leaves(self, goal, &self.all_names(goal))?);
        }
        loop {
            let before = positions.clone();
            for (goal, old) in before.keys() {
                for &production in &grammar.goals[*goal].productions {
                    let mut below = [0; 2].map(|_| Pairs::from([(NOTHING, NOTHING)]));
                    for (child, side) in
                        grammar.productions[production].children.iter().zip(Side::BOTH)
                    {
                        let old: Names = names(child.wire.len())
                            .filter(|name| old.contains(&child.wire[name.index()]))
                            .collect();
                        let first = leaves(self, child.goal, &old)?;
                        below[side] = positions.entry((child.goal, old)).or_insert(first).clone();
                    }
                    self.budget.charge(LOOKUP.times(1))?;
                    for (left, right) in below[0]
                        .iter()
                        .flat_map(|left| below[1].iter().map(move |right| (left, right)))
                    {
                        let cut = self.evaluation.step(
                            production,
                            [left.0, right.0],
                            &mut self.budget,
                        )?;
                        let full = self.evaluation.step(
                            production,
                            [left.1, right.1],
                            &mut self.budget,
                        )?;
                        positions
                            .entry((*goal, old.clone()))
                            .or_default()
                            .extend((full != ENTAILS).then_some((cut, full)));
                    }
                }
            }
            if positions == before {
                return Ok(positions);
            }
        }
    }

    fn at_starts(&self, positions: &Positions) -> IndexVec<GoalId, Pairs> {
        self.grammar
            .goals
            .indices()
            .map(|goal| positions[&(goal, self.all_names(goal))].clone())
            .collect()
    }

    /// The pairs of one more layer of segments over `stacks`, beside whole `trees`.
    fn add_layer(
        &mut self,
        stacks: &IndexVec<GoalId, Pairs>,
        trees: &IndexVec<GoalId, Pairs>,
    ) -> Result<IndexVec<GoalId, Pairs>, Stop> {
        let positions = self.close(|twin, goal, old| {
            let [across, join] =
                [old, &twin.all_names(goal)].map(|names| twin.evaluation.filter(goal, names));
            let mut pairs = trees[goal].clone();
            for &(cut, full) in &stacks[goal] {
                let across = twin.evaluation.step(across, [full, NOTHING], &mut twin.budget)?;
                pairs.insert((twin.evaluation.step(join, [cut, across], &mut twin.budget)?, full));
            }
            Ok(pairs)
        })?;
        Ok(self.at_starts(&positions))
    }

    fn decide(&mut self) -> Result<Verdict, Stop> {
        let mut known: IndexVec<GoalId, Pairs> = IndexVec::new();
        for goal in self.grammar.goals.indices() {
            let fact =
                self.evaluation.fact(goal, &mut self.budget)?.filter(|&fact| fact != ENTAILS);
            known.push(fact.map(|fact| (fact, fact)).into_iter().collect());
        }
        loop {
            let trees = self.close(|_, goal, _| Ok(known[goal].clone()))?;
            let trees = self.at_starts(&trees);
            let mut stacks: IndexVec<GoalId, Pairs> = trees
                .iter()
                .map(|pairs| pairs.iter().map(|pair| (NOTHING, pair.1)).collect())
                .collect();
            let mut earlier = Vec::new();
            while !earlier.contains(&stacks) {
                earlier.push(stacks.clone());
                stacks = self.add_layer(&stacks, &trees)?;
            }
            known = stacks
                .iter()
                .map(|pairs| pairs.iter().map(|pair| (pair.0, pair.0)).collect())
                .collect();
            if known == trees {
                return Ok(if known[ROOT].is_empty() {
                    Verdict::Rewritable
                } else {
                    Verdict::NotRewritable
                });
            }
        }
    }
}

fn prepared(omq: &forew_logic::Omq, budget: &mut Budget) -> Option<(Grammar, Evaluation)> {
    let program = reduce(&omq.ontology, &omq.query.cqs, budget).ok()?;
    let mut grammar = Grammar::default();
    proof_trees(&program, |_| true, &mut grammar, budget).ok()?;
    let evaluation = Evaluation::new(&program, &grammar, budget).ok()?;
    Some((grammar, evaluation))
}

/// Small OMQs need neither long strides nor narrow attempts, so these force them.
const PLANS: [&[Attempt]; 5] = [
    ATTEMPTS,
    &[Attempt::FULL],
    &[Attempt { stride: 2, ..Attempt::FULL }],
    &[Attempt { stride: 5, ..Attempt::narrow(usize::MAX) }],
    &[Attempt::narrow(1), Attempt { stride: 3, ..Attempt::narrow(2) }, Attempt::FULL],
];

/// Plays in turns of a few steps.
fn play(game: &mut Game, evaluation: &mut Evaluation) -> Verdict {
    let budget = &mut Budget::unlimited();
    std::iter::repeat_with(|| {
        game.resume(budget.steps() + 50, evaluation, &mut Sizes::default(), budget).unwrap()
    })
    .flatten()
    .next()
    .unwrap()
}

#[test]
fn every_kind_of_game_has_the_verdict_of_the_twin() {
    let mut seen = [0; 2];
    for seed in 0..500 {
        let text = random_omq_text(&mut seeded(seed), Class::FrontierGuarded);
        let mut budget = Budget::unlimited().with_steps(40_000);
        let Some((grammar, mut evaluation)) = prepared(&omq(&text), &mut budget) else { continue };
        let Ok(verdict) =
            (Twin { grammar: &grammar, evaluation: &mut evaluation, budget }).decide()
        else {
            continue;
        };
        for attempts in PLANS {
            let mut game = Game { attempts, ..Game::new(&grammar) };
            assert_eq!(play(&mut game, &mut evaluation), verdict, "{text}");
        }
        seen[usize::from(verdict == Verdict::Rewritable)] += 1;
    }
    assert!(seen.iter().all(|&count| count > 30), "{seen:?}");
}

#[test]
fn every_kind_of_game_ends_with_the_same_limit_behaviours() {
    let specs =
        ["pigeon holes=5", "counter bits=3", "tower arity=6", "ladder levels=2", "sieve tokens=5"];
    let members = specs
        .into_iter()
        .flat_map(|spec| [true, false].map(|bounded| (member_text(spec, bounded), bounded)));
    let labelled = cases().into_iter().map(|case| (case.text, case.is_rewritable));
    let mut cut_short = 0;
    for (text, is_rewritable) in members.chain(labelled) {
        let (grammar, mut evaluation) = prepared(&omq(&text), &mut Budget::unlimited()).unwrap();
        let limits = PLANS.map(|attempts| {
            let mut game = Game { attempts, ..Game::to_the_end(&grammar) };
            assert_eq!(
                play(&mut game, &mut evaluation) == Verdict::Rewritable,
                is_rewritable,
                "{text}"
            );
            cut_short += usize::from(game.attempts.len() < attempts.len());
            game.limits.iter_mut().for_each(|limits| limits.sort_unstable());
            game.limits
        });
        assert!(limits.iter().all(|each| *each == limits[0]), "{text}");
    }
    assert!(cut_short > 100, "{cut_short}");
}
