//! A factored rewriting as a non-recursive Datalog program in DLGP.

use std::sync::Arc;

use super::unused_stem;
use crate::dlgp::write_omq;
use crate::reasoning::Factored;
use crate::reasoning::factored::view_of;
use crate::{Atom, Cq, Omq, Ontology, Predicate, Query, Rule, Symbols, Term};

/// A whole file: prefixes, the data predicates that are read, one rule for each clause of a view,
/// and the query under `label`.
///
/// The views have `number` in their names, so programs with different numbers can share a file.
pub fn datalog(symbols: &Symbols, label: &str, number: usize, factored: &Factored) -> String {
    let mut transfer = Transfer { from: symbols, to: Symbols::default(), views: Vec::new() };
    transfer.to.prefixes.clone_from(&symbols.prefixes);
    let data: Vec<Predicate> =
        factored.data_atoms().map(|at| transfer.atom(at).predicate).collect();

    let mut rules = Vec::new();
    let mut stem = None;
    for (view, clauses) in (1..).zip(&factored.views) {
        let stem = stem
            .get_or_insert_with(|| unused_stem(symbols.predicates().map(|at| symbols.name(at))));
        let head =
            transfer.to.predicate(&format!("{stem}{number}_{view}"), clauses[0].answer.len());
        transfer.views.push(head);
        for Cq { answer, body } in clauses.iter().map(|clause| transfer.cq(clause)) {
            rules.push(Rule::new(body, vec![Atom::new(head, answer)]));
        }
    }
    let cqs = factored.clauses.iter().map(|clause| transfer.cq(clause)).collect();
    let ontology = Arc::new(Ontology::new(transfer.to, rules, data));
    write_omq(&Omq { ontology, query: Query::new(label, factored.arity, cqs) })
}

/// Moves clauses to symbols of their own, which hold only what the program names.
struct Transfer<'a> {
    from: &'a Symbols,
    to: Symbols,
    views: Vec<Predicate>,
}

impl Transfer<'_> {
    fn cq(&mut self, cq: &Cq) -> Cq {
        Cq {
            answer: cq.answer.iter().map(|&term| self.term(term)).collect(),
            body: cq.body.iter().map(|atom| self.atom(atom)).collect(),
        }
    }

    fn atom(&mut self, atom: &Atom) -> Atom {
        let predicate = match view_of(atom) {
            Some(view) => self.views[view],
            None => self.to.predicate(self.from.name(atom.predicate), atom.terms.len()),
        };
        Atom::new(predicate, atom.terms.iter().map(|&term| self.term(term)))
    }

    fn term(&mut self, term: Term) -> Term {
        match term {
            Term::Constant(constant) => {
                Term::Constant(self.to.constant(self.from.constant_name(constant).clone()))
            }
            variable => variable,
        }
    }
}
