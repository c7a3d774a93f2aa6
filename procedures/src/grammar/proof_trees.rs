//! The grammar of the program's most general proof trees.
//!
//! A goal is an atom up to renaming, and a production is a rule applied to it. A body of more than
//! two atoms is joined two at a time, through goals that stand for several atoms.
//!
//! Invariant: the facts of every tree entail the query, and some tree maps into every database that
//! does. The second holds because a derivation is a tree of rule instances, and [`Merging`] has
//! every equality that those need.

use std::cmp::Reverse;

use forew_logic::{Budget, Stop};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::smallvec;

use super::merging::Merging;
use super::{Child, Children, GoalId, Grammar, Production, ROOT};
use crate::program::{Atom, Program, RuleId, distinct};
use crate::term::{Name, Renumbering};
use crate::weights::ALLOCATION;

/// Fills `grammar`, which keeps what was built if the budget ends. Only rules that pass `keep` are
/// applied.
pub(crate) fn proof_trees(
    program: &Program,
    keep: impl Fn(RuleId) -> bool,
    grammar: &mut Grammar,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let merging =
        Merging::new(program, |rule| program.rules[rule].generates && keep(rule), budget)?;
    let producers = program.producers(|rule| rule.generates);
    let mut builder = Builder {
        program,
        grammar,
        atoms: FxHashMap::default(),
        joins: FxHashMap::default(),
        unexpanded: Vec::new(),
    };
    builder.grammar.add_goal(0, None);
    let query = builder.atom_child(&Atom::query());
    builder.grammar.add_production(Production { goal: ROOT, children: smallvec![query] });

    let mut seen = FxHashSet::default();
    while let Some((goal, atom)) = builder.unexpanded.pop() {
        let width = builder.grammar.goals[goal].width;
        seen.clear();
        for rule in producers[atom.predicate]
            .iter()
            .filter(|&&rule| keep(rule))
            .map(|&rule| &program.rules[rule])
        {
            budget.charge(ALLOCATION.times(rule.body.len()))?;
            let mut bag_size = width;
            let Some(body) = rule.unfold(&atom, &mut bag_size) else { continue };
            for values in merging.unifiers(&body, bag_size, width, budget)? {
                budget.charge(ALLOCATION.times(body.len()))?;
                let body = distinct(body.iter().map(|atom| atom.substitute(&values[..])));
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

struct Builder<'a> {
    program: &'a Program,
    grammar: &'a mut Grammar,
    atoms: FxHashMap<Atom, GoalId>,
    /// By width and children.
    joins: FxHashMap<(usize, Children), GoalId>,
    unexpanded: Vec<(GoalId, Atom)>,
}

impl Builder<'_> {
    fn atom_child(&mut self, atom: &Atom) -> Child {
        let mut numbers = Renumbering::default();
        let goal = *self.atoms.entry(atom.renumber(&mut numbers)).or_insert_with_key(|atom| {
            let fact = self.program.predicates[atom.predicate].is_data.then(|| atom.clone());
            let goal = self.grammar.add_goal(numbers.len(), fact);
            self.unexpanded.push((goal, atom.clone()));
            goal
        });
        Child { goal, wire: numbers.old }
    }

    /// At most two children that hold all of `body`. The bag's own names are joined away first.
    fn children(&mut self, mut body: Vec<Atom>, width: usize) -> Children {
        body.sort_by_key(|atom| Reverse((atom.names().max(), atom.terms.len())));
        let mut last_use: FxHashMap<Name, usize> = FxHashMap::default();
        for (at, atom) in body.iter().enumerate() {
            last_use.extend(atom.names().map(|name| (name, at)));
        }
        let mut children = Children::new();
        for (at, atom) in body.iter().enumerate() {
            if children.len() == 2 {
                let is_shared = |name: Name| name.index() < width || last_use[&name] >= at;
                children = smallvec![self.join(children, is_shared)];
            }
            children.push(self.atom_child(atom));
        }
        children
    }

    /// One child in place of two, which shares only the names that `is_shared`.
    fn join(&mut self, mut children: Children, is_shared: impl Fn(Name) -> bool) -> Child {
        let mut numbers = Renumbering::default();
        for &name in children.iter().flat_map(|child| &child.wire).filter(|&&name| is_shared(name))
        {
            numbers.name(name);
        }
        let wire = numbers.old.clone();
        for name in children.iter_mut().flat_map(|child| &mut child.wire) {
            *name = numbers.name(*name);
        }
        let goal =
            *self.joins.entry((wire.len(), children)).or_insert_with_key(|(width, children)| {
                let goal = self.grammar.add_goal(*width, None);
                self.grammar.add_production(Production { goal, children: children.clone() });
                goal
            });
        Child { goal, wire }
    }
}
