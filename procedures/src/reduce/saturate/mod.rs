//! Replaces the existential heads by Datalog rules for all that their nulls give back.
//!
//! The nulls of a head meet the rest of the chase only in atoms on its frontier and on constants.
//! So each head gets a [`Fragment`], in which those atoms may be *assumed*. Every atom there has
//! its *supports*, the minimal sets of assumptions from which it follows. An atom without a null
//! and with a support is a *learnt* rule, which fires in other fragments in turn.
//!
//! With `r(X,N) :- a(X)`, `b(Y) :- r(X,Y), c(X)` and `d(X) :- r(X,Y), b(Y)`, the fragment has
//! `r(x,n)` outright, and `b(n)` and `d(x)` with the support {`c(x)`}. The learnt rule is
//! `d(X) :- trigger(X), c(X)`.
//!
//! Invariant: every support is sound, and at the end each set of assumptions from which the chase
//! of a head derives an atom holds a support of it. That is by induction on the derivation. After
//! treeification a rule fires within the terms of one head. If that head is this one, the instance
//! is a clause here. If it is a later one, a rule learnt there brings the result back. A match that
//! needs two terms of the frontier to be equal opens a fragment in which they are.

mod fragment;
mod null_matching;

use std::collections::VecDeque;

use forew_logic::{Budget, Stop};
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::heads::{GeneratorId, Generators};
use super::prune::{keep_firing, keep_relevant};
use crate::atoms::{AtomId, AtomTable, Fact};
use crate::collections::{Adjacency, antichain};
use crate::pausable::Pausable;
use crate::program::{Atom, Origin, Place, Predicate, Program, Role, Rule, name_count};
use crate::term::{Bindings, Renumbering, Term, Terms, names};
use crate::weights::{INSERTION, LOOKUP, MATCH, VISIT};
use fragment::{Assumptions, Clause, ClauseId, Fragment, FragmentId, Support, is_subset, sorted};
use null_matching::{Matches, NullMatcher};

type Premises = SmallVec<[Origin; 3]>;

/// A support that has yet to be recorded.
struct Finding {
    fragment: FragmentId,
    atom: AtomId,
    assumptions: Assumptions,
    premises: Premises,
}

/// The second half of the reduction.
pub(crate) struct Saturation {
    program: Program,
    /// The rules from this one on are learnt.
    given: usize,
    generators: Generators,
    head_constants: Vec<Term>,
    table: AtomTable,
    fragments: IndexVec<FragmentId, Fragment>,
    opened: FxHashSet<(GeneratorId, Terms)>,
    consumers: Adjacency<Predicate, Place>,
    /// The places of a predicate in the learnt rules of a trigger, by (trigger, predicate).
    learnt_consumers: FxHashMap<(Predicate, Predicate), Vec<Place>>,
    /// Per trigger, where it holds of a null.
    occurrences: IndexVec<Predicate, Vec<(FragmentId, Fact)>>,
    /// By number of assumptions. Taking the fewest first spares the work on supports that are not
    /// minimal.
    findings: Vec<VecDeque<Finding>>,
}

impl Pausable for Saturation {
    type Output = Program;

    fn advance(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        let next = self.findings.iter_mut().find_map(VecDeque::pop_front);
        next.map_or(Ok(false), |finding| self.record(finding, budget).map(|()| true))
    }

    fn conclude(mut self, budget: &mut Budget) -> Result<Program, Stop> {
        if !self.generators.is_empty() {
            let minimal = self.minimal_rules(budget)?;
            self.program.rules.truncate(self.given);
            self.program.rules.extend(minimal);
            keep_firing(&mut self.program, &Generators::new(), budget)?;
        }
        keep_relevant(&mut self.program);
        Ok(self.program)
    }
}

impl Saturation {
    pub(super) fn new(
        mut program: Program,
        generators: Generators,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let is_live = keep_firing(&mut program, &generators, budget)?;
        let existential = generators.iter().flat_map(|generator| &generator.atoms);
        let heads = program.rules.iter().map(|rule| &rule.head).chain(existential);
        let terms = heads.flat_map(|atom| &atom.terms).copied();
        let mut saturation = Saturation {
            given: program.rules.len(),
            head_constants: sorted(terms.filter(|term| term.is_constant())).into_vec(),
            table: AtomTable::new(),
            fragments: IndexVec::new(),
            opened: FxHashSet::default(),
            consumers: program.consumers(|_| !generators.is_empty()),
            learnt_consumers: FxHashMap::default(),
            occurrences: index_vec![Vec::new(); program.predicates.len()],
            findings: Vec::new(),
            program,
            generators,
        };
        for id in saturation.generators.indices() {
            let generator = &saturation.generators[id];
            if is_live[generator.trigger] {
                saturation.open(id, names(generator.frontier).map(Term::name).collect());
            }
        }
        Ok(saturation)
    }

    /// Gives a head a fragment on `frontier`, unless it has one.
    fn open(&mut self, id: GeneratorId, frontier: Terms) {
        let mut numbers = Renumbering::default();
        let frontier: Terms = frontier.iter().map(|&term| numbers.term(term)).collect();
        if !self.opened.insert((id, frontier.clone())) {
            return;
        }
        let (generator, width) = (&self.generators[id], numbers.len());
        let nulls = names(width + name_count(&generator.atoms) - generator.frontier).skip(width);
        let values: Vec<Term> = frontier.iter().copied().chain(nulls.map(Term::name)).collect();
        let atoms = generator.atoms.iter().map(|atom| self.table.instantiate(atom, &values[..]));
        let atoms: Vec<AtomId> = atoms.collect();
        let fragment =
            self.fragments.push(Fragment::new(id, frontier, width, &self.head_constants));
        for atom in atoms {
            self.push(Finding { fragment, atom, assumptions: smallvec![], premises: smallvec![] });
        }
    }

    fn push(&mut self, finding: Finding) {
        let size = finding.assumptions.len();
        if self.findings.len() <= size {
            self.findings.resize_with(size + 1, VecDeque::new);
        }
        self.findings[size].push_back(finding);
    }

    /// Keeps a finding unless it is known, and draws its consequences.
    fn record(&mut self, finding: Finding, budget: &mut Budget) -> Result<(), Stop> {
        let Finding { fragment: id, atom, mut assumptions, premises } = finding;
        let fragment = &mut self.fragments[id];
        assumptions.retain(|assumed| !fragment.implies(&[], *assumed));
        budget.charge(INSERTION.times(1) + VISIT.times(fragment.supports(atom).len()))?;
        if assumptions.contains(&atom) {
            return Ok(());
        }
        let origin = Origin::Derived(self.program.derivations.next_idx());
        let support = Support { atoms: assumptions, origin };
        let known = fragment.supports.entry(atom).or_default();
        let is_new = known.is_empty();
        if !antichain::insert(known, support.clone(), |low, high| {
            is_subset(&low.atoms, &high.atoms)
        }) {
            return Ok(());
        }
        self.program.derivations.push(premises);

        if self.table.is_shared(atom, fragment.width) {
            fragment.returned.extend(is_new.then_some(atom));
            return self.learn(id, atom, &support, budget);
        }
        let (fact, _) = fragment.facts.insert(atom, &self.table);
        if is_new {
            return self.match_rules(id, fact, budget);
        }
        let readers = fragment.readers[fact].clone();
        readers
            .into_iter()
            .try_for_each(|clause| self.fire(id, clause, Some((fact, &support)), budget))
    }

    fn learnt_rule(&self, fragment: &Fragment, head: AtomId, support: &Support) -> Rule {
        let trigger =
            Atom::new(self.generators[fragment.generator].trigger, fragment.frontier.clone());
        let assumed = support.atoms.iter().map(|&atom| self.table.atom(atom));
        let body: Vec<Atom> = [trigger].into_iter().chain(assumed).collect();
        Rule::new(&self.table.atom(head), &body, support.origin)
    }

    /// Adds a learnt rule, and fires it wherever its trigger holds of a null.
    fn learn(
        &mut self,
        id: FragmentId,
        head: AtomId,
        support: &Support,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let learnt = self.learnt_rule(&self.fragments[id], head, support);
        let (rule, trigger) = (self.program.rules.next_idx(), learnt.body[0].predicate);
        for (position, atom) in learnt.body.iter().enumerate() {
            let places = self.learnt_consumers.entry((trigger, atom.predicate)).or_default();
            places.push(Place { rule, position });
        }
        self.program.rules.push(learnt);
        for (fragment, fact) in self.occurrences[trigger].clone() {
            self.ground(fragment, &[Place { rule, position: 0 }], fact, budget)?;
        }
        Ok(())
    }

    /// Finds the clauses that a new fact completes.
    fn match_rules(&mut self, id: FragmentId, fact: Fact, budget: &mut Budget) -> Result<(), Stop> {
        let fragment = &mut self.fragments[id];
        fragment.readers.push(SmallVec::new());
        debug_assert_eq!(fragment.readers.last_idx(), fact);
        let predicate = self.table.predicate(fragment.facts.atom(fact));
        if self.program.predicates[predicate].role == Role::Trigger {
            self.occurrences[predicate].push((id, fact));
            if !fragment.triggers.contains(&predicate) {
                fragment.triggers.push(predicate);
            }
        }
        budget.charge(MATCH.times(fragment.triggers.len()))?;
        let triggers = fragment.triggers.iter();
        let learnt =
            triggers.filter_map(|&trigger| self.learnt_consumers.get(&(trigger, predicate)));
        let places: SmallVec<[Place; 8]> =
            self.consumers[predicate].iter().chain(learnt.flatten()).copied().collect();
        self.ground(id, &places, fact, budget)
    }

    /// Adds and fires the instances that have `fact` at one of the `places`.
    fn ground(
        &mut self,
        id: FragmentId,
        places: &[Place],
        fact: Fact,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let mut found = Matches::default();
        let fragment = &mut self.fragments[id];
        let first_new = fragment.clauses.len();
        for &Place { rule, position } in places {
            let rule = &self.program.rules[rule];
            NullMatcher { rule, table: &self.table, fragment }
                .run(position, fact, &mut found, budget)?;
            for instance in found.instances.drain(..) {
                let head = self.table.instantiate(&rule.head, &instance.values);
                if fragment.implies(&[], head) {
                    continue;
                }
                let assumed = instance
                    .assumed(rule)
                    .map(|atom| self.table.instantiate(atom, &instance.values));
                let (assumed, derived) =
                    (sorted(assumed), sorted(instance.facts.into_iter().flatten()));
                fragment.add_clause(Clause { derived, assumed, head, origin: rule.origin });
            }
        }
        for (name, other) in found.clashes {
            let Fragment { generator, frontier, .. } = &self.fragments[id];
            let merged = frontier.iter().map(|&term| if term == name { other } else { term });
            self.open(*generator, merged.collect());
        }
        let mut new = self.fragments[id].clauses.indices().skip(first_new);
        new.try_for_each(|clause| self.fire(id, clause, None, budget))
    }

    /// Gives the head of a clause the unions of its body's supports, with only the `newest` one for
    /// its fact.
    fn fire(
        &mut self,
        id: FragmentId,
        clause: ClauseId,
        newest: Option<(Fact, &Support)>,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let fragment = &self.fragments[id];
        let clause = &fragment.clauses[clause];
        let mut unions: SmallVec<[(Assumptions, Premises); 1]> =
            smallvec![(clause.assumed.clone(), smallvec![clause.origin])];
        let per_union = LOOKUP.times(1) + VISIT.times(fragment.supports(clause.head).len());
        for &fact in &clause.derived {
            let supports = match newest {
                Some((changed, support)) if changed == fact => std::slice::from_ref(support),
                _ => fragment.supports(fragment.facts.atom(fact)),
            };
            for (assumptions, premises) in std::mem::take(&mut unions) {
                budget.charge(supports.len() * per_union)?;
                for support in supports {
                    let union = sorted(assumptions.iter().chain(&support.atoms).copied());
                    if !fragment.implies(&union, clause.head) {
                        unions.push((
                            union,
                            premises.iter().copied().chain([support.origin]).collect(),
                        ));
                    }
                }
            }
        }
        let atom = clause.head;
        for (assumptions, premises) in unions {
            self.push(Finding { fragment: id, atom, assumptions, premises });
        }
        Ok(())
    }

    /// The learnt rules, less those that a rule for a more general frontier subsumes.
    fn minimal_rules(&mut self, budget: &mut Budget) -> Result<Vec<Rule>, Stop> {
        let pairs = self.fragments.iter_enumerated().map(|(id, fragment)| (fragment.generator, id));
        let by_generator = Adjacency::new(self.generators.len(), pairs);
        let mut rules = Vec::new();
        for id in self.fragments.indices() {
            let inherited =
                self.inherited(id, &by_generator[self.fragments[id].generator], budget)?;
            let fragment = &self.fragments[id];
            for &head in &fragment.returned {
                let inherited = inherited.get(&head).map_or(&[][..], |supports| supports);
                for support in fragment.supports(head) {
                    budget.charge(LOOKUP.times(1 + inherited.len()))?;
                    if !inherited.iter().any(|general| is_subset(general, &support.atoms)) {
                        rules.push(self.learnt_rule(fragment, head, support));
                    }
                }
            }
        }
        Ok(rules)
    }

    /// The supports that a fragment has as instances of those of its more general `siblings`.
    fn inherited(
        &mut self,
        id: FragmentId,
        siblings: &[FragmentId],
        budget: &mut Budget,
    ) -> Result<FxHashMap<AtomId, Vec<Assumptions>>, Stop> {
        let fragment = &self.fragments[id];
        let siblings = siblings.iter().map(|&sibling| &self.fragments[sibling]);
        let mut inherited: FxHashMap<AtomId, Vec<Assumptions>> = FxHashMap::default();
        for general in siblings.filter(|general| general.width > fragment.width) {
            budget.charge(LOOKUP.times(1 + general.returned.len()))?;
            let mut values = Bindings::unbound(general.width);
            if !values.bind(&general.frontier, &fragment.frontier) {
                continue;
            }
            for &head in &general.returned {
                let instances = inherited.entry(self.table.lift(head, &values)).or_default();
                for support in general.supports(head) {
                    instances.push(sorted(
                        support.atoms.iter().map(|&atom| self.table.lift(atom, &values)),
                    ));
                }
            }
        }
        Ok(inherited)
    }
}
