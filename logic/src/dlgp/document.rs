//! The statements of all sources, as far as they have been read.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::equality::{Conjunction, Substitution, renumber};
use super::message::Error;
use super::names::Scope;
use crate::{Atom, Cq, Location, Predicate, Rule, Symbols, Term};

/// One statement that starts with `?`.
pub(super) struct QueryStatement {
    pub label: Option<Box<str>>,
    pub arity: usize,
    /// `None` where its equalities cannot hold.
    pub cq: Option<Cq>,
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

#[derive(Default)]
pub(super) struct Document {
    pub symbols: Symbols,
    pub scope: Scope,
    /// Per predicate, the statement that first names it.
    pub first_uses: Vec<Location>,
    /// The predicates of the rules as written, also of those that are dropped.
    pub in_rules: FixedBitSet,
    pub rules: Vec<Rule>,
    /// The rules with equality in their head, without it.
    pub equality_rules: Vec<Rule>,
    pub queries: Vec<QueryStatement>,
    pub facts: Vec<Atom>,
    fact_variables: u32,
    pub fact_tally: Tally,
    pub equality_facts: Tally,
    pub constraints: Tally,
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

    /// `written` has the rule's label, place and variable names, and no atoms yet.
    pub fn add_rule(&mut self, mut written: Rule, head: Conjunction, body: Conjunction) {
        for atom in head.atoms.iter().chain(&body.atoms) {
            self.in_rules.grow_and_insert(atom.predicate.index());
        }
        (written.head, written.body) = (head.atoms, body.atoms);
        if !body.equalities.is_empty() {
            let Some(mut substitution) =
                Substitution::solve(&body.equalities, written.variable_names.len())
            else {
                return;
            };
            substitution.apply(&mut written.body, terms_mut(&mut written.head));
            renumber_rule(&mut written);
        }
        if head.equalities.is_empty() { &mut self.rules } else { &mut self.equality_rules }
            .push(written);
    }

    pub fn add_query(
        &mut self,
        label: Option<Box<str>>,
        answer: Vec<Term>,
        body: Conjunction,
        names: &[Arc<str>],
        location: Location,
    ) -> Result<(), Error> {
        let in_atoms = body.atoms.iter().flat_map(|atom| &atom.terms);
        let in_body =
            in_atoms.chain(body.equalities.iter().flatten()).filter_map(|term| term.variable());
        let in_body: FixedBitSet = in_body.map(|variable| variable.index()).collect();
        if let Some(free) =
            answer.iter().filter_map(|term| term.variable()).find(|free| !in_body[free.index()])
        {
            let cause = format!(
                "the answer variable `{}` does not occur in the query's body",
                names[free.index()]
            );
            return Err(Error::new(
                Some(&location),
                cause,
                "use it in an atom, or take it out of `?(…)`",
            ));
        }
        let arity = answer.len();
        let cq = Substitution::solve(&body.equalities, names.len()).map(|mut substitution| {
            let mut cq = Cq { answer, body: body.atoms };
            substitution.apply(&mut cq.body, cq.answer.iter_mut());
            renumber_cq(&mut cq);
            cq
        });
        self.queries.push(QueryStatement { label, arity, cq, location });
        Ok(())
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

pub(super) fn terms_mut(atoms: &mut [Atom]) -> impl Iterator<Item = &mut Term> {
    atoms.iter_mut().flat_map(|atom| &mut atom.terms)
}

pub(super) fn renumber_rule(rule: &mut Rule) {
    let old = renumber(terms_mut(&mut rule.head).chain(terms_mut(&mut rule.body)));
    rule.variable_names =
        old.iter().map(|variable| rule.variable_names[variable.index()].clone()).collect();
}

pub(super) fn renumber_cq(cq: &mut Cq) {
    renumber(cq.answer.iter_mut().chain(terms_mut(&mut cq.body)));
}
