//! The grammar of the program's most general proof trees.
//!
//! A goal is an atom up to renaming, and a production is a rule applied to it. A body of more than two atoms
//! is joined two at a time, through goals that stand for several atoms.

use std::cmp::Reverse;

use forew_logic::{Budget, Stop};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::merging::Merging;
use super::{Child, GoalId, Grammar, Production, ROOT};
use crate::program::{
    Atom, GOAL, Program, Renumbering, Rule, Term, Terms, UNBOUND, bind, distinct,
};

/// Fills `grammar`, which keeps what was built if the budget ends. Only rules that pass `keep` are applied.
pub(crate) fn proof_trees(
    program: &Program,
    keep: impl Fn(&Rule) -> bool,
    grammar: &mut Grammar,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let merging = Merging::new(program, budget)?;
    let producers = program.producers(|rule| rule.generates && keep(rule));
    let mut builder = Builder {
        program,
        grammar,
        atoms: FxHashMap::default(),
        joins: FxHashMap::default(),
        unexpanded: Vec::new(),
    };
    builder.grammar.add_goal(0, None);
    let query = builder.atom_child(&Atom::new(GOAL, []));
    builder.grammar.add_production(Production { goal: ROOT, children: smallvec![query] });

    let mut seen = FxHashSet::default();
    while let Some((goal, atom)) = builder.unexpanded.pop() {
        let width = builder.grammar.goal(goal).width;
        seen.clear();
        for &rule in &producers[atom.predicate as usize] {
            let rule = &program.rules[rule as usize];
            budget.charge(4 * rule.body.len())?;
            let Some((body, names)) = apply(rule, &atom, width) else { continue };
            for values in merging.unifiers(&body, names, width, budget)? {
                budget.charge(4 * body.len())?;
                let body = distinct(body.iter().map(|atom| atom.substitute(&values)));
                if body.contains(&atom) {
                    continue;
                }
                let production = Production { goal, children: builder.children(body, width) };
                if seen.insert(production.clone()) {
                    builder.grammar.add_production(production);
                }
            }
        }
    }
    *grammar = grammar.restricted(|_| true);
    Ok(())
}

/// The body of `rule` on the names of `goal` and new ones, and how many names that makes.
fn apply(rule: &Rule, goal: &Atom, width: u32) -> Option<(Vec<Atom>, u32)> {
    let mut values = vec![UNBOUND; rule.variables as usize];
    if !bind(&rule.head.terms, &goal.terms, &mut values) {
        return None;
    }
    let mut names = width;
    for value in values.iter_mut().filter(|value| **value == UNBOUND) {
        *value = names;
        names += 1;
    }
    Some((rule.body.iter().map(|atom| atom.substitute(&values)).collect(), names))
}

struct Builder<'a> {
    program: &'a Program,
    grammar: &'a mut Grammar,
    atoms: FxHashMap<Atom, GoalId>,
    joins: FxHashMap<(u32, SmallVec<[Child; 2]>), GoalId>,
    unexpanded: Vec<(GoalId, Atom)>,
}

impl Builder<'_> {
    fn atom_child(&mut self, atom: &Atom) -> Child {
        let mut numbers = Renumbering::default();
        let goal = *self.atoms.entry(numbers.atom(atom)).or_insert_with_key(|atom| {
            let fact = self.program.info(atom.predicate).is_data.then(|| atom.clone());
            let goal = self.grammar.add_goal(numbers.len(), fact);
            self.unexpanded.push((goal, atom.clone()));
            goal
        });
        Child { goal, wire: numbers.old }
    }

    /// At most two children that hold all of `body`. The bag's own names are joined away first.
    fn children(&mut self, mut body: Vec<Atom>, width: u32) -> SmallVec<[Child; 2]> {
        body.sort_by_key(|atom| Reverse((atom.variables().max(), atom.terms.len())));
        let mut last_use: FxHashMap<Term, usize> = FxHashMap::default();
        for (at, atom) in body.iter().enumerate() {
            last_use.extend(atom.variables().map(|name| (name, at)));
        }
        let mut children: SmallVec<[Child; 2]> = SmallVec::new();
        for (at, atom) in body.iter().enumerate() {
            if children.len() == 2 {
                children =
                    smallvec![self.join(children, |name| name < width || last_use[&name] >= at)];
            }
            children.push(self.atom_child(atom));
        }
        children
    }

    /// One child in place of two, which shares only the names that `is_shared`.
    fn join(
        &mut self,
        mut children: SmallVec<[Child; 2]>,
        is_shared: impl Fn(Term) -> bool,
    ) -> Child {
        let mut numbers = Renumbering::default();
        for &name in children.iter().flat_map(|child| &child.wire).filter(|&&name| is_shared(name))
        {
            numbers.term(name);
        }
        let wire: Terms = numbers.old.clone();
        for name in children.iter_mut().flat_map(|child| &mut child.wire) {
            *name = numbers.term(*name);
        }
        let goal = *self.joins.entry((wire.len() as u32, children)).or_insert_with_key(
            |(width, children)| {
                let goal = self.grammar.add_goal(*width, None);
                self.grammar.add_production(Production { goal, children: children.clone() });
                goal
            },
        );
        Child { goal, wire }
    }
}
