//! Removes the open atoms from the rules that some queries need, and from those alone.
//!
//! An open atom is unfolded, or, if it is a bridge, *walked*: it and its far side give way to a
//! helper on its near end. A *helper* is a unary predicate outside the data schema. Both steps
//! bring in only atoms of lower groups, so the work ends.

use fixedbitset::FixedBitSet;
use forew_logic::{Atom, Budget, Cq, Ontology, Predicate, Query, Rule, Stop, Term};
use rustc_hash::FxHashMap;

use super::agenda::Agenda;
use super::loose::Looseness;
use super::meanings::{Meaning, Meanings, Target};
use super::pending::{Bridge, Pending};
use super::walks::Walks;
use crate::beyond::terms::Renumbering;
use crate::weights::{ALLOCATION, LOOKUP};

/// A body is unfolded if that gives at most so many. Beyond that, walks share more.
const MOST_UNFOLDINGS: u64 = 64;

/// What the compiler leaves.
pub(super) struct Output {
    pub ontology: Ontology,
    /// Per rule, the user's rules that went into it.
    pub origins: Vec<Vec<usize>>,
    /// The data predicates that mark the answer positions after the first.
    pub marks: Vec<Predicate>,
    pub meanings: Meanings,
    /// The predicates that lack a rule which could not be compiled, each with the cause.
    pub stuck: Vec<(Predicate, usize)>,
}

pub(super) struct Compiler<'a> {
    agenda: Agenda<'a>,
    walks: Walks,
    /// The helper for each far side, by its CQ and the number of its settled atoms.
    sides: FxHashMap<(Cq, usize), Predicate>,
    needed: FixedBitSet,
    taken_rules: FixedBitSet,
    rules: Vec<Rule>,
    origins: Vec<Vec<usize>>,
    marks: Vec<Predicate>,
    stuck: Vec<(Predicate, usize)>,
}

impl<'a> Compiler<'a> {
    pub fn new(looseness: &'a Looseness) -> Self {
        Compiler {
            needed: FixedBitSet::with_capacity(looseness.ontology.symbols().predicates().len()),
            taken_rules: FixedBitSet::with_capacity(looseness.origins.len()),
            agenda: Agenda::new(looseness),
            walks: Walks::default(),
            sides: FxHashMap::default(),
            rules: Vec::new(),
            origins: Vec::new(),
            marks: Vec::new(),
            stuck: Vec::new(),
        }
    }

    /// Returns a predicate whose rules will be the CQs of the compiled query.
    ///
    /// No atom between two answer variables is a bridge. So where there is something to walk, marks
    /// take the place of all answer positions but the first.
    pub fn ask(&mut self, query: &Query) -> Predicate {
        let has_walks = query.cqs.iter().any(|cq| self.prefers_walks(&cq.body));
        let kept = if has_walks { query.arity.min(1) } else { query.arity };
        while self.marks.len() < query.arity - kept {
            self.marks.push(self.agenda.fresh(1));
        }
        let goal = self.agenda.fresh(kept);
        for cq in &query.cqs {
            let (answer, marked) = cq.answer.split_at(kept);
            let marks = self.marks.iter().zip(marked).map(|(&mark, &term)| Atom::new(mark, [term]));
            let pending =
                Pending { head: vec![Atom::new(goal, answer.to_vec())], ..Pending::default() };
            self.agenda.add(pending, cq.body.iter().cloned().chain(marks));
        }
        goal
    }

    pub fn finish(mut self, budget: &mut Budget) -> Result<Output, Stop> {
        while let Some(pending) = self.agenda.take() {
            budget.charge(ALLOCATION.times(pending.size()))?;
            self.advance(pending, budget)?;
        }
        let Compiler { agenda, rules, origins, marks, stuck, .. } = self;
        let data = agenda.looseness.ontology.data().chain(marks.iter().copied());
        let ontology = Ontology::new(agenda.symbols, rules, data);
        Ok(Output { ontology, origins, marks, meanings: agenda.meanings, stuck })
    }

    fn prefers_walks(&self, body: &[Atom]) -> bool {
        self.agenda.looseness.unfoldings(body) > MOST_UNFOLDINGS
    }

    fn advance(&mut self, pending: Pending, budget: &mut Budget) -> Result<(), Stop> {
        if self.prefers_walks(&pending.open)
            && let Some(bridge) = self.outermost_bridge(&pending, budget)?
        {
            return self.walk(pending, &bridge, budget);
        }
        let looseness = self.agenda.looseness;
        let groups = || pending.open.iter().filter_map(|atom| looseness.group(atom.predicate));
        if let Some(index) = groups().position(|group| group.can_unfold) {
            return self.unfold(pending, index, budget);
        }
        match groups().next() {
            Some(group) => {
                self.stuck.extend(pending.head.iter().map(|atom| (atom.predicate, group.cause)));
            }
            None => self.emit(pending),
        }
        Ok(())
    }

    /// The bridge with the smallest far side, among those of regular groups. Starting there makes
    /// each walk the target of the next.
    fn outermost_bridge(
        &mut self,
        pending: &Pending,
        budget: &mut Budget,
    ) -> Result<Option<Bridge>, Stop> {
        let mut bridges = Vec::new();
        for index in 0..pending.open.len() {
            budget.charge(LOOKUP.times(pending.size() * pending.size()))?;
            for bridge in pending.bridges(index) {
                if self.walks.is_regular(bridge.role, self.agenda.looseness, budget)? {
                    bridges.push(bridge);
                }
            }
        }
        Ok(bridges.into_iter().min_by_key(Bridge::far_atoms))
    }

    fn walk(
        &mut self,
        mut pending: Pending,
        bridge: &Bridge,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let target = self.target(pending.cut(bridge), bridge.far);
        let helper = self.walks.helper(bridge.role, target, &mut self.agenda, budget)?;
        pending.settled.push(Atom::new(helper, [bridge.near]));
        self.agenda.add(pending, []);
        Ok(())
    }

    /// What holds of the terms that `far` can stand for in a match of `side`.
    fn target(&mut self, side: Pending, far: Term) -> Target {
        match (&side.settled[..], &side.open[..], far) {
            ([], [], Term::Variable(_)) => return Target::Anything,
            ([atom], [], _) if atom.terms.len() == 1 => return Target::Holds(atom.predicate),
            _ => {}
        }
        let cq = Renumbering::cq(&[far], side.body());
        Target::Holds(*self.sides.entry((cq.clone(), side.settled.len())).or_insert_with(|| {
            let helper = self.agenda.helper(Meaning::Side(cq));
            self.agenda.add(Pending { head: vec![Atom::new(helper, [far])], ..side }, []);
            helper
        }))
    }

    fn unfold(
        &mut self,
        mut pending: Pending,
        index: usize,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let looseness = self.agenda.looseness;
        let atom = pending.open.remove(index);
        for rule in looseness.loose_rules(atom.predicate) {
            budget.charge(ALLOCATION.times(pending.size()))?;
            if let Some((mut rest, body)) = pending.resolve(&atom, looseness.rule(rule)) {
                rest.origins.push(looseness.origins[rule]);
                self.agenda.add(rest, body);
            }
        }
        if looseness.has_edges(atom.predicate) {
            pending.settled.push(atom);
            self.agenda.add(pending, []);
        }
        Ok(())
    }

    /// Keeps the rule, and asks for the rules of the user's predicates in its body.
    fn emit(&mut self, pending: Pending) {
        let looseness = self.agenda.looseness;
        for predicate in pending.settled.iter().map(|atom| atom.predicate) {
            if predicate.index() >= self.needed.len() || self.needed.put(predicate.index()) {
                continue;
            }
            for index in looseness.other_rules(predicate) {
                if !self.taken_rules.put(index) {
                    let Rule { head, body, .. } = looseness.rule(index).clone();
                    let origins = vec![looseness.origins[index]];
                    self.agenda.add(Pending { head, origins, ..Pending::default() }, body);
                }
            }
        }
        self.rules.push(pending.rule());
        self.origins.push(pending.origins);
    }
}
