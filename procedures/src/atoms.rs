//! Ground atoms, interned, and sets of them.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use index_vec::IndexVec;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::collections::id;
use crate::program::{Atom, Predicate, QUERY};
use crate::term::{Bindings, Name, Substitution, Term, Terms};

id!(pub(crate) AtomId);

/// Every table starts with the atom of [`QUERY`].
pub(crate) const QUERY_ATOM: AtomId = AtomId::from_raw_unchecked(0);

/// Terms on the stack, for all but very wide atoms.
type Scratch = SmallVec<[Term; 12]>;

#[derive(Clone, Copy, Debug)]
struct Entry {
    predicate: Predicate,
    arity: u32,
    start: usize,
}

impl Entry {
    #[inline]
    fn terms(self, all: &[Term]) -> &[Term] {
        &all[self.start..][..self.arity as usize]
    }
}

#[derive(Clone, Debug)]
pub(crate) struct AtomTable {
    entries: IndexVec<AtomId, Entry>,
    terms: Vec<Term>,
    ids: HashTable<AtomId>,
}

fn hash(predicate: Predicate, terms: &[Term]) -> u64 {
    FxBuildHasher.hash_one((predicate, terms))
}

impl AtomTable {
    pub fn new() -> Self {
        let mut table =
            AtomTable { entries: IndexVec::new(), terms: Vec::new(), ids: HashTable::new() };
        table.intern(QUERY, &[]);
        table
    }

    #[inline]
    pub fn predicate(&self, atom: AtomId) -> Predicate {
        self.entries[atom].predicate
    }

    #[inline]
    pub fn terms(&self, atom: AtomId) -> &[Term] {
        self.entries[atom].terms(&self.terms)
    }

    pub fn atom(&self, atom: AtomId) -> Atom {
        Atom { predicate: self.predicate(atom), terms: Terms::from_slice(self.terms(atom)) }
    }

    fn find(&self, predicate: Predicate, terms: &[Term]) -> Option<AtomId> {
        let is_it = |&id: &AtomId| self.predicate(id) == predicate && self.terms(id) == terms;
        self.ids.find(hash(predicate, terms), is_it).copied()
    }

    pub fn intern(&mut self, predicate: Predicate, terms: &[Term]) -> AtomId {
        if let Some(id) = self.find(predicate, terms) {
            return id;
        }
        let id = self.entries.push(Entry {
            predicate,
            arity: terms.len() as u32,
            start: self.terms.len(),
        });
        self.terms.extend_from_slice(terms);
        self.ids.insert_unique(hash(predicate, terms), id, |&id| {
            hash(self.entries[id].predicate, self.entries[id].terms(&self.terms))
        });
        id
    }

    /// The instance of a rule's atom, if the table has it.
    pub fn find_instance(&self, atom: &Atom, values: &impl Substitution) -> Option<AtomId> {
        self.find(atom.predicate, &substituted(&atom.terms, values))
    }

    /// The instance of a rule's atom.
    pub fn instantiate(&mut self, atom: &Atom, values: &(impl Substitution + ?Sized)) -> AtomId {
        self.intern(atom.predicate, &substituted(&atom.terms, values))
    }

    /// The atom with other terms for its names. With a wire, that is a child's atom on the names of
    /// its parent.
    pub fn lift(&mut self, atom: AtomId, wire: &(impl Substitution + ?Sized)) -> AtomId {
        if self.terms(atom).iter().all(|&term| term.substitute(wire) == term) {
            return atom;
        }
        self.intern(self.predicate(atom), &substituted(self.terms(atom), wire))
    }

    /// A parent's atom on the names of its child, if the child has them all.
    pub fn lower(&mut self, atom: AtomId, wire: &[Name]) -> Option<AtomId> {
        let below = |&term: &Term| match term.as_name() {
            Some(name) => {
                wire.iter().position(|&other| other == name).map(|at| Name::new(at).into())
            }
            None => Some(term),
        };
        let terms: Scratch = self.terms(atom).iter().map(below).collect::<Option<_>>()?;
        Some(self.intern(self.predicate(atom), &terms))
    }

    /// Does the atom hold only constants and the first `width` names?
    pub fn is_shared(&self, atom: AtomId, width: usize) -> bool {
        !self.terms(atom).iter().any(|term| term.is_own(width))
    }
}

#[inline]
fn substituted(terms: &[Term], values: &(impl Substitution + ?Sized)) -> Scratch {
    terms.iter().map(|term| term.substitute(values)).collect()
}

id! {
    /// An atom by its position in one [`FactSet`].
    pub(crate) Fact
}

/// Atoms in the order of their arrival, indexed by predicate.
#[derive(Clone, Debug, Default)]
pub(crate) struct FactSet {
    atoms: IndexVec<Fact, AtomId>,
    positions: FxHashMap<AtomId, Fact>,
    by_predicate: FxHashMap<Predicate, SmallVec<[Fact; 4]>>,
    /// By predicate, position and term, for the predicates with [`MANY_FACTS`] or more.
    by_argument: FxHashMap<(Predicate, usize, Term), SmallVec<[Fact; 4]>>,
}

/// Fewer facts of a predicate than this are quicker to scan than to index.
const MANY_FACTS: usize = 24;

impl FactSet {
    pub fn len(&self) -> usize {
        self.atoms.len()
    }

    pub fn atom(&self, fact: Fact) -> AtomId {
        self.atoms[fact]
    }

    pub fn find(&self, atom: AtomId) -> Option<Fact> {
        self.positions.get(&atom).copied()
    }

    pub fn with_predicate(&self, predicate: Predicate) -> &[Fact] {
        self.by_predicate.get(&predicate).map_or(&[], |facts| facts)
    }

    /// Those facts of the pattern's predicate, ascending, among which are all that agree with
    /// `values`.
    pub fn candidates(&self, pattern: &Atom, values: &Bindings) -> &[Fact] {
        let all = self.with_predicate(pattern.predicate);
        if all.len() < MANY_FACTS {
            return all;
        }
        let with_argument = |(position, &term): (usize, &Term)| {
            let facts = self.by_argument.get(&(pattern.predicate, position, values.value(term)?));
            Some(facts.map_or(&[][..], |facts| facts))
        };
        pattern
            .terms
            .iter()
            .enumerate()
            .filter_map(with_argument)
            .min_by_key(|facts| facts.len())
            .unwrap_or(all)
    }

    /// The atom's position, and whether it is new.
    pub fn insert(&mut self, atom: AtomId, table: &AtomTable) -> (Fact, bool) {
        let next = self.atoms.next_idx();
        let fact = *self.positions.entry(atom).or_insert(next);
        if fact == next {
            self.atoms.push(atom);
            let predicate = table.predicate(atom);
            let all = self.by_predicate.entry(predicate).or_default();
            all.push(fact);
            let unindexed = match all.len() {
                ..MANY_FACTS => &[],
                MANY_FACTS => &all[..],
                _ => std::slice::from_ref(&fact),
            };
            for &fact in unindexed {
                for (position, &term) in table.terms(self.atoms[fact]).iter().enumerate() {
                    self.by_argument.entry((predicate, position, term)).or_default().push(fact);
                }
            }
        }
        (fact, fact == next)
    }
}
