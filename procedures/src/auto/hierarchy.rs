//! What the plain rules derive from single atoms, computed when it is first asked for.

use forew_logic::{Budget, Stop};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::atoms::{AtomId, AtomTable};
use crate::collections::Adjacency;
use crate::program::{Atom, Place, Predicate, Program, Rule, RuleId};
use crate::term::Bindings;
use crate::weights::{INSERTION, VISIT};

/// Is the body one atom over distinct variables, as in a hierarchy of classes or roles?
pub(super) fn is_plain(rule: &Rule) -> bool {
    // The body holds every variable, so it has no room for a constant or a repeat.
    matches!(&rule.body[..], [atom] if atom.terms.len() == rule.variables)
}

pub(super) struct Hierarchy<'a> {
    program: &'a Program,
    pub plain_readers: Adjacency<Predicate, Place>,
    pub table: AtomTable,
    above: FxHashMap<AtomId, Vec<(AtomId, RuleId)>>,
    /// Per atom, all that follows, ascending.
    closures: FxHashMap<AtomId, Vec<AtomId>>,
}

impl<'a> Hierarchy<'a> {
    pub fn new(program: &'a Program) -> Self {
        Hierarchy {
            program,
            plain_readers: program.consumers(|rule| rule.generates && is_plain(rule)),
            table: AtomTable::new(),
            above: FxHashMap::default(),
            closures: FxHashMap::default(),
        }
    }

    /// What follows from `atom` by one rule, and by which.
    pub fn above(
        &mut self,
        atom: AtomId,
        budget: &mut Budget,
    ) -> Result<&[(AtomId, RuleId)], Stop> {
        let readers = &self.plain_readers[self.table.predicate(atom)];
        budget.charge(VISIT.times(readers.len()))?;
        let apply = |place: &Place| {
            let rule = &self.program.rules[place.rule];
            let mut values = Bindings::unbound(rule.variables);
            let matches = values.bind(&rule.body[0].terms, self.table.terms(atom));
            debug_assert!(matches, "a plain rule matches every atom of its predicate");
            (self.table.instantiate(&rule.head, &values), place.rule)
        };
        Ok(self.above.entry(atom).or_insert_with(|| readers.iter().map(apply).collect()))
    }

    /// Computes the closure of `atom`, for [`Self::implies`].
    pub fn close(&mut self, atom: &Atom, budget: &mut Budget) -> Result<AtomId, Stop> {
        let start = self.table.intern(atom.predicate, &atom.terms);
        if !self.closures.contains_key(&start) {
            let (mut seen, mut todo) = (FxHashSet::from_iter([start]), vec![start]);
            while let Some(atom) = todo.pop() {
                budget.charge(INSERTION.times(1))?;
                let above = self.above(atom, budget)?.iter().map(|&(next, _)| next);
                todo.extend(above.filter(|&next| seen.insert(next)));
            }
            let mut closure: Vec<AtomId> = seen.into_iter().collect();
            closure.sort_unstable();
            self.closures.insert(start, closure);
        }
        Ok(start)
    }

    pub fn implies(&self, closed: AtomId, atom: AtomId) -> bool {
        self.closures[&closed].binary_search(&atom).is_ok()
    }
}
