//! The rules that are still to be compiled, and the predicates that were made for them.

use std::collections::VecDeque;

use forew_logic::{Atom, Predicate, Symbols};

use super::loose::Looseness;
use super::meanings::{Meaning, Meanings};
use super::pending::Pending;

pub(super) struct Agenda<'a> {
    pub looseness: &'a Looseness,
    pub symbols: Symbols,
    pub meanings: Meanings,
    queue: VecDeque<Pending>,
}

impl<'a> Agenda<'a> {
    pub fn new(looseness: &'a Looseness) -> Self {
        let symbols = looseness.ontology.symbols().clone();
        Agenda { looseness, symbols, meanings: Meanings::default(), queue: VecDeque::new() }
    }

    /// A predicate whose name the user has not taken.
    pub fn fresh(&mut self, arity: usize) -> Predicate {
        let mut name = format!("helper{}", self.symbols.predicates().len());
        while self.symbols.find_predicate(&name, arity).is_some() {
            name.push('_');
        }
        self.symbols.predicate(&name, arity)
    }

    pub fn helper(&mut self, meaning: Meaning) -> Predicate {
        let helper = self.fresh(1);
        self.meanings.0.insert(helper, meaning);
        helper
    }

    /// Adds `pending` with `atoms` in its body, where the loose ones are open.
    pub fn add(&mut self, mut pending: Pending, atoms: impl IntoIterator<Item = Atom>) {
        for atom in atoms {
            let is_open = self.looseness.is_loose(atom.predicate);
            if is_open { &mut pending.open } else { &mut pending.settled }.push(atom);
        }
        self.queue.push_back(pending);
    }

    pub fn take(&mut self) -> Option<Pending> {
        self.queue.pop_front()
    }
}
