//! The numbering of variables, and the predicates that exist only while a text is read.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::{Atom, Cq, Predicate, Rule, Term, Variable};

/// Stands for the top predicate until all sources are read.
pub(super) const ANY_TERM: Predicate = Predicate(u32::MAX);

/// Stands for an equality in a head until all sources are read.
pub(super) const EQUAL: Predicate = Predicate(u32::MAX - 1);

pub(super) fn terms_mut(atoms: &mut [Atom]) -> impl Iterator<Item = &mut Term> {
    atoms.iter_mut().flat_map(|atom| &mut atom.terms)
}

/// Numbers the variables from 0 in the order given, and returns the old number of each.
fn renumber<'a>(terms: impl Iterator<Item = &'a mut Term>) -> IndexSet<Variable, FxBuildHasher> {
    let mut old = IndexSet::default();
    for term in terms {
        if let Term::Variable(variable) = term {
            *variable = Variable(old.insert_full(*variable).0 as u32);
        }
    }
    old
}

pub(super) fn renumber_rule(rule: &mut Rule) {
    let old = renumber(terms_mut(&mut rule.head).chain(terms_mut(&mut rule.body)));
    let name = |variable: &Variable| rule.variable_names.get(variable.index()).cloned();
    rule.variable_names = old.iter().filter_map(name).collect();
}

pub(super) fn renumber_cq(cq: &mut Cq) {
    renumber(cq.answer.iter_mut().chain(terms_mut(&mut cq.body)));
}
