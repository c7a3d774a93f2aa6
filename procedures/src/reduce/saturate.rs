//! Replaces the existential heads by Datalog rules for all that their nulls give back.
//!
//! Each head gets a bag that holds its frontier and its nulls. There, every atom carries its *supports*: the
//! minimal sets of frontier atoms from which it follows. A frontier atom with a support is a new rule, which fires
//! in other bags in turn. A head gets a further bag for each way in which a match asks its frontier to coincide.

use std::collections::VecDeque;

use forew_logic::{Budget, Stop};
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::heads::Generator;
use super::null_matching::{Matches, NullMatcher};
use crate::atoms::{AtomId, AtomTable, Fact, FactSet};
use crate::collections::Adjacency;
use crate::program::{Atom, Origin, Place, Predicate, Program, Role, Rule, name_count};
use crate::term::{Bindings, Name, Renumbering, Term, Terms, names};

/// Frontier atoms, ascending.
type Assumptions = SmallVec<[AtomId; 4]>;
type Premises = SmallVec<[Origin; 3]>;

#[derive(Clone)]
struct Support {
    atoms: Assumptions,
    origin: Origin,
}

/// A rule instance in a bag.
struct Clause {
    derived: SmallVec<[Fact; 2]>,
    assumed: Assumptions,
    head: AtomId,
    origin: Origin,
}

#[derive(Default)]
struct Bag {
    generator: usize,
    /// The terms of the trigger: the names `0..width`, and constants.
    frontier: Terms,
    width: usize,
    shared: Vec<Term>,
    /// The atoms that hold a null.
    facts: FactSet,
    triggers: Vec<Predicate>,
    clauses: Vec<Clause>,
    /// Per fact, the clauses that read it.
    readers: IndexVec<Fact, SmallVec<[u32; 2]>>,
    supports: FxHashMap<AtomId, SmallVec<[Support; 1]>>,
    returned: Vec<AtomId>,
}

impl Bag {
    fn supports(&self, atom: AtomId) -> &[Support] {
        self.supports.get(&atom).map_or(&[], |supports| supports)
    }

    fn implies(&self, assumptions: &[AtomId], atom: AtomId) -> bool {
        assumptions.contains(&atom)
            || self.supports(atom).iter().any(|known| is_subset(&known.atoms, assumptions))
    }
}

struct Finding {
    bag: usize,
    atom: AtomId,
    assumptions: Assumptions,
    premises: Premises,
}

struct Saturation<'a> {
    program: &'a mut Program,
    generators: &'a [Generator],
    head_constants: Vec<Term>,
    table: AtomTable,
    bags: Vec<Bag>,
    opened: FxHashSet<(usize, Terms)>,
    consumers: Adjacency<Predicate, Place>,
    /// The places of a predicate in the learnt rules of a trigger, by (trigger, predicate).
    learnt_consumers: FxHashMap<(Predicate, Predicate), Vec<Place>>,
    /// Per trigger, where it holds of a null.
    occurrences: IndexVec<Predicate, Vec<(usize, Fact)>>,
    /// By number of assumptions. Taking the fewest first spares the work on supports that are not minimal.
    findings: Vec<VecDeque<Finding>>,
}

pub(super) fn saturate(
    program: &mut Program,
    generators: &[Generator],
    live: &IndexVec<Predicate, bool>,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let heads = program
        .rules
        .iter()
        .map(|rule| &rule.head)
        .chain(generators.iter().flat_map(|head| &head.atoms));
    let mut head_constants: Vec<Term> =
        heads.flat_map(|atom| &atom.terms).copied().filter(|&term| term.is_constant()).collect();
    head_constants.sort_unstable();
    head_constants.dedup();
    let given = program.rules.len();
    let mut saturation = Saturation {
        generators,
        head_constants,
        table: AtomTable::new(),
        bags: Vec::new(),
        opened: FxHashSet::default(),
        consumers: program.consumers(|_| true),
        learnt_consumers: FxHashMap::default(),
        occurrences: index_vec![Vec::new(); program.predicates.len()],
        findings: Vec::new(),
        program,
    };
    for (index, generator) in
        generators.iter().enumerate().filter(|(_, generator)| live[generator.trigger])
    {
        saturation.open(index, names(generator.frontier).map(Term::name).collect());
    }
    while let Some(finding) = saturation.findings.iter_mut().find_map(VecDeque::pop_front) {
        saturation.record(finding, budget)?;
    }
    let minimal = saturation.minimal_rules(budget)?;
    program.rules.truncate(given);
    program.rules.extend(minimal);
    Ok(())
}

impl Saturation<'_> {
    fn open(&mut self, generator: usize, frontier: Terms) {
        let mut numbers = Renumbering::default();
        let frontier: Terms = frontier.iter().map(|&term| numbers.term(term)).collect();
        if !self.opened.insert((generator, frontier.clone())) {
            return;
        }
        let (head, width) = (&self.generators[generator], numbers.len());
        let variables = name_count(&head.atoms);
        let values: Vec<Term> = frontier
            .iter()
            .copied()
            .chain((width..width + variables - head.frontier).map(|null| Name::new(null).into()))
            .collect();
        for atom in &head.atoms {
            let atom = self.table.instantiate(atom, &values[..]);
            self.push(Finding {
                bag: self.bags.len(),
                atom,
                assumptions: Assumptions::new(),
                premises: Premises::new(),
            });
        }
        let mut shared = [&frontier[..], &self.head_constants].concat();
        shared.sort_unstable();
        shared.dedup();
        self.bags.push(Bag { generator, frontier, width, shared, ..Bag::default() });
    }

    fn push(&mut self, finding: Finding) {
        let size = finding.assumptions.len();
        if self.findings.len() <= size {
            self.findings.resize_with(size + 1, VecDeque::new);
        }
        self.findings[size].push_back(finding);
    }

    fn record(&mut self, finding: Finding, budget: &mut Budget) -> Result<(), Stop> {
        let Finding { bag: index, atom, mut assumptions, premises } = finding;
        let bag = &mut self.bags[index];
        assumptions.retain(|assumed| !bag.implies(&[], *assumed));
        budget.charge(2 + bag.supports(atom).len() / 4)?;
        if bag.implies(&assumptions, atom) {
            return Ok(());
        }
        let support = Support {
            atoms: assumptions,
            origin: Origin::Derived(self.program.derivations.next_idx()),
        };
        self.program.derivations.push(premises);
        let known = bag.supports.entry(atom).or_default();
        let is_new = known.is_empty();
        known.retain(|old| !is_subset(&support.atoms, &old.atoms));
        known.push(support.clone());

        if self.table.is_shared(atom, bag.width) {
            bag.returned.extend(is_new.then_some(atom));
            return self.learn(index, atom, &support, budget);
        }
        let (fact, _) = bag.facts.insert(atom, &self.table);
        if is_new {
            return self.match_rules(index, fact, budget);
        }
        for clause in bag.readers[fact].clone() {
            self.fire(index, clause as usize, Some((fact, &support)), budget)?;
        }
        Ok(())
    }

    fn rule(&self, bag: &Bag, head: AtomId, support: &Support) -> Rule {
        let trigger =
            Atom { predicate: self.generators[bag.generator].trigger, terms: bag.frontier.clone() };
        let body: Vec<Atom> = [trigger]
            .into_iter()
            .chain(support.atoms.iter().map(|&atom| self.table.atom(atom)))
            .collect();
        Rule::new(&self.table.atom(head), &body, support.origin)
    }

    fn learn(
        &mut self,
        bag: usize,
        head: AtomId,
        support: &Support,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let rule = self.rule(&self.bags[bag], head, support);
        let (index, trigger) = (self.program.rules.next_idx(), rule.body[0].predicate);
        for (position, atom) in rule.body.iter().enumerate() {
            self.learnt_consumers
                .entry((trigger, atom.predicate))
                .or_default()
                .push(Place { rule: index, position });
        }
        self.program.rules.push(rule);
        for (bag, fact) in self.occurrences[trigger].clone() {
            self.ground(bag, &[Place { rule: index, position: 0 }], fact, budget)?;
        }
        Ok(())
    }

    fn match_rules(&mut self, index: usize, fact: Fact, budget: &mut Budget) -> Result<(), Stop> {
        let bag = &mut self.bags[index];
        bag.readers.push(SmallVec::new());
        let predicate = self.table.predicate(bag.facts.atom(fact));
        if self.program.predicates[predicate].role == Role::Trigger {
            self.occurrences[predicate].push((index, fact));
            if !bag.triggers.contains(&predicate) {
                bag.triggers.push(predicate);
            }
        }
        budget.charge(bag.triggers.len() / 2)?;
        let learnt = bag
            .triggers
            .iter()
            .filter_map(|&trigger| self.learnt_consumers.get(&(trigger, predicate)));
        let places: Vec<Place> =
            self.consumers[predicate].iter().chain(learnt.flatten()).copied().collect();
        self.ground(index, &places, fact, budget)
    }

    /// Adds and fires the instances that have `fact` at one of the `places` (rule, position).
    fn ground(
        &mut self,
        index: usize,
        places: &[Place],
        fact: Fact,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let mut found = Matches::default();
        let first_new = self.bags[index].clauses.len();
        for &Place { rule, position } in places {
            let (rule, bag) = (&self.program.rules[rule], &mut self.bags[index]);
            let matcher = NullMatcher {
                rule,
                table: &self.table,
                facts: &bag.facts,
                width: bag.width,
                shared: &bag.shared,
            };
            matcher.run(position, fact, &mut found, budget)?;
            for instance in found.instances.drain(..) {
                let head = self.table.instantiate(&rule.head, &instance.values);
                if bag.implies(&[], head) {
                    continue;
                }
                let assumed =
                    rule.body.iter().zip(&instance.facts).filter(|(_, fact)| fact.is_none());
                let assumed =
                    sorted(assumed.map(|(atom, _)| self.table.instantiate(atom, &instance.values)));
                let derived: SmallVec<[Fact; 2]> =
                    sorted(instance.facts.into_iter().flatten()).into_iter().collect();
                for &fact in &derived {
                    bag.readers[fact].push(bag.clauses.len() as u32);
                }
                bag.clauses.push(Clause { derived, assumed, head, origin: rule.origin });
            }
        }
        for (name, other) in found.clashes {
            let bag = &self.bags[index];
            let merged =
                bag.frontier.iter().map(|&term| if term == name { other } else { term }).collect();
            self.open(bag.generator, merged);
        }
        (first_new..self.bags[index].clauses.len())
            .try_for_each(|clause| self.fire(index, clause, None, budget))
    }

    /// Gives the head of a clause the unions of its body's supports, with only the `newest` one for its fact.
    fn fire(
        &mut self,
        index: usize,
        clause: usize,
        newest: Option<(Fact, &Support)>,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let bag = &self.bags[index];
        let clause = &bag.clauses[clause];
        let mut unions = vec![(clause.assumed.clone(), Premises::from_slice(&[clause.origin]))];
        for &fact in &clause.derived {
            let supports = match newest {
                Some((changed, support)) if changed == fact => std::slice::from_ref(support),
                _ => bag.supports(bag.facts.atom(fact)),
            };
            let mut extended = Vec::new();
            for (assumptions, premises) in &unions {
                budget.charge(supports.len() * (1 + bag.supports(clause.head).len() / 4))?;
                for support in supports {
                    let union = sorted(assumptions.iter().chain(&support.atoms).copied());
                    if !bag.implies(&union, clause.head) {
                        extended.push((
                            union,
                            premises.iter().copied().chain([support.origin]).collect(),
                        ));
                    }
                }
            }
            unions = extended;
        }
        let atom = clause.head;
        for (assumptions, premises) in unions {
            self.push(Finding { bag: index, atom, assumptions, premises });
        }
        Ok(())
    }

    /// The learnt rules, less those that a rule for a more general frontier subsumes.
    fn minimal_rules(&mut self, budget: &mut Budget) -> Result<Vec<Rule>, Stop> {
        let mut by_generator = vec![Vec::new(); self.generators.len()];
        for bag in &self.bags {
            by_generator[bag.generator].push(bag);
        }
        let mut rules = Vec::new();
        for bag in &self.bags {
            let mut inherited: FxHashMap<AtomId, Vec<Assumptions>> = FxHashMap::default();
            for general in
                by_generator[bag.generator].iter().filter(|general| general.width > bag.width)
            {
                budget.charge(1 + general.returned.len())?;
                let Some(wire) = specialise(general, &bag.frontier) else { continue };
                for &head in &general.returned {
                    let instances = inherited.entry(self.table.lift(head, &wire)).or_default();
                    for support in general.supports(head) {
                        instances.push(sorted(
                            support.atoms.iter().map(|&atom| self.table.lift(atom, &wire)),
                        ));
                    }
                }
            }
            for &head in &bag.returned {
                let inherited = inherited.get(&head).map_or(&[][..], |supports| supports);
                for support in bag.supports(head) {
                    budget.charge(1 + inherited.len())?;
                    if !inherited.iter().any(|general| is_subset(general, &support.atoms)) {
                        rules.push(self.rule(bag, head, support));
                    }
                }
            }
        }
        Ok(rules)
    }
}

/// The values for the names of `general` that turn its frontier into `frontier`, if there are such.
fn specialise(general: &Bag, frontier: &[Term]) -> Option<Bindings> {
    let mut values = Bindings::unbound(general.width);
    values.bind(&general.frontier, frontier).then_some(values)
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> SmallVec<[T; 4]> {
    let mut items: SmallVec<[T; 4]> = items.collect();
    items.sort_unstable();
    items.dedup();
    items
}

fn is_subset(small: &[AtomId], large: &[AtomId]) -> bool {
    small.len() <= large.len() && small.iter().all(|atom| large.contains(atom))
}
