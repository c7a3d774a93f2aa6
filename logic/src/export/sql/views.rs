//! Which views get a name in the `WITH` clause, and whether they drop repeated rows. A view without
//! a name is written out where it is read.

use std::cmp::Reverse;

use crate::export::tables::Tables;
use crate::export::unused_stem;
use crate::reasoning::Factored;
use crate::reasoning::factored::view_of;

/// DuckDB counts each name of a `WITH` clause towards its limit of 1000 on the depth of
/// expressions.
const MAX_NAMED: usize = 400;

/// Up to this many CQs, dropping a view's repeated rows takes engines longer than joining them.
const FEW_CQS: usize = 16;

/// Repeated rows make a join do the work of the flat form at most, so is that small? The outermost
/// select drops them in any case.
pub(super) fn may_keep_repeats(factored: &Factored) -> bool {
    factored.unfolded_len() <= FEW_CQS
}

/// For each view and then for the query, how often it is read once all views are written out.
///
/// SQLite does write them out before it counts the references to a table.
pub(super) fn reads(factored: &Factored) -> Vec<usize> {
    let mut reads = vec![0_usize; factored.views.len()];
    reads.push(1);
    for (reader, clauses) in factored.unions().collect::<Vec<_>>().into_iter().enumerate().rev() {
        for view in clauses.iter().flat_map(|cq| &cq.body).filter_map(view_of) {
            reads[view] = reads[view].saturating_add(reads[reader]);
        }
    }
    reads
}

/// The name of each view. If there are too many, those get one whose copies would be longest.
pub(super) fn names(factored: &Factored, tables: &Tables) -> Vec<Option<String>> {
    let reads = reads(factored);
    let mut named: Vec<usize> = (0..factored.views.len()).collect();
    named
        .sort_by_key(|&view| Reverse((reads[view] - 1).saturating_mul(factored.views[view].len())));
    named.truncate(MAX_NAMED);
    named.sort_unstable();

    // A name in the `WITH` clause would hide a table.
    let read = factored.data_atoms().filter_map(|atom| tables.get(atom.predicate));
    let stem = unused_stem(read.map(|table| table.own_name()));
    let mut names = vec![None; factored.views.len()];
    for (number, view) in (1..).zip(named) {
        names[view] = Some(format!("{stem}{number}"));
    }
    names
}
