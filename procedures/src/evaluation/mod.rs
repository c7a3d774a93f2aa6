//! The acceptance automaton A_Q on the trees of a grammar, made one-way and deterministic.
//!
//! The *behaviour* of a subtree says which atoms on its goal's names it returns, given which from above. A *step*
//! computes a node's behaviour from its children's. Steps are monotone, and a whole tree's behaviour is
//! [`ENTAILS`] exactly when its facts entail `GOAL`. A goal with n atoms may have 2^(2^n) behaviours.

mod basis;
mod behaviour;
mod circuit;
mod closure;
mod demand;
mod grounding;
mod implications;
mod layout;
mod linear;
mod premise;
mod propagation;
mod supports;

use forew_logic::{Budget, Stop};
use rustc_hash::FxHashMap;

pub(crate) use behaviour::{BehaviourId, ENTAILS, NOTHING};

use crate::atoms::AtomTable;
use crate::grammar::{GoalId, Grammar, ProductionId};
use crate::program::{Program, Term, Terms};
use behaviour::Behaviours;
use circuit::Circuit;
use demand::Demand;
use grounding::Grounding;
use implications::Implications;
use layout::Interface;
use premise::Sparse;
use propagation::Propagation;
use supports::Supports;

/// Something that [`Evaluation::step`] can apply: a production, or a filter.
pub(crate) type CircuitId = ProductionId;

pub(crate) struct Evaluation {
    table: AtomTable,
    interfaces: Vec<Interface>,
    circuits: Vec<Circuit>,
    fact_circuits: Vec<Option<CircuitId>>,
    filters: FxHashMap<(GoalId, Terms), CircuitId>,
    behaviours: Behaviours,
    /// Per circuit, the steps so far. Small tables that are used together stay in the processor's cache.
    steps: Vec<FxHashMap<(BehaviourId, BehaviourId), BehaviourId>>,
    propagation: Propagation,
    narrow: Supports<u64>,
    wide: Supports<Sparse>,
    rules: Implications,
}

impl Evaluation {
    pub fn new(program: &Program, grammar: &Grammar, budget: &mut Budget) -> Result<Self, Stop> {
        let mut grounding = Grounding::new(program, grammar, budget)?;
        let demand = Demand::new(grammar, &mut grounding, budget)?;
        let interfaces: Vec<Interface> =
            (0..grammar.goals.len()).map(|goal| Interface::new(&demand, goal)).collect();
        let Grounding { mut table, bags, fact_bags } = grounding;
        let compiled = bags.into_iter().zip(&demand.bags);
        let circuits: Vec<Circuit> = compiled
            .map(|(bag, demand)| {
                layout::compile(&bag, &demand.needed, &interfaces, &mut table, budget)
            })
            .collect::<Result<_, _>>()?;
        Ok(Evaluation {
            table,
            behaviours: Behaviours::new(interfaces.iter().map(Interface::len).max().unwrap_or(0)),
            steps: vec![FxHashMap::default(); circuits.len()],
            interfaces,
            circuits,
            fact_circuits: fact_bags,
            filters: FxHashMap::default(),
            propagation: Propagation::default(),
            narrow: Supports::default(),
            wide: Supports::default(),
            rules: Implications::default(),
        })
    }

    /// How many behaviours have been met.
    pub fn behaviours(&self) -> usize {
        self.behaviours.len()
    }

    /// How many atoms a behaviour gives with nothing from above.
    pub fn fact_count(&self, behaviour: BehaviourId) -> u32 {
        self.behaviours.get(behaviour).fact_count()
    }

    /// The behaviour of the goal's own fact, if it has one.
    pub fn fact(&mut self, goal: GoalId, budget: &mut Budget) -> Result<Option<BehaviourId>, Stop> {
        self.fact_circuits[goal as usize]
            .map(|circuit| self.step(circuit, [NOTHING; 2], budget))
            .transpose()
    }

    /// The circuit that joins two behaviours of `goal`, where only atoms on `names` go in and come out.
    pub fn filter(&mut self, goal: GoalId, names: &[Term]) -> CircuitId {
        *self.filters.entry((goal, Terms::from_slice(names))).or_insert_with(|| {
            self.circuits.push(
                self.interfaces[goal as usize]
                    .filter(goal, &self.table, |name| names.contains(&name)),
            );
            self.steps.push(FxHashMap::default());
            self.circuits.len() as CircuitId - 1
        })
    }

    /// A missing child has the behaviour [`NOTHING`].
    #[inline]
    pub fn step(
        &mut self,
        circuit: CircuitId,
        children: [BehaviourId; 2],
        budget: &mut Budget,
    ) -> Result<BehaviourId, Stop> {
        budget.charge(1)?;
        if children.contains(&ENTAILS) {
            return Ok(ENTAILS);
        }
        if let Some(&known) = self.steps[circuit as usize].get(&children.into()) {
            return Ok(known);
        }
        let behaviour = self.compute(circuit, children, budget)?;
        self.steps[circuit as usize].insert(children.into(), behaviour);
        Ok(behaviour)
    }

    fn compute(
        &mut self,
        circuit: CircuitId,
        children: [BehaviourId; 2],
        budget: &mut Budget,
    ) -> Result<BehaviourId, Stop> {
        let circuit = &self.circuits[circuit as usize];
        let entails =
            self.propagation.run(circuit, children.iter().map(|&child| self.behaviours.get(child)));
        budget.charge(4 + std::mem::take(&mut self.propagation.work) / 4)?;
        if entails {
            return Ok(ENTAILS);
        }
        let readable = self.interfaces[circuit.goal as usize].readable;
        self.rules.clear();
        if readable <= u64::BITS {
            self.narrow.run(circuit, &self.propagation, &mut self.rules, budget)?;
        } else {
            self.wide.run(circuit, &self.propagation, &mut self.rules, budget)?;
        }
        let slots = self.propagation.facts.iter().map(|&slot| circuit.slots[slot as usize]);
        let facts = slots.filter(|slot| slot.exported).map(|slot| slot.index);
        self.behaviours.intern(circuit.goal, readable, facts, &mut self.rules, budget)
    }

    /// Does `strong` give all that `weak` gives? Both are of one goal. Follow with [`Self::charge_comparisons`].
    #[inline]
    pub fn weaker(&mut self, weak: BehaviourId, strong: BehaviourId) -> bool {
        self.behaviours.weaker(weak, strong)
    }

    /// Charges for `count` calls of [`Self::weaker`].
    pub fn charge_comparisons(&mut self, count: usize, budget: &mut Budget) -> Result<(), Stop> {
        budget.charge(count / 4 + self.behaviours.take_work())
    }
}
