//! The acceptance automaton A_Q on the trees of a grammar, made one-way and deterministic.
//!
//! A subtree meets the rest of its tree only in atoms on its goal's names, its *ports*. Its
//! *behaviour* says which ports it returns, given which from above: a set of Horn implications. A
//! *step* computes a node's behaviour from those of its children.
//!
//! Take `a(X) :- r(X,Y), a(Y)` and `b(Y) :- r(X,Y), b(X)`, with the query `b(X), end(X)`. On the
//! name `x`, the subtree `r(x,y), a(y), end(y)` has the behaviour "`a(x)`, and if `b(x)` then the
//! query". Which facts lie below no longer matters.
//!
//! Invariant: a whole tree's behaviour is [`ENTAILS`] exactly when its facts entail the query, and
//! steps are monotone. The first holds because every rule instance lies in a bag (see `reduce`), so
//! a derivation passes between a subtree and the rest only through ports.
//!
//! The work before the first step, in order:
//! 1. [`grounding`] finds the atoms that may hold in each bag, and the instances that may fire.
//! 2. [`demand`] keeps those that can help to derive the query.
//! 3. [`layout`] numbers each goal's ports, and compiles each bag to a [`circuit`].
//!
//! A step then has three parts: [`propagation`] finds what holds outright, [`supports`] what holds
//! under assumptions, and [`basis`] puts the result in canonical form. Where nothing can be
//! assumed, a [`tape`] may take the place of all three.
//!
//! BDDs and pairs of full types would also do as behaviours. Neither ends on a triangle query.

mod basis;
mod behaviour;
mod circuit;
mod closure;
mod demand;
pub(crate) mod grounding;
mod history;
mod implications;
mod layout;
mod port;
mod premise;
mod propagation;
mod supports;
mod tape;
#[cfg(test)]
mod tests;
mod unions;

use forew_logic::{Budget, Stop};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

pub(crate) use behaviour::{BehaviourId, ENTAILS, NOTHING};

use crate::atoms::AtomTable;
use crate::collections::id;
use crate::grammar::{GoalId, Grammar, ProductionId, Side};
use crate::program::{Atom, Program};
use crate::term::{Name, Names};
use crate::weights::{ALLOCATION, GATE, INSERTION, LIST_ITEM, LOOKUP, VISIT};
use behaviour::Behaviours;
use circuit::Circuit;
use demand::Demand;
use grounding::{BagId, Grounding};
use history::History;
use implications::Implications;
use layout::Interface;
use port::Port;
use premise::Sparse;
use propagation::Propagation;
use supports::Supports;

id! {
    /// Something that [`Evaluation::step`] can apply. Each bag's circuit has the bag's number, and
    /// the filters follow.
    pub(crate) CircuitId
}

impl From<BagId> for CircuitId {
    fn from(bag: BagId) -> Self {
        CircuitId::from_raw(bag.raw())
    }
}

impl From<ProductionId> for CircuitId {
    #[inline]
    fn from(production: ProductionId) -> Self {
        BagId::from(production).into()
    }
}

/// Where the atoms of `premise` hold, those of `conclusion` do.
#[derive(Clone, Debug)]
pub(crate) struct Implication {
    pub premise: Vec<Atom>,
    pub conclusion: Vec<Atom>,
}

pub(crate) struct Evaluation {
    table: AtomTable,
    interfaces: IndexVec<GoalId, Interface>,
    circuits: IndexVec<CircuitId, Circuit>,
    fact_bags: IndexVec<GoalId, Option<BagId>>,
    filters: FxHashMap<(GoalId, Names), CircuitId>,
    behaviours: Behaviours,
    /// One for each circuit. Small tables that are used together stay in the processor's cache.
    histories: IndexVec<CircuitId, History>,
    propagation: Propagation,
    narrow: Supports<u64>,
    wide: Supports<Sparse>,
    implications: Implications<Port>,
}

impl Evaluation {
    pub fn new(program: &Program, grammar: &Grammar, budget: &mut Budget) -> Result<Self, Stop> {
        Self::of(Grounding::new(program, grammar, budget)?, grammar, budget)
    }

    /// The rest of [`Self::new`], for a grounding that was made in turns with other work.
    pub fn of(
        mut grounding: Grounding,
        grammar: &Grammar,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let demand = Demand::new(grammar, &mut grounding, budget)?;
        let interfaces: IndexVec<GoalId, Interface> =
            grammar.goals.indices().map(|goal| Interface::new(&demand, goal)).collect();
        let Grounding { mut table, bags, fact_bags } = grounding;
        let mut circuits = IndexVec::with_capacity(bags.len());
        for (bag, needed) in bags.into_iter().zip(&demand.needed) {
            circuits.push(layout::compile(&bag, needed, &interfaces, &mut table, budget)?);
        }
        Ok(Evaluation {
            table,
            behaviours: Behaviours::new(
                grammar.goals.len(),
                interfaces.iter().map(Interface::len).max().unwrap_or(0),
            ),
            histories: circuits.iter().map(|_| History::default()).collect(),
            interfaces,
            circuits,
            fact_bags,
            filters: FxHashMap::default(),
            propagation: Propagation::default(),
            narrow: Supports::default(),
            wide: Supports::default(),
            implications: Implications::default(),
        })
    }

    /// How many behaviours have been met.
    pub fn behaviours(&self) -> usize {
        self.behaviours.len()
    }

    /// A guess at a behaviour's strength, for taking weak ones first.
    pub fn weight(&self, behaviour: BehaviourId) -> u32 {
        self.behaviours[behaviour].weight()
    }

    /// Some bits that a stronger behaviour has too.
    #[inline]
    pub fn outline(&self, behaviour: BehaviourId) -> u64 {
        self.behaviours[behaviour].outline()
    }

    /// The [outline](Self::outline) of what a production's other child can give without adding a
    /// fact to the bag, beside a child with `behaviour` on `side`.
    pub fn outline_beside(
        &mut self,
        production: ProductionId,
        side: Side,
        behaviour: BehaviourId,
        budget: &mut Budget,
    ) -> Result<u64, Stop> {
        let circuit = &self.circuits[CircuitId::from(production)];
        self.propagation
            .run(circuit, side.arrange(&self.behaviours[behaviour], &self.behaviours[NOTHING]));
        let ports = circuit.children[side.other() as usize].iter_enumerated();
        budget
            .charge(VISIT.times(self.propagation.take_visits()) + LIST_ITEM.times(ports.len()))?;
        let known = ports.filter(|(_, cell)| cell.is_none_or(|cell| self.propagation.holds(cell)));
        Ok(known.fold(0, |outline, (port, _)| outline | port::signature(&[port])))
    }

    /// The behaviour with the facts that two behaviours of one goal both have, and nothing else.
    pub fn common_facts(&mut self, first: BehaviourId, second: BehaviourId) -> BehaviourId {
        self.behaviours.common_facts(first, second)
    }

    /// As [`Self::weaker`], for assertions: it changes nothing that steps depend on.
    pub fn is_weaker_uncharged(&self, weak: BehaviourId, strong: BehaviourId) -> bool {
        self.behaviours.is_weaker_uncharged(weak, strong)
    }

    /// The steps that comparisons took since the last call.
    pub fn take_comparison_steps(&mut self) -> usize {
        self.behaviours.take_steps()
    }

    /// A behaviour of `goal`, on that goal's names.
    pub fn implications(&self, goal: GoalId, behaviour: BehaviourId) -> Vec<Implication> {
        let atoms = |ports: &[Port]| {
            ports.iter().map(|&port| self.table.atom(self.interfaces[goal].atom(port))).collect()
        };
        let behaviour = &self.behaviours[behaviour];
        let facts: Vec<Port> = behaviour.facts().collect();
        let outright = (!facts.is_empty()).then_some((&[][..], &facts[..]));
        let all = outright.into_iter().chain(behaviour.implications().iter());
        all.map(|(premise, conclusion)| Implication {
            premise: atoms(premise),
            conclusion: atoms(conclusion),
        })
        .collect()
    }

    /// The behaviour of the goal's own fact, if it has one.
    pub fn fact(&mut self, goal: GoalId, budget: &mut Budget) -> Result<Option<BehaviourId>, Stop> {
        self.fact_bags[goal].map(|bag| self.step(bag, [NOTHING; 2], budget)).transpose()
    }

    /// The circuit that joins two behaviours of `goal`, where only atoms on `names` go in and out.
    pub fn filter(&mut self, goal: GoalId, names: &[Name]) -> CircuitId {
        *self.filters.entry((goal, Names::from_slice(names))).or_insert_with(|| {
            self.histories.push(History::default());
            self.circuits.push(self.interfaces[goal].filter(goal, &self.table, names))
        })
    }

    /// A missing child has the behaviour [`NOTHING`].
    #[inline]
    pub fn step(
        &mut self,
        circuit: impl Into<CircuitId>,
        children: [BehaviourId; 2],
        budget: &mut Budget,
    ) -> Result<BehaviourId, Stop> {
        let circuit = circuit.into();
        budget.charge(LOOKUP.times(1))?;
        if children.contains(&ENTAILS) {
            return Ok(ENTAILS);
        }
        if let Some(known) = self.histories[circuit].recall(children) {
            return Ok(known);
        }
        let behaviour = self.compute(circuit, children, budget)?;
        self.histories[circuit].remember(children, behaviour);
        Ok(behaviour)
    }

    fn compute(
        &mut self,
        circuit: CircuitId,
        children: [BehaviourId; 2],
        budget: &mut Budget,
    ) -> Result<BehaviourId, Stop> {
        let (history, circuit) = (&mut self.histories[circuit], &self.circuits[circuit]);
        let children = children.map(|child| &self.behaviours[child]);
        let has_only_facts = !children.iter().any(|child| child.has_implications());
        if let Some(tape) = history.tape.as_mut().filter(|_| has_only_facts) {
            let facts = tape.run(children);
            budget.charge(INSERTION.times(1) + GATE.times(std::mem::take(&mut tape.items_read)))?;
            return Ok(
                facts.map_or(ENTAILS, |facts| self.behaviours.intern_facts(circuit.goal, facts))
            );
        }
        let entails = self.propagation.run(circuit, children);
        let visits = self.propagation.take_visits();
        if has_only_facts {
            history.note_propagation(circuit, visits);
        }
        budget.charge(ALLOCATION.times(1) + VISIT.times(visits))?;
        if entails {
            return Ok(ENTAILS);
        }
        let readable = self.interfaces[circuit.goal].readable;
        self.implications.clear();
        if self.propagation.waiting.is_empty() {
            // Nothing can follow from any assumption.
        } else if readable <= u64::BITS as usize {
            self.narrow.run(circuit, &self.propagation, &mut self.implications, budget)?;
        } else {
            self.wide.run(circuit, &self.propagation, &mut self.implications, budget)?;
        }
        let facts = self.propagation.facts().filter_map(|cell| circuit.cells[cell].exported_as());
        self.behaviours.intern(circuit.goal, readable, facts, &mut self.implications, budget)
    }

    /// Does `strong` give all that `weak` gives? Both are of one goal. Charge for it with
    /// [`Self::take_comparison_steps`].
    #[inline]
    pub fn weaker(&mut self, weak: BehaviourId, strong: BehaviourId) -> bool {
        self.behaviours.weaker(weak, strong)
    }

    /// Forgets the steps of a production that will not be used again, if they take much room.
    pub fn forget(&mut self, production: ProductionId) {
        self.histories[CircuitId::from(production)].forget();
    }
}
