//! Splits a body into rules that find each of its matches by firing inside single bags of any tree decomposition.
//!
//! A *part* is a connected set of variables with all the atoms that touch it. Its predicate holds of its
//! *boundary*, the other variables of those atoms. Suppose that a match puts the boundary in one bag.
//!
//! - A variable that shares an atom with each boundary variable lies in a bag together with them all. One rule
//!   takes it on, and what remains falls into smaller parts. Acyclic bodies and cliques need nothing else.
//! - Otherwise, the variable whose image is nearest to that bag lies in a bag with the boundary. Which one that
//!   is depends on the match, so there is one rule for each *pivot*.

use std::collections::VecDeque;

use forew_logic::{Budget, Stop};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::program::{Atom, Origin, Predicate, Program, Role, Rule, RuleId, name_count};
use crate::term::{Name, Names, Renumbering, names};

/// One of the rules for a part that needs a pivot.
pub(super) struct Choice {
    pub rule: RuleId,
    /// The pivot, as a variable of that rule.
    pub pivot: Name,
}

#[derive(Default)]
pub(super) struct Treeifier {
    /// Parts that are equal up to renaming share one predicate.
    parts: FxHashMap<(Names, Vec<Atom>), Predicate>,
    unsplit: VecDeque<Rule>,
    choices: Vec<Vec<Choice>>,
}

impl Treeifier {
    /// Adds rules for `head :- body`, where one atom of the body guards the head.
    pub fn add(
        &mut self,
        program: &mut Program,
        head: &Atom,
        body: &[Atom],
        origin: Origin,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        if body.contains(head) {
            return Ok(());
        }
        self.split(program, Rule::new(head, body, origin), false, budget)?;
        while let Some(part) = self.unsplit.pop_front() {
            // Any one rule of a part defines it.
            let first = program.rules.next_idx();
            self.split(program, part, true, budget)?;
            let rule = program.rules[first].clone();
            program.definitions.insert(rule.head.predicate, rule);
        }
        Ok(())
    }

    /// Per part with pivots, its rules.
    pub fn into_choices(self) -> Vec<Vec<Choice>> {
        self.choices
    }

    fn split(
        &mut self,
        program: &mut Program,
        rule: Rule,
        is_part: bool,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        budget.charge(rule.body.iter().map(|atom| 1 + atom.terms.len().pow(2)).sum())?;
        let guards = |atom: &Atom| rule.is_guard(atom);
        if rule.body.is_empty() || rule.body.iter().any(guards) {
            program.rules.push(rule);
            return Ok(());
        }
        let graph = Neighbours::new(&rule);
        let boundary: Vec<Name> = names(name_count([&rule.head])).collect();
        let bag = graph.grow(boundary.clone());
        if bag.len() > boundary.len() || !is_part {
            let (rule, _) = self.rule_on(program, &rule, &graph, &bag);
            program.rules.push(rule);
            return Ok(());
        }
        let mut choices = Vec::new();
        for pivot in graph.cyclic_core(Name::new(boundary.len()), budget)? {
            budget.charge(4 * rule.body.len())?;
            let bag = graph.grow([&boundary[..], &[pivot]].concat());
            let (joined, mut numbers) = self.rule_on(program, &rule, &graph, &bag);
            choices.push(Choice { rule: program.rules.next_idx(), pivot: numbers.name(pivot) });
            program.rules.push(joined);
        }
        self.choices.push(choices);
        Ok(())
    }

    /// The rule on the variables of `bag`, with a part for each connected set of the others.
    fn rule_on(
        &mut self,
        program: &mut Program,
        rule: &Rule,
        graph: &Neighbours,
        bag: &[Name],
    ) -> (Rule, Renumbering) {
        let (part_of, count) = graph.components_without(bag);
        let mut body = Vec::new();
        let mut parts = vec![Vec::new(); count];
        for atom in &rule.body {
            match atom.names().find_map(|variable| part_of[variable]) {
                Some(part) => parts[part].push(atom),
                None => body.push(atom.clone()),
            }
        }
        for atoms in parts {
            let mut numbers = Renumbering::default();
            let atoms: Vec<Atom> =
                atoms.into_iter().map(|atom| atom.renumber(&mut numbers)).collect();
            let boundary: Names = names(numbers.len())
                .filter(|&new| part_of[numbers.old[new.index()]].is_none())
                .collect();
            let predicate = self.part(program, boundary.clone(), atoms);
            body.push(Atom::new(predicate, boundary).substitute(&numbers.old[..]));
        }
        let mut numbers = Renumbering::default();
        let head = rule.head.renumber(&mut numbers);
        let body: Vec<Atom> = body.iter().map(|atom| atom.renumber(&mut numbers)).collect();
        (Rule::new(&head, &body, rule.origin), numbers)
    }

    fn part(&mut self, program: &mut Program, boundary: Names, atoms: Vec<Atom>) -> Predicate {
        *self.parts.entry((boundary, atoms)).or_insert_with_key(|(boundary, atoms)| {
            let predicate = program.add_predicate(Role::Part, boundary.len(), false);
            self.unsplit.push_back(Rule::new(
                &Atom::new(predicate, boundary.clone()),
                atoms,
                Origin::Auxiliary,
            ));
            predicate
        })
    }
}

/// Per variable of a body, the others that share an atom with it, ascending.
struct Neighbours(IndexVec<Name, Vec<Name>>);

impl Neighbours {
    fn new(rule: &Rule) -> Self {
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

    fn adjacent(&self, first: Name, second: Name) -> bool {
        self.0[first].binary_search(&second).is_ok()
    }

    /// Adds variables for as long as one is adjacent to the whole bag.
    fn grow(&self, mut bag: Vec<Name>) -> Vec<Name> {
        for variable in self.0.indices() {
            if bag.iter().all(|&member| self.adjacent(member, variable)) {
                bag.push(variable);
            }
        }
        bag
    }

    /// Per variable outside `bag`, the number of its component; and how many there are.
    fn components_without(&self, bag: &[Name]) -> (IndexVec<Name, Option<usize>>, usize) {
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

    /// The inner variables that remain once those whose neighbours form a clique are peeled off.
    ///
    /// A peeled variable hangs on a clique, which lies in a bag anyway, so it never has to be the pivot.
    fn cyclic_core(&self, boundary: Name, budget: &mut Budget) -> Result<Vec<Name>, Stop> {
        let mut peeled: IndexVec<Name, bool> = index_vec![false; self.0.len()];
        let mut todo: Vec<Name> = self.0.indices().skip(boundary.index()).collect();
        while let Some(variable) = todo.pop() {
            if variable < boundary || peeled[variable] {
                continue;
            }
            let around: Vec<Name> =
                self.0[variable].iter().copied().filter(|&other| !peeled[other]).collect();
            budget.charge(1 + around.len())?;
            let linked = |at: usize| {
                around[..at]
                    .iter()
                    .all(|&low| around[at] < boundary || self.adjacent(low, around[at]))
            };
            if (0..around.len()).all(linked) {
                peeled[variable] = true;
                todo.extend(around);
            }
        }
        Ok(self.0.indices().skip(boundary.index()).filter(|&variable| !peeled[variable]).collect())
    }
}
