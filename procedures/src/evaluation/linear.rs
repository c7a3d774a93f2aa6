//! Rules with one body atom, which fire wherever that atom is derived.
//!
//! An atom is *visible* if it is `GOAL` or a longer body can read it. No other atom has to leave its bag.

use std::ops::Range;

use forew_logic::{Budget, Stop};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::atoms::{AtomId, AtomTable, Wide};
use crate::program::{GOAL, Predicate, Program, UNBOUND, bind};

pub(super) struct Linear<'a> {
    program: &'a Program,
    consumers: Vec<Vec<(u32, u32)>>,
    visible: Vec<bool>,
    known: FxHashMap<AtomId, Range<usize>>,
    successors: Vec<AtomId>,
}

impl<'a> Linear<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut visible = vec![false; program.predicates.len()];
        visible[GOAL as usize] = true;
        for atom in
            program.rules.iter().filter(|rule| rule.body.len() > 1).flat_map(|rule| &rule.body)
        {
            visible[atom.predicate as usize] = true;
        }
        let consumers = program.consumers(|rule| rule.body.len() == 1);
        Linear { program, consumers, visible, known: FxHashMap::default(), successors: Vec::new() }
    }

    pub fn is_visible(&self, predicate: Predicate) -> bool {
        self.visible[predicate as usize]
    }

    /// The visible atoms that follow from `atom` through atoms that are not.
    pub fn successors(
        &mut self,
        atom: AtomId,
        table: &mut AtomTable,
        budget: &mut Budget,
    ) -> Result<&[AtomId], Stop> {
        if self.consumers[table.predicate(atom) as usize].is_empty() {
            return Ok(&[]);
        }
        if let Some(range) = self.known.get(&atom) {
            return Ok(&self.successors[range.clone()]);
        }
        let start = self.successors.len();
        let mut seen = FxHashSet::from_iter([atom]);
        let mut todo = vec![atom];
        while let Some(current) = todo.pop() {
            for &(rule, _) in &self.consumers[table.predicate(current) as usize] {
                budget.charge(2)?;
                let rule = &self.program.rules[rule as usize];
                let mut values = Wide::from_elem(UNBOUND, rule.variables as usize);
                if bind(&rule.body[0].terms, table.terms(current), &mut values) {
                    let head = table.instantiate(&rule.head, &values);
                    if seen.insert(head) {
                        if self.visible[rule.head.predicate as usize] {
                            &mut self.successors
                        } else {
                            &mut todo
                        }
                        .push(head);
                    }
                }
            }
        }
        self.known.insert(atom, start..self.successors.len());
        Ok(&self.successors[start..])
    }
}
