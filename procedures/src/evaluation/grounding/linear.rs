//! Rules with one body atom, which fire wherever that atom is derived.
//!
//! An atom is *visible* if it is the query or a longer body can read it. No other atom has to leave
//! its bag, so a chain of such rules through atoms that are not visible becomes one clause.

use std::ops::Range;

use forew_logic::{Budget, Stop};
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::atoms::{AtomId, AtomTable};
use crate::collections::Adjacency;
use crate::program::{Place, Predicate, Program, QUERY};
use crate::term::Bindings;
use crate::weights::INSERTION;

pub(super) struct Linear<'a> {
    program: &'a Program,
    consumers: Adjacency<Predicate, Place>,
    visible: IndexVec<Predicate, bool>,
    known: FxHashMap<AtomId, Range<usize>>,
    successors: Vec<AtomId>,
}

impl<'a> Linear<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut visible = index_vec![false; program.predicates.len()];
        visible[QUERY] = true;
        for atom in
            program.rules.iter().filter(|rule| rule.body.len() > 1).flat_map(|rule| &rule.body)
        {
            visible[atom.predicate] = true;
        }
        let consumers = program.consumers(|rule| rule.body.len() == 1);
        Linear { program, consumers, visible, known: FxHashMap::default(), successors: Vec::new() }
    }

    pub fn is_visible(&self, predicate: Predicate) -> bool {
        self.visible[predicate]
    }

    /// The visible atoms that follow from `atom` through atoms that are not.
    pub fn successors(
        &mut self,
        atom: AtomId,
        table: &mut AtomTable,
        budget: &mut Budget,
    ) -> Result<&[AtomId], Stop> {
        if self.consumers[table.predicate(atom)].is_empty() {
            return Ok(&[]);
        }
        if let Some(range) = self.known.get(&atom) {
            return Ok(&self.successors[range.clone()]);
        }
        let start = self.successors.len();
        let mut seen = FxHashSet::from_iter([atom]);
        let mut todo = vec![atom];
        while let Some(current) = todo.pop() {
            for place in &self.consumers[table.predicate(current)] {
                budget.charge(INSERTION.times(1))?;
                let rule = &self.program.rules[place.rule];
                let mut values = Bindings::unbound(rule.variables);
                if values.bind(&rule.body[0].terms, table.terms(current))
                    && let head = table.instantiate(&rule.head, &values)
                    && seen.insert(head)
                {
                    let list = if self.visible[rule.head.predicate] {
                        &mut self.successors
                    } else {
                        &mut todo
                    };
                    list.push(head);
                }
            }
        }
        self.known.insert(atom, start..self.successors.len());
        Ok(&self.successors[start..])
    }
}
