//! The atoms that may ever hold in each bag, and the rule instances that may fire there.
//!
//! An instance fires at the topmost bag that holds its names. Atoms flow up freely, but down only to the bags that
//! have asked for their predicate.

use forew_logic::{Budget, Stop};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::implications::Implications;
use super::linear::Linear;
use crate::atoms::{AtomId, AtomTable, Fact, FactSet};
use crate::grammar::{Child, GoalId, Grammar, ROOT};
use crate::matching::{Matcher, Matches, Plans};
use crate::program::{Predicate, Program};

/// A production's id, or a later number for the bag of a goal's own fact.
pub(super) type BagId = u32;

/// Where an atom of a bag may come from, as bits.
pub(super) type Sources = u8;
pub(super) const ABOVE: Sources = 1;
pub(super) const DERIVED: Sources = 2;
pub(super) const CHILD: [Sources; 2] = [4, 8];
pub(super) const BELOW: Sources = DERIVED | CHILD[0] | CHILD[1];
pub(super) const ANYWHERE: Sources = ABOVE | BELOW;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// No bag further up holds all its names.
    Own,
    /// It passes on what a rule derived here.
    Linear,
    /// It also fires further up. Firing it early makes more behaviours equal.
    Optional,
}

#[derive(Default)]
pub(super) struct Bag<'a> {
    pub goal: GoalId,
    pub children: &'a [Child],
    pub facts: FactSet,
    pub sources: Vec<Sources>,
    /// Each with one head.
    pub clauses: Implications,
    pub kinds: Vec<Kind>,
    width: u32,
    has_own_names: bool,
    /// All the sources below of atoms on shared names.
    shared_sources: Sources,
}

pub(super) struct Grounding<'a> {
    pub table: AtomTable,
    pub bags: Vec<Bag<'a>>,
    /// Per goal, the bag of its fact.
    pub fact_bags: Vec<Option<BagId>>,
}

/// The atoms of one predicate that come to a goal from above, and the bags that read them.
#[derive(Default)]
struct Channel {
    atoms: SmallVec<[AtomId; 2]>,
    bags: SmallVec<[BagId; 2]>,
}

struct Grounder<'a, 'b> {
    program: &'b Program,
    grammar: &'a Grammar,
    table: AtomTable,
    bags: Vec<Bag<'a>>,
    linear: Linear<'b>,
    consumers: Vec<Vec<(u32, u32)>>,
    plans: Plans,
    has_constants: bool,
    outputs: FxHashSet<(GoalId, AtomId)>,
    inputs: FxHashSet<(GoalId, AtomId)>,
    channels: FxHashMap<(GoalId, Predicate), Channel>,
    asked: FxHashSet<(BagId, Predicate)>,
    requests: Vec<(BagId, Predicate)>,
    arrivals: Vec<(BagId, AtomId, Sources)>,
    /// Clauses whose head has yet to arrive: (bag, head, kind, body).
    fired: Vec<(BagId, AtomId, Kind, SmallVec<[Fact; 4]>)>,
    matches: Matches,
}

impl<'a> Grounding<'a> {
    pub fn new(program: &Program, grammar: &'a Grammar, budget: &mut Budget) -> Result<Self, Stop> {
        budget.charge(program.rules.len() + 4 * grammar.productions.len())?;
        let mut grounder = Grounder {
            program,
            grammar,
            table: AtomTable::new(),
            bags: Vec::with_capacity(grammar.productions.len() + grammar.goals.len()),
            linear: Linear::new(program),
            consumers: program.consumers(|rule| rule.body.len() > 1),
            plans: Plans::default(),
            has_constants: program.has_constants(),
            outputs: FxHashSet::default(),
            inputs: FxHashSet::default(),
            channels: FxHashMap::default(),
            asked: FxHashSet::default(),
            requests: Vec::new(),
            arrivals: Vec::new(),
            fired: Vec::new(),
            matches: Matches::default(),
        };
        let fact_bags = grounder.open_bags();
        grounder.run(budget)?;
        Ok(Grounding { table: grounder.table, bags: grounder.bags, fact_bags })
    }
}

impl<'a> Grounder<'a, '_> {
    fn open_bags(&mut self) -> Vec<Option<BagId>> {
        let grammar = self.grammar;
        for production in &grammar.productions {
            self.open(production.goal, &production.children);
        }
        for &bag in &grammar.goal(ROOT).productions {
            for rule in self.program.rules.iter().filter(|rule| rule.body.is_empty()) {
                self.fired.push((
                    bag,
                    self.table.instantiate(&rule.head, &[]),
                    Kind::Own,
                    SmallVec::new(),
                ));
            }
        }
        let fact_bag = |(goal, id): (&crate::grammar::Goal, GoalId)| {
            let fact = goal.fact.as_ref()?;
            let bag = self.open(id, &[]);
            self.fired.push((
                bag,
                self.table.intern(fact.predicate, &fact.terms),
                Kind::Own,
                SmallVec::new(),
            ));
            Some(bag)
        };
        grammar.goals.iter().zip(0..).map(fact_bag).collect()
    }

    fn open(&mut self, goal: GoalId, children: &'a [Child]) -> BagId {
        let width = self.grammar.goal(goal).width;
        let has_own_names =
            children.iter().flat_map(|child| &child.wire).any(|&name| name >= width);
        self.bags.push(Bag { goal, children, width, has_own_names, ..Bag::default() });
        self.bags.len() as BagId - 1
    }

    fn run(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        loop {
            budget.charge(2)?;
            if let Some((bag, head, kind, body)) = self.fired.pop() {
                let head = self.arrive(bag, head, DERIVED, budget)?;
                if !body.contains(&head) {
                    self.bags[bag as usize].clauses.push(body, [head]);
                    self.bags[bag as usize].kinds.push(kind);
                }
            } else if let Some((bag, atom, source)) = self.arrivals.pop() {
                self.arrive(bag, atom, source, budget)?;
            } else if let Some((bag, predicate)) = self.requests.pop() {
                self.request(bag, predicate, budget)?;
            } else {
                return Ok(());
            }
        }
    }

    fn arrive(
        &mut self,
        id: BagId,
        atom: AtomId,
        source: Sources,
        budget: &mut Budget,
    ) -> Result<Fact, Stop> {
        let bag = &mut self.bags[id as usize];
        let (fact, is_new) = bag.facts.insert(atom, &self.table);
        bag.sources.extend(is_new.then_some(0));
        let before = bag.sources[fact as usize];
        if before & source != 0 {
            return Ok(fact);
        }
        bag.sources[fact as usize] |= source;
        if source == DERIVED {
            for &successor in self.linear.successors(atom, &mut self.table, budget)? {
                self.fired.push((id, successor, Kind::Linear, SmallVec::from_slice(&[fact])));
            }
        }
        let predicate = self.table.predicate(atom);
        if !self.linear.is_visible(predicate) {
            return Ok(fact);
        }
        let (goal, children) = (bag.goal, bag.children);
        let leaves = source != ABOVE && self.table.is_shared(atom, bag.width);
        if leaves {
            bag.shared_sources |= source;
            if self.outputs.insert((goal, atom)) {
                for &(parent, slot) in &self.grammar.goal(goal).parents {
                    let wire = &self.grammar.production(parent).children[slot].wire;
                    self.arrivals.push((parent, self.table.lift(atom, wire), CHILD[slot]));
                }
            }
        }
        let own = is_new && bag.has_own_names;
        let shared = if goal == ROOT { is_new } else { leaves && is_mixed(bag.shared_sources) };
        for (child, from_child) in children.iter().zip(CHILD) {
            if source != from_child
                && before & !from_child == 0
                && self.channels.contains_key(&(child.goal, predicate))
            {
                self.send_down(child, atom);
            }
        }
        if own || shared {
            self.match_rules(id, fact, before, (own, shared), budget)?;
        }
        Ok(fact)
    }

    fn match_rules(
        &mut self,
        id: BagId,
        fact: Fact,
        before: Sources,
        (own, shared): (bool, bool),
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let bag = &self.bags[id as usize];
        for &place in &self.consumers[self.table.predicate(bag.facts.atom(fact)) as usize] {
            budget.charge(1)?;
            let rule = &self.program.rules[place.0 as usize];
            let plan = self.plans.get(rule, place);
            let matcher = Matcher {
                rule,
                plan,
                table: &self.table,
                facts: &bag.facts,
                width: bag.width,
                own,
                shared,
            };
            matcher.run(place.1 as usize, fact, &mut self.matches, budget)?;
            for predicate in self.matches.asked.drain(..) {
                if self.asked.insert((id, predicate)) {
                    self.requests.push((id, predicate));
                }
            }
            for instance in self.matches.instances.drain(..) {
                let kind =
                    if instance.is_own || bag.goal == ROOT { Kind::Own } else { Kind::Optional };
                let now = instance.body.iter().map(|&other| bag.sources[other as usize]);
                let then = instance
                    .body
                    .iter()
                    .map(|&other| if other == fact { before } else { bag.sources[other as usize] });
                if kind == Kind::Own || meets_here(now) && !meets_here(then) {
                    self.fired.push((
                        id,
                        self.table.instantiate(&rule.head, &instance.values),
                        kind,
                        instance.body,
                    ));
                }
            }
        }
        Ok(())
    }

    fn send_down(&mut self, child: &Child, atom: AtomId) {
        let Some(atom) = self.table.lower(atom, &child.wire) else { return };
        if self.inputs.insert((child.goal, atom)) {
            let channel =
                self.channels.entry((child.goal, self.table.predicate(atom))).or_default();
            channel.atoms.push(atom);
            self.arrivals.extend(channel.bags.iter().map(|&bag| (bag, atom, ABOVE)));
        }
    }

    /// Lets the atoms of `predicate` come to a bag from above.
    fn request(
        &mut self,
        id: BagId,
        predicate: Predicate,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let goal = self.bags[id as usize].goal;
        let channel = self.channels.entry((goal, predicate)).or_default();
        channel.bags.push(id);
        self.arrivals.extend(channel.atoms.iter().map(|&atom| (id, atom, ABOVE)));
        if channel.bags.len() > 1 {
            return Ok(());
        }
        let needs_no_name = self.has_constants || self.program.info(predicate).arity == 0;
        for &(parent, slot) in &self.grammar.goal(goal).parents {
            let bag = &self.bags[parent as usize];
            let child = &bag.children[slot];
            let reaches_up = needs_no_name || child.wire.iter().any(|&name| name < bag.width);
            if reaches_up && self.asked.insert((parent, predicate)) {
                self.requests.push((parent, predicate));
            }
            let facts = bag.facts.with_predicate(predicate).iter();
            let others = facts.filter(|&&fact| bag.sources[fact as usize] != CHILD[slot]);
            let atoms: SmallVec<[AtomId; 8]> = others.map(|&fact| bag.facts.atom(fact)).collect();
            budget.charge(2 + atoms.len())?;
            atoms.into_iter().for_each(|atom| self.send_down(child, atom));
        }
        Ok(())
    }
}

/// Is this more than one child, which would have drawn its own conclusions?
fn is_mixed(sources: Sources) -> bool {
    !CHILD.contains(&sources)
}

/// Can all of a body come from below, and not from one child alone?
fn meets_here(mut body: impl Iterator<Item = Sources>) -> bool {
    body.try_fold(0, |all, sources| (sources & BELOW != 0).then_some(all | sources & BELOW))
        .is_some_and(is_mixed)
}
