//! A *circuit* is all that a step needs to know of one bag: propositional Horn clauses.
//!
//! Its propositions are *cells*, the atoms of the bag that matter, numbered densely. Some are ports
//! of the bag's goal, and some are ports of its children. For the production
//! `a(0) :- r(0,1), a(1)`, the cells are the query, `r(0,1)`, `a(1)` and `a(0)`, and the one clause
//! leads from the middle two to the last, which is exported.

use index_vec::IndexVec;
use smallvec::SmallVec;

use super::implications::{ClauseId, Implications};
use super::port::Port;
use crate::collections::{Adjacency, id};
use crate::grammar::GoalId;

id!(pub(super) Cell);

/// The query is the first cell of every circuit.
pub(super) const QUERY_CELL: Cell = Cell::from_raw_unchecked(0);

/// How a cell is connected to the rest of the tree above.
#[derive(Clone, Copy, Debug)]
pub(super) enum Link {
    Inner,
    /// It may come from above.
    Assumed(Port),
    /// The behaviour tells when it holds.
    Exported(Port),
    Both(Port),
}

impl Link {
    pub fn new(port: Port, assumed: bool, exported: bool) -> Self {
        match (assumed, exported) {
            (false, false) => Link::Inner,
            (true, false) => Link::Assumed(port),
            (false, true) => Link::Exported(port),
            (true, true) => Link::Both(port),
        }
    }

    #[inline]
    pub fn assumed_as(self) -> Option<Port> {
        if let Link::Assumed(port) | Link::Both(port) = self { Some(port) } else { None }
    }

    #[inline]
    pub fn exported_as(self) -> Option<Port> {
        if let Link::Exported(port) | Link::Both(port) = self { Some(port) } else { None }
    }

    #[inline]
    pub fn is_assumed(self) -> bool {
        self.assumed_as().is_some()
    }
}

/// A clause that has some cell in its body.
#[derive(Clone, Copy)]
pub(super) struct Reader {
    pub clause: ClauseId,
    /// Another cell of the body that cannot be assumed, or else the cell itself. While this
    /// *blocker* does not hold, the clause need not be looked at, as in a SAT solver's watch lists.
    pub blocker: Cell,
}

pub(super) struct Circuit {
    pub goal: GoalId,
    pub cells: IndexVec<Cell, Link>,
    pub clauses: Implications<Cell>,
    /// The clauses from this one on also fire further up, and here only without assumptions.
    pub first_optional: ClauseId,
    /// The cells that hold at once.
    pub given: Vec<Cell>,
    /// Per child, the cell of each of its ports that matters here.
    pub children: SmallVec<[IndexVec<Port, Option<Cell>>; 2]>,
    pub readers: Adjacency<Cell, Reader>,
}

impl Circuit {
    pub fn new(
        goal: GoalId,
        cells: IndexVec<Cell, Link>,
        clauses: Implications<Cell>,
        first_optional: ClauseId,
    ) -> Self {
        let cannot_be_assumed = |cell: Cell| !cells[cell].is_assumed();
        let readers = clauses.ids().rev().flat_map(|clause| {
            let (body, _) = clauses.get(clause);
            body.iter().map(move |&cell| {
                let blocker =
                    body.iter().copied().rfind(|&other| other != cell && cannot_be_assumed(other));
                (cell, Reader { clause, blocker: blocker.unwrap_or(cell) })
            })
        });
        let readers = Adjacency::new(cells.len(), readers);
        let facts = clauses.iter().filter(|(body, _)| body.is_empty());
        let given = facts.flat_map(|(_, heads)| heads).copied().collect();
        Circuit { goal, cells, clauses, first_optional, given, children: SmallVec::new(), readers }
    }
}
