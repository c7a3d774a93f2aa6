//! Numbers the ports of each goal, and compiles each bag to a circuit.

use forew_logic::{Budget, Stop};
use index_vec::{IndexVec, index_vec};

use super::circuit::{Cell, Circuit, Link, QUERY_CELL};
use super::demand::Demand;
use super::grounding::{GroundBag, Kind, Sources};
use super::implications::{ClauseId, Implications};
use super::port::{Port, QUERY_PORT};
use crate::atoms::{AtomId, AtomTable, Fact, QUERY_ATOM};
use crate::collections::{Interner, ids};
use crate::grammar::GoalId;
use crate::term::Name;
use crate::weights::{ALLOCATION, LOOKUP};

/// The ports of one goal: the query, those that are read below, and then the rest.
pub(super) struct Interface {
    atoms: Interner<Port, AtomId>,
    is_wanted_above: IndexVec<Port, bool>,
    /// The ports from this one on are not read below.
    pub readable: usize,
}

impl Interface {
    pub fn new(demand: &Demand, goal: GoalId) -> Self {
        let (read, wanted) = (&demand.read[goal], &demand.wanted[goal]);
        let atoms: Interner<Port, AtomId> =
            [&QUERY_ATOM].into_iter().chain(read).chain(wanted).copied().collect();
        let is_wanted_above = atoms.iter().map(|(_, atom)| wanted.contains(atom)).collect();
        Interface {
            atoms,
            is_wanted_above,
            readable: read.len() + usize::from(!read.contains(&QUERY_ATOM)),
        }
    }

    pub fn len(&self) -> usize {
        self.atoms.len()
    }

    pub fn atom(&self, port: Port) -> AtomId {
        self.atoms[port]
    }

    /// A circuit that joins two behaviours of this goal, and lets only atoms on `names` in and out.
    pub fn filter(&self, goal: GoalId, table: &AtomTable, names: &[Name]) -> Circuit {
        let cells = self.atoms.iter().map(|(port, &atom)| {
            let passes = table
                .terms(atom)
                .iter()
                .filter_map(|term| term.as_name())
                .all(|name| names.contains(&name));
            let is_read = port != QUERY_PORT && port.index() < self.readable;
            Link::new(port, passes && is_read, passes && self.is_wanted_above[port])
        });
        let mut circuit =
            Circuit::new(goal, cells.collect(), Implications::default(), ClauseId::new(0));
        circuit.children.extend(std::iter::repeat_n(ids(self.len()).map(Some).collect(), 2));
        circuit
    }
}

/// The circuit of the atoms of `bag` that are `needed`.
pub(super) fn compile(
    bag: &GroundBag,
    needed: &IndexVec<Fact, Sources>,
    interfaces: &IndexVec<GoalId, Interface>,
    table: &mut AtomTable,
    budget: &mut Budget,
) -> Result<Circuit, Stop> {
    budget.charge(ALLOCATION.times(1) + LOOKUP.times(needed.len() + bag.clauses.len()))?;
    let (cells, cell_of) = number_cells(bag, needed, &interfaces[bag.goal]);
    let mut circuit = connect(bag, needed, cells, &cell_of);
    for child in bag.children {
        let ports = &interfaces[child.goal].atoms;
        budget.charge(LOOKUP.times(ports.len()))?;
        let cell = |(_, &atom): (Port, &AtomId)| match atom {
            QUERY_ATOM => Some(QUERY_CELL),
            _ => cell_of[bag.facts.find(table.lift(atom, &child.wire[..]))?],
        };
        circuit.children.push(ports.iter().map(cell).collect());
    }
    Ok(circuit)
}

type CellOf = IndexVec<Fact, Option<Cell>>;

fn number_cells(
    bag: &GroundBag,
    needed: &IndexVec<Fact, Sources>,
    interface: &Interface,
) -> (IndexVec<Cell, Link>, CellOf) {
    let mut cells: IndexVec<Cell, Link> = index_vec![Link::Exported(QUERY_PORT)];
    let cell = |(fact, &needed): (Fact, &Sources)| match bag.facts.atom(fact) {
        _ if needed.is_empty() => None,
        QUERY_ATOM => Some(QUERY_CELL),
        atom => {
            let assumed = (needed & bag.sources[fact]).contains(Sources::ABOVE);
            let link = |port| Link::new(port, assumed, interface.is_wanted_above[port]);
            Some(cells.push(interface.atoms.find(&atom).map_or(Link::Inner, link)))
        }
    };
    let cell_of = needed.iter_enumerated().map(cell).collect();
    (cells, cell_of)
}

/// Writes the clauses whose heads are needed, the optional ones last.
fn connect(
    bag: &GroundBag,
    needed: &IndexVec<Fact, Sources>,
    mut cells: IndexVec<Cell, Link>,
    cell_of: &CellOf,
) -> Circuit {
    let cell = |cell_of: &CellOf, fact: Fact| {
        cell_of[fact].expect("what a needed clause mentions is needed")
    };
    let live = || bag.clauses().filter(|&(_, head, _)| needed[head].contains(Sources::DERIVED));
    let mut clauses = Implications::default();

    // What comes from above is closed under the linear rules already. So those read a copy of the
    // atom that holds only if it was derived here.
    let mut derived = cell_of.clone();
    for (body, _, _) in live().filter(|&(_, _, kind)| kind == Kind::Linear) {
        if cells[cell(&derived, body[0])].is_assumed() {
            let copy = cells.push(Link::Inner);
            derived[body[0]] = Some(copy);
            clauses.push([copy], [cell(cell_of, body[0])]);
        }
    }
    let mut write = |optional: bool| {
        for (body, head, kind) in
            live().filter(|&(_, _, kind)| (kind == Kind::Optional) == optional)
        {
            let read = if kind == Kind::Linear { &derived } else { cell_of };
            clauses.push(body.iter().map(|&fact| cell(read, fact)), [cell(&derived, head)]);
        }
        ClauseId::new(clauses.len())
    };
    let first_optional = write(false);
    write(true);
    Circuit::new(bag.goal, cells, clauses, first_optional)
}
