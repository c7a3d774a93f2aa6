//! The reachable part of B_Q, built bottom-up, over proof trees in which any subtree may be empty.
//!
//! Invariant: each transition between *combined* states that is not dead has been added. Deleting a
//! fact of a tree deletes it in one child, so a state's deletions are the steps of one child's
//! deletions beside the other child's behaviour.

use forew_logic::{Budget, Stop};
use index_vec::{IndexVec, index_vec};
use smallvec::{SmallVec, smallvec};

use super::frontier::{Frontier, Order};
use crate::collections::{FxIndexMap, Interner, antichain, id};
use crate::evaluation::{BehaviourId, ENTAILS, Evaluation, NOTHING};
use crate::grammar::{GoalId, Grammar, ProductionId, ROOT, Side};
use crate::pausable::Pause;
use crate::weights::INSERTION;

id!(pub(super) StateId);
id!(pub(super) TransitionId);

/// Stands for a subtree with no facts, of any goal, and for a missing child.
pub(super) const EMPTY: StateId = StateId::from_raw_unchecked(0);

/// The goal of [`EMPTY`], which is none of the grammar's.
const ANY_GOAL: GoalId = GoalId::from_raw_unchecked(u32::MAX);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct State {
    pub goal: GoalId,
    pub behaviour: BehaviourId,
    /// The strongest behaviours with one fact deleted. Each is strictly weaker than `behaviour`.
    /// They are ascending once the state is in the automaton.
    deletions: SmallVec<[BehaviourId; 4]>,
}

#[derive(Clone, Copy)]
pub(super) struct Transition {
    pub target: StateId,
    pub production: ProductionId,
    pub children: [StateId; 2],
}

pub(super) struct Automaton<'a> {
    pub grammar: &'a Grammar,
    pub states: Interner<StateId, State>,
    pub transitions: IndexVec<TransitionId, Transition>,
    /// The transition that first reached each state; `None` for a fact and for [`EMPTY`].
    pub first: IndexVec<StateId, Option<TransitionId>>,
    /// The empty subtrees in the tree that first reached each state.
    gaps: IndexVec<StateId, u32>,
    /// The states that have been combined with all earlier ones, by behaviour.
    combined: IndexVec<GoalId, FxIndexMap<BehaviourId, Vec<StateId>>>,
    frontier: Frontier,
    stepped: u64,
}

/// One production at work.
struct Stepper<'a> {
    production: ProductionId,
    goal: GoalId,
    evaluation: &'a mut Evaluation,
    budget: &'a mut Budget,
}

impl Stepper<'_> {
    /// The state with the behaviour of these children, and no deletions yet.
    fn step(&mut self, children: [BehaviourId; 2]) -> Result<State, Stop> {
        let behaviour = self.evaluation.step(self.production, children, self.budget)?;
        Ok(State { goal: self.goal, behaviour, deletions: SmallVec::new() })
    }

    /// Adds to `parent` the deletions in its `child` on `side`, whose sibling has the behaviour
    /// `beside`. `None` says that one of them loses nothing.
    fn delete(
        &mut self,
        mut parent: State,
        side: Side,
        child: &State,
        beside: BehaviourId,
    ) -> Result<Option<State>, Stop> {
        for &less in &child.deletions {
            let less =
                self.evaluation.step(self.production, side.arrange(less, beside), self.budget)?;
            if less == parent.behaviour {
                return Ok(None);
            }
            antichain::insert(&mut parent.deletions, less, |&strong, &weak| {
                self.evaluation.weaker(weak, strong)
            });
        }
        self.budget.charge(self.evaluation.take_comparison_steps())?;
        Ok(Some(parent))
    }
}

impl<'a> Automaton<'a> {
    pub fn new(grammar: &'a Grammar, order: Order) -> Self {
        let empty = State { goal: ANY_GOAL, behaviour: NOTHING, deletions: SmallVec::new() };
        Automaton {
            grammar,
            states: Interner::from_iter([empty]),
            transitions: IndexVec::new(),
            first: index_vec![None],
            gaps: index_vec![1],
            combined: index_vec![FxIndexMap::default(); grammar.goals.len()],
            frontier: Frontier::new(order),
            stepped: 0,
        }
    }

    /// The states so far. Every goal but the root has one for the subtree with no facts.
    pub fn state_count(&self) -> u64 {
        (self.states.len() - 1 + self.grammar.goals.len() - 1) as u64
    }

    /// The combinations of children that were stepped.
    pub fn stepped(&self) -> u64 {
        self.stepped
    }

    pub fn accepting(&self) -> impl Iterator<Item = StateId> + '_ {
        let accepts = |state: &State| state.goal == ROOT && state.behaviour == ENTAILS;
        self.states.iter().filter(move |(_, state)| accepts(state)).map(|(id, _)| id)
    }

    /// Builds on until the budget has counted `pause`, and says whether the automaton is complete.
    pub fn build(
        &mut self,
        pause: Pause,
        evaluation: &mut Evaluation,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        if self.transitions.is_empty() {
            self.add_leaves(evaluation, budget)?;
        }
        while budget.steps() < pause
            && let Some(id) = self.frontier.pop()
        {
            let state = self.states[id].clone();
            self.combined[state.goal].entry(state.behaviour).or_default().push(id);
            for &(production, side) in &self.grammar.goals[state.goal].parents {
                let goal = self.grammar.productions[production].goal;
                self.combine(
                    id,
                    &state,
                    side,
                    &mut Stepper { production, goal, evaluation, budget },
                )?;
            }
        }
        Ok(self.frontier.is_empty())
    }

    fn add_leaves(&mut self, evaluation: &mut Evaluation, budget: &mut Budget) -> Result<(), Stop> {
        for goal in self.grammar.goals.indices() {
            if let Some(behaviour) = evaluation.fact(goal, budget)?.filter(|&fact| fact != NOTHING)
            {
                self.states.insert(State { goal, behaviour, deletions: smallvec![NOTHING] });
                self.enqueue(None, 0, evaluation.weight(behaviour));
            }
        }
        // Rules with no body fire at the root, so the empty database may be a witness.
        for &production in &self.grammar.goals[ROOT].productions {
            let stepper = &mut Stepper { production, goal: ROOT, evaluation, budget };
            self.add(stepper.step([NOTHING; 2])?, [EMPTY; 2], stepper)?;
        }
        Ok(())
    }

    fn enqueue(&mut self, first: Option<TransitionId>, gaps: u32, weight: u32) {
        self.gaps.push(gaps);
        self.frontier.push(self.first.push(first), gaps, weight);
    }

    fn add(
        &mut self,
        mut state: State,
        children: [StateId; 2],
        stepper: &mut Stepper,
    ) -> Result<(), Stop> {
        state.deletions.sort_unstable();
        let (production, behaviour) = (stepper.production, state.behaviour);
        let (target, is_new) = self.states.insert(state);
        let transition = self.transitions.push(Transition { target, production, children });
        if is_new {
            let present = &children[..self.grammar.productions[production].children.len()];
            let gaps = present.iter().map(|&child| self.gaps[child]).fold(0, u32::saturating_add);
            self.enqueue(Some(transition), gaps, stepper.evaluation.weight(behaviour));
        }
        stepper.budget.charge(INSERTION.times(1))
    }

    /// Adds the transitions that have the state `newest` on `side`, and an earlier or empty one on
    /// the other.
    fn combine(
        &mut self,
        newest: StateId,
        state: &State,
        side: Side,
        stepper: &mut Stepper,
    ) -> Result<(), Stop> {
        let alone = stepper.step(side.arrange(state.behaviour, NOTHING))?;
        let without_sibling = alone.behaviour;
        self.stepped += 1;
        if let Some(parent) = stepper.delete(alone, side, state, NOTHING)? {
            self.add(parent, side.arrange(newest, EMPTY), stepper)?;
        }
        let sibling = self.grammar.productions[stepper.production].child(side.other());
        let Some(sibling) = sibling.filter(|_| without_sibling != ENTAILS) else { return Ok(()) };
        // The siblings with one behaviour share all but their own deletions.
        for group in 0..self.combined[sibling.goal].len() {
            let beside = self.combined[sibling.goal].keys()[group];
            let parent = stepper.step(side.arrange(state.behaviour, beside))?;
            let is_sibling_needed = parent.behaviour != without_sibling;
            match is_sibling_needed
                .then(|| stepper.delete(parent, side, state, beside))
                .transpose()?
                .flatten()
            {
                Some(parent) => {
                    self.add_with_group(&parent, newest, side, (sibling.goal, group), stepper)?
                }
                None => self.stepped += 1,
            }
        }
        Ok(())
    }

    /// Completes `parent` with the deletions of each member of one group of combined states.
    fn add_with_group(
        &mut self,
        parent: &State,
        newest: StateId,
        side: Side,
        (goal, group): (GoalId, usize),
        stepper: &mut Stepper,
    ) -> Result<(), Stop> {
        let beside = self.states[newest].behaviour;
        for member in 0..self.combined[goal][group].len() {
            let sibling = self.combined[goal][group][member];
            // The transition with `newest` on both sides is added from the left.
            if sibling == newest && side == Side::Right {
                continue;
            }
            self.stepped += 1;
            if let Some(parent) =
                stepper.delete(parent.clone(), side.other(), &self.states[sibling], beside)?
            {
                self.add(parent, side.arrange(newest, sibling), stepper)?;
            }
        }
        Ok(())
    }
}
