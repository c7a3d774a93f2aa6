//! The positions of the segments within one strongly connected set of goals.
//!
//! A position is a goal with its *old* names, those that it shares with the top of the segment.
//! Segments start only at *breakers*, a set of goals that every cycle passes through. A *joint* is
//! a position of a breaker at which some name is new: there one segment can end and the next start.
//!
//! For `a(X) :- r(X,Y), a(Y)`, the one breaker is `a(0)`. Its start has the old name 0, and the
//! production leads from there to `a(0)` with no old name, which is a joint.

use forew_logic::{Budget, Stop};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::arena::{Move, PositionId, Source};
use crate::collections::{FxIndexSet, Interner};
use crate::evaluation::{CircuitId, Evaluation};
use crate::grammar::{Child, GoalId, Grammar, Side};
use crate::term::{Names, names};
use crate::weights::ALLOCATION;

#[derive(Clone, Copy)]
pub(super) struct Joint {
    pub position: PositionId,
    /// The filter that lets through only the atoms on old names.
    pub old_names: CircuitId,
    /// The filter that joins two behaviours.
    pub all_names: CircuitId,
}

pub(super) struct Board {
    pub goals: IndexVec<PositionId, GoalId>,
    pub moves: Vec<Move>,
    /// The first positions are the starts. Each has the joints of its goal.
    pub joints: IndexVec<PositionId, Vec<Joint>>,
}

impl Board {
    /// The board for the goals that are `inside`, of which `first` is one, if they have a cycle.
    pub fn new(
        grammar: &Grammar,
        first: GoalId,
        inside: impl Fn(GoalId) -> bool,
        evaluation: &mut Evaluation,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stop> {
        let breakers = breakers(grammar, first, &inside);
        if breakers.is_empty() {
            return Ok(None);
        }
        let all_names = |goal: GoalId| names(grammar.goals[goal].width).collect::<Names>();
        let mut positions: Interner<PositionId, _> =
            breakers.iter().map(|&goal| (goal, all_names(goal))).collect();
        let mut board = Board {
            goals: IndexVec::new(),
            moves: Vec::new(),
            joints: breakers.iter().map(|_| Vec::new()).collect(),
        };
        while board.goals.len() < positions.len() {
            let (goal, old) = positions[board.goals.next_idx()].clone();
            let position = board.goals.push(goal);
            budget.charge(ALLOCATION.times(grammar.goals[goal].productions.len()))?;
            for &id in &grammar.goals[goal].productions {
                let production = &grammar.productions[id];
                if production.children.iter().any(|child| inside(child.goal)) {
                    let sources = Side::BOTH.map(|side| match production.child(side) {
                        Some(child) if inside(child.goal) => Source::Position(
                            positions.insert((child.goal, still_old(child, &old))).0,
                        ),
                        Some(child) => Source::Settled(child.goal),
                        None => Source::Absent,
                    });
                    board.moves.push(Move { production: id, target: position, sources });
                }
            }
            if let Some(start) =
                breakers.get_index_of(&goal).map(PositionId::new).filter(|&start| start != position)
            {
                let [old_names, all_names] =
                    [old, all_names(goal)].map(|names| evaluation.filter(goal, &names));
                board.joints[start].push(Joint { position, old_names, all_names });
            }
        }
        Ok(Some(board))
    }
}

/// The child's names that are among the `old` ones of its bag.
fn still_old(child: &Child, old: &Names) -> Names {
    names(child.wire.len()).filter(|name| old.contains(&child.wire[name.index()])).collect()
}

/// The targets of a depth-first search's back edges. Every cycle has such an edge.
fn breakers(
    grammar: &Grammar,
    first: GoalId,
    inside: impl Fn(GoalId) -> bool,
) -> FxIndexSet<GoalId> {
    let children = |goal: GoalId| grammar.children(goal).map(|child| child.goal);
    let mut breakers = FxIndexSet::default();
    let mut is_on_path = FxHashMap::from_iter([(first, true)]);
    let mut path = vec![(first, children(first))];
    while let Some((goal, rest)) = path.last_mut() {
        let Some(child) = rest.find(|&child| inside(child)) else {
            is_on_path.insert(*goal, false);
            path.pop();
            continue;
        };
        match is_on_path.get(&child) {
            Some(true) => breakers.extend([child]),
            Some(false) => {}
            None => {
                is_on_path.insert(child, true);
                path.push((child, children(child)));
            }
        }
    }
    breakers
}
