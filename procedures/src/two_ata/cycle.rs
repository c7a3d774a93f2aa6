//! The facts of a lasso: an accepted tree, cut above and below its cycle.
//!
//! Invariant: the top, any number of copies of the segment, and the bottom are a minimal witness,
//! because the automaton is in the same state at each cut.

use forew_logic::{Budget, Stop};

use super::automaton::{Automaton, EMPTY, StateId};
use super::lasso::{Edge, Lasso};
use crate::evaluation::{Evaluation, Implication};
use crate::grammar::{Database, Node, Side};
use crate::program::{Atom, name_count};
use crate::term::{Name, Names, names};
use crate::weights::{ALLOCATION, LOOKUP};

/// All parts are on one set of names, and have no name in common but those of `upper`.
#[derive(Clone, Debug)]
pub(crate) struct Cycle {
    pub top: Vec<Atom>,
    /// One turn, between `upper` and `lower`. A name of `lower` is new, or any name of `upper`.
    pub segment: Vec<Atom>,
    /// The facts below `upper` when no turn is taken.
    pub bottom: Vec<Atom>,
    pub upper: Names,
    pub lower: Names,
    /// The behaviour at each cut, on the names `upper`.
    pub invariant: Vec<Implication>,
}

/// Turns count from the root, and `None` is outside the cycle.
pub(crate) struct Pumped {
    /// Each with the turn that added it.
    pub facts: Vec<(Atom, Option<usize>)>,
    /// The turn that brought each name in.
    pub names: index_vec::IndexVec<Name, Option<usize>>,
}

impl Cycle {
    pub(super) fn new(
        automaton: &Automaton,
        lasso: &Lasso,
        evaluation: &Evaluation,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let mut database = Database::new(automaton.grammar);
        let upper = descend(automaton, &lasso.stem, Names::new(), &mut database, budget)?;
        let top = std::mem::take(&mut database.facts);
        let lower = descend(automaton, &lasso.cycle, upper.clone(), &mut database, budget)?;
        let segment = std::mem::take(&mut database.facts);
        let cut = automaton.transitions[lasso.cycle[0].transition].target;
        database.add_tree(cut, upper.clone(), |state| first_tree(automaton, state), budget)?;

        let state = &automaton.states[cut];
        let mut invariant = evaluation.implications(state.goal, state.behaviour);
        for Implication { premise, conclusion } in &mut invariant {
            premise
                .iter_mut()
                .chain(conclusion)
                .for_each(|atom| *atom = atom.substitute(&upper[..]));
        }
        Ok(Cycle { top, segment, bottom: database.facts, upper, lower, invariant })
    }

    /// The witness with this many `turns`.
    pub fn pump(&self, turns: usize, budget: &mut Budget) -> Result<Pumped, Stop> {
        let mut pumped = Pumped { facts: Vec::new(), names: index_vec::IndexVec::new() };
        let mut cut: Names = self.upper.iter().map(|_| pumped.names.push(None)).collect();
        self.copy(&self.top, &cut, None, &mut pumped, budget)?;
        for turn in 0..turns {
            cut = self.copy(&self.segment, &cut, Some(turn), &mut pumped, budget)?;
        }
        self.copy(&self.bottom, &cut, None, &mut pumped, budget)?;
        Ok(pumped)
    }

    /// Adds `part` with `cut` for `upper` and new names for the rest. Returns the copy of `lower`.
    fn copy(
        &self,
        part: &[Atom],
        cut: &[Name],
        turn: Option<usize>,
        pumped: &mut Pumped,
        budget: &mut Budget,
    ) -> Result<Names, Stop> {
        let at_cuts = self.upper.iter().chain(&self.lower).map(|name| name.index() + 1);
        let count = at_cuts.fold(name_count(part), usize::max);
        budget.charge(ALLOCATION.times(1 + part.len()) + LOOKUP.times(count))?;
        let image = |name| match self.upper.iter().position(|&upper| upper == name) {
            Some(at) => cut[at],
            None => pumped.names.push(turn),
        };
        let images: Vec<Name> = names(count).map(image).collect();
        pumped.facts.extend(part.iter().map(|fact| (fact.substitute(&images[..]), turn)));
        Ok(self.lower.iter().map(|name| images[name.index()]).collect())
    }
}

/// Adds the subtrees beside `path`, which starts at a goal with these `names`. Returns the names at
/// its end.
fn descend(
    automaton: &Automaton,
    path: &[Edge],
    mut names: Names,
    database: &mut Database,
    budget: &mut Budget,
) -> Result<Names, Stop> {
    for edge in path {
        let transition = automaton.transitions[edge.transition];
        let mut below = database.enter(transition.production, names);
        let beside = edge.side.other();
        if transition.children[beside] != EMPTY {
            let names = std::mem::take(&mut below[beside]);
            database.add_tree(
                transition.children[beside],
                names,
                |state| first_tree(automaton, state),
                budget,
            )?;
        }
        names = std::mem::take(&mut below[edge.side]);
    }
    Ok(names)
}

/// The top of the tree that first reached `state`.
fn first_tree(automaton: &Automaton, state: StateId) -> Node<StateId> {
    match automaton.first[state].map(|id| automaton.transitions[id]) {
        None => Node::Fact(automaton.states[state].goal),
        Some(transition) => {
            let child = |side| Some(transition.children[side]).filter(|&child| child != EMPTY);
            Node::Inner(transition.production, Side::BOTH.map(child))
        }
    }
}
