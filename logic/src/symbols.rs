//! The names of predicates and constants, interned as dense ids.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use indexmap::{Equivalent, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

/// A name with an arity: `p/1` and `p/2` are different predicates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Predicate(pub u32);

impl Predicate {
    /// Its number, for tables by predicate.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An interned [`ConstantName`]. Different constants are different things.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constant(pub u32);

/// What a constant is called.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ConstantName {
    /// A plain name or a full IRI, without angle brackets.
    Iri(Box<str>),
    /// A literal with its escapes resolved. A plain string has neither datatype nor language.
    Literal {
        /// What stands between the quotes.
        text: Box<str>,
        /// A full IRI.
        datatype: Option<Box<str>>,
        /// A language tag in lower case.
        language: Option<Box<str>>,
    },
}

/// The predicates and the constants of an ontology and its queries.
#[derive(Clone, Debug, Default)]
pub struct Symbols {
    predicates: IndexSet<(Box<str>, usize), FxBuildHasher>,
    constants: IndexSet<ConstantName, FxBuildHasher>,
    /// Shared, since the symbols are copied for each query's auxiliary predicates.
    labels: Arc<FxHashMap<Box<str>, Box<str>>>,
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
    /// The start of the name of each predicate that stands for a class expression of an ontology.
    pub const HELPER: &str = "urn:forew:helper:";

    /// Does it stand for a class expression, and not for a name of the user's?
    pub fn is_helper(&self, predicate: Predicate) -> bool {
        self.name(predicate).starts_with(Self::HELPER)
    }

    /// The predicate with this plain name or full IRI, added if it is new.
    pub fn predicate(&mut self, name: &str, arity: usize) -> Predicate {
        self.find_predicate(name, arity).unwrap_or_else(|| {
            Predicate(self.predicates.insert_full((name.into(), arity)).0 as u32)
        })
    }

    /// The predicate with this name and arity, if there is one.
    pub fn find_predicate(&self, name: &str, arity: usize) -> Option<Predicate> {
        self.predicates
            .get_index_of(&PredicateKey(name, arity))
            .map(|index| Predicate(index as u32))
    }

    /// Its plain name or full IRI.
    pub fn name(&self, predicate: Predicate) -> &str {
        &self.predicates[predicate.index()].0
    }

    /// The number of its terms.
    pub fn arity(&self, predicate: Predicate) -> usize {
        self.predicates[predicate.index()].1
    }

    /// All of them, in the order in which they were added.
    pub fn predicates(&self) -> impl ExactSizeIterator<Item = Predicate> + use<> {
        (0..self.predicates.len() as u32).map(Predicate)
    }

    /// The label for people that an ontology gives to `name`, on one line.
    pub fn label(&self, name: &str) -> Option<&str> {
        self.labels.get(name).map(|label| &**label)
    }

    /// The label of `name`, unless it only respells the end of the name.
    pub fn telling_label(&self, name: &str) -> Option<&str> {
        let letters =
            |text: &str| text.replace(|mark: char| !mark.is_alphanumeric(), "").to_lowercase();
        let end = name.rsplit(['#', '/']).next().unwrap_or(name);
        self.label(name).filter(|label| letters(label) != letters(end))
    }

    pub(crate) fn set_label(&mut self, name: &str, label: &str) {
        let label = label.trim().replace(char::is_control, " ");
        Arc::make_mut(&mut self.labels).insert(name.into(), label.into());
    }

    /// The constant with this name, added if it is new.
    pub fn constant(&mut self, name: ConstantName) -> Constant {
        Constant(self.constants.insert_full(name).0 as u32)
    }

    /// The constant with this name, if there is one.
    pub fn find_constant(&self, name: &ConstantName) -> Option<Constant> {
        self.constants.get_index_of(name).map(|index| Constant(index as u32))
    }

    /// What it is called.
    pub fn constant_name(&self, constant: Constant) -> &ConstantName {
        &self.constants[constant.0 as usize]
    }

    /// All of them, in the order in which they were added.
    pub fn constants(&self) -> impl ExactSizeIterator<Item = Constant> + use<> {
        (0..self.constants.len() as u32).map(Constant)
    }
}
