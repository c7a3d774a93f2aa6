//! Ground atoms, interned, and sets of them.

use std::cell::Cell;
use std::hash::{Hash, Hasher};

use hashbrown::HashTable;
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHasher};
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
    start: u32,
}

impl Entry {
    #[inline]
    fn terms(self, all: &[Term]) -> &[Term] {
        &all[self.start as usize..][..self.arity as usize]
    }
}

#[derive(Clone, Debug)]
pub(crate) struct AtomTable {
    entries: IndexVec<AtomId, Entry>,
    terms: Vec<Term>,
    ids: HashTable<Slot>,
}

/// It repeats a part of the atom's entry, since a large table waits for memory at each look.
#[derive(Clone, Copy, Debug)]
struct Slot {
    id: AtomId,
    hash: u32,
    predicate: Predicate,
    start: u32,
}

#[inline]
fn hash(predicate: Predicate, terms: impl Iterator<Item = Term>) -> u32 {
    let mut hasher = FxHasher::default();
    predicate.hash(&mut hasher);
    terms.for_each(|term| term.hash(&mut hasher));
    hasher.finish() as u32
}

/// The table reads both ends of a hash.
#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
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

    #[inline(always)]
    fn find(
        &self,
        hash: u32,
        predicate: Predicate,
        terms: impl Iterator<Item = Term> + Clone,
    ) -> Option<AtomId> {
        let is_it = |slot: &Slot| {
            let mut pairs = terms.clone().zip(&self.terms[slot.start as usize..]);
            slot.predicate == predicate && pairs.all(|(wanted, &term)| wanted == term)
        };
        self.ids.find(spread(hash), is_it).map(|slot| slot.id)
    }

    pub fn intern(&mut self, predicate: Predicate, terms: &[Term]) -> AtomId {
        let hash = hash(predicate, terms.iter().copied());
        if let Some(id) = self.find(hash, predicate, terms.iter().copied()) {
            debug_assert_eq!(self.terms(id), terms, "a predicate has one arity");
            return id;
        }
        let start = u32::try_from(self.terms.len()).expect("memory runs out before that");
        let id = self.entries.push(Entry { predicate, arity: terms.len() as u32, start });
        self.terms.extend_from_slice(terms);
        let slot = Slot { id, hash, predicate, start };
        self.ids.insert_unique(spread(hash), slot, |slot| spread(slot.hash));
        id
    }

    /// The instance of a rule's atom, if the table has it.
    #[inline]
    pub fn find_instance(&self, atom: &Atom, values: &impl Substitution) -> Option<AtomId> {
        let terms = atom.terms.iter().map(|term| term.substitute(values));
        self.find(hash(atom.predicate, terms.clone()), atom.predicate, terms)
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
        let mut terms = Scratch::from_slice(self.terms(atom));
        for term in &mut terms {
            if let Some(name) = term.as_name() {
                *term = Name::new(wire.iter().position(|&other| other == name)?).into();
            }
        }
        Some(self.intern(self.predicate(atom), &terms))
    }

    /// Does the atom hold only constants and the first `width` names?
    pub fn is_shared(&self, atom: AtomId, width: usize) -> bool {
        !self.terms(atom).iter().any(|term| term.is_own(width))
    }
}

#[inline(always)]
fn substituted(terms: &[Term], values: &(impl Substitution + ?Sized)) -> Scratch {
    let mut images = Scratch::from_slice(terms);
    images.iter_mut().for_each(|term| *term = term.substitute(values));
    images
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
    /// The facts of some predicates by [`argument`].
    by_argument: FxHashMap<Predicate, Vec<Vec<Fact>>>,
    /// A predicate whose many facts had to be scanned. The next insertion indexes it.
    to_index: Cell<Option<Predicate>>,
}

/// Numbers a term at a position of an atom. A bag has few names, and all constants count as one.
#[inline]
fn argument(term: Term, position: usize, arity: usize) -> usize {
    term.as_name().map_or(0, |name| name.index() + 1) * arity + position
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
        let Some(index) = self.by_argument.get(&pattern.predicate) else {
            self.to_index.set(Some(pattern.predicate));
            return all;
        };
        let with_argument = |(position, &term): (usize, &Term)| {
            let facts = index.get(argument(values.value(term)?, position, pattern.terms.len()));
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
        if let Some(predicate) = self.to_index.take() {
            let index = self.by_argument.entry(predicate).or_default();
            for &fact in &self.by_predicate[&predicate] {
                add_to_index(index, fact, table.terms(self.atoms[fact]));
            }
        }
        let next = self.atoms.next_idx();
        let fact = *self.positions.entry(atom).or_insert(next);
        if fact == next {
            self.atoms.push(atom);
            let predicate = table.predicate(atom);
            self.by_predicate.entry(predicate).or_default().push(fact);
            if let Some(index) = self.by_argument.get_mut(&predicate) {
                add_to_index(index, fact, table.terms(atom));
            }
        }
        (fact, fact == next)
    }
}

fn add_to_index(index: &mut Vec<Vec<Fact>>, fact: Fact, terms: &[Term]) {
    for (position, &term) in terms.iter().enumerate() {
        let at = argument(term, position, terms.len());
        if index.len() <= at {
            index.resize_with(at + 1, Vec::new);
        }
        index[at].push(fact);
    }
}
