//! Splits a head into single atoms and existential pieces.

use forew_logic::{Budget, Stop};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use crate::collections::FxIndexMap;
use crate::program::{Atom, Origin, Predicate, Program, Role, Rule, distinct, name_count};
use crate::term::{Name, Renumbering, Term, names};

/// An existential head: where `trigger` holds of the first `frontier` variables, the others exist as nulls.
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
    /// The single heads that together say what `head` says: its atoms without nulls, and a trigger per piece.
    pub fn split(
        &mut self,
        program: &mut Program,
        body: &[Atom],
        head: &[Atom],
        budget: &mut Budget,
    ) -> Result<Vec<Atom>, Stop> {
        budget.charge(body.len() + head.len())?;
        let bound: FxHashSet<Name> = body.iter().flat_map(Atom::names).collect();
        let nulls = |atom: &Atom| {
            atom.names().filter(|variable| !bound.contains(variable)).collect::<Vec<_>>()
        };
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
        for piece in pieces.into_values() {
            let mut numbers = Renumbering::default();
            for variable in piece
                .iter()
                .flat_map(|atom| atom.names())
                .filter(|variable| bound.contains(variable))
            {
                numbers.name(variable);
            }
            let terms = numbers.old.clone();
            let atoms = distinct(piece.into_iter().map(|atom| atom.renumber(&mut numbers)));
            let predicate = *self.triggers.entry((terms.len(), atoms)).or_insert_with_key(
                |(frontier, atoms)| {
                    let trigger = program.add_predicate(Role::Trigger, *frontier, false);
                    let head = Atom::new(trigger, names(*frontier));
                    program.definitions.insert(trigger, Rule::new(&head, atoms, Origin::Auxiliary));
                    trigger
                },
            );
            heads.push(Atom::new(predicate, terms));
        }
        Ok(heads)
    }

    pub fn into_generators(self) -> Vec<Generator> {
        self.triggers
            .into_iter()
            .map(|((frontier, atoms), trigger)| Generator { trigger, frontier, atoms })
            .collect()
    }
}
