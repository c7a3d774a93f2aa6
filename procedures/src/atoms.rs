//! Ground atoms, interned, and sets of them.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::program::{Atom, GOAL, Predicate, Term, Terms, is_constant, is_local, substitute};

pub(crate) type AtomId = u32;

/// Every table starts with `GOAL()`.
pub(crate) const GOAL_ATOM: AtomId = 0;

#[derive(Clone, Debug)]
pub(crate) struct AtomTable {
    /// Each atom's predicate, followed by its terms.
    words: Vec<u32>,
    starts: Vec<usize>,
    ids: HashTable<AtomId>,
}

fn hash(predicate: Predicate, terms: &[Term]) -> u64 {
    FxBuildHasher.hash_one((predicate, terms))
}

impl AtomTable {
    pub fn new() -> Self {
        let mut table = AtomTable { words: Vec::new(), starts: vec![0], ids: HashTable::new() };
        table.intern(GOAL, &[]);
        table
    }

    pub fn predicate(&self, atom: AtomId) -> Predicate {
        self.words[self.starts[atom as usize]]
    }

    pub fn terms(&self, atom: AtomId) -> &[Term] {
        &self.words[self.starts[atom as usize] + 1..self.starts[atom as usize + 1]]
    }

    pub fn atom(&self, atom: AtomId) -> Atom {
        Atom { predicate: self.predicate(atom), terms: Terms::from_slice(self.terms(atom)) }
    }

    pub fn find(&self, predicate: Predicate, terms: &[Term]) -> Option<AtomId> {
        self.ids
            .find(hash(predicate, terms), |&id| {
                self.predicate(id) == predicate && self.terms(id) == terms
            })
            .copied()
    }

    pub fn intern(&mut self, predicate: Predicate, terms: &[Term]) -> AtomId {
        if let Some(id) = self.find(predicate, terms) {
            return id;
        }
        let id = self.starts.len() as AtomId - 1;
        self.words.push(predicate);
        self.words.extend_from_slice(terms);
        self.starts.push(self.words.len());
        let AtomTable { words, starts, ids } = self;
        ids.insert_unique(hash(predicate, terms), id, |&id| {
            let atom = &words[starts[id as usize]..starts[id as usize + 1]];
            hash(atom[0], &atom[1..])
        });
        id
    }

    /// The instance of a rule's atom where variable `i` has `values[i]`.
    pub fn instantiate(&mut self, atom: &Atom, values: &[Term]) -> AtomId {
        let terms: Wide = atom.terms.iter().map(|&term| substitute(term, values)).collect();
        self.intern(atom.predicate, &terms)
    }

    /// A child's atom on the names of its parent.
    pub fn lift(&mut self, atom: AtomId, wire: &[Term]) -> AtomId {
        if self.terms(atom).iter().all(|&term| substitute(term, wire) == term) {
            return atom;
        }
        let terms: Wide = self.terms(atom).iter().map(|&term| substitute(term, wire)).collect();
        self.intern(self.predicate(atom), &terms)
    }

    /// A parent's atom on the names of its child, if the child has them all.
    pub fn lower(&mut self, atom: AtomId, wire: &[Term]) -> Option<AtomId> {
        let below = |&term: &Term| {
            if is_constant(term) {
                Some(term)
            } else {
                wire.iter().position(|&name| name == term).map(|at| at as Term)
            }
        };
        let terms: Wide = self.terms(atom).iter().map(below).collect::<Option<_>>()?;
        Some(self.intern(self.predicate(atom), &terms))
    }

    /// Does the atom hold only constants and the first `width` names?
    pub fn is_shared(&self, atom: AtomId, width: u32) -> bool {
        !self.terms(atom).iter().any(|&term| is_local(term, width))
    }
}

/// Terms on the stack, for all but very wide atoms.
pub(crate) type Wide = SmallVec<[Term; 12]>;

/// The position of an atom in a [`FactSet`].
pub(crate) type Fact = u32;

/// Atoms in the order of their arrival, indexed by predicate.
#[derive(Clone, Debug, Default)]
pub(crate) struct FactSet {
    atoms: Vec<AtomId>,
    positions: FxHashMap<AtomId, Fact>,
    by_predicate: FxHashMap<Predicate, SmallVec<[Fact; 4]>>,
}

impl FactSet {
    pub fn len(&self) -> usize {
        self.atoms.len()
    }

    pub fn atom(&self, fact: Fact) -> AtomId {
        self.atoms[fact as usize]
    }

    pub fn find(&self, atom: AtomId) -> Option<Fact> {
        self.positions.get(&atom).copied()
    }

    pub fn with_predicate(&self, predicate: Predicate) -> &[Fact] {
        self.by_predicate.get(&predicate).map_or(&[], |facts| facts)
    }

    /// The atom's position, and whether it is new.
    pub fn insert(&mut self, atom: AtomId, table: &AtomTable) -> (Fact, bool) {
        let next = self.atoms.len() as Fact;
        let fact = *self.positions.entry(atom).or_insert(next);
        if fact == next {
            self.atoms.push(atom);
            self.by_predicate.entry(table.predicate(atom)).or_default().push(fact);
        }
        (fact, fact == next)
    }
}
