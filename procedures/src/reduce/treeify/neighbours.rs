//! The graph of a body: two variables are neighbours if they share an atom.

use forew_logic::{Budget, Stop};
use index_vec::{IndexVec, index_vec};

use crate::program::Rule;
use crate::term::Name;
use crate::weights::LOOKUP;

/// Per variable, its neighbours, ascending.
pub(super) struct Neighbours(IndexVec<Name, Vec<Name>>);

impl Neighbours {
    pub fn new(rule: &Rule) -> Self {
        let mut lists: IndexVec<Name, Vec<Name>> = index_vec![Vec::new(); rule.variables];
        for atom in &rule.body {
            for variable in atom.names() {
                lists[variable].extend(atom.names().filter(|&other| other != variable));
            }
        }
        for list in &mut lists {
            list.sort_unstable();
            list.dedup();
        }
        Neighbours(lists)
    }

    pub fn of(&self, variable: Name) -> &[Name] {
        &self.0[variable]
    }

    pub fn adjacent(&self, first: Name, second: Name) -> bool {
        self.0[first].binary_search(&second).is_ok()
    }

    /// Adds variables for as long as one is adjacent to the whole bag.
    pub fn grow(&self, mut bag: Vec<Name>) -> Vec<Name> {
        for variable in self.0.indices() {
            if bag.iter().all(|&member| self.adjacent(member, variable)) {
                bag.push(variable);
            }
        }
        bag
    }

    /// Per variable outside `bag`, the number of its component; and how many there are.
    pub fn components_without(&self, bag: &[Name]) -> (IndexVec<Name, Option<usize>>, usize) {
        let mut component = index_vec![None; self.0.len()];
        let mut closed: IndexVec<Name, bool> = index_vec![false; self.0.len()];
        for &variable in bag {
            closed[variable] = true;
        }
        let mut count = 0;
        for start in self.0.indices() {
            if closed[start] {
                continue;
            }
            let mut todo = vec![start];
            while let Some(variable) = todo.pop() {
                if !std::mem::replace(&mut closed[variable], true) {
                    component[variable] = Some(count);
                    todo.extend(&self.0[variable]);
                }
            }
            count += 1;
        }
        (component, count)
    }

    /// The variables after the first `boundary` that remain once those whose neighbours form a
    /// clique are taken away, one after another. The boundary counts as a clique.
    ///
    /// Such a variable hangs on a clique, which lies in a bag anyway, so it never has to be the
    /// pivot.
    pub fn cyclic_core(&self, boundary: usize, budget: &mut Budget) -> Result<Vec<Name>, Stop> {
        let mut is_gone: IndexVec<Name, bool> = index_vec![false; self.0.len()];
        let mut todo: Vec<Name> = self.0.indices().skip(boundary).collect();
        while let Some(variable) = todo.pop() {
            if variable < boundary || is_gone[variable] {
                continue;
            }
            let around: Vec<Name> =
                self.0[variable].iter().copied().filter(|&other| !is_gone[other]).collect();
            budget.charge(LOOKUP.times(1 + around.len()))?;
            let is_linked = |(at, &high): (usize, &Name)| {
                high < boundary || around[..at].iter().all(|&low| self.adjacent(low, high))
            };
            if around.iter().enumerate().all(is_linked) {
                is_gone[variable] = true;
                todo.extend(around);
            }
        }
        Ok(self.0.indices().skip(boundary).filter(|&variable| !is_gone[variable]).collect())
    }
}
