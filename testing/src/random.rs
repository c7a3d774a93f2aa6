//! Seeded random OMQs and databases.

use forew_logic::{Atom, Cq, Omq, Term, Variable};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The same on every platform.
pub type Random = ChaCha8Rng;

/// A generator that depends on `seed` alone.
pub fn seeded(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

/// Which rules to draw.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    /// Also rules without a guard.
    Any,
    /// Only those that the procedures take.
    FrontierGuarded,
}

const PREDICATES: [(&str, usize); 8] =
    [("z", 0), ("a", 1), ("b", 1), ("c", 1), ("r", 2), ("s", 2), ("e", 2), ("t", 3)];
const VARIABLES: [&str; 4] = ["X", "Y", "Z", "W"];
const CONSTANTS: [&str; 2] = ["k", "l"];

type TextAtom = (&'static str, Vec<&'static str>);

/// What one OMQ is made of. It is drawn anew for each, so that rare features also come together.
struct Style {
    predicates: Vec<(&'static str, usize)>,
    constants: f64,
    nulls: f64,
    body_atoms: usize,
    class: Class,
    /// A predicate that rules pass along edges and that queries ask for. Chance alone seldom makes
    /// a recursion matter.
    carried: Option<(&'static str, usize)>,
}

impl Style {
    fn draw(random: &mut Random, class: Class) -> Self {
        Style {
            predicates: PREDICATES
                .into_iter()
                .filter(|&(name, _)| name == "r" || random.random_bool(0.75))
                .collect(),
            constants: *[0.0, 0.06, 0.12, 0.25].choose(random).unwrap(),
            nulls: *[0.0, 0.25, 0.5].choose(random).unwrap(),
            body_atoms: *[2, 2, 3, 4].choose(random).unwrap(),
            class,
            carried: random
                .random_bool(0.7)
                .then(|| PREDICATES[[1, 1, 5][random.random_range(0..3)]]),
        }
    }

    fn atom(&self, random: &mut Random, variables: &[&'static str]) -> TextAtom {
        let &(name, arity) =
            self.predicates.choose_weighted(random, |&(_, arity)| [1, 4, 4, 2][arity]).unwrap();
        (name, self.terms(random, arity, variables))
    }

    /// Repeats are rarer than by chance, since they end most recursions.
    fn terms(
        &self,
        random: &mut Random,
        count: usize,
        variables: &[&'static str],
    ) -> Vec<&'static str> {
        let mut terms = Vec::new();
        while terms.len() < count {
            let is_constant = variables.is_empty() || random.random_bool(self.constants);
            let term = *if is_constant { &CONSTANTS } else { variables }.choose(random).unwrap();
            if !terms.contains(&term) || random.random_bool(0.3) {
                terms.push(term);
            }
        }
        terms
    }

    fn body(&self, random: &mut Random) -> Vec<TextAtom> {
        let mut atoms = Vec::new();
        if random.random_bool(0.08) {
            let length = random.random_range(3..=4);
            atoms.extend(
                (0..length).map(|at| ("r", vec![VARIABLES[at], VARIABLES[(at + 1) % length]])),
            );
        }
        let count = if atoms.is_empty() {
            random.random_range(1..=self.body_atoms)
        } else {
            random.random_range(0..=1)
        };
        let variables = &VARIABLES[..random.random_range(2..=self.body_atoms.max(3))];
        atoms.extend((0..count).map(|_| self.atom(random, variables)));
        atoms
    }

    fn rule(&self, random: &mut Random) -> String {
        let mut body = if random.random_bool(0.02) { Vec::new() } else { self.body(random) };
        let mut terms = match self.class {
            Class::Any => terms_of(&body),
            Class::FrontierGuarded => {
                body.choose(random).map_or(Vec::new(), |guard| guard.1.clone())
            }
        };
        let has_nulls = random.random_bool(self.nulls);
        terms.extend(if has_nulls { &["N", "N", "M"][..] } else { &[] });
        let count =
            if has_nulls || random.random_bool(0.1) { random.random_range(1..=3) } else { 1 };
        let head: Vec<TextAtom> = (0..count).map(|_| self.atom(random, &terms)).collect();
        if !body.is_empty() && random.random_bool(0.35) {
            body.push((head[0].0, self.terms(random, head[0].1.len(), &terms_of(&body))));
        }
        format!("{} :- {}.\n", written(&head), written(&body))
    }

    fn carrying_rule(&self, random: &mut Random, (name, arity): (&'static str, usize)) -> String {
        let edge = if arity == 1 { ("r", vec!["X", "Y"]) } else { ("t", vec!["X", "Y", "Z"]) };
        let mut body = vec![(name, self.terms(random, arity, &edge.1[1..]))];
        body.extend(random.random_bool(0.3).then(|| self.atom(random, &VARIABLES)));
        let head = (name, self.terms(random, arity, &edge.1[..arity]));
        format!("{} :- {}, {}.\n", written(&[head]), written(&[edge]), written(&body))
    }

    fn cq(&self, random: &mut Random, arity: usize) -> String {
        let mut body = self.body(random);
        if let Some((name, arity)) = self.carried.filter(|_| random.random_bool(0.8)) {
            let terms = self.terms(random, arity, &terms_of(&body));
            body.push((name, terms));
        }
        format!(
            "[q] ?({}) :- {}.\n",
            self.terms(random, arity, &terms_of(&body)).join(","),
            written(&body)
        )
    }
}

fn terms_of(atoms: &[TextAtom]) -> Vec<&'static str> {
    atoms.iter().flat_map(|(_, terms)| terms).copied().collect()
}

fn written(atoms: &[TextAtom]) -> String {
    atoms
        .iter()
        .map(|(name, terms)| format!("{name}({})", terms.join(",")))
        .collect::<Vec<_>>()
        .join(", ")
}

/// It may have constants anywhere, repeated terms, 0-ary predicates, heads of several atoms, empty
/// frontiers, empty and cyclic bodies, several CQs and a data schema.
pub fn random_omq_text(random: &mut Random, class: Class) -> String {
    let style = Style::draw(random, class);
    let share = *[0.7, 0.9, 1.0].choose(random).unwrap();
    let mut data: Vec<_> = style.predicates.iter().filter(|_| random.random_bool(share)).collect();
    data.extend(data.is_empty().then_some(&("r", 2)));
    let schema: String = data.iter().map(|(name, arity)| format!(" {name}/{arity}")).collect();
    let mut rules: String = (0..random.random_range(1..=5)).map(|_| style.rule(random)).collect();
    rules.extend(style.carried.map(|carried| style.carrying_rule(random, carried)));
    let arity = random.random_range(0..=2);
    let cqs: String =
        (0..*[1, 1, 2, 3].choose(random).unwrap()).map(|_| style.cq(random, arity)).collect();
    format!("% @data{schema}\n{rules}{cqs}")
}

/// Facts over the data schema, on the OMQ's constants and a few others.
///
/// Random facts alone seldom match a long CQ, so most of one of `cqs` is planted among them.
pub fn random_database(omq: &Omq, cqs: &[Cq], random: &mut Random) -> Vec<Atom> {
    let symbols = omq.ontology.symbols();
    let fresh = (0..4).map(|number| Term::Variable(Variable(number)));
    let values: Vec<Term> = fresh.chain(symbols.constants().map(Term::Constant)).collect();
    let mut facts = cqs.choose(random).map_or(Vec::new(), |cq| cq.body.clone());
    if !facts.is_empty() && random.random_bool(0.5) {
        facts.remove(random.random_range(0..facts.len()));
    }
    for predicate in omq.ontology.data() {
        for _ in 0..random.random_range(0..=symbols.arity(predicate).clamp(1, 3)) {
            facts.push(Atom::new(
                predicate,
                (0..symbols.arity(predicate)).map(|_| *values.choose(random).unwrap()),
            ));
        }
    }
    facts
}
