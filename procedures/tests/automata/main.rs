//! The paper's automata, run on the witnesses that the procedures find and beside the chase.

mod entailment;
mod examples;
mod witnesses;

use forew_logic::dlgp::parse_omq;
use forew_logic::{Budget, Cq, Omq};
use forew_procedures::automata::{Automaton, Construction, Tree};
use forew_procedures::{Reasoner, Reduced};
use serde_json::Value;

struct Case {
    name: String,
    is_rewritable: bool,
    omq: Omq,
}

const KNOWN: &str = include_str!("../../../cases/known.jsonl");
const RANDOM: &str = include_str!("../../../cases/random.jsonl");

fn cases(lines: &str) -> impl Iterator<Item = Case> {
    lines.lines().map(|line| {
        let case: Value = serde_json::from_str(line).unwrap();
        let text = |key: &str| case[key].as_str().unwrap();
        let omq = parse_omq(text("text")).unwrap();
        Case { name: text("name").into(), is_rewritable: case["verdict"] == "rewritable", omq }
    })
}

fn reduce(omq: &Omq) -> Reduced {
    Reasoner::new(omq.ontology.clone()).reduce(&omq.query, &mut Budget::unlimited()).unwrap()
}

fn encode(construction: &Construction, database: &Cq) -> Tree {
    construction.encode(&database.body, &database.answer, &mut Budget::unlimited()).unwrap()
}

fn accepts(construction: &Construction, automaton: Automaton, tree: &Tree) -> bool {
    construction.accepts(automaton, tree, &mut Budget::unlimited()).unwrap()
}
