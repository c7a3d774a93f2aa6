//! The automata that look at the tree alone: C_S, the two halves of R_S, and the check for a tag.

use forew_logic::{Atom, Budget};

use super::automaton::Direction::{Child, Children, Parent};
use super::automaton::{Alternating, Formula, Transition};
use super::size::{Count, Signature};
use super::tree::Letter;

/// C_S: each letter has at most w names, and its facts are on those.
pub(super) struct Consistent<'a>(pub &'a Signature);

impl Alternating for Consistent<'_> {
    type State = ();

    fn states(&self) -> Count {
        Count::of(1)
    }

    fn initial(&self) {}

    fn transition(&self, _: &(), letter: &Letter, _: &mut Budget) -> Transition<Self> {
        let fits = letter.names.len() <= self.0.width
            && letter.facts.iter().all(|fact| letter.has_names_of(fact))
            && letter.tagged.iter().all(|fact| letter.facts.contains(fact));
        Ok(if fits { Formula::every(Children, ()) } else { Formula::truth(false) })
    }
}

/// R_1: no node has two facts, and no fact is at two nodes.
///
/// The paper's Adam remembers where he came from. Here he walks up from a fact, and at each node
/// Eve must show a child without it, which can only be the other one.
pub(super) struct Simple<'a>(pub &'a Signature);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Search {
    Everywhere,
    /// A child's subtree holds the fact, and no other node may.
    Above(Atom),
    NotBelow(Atom),
}

impl Alternating for Simple<'_> {
    type State = Search;

    fn states(&self) -> Count {
        Count::of(1).plus(self.0.data_atoms).plus(self.0.data_atoms)
    }

    fn initial(&self) -> Search {
        Search::Everywhere
    }

    fn transition(&self, state: &Search, letter: &Letter, _: &mut Budget) -> Transition<Self> {
        let above = |fact: &Atom| Formula::every(Parent, Search::Above(fact.clone()));
        let not_below =
            |direction, fact: &Atom| Formula::every(direction, Search::NotBelow(fact.clone()));
        Ok(match state {
            Search::Everywhere => match &letter.facts[..] {
                [] => Formula::every(Children, Search::Everywhere),
                [fact] => Formula::all([Formula::every(Children, Search::Everywhere), above(fact)]),
                _ => Formula::truth(false),
            },
            // Beyond this node, the same names are other elements.
            Search::Above(fact) | Search::NotBelow(fact) if !letter.has_names_of(fact) => {
                Formula::truth(true)
            }
            Search::Above(fact) | Search::NotBelow(fact) if letter.facts.contains(fact) => {
                Formula::truth(false)
            }
            Search::Above(fact) => Formula::all([
                above(fact),
                Formula::any([0, 1].map(|it| not_below(Child(it), fact))),
            ]),
            Search::NotBelow(fact) => not_below(Children, fact),
        })
    }
}

/// R_2: each node with no fact has two children.
pub(super) struct WellColoured;

impl Alternating for WellColoured {
    type State = ();

    fn states(&self) -> Count {
        Count::of(1)
    }

    fn initial(&self) {}

    fn transition(&self, _: &(), letter: &Letter, _: &mut Budget) -> Transition<Self> {
        Ok(match letter.facts.is_empty() {
            true => Formula::all([0, 1].map(|index| Formula::some(Child(index), ()))),
            false => Formula::every(Children, ()),
        })
    }
}

/// Some fact is tagged.
pub(super) struct Tagged;

impl Alternating for Tagged {
    type State = ();

    fn states(&self) -> Count {
        Count::of(1)
    }

    fn initial(&self) {}

    fn transition(&self, _: &(), letter: &Letter, _: &mut Budget) -> Transition<Self> {
        Ok(if letter.tagged.is_empty() {
            Formula::some(Children, ())
        } else {
            Formula::truth(true)
        })
    }
}
