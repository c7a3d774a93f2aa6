//! Runs one program on many small databases.

use std::collections::VecDeque;

use forew_logic::{Budget, Stop};

use crate::atoms::{AtomId, AtomTable, FactSet, QUERY_ATOM};
use crate::collections::Adjacency;
use crate::matching::{Matcher, Matches, Plans, Wanted};
use crate::program::{Atom, Place, Predicate, Program};
use crate::weights::{INSERTION, LOOKUP};

pub(super) struct Entailment<'a> {
    program: &'a Program,
    consumers: Adjacency<Predicate, Place>,
    plans: Plans,
    /// The heads of the rules with no body.
    facts: Vec<&'a Atom>,
}

impl<'a> Entailment<'a> {
    pub fn new(program: &'a Program) -> Self {
        let facts = program.rules.iter().filter(|rule| rule.body.is_empty());
        Entailment {
            program,
            consumers: program.consumers(|rule| rule.generates),
            plans: Plans::default(),
            facts: facts.map(|rule| &rule.head).collect(),
        }
    }

    pub fn entails_query(&mut self, database: &[Atom], budget: &mut Budget) -> Result<bool, Stop> {
        let (mut table, mut facts, mut matches) =
            (AtomTable::new(), FactSet::default(), Matches::default());
        let given = self.facts.iter().copied().chain(database);
        let mut queue: VecDeque<AtomId> =
            given.map(|atom| table.intern(atom.predicate, &atom.terms)).collect();
        while let Some(atom) = queue.pop_front() {
            budget.charge(INSERTION.times(1))?;
            if atom == QUERY_ATOM {
                return Ok(true);
            }
            let (fact, true) = facts.insert(atom, &table) else { continue };
            for &place in &self.consumers[table.predicate(atom)] {
                budget.charge(LOOKUP.times(1))?;
                let rule = &self.program.rules[place.rule];
                // With every name shared, no atom is asked for from above.
                let (width, wanted) = (usize::MAX, Wanted { own: false, shared: true });
                let plan = self.plans.get(rule, place);
                let matcher = Matcher { rule, plan, table: &table, facts: &facts, width, wanted };
                matcher.run(place.position, fact, &mut matches, budget)?;
                let instances = matches.instances.drain(..);
                queue.extend(
                    instances.map(|instance| table.instantiate(&rule.head, &instance.values)),
                );
            }
        }
        Ok(false)
    }
}
