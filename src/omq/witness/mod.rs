//! A witness as people and programs read it.

mod dot;
mod graph;
mod layout;
mod svg;
mod text;

use std::collections::HashMap;

use forew_logic::dlgp::Writer;
use forew_logic::{Atom, ConstantName, Location, Ontology, Rule, Term, Variable};
use forew_procedures::Witness;
use serde_json::{Value, json};

/// A witness with names for its terms.
pub struct Shown<'a> {
    title: String,
    ontology: &'a Ontology,
    witness: &'a Witness,
    writer: Writer<'a>,
    names: HashMap<Variable, String>,
}

impl<'a> Shown<'a> {
    /// The terms are called `c0`, `c1` and so on as they appear, but never like a constant of the
    /// user's.
    pub fn new(title: String, ontology: &'a Ontology, witness: &'a Witness) -> Self {
        let symbols = ontology.symbols();
        let is_free = |name: &String| {
            symbols.find_constant(&ConstantName::Iri(name.as_str().into())).is_none()
        };
        let mut free_names = (0u64..).map(|number| format!("c{number}")).filter(is_free);
        let mut names = HashMap::new();
        let in_answer = witness.database.answer.iter().filter_map(|term| term.variable());
        for variable in in_answer.chain(witness.database.body.iter().flat_map(Atom::variables)) {
            names.entry(variable).or_insert_with(|| free_names.next().unwrap_or_default());
        }
        Shown { title, ontology, witness, writer: Writer::new(symbols), names }
    }

    fn term(&self, term: Term) -> String {
        match term {
            Term::Variable(variable) => self.names[&variable].clone(),
            Term::Constant(constant) => self.writer.constant(constant),
        }
    }

    fn fact(&self, fact: &Atom) -> String {
        self.writer.atom(fact, |variable| self.names[&variable].clone())
    }

    /// Each fact with the turn of the cycle that added it, counted from 1.
    fn facts(&self) -> impl Iterator<Item = (&'a Atom, Option<usize>)> + use<'a> {
        self.witness
            .database
            .body
            .iter()
            .zip(self.witness.turn.iter().map(|turn| turn.map(|turn| turn + 1)))
    }

    /// The user's statements that drive the cycle, each once, with their places.
    fn rules(&self) -> Vec<(&'a Location, String)> {
        let mut statements = Vec::new();
        let rules = self.witness.rules.iter().map(|&index| &self.ontology.rules()[index]);
        for found in rules.filter_map(|rule| statement(self.ontology, rule)) {
            statements.extend((!statements.contains(&found)).then_some(found));
        }
        statements
    }

    fn answer(&self) -> Vec<String> {
        self.witness.database.answer.iter().map(|&term| self.term(term)).collect()
    }

    /// What the database does, as the end of a sentence.
    fn claim(&self) -> String {
        let answer = self.answer();
        if answer.is_empty() {
            "entails the query".to_owned()
        } else {
            format!("gives the answer ({})", answer.join(","))
        }
    }

    /// Names are full IRIs here, so that a program needs no prefixes. Literals are as in DLGP.
    pub fn json(&self) -> [(&'static str, Value); 4] {
        let symbols = self.ontology.symbols();
        let term = |&term: &Term| match term {
            Term::Constant(constant) => match symbols.constant_name(constant) {
                ConstantName::Iri(name) if !looks_like_a_literal(name) => name.to_string(),
                _ => self.term(term),
            },
            Term::Variable(_) => self.term(term),
        };
        let fact = |fact: &Atom| -> Value {
            std::iter::once(symbols.name(fact.predicate).to_owned())
                .chain(fact.terms.iter().map(term))
                .collect()
        };
        let rule = |(at, text): (&Location, String)| {
            json!({
                "file": *at.file, "line": at.line, "rule": text,
            })
        };
        [
            ("answer", self.witness.database.answer.iter().map(term).collect()),
            ("facts", self.witness.database.body.iter().map(fact).collect()),
            ("turns", self.facts().map(|(_, turn)| turn).collect()),
            ("rules", self.rules().into_iter().map(rule).collect()),
        ]
    }
}

/// What the user wrote for `rule`, and where: the rule itself, or the axiom that it comes from.
pub(super) fn statement<'a>(ontology: &Ontology, rule: &'a Rule) -> Option<(&'a Location, String)> {
    let as_dlgp = || Writer::new(ontology.symbols()).rule(rule);
    Some((rule.location.as_ref()?, rule.origin.as_deref().map_or_else(as_dlgp, str::to_owned)))
}

fn looks_like_a_literal(name: &str) -> bool {
    !name.starts_with(char::is_alphabetic) || matches!(name, "true" | "false")
}
