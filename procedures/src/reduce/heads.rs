//! Splits a head into single atoms and existential pieces.

use forew_logic::{Budget, Stop};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use crate::FxIndexMap;
use crate::program::{Atom, Predicate, Program, Renumbering, Role, Term, distinct, is_local};

/// An existential head: where `trigger` holds of the first `frontier` variables, the others exist as nulls.
pub(super) struct Generator {
    pub trigger: Predicate,
    pub frontier: u32,
    pub atoms: Vec<Atom>,
}

impl Generator {
    pub fn is_null(&self, term: Term) -> bool {
        is_local(term, self.frontier)
    }
}

/// The existential pieces so far. Equal pieces share one trigger.
#[derive(Default)]
pub(super) struct Heads {
    triggers: FxIndexMap<(u32, Vec<Atom>), Predicate>,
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
        let bound: FxHashSet<Term> = body.iter().flat_map(Atom::variables).collect();
        let nulls = |atom: &Atom| {
            atom.variables().filter(|variable| !bound.contains(variable)).collect::<Vec<_>>()
        };
        let mut joined = UnionFind::<Term>::new(
            head.iter().flat_map(Atom::variables).max().map_or(0, |last| last + 1) as usize,
        );
        for atom in head {
            for pair in nulls(atom).windows(2) {
                joined.union(pair[0], pair[1]);
            }
        }
        let mut heads = Vec::new();
        let mut pieces: FxIndexMap<Term, Vec<&Atom>> = FxIndexMap::default();
        for atom in head {
            match nulls(atom).first() {
                Some(&null) => pieces.entry(joined.find_mut(null)).or_default().push(atom),
                None => heads.push(atom.clone()),
            }
        }
        for piece in pieces.into_values() {
            let mut numbers = Renumbering::default();
            for variable in piece
                .iter()
                .flat_map(|atom| atom.variables())
                .filter(|variable| bound.contains(variable))
            {
                numbers.term(variable);
            }
            let terms = numbers.old.clone();
            let atoms = distinct(piece.into_iter().map(|atom| numbers.atom(atom)));
            let predicate = *self
                .triggers
                .entry((terms.len() as u32, atoms))
                .or_insert_with(|| program.add_predicate(Role::Trigger, terms.len(), false));
            heads.push(Atom { predicate, terms });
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
