//! Splits a body into rules that find each of its matches by firing inside single bags of any tree
//! decomposition.
//!
//! A *part* is a connected set of variables with all the atoms that touch it. Its predicate holds
//! of its *boundary*, the other variables of those atoms. Suppose that a match puts the boundary in
//! one bag.
//!
//! - A variable that shares an atom with each boundary variable lies in a bag together with them
//!   all. One rule takes it on, and what remains falls into smaller parts. Acyclic bodies and
//!   cliques need nothing else.
//! - Otherwise, the variable whose image is nearest to that bag lies in a bag with the boundary.
//!   Which one that is depends on the match, so there is one rule for each *pivot*.
//!
//! [`peeling`] does the first case from the leaves, and [`chains`] the second for paths. Both only
//! save time.

mod chains;
mod neighbours;
mod parts;
mod peeling;
#[cfg(test)]
mod tests;

use forew_logic::{Budget, Stop};

use crate::program::{Atom, Origin, Program, Rule, RuleId, name_count};
use crate::term::{Name, Renumbering, names};
use crate::weights::{ALLOCATION, LOOKUP};
use chains::{Chain, Chains, PIVOT};
use neighbours::Neighbours;
use parts::Parts;

/// One of the rules for a part that needs a pivot.
pub(super) struct Choice {
    pub rule: RuleId,
    /// The pivot, as a variable of that rule.
    pub pivot: Name,
}

#[derive(Default)]
pub(super) struct Treeifier {
    parts: Parts,
    chains: Chains,
    choices: Vec<Vec<Choice>>,
}

impl Treeifier {
    /// Adds a rule for `head :- body`, where one atom of the body guards the head. Its parts are
    /// left to [`Self::split_a_part`].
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
        let mut rule = Rule::new(head, body, origin);
        if let Some(graph) = graph_unless_guarded(&rule, budget)? {
            let bag = graph.grow(boundary(&rule));
            rule = peeling::peel(&rule, &graph, &bag, &mut self.parts, program, budget)?;
            let graph = Neighbours::new(&rule);
            (rule, _) = self.rule_on(program, &rule, &graph, &graph.grow(boundary(&rule)));
        }
        program.rules.push(rule);
        Ok(())
    }

    /// Adds the rules of one part. `false` says that there was none left.
    pub fn split_a_part(
        &mut self,
        program: &mut Program,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let Some(part) = self.parts.unsplit.pop_front() else { return Ok(false) };
        let first = program.rules.next_idx();
        match graph_unless_guarded(&part, budget)? {
            Some(graph) => self.split(program, &part, &graph, budget)?,
            None => drop(program.rules.push(part)),
        }
        // Any one rule of a part defines it.
        let rule = program.rules[first].clone();
        program.definitions.insert(rule.head.predicate, rule);
        Ok(true)
    }

    /// Per part with pivots, its rules.
    pub fn into_choices(self) -> Vec<Vec<Choice>> {
        debug_assert!(self.parts.unsplit.is_empty());
        self.choices
    }

    fn split(
        &mut self,
        program: &mut Program,
        part: &Rule,
        graph: &Neighbours,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let bag = graph.grow(boundary(part));
        if bag.len() > part.head.terms.len() {
            let (rule, _) = self.rule_on(program, part, graph, &bag);
            program.rules.push(rule);
            return Ok(());
        }
        let rules = match Chain::of(part, graph) {
            Some(chain) => {
                let rules =
                    self.chains.rules(&part.head, &chain, &mut self.parts, program, budget)?;
                rules.into_iter().map(|rule| (rule, PIVOT)).collect()
            }
            None => self.rules_by_pivot(program, part, graph, budget)?,
        };
        let choice = |(rule, pivot)| Choice { rule: program.rules.push(rule), pivot };
        self.choices.push(rules.into_iter().map(choice).collect());
        Ok(())
    }

    fn rules_by_pivot(
        &mut self,
        program: &mut Program,
        part: &Rule,
        graph: &Neighbours,
        budget: &mut Budget,
    ) -> Result<Vec<(Rule, Name)>, Stop> {
        let mut rules = Vec::new();
        for pivot in graph.cyclic_core(part.head.terms.len(), budget)? {
            budget.charge(ALLOCATION.times(part.body.len()))?;
            let bag = graph.grow([boundary(part), vec![pivot]].concat());
            let (rule, mut numbers) = self.rule_on(program, part, graph, &bag);
            rules.push((rule, numbers.name(pivot)));
        }
        Ok(rules)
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
            body.push(self.parts.atom(program, atoms, |variable| part_of[variable].is_some()));
        }
        let mut numbers = Renumbering::default();
        let head = rule.head.renumber(&mut numbers);
        let body: Vec<Atom> = body.iter().map(|atom| atom.renumber(&mut numbers)).collect();
        (Rule::new(&head, &body, rule.origin), numbers)
    }
}

/// The variables of the head.
fn boundary(rule: &Rule) -> Vec<Name> {
    names(name_count([&rule.head])).collect()
}

/// A guarded rule fires inside one bag as it is.
fn graph_unless_guarded(rule: &Rule, budget: &mut Budget) -> Result<Option<Neighbours>, Stop> {
    budget.charge(LOOKUP.times(rule.body.iter().map(|atom| 1 + atom.terms.len().pow(2)).sum()))?;
    let is_guarded = rule.body.is_empty() || rule.body.iter().any(|atom| rule.is_guard(atom));
    Ok((!is_guarded).then(|| Neighbours::new(rule)))
}
