//! H_Q, in which Eve builds a derivation of the goal and the counter measures its height. A_Q is
//! H_Q with no counter.

use forew_logic::{Atom, Budget, Ontology, Rule, Stop, Term};

use super::automaton::{Alternating, Direction, Formula, Move, Player, Transition};
use super::size::{Count, Signature};
use super::tree::Letter;

pub(super) struct Derivation<'a> {
    pub program: &'a Program<'a>,
    pub signature: &'a Signature,
    pub counts: bool,
}

/// Boolean Datalog, prepared for matching.
pub(super) struct Program<'a> {
    pub ontology: &'a Ontology,
    goal: &'a Atom,
    plans: Vec<Plan<'a>>,
}

struct Plan<'a> {
    /// Above every variable of the rule.
    variables: usize,
    /// A guard that only the database can give. Eve loses nothing by walking to it before she uses
    /// the rule.
    data_guard: Option<&'a Atom>,
}

impl<'a> Program<'a> {
    pub fn new(ontology: &'a Ontology, goal: &'a Atom) -> Self {
        let plan = |rule: &'a Rule| {
            let variables = || rule.body.iter().flat_map(Atom::variables);
            let guards = |atom: &Atom| {
                variables().all(|variable| atom.terms.contains(&Term::Variable(variable)))
            };
            Plan {
                variables: variables().map(|variable| variable.index() + 1).max().unwrap_or(0),
                data_guard: rule
                    .body
                    .iter()
                    .find(|atom| ontology.producers(atom.predicate).is_empty() && guards(atom)),
            }
        };
        Program { ontology, goal, plans: ontology.rules().iter().map(plan).collect() }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Claim {
    Holds(Atom),
    Sink,
}

impl Alternating for Derivation<'_> {
    type State = Claim;

    fn states(&self) -> Count {
        self.signature.atoms.plus(Count::of(1))
    }

    fn initial(&self) -> Claim {
        Claim::Holds(self.program.goal.clone())
    }

    fn transition(&self, state: &Claim, letter: &Letter, budget: &mut Budget) -> Transition<Self> {
        let Claim::Holds(atom) = state else { return Ok(stay(Claim::Sink, 0, false)) };
        // The paper's cases (C1), (C2) and (C3).
        if !letter.has_names_of(atom) {
            return Ok(stay(state.clone(), 1, self.counts));
        }
        if untagged(letter).any(|fact| fact == atom) {
            return Ok(stay(Claim::Sink, 1, false));
        }
        let mut options = vec![Formula::some(Direction::Neighbours, state.clone())];
        for &index in self.program.ontology.producers(atom.predicate) {
            let (rule, plan) = (&self.program.ontology.rules()[index], &self.program.plans[index]);
            budget.charge(1)?;
            let Some(values) = bind(&rule.head[0], atom, vec![None; plan.variables]) else {
                continue;
            };
            let starts = match plan.data_guard {
                Some(guard) => {
                    untagged(letter).filter_map(|fact| bind(guard, fact, values.clone())).collect()
                }
                None => vec![values],
            };
            for values in starts {
                self.add_instances(rule, values, letter, &mut options, budget)?;
            }
        }
        Ok(Formula::any(options))
    }
}

/// Per variable of a rule, its name or constant.
type Values = Vec<Option<Term>>;

impl Derivation<'_> {
    /// Adds the body of `rule` for each way to complete `values` within the letter.
    fn add_instances(
        &self,
        rule: &Rule,
        values: Values,
        letter: &Letter,
        options: &mut Vec<Formula<Claim>>,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let names = letter.names.iter().map(|&name| Term::Variable(name));
        let terms =
            names.chain(self.signature.constants.iter().map(|&constant| Term::Constant(constant)));
        let mut todo = vec![values];
        while let Some(values) = todo.pop() {
            budget.charge(values.len() + rule.body.len())?;
            if let Some(free) =
                rule.body.iter().flat_map(Atom::variables).find(|it| values[it.index()].is_none())
            {
                todo.extend(terms.clone().map(|term| {
                    let mut values = values.clone();
                    values[free.index()] = Some(term);
                    values
                }));
                continue;
            }
            let value = |&term: &Term| {
                term.variable().and_then(|variable| values[variable.index()]).unwrap_or(term)
            };
            let claim =
                |atom: &Atom| Claim::Holds(Atom::new(atom.predicate, atom.terms.iter().map(value)));
            options.push(Formula::all(Vec::from_iter(
                rule.body.iter().map(|atom| stay(claim(atom), 1, self.counts)),
            )));
        }
        Ok(())
    }
}

fn stay(state: Claim, priority: u8, counts: bool) -> Formula<Claim> {
    Formula::Move(Move { player: Player::Eve, direction: Direction::Stay, state, priority, counts })
}

fn untagged(letter: &Letter) -> impl Iterator<Item = &Atom> {
    letter.facts.iter().filter(|fact| !letter.tagged.contains(fact))
}

/// Extends `values` so that `pattern` becomes `atom`.
fn bind(pattern: &Atom, atom: &Atom, mut values: Values) -> Option<Values> {
    let matches = |(&term, &wanted): (&Term, &Term)| match term {
        Term::Variable(variable) => *values[variable.index()].get_or_insert(wanted) == wanted,
        Term::Constant(_) => term == wanted,
    };
    (pattern.predicate == atom.predicate && pattern.terms.iter().zip(&atom.terms).all(matches))
        .then_some(values)
}
