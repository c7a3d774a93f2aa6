//! Terms, and the ways to replace the names in them.
//!
//! A *name* is an element that the OMQ does not fix, counted from 0: in a bag it stands for a
//! constant of the database, and in a rule it is a variable. Rules are read off bags and bags off
//! rules, so one type serves both.

use std::num::NonZeroU32;

use forew_logic::{Constant, Variable};
use smallvec::SmallVec;

use crate::collections::{id, ids};

id!(pub(crate) Name);

pub(crate) type Names = SmallVec<[Name; 4]>;
pub(crate) type Terms = SmallVec<[Term; 4]>;

/// The first `count` names.
pub(crate) fn names(count: usize) -> impl DoubleEndedIterator<Item = Name> + Clone {
    ids(count)
}

/// A name or a constant of the OMQ, packed so that an `Option` of it takes four bytes too.
/// Names sort before constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Term(NonZeroU32);

impl Term {
    const FIRST_CONSTANT: NonZeroU32 = NonZeroU32::new(1 << 31).unwrap();

    #[inline]
    pub fn name(name: Name) -> Self {
        debug_assert!(name.raw() + 1 < Self::FIRST_CONSTANT.get());
        Term(NonZeroU32::MIN.saturating_add(name.raw()))
    }

    pub fn constant(constant: Constant) -> Self {
        Term(Self::FIRST_CONSTANT | constant.0)
    }

    /// The variables of the user's rules and queries become names.
    pub fn from_user(term: forew_logic::Term) -> Self {
        match term {
            forew_logic::Term::Variable(variable) => Term::name(Name::from_raw(variable.0)),
            forew_logic::Term::Constant(constant) => Term::constant(constant),
        }
    }

    pub fn to_user(self) -> forew_logic::Term {
        match self.as_name() {
            Some(name) => forew_logic::Term::Variable(Variable(name.raw())),
            None => {
                forew_logic::Term::Constant(Constant(self.0.get() - Self::FIRST_CONSTANT.get()))
            }
        }
    }

    #[inline]
    pub fn is_constant(self) -> bool {
        self.0 >= Self::FIRST_CONSTANT
    }

    #[inline]
    pub fn as_name(self) -> Option<Name> {
        (!self.is_constant()).then(|| Name::from_raw_unchecked(self.0.get() - 1))
    }

    /// Is this a bag's *own* name, where the bag shares its first `width` names with its parent?
    #[inline]
    pub fn is_own(self, width: usize) -> bool {
        self.as_name().is_some_and(|name| name.index() >= width)
    }

    #[inline]
    pub fn substitute(self, values: &(impl Substitution + ?Sized)) -> Term {
        self.as_name().map_or(self, |name| values.image(name))
    }
}

impl From<Name> for Term {
    #[inline]
    fn from(name: Name) -> Self {
        Term::name(name)
    }
}

/// Gives a term for each name that it is asked about.
pub(crate) trait Substitution {
    fn image(&self, name: Name) -> Term;
}

/// The list of the images of the first names.
impl<T: Copy + Into<Term>> Substitution for [T] {
    #[inline]
    fn image(&self, name: Name) -> Term {
        self[name.index()].into()
    }
}

/// A match under way: a value for some of the variables of a rule.
#[derive(Clone, Debug)]
pub(crate) struct Bindings(SmallVec<[Option<Term>; 12]>);

impl Bindings {
    pub fn unbound(variables: usize) -> Self {
        Bindings(SmallVec::from_elem(None, variables))
    }

    /// A constant is its own value.
    #[inline]
    pub fn value(&self, term: Term) -> Option<Term> {
        term.as_name().map_or(Some(term), |variable| self.0[variable.index()])
    }

    /// Gives `term` the value `wanted`, unless it has one. Returns the value that it then has.
    #[inline]
    pub fn value_or(&mut self, term: Term, wanted: Term) -> Term {
        term.as_name().map_or(term, |variable| *self.0[variable.index()].get_or_insert(wanted))
    }

    /// Binds more variables so that `pattern` becomes `terms`, and says whether that can be done.
    #[inline]
    pub fn bind(&mut self, pattern: &[Term], terms: &[Term]) -> bool {
        pattern.iter().zip(terms).all(|(&term, &wanted)| self.value_or(term, wanted) == wanted)
    }

    /// Goes back to `earlier`, a match of the same rule.
    #[inline]
    pub fn restore(&mut self, earlier: &Bindings) {
        self.0.copy_from_slice(&earlier.0);
    }

    pub fn first_unbound(&self) -> Option<Name> {
        self.0.iter().position(Option::is_none).map(Name::new)
    }

    /// The values so far.
    pub fn values(&self) -> impl Iterator<Item = Term> + '_ {
        self.0.iter().flatten().copied()
    }

    /// Is one of `terms` bound to a name that [is own](Term::is_own)?
    #[inline]
    pub fn has_own_name(&self, terms: &[Term], width: usize) -> bool {
        terms.iter().any(|&term| self.value(term).is_some_and(|value| value.is_own(width)))
    }

    /// Gives each unbound variable a new name, from `*count` on, and counts those in.
    pub fn fill_with_new_names(&mut self, count: &mut usize) {
        for value in self.0.iter_mut().filter(|value| value.is_none()) {
            *value = Some(Name::new(*count).into());
            *count += 1;
        }
    }
}

impl Substitution for Bindings {
    #[inline]
    fn image(&self, name: Name) -> Term {
        self.0[name.index()].expect("only atoms whose variables are all bound are instantiated")
    }
}

/// Numbers names from 0, in the order in which they are first met.
#[derive(Default)]
pub(crate) struct Renumbering {
    new: index_vec::IndexVec<Name, Option<Name>>,
    /// The old name of each new one.
    pub old: Names,
}

impl Renumbering {
    pub fn name(&mut self, name: Name) -> Name {
        if self.new.len() <= name.index() {
            self.new.resize(name.index() + 1, None);
        }
        *self.new[name].get_or_insert_with(|| {
            self.old.push(name);
            Name::new(self.old.len() - 1)
        })
    }

    pub fn term(&mut self, term: Term) -> Term {
        term.as_name().map_or(term, |name| self.name(name).into())
    }

    pub fn len(&self) -> usize {
        self.old.len()
    }
}
