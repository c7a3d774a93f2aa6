//! The database of an accepted tree whose cycle is taken a number of times.

use forew_logic::{Budget, Stop};

use super::automaton::{Automaton, EMPTY, StateId};
use super::lasso::Lasso;
use crate::program::{Atom, Term, Terms};

/// Turns count from the root, and `None` is outside the cycle.
#[derive(Default)]
pub(crate) struct Pumped {
    /// Each with the turn that added it.
    pub facts: Vec<(Atom, Option<usize>)>,
    /// Per name, the turn that brought it in.
    pub names: Vec<Option<usize>>,
}

struct Node {
    state: StateId,
    names: Terms,
    /// How far down the path through stem and cycles it lies, if it lies on that path.
    depth: Option<usize>,
    turn: Option<usize>,
}

pub(crate) fn pump(
    automaton: &Automaton,
    lasso: &Lasso,
    turns: usize,
    budget: &mut Budget,
) -> Result<Pumped, Stop> {
    let on_path = |depth: usize| match depth.checked_sub(lasso.stem.len()) {
        None => Some((lasso.stem[depth], None)),
        Some(into) => Some((lasso.cycle[into % lasso.cycle.len()], Some(into / lasso.cycle.len())))
            .filter(|&(_, turn)| turn < Some(turns)),
    };
    let mut pumped = Pumped::default();
    let top = automaton.transitions[lasso.stem[0].0].target;
    let mut todo = vec![Node { state: top, names: Terms::new(), depth: Some(0), turn: None }];
    while let Some(Node { state, names: mut bag, depth, turn }) = todo.pop() {
        budget.charge(4 + bag.len())?;
        let (transition, onward, turn) = match depth.map(on_path) {
            Some(Some(((transition, slot), turn))) => (Some(transition), Some(slot), turn),
            Some(None) => (automaton.first[state as usize], None, None),
            None => (automaton.first[state as usize], None, turn),
        };
        let Some(transition) = transition.map(|index| automaton.transitions[index]) else {
            let fact = automaton.grammar.goal(automaton.states[state as usize].goal).fact.iter();
            pumped.facts.extend(fact.map(|fact| (fact.substitute(&bag), turn)));
            continue;
        };
        let production = automaton.grammar.production(transition.production);
        while bag.len() < production.bag_size() {
            bag.push(pumped.names.len() as Term);
            pumped.names.push(turn);
        }
        // The path goes on the stack first, so that the facts come out from the top down.
        let first = onward.unwrap_or(1);
        for slot in
            [first, 1 - first].into_iter().filter(|&slot| transition.children[slot] != EMPTY)
        {
            todo.push(Node {
                state: transition.children[slot],
                names: production.children[slot]
                    .wire
                    .iter()
                    .map(|&name| bag[name as usize])
                    .collect(),
                depth: depth.filter(|_| onward == Some(slot)).map(|depth| depth + 1),
                turn,
            });
        }
    }
    Ok(pumped)
}
