//! The names of predicates and constants, interned as dense ids.

use std::hash::{Hash, Hasher};

use indexmap::{Equivalent, IndexSet};
use rustc_hash::FxBuildHasher;

/// A name with an arity: `p/1` and `p/2` are different predicates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Predicate(pub u32);

impl Predicate {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constant(pub u32);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ConstantName {
    /// A plain name or a full IRI, without angle brackets.
    Iri(Box<str>),
    /// A literal with its escapes resolved. A plain string has neither datatype nor language.
    Literal { text: Box<str>, datatype: Option<Box<str>>, language: Option<Box<str>> },
}

#[derive(Clone, Debug, Default)]
pub struct Symbols {
    predicates: IndexSet<(Box<str>, usize), FxBuildHasher>,
    constants: IndexSet<ConstantName, FxBuildHasher>,
    /// The user's prefixes as (prefix without its colon, IRI), in the order of declaration.
    pub prefixes: Vec<(String, String)>,
}

/// Looks a predicate up without allocating its name.
struct PredicateKey<'a>(&'a str, usize);

impl Hash for PredicateKey<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.0, self.1).hash(state);
    }
}

impl Equivalent<(Box<str>, usize)> for PredicateKey<'_> {
    fn equivalent(&self, key: &(Box<str>, usize)) -> bool {
        self.0 == &*key.0 && self.1 == key.1
    }
}

impl Symbols {
    /// The predicate with this plain name or full IRI, added if it is new.
    pub fn predicate(&mut self, name: &str, arity: usize) -> Predicate {
        self.find_predicate(name, arity).unwrap_or_else(|| {
            Predicate(self.predicates.insert_full((name.into(), arity)).0 as u32)
        })
    }

    pub fn find_predicate(&self, name: &str, arity: usize) -> Option<Predicate> {
        self.predicates
            .get_index_of(&PredicateKey(name, arity))
            .map(|index| Predicate(index as u32))
    }

    pub fn name(&self, predicate: Predicate) -> &str {
        &self.predicates[predicate.index()].0
    }

    pub fn arity(&self, predicate: Predicate) -> usize {
        self.predicates[predicate.index()].1
    }

    pub fn predicates(&self) -> impl ExactSizeIterator<Item = Predicate> + use<> {
        (0..self.predicates.len() as u32).map(Predicate)
    }

    /// The constant with this name, added if it is new.
    pub fn constant(&mut self, name: ConstantName) -> Constant {
        Constant(self.constants.insert_full(name).0 as u32)
    }

    pub fn find_constant(&self, name: &ConstantName) -> Option<Constant> {
        self.constants.get_index_of(name).map(|index| Constant(index as u32))
    }

    pub fn constant_name(&self, constant: Constant) -> &ConstantName {
        &self.constants[constant.0 as usize]
    }

    pub fn constants(&self) -> impl ExactSizeIterator<Item = Constant> + use<> {
        (0..self.constants.len() as u32).map(Constant)
    }
}
