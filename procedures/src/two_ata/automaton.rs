//! The reachable part of B_Q, built bottom-up.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use forew_logic::{Budget, Stop};
use smallvec::SmallVec;

use crate::evaluation::{BehaviourId, ENTAILS, Evaluation, NOTHING};
use crate::grammar::{GoalId, Grammar, ProductionId, ROOT};
use crate::{FxIndexMap, FxIndexSet};

pub(super) type StateId = u32;

/// Stands for a subtree with no facts, of any goal, and for a missing child.
pub(super) const EMPTY: StateId = 0;

type Deletions = SmallVec<[BehaviourId; 4]>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct State {
    pub goal: GoalId,
    behaviour: BehaviourId,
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
    pub(super) states: FxIndexSet<State>,
    pub(super) transitions: Vec<Transition>,
    /// Per state, the transition that first reached it; `None` for a fact and for [`EMPTY`].
    pub(super) first: Vec<Option<usize>>,
    /// Per goal, the states that have been combined with all earlier ones, by behaviour.
    combined: Vec<FxIndexMap<BehaviourId, Vec<StateId>>>,
    /// Per state, the empty subtrees in the tree that first reached it.
    holes: Vec<u32>,
    /// The other states. Most witnesses are nearly whole proof trees, so those with few holes come first.
    waiting: BinaryHeap<Reverse<(u32, StateId)>>,
    stepped: u64,
}

impl<'a> Automaton<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        Automaton {
            grammar,
            states: FxIndexSet::from_iter([State {
                goal: GoalId::MAX,
                behaviour: NOTHING,
                deletions: Deletions::new(),
            }]),
            transitions: Vec::new(),
            first: vec![None],
            combined: vec![FxIndexMap::default(); grammar.goals.len()],
            holes: vec![1],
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
        self.states.iter().zip(0..).filter(move |(state, _)| accepts(state)).map(|(_, id)| id)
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
            let state = self.states[id as usize].clone();
            self.combined[state.goal as usize].entry(state.behaviour).or_default().push(id);
            for &place in &self.grammar.goal(state.goal).parents {
                self.combine(id, &state, place, evaluation, budget)?;
            }
        }
        Ok(self.waiting.is_empty())
    }

    fn add_leaves(&mut self, evaluation: &mut Evaluation, budget: &mut Budget) -> Result<(), Stop> {
        for goal in 0..self.grammar.goals.len() as GoalId {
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
        for &production in &self.grammar.goal(ROOT).productions {
            let behaviour = evaluation.step(production, [NOTHING; 2], budget)?;
            self.add(
                State { goal: ROOT, behaviour, deletions: Deletions::new() },
                production,
                [EMPTY; 2],
            );
        }
        Ok(())
    }

    fn enqueue(&mut self, first: Option<usize>, holes: u32) {
        self.waiting.push(Reverse((holes, self.first.len() as StateId)));
        self.first.push(first);
        self.holes.push(holes);
    }

    fn add(&mut self, state: State, production: ProductionId, children: [StateId; 2]) {
        let (target, is_new) = self.states.insert_full(state);
        if is_new {
            let present = &children[..self.grammar.production(production).children.len()];
            let holes = present
                .iter()
                .map(|&child| self.holes[child as usize])
                .fold(0, u32::saturating_add);
            self.enqueue(Some(self.transitions.len()), holes);
        }
        self.transitions.push(Transition { target: target as StateId, production, children });
    }

    /// Adds the transitions that have the state `newest` as one child, and an earlier or empty one as the other.
    fn combine(
        &mut self,
        newest: StateId,
        state: &State,
        (production, slot): (ProductionId, usize),
        evaluation: &mut Evaluation,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let goal = self.grammar.production(production).goal;
        let ordered = |own: u32, other: u32| if slot == 0 { [own, other] } else { [other, own] };
        let alone = evaluation.step(production, ordered(state.behaviour, NOTHING), budget)?;
        let mut own = Deletions::new();
        self.stepped += 1;
        let beside_nothing = state.deletions.iter().map(|&less| ordered(less, NOTHING));
        if add_deletions(&mut own, alone, production, beside_nothing, evaluation, budget)? {
            own.sort_unstable();
            self.add(
                State { goal, behaviour: alone, deletions: own.clone() },
                production,
                ordered(newest, EMPTY),
            );
        }

        let Some(sibling) = self.grammar.production(production).children.get(1 - slot) else {
            return Ok(());
        };
        if alone == ENTAILS {
            return Ok(());
        }
        for group in 0..self.combined[sibling.goal as usize].len() {
            let Some((&other, members)) = self.combined[sibling.goal as usize].get_index(group)
            else {
                break;
            };
            let members = members.len();
            let behaviour = evaluation.step(production, ordered(state.behaviour, other), budget)?;
            let less_here = state.deletions.iter().map(|&less| ordered(less, other));
            own.clear();
            if behaviour == alone
                || !add_deletions(&mut own, behaviour, production, less_here, evaluation, budget)?
            {
                self.stepped += 1;
                continue;
            }
            for member in 0..members {
                let id = self.combined[sibling.goal as usize][group][member];
                if id == newest && slot == 1 {
                    continue;
                }
                self.stepped += 1;
                let mut deletions = own.clone();
                let less_there = self.states[id as usize]
                    .deletions
                    .iter()
                    .map(|&less| ordered(state.behaviour, less));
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
                    self.add(State { goal, behaviour, deletions }, production, ordered(newest, id));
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
