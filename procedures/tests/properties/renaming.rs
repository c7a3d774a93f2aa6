use std::sync::Arc;

use forew_logic::dlgp::write_omq;
use forew_logic::{Atom, Cq, Omq, Ontology, Predicate, Query, Rule, Symbols, Term, Variable};
use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::random::{STEPS, parameters, seeded};
use crate::{PROCEDURES, generate, verdict};

/// Above the variables of any rule or CQ here.
const VARIABLES: u32 = 24;

struct Scrambler {
    random: TestRng,
    /// Per predicate, its new id and the order of its arguments.
    predicates: Vec<(Predicate, Vec<usize>)>,
    variables: Vec<u32>,
}

impl Scrambler {
    fn shuffled<T>(&mut self, items: impl IntoIterator<Item = T>) -> Vec<T> {
        let mut items: Vec<T> = items.into_iter().collect();
        items.sort_by_cached_key(|_| self.random.random::<u64>());
        items
    }

    fn term(&self, term: Term) -> Term {
        term.variable()
            .map_or(term, |variable| Term::Variable(Variable(self.variables[variable.index()])))
    }

    fn atoms(&mut self, atoms: &[Atom]) -> Vec<Atom> {
        let shuffled = self.shuffled(atoms);
        let renamed = |atom: &Atom| {
            let (predicate, order) = &self.predicates[atom.predicate.index()];
            Atom::new(*predicate, order.iter().map(|&place| self.term(atom.terms[place])))
        };
        shuffled.into_iter().map(renamed).collect()
    }

    /// Renames the predicates and variables, and reorders the rules, CQs, atoms and arguments.
    fn scramble(&mut self, Omq { ontology, query }: &Omq) -> Omq {
        let (old, mut symbols) = (ontology.symbols(), Symbols::default());
        self.predicates = vec![(Predicate(0), Vec::new()); old.predicates().len()];
        for (number, predicate) in self.shuffled(old.predicates()).into_iter().enumerate() {
            let arity = old.arity(predicate);
            self.predicates[predicate.index()] =
                (symbols.predicate(&format!("n{number}"), arity), self.shuffled(0..arity));
        }
        let (mut rules, mut cqs) = (Vec::new(), Vec::new());
        for rule in self.shuffled(ontology.rules()) {
            self.variables = self.shuffled(0..VARIABLES);
            rules.push(Rule::new(self.atoms(&rule.body), self.atoms(&rule.head)));
        }
        for cq in self.shuffled(&query.cqs) {
            self.variables = self.shuffled(0..VARIABLES);
            cqs.push(Cq {
                body: self.atoms(&cq.body),
                answer: cq.answer.iter().map(|&term| self.term(term)).collect(),
            });
        }
        let data = ontology.data().map(|predicate| self.predicates[predicate.index()].0);
        Omq {
            ontology: Arc::new(Ontology::new(symbols, rules, data)),
            query: Query::new("q", query.arity, cqs),
        }
    }
}

fn scrambled(omq: &Omq, seed: u8) -> Omq {
    let random = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
    Scrambler { random, predicates: Vec::new(), variables: Vec::new() }.scramble(omq)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn renaming_and_reordering_change_no_verdict(parameters in parameters(), seed: u8) {
        let omq = generate("random", &parameters);
        let other = scrambled(&omq, seed);
        for procedure in PROCEDURES {
            let [before, after] = [&omq, &other].map(|omq| verdict(omq, procedure, STEPS));
            prop_assume!(before.is_some() && after.is_some());
            prop_assert_eq!(before, after, "by {:?} on\n{}", procedure, write_omq(&other));
        }
    }
}

/// Random instances seldom have a match that is spread over several bags, or nested nulls.
#[test]
fn nor_do_they_change_that_of_a_family() {
    for (family, seed) in
        forew_generators::FAMILIES.iter().filter(|family| family.name != "random").zip(0..)
    {
        for bounded in [true, false] {
            let omq = generate(family.name, &format!("bounded={bounded}"));
            for (procedure, offset) in PROCEDURES.into_iter().zip([0, 50, 100]) {
                let [before, after] = [&omq, &scrambled(&omq, seed + offset)]
                    .map(|omq| verdict(omq, procedure, u64::MAX));
                assert_eq!(before, after, "{} bounded={bounded} by {procedure:?}", family.name);
            }
        }
    }
}
