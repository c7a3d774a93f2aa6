//! Writing and reading back is the identity, whatever the names.

use std::collections::BTreeSet;
use std::sync::Arc;

use forew_logic::dlgp::{parse_omq, write_omq};
use forew_logic::{Atom, ConstantName, Cq, Omq, Ontology, Query, Rule, Symbols, Term, Variable};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
const PREFIXES: [(&str, &str); 3] =
    [("", "http://e/"), ("ex", "http://e/x#"), ("xsd", "urn:not-xsd:")];

/// An OMQ by its names, so that it does not depend on how they are interned.
#[derive(Clone, Debug, PartialEq)]
struct Named {
    data: BTreeSet<(String, usize)>,
    rules: Vec<(Option<String>, Vec<NamedAtom>, Vec<NamedAtom>)>,
    label: String,
    arity: usize,
    cqs: Vec<(Vec<NamedTerm>, Vec<NamedAtom>)>,
}

type NamedAtom = (String, Vec<NamedTerm>);

#[derive(Clone, Debug, PartialEq)]
enum NamedTerm {
    Variable(usize),
    Constant(ConstantName),
}

fn text() -> impl Strategy<Value = String> {
    const PIECES: &[&str] = &[
        "a", "b", "A", "_", "1", "e", "-", ".", ":", ":-", "%", "%41", "#", "/", "/1", ",", " ",
        "<", ">", "[", "]", "(", ")", "\"", "'", "\\", "\\u0041", "\\N", "\n", "\r", "\t", "\0",
        "é", "\u{301}", "\u{a0}", "\u{feff}", "人", "😀", "true", "not", "top", "@data",
    ];
    let known = prop::sample::select(PIECES).prop_map(String::from);
    let piece = prop_oneof![9 => known, 1 => any::<char>().prop_map(String::from)];
    vec(piece, 0..4).prop_map(|pieces| pieces.concat())
}

fn name() -> impl Strategy<Value = String> {
    let start = prop::sample::select(&["", "", "p", "http://e/", "http://e/x#", XSD][..]);
    (start, text()).prop_map(|(start, rest)| start.to_owned() + &rest)
}

fn constant() -> impl Strategy<Value = ConstantName> {
    let literal =
        |text: String, datatype: Option<String>, language: Option<&str>| ConstantName::Literal {
            text: text.into(),
            datatype: datatype.map(Box::from),
            language: language.map(Box::from),
        };
    let number = prop::sample::select(&["1", "-01", "+.5", "1.", "1e3", "true", "x"][..]);
    let kind = prop::sample::select(&["integer", "decimal", "double", "boolean", "int"][..]);
    prop_oneof![
        name().prop_map(|name| ConstantName::Iri(name.into())),
        (text(), prop::option::of(name()))
            .prop_map(move |(text, datatype)| literal(text, datatype, None)),
        text().prop_map(move |text| literal(text, None, Some("en-gb"))),
        (number, kind).prop_map(move |(text, kind)| literal(
            text.into(),
            Some(format!("{XSD}{kind}")),
            None
        )),
    ]
}

fn atoms(least: usize) -> impl Strategy<Value = Vec<NamedAtom>> {
    let term = prop_oneof![
        (0..4usize).prop_map(NamedTerm::Variable),
        constant().prop_map(NamedTerm::Constant)
    ];
    vec((name(), vec(term, 0..4)), least..3)
}

fn named() -> impl Strategy<Value = Named> {
    let label = || text().prop_filter("a label is not empty", |label| !label.is_empty());
    let rules = vec((prop::option::of(label()), atoms(1), atoms(0)), 0..3);
    let data = prop::collection::btree_set((name(), 0..3usize), 0..3);
    (data, rules, label(), 0..3usize, vec((atoms(0), constant()), 0..3)).prop_map(
        |(data, rules, label, arity, cqs)| {
            let with_answer = |(body, spare): (Vec<NamedAtom>, ConstantName)| {
                let terms = body.iter().flat_map(|atom| atom.1.clone()).rev();
                (
                    terms
                        .chain(std::iter::repeat(NamedTerm::Constant(spare)))
                        .take(arity)
                        .collect(),
                    body,
                )
            };
            Named { data, rules, label, arity, cqs: cqs.into_iter().map(with_answer).collect() }
        },
    )
}

fn intern_terms(symbols: &mut Symbols, terms: &[NamedTerm]) -> Vec<Term> {
    let intern = |term: &NamedTerm| match term {
        NamedTerm::Variable(number) => Term::Variable(Variable(*number as u32)),
        NamedTerm::Constant(name) => Term::Constant(symbols.constant(name.clone())),
    };
    terms.iter().map(intern).collect()
}

fn intern_atoms(symbols: &mut Symbols, atoms: &[NamedAtom]) -> Vec<Atom> {
    let intern = |(name, terms): &NamedAtom| {
        Atom::new(symbols.predicate(name, terms.len()), intern_terms(symbols, terms))
    };
    atoms.iter().map(intern).collect()
}

fn intern(named: &Named) -> Omq {
    let mut symbols = Symbols::default();
    symbols.prefixes = PREFIXES.map(|(prefix, iri)| (prefix.to_owned(), iri.to_owned())).to_vec();
    let data: Vec<_> =
        named.data.iter().map(|(name, arity)| symbols.predicate(name, *arity)).collect();
    let mut rules = Vec::new();
    for (label, head, body) in &named.rules {
        let mut rule =
            Rule::new(intern_atoms(&mut symbols, body), intern_atoms(&mut symbols, head));
        rule.label = label.as_deref().map(Box::from);
        rules.push(rule);
    }
    let cq = |(answer, body): &(Vec<_>, Vec<_>)| Cq {
        answer: intern_terms(&mut symbols, answer),
        body: intern_atoms(&mut symbols, body),
    };
    let query = Query::new(&named.label, named.arity, named.cqs.iter().map(cq).collect());
    Omq { ontology: Arc::new(Ontology::new(symbols, rules, data)), query }
}

/// Names the parts of one statement, with its variables numbered as they appear.
struct Namer<'a>(&'a Symbols, Vec<Variable>);

impl Namer<'_> {
    fn terms(&mut self, terms: &[Term]) -> Vec<NamedTerm> {
        let name = |term: &Term| match *term {
            Term::Constant(constant) => NamedTerm::Constant(self.0.constant_name(constant).clone()),
            Term::Variable(variable) => {
                self.1.push(variable);
                NamedTerm::Variable(self.1.iter().position(|&seen| seen == variable).unwrap())
            }
        };
        terms.iter().map(name).collect()
    }

    fn atoms(&mut self, atoms: &[Atom]) -> Vec<NamedAtom> {
        atoms
            .iter()
            .map(|atom| (self.0.name(atom.predicate).to_owned(), self.terms(&atom.terms)))
            .collect()
    }
}

fn by_name(Omq { ontology, query }: &Omq) -> Named {
    let symbols = ontology.symbols();
    let rule = |rule: &Rule| {
        let mut namer = Namer(symbols, Vec::new());
        (rule.label.as_deref().map(String::from), namer.atoms(&rule.head), namer.atoms(&rule.body))
    };
    let cq = |cq: &Cq| {
        let mut namer = Namer(symbols, Vec::new());
        (namer.terms(&cq.answer), namer.atoms(&cq.body))
    };
    Named {
        data: ontology.data().map(|at| (symbols.name(at).to_owned(), symbols.arity(at))).collect(),
        rules: ontology.rules().iter().map(rule).collect(),
        label: query.label.clone(),
        arity: query.arity,
        cqs: query.cqs.iter().map(cq).collect(),
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 1500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn what_is_written_reads_back(named in named()) {
        let omq = intern(&named);
        let written = write_omq(&omq);
        let again = parse_omq(&written)
            .map_err(|error| TestCaseError::fail(format!("{error}\n{written}")))?;
        prop_assert_eq!(by_name(&again), by_name(&omq), "{}", written);
        prop_assert_eq!(&again.ontology.symbols().prefixes, &omq.ontology.symbols().prefixes);
    }
}
