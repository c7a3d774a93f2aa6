//! Labelled cases, random OMQs and random databases for the tests of rewritings and witnesses.
// Each test crate uses a part of this.
#![allow(dead_code)]

pub mod engines;

use std::path::Path;

use forew_logic::dlgp::parse_omq;
use forew_logic::reasoning::maps_to;
use forew_logic::{Atom, Budget, Cq, Omq, Term, Variable};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub type Random = ChaCha8Rng;

pub fn seeded(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

pub fn omq(text: &str) -> Omq {
    parse_omq(text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

pub struct Case {
    pub text: String,
    pub omq: Omq,
    pub is_rewritable: bool,
    pub rewriter_ended: bool,
    pub cqs: Option<usize>,
}

/// The cases of `known.jsonl` and `random.jsonl`.
pub fn cases() -> Vec<Case> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../cases");
    let files = ["known.jsonl", "random.jsonl"].map(|file| std::fs::read_to_string(folder.join(file)).unwrap());
    let case = |line: &str| {
        let label: serde_json::Value = serde_json::from_str(line).unwrap();
        let text = label["text"].as_str().unwrap().to_owned();
        Case {
            omq: omq(&text),
            text,
            is_rewritable: label["verdict"].as_str().unwrap() == "rewritable",
            rewriter_ended: label["by"].as_array().unwrap().contains(&"rewriter".into()),
            cqs: label["cqs"].as_u64().map(|count| count as usize),
        }
    };
    files.iter().flat_map(|file| file.lines()).map(case).collect()
}

pub fn implies(specific: &Cq, general: &Cq) -> bool {
    maps_to(general, specific, &mut Budget::unlimited()).unwrap()
}

/// No CQ implies another, and none has an atom to spare.
pub fn is_minimal(cqs: &[Cq]) -> bool {
    let without =
        |cq: &Cq, atom| Cq { answer: cq.answer.clone(), body: [&cq.body[..atom], &cq.body[atom + 1..]].concat() };
    cqs.iter().enumerate().all(|(index, cq)| {
        cqs.iter().enumerate().all(|(other, general)| other == index || !implies(cq, general))
            && (0..cq.body.len()).all(|atom| !implies(&without(cq, atom), cq))
    })
}

pub fn are_equivalent(left: &[Cq], right: &[Cq]) -> bool {
    let covers = |all: &[Cq], by: &[Cq]| all.iter().all(|cq| by.iter().any(|general| implies(cq, general)));
    covers(left, right) && covers(right, left)
}

const PREDICATES: [(&str, usize); 7] = [("z", 0), ("a", 1), ("b", 1), ("c", 1), ("r", 2), ("s", 2), ("t", 3)];

/// Any existential rules, with constants, repeated terms, several CQs and a data schema.
pub fn random_omq_text(random: &mut Random) -> String {
    let atoms = |random: &mut Random, most: usize, variables: &[&'static str]| {
        let mut used = Vec::new();
        let mut atoms = Vec::new();
        for _ in 0..random.random_range(1..=most) {
            let (name, arity) = *PREDICATES.choose_weighted(random, |&(_, arity)| [1, 4, 6, 2][arity]).unwrap();
            for _ in 0..arity {
                let choices = if variables.is_empty() || random.random_bool(0.12) { &["k", "l"] } else { variables };
                used.push(*choices.choose(random).unwrap());
            }
            atoms.push(format!("{name}({})", used[used.len() - arity..].join(",")));
        }
        (atoms.join(", "), used)
    };
    let data = PREDICATES.iter().filter(|&&(name, _)| name == "s" || random.random_bool(0.75));
    let mut text = format!("% @data {}\n", data.map(|(name, arity)| format!("{name}/{arity} ")).collect::<String>());
    for _ in 0..random.random_range(2..=6) {
        let (body, mut terms) = atoms(random, 2, &["X", "Y", "Z"]);
        let has_nulls = random.random_bool(0.35);
        terms.extend(if has_nulls { &["N", "N", "M"][..] } else { &[] });
        text += &format!("{} :- {body}.\n", atoms(random, if has_nulls { 3 } else { 1 }, &terms).0);
    }
    let arity = random.random_range(0..=2);
    for _ in 0..random.random_range(1..=2) {
        let (body, terms) = atoms(random, 3, &["X", "Y", "Z"]);
        let answer: Vec<&str> = (0..arity).map(|_| *terms.choose(random).unwrap_or(&"k")).collect();
        text += &format!("[q] ?({}) :- {body}.\n", answer.join(","));
    }
    text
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
            facts.push(Atom::new(predicate, (0..symbols.arity(predicate)).map(|_| *values.choose(random).unwrap())));
        }
    }
    facts
}
