//! The work list that fills the bags. Each atom arrives in each bag at most once from each source.

use forew_logic::{Budget, Stop};
use index_vec::IndexVec;
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::channels::Channels;
use super::linear::Linear;
use super::{BagId, GroundBag, Grounding, Kind, Sources};
use crate::atoms::{AtomId, AtomTable, Fact};
use crate::collections::Adjacency;
use crate::grammar::{Child, GoalId, Grammar, ROOT, Side};
use crate::matching::{Instance, Matcher, Matches, Plans, Wanted};
use crate::pausable::Pausable;
use crate::program::{Atom, Place, Predicate, Program};
use crate::weights::{ALLOCATION, INSERTION, LOOKUP};

/// An atom on its way into a bag.
#[derive(Clone, Copy)]
struct Arrival {
    bag: BagId,
    atom: AtomId,
    source: Sources,
}

/// A clause whose head has yet to arrive.
struct Firing {
    bag: BagId,
    head: AtomId,
    kind: Kind,
    body: SmallVec<[Fact; 4]>,
}

/// A fact that has just gained a source.
#[derive(Clone, Copy)]
struct Gain {
    fact: Fact,
    /// Its sources until now.
    before: Sources,
}

pub(crate) struct Grounder<'a, 'b> {
    program: &'b Program,
    grammar: &'a Grammar,
    table: AtomTable,
    bags: IndexVec<BagId, GroundBag<'a>>,
    fact_bags: IndexVec<GoalId, Option<BagId>>,
    linear: Linear<'b>,
    /// The places in bodies of several atoms.
    consumers: Adjacency<Predicate, Place>,
    plans: Plans,
    has_constants: bool,
    sent_up: FxHashSet<(GoalId, AtomId)>,
    channels: Channels,
    arrivals: Vec<Arrival>,
    firings: Vec<Firing>,
    matches: Matches,
}

impl<'a, 'b> Grounder<'a, 'b> {
    pub fn new(
        program: &'b Program,
        grammar: &'a Grammar,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        budget.charge(
            LOOKUP.times(program.rules.len()) + ALLOCATION.times(grammar.productions.len()),
        )?;
        let bags = grammar.productions.iter().map(|production| {
            GroundBag::new(
                production.goal,
                grammar.goals[production.goal].width,
                &production.children,
            )
        });
        let mut grounder = Grounder {
            program,
            grammar,
            table: AtomTable::new(),
            bags: bags.collect(),
            fact_bags: IndexVec::new(),
            linear: Linear::new(program),
            consumers: program.consumers(|rule| rule.body.len() > 1),
            plans: Plans::default(),
            has_constants: program.has_constants(),
            sent_up: FxHashSet::default(),
            channels: Channels::default(),
            arrivals: Vec::new(),
            firings: Vec::new(),
            matches: Matches::default(),
        };
        grounder.fact_bags = grounder.place_facts();
        Ok(grounder)
    }

    /// Fires the rules with no body at the root, and gives each goal's own fact a bag.
    fn place_facts(&mut self) -> IndexVec<GoalId, Option<BagId>> {
        let (program, goals) = (self.program, &self.grammar.goals);
        for &production in &goals[ROOT].productions {
            for rule in program.rules.iter().filter(|rule| rule.body.is_empty()) {
                self.place(production.into(), &rule.head);
            }
        }
        let fact_bag = |goal: GoalId| {
            let fact = goals[goal].fact.as_ref()?;
            let bag = self.bags.push(GroundBag::new(goal, goals[goal].width, &[]));
            self.place(bag, fact);
            Some(bag)
        };
        goals.indices().map(fact_bag).collect()
    }

    fn place(&mut self, bag: BagId, fact: &Atom) {
        let head = self.table.intern(fact.predicate, &fact.terms);
        self.firings.push(Firing { bag, head, kind: Kind::Own, body: SmallVec::new() });
    }

    fn fire(
        &mut self,
        Firing { bag, head, kind, body }: Firing,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let head = self.arrive(Arrival { bag, atom: head, source: Sources::DERIVED }, budget)?;
        if !body.contains(&head) {
            self.bags[bag].clauses.push(body, [head]);
            self.bags[bag].kinds.push(kind);
        }
        Ok(())
    }

    /// Records an arrival, and draws its consequences if it is the first from its source.
    fn arrive(&mut self, arrival: Arrival, budget: &mut Budget) -> Result<Fact, Stop> {
        let bag = &mut self.bags[arrival.bag];
        let (fact, is_new) = bag.facts.insert(arrival.atom, &self.table);
        bag.sources.extend(is_new.then_some(Sources::empty()));
        let gain = Gain { fact, before: bag.sources[fact] };
        if gain.before.contains(arrival.source) {
            return Ok(fact);
        }
        bag.sources[fact] |= arrival.source;
        if arrival.source == Sources::DERIVED {
            for &head in self.linear.successors(arrival.atom, &mut self.table, budget)? {
                self.firings.push(Firing {
                    bag: arrival.bag,
                    head,
                    kind: Kind::Linear,
                    body: smallvec![fact],
                });
            }
        }
        if self.linear.is_visible(self.table.predicate(arrival.atom)) {
            let went_up = self.pass_up(arrival);
            self.pass_down(arrival, gain.before);
            let bag = &self.bags[arrival.bag];
            let shared =
                if bag.goal == ROOT { is_new } else { went_up && bag.shared_sources.is_mixed() };
            let wanted = Wanted { own: is_new && bag.has_own_names, shared };
            if wanted.own || wanted.shared {
                self.match_rules(arrival.bag, gain, wanted, budget)?;
            }
        }
        Ok(fact)
    }

    /// Sends an atom from below to all the parents of the bag's goal, if it is on shared names.
    fn pass_up(&mut self, Arrival { bag, atom, source }: Arrival) -> bool {
        let bag = &mut self.bags[bag];
        if source == Sources::ABOVE || !self.table.is_shared(atom, bag.width) {
            return false;
        }
        bag.shared_sources |= source;
        if self.sent_up.insert((bag.goal, atom)) {
            for &(parent, side) in &self.grammar.goals[bag.goal].parents {
                let atom = self.table.lift(atom, &self.grammar.child((parent, side)).wire[..]);
                self.arrivals.push(Arrival {
                    bag: parent.into(),
                    atom,
                    source: Sources::child(side),
                });
            }
        }
        true
    }

    /// Sends an atom to each child that listens, when it first comes from anywhere but that child.
    fn pass_down(&mut self, Arrival { bag, atom, source }: Arrival, before: Sources) {
        for (child, side) in self.bags[bag].children.iter().zip(Side::BOTH) {
            let is_news =
                source != Sources::child(side) && (before - Sources::child(side)).is_empty();
            if is_news && self.channels.is_open(child.goal, self.table.predicate(atom)) {
                self.send_down(child, atom);
            }
        }
    }

    fn send_down(&mut self, child: &Child, atom: AtomId) {
        let receive = |bag, atom| self.arrivals.push(Arrival { bag, atom, source: Sources::ABOVE });
        self.channels.send(child, atom, &mut self.table, receive);
    }

    /// Fires the instances of longer rules that a fact completes.
    fn match_rules(
        &mut self,
        id: BagId,
        gain: Gain,
        wanted: Wanted,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let bag = &self.bags[id];
        for &place in &self.consumers[self.table.predicate(bag.facts.atom(gain.fact))] {
            budget.charge(LOOKUP.times(1))?;
            let rule = &self.program.rules[place.rule];
            let plan = self.plans.get(rule, place);
            let matcher = Matcher {
                rule,
                plan,
                table: &self.table,
                facts: &bag.facts,
                width: bag.width,
                wanted,
            };
            matcher.run(place.position, gain.fact, &mut self.matches, budget)?;
            self.matches.asked.drain(..).for_each(|predicate| self.channels.ask(id, predicate));
            for instance in self.matches.instances.drain(..) {
                if let Some(kind) = kind_of(&instance, bag, gain) {
                    let head = self.table.instantiate(&rule.head, &instance.values);
                    self.firings.push(Firing { bag: id, head, kind, body: instance.body });
                }
            }
        }
        Ok(())
    }

    /// Lets the atoms of `predicate` come to a bag from above.
    fn subscribe(
        &mut self,
        bag: BagId,
        predicate: Predicate,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let goal = self.bags[bag].goal;
        let was_open = self.channels.is_open(goal, predicate);
        let atoms = self.channels.subscribe(goal, predicate, bag).iter();
        self.arrivals.extend(atoms.map(|&atom| Arrival { bag, atom, source: Sources::ABOVE }));
        if was_open { Ok(()) } else { self.feed_channel(goal, predicate, budget) }
    }

    /// Makes the parents of `goal` send what they have of `predicate`, and ask for more in turn.
    fn feed_channel(
        &mut self,
        goal: GoalId,
        predicate: Predicate,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let needs_no_name = self.has_constants || self.program.predicates[predicate].arity == 0;
        let grammar = self.grammar;
        for &(parent, side) in &grammar.goals[goal].parents {
            let (bag, child) = (&self.bags[BagId::from(parent)], grammar.child((parent, side)));
            if needs_no_name || child.wire.iter().any(|name| name.index() < bag.width) {
                self.channels.ask(parent.into(), predicate);
            }
            let facts = bag.facts.with_predicate(predicate).iter();
            let others = facts.filter(|&&fact| bag.sources[fact] != Sources::child(side));
            let atoms: SmallVec<[AtomId; 8]> = others.map(|&fact| bag.facts.atom(fact)).collect();
            budget.charge(INSERTION.times(1) + LOOKUP.times(atoms.len()))?;
            atoms.into_iter().for_each(|atom| self.send_down(child, atom));
        }
        Ok(())
    }
}

impl<'a> Pausable for Grounder<'a, '_> {
    type Output = Grounding<'a>;

    #[inline]
    fn advance(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        budget.charge(INSERTION.times(1))?;
        if let Some(firing) = self.firings.pop() {
            self.fire(firing, budget)?;
        } else if let Some(arrival) = self.arrivals.pop() {
            self.arrive(arrival, budget)?;
        } else if let Some((bag, predicate)) = self.channels.requests.pop() {
            self.subscribe(bag, predicate, budget)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn conclude(self, _: &mut Budget) -> Result<Grounding<'a>, Stop> {
        Ok(Grounding { table: self.table, bags: self.bags, fact_bags: self.fact_bags })
    }
}

/// Why the bag should have an instance as a clause, if it should and does not yet.
fn kind_of(instance: &Instance, bag: &GroundBag, gain: Gain) -> Option<Kind> {
    if instance.is_own || bag.goal == ROOT {
        return Some(Kind::Own);
    }
    let now = |&fact: &Fact| bag.sources[fact];
    let before = |fact: &Fact| if *fact == gain.fact { gain.before } else { now(fact) };
    let body = instance.body.iter();
    (meets_here(body.clone().map(now)) && !meets_here(body.map(before))).then_some(Kind::Optional)
}

/// Can all of a body come from below, and not from one child alone?
fn meets_here(body: impl Iterator<Item = Sources>) -> bool {
    let mut below = body.map(|sources| sources & Sources::BELOW);
    let all = below
        .try_fold(Sources::empty(), |all, sources| (!sources.is_empty()).then_some(all | sources));
    all.is_some_and(Sources::is_mixed)
}
