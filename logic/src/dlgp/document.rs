//! The statements of all sources, as far as they have been read.

use std::collections::BTreeSet;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::equality::{Conjunction, Substitution};
use super::message::{Message, Severity};
use super::names::Scope;
use super::numbering::{EQUAL, renumber_cq, renumber_rule, terms_mut};
use crate::{Atom, Constant, Cq, LeftOut, Location, Predicate, Rule, Symbols, Term};

/// One statement that starts with `?`, or one whole query of another language.
pub(super) struct QueryStatement {
    pub label: Option<Box<str>>,
    /// It does not form a union with others that have its label.
    pub stands_alone: bool,
    /// Its arity and its CQs, of which it has none where its equalities cannot hold.
    pub content: Result<(usize, Vec<Cq>), Message>,
    pub location: Location,
}

/// How often something was seen, and where first.
#[derive(Default)]
pub(super) struct Tally {
    pub count: usize,
    pub first: Option<Location>,
}

impl Tally {
    pub fn add(&mut self, count: usize, location: &Location) {
        if count > 0 {
            self.count += count;
            self.first.get_or_insert_with(|| location.clone());
        }
    }
}

/// A statement that is left out.
pub(super) struct Omitted {
    pub statement: LeftOut,
    /// What a query that it may affect is told, unless unsupported statements are skipped. An axiom
    /// of an ontology has none.
    pub refusal: Option<Message>,
}

#[derive(Default)]
pub(super) struct Document {
    pub symbols: Symbols,
    pub scope: Scope,
    /// Per predicate, the statement that first names it.
    pub first_uses: Vec<Location>,
    /// The predicates of the rules as written, also of those that are dropped.
    pub in_rules: FixedBitSet,
    /// The predicates that the user did not write: they are not data, and not asked about.
    pub helpers: FixedBitSet,
    /// The binary predicates whose second term is a data value, of which the top does not hold.
    pub with_values: FixedBitSet,
    /// The constants of the rules and the queries as written, whichever of them are kept or asked.
    pub constants: BTreeSet<Constant>,
    /// For a constant that was written as a plain word under a base, the length of that base.
    pub base_lengths: FxHashMap<Constant, usize>,
    pub rules: Vec<Rule>,
    /// The rules with equality in their head, where it stands as [`EQUAL`], each with its text.
    pub equality_rules: Vec<(Rule, Arc<str>)>,
    pub omitted: Vec<Omitted>,
    pub queries: Vec<QueryStatement>,
    pub facts: Vec<Atom>,
    fact_variables: u32,
    pub fact_tally: Tally,
    pub equality_facts: Tally,
    pub constraints: Tally,
    /// The places and the texts of DLGP's constraints.
    pub ignored: Vec<(Location, Arc<str>)>,
    /// The names that `@top` declares.
    pub tops: Vec<String>,
}

impl Document {
    pub fn predicate(&mut self, name: &str, arity: usize, location: &Location) -> Predicate {
        let predicate = self.symbols.predicate(name, arity);
        if predicate.index() == self.first_uses.len() {
            self.first_uses.push(location.clone());
        }
        predicate
    }

    /// The predicates that `@top` declares, where a statement uses them.
    pub fn top_predicates(&self) -> FixedBitSet {
        let find = |name: &String| self.symbols.find_predicate(name, 1);
        self.tops.iter().filter_map(find).map(Predicate::index).collect()
    }

    /// The predicates of the rules that the user knows.
    pub fn named_in_rules(&self) -> impl Iterator<Item = Predicate> {
        self.in_rules.difference(&self.helpers).map(|index| Predicate(index as u32))
    }

    pub fn note_constants<'a>(&mut self, terms: impl IntoIterator<Item = &'a Term>) {
        for term in terms {
            if let Term::Constant(constant) = term {
                self.constants.insert(*constant);
            }
        }
    }

    /// `written` has the rule's label, place and variable names, and no atoms yet.
    pub fn add_rule(
        &mut self,
        mut written: Rule,
        head: Conjunction,
        body: Conjunction,
        text: impl FnOnce() -> Arc<str>,
    ) {
        for atom in head.atoms.iter().chain(&body.atoms) {
            self.in_rules.grow_and_insert(atom.predicate.index());
        }
        self.note_constants(head.terms().chain(body.terms()));
        (written.head, written.body) = (head.atoms, body.atoms);
        written.head.extend(head.equalities.iter().map(|&pair| Atom::new(EQUAL, pair)));
        if !body.equalities.is_empty() {
            let Some(mut substitution) =
                Substitution::solve(&body.equalities, written.variable_names.len())
            else {
                return;
            };
            substitution.apply(&mut written.body, terms_mut(&mut written.head));
            renumber_rule(&mut written);
        }
        if head.equalities.is_empty() {
            self.rules.push(written);
        } else {
            self.equality_rules.push((written, text()));
        }
    }

    pub fn add_query(
        &mut self,
        label: Option<Box<str>>,
        answer: Vec<Term>,
        body: Conjunction,
        names: &[Arc<str>],
        location: Location,
    ) {
        self.note_constants(answer.iter().chain(body.terms()));
        let in_body = body.terms().filter_map(|term| term.variable());
        let in_body: FixedBitSet = in_body.map(|variable| variable.index()).collect();
        let mut answer_variables = answer.iter().filter_map(|term| term.variable());
        let content = match answer_variables.find(|free| !in_body[free.index()]) {
            Some(free) => {
                let name = &names[free.index()];
                let cause =
                    format!("the answer variable `{name}` does not occur in the query's body");
                Err(Message::new(Severity::Error, Some(&location), cause)
                    .with_remedy("use it in an atom, or take it out of `?(…)`"))
            }
            None => Ok((answer.len(), Vec::from_iter(solved(answer, body, names.len())))),
        };
        self.queries.push(QueryStatement { label, stands_alone: false, content, location });
    }

    /// The variables of one statement are not those of another.
    pub fn add_facts(&mut self, mut facts: Conjunction, variables: usize, location: &Location) {
        self.fact_tally.add(facts.atoms.len(), location);
        self.equality_facts.add(facts.equalities.len(), location);
        for term in terms_mut(&mut facts.atoms) {
            if let Term::Variable(variable) = term {
                variable.0 += self.fact_variables;
            }
        }
        self.fact_variables += variables as u32;
        self.facts.append(&mut facts.atoms);
    }
}

/// The CQ without its equalities, unless they cannot hold.
fn solved(answer: Vec<Term>, body: Conjunction, variables: usize) -> Option<Cq> {
    let mut substitution = Substitution::solve(&body.equalities, variables)?;
    let mut cq = Cq { answer, body: body.atoms };
    substitution.apply(&mut cq.body, cq.answer.iter_mut());
    renumber_cq(&mut cq);
    Some(cq)
}
