//! Numbers the atoms of each goal, and compiles each bag to a circuit.

use forew_logic::{Budget, Stop};

use super::circuit::{Circuit, NONE, Slot};
use super::closure::GOAL_INDEX;
use super::demand::Demand;
use super::grounding::{ABOVE, Bag, DERIVED, Kind, Sources};
use super::implications::Implications;
use crate::FxIndexMap;
use crate::atoms::{AtomId, AtomTable, GOAL_ATOM};
use crate::grammar::GoalId;
use crate::program::{Term, is_constant};

/// The atoms that cross the top of a goal's subtrees: `GOAL`, those that are read below, and then the rest.
pub(super) struct Interface {
    /// Each with whether it is wanted above.
    atoms: FxIndexMap<AtomId, bool>,
    /// The atoms from this one on are not read.
    pub readable: u32,
}

impl Interface {
    pub fn new(demand: &Demand, goal: usize) -> Self {
        let mut atoms = FxIndexMap::default();
        atoms.reserve(demand.read[goal].len() + demand.wanted[goal].len());
        atoms.extend([&GOAL_ATOM].into_iter().chain(&demand.read[goal]).map(|&atom| (atom, false)));
        let readable = atoms.len() as u32;
        atoms.extend(demand.wanted[goal].iter().map(|&atom| (atom, true)));
        Interface { atoms, readable }
    }

    pub fn len(&self) -> usize {
        self.atoms.len()
    }

    /// A circuit that joins two behaviours of this goal, and lets only atoms on the names that `pass` go in and out.
    pub fn filter(&self, goal: GoalId, table: &AtomTable, pass: impl Fn(Term) -> bool) -> Circuit {
        let slots = self.atoms.iter().zip(0..).map(|((&atom, &wanted), index)| {
            let passes = table.terms(atom).iter().all(|&term| is_constant(term) || pass(term));
            Slot {
                index,
                assumed: passes && index != GOAL_INDEX && index < self.readable,
                exported: passes && wanted,
            }
        });
        let mut circuit = Circuit::new(goal, slots.collect(), Implications::default(), 0);
        circuit.children.extend(std::iter::repeat_n((0..self.len() as u32).collect(), 2));
        circuit
    }
}

pub(super) fn compile(
    bag: &Bag,
    needed: &[Sources],
    interfaces: &[Interface],
    table: &mut AtomTable,
    budget: &mut Budget,
) -> Result<Circuit, Stop> {
    budget.charge(4 + needed.len() + bag.clauses.len())?;
    let interface = &interfaces[bag.goal as usize];
    let mut slots = vec![Slot { index: GOAL_INDEX, assumed: false, exported: true }];
    let mut slot_of = vec![NONE; needed.len()];
    for (fact, &sources) in needed.iter().enumerate().filter(|&(_, &sources)| sources != 0) {
        let atom = bag.facts.atom(fact as u32);
        if atom == GOAL_ATOM {
            slot_of[fact] = GOAL_INDEX;
            continue;
        }
        slot_of[fact] = slots.len() as u32;
        slots.push(interface.atoms.get_full(&atom).map_or(Slot::INNER, |(index, _, &exported)| {
            Slot {
                index: index as u32,
                assumed: sources & bag.sources[fact] & ABOVE != 0,
                exported,
            }
        }));
    }
    let live = || {
        let clauses = bag
            .clauses
            .iter()
            .zip(&bag.kinds)
            .map(|((body, head), &kind)| (body, head[0] as usize, kind));
        clauses.filter(|&(_, head, _)| needed[head] & DERIVED != 0)
    };

    // What comes from above is closed under the linear rules already, so they read a copy that is derived here.
    let mut clauses = Implications::default();
    let mut derived_slot = slot_of.clone();
    for (body, _, _) in live().filter(|&(_, _, kind)| kind == Kind::Linear) {
        let fact = body[0] as usize;
        if slots[derived_slot[fact] as usize].assumed {
            derived_slot[fact] = slots.len() as u32;
            slots.push(Slot::INNER);
            clauses.push([derived_slot[fact]], [slot_of[fact]]);
        }
    }
    let mut first_optional = 0;
    for optional in [false, true] {
        first_optional = clauses.len();
        for (body, head, kind) in
            live().filter(|&(_, _, kind)| (kind == Kind::Optional) == optional)
        {
            let read = if kind == Kind::Linear { &derived_slot } else { &slot_of };
            clauses.push(body.iter().map(|&fact| read[fact as usize]), [derived_slot[head]]);
        }
    }

    let mut circuit = Circuit::new(bag.goal, slots, clauses, first_optional);
    for child in bag.children {
        let atoms = interfaces[child.goal as usize].atoms.keys();
        budget.charge(atoms.len())?;
        let slot = |&atom: &AtomId| match bag.facts.find(table.lift(atom, &child.wire)) {
            _ if atom == GOAL_ATOM => GOAL_INDEX,
            Some(fact) => slot_of[fact as usize],
            None => NONE,
        };
        circuit.children.push(atoms.map(slot).collect());
    }
    Ok(circuit)
}
