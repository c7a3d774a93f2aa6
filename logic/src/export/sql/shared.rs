//! Clauses that one select can answer, because their predicates share a table.

use indexmap::IndexMap;

use super::select::Distinct;
use crate::export::tables::{Table, Tables};
use crate::{Cq, Predicate, Term};

/// A clause that stands for itself with each of `predicates` in its first atom.
pub(super) struct Alike<'a> {
    pub clause: &'a Cq,
    pub predicates: Vec<Predicate>,
}

#[derive(PartialEq, Eq, Hash)]
enum Likeness<'a> {
    /// The clause at this position is like no other.
    Alone(usize),
    /// The table, the terms of the one atom, and the answer.
    Shared(&'a Table, &'a [Term], &'a [Term]),
}

/// The clauses in their order, except that those of one atom which differ only in the predicate of
/// a shared table come together. The flat form keeps a select for each.
pub(super) fn gather<'a>(clauses: &'a [Cq], tables: &Tables, distinct: Distinct) -> Vec<Alike<'a>> {
    let mut groups: IndexMap<Likeness, Alike> = IndexMap::new();
    for (position, clause) in clauses.iter().enumerate() {
        let likeness = if let [atom] = &clause.body[..]
            && distinct == Distinct::ByUnion
            && let Some(table @ Table::Own { tag: Some(_), .. }) = tables.get(atom.predicate)
        {
            Likeness::Shared(table, &atom.terms, &clause.answer)
        } else {
            Likeness::Alone(position)
        };
        let group = groups.entry(likeness).or_insert(Alike { clause, predicates: Vec::new() });
        group.predicates.extend(clause.body.first().map(|atom| atom.predicate));
    }
    groups.into_values().collect()
}
