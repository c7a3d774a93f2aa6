//! Splits a head into single atoms and existential pieces.
//!
//! A *piece* is a smallest set of a head's atoms that shares no null with the others. Each gets a
//! *trigger*, a predicate over its frontier. So `b(X), r(X,N), c(N) :- a(X)` becomes `b(X) :- a(X)`
//! and `trigger(X) :- a(X)`, with a [`Generator`] that gives `r(X,N), c(N)` for `trigger(X)`. That
//! says the same, because an existential quantifier distributes over atoms that do not share it.

use forew_logic::{Budget, Stop};
use index_vec::IndexVec;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use crate::collections::{FxIndexMap, id};
use crate::program::{Atom, Origin, Predicate, Program, Role, Rule, distinct, name_count};
use crate::term::{Name, Names, Renumbering, Term, names};
use crate::weights::LOOKUP;

id!(pub(super) GeneratorId);

pub(super) type Generators = IndexVec<GeneratorId, Generator>;

/// An existential head: where `trigger` holds of the first `frontier` variables, the others exist
/// as nulls.
pub(super) struct Generator {
    pub trigger: Predicate,
    pub frontier: usize,
    pub atoms: Vec<Atom>,
}

impl Generator {
    pub fn is_null(&self, term: Term) -> bool {
        term.is_own(self.frontier)
    }
}

/// The existential pieces so far. Equal pieces share one trigger.
#[derive(Default)]
pub(super) struct Heads {
    triggers: FxIndexMap<(usize, Vec<Atom>), Predicate>,
}

impl Heads {
    /// The single heads that together say what `head` says: its atoms without nulls, and a trigger
    /// per piece.
    pub fn split(
        &mut self,
        program: &mut Program,
        body: &[Atom],
        head: &[Atom],
        budget: &mut Budget,
    ) -> Result<Vec<Atom>, Stop> {
        budget.charge(LOOKUP.times(body.len() + head.len()))?;
        let bound: FxHashSet<Name> = body.iter().flat_map(Atom::names).collect();
        let nulls =
            |atom: &Atom| -> Names { atom.names().filter(|name| !bound.contains(name)).collect() };
        let mut joined = UnionFind::<usize>::new(name_count(head));
        for atom in head {
            for pair in nulls(atom).windows(2) {
                joined.union(pair[0].index(), pair[1].index());
            }
        }
        let mut heads = Vec::new();
        let mut pieces: FxIndexMap<usize, Vec<&Atom>> = FxIndexMap::default();
        for atom in head {
            match nulls(atom).first() {
                Some(&null) => pieces.entry(joined.find_mut(null.index())).or_default().push(atom),
                None => heads.push(atom.clone()),
            }
        }
        heads.extend(pieces.values().map(|piece| self.trigger(program, piece, &bound)));
        Ok(heads)
    }

    /// The trigger of `piece`, on those of its variables that the body has `bound`.
    fn trigger(&mut self, program: &mut Program, piece: &[&Atom], bound: &FxHashSet<Name>) -> Atom {
        let mut numbers = Renumbering::default();
        for variable in
            piece.iter().flat_map(|atom| atom.names()).filter(|name| bound.contains(name))
        {
            numbers.name(variable);
        }
        let frontier = numbers.old.clone();
        let atoms = distinct(piece.iter().map(|atom| atom.renumber(&mut numbers)));
        let add = |(width, atoms): &(usize, Vec<Atom>)| {
            let trigger = program.add_predicate(Role::Trigger, *width, false);
            let head = Atom::new(trigger, names(*width));
            program.definitions.insert(trigger, Rule::new(&head, atoms, Origin::Auxiliary));
            trigger
        };
        Atom::new(*self.triggers.entry((frontier.len(), atoms)).or_insert_with_key(add), frontier)
    }

    pub fn into_generators(self) -> Generators {
        let generator = |((frontier, atoms), trigger)| Generator { trigger, frontier, atoms };
        self.triggers.into_iter().map(generator).collect()
    }
}
