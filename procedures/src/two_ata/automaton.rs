//! The reachable part of B_Q, built bottom-up.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use forew_logic::{Budget, Stop};
use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use crate::collections::{FxIndexMap, Interner, id};
use crate::evaluation::{BehaviourId, ENTAILS, Evaluation, NOTHING};
use crate::grammar::{GoalId, Grammar, ProductionId, ROOT, Side};

id!(pub(super) StateId);
id!(pub(super) TransitionId);

/// Stands for a subtree with no facts, of any goal, and for a missing child.
pub(super) const EMPTY: StateId = StateId::from_raw_unchecked(0);

/// The goal of [`EMPTY`], which is none of the grammar's.
const ANY_GOAL: GoalId = GoalId::from_raw_unchecked(u32::MAX);

type Deletions = SmallVec<[BehaviourId; 4]>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct State {
    pub goal: GoalId,
    pub behaviour: BehaviourId,
    /// The strongest behaviours with one fact deleted, ascending. Each is strictly weaker than `behaviour`.
    deletions: Deletions,
}

#[derive(Clone, Copy)]
pub(super) struct Transition {
    pub target: StateId,
    pub production: ProductionId,
    pub children: [StateId; 2],
}

pub(crate) struct Automaton<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) states: Interner<StateId, State>,
    pub(super) transitions: IndexVec<TransitionId, Transition>,
    /// Per state, the transition that first reached it; `None` for a fact and for [`EMPTY`].
    pub(super) first: IndexVec<StateId, Option<TransitionId>>,
    /// Per goal, the states that have been combined with all earlier ones, by behaviour.
    combined: IndexVec<GoalId, FxIndexMap<BehaviourId, Vec<StateId>>>,
    /// Per state, the empty subtrees in the tree that first reached it.
    holes: IndexVec<StateId, u32>,
    /// The other states. Most witnesses are nearly whole proof trees, so those with few holes come first.
    waiting: BinaryHeap<Reverse<(u32, StateId)>>,
    stepped: u64,
}

impl<'a> Automaton<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        Automaton {
            grammar,
            states: Interner::from_iter([State {
                goal: ANY_GOAL,
                behaviour: NOTHING,
                deletions: Deletions::new(),
            }]),
            transitions: IndexVec::new(),
            first: index_vec![None],
            combined: index_vec![FxIndexMap::default(); grammar.goals.len()],
            holes: index_vec![1],
            waiting: BinaryHeap::new(),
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

    pub(super) fn accepting(&self) -> impl Iterator<Item = StateId> + '_ {
        let accepts = |state: &State| state.goal == ROOT && state.behaviour == ENTAILS;
        self.states.iter().filter(move |(_, state)| accepts(state)).map(|(id, _)| id)
    }

    /// Builds on until the budget has counted `steps`, and says whether the automaton is complete.
    pub fn build(
        &mut self,
        steps: u64,
        evaluation: &mut Evaluation,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        if self.transitions.is_empty() {
            self.add_leaves(evaluation, budget)?;
        }
        while budget.steps() < steps
            && let Some(Reverse((_, id))) = self.waiting.pop()
        {
            let state = self.states[id].clone();
            self.combined[state.goal].entry(state.behaviour).or_default().push(id);
            for &place in &self.grammar.goals[state.goal].parents {
                self.combine(id, &state, place, evaluation, budget)?;
            }
        }
        Ok(self.waiting.is_empty())
    }

    fn add_leaves(&mut self, evaluation: &mut Evaluation, budget: &mut Budget) -> Result<(), Stop> {
        for goal in self.grammar.goals.indices() {
            if let Some(behaviour) =
                evaluation.fact(goal, budget)?.filter(|&behaviour| behaviour != NOTHING)
            {
                self.states.insert(State {
                    goal,
                    behaviour,
                    deletions: Deletions::from_slice(&[NOTHING]),
                });
                self.enqueue(None, 0);
            }
        }
        // Rules with no body fire at the root, so the empty database may be a witness.
        for &production in &self.grammar.goals[ROOT].productions {
            let behaviour = evaluation.step(production, [NOTHING; 2], budget)?;
            self.add(
                State { goal: ROOT, behaviour, deletions: Deletions::new() },
                production,
                [EMPTY; 2],
            );
        }
        Ok(())
    }

    fn enqueue(&mut self, first: Option<TransitionId>, holes: u32) {
        self.waiting.push(Reverse((holes, self.first.next_idx())));
        self.first.push(first);
        self.holes.push(holes);
    }

    fn add(&mut self, state: State, production: ProductionId, children: [StateId; 2]) {
        let (target, is_new) = self.states.insert(state);
        if is_new {
            let present = &children[..self.grammar.productions[production].children.len()];
            let holes = present.iter().map(|&child| self.holes[child]).fold(0, u32::saturating_add);
            self.enqueue(Some(self.transitions.next_idx()), holes);
        }
        self.transitions.push(Transition { target, production, children });
    }

    /// Adds the transitions that have the state `newest` as one child, and an earlier or empty one as the other.
    fn combine(
        &mut self,
        newest: StateId,
        state: &State,
        (production, side): (ProductionId, Side),
        evaluation: &mut Evaluation,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let goal = self.grammar.productions[production].goal;

        let alone = evaluation.step(production, side.arrange(state.behaviour, NOTHING), budget)?;
        let mut own = Deletions::new();
        self.stepped += 1;
        let beside_nothing = state.deletions.iter().map(|&less| side.arrange(less, NOTHING));
        if add_deletions(&mut own, alone, production, beside_nothing, evaluation, budget)? {
            own.sort_unstable();
            self.add(
                State { goal, behaviour: alone, deletions: own.clone() },
                production,
                side.arrange(newest, EMPTY),
            );
        }

        let Some(sibling) = self.grammar.productions[production].child(side.other()) else {
            return Ok(());
        };
        if alone == ENTAILS {
            return Ok(());
        }
        for group in 0..self.combined[sibling.goal].len() {
            let Some((&other, members)) = self.combined[sibling.goal].get_index(group) else {
                break;
            };
            let members = members.len();
            let behaviour =
                evaluation.step(production, side.arrange(state.behaviour, other), budget)?;
            let less_here = state.deletions.iter().map(|&less| side.arrange(less, other));
            own.clear();
            if behaviour == alone
                || !add_deletions(&mut own, behaviour, production, less_here, evaluation, budget)?
            {
                self.stepped += 1;
                continue;
            }
            for member in 0..members {
                let id = self.combined[sibling.goal][group][member];
                if id == newest && side == Side::Right {
                    continue;
                }
                self.stepped += 1;
                let mut deletions = own.clone();
                let less_there = self.states[id]
                    .deletions
                    .iter()
                    .map(|&less| side.arrange(state.behaviour, less));
                if add_deletions(
                    &mut deletions,
                    behaviour,
                    production,
                    less_there,
                    evaluation,
                    budget,
                )? {
                    budget.charge(2)?;
                    deletions.sort_unstable();
                    self.add(
                        State { goal, behaviour, deletions },
                        production,
                        side.arrange(newest, id),
                    );
                }
            }
        }
        Ok(())
    }
}

/// Keeps the strongest of `deletions` and the steps of `children`. `false` says that one of them loses nothing.
fn add_deletions(
    deletions: &mut Deletions,
    whole: BehaviourId,
    production: ProductionId,
    children: impl Iterator<Item = [BehaviourId; 2]>,
    evaluation: &mut Evaluation,
    budget: &mut Budget,
) -> Result<bool, Stop> {
    for children in children {
        let less = evaluation.step(production, children, budget)?;
        if less == whole {
            return Ok(false);
        }
        if !deletions.iter().any(|&known| evaluation.weaker(less, known)) {
            deletions.retain(|known| !evaluation.weaker(*known, less));
            deletions.push(less);
        }
        evaluation.charge_comparisons(2 * deletions.len(), budget)?;
    }
    Ok(true)
}
