//! What the shortest proofs of a program need.
//!
//! A rule is [plain](is_plain) if its body is one atom over distinct variables, and otherwise
//! *compound*. A proof of an atom is a chain of plain rules that ends in a fact or in a
//! compound rule. The *conclusions* of a compound rule are the atoms that plain rules derive from
//! its head, but from no single atom of its body. For example, with
//!
//! ```text
//! part(X) :- finger(X).    finger(X) :- nail(X).    nail(X) :- finger(X), of(X,Y), part(Y).
//! ```
//!
//! the last rule has the one conclusion `nail(X)`. So `part` and `finger` need no recursion. Nor is
//! a ground atom a conclusion if the body [presupposes](super::presupposition) it.
//!
//! Invariant: in a proof with the fewest compound rules, a chain that ends in a compound rule
//! starts at an instance of one of its conclusions. Otherwise the chain could end at an atom in the
//! proof of the body, and save that rule. A plain rule matches an instance exactly if it matches
//! the atom itself, so it is enough to look at the rules as they are written.

use std::collections::VecDeque;

use forew_logic::{Budget, Stop};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use super::allowances::STEPS_PER_PRESUPPOSITION;
use super::hierarchy::{Hierarchy, is_plain};
use super::presupposition::Presupposition;
use super::recursion::{Edge, Recursions};
use crate::atoms::{AtomId, AtomTable};
use crate::collections::{Adjacency, id};
use crate::pausable::Pausable;
use crate::program::{Atom, Place, Predicate, Program, QUERY, Rule, RuleId};
use crate::weights::{ALLOCATION, INSERTION, LOOKUP};

id!(pub(super) ConclusionId);

#[derive(Clone, Copy)]
pub(super) struct Conclusion {
    pub rule: RuleId,
    /// Over the variables of the rule.
    atom: AtomId,
    /// The conclusion that it follows from, and by which plain rule. `None` for the head.
    follows: Option<(ConclusionId, RuleId)>,
}

/// The conclusions of the compound rules, as far as they are known.
pub(super) struct Analysis<'a> {
    program: &'a Program,
    recursions: Recursions<Predicate>,
    /// A rule with a tame body is left out, because its proofs are short whatever it concludes.
    todo: Vec<RuleId>,
    hierarchy: Hierarchy<'a>,
    /// Only a program with constants needs them.
    producers: Option<Adjacency<Predicate, RuleId>>,
    conclusions: IndexVec<ConclusionId, Conclusion>,
}

impl<'a> Analysis<'a> {
    pub fn new(program: &'a Program, recursions: Recursions<Predicate>) -> Self {
        let is_open =
            |rule: &Rule| rule.generates && !is_plain(rule) && !recursions.has_tame_body(rule);
        let todo = program.rules.indices().rev().filter(|&rule| is_open(&program.rules[rule]));
        Analysis {
            program,
            todo: todo.collect(),
            recursions,
            hierarchy: Hierarchy::new(program),
            producers: None,
            conclusions: IndexVec::new(),
        }
    }

    /// Goes up from the head, and stops at what the body implies: all above that is implied too.
    fn add_conclusions(&mut self, id: RuleId, budget: &mut Budget) -> Result<(), Stop> {
        let rule = &self.program.rules[id];
        budget.charge(ALLOCATION.times(1))?;
        let body = rule.body.iter().map(|atom| self.hierarchy.close(atom, budget));
        let body: Vec<AtomId> = body.collect::<Result<_, _>>()?;
        let head = self.hierarchy.table.intern(rule.head.predicate, &rule.head.terms);
        let mut seen = FxHashSet::default();
        let mut queue = VecDeque::from([(head, None)]);
        while let Some((atom, follows)) = queue.pop_front() {
            budget.charge(LOOKUP.times(1 + body.len()))?;
            if !body.iter().any(|&given| self.hierarchy.implies(given, atom))
                && seen.insert(atom)
                && !self.presupposes(rule, atom, budget)?
            {
                let found = self.conclusions.push(Conclusion { rule: id, atom, follows });
                let above = self.hierarchy.above(atom, budget)?.iter();
                queue.extend(above.map(|&(next, plain)| (next, Some((found, plain)))));
            }
        }
        Ok(())
    }

    /// A "no" may be wrong, which only keeps a conclusion too many.
    fn presupposes(
        &mut self,
        rule: &Rule,
        atom: AtomId,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let (program, terms) = (self.program, self.hierarchy.table.terms(atom));
        if terms.is_empty() || !terms.iter().all(|term| term.is_constant()) {
            return Ok(false);
        }
        let producers = self.producers.get_or_insert_with(|| program.producers(|it| it.generates));
        let mut test = Presupposition::new(program, producers, &mut self.hierarchy, atom);
        let found = budget.within(STEPS_PER_PRESUPPOSITION, |budget| test.is_made_by(rule, budget));
        Ok(found? == Some(true))
    }
}

impl<'a> Pausable for Analysis<'a> {
    type Output = Shortest<'a>;

    fn advance(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        self.todo.pop().map_or(Ok(false), |rule| self.add_conclusions(rule, budget).map(|()| true))
    }

    fn conclude(self, budget: &mut Budget) -> Result<Shortest<'a>, Stop> {
        let Analysis { program, recursions, hierarchy, conclusions, .. } = self;
        let Hierarchy { table, plain_readers, .. } = hierarchy;
        let by_predicate =
            conclusions.iter_enumerated().map(|(id, found)| (table.predicate(found.atom), id));
        let by_predicate = Adjacency::new(program.predicates.len(), by_predicate);
        let mut shortest =
            Shortest { program, recursions, table, plain_readers, conclusions, by_predicate };
        shortest.find_tame(budget)?;
        Ok(shortest)
    }
}

/// The conclusions of a program's compound rules, and the predicates that they show to be tame.
pub(super) struct Shortest<'a> {
    pub program: &'a Program,
    pub recursions: Recursions<Predicate>,
    pub conclusions: IndexVec<ConclusionId, Conclusion>,
    pub by_predicate: Adjacency<Predicate, ConclusionId>,
    table: AtomTable,
    plain_readers: Adjacency<Predicate, Place>,
}

impl Shortest<'_> {
    /// A conclusion's atom, over the variables of its rule.
    pub fn atom(&self, conclusion: ConclusionId) -> Atom {
        self.table.atom(self.conclusions[conclusion].atom)
    }

    /// The plain rules that lead from the head to a conclusion.
    pub fn chain(&self, conclusion: ConclusionId) -> impl Iterator<Item = RuleId> + '_ {
        let follows = |conclusion: ConclusionId| self.conclusions[conclusion].follows;
        std::iter::successors(follows(conclusion), move |&(below, _)| follows(below))
            .map(|(_, rule)| rule)
    }

    /// The edges from the wild predicates to what their shortest proofs need.
    pub fn edges(&self) -> Vec<Edge<Predicate>> {
        let edges = self.conclusions.iter().flat_map(|&Conclusion { rule, atom, .. }| {
            let rule = &self.program.rules[rule];
            Edge::to_body(self.table.predicate(atom), self.table.terms(atom), rule)
        });
        edges.filter(|edge| !self.recursions.is_tame(edge.upper)).collect()
    }

    /// Finds the predicates that are tame, given those that are known to be.
    pub fn find_tame(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        let edges = self.edges();
        budget.charge(INSERTION.times(edges.len() + self.program.predicates.len()))?;
        self.recursions = Recursions::new(&self.recursions, &edges);
        Ok(())
    }

    /// Per rule, whether the proof trees that decide the verdict need it. Of the rules for the
    /// query, only those that are `asked` count.
    ///
    /// Call a data atom *cheap* if a chain, which may be empty, leads to it from a fact, from a
    /// tame atom or from a rule with a tame body. Cheap atoms have proofs of bounded height. So if
    /// the query is bounded on the databases that hold all their cheap atoms as facts, it is on
    /// all. There, a shortest proof uses only the rules that are kept here.
    pub fn needed_rules(&self, asked: impl Fn(RuleId) -> bool) -> IndexVec<RuleId, bool> {
        let (program, recursions) = (self.program, &self.recursions);
        let reached = self.reached_rules(&asked);
        let is_dear = |id: RuleId| reached[id] && !recursions.has_tame_body(&program.rules[id]);
        let dear_heads = program.rules.indices().filter(|&id| is_dear(id));
        let is_fed = self.all_above(dear_heads.map(|id| program.rules[id].head.predicate));
        let is_needed = |(id, rule): (RuleId, &Rule)| {
            let head = rule.head.predicate;
            match (program.predicates[head].is_data, is_plain(rule)) {
                _ if head == QUERY && !asked(id) => false,
                (false, true) => true,
                (false, false) => reached[id] || recursions.has_tame_body(rule),
                (true, _) if recursions.is_tame(head) => false,
                (true, true) => is_fed[rule.body[0].predicate],
                (true, false) => is_dear(id),
            }
        };
        program.rules.iter_enumerated().map(is_needed).collect()
    }

    /// The rules with a conclusion that a shortest proof of the query may have to prove.
    fn reached_rules(&self, asked: impl Fn(RuleId) -> bool) -> IndexVec<RuleId, bool> {
        let program = self.program;
        let mut reached: IndexVec<RuleId, bool> = index_vec![false; program.rules.len()];
        let mut seen: IndexVec<Predicate, bool> = index_vec![false; program.predicates.len()];
        let mut todo = vec![QUERY];
        while let Some(predicate) = todo.pop() {
            let is_cheap =
                program.predicates[predicate].is_data && self.recursions.is_tame(predicate);
            if is_cheap || std::mem::replace(&mut seen[predicate], true) {
                continue;
            }
            for &conclusion in &self.by_predicate[predicate] {
                let id = self.conclusions[conclusion].rule;
                let rule = &program.rules[id];
                if (rule.head.predicate != QUERY || asked(id))
                    && !std::mem::replace(&mut reached[id], true)
                {
                    todo.extend(rule.body.iter().map(|atom| atom.predicate));
                }
            }
        }
        reached
    }

    /// Per predicate, whether plain rules lead to it from one of `bottoms`.
    fn all_above(&self, bottoms: impl Iterator<Item = Predicate>) -> IndexVec<Predicate, bool> {
        let mut found: IndexVec<Predicate, bool> = index_vec![false; self.program.predicates.len()];
        let mut todo: Vec<Predicate> = bottoms.collect();
        while let Some(predicate) = todo.pop() {
            if !std::mem::replace(&mut found[predicate], true) {
                let readers = self.plain_readers[predicate].iter();
                todo.extend(readers.map(|place| self.program.rules[place.rule].head.predicate));
            }
        }
        found
    }
}
